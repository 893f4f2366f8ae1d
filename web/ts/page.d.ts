// The glue that wasm-bindgen writes beside these scripts, as page.js.

export default function instantiate(options: { module_or_path: WebAssembly.Module }): Promise<WebAssembly.Exports>;

/** The same, done before it returns. Browsers allow that only in a worker. */
export function initSync(options: { module: WebAssembly.Module }): WebAssembly.Exports;

/** These two are in web/src/main.rs. */
export function start_page(): void;
export function start_worker(): void;
