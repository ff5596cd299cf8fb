// Every role of the scheme, off the main thread. The page asks for one of `steps` at a time.

import init, { Manager, MemberKey, Scope, TracerKey, Verifier, backend } from "../dist/fdgs.js";

/** @import { Epoch, Proof, Witness } from "../dist/fdgs.js" */
/** @typedef {{ step: string, by: string, milliseconds: number, bytes?: number }} Cost */
/** @typedef {typeof steps} Steps */

/** @type {TracerKey} */ let tracer;
/** @type {Manager} */ let manager;
/** @type {Epoch} */ let latest;
/** @type {MemberKey[]} */ let keys;
/** @type {{ witness: Witness, message: string, signature: Uint8Array }} */ let signed;
/** @type {Cost[]} */ let costs = [];

/**
 * Does `work`, and notes its time and the size of the `file` that it made.
 * @template T
 * @param {string} step
 * @param {string} by
 * @param {() => T} work
 * @param {(result: T) => Uint8Array} [file]
 */
function timed(step, by, work, file) {
  const start = performance.now();
  const result = work();
  costs.push({ step, by, milliseconds: performance.now() - start, bytes: file?.(result).length });
  return result;
}

function publish() {
  latest = timed(
    "Publish an epoch",
    "manager",
    () => manager.publish(),
    (it) => it.toBytes(),
  );
  return { number: latest.number, root: latest.root };
}

/** A browser first compiles the module in haste, and then again, well, what it has seen run. */
function warmUp() {
  const scratch = new Manager(TracerKey.generate("lp-128", 2).public);
  const key = MemberKey.generate(scratch.group);
  const [index, epoch] = [scratch.join(key.public), scratch.publish()];
  for (let turn = 0; turn < 4; turn++)
    epoch.verify("", key.sign(scratch.witness(index), "", "slim"));
}

const steps = {
  async start() {
    try {
      await init();
      warmUp();
    } catch (error) {
      // A failed fetch is a TypeError, and wasm-bindgen makes a plain Error of a bad status.
      const { name } = /** @type {Error} */ (error);
      throw { code: ["TypeError", "Error"].includes(name) ? "Download" : "Start" };
    }
    return backend();
  },

  /** @param {string} set */
  found(set) {
    keys = [];
    const found = () => {
      tracer = TracerKey.generate(set, 20);
      manager = new Manager(tracer.public);
      manager.group.prepare();
      return manager.group;
    };
    return timed("Found the group", "tracer, manager", found, (it) => it.toBytes()).id;
  },

  /** @param {number} count */
  admit(count) {
    timed(`Make and admit ${count === 1 ? "a key" : `${count} keys`}`, "members", () => {
      for (let made = 0; made < count; made++) {
        const key = MemberKey.generate(manager.group);
        keys[manager.join(key.public)] = key;
      }
    });
    return publish();
  },

  /** @param {number} index @param {string} message @param {Proof} proof */
  sign(index, message, proof) {
    const witness = manager.witness(index);
    const sign = () => keys[index].sign(witness, message, proof);
    signed = { witness, message, signature: timed("Sign", "a member", sign, (it) => it) };
    return { epoch: witness.epoch.number, start: signed.signature.slice(0, 1024) };
  },

  /** Verifies in the signature's own epoch. @param {string} message */
  verify(message) {
    const { epoch } = signed.witness;
    timed("Verify", "anyone", () => epoch.verify(message, signed.signature));
  },

  trace() {
    const { witness, message, signature } = signed;
    const roster = manager.roster(witness.epoch.number);
    const trace = () => tracer.trace(roster, message, signature);
    const { opening } = timed("Trace", "tracer", trace, (it) => it.opening);
    const judge = () => roster.epoch.judge(message, signature, opening);
    return timed("Judge the opening", "anyone", judge).index;
  },

  /** @param {number} suspect */
  deny(suspect) {
    const { witness, message, signature } = signed;
    const roster = manager.roster(witness.epoch.number);
    const deny = () => tracer.deny(roster, message, signature, suspect);
    const denial = timed("Deny", "tracer", deny, (it) => it);
    const judge = () => roster.judgeDenial(message, signature, denial, suspect);
    return timed("Judge the denial", "anyone", judge).index;
  },

  /** @param {number} index */
  revoke(index) {
    manager.revoke(index);
    return publish();
  },

  /** The signer tries to bring their witness up to date, as every member does. */
  refresh() {
    const since = () => manager.update(signed.witness.epoch.number, latest.number);
    timed("Export an update", "manager", since, (it) => it.toBytes()).refresh(signed.witness);
  },

  /**
   * A member votes, and the poll verifies the ballot. Returns its tag.
   * @param {number} index
   * @param {string} answer
   * @param {string} name The name of the poll's scope.
   * @param {number} epoch The poll's epoch.
   */
  vote(index, answer, name, epoch) {
    const roster = manager.roster(epoch);
    const scope = new Scope(manager.group, name);
    const [message, witness] = [scope.message(answer), roster.witness(index)];
    try {
      const sign = () => keys[index].sign(witness, message);
      const ballot = timed("Vote", "a member", sign, (it) => it);
      const verifier = new Verifier([roster.epoch], { accept: ["slim"] });
      const { tag } = timed("Verify the vote", "the poll", () => verifier.verify(message, ballot));
      return /** @type {string} */ (tag);
    } finally {
      // Both hold the scope's matrix, which takes megabytes in the larger sets.
      for (const holder of [scope, message]) holder.free();
    }
  },
};

onmessage = async ({ data: { name, values }, ports: [port] }) => {
  costs = [];
  try {
    const result = await Reflect.apply(steps[/** @type {keyof Steps} */ (name)], steps, values);
    port.postMessage({ result, costs });
  } catch (error) {
    // What has no code came through the module, and has left it unusable.
    const { message, code = "Trap" } = /** @type {{ message?: string, code?: string }} */ (error);
    port.postMessage({ error: { message, code }, costs });
  }
};
