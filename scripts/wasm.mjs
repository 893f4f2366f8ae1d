// Optimises the page's wasm, and checks that the oldest supported browsers can run it.

import binaryen from "binaryen";

const { BulkMemory, BulkMemoryOpt, CallIndirectOverlong, Multivalue, MutableGlobals, NontrappingFPToInt, ReferenceTypes, SignExt } = binaryen.Features;
/** What Rust uses, all of which the oldest supported browsers have. */
const FEATURES = BulkMemory | BulkMemoryOpt | CallIndirectOverlong | Multivalue | MutableGlobals | NontrappingFPToInt | ReferenceTypes | SignExt;

/** @param {Uint8Array} bytes */
export function optimised(bytes) {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES);
  // More shrinking or inlining makes the module smaller, but larger once gzipped.
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setGenerateStackIR(true);
  binaryen.setOptimizeStackIR(true);
  module.optimize();
  // Like functions compress better side by side.
  module.runPasses(["reorder-functions-by-name", "strip-target-features", "strip-producers", "strip-dwarf"]);
  if (!module.validate()) throw new Error("The wasm is invalid, or needs a feature that an old browser lacks.");
  return module.emitBinary();
}
