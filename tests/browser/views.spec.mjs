import { readdirSync, readFileSync } from "node:fs";
import { expect, fragmentOf, PAPER, test } from "./fixtures.mjs";

test("every control moves through the steps", async ({ app, page }) => {
  await app.open(PAPER);
  await app.button("Next step").click();
  await expect(app.labels.getByRole("row").first()).toHaveText(/^pc\(S,\{\*\},\{\}\) → \(S,\{A,S\},\{A\}\)A and S can read it/);
  await expect(page.locator(".step-heading")).toContainText("Line 2pass 1 of 2");
  await expect(page.locator(".current-step")).toHaveText("while x == 0:");
  for (const [act, step] of [
    [() => page.keyboard.press("ArrowRight"), 3],
    [() => page.keyboard.press("ArrowLeft"), 2],
    [() => app.button("Last step").click(), 8],
    [() => app.button("Previous step").click(), 7],
    [() => app.button("First step").click(), 1],
    [() => app.button("Go to the finding").click(), 8],
    [() => page.locator(".cm-line").nth(2).click(), 3],
    [() => page.keyboard.press("ArrowLeft"), 3],
    [() => page.locator(".tick").nth(4).click({ force: true }), 5],
    [() => app.slider.fill("4"), 4],
  ]) {
    await act();
    await expect(app.slider).toHaveValue(String(step));
  }
  await expect(page.locator(".summary")).toHaveText("This pass raised the pc, so the loop goes round again.");
  await expect(page.locator(".bracket")).toHaveText(["pass 1", "pass 2"]);
  await app.button("Play").click();
  await expect(app.slider).toHaveValue("8");
  await expect(app.button("Play")).toBeVisible();
});

test("the call stack shows each subject", async ({ app, page }) => {
  await app.open("#example=password&step=3");
  await expect(page.getByRole("list", { name: "Call stack" }).getByRole("listitem")).toHaveText(["top level as A", "change_password() as B"]);
});

test("Runs shows the witness, and links keep edited inputs", async ({ app, page }) => {
  await app.open();
  await app.button("See two runs that show a leak").click();
  await expect(page.locator(".conclusion")).toContainText("Proven leak");
  await expect(page.locator(".difference td")).toHaveText(["nothing, ever", "writes y = 1 at line 4"]);
  await expect(page.locator(".ending td")).toHaveText([/^Loops for ever at line 2/, "Finished"]);
  await app.field("x in run 1").fill("[");
  await expect(page.locator(".conclusion")).toContainText("An input cannot be read");
  await app.field("x in run 1").fill("5");
  await expect(page.locator(".conclusion")).toContainText("sees no difference");
  await app.field("y in run 2").fill("3");
  await expect(page.locator(".conclusion")).toContainText("do not look alike");
  const other = await app.another(new URL(await app.link()).hash);
  await expect(other.field("x in run 1")).toHaveValue("5");
  await other.button("Search again").click();
  await expect(other.field("x in run 1")).toHaveValue("0");
});

test("with no witness, Runs says how many were tried", async ({ app, page }) => {
  await app.open("#example=false-alarm&view=runs");
  await expect(page.locator(".conclusion")).toHaveText(/^No leak\. The scheme precise proves that this observer learns nothing, assuming balance: int/);
  await app.open("#example=beyond-any-checker&view=runs");
  await expect(page.locator(".conclusion")).toHaveText(/^No leak found in \d+ runs\. A search cannot show that there is none/);
  await app.open("#example=clearance&view=runs");
  await expect(app.field("Observer")).toHaveValue("report_a");
});

test.describe(() => {
  test.use({ serviceWorkers: "block" });

  test("a search that is stuck delays no verdict, and can be cancelled", async ({ app, page, context }) => {
    await context.route("**/worker.js", async (route) => {
      const trap = `addEventListener("message", (event) => { while (event.data.question === "Settle"); });`;
      await route.fulfill({ contentType: "text/javascript", body: trap + (await (await route.fetch()).text()) });
    });
    await page.addInitScript(() => {
      const { postMessage, terminate } = Worker.prototype;
      window.log = [];
      Worker.prototype.postMessage = function (message) {
        if (message.question === "Settle") window.log.push("search");
        postMessage.call(this, message);
      };
      Worker.prototype.terminate = function () {
        window.log.push("kill");
        terminate.call(this);
      };
    });
    const hasLogged = (text) => expect.poll(() => page.evaluate(() => window.log.join(" "))).toBe(text);
    await app.open("#example=termination-channel&view=runs");
    await hasLogged("search");
    await app.type("y = x");
    await expect(app.verdict).toContainText("explicit leak");
    await hasLogged("search kill search");
    await app.button("Cancel").click();
    await expect(page.getByText("The search was stopped.")).toBeVisible();
    await hasLogged("search kill search kill");
  });
});

test("Compare gives the paper's table of constraints", async ({ app, page }) => {
  await app.open("#example=constraint-table");
  const cells = (line) => page.locator(".compare tbody tr").nth(line - 1).locator("td");
  await expect(cells(2).first().locator("div").first()).toHaveText("λ(x0) ⊕ λ(x1) ⊕ λ(x2) ⊕ λ(x3) ≤ λ(x4)");
  for (const scheme of ["p1", "p2", "p3"]) await app.field(`Constraints of ${scheme}`).check();
  await expect(cells(2).locator("div:first-child")).toHaveText(Array(3).fill("λ(x0) ⊕ λ(x1) ≤ λ(x4)"));
  await expect(cells(5).nth(0).locator("div")).toHaveText(["λ(x5) ≤ λ(x1)", "✗ refused", "pc is ⊥"]);
  await expect(cells(5).nth(1).locator("div").first()).toHaveText("λ(x0) ⊕ λ(x1) ⊕ λ(x2) ⊕ λ(x3) ⊕ λ(x5) ≤ λ(x1)");
  await expect(cells(5).nth(2).locator("div")).toHaveText(["λ(x5) ≤ λ(x0) ⊕ λ(x1) ⊕ λ(x2)", "λ(x1) ← λ(x0) ⊕ λ(x1) ⊕ λ(x2) ⊕ λ(x5)", "pc is ⊥"]);
  await app.field("Constraints of p4").check();
  await expect(app.field("Constraints of p1")).not.toBeChecked();
  await expect(cells(3).nth(2).locator("div")).toHaveText(["λ(x0) ⊕ λ(x1) ⊕ λ(x2) ≤ λ(x1)", "λ(x1) ← λ(x0) ⊕ λ(x1) ⊕ λ(x2)", "pc is λ(x0) ⊕ λ(x1) ⊕ λ(x2)"]);
});

test("Compare says which schemes miss a leak, and the menu switches to one", async ({ app, page }) => {
  await app.open("#example=termination-channel&view=compare");
  const missed = "Securemisses this leak";
  await expect(page.locator(".answer")).toHaveText(["Misuse", missed, missed, "Misuse", missed, missed, "Misuse", missed]);
  await app.field("Scheme").selectOption("reset");
  await expect(app.verdict).toHaveText(/^Secure under reset, which misses a real leak/);
  await app.open("#example=downgrade-not-owner&view=compare");
  await expect(page.locator(".refused").first()).toHaveText("✗ downgrade refused");
});

test("the pc climbs the lattice, and a refused flow is marked", async ({ app, page }) => {
  await app.open("#example=termination-channel&view=lattice");
  await expect(page.locator(".holds-pc")).toHaveText("⊥(-,{*},{})");
  await app.button("Next step").click();
  await expect(page.locator(".holds-pc")).toHaveText("x(-,{A,S},{A})");
  await expect(page.locator(".edge")).toHaveCount(4);
  await expect(page.getByRole("img", { name: "A flow from (-,{A,S},{A}) to (-,{B,S},{B}) is refused" })).toBeVisible();
});

test("a challenge is marked as one types, with the policy locked", async ({ app, page }) => {
  await app.open("#example=fool-reset");
  const standing = page.getByRole("status", { name: "Challenge" });
  await expect(standing).toHaveText("Not yet");
  await expect(app.field("B is a reader of secret")).toBeDisabled();
  await app.type("while secret: pass\npublic = 1");
  await expect(standing).toHaveText("Challenge won");
  await app.type("public =");
  await expect(standing).toHaveText("Not yet");
  await app.open(fragmentOf({ program: "y = 1", example: "fool-reset" }));
  await expect(standing).toHaveCount(0);
});

test("every example opens by its short link, in every view, on a phone", async ({ app, page }) => {
  test.slow();
  await page.setViewportSize({ width: 375, height: 700 });
  for (const file of readdirSync("static/examples")) {
    const text = readFileSync(`static/examples/${file}`, "utf8");
    await page.goto(`${app.url}#example=${file.replace(".toml", "")}`);
    await expect(page.locator(".example h2")).toHaveText(/^title = "(.*)"/.exec(text)[1]);
    await expect(app.verdict).toHaveText(/^verdict = "(.*)"/m.exec(text)[1] === "secure" ? /^Secure/ : /^Misuse/);
    for (const [view, part] of [["Steps", ".timeline"], ["Runs", ".run-table"], ["Knowledge", ".figures"], ["Compare", ".verdicts"], ["Lattice", ".pc-marker"]]) {
      await page.locator(".tabs").getByText(view).dispatchEvent("click");
      await expect(page.locator(part)).toBeAttached();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), `${file} ${view}`).toBe(375);
    }
  }
});
