// Downloads that are slow, or that fail.

import { readFileSync } from "node:fs";
import { serve } from "../../scripts/server.mjs";
import { expect, fragmentOf, LEVELS, Playground, test } from "./fixtures.mjs";
import { gzippedSizes, MOST_KILOBYTES } from "./sizes.mjs";

test.use({ serviceWorkers: "block" });

test("the site has not grown past its ceiling", () => {
  expect(gzippedSizes().total).toBeLessThanOrEqual(MOST_KILOBYTES);
});

test("a bar shows how much has arrived, and goes with the first verdict", async ({ page }) => {
  let finish;
  const site = await serve({
    root: "dist",
    intercept({ url }, response) {
      if (!url.endsWith(".wasm")) return false;
      const wasm = readFileSync(`dist${url}`);
      response.writeHead(200, { "content-type": "application/wasm" }).write(wasm.subarray(0, wasm.length >> 1));
      return (finish = () => response.end(wasm.subarray(wasm.length >> 1)));
    },
  });
  await page.goto(site.url, { waitUntil: "commit" });
  const bar = page.getByRole("progressbar", { name: "Loading" });
  await expect.poll(() => bar.evaluate((element) => element.value)).toBeCloseTo(0.45, 1);
  finish();
  await expect(new Playground(page).verdict).toHaveText(/^Misuse/);
  await expect(bar).toHaveCount(0);
  await site.close();
});

test("the verdict, its evidence and Share do not wait for the editor", async ({ page }) => {
  const site = await serve({ root: "dist", intercept: ({ url }) => url.endsWith("editor.js") });
  const app = new Playground(page, site.url);
  await page.goto(site.url + fragmentOf({ program: "public = secret\n", policy: LEVELS }));
  await expect(app.verdict).toHaveText(/a real leak/);
  await expect(page.locator(".editor")).toHaveAttribute("data-stand-in", "public = secret\n");
  expect(await app.link()).toContain("#v=2&d=");
  await site.close();
});

for (const [file, message] of [["page_bg.wasm", "PyX Flow could not load"], ["main.js", "PyX Flow could not load"], ["editor.js", "The editor did not download"]]) {
  test(`a failed download of ${file} says so, and can be tried again`, async ({ page, faults }) => {
    let isDown = true;
    const site = await serve({ root: "dist", intercept: ({ url }, response) => isDown && url.includes(file) && response.writeHead(503).end() });
    const app = new Playground(page, site.url);
    await page.goto(site.url + fragmentOf({ program: "public = secret", policy: LEVELS }));
    await expect(page.getByRole("alert")).toContainText(message);
    isDown = false;
    faults.splice(0);
    await app.button("Try again").click();
    await app.shows("public = secret");
    await expect(page.getByRole("alert")).toHaveCount(0);
    await site.close();
  });
}
