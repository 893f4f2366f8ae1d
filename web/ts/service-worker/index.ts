// Keeps one whole release for use offline.
//
// A release's files live in a directory named for their contents, and its index.html names that
// directory. So whichever index.html is served, everything that it loads is of the same release.

declare const self: ServiceWorkerGlobalScope;
/** Filled in by scripts/release.mjs. */
declare const RELEASE: { directory: string; files: string[] };

const PATIENCE_MS = 3000;
const scope = self.registration.scope;
const pages = [scope, `${scope}index.html`];
const prefix = `pyxflow ${scope} `;
const cacheName = prefix + RELEASE.directory;

/** A host may answer for a missing file with a page of its own, or with a way to its login. */
function isWhatWasAskedFor(address: string, response: Response): boolean {
  const isPage = response.headers.get("content-type")?.includes("text/html") ?? false;
  // Some hosts serve `manual.html` as `manual`.
  const isThere = !response.redirected || `${response.url}.html` === new URL(address, scope).href;
  return response.ok && isThere && (!isPage || address.endsWith(".html"));
}

/** A host may redirect either of the page's addresses to the other. */
async function ownPage(): Promise<Response> {
  for (const address of pages) {
    const page = await fetch(address, { cache: "no-cache", redirect: "manual" });
    if (page.ok && (await page.clone().text()).includes(RELEASE.directory)) return page;
  }
  throw new Error("the host does not have this release");
}

/** Fetches whatever the cache lacks. The page goes in last, so it is never there without its files. */
async function fill(): Promise<void> {
  const cache = await caches.open(cacheName);
  const fetchFile = async (file: string) => {
    if (await cache.match(file, { ignoreVary: true })) return;
    const response = await fetch(file);
    if (!isWhatWasAskedFor(file, response)) throw new Error(`the host does not have ${file}`);
    // A browser will not navigate to a response that was redirected, so this keeps only its contents.
    await cache.put(file, response.redirected ? new Response(await response.blob()) : response);
  };
  await Promise.all(RELEASE.files.map(fetchFile));
  if (!(await cache.match(scope))) await cache.put(scope, await ownPage());
}

/** The release before this one stays, since an open tab may yet start a worker from it. */
async function activate(): Promise<void> {
  const older = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== cacheName);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await self.clients.claim();
}

/** The host's own answer, whatever it is. The kept page stands in only when there is none. */
async function navigate(request: Request): Promise<Response> {
  const kept = await caches.match(scope, { cacheName });
  const fresh = fetch(request, { cache: "no-cache" });
  if (!kept) return fresh;
  const usable = fresh.then((response) => (response.status < 500 ? response : kept)).catch(() => kept);
  // A query may be a login's ticket, which the host must be left to answer.
  if (new URL(request.url).search) return usable;
  return Promise.race([usable, new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}

self.addEventListener("install", (event) => event.waitUntil(fill().then(() => self.skipWaiting())));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
// The page asks once it has loaded, since a browser may clear the cache and keep the worker.
self.addEventListener("message", (event) => event.waitUntil(fill().catch(() => undefined)));
self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname;
  if (event.request.method !== "GET") return;
  if (event.request.mode === "navigate" && pages.includes(address)) {
    event.respondWith(navigate(event.request));
  } else if (address.startsWith(`${scope}app-`)) {
    const kept = caches.match(address, { ignoreVary: true });
    event.respondWith(kept.then((response) => response ?? fetch(event.request)));
  }
});

export {};
