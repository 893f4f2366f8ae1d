// Splits the page's wasm in two: what the first verdict needs, and the rest.
//
// Both halves share one memory. In the first, each function that has moved is a stub, which calls it
// through a table that the second half fills. A stub that finds the table empty calls `need_rest`
// first (web/src/main.rs), so a wrong guess in late.mjs costs time, and never a wrong answer.

import binaryen from "binaryen";
import { isEntry, isLate } from "./late.mjs";
import { byFamily, emit, exportsOf, functionsOf, globalsOf, read, segmentsOf, shortenImports, tablesOf } from "./wasm.mjs";

/**
 * @typedef {binaryen.Module} Module
 * @typedef {{ kept: Set<string>, border: string[] }} Plan
 */

/** The name under which the second half imports the first (web/ts/rest.ts). */
const FIRST = "";
const TABLE = "moved";

/** @type {(module: Module, of: binaryen.FunctionInfo, body: binaryen.ExpressionRef) => void} */
function replaceBody(module, { name, params, results }, body) {
  module.removeFunction(name);
  module.addFunction(name, params, results, [], body);
}

/**
 * The functions that the first half keeps, and those in the second that it may call.
 * @type {(module: Module) => Plan}
 */
function reach(module) {
  for (const it of functionsOf(module).filter((it) => it.body && isEntry(it.name))) replaceBody(module, it, module.unreachable());
  const pointedTo = new Set(segmentsOf(module).flatMap((segment) => segment.data));
  for (const { name } of segmentsOf(module)) module.removeElementSegment(name);
  for (const name of pointedTo) if (!isLate(name)) module.addFunctionExport(name, name);
  module.runPasses(["remove-unused-module-elements"]);
  const reached = functionsOf(module).filter((it) => it.body).map((it) => it.name);
  const kept = new Set(reached.filter((name) => !isEntry(name)));
  const isOnBorder = (/** @type {string} */ name) => !kept.has(name) && (isEntry(name) || isLate(name));
  return { kept, border: [...new Set([...reached, ...pointedTo])].filter(isOnBorder) };
}

/**
 * Returns the functions that it imports from the first half, each of which goes by its place in the list.
 * @type {(module: Module, plan: Plan) => string[]}
 */
function makeRest(module, { kept, border }) {
  for (const { name } of exportsOf(module)) module.removeExport(name);
  for (const { name } of segmentsOf(module)) module.removeElementSegment(name);
  module.addTable(TABLE, border.length, border.length);
  module.addActiveElementSegment(TABLE, TABLE, border, module.i32.const(0));
  for (const { name } of tablesOf(module)) module.addTableImport(name, FIRST, `table ${name}`);
  for (const { name, type, mutable } of globalsOf(module)) module.addGlobalImport(name, FIRST, `global ${name}`, type, mutable);
  module.addMemoryImport("0", FIRST, "memory");
  /** @type {(functions: binaryen.FunctionInfo[]) => string[]} */
  const borrow = (functions) =>
    functions.map(({ name, params, results }, place) => {
      module.removeFunction(name);
      module.addFunctionImport(name, FIRST, String(place), params, results);
      return name;
    });
  borrow(functionsOf(module).filter((it) => !it.body || kept.has(it.name)));
  module.runPasses(["remove-memory-init", "remove-unused-module-elements"]);
  return borrow(byFamily(functionsOf(module).filter((it) => !it.body)));
}

/** @type {(module: Module, plan: Plan, borrowed: string[]) => void} */
function makeFirst(module, { border }, borrowed) {
  module.addTable(TABLE, border.length, border.length);
  const isMissing = module.ref.is_null(module.table.get(TABLE, module.i32.const(0), binaryen.funcref));
  const needRest = module.call(binaryen.getExportInfo(module.getExport("need_rest")).value, [], binaryen.none);
  module.addFunction("ensure_rest", binaryen.none, binaryen.none, [], module.if(isMissing, needRest));
  border.forEach((name, slot) => {
    const it = binaryen.getFunctionInfo(module.getFunction(name));
    const operands = binaryen.expandType(it.params).map((type, at) => module.local.get(at, type));
    const call = module.call_indirect(TABLE, module.i32.const(slot), operands, it.params, it.results);
    replaceBody(module, it, module.block(null, [module.call("ensure_rest", [], binaryen.none), call], it.results));
  });
  borrowed.forEach((name, place) => module.addFunctionExport(name, String(place)));
  for (const { name } of tablesOf(module)) module.addTableExport(name, `table ${name}`);
  for (const { name } of globalsOf(module)) module.addGlobalExport(name, `global ${name}`);
  module.runPasses(["remove-unused-module-elements"]);
}

/**
 * @param {Uint8Array} whole A module that still has its functions' names.
 * @param {string} glue Its script, from wasm-bindgen.
 */
export function split(whole, glue) {
  const [plan, first, rest] = [reach(read(whole)), read(whole), read(whole)];
  makeFirst(first, plan, makeRest(rest, plan));
  return { glue: shortenImports(first, glue), first: emit(first), rest: emit(rest) };
}
