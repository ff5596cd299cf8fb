// The two pictures: the members' tree, and a signature's bytes.

import { letters } from "./names.js";

/** @typedef {"empty" | "member" | "suspected" | "signer" | "cleared" | "revoked"} State */
/** @typedef {{ name: string, state: State }} Leaf */

/** The picture has room for the corner of the tree that holds this many. */
export const LEAVES = 8;

const CAPTIONS = {
  empty: "",
  member: "",
  suspected: "could be",
  signer: "signed",
  cleared: "cleared",
  revoked: "revoked",
};

/** Where paths overlap, the later state shows. @type {State[]} */
const LAYERS = ["empty", "revoked", "member", "cleared", "suspected", "signer"];

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function box(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** @param {string} className @param {string} d */
function path(className, d) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", "path");
  element.setAttribute("class", className);
  element.setAttribute("d", d);
  return element;
}

/** A leaf's path, from the right edge to the node that all eight share. A row is 1 high. @param {State} state @param {number} index */
function branch(state, index) {
  const nodes = [10, 7.5, 5, 2.5].map((x, up) => ({ x, y: ((index >> up) + 0.5) * 2 ** up }));
  const curves = nodes.slice(1).map(({ x, y }, below) => `Q${x} ${nodes[below].y} ${x} ${y}`);
  const dots = nodes.slice(1).map(({ x, y }) => `M${x} ${y}h0`);
  // A revoked member's leaf is as empty as any.
  const tone = state === "revoked" ? "empty" : state;
  return [path(tone, `M10 ${nodes[0].y}${curves.join("")}`), path(`${tone} dots`, dots.join(""))];
}

/** The tree lies on its side, so that each name has a line, at any width. @param {Element} picture @param {Leaf[]} members @param {Uint8Array} [root] */
export function drawTree(picture, members, root) {
  /** @type {Leaf[]} */
  const leaves = Array.from(
    { length: LEAVES },
    (_, at) => members[at] ?? { name: "", state: "empty" },
  );
  const start = [...(root ?? []).slice(0, 6)].map((byte) => byte.toString(16).padStart(2, "0"));
  const tone = root ? "member" : "empty";
  picture
    .querySelector(".top")
    ?.replaceChildren(
      box("span", `root ${tone}`, root ? `root ${start.join("")}…` : "root"),
      "17 levels up",
    );
  picture
    .querySelector("svg")
    ?.replaceChildren(
      path(`${tone} far`, "M0.8 0V4H2.5"),
      ...LAYERS.flatMap((layer) =>
        leaves.flatMap(({ state }, index) => (state === layer ? branch(state, index) : [])),
      ),
    );
  const row = (/** @type {Leaf} */ { name, state }) =>
    box(
      "li",
      state,
      box("span", "initial", letters(name)[0] ?? ""),
      box("bdi", "name", name),
      box("span", "state", CAPTIONS[state]),
    );
  picture.querySelector("ol")?.replaceChildren(...leaves.map(row));
}

/** @param {HTMLCanvasElement} canvas @param {Uint8Array} [bytes] */
export function drawBytes(canvas, bytes) {
  const [pen, pitch] = [canvas.getContext("2d"), 16];
  if (!pen) return;
  const columns = canvas.width / pitch;
  pen.reset();
  pen.fillStyle = bytes ? "#ffc266" : "#27324d";
  for (let at = 0; at < (columns * canvas.height) / pitch; at++) {
    const [x, y] = [(at % columns) + 0.5, Math.floor(at / columns) + 0.5];
    pen.beginPath();
    pen.arc(x * pitch, y * pitch, bytes ? 1 + bytes[at] / 45 : 2.5, 0, 2 * Math.PI);
    pen.fill();
  }
}
