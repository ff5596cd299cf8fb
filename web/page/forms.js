// Runs the page's forms, one action at a time.
//
// A verdict is kept with what it is about, and shown only while that is what the screen shows.
// Every form is disabled during an action, so nothing changes between a question and its answer.

import { $ } from "./dom.js";
import { broken } from "./engine.js";

/**
 * @typedef {object} Form
 * @property {() => unknown} ready Whether it can be used.
 * @property {() => unknown[]} about All that its verdicts depend on.
 * @property {() => string} [hint] What it says while it has no verdict.
 * @property {Record<string, () => Promise<string>>} actions What each button does, by the button's
 *   name. An action returns a good verdict, or throws a bad one.
 * @property {() => void} [draw] Brings its lists and pictures up to date.
 */

/** After this many milliseconds of one action, a way out is offered. */
const PATIENCE = 15_000;

/** By the id of their element. @type {Map<string, Form & { verdict?: { text: string, tone: string, about: unknown[] } }>} */
const forms = new Map();

/** The action that is running. @type {{ id: string, text: string, slow?: boolean } | undefined} */
let running;

/** Shows the present state. */
export function render() {
  for (const [id, { ready, about, hint, draw, verdict }] of forms) {
    draw?.();
    const holds = verdict && about().every((value, at) => value === verdict.about[at]);
    const busy = running?.id === id ? running : undefined;
    const [text, tone] = busy
      ? [busy.text, ""]
      : holds
        ? [verdict.text, verdict.tone]
        : [hint?.() ?? "", ""];
    const output = $(`#${id} output`);
    // A screen reader reads out whatever is written.
    if (output.textContent !== text) output.textContent = text;
    output.className = tone;
    $(`#${id}`).ariaBusy = `${!!busy}`;
    $(`#${id} fieldset`).disabled = broken || !!running || !ready();
  }
  $("#reload").hidden = !broken && !running?.slow;
}

/** Runs `action`, and shows its verdict beneath the form `id`. @param {string} id @param {() => Promise<string>} action */
export async function run(id, action, text = "Working…") {
  const form = /** @type {NonNullable<ReturnType<typeof forms.get>>} */ (forms.get(id));
  const [job, focused] = [{ id, text, slow: false }, document.activeElement];
  const timer = setTimeout(() => {
    Object.assign(job, { text: `${text} This is taking long. Wait, or reload.`, slow: true });
    render();
  }, PATIENCE);
  running = job;
  $(`#${id} output`).after($("#reload"));
  render();

  const outcome = await action().then(
    (text) => ({ text, tone: "good" }),
    (error) => ({ text: error.message, tone: "bad" }),
  );
  clearTimeout(timer);
  [running, form.verdict] = [undefined, { ...outcome, about: form.about() }];
  render();
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
}

/** Scrolls to a form's verdict and, in one column, to the picture that goes with it. @param {HTMLElement} form */
function reveal(form) {
  const { picture } = form.dataset;
  if (picture && getComputedStyle($("main")).display === "contents")
    $(`#${picture}`).scrollIntoView({ block: "nearest" });
  form.querySelector("output")?.scrollIntoView({ block: "nearest" });
}

/** Brings the form element `id` to life. @param {string} id @param {Form} form */
export function addForm(id, form) {
  forms.set(id, form);
  const element = $(`#${id}`);
  element.onsubmit = (event) => event.preventDefault();
  element.addEventListener("input", render);
  for (const [name, action] of Object.entries(form.actions)) {
    $(`#${id} button[name=${name}]`).onclick = () => run(id, action).then(() => reveal(element));
  }
}
