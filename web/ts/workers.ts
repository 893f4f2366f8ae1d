// Starts workers for the page, and gives each the compiled wasm.

function create(): Worker {
  return new Worker(new URL("worker.js", import.meta.url), { type: "module" });
}

export class Workers {
  /** Started at once, so that it loads beside the wasm. */
  private early: Worker | undefined = create();
  private replied = () => {};
  /** A worker's first answer, or its failure. */
  readonly firstReply = new Promise<void>((resolve) => (this.replied = resolve));

  constructor() {
    this.early?.addEventListener("error", () => (this.early = undefined));
  }

  start(module: WebAssembly.Module): Worker {
    const worker = this.early ?? create();
    this.early = undefined;
    for (const kind of ["message", "error"]) worker.addEventListener(kind, this.replied, { once: true });
    worker.postMessage(module);
    return worker;
  }
}
