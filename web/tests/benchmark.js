// Times the page beside the command, and watches the tab's memory on a large file. docs/web.md has the command.
// It runs on Linux, and exits with 1 if the page misses one of its bounds.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { drop, launch, open, ROOT } from "./browser.js";

const NATIVE = process.env.CELLWIRE ?? join(ROOT, "target/release/cellwire");
const ROUNDS = Number(process.env.ROUNDS ?? 7);
const MOST_TIMES_NATIVE = 5;
/** Chromium takes most of this for any page. A tab that held a quarter of the large file would fail. */
const MOST_MEBIBYTES = 300;

const folder = mkdtempSync(join(tmpdir(), "cellwire-"));
const browser = await launch();

/** @param {string} protocol @param {number} frames */
function simulate(protocol, frames) {
  const path = join(folder, `${protocol}-${frames}.log`);
  execFileSync("sh", [
    "-c",
    '"$0" simulate -p $1 --duration 1000d | head -n $2 >"$3"',
    NATIVE,
    protocol,
    `${frames}`,
    path,
  ]);
  return path;
}

/** @param {string[]} args */
function native(...args) {
  const start = performance.now();
  execFileSync(NATIVE, ["diagnose", ...args], { stdio: "ignore" });
  return performance.now() - start;
}

/** Milliseconds from the drop until the answer and the plots are in a fresh tab. @param {string} path @param {number} frames */
async function inPage(path, frames) {
  const { page, mishaps } = await open(browser);
  const timer = await page.evaluateHandle(() => {
    let start = 0;
    addEventListener(
      "drop",
      () => {
        start = performance.now();
      },
      { capture: true },
    );
    const report = document.querySelector("#report") ?? document;
    /** @type {Promise<number>} */
    const taken = new Promise((resolve) => {
      new MutationObserver(() => resolve(performance.now() - start)).observe(report, { childList: true });
    });
    return { taken };
  });
  // Nobody drops a file sooner, and the tab has finished starting by then.
  await page.waitForTimeout(1000);
  await drop(page, path);
  const milliseconds = await timer.evaluate(({ taken }) => taken);
  assert.ok((await page.locator(".facts").innerText()).includes(`${frames.toLocaleString("en")} frames`));
  const mebibytes = await peakOfTab();
  await page.context().close();
  assert.deepEqual(mishaps, []);
  return { milliseconds, mebibytes };
}

/** The most that any of the browser's tab processes has had resident, with its workers and shared libraries. */
async function peakOfTab() {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const statuses = processInfo
    .filter(({ type }) => type === "renderer")
    .map(({ id }) => readFileSync(`/proc/${id}/status`, "utf8"));
  return Math.round(Math.max(...statuses.map((status) => Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]))) / 1024);
}

/** @param {number[]} values */
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

try {
  console.log("| 1,000,000 frames of | The page | `diagnose` | `diagnose --threads 1` | The tab's peak memory |");
  console.log("|---|---|---|---|---|");
  const ratios = [];
  for (const protocol of ["nmea2000-bms", "pylontech-lv"]) {
    const path = simulate(protocol, 1e6);
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push({ command: native(path), oneThread: native("--threads", "1", path), ...(await inPage(path, 1e6)) });
    }
    const [page, memory] = [median(rounds.map((it) => it.milliseconds)), median(rounds.map((it) => it.mebibytes))];
    const commands = [median(rounds.map((it) => it.command)), median(rounds.map((it) => it.oneThread))];
    const cells = commands.map((time) => `${time.toFixed()} ms (${(page / time).toFixed(1)}x)`);
    ratios.push(page / commands[0]);
    console.log(`| \`${protocol}\` | ${page.toFixed()} ms | ${cells.join(" | ")} | ${memory} MiB |`);
  }
  const large = simulate("nmea2000-bms", 1e7);
  const [{ milliseconds, mebibytes }, megabytes] = [await inPage(large, 1e7), statSync(large).size / 1e6];
  console.log(
    `\n${megabytes.toFixed()} MB take ${(milliseconds / 1000).toFixed(1)} s, and the tab's peak memory is ${mebibytes} MiB.`,
  );
  assert.ok(megabytes >= 500 && mebibytes <= MOST_MEBIBYTES, "the tab takes too much memory");
  assert.ok(Math.max(...ratios) <= MOST_TIMES_NATIVE, "the page is too slow");
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
