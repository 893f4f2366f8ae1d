// Starts the page. The editor is downloaded after the first verdict, and the service worker after that.

import instantiate, { start_page } from "./page.js";
import { explainBlockedStyles, explainFailure } from "./failure";
import { filesIn } from "./files";
import { keepFocus } from "./focus";
import { removeProgress } from "./progress";
import { showTips } from "./tips";
import { Workers } from "./workers";

/** A slow analysis holds up the editor no longer than this. */
const PATIENCE_MS = 300;
const pause = (time: number) => new Promise((resolve) => setTimeout(resolve, time));

/** Rust finds these by name. */
const pyxflowHost = { downloadEditor, filesIn };
let editorAttempts = 0;

async function downloadEditor(): Promise<void> {
  // A browser remembers that an import failed, so each attempt needs an address of its own.
  const address = new URL(editorAttempts++ ? `editor.js?${editorAttempts}` : "editor.js", import.meta.url);
  const editor = await (import(address.href) as Promise<typeof import("./editor")>).catch(() => undefined);
  Object.assign(pyxflowHost, editor);
  dispatchEvent(new Event(editor ? "pyxflow-editor" : "pyxflow-no-editor"));
}

async function compile(response: Response): Promise<WebAssembly.Module> {
  // Streaming is quicker, but needs a content type that not every host sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

async function start(): Promise<void> {
  const workers = new Workers();
  const module = await compile(await (window.pyxflowDownload ?? fetch(new URL("page_bg.wasm", import.meta.url))));
  await instantiate({ module_or_path: module });
  Object.assign(globalThis, { pyxflowHost: Object.assign(pyxflowHost, { startWorker: () => workers.start(module) }) });
  start_page();
  explainBlockedStyles();
  keepFocus();
  showTips();

  void workers.firstReply.then(removeProgress);
  // On a return visit the editor is in the cache, and holds nothing up.
  await Promise.race([workers.firstReply, pause(navigator.serviceWorker?.controller ? 0 : PATIENCE_MS)]);
  await downloadEditor();
}

try {
  await start();
} catch (error) {
  await explainFailure(new URL(import.meta.url));
  throw error;
}

// Filling the cache must not compete with the search for the truth.
await pause(500);
try {
  (await navigator.serviceWorker.register("service-worker.js")).active?.postMessage("fill");
} catch {
  // Plain HTTP, a private window or a sandboxed frame: the page works, though not offline.
}
