import { CHANNEL, expect, fragmentOf, PAPER, POLICY, test } from "./fixtures.mjs";

const LINK = fragmentOf({ program: "y = 7 # linked" });

for (const inOpenTab of [true, false]) {
  test(`a link opens over a draft ${inOpenTab ? "in an open tab" : "on a fresh load"}, and the draft can be had back`, async ({ app, page }) => {
    await app.open();
    await app.type("y = 1 # mine");
    if (!inOpenTab) await page.goto("about:blank");
    await app.open(LINK);
    await app.shows("y = 7 # linked");
    await app.button("Back to my draft").click();
    await app.shows("y = 1 # mine");
    await page.reload();
    await app.shows("y = 1 # mine");
  });
}

test("after an edit to a link, a reload shows the edit, Share gives it, and the old draft is under File", async ({ app, page }) => {
  await app.open();
  await app.type("y = 1 # mine");
  await app.open(LINK);
  await app.shows("y = 7 # linked");
  await app.type("y = 8 # edited");
  await page.reload();
  await app.shows("y = 8 # edited");
  await (await app.another(new URL(await app.link()).hash)).shows("y = 8 # edited");
  await app.button("File").click();
  await page.getByRole("button", { name: /^y = 1 # mine/ }).click();
  await app.shows("y = 1 # mine");
});

test("the last keystrokes are kept when a busy page closes before its timers run", async ({ app, page }) => {
  await app.open();
  await page.evaluate(() => {
    // Each piece of work now seems slow, so Yew leaves the next one to a timer that never fires.
    let now = Date.now();
    Date.now = () => (now += 20);
    window.setTimeout = () => 0;
  });
  await app.program.press("ControlOrMeta+a");
  await page.keyboard.type("y = 12");
  await page.reload();
  await app.shows("y = 12");
});

test("typing and stepping add nothing to the history", async ({ app, page }) => {
  await app.open(LINK);
  const length = await page.evaluate(() => history.length);
  await app.program.pressSequentially("t = x\n", { delay: 80 });
  await app.button("Next step").click();
  await app.link();
  expect(await page.evaluate(() => [history.length, location.hash])).toEqual([length, ""]);
});

test("two tabs each keep their own work, across a reload and after both close", async ({ app, context }) => {
  await app.open();
  await app.type("y = 1 # first");
  await app.page.reload();
  const other = await app.another();
  await other.shows("y = 1 # first");
  await other.type("y = 2 # second");
  await other.page.reload();
  await app.type("y = 3 # first again");
  await Promise.all([app.page.reload(), other.page.reload()]);
  await app.shows("y = 3 # first again");
  await other.shows("y = 2 # second");
  await Promise.all(context.pages().map((page) => page.close()));
  const third = await app.another();
  await third.button("File").click();
  await expect(third.page.locator(".drafts code")).toHaveText(["y = 3 # first again", "y = 2 # second"]);
});

const BROKEN_STORAGE = {
  blocked: () => {
    for (const name of ["localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, { get: () => { throw new DOMException("no", "SecurityError"); } });
    }
  },
  full: () => (Storage.prototype.setItem = () => { throw new DOMException("no", "QuotaExceededError"); }),
  corrupt: () => {
    sessionStorage.setItem("pyxflow.tab", '{"key":null,"saved":1,"project":{"program":7}}');
    localStorage.setItem("pyxflow.draft.1", "{\u0000");
    localStorage.setItem("pyxflow.theme", "<b>");
  },
};

for (const [how, script] of Object.entries(BROKEN_STORAGE)) {
  test(`with storage ${how}, the page still works`, async ({ app, page }) => {
    await page.addInitScript(script);
    await app.open();
    await app.shows(CHANNEL);
    await app.type("y = 1");
    await expect(app.verdict).toHaveText(/^Secure/);
    await app.button("Switch theme").click();
    expect(await app.download("Program only")).toBe("y = 1");
    await expect(page.getByText("storage is blocked or full")).toHaveCount(how === "corrupt" ? 0 : 1);
    await expect(app.button("File")).toHaveText(how === "corrupt" ? "File" : "File (not saved)");
  });
}

test("files open however they were saved, and a bad one changes nothing", async ({ app }) => {
  await app.open();
  const policy = JSON.stringify({ ...POLICY, globals: { pin: "(A,{A,S},{A})" } });
  await app.openFiles({ "a.py": Buffer.from("\ufeffprint(pin) # é\r\n", "utf16le"), "p.json": `\ufeff${policy}` });
  await app.shows("print(pin) # é\n");
  await expect(app.verdict).toHaveText(/^Misuse at line 1/);
  await app.openFiles({ "b.py": "pass", "bad.json": '{"subject": "S",}' });
  await expect(app.notice).toContainText("Cannot open bad.json: line 1, column 16: JSON allows no trailing comma");
  await app.shows("print(pin) # é\n");
});

test("a dropped file replaces the program, and that can be undone", async ({ app, page }) => {
  await app.open();
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array([121, 61, 49, 35, 0x80])], "dropped.py"));
    return transfer;
  });
  await app.program.dispatchEvent("drop", { dataTransfer });
  await app.shows("y=1#€");
  await app.button("Undo").click();
  await app.shows(CHANNEL);
});

test("the steps export as Markdown and LaTeX, escaped", async ({ app }) => {
  await app.open(PAPER);
  await app.type("a_b = x | len('<i>%&#$\\\\{}~😀')\ny = 1");
  expect((await app.download("Markdown")).split("\n").slice(2, 4)).toEqual([
    "| 1 | 1 | a\\_b = x \\| len('&lt;i&gt;%&amp;#\\$\\\\\\\\{}\\~😀') | ASSIGN |  | (S,{A,S},{A}) | a\\_b: (S,{A,S},{A}) | pass |",
    "| 2 | 2 | y = 1 | ASSIGN |  | (S,{A,S},{A}) |  | MISUSE |",
  ]);
  expect(await app.download("LaTeX")).toContain(
    String.raw`\raggedright\texttt{a\symbol{95}b = x \symbol{124} len(\allowbreak{}'\symbol{60}i\symbol{62}\%\&\#\$\symbol{92}\symbol{92}\symbol{123}\symbol{125}\symbol{126}[U+1F600]')}`,
  );
});
