// A poll that counts each member once, and learns no name.

import init, { type FdgsError, Manager, MemberKey, Scope, TracerKey, Verifier } from "fdgs";

await init();
const tracer = TracerKey.generate("lp-128", 20);
const manager = new Manager(tracer.public);
const [alice, bob] = [0, 1].map(() => MemberKey.generate(manager.group));
for (const key of [alice, bob]) manager.join(key.public);

const verifier = new Verifier([manager.publish(3600)], { accept: ["slim"], dated: true });
const poll = new Scope(manager.group, "polls.example/7");
/** The id of the ballot that was counted, by its tag. */
const counted = new Map<string | undefined, string>();

function receive(answer: string, ballot: Uint8Array): string {
  if (ballot.length > verifier.maxSignatureLen(poll)) return "too long";
  try {
    const { tag, id } = verifier.verify(poll.message(answer), ballot);
    if (counted.has(tag)) return counted.get(tag) === id ? "a replay" : "a second vote";
    counted.set(tag, id);
    return "counted";
  } catch (error) {
    const { refusal } = error as FdgsError;
    if (!refusal) throw error;
    return refusal.code;
  }
}

const vote = (key: MemberKey, answer: string) =>
  key.sign(manager.witness(key.public), poll.message(answer));

const ballot = vote(alice, "yes");
console.log(receive("yes", ballot)); // counted
console.log(receive("yes", ballot)); // a replay
console.log(receive("no", ballot)); // forged
console.log(receive("no", vote(alice, "no"))); // a second vote
console.log(receive("no", vote(bob, "no"))); // counted
