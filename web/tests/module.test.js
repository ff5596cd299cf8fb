// The module is small, and gives the known answers of tests/vectors, byte for byte.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { brotliCompressSync } from "node:zlib";

import { turboshake128 } from "@noble/hashes/sha3-addons";
import { Manager, MemberKey, Scope, TracerKey, Verifier } from "fdgs";

const MESSAGE = "known answer";
const read = (name) =>
  JSON.parse(readFileSync(new URL(`../../tests/vectors/${name}.json`, import.meta.url)));

const hash = (file) => Buffer.from(turboshake128(file, { dkLen: 32 })).toString("hex");

/** The group of the known answers. Every byte of the generator's draw n is n, from 1. */
function found(context, { params, depth }) {
  let draws = 0;
  context.mock.method(crypto, "getRandomValues", (bytes) => bytes.fill(++draws));
  const tracer = TracerKey.generate(params, depth);
  const manager = new Manager(tracer.public);
  const [alice, bob] = [0, 1].map(() => MemberKey.generate(manager.group));
  manager.join(alice.public);
  manager.join(bob.public);
  return { tracer, manager, bob, epoch: manager.publish() };
}

function answers({ tracer, manager, bob, epoch }) {
  const roster = manager.roster(1);
  const witness = roster.witness(bob.public);
  const signature = bob.sign(witness, MESSAGE, "compact");
  const files = {
    "tracer.key": tracer.toBytes(),
    "tracer.pub": tracer.public.toBytes(),
    "group.pub": manager.group.toBytes(),
    "bob.key": bob.toBytes(),
    "bob.pub": Buffer.from(`${bob.public}\n`),
    "e1.epoch": epoch.toBytes(),
    "e1.roster": roster.toBytes(),
    "bob.witness": witness.toBytes(),
    "compact.sig": signature,
    "stern.sig": bob.sign(witness, MESSAGE, "stern"),
  };
  for (const proof of ["stern", "compact", "slim"]) {
    if (proof === "slim") files["slim.sig"] = bob.sign(witness, MESSAGE, proof);
    files[`${proof}.opening`] = tracer.trace(roster, MESSAGE, signature, proof).opening;
    files[`${proof}.denial`] = tracer.deny(roster, MESSAGE, signature, 0, proof);
  }
  return files;
}

test("it is at most 400 kB to download", () => {
  const module = readFileSync(new URL(import.meta.resolve("fdgs/fdgs_bg.wasm")));
  const { length } = brotliCompressSync(module);
  assert.ok(length <= 400_000, `${length} bytes with Brotli`);
});

for (const set of ["toy", "odd", "lp-toy", "lp-odd", "binomial"]) {
  test(`known answers of ${set}`, (context) => {
    const [known, slim] = [read(set), read(`slim/${set}`)];
    const files = answers(found(context, known));
    for (const [name, answer] of Object.entries({ ...known.files, ...slim.files })) {
      assert.equal(hash(files[name]), answer.turboshake128, name);
    }
  });
}

for (const set of ["lp-toy", "odd"]) {
  test(`known answers of ${set} in a scope`, (context) => {
    const { manager, bob, epoch } = found(context, read(set));
    const message = new Scope(manager.group, "known scope", 3).message(MESSAGE, 2);
    for (const proof of ["stern", "compact", "slim"]) {
      const file = bob.sign(manager.witness(1), message, proof);
      const { tag, id } = new Verifier([epoch]).verify(message, file);
      const answer = { bytes: file.length, turboshake128: hash(file), tag, id };
      assert.deepEqual(answer, read("v3")[`${set}/${proof}.sig`]);
    }
  });
}

test("the stored scoped signatures give their tag", (context) => {
  const { manager, epoch } = found(context, read("lp-toy"));
  const message = new Scope(manager.group, "known scope", 3).message(MESSAGE);
  for (const proof of ["stern", "compact", "slim"]) {
    const file = readFileSync(new URL(`../../tests/fixtures/v3/${proof}.sig`, import.meta.url));
    const { tag, id } = read("v3")[`lp-toy/${proof}.sig`];
    const verified = new Verifier([epoch]).verify(message, file);
    assert.deepEqual(verified, { valid: true, epoch: 1, proof, tag, id });
  }
});
