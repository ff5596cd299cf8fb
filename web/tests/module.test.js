// The module is small, and gives the known answers of tests/vectors/main.rs, byte for byte.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { brotliCompressSync } from "node:zlib";

import { turboshake128 } from "@noble/hashes/sha3-addons";
import { Manager, MemberKey, TracerKey } from "fdgs";

const MESSAGE = "known answer";
const read = (name) =>
  JSON.parse(readFileSync(new URL(`../../tests/vectors/${name}.json`, import.meta.url)));

function answers({ params, depth }) {
  const tracer = TracerKey.generate(params, depth);
  const manager = new Manager(tracer.public);
  const [alice, bob] = [0, 1].map(() => MemberKey.generate(manager.group));
  manager.join(alice.public);
  manager.join(bob.public);
  const epoch = manager.publish();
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

for (const set of ["toy", "odd", "lp-toy", "lp-odd"]) {
  test(`known answers of ${set}`, (context) => {
    // Every byte of draw n is n, from 1.
    let draws = 0;
    context.mock.method(crypto, "getRandomValues", (bytes) => bytes.fill(++draws));
    const [known, slim] = [read(set), read(`slim/${set}`)];
    const files = answers(known);
    for (const [name, answer] of Object.entries({ ...known.files, ...slim.files })) {
      const hash = Buffer.from(turboshake128(files[name], { dkLen: 32 })).toString("hex");
      assert.equal(hash, answer.turboshake128, name);
    }
  });
}
