import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as programs from "./programs.mjs";

const PYXFLOW = "target/release/pyxflow";

export function measureCommandLine(report) {
  const directory = mkdtempSync(join(tmpdir(), "pyxflow-"));
  const [program, policy] = ["program.py", "policy.json"].map((name) => join(directory, name));
  writeFileSync(policy, JSON.stringify(programs.POLICY));
  const measure = (...args) => JSON.parse(execFileSync("python3", ["tests/bench/measure.py", ...args]));
  const check = (text, status, scheme = "pifthon") => {
    writeFileSync(program, text);
    const result = measure(program, PYXFLOW, "check", program, "--policy", policy, "--scheme", scheme);
    assert.equal(result.status, status);
    return result;
  };

  for (const what of ["lines", "sharing"]) {
    const ours = check(programs[what](20_000), 0);
    report(`check on 20,000 lines (${what}), against ast.parse`, `${(ours.ms / ours.parseMs).toFixed(2)} (${ours.ms.toFixed(0)} ms, ${ours.parseMs.toFixed(0)} ms)`, "0.45");
    report("its memory", `${ours.mb.toFixed(0)} MB`, "100 MB");
  }
  for (const [what, status] of [["lines", 0], ["sharing", 0], ["calls", 0], ["findings", 1]]) {
    const [small, large] = [2000, 20_000].map((count) => check(programs[what](count), status));
    report(`20,000 ${what} against 2,000`, `${(large.ms / small.ms).toFixed(1)}× time, ${(large.mb / small.mb).toFixed(1)}× memory`, "12×");
  }

  for (const what of ["lines", "sharing"]) {
    const [small, large] = [2000, 20_000].map((count) => check(programs[what](count), 0, "precise"));
    report(`precise on 20,000 lines (${what})`, `${(large.ms / large.parseMs).toFixed(2)} of ast.parse, ${(large.ms / small.ms).toFixed(1)}× 2,000`, "0.7, 12×");
  }

  for (const what of ["objects", "recursion"]) {
    for (const scheme of ["pifthon", "precise"]) {
      const [small, large] = [2000, 20_000].map((count) => check(programs[what](count), 0, scheme));
      const figures = `${(large.ms / large.parseMs).toFixed(2)} of ast.parse, ${(large.ms / small.ms).toFixed(1)}× 2,000, ${large.mb.toFixed(0)} MB`;
      report(`${scheme} on 20,000 lines (${what})`, figures, `${scheme === "precise" ? 0.7 : 0.45}, 12×, 100 MB`);
    }
  }

  const exercise = join(directory, "exercise.json");
  writeFileSync(exercise, JSON.stringify(programs.EXERCISE));
  const answers = Array.from({ length: 300 }, (_, at) => join(directory, `answer-${at}.py`));
  answers.forEach((file, at) => writeFileSync(file, programs.answer(at)));
  const start = performance.now();
  const marks = spawnSync(PYXFLOW, ["mark", exercise, ...answers], { encoding: "utf8" }).stdout;
  assert.match(marks, /150 of 300 answers passed/);
  report("mark 300 answers, one in six endless", `${((performance.now() - start) / 1000).toFixed(1)} s`, "60 s");

  writeFileSync(exercise, JSON.stringify(programs.problemSet()));
  const sets = answers.map((file) => file.replace(/py$/, "json"));
  sets.forEach((file, at) => writeFileSync(file, JSON.stringify(programs.problemSet(at))));
  const began = performance.now();
  const table = spawnSync(PYXFLOW, ["mark", exercise, ...sets, "--format", "json"], { encoding: "utf8", maxBuffer: 1 << 26 }).stdout;
  const passes = table.trim().split("\n").map((row) => JSON.parse(row).passed);
  assert.deepEqual([passes.length, passes.filter(Boolean).length], [3000, 1500]);
  report("mark 300 problem sets of 3 programs and 7 questions", `${((performance.now() - began) / 1000).toFixed(1)} s`, "120 s");

  const cases = readFileSync("tests/cases/leaks.txt", "utf8").split(/\n== .*\n/).slice(1);
  const leaks = cases.map((input) => {
    const start = performance.now();
    const { stdout } = spawnSync(PYXFLOW, ["witness", "-", "--policy", policy, "--format", "json"], { input, maxBuffer: 1 << 26 });
    return { ms: performance.now() - start, proven: JSON.parse(stdout).proven };
  });
  const slowest = Math.max(...leaks.map((leak) => leak.ms));
  report("textbook leaks with a proven witness", `${leaks.filter((leak) => leak.proven).length} of ${leaks.length}, slowest ${slowest.toFixed(0)} ms`, "95%, 1 s");

  // The policy of principals lets nothing be downgraded.
  const globals = Object.keys(programs.POLICY.globals).map((name) => [name, /^[hu]/.test(name) ? "H" : "L"]);
  writeFileSync(policy, JSON.stringify({ levels: ["L < H"], globals: Object.fromEntries(globals) }));
  const fixes = cases.map((input) => {
    const start = performance.now();
    const { stdout } = spawnSync(PYXFLOW, ["fix", "-", "--policy", policy, "--format", "json"], { input, maxBuffer: 1 << 26 });
    return { ms: performance.now() - start, isRepaired: JSON.parse(stdout).repairs.some((it) => it.kind !== "relabel") };
  });
  const longest = Math.max(...fixes.map((fix) => fix.ms));
  report("those with a repair other than relabelling", `${fixes.filter((fix) => fix.isRepaired).length} of ${fixes.length}, slowest ${longest.toFixed(0)} ms`, "85%, 1 s");

  for (const [what, command, text, rules] of programs.COSTLY) {
    writeFileSync(program, text);
    writeFileSync(policy, JSON.stringify(rules));
    for (const flags of command === "check" ? [[], ["--scheme", "precise"]] : [[]]) {
      const { ms, mb, status } = measure("-", PYXFLOW, ...command.split(" "), program, "--policy", policy, ...flags);
      report(`${[command, ...flags].join(" ")} on ${what}`, `${ms.toFixed(0)} ms, ${mb.toFixed(0)} MB, exit ${status}`, "2 s, 300 MB");
    }
  }
  rmSync(directory, { recursive: true });
}
