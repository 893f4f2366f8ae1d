// Starts the page on what the first verdict needs. Then come the editor, the rest of the wasm, and
// the service worker, in that order.

import instantiate, { start_page } from "./page.js";
import { explainFailure } from "./failure";
import { keepFocus } from "./focus";
import { canLinkRestNow, compile, downloadRest, importsFrom, linkRestNow } from "./rest";
import { showTips } from "./tips";
import { Workers } from "./workers";

/** A slow analysis holds up the other downloads no longer than this. */
const PATIENCE_MS = 300;
const RETRY_MS = 2000;
const pause = (time: number) => new Promise((resolve) => setTimeout(resolve, time));

async function persistently<T>(download: (attempt: number) => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await download(attempt);
    } catch {
      await pause(RETRY_MS);
    }
  }
}

function downloadEditor(): Promise<typeof import("./editor")> {
  // A browser remembers that an import failed, so each attempt needs an address of its own.
  return persistently((attempt) => import(new URL(attempt ? `editor.js?${attempt}` : "editor.js", import.meta.url).href));
}

async function start(): Promise<void> {
  const workers = new Workers();
  // On a return visit all is in the cache, and holds nothing up.
  const cachedEditor = navigator.serviceWorker?.controller ? downloadEditor() : undefined;
  const module = await compile(await (window.pyxflowDownload ?? fetch(new URL("page_bg.wasm", import.meta.url))));
  const first = await instantiate({ module_or_path: module });
  workers.supply(module);
  // Rust finds these by name.
  const pyxflowHost = { startWorker: () => workers.start(), linkRestNow: () => linkRestNow(first) };
  Object.assign(globalThis, { pyxflowHost });
  const loadRest = async () => {
    const rest = await persistently(downloadRest);
    await WebAssembly.instantiate(rest, importsFrom(first));
    workers.supply(rest);
  };
  const earlyRest = canLinkRestNow() && !cachedEditor ? undefined : loadRest();
  await earlyRest;
  start_page();
  keepFocus();
  showTips();

  await Promise.race([workers.firstAnswer, pause(cachedEditor ? 0 : PATIENCE_MS)]);
  Object.assign(pyxflowHost, await (cachedEditor ?? downloadEditor()));
  dispatchEvent(new Event("pyxflow-editor"));
  await (earlyRest ?? loadRest());
  dispatchEvent(new Event("pyxflow-all"));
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
