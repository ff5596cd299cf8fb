// Node cannot fetch a file, so the module is loaded here, and `init` then has nothing left to do.

import { readFileSync } from "node:fs";

import { initSync } from "./dist/fdgs.js";

initSync({ module: readFileSync(new URL("dist/fdgs_bg.wasm", import.meta.url)) });

export * from "./dist/fdgs.js";
export { default } from "./dist/fdgs.js";
