// What the site costs to download, for a test and for the benchmark.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

export const TARGET_KILOBYTES = 1600;
/** The site is over its target, as docs/performance.md says. Past this it has grown again. */
export const MOST_KILOBYTES = 2050;
const LATER = /editor\.js|manual|licenses|service-worker/;

export function gzippedSizes() {
  const files = readdirSync("dist", { recursive: true }).map((name) => join("dist", name)).filter((path) => statSync(path).isFile());
  const kilobytes = (paths) => Math.ceil(paths.reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0) / 1000);
  return { first: kilobytes(files.filter((path) => !LATER.test(path))), total: kilobytes(files) };
}
