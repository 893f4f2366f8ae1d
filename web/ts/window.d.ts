interface Window {
  /** The wasm, which early.ts has begun to fetch. */
  pyxflowDownload?: Promise<Response>;
}
