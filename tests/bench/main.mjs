// `make bench`: prints the figures in docs/performance.md, which gives the method.

import { measureCommandLine } from "./command-line.mjs";
import { measurePage } from "./page.mjs";

function report(what, measured, target) {
  console.log(`${what.padEnd(58)} ${measured.padEnd(36)} ${target}`);
}

report("What", "Measured", "Target");
measureCommandLine(report);
await measurePage(report);
