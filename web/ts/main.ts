// Loads the page's wasm, and then makes the page available offline.

import start from "./page.js";
import { Editor } from "./editor";
import { explainFailure } from "./failure";
import { keepFocus } from "./focus";
import { showTips } from "./tips";
import { workerSupply } from "./workers";

async function compile(): Promise<WebAssembly.Module> {
  const response = await (window.pyxflowDownload ?? fetch(new URL("page_bg.wasm", import.meta.url)));
  // Streaming is quicker, but needs a content type that not every host sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

try {
  const startWorker = workerSupply();
  const module = await compile();
  // Rust finds these by name. Importing them would load the editor in every worker too.
  Object.assign(globalThis, { pyxflowHost: { Editor, startWorker: () => startWorker(module) } });
  await start({ module_or_path: module });
  keepFocus();
  showTips();
} catch (error) {
  await explainFailure(new URL(import.meta.url));
  throw error;
}

// Filling the cache must not compete with the first verdict.
await new Promise((resolve) => setTimeout(resolve, 500));
try {
  (await navigator.serviceWorker.register("service-worker.js")).active?.postMessage("fill");
} catch {
  // Plain HTTP, a private window or a sandboxed frame: the page works, though not offline.
}
