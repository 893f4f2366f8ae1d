// The glue that wasm-bindgen writes beside these scripts, as page.js.

/** Instantiates the module, and runs `main` in web/src/main.rs. */
export default function start(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;

/** The same, done before it returns. Browsers allow that only in a worker. */
export function initSync(options: { module: WebAssembly.Module }): unknown;
