// Scopes and the verifier, as a service uses them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { runInNewContext } from "node:vm";

import { EpochWindow, Scope, Verifier, armor } from "fdgs";

import { PROOFS, fails, found } from "./group.js";

const refuses = (code, work) =>
  assert.throws(work, (error) => {
    assert.equal(error.code, "Invalid");
    assert.deepEqual(error.refusal, { valid: false, code, reason: error.message });
    return true;
  });

const hours = (count) => new Date(Date.now() + count * 3_600_000);

test("a tag depends on member, scope, quota and use, and on nothing else", () => {
  const { manager, alice, bob, epoch, witness } = found();
  const verifier = new Verifier([epoch, manager.publish(3600)]);
  const tag = ({ key = alice, name = "posts", quota = 3, use = 1, text = "", ...rest }) => {
    const scope = new Scope(manager.group, name, quota);
    const path = rest.witness ?? manager.witness(key.public);
    const signature = key.sign(path, scope.message(text, use), rest.proof);
    return verifier.verify(scope.message(text), signature).tag;
  };
  const tags = (changes) => new Set([{}, ...changes].map(tag));
  assert.match(tag({}), /^[0-9a-f]{64}$/);
  assert.equal(tags([{ key: bob }, { name: "polls" }, { quota: 4 }, { use: 3 }]).size, 5);
  const proofs = PROOFS.map((proof) => ({ proof }));
  assert.equal(
    tags([{ text: "hi" }, { witness }, { name: Buffer.from("posts") }, ...proofs]).size,
    1,
  );
});

test("a scope makes slim the default, and an id names one signature", () => {
  const { manager, alice, epoch, witness } = found();
  const [verifier, vote] = [new Verifier([epoch]), new Scope(manager.group, "poll").message("yes")];
  const signature = alice.sign(witness, vote);
  const { id, tag, ...rest } = verifier.verify(vote, signature);
  assert.deepEqual(rest, { valid: true, epoch: 1, proof: "slim" });
  assert.equal(verifier.verify(vote, armor(signature)).id, id);
  const second = verifier.verify(vote, alice.sign(witness, vote));
  assert.ok(second.tag === tag && second.id !== id);
  const bare = verifier.verify("yes", alice.sign(witness, "yes"));
  assert.deepEqual([bare.proof, bare.tag], ["stern", undefined]);
});

test("whatever takes a message takes one in a scope, and in no other", () => {
  const { tracer, manager, alice, epoch, roster, witness } = found();
  const [vote, other] = ["poll", "other"].map((name) =>
    new Scope(manager.group, name).message("no"),
  );
  const [verifier, signature] = [new Verifier([epoch]), alice.sign(witness, vote)];
  const { opening } = tracer.trace(roster, vote, signature);
  const denial = tracer.deny(roster, vote, signature, 1);
  for (const call of [
    (message) => epoch.verify(message, signature),
    (message) => EpochWindow.read(manager.group, [epoch.toBytes()]).verify(message, signature),
    (message) => verifier.verify(message, signature),
    (message) => tracer.trace(roster, message, signature),
    (message) => tracer.deny(roster, message, signature, 1),
    (message) => verifier.trace(tracer, roster, message, signature),
    (message) => verifier.deny(tracer, roster, message, signature, 1),
    ...[epoch, verifier].map((it) => (message) => it.judge(message, signature, opening)),
    ...[epoch, roster, verifier].map(
      (it) => (message) => it.judgeDenial(message, signature, denial, 1),
    ),
  ]) {
    call(vote);
    for (const message of [other, "no"]) refuses("wrong-scope", () => call(message));
  }
});

test("a refusal has its code, thrown or among many", () => {
  const { manager, alice, epoch: first, witness } = found();
  const sign = (proof = "slim") => alice.sign(manager.witness(0), "", proof);
  const undated = sign();
  manager.publish(3600);
  const stale = sign();
  const verifier = new Verifier([first, manager.publish(3600)], { accept: ["slim"], dated: true });
  const [good, compact] = [sign(), sign("compact")];
  manager.publish(3600);
  const strangers = found();
  const cases = Object.entries({
    forged: ["edited", good],
    malformed: ["", good.subarray(0, 10)],
    "undated-epoch": ["", undated],
    "stale-epoch": ["", stale],
    "future-epoch": ["", sign()],
    "proof-not-accepted": ["", compact],
    "wrong-group": ["", strangers.alice.sign(strangers.witness, "", "slim")],
    "wrong-scope": [
      "",
      alice.sign(manager.roster(3).witness(0), new Scope(manager.group, "a").message("")),
    ],
  });
  for (const [code, pair] of cases) refuses(code, () => verifier.verify(...pair));
  refuses("expired", () => verifier.verify("", good, hours(2)));
  refuses("not-yet-valid", () => verifier.verify("", good, hours(-2)));

  const verdicts = verifier.verifyMany([...cases.map(([, pair]) => pair), ["", good]]);
  assert.deepEqual(verdicts.pop(), verifier.verify("", good));
  assert.deepEqual(
    verdicts.map(({ valid, code }) => valid || code),
    cases.map(([code]) => code),
  );
  assert.equal(verifier.verifyMany([["", good]], hours(2))[0].code, "expired");
  assert.deepEqual(verifier.verifyMany([]), []);
  assert.throws(
    () => alice.sign(witness, 7),
    (error) => !("refusal" in error),
  );
});

test("a dispute names both proof systems, and holds both to the policy", () => {
  const { tracer, manager, alice, bob, epoch, roster, witness } = found();
  const post = new Scope(manager.group, "posts", 2).message("hello", 2);
  const [lax, strict] = [{}, { accept: ["slim"] }].map((policy) => new Verifier([epoch], policy));
  const signature = alice.sign(witness, post);
  const facts = { proof: "compact", signature: lax.verify(post, signature) };

  const { opening, ...traced } = lax.trace(tracer, roster, post, signature, "compact");
  assert.deepEqual(traced, { member: { index: 0, key: alice.public }, ...facts });
  assert.deepEqual(lax.judge(post, signature, opening), traced);
  const { denial, ...denied } = lax.deny(tracer, roster, post, signature, bob.public, "compact");
  assert.deepEqual(denied, { member: { index: 1, key: bob.public }, ...facts });
  assert.deepEqual(lax.judgeDenial(post, signature, denial, 1), denied);
  refuses("wrong-member", () => lax.judgeDenial(post, signature, denial, 0));
  fails("IsSigner", /no denial/, () => lax.deny(tracer, roster, post, signature, 0));

  assert.equal(strict.trace(tracer, roster, post, signature).proof, "slim");
  const compact = alice.sign(witness, post, "compact");
  refuses("proof-not-accepted", () => strict.trace(tracer, roster, post, compact, "slim"));
  refuses("proof-not-accepted", () => strict.judge(post, signature, opening));
  refuses("proof-not-accepted", () => strict.judgeDenial(post, signature, denial, 1));
  fails("BadArgument", /not accepted/, () =>
    strict.deny(tracer, roster, post, signature, 1, "stern"),
  );
});

test("the greatest length follows the policy and the quota", () => {
  const { manager, alice, epoch, witness } = found();
  const scope = new Scope(manager.group, "posts", 20);
  const slim = new Verifier([epoch], { accept: ["slim"] });
  const { length } = alice.sign(witness, scope.message("", 20));
  assert.ok(length <= slim.maxSignatureLen(scope) && slim.maxSignatureLen(scope) < 2 * length);
  assert.ok(slim.maxSignatureLen(null) < slim.maxSignatureLen(scope));
  assert.ok(10 * slim.maxSignatureLen() < new Verifier([epoch]).maxSignatureLen());
  for (const odd of ["posts", 20, epoch, scope.message("")])
    fails("BadArgument", /instance of Scope/, () => slim.maxSignatureLen(odd));
});

test("an odd name, quota or use is refused", () => {
  const { manager, alice, epoch, witness } = found();
  const [group, scope] = [manager.group, new Scope(manager.group, "😀", 3)];
  assert.deepEqual([scope.name, scope.quota], [new TextEncoder().encode("😀"), 3]);
  assert.equal(new Scope(group, "poll", null).quota, 1);
  for (const odd of [NaN, Infinity, 1.5, -1, "3", 3n, true, [3], { quota: 3 }, 2 ** 32 + 1]) {
    fails("BadArgument", /whole number/, () => new Scope(group, "poll", odd));
    fails("BadArgument", /whole number/, () => scope.message("", odd));
  }
  for (const quota of [0, 257])
    fails("BadArgument", /1 to 256/, () => new Scope(group, "a", quota));
  const sign = (use) => () => alice.sign(witness, scope.message("", use));
  for (const use of [0, 4]) fails("BadArgument", /1 to the quota/, sign(use));
  for (const use of [null, undefined]) fails("BadArgument", /use must be chosen/, sign(use));

  for (const name of ["poll\ud83d", "\ude00poll"])
    fails("BadArgument", /name has a lone surrogate/, () => new Scope(group, name));
  for (const name of ["", "é".repeat(2049), "\ud83d".repeat(2 ** 21)])
    fails("BadArgument", /1 to 4096 bytes/, () => new Scope(group, name));
  for (const odd of [
    7,
    null,
    undefined,
    new URL("https://polls.example"),
    scope,
    scope.message(""),
  ]) {
    fails("BadArgument", /Uint8Array/, () => new Scope(group, odd));
    fails("BadArgument", /Uint8Array/, () => scope.message(odd));
  }
  for (const odd of [scope, epoch, { scope, message: "" }])
    fails("BadArgument", /ScopedMessage/, () => alice.sign(witness, odd));
  const foreign = new Scope(found().manager.group, "poll").message("");
  fails("BadArgument", /belongs to group/, () => alice.sign(witness, foreign));
});

test("a policy that would be misread is refused", () => {
  const { epoch } = found();
  class Settings {
    get dated() {
      return true;
    }
  }
  for (const [expected, ...policies] of [
    [/object literal/, "slim", ["slim"], true, new Map([["dated", true]]), new Settings()],
    [/object literal/, Object.create({ dated: true }), Promise.resolve({ dated: true })],
    [/not accepts/, { accepts: ["slim"] }],
    [/array of proof/, { accept: "slim" }, { accept: new Set(["slim"]) }],
    [/at least one/, { accept: [] }],
    [
      /slim/,
      { accept: ["Slim"] },
      { accept: [null] },
      { accept: Array(1) },
      { accept: [["slim"]] },
    ],
    [/boolean/, { dated: "false" }, { dated: 1 }, { dated: NaN }],
  ]) {
    for (const policy of policies)
      fails("BadArgument", expected, () => new Verifier([epoch], policy));
  }
});

test("odd epochs and pairs are refused", () => {
  const { manager, epoch } = found();
  for (const epochs of [epoch, null, new Set([epoch])])
    fails("BadArgument", /array of epochs/, () => new Verifier(epochs));
  for (const odd of [epoch.toBytes(), null, 1, manager, new Scope(manager.group, "poll")])
    fails("BadArgument", /instance of Epoch/, () => new Verifier([epoch, odd]));
  fails("BadArgument", /no epoch/, () => new Verifier([]));
  fails("BadInput", /group/, () => new Verifier([epoch, found().epoch]));

  const verifier = new Verifier([epoch]);
  fails("BadArgument", /array of pairs/, () => verifier.verifyMany(new Map([["", ""]])));
  for (const pair of ["ab", null, [""], ["", "", ""], { message: "", signature: "" }])
    fails("BadArgument", /a pair/, () => verifier.verifyMany([pair]));
  fails("BadArgument", /Uint8Array/, () => verifier.verifyMany([["", null]]));
});

test("a policy, a name and pairs may be of another realm", () => {
  const { manager, alice, epoch, witness } = found();
  const vote = new Scope(manager.group, runInNewContext("Uint8Array.of(97)")).message("");
  const signature = alice.sign(witness, new Scope(manager.group, "a").message(""));
  const pairs = runInNewContext("[[vote, Uint8Array.from(signature)]]", { vote, signature });
  for (const [policy, verdict] of [
    ["null", true],
    ["({ accept: undefined, dated: null })", true],
    ["({ accept: ['stern'] })", "proof-not-accepted"],
    ["({ __proto__: null, dated: true })", "undated-epoch"],
  ]) {
    const verifier = new Verifier(runInNewContext("[epoch]", { epoch }), runInNewContext(policy));
    const [{ valid, code }] = verifier.verifyMany(pairs);
    assert.equal(valid || code, verdict);
  }
});

test("objects outlive what they were made from, and are refused once freed", () => {
  const { manager, alice, epoch, witness } = found();
  const scope = new Scope(manager.group, "posts", 2);
  const [verifier, post] = [new Verifier([epoch]), scope.message("", 1)];
  assert.deepEqual([epoch.number, verifier.maxSignatureLen(scope) > 0, scope.quota], [1, true, 2]);
  assert.match(inspect(post), /^ScopedMessage { __wbg_ptr: \d+ }$/);
  for (const object of [epoch, scope]) object.free();
  const signature = alice.sign(witness, post);
  assert.equal(verifier.verify(post, signature).epoch, 1);

  post.free();
  fails("BadArgument", /Epoch has been freed/, () => new Verifier([epoch]));
  fails("BadArgument", /Scope has been freed/, () => verifier.maxSignatureLen(scope));
  fails("BadArgument", /Scope has been freed/, () => scope.message(""));
  fails("BadArgument", /ScopedMessage has been freed/, () => alice.sign(witness, post));
  fails("BadArgument", /ScopedMessage has been freed/, () =>
    verifier.verifyMany([[post, signature]]),
  );
  verifier.free();
  fails("BadArgument", /Verifier has been freed/, () => verifier.verify("", signature));
});
