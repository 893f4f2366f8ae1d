// Nobody's work is lost, or taken for another's. web/src/state/tests has the same at random, without a browser.

import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { serve } from "../../scripts/server.mjs";
import { CHANNEL, expect, fragmentOf, LEVELS, test } from "./fixtures.mjs";

const WINNER = "while secret == 0:\n    pass\npublic = 1\n";
const EXERCISE = { title: "Past the checker", program: "public = 0\n", policy: LEVELS, scheme: "reset", exercise: { goal: "leak", accepted_by: "reset", inputs: { secret: "0..3" } } };
const whose = (page) => page.getByRole("group", { name: "Whose work this is" });
const standing = (page) => page.getByRole("status", { name: "Challenge" });
const pages = (page) => page.getByRole("list", { name: "Pages" }).getByRole("listitem");
const hashOf = (link) => new URL(link).hash;

async function addPage(app, program) {
  await app.button("New").click();
  await app.type(program);
  await app.button("Teach").click();
  await app.button("Add to lesson").click();
}

test("too many Undos are as many Redos, in the editor and across New", async ({ app, page }) => {
  await app.open();
  await app.button("New").click();
  await expect(app.program).toBeFocused();
  await page.keyboard.type("a = 1\nb = 2");
  for (let presses = 0; presses < 6; presses++) await page.keyboard.press("ControlOrMeta+z");
  await app.shows(CHANNEL);
  for (let presses = 0; presses < 6; presses++) await page.keyboard.press("ControlOrMeta+Shift+Z");
  await app.shows("a = 1\nb = 2");
  await page.keyboard.type("0");
  await page.reload();
  await app.shows("a = 1\nb = 20");
});

test("Back and Forward find the work as it was left, after a link and after an example", async ({ app, page }) => {
  await app.open();
  await app.button("New").click();
  await app.type("mine = 1");
  await app.open("#example=termination-channel&step=2");
  await app.type(`${CHANNEL}y = 2`);
  await app.button("Lattice").click();
  await page.goBack();
  await app.shows("mine = 1");
  await page.reload();
  await app.shows("mine = 1");
  await page.goForward();
  await app.shows(`${CHANNEL}y = 2`);
  await expect(app.button("Lattice")).toHaveAttribute("aria-pressed", "true");
});

test("two tabs add pages to one lesson, and a second lesson is kept beside it", async ({ app, page }) => {
  await app.open();
  await addPage(app, "a = 1");
  const other = await app.another();
  await addPage(other, "b = 1");
  await expect(pages(page)).toHaveCount(2);
  await addPage(app, "c = 1");
  await expect(pages(other.page)).toHaveText(["1. a = 1", "2. b = 1", "3. c = 1"]);
  await page.getByLabel("Lesson's title").fill("Week 1");
  await app.field("Which lesson").selectOption("A new lesson");
  await app.button("Add to lesson").click();
  await expect(pages(page)).toHaveText(["1. c = 1"]);
  await page.reload();
  await app.button("Teach").click();
  await expect(app.field("Which lesson").locator("option")).toHaveText(["Untitled lesson", "Week 1", "A new lesson"]);
});

test("editing a page edits its lesson, and Share sends the lesson as it is on show", async ({ app, page }) => {
  await app.open("#example=termination-channel&view=compare");
  await page.getByRole("checkbox", { name: /p3/ }).check();
  await app.button("Runs").click();
  await page.getByText("Step through").last().click();
  await expect(app.slider).toHaveValue("1");
  await app.button("Next step").click();
  await app.button("Teach").click();
  await app.button("Add to lesson").click();
  await addPage(app, "b = 1");
  await app.button("Edit it there").click();
  await app.type("b = 2");
  await app.button("Teach").click();
  await app.button("Move page 2 up").click();
  const other = await app.another(hashOf(await app.link()));
  await other.shows("b = 2");
  await other.button("Next page").click();
  await expect(other.button("Run 2")).toHaveAttribute("aria-pressed", "true");
  await expect(other.slider).toHaveValue("2");
  await other.button("Compare").click();
  await expect(other.page.getByRole("checkbox", { name: /p3/ })).toBeChecked();
});

test("a lesson's answers, and Present, outlast a reload", async ({ app, page }) => {
  await app.open("#lesson=termination&page=12");
  await app.type(WINNER);
  await app.button("Next page").click();
  await app.button("Present").click();
  await page.reload();
  await app.button("Previous page").click();
  await app.shows(WINNER);
  await expect(app.button("Exit")).toBeVisible();
  const later = await app.another("#lesson=termination&page=12");
  await later.button("Continue my work").click();
  await later.shows(WINNER);
});

test("half-typed fields outlast Esc and a reload", async ({ app, page }) => {
  await app.open(fragmentOf({ program: "public = secret\n", policy: LEVELS }));
  await app.field("Add a global").fill("ext");
  await app.field("Order of the levels").fill("L < M < H");
  await page.reload();
  await expect(app.field("Add a global")).toHaveValue("ext");
  await app.field("Order of the levels").press("Enter");
  await expect(app.field("secret is at M")).toBeVisible();
  await app.button("Teach").click();
  await app.button("Make this an exercise").click();
  await page.getByLabel("At least, in bits").fill("1,5");
  await page.getByLabel("At least, in bits").pressSequentially("x");
  await expect(page.getByRole("dialog")).toContainText("The bits must be a number, such as 1.5. Until you correct them, the exercise uses 1.5.");
  await page.keyboard.press("Escape");
  await app.button("JSON").click();
  await app.field("Policy JSON").fill('{"levels": [');
  await page.reload();
  await expect(app.field("Policy JSON")).toHaveValue('{"levels": [');
  await app.button("Teach").click();
  await expect(page.getByLabel("At least, in bits")).toHaveValue("1,5x");
});

test("an embedded answer outlasts a reload of the course page", async ({ app, page }, testInfo) => {
  const root = testInfo.outputPath();
  const frame = (name) => `<iframe id="${name}" width="900" height="600" src="${app.url}#embed=1&example=${name}"></iframe>`;
  await writeFile(join(root, "index.html"), `<link rel="icon" href="data:,">${frame("fool-reset")}${frame("termination-channel")}`);
  const course = await serve({ root });
  await page.goto(course.url);
  const [exercise, example] = ["#fool-reset", "#termination-channel"].map((name) => page.frameLocator(name));
  await exercise.getByRole("textbox", { name: "Program" }).fill(WINNER);
  await expect(whose(exercise)).toContainText("It lasts until this tab closes");
  await page.reload();
  await expect(standing(exercise)).toHaveText("Challenge won");
  await expect(example.getByRole("textbox", { name: "Program" })).toContainText("while x == 0");
  await course.close();
});

test("the page says whose work is on show, and warns an author of an exercise not worth setting", async ({ app, page }) => {
  await app.open(fragmentOf({ ...EXERCISE, program: WINNER, student: "Zoë", exercise: { ...EXERCISE.exercise, start: "public = 0\n" } }));
  await expect(whose(page)).toContainText("Answer by Zoë");
  await app.field("Scheme").selectOption("pifthon");
  await app.button("Switch to reset").click();
  await expect(app.verdict).toHaveText(/^Secure/);
  await app.type("public = secret");
  await expect(page.locator(".marks")).toContainText("It refuses line 1");
  await app.type("public =");
  await expect(page.getByRole("note")).toContainText("it has not been marked");
  await expect(page.locator(".marks")).not.toContainText(/Not met|refuses/);

  await app.button("Teach").click();
  await app.button("Edit the exercise").click();
  await expect(whose(page)).toContainText("Your exercise");
  await app.field("Accepted by").selectOption("pifthon");
  await expect(app.field("Scheme")).toHaveValue("pifthon");
  await app.field("Goal").selectOption("repair");
  await expect(page.getByRole("alert")).toContainText("The starting program already wins");
  await app.type("public = secret");
  await app.button("Share").click();
  await expect(page.getByRole("alert")).toContainText("Nobody can win");
  const student = await app.another(hashOf(await app.field("Link").inputValue()));
  await expect(whose(student.page)).toHaveText("Your answer");
});

test("a class adds up from a folder and from pasted links, outlasts a reload, and stays with its exercise", async ({ app, page }, testInfo) => {
  const root = testInfo.outputPath("moodle");
  const link = (program) => app.url + fragmentOf({ program, policy: LEVELS });
  for (const [path, text] of [
    ["Al Ng_13_assignsubmission_file/program.py", WINNER],
    ["Li Wu_14_assignsubmission_onlinetext/onlinetext.html", `<p>${link("public = secret").replace("&", "&amp;")}</p>`],
    [".DS_Store", "\0"],
  ]) {
    await mkdir(dirname(join(root, path)), { recursive: true });
    await writeFile(join(root, path), text);
  }
  const marking = page.getByRole("status", { name: "Marking" });
  await app.open(fragmentOf(EXERCISE));
  await app.button("Teach").click();
  await app.button("Paste links to mark").click();
  await app.field("Add a folder…").setInputFiles(root);
  await expect(marking).toHaveText("1 of 2 answers passed");
  await app.field("Pasted links").fill(`${link(WINNER)}\tZoë Ba`);
  await app.button("Mark the links").click();
  await expect(marking).toHaveText("2 of 3 answers passed");
  await app.button("Remove all").click();
  await app.button("Undo").click();
  await page.reload();
  await app.button("The class").click();
  await expect(marking).toHaveText("2 of 3 answers passed");
  expect((await page.locator(".class .student").allTextContents()).sort()).toEqual(["Al Ng", "Li Wu", "Zoë Ba"]);
  await app.open("#example=fool-reset");
  await expect(whose(page)).toHaveText("Your answer");
});
