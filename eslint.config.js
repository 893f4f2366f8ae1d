import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["dist", "pkg", "**/target", "test-results"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  { files: ["scripts/**"], languageOptions: { globals: globals.node } },
  // Tests run in Node, and hand functions to the browser.
  { files: ["tests/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
