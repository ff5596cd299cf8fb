// The two pictures: the members' tree, and a signature's bytes.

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

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/** The place of the ancestor of a leaf, `height` levels up. @param {number} index @param {number} height */
function place(index, height) {
  return { x: 70 * (((index >> height) + 0.5) * 2 ** height), y: [190, 146, 112, 78][height] };
}

/** A leaf with its path, up to the node that all eight share. @param {Leaf} leaf @param {number} index */
function branch({ name, state }, index) {
  const nodes = [0, 1, 2, 3].map((height) => place(index, height));
  const curves = nodes.slice(1).map(({ x, y }, below) => `Q${nodes[below].x} ${y} ${x} ${y}`);
  const [{ x, y }, letters] = [nodes[0], [...name]];
  const path = shape("path", { d: `M${x} ${y}${curves.join("")}` });
  const dots = nodes.slice(1).map(({ x, y }) => shape("circle", { cx: x, cy: y, r: 4 }));
  return [
    // A revoked member's leaf is as empty as any.
    shape("g", { class: state === "revoked" ? "empty" : state }, path, ...dots),
    shape(
      "g",
      { class: state },
      shape("circle", { class: "leaf", cx: x, cy: y, r: 19 }),
      shape("text", { class: "initial", x, y: y + 5 }, letters[0] ?? ""),
      shape(
        "text",
        { class: "name", x, y: y + 37 },
        letters.length > 8 ? `${letters.slice(0, 7).join("")}…` : name,
      ),
      shape("text", { class: "state", x, y: y + 53 }, CAPTIONS[state]),
    ),
  ];
}

/** @param {Element} picture @param {Leaf[]} members @param {Uint8Array} [root] */
export function drawTree(picture, members, root) {
  /** @type {Leaf[]} */
  const leaves = Array.from(
    { length: LEAVES },
    (_, at) => members[at] ?? { name: "", state: "empty" },
  );
  const start = [...(root ?? []).slice(0, 6)].map((byte) => byte.toString(16).padStart(2, "0"));
  picture.replaceChildren(
    shape(
      "g",
      { class: root ? "member" : "empty" },
      shape("path", { class: "far", d: "M280 32V78" }),
      shape("rect", { x: 200, y: 2, width: 160, height: 28, rx: 14 }),
      shape("text", { x: 280, y: 21 }, root ? `root ${start.join("")}…` : "root"),
    ),
    shape("text", { class: "note", x: 292, y: 56 }, "17 more levels"),
    ...LAYERS.flatMap((layer) =>
      leaves.flatMap((leaf, index) => (leaf.state === layer ? branch(leaf, index) : [])),
    ),
  );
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
