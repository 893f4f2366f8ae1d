import { CHANNEL, expect, fragmentOf, LEVELS, PAPER, test } from "./fixtures.mjs";

const FIRST_TRY = "secret = 42\npublic = 0\npublic = secret";

test("after New, three lines give a real leak with no further click", async ({ app, page }) => {
  await app.open();
  await app.button("New").click();
  await expect(app.program).toBeFocused();
  await page.keyboard.insertText(FIRST_TRY);
  await expect(app.verdict).toHaveText(/^Misuse at line 3: a real leak/);
  expect(await app.policy()).toEqual({ version: 2, ...LEVELS });
});

test("typed over an example, they get a neutral verdict that offers the choice, and no old note", async ({ app, page }) => {
  await app.open();
  await app.type(FIRST_TRY);
  await expect(app.verdict).toHaveText(/^Secure, but it uses no secret/);
  await expect(page.locator(".verdict.secure, .example h2")).toHaveCount(0);
  const result = page.getByRole("region", { name: "Result" });
  await result.getByRole("button", { name: "Make secret secret" }).click();
  await result.getByRole("button", { name: "Make public public" }).click();
  await expect(app.verdict).toHaveText(/^Misuse at line 3: a real leak/);
  expect(JSON.parse(await app.download("Project")).example).toBeUndefined();
});

test("a note folds and reopens, and its example can be reset", async ({ app, page }) => {
  await app.open(PAPER);
  for (const count of [0, 1]) {
    await app.button("The termination channel").click();
    await expect(page.getByRole("note")).toHaveCount(count);
  }
  await app.type(`${CHANNEL}y = 2`);
  await app.button("Reset").click();
  await app.shows(CHANNEL);
});

test("levels have presets, an order to edit, and convert to principals undoably", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "public = secret", policy: LEVELS }));
  await app.button("Diamond").click();
  await app.field("secret is at A").check();
  await app.field("public is at B").check();
  await expect(app.verdict).toContainText("Observers at B can read public, but not secret");
  await app.enter("Order of the levels", "A < B, B < A");
  await expect(page.getByRole("alert")).toContainText("cycle: A < B < A");
  await app.enter("Order of the levels", "A < B");
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.field("Add a global").fill("extra");
  await app.button("Add it as public").click();
  const levels = { version: 2, levels: ["A < B"], globals: { secret: "A", public: "B", extra: "A" } };
  expect(await app.policy()).toEqual(levels);
  await app.page.getByText("More for this policy").click();
  await app.button("Convert to principals").click();
  await expect(app.field("B is a reader of public")).toBeChecked();
  await app.button("Undo").click();
  expect(await app.policy()).toEqual(levels);
});

test("renaming a global or a principal offers to rename it in the code", async ({ app }) => {
  await app.open(fragmentOf({ program: "y = downgrade(x, {'B'}) # x" }));
  for (const [field, name] of [["Name of x", "pin"], ["Name of principal B", "Bob"]]) {
    await app.enter(field, name);
    await app.button("Rename it in the code").click();
  }
  await app.shows("y = downgrade(pin, {'Bob'}) # x");
});

test("Help defines the terms, a symbol explains itself, and the manual opens", async ({ app, page, context }) => {
  await app.open("#example=termination-channel&step=2");
  await page.locator(".formula").first().focus();
  await expect(page.getByRole("tooltip")).toContainText("⊕ joins two labels");
  await page.getByText("Loop WHILE").hover();
  await expect(page.getByRole("tooltip")).toContainText("The guard's label raises the pc");
  await expect(app.verdict.locator(".principal").first()).toHaveText("B");
  await app.button("Help").click();
  await expect(page.getByRole("dialog")).toContainText("A program has noninterference if");
  const [manual] = await Promise.all([context.waitForEvent("page"), page.getByRole("link", { name: "Open the manual" }).click()]);
  await expect(manual.getByRole("heading", { name: "Policies" })).toBeVisible();
  const targets = await manual.locator("a[href^='#']").evaluateAll((links) => links.map((link) => link.hash));
  for (const target of targets) await expect(manual.locator(target)).toHaveCount(1);
});

test("the editor shows where the pc falls, and a call can be stepped over", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "def f():\n    t = 1\n    t = 2\nif secret:\n    f()\npublic = 1", policy: LEVELS, scheme: "reset" }));
  await expect(page.locator(".cm-line").nth(5).locator("[data-text='pc falls to ']")).toBeVisible();
  await app.button("Next step").click();
  await expect(page.locator(".current-step")).toHaveText("if secret:");
  await app.button("Step over a call").click();
  await expect(page.locator(".summary")).toContainText("The call is over");
});

test("the gallery has a search, Back returns, and the title follows", async ({ app, page }) => {
  await app.open();
  await app.button("Examples").click();
  await expect(page.getByRole("searchbox")).toBeFocused();
  await page.keyboard.type("vickrey");
  await expect(page.locator(".gallery li")).toHaveCount(2);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect(page).toHaveTitle("The Vickrey auction · PyX Flow");
  await page.goBack();
  await app.shows(CHANNEL);
  await expect(page).toHaveTitle("A loop that gives away a secret · PyX Flow");
  await page.goForward();
  await expect(page).toHaveTitle(/Vickrey/);
});

test("a draft keeps its name through edits, and can be deleted and had back", async ({ app, page }) => {
  await app.open();
  await app.type("y = 1");
  await app.button("File").click();
  await app.enter("Name of the draft y = 1", "Homework");
  await page.keyboard.press("Escape");
  await app.type("y = 2");
  await app.button("File").click();
  await app.button("Delete the draft Homework").click();
  await expect(page.locator(".drafts li")).toHaveCount(0);
  await app.button("Undo").click();
  await expect(app.field("Name of the draft y = 2")).toHaveValue("Homework");
});

test("with storage blocked, no draft is said to be kept", async ({ app, page }) => {
  await page.addInitScript(() => Object.defineProperty(window, "localStorage", { get: () => { throw new Error("no"); } }));
  await app.open();
  await app.type("y = 1");
  await expect(app.notice).toContainText("storage is blocked");
  await app.openExample("Integrity");
  await expect(app.notice).toContainText("could not store your draft");
});

test("the policy drops a mended error, keeps the focus, and costs two Tab stops a global", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "y = t + x" }));
  await app.enter("Add a principal", "a b");
  await expect(page.getByRole("alert")).toBeVisible();
  await app.field("Add a principal").clear();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await page.locator(".policy").getByRole("button", { name: "Make t secret" }).press("Enter");
  await expect(app.field("Add a global")).toBeFocused();
  await app.field("Name of x").press("Tab");
  await page.keyboard.press("Tab");
  await expect(app.field("Name of y")).toBeFocused();
});
