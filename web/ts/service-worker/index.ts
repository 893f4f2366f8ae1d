// Keeps one whole release for use offline.
//
// A release's files live in a directory named for their contents, and its index.html names that
// directory. So whichever index.html is served, everything that it loads is of the same release.

declare const self: ServiceWorkerGlobalScope;
/** Filled in by scripts/release.mjs. */
declare const RELEASE: { directory: string; files: string[] };

const PATIENCE_MS = 3000;
const scope = self.registration.scope;
const prefix = `pyxflow ${scope} `;
const cacheName = prefix + RELEASE.directory;

async function install(): Promise<void> {
  const page = await fetch(scope, { cache: "no-cache" });
  if (!page.ok || !(await page.clone().text()).includes(RELEASE.directory)) {
    throw new Error("the host is between two releases");
  }
  const cache = await caches.open(cacheName);
  await cache.addAll(RELEASE.files);
  await cache.put(scope, page);
  await self.skipWaiting();
}

/** The release before this one stays, since an open tab may yet start a worker from it. */
async function activate(): Promise<void> {
  const older = (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== cacheName);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function page(): Promise<Response> {
  const kept = await caches.match(scope, { cacheName });
  const fresh = fetch(scope, { cache: "no-cache", redirect: "manual" });
  if (!kept) return fresh;
  const usable = fresh.then((response) => (response.status < 400 ? response : kept)).catch(() => kept);
  const late = new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([usable, late]);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname;
  if (address === scope || address === `${scope}index.html`) {
    event.respondWith(page());
  } else if (address.startsWith(`${scope}app-`)) {
    const kept = caches.match(address, { ignoreVary: true });
    event.respondWith(kept.then((response) => response ?? fetch(event.request)));
  }
});

export {};
