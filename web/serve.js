// Serves the page and the module to this machine alone. Usage: node serve.js [PORT]

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";

const TYPES = new Map([
  [".css", "text/css"],
  [".html", "text/html"],
  [".js", "text/javascript"],
  [".svg", "image/svg+xml"],
  [".wasm", "application/wasm"],
]);

const server = createServer(async (request, response) => {
  const url = request.url?.split("?")[0];
  const path =
    url === "/page/" ? "page/index.html" : url?.match(/^\/((page|dist)\/\w+\.\w+)$/)?.[1];
  const body = path && (await readFile(new URL(path, import.meta.url)).catch(() => undefined));
  if (body) response.writeHead(200, { "content-type": TYPES.get(extname(path)) ?? "text/plain" });
  else if (url === "/" || url === "/page") response.writeHead(302, { location: "/page/" });
  else response.writeHead(404);
  response.end(body);
});

server.listen(Number(process.argv[2] ?? 8000), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${port}/page/`);
});
