// The glue that wasm-bindgen writes beside these scripts, as page.js.

/** Instantiates the module, and runs `main` in web/src/main.rs. */
export default function start(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
