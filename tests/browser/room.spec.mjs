import { expect, fragmentOf, PAPER, test } from "./fixtures.mjs";

const NAMES = fragmentOf({
  program: "running_total = alice_monthly_salary + bob_monthly_salary\npublished_average = running_total // 2\n",
  policy: {
    principals: ["Alice", "Bob", "Server", "Auditor"],
    subject: "Server",
    clearance: "(Server,{Server},{*})",
    globals: {
      alice_monthly_salary: "(Alice,{Alice,Server,Auditor},{Alice})",
      bob_monthly_salary: "(Bob,{Bob,Server,Auditor},{Bob})",
      published_average: "(Server,{*},{Alice,Bob})",
    },
  },
});

/** Runs in the page: the names that are cut off, or that run over two lines. */
function brokenNames() {
  const broken = [...document.querySelectorAll(".policy input[type=text]")].filter((field) => field.scrollWidth > field.clientWidth).map((field) => field.value);
  const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const [node, parent] = [texts.currentNode, texts.currentNode.parentElement];
    if (parent.closest(".unseen, .editor, .lanes, .thread-lanes, .dock-line, svg, option") || !parent.offsetParent) continue;
    for (const { 0: name, index } of node.data.matchAll(/\w+_\w+|Alice|Server|Auditor/g)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + name.length);
      const overflows = range.getBoundingClientRect().right > parent.closest(":is(td, th, div, p, label)").getBoundingClientRect().right + 1;
      if (range.getClientRects().length > 1 || overflows) broken.push(`${name} in ${parent.parentElement.className}`);
    }
  }
  return broken;
}

for (const [width, height] of [[1366, 768], [1024, 768], [375, 667]]) {
  test(`real names are neither cut nor broken at ${width} px`, async ({ app, page }) => {
    await page.setViewportSize({ width, height });
    await app.open(NAMES);
    for (const [view, part] of [["Steps", ".timeline"], ["Runs", ".run-table"], ["Compare", ".verdicts"]]) {
      await app.button(view).click();
      await expect(page.locator(part)).toBeVisible();
      expect(await page.evaluate(brokenNames), view).toEqual([]);
    }
  });
}

test("panes move by pointer and by keyboard, and the policy folds", async ({ app, page }) => {
  await app.open("#example=yahalom");
  const editor = () => page.locator(".editor").boundingBox();
  const before = await editor();
  await page.getByRole("separator", { name: "Width of the editor" }).hover();
  await page.mouse.down();
  await page.mouse.move(800, 300);
  await page.mouse.up();
  await expect.poll(async () => (await editor()).width).toBeGreaterThan(before.width + 100);
  await page.getByRole("separator", { name: "Height of the editor" }).press("ArrowDown");
  await expect.poll(async () => (await editor()).height).toBeGreaterThan(before.height + 10);
  await app.button("Policy").click();
  await page.locator(".example .fold").click();
  await expect.poll(async () => (await editor()).height / 22.4).toBeGreaterThan(26);
});

test("changing tabs moves nothing, Compare's headers stay, and Lattice fits and zooms", async ({ app, page }) => {
  await app.open("#example=needham-schroeder-attack");
  await expect(app.button("Go to the finding")).toBeVisible();
  await app.button("Compare").click();
  await expect(page.locator(".compare tbody")).toBeVisible();
  const tabs = await page.locator(".tabs").boundingBox();
  await page.locator(".compare tbody tr").last().scrollIntoViewIfNeeded();
  await expect(page.locator(".compare thead")).toBeInViewport();
  for (const view of ["Steps", "Lattice"]) {
    await app.button(view).click();
    expect(await page.locator(".tabs").boundingBox()).toEqual(tabs);
  }
  await expect(page.locator(".drawing svg")).toBeInViewport({ ratio: 1 });
  await expect(page.locator(".refusal").first()).toBeInViewport();
  const { width } = await page.locator(".drawing svg").boundingBox();
  await app.button("Zoom in").click();
  await expect.poll(async () => (await page.locator(".drawing svg").boundingBox()).width).toBeGreaterThan(1.4 * width);
});

for (const [what, width, height] of [["a phone", 375, 667], ["200% zoom", 683, 384]]) {
  test(`on ${what}, the line, the controls and the verdict stay in view`, async ({ app, page }) => {
    await page.setViewportSize({ width, height });
    await app.open(PAPER);
    await app.button("Next step").click();
    await app.field("A is a writer of y").check();
    await expect(page.locator(".dock-line code")).toHaveText("while x == 0:");
    for (const part of [page.locator(".dock-line"), app.slider, app.verdict]) await expect(part).toBeInViewport({ ratio: 1 });
    await app.button("See two runs that show a leak").click();
    await expect(page.locator(".conclusion")).toBeInViewport({ ratio: 1 });
  });
}

test("each name of the timeline stands beside its own row", async ({ app, page }) => {
  await app.open("#example=start-and-join&view=steps");
  await expect(page.locator(".timeline")).toBeVisible();
  const tops = (part) => page.locator(`${part} > .lane`).evaluateAll((all) => all.map((it) => Math.round(it.getBoundingClientRect().top)));
  expect((await tops(".lanes")).length).toBeGreaterThan(2);
  expect(await tops(".lanes")).toEqual(await tops(".lane-names"));
});
