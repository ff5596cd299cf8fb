// The package under Node, where `init` has nothing left to do. The module is in the script, since
// a bundler would leave a file behind.

import { Buffer } from "node:buffer";

import { BASE64 } from "./dist/base64.js";
import { initSync } from "./dist/fdgs.js";

initSync({ module: Buffer.from(BASE64, "base64") });

export * from "./dist/fdgs.js";
export { default } from "./dist/fdgs.js";
