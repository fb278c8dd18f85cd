// Shows a protocol's messages and errata, and downloads its files.

import { Activity } from "./activity.js";
import { Chooser } from "./chooser.js";
import { afterPause, button, byId, engineHtml, make, reveal, save } from "./dom.js";
import { definitions, protocols } from "./library.js";
import { remarksOf } from "./remarks.js";

const ADDRESSES = /** @type {const} */ (["source", "host", "node"]);

const reading = new Activity(byId("reference-status"), "Loading");
const writing = new Activity(byId("export-status"), "Writing the file");
const search = byId("reference-search", HTMLInputElement);
const page = byId("reference");
export const shown = new Chooser("shown", "shown-revision", showProtocol);

/** @param {string} name */
const option = (name) => byId(`export-${name}`, HTMLInputElement);

export function startProtocols() {
  search.addEventListener("input", afterPause(filter));
  page.addEventListener("click", follow);
  for (const format of byId("exports").querySelectorAll("button")) {
    format.addEventListener("click", () => download(format.value));
  }
}

/** Lists the built-in protocols on the first view, each as a link to its page. */
export function listBuiltins() {
  const links = protocols().builtins.map(({ name, title }) =>
    button("link", title, () => {
      shown.choose(name);
      location.hash = "#protocols";
    }),
  );
  byId("known-list").replaceChildren(...links.map((link) => make("li", "", link)));
}

export async function showProtocol() {
  const { protocol } = shown;
  if (!protocol) return;
  for (const name of ADDRESSES) {
    option(name).placeholder = protocol[name] ?? "";
    option(name).parentElement?.toggleAttribute("hidden", protocol[name] === null);
  }
  option("exact").parentElement?.toggleAttribute("hidden", protocol.source === null);
  byId("export-eds").hidden = !protocol.has_eds;
  for (const id of ["export-remarks", "reference-remarks", "reference"]) byId(id).replaceChildren();
  const details = { protocol: shown.value };
  const reply = await reading.run("reference", details, { definitions: definitions() }, showProtocol);
  if (!reply) return;
  byId("reference-remarks").replaceChildren(...remarksOf(reply));
  page.replaceChildren(...fold(engineHtml(reply.result ?? "")));
  filter();
}

/** Puts each message, table of labels and erratum under a heading that opens it. @param {HTMLElement} body */
function fold(body) {
  // This paragraph is for those who would edit the Markdown. The footer has its caveat.
  [...body.children].find((element) => element.textContent.startsWith("cellwire export writes"))?.remove();
  for (const table of body.querySelectorAll("table")) {
    const scroller = Object.assign(make("div", "scroller"), { tabIndex: 0 });
    table.replaceWith(scroller);
    scroller.append(table);
  }
  const sections = [make("section")];
  /** @type {HTMLElement} */
  let open = sections[0];
  for (const element of [...body.children]) {
    if (element.matches("h2")) {
      open = make("section");
      sections.push(open);
    }
    if (element.matches("h3")) {
      open = make("details", "", make("summary", "", ...element.childNodes));
      sections.at(-1)?.append(open);
    } else {
      open.append(element.matches("h1") ? make("h2", "", ...element.childNodes) : element);
    }
    // These are the anchors that GitHub gives to the same Markdown.
    const title = element.matches("h2, h3") && open.firstElementChild?.textContent;
    if (title) open.dataset.anchor = `#${title.toLowerCase().replaceAll(" ", "-")}`;
  }
  return sections;
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const items = [...page.querySelectorAll("details, section > .scroller tbody tr, section > ul > li")];
  const matches = items.filter((item) => words.every((word) => item.textContent.toLowerCase().includes(word)));
  for (const item of items) item.classList.toggle("match", matches.includes(item));
  page.classList.toggle("filtered", words.length > 0);
  byId("reference-count").textContent = words.length && !matches.length ? "Nothing matches." : "";
}

/** @param {MouseEvent} event */
function follow(event) {
  const anchor = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
  if (!anchor) return;
  event.preventDefault();
  const target = [...page.querySelectorAll("[data-anchor]")].find((it) => it.getAttribute("data-anchor") === anchor);
  const heading = target?.firstElementChild;
  if (!(heading instanceof HTMLElement)) return;
  search.value = "";
  filter();
  if (target instanceof HTMLDetailsElement) target.open = true;
  else heading.tabIndex = -1;
  reveal(heading);
}

/** @param {string} format */
async function download(format) {
  const given = (/** @type {string} */ name) => (option(name).parentElement?.hidden ? undefined : option(name));
  const details = {
    protocol: shown.value,
    format,
    ...Object.fromEntries(ADDRESSES.map((name) => [name, given(name)?.value ?? ""])),
    exact: given("exact")?.checked ?? false,
    celsius: option("celsius").checked,
  };
  const reply = await writing.run("export", details, { definitions: definitions() }, () => download(format));
  if (!reply) return;
  byId("export-remarks").replaceChildren(...remarksOf(reply));
  if (!reply.failure) save(reply.result, reply.download);
}
