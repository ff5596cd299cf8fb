// The package under Node. `fdgs` is this folder's own, or the one installed beside a copy of this file.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

import init, * as fdgs from "fdgs";

import { PROOFS, fails, found } from "./group.js";

const { memory } = await init();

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
  const newcomer = { index: 2, key: carol.public };
  assert.deepEqual([update.members(), update.revoked()], [[newcomer], [1]]);
  assert.deepEqual(roster.members(), [witness.member, newcomer]);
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
  for (const index of [
    -1,
    0.5,
    2 ** 32,
    NaN,
    undefined,
    null,
    {},
    false,
    [0],
    Buffer.of(0),
    new Date(0),
  ]) {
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

test("a string or a buffer is no list of files", () => {
  const { manager, epoch } = found();
  const file = epoch.toBytes();
  for (const files of [file, fdgs.armor(file), new Set([file]), undefined, 1]) {
    fails("BadArgument", /array of files/, () => fdgs.EpochWindow.read(manager.group, files));
  }
});

/** A view whose buffer has been transferred. */
function detached() {
  const bytes = new Uint8Array(4);
  structuredClone(bytes, { transfer: [bytes.buffer] });
  return bytes;
}

test("bytes that are gone are refused, and not taken for the empty message", () => {
  const { manager, alice, witness } = found();
  const shrunk = new Uint8Array(new ArrayBuffer(8, { maxByteLength: 8 }), 4, 4);
  shrunk.buffer.resize(2);
  for (const bytes of [detached(), detached().buffer, shrunk]) {
    fails("BadArgument", /detached/, () => alice.sign(witness, bytes, "slim"));
    fails("BadArgument", /detached/, () => manager.join(bytes));
    fails("BadArgument", /detached/, () => fdgs.EpochWindow.read(manager.group, [bytes]));
    fails("BadArgument", /detached/, () => fdgs.armor(bytes));
  }
  assert.equal(manager.revoke(1), 1);
});

test("an object that is freed, or of another class, is refused", () => {
  const { tracer, manager, alice, epoch, witness } = found();
  const tracerPublic = tracer.public;
  for (const object of [witness, epoch, tracerPublic, witness]) object.free();
  witness[Symbol.dispose]();
  fails("BadArgument", /Witness has been freed/, () => alice.sign(witness, "", "slim"));
  fails("BadArgument", /Epoch has been freed/, () => epoch.number);
  fails("BadArgument", /Epoch has been freed/, () => epoch.verify("", ""));
  fails("BadArgument", /TracerPublicKey has been freed/, () => new fdgs.Manager(tracerPublic));
  fails("BadArgument", /instance of Witness/, () => alice.sign(manager, ""));
  fails("BadArgument", /instance of Manager/, () => manager.publish.call(alice));
  assert.equal(manager.constructor, fdgs.Manager);
});

test("no argument makes any call throw through the module", () => {
  const { tracer, manager, alice, epoch, roster, witness } = found();
  const [group, update] = [manager.group, manager.update(1, 1)];
  const window = fdgs.EpochWindow.read(group, [epoch.toBytes()]);
  const scope = new fdgs.Scope(group, "poll");
  const objects = [
    scope,
    scope.message(""),
    new fdgs.Verifier([epoch]),
    tracer,
    tracer.public,
    manager,
    group,
    alice,
    epoch,
    window,
    roster,
    update,
    witness,
  ];
  const freed = manager.witness(0);
  freed.free();
  const lookalikes = [new Uint8Array(1), new Date()].flatMap((it) => [
    new Proxy(it, {}),
    Object.create(Object.getPrototypeOf(it)),
  ]);
  const odd = [
    detached(),
    [detached()],
    freed,
    [[freed, freed]],
    Symbol(),
    1n,
    () => {},
    ...lookalikes,
  ];
  for (const owner of [...objects, ...objects.map((it) => it.constructor)]) {
    const home = typeof owner === "function" ? owner : Object.getPrototypeOf(owner);
    for (const name of Object.getOwnPropertyNames(home)) {
      if (/^(__|constructor)/.test(name) || typeof owner[name] !== "function") continue;
      if (owner[name].length === 0) continue;
      for (const value of odd) {
        for (const first of [value, ...objects]) {
          const call = () => owner[name](first, value, value, value, value);
          if (first === value || owner[name].length > 1) assert.throws(call, { name: "FdgsError" });
        }
      }
    }
  }
  epoch.verify("", alice.sign(witness, "", "slim"));
});

test("after thousands of refusals, a key signs, and free wipes it", () => {
  const { alice, epoch, witness } = found();
  const gone = detached();
  for (let turn = 0; turn < 5000; turn++) assert.throws(() => alice.sign(witness, gone));
  const file = alice.toBytes();
  const secret = file.subarray(file.length / 2 - 8, file.length / 2 + 8);
  epoch.verify("", alice.sign(witness, "", "slim"));
  assert.ok(Buffer.from(memory.buffer).includes(secret));
  alice.free();
  assert.ok(!Buffer.from(memory.buffer).includes(secret));
});

test("any view is bytes, and bytes, lists and dates may be of another realm", () => {
  const { manager, alice, witness, epoch } = found();
  const signature = alice.sign(witness, "abcd", "slim");
  const views = `const bytes = Uint8Array.of(0, 0, 97, 98, 99, 100, 0, 0);
    const shared = new Uint8Array(new SharedArrayBuffer(4));
    shared.set(bytes.subarray(2, 6));
    [bytes.subarray(2, 6), bytes.buffer.slice(2, 6), shared.buffer,
      new DataView(bytes.buffer, 2, 4), new Uint16Array(bytes.buffer, 2, 2)]`;
  for (const message of runInNewContext(views)) epoch.verify(message, signature);

  const issued = runInNewContext("new Date(5000)");
  const dated = manager.publish(60, issued);
  assert.deepEqual(dated.issued, new Date(5000));
  const files = runInNewContext("[Uint8Array.from(file)]", { file: epoch.toBytes() });
  assert.equal(fdgs.EpochWindow.read(manager.group, files).verify("abcd", signature, issued), 1);
});

test("armor on one line is read from a string", () => {
  const { manager, alice, epoch, witness } = found();
  const line = (file) => fdgs.armor(file).replaceAll("\n", " ");
  assert.equal(epoch.verify("", line(alice.sign(witness, "", "slim"))), "slim");
  assert.equal(manager.revoke(line(alice.public)), 0);
});

test("no key is sealed under text that UTF-8 cannot hold", () => {
  fails("BadArgument", /surrogate/, () => found().alice.toBytes("sesame\ud800"));
});

test("a passphrase opens a key however its accents are spelt", () => {
  const { manager, alice } = found();
  const read = (file, passphrase) => fdgs.MemberKey.read(manager.group, file, passphrase).public;
  assert.equal(read(alice.toBytes("\u00e9"), "e\u0301"), alice.public);
  const file = alice.toBytes("e\u0301");
  assert.equal(read(file, Buffer.from("\u00e9")), alice.public);
  fails("Passphrase", /wrong/, () => read(file, "e"));
});

test("a witness tells whether its member is alone", () => {
  const { manager, witness } = found();
  manager.revoke(1);
  manager.publish();
  assert.deepEqual([witness.isAlone, manager.witness(0).isAlone], [false, true]);
});

test("a file that does not fit in memory is refused, and harms nothing", () => {
  const program = `import { Manager, MemberKey, TracerKey } from ${JSON.stringify(import.meta.resolve("fdgs"))};
    const manager = new Manager(TracerKey.generate("lp-128", 20).public);
    const key = MemberKey.generate(manager.group);
    manager.join(key.public);
    const [epoch, witness] = [manager.publish(), manager.witness(0)];
    for (const [message, proof] of [[new Uint8Array(2 ** 25)], ["x".repeat(2 ** 25)], ["", "stern"], ["", "slim"]]) {
      try { console.log(epoch.verify(message, key.sign(witness, message, proof))) }
      catch (error) { console.log(error.code) }
    }`;
  const flags = ["--wasm-max-mem-pages=320", "--input-type=module", "--eval", program];
  assert.equal(`${execFileSync(process.execPath, flags)}`, `${"OutOfMemory\n".repeat(3)}slim\n`);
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
  const key = "--key bob.key --passphrase-file passphrase --witness bob.witness";

  for (const proof of PROOFS) {
    const [ours, theirs] = [`--signature ${proof}.a`, `--signature ${proof}.b`];
    const signature = alice.sign(roster.witness(0), "hello", proof);
    write(`${proof}.a`, signature);
    run(`trace ${G} --key tracer.key --roster e1.roster ${ours} --out opening message`);
    assert.equal(roster.epoch.judge("hello", signature, read("opening")).key, alice.public);

    run(`sign ${G} ${key} --proof ${proof} --out ${proof}.b message`);
    write("denial", fdgs.armor(tracer.deny(roster, "hello", read(`${proof}.b`), 0)));
    run(`judge-denial ${G} --epoch e1.epoch ${theirs} --denial denial --member alice.pub message`);
  }

  const post = new fdgs.Scope(group, "posts.example/é", 5).message("hello", 3);
  const scope = "--scope posts.example/é --quota 5";
  run(`sign ${G} ${key} ${scope} --use 3 --out post.b message`);
  write("post.a", bob.sign(roster.witness(1), post));
  const tags = ["post.a", "post.b"].map((file) => {
    const { tag, id } = new fdgs.Verifier([roster.epoch]).verify(post, read(file));
    const verify = `verify ${G} --epoch e1.epoch ${scope} --signature ${file} --json message`;
    const theirs = JSON.parse(run(verify));
    assert.deepEqual([theirs.tag, theirs.id], [tag, id]);
    return tag;
  });
  assert.equal(tags[0], tags[1]);
});
