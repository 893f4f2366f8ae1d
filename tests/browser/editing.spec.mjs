import { CHANNEL, expect, PAPER, test } from "./fixtures.mjs";

test("it opens on the termination channel, with everything in view on a laptop", async ({ app, page }) => {
  await app.open();
  await app.shows(CHANNEL);
  await expect(app.verdict).toHaveText(/^Misuse: a real leak, starting at line 2 termination leak .* can read y, but not x\./);
  for (const part of [app.program, app.globals, app.verdict, app.slider, app.button("Next step"), app.labels]) {
    await expect(part).toBeInViewport({ ratio: 1 });
  }
  await expect(page.locator(".flow-cause")).toHaveText("x == 0");
  await expect(page.locator(".flow-effect")).toHaveText("y");
  await expect(page.locator(".cm-line").nth(1).locator(".pc-hint")).toHaveAttribute("data-label", "H");
});

test("the verdict follows the text, and a syntax error leaves the old steps, marked as old", async ({ app, page }) => {
  await app.open();
  await app.type("y = 1\n");
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.type("if x\n    y = 1\n");
  await expect(app.verdict).toHaveText(/^Error at line 1 if needs a : at the end/);
  await expect(page.locator(".old .labels").first()).toBeVisible();
  await expect(page.getByText("Old: from before the error")).toBeVisible();
  await app.button("Fix it").click();
  await expect(app.verdict).toHaveText(/^Misuse: a real leak, starting at line 1 implicit leak/);
  await expect(page.locator(".old")).toHaveCount(0);
});

test("one click mends typographic quotes and minus signs", async ({ app }) => {
  await app.open();
  await app.type("t = “😀” + ‘b’\ny = 3 − 1");
  await expect(app.verdict).toContainText("typographic quote");
  await app.button("Fix all 3").click();
  await app.shows("t = \"😀\" + 'b'\ny = 3 - 1");
  await expect(app.verdict).toHaveText(/^Secure/);
});

test("the editor indents, completes, undoes and lets Tab out", async ({ app, page }) => {
  await app.open(PAPER);
  await app.type("# start");
  await app.program.pressSequentially("\nif x:\nt = 1\nelse:\npass\nt = 2");
  const typed = "# start\nif x:\n    t = 1\nelse:\n    pass\nt = 2";
  await app.shows(typed);
  await page.keyboard.press("Tab");
  await app.shows(typed.replace("t = 2", "    t = 2"));
  await page.keyboard.press("ControlOrMeta+z");
  await app.shows(typed);
  await app.program.pressSequentially(" + ");
  await page.keyboard.press("Control+Space");
  await expect(page.getByRole("listbox").getByRole("option").first()).toHaveText("x(A,{A,S},{A})");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  await expect(app.program).not.toBeFocused();
});

test("hovering shows a variable's label at this step", async ({ app, page }) => {
  await app.open(PAPER);
  await app.type("t = 0\nt = x\n");
  for (const label of ["(S,{*},{})", "(S,{A,S},{A})"]) {
    await page.locator(".cm-line").first().hover({ position: { x: 13, y: 10 } });
    await expect(page.locator(".label-tip")).toContainText(`t ${label}`);
    await app.button("Next step").click();
  }
});

test("after wide characters, the underline covers exactly the token", async ({ app, page }) => {
  await app.open();
  await app.type("t = 'é😀𠤪' oops + 1");
  await expect(page.locator(".cm-lintRange-error")).toHaveText(["oops"]);
});

test("a result that arrives during IME composition disturbs neither text nor caret", async ({ app, page, context }) => {
  await app.open();
  await app.type("y = x + ''");
  await page.keyboard.press("ArrowLeft");
  const session = await context.newCDPSession(page);
  for (const text of ["に", "にほ", "にほん"]) {
    await session.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
    await app.shows(`y = x + '${text}'`);
    await app.settled();
  }
  // As on Android, where the composition stays open: the marks must come all the same.
  await expect(page.locator(".cm-lintRange-error")).toHaveText(["x"]);
  await session.send("Input.imeSetComposition", { text: "にほ", selectionStart: 2, selectionEnd: 2 });
  await page.waitForTimeout(1000);
  await session.send("Input.insertText", { text: "日本" });
  await page.keyboard.type("!");
  await app.shows("y = x + '日本!'");
  await expect(page.locator(".cm-lintRange-error")).toHaveText(["x"]);
});

test("the limits hold in the page", async ({ app, page }) => {
  await app.open();
  const doubling = Array.from({ length: 40 }, (_, at) => `def f${at + 1}():\n f${at}()\n f${at}()\n`).join("");
  for (const [program, verdict] of [
    [`y = ${"(".repeat(100)}x${")".repeat(100)}`, /^Misuse/],
    [`y = ${"(".repeat(50_000)}`, /^Error.*100 levels/],
    [`y = ${"-".repeat(499)}x`, /^Misuse/],
    [`y = x${"+1".repeat(50_000)}`, /^Misuse/],
    [`y = ${"-".repeat(50_000)}x`, /^Error.*500 operations/],
    [`def f0():\n y = x\n${doubling}f40()`, /^Misuse at line 2/],
  ]) {
    await app.type(program);
    await expect(app.verdict).toHaveText(verdict);
  }
  await expect(page.getByText("The trace is cut here")).toBeVisible();
  await app.button("Last step").click();
  await expect(page.locator(".tick.current")).toBeInViewport();
  expect(await page.locator(".tick").count()).toBeLessThan(100);
});

test.describe("a worker that fails", () => {
  test.use({ serviceWorkers: "block" });

  /** Makes the worker run `sabotage` on any program that holds the word. */
  async function sabotageWorker(context, sabotage) {
    await context.route("**/worker.js", async (route) => {
      const trap = `addEventListener("message", (event) => { if (event.data.work?.program.includes("trap")) { event.stopImmediatePropagation(); ${sabotage} } });`;
      await route.fulfill({ contentType: "text/javascript", body: trap + (await (await route.fetch()).text()) });
    });
  }

  test("by throwing is restarted, and the text survives", async ({ app, context, faults }) => {
    await sabotageWorker(context, "throw new Error('sabotage');");
    await app.open();
    await app.type("y = 1 # trap");
    await expect(app.notice).toContainText("stopped unexpectedly, and was restarted");
    await expect(app.verdict).toHaveText(/^Error/);
    await app.shows("y = 1 # trap");
    await app.type("y = 1");
    await expect(app.verdict).toHaveText(/^Secure/);
    faults.splice(0, Infinity, ...faults.filter((fault) => !fault.includes("sabotage")));
  });

  test("by hanging is restarted, and an answer to older text is dropped", async ({ app, page, context }) => {
    await sabotageWorker(context, "for (;;);");
    await page.clock.install();
    await app.open();
    await app.program.fill("y = x # trap");
    await expect(app.verdict).toHaveAttribute("aria-busy", "true");
    await expect(page.getByRole("region", { name: "Result" })).toHaveCSS("opacity", "0.45");
    await app.program.fill("y = 2");
    await page.clock.fastForward(16_000);
    await expect(app.notice).toContainText("took too long, and was restarted");
    await expect(app.verdict).toHaveText(/^Secure/);
    await app.shows("y = 2");
  });
});
