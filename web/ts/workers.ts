// Starts workers for the page. The first starts at once, so that it loads beside the wasm.

function create(): Worker {
  return new Worker(new URL("worker.js", import.meta.url), { type: "module" });
}

export function workerSupply(): (module: WebAssembly.Module) => Worker {
  let early: Worker | undefined = create();
  early.addEventListener("error", () => (early = undefined));
  return (module) => {
    const worker = early ?? create();
    early = undefined;
    worker.postMessage(module);
    return worker;
  };
}
