// A visitor's way through the page, in Chromium: the one on PATH, or the one that CHROMIUM names.
// With FDGS_PICTURE set, it also takes the README's picture.

import assert from "node:assert/strict";
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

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
  assert.deepEqual(complaints, []);
});
