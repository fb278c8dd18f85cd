// Draws a frame's bytes, with the bits of each value in a colour of its own.

import { make } from "./dom.js";

/** As many as colours.css has. */
const HUES = 6;
const BITS = [7, 6, 5, 4, 3, 2, 1, 0];

/** @param {Row} frame */
export function bits({ bytes, layout }) {
  const parts = layout?.parts ?? [];
  const cells = bytes.flatMap((byte) => BITS.map((_, bit) => make("td", "", String((byte >> bit) & 1))));
  const items = parts.map(describe);
  /** @type {Part | undefined} */
  let chosen;

  const light = (/** @type {Part | undefined} */ lit) => {
    grid.classList.toggle("has-lit", Boolean(lit));
    for (const [at, cell] of cells.entries()) cell.classList.toggle("lit", Boolean(lit?.bits.includes(at)));
    for (const [at, item] of items.entries()) item.setAttribute("aria-pressed", String(parts[at] === chosen));
  };
  const choose = (/** @type {Part} */ part) => {
    chosen = chosen === part ? undefined : part;
    light(chosen);
  };
  for (const [at, part] of parts.entries()) {
    const hue = `hue-${at % HUES}`;
    for (const bit of part.bits)
      Object.assign(cells[bit], { className: hue, title: part.name, onclick: () => choose(part) });
    items[at].classList.add(hue);
    items[at].addEventListener("click", () => choose(part));
    items[at].addEventListener("pointerenter", () => light(part));
    items[at].addEventListener("pointerleave", () => light(chosen));
  }

  const head = make("tr", "", ...["Byte", "Hex", ...BITS.map(String)].map((text) => make("th", "", text)));
  const rows = bytes.map((byte, at) => {
    const hex = make("th", "hex", byte.toString(16).toUpperCase().padStart(2, "0"));
    return make("tr", "", make("th", "", String(at)), hex, ...BITS.map((bit) => cells[8 * at + bit]));
  });
  const grid = make("table", "bit-grid", make("thead", "", head), make("tbody", "", ...rows));
  light(undefined);
  const about = layout
    ? `Read as ${layout.protocol}. ${layout.description}`
    : "This frame is no message of the protocol, or it has the wrong length.";
  return make("div", "bits", make("p", "aside", about), bytes.length > 0 && grid, make("div", "parts", ...items));
}

/** @param {Part} part */
function describe({ name, value, working, description, doubt }) {
  const title = make("span", "", make("code", "", name), " ", make("b", "", value));
  const remarks = [doubt && make("small", "doubt warning", doubt), make("small", "", working)];
  const item = make("button", "part", title, ...remarks, description && make("small", "", description));
  item.type = "button";
  return item;
}
