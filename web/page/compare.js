// Shows what differs between two protocols or revisions.

import { Activity } from "./activity.js";
import { Chooser } from "./chooser.js";
import { button, byId, make, replaceText } from "./dom.js";
import { definitions } from "./library.js";
import { remarksOf } from "./remarks.js";

/** Worst first, each with its colour and its meaning. */
const SEVERITIES = [
  ["breaking", "error", "what works with the first may fail with the second"],
  ["undocumented", "warning", "the guide tells of a change, but not what it is"],
  ["compatible", "good", "what worked before still works"],
  ["cosmetic", "note", "nothing changes on the wire"],
];

const activity = new Activity(byId("compare-status"), "Comparing");
export const sides = [new Chooser("old", "old-revision", compare), new Chooser("new", "new-revision", compare)];

export async function compare() {
  const details = { old: sides[0].value, new: sides[1].value };
  for (const id of ["compare-remarks", "comparison"]) byId(id).replaceChildren();
  if (details.old === details.new) {
    activity.stop();
    return byId("comparison").append(make("p", "notice", "Choose two different protocols or revisions."));
  }
  const reply = await activity.run("compare", details, { definitions: definitions() }, compare);
  if (!reply) return;
  byId("compare-remarks").replaceChildren(...remarksOf(reply));
  if (reply.result) byId("comparison").replaceChildren(...comparison(reply.result));
}

/** Turns each `cellwire diff` in the text into a button that shows that comparison. @param {Node} root */
export function linkComparisons(root) {
  replaceText(root, /`cellwire diff ([\w-]+) ([\w-]+)`/g, ([, ...names]) =>
    button("link", "a comparison", () => {
      for (const [at, side] of sides.entries()) side.choose(names[at]);
      location.hash = "#compare";
    }),
  );
}

/** @param {Comparison} comparison */
function comparison({ summary, effects, changes }) {
  const directions = effects.map(({ heading, texts }) => {
    const list = make("ul", "bullets", ...texts.map((text) => make("li", "", text)));
    return make("section", "", make("h2", "", heading), list);
  });
  const groups = SEVERITIES.flatMap(([severity, tone, meaning]) => {
    const items = changes.filter((it) => it.severity === severity).map(change);
    const title = make("summary", "", make("span", `tag ${tone}`, `${items.length} ${severity}`), " ", meaning);
    return items.length ? [make("details", "changes", title, make("ul", "", ...items))] : [];
  });
  if (groups.length) groups[0].open = true;
  return [...directions, make("h2", "", summary), ...groups];
}

/** @param {Change} change */
function change({ path, subject, differences, also, witness }) {
  const proof = witness
    ? [
        make("small", "", "For example, ", make("code", "", witness.frames.join(" "))),
        make("small", "", `From: ${witness.old}`),
        make("small", "", `To: ${witness.new}`),
      ]
    : [];
  const title = make("b", "", make("code", "", path), subject && ` (${subject})`);
  const lines = differences.map((text) => make("p", "", text));
  return make("li", "", title, ...lines, also && make("small", "", `Also ${also}`), ...proof);
}
