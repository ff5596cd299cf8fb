// The line to worker.js, and its failures in a visitor's words.

import { showCost } from "./costs.js";

/** @import { Steps } from "./worker.js" */

/** Explanations of the failures that are not the library's own, or that need advice. @type {Record<string, string>} */
const FAILURES = {
  Download: "The engine could not be downloaded. Check the connection, and reload.",
  Start:
    "The engine cannot start. It needs a whole download, free memory, and WebAssembly with SIMD.",
  Trap: "The engine has stopped, most likely for lack of memory. Reload to start over.",
  OutOfMemory: "There is not enough memory for that. A smaller proof or set needs less.",
};

/** Whether the worker is beyond use, until the page is reloaded. */
export let broken = false;

/** @type {Worker | undefined} */ let worker;

/** @param {{ code: string, message?: string }} failure */
function explain({ code, message = "" }) {
  broken ||= ["Download", "Start", "Trap"].includes(code);
  const sentence = `${message.charAt(0).toUpperCase()}${message.slice(1)}.`;
  return Object.assign(new Error(FAILURES[code] ?? sentence), { code });
}

/**
 * Has the worker take a step.
 * @template {keyof Steps} Name
 * @param {Name} name
 * @param {Parameters<Steps[Name]>} values
 * @returns {Promise<Awaited<ReturnType<Steps[Name]>>>}
 */
export function ask(name, ...values) {
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onerror = () => reject(explain({ code: name === "start" ? "Download" : "Trap" }));
    port1.onmessage = ({ data: { result, error, costs } }) => {
      costs.forEach(showCost);
      if (error) reject(explain(error));
      else resolve(result);
    };
    worker.postMessage({ name, values }, [port2]);
  });
}
