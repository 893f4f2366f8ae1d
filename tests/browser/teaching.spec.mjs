import { cp, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { serve } from "../../scripts/server.mjs";
import { CHANNEL, expect, Playground, test } from "./fixtures.mjs";

test("Present has large type, and follows a clicker even from the editor", async ({ app, page }) => {
  await app.open();
  await app.button("Present").click();
  await expect(app.globals).toHaveCount(0);
  expect(await app.program.evaluate((editor) => parseFloat(getComputedStyle(editor).fontSize))).toBeGreaterThan(20);
  for (const [key, step] of [["PageDown", 2], ["ArrowRight", 3], ["ArrowDown", 4], ["PageUp", 3]]) {
    await page.keyboard.press(key);
    await expect(app.slider).toHaveValue(String(step));
  }
  await app.program.press("PageDown");
  await expect(app.slider).toHaveValue("4");
  await app.program.press("Escape");
  await expect(app.globals).toBeVisible();
});

test("the embed snippet shows a compact page that leaves drafts alone", async ({ app, page, context }, testInfo) => {
  await app.open("#example=termination-channel&step=2");
  await app.button("Share").click();
  const root = testInfo.outputPath();
  await writeFile(join(root, "index.html"), `<link rel="icon" href="data:,">${await app.field("Embed code").inputValue()}`);
  await app.type("y = 5 # mine");
  await page.reload();
  const stored = await page.evaluate(() => JSON.stringify(localStorage));

  const course = await serve({ root });
  const host = await context.newPage();
  await host.goto(course.url);
  const frame = host.frameLocator("iframe");
  await expect(frame.getByRole("slider")).toHaveValue("2");
  await expect(frame.getByRole("button", { name: "Share" })).toHaveCount(0);
  await expect(frame.getByRole("link", { name: "Open the full page" })).toHaveAttribute("href", `${app.url}#example=termination-channel&step=2`);
  await frame.getByRole("textbox", { name: "Program" }).fill("y = 6");
  await expect(frame.getByRole("status", { name: "Verdict" })).toHaveText(/^Secure/);
  await host.reload();
  expect(await page.evaluate(() => JSON.stringify(localStorage))).toBe(stored);
  await course.close();
});

test("it works offline after one visit, and takes up a new release whole", async ({ page }, testInfo) => {
  const root = testInfo.outputPath("site");
  await cp("dist", root, { recursive: true });
  let site = await serve({ root, path: "/pyx/" });
  const port = Number(new URL(site.url).port);
  const app = new Playground(page, site.url);
  const isKept = (directory) => page.evaluate(async (name) => Boolean(navigator.serviceWorker.controller && (await caches.match(location.pathname, { cacheName: `pyxflow ${location.origin}/pyx/ ${name}` }))), directory);
  const loadsOnly = async (directory) => {
    await page.goto("about:blank");
    await app.open("#example=termination-channel&view=runs");
    await app.shows(CHANNEL);
    await expect(page.locator(".conclusion")).toContainText("Proven leak");
    const loaded = await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name));
    expect(new Set([...loaded, ...page.workers().map((worker) => worker.url())].map((url) => url.split("/").at(-2)))).toEqual(new Set([directory]));
  };
  const [first, second] = [(await readdir(root)).find((name) => name.startsWith("app-")), "app-next"];

  await app.open();
  await expect.poll(() => isKept(first)).toBe(true);
  await site.close();
  await loadsOnly(first);

  await rename(join(root, first), join(root, second));
  for (const file of ["index.html", "service-worker.js"].map((name) => join(root, name))) {
    await writeFile(file, (await readFile(file, "utf8")).replaceAll(first, second));
  }
  const elsewhere = ({ url }, response) => url === "/" && response.writeHead(200, { "content-type": "text/html" }).end('<link rel="icon" href="data:,">');
  site = await serve({ root, path: "/pyx/", port, intercept: elsewhere });
  await loadsOnly(second);
  await expect.poll(() => isKept(second)).toBe(true);
  // While a tab is using the old service worker, Chromium may put off replacing it.
  await page.goto(new URL("/", site.url).href);
  await expect.poll(() => page.evaluate(async () => {
    const { installing, waiting, active } = await navigator.serviceWorker.getRegistration("/pyx/");
    return installing || waiting ? "changing" : active.state;
  })).toBe("activated");
  await site.close();
  await loadsOnly(second);
});
