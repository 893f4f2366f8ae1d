// Where the page's wasm is cut, by its functions' Rust names. The second half has whatever only these
// lead to. tests/browser/loading.spec.mjs checks that a first verdict needs none of it.

/** One that the compiler would inline is marked `#[inline(never)]`. */
const ENTRIES = [
  "<page::worker::Loaded>::answer_late",
  "<page::state::State>::edit_lesson",
  "<page::state::State>::open_files",
  "<page::state::State>::write",
  "<page::state::edits::PolicyEdit>::apply_to",
  "page::shell::effects::file_name",
  "page::views::page::late_panel",
  "page::views::page::late_view",
  "<pyxflow::analysis::Subject>::find_causes",
  "<pyxflow::analysis::Subject>::walk_precisely",
  "<pyxflow::hints::Hints>::of",
  "<pyxflow::playground::session::Session>::lattice",
  "<pyxflow::value::datum::Datum>::freeze",
  "<pyxflow::value::frozen::Frozen>::thaw",
  "pyxflow::playground::knowledge::exercise_ranges",
  "pyxflow::link::sealed",
];

const MODULES = {
  "pyxflow": "run value exercise compute hints",
  "pyxflow::analysis": "causes precise symbols",
  "pyxflow::library": "collections functions math streams strings",
  "pyxflow::report": "leakage leaks run_steps runs value witness",
  "pyxflow::playground": "compare export knowledge lattice run_step runs",
  "page::views": "cells class compare dialog exercise_form files gallery help knowledge lattice lattice_layout observer run_conclusion run_step runs share teach",
};
const paths = Object.entries(MODULES).flatMap(([parent, children]) => children.split(" ").map((child) => `${parent}::${child}`));
const MENTION = new RegExp(`\\b(${paths.join("|")})\\b`);

/**
 * Each crate's name comes with a hash.
 * @param {string} name
 */
const plain = (name) => name.replace(/\[[0-9a-f]+\]/g, "");

/**
 * Whether a direct call of this function goes to the second half, as reading a late answer does.
 * @param {string} name
 */
export function isEntry(name) {
  const readsAnswer = name.includes("serde_wasm_bindgen") && MENTION.test(plain(name));
  return readsAnswer || ENTRIES.some((entry) => plain(name).startsWith(entry));
}

/**
 * Whether a function that is called through a pointer, such as a built-in's code, can wait. The
 * compiler merges destructors that are alike, so their names prove nothing.
 * @param {string} name
 */
export const isLate = (name) => MENTION.test(plain(name)) && !name.includes("drop_in_place");
