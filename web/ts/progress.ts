// The bar that shows how far the page is from its first verdict.

/** Filled in by scripts/release.mjs. A host that gzips sends another length, or none. */
declare const WASM_BYTES: number;

/** The rest of the bar is for compiling and for the first analysis. */
const DOWNLOAD_SHARE = 0.9;
const bar = () => document.querySelector<HTMLProgressElement>("#progress");

export async function showProgress(wasm: Response): Promise<void> {
  const reader = wasm.body?.getReader();
  let received = 0;
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    received += chunk.value.length;
    Object.assign(bar() ?? {}, { hidden: false, value: DOWNLOAD_SHARE * Math.min(1, received / WASM_BYTES) });
  }
}

export function removeProgress(): void {
  bar()?.remove();
}
