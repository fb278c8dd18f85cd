// Starts the page: its three views, and the files that are opened or dropped.

import { compare, sides } from "./compare.js";
import { diagnose } from "./diagnosis.js";
import { byId } from "./dom.js";
import { ask } from "./engine.js";
import { startFrames } from "./frames.js";
import { addDefinitions, isDefinition, loadBuiltins, onLibraryChange } from "./library.js";
import { addLog, startLogs } from "./logs.js";
import { listBuiltins, shown, showProtocol, startProtocols } from "./protocols.js";
import { protocol, resetSettings, startSettings } from "./settings.js";

const VIEWS = ["log", "protocols", "compare"];

const picker = byId("picker", HTMLInputElement);
const sample = new File([byId("sample-log").textContent], "sample.log");
const view = () => VIEWS.find((name) => location.hash === `#${name}`) ?? "log";

function showView() {
  for (const name of VIEWS) {
    byId(`${name}-view`).hidden = name !== view();
    document.querySelector(`nav [href="#${name}"]`)?.setAttribute("aria-current", name === view() ? "page" : "false");
  }
  if (view() === "protocols") showProtocol();
  if (view() === "compare") compare();
}

/** The specs come first, so that the log is read only once. @param {File[]} files */
async function open(files) {
  const [definitions, logs] = [files.filter(isDefinition), files.filter((file) => !isDefinition(file))];
  if (definitions.length) await addDefinitions(definitions);
  if (logs.length === 0) return;
  if (view() !== "log") location.hash = "#log";
  addLog(logs);
}

function takeFiles() {
  for (const opener of document.querySelectorAll("#open, .open-definition")) {
    opener.addEventListener("click", () => picker.click());
  }
  picker.addEventListener("change", () => {
    open([...(picker.files ?? [])]);
    picker.value = "";
  });
  byId("sample").addEventListener("click", () => {
    resetSettings();
    addLog([sample]);
  });
  // A spreadsheet copies its cells both as text and as a picture.
  addEventListener("paste", (event) => {
    const files = [...(event.clipboardData?.files ?? [])];
    if (!files.length || event.clipboardData?.getData("text/plain")) return;
    event.preventDefault();
    open(files);
  });
  // Left to the browser, a dropped file would replace the page.
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open([...event.dataTransfer.files]);
    });
  }
}

onLibraryChange((added) => {
  const before = protocol.value;
  for (const chooser of [protocol, shown, ...sides]) chooser.refresh();
  if (added) for (const chooser of [protocol, shown, sides[0]]) chooser.choose(added);
  if (before || added) diagnose(false);
  showView();
});
addEventListener("hashchange", () => {
  showView();
  scrollTo(0, 0);
});
takeFiles();
startFrames();
startProtocols();
startSettings(() => diagnose(false));
startLogs(diagnose);
showView();
loadBuiltins().then(() => {
  listBuiltins();
  // A browser compiles each function at its first call, and can do that while the user looks for a log.
  ask("diagnose", { lists_devices: false }, { log: { files: [sample], settings: {} } });
});
