// Hosts that are not plain. Their failures are meant, so the console's errors are not faults here.

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { serve } from "../../scripts/server.mjs";
import { CHANNEL, expect, fragmentOf, Playground, test } from "./fixtures.mjs";

test.afterEach(({ faults }) => faults.splice(0));

const reply = (response, type, body) => response.writeHead(200, { "content-type": type }).end(body);
const redirect = (response, location, more) => response.writeHead(302, { location, ...more }).end();
const isKept = (page) => page.evaluate(async () => Boolean(navigator.serviceWorker.controller && (await caches.match(new URL(".", location.href)))));

async function hosted(page, intercept) {
  const site = await serve({ root: "dist", path: "/p/", intercept });
  return { site, app: new Playground(page, site.url) };
}

test("a return visit gets through a login that uses a query", async ({ page, context }) => {
  const { site, app } = await hosted(page, ({ url, headers }, response) => {
    if (url === "/login") return redirect(response, "/p/?ticket=1");
    if (url.includes("ticket")) return redirect(response, "/p/", { "set-cookie": "in=1" });
    return !headers.cookie && redirect(response, "/login");
  });
  await app.open();
  await expect.poll(() => isKept(page)).toBe(true);
  await context.clearCookies();
  await page.goto("about:blank");
  await app.open();
  await site.close();
});

test("a host that redirects to index.html works again and offline, and another app on the port is left alone", async ({ page }) => {
  const { site, app } = await hosted(page, ({ url }, response) => url === "/p/" && redirect(response, "/p/index.html"));
  await app.open();
  await expect.poll(() => isKept(page)).toBe(true);
  await app.open();
  await site.close();
  await app.open();
  const port = Number(new URL(site.url).port);
  const other = await serve({ root: "dist", port, intercept: ({ url }, response) => reply(response, "text/html", `other app at ${url}`) });
  await page.goto(`${site.url}?q=1`);
  await expect(page.locator("body")).toHaveText("other app at /p/?q=1");
  await other.close();
});

test("a page sent for a missing file is not cached, and a cleared cache is filled again", async ({ page }) => {
  let isMissing = true;
  const { site, app } = await hosted(page, ({ url }, response) => isMissing && url.endsWith(".txt") && !(isMissing = false) && reply(response, "text/html", "fallback"));
  await app.open();
  await expect.poll(() => isMissing).toBe(false);
  for (let round = 0; round < 2; round++) {
    await expect.poll(() => page.reload().then(() => page.waitForTimeout(1500)).then(() => isKept(page)), { timeout: 40_000 }).toBe(true);
    expect(await page.evaluate(async () => (await caches.match(document.querySelector("link[rel=license]").href)).text())).toMatch(/yew v.*@codemirror\/view/s);
    await page.evaluate(async () => Promise.all((await caches.keys()).map((name) => caches.delete(name))));
  }
  await site.close();
});

test("a page that cannot start says why", async ({ page }) => {
  const { site } = await hosted(page, ({ url }, response) => {
    if (url === "/p") return reply(response, "text/html", readFileSync("dist/index.html"));
    return url.startsWith("/frame") && reply(response, "text/html", `<iframe src="/p/" sandbox="${decodeURIComponent(url.slice(7))}"></iframe>`);
  });
  const says = async (address, text, within = page) => {
    await page.goto(address);
    await expect(within.locator("#placeholder p:visible").last()).toContainText(text);
    await expect(within.getByText("Loading the analyzer")).toBeHidden();
  };
  await says(pathToFileURL("dist/index.html").href, "cannot run from a file");
  await says(site.url.slice(0, -1), "add the /");
  await says(new URL("/frame?allow-scripts", site.url).href, "needs allow-scripts and allow-same-origin", page.frameLocator("iframe"));
  await page.goto(new URL("/frame?allow-scripts allow-same-origin", site.url).href);
  await expect(page.frameLocator("iframe").getByRole("status", { name: "Verdict" })).toHaveText(/^Misuse/);
  await site.close();
  const plain = await hosted(page, ({ url }, response) => url.endsWith(".js") && reply(response, "text/plain", readFileSync(`dist/${url.slice(3)}`)));
  await says(plain.site.url, "sends scripts as text/plain");
  await plain.site.close();
});

test.describe(() => {
  test.use({ serviceWorkers: "block" });

  test("the wasm is fetched once, and a tab whose release is gone says to reload", async ({ page }) => {
    let [isGone, downloads] = [false, 0];
    const { site, app } = await hosted(page, ({ url }, response) => ((downloads += url.endsWith("page_bg.wasm")), isGone && response.writeHead(404).end()));
    // With nothing to protect, the second worker is not started until Compare needs it.
    await app.open(fragmentOf({ program: "t = 1" }));
    isGone = true;
    await app.button("Compare").click();
    await expect(page.getByRole("alert")).toContainText("reload it");
    expect(downloads).toBe(1);
    await site.close();
  });

  test("two copies on one origin each keep the tab's work, and the released key is taken over", async ({ page }) => {
    const { site, app } = await hosted(page, (request) => void (request.url = request.url.replace("/q/", "/p/")));
    await app.open();
    await app.button("New").click();
    await page.waitForTimeout(500);
    await new Playground(page, site.url.replace("/p/", "/q/")).open();
    await app.shows(CHANNEL);
    await app.open();
    await app.shows("");
    await page.evaluate((draft) => sessionStorage.setItem("pyxflow.tab", draft), readFileSync("tests/samples/draft-v1.json", "utf8"));
    await page.reload();
    await expect(app.program).toContainText("def helper():");
    await site.close();
  });
});

test("a host that drops .html from addresses works offline, the manual too", async ({ page }) => {
  const { site, app } = await hosted(page, ({ url }, response) => {
    if (url.endsWith("/manual.html")) return redirect(response, url.replace(".html", ""));
    return url.endsWith("/manual") && reply(response, "text/html", readFileSync(`dist/${url.slice("/p/".length)}.html`));
  });
  await app.open();
  await expect.poll(() => isKept(page)).toBe(true);
  await site.close();
  await app.open();
  await page.goto(await page.locator("link[rel=help]").evaluate((link) => link.href));
  await expect(page).toHaveTitle(/^Manual/);
});

test("a strict Content-Security-Policy is named as the cause, and the manual's policy is enough", async ({ page }) => {
  let policy;
  const { site, app } = await hosted(page, (_, response) => void response.setHeader("content-security-policy", policy));
  const [, documented] = /Content-Security-Policy: (.*)/.exec(readFileSync("docs/install.md", "utf8"));
  for (const [given, complaint] of [["default-src 'self'", /forbids WebAssembly/], ["default-src 'self' 'wasm-unsafe-eval'", /blocks the editor's styles/]]) {
    policy = given;
    await page.goto(site.url);
    await expect(page.getByRole("alert")).toHaveText(complaint);
  }
  policy = documented;
  await app.open();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await site.close();
});
