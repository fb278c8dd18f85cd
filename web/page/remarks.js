// Shows the engine's notes, warnings and errors.

import { make } from "./dom.js";
import { linkOptions } from "./settings.js";

/** @param {Remark} remark */
export function remark({ severity, text, advice }) {
  const [first, ...rest] = text.split("\n");
  const hint = make("p", "advice", advice && `${advice}.`);
  linkOptions(hint);
  const tag = make("span", "tag", `${severity}:`);
  const more = rest.length > 0 && make("pre", "", rest.join("\n"));
  return make("div", `remark ${severity}`, make("p", "", tag, " ", first), more, advice && hint);
}

/** All that a reply has to say, with its failure first. @param {{ remarks: Remark[], failure?: Failure }} reply */
export function remarksOf({ remarks, failure }) {
  if (!failure) return remarks.map(remark);
  const error = remark({ severity: "error", text: failure.text, advice: failure.advice ?? null });
  error.setAttribute("role", "alert");
  return [error, ...remarks.map(remark)];
}
