// Finishes the npm package that wasm-pack leaves in pkg/. Node cannot fetch a file, so it gets an
// entry of its own that loads the wasm as it is imported.

import { readFile, writeFile } from "node:fs/promises";
import { packageLicenses } from "./licenses.mjs";

const NODE_ENTRY = `import { readFileSync } from "node:fs";
import { initSync } from "./pyxflow.js";

initSync({ module: readFileSync(new URL("pyxflow_bg.wasm", import.meta.url)) });

export * from "./pyxflow.js";
export { default } from "./pyxflow.js";
`;

await writeFile("pkg/node.js", NODE_ENTRY);
await writeFile("pkg/THIRD-PARTY-LICENSES", packageLicenses());

// The loader's types name some of the DOM's, which a project for Node does not have.
const types = (await readFile("pkg/pyxflow.d.ts", "utf8"))
  .replace(/(export type InitInput =).*/, "$1 string | object;")
  .replace(/(export type SyncInitInput =).*/, "$1 object;")
  .replace(/: WebAssembly\.(Memory|Table);/g, ": typeof globalThis extends { WebAssembly: { $1: { prototype: infer T } } } ? T : unknown;");
await writeFile("pkg/pyxflow.d.ts", types);

const manifest = JSON.parse(await readFile("pkg/package.json", "utf8"));
manifest.files = [...new Set([...manifest.files, "node.js", "LICENSE-MIT", "LICENSE-APACHE", "THIRD-PARTY-LICENSES"])];
manifest.sideEffects = ["./node.js"];
manifest.exports = {
  ".": { types: "./pyxflow.d.ts", node: "./node.js", default: "./pyxflow.js" },
  "./pyxflow_bg.wasm": "./pyxflow_bg.wasm",
  "./package.json": "./package.json",
};
await writeFile("pkg/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
