// Starts workers for the page, and gives each the halves of the wasm as they arrive.

function create(): Worker {
  return new Worker(new URL("worker.js", import.meta.url), { type: "module" });
}

export class Workers {
  /** Started at once, so that it loads beside the wasm. */
  private early: Worker | undefined = create();
  private readonly halves: WebAssembly.Module[] = [];
  /** Those that lack the second half. */
  private readonly waiting: Worker[] = [];
  private answered = () => {};
  readonly firstAnswer = new Promise<void>((resolve) => (this.answered = resolve));

  constructor() {
    this.early?.addEventListener("error", () => (this.early = undefined));
  }

  supply(half: WebAssembly.Module): void {
    this.halves.push(half);
    for (const worker of this.waiting.splice(0)) worker.postMessage(half);
  }

  start(): Worker {
    const worker = this.early ?? create();
    this.early = undefined;
    worker.addEventListener("message", this.answered, { once: true });
    for (const half of this.halves) worker.postMessage(half);
    if (this.halves.length < 2) this.waiting.push(worker);
    return worker;
  }
}
