// The wasm comes in two halves (scripts/split.mjs). The second imports all that it needs from the
// first, and holds no state, so linking it twice does no harm.

const ADDRESS = new URL("rest.wasm", import.meta.url);


export async function compile(response: Response): Promise<WebAssembly.Module> {
  // Streaming is quicker, but needs a content type that not every host sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

export async function downloadRest(): Promise<WebAssembly.Module> {
  return compile(await fetch(ADDRESS));
}

export function importsFrom(first: WebAssembly.Exports): WebAssembly.Imports {
  return { "": first };
}

/** For a call that gets to the second half before it is here. Wasm cannot wait, so this blocks. */
export function linkRestNow(first: WebAssembly.Exports): void {
  const request = new XMLHttpRequest();
  request.open("GET", ADDRESS, false);
  // A page's blocking request gives only text. This encoding keeps each byte.
  request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send();
  const bytes = Uint8Array.from(request.responseText, (byte) => byte.charCodeAt(0));
  new WebAssembly.Instance(new WebAssembly.Module(bytes), importsFrom(first));
}

/** Before version 115, Chrome lets a page block only for 4 kB. */
export function canLinkRestNow(): boolean {
  try {
    new WebAssembly.Module(new Uint8Array(5000));
  } catch (error) {
    return !(error instanceof RangeError);
  }
  return true;
}
