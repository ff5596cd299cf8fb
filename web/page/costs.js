// The table of costs, and the three figures at the top.

import { $ } from "./dom.js";

/** Three digits, in the largest unit that fits. @param {number} value @param {string[]} units */
function figure(value, units) {
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log10(value) / 3)));
  const scaled = value / 1000 ** power;
  return `${scaled.toFixed(scaled < 100 ? 1 : 0)} ${units[power]}`;
}

/** @param {import("./worker.js").Cost} cost */
export function showCost({ step, by, milliseconds, bytes }) {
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

export function clearCosts() {
  $("#costs").replaceChildren();
  for (const value of document.querySelectorAll("dd")) value.textContent = "–";
}
