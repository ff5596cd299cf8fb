// Times signing and verifying at depth 20. Usage: node bench.js [SET [PROOF]]

import { readFileSync } from "node:fs";
import { brotliCompressSync, gzipSync } from "node:zlib";

import { Manager, MemberKey, TracerKey, backend } from "./node.js";

const [set = "lp-128", proof = "slim"] = process.argv.slice(2);
const manager = new Manager(TracerKey.generate(set, 20).public);
const key = MemberKey.generate(manager.group);
const index = manager.join(key.public);
const epoch = manager.publish();
const witness = manager.witness(index);

/** The median of 41 runs, after 10 in which the engine optimises. @param {() => unknown} work */
function milliseconds(work) {
  const times = Array.from({ length: 51 }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return times.slice(10).sort((a, b) => a - b)[20];
}

const sign = () => key.sign(witness, "hello", /** @type {import("./node.js").Proof} */ (proof));
const signature = sign();
const module = readFileSync(new URL("dist/fdgs_bg.wasm", import.meta.url));
console.log(`${set}, ${proof}, ${backend()}`);
console.log(`sign    ${milliseconds(sign).toFixed(2)} ms`);
console.log(`verify  ${milliseconds(() => epoch.verify("hello", signature)).toFixed(2)} ms`);
const [brotli, gzip] = [brotliCompressSync(module), gzipSync(module, { level: 9 })];
console.log(
  `module  ${module.length} bytes: ${brotli.length} with Brotli, ${gzip.length} with gzip`,
);
