// The notices that the licences of bundled code ask for. Each distinct text stands once.

import { execFileSync } from "node:child_process";
import { getProjectLicenses } from "generate-license-file";

/** @typedef {[names: string, text: string]} Notice */

/**
 * The crates that are linked into a package's wasm.
 * @param {string[]} selection
 * @returns {Notice[]}
 */
function crates(selection) {
  const cargo = (/** @type {string[]} */ args) => execFileSync("cargo", args, { encoding: "utf8", maxBuffer: 1 << 26, stdio: "pipe" });
  const tree = cargo(["tree", "--locked", ...selection, "--target", "wasm32-unknown-unknown", "--edges", "normal,no-proc-macro", "--prefix", "none"]);
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  /** @type {{ package_name: string, package_version: string, repository: string, licenses: { license: string, text: string }[] }[]} */
  const libraries = JSON.parse(cargo(["bundle-licenses", "--format", "json", "--prefer", "MIT"])).third_party_libraries;
  return libraries.flatMap(({ package_name, package_version, repository, licenses }) => {
    const name = `${package_name} v${package_version}`;
    const notice = (/** @type {{ license: string, text: string }} */ { license, text }) =>
      /** @type {Notice} */ ([name, text === "NOT FOUND" ? `Copyright its authors, at ${repository}. Its package names the ${license} licence, with no text of its own.` : text]);
    return linked.has(name) && package_name !== "pyxflow" ? licenses.map(notice) : [];
  });
}

/** @param {Notice[]} notices */
function text(notices) {
  /** @type {Map<string, string[]>} */
  const byText = new Map();
  for (const [name, text] of notices) byText.set(text.trim(), [...(byText.get(text.trim()) ?? []), name]);
  const sections = [...byText].map(([text, names]) => `${names.join(", ")}\n\n${text}`);
  const head = "PyX Flow is licensed under MIT or Apache-2.0. It includes parts of Rust's standard library, under the same\nterms, and the following.";
  // The mark tells a browser the encoding, whatever the host says.
  return `\ufeff${[head, ...sections].join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}

export const packageLicenses = () => text(crates(["--package", "pyxflow", "--no-default-features", "--features", "wasm"]));

/** package.json's `dependencies` are just what the site bundles. */
export async function siteLicenses() {
  const scripts = (await getProjectLicenses("package.json")).map((it) => /** @type {Notice} */ ([it.dependencies.join(", "), it.content]));
  return text([...crates(["--package", "pyxflow-web"]), ...scripts]);
}
