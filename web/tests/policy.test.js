// The page's content security policy stops what a fault in the page might try. The server is the test's own.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { outcome, PAGE } from "./browser.js";
import { browser } from "./harness.js";

test("on a static host the page works, and neither it nor a worker can reach that host", async (t) => {
  /** @type {(string | undefined)[]} */
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE));
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const host = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
  const page = await browser.newPage();
  await page.goto(host);
  await page.getByRole("button", { name: "Try a sample" }).click();
  await outcome(page);
  assert.match(await page.locator("#answer").innerText(), /NOT ALLOWED/);

  const outcomes = await page.evaluate(async (host) => {
    const attempt = (/** @type {string} */ url) =>
      fetch(url).then(
        () => "sent",
        () => "stopped",
      );
    const source = new Blob([`(${attempt})("${host}/worker").then((outcome) => postMessage(outcome))`]);
    const inWorker = new Promise((resolve) => {
      new Worker(URL.createObjectURL(source)).onmessage = ({ data }) => resolve(data);
    });
    const image = Object.assign(new Image(), { src: `${host}/image` });
    await image.decode().catch(() => {});
    document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }));
    return [await attempt(`${host}/page`), await inWorker, document.title === "ran" ? "ran" : "stopped"];
  }, host);
  await page.close();
  assert.deepEqual(outcomes, ["stopped", "stopped", "stopped"]);
  assert.deepEqual(requests, ["/"]);
});
