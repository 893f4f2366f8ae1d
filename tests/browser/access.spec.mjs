import AxeBuilder from "@axe-core/playwright";
import { expect, PAPER, test } from "./fixtures.mjs";

for (const colorScheme of ["light", "dark"]) {
  test(`axe finds no WCAG AA violation in the ${colorScheme} theme`, async ({ app, page }) => {
    test.slow();
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const scenes = {
      finding: [() => app.open("#example=termination-channel&step=8"), ".workings .fails"],
      runs: [() => app.button("Runs").click(), ".difference"],
      compare: [() => app.button("Compare").click(), ".remark"],
      lattice: [() => app.button("Lattice").click(), ".refusal"],
      share: [() => app.button("Share").click(), ".qr"],
      files: [() => app.button("File").click(), ".files"],
      help: [() => app.button("Help").click(), ".help"],
      gallery: [() => page.keyboard.press("Escape").then(() => app.button("Examples").click()), ".gallery"],
      "many principals": [() => app.open("#example=constraint-table&view=steps&step=9"), ".p6"],
      protocol: [() => app.open("#example=yahalom&step=40"), ".bracket.call"],
      challenge: [() => app.open("#example=fool-p1"), ".marks li"],
      warning: [() => app.type("while secret or oops: pass"), ".warning"],
      error: [() => app.type("if “a”"), ".verdict.error"],
      levels: [() => app.button("New").click().then(() => app.type("pin = 1\nshown = pin")), ".verdict .choice"],
      precise: [() => app.open("#example=loop-that-ends"), ".known"],
      knowledge: [() => app.open("#example=one-bit").then(() => app.button("5").click()).then(() => app.field("Writes seen").fill("1")), ".ruled-out"],
      run: [() => app.open("#example=monitors").then(() => app.button("Step through run 2").click()), ".run-step .labels"],
      teach: [() => app.button("Teach").click().then(() => app.button("Make this an exercise").click()).then(() => app.button("Add to lesson").click()), ".pages li"],
      lesson: [() => app.open("#lesson=levels"), ".lesson-bar"],
      json: [() => app.open("#example=integrity").then(() => app.button("JSON").click()).then(() => app.field("Policy JSON").fill("{")), ".complaint"],
      present: [() => app.button("Present").click(), "[data-mode=presenting]"],
      embed: [() => page.goto("about:blank").then(() => app.open("#embed=1&example=integrity")), "[data-mode=embedded]"],
    };
    for (const [name, [arrange, ready]] of Object.entries(scenes)) {
      await arrange();
      await expect(page.locator(ready).first()).toBeAttached();
      await app.settled();
      const { violations } = await new AxeBuilder({ page }).withTags(["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]).analyze();
      expect.soft(violations.flatMap(({ id, nodes }) => nodes.slice(0, 3).map((node) => `${id}: ${node.target} ${node.any[0]?.message}`)), name).toEqual([]);
    }
  });
}

test("everything works by keyboard alone, and changes are announced", async ({ app, page }) => {
  const press = (key) => page.keyboard.press(key);
  const tabTo = async (target) => {
    for (let presses = 0; presses < 120; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      if (await page.evaluate(() => document.activeElement.ariaLabel === "Program")) await press("Escape");
      await press("Tab");
    }
    throw new Error(`Tab never reaches ${target}`);
  };
  await app.open();
  await tabTo(app.button("Examples"));
  await press("Enter");
  await expect(page.getByRole("searchbox")).toBeFocused();
  await page.keyboard.type("salary notice");
  await tabTo(page.getByRole("button", { name: /^Explicit flow/ }));
  await press("Enter");
  await expect(app.button("Examples")).toBeFocused();
  await tabTo(app.program);
  await page.keyboard.type("t = 1\n");
  await expect(app.verdict).toHaveText(/^Misuse.* at line 2/);
  await tabTo(app.button("Next step"));
  await press("Enter");
  await expect(page.locator(".stepper [aria-live=polite]")).toHaveText(/^Step 2, line 2\. .* The pc: A and S can read it/);
  await tabTo(app.field("Owner of salary"));
  await press("ArrowRight");
  await press("ArrowRight");
  await expect(app.field("B is a reader of salary")).toBeFocused();
  await press("Space");
  await expect(app.verdict).toHaveText(/^Secure/);
  await tabTo(app.button("Share"));
  await press("Enter");
  await tabTo(app.field("Link"));
  await press("Escape");
  await expect(app.button("Share")).toBeFocused();
});

test.describe("at 375 px", () => {
  test.use({ viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true });

  test("one can type, edit the policy and step, with no sideways scrolling", async ({ app, page }) => {
    const fits = async () => expect(await page.evaluate(() => [document.documentElement.scrollWidth, innerWidth])).toEqual([375, 375]);
    await app.open(PAPER);
    await app.type(`t = 1\n${"long_name_".repeat(12)} = x\ny = 1`);
    await fits();
    await app.button("Next step").tap();
    await expect(app.slider).toHaveValue("2");
    await app.field("B is a reader of x").tap();
    await app.field("A is a writer of y").tap();
    await expect(app.verdict).toHaveText(/^Secure/);
    await fits();
    for (const name of ["Share", "File", "Help", "Teach", "Examples", "JSON", "Present"]) {
      await app.button(name).tap();
      await fits();
      await page.keyboard.press("Escape");
    }
  });
});
