// Diagnoses the log that is chosen, and shows the outcome.

import { Activity, sizeOf } from "./activity.js";
import { linkComparisons } from "./compare.js";
import { button, byId, engineHtml, make, reveal } from "./dom.js";
import { linkLines, showFrames, stopFrames } from "./frames.js";
import { addDefinitions, definitions } from "./library.js";
import { logFiles, setLogAside } from "./logs.js";
import { shown } from "./protocols.js";
import { remark, remarksOf } from "./remarks.js";
import { linkOptions, resetSettings, set, settings, showDetected } from "./settings.js";
import { offerToShare, stopSharing } from "./sharing.js";

/** Listing the devices takes several times as long as the rest, so a longer log has it done on request. */
const LONGEST_WITH_DEVICES = 2_000_000;

const activity = new Activity(byId("log-status"), "Reading the log");

/** A new log's outcome is scrolled into view. @param {boolean} isNew */
export async function diagnose(isNew, wantsDevices = false) {
  const inputs = { log: { files: logFiles(), settings: settings() }, definitions: definitions() };
  const isEmpty = inputs.log.files.length === 0;
  const hadFocus = byId("outcome").contains(document.activeElement);
  clear();
  byId("log-view").classList.toggle("has-log", !isEmpty);
  if (isEmpty) {
    const { protocol } = inputs.log.settings;
    const ready = make("p", "notice", `Now paste or open a log, and it will be read as ${protocol}.`);
    if (protocol) byId("log-remarks").append(ready);
    return activity.stop();
  }

  const hasDevices = wantsDevices || sizeOf(inputs.log) <= LONGEST_WITH_DEVICES;
  const again = () => diagnose(true, wantsDevices);
  const reply = await activity.run("diagnose", { lists_devices: hasDevices }, inputs, again);
  if (!reply) return;
  if (reply.failure) {
    const [error, ...others] = remarksOf(reply);
    // A setting that was made for an earlier log may be the cause.
    const hasSettings = Object.values(inputs.log.settings).some((value) => value.trim());
    const reset = hasSettings && button("", "Try without my settings", resetSettings);
    error.append(make("div", "controls", ...remedies(reply.failure, inputs.log.files), reset));
    byId("log-remarks").replaceChildren(error, ...others);
  } else {
    show(reply.result, reply.remarks, inputs.log);
    if (!hasDevices) byId("report").querySelector("header")?.append(offerOfDevices());
    offerToShare(reply.result, inputs, hasDevices);
    showFrames(inputs, reply.remarks);
  }
  if (isNew || hadFocus) bringIntoView();
}

/** The outcome of an earlier log must not be taken for this one's. */
function clear() {
  stopFrames();
  stopSharing();
  showDetected([]);
  byId("result").hidden = true;
  byId("log-remarks").replaceChildren();
  byId("announcement").textContent = "";
}

/** @param {Diagnosis} diagnosis @param {Remark[]} remarks @param {Log} log */
function show(diagnosis, remarks, log) {
  const report = engineHtml(diagnosis.report);
  for (const own of report.querySelectorAll("h1, footer")) own.remove();
  for (const prose of report.querySelectorAll(".findings, .aside, .notice")) {
    linkOptions(prose);
    linkComparisons(prose);
  }
  for (const place of report.querySelectorAll(".findings small")) linkLines(place, log.files);
  // The verdict leads, because a battery may allow charging while the inverter does not understand it.
  const [verdict, lines] = [".verdict:not(.troubles)", ".answer, .troubles, .notice"].map((parts) => [
    ...report.querySelectorAll(`header > :is(${parts})`),
  ]);
  byId("answer").replaceChildren(...verdict, ...lines);

  // A warning may say that a number is wrong, so it comes before the answer.
  const warnings = remarks.filter(({ severity }) => severity !== "note");
  const notes = remarks.filter(({ severity, is_detection }) => severity === "note" && !is_detection);
  byId("log-remarks").replaceChildren(...warnings.map(remark));
  // On a phone, the facts of the capture would push the findings off the screen.
  const facts = report.querySelector("header") ?? make("header");
  facts.prepend(make("h2", "", "The log"));
  facts.append(...notes.map(remark));
  report.querySelector("section:has(.findings)")?.after(facts);
  byId("report").replaceChildren(...report.childNodes);

  const rivals = log.settings.protocol ? [] : diagnosis.also_fits;
  const choices = rivals.map((name) => button("chip", name, () => set("protocol", name)));
  byId("rivals").replaceChildren(...(choices.length ? ["Wrong protocol? Read it as", ...choices] : []));
  showDetected(diagnosis.protocols);
  const inUse = log.settings.protocol || diagnosis.protocols[0];
  if (inUse && byId("protocols-view").hidden) shown.choose(inUse);
  byId("result").hidden = false;
  const spoken = [...byId("answer").querySelectorAll("strong, dt, dd")];
  byId("announcement").textContent = spoken.map((part) => part.textContent).join(". ");
}

function offerOfDevices() {
  const list = button("link", "List the devices", () => diagnose(true, true));
  return make(
    "p",
    "notice",
    list,
    " to see their makers, firmware and serial numbers. That reads this long log again.",
  );
}

/** @param {Failure} failure @param {File[]} files */
function remedies({ readings = [], definition }, files) {
  const choices = readings.map(([pattern, result]) => button("", `It is ${result}`, () => set("line_format", pattern)));
  if (!definition || files.length > 1) return choices;
  const use = () => {
    addDefinitions([new File(files, `${files[0].name}.${definition}`)]);
    setLogAside();
  };
  return [button("primary", "Use it as the protocol", use)];
}

/** On a wide screen the answer is often in view already, and the page should then stay still. */
function bringIntoView() {
  const outcome = byId("outcome");
  const end = (byId("result").hidden ? outcome : byId("answer")).getBoundingClientRect().bottom;
  const isSeen = outcome.getBoundingClientRect().top >= 0 && end <= (visualViewport?.height ?? innerHeight);
  // On a phone, the findings that say what to do need the room too.
  if (!isSeen || matchMedia("(max-width: 720px)").matches) reveal(outcome);
  else if (document.activeElement === document.body) outcome.focus({ preventScroll: true });
}
