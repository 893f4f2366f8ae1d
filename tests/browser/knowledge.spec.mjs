import { expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

const headline = (page) => page.locator(".figures h3");
const cell = (page, value) => page.locator(".cells").getByRole("button", { name: value, exact: true });

test("Knowledge tells one bit from a whole number, and two cells open as runs", async ({ app, page }) => {
  await app.open("#example=one-bit");
  await expect(headline(page)).toHaveText("The observer learns 1 of the secret's 4 bits");
  await expect(page.locator(".sight")).toHaveText(["public = 0", "public = 1"]);
  await app.type("public = secret");
  await expect(headline(page)).toHaveText("The observer learns 4 of the secret's 4 bits");
  await app.field("Range of secret").fill("0..5000");
  await expect(page.locator(".knowledge")).toContainText("the limit is 4,096");
  await app.field("Range of secret").fill("[3, 9]");
  for (const value of ["3", "9"]) await cell(page, value).click();
  await app.button("Open these two as runs").click();
  await expect(page.locator(".difference td")).toHaveText(["writes public = 3 at line 1", "writes public = 9 at line 1"]);
});

test("watching shrinks the possible values: to half, or to one cell", async ({ app, page }) => {
  const possible = page.getByRole("status", { name: "Still possible" });
  await app.open("#example=termination-channel&view=knowledge");
  await cell(page, "5").click();
  await app.field("Writes seen").press("End");
  await expect(possible).toContainText("15 values");
  await app.open("#example=progress-channel&view=knowledge");
  await expect(page.locator(".groups li")).toHaveCount(16);
  await cell(page, "5").click();
  await app.field("Writes seen").fill("3");
  await expect(possible).toContainText("14 values");
  await app.field("Writes seen").press("End");
  await expect(possible).toContainText("1 value.");
});

test("what the observer sees is shared with Runs and kept in links, and decides the verdict", async ({ app, page }) => {
  await app.open("#example=timing-leak");
  await expect(app.verdict).toHaveText(/^Misuse: a real leak, starting at line 3/);
  await app.button("Runs").click();
  await expect(page.locator(".conclusion")).toContainText(/at tick \d+, and run 2 .* at tick \d+/);
  await app.field("The observer sees").selectOption("final");
  await expect(page.locator(".conclusion")).toContainText("No leak");
  await app.type("reply = pin\nreply = 0");
  const other = await app.another(new URL(await app.link()).hash);
  await other.button("Knowledge").click();
  await expect(headline(other.page)).toContainText("learns none");
});

test("a long measurement shows progress, and can be cancelled", async ({ app, page }) => {
  const program = "t = 0\nfor i in range(100000):\n    t += 1\npublic = secret";
  await app.open(fragmentOf({ program, policy: LEVELS, view: "knowledge", knowledge: { values: { secret: "0..4095" } } }));
  await expect(page.getByRole("progressbar")).toBeVisible();
  await app.button("Cancel").click();
  await expect(page.getByText("The measurement was stopped.")).toBeVisible();
});

test("a range keeps the focus while it is half typed", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "public = secret", policy: LEVELS, view: "knowledge" }));
  await app.field("Range of secret").fill("0..");
  await expect(app.field("Range of secret")).toHaveAttribute("aria-invalid", "true");
  await page.keyboard.type("7");
  await expect(page.getByText("learns 3 of the secret's 3 bits")).toBeVisible();
});

test("a run is stepped with the same controls, to where it loops", async ({ app, page }) => {
  await app.open("#example=termination-channel&view=runs");
  await app.button("Step through run 1").click();
  await expect(page.getByRole("table", { name: "Variables" }).getByRole("row")).toHaveText(["x0", "y0"]);
  await app.button("Next step").click();
  await expect(page.locator(".step-heading")).toContainText("Line 2round 1");
  await expect(page.locator(".current-step")).toHaveText("while x == 0:");
  await app.button("Last step").click();
  await expect(page.locator(".summary")).toContainText("This state has come round before");
});

test("a monitor labels the run, says why it blocks, and stands in Compare", async ({ app, page }) => {
  await app.open("#example=monitors");
  await expect(page.locator(".conclusion")).toContainText("Proven leak, which naive misses");
  await app.field("Monitor").selectOption("nsu");
  await expect(page.locator(".conclusion")).toContainText("nsu blocks run 2 at line 4");
  await app.button("Step through run 2").click();
  await expect(app.slider).toBeEnabled();
  await app.button("Last step").click();
  await expect(page.locator(".summary")).toContainText("a is labelled L, but data labelled H decides that it changes");
  await expect(page.getByRole("table", { name: "Variables" }).getByRole("row").first()).toHaveText("pcH");
  await app.button("Compare").click();
  await expect(page.locator(".monitors li")).toHaveText(["taint misses this leak", "naive misses this leak", "nsu blocks run 2 at line 4", "sme runs it once at each label"]);
});

test("an input keeps the focus while another appears beside it", async ({ app }) => {
  await app.open("#example=one-bit");
  const range = await app.field("Range of secret").elementHandle();
  await app.type("import random\npublic = secret + random.randint(0, 1)\n");
  await expect(app.field("Value of random")).toBeVisible();
  expect(await range.evaluate((it) => [it.isConnected, it.ariaLabel])).toEqual([true, "Range of secret"]);
});
