// Questions, problem sets, the derivation, the least labels and printing.

import { readFileSync } from "node:fs";
import { expect, fragmentOf, test } from "./fixtures.mjs";

const POLICY = { levels: ["L < H"], globals: { h: "H", l: "L", a: "L" } };
const PROGRAM = "t = h\nif t > 0:\n    l = 1\n";
const question = (task, program = PROGRAM) => ({ program, policy: POLICY, exercise: { goal: "question", ...task } });
const reply = (page) => page.getByRole("status", { name: "Reply" });
const verdict = (page) => page.getByRole("status", { name: "Verdict" });
const file = (name, contents) => ({ name, mimeType: "application/json", buffer: Buffer.from(JSON.stringify(contents)) });

async function openFile(app, page, contents) {
  await app.open();
  await app.button("File").click();
  await page.getByLabel("Open files…").setInputFiles(file("set.json", contents));
}

async function download(page, button) {
  const [saved] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await saved.path(), "utf8");
}

for (const prefix of ["", "embed=1&"]) {
  test(`nothing gives the answer away until it is given${prefix && ", in an embed"}`, async ({ app, page }) => {
    await page.goto(app.url + fragmentOf({ ...question({ ask: "secure" }), view: "runs" }).replace("#", `#${prefix}`));
    await expect(page.getByRole("heading", { name: "Is this program secure?" })).toBeVisible();
    await page.locator(".cm-content").click();
    await page.keyboard.type("x");
    await expect(page.locator(".cm-line").first()).toHaveText("t = h");
    await expect(page.locator(".verdict, .views, .cm-lintRange, .pc-hint, .flow-path, .current-step")).toHaveCount(0);

    await app.button("Yes").click();
    await expect(reply(page)).toContainText(/^Not right\. A run with/);
    await expect(verdict(page)).toContainText("real leak");
    await expect(page.locator(".cm-lintRange").first()).toBeVisible();
  });
}

test("an answer that cannot be read reveals nothing, and a wrong one leads to its runs", async ({ app, page }) => {
  await openFile(app, page, question({ ask: "witness" }));
  await app.field("h in your run 1").fill("five");
  await app.button("Check my answer").click();
  await expect(reply(page)).toContainText("For h:");
  await expect(verdict(page)).toHaveCount(0);
  await app.field("h in your run 1").fill("5");
  await app.field("h in your run 2").fill("6");
  await page.getByText("Hand in", { exact: true }).click();
  await expect(page.getByRole("note")).toContainText("is not handed in until you check it");
  await app.button("Check my answer").click();
  await expect(reply(page)).toContainText("sees the same in both runs");
  await app.button("Show me the runs").click();
  await expect(page.locator(".view input").first()).toHaveValue("5");
  await page.reload();
  await expect(reply(page)).toContainText("Not right");
});

test("the author sees the answer, and the link does not hold it", async ({ app, page }) => {
  await openFile(app, page, { program: PROGRAM, policy: { ...POLICY, globals: { h: "H", l: "H" } } });
  await app.button("Teach").click();
  await app.button("Make this an exercise").click();
  await page.getByRole("combobox", { name: "Goal" }).selectOption("witness");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("proven not to leak");
  await page.getByRole("combobox", { name: "Goal" }).selectOption("policy");
  await expect(page.getByRole("dialog")).toContainText("The answer: l is H.");
  await app.button("File").click();
  const saved = JSON.parse(await download(page, app.button("Project")));
  expect([saved.policy.globals, saved.exercise.fixed]).toEqual([{ h: "H", l: "L" }, ["h"]]);

  await page.getByLabel("Open files…").setInputFiles(file("question.json", saved));
  await page.getByRole("combobox", { name: "Your label for l" }).selectOption("H");
  await app.button("Check my answer").click();
  await expect(reply(page)).toContainText(/^Right/);
  await expect(verdict(page)).toContainText(/^Secure/);
});

test("a problem set is handed in whole, marked by column, and printed", async ({ app, page }) => {
  const pages = [question({ ask: "label", of: "t", line: 1, points: 2 }), question({ ask: "secure" })];
  await openFile(app, page, { title: "Week 1", pages });
  await app.button("H").click();
  await app.button("Next page").click();
  await app.button("Yes").click();
  await page.getByText("Hand in", { exact: true }).click();
  await app.field("Your name").fill("Ada");
  const handed = JSON.parse(await download(page, app.button("Download a file")));
  expect(handed.pages.map((it) => it.answer)).toEqual(["H", true]);

  await app.button("Teach").click();
  await app.button("Edit the exercise").click();
  await page.getByLabel("Mark answers…").setInputFiles([file("ada.json", handed), file("broken.json", { pages: 1 })]);
  await expect(page.getByRole("row", { name: /Ada/ }).getByRole("cell")).toHaveText(["2 of 3", "✓ 2", "✗ 0", ""]);
  expect(await download(page, app.button("Download as CSV"))).toMatch(/page 1,page 2\r\nada\.json,false,Ada,.*,2,3,2,0\r\nbroken/);
  await app.button("✗ 0").click();
  await expect(reply(page)).toContainText("Not right");
  await app.button("The class").click();
  await page.keyboard.press("Escape");

  await page.evaluate(() => void (window.print = () => dispatchEvent(new Event("beforeprint"))));
  for (const [name, keys] of [["Print the lesson", 0], ["Print the lesson with the key", 2]]) {
    await page.emulateMedia({ media: "screen" });
    await app.button("File").click();
    await app.button(name).click();
    await page.emulateMedia({ media: "print" });
    await expect(page.getByText("Is this program secure?").filter({ visible: true })).toHaveCount(1);
    await expect(page.locator(".handout .key")).toHaveCount(keys);
    await expect(page.getByRole("button")).toHaveCount(0);
  }
});

test("the browser's own Print gets the whole lesson, with no key", async ({ app, page }) => {
  await app.open("#lesson=levels");
  await page.evaluate(() => addEventListener("beforeprint", () => (window.printed = document.querySelector(".handout")?.textContent)));
  await page.pdf();
  const printed = await page.evaluate(() => window.printed);
  expect(printed).toContain("Find the least labels for");
  expect(printed).not.toContain("Key.");
});

test("under p1, Steps shows the derivation, and the policy fills in the least labels", async ({ app, page }) => {
  await openFile(app, page, { program: PROGRAM, policy: POLICY, scheme: "p1" });
  await app.button("Derivation").click();
  await expect(page.locator(".failing")).toHaveText("L ⊕ H ≤ Γ(l) = L fails at line 3");
  expect(await download(page, app.button("Export as LaTeX"))).toContain("fails, line 3");
  await page.getByText("More for this policy").click();
  await app.button("Find the least labels").click();
  await app.button("Fill in the others").click();
  await expect(page.locator(".derivation")).toContainText("Every premise holds");
  await expect(page.locator(".environment")).toContainText("l : H");
});

test("an answer that was given beforehand can be taken back in Present", async ({ app, page }) => {
  await openFile(app, page, question({ ask: "secure" }));
  await app.button("Yes").click();
  await app.button("Present").click();
  await app.button("Take my answer back").click();
  await expect(verdict(page)).toHaveCount(0);
  await expect(app.button("Take my answer back")).toHaveCount(0);
});

test("Hand in tells of another copy that has more answers", async ({ app, page }) => {
  const lesson = { format: "pyxflow-lesson", version: 2, title: "Week 1", pages: [question({ ask: "secure" }), question({ ask: "secure" }, "l = 1\n")] };
  await openFile(app, page, lesson);
  await app.button("Yes").click();
  await expect(reply(page)).toContainText("Not right");
  await app.button("File").click();
  await page.getByLabel("Open files…").setInputFiles(file("set.json", lesson));
  await expect(app.button("Continue my work")).toBeVisible();
  await page.getByText("Hand in", { exact: true }).click();
  await app.button("Open that copy").click();
  await expect(reply(page)).toContainText("Not right");
});

test("a question lists the values of a secret that the marker can check, and takes them", async ({ app, page }) => {
  await openFile(app, page, question({ ask: "witness" }, "import random\nh = random.getrandbits(16)\nl = h\n"));
  const told = await page.getByText("Choose each value of").innerText();
  const values = told.split("from among")[1].match(/\d+/g);
  await app.field("h in your run 1").fill(values[0]);
  await app.field("h in your run 2").fill(values.at(-1));
  await app.button("Check my answer").click();
  await expect(reply(page)).toContainText(/^Right/);
});
