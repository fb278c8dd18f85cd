// The table of decoded frames, a page at a time.

import { Activity } from "./activity.js";
import { bits } from "./bits.js";
import { afterPause, button, byId, make, replaceText, reveal } from "./dom.js";
import { remarksOf } from "./remarks.js";

const PAGE_ROWS = 50;
const COLUMNS = 5;

const activity = new Activity(byId("frames-status"), "Searching");
const search = byId("search", HTMLInputElement);
/** @type {Required<Inputs> | undefined} */
let inputs;
/** @type {string[]} The remarks that the diagnosis has shown already. */
let told = [];
/** The index of a file, and a line in it. */
let from = [0, 0];
let skip = 0;

export function startFrames() {
  const heading = byId("frames-heading");
  search.addEventListener(
    "input",
    afterPause(() => find(from, 0)),
  );
  byId("from-start").addEventListener("click", () => find([0, 0], 0).then(() => search.focus()));
  byId("earlier").addEventListener("click", () => find(from, skip - PAGE_ROWS).then(() => reveal(heading)));
  byId("later").addEventListener("click", () => find(from, skip + PAGE_ROWS).then(() => reveal(heading)));
  byId("go-to-frames").addEventListener("click", () => reveal(heading));
}

/** @param {Required<Inputs>} shown @param {Remark[]} remarks */
export function showFrames(shown, remarks) {
  [inputs, told] = [shown, remarks.map(({ text }) => text)];
  find([0, 0], 0);
}

export function stopFrames() {
  activity.stop();
  inputs = undefined;
  for (const id of ["rows", "frames-count", "frames-remarks"]) byId(id).replaceChildren();
  for (const id of ["earlier", "later", "from-start"]) byId(id).hidden = true;
}

/** Turns each `file:line` in the text into a button that shows that frame. @param {Node} root @param {File[]} files */
export function linkLines(root, files) {
  files.forEach(({ name }, file) => {
    const pattern = new RegExp(`(?<=in )${name.replace(/[^\w\s]/g, "\\$&")}:(\\d+)`, "g");
    replaceText(root, pattern, ([place, line]) => button("link", place, () => goTo(file, Number(line))));
  });
}

/** @param {number} file @param {number} line */
async function goTo(file, line) {
  search.value = "";
  await find([file, line], 0);
  byId("rows").querySelector("button")?.click();
  reveal(byId("frames-heading"));
}

/** @param {number[]} start @param {number} skipped */
async function find(start, skipped) {
  if (!inputs) return;
  const { files } = inputs.log;
  const details = { search: { words: search.value, from: start, skip: skipped, take: PAGE_ROWS } };
  byId("rows").classList.add("stale");
  const reply = await activity.run("frames", details, inputs, () => find(start, skipped));
  if (!reply) return;
  [from, skip] = [start, skipped];
  const { rows, total } = reply.result ?? { rows: [], total: 0 };
  byId("rows").classList.remove("stale");
  byId("rows").replaceChildren(...rows.map((frame) => row(frame, files)));
  byId("frames-count").textContent = count(rows.length, total);
  byId("earlier").hidden = skip === 0;
  byId("later").hidden = total !== null && skip + rows.length >= total;
  Object.assign(byId("from-start"), { hidden: from[1] === 0, textContent: `From line ${from[1]}. Show all` });
  showRemarks(reply);
}

/** @param {number} shown @param {number | null} total */
function count(shown, total) {
  if (shown === 0) return search.value.trim() ? "No frame matches." : "There are no frames to show.";
  const [first, last, all] = [skip + 1, skip + shown, total ?? 0].map((number) => number.toLocaleString("en"));
  return `${first} to ${last} of ${total === null ? "many" : all}. Choose a message to see its bits.`;
}

/** A long list is folded, so that it does not push the table away. @param {Reply<unknown>} reply */
function showRemarks({ remarks, failure }) {
  const fresh = remarks.filter(({ text, is_detection }) => !is_detection && !told.includes(text));
  const list = remarksOf({ remarks: fresh, failure });
  const warnings = fresh.filter(({ severity }) => severity !== "note").length;
  const title = make("summary", "", make("span", "tag warning", `${warnings} warnings`), " about these values");
  const folded = make("details", "", title);
  const isLong = warnings > 1 && !failure;
  if (isLong) folded.append(...list);
  byId("frames-remarks").replaceChildren(...(isLong ? [folded] : list));
}

/** @param {Row} frame @param {File[]} files */
function row(frame, files) {
  const opener = make("button", "link", frame.message ?? "not decoded");
  opener.type = "button";
  opener.setAttribute("aria-expanded", "false");
  const element = make(
    "tr",
    frame.message ? "frame-row" : "frame-row undecoded",
    make("td", "line-number", files.length > 1 ? `${files[frame.file].name}:${frame.line}` : String(frame.line)),
    make("td", "time", frame.time),
    make("td", "id", frame.channel && `${frame.channel} `, frame.id),
    make("td", "message", opener),
    make("td", "values", ...frame.values.split("  ").flatMap((text) => [value(text), " "])),
  );
  element.addEventListener("click", (event) => {
    if (event.target !== opener && getSelection()?.type === "Range") return;
    const isOpen = opener.getAttribute("aria-expanded") === "true";
    opener.setAttribute("aria-expanded", String(!isOpen));
    if (isOpen) return element.nextElementSibling?.remove();
    element.after(make("tr", "bits-row", Object.assign(make("td", "", bits(frame)), { colSpan: COLUMNS })));
  });
  return element;
}

/** @param {string} text */
function value(text) {
  const [, name, rest] = /^(\w+=)?(.*)$/s.exec(text) ?? [];
  return make("span", "", name && make("span", "name", name), rest);
}
