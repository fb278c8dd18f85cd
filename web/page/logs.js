// The logs that the user has given, of which one is shown. Nothing that was pasted is ever replaced.

import { afterPause, button, byId } from "./dom.js";
import { keep, kept } from "./storage.js";

/** A text area with more characters than this stalls the browser. */
const LONGEST_SHOWN = 300_000;
/** A phone's keyboard pastes without saying so. Nobody types this many characters at once. */
const SHORTEST_PASTE = 20;
/** The name of the log in the text area. */
const IN_AREA = "pasted";

/** @typedef {{ label: string, files: File[], isPasted?: boolean }} Entry */

const area = byId("pasted", HTMLTextAreaElement);
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | undefined} Without one, the text area is the log. */
let chosen;
let pastes = 0;
/** @type {(isNew: boolean) => void} */
let notify = () => {};

/** `isNew` is false while the user edits the text. @param {(isNew: boolean) => void} onChange */
export function startLogs(onChange) {
  notify = onChange;
  let isPaste = false;
  const edited = afterPause(() => {
    if (!chosen) choose(undefined, isPaste);
    isPaste = false;
  });
  area.addEventListener("beforeinput", (event) => {
    const text = event.data ?? "";
    if (text.length > LONGEST_SHOWN) {
      event.preventDefault();
      return choose(addPaste(text), true);
    }
    if (event.inputType !== "insertFromPaste" && text.length < SHORTEST_PASTE) return;
    isPaste = true;
    // While another log is shown, a paste is a new log, and no part of the one that rests here.
    if (chosen) area.select();
    if (area.selectionEnd - area.selectionStart === area.value.length) keepArea();
  });
  area.addEventListener("input", () => {
    chosen = undefined;
    keep(IN_AREA, area.value);
    edited();
  });
  document.addEventListener("paste", pasteAnywhere);
  byId("clear").addEventListener("click", () => {
    startAnew("");
    area.focus();
  });
  restore();
}

/**
 * Copied text ends without a line end, which in a file would mean that its last frame may be cut off.
 * @param {string} text
 * @param {string} name
 */
const textFile = (text, name) => new File([text, text.endsWith("\n") ? "" : "\n"], name);

/** The files of the log that is shown. */
export function logFiles() {
  return chosen?.files ?? (area.value.trim() ? [textFile(area.value, IN_AREA)] : []);
}

/** Several files are one log, in the order of their names. @param {File[]} files */
export function addLog(files) {
  files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const label = files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "");
  const entry = { label, files };
  entries = [...entries.filter((other) => other.isPasted || other.label !== label), entry];
  choose(entry, true);
}

/** Goes back to the log before the one that is shown. */
export function setLogAside() {
  const aside = chosen ?? keepArea();
  if (!chosen) setArea("");
  entries = entries.filter((entry) => entry !== aside || entry.isPasted);
  choose(entries.filter((entry) => entry !== aside).at(-1), false);
}

/** @param {string} text */
function addPaste(text, number = pastes + 1) {
  pastes = number;
  const label = `paste-${number}`;
  const entry = { label, files: [textFile(text, label)], isPasted: true };
  entries.push(entry);
  keep(label, text);
  return entry;
}

const keepArea = () => (area.value.trim() ? addPaste(area.value) : undefined);

/** @param {string} text */
function setArea(text) {
  area.value = text;
  keep(IN_AREA, text);
}

/** @param {string} text */
function startAnew(text) {
  keepArea();
  setArea(text);
  choose(undefined, Boolean(text));
}

/** A paste outside any field is a new log. @param {ClipboardEvent} event */
function pasteAnywhere(event) {
  const isInField = event.target instanceof Element && event.target.matches("input, textarea:not([readonly])");
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (isInField || !area.offsetParent || !text.trim()) return;
  event.preventDefault();
  if (text.length > LONGEST_SHOWN) choose(addPaste(text), true);
  else startAnew(text);
}

/** @param {Entry | undefined} entry @param {boolean} isNew */
function choose(entry, isNew) {
  chosen = entry;
  const hadFocus = byId("logs").contains(document.activeElement);
  const all = entries.length && area.value.trim() ? [...entries, undefined] : entries;
  const chips = all.map((other) => {
    const chip = button("chip", other?.label ?? "The pasted text", () => choose(other, true));
    chip.setAttribute("aria-pressed", String(other === chosen));
    return chip;
  });
  byId("logs").replaceChildren(...chips);
  const pressed = chips[all.indexOf(chosen)];
  byId("logs").scrollLeft = pressed?.offsetLeft ?? 0;
  if (hadFocus) pressed?.focus();
  byId("clear").hidden = Boolean(chosen) || !area.value.trim();
  area.classList.toggle("resting", Boolean(chosen));
  notify(isNew);
}

function restore() {
  const texts = kept();
  const numbers = [...texts.keys()].flatMap((name) => /^paste-(\d+)$/.exec(name)?.[1] ?? []).map(Number);
  for (const number of numbers.sort((a, b) => a - b)) addPaste(texts.get(`paste-${number}`) ?? "", number);
  // The user may have pasted while the page was loading.
  const [early, earlier] = [area.value, texts.get(IN_AREA) ?? ""];
  if (early && earlier.trim() && early !== earlier) addPaste(earlier);
  setArea(early || earlier);
  if (area.value.trim()) choose(undefined, false);
  else if (entries.length) choose(entries.at(-1), false);
}
