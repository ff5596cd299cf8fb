// Finishes what wasm-bindgen has written to dist/. The script stays one file, to be copied anywhere.

import { readFileSync, writeFileSync } from "node:fs";

/** @param {string} name @param {BufferEncoding} encoding */
const read = (name, encoding = "utf8") => readFileSync(new URL(name, import.meta.url), encoding);
/** @param {string} name @param {string[]} parts */
const write = (name, ...parts) => writeFileSync(new URL(name, import.meta.url), parts.join("\n"));

const script = read("dist/fdgs.js");
const exported = [...script.matchAll(/^export (?:class|function) (\w+)/gm)];
write(
  "dist/fdgs.js",
  script,
  read("guard.js").replaceAll(/^export /gm, ""),
  "_assertClass = expectObject;",
  ...exported.map(([, name]) => `${name} = guard(${name}, "${name}");`),
);

// wasm-bindgen's types for loading need the DOM's library, which a project for Node lacks.
const [classes] = read("dist/fdgs.d.ts").split("export type InitInput");
for (const name of ["dist/fdgs.d.ts", "dist/fdgs.d.cts"]) write(name, classes, read("init.d.ts"));

write(
  "dist/base64.js",
  "/** The module, for where no file can be found beside the script. @type {string} */",
  `export const BASE64 = "${read("dist/fdgs_bg.wasm", "base64")}";`,
);
