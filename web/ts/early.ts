// Runs before the first paint, as a plain script, which loads in places where a module cannot.

import { explainFailure } from "./failure";
import { showProgress } from "./progress";

try {
  const theme = localStorage.getItem("pyxflow.theme");
  if (theme === "light" || theme === "dark") document.documentElement.dataset.theme = theme;
} catch {
  // With storage blocked, the system's theme stands.
}

const { src, dataset } = document.currentScript as HTMLScriptElement;
if (dataset.starts !== undefined) {
  const main = new URL("main.js", src);
  if (location.protocol === "file:" || origin === "null") {
    void explainFailure(main);
  } else {
    // A preload link would do, but WebKit does not match it with the fetch, and downloads twice.
    window.pyxflowDownload = fetch(new URL("page_bg.wasm", src));
    // main.ts reports a failure.
    window.pyxflowDownload.then((response) => showProgress(response.clone())).catch(() => undefined);
    addEventListener("error", (event) => void (event.target instanceof HTMLScriptElement && explainFailure(main)), true);
  }
}
