// The page's six steps. All the cryptography is in worker.js.

import { clearCosts } from "./costs.js";
import { $, offer } from "./dom.js";
import { ask } from "./engine.js";
import { addForm, render, run } from "./forms.js";
import { parseNames } from "./names.js";
import { LEAVES, drawBytes, drawTree } from "./pictures.js";
import { ANSWERS, drawBox, firstWith } from "./poll.js";

/** @import { Poll } from "./poll.js" */

/**
 * @typedef {object} Signed
 * @property {string} message
 * @property {number} signer
 * @property {string} proof The words for its proof system.
 * @property {number} epoch
 * @property {number[]} crowd All who could have signed.
 * @property {Map<number, "signer" | "cleared">} judged What has been proved about them.
 * @property {Uint8Array} start The signature's first bytes.
 */

/** @type {{ name: string, revoked: boolean }[] | undefined} */ let members;
/** @type {{ number: number, root: Uint8Array } | undefined} */ let epoch;
/** @type {Signed | undefined} */ let signed;
/** Those that have a ballot, by the name of their scope. @type {Map<string, Poll>} */
const polls = new Map();

const present = () => (members ?? []).flatMap(({ revoked }, at) => (revoked ? [] : at));

/** @param {number} index */
const nameOf = (index) => members?.[index].name ?? "";

/** @param {number} index @returns {[string, number]} */
const choice = (index) => [nameOf(index), index];

/** Whether the message on the screen is the one that was signed. */
const intact = () => signed?.message === $("#message").value;

/** @param {number} index @returns {import("./pictures.js").State} */
function stateOf(index) {
  if (members?.[index].revoked) return "revoked";
  if (!intact() || !signed?.crowd.includes(index)) return "member";
  const traced = [...signed.judged.values()].includes("signer");
  return signed.judged.get(index) ?? (traced ? "member" : "suspected");
}

/** Drops the group, and offers its members' names for the next. */
function dissolve() {
  if (members?.length) $("#names").value = members.map(({ name }) => name).join(", ");
  [members, epoch, signed] = [undefined, undefined, undefined];
  polls.clear();
  clearCosts();
}

$("#set").oninput = dissolve;

addForm("found", {
  ready: () => true,
  about: () => [members, $("#set").value],
  hint: () => `Found a group on ${$("#set").value} to begin.`,
  actions: {
    async found() {
      dissolve();
      render();
      const id = await ask("found", $("#set").value);
      members = [];
      return `Founded group ${id} on ${$("#set").value}.`;
    },
  },
});

const FULL = `The group has room for a million, but the picture for ${LEAVES}, revoked ones included.`;

addForm("admit", {
  ready: () => members && members.length < LEAVES,
  about: () => [members, epoch, $("#names").value],
  hint: () => (members?.length === LEAVES ? FULL : ""),
  actions: {
    async admit() {
      const taken = (members ?? []).map(({ name }) => name);
      const names = parseNames($("#names").value, taken);
      const room = LEAVES - taken.length - names.length;
      if (room < 0) throw new Error(`${FULL} Give ${-room} fewer.`);
      epoch = await ask("admit", names.length);
      members?.push(...names.map((name) => ({ name, revoked: false })));
      $("#names").value = "";
      const verdict = `The manager signed epoch ${epoch.number}, with ${present().length} in the group.`;
      return room > 0 ? verdict : `${verdict} ${FULL}`;
    },
  },
  draw() {
    $("#epoch").textContent = epoch ? `as signed in epoch ${epoch.number}` : "no epoch yet";
    const leaves = (members ?? []).map(({ name }, at) => ({ name, state: stateOf(at) }));
    drawTree($("#tree"), leaves, epoch?.root);
  },
});

async function verify() {
  await ask("verify", $("#message").value);
  const { crowd, proof, epoch: own } = /** @type {Signed} */ (signed);
  const verdict =
    crowd.length === 1
      ? `Valid: signed by the only member of epoch ${own}, with ${proof}. There is no crowd to hide in.`
      : `Valid: signed by one of ${crowd.length} members of epoch ${own}, with ${proof}. It does not show which.`;
  if (own === epoch?.number) return verdict;
  return `${verdict} A verifier who accepts only the latest epoch, ${epoch?.number}, needs a new signature.`;
}

const EDITED = "This is not the message that was signed.";

addForm("sign", {
  ready: () => signed || present().length > 0,
  about: () => [signed, epoch, $("#message").value, $("#signer").value, $("#proof").value],
  hint() {
    if (!signed) return "";
    if (!intact()) return `${EDITED} Verify again, or sign it.`;
    return `The last signature is of epoch ${signed.epoch}, with ${signed.proof}.`;
  },
  actions: {
    async sign() {
      const [signer, message] = [Number($("#signer").value), $("#message").value];
      const system = /** @type {import("../dist/fdgs.js").Proof} */ ($("#proof").value);
      const made = await ask("sign", signer, message, system);
      const proof = system === "stern" ? "the paper's proof" : `the ${system} proof`;
      signed = { ...made, message, signer, proof, crowd: present(), judged: new Map() };
      return verify();
    },
    verify,
  },
  draw() {
    offer("#signer", present().map(choice));
    // Enter presses the first submit button, which must not sign an edited message anew.
    $("[name=sign]").type = signed ? "button" : "submit";
    $("[name=sign]").disabled = present().length === 0;
    $("[name=verify]").disabled = !signed;
    $("#large").hidden = $("#proof").value !== "stern";
    drawBytes(/** @type {HTMLCanvasElement} */ (document.querySelector("#bytes")), signed?.start);
  },
});

addForm("trace", {
  ready: intact,
  about: () => [signed, $("#message").value, $("#suspect").value],
  hint: () => (signed && !intact() ? `${EDITED} The tracer has nothing to open.` : ""),
  actions: {
    async trace() {
      const index = await ask("trace");
      signed?.judged.set(index, "signer");
      return `Judged: the opening proves that ${nameOf(index)} signed.`;
    },
    async deny() {
      const suspect = Number($("#suspect").value);
      const index = await ask("deny", suspect).catch((error) => {
        if (error.code !== "IsSigner") throw error;
        throw new Error(`The signer is ${nameOf(suspect)}, so no denial exists.`);
      });
      signed?.judged.set(index, "cleared");
      return `Judged: ${nameOf(index)} did not sign. The denial names nobody else.`;
    },
  },
  draw: () => offer("#suspect", (signed?.crowd ?? []).map(choice)),
});

addForm("revoke", {
  ready: () => signed && intact() && present().includes(signed.signer),
  about: () => [signed, epoch, $("#message").value],
  actions: {
    async revoke() {
      const { signer } = /** @type {Signed} */ (signed);
      epoch = await ask("revoke", signer);
      if (members) members[signer].revoked = true;
      const refusal = await ask("refresh").catch((error) => error);
      if (refusal?.code !== "NotAMember") throw refusal ?? new Error("The witness is still good.");
      return `${nameOf(signer)} is revoked, and gets no witness to sign with in epoch ${epoch.number}.`;
    },
  },
});

const question = () => $("#question").value.trim();

/** The poll on the question shown. Its first ballot fixes its epoch. @returns {Poll} */
function shownPoll() {
  const scope = `${location.host}/polls/${question()}`;
  return polls.get(scope) ?? { scope, epoch: epoch?.number ?? 0, crowd: present(), ballots: [] };
}

/** @param {string} answer */
async function vote(answer) {
  if (!question()) throw new Error("Ask a question first.");
  const poll = shownPoll();
  const tag = await ask("vote", Number($("#voter").value), answer, poll.scope, poll.epoch);
  const [number, first] = [poll.ballots.push({ tag, answer }), firstWith(poll, tag)];
  polls.set(poll.scope, poll);
  const secrecy =
    poll.crowd.length === 1
      ? `Epoch ${poll.epoch} has one member, so there is no crowd to hide in.`
      : `It does not show which of the ${poll.crowd.length} members of epoch ${poll.epoch} cast it.`;
  if (first === number) return `Ballot ${number} is counted: its tag is new. ${secrecy}`;
  throw new Error(
    `Ballot ${number} is a second vote: it has the tag of ballot ${first}. ${secrecy}`,
  );
}

addForm("poll", {
  ready: () => epoch,
  about: () => [members, question(), shownPoll().epoch, $("#voter").value],
  actions: Object.fromEntries(ANSWERS.map((answer) => [answer, () => vote(answer)])),
  draw() {
    const poll = shownPoll();
    offer("#voter", poll.crowd.map(choice));
    for (const name of ANSWERS) $(`[name=${name}]`).disabled = poll.crowd.length === 0;
    $("#held").hidden = !epoch || poll.epoch === epoch.number;
    $("#held").textContent =
      `This poll stays with the members of epoch ${poll.epoch}. Ask another question to poll those of epoch ${epoch?.number}.`;
    drawBox(poll);
  },
});

const start = async () => `The engine is ready, on ${await ask("start")} kernels.`;
run("found", start, "Loading the engine…");
