// A worker's first message is the compiled module. Rust answers all the later ones, which may
// already be queued, so it must be listening before this handler returns.

import { initSync } from "./page.js";

addEventListener("message", (event: MessageEvent<WebAssembly.Module>) => void initSync({ module: event.data }), { once: true });
