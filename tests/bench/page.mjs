import { readdirSync } from "node:fs";
import { chromium } from "@playwright/test";
import { launchOptions } from "../../scripts/chromium.mjs";
import { serve } from "../../scripts/server.mjs";
import { fragmentOf } from "../browser/fixtures.mjs";
import { gzippedSizes, TARGET_KILOBYTES } from "../browser/sizes.mjs";
import { lines, POLICY } from "./programs.mjs";

const SETTLED = "[aria-label=Verdict][aria-busy=false]";
const LOADED = "#app .app:not([data-loading])";

function percentile(times, share) {
  return times.toSorted((a, b) => a - b)[Math.ceil(times.length * share) - 1];
}

/** Runs in the page. Notes when each key goes down, and when the frame with its verdict is painted. */
function watchVerdicts() {
  let [pressed, wasBusy, hasBeenBusy] = [0, "true", true];
  const notePaint = () => requestAnimationFrame(() => setTimeout(() => (window.latency = performance.now() - pressed)));
  addEventListener("keydown", (event) => ([pressed, hasBeenBusy] = [event.timeStamp, false]), true);
  new MutationObserver(() => {
    const isBusy = document.querySelector("[aria-label=Verdict]")?.getAttribute("aria-busy");
    if (isBusy === "false" && wasBusy === "true") notePaint();
    wasBusy = isBusy ?? wasBusy;
    hasBeenBusy ||= isBusy === "true";
  }).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
  // A slow drawing is put off, and the first worker's answer may then come before the verdict is ever busy.
  let workers = 0;
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      const isFirst = workers++ === 0;
      this.addEventListener("message", () => setTimeout(() => isFirst && !hasBeenBusy && notePaint()));
    }
  };
  /** The time since the last key at which this first holds. */
  window.timeUntil = (holds) => new Promise((resolve) => {
    const poll = () => (holds() ? resolve(performance.now() - pressed) : setTimeout(poll, 4));
    poll();
  });
}

/** Runs in the page. The verdict's card is marked while it waits for a proof or a witness. */
function timeToTruth() {
  return window.timeUntil(() => document.querySelector(".verdict:not(.pending) [aria-busy=false]"));
}

async function timeToKnowledge(page) {
  await page.getByRole("button", { name: "Steps", exact: true }).click();
  await page.getByRole("textbox", { name: "Program" }).press("1");
  await page.waitForSelector(SETTLED);
  await page.waitForTimeout(600);
  await page.getByRole("button", { name: "Knowledge", exact: true }).press("Enter");
  return page.evaluate(() => window.timeUntil(() => document.querySelector(".knowledge:not(.behind) .figures > :not(.actions)")));
}

async function latency(page) {
  const time = await (await page.waitForFunction(() => window.latency, null, { polling: 40 })).jsonValue();
  await page.evaluate(() => (window.latency = 0));
  return time;
}

/** Types a comment, which leaves the whole program to analyse at each key. */
async function keystrokes(page, url, count) {
  await page.goto(url);
  await page.waitForTimeout(200);
  await page.waitForSelector(`${LOADED} ${SETTLED}`);
  await page.waitForTimeout(100);
  await page.evaluate(() => (window.latency = 0));
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+End");
  const times = [];
  for (const key of "#".padEnd(count, "1")) {
    await page.keyboard.press(key);
    times.push(await latency(page));
  }
  return times;
}

async function longTasks(page, url) {
  await page.goto(url);
  await page.waitForSelector(`${LOADED} ${SETTLED}`);
  const slider = page.getByRole("slider", { name: "Step" });
  const [steps, box] = [await slider.getAttribute("max"), await slider.boundingBox()];
  await page.waitForTimeout(500);
  await page.evaluate(() => {
    window.tasks = [];
    new PerformanceObserver((list) => window.tasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: "longtask" });
  });
  for (let step = 0; step < 100; step++) await page.keyboard.press("ArrowRight", { delay: 20 });
  await page.mouse.move(box.x + 8, box.y + box.height / 2);
  await page.mouse.down();
  await page.mouse.move(box.x + box.width, box.y + box.height / 2, { steps: 200 });
  await page.mouse.up();
  await page.getByText(`${steps} of ${steps}`).waitFor();
  return { steps, tasks: await page.evaluate(() => window.tasks) };
}

async function coldLoad(page, url) {
  const session = await page.context().newCDPSession(page);
  await session.send("Network.enable");
  await session.send("Network.emulateNetworkConditions", { offline: false, latency: 40, downloadThroughput: 1_250_000, uploadThroughput: 1_250_000 });
  await page.goto(url, { waitUntil: "commit" });
  const verdict = await latency(page);
  return { verdict, paint: await page.evaluate(() => performance.getEntriesByName("first-contentful-paint")[0].startTime) };
}

export async function measurePage(report) {
  const { first, total } = gzippedSizes();
  report("all of dist/, gzipped", `${total} kB`, `${TARGET_KILOBYTES} kB`);
  report("what the first verdict waits for", `${first} kB`, "none");

  const [site, browser] = await Promise.all([serve({ root: "dist" }), chromium.launch(launchOptions)]);
  const inNewPage = async (measure) => {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    await page.addInitScript(watchVerdicts);
    return measure(page).finally(() => page.close());
  };
  const [truths, measurements] = [[], []];
  const slowest = (times) => times.toSorted(([a], [b]) => b - a)[0];
  const typed = await inNewPage(async (page) => {
    const times = [];
    for (const file of readdirSync("static/examples")) {
      times.push(...(await keystrokes(page, `${site.url}#example=${file.replace(".toml", "")}`, 6)));
      truths.push([await page.evaluate(timeToTruth), file]);
      measurements.push([await timeToKnowledge(page), file]);
    }
    return times;
  });
  report("keystroke to verdict on the examples, 95th percentile", `${percentile(typed, 0.95).toFixed(0)} ms`, "50 ms");
  for (const [what, times, target] of [["last key to the truth", truths, "500 ms"], ["opening Knowledge", measurements, "1 s"]]) {
    report(`${what} on the examples, the slowest`, `${slowest(times)[0].toFixed(0)} ms (${slowest(times)[1]})`, target);
  }
  const linkTo = (count) => site.url + fragmentOf({ program: lines(count), policy: POLICY });
  const large = await inNewPage((page) => keystrokes(page, linkTo(2000), 60));
  report("keystroke to verdict on 2,000 lines, 95th percentile", `${percentile(large, 0.95).toFixed(0)} ms`, "150 ms");
  const { steps, tasks } = await inNewPage((page) => longTasks(page, linkTo(8000)));
  report(`tasks over 50 ms, stepping and scrubbing ${steps} steps`, `${tasks.length}${tasks.length ? `, longest ${Math.max(...tasks)} ms` : ""}`, "0");

  const loads = [];
  for (let round = 0; round < 5; round++) loads.push(await inNewPage((page) => coldLoad(page, site.url)));
  const median = (key) => percentile(loads.map((load) => load[key]), 0.5).toFixed(0);
  report("first verdict, cold, at 10 Mbit/s and 40 ms", `${median("verdict")} ms, first paint at ${median("paint")} ms`, "1.8 s");
  await Promise.all([browser.close(), site.close()]);
}
