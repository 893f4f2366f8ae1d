import { expect, test } from "./fixtures.mjs";

test("Steps shows an object's fields, with the policy's label on the secret one", async ({ app }) => {
  await app.open("#example=bank-account");
  await app.button("Last step").click();
  const field = (name) => app.labels.getByRole("row", { name });
  await expect(field(/^account\.balance = 50/)).toContainText("public");
  await expect(field(/^account\.pin/)).toContainText("only at H");
});

test("a secret file reaches the log, and Runs shows what each run leaves there", async ({ app, page }) => {
  await app.open("#example=log-file");
  await expect(app.verdict).toContainText("a real leak");
  await app.button("Runs").click();
  await expect(page.locator(".difference").first()).toContainText("app.log");
  expect((await app.policy()).files).toEqual({ "token.txt": "H" });
});

test("a recursion that ends is secure, and the verdict says what that leaves out", async ({ app, page }) => {
  await app.open("#example=endless-recursion");
  await expect(app.verdict).toContainText("a real leak");
  await app.type("def f(n):\n    return 0 if n <= 0 else f(n - 1)\nf(secret)\nprint('Done')\n");
  await expect(app.verdict).toContainText(/^Secure/);
  await expect(page.locator(".assumptions")).toContainText("runs out of stack");
});
