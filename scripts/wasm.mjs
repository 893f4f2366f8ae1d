// Reads a wasm module, lists its parts, and writes it so that it gzips well.

import binaryen from "binaryen";

/** @typedef {binaryen.Module} Module */

const { BulkMemory, BulkMemoryOpt, CallIndirectOverlong, Multivalue, MutableGlobals, NontrappingFPToInt, ReferenceTypes, SignExt } = binaryen.Features;
/** What Rust uses, all of which the oldest supported browsers have. */
const FEATURES = BulkMemory | BulkMemoryOpt | CallIndirectOverlong | Multivalue | MutableGlobals | NontrappingFPToInt | ReferenceTypes | SignExt;

/** @param {Uint8Array} bytes */
export function read(bytes) {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES);
  return module;
}

/** @type {<T>(count: number, get: (index: number) => T) => T[]} */
const all = (count, get) => Array.from({ length: count }, (_, index) => get(index));
/** @param {Module} it */
export const functionsOf = (it) => all(it.getNumFunctions(), (at) => binaryen.getFunctionInfo(it.getFunctionByIndex(at)));
/** @param {Module} it */
export const exportsOf = (it) => all(it.getNumExports(), (at) => binaryen.getExportInfo(it.getExportByIndex(at)));
/** @param {Module} it */
export const tablesOf = (it) => all(it.getNumTables(), (at) => binaryen.getTableInfo(it.getTableByIndex(at)));
/** @param {Module} it */
export const segmentsOf = (it) => all(it.getNumElementSegments(), (at) => binaryen.getElementSegmentInfo(it.getElementSegmentByIndex(at)));
/** @param {Module} it */
export const globalsOf = (it) => all(it.getNumGlobals(), (at) => binaryen.getGlobalInfo(it.getGlobalByIndex(at)));

/**
 * A function's name without its type arguments. A trait's method goes by the trait.
 * @type {(name: string) => string}
 */
function familyOf(name) {
  const shorter = name.replace(/\[[0-9a-f]+\]|(?<=[\w\]]|::)<[^<>]*>/g, "");
  return shorter === name ? name.replace(/^<.* as /, "") : familyOf(shorter);
}

/**
 * Like functions compress better side by side, so each goes with its other instances.
 * @param {binaryen.FunctionInfo[]} functions
 */
export function byFamily(functions) {
  const keyed = functions.map((it) => ({ family: familyOf(it.name), it }));
  return keyed.sort((a, b) => (a.family < b.family ? -1 : Number(a.family > b.family))).map(({ it }) => it);
}

/**
 * Takes the hashes out of the names of its imports, which do not compress. Returns the glue to match.
 * @type {(module: Module, glue: string) => string}
 */
export function shortenImports(module, glue) {
  const hashed = functionsOf(module).filter((it) => /_[0-9a-f]{16}$/.test(it.base ?? ""));
  return hashed.reduce((text, { name, module: from, base, params, results }, place) => {
    module.removeFunction(name);
    module.addFunctionImport(name, from ?? "", `$${place}`, params, results);
    return text.replaceAll(base ?? "", () => `$${place}`);
  }, glue);
}

/** @param {Module} module */
export function emit(module) {
  // More shrinking or inlining makes the module smaller, but larger once gzipped.
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setGenerateStackIR(true);
  binaryen.setOptimizeStackIR(true);
  module.optimize();
  for (const it of byFamily(functionsOf(module).filter((it) => it.body))) {
    module.removeFunction(it.name);
    module.addFunction(it.name, it.params, it.results, it.vars, it.body);
  }
  module.runPasses(["strip-target-features", "strip-producers", "strip-dwarf"]);
  if (!module.validate()) throw new Error("The wasm is invalid, or needs a feature that an old browser lacks.");
  return module.emitBinary();
}
