// The package in a project of its own, under bundlers and TypeScript, as docs/web.md has them.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  cpSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import * as esbuild from "esbuild";
import * as vite from "vite";

import { launch } from "./chromium.js";

const WEB = fileURLToPath(new URL("..", import.meta.url));
const root = mkdtempSync(join(tmpdir(), "fdgs-"));
const browser = await launch();
after(() => browser.close().then(() => rmSync(root, { recursive: true })));

// A copy, since Vite treats a linked package as source.
const { files } = JSON.parse(readFileSync(join(WEB, "package.json")));
for (const name of ["package.json", ...files])
  cpSync(join(WEB, name), join(root, "node_modules/fdgs", name), { recursive: true });

const write = (name, text) => writeFileSync(join(root, name), text);
const program = (options = "") => `import init, { TracerKey, backend } from "fdgs";
  init(${options}).then(() => TracerKey.generate("lp-toy", 2).free()).then(backend, String)
    .then((result) => console.log("result: " + result));`;
const html = (script) => `<!doctype html>
  <meta http-equiv="Content-Security-Policy" content="script-src 'self' 'wasm-unsafe-eval'">
  <script type="module" src="${script}"></script>`;
write("main.js", program());
write("index.html", html("main.js"));

const SETTINGS = { root, configFile: false, logLevel: "error" };
const LOCAL = { host: "127.0.0.1", port: 0 };

async function runsInChromium(server) {
  const page = await browser.newPage();
  try {
    const result = page.waitForEvent("console", (line) => line.text().startsWith("result"));
    await page.goto(server.resolvedUrls.local[0]);
    assert.equal((await result).text(), "result: simd128");
  } finally {
    await page.close();
    await server.close();
  }
}

const serve = (outDir) => vite.preview({ ...SETTINGS, build: { outDir }, preview: LOCAL });
const bundle = (entry, outfile, options) =>
  esbuild.build({ absWorkingDir: root, entryPoints: [entry], outfile, bundle: true, ...options });
const isLean = (script) => statSync(join(root, script)).size < 100_000;

function node(...words) {
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: root });
  assert.equal(status, 0, `${stdout}${stderr}`);
  return `${stdout}`;
}

// Vite sets NODE_ENV for the whole process unless it is set, and chooses exports by it.
test("Vite's dev server", async () => {
  process.env.NODE_ENV = "development";
  const server = await vite.createServer({ ...SETTINGS, server: LOCAL });
  await runsInChromium(await server.listen());
});

test("Vite's build, which keeps the module in a file of its own", async () => {
  process.env.NODE_ENV = "production";
  await vite.build({ ...SETTINGS, build: { outDir: "vite" } });
  const script = readdirSync(join(root, "vite/assets")).find((name) => name.endsWith(".js"));
  assert.ok(isLean(`vite/assets/${script}`));
  await runsInChromium(await serve("vite"));
});

test("esbuild for browsers", async () => {
  await bundle("main.js", "whole/main.js");
  write("whole/index.html", html("main.js"));
  await runsInChromium(await serve("whole"));
});

test("esbuild for browsers, with the module in a file of its own", async () => {
  write("lean.js", `import url from "fdgs/fdgs_bg.wasm"; ${program("{ module_or_path: url }")}`);
  await bundle("lean.js", "lean/main.js", {
    conditions: ["production"],
    loader: { ".wasm": "file" },
  });
  assert.ok(isLean("lean/main.js"));
  write("lean/index.html", html("main.js"));
  await runsInChromium(await serve("lean"));
});

for (const [format, script] of Object.entries({ esm: "node/main.mjs", cjs: "node/main.cjs" })) {
  test(`esbuild for Node, as ${format}`, async () => {
    await bundle("main.js", script, { platform: "node", format });
    assert.equal(node(script), "result: simd128\n");
  });
}

// Version 5 is the last that resolves `commonjs` without a package's exports.
for (const [compiler, source, flags] of [
  ["typescript", "main.mts", "--module nodenext --lib es2020,dom"],
  ["typescript", "main.mts", "--module nodenext --lib esnext"],
  ["typescript", "main.cts", "--module node16 --lib es2020,webworker"],
  ["typescript-5", "main.ts", "--module commonjs --esModuleInterop --lib es2020"],
]) {
  test(`the types hold with ${compiler} ${flags}`, () => {
    write(source, `declare const console: { log(text: string): void }; ${program()}`);
    const tsc = join(WEB, "node_modules", compiler, "bin/tsc");
    node(tsc, ...`--strict --target es2020 --outDir typed ${flags} ${source}`.split(" "));
    const script = `typed/${source.replace(/ts$/, "js")}`;
    assert.equal(node(script), "result: simd128\n");
  });
}
