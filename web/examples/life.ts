// The life of a group, with every role.

import init, { type FdgsError, Manager, MemberKey, TracerKey } from "fdgs";

await init();
const tracer = TracerKey.generate("lp-128", 20);
const manager = new Manager(tracer.public);
const alice = MemberKey.generate(manager.group);
manager.join(alice.public);
const epoch = manager.publish();
const roster = manager.roster(epoch.number);

const witness = roster.witness(alice.public);
const signature = alice.sign(witness, "hello", "slim");
epoch.verify("hello", signature);
const { opening } = tracer.trace(roster, "hello", signature);
const { index } = epoch.judge("hello", signature, opening);
console.log(`a signature of ${signature.length} bytes opens to member ${index}`);

manager.revoke(alice.public);
try {
  manager.update(epoch.number, manager.publish().number).refresh(witness);
} catch (error) {
  console.log((error as FdgsError).code, (error as FdgsError).message);
}
