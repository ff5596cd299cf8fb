// The package for bundlers that are not set to `production`. esbuild, and so Vite's dev server,
// leaves a file beside the script behind, so the module is in the script.

import { BASE64 } from "./dist/base64.js";
import load from "./dist/fdgs.js";

export * from "./dist/fdgs.js";

/** @type {typeof load} */
export default function init(options) {
  return load(options ?? { module_or_path: Uint8Array.from(atob(BASE64), (c) => c.charCodeAt(0)) });
}
