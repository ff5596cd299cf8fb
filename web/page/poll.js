// A poll's ballot box. It holds what a service would: tags and answers, and no voter.

import { $ } from "./dom.js";

/**
 * @typedef {object} Poll
 * @property {string} scope The name of its scope.
 * @property {number} epoch The only one in which it takes votes.
 * @property {number[]} crowd The members of that epoch.
 * @property {{ tag: string, answer: string }[]} ballots Every valid one, counted or not.
 */

export const ANSWERS = ["Yes", "No"];

/** The number of the first ballot with `tag`, which is the one that counts. @param {Poll} poll @param {string} tag */
export const firstWith = ({ ballots }, tag) => ballots.findIndex((it) => it.tag === tag) + 1;

/** @param {Poll} poll */
export function drawBox(poll) {
  /** @type {string[]} */
  const counted = [];
  const tags = [...new Set(poll.ballots.map(({ tag }) => tag))];
  const rows = poll.ballots.map(({ tag, answer }, at) => {
    const [row, first] = [document.createElement("tr"), firstWith(poll, tag)];
    if (first === at + 1) counted.push(answer);
    else row.className = "refused";
    const fate = first === at + 1 ? "counted" : "refused";
    for (const text of [`${at + 1}`, `${tag.slice(0, 10)}…`, answer, fate])
      row.insertCell().textContent = text;
    // Steps of three eighths of a turn give eight members' tags colours that are far apart.
    row.cells[1].style.setProperty("--hue", `${80 + 135 * tags.indexOf(tag)}`);
    return row;
  });
  const changed = $("#ballots").childElementCount !== rows.length;
  $("#ballots").replaceChildren(...rows);
  if (changed) $("#box .ledger").scrollTop = $("#box .ledger").scrollHeight;
  const count = (/** @type {string} */ answer) => counted.filter((it) => it === answer).length;
  $("#tally").textContent = ANSWERS.map((answer) => `${answer} ${count(answer)}`).join(", ");
  $("#scope").textContent = poll.scope;
}
