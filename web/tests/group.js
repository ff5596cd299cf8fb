// What the tests of the package share.

import assert from "node:assert/strict";

import * as fdgs from "fdgs";

export const PROOFS = ["stern", "compact", "slim"];

/** A group of Alice and Bob in its first epoch, with Alice's witness. */
export function found() {
  const tracer = fdgs.TracerKey.generate("lp-toy", 4);
  const manager = new fdgs.Manager(tracer.public);
  const [alice, bob] = [0, 1].map(() => fdgs.MemberKey.generate(manager.group));
  assert.deepEqual([manager.join(alice.public), manager.join(bob.public)], [0, 1]);
  const epoch = manager.publish();
  const roster = manager.roster(epoch.number);
  return { tracer, manager, alice, bob, epoch, roster, witness: roster.witness(alice.public) };
}

export const fails = (code, message, work) =>
  assert.throws(work, { name: "FdgsError", code, message });
