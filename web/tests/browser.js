// Opens the built page from disk in Chromium, and runs the command that it is compared with.

import { execFileSync, spawnSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE = join(ROOT, "target/cellwire.html");
export const CELLWIRE = process.env.CELLWIRE ?? join(ROOT, "target/debug/cellwire");

export function launch() {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * `mishaps` gathers each request for something outside the file, each error and each breach of the page's policy.
 * @param {import("playwright-core").Browser} browser
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function open(browser, options) {
  const context = await browser.newContext({ offline: true, ...options });
  const [page, address] = [await context.newPage(), pathToFileURL(PAGE).href];
  /** @type {string[]} */
  const mishaps = [];
  context.on("request", (request) => {
    if (request.url().split("#")[0] !== address && !/^(blob|data):/.test(request.url())) mishaps.push(request.url());
  });
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => mishaps.push(String(error)));
  page.on("console", (message) => mishaps.push(message.text()));
  await page.goto(address);
  await page.locator("#protocol optgroup").waitFor({ state: "attached" });
  return { page, mishaps };
}

/** @param {string[]} args @param {string} [cwd] */
export function cellwire(args, cwd = ROOT) {
  const done = spawnSync(CELLWIRE, args, { cwd, encoding: "utf8", maxBuffer: 1 << 28 });
  if (done.error) throw done.error;
  return done;
}

/** Waits until the page has a diagnosis or an error. @param {Page} page */
export function outcome(page) {
  return page.locator("#result:not([hidden]), #log-remarks .error").waitFor();
}

/** Pastes through the clipboard and the keyboard. @param {Page} page @param {string} text */
export async function paste(page, text) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await page.keyboard.press("ControlOrMeta+V");
}

/** Drags files from the disk onto the page, as the window system would. @param {Page} page @param {string[]} files */
export async function drop(page, ...files) {
  const session = await page.context().newCDPSession(page);
  for (const type of /** @type {const} */ (["dragEnter", "dragOver", "drop"])) {
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 30,
      y: 30,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
  await session.detach();
}

/** Presses a button, and gives the file that it saves. @param {Page} page @param {string} name */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}
