// A pasted log is never lost, and never mixed with another by mistake.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { paste, ROOT } from "./browser.js";
import { pageTest } from "./harness.js";

const LONG = readFileSync(join(ROOT, "examples/wont-charge.log"), "utf8");
const SHORT = readFileSync(join(ROOT, "tests/field/baseline.log"), "utf8");

/** @param {import("playwright-core").Page} page @param {string} count */
const shows = (page, count) => page.locator(".facts dd", { hasText: new RegExp(`^${count} frames`) }).waitFor();

pageTest("the last line of a paste needs no line end", async (page) => {
  await paste(page, "356#A814D7FF9CFF\n355#47006300");
  await page.locator("#answer", { hasText: "71 %" }).waitFor();
  assert.equal(await page.getByText("cut off").count(), 0);
});

pageTest("a log that is pasted over is kept, also through a reload", async (page) => {
  await paste(page, LONG);
  await shows(page, "646");
  await page.getByLabel("CAN log").selectText();
  await paste(page, SHORT);
  await shows(page, "60");
  await page.getByRole("button", { name: "Paste another log" }).click();
  assert.equal(await page.getByLabel("CAN log").inputValue(), "");
  await page.reload();
  await shows(page, "60");
  await page.getByRole("button", { name: "paste-1" }).click();
  await shows(page, "646");
});

pageTest("a paste continues the text only while that is the log", async (page) => {
  await page.getByLabel("CAN log").focus();
  await paste(page, SHORT);
  await paste(page, SHORT);
  await shows(page, "120");
  await page.getByRole("button", { name: "Try a sample" }).click();
  await shows(page, "646");
  await page.getByLabel("CAN log").focus();
  // A phone's keyboard pastes so.
  await page.keyboard.insertText(SHORT);
  await shows(page, "60");
  await page.getByRole("button", { name: "paste-1" }).click();
  await shows(page, "120");
});

pageTest("a paste too long for the browser's storage is read whole, and guarded", async (page) => {
  await page.getByLabel("CAN log").fill("313#1403FFFEFF6540DD");
  await paste(page, LONG.repeat(300));
  await shows(page, "193,800");
  assert.equal(await page.getByLabel("CAN log").inputValue(), "313#1403FFFEFF6540DD");
  const question = page.waitForEvent("dialog");
  await page.close({ runBeforeUnload: true });
  assert.equal((await question).type(), "beforeunload");
  await (await question).dismiss();
});

pageTest("a pasted DBC becomes the protocol, and the log comes back", async (page) => {
  await paste(page, "7B3#6900\n");
  await page.locator("#answer").waitFor();
  await page.getByRole("button", { name: "Paste another log" }).click();
  await paste(
    page,
    'VERSION ""\n\nNS_ :\n\nBS_:\n\nBU_: X\n\nBO_ 1971 Pack: 2 X\n SG_ Volts : 0|16@1+ (0.5,0) [0|0] "V" X\n',
  );
  await page.getByRole("button", { name: "Use it as the protocol" }).click();
  await page.locator(".values", { hasText: "volts=52.5 V" }).waitFor();
});
