import { expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

const withLevels = (program, more) => fragmentOf({ program, policy: LEVELS, ...more });

test("a refusal is called a real leak, a false alarm or not settled", async ({ app, page }) => {
  await app.open(withLevels("t = secret + 1\npublic = 0\npublic += secret"));
  await expect(app.verdict).toHaveText(/^Misuse at line 3: a real leak/);
  await app.button("Later cause").click();
  await expect(app.verdict).toHaveText(/^Misuse: refused, though no flow is found, starting at line 1/);

  await app.type("public = secret * (secret + 1) * (secret + 2) % 3");
  await expect(app.verdict).toHaveText(/^Misuse at line 1: not settled possible explicit leak/);
  await app.button("See why it is not settled").click();
  await expect(page.locator(".obstacles li")).toHaveText([/precise refuses/, /proof by cases gave up/, /no leak in \d+ runs/]);

  await app.type("t = secret + 1\npublic = 0");
  await expect(app.verdict).toHaveText(/^Misuse reported at line 2, but it is a false alarm.*assuming secret: int/);
  await app.button("See the proof").click();
  await expect(app.verdict).toHaveText(/^Secure under precise/);
  await expect(page.getByLabel("Scheme", { exact: true })).toHaveValue("precise");
});

test("a program that always crashes is not called harmless without a word of that", async ({ app }) => {
  await app.open(withLevels("if secret > 3:\n    ok = true\nelse:\n    ok = false\nprint(ok)"));
  await expect(app.verdict).toContainText(/Every run that was tried crashes\. The longest stops at line [24]/);
  await app.type("public = 1 // public + secret - secret");
  await expect(app.verdict).toContainText("false alarm");
  await expect(app.verdict).not.toContainText("Every run");
});

test("a difference that needs a downgrade is a release", async ({ app, page }) => {
  await app.open(withLevels("public = downgrade(secret > 3, L)", { view: "runs" }));
  await expect(page.locator(".conclusion")).toHaveText(/^A release/);
  await expect(app.verdict).not.toContainText("leak");
});

test("the steps of precise show progress, known values and lines that never run", async ({ app, page }) => {
  await app.open(withLevels("n = 3\nif n > 5:\n    public = secret\nt = n // secret\n", { scheme: "precise" }));
  await expect(page.locator(".never-run")).toHaveText(["    public = secret"]);
  await app.button("Last step").click();
  await expect(app.labels.getByRole("row")).toHaveText([/^pcL/, /^progressL → H/, /^n = 3L/, /^tL → H/]);
  await expect(page.locator(".workings")).toContainText("This division can fail, and secret decides");
  await app.open("#example=loop-that-ends&step=4");
  await expect(page.locator(".summary")).toContainText("This loop ends: i climbs toward secret");
});

test("a proof by cases is a table in Runs, and its guessed type is changed with one click", async ({ app, page }) => {
  await app.open(withLevels("# A comment\nif secret == 2:\n    public = secret - 2\nelse:\n    public = secret - secret\n"));
  await expect(app.verdict).toContainText("false alarm");
  await app.button("See the proof").click();
  await expect(page.getByRole("table", { name: "Proof by cases" }).locator("tbody tr")).toHaveText(["secret = 2public gets 0", "otherwisepublic gets 0"]);
  await app.field("Type of secret").selectOption("any type");
  await expect(app.verdict).toContainText("real leak");
  await expect(page.locator(".cm-line").nth(1)).toHaveText("secret: object");
  await app.program.press("ControlOrMeta+z");
  await expect(app.verdict).toContainText("false alarm");
});

test("a supposed value is named, and taking the program as written travels in the link", async ({ app }) => {
  await app.open(withLevels("secret = 0\npublic = secret"));
  await expect(app.verdict).toHaveText(/real leak.*if line 1 stands for any secret/);
  await app.button("Take the program as written").click();
  await expect(app.verdict).toContainText("false alarm");
  const other = await app.another(new URL(await app.link()).hash);
  await expect(other.verdict).toContainText("false alarm");
  await other.button("Let line 1 stand for any secret").click();
  await expect(other.verdict).toContainText("real leak");
});

test("the verdict follows the observer, under a scheme that covers it and one that does not", async ({ app, page }) => {
  await app.open(withLevels("while secret > 0:\n    secret -= 1", { view: "runs" }));
  await app.field("The observer sees").selectOption("ending");
  await expect(app.verdict).toHaveText(/^Secure .*precise proves/);
  await app.field("The observer sees").selectOption("time");
  await expect(app.verdict).toHaveText(/^Secure, which misses a real leak/);
  await expect(page.locator(".conclusion")).toContainText("run 1 finishes after 1 tick, and run 2 finishes after 3 ticks");
  await page.getByLabel("Scheme", { exact: true }).selectOption("precise");
  await expect(app.verdict).toHaveText(/^Misuse at line 1: a real leak/);
});

test("a last Enter in the box of lines stays there, and is no difference", async ({ app, page }) => {
  await app.open(withLevels("print(input() == secret)", { view: "runs" }));
  const box = app.field("Lines typed in run 2");
  const before = await box.inputValue();
  await box.press("ControlOrMeta+End");
  await box.press("Enter");
  await expect(app.button("Search again")).toBeVisible();
  await expect(page.locator(".run-table:not(.behind)")).toBeVisible();
  await expect(box).toHaveValue(`${before}\n`);
  await expect(page.locator(".conclusion")).toHaveText(/^Proven leak/);
});

test("a program whose work is in a function that is never called gets no green verdict", async ({ app, page }) => {
  await app.open(withLevels("def main():\n    print(secret)"));
  await expect(page.locator(".verdict.neutral")).toContainText("main is never called");
});
