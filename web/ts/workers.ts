// Starts workers for the page. The first starts at once, so that it loads beside the wasm.

export interface Started {
  worker: Worker;
  /** It has already sent the message that says so. */
  isReady: boolean;
}

export function workerSupply(module: Promise<WebAssembly.Module>): () => Started {
  function start(): Started {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const started = { worker, isReady: false };
    worker.addEventListener("message", () => (started.isReady = true), { once: true });
    worker.addEventListener("error", () => {
      if (early === started) early = undefined;
    });
    // A module that fails to load is the page's to report.
    module.then((compiled) => worker.postMessage(compiled)).catch(() => worker.terminate());
    return started;
  }

  let early: Started | undefined = start();
  return () => {
    const taken = early ?? start();
    early = undefined;
    return taken;
  };
}
