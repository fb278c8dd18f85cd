// The logs that the user has given, of which one is shown. Nothing that was pasted is ever replaced.

import { afterPause, button, byId } from "./dom.js";

/** A text area with more characters than this stalls the browser. */
const LONGEST_SHOWN = 300_000;
const STORAGE_KEY = "cellwire-pasted";

/** @typedef {{ label: string, files: File[], isPasted?: boolean }} Entry */

const area = byId("pasted", HTMLTextAreaElement);
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | undefined} Without one, the text area is the log. */
let chosen;
let isStored = true;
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
  area.addEventListener("input", () => {
    chosen = undefined;
    store();
    edited();
  });
  area.addEventListener("paste", () => {
    isPaste = true;
  });
  document.addEventListener("paste", paste);
  addEventListener("beforeunload", (event) => {
    if (!isStored || entries.some((entry) => entry.isPasted)) event.preventDefault();
  });
  byId("sample").addEventListener("click", () => addLog([new File([byId("sample-log").textContent], "sample.log")]));
  byId("clear").addEventListener("click", () => {
    const file = pastedFile(area.value);
    entries.push({ label: file.name, files: [file], isPasted: true });
    area.value = "";
    store();
    choose(undefined, false);
    area.focus();
  });
  restore();
}

/** @param {string} text */
const pastedFile = (text) => new File([text], `paste-${++pastes}`);

/** The files of the log that is shown. */
export function logFiles() {
  return chosen?.files ?? (area.value.trim() ? [new File([area.value], "pasted")] : []);
}

/** Several files are one log, in the order of their names. @param {File[]} files */
export function addLog(files, isPasted = false) {
  files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const label = files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "");
  const entry = { label, files, isPasted };
  entries = [...entries.filter((other) => other.label !== label), entry];
  choose(entry, true);
}

/** Goes back to the log before the one that is shown. The text area keeps its text. */
export function setLogAside() {
  entries = entries.filter((entry) => entry !== chosen || entry.isPasted);
  choose(entries.at(-1), false);
}

/** A paste outside any field is meant for the text area. @param {ClipboardEvent} event */
function paste(event) {
  const { target } = event;
  const isOtherField = target !== area && target instanceof Element && target.matches("input, textarea");
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (isOtherField || !area.offsetParent || !text.trim()) return;
  if (text.length > LONGEST_SHOWN || (target !== area && area.value.trim())) {
    event.preventDefault();
    addLog([pastedFile(text)], true);
  } else if (target !== area) {
    event.preventDefault();
    area.value = text;
    store();
    choose(undefined, true);
  }
}

/** @param {Entry | undefined} entry @param {boolean} isNew */
function choose(entry, isNew) {
  chosen = entry;
  const all = entries.length && area.value.trim() ? [undefined, ...entries] : entries;
  const chips = all.map((other) => {
    const chip = button("chip", other?.label ?? "The pasted text", () => choose(other, true));
    chip.setAttribute("aria-pressed", String(other === chosen));
    return chip;
  });
  byId("logs").replaceChildren(...chips);
  byId("clear").hidden = Boolean(chosen) || !area.value.trim();
  area.classList.toggle("resting", Boolean(chosen));
  notify(isNew);
}

/** The tab keeps the text through a reload, and forgets it when it is closed. */
function store() {
  try {
    sessionStorage.setItem(STORAGE_KEY, area.value);
    isStored = true;
  } catch {
    isStored = !area.value;
  }
}

function restore() {
  try {
    area.value ||= sessionStorage.getItem(STORAGE_KEY) ?? "";
  } catch {
    // The browser has storage turned off.
  }
  if (area.value) choose(undefined, false);
}
