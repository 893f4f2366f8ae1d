// A worker's first message is the compiled wasm. Rust answers all the others, which may already be
// queued, so it must be listening before this handler returns.

import { initSync, start_worker } from "./page.js";

addEventListener(
  "message",
  (event: MessageEvent<WebAssembly.Module>) => {
    initSync({ module: event.data });
    start_worker();
  },
  { once: true },
);
