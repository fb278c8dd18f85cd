// The protocols that can be chosen: the built-in ones, and those of the user's own specs and DBC files.

import { button, byId, make } from "./dom.js";
import { ask } from "./engine.js";

/** @type {Protocol[]} */
let builtins = [];
/** @type {Protocol[]} */
let own = [];
/** @type {File[]} */
let files = [];
/** @type {((added?: string) => void)[]} */
const listeners = [];
let listing = new AbortController();

export const definitions = () => files;
export const protocols = () => ({ builtins, own });

/** The listener gets the name of a protocol that the user has just added. @param {(added?: string) => void} listener */
export function onLibraryChange(listener) {
  listeners.push(listener);
}

/** @param {File} file */
export const isDefinition = (file) => /\.(toml|dbc)$/i.test(file.name);

export async function loadBuiltins() {
  const reply = await ask("builtins", {});
  builtins = reply?.result ?? [];
  if (reply?.failure) byId("library-remarks").append(make("p", "remark error", `Error: ${reply.failure.text}.`));
  for (const listener of listeners) listener();
}

/** A file replaces an earlier one of its name. @param {File[]} added */
export function addDefinitions(added) {
  files = [...files.filter((file) => !added.some(({ name }) => name === file.name)), ...added];
  return list(added);
}

/** @param {File[]} added */
async function list(added) {
  listing.abort();
  listing = new AbortController();
  const reply = await ask("own_protocols", {}, { definitions: files }, listing);
  if (!reply) return;
  const before = own.map(({ name }) => name);
  own = reply.result ?? [];
  byId("own-files").replaceChildren(...files.map(remover));
  byId("library-remarks").replaceChildren(...(reply.failure ? [refusal(reply.failure)] : []));
  if (reply.failure) byId("library-remarks").scrollIntoView();
  const fresh = own.find(({ name }) => !before.includes(name) || added.some((file) => file.name === name));
  for (const listener of listeners) listener(fresh?.name);
}

/** @param {File} file */
function remover(file) {
  return button("", `Remove ${file.name}`, () => {
    files = files.filter((other) => other !== file);
    list([]);
  });
}

/** The files are kept, because a spec's includes may be opened next. @param {Failure} failure */
function refusal(failure) {
  const heading = make("b", "", "Your own specs and DBC files are not in use, because of this error:");
  const removers = make("div", "controls", ...files.map(remover));
  return make("div", "remark error", heading, make("pre", "", failure.text), removers);
}
