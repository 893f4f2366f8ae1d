import { expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

const ATM = `pin = "4821"
for attempt in range(3):
    guess = input("PIN: ")
    if guess == pin:  # right?
        print("Welcome")
        break
    print("Wrong PIN")
`;

test("a pasted program gets from its leak to Secure, and Undo takes the repair back", async ({ app, page }) => {
  await app.open();
  await app.button("New").click();
  await app.type(ATM);
  await page.getByRole("button", { name: /^Make pin secret/ }).click();
  await expect(app.verdict).toContainText("Misuse: a real leak, starting at line 4");
  await expect(page.locator(".flow-cause").first()).toContainText("guess");
  expect(Object.keys((await app.policy()).globals)).toEqual(["pin"]);

  await app.button("Repair").click();
  const offers = page.getByRole("group", { name: "Offers" });
  await expect(offers.getByRole("listitem").first()).toContainText("2 of their 3 bits");
  await app.button("Apply repair 1").click();
  await app.shows(ATM.replace("guess == pin", "downgrade(guess == pin, 'L')"));
  await expect(app.verdict).toContainText(/^Secure/);
  await app.button("Undo").click();
  await app.shows(ATM);
  await expect(app.verdict).toContainText(/^Misuse/);
});

test("the worst cause comes first, and its findings are a click away", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "if secret > 1:\n    print(1)\nelse:\n    print(2)\nprint(secret)", policy: LEVELS }));
  await expect(app.verdict).toContainText("Line 5 prints secret itself.");
  await app.button("Later cause").click();
  await expect(app.verdict).toContainText("Line 1 tests secret > 1");
  await page.getByText("2 findings with this cause").click();
  await expect(page.getByRole("list", { name: "Findings" }).getByRole("button")).toHaveText(["Line 2", "Line 4"]);
});

test("a false alarm is offered its proof first, and an exercise nothing", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "copy = secret\npublic = 1", policy: LEVELS }));
  await app.button("Repair").click();
  await page.getByRole("group", { name: "Offers" }).getByRole("button").first().click();
  await expect(app.field("Scheme")).toHaveValue("precise");
  await expect(app.verdict).toContainText(/^Secure/);

  const exercise = await app.another("#example=repair-login");
  await expect(exercise.verdict).toContainText(/^Misuse/);
  await expect(exercise.button("Repair")).toHaveCount(0);
});

test("a first visit has L and H, and one click gives the paper's labels", async ({ app }) => {
  await app.open();
  expect((await app.policy()).globals).toEqual({ x: "H", y: "L" });
  await app.button("With the paper's labels").click();
  await expect(app.labels).toContainText("(S,");
});

test("long names of principals leave the policy usable on a phone", async ({ app, page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  const globals = { card: "(Customer,{Customer,PaymentServer},{Customer})", log: "(AuditService,{*},{Merchant})" };
  await app.open(fragmentOf({ program: "log = card", policy: { subject: "PaymentServer", clearance: "(PaymentServer,{PaymentServer},{*})", globals } }));
  await expect(app.labels).toContainText("(PS,{");
  await app.field("Customer is a writer of log").check();
  expect((await app.globals.boundingBox()).height).toBeLessThan(300);
  await app.page.getByText("More for this policy").click();
  await app.button("Convert to levels").click();
});

test("a release is listed in the form, and then no other is accepted", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "public = downgrade(secret, 'L') % 2", policy: LEVELS }));
  await page.getByText("More for this policy").click();
  await app.button("List what may be released").click();
  await expect(app.field("Add a release")).toBeFocused();
  await page.keyboard.type("secret % 2\n");
  await expect(app.verdict).toContainText(/^Misuse/);
  await app.type("public = downgrade(secret % 2, 'L')");
  await expect(app.verdict).toContainText(/^Secure/);
  expect((await app.policy()).releases).toEqual(["secret % 2"]);
});
