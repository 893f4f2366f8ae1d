// The page arrives in three parts. These hold the later ones back.

import { readdirSync, readFileSync } from "node:fs";
import { serve } from "../../scripts/server.mjs";
import { expect, fragmentOf, LEVELS, Playground, test } from "./fixtures.mjs";
import { FIRST_KILOBYTES, gzippedSizes, TOTAL_KILOBYTES } from "./sizes.mjs";

test.use({ serviceWorkers: "block" });

/** A host that never answers for these files until `release`, and counts who asks for the second half. */
async function slowHost(page, late) {
  const [held, host] = [[], { asked: 0, isSlow: true }];
  const site = await serve({
    root: "dist",
    intercept({ url }, response) {
      host.asked += url.endsWith("rest.wasm");
      return host.isSlow && late.test(url) && held.push([url, response]);
    },
  });
  const release = () => {
    host.isSlow = false;
    for (const [url, response] of held) response.writeHead(200, { "content-type": url.endsWith(".js") ? "text/javascript" : "application/wasm" }).end(readFileSync(`dist${url}`));
  };
  return Object.assign(host, { site, release, app: new Playground(page, site.url) });
}

test("the site is within its budgets", () => {
  const { first, total } = gzippedSizes();
  expect(first).toBeLessThanOrEqual(FIRST_KILOBYTES);
  expect(total).toBeLessThanOrEqual(TOTAL_KILOBYTES);
});

test("every example's verdict, and a link's, needs neither the editor nor the second half", async ({ page }) => {
  const host = await slowHost(page, /rest\.wasm|editor\.js/);
  const examples = readdirSync("static/examples").map((file) => `#example=${file.replace(".toml", "")}&scheme=pifthon`);
  const own = fragmentOf({ program: "words = secret.split()\npublic = len(words) + 1\n", policy: LEVELS });
  for (const fragment of [...examples, own]) {
    await page.goto("about:blank");
    await page.goto(host.site.url + fragment);
    await host.app.settled();
    await expect(host.app.verdict).toHaveText(/^(Misuse|Secure|Accepted|Nothing)/);
    expect(host.asked, fragment).toBe(0);
  }
  await expect(page.locator(".editor")).toHaveAttribute("data-stand-in", /secret\.split/);
  await host.site.close();
});

test("typing works while the second half is on its way, and what was asked for then appears", async ({ page }) => {
  const host = await slowHost(page, /rest\.wasm/);
  const { app } = host;
  await page.goto(host.site.url + fragmentOf({ program: "public = 1\n", policy: LEVELS }));
  await app.type("public = secret\n");
  await expect(app.verdict).toHaveText(/^Misuse/);
  await app.button("Compare").click();
  await expect(page.getByText("Loading the rest")).toBeVisible();
  host.release();
  await expect(app.verdict).toHaveText(/a real leak/);
  await expect(page.getByText("Loading the rest")).toBeHidden();
  expect(host.asked).toBe(1);
  await host.site.close();
});

test("what needs the second half at once fetches it", async ({ page }) => {
  const host = await slowHost(page, /editor\.js/);
  await page.goto(`${host.site.url}#example=termination-channel&scheme=precise`);
  await host.app.settled();
  await expect(host.app.verdict).toHaveText(/^Misuse/);
  await host.app.button("Share").click();
  expect(host.asked).toBeGreaterThan(0);
  await expect(page.getByText("Loading the rest")).toBeVisible();
  host.release();
  await expect(host.app.field("Link")).toHaveValue(/#(v=|example=)/);
  await host.site.close();
});

test("a download that fails is tried again", async ({ page, faults }) => {
  const failed = new Set();
  const failOnce = ({ url }, response) => /(rest\.wasm|editor\.js)$/.test(url) && !failed.has(url) && failed.add(url) && response.writeHead(503).end();
  const site = await serve({ root: "dist", intercept: failOnce });
  const app = await new Playground(page, site.url).open();
  await expect(app.verdict).toHaveText(/a real leak/);
  expect(faults.splice(0).filter((it) => !it.includes("503"))).toEqual([]);
  await site.close();
});
