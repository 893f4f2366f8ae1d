// The four ways in which scripts/tool.sh provides a tool. The tool, its makers' site, micromamba and cargo are stand-ins.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { serve } from "../../scripts/server.mjs";

const ROUTES = [
  ["0.21.3", "0.21.14", "0.21.14", /^$/],
  ["0.20.0", "0.21.14", "0.21.14", /^Downloaded/],
  ["0.20.0", null, "0.21.5", /^Installed trunk from conda-forge/],
  ["0.20.0", "0.1.0", "0.1.0", /cargo install .*--locked/],
  ["0.20.0", null, null, /cargo install/],
];

for (const [onPath, released, packaged, route] of ROUTES) {
  test(`Trunk 0.21.14, with ${onPath} on the PATH, ${released ?? "nothing"} to download and ${packaged ?? "nothing"} in conda-forge`, async () => {
    const root = mkdtempSync(join(tmpdir(), "pyxflow-tools-"));
    const script = (path, text) => (mkdirSync(join(root, path, ".."), { recursive: true }), writeFileSync(join(root, path), `#!/bin/sh\n${text}\n`, { mode: 0o755 }));
    script("bin/trunk", `echo trunk ${onPath}`);
    script("bin/cargo", 'echo cargo "$@"');
    script("package/trunk", `echo trunk ${packaged}`);
    script("bin/micromamba", packaged ? `mkdir -p "$5/bin" && cp ${root}/package/trunk "$5/bin"` : "exit 1");
    script("release/trunk", `echo trunk ${released}`);
    execFileSync("tar", ["czf", "../release.tgz", "trunk"], { cwd: join(root, "release") });
    const site = await serve({ root, intercept: ({ url }, response) => released && url.includes("/v0.21.14/trunk-") && response.end(readFileSync(join(root, "release.tgz"))) });

    const env = { PATH: `${root}/bin:/usr/bin:/bin`, TOOLS: join(root, "tools"), RELEASES: site.url.slice(0, -1) };
    const { stdout } = await promisify(execFile)("scripts/tool.sh", ["trunk", "0.21.14", "trunk"], { env }).finally(site.close);
    assert.match(stdout, route);
    assert.equal(existsSync(join(root, "tools/trunk-0.21.14/bin/trunk")), /^(Downloaded|Installed)/.test(stdout));
    rmSync(root, { recursive: true });
  });
}
