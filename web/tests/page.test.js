// A visitor's way through the page, in Chromium: the one on PATH, or the one that CHROMIUM names.
// With FDGS_PICTURE set, it also takes the README's picture.

import assert from "node:assert/strict";
import { execFileSync, execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const FIXTURES = fileURLToPath(new URL("../../tests/fixtures/lp/", import.meta.url));

/** The browser checks a signature of the command's, and the command that FDGS names one of its. */
async function exchangeFiles(page) {
  const names = ["club/group.pub", "e1.epoch", "slim.sig", "bob.key", "bob.witness"];
  const files = names.map((name) => [...readFileSync(FIXTURES + name)]);
  const signed = await page.evaluate(async (files) => {
    const fdgs = await import("../dist/fdgs.js");
    await fdgs.default();
    const [groupFile, epoch, signature, key, witness] = files.map((file) => new Uint8Array(file));
    const group = fdgs.GroupKey.read(groupFile);
    fdgs.Epoch.read(group, epoch).verify("known answer", signature);
    return [...fdgs.MemberKey.read(group, key).sign(fdgs.Witness.read(group, witness), "", "slim")];
  }, files);
  const verify = "verify --group club/group.pub --epoch e1.epoch --signature - /dev/null";
  const options = { cwd: FIXTURES, input: new Uint8Array(signed), stdio: "pipe" };
  assert.match(`${execFileSync(process.env.FDGS, verify.split(" "), options)}`, /^valid/);
}

test("a visitor runs a group from founding to revocation", async (context) => {
  const server = spawn(process.execPath, [
    fileURLToPath(new URL("../serve.js", import.meta.url)),
    "0",
  ]);
  context.after(() => server.kill());
  const address = new URL(`${await once(server.stdout, "data")}`);
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? `${execSync("command -v chromium")}`.trim(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
    ],
  });
  context.after(() => browser.close());

  const page = await browser.newPage({
    viewport: { width: 1280, height: 900 },
    deviceScaleFactor: 1.5,
  });
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on(
    "request",
    (request) => request.url().startsWith(address.origin) || complaints.push(request.url()),
  );
  const press = async (name, step, expected) => {
    await page.getByRole("button", { name, exact: true }).click();
    await page.waitForSelector(`#${step}[aria-busy=false]`);
    assert.match(await page.textContent(`#${step} output`), expected);
  };
  const named = (state) => page.locator(`#tree .${state} .name`).allTextContents();

  await page.goto(address.href);
  await press("Found the group", "found", /^Founded group [0-9a-f]{32}/);
  assert.equal(page.workers().length, 1);
  await press("Admit", "admit", /epoch 1, with 5/);
  await page.selectOption("#signer", "Carol");
  await press("Sign", "sign", /^Valid: signed by one of 5/);
  assert.equal((await named("suspected")).length, 5);
  await page.fill("#message", "The meeting is at nine.");
  await press("Verify again", "sign", /not valid/);
  await page.fill("#message", "The meeting is at noon.");
  await press("Verify again", "sign", /^Valid/);
  assert.match((await page.locator("dd").allTextContents()).join(), /^[\d.]+ kB(,[\d.]+ m?s){2}$/);

  await page.selectOption("#suspect", "Carol");
  await press("Deny", "trace", /no denial exists/);
  await page.selectOption("#suspect", "Bob");
  await press("Deny", "trace", /Bob did not sign/);
  await press("Trace the signer", "trace", /Carol signed/);
  assert.deepEqual([await named("signer"), await named("cleared")], [["Carol"], ["Bob"]]);
  if (process.env.FDGS_PICTURE)
    await page.screenshot({ path: process.env.FDGS_PICTURE, fullPage: true });

  await press("Revoke the signer", "revoke", /Carol is revoked.* epoch 2/);
  await press("Verify again", "sign", /made for epoch 1, not for epoch 2/);
  assert.deepEqual(await page.locator("#signer option").allTextContents(), [
    "Alice",
    "Bob",
    "Dave",
    "Erin",
  ]);
  await page.fill("#names", "<b>Zoë");
  await press("Admit", "admit", /epoch 3, with 5/);
  assert.ok((await named("member")).includes("<b>Zoë"));

  await page.setViewportSize({ width: 360, height: 740 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  if (process.env.FDGS) await exchangeFiles(page);
  assert.deepEqual(complaints, []);
});
