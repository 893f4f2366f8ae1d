// Says why the page did not start, and what to do.

import { removeProgress } from "./progress";

const BROWSERS = "The page needs Safari 16.4, Chrome 111, Firefox 128 or later.";

/** A cause that trying again cannot mend. */
async function lastingCause(main: URL): Promise<string | undefined> {
  if (location.protocol === "file:") {
    return "PyX Flow cannot run from a file. Put this folder on a web host, or run `python3 -m http.server` in it and open the address that it prints.";
  } else if (origin === "null") {
    return "PyX Flow cannot run in this frame. Its sandbox attribute needs allow-scripts and allow-same-origin.";
  }
  const response = await fetch(main).catch(() => undefined);
  const type = response?.headers.get("content-type") ?? "no type";
  if (response?.ok && !/javascript|html/.test(type)) {
    return `PyX Flow cannot run, because this host sends scripts as ${type}. Have it send .js files as text/javascript.`;
  }
  if (typeof WebAssembly === "undefined") return `PyX Flow cannot run, because this browser has no WebAssembly. ${BROWSERS}`;
  if (!mayCompile()) {
    return "PyX Flow cannot run, because this host's Content-Security-Policy forbids WebAssembly. Add 'wasm-unsafe-eval' to its script-src, and 'unsafe-inline' to its style-src.";
  }
  return undefined;
}

function mayCompile(): boolean {
  try {
    // The smallest module that there is.
    return Boolean(new WebAssembly.Module(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0)));
  } catch {
    return false;
  }
}

/** The editor's styles are inline. Without them, a program loses its indentation. */
export function explainBlockedStyles(): void {
  const probe = document.head.appendChild(document.createElement("style"));
  const isBlocked = probe.sheet === null;
  probe.remove();
  if (!isBlocked) return;
  const textContent = "This host's Content-Security-Policy blocks the editor's styles, so programs may look wrong. Add 'unsafe-inline' to its style-src.";
  document.body.prepend(Object.assign(document.createElement("p"), { className: "host-fault", role: "alert", textContent }));
}

function offerToRetry(): (string | Node)[] {
  const button = Object.assign(document.createElement("button"), { textContent: "Try again", onclick: () => location.reload() });
  return [`PyX Flow could not load. Check the connection. Your drafts are safe. ${BROWSERS}`, button];
}

export async function explainFailure(main: URL): Promise<void> {
  const cause = await lastingCause(main);
  const show = () => {
    removeProgress();
    document.getElementById("loading")?.replaceChildren(...(cause ? [cause] : offerToRetry()));
    document.getElementById("loading")?.setAttribute("role", "alert");
  };
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", show);
  else show();
}
