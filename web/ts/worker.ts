// Two of a worker's messages are the halves of the wasm. Rust answers all the others, which may
// already be queued, so it must be listening before the first handler returns.

import { initSync, start_worker } from "./page.js";
import { importsFrom, linkRestNow } from "./rest";

let first: WebAssembly.Exports | undefined;

addEventListener("message", (event: MessageEvent<unknown>) => {
  if (!(event.data instanceof WebAssembly.Module)) return;
  event.stopImmediatePropagation();
  if (first) {
    new WebAssembly.Instance(event.data, importsFrom(first));
  } else {
    const exports = (first = initSync({ module: event.data }));
    Object.assign(globalThis, { pyxflowHost: { linkRestNow: () => linkRestNow(exports) } });
    start_worker();
  }
});
