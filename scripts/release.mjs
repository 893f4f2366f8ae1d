// Trunk's last step. Optimises the wasm, and adds the bundled scripts and styles. Then moves the release
// into a directory named for its contents, so that no cache can ever mix two releases.

import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";
import { siteLicenses } from "./licenses.mjs";
import { manual } from "./manual.mjs";
import { OLDEST, styles } from "./styles.mjs";
import { optimised } from "./wasm.mjs";

const staging = process.env.TRUNK_STAGING_DIR;
if (!staging) throw new Error("Trunk runs this script; use `make build`.");

const NO_NOTICES = "This copy was built by `make serve`, which leaves out the third-party licence notices. Host one from `make build`.\n";

const compiled = await readFile(join(staging, "page_bg.wasm"));
// Shrinking the wasm takes a minute, and loopback is quick.
const wasm = process.env.ONLY_TO_SERVE ? compiled : optimised(compiled);
const common = { bundle: true, minify: true, target: Object.entries(OLDEST).map((browser) => browser.join("")), outdir: staging };
await Promise.all([
  build({
    ...common,
    format: "esm",
    entryPoints: { main: "web/ts/main.ts", editor: "web/ts/editor/index.ts", worker: "web/ts/worker.ts", page: join(staging, "page.js") },
    external: ["./page.js"],
    allowOverwrite: true,
  }),
  build({ ...common, entryPoints: { early: "web/ts/early.ts" }, define: { WASM_BYTES: String(wasm.length) } }),
  writeFile(join(staging, "page_bg.wasm"), wasm),
  writeFile(join(staging, "styles.css"), await styles()),
  writeFile(join(staging, "licenses.txt"), process.env.ONLY_TO_SERVE ? NO_NOTICES : await siteLicenses()),
  writeFile(join(staging, "manual.html"), await manual()),
]);

const page = join(staging, "index.html");
let html = await readFile(page, "utf8");
const names = (await readdir(staging)).filter((name) => name !== "index.html").sort();
const digest = createHash("sha256").update(html);
for (const name of names) digest.update(name).update(await readFile(join(staging, name)));
const directory = `app-${digest.digest("hex").slice(0, 12)}`;

await mkdir(join(staging, directory));
for (const name of names) {
  await rename(join(staging, name), join(staging, directory, name));
  html = html.replaceAll(`="${name}"`, `="${directory}/${name}"`);
}
await writeFile(page, html.replace(/<!--.*?-->/gs, ""));
await build({
  ...common,
  entryPoints: { "service-worker": "web/ts/service-worker/index.ts" },
  define: { RELEASE: JSON.stringify({ directory, files: names.map((name) => `${directory}/${name}`) }) },
});
