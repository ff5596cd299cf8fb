// Visitors' ways through the page. With FDGS_PICTURE set, it also takes the README's picture.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { launch } from "./chromium.js";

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

const script = fileURLToPath(new URL("../serve.js", import.meta.url));
const server = spawn(process.execPath, [script, "0"]);
const address = new URL(`${await once(server.stdout, "data")}`);
const browser = await launch();
after(() => (server.kill(), browser.close()));

/** Opens the page in a window of its own, once `prepare` has had that. */
async function visit(context, { prepare, within = browser, ...options } = {}) {
  const page = await within.newPage(options);
  context.after(() => page.close());
  await prepare?.(page);
  await page.goto(address.href);
  const button = (name) => page.getByRole("button", { name, exact: true });
  const says = async (step, expected) => {
    await page.waitForSelector(`#${step}[aria-busy=false]`);
    assert.match(await page.textContent(`#${step} output`), expected);
  };
  const press = (name, step, expected) =>
    button(name)
      .click()
      .then(() => says(step, expected));
  const admit = (names, expected) =>
    page.fill("#names", names).then(() => press("Admit", "admit", expected));
  const found = async (names) => {
    await press("Found the group", "found", /^Founded group [0-9a-f]{32}/);
    await admit(names, /epoch 1/);
  };
  const vote = (voter, answer, expected) =>
    page.selectOption("#voter", voter).then(() => press(`Vote ${answer}`, "poll", expected));
  const named = (state) => page.locator(`#tree .${state} .name`).allTextContents();
  return { page, button, says, press, admit, found, vote, named };
}

test("a visitor runs a group from founding to revocation", async (context) => {
  const complaints = [];
  const { page, press, admit, vote, named } = await visit(context, {
    viewport: { width: 1280, height: 900 },
    deviceScaleFactor: 1.5,
    prepare(page) {
      page.on("console", (message) => complaints.push(message.text()));
      page.on("pageerror", (error) => complaints.push(error.message));
      page.on(
        "request",
        (request) => request.url().startsWith(address.origin) || complaints.push(request.url()),
      );
    },
  });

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
  await vote("Alice", "yes", /^Ballot 1 is counted/);
  await vote("Dave", "no", /^Ballot 2 is counted/);
  await vote("Alice", "no", /^Ballot 3 is a second vote/);
  if (process.env.FDGS_PICTURE)
    await page.screenshot({ path: process.env.FDGS_PICTURE, fullPage: true });

  await press("Revoke the signer", "revoke", /Carol is revoked.* epoch 2/);
  await press("Verify again", "sign", /of epoch 1.* latest epoch, 2, needs a new signature/);
  const signers = await page.locator("#signer option").allTextContents();
  assert.deepEqual(signers, ["Alice", "Bob", "Dave", "Erin"]);
  await admit("<b>Zoë", /epoch 3, with 5/);
  assert.ok((await named("member")).includes("<b>Zoë"));

  if (process.env.FDGS) await exchangeFiles(page);
  assert.deepEqual(complaints, []);
});

test("a verdict is about what is on the screen", async (context) => {
  const { page, button, says, press, admit, found, named } = await visit(context);
  const verdicts = () =>
    page.locator("output:is(.good, .bad)").evaluateAll((all) => all.map((it) => it.form.id));
  await found("Alice, Bob");

  await context.test("no two members have one name", async () => {
    for (const names of ["Alice", "alice", "Al\u00adice", "Eve, Eve", "Zoë, Zoe\u0308"])
      await admit(names, /is taken/);
    await page.fill("#names", "Carol");
    assert.deepEqual(await named("member"), ["Alice", "Bob"]);
  });

  await context.test("an edited message has no verdict, and Enter verifies it", async () => {
    await page.press("#message", "Enter");
    await says("sign", /^Valid/);
    await press("Trace the signer", "trace", /Alice signed/);
    await page.press("#message", "x");
    assert.deepEqual([await verdicts(), await named("signer")], [["found"], []]);
    assert.ok(await button("Trace the signer").isDisabled());
    await page.keyboard.press("Enter");
    await says("sign", /not valid/);
    await page.keyboard.press("Backspace");
    assert.deepEqual(await verdicts(), ["found", "trace"]);
  });

  await context.test("nothing can be pressed or typed while work runs", async () => {
    const live = await button("Sign").evaluate((sign) => {
      sign.click();
      return document.querySelectorAll(":is(input, select, button):enabled").length;
    });
    assert.equal(live, 0);
    await says("sign", /^Valid/);
  });

  await context.test("a signature stays good when somebody is admitted", async () => {
    await admit("Carol", /epoch 2/);
    await press("Verify again", "sign", /^Valid: signed by one of 2 members of epoch 1.* 2, needs/);
    assert.deepEqual(await named("suspected"), ["Alice", "Bob"]);
  });

  await context.test("the paper's proof comes with a warning", async () => {
    const warning = page.getByText(/proof takes .* MB/);
    assert.ok(await warning.isHidden());
    await page.selectOption("#proof", "stern");
    assert.ok(await warning.isVisible());
    await says("sign", /^The last signature .* slim proof/);
  });

  await context.test("choosing another set drops the group", async () => {
    await page.selectOption("#set", "lp-192");
    assert.deepEqual([await verdicts(), await named("member")], [[], []]);
    assert.ok(await button("Sign").isDisabled());
  });
});

test("a poll catches a second vote by its tag, and names nobody", async (context) => {
  const { page, button, says, press, admit, found, vote } = await visit(context);
  const column = (at) => page.locator(`#ballots td:nth-child(${at})`).allTextContents();
  const voters = () => page.locator("#voter option").allTextContents();
  assert.ok(await button("Vote yes").isDisabled());
  await found("Alice, Bob, Carol");

  await vote("Alice", "yes", /^Ballot 1 is counted.* which of the 3 members of epoch 1/);
  await vote("Bob", "no", /^Ballot 2 is counted/);
  await vote("Alice", "no", /^Ballot 3 is a second vote: it has the tag of ballot 1/);
  const tags = await column(2);
  assert.ok(tags[0] === tags[2] && tags[0] !== tags[1]);
  assert.deepEqual(await column(4), ["counted", "counted", "refused"]);
  assert.equal(await page.textContent("#tally"), "Yes 1, No 1");
  const shown = await page.locator("#box, #poll output, #costs").allTextContents();
  assert.doesNotMatch(shown.join(), /Alice|Bob|Carol/);

  await context.test("another voter has no verdict, and Enter casts no vote", async () => {
    await page.selectOption("#voter", "Carol");
    await page.press("#question", "Enter");
    await says("poll", /^$/);
    assert.deepEqual(await column(2), tags);
  });

  await context.test("another question has a box and tags of its own", async () => {
    await page.selectOption("#voter", "Alice");
    await page.fill("#question", "Meet at nine?");
    await says("poll", /^$/);
    assert.deepEqual([await column(2), await page.textContent("#tally")], [[], "Yes 0, No 0"]);
    await vote("Alice", "no", /^Ballot 1 is counted/);
    assert.ok(!tags.includes((await column(2))[0]));
    await page.fill("#question", " ");
    await vote("Alice", "no", /Ask a question/);
    await page.fill("#question", "Meet at noon? ");
    assert.deepEqual(await column(2), tags);
  });

  await context.test("a poll stays in the epoch of its first ballot", async () => {
    await press("Sign", "sign", /^Valid/);
    await press("Revoke the signer", "revoke", /Alice is revoked/);
    await admit("Dave", /epoch 3/);
    assert.ok(await page.getByText("stays with the members of epoch 1").isVisible());
    assert.deepEqual(await voters(), ["Alice", "Bob", "Carol"]);
    await vote("Bob", "yes", /tag of ballot 2.* of epoch 1/);
    await page.fill("#question", "Meet at all?");
    assert.ok(await page.isHidden("#held"));
    assert.deepEqual(await voters(), ["Bob", "Carol", "Dave"]);
    await vote("Dave", "yes", /^Ballot 1 is counted.* of epoch 3/);
  });

  await context.test("a new group has no ballots, and a lone voter is warned", async () => {
    await found("Erin");
    await says("poll", /^$/);
    assert.deepEqual(await column(2), []);
    await vote("Erin", "yes", /^Ballot 1 is counted.* no crowd to hide in/);
  });
});

test("a phone shows each result, and every name as it was typed", async (context) => {
  const viewport = { width: 360, height: 740 };
  const { page, press, admit, found } = await visit(context, { viewport });
  const names = ["bell hooks", "👩‍👩‍👧 Ng", "🇳🇴", "W".repeat(24), "W".repeat(23), "שרה", "G", "H"];
  await found(names.slice(0, 7).join());
  await admit("H, I", /room for a million, but the picture for 8.* 1 fewer/);
  await admit("\u202eH", /with 8 .*room for a million, but the picture for 8/);
  assert.deepEqual(await page.locator("#tree .name").allTextContents(), names);
  assert.deepEqual((await page.locator("#tree .initial").allTextContents()).slice(0, 3), [
    "b",
    "👩‍👩‍👧",
    "🇳🇴",
  ]);

  const boxes = (selector) =>
    page
      .locator(selector)
      .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON()));
  let below = -Infinity;
  for (const { top, bottom, height, right } of await boxes("#tree .name")) {
    assert.ok(top >= below && height >= 14 && right <= viewport.width);
    below = bottom;
  }
  for (const [name, step, expected] of [
    ["Sign", "sign", /^Valid/],
    ["Trace the signer", "trace", /bell hooks signed/],
    ["Revoke the signer", "revoke", /^bell hooks is revoked/],
  ]) {
    await press(name, step, expected);
    for (const { top, bottom } of await boxes(`#${step} output, #tree ol`))
      assert.ok(top >= 0 && bottom <= viewport.height, step);
  }
  await page.fill("#question", "W".repeat(80));
  for (let cast = 0; cast < 8; cast++) await press("Vote no", "poll", /^Ballot/);
  for (const { top, bottom } of await boxes("#poll output, #box, #ballots tr:last-child"))
    assert.ok(top >= 0 && bottom <= viewport.height);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
});

for (const [file, answer, expected] of [
  ["fdgs_bg.wasm", (route) => route.abort(), /could not be downloaded/],
  ["fdgs_bg.wasm", (route) => route.fulfill({ body: "\0asm" }), /whole download/],
  ["fdgs.js", (route) => route.fulfill({ status: 404 }), /could not be downloaded/],
]) {
  test(`a bad ${file} is explained: ${expected.source}`, async (context) => {
    const prepare = (page) => page.context().route(`**/${file}`, answer);
    const { page, button, says } = await visit(context, { prepare });
    await says("found", expected);
    assert.ok(await button("Found the group").isDisabled());
    assert.ok(await page.getByRole("link", { name: "Reload" }).isVisible());
  });
}

test("a stalled download offers a way out", async (context) => {
  const prepare = (page) =>
    page.clock.install().then(() => page.context().route("**/*.wasm", () => {}));
  const { page, says } = await visit(context, { prepare });
  await page.clock.fastForward(60_000);
  assert.match(await page.textContent("#found output"), /taking long/);
  await page.context().unrouteAll();
  await page.getByRole("link", { name: "Reload" }).click();
  await says("found", /ready/);
});

test("a lack of memory is explained, and the group goes on", async (context) => {
  const within = await launch("--js-flags=--wasm-max-mem-pages=512");
  context.after(() => within.close());
  const { page, press, found } = await visit(context, { within });
  await found("Alice, Bob");
  await page.selectOption("#proof", "stern");
  await press("Sign", "sign", /not enough memory/);
  await page.selectOption("#proof", "slim");
  await press("Sign", "sign", /^Valid/);
});

test("an engine that traps is explained, and used no more", async (context) => {
  const trap = "steps.sign = () => { throw new WebAssembly.RuntimeError('unreachable') };";
  const body = readFileSync(new URL("../page/worker.js", import.meta.url)) + trap;
  const answer = (route) => route.fulfill({ contentType: "text/javascript", body });
  const prepare = (page) => page.context().route("**/worker.js", answer);
  const { button, press, found } = await visit(context, { prepare });
  await found("Alice, Bob");
  await press("Sign", "sign", /has stopped.* memory/);
  assert.ok(await button("Found the group").isDisabled());
});

test("the page is found without its slash, and with a query", async () => {
  for (const path of ["/", "/page", "/page/?from=chat"]) {
    const { ok, url } = await fetch(new URL(path, address));
    assert.ok(ok && url.startsWith(address.href), path);
  }
});
