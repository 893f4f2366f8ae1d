import { expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

const withLevels = (program, more) => fragmentOf({ program, policy: LEVELS, ...more });

test("a refusal is called a real leak, a false alarm or not settled", async ({ app, page }) => {
  await app.open(withLevels("t = secret\npublic = 0\npublic += t"));
  await expect(app.verdict).toHaveText(/^Misuse at line 3: a real leak/);
  await app.button("Later finding").click();
  await expect(app.verdict).toHaveText(/^Misuse at line 2: refused, though no flow is found/);

  await app.type("public = (secret + secret) % 2");
  await expect(app.verdict).toHaveText(/^Misuse at line 1: not settled possible explicit leak.*No leak was found in \d+ runs/);

  await app.type("t = secret + 1\npublic = 0");
  await expect(app.verdict).toHaveText(/^Misuse at line 2: a false alarm.*assuming secret: int/);
  await app.button("See the proof").click();
  await expect(app.verdict).toHaveText(/^Secure under precise/);
  await expect(page.getByLabel("Scheme", { exact: true })).toHaveValue("precise");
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
