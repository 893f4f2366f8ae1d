// Says why the page did not start, and what to do.

async function cause(main: URL): Promise<string> {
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
  return "PyX Flow could not load. Check the connection and reload. It needs Safari 16.4, Chrome 111, Firefox 128 or later, with WebAssembly.";
}

export async function explainFailure(main: URL): Promise<void> {
  const text = await cause(main);
  const show = () => document.getElementById("loading")?.replaceChildren(text);
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", show);
  else show();
}
