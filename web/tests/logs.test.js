// The page gives what the command gives, for logs that are pasted or dropped.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { cellwire, download, drop, outcome, PAGE, paste, ROOT } from "./browser.js";
import { file, folder, pageTest } from "./harness.js";

const PYTHON = process.env.PYTHON ?? join(ROOT, "target/peers-venv/bin/python");
const FAULTY = join(ROOT, "examples/inverter-fault.log");
const WONT_CHARGE = readFileSync(join(ROOT, "examples/wont-charge.log"), "utf8");

/** @param {string} text */
const squeezed = (text) => text.replace(/\s+/g, " ").trim();

/**
 * Holds what the page shows to the text of `diagnose`, and what it saves to the bytes of `report`.
 * @param {import("playwright-core").Page} page
 * @param {string} path
 */
async function assertSameAsCommand(page, path) {
  const run = (/** @type {string[]} */ ...args) => cellwire([...args, basename(path)], dirname(path)).stdout;
  const printed = run("diagnose");
  const answer = (await page.locator("#answer .answer > div").allInnerTexts()).map(squeezed);
  assert.deepEqual(answer, printed.split("\n\n")[0].split("\n").map(squeezed));
  const expected = [...printed.matchAll(/^(error|warning|note)\[[\w-]+\] (.*)/gm)].map((it) => `${it[1]} ${it[2]}`);
  const shown = await page.locator(".findings :is(.tag, p:first-child)").allTextContents();
  assert.ok(expected.length > 0);
  assert.equal(squeezed(shown.join(" ")).toLowerCase(), squeezed(expected.join(" ")).toLowerCase());
  assert.equal((await download(page, "Save the report")).text, run("report", "-o", "-"));
}

test("the page is at most 4 MiB", () => assert.ok(statSync(PAGE).size <= 4 << 20));

pageTest("a pasted log is diagnosed without a button, and shared", async (page) => {
  await page.getByLabel("CAN log").focus();
  await paste(page, WONT_CHARGE);
  await outcome(page);
  await assertSameAsCommand(page, file("pasted", WONT_CHARGE));
  assert.ok((await page.locator("#report svg .line").count()) > 3);

  const csv = cellwire(["decode", "--format", "csv", "--celsius", "pasted"], folder).stdout;
  assert.deepEqual(await download(page, "Save as CSV"), { name: "pasted-values.csv", text: csv });
  await page.getByRole("button", { name: "Copy a summary" }).click();
  await page.getByText("Copied.").waitFor();
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^Charge: NOT ALLOWED since 20.0 s/m);
});

pageTest("a dropped BLF that python-can wrote has the command's findings", async (page) => {
  const blf = join(folder, "fault.blf");
  execFileSync(PYTHON, ["-m", "can.logconvert", FAULTY, blf]);
  await drop(page, blf);
  await outcome(page);
  await assertSameAsCommand(page, blf);
});

pageTest("logs from the field and each binary format give the command's report", async (page) => {
  const samples = ["vector.blf", "socketcan.pcapng", "actisense.ebl", "mf4/python-can.mf4", "mf4/unfinalised.mf4"];
  const paths = process.env.LOGS?.split("\n") ?? [
    ...readdirSync(join(ROOT, "tests/field"))
      .filter((name) => /\.(log|csv|trc)$/.test(name))
      .map((name) => join(ROOT, "tests/field", name)),
    ...samples.map((name) => join(ROOT, "capture/samples", name)),
    file("utf-16.log.gz", gzipSync(Buffer.from(`\uFEFF${WONT_CHARGE}`, "utf16le"))),
  ];
  for (const path of paths) {
    await drop(page, path);
    const report = cellwire(["report", "-o", "-", basename(path)], dirname(path)).stdout;
    await page.getByRole("button", { name: basename(path), exact: true, pressed: true }).waitFor();
    await outcome(page);
    assert.equal((await download(page, "Save the report")).text, report, path);
  }
});

pageTest("an unreadable file gets the command's message, and the pasted log is kept", async (page) => {
  await paste(page, WONT_CHARGE);
  await outcome(page);
  await drop(page, file("manual.pdf", "%PDF-1.7\n"));
  const shown = await page.locator("#log-remarks .error").innerText();
  assert.equal(
    squeezed(shown).toLowerCase(),
    squeezed(cellwire(["diagnose", "manual.pdf"], folder).stderr).toLowerCase(),
  );
  assert.ok(await page.locator("#answer").isHidden());

  await drop(page, folder);
  await page.getByText("it is a folder").waitFor();
  await page.getByRole("button", { name: "Try a sample" }).click();
  await page.locator(".facts", { hasText: "sample.log" }).waitFor();
  await page.getByRole("button", { name: "The pasted text" }).click();
  await page.locator(".facts", { hasText: "pasted" }).waitFor();
  await page.reload();
  await outcome(page);
  assert.equal(await page.getByLabel("CAN log").inputValue(), WONT_CHARGE);
});

pageTest("a long log has the command's diagnosis at once, and its devices on request", async (page) => {
  const path = file("hours.log", cellwire(["simulate", "-p", "sigineer-bms", "--duration", "1h"]).stdout + WONT_CHARGE);
  await drop(page, path);
  await outcome(page);
  assert.equal(await page.locator(".device").count(), 0);
  await assertSameAsCommand(page, path);
  await page.getByRole("button", { name: "List the devices" }).click();
  await page.locator(".device", { hasText: "SIM0000000000001" }).waitFor();
});

pageTest("a long file shows progress, and can be cancelled", async (page) => {
  // Gzip members may follow each other. This is 2.5 GB of text, which no machine reads before the click.
  const member = gzipSync(WONT_CHARGE.repeat(100));
  await drop(page, file("long.log.gz", Buffer.concat(Array(900).fill(member))));
  await page.locator('#log-status progress:not([value="0"])').waitFor();
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.getByText("Cancelled.").waitFor();
  await page.getByRole("button", { name: "Try a sample" }).click();
  await page.locator(".facts", { hasText: "sample.log" }).waitFor();
});

pageTest("an unsure protocol is flagged above the answer, and can be chosen", async (page) => {
  await page.getByLabel("CAN log").fill("351#3802");
  await page.locator("#log-remarks .warning", { hasText: "is a guess" }).getByRole("button").click();
  assert.equal(await page.evaluate(() => document.activeElement?.id), "protocol");
  await page.getByLabel("CAN log").fill("356#A814D7FF9CFF");
  await page.locator("#answer", { hasText: "52.88 V" }).waitFor();
  await page.locator("#rivals").getByRole("button", { name: "deye-lv" }).click();
  await page.locator("#answer", { hasText: "deye-lv" }).waitFor();
  await page.locator("#protocol").selectOption("pylontech-lv");
  await page.locator("#revision").selectOption("1.1");
  await page.locator("#answer", { hasText: "pylontech-lv@1.1" }).waitFor();
  assert.equal(await page.locator("#log-remarks .warning").count(), 0);
});

pageTest("a setting that was made for another log is easily undone", async (page) => {
  await page.getByText("More settings").click();
  await page.getByLabel("File format").selectOption("blf");
  await drop(page, FAULTY);
  await page.getByRole("button", { name: "Try without my settings" }).click();
  await page.locator("#answer", { hasText: "Failed" }).waitFor();
  await page.locator("#protocol").selectOption("sol-ark");
  await page.getByRole("button", { name: "Try a sample" }).click();
  await page.locator("#answer", { hasText: "cell_overvoltage" }).waitFor();
});

pageTest("the verdict comes before a battery's word that it may charge", async (page) => {
  await drop(page, join(ROOT, "tests/field/pylon-battery-growatt-inverter.log"));
  await outcome(page);
  assert.match(await page.locator("#answer").innerText(), /^Failed.*MISMATCH.*allowed/s);
  // A pass is no good news while the inverter is not heard.
  await drop(page, join(ROOT, "tests/field/pylon-only.log"));
  await page.locator("#answer .verdict.warning", { hasText: "does not show that the system works" }).waitFor();
  await drop(page, join(ROOT, "tests/field/baseline.log"));
  await page.locator("#answer .verdict.good").waitFor();
});

pageTest("advice that suggests a value sets it", async (page) => {
  await drop(page, file("gaps.txt", readFileSync(join(ROOT, "capture/samples/candump-gaps.txt"))));
  await page.getByRole("button", { name: "Timestamps: elapsed" }).click();
  assert.equal(await page.locator("#timestamps").inputValue(), "elapsed");
  assert.equal(await page.locator("#settings-count").innerText(), "1 set");
});

pageTest("a finding leads to its frame, and a frame shows its bits", async (page) => {
  await drop(page, FAULTY);
  await page.getByRole("button", { name: "inverter-fault.log:416" }).first().click();
  const part = page.locator(".part", { hasText: "discharge_current_limit" });
  assert.match(await part.innerText(), /6453.6 A\s+out of range.*\s+bytes 4 to 5, high byte first: 0xFC18/);
  await part.click();
  assert.equal((await page.locator(".bit-grid .lit").allInnerTexts()).join(""), (0xfc18).toString(2));

  await page.getByRole("button", { name: "Show all" }).click();
  // Three of the 640 frames are the fragments of one message.
  await page.getByText("1 to 50 of 638.").waitFor();
  await page.getByRole("button", { name: "Later frames" }).click();
  await page.getByText("51 to 100 of 638.").waitFor();
  await page.getByLabel("Search the frames").fill("Out of range 0x311");
  await page.getByText("1 to 15 of 15.").waitFor();
});

pageTest("the keyboard alone reaches the sample and a frame's bits", async (page) => {
  const pressOn = async (/** @type {string} */ selector) => {
    const isThere = () => page.evaluate((selector) => document.activeElement?.matches(selector), selector);
    for (let steps = 0; !(await isThere()); steps++) {
      assert.ok(steps < 20, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  };
  await pressOn("#sample");
  await page.locator(".frame-row").first().waitFor();
  await pressOn("#go-to-frames");
  await pressOn(".message button");
  await pressOn(".part");
  assert.ok((await page.locator(".bit-grid .lit").count()) > 0);
});

pageTest(
  "a dark phone shows the answer at once, and nothing is wider than its screen",
  async (page) => {
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    await page.getByRole("button", { name: "Try a sample" }).tap();
    await page.locator(".frame-row").first().waitFor();
    const { y, height } = (await page.locator("#answer").boundingBox()) ?? assert.fail();
    assert.ok(y >= 0 && y + height <= 700);
    assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(18, 23, 30)");
    await page.locator(".frame-row").first().tap();
    assert.equal(await width(), 390);
    await page.getByRole("link", { name: "Protocols" }).tap();
    await page.locator("#reference summary").first().tap();
    assert.equal(await width(), 390);
  },
  { viewport: { width: 390, height: 700 }, isMobile: true, hasTouch: true, colorScheme: "dark" },
);
