// The settings by which a log is read. Each stands for an option of the command.

import { Chooser, find } from "./chooser.js";
import { afterPause, button, byId, replaceText } from "./dom.js";
import { ask } from "./engine.js";

const MORE = ["source", "node", "channel", "input_format", "timestamps", "line_format"];
/** An option in the engine's advice, perhaps with the value that it suggests. */
const OPTION =
  /(?<=^|\s)(-p|--(?:source|node|channel|input-format|timestamps|line-format))\b(?!-)(?: '([^']+)'| ([\w-]+))?/g;

let notify = () => {};
export const protocol = new Chooser("protocol", "revision", () => notify());

/** @param {string} id */
const field = (id) => /** @type {HTMLInputElement | HTMLSelectElement} */ (byId(id));

/** @param {() => void} onChange */
export async function startSettings(onChange) {
  notify = () => {
    const count = MORE.filter((id) => field(id).value.trim()).length;
    Object.assign(byId("settings-count"), { hidden: count === 0, textContent: `${count} set` });
    onChange();
  };
  for (const id of MORE) field(id).addEventListener("input", afterPause(notify));
  byId("reset").addEventListener("click", resetSettings);
  const formats = (await ask("formats", {}))?.result ?? [];
  byId("input_format").append(...formats.map(([name, title]) => new Option(title, name)));
}

export function resetSettings() {
  for (const id of MORE) field(id).value = "";
  set("protocol", "");
}

export function settings() {
  return { protocol: protocol.value, ...Object.fromEntries(MORE.map((id) => [id, field(id).value])) };
}

/** @param {string} id @param {string} value */
export function set(id, value) {
  if (id === "protocol") protocol.choose(value);
  else field(id).value = value;
  notify();
}

/** Shows in the list what was detected. @param {string[]} names */
export function showDetected(names) {
  const [detect] = byId("protocol", HTMLSelectElement).options;
  detect.text = names.length && !protocol.value ? `Detected: ${names.join(", ")}` : "Detect it";
}

/** Turns each option that the text names into a button that leads to its setting, or sets it. @param {Node} root */
export function linkOptions(root) {
  replaceText(root, OPTION, ([, option, quoted, word]) => {
    const id = option === "-p" ? "protocol" : option.slice(2).replace("-", "_");
    const control = field(id);
    const label = control.parentElement?.firstChild?.textContent?.trim();
    const value = quoted ?? (word && offers(control, word) ? word : undefined);
    if (value) return button("link", `${label}: ${value}`, () => set(id, value));
    const parts = new DocumentFragment();
    const link = button("link", `the ${label} setting`, () => {
      control.closest("details")?.toggleAttribute("open", true);
      control.focus();
    });
    parts.append(link, word ? ` ${word}` : "");
    return parts;
  });
}

/** @param {HTMLElement} control @param {string} value */
function offers(control, value) {
  if (control.id === "protocol") return Boolean(find(value));
  return control instanceof HTMLSelectElement && [...control.options].some((option) => option.value === value);
}
