import { readFile } from "node:fs/promises";
import { expect, fragmentOf, LEVELS, pyxflow, test } from "./fixtures.mjs";

const WINNER = "while secret == 0:\n    pass\npublic = 1\n";
const standing = (page) => page.getByRole("status", { name: "Challenge" });

test("an instructor writes and tries an exercise, a student hands in, and both markers agree", async ({ app, page }, testInfo) => {
  await app.open(fragmentOf({ program: "public = secret\n", policy: LEVELS }));
  await app.button("Teach").click();
  await app.field("Title").fill("Past the checker");
  await page.getByRole("textbox", { name: "Note" }).fill("Get *one* bit of `secret` out. <b>x</b>");
  await expect(page.getByRole("note").locator("em, code")).toHaveText(["one", "secret"]);
  await expect(page.getByRole("note")).toContainText("<b>x</b>");
  await app.button("Make this an exercise").click();
  await app.field("Inputs for secret").fill("0..0");
  await expect(page.getByRole("dialog")).toContainText("Nobody can win");
  await app.field("Inputs for secret").fill("0..7");
  await app.button("Try it as a student").click();
  await app.type(WINNER);
  await expect(standing(page)).toHaveText("Challenge won");
  const exercise = await app.link();

  const student = await app.another(new URL(exercise).hash);
  await student.shows("public = secret\n");
  await expect(student.field("secret is at L")).toBeDisabled();
  await student.type(WINNER);
  await student.page.getByText("Hand in").click();
  await student.field("Your name").fill("Student 7");
  const [download] = await Promise.all([student.page.waitForEvent("download"), student.button("Download a file").click()]);
  expect(download.suggestedFilename()).toBe("past-the-checker-student-7.pyxflow.json");
  const [file, link] = [testInfo.outputPath("answer.json"), await student.link()];
  await download.saveAs(file);
  expect(pyxflow(["mark", exercise, file, link])).toContain("2 of 2 answers passed");

  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of files) transfer.items.add(new File([text], name));
    return transfer;
  }, [["a.json", await readFile(file, "utf8")], ["=b.py", "public = 1 # b"], ["links.txt", `${link}\nnonsense\n`], ["c.py", "i = 0\nwhile 1: i += 1"], ["d.py", "if"]]);
  await app.program.dispatchEvent("drop", { dataTransfer });
  await expect(page.getByRole("status", { name: "Marking" })).toHaveText("2 of 6 answers passed");
  const [table] = await Promise.all([page.waitForEvent("download"), app.button("Download as CSV").click()]);
  expect(await readFile(await table.path(), "utf8")).toContain("a.json,true,Student 7,\r\n'=b.py,false");
  await app.button("=b.py").click();
  await app.shows("public = 1 # b");
  await app.button("The class").click();
  await expect(page.getByRole("table", { name: "Marks" })).toBeVisible();
});

test("a challenge works when embedded or folded, and the gallery remembers a win", async ({ app, page }) => {
  await app.open("#example=fool-reset");
  for (let presses = 0; presses < 2; presses++) await page.locator(".example .fold").click();
  await app.type(WINNER);
  await expect(standing(page)).toHaveText("Challenge won");
  await page.reload();
  await app.button("Examples").click();
  await expect(page.locator(".gallery .won")).toHaveText(["✓ 1 of 3 won", "✓ Won"]);
  const embedded = await app.another("#embed=1&example=fool-reset");
  await embedded.type(WINNER);
  await expect(standing(embedded.page)).toHaveText("Challenge won");
});

test("a lesson is made page by page, reordered, kept, and shared as one link", async ({ app, page }) => {
  for (const example of ["integrity", "clearance&view=lattice"]) {
    await app.open(`#example=${example}`);
    await app.button("Teach").click();
    await app.button("Add to lesson").click();
  }
  await app.button("Move page 2 up").click();
  await page.getByLabel("Lesson's title").fill("Week 3");
  await page.reload();
  await app.button("Teach").click();
  await app.button("Share the lesson").click();
  const other = await app.another(new URL(await app.field("Link").inputValue()).hash);
  await expect(other.page.getByRole("navigation", { name: "Lesson" })).toHaveText("Week 31 of 2");
  await expect(other.button("Lattice")).toHaveAttribute("aria-pressed", "true");
  await other.type("total = 0");
  await other.button("Next page").click();
  await expect(other.page).toHaveTitle(/^Integrity/);
  await other.button("Previous page").click();
  await other.shows("total = 0");
});

test("a clicker carries a whole lesson in Present, through a vote and every view", async ({ app, page }) => {
  await page.setViewportSize({ width: 1024, height: 768 });
  await app.open("#lesson=termination");
  await app.button("Present").click();
  expect(await app.program.evaluate((editor) => parseFloat(getComputedStyle(editor).fontSize))).toBeGreaterThan(20);
  await expect(page.getByRole("list", { name: "Labels of the globals" })).toContainText("salary (A,{A,S},{A})");
  const clickTo = (part) =>
    expect.poll(async () => (await part.isVisible()) || page.keyboard.press("PageDown").then(() => false), { intervals: [150] }).toBe(true);
  await clickTo(page.getByRole("region", { name: "Vote" }));
  await expect(app.verdict).toHaveCount(0);
  await page.keyboard.press("PageDown");
  await expect(app.verdict).toHaveText(/^Secure under reset/);
  await app.button("QR code").click();
  await expect(page.getByRole("dialog")).toContainText(`Is this secure?Fill the screen${app.url}#lesson=termination&page=3`);
  await page.keyboard.press("Escape");
  for (const view of ["Runs", "Knowledge", "Compare"]) {
    await clickTo(page.getByRole("button", { name: view, exact: true, pressed: true }));
    await expect(page.locator(`.${view.toLowerCase()}`)).toBeVisible();
  }
  await page.reload();
  await expect(page.locator("#app").getByRole("banner")).toContainText(/7 of 17.*Exit/);
});

test("in Present, a long program's current line and failing check are in view", async ({ app, page }) => {
  await page.setViewportSize({ width: 1024, height: 768 });
  await app.open("#example=yahalom-flawed");
  await app.button("Go to the finding").click();
  await app.button("Present").click();
  await expect(page.locator(".workings .fails").first()).toBeInViewport({ ratio: 1 });
  await expect(page.locator(".current-step")).toBeInViewport({ ratio: 0.9 });
  await page.keyboard.press("End");
  await expect(page.locator(".current-step")).toContainText("outcome =");
  await expect(page.locator(".current-step")).toBeInViewport();
});
