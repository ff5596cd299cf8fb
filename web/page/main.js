// The page's five steps. All the cryptography is in worker.js.

import { LEAVES, drawBytes, drawTree } from "./pictures.js";

/** @import { Leaf } from "./pictures.js" */
/** @import { Cost, Steps } from "./worker.js" */

/** @type {Leaf[] | undefined} */ let members;
/** @type {{ number: number, root: Uint8Array } | undefined} */ let epoch;
/** The signer, and all who could have been. @type {{ index: number, crowd: number[], start: Uint8Array } | undefined} */
let signed;
let busy = true;

/** @param {string} selector */
const $ = (selector) => /** @type {HTMLInputElement} */ (document.querySelector(selector));

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });

/**
 * Has the worker take a step, and shows what that cost.
 * @template {keyof Steps} Name
 * @param {Name} name
 * @param {Parameters<Steps[Name]>} values
 * @returns {Promise<Awaited<ReturnType<Steps[Name]>>>}
 */
function ask(name, ...values) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ name, values }, [port2]);
  return new Promise((resolve, reject) => {
    worker.onerror = () => reject(new Error("the engine did not load; has it been built?"));
    port1.onmessage = ({ data: { result, error, costs } }) => {
      costs.forEach(showCost);
      if (error) reject(error);
      else resolve(result);
    };
  });
}

/** Three digits, in the largest unit that fits. @param {number} value @param {string[]} units */
function figure(value, units) {
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log10(value) / 3)));
  const scaled = value / 1000 ** power;
  return `${scaled.toFixed(scaled < 100 ? 1 : 0)} ${units[power]}`;
}

/** @param {Cost} cost */
function showCost({ step, by, milliseconds, bytes }) {
  const [size, time] = [
    bytes ? figure(bytes / 1000, ["kB", "MB"]) : "",
    figure(milliseconds, ["ms", "s"]),
  ];
  const row = $("#costs").appendChild(document.createElement("tr"));
  for (const text of [step, by, size, time]) row.insertCell().textContent = text;
  $(".ledger").scrollTop = $(".ledger").scrollHeight;
  if (step === "Sign") [$("#size").textContent, $("#sign-time").textContent] = [size, time];
  if (step === "Verify") $("#verify-time").textContent = time;
}

/** @param {string} step @param {string} text @param {"good" | "bad" | ""} tone */
function say(step, text, tone = "") {
  Object.assign($(`#${step} output`), {
    textContent: text.charAt(0).toUpperCase() + text.slice(1),
    className: tone,
  });
}

const present = () => (members ?? []).flatMap(({ state }, at) => (state === "revoked" ? [] : at));

/** @param {number} index */
const nameOf = (index) => members?.[index].name ?? "";

/** @param {number[]} indices @param {Leaf["state"]} state */
function mark(indices, state) {
  members?.forEach((member, at) => {
    if (indices.includes(at) && member.state !== "revoked") member.state = state;
  });
}

/** Offers these members, and keeps the choice if it is among them. @param {string} selector @param {number[]} indices */
function offer(selector, indices) {
  const chosen = $(selector).value;
  $(selector).replaceChildren(
    ...indices.map((at) => new Option(nameOf(at), `${at}`, false, `${at}` === chosen)),
  );
}

function render() {
  const ready = {
    found: true,
    admit: members && members.length < LEAVES,
    sign: present().length > 0,
    trace: signed,
    revoke: signed && present().includes(signed.index),
  };
  for (const [step, is] of Object.entries(ready)) $(`#${step} fieldset`).disabled = !is;
  $("#verify").disabled = !signed;
  offer("#signer", present());
  offer("#suspect", signed?.crowd ?? []);
  $("#epoch").textContent = epoch ? `as signed in epoch ${epoch.number}` : "no epoch yet";
  drawTree($("#tree"), members ?? [], epoch?.root);
  drawBytes(/** @type {HTMLCanvasElement} */ (document.querySelector("#bytes")), signed?.start);
}

async function verify() {
  await ask("verify", $("#message").value);
  const count = signed?.crowd.length;
  const by =
    count === 1
      ? "the only member, who has no crowd to hide in"
      : `one of ${count} members. It does not show which`;
  say("sign", `Valid: signed by ${by}.`, "good");
}

/** What each form does, or the button in it that has an id. @type {Record<string, () => Promise<void>>} */
const actions = {
  async found() {
    [members, epoch, signed] = [undefined, undefined, undefined];
    $("#costs").replaceChildren();
    for (const step of ["admit", "sign", "trace", "revoke"]) say(step, "");
    for (const value of document.querySelectorAll("dd")) value.textContent = "–";
    say("found", `Founded group ${await ask("found", $("#set").value)}.`, "good");
    members = [];
  },

  async admit() {
    const names = $("#names")
      .value.split(",")
      .map((name) => name.trim())
      .filter(Boolean);
    if (!members || names.length === 0) throw new Error("give at least one name");
    if (members.length + names.length > LEAVES)
      throw new Error(`the picture has room for only ${LEAVES} members`);
    epoch = await ask("admit", names.length);
    for (const name of names) members.push({ name, state: "member" });
    $("#names").value = "";
    say(
      "admit",
      `The manager signed epoch ${epoch.number}, with ${present().length} in the group.`,
      "good",
    );
  },

  async sign() {
    const index = Number($("#signer").value);
    const proof = /** @type {import("../dist/fdgs.js").Proof} */ ($("#proof").value);
    signed = {
      index,
      crowd: present(),
      start: await ask("sign", index, $("#message").value, proof),
    };
    mark(signed.crowd, "suspected");
    for (const step of ["trace", "revoke"]) say(step, "");
    await verify();
  },

  verify,

  async trace() {
    const index = await ask("trace");
    mark(
      present().filter((at) => members?.[at].state === "suspected"),
      "member",
    );
    mark([index], "signer");
    say("trace", `Judged: the opening proves that ${nameOf(index)} signed.`, "good");
  },

  async deny() {
    const index = await ask("deny", Number($("#suspect").value));
    mark([index], "cleared");
    say("trace", `Judged: ${nameOf(index)} did not sign. The denial names nobody else.`, "good");
  },

  async revoke() {
    if (!signed) return;
    epoch = await ask("revoke", signed.index);
    mark([signed.index], "revoked");
    const refusal = await ask("refresh").catch((error) => error);
    if (refusal?.code !== "NotAMember") throw refusal ?? new Error("the witness is still good");
    say(
      "revoke",
      `${nameOf(signed.index)} is revoked, and gets no witness to sign with in epoch ${epoch.number}.`,
      "good",
    );
  },
};

/** Takes one step at a time, and shows any failure beneath its form. @param {string} step @param {() => Promise<void>} action */
async function run(step, action) {
  busy = true;
  $(`#${step}`).ariaBusy = "true";
  await action().catch((error) => say(step, `${error.message}.`, "bad"));
  busy = false;
  $(`#${step}`).ariaBusy = "false";
  render();
}

for (const form of document.forms) {
  form.onsubmit = (event) => {
    event.preventDefault();
    if (busy) return;
    say(form.id, "Working…");
    run(form.id, actions[event.submitter?.id || form.id]);
  };
}
run("found", async () => say("found", `The engine is ready, on ${await ask("start")} kernels.`));
