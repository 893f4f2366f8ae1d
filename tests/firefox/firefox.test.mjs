// The main jobs, in the system's Firefox. Playwright drives only its own build of Firefox, so this uses Puppeteer.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { after, test } from "node:test";
import { launch } from "puppeteer-core";
import { serve } from "../../scripts/server.mjs";

const executablePath = process.env.FIREFOX || execSync("command -v firefox-esr || command -v firefox", { encoding: "utf8" }).trim();
const [site, browser] = await Promise.all([serve({ root: "dist", path: "/course/" }), launch({ browser: "firefox", executablePath, timeout: 120_000 })]);
after(() => browser.close().then(site.close));

const faults = [];

async function open(address) {
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  await page.setViewport({ width: 1366, height: 768 });
  await page.goto(address);
  const shows = (selector, text) =>
    page.waitForFunction((selector, text) => [...document.querySelectorAll(selector)].some((it) => it.textContent.includes(text)), { polling: 100 }, selector, text);
  const press = (name) => page.locator(`::-p-xpath(//button[starts-with(normalize-space(), "${name}")])`).click();
  await page.waitForSelector(".cm-content");
  return { page, shows, press };
}

test("a program is typed, refused, repaired, kept and shared", async () => {
  const { page, shows, press } = await open(site.url);
  await press("New");
  await page.waitForFunction(() => document.querySelector(".cm-content").textContent === "", { polling: 100 });
  await page.click(".cm-content");
  await page.keyboard.type("public = secret > 0");
  await shows("[aria-label=Verdict]", "real leak");
  await press("Knowledge");
  await shows(".view", "bit");
  await press("Repair");
  await shows(".repairs", "Release");
  await page.click(".repairs button");
  await shows("[aria-label=Verdict]", "Secure");

  await page.reload();
  await shows(".cm-content", "downgrade(secret > 0");
  await press("Share");
  const link = await (await page.waitForSelector("[aria-label=Link]")).evaluate((it) => it.value);
  await (await open(link)).shows(".cm-content", "downgrade(secret > 0");
  assert.deepEqual(faults, []);
});

test("a lesson is presented, and its question answered", async () => {
  const { page, shows, press } = await open(`${site.url}#lesson=threads&page=7`);
  await press("Present");
  await page.click("[aria-label='Next page']");
  await shows(".question", "accept this program?");
  await press("Yes");
  await shows("[aria-label=Reply]", "Right.");
  assert.deepEqual(faults, []);
});
