// What the site costs to download, for a test and for the benchmark.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

export const TOTAL_KILOBYTES = 1600;
const LATER = /editor\.js|manual|licenses|service-worker/;

export function gzippedSizes() {
  const files = readdirSync("dist", { recursive: true }).map((name) => join("dist", name)).filter((path) => statSync(path).isFile());
  const kilobytes = (paths) => Math.ceil(paths.reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0) / 1000);
  return { first: kilobytes(files.filter((path) => !LATER.test(path))), total: kilobytes(files) };
}
