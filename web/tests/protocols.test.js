// Browsing, comparing and exporting protocols, and using one's own.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cellwire, download, drop, paste, ROOT } from "./browser.js";
import { file, pageTest } from "./harness.js";

/** @param {string} options */
const exported = (options) => cellwire(["export", ...options.split(" ")]).stdout;

pageTest("the downloads are the command's exports", async (page) => {
  await page.getByRole("link", { name: "Protocols" }).click();
  await page.locator("#shown").selectOption("pylontech-lv");
  const committed = readFileSync(join(ROOT, "generated/dbc/pylontech-lv.dbc"), "utf8");
  assert.deepEqual(await download(page, "Download DBC"), { name: "pylontech-lv.dbc", text: committed });

  await page.locator("#shown").selectOption("mg-master-hv");
  await page.locator("#shown-revision").selectOption("2.24");
  await page.getByLabel("Battery addresses").fill("0x51-0x52");
  await page.getByLabel("Temperatures in degC").check();
  await page.getByLabel("Match whole ids").check();
  const options = "-p mg-master-hv@2.24 --source 0x51-0x52 --celsius --match exact";
  assert.equal((await download(page, "Download DBC")).text, exported(options));
  assert.equal((await download(page, "Download KCD")).text, exported(`${options} --format kcd`));
  await page.getByLabel("Battery addresses").fill("0x51");
  const header = exported("-p mg-master-hv@2.24 --source 0x51 --format c");
  assert.deepEqual(await download(page, "Download C header"), { name: "mg-master-hv-2.24.h", text: header });

  await page.getByLabel("Battery addresses").fill("300");
  await page.getByRole("button", { name: "Download DBC" }).click();
  await page.getByText("invalid value '300': expected 0 to 255").waitFor();

  // This protocol has node ids, but it is not CANopen.
  await page.locator("#shown").selectOption("deye-lv");
  assert.ok(await page.getByRole("button", { name: "Download EDS" }).isHidden());
  await page.locator("#shown").selectOption("inventus-esagv4860");
  assert.equal((await download(page, "Download EDS")).text, exported("-p inventus-esagv4860 --format eds"));
});

pageTest("the protocol that is shown is the one asked for, or else the log's", async (page) => {
  await page.getByText("Which batteries does it know?").click();
  await page.getByRole("button", { name: "Luxpower" }).click();
  await page.locator("#reference h2", { hasText: "Luxpower" }).waitFor();
  await drop(page, join(ROOT, "examples/wont-charge.log"));
  await page.locator("#answer").waitFor();
  await page.getByRole("link", { name: "Protocols" }).click();
  await page.locator("#reference h2", { hasText: "Sigineer" }).waitFor();
});

pageTest("a search finds a message, whose link opens its erratum", async (page) => {
  await page.getByRole("link", { name: "Protocols" }).click();
  await page.locator("#shown").selectOption("pylontech-lv");
  await page.getByLabel("Search the protocol").fill("0x356 average");
  await page.locator("#reference.filtered summary", { hasText: "pack_status" }).click();
  assert.ok(await page.locator("#reference summary", { hasText: "charge_state" }).isHidden());
  await page.getByRole("link", { name: "current_sign" }).click();
  assert.match(await page.locator('[data-anchor="#erratum-current_sign"]').innerText(), /Problem: .*\s+Handling: /);
});

pageTest("a comparison has the command's changes", async (page) => {
  await page.getByRole("link", { name: "Compare" }).click();
  await page.locator("#old").selectOption("pylontech-lv");
  await page.locator("#new").selectOption("sol-ark");
  await page.getByText("speaks pylontech-lv and the other end expects sol-ark").waitFor();
  /** @type {{ changes: { path: string }[] }} */
  const { changes } = JSON.parse(cellwire(["diff", "pylontech-lv", "sol-ark", "--format", "json"]).stdout);
  const shown = await page.locator(".changes b code").allTextContents();
  assert.ok(changes.length > 0);
  assert.deepEqual(shown.sort(), changes.map(({ path }) => path).sort());
});

pageTest("a dropped DBC decodes the log, and a faulty spec is refused with its line", async (page) => {
  const dbc = 'VERSION ""\nBO_ 1971 Pack: 2 X\n SG_ Volts : 0|16@1+ (0.5,0) [0|0] "V" X\n';
  await drop(page, file("own.DBC", dbc), file("own.log", "7B3#6900\n"));
  await page.locator(".values", { hasText: "volts=52.5 V" }).waitFor();

  await drop(page, file("faulty.toml", "format = 1\nid = 'a'\ntitel = 'A'\n"));
  await page.locator("#library-remarks", { hasText: "faulty.toml:3" }).waitFor();
  await page.locator("#library-remarks").getByRole("button", { name: "Remove faulty.toml" }).click();
  await page.locator('#protocol [value="own.DBC"]').waitFor({ state: "attached" });
});

pageTest("markup in a spec, a log or a file's name stays text", async (page) => {
  const markup = "<img src=x><i>[a](b)";
  const spec = `format = 1\nid = 'marked'\ntitle = '${markup}'\ndescription = '${markup}'
    [[message]]\nname = 'status'\nid = 0x100\nlength = 8\ndescription = '${markup}'
    signals = [
      { name = 'level', byte = 0, type = 'u8', scale = '1 <i>', description = '${markup}' },
      { name = 'label', byte = 1, type = 'text', length = 7 },
    ]`;
  const log = `(0.1) can0 100#01${Buffer.from("<i>text").toString("hex")}\n(0.2) can0 ${markup}\n`;
  await drop(page, file("<i>.toml", spec), file("<i>(.log", log));
  await page.locator(".frame-row", { hasText: '"<i>text"' }).click();
  await page.locator(".part", { hasText: markup }).waitFor();
  await page.getByRole("link", { name: "Protocols" }).click();
  await page.locator("#reference h2", { hasText: markup }).waitFor();
  await page.getByRole("link", { name: "Compare" }).click();
  await page.locator("#comparison h2").first().waitFor();
  assert.equal(await page.locator('img, i, a:not([href^="#"])').count(), 0);
});

pageTest("markup in a DBC stays text", async (page) => {
  const markup = "<img src=x><i>[a](b)";
  const dbc = `VERSION ""\nBO_ 1971 Pack: 2 X\n SG_ Volts : 0|8@1+ (1,0) [0|1] "<i>" X\n SG_ Mode : 8|8@1+ (1,0) [0|0] "" X
CM_ "${markup}";\nCM_ BO_ 1971 "${markup}";\nCM_ SG_ 1971 Volts "${markup}";\nVAL_ 1971 Mode 1 "${markup}" ;\n`;
  await drop(page, file("<i>.dbc", dbc));
  await page.getByText("it will be read as <i>.dbc").waitFor();
  await paste(page, "7B3#6901\n");
  await page.locator(".frame-row").click();
  await page.locator(".part", { hasText: markup }).first().waitFor();
  await page.getByRole("link", { name: "Protocols" }).click();
  await page.locator("#reference", { hasText: markup }).waitFor();
  await page.getByRole("link", { name: "Compare" }).click();
  await page.locator("#comparison h2").first().waitFor();
  assert.equal(await page.locator('img, i, a:not([href^="#"])').count(), 0);
});
