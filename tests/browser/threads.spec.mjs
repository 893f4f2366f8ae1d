import { expect, test } from "./fixtures.mjs";

test("a thread for each bit gives the whole secret away, and Runs draws a lane for each", async ({ app, page }) => {
  await app.open("#example=thread-for-each-bit");
  await expect(app.verdict).toContainText("misses a real leak");
  await expect(page.locator(".figures")).toContainText("learns 4 of the secret's 4 bits");
  await app.button("Runs").click();
  const lanes = page.getByRole("list", { name: "Threads of run 1" }).getByRole("listitem");
  await expect(lanes).toHaveText([/main.*ends/, /watch\(1\).*loops for ever/, /watch\(2\).*ends/, /watch\(4\).*loops/, /watch\(8\).*ends/]);
  await app.button("Step through run 1").click();
  await app.slider.fill("6");
  await expect(page.locator(".thread-lanes [aria-current]")).toContainText("watch(1)");
});

test("the quantum can change who wins a race, and travels in the link", async ({ app, page }) => {
  await app.open("#example=race&scheme=pifthon");
  await expect(app.verdict).toContainText(/a real leak.*race/);
  await app.field("Quantum").selectOption("100");
  await expect(page.locator(".conclusion")).toContainText("no difference");
  const other = await app.another(new URL(await app.link()).hash);
  await expect(other.field("Quantum")).toHaveValue("100");
});

test("a name that a thread shares can be labelled from the error", async ({ app }) => {
  await app.open("#example=start-and-join");
  await app.type("from threading import Thread\nn = 1\ndef f():\n    print(n, secret)\nThread(target=f).start()\n");
  await expect(app.verdict).toContainText(/^Error/);
  await app.button("Make n public").click();
  await expect(app.verdict).toContainText(/^Misuse/);
});

test("public coins can be hidden, and the heat map then takes a prior", async ({ app, page }) => {
  await app.open("#example=one-bit");
  await app.type("import random\npublic = secret if random.randint(0, 1) else random.randint(0, 1)\n");
  await app.field("Range of secret").fill("0..1");
  await app.field("Value of random").fill("7");
  await app.button("Hide the draws").click();
  await expect(page.locator(".figures")).toContainText(/0\.585 bits.*0\.189 bits.*1\.099/);
  await expect(page.getByRole("table", { name: "Chances" }).getByRole("cell")).toHaveText(["0.75", "0.25", "0.25", "0.75"]);
  await app.field("Prior of secret").fill("9, 1");
  await expect(page.locator(".figures")).toContainText("learns 0 bits");
});

test("multi-execution shows the run at each level, and what is kept from it", async ({ app, page }) => {
  await app.open("#example=multi-execution");
  const levels = page.getByRole("group", { name: "Run 2, once at each label" }).locator("section");
  await expect(levels).toHaveText([/salary = 0.*dropped: writes tax = 0.*kept: writes band = 'low'/, /kept: writes tax = 18.*dropped: writes band = 'high'/]);
});
