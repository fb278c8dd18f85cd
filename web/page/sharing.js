// Copies the summary, and saves the report and the values.

import { Activity } from "./activity.js";
import { byId, save } from "./dom.js";
import { remarksOf } from "./remarks.js";

const activity = new Activity(byId("save-status"), "Writing the file");

/** @param {Diagnosis} diagnosis @param {Required<Inputs>} inputs @param {boolean} hasDevices */
export function offerToShare(diagnosis, inputs, hasDevices) {
  const stem = inputs.log.files[0].name.replace(/(?<=.)\.\w+(\.gz)?$/, "");
  byId("copy").onclick = () => copy(diagnosis.summary);
  byId("save-report").onclick = () => saveReport(`${stem}-report.html`, inputs, hasDevices ? diagnosis : undefined);
  byId("save-csv").onclick = () => saveCsv(`${stem}-values.csv`, inputs);
}

export function stopSharing() {
  activity.stop();
  byId("copied").hidden = true;
  byId("save-remarks").replaceChildren();
}

/** The text is shown too, so that the user sees what they are about to post. @param {string} text */
async function copy(text) {
  const area = byId("summary", HTMLTextAreaElement);
  area.value = text;
  byId("copied").hidden = false;
  try {
    await navigator.clipboard.writeText(text);
    byId("copy-status").textContent = "Copied. Paste it into your post.";
  } catch {
    byId("copy-status").textContent = "This browser does not let the page copy. Copy the text below yourself.";
    area.focus();
    area.select();
  }
}

/**
 * A vendor needs the devices, so a report without them is made anew.
 * @param {string} name
 * @param {Inputs} inputs
 * @param {Diagnosis} [whole]
 */
async function saveReport(name, inputs, whole) {
  const again = () => saveReport(name, inputs);
  const reply = whole ? undefined : await activity.run("diagnose", { lists_devices: true }, inputs, again);
  byId("save-remarks").replaceChildren(...remarksOf({ remarks: [], failure: reply?.failure }));
  const report = (whole ?? reply?.result)?.report;
  if (report) save(name, new Blob([report], { type: "text/html" }));
}

/** @param {string} name @param {Inputs} inputs */
async function saveCsv(name, inputs) {
  const reply = await activity.run("csv", {}, inputs, () => saveCsv(name, inputs));
  if (!reply) return;
  const remarks = reply.remarks.filter(({ severity, is_detection }) => severity !== "note" && !is_detection);
  byId("save-remarks").replaceChildren(...remarksOf({ ...reply, remarks }));
  if (!reply.failure) save(name, reply.download);
}
