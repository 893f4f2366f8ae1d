// Each way of installing runs the main job from a directory outside the checkout.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "@playwright/test";
import { launchOptions } from "../../scripts/chromium.mjs";
import { serve } from "../../scripts/server.mjs";

const checkout = resolve(".");
const outside = mkdtempSync(join(tmpdir(), "pyxflow-install-"));
after(() => rmSync(outside, { recursive: true }));

const PROGRAM = "y = 0\nwhile x == 0:\n    pass\ny = 1\n";
const POLICY = JSON.parse(readFileSync("tests/samples/policy-v1.json", "utf8"));
writeFileSync(join(outside, "leak.py"), PROGRAM);
writeFileSync(join(outside, "policy.json"), JSON.stringify(POLICY));

function sh(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
}

function commandLine(binary, ...args) {
  const { stdout } = spawnSync(binary, [...args, "leak.py", "--policy", "policy.json", "--format", "json"], { cwd: outside });
  const result = JSON.parse(stdout);
  delete result.file;
  return result;
}

const built = (...args) => commandLine(join(checkout, "target/release/pyxflow"), ...args);

// A debug build shows as well that a package is whole, and sooner. The builds share their dependencies.
const quickly = { CARGO_TARGET_DIR: join(outside, "target"), CARGO_PROFILE_DEV_OPT_LEVEL: "0", CARGO_PROFILE_DEV_DEBUG: "false" };
Object.assign(process.env, quickly, { MATURIN_PEP517_ARGS: "--profile dev" });

/** Otherwise cargo might take another source's library for this one's. */
function forgetOurBuild() {
  const fingerprints = join(quickly.CARGO_TARGET_DIR, "debug/.fingerprint");
  for (const name of existsSync(fingerprints) ? readdirSync(fingerprints) : []) {
    if (name.startsWith("pyxflow-")) rmSync(join(fingerprints, name), { recursive: true });
  }
}

/** A repository of the files as they are now, committed or not. */
function repositoryUrl() {
  const repository = join(outside, "repository");
  if (!existsSync(repository)) {
    const names = ["Cargo.toml", "Cargo.lock", "pyproject.toml", "LICENSE-APACHE", "LICENSE-MIT", "core", "web"];
    for (const name of names) cpSync(name, join(repository, name), { recursive: true });
    sh(repository, "git", "init");
    sh(repository, "git", "add", ".");
    sh(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--message", "Snapshot");
  }
  return pathToFileURL(repository).href;
}

function pipIn(name) {
  sh(outside, process.env.PYTHON ?? "python3", "-m", "venv", name);
  return (...args) => sh(outside, join(outside, name, "bin/pip"), "--quiet", "--no-cache-dir", ...args);
}

/** The lesson of the frozen sample, with every exercise answered rightly but the last. */
const LESSON = JSON.parse(readFileSync("tests/samples/problem-set-v2.json", "utf8"));

function assertInstalls(name, ...source) {
  const root = join(outside, name);
  forgetOurBuild();
  sh(outside, "cargo", "install", "--debug", "--locked", "--root", root, ...source);
  const report = commandLine(join(root, "bin/pyxflow"), "check");
  assert.equal(report.findings[0].cause, "termination");
  assert.deepEqual(report, built("check"));
}

async function inBrowser(root, path, visit) {
  const [site, browser] = await Promise.all([serve({ root, path }), chromium.launch(launchOptions)]);
  try {
    const page = await browser.newPage();
    await page.goto(site.url);
    return await visit(page);
  } finally {
    await Promise.all([browser.close(), site.close()]);
  }
}

test("cargo install, from the packaged crate", () => {
  sh(checkout, "cargo", "package", "--package", "pyxflow", "--locked", "--allow-dirty", "--no-verify", "--target-dir", join(outside, "packaging"));
  const crate = readdirSync(join(outside, "packaging/package")).find((name) => name.endsWith(".crate"));
  sh(outside, "tar", "xzf", join("packaging/package", crate));
  assertInstalls("from-crate", "--path", crate.replace(".crate", ""));
});

test("cargo install, from a git URL", () => {
  assertInstalls("from-git", "--git", repositoryUrl(), "pyxflow");
});

test("pip install, from a git URL", () => {
  forgetOurBuild();
  pipIn("venv-git")("install", `git+${repositoryUrl()}`);
  assert.deepEqual(commandLine(join(outside, "venv-git/bin/pyxflow"), "check"), built("check"));
});

test("pip install, from the wheel, and the guide's autograder with no Rust on the PATH", () => {
  forgetOurBuild();
  const pip = pipIn("venv-wheel");
  pip("wheel", "--no-deps", "--wheel-dir", "wheels", checkout);
  const [wheel] = readdirSync(join(outside, "wheels"));
  assert.match(wheel, /^pyxflow_cli-.*-py3-none-/);
  pip("install", "--no-index", join("wheels", wheel));

  const grader = join(outside, "autograder");
  for (const name of ["source", "submission", "results"]) mkdirSync(join(grader, name), { recursive: true });
  for (const name of ["source/lesson.json", "submission/mine.json"]) writeFileSync(join(grader, name), JSON.stringify(LESSON));
  const [, script] = /```sh\n(#![^`]*--format gradescope[^`]*)```/.exec(readFileSync("docs/marking.md", "utf8"));
  execFileSync("/bin/bash", ["-c", script.replaceAll("/autograder", grader)], { env: { PATH: join(outside, "venv-wheel/bin") } });
  const results = JSON.parse(readFileSync(join(grader, "results/results.json"), "utf8"));
  assert.deepEqual([results.score, results.tests.map((it) => it.score)], [5.5, [2, 1, 1, 1.5, 0]]);
});

test("the npm package, in Node, under TypeScript and in a page", async () => {
  const project = join(outside, "project");
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{"type": "module"}');
  const tarball = sh(project, "npm", "pack", "--silent", join(checkout, "pkg")).trim();
  sh(project, "npm", "install", "--offline", "--no-audit", tarball);

  const job = `
    const [program, policy] = [${JSON.stringify(PROGRAM)}, ${JSON.stringify(POLICY)}];
    const results = [check(program, policy, { steps: true }), run(program, policy, { x: 1 }), witness(program, policy)];`;
  const wanted = [built("check", "--steps"), built("run", "--set", "x=1"), built("witness")];
  const script = `import { check, run, witness } from "pyxflow"; ${job} console.log(JSON.stringify(results));`;
  assert.deepEqual(JSON.parse(sh(project, "node", "--input-type=module", "--eval", script)), wanted);

  const { check, fix, leakage, mark, markAll, marksAsText, run, witness } = await import(pathToFileURL(join(project, "node_modules/pyxflow/node.js")));
  assert.equal(check(PROGRAM, POLICY, { scheme: "reset" }).verdict, "secure");
  assert.match(check(PROGRAM, { ...POLICY, gobals: {} }).errors[0].message, /did you mean `globals`/);
  assert.throws(() => run("import json", POLICY), /line 1, column 8: PyX has no module `json`/);
  const exact = run("y = {'big': x['n'] ** 2}", POLICY, { x: { n: 10n ** 40n } });
  assert.deepEqual(exact.writes[0].value, { big: 10n ** 80n });
  assert.deepEqual(run("y = [x[0] + 1, x[1], None]", POLICY, { x: [2n ** 60n, 0.5] }).writes[0].value, [2n ** 60n + 1n, 0.5, null]);

  const levels = { levels: ["L < H"], globals: new Map([["x", "H"], ["y", "L"]]) };
  assert.equal(check("y = x", levels, { steps: undefined, scheme: undefined }).verdict, "misuse");
  const [repair] = fix("y = x > 0", levels).repairs;
  assert.equal(repair.program, "y = downgrade(x > 0, 'L')");
  assert.equal(check(repair.program, repair.policy, { scheme: repair.scheme }).verdict, "secure");
  assert.equal(run("y = x", levels, {}, { monitor: "taint", steps: true }).ending, "blocked");
  assert.equal(witness("y = x\ny = 0", levels, { sees: "final" }).found, false);
  assert.deepEqual(["0..3", [5, 7]].map((x) => leakage("y = x", levels, { vary: { x } }).bits), [2, 1]);
  const exercise = JSON.parse(readFileSync("tests/samples/project-v2.json", "utf8"));
  assert.deepEqual([PROGRAM, exercise].map((answer) => mark(exercise, answer, { seed: 1 }).passed), [true, false]);
  const marked = markAll(exercise, { "ngal_101_5001_a.py": Buffer.from(PROGRAM), ".DS_Store": "", "b.py": "pass" });
  assert.deepEqual(marked.map(({ student, passed }) => [student, passed]), [["ngal", true], ["", false]]);
  const whole = mark(LESSON, LESSON);
  assert.deepEqual([whole.points, whole.out_of, whole.pages.map((it) => it.page)], [5.5, 6.5, [1, 2, 3, 4, 5]]);
  assert.deepEqual([true, false].map((answer) => mark(LESSON.pages[1], answer).passed), [false, true]);
  assert.equal(JSON.parse(marksAsText(LESSON, { "a.json": JSON.stringify(LESSON) }, { format: "gradescope" })).score, 5.5);
  const threaded = "from threading import Thread\ndef f():\n    print(x)\nThread(target=f).start()";
  assert.equal(run(threaded, levels, {}, { quantum: 3 }).quantum, 3);
  assert.equal(run("y = x", levels, { x: 5 }, { monitor: "sme" }).writes[0].value, 0);
  const coins = { levels: ["L < H"], globals: { x: "H", y: "L", random: "H" } };
  const noisy = "import random\ny = x if random.randint(0, 1) else random.randint(0, 1)";
  assert.equal(leakage(noisy, coins, { vary: { x: "0..1" }, about: ["x"], prior: { x: [1, 1] } }).bits.toFixed(3), "0.585");
  assert.match(readFileSync(join(project, "node_modules/pyxflow/THIRD-PARTY-LICENSES"), "utf8"), /chumsky v.*Permission is hereby granted/s);

  writeFileSync(join(project, "policy.json"), JSON.stringify(POLICY));
  writeFileSync(join(project, "typed.ts"), `
    import { check, run, witness } from "pyxflow";
    import imported from "./policy.json" with { type: "json" };
    check("", imported);
    const policy = { subject: "S", clearance: "(S,{S},{})", globals: {} };
    export const line: number = check("", policy).findings[0].line + run("", policy).writes[0].line + witness("", policy).tried;
    // @ts-expect-error There is no such scheme.
    check("", policy, { scheme: "p9" });`);
  for (const libraries of ["es2022", "es2022,dom"]) {
    const options = ["--strict", "--noEmit", "--resolveJsonModule", "--target", "es2022", "--lib", libraries, "--module", "nodenext"];
    sh(project, join(checkout, "node_modules/.bin/tsc"), ...options, "typed.ts");
  }

  writeFileSync(join(project, "index.html"), `<script type="module">
    import init, { check, run, witness } from "./node_modules/pyxflow/pyxflow.js";
    await init(); ${job} window.results = results;</script>`);
  assert.deepEqual(await inBrowser(project, "/", async (page) => (await page.waitForFunction(() => window.results)).jsonValue()), wanted);
});

test("dist/, copied to a static host under any path", async () => {
  const root = join(outside, "site");
  cpSync("dist", root, { recursive: true });
  const verdict = await inBrowser(root, "/~a course/week 3/", (page) => page.locator("[aria-label=Verdict][aria-busy=false]").textContent());
  assert.match(verdict, /^Misuse.* at line 2/);
  const wasm = readdirSync(root, { recursive: true }).find((name) => name.endsWith(".wasm"));
  assert.ok(!readFileSync(join(root, wasm)).includes(join(homedir(), ".cargo")), "the wasm names the builder's directories");
});

test("publishing to GitHub Pages a second time replaces the first site", () => {
  const [bare, copy] = ["pages.git", "publisher"].map((name) => join(outside, name));
  sh(outside, "git", "init", "--bare", bare);
  cpSync("scripts/publish.sh", join(copy, "scripts/publish.sh"));
  const author = { GIT_AUTHOR_NAME: "test", GIT_AUTHOR_EMAIL: "test@example.invalid", GIT_COMMITTER_NAME: "test", GIT_COMMITTER_EMAIL: "test@example.invalid" };
  for (const release of ["app-1", "app-2"]) {
    rmSync(join(copy, "dist"), { recursive: true, force: true });
    mkdirSync(join(copy, "dist"));
    writeFileSync(join(copy, "dist", release), "");
    execFileSync("scripts/publish.sh", [bare], { cwd: copy, stdio: "pipe", env: { ...process.env, ...author } });
  }
  assert.equal(sh(bare, "git", "ls-tree", "-r", "--name-only", "gh-pages"), ".nojekyll\napp-2\n");
});
