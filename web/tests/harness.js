// Gives each test a fresh tab and a folder, and fails it if the page makes a request or has an error.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { launch, open } from "./browser.js";

export const browser = await launch();
export const folder = mkdtempSync(join(tmpdir(), "cellwire-"));

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * @param {string} name
 * @param {(page: import("playwright-core").Page) => Promise<void>} body
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export function pageTest(name, body, options) {
  test(name, async () => {
    const { page, mishaps } = await open(browser, options);
    try {
      await body(page);
    } finally {
      await page.context().close();
      assert.deepEqual(mishaps, []);
    }
  });
}

/** Writes a file into the tests' folder, and gives its path. @param {string} name @param {string | Buffer} contents */
export function file(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}
