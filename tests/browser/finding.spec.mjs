// Finding one's way: the searches in Examples and Help, notes, panes, and the vote.

import { readFileSync } from "node:fs";
import jsQR from "jsqr";
import { expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

test("Examples leads with the course, finds other names for a topic, and opens a result from the keyboard", async ({ app, page }) => {
  await app.open();
  await app.button("Examples").click();
  const cards = page.locator(".gallery li button:visible");
  await expect(cards.last()).toContainText(/^14\. /);
  for (const query of ["input", "declassify", "SQL", "type system"]) {
    await app.field("Search the examples").fill(query);
    await expect(cards.first(), query).toBeVisible();
  }
  await app.field("Search the examples").fill("threads");
  await page.keyboard.press("ArrowDown");
  await expect(cards.first()).toBeFocused();
  await app.field("Search the examples").press("Enter");
  await expect(page.getByRole("navigation", { name: "Lesson" })).toContainText("Threads");
});

test("Help's search puts the term's own definition first", async ({ app, page }) => {
  await app.open();
  await app.button("Help").click();
  for (const [query, term] of [["subject", "subject"], ["program counter", "pc"], ["declassify", "downgrade"]]) {
    await app.field("Search the help").fill(query);
    await expect(page.locator(".help dt").first()).toHaveText(term);
  }
});

test("a note keeps its arithmetic and its list, and the panes keep their sizes", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "pass", policy: LEVELS, note: "Is 2*3*4 *even*?\n- yes\n- no" }));
  await expect(page.getByRole("note").locator("p")).toHaveText("Is 2*3*4 even?");
  await expect(page.getByRole("note").getByRole("listitem")).toHaveText(["yes", "no"]);
  const divider = page.getByRole("separator").first();
  await divider.press("ArrowLeft");
  const share = await divider.getAttribute("aria-valuenow");
  await page.reload();
  await expect(divider).toHaveAttribute("aria-valuenow", share);
  expect(Number(share)).toBeLessThan(48);
});

test("a verdict that is hidden in Present is hidden for whoever scans the code", async ({ app, page, context }) => {
  await app.open("#example=first-leak");
  for (const name of ["Present", "Hide verdict", "QR code"]) await app.button(name).click();
  const image = (await page.getByRole("img", { name: "QR code of the link" }).screenshot()).toString("base64");
  const { pixels, side } = await page.evaluate(async (image) => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(image), (it) => it.charCodeAt(0))]));
    const canvas = new OffscreenCanvas(bitmap.width, bitmap.width).getContext("2d");
    canvas.drawImage(bitmap, 0, 0);
    return { pixels: [...canvas.getImageData(0, 0, bitmap.width, bitmap.width).data], side: bitmap.width };
  }, image);
  const phone = await context.newPage();
  await phone.goto(jsQR(Uint8ClampedArray.from(pixels), side, side).data);
  await expect(phone.getByRole("region", { name: "Vote" })).toBeVisible();
  await expect(phone.locator(".verdict, .cm-lintRange")).toHaveCount(0);
});

test("Left goes to the end of the page before, and Right goes on after the Scheme menu is used", async ({ app, page }) => {
  await app.open("#lesson=levels&page=4");
  await app.button("Present").click();
  await page.keyboard.press("ArrowLeft");
  await expect(page.locator(".position")).toHaveText(/^([2-9]) of \1$/);
  const menu = page.getByRole("combobox", { name: "Scheme" });
  await menu.press("ArrowLeft");
  await expect(page.locator(".position")).not.toHaveText(/^(\d) of \1$/);
  await menu.press("ArrowRight");
  await expect(page.locator(".position")).toHaveText(/^(\d) of \1$/);
  await expect(menu).toHaveValue("pifthon");
});

test("the tutorial's program does what the tutorial says", async ({ app, page }) => {
  const [, program] = /```python\n([^`]*)```/.exec(readFileSync("docs/tutorial.md", "utf8"));
  await app.open();
  await app.button("New").click();
  await app.type(program);
  for (const [hasText, name] of [["guess", /public/], ["pin", /secret/]]) {
    await page.locator(".verdict .choice", { hasText }).first().getByRole("button", { name }).click();
    await app.settled();
  }
  await expect(app.verdict).toContainText(/^Misuse.*a real leak/);
  await app.button("Knowledge").click();
  await app.field("Range of pin").fill("0..15");
  await app.field("Value of guess").fill("7");
  await expect(page.locator(".figures")).toContainText("learns 1.58 of");
  await app.type(program.replace(/if .*\n.*\n/, ""));
  await expect(page.locator(".figures")).toContainText("learns 1 of");
  await page.getByRole("button", { name: /^Repair/ }).click();
  await page.locator(".repairs button").first().click();
  await expect(app.verdict).toContainText(/^Secure/);
  await expect(app.program).toContainText("downgrade(guess == pin, 'L')");
});
