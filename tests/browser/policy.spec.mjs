import { CHANNEL, expect, PAPER, POLICY, test } from "./fixtures.mjs";

test("toggles and menus change the policy, and the verdict follows", async ({ app }) => {
  await app.open(PAPER);
  await app.field("Everyone (*) is a reader of x").check();
  await app.field("A is a writer of y").check();
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.field("Owner of y").selectOption("A");
  await app.field("Subject that runs the program").selectOption("B");
  await app.enter("Add a principal", "C");
  await expect(app.field("C is a reader of x")).toBeChecked();
  expect(await app.policy()).toMatchObject({ subject: "B", globals: { x: "(A,{*},{A})", y: "(A,{B,S},{A,B})" } });
});

test("every label follows a renamed principal, and a bad name is kept to be mended", async ({ app, page }) => {
  await app.open(PAPER);
  await app.enter("Name of principal A", "b");
  await expect(page.getByRole("alert")).toContainText("differ only by case");
  await expect(app.field("Name of principal A")).toHaveValue("b");
  await app.enter("Name of principal A", "Alice");
  await expect(app.verdict).toContainText("The writers of x include Alice");
  expect(await app.policy()).toMatchObject({ clearance: "(S,{S},{Alice,B})", globals: { x: "(Alice,{Alice,S},{Alice})" } });
  await app.button("Remove principal S").click();
  await expect(page.getByRole("alert")).toContainText("S runs the program");
});

test("one click makes a name a global, or gives a function a clearance", async ({ app }) => {
  await app.open(PAPER);
  await app.type("def f():\n    y = pin\nf()");
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.button("Make pin secret").first().click();
  await expect(app.verdict).toHaveText(/^Misuse at line 2/);
  await app.button("Add to the policy: f").click();
  await app.field("Subject that runs f").selectOption("B");
  await app.button("Later cause").click();
  await expect(app.verdict).toContainText("This code runs as B, who may not read pin");
  await app.enter("Name of pin", "code");
  await app.button("Remove the clearance of f").click();
  await app.button("Remove x").click();
  const policy = await app.policy();
  expect([Object.keys(policy.globals), policy.functions]).toEqual([["y", "code"], undefined]);
});

test("the JSON view edits the same policy, and invalid JSON destroys nothing", async ({ app, page }) => {
  await app.open();
  await app.button("JSON").click();
  await app.field("Policy JSON").fill(JSON.stringify({ ...POLICY, globals: { ...POLICY.globals, y: "(B,{S},{*})" } }));
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.field("Policy JSON").fill('{"subject": "S",\n "gobals": {}}');
  await expect(page.getByRole("alert")).toContainText("Line 2, column 2: unknown key gobals; did you mean globals?");
  await expect(app.verdict).toContainText("last valid version");
  await app.button("Principals").click();
  await expect(app.field("Everyone (*) is a writer of y")).toBeChecked();
  await app.button("JSON").click();
  await expect(app.field("Policy JSON")).toHaveValue(/gobals/);
});

test("loading an example or removing a principal can be undone, for program and policy both", async ({ app, page }) => {
  await app.open(PAPER);
  await app.type("y = x # mine");
  await app.button("Remove principal A").click();
  expect((await app.policy()).globals.x).toBe("(-,{S},{})");
  await app.openExample("WebTax");
  await expect(app.field("Name of income")).toBeVisible();
  await app.button("Undo").click();
  await app.shows("y = x # mine");
  expect((await app.policy()).principals).toEqual(["B", "S"]);
  await page.keyboard.press("ControlOrMeta+z");
  expect(await app.policy()).toMatchObject(POLICY);
  await app.shows("y = x # mine");

  await app.openExample("The termination channel");
  await app.shows(CHANNEL);
  await app.program.press("ControlOrMeta+z");
  await app.shows("y = x # mine");
  await app.button("Redo").click();
  await app.shows(CHANNEL);
});
