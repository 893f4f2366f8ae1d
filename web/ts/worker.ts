// A worker's first message is the compiled module. Rust answers all the later ones.

import start from "./page.js";

addEventListener(
  "message",
  (event: MessageEvent<WebAssembly.Module>) => void start({ module_or_path: event.data }).catch(reportError),
  { once: true },
);
