// The package under Node. `fdgs` is this folder's own, or the one installed beside a copy of this file.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";

import init, * as fdgs from "fdgs";

await init();
const PROOFS = ["stern", "compact", "slim"];

function found() {
  const tracer = fdgs.TracerKey.generate("lp-toy", 4);
  const manager = new fdgs.Manager(tracer.public);
  const [alice, bob] = [0, 1].map(() => fdgs.MemberKey.generate(manager.group));
  assert.deepEqual([manager.join(alice.public), manager.join(bob.public)], [0, 1]);
  const epoch = manager.publish();
  const roster = manager.roster(epoch.number);
  return { tracer, manager, alice, bob, epoch, roster, witness: roster.witness(alice.public) };
}

const fails = (code, message, work) => assert.throws(work, { name: "FdgsError", code, message });

test("the vector kernels are in use", () => assert.equal(fdgs.backend(), "simd128"));

for (const proof of PROOFS) {
  test(`sign, trace and deny with ${proof}`, () => {
    const { tracer, alice, bob, epoch, roster, witness } = found();
    const signature = alice.sign(witness, "héllo", proof);
    assert.equal(epoch.verify(new TextEncoder().encode("héllo"), signature.buffer), proof);
    fails("Invalid", /not valid/, () => epoch.verify("hello", signature));

    const { member, opening } = tracer.trace(roster, "héllo", signature);
    assert.deepEqual(member, { index: 0, key: alice.public });
    assert.deepEqual(epoch.judge("héllo", signature, opening), member);
    const denial = tracer.deny(roster, "héllo", signature, bob.public);
    for (const judge of [epoch, roster]) {
      assert.equal(judge.judgeDenial("héllo", signature, denial, 1).key, bob.public);
      fails("Invalid", /another member/, () => judge.judgeDenial("héllo", signature, denial, 0));
    }
    fails("IsSigner", /no denial/, () => tracer.deny(roster, "héllo", signature, 0));
  });
}

test("an update gives what the roster gives", () => {
  const { manager, roster: first, witness } = found();
  const carol = fdgs.MemberKey.generate(manager.group);
  manager.join(carol.public);
  manager.revoke(1);
  const roster = manager.roster(manager.publish().number);
  const update = fdgs.Update.read(manager.group, fdgs.armor(manager.update(1, 2).toBytes()));
  assert.deepEqual(update.refresh(witness).toBytes(), roster.witness(0).toBytes());
  assert.deepEqual(update.witness(carol.public).toBytes(), roster.witness(2).toBytes());
  assert.deepEqual(update.roster(first).toBytes(), roster.toBytes());
  fails("NotAMember", /revoked/, () => update.refresh(first.witness(1)));
  fails("Stale", /gap/, () => manager.update(2, 2).refresh(witness));
});

test("a dated epoch expires, alone or in a window", () => {
  const { manager, alice, epoch: first } = found();
  const hours = (count) => new Date(Date.now() + count * 3_600_000);
  manager.publish(3600, hours(-2));
  fails("Stale", /expired/, () => alice.sign(manager.witness(0), "hello", "slim"));

  const epoch = manager.publish(3600);
  assert.equal(epoch.expires - epoch.issued, 3_600_000);
  assert.equal(first.expires, undefined);
  const signature = alice.sign(manager.witness(0), "hello", "slim");
  const window = fdgs.EpochWindow.read(manager.group, [first.toBytes(), epoch.toBytes()]);
  assert.equal(window.verify("hello", signature), 3);
  for (const verifier of [epoch, window]) {
    fails("Invalid", /expired/, () => verifier.verify("hello", signature, hours(2)));
  }
});

test("bad arguments are refused, and harm nothing", () => {
  const { manager, alice, epoch, witness } = found();
  for (const index of [-1, 0.5, 2 ** 32, NaN, undefined, null, {}]) {
    fails("BadArgument", /whole number/, () => manager.revoke(index));
  }
  fails("BadArgument", /Uint8Array/, () => alice.sign(witness, 7));
  fails("BadArgument", /slim/, () => alice.sign(witness, "", "tiny"));
  fails("BadArgument", /Date/, () => epoch.verify("", "", new Date(NaN)));
  fails("BadArgument", /Date/, () => epoch.verify("", "", "today"));
  fails("BadArgument", /lp-128/, () => fdgs.TracerKey.generate("lp-127"));
  fails("BadArgument", /depth/, () => fdgs.TracerKey.generate("toy", 33));
  fails("BadInput", /found an epoch/, () => fdgs.Witness.read(manager.group, epoch.toBytes()));
  fails("Refused", /nothing to publish/, () => manager.publish());
  assert.match(manager.group.warning, /toy/);
});

test("files pass both ways between here and the command", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "fdgs-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const program = resolve(process.env.FDGS ?? assert.fail("set FDGS to the command's path"));
  const run = (line) => execFileSync(program, line.split(" "), { cwd: folder, stdio: "pipe" });
  const read = (name) => readFileSync(join(folder, name));
  const write = (name, bytes) => writeFileSync(join(folder, name), bytes, { mode: 0o600 });
  const G = "--group club/group.pub";

  const tracer = fdgs.TracerKey.generate("lp-toy", 3);
  write("tracer.pub", tracer.public.toBytes());
  write("tracer.key", tracer.toBytes());
  write("message", "hello");
  write("passphrase", "sesame\n");
  run("group init club --tracer tracer.pub");
  run(`member keygen ${G} --out alice --passphrase-file passphrase`);
  const group = fdgs.GroupKey.read(read("club/group.pub"));
  fails("Passphrase", /sealed/, () => fdgs.MemberKey.read(group, read("alice.key")));
  const alice = fdgs.MemberKey.read(group, read("alice.key"), "sesame");
  const bob = fdgs.MemberKey.generate(group);
  write("bob.key", bob.toBytes("sesame"));
  write("bob.pub", bob.public);
  run("group join club alice.pub bob.pub");
  run("group publish club --valid-for 1h");
  run("group export club --armor --out e1");
  const roster = fdgs.Roster.read(group, read("e1.roster"));
  write("bob.witness", roster.witness(1).toBytes());

  for (const proof of PROOFS) {
    const [ours, theirs] = [`--signature ${proof}.a`, `--signature ${proof}.b`];
    const signature = alice.sign(roster.witness(0), "hello", proof);
    write(`${proof}.a`, signature);
    run(`trace ${G} --key tracer.key --roster e1.roster ${ours} --out opening message`);
    assert.equal(roster.epoch.judge("hello", signature, read("opening")).key, alice.public);

    const key = "--key bob.key --passphrase-file passphrase --witness bob.witness";
    run(`sign ${G} ${key} --proof ${proof} --out ${proof}.b message`);
    write("denial", fdgs.armor(tracer.deny(roster, "hello", read(`${proof}.b`), 0)));
    run(`judge-denial ${G} --epoch e1.epoch ${theirs} --denial denial --member alice.pub message`);
  }
});
