// Builds the style sheet for the oldest browsers that docs/install.md promises, and fails if it uses
// something that they lack.

// @ts-expect-error Its package does not export its types.
import DoIUse from "doiuse/lib/DoIUse.js";
import { bundle } from "lightningcss";
import postcss from "postcss";

export const OLDEST = { safari: "16.4", chrome: "111", firefox: "128" };

/** What may be missing or partial, and why that does no harm. */
const HARMLESS = {
  "css-subgrid": "it has a fallback",
  "css-touch-action": "only Safari on a desktop lacks it",
  "css-scrollbar": "scrollbars are just wider",
  "text-size-adjust": "it is for phones",
  "css-resize": "a text box just keeps its size",
};

export async function styles() {
  const version = (/** @type {string} */ text) => text.split(".").reduce((sum, part, at) => sum + (Number(part) << (16 - 8 * at)), 0);
  const targets = Object.fromEntries(Object.entries(OLDEST).map(([name, text]) => [name, version(text)]));
  const css = bundle({ filename: "static/styles/index.css", minify: true, targets }).code.toString();
  /** @type {string[]} */
  const missing = css.includes("light-dark(") ? ["light-dark() was not lowered"] : [];
  const check = new DoIUse({
    browsers: Object.entries(OLDEST).map((browser) => browser.join(" ")),
    ignore: Object.keys(HARMLESS),
    onFeatureUsage: (/** @type {{ featureData: { missing?: string }, message: string }} */ usage) => void (usage.featureData.missing && missing.push(usage.message)),
  });
  await postcss([check]).process(css, { from: undefined });
  if (missing.length > 0) throw new Error(`The styles need more than the oldest browsers have:\n${missing.join("\n")}`);
  return css;
}
