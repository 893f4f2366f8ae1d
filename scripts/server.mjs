// A plain static host on loopback, for `make serve`, the browser tests and the benchmark.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";
import { gzipSync } from "node:zlib";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".wasm": "application/wasm",
};

/**
 * Serves a directory under a path, gzipped as most hosts do. Port 0 takes any free port.
 * `intercept` may answer a request itself, as a test's odd host does, and says whether it has.
 * @param {{ root: string, path?: string, port?: number, intercept?: (...exchange: Parameters<import("node:http").RequestListener>) => unknown }} options
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export function serve({ root, path = "/", port = 0, intercept }) {
  /** @type {Map<string, { plain: Buffer, zipped: Buffer }>} */
  const known = new Map();
  const server = createServer(async (request, response) => {
    if (intercept?.(request, response)) return;
    try {
      const wanted = normalize(decodeURIComponent(new URL(request.url ?? "/", "http://host").pathname));
      if (!wanted.startsWith(path)) throw new Error("outside the site");
      const file = join(root, wanted.slice(path.length), wanted.endsWith("/") ? "index.html" : "");
      const plain = await readFile(file);
      let entry = known.get(file);
      if (!entry?.plain.equals(plain)) known.set(file, (entry = { plain, zipped: gzipSync(plain) }));
      const zips = request.headers["accept-encoding"]?.includes("gzip");
      response.writeHead(200, {
        "content-type": TYPES[extname(file)] ?? "application/octet-stream",
        "cache-control": "no-cache",
        ...(zips && { "content-encoding": "gzip" }),
      });
      response.end(zips ? entry.zipped : plain);
    } catch {
      response.writeHead(404).end("Not found");
    }
  });
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
      /** @returns {Promise<void>} */
      const close = () => new Promise((done) => server.close(() => done()).closeAllConnections());
      resolve({ url: `http://127.0.0.1:${port}${path}`, close });
    });
  });
}
