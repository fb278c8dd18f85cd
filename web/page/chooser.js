// A pair of lists that choose a protocol and its revision.

import { byId, make } from "./dom.js";
import { protocols } from "./library.js";

export class Chooser {
  #list;
  #revisions;
  /** The entries that the page itself has, such as "Detect it". */
  #fixed;

  /** @param {string} listId @param {string} revisionsId @param {() => void} onChange */
  constructor(listId, revisionsId, onChange) {
    this.#list = byId(listId, HTMLSelectElement);
    this.#revisions = byId(revisionsId, HTMLSelectElement);
    this.#fixed = [...this.#list.options];
    this.#list.addEventListener("change", () => {
      this.#listRevisions("");
      onChange();
    });
    this.#revisions.addEventListener("change", onChange);
  }

  /** `NAME` or `NAME@REVISION`, or empty if no protocol is chosen. */
  get value() {
    return [this.#list.value, this.#revisions.value].filter(Boolean).join("@");
  }

  get protocol() {
    return find(this.#list.value);
  }

  /** Does nothing for an unknown protocol. @param {string} reference */
  choose(reference) {
    const [name, revision] = find(reference) ? [reference] : reference.split(/@(?!.*@)/);
    if (name && !find(name)) return;
    this.#list.value = name;
    this.#listRevisions(revision ?? "");
  }

  /** Lists the library's protocols anew, and keeps the choice if it is still there. */
  refresh() {
    const [chosen, { builtins, own }] = [this.value, protocols()];
    this.#list.replaceChildren(...this.#fixed, ...group("Your own", own), ...group("Built in", builtins));
    this.#list.selectedIndex = 0;
    this.#listRevisions("");
    if (chosen) this.choose(chosen);
  }

  /** @param {string} chosen */
  #listRevisions(chosen) {
    const [newest, ...older] = [...(this.protocol?.revisions ?? [])].reverse();
    const options = older.map((name) => new Option(name, name, false, name === chosen));
    this.#revisions.replaceChildren(new Option(`${newest} (newest)`, ""), ...options);
    this.#revisions.value = older.includes(chosen) ? chosen : "";
    this.#revisions.parentElement?.toggleAttribute("hidden", older.length === 0);
  }
}

/** @param {string} name */
export function find(name) {
  const { builtins, own } = protocols();
  return [...own, ...builtins].find((protocol) => protocol.name === name);
}

/** @param {string} label @param {Protocol[]} members */
function group(label, members) {
  const element = make("optgroup", "", ...members.map(({ name, title }) => new Option(`${name}: ${title}`, name)));
  element.label = label;
  return members.length ? [element] : [];
}
