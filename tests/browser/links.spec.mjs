import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import jsQR from "jsqr";
import { CHANNEL, expect, fragmentOf, PAPER, POLICY, pyxflow, test } from "./fixtures.mjs";

test("Share copies a link that opens on the same program, policy, scheme, view and step", async ({ app, page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await app.open(PAPER);
  await app.type("t = x # é😀\ny = t\n");
  await app.field("A is a writer of y").check();
  await app.field("Scheme").selectOption("p2");
  await app.button("Lattice").click();
  await app.button("Next step").click();
  await app.button("Share").click();
  await expect(page.getByText("Copied to the clipboard.")).toBeVisible();
  const other = await app.another(new URL(await page.evaluate(() => navigator.clipboard.readText())).hash);
  await other.shows("t = x # é😀\ny = t\n");
  await expect(other.field("A is a writer of y")).toBeChecked();
  await expect(other.field("Scheme")).toHaveValue("p2");
  await expect(other.button("Lattice")).toHaveAttribute("aria-pressed", "true");
  await expect(other.slider).toHaveValue("2");
});

test("an untouched example has a short link, which its QR code holds", async ({ app, page }) => {
  await app.open("#example=termination-channel&step=3");
  await app.button("Share").click();
  await expect(app.field("Link")).toHaveValue(`${app.url}#example=termination-channel&step=3`);
  const picture = await page.getByRole("img", { name: "QR code" }).screenshot();
  const { data, width, height } = await page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    return { data: [...canvas.getImageData(0, 0, image.width, image.height).data], width: image.width, height: image.height };
  }, [...picture]);
  expect(jsQR(Uint8ClampedArray.from(data), width, height).data).toBe(`${app.url}#example=termination-channel&step=3`);
});

test("the command line makes the same link as the page", async ({ app }) => {
  const link = pyxflow(["link", "-", "--policy", "tests/samples/policy-v1.json", "--base", app.url], "y = x\n").trim();
  await app.open(new URL(link).hash);
  await app.shows("y = x\n");
  expect(await app.link()).toBe(link);
});

test("a frozen link, project file and draft of version 1 open whole", async ({ app, page }) => {
  const sample = (name) => readFileSync(`tests/samples/${name}`, "utf8");
  const opensWhole = async () => {
    await expect(app.field("x in run 2")).toHaveValue("[1, 'é']");
    expect(JSON.parse(await app.download("Project"))).toEqual(JSON.parse(sample("project-v1.json")));
  };
  await app.open(sample("link-v1.txt").trim());
  await opensWhole();
  await page.evaluate((draft) => localStorage.setItem("pyxflow.draft.1", draft), sample("draft-v1.json"));
  await app.open();
  await opensWhole();
  await app.openExample("Integrity");
  await app.openFiles({ "project.json": sample("project-v1.json") });
  await opensWhole();
});

test("a frozen link, project file, draft and lesson of version 2 open whole", async ({ app, page }) => {
  const sample = (name) => readFileSync(`tests/samples/${name}`, "utf8");
  const opensWhole = async () => {
    await expect(page.locator(".example h2")).toHaveText("Past the checker");
    expect(JSON.parse(await app.download("Project"))).toEqual(JSON.parse(sample("project-v2.json")));
    await app.button("New").click();
  };
  await app.open(sample("link-v2.txt").trim());
  await opensWhole();
  for (const file of ["project-v2.json", "lesson-v1.json"]) {
    await app.openFiles({ [file]: sample(file) });
    await opensWhole();
  }
  await page.evaluate((draft) => localStorage.setItem("pyxflow.draft.1", draft), sample("draft-v2.json"));
  await app.button("File").click();
  await expect(app.field("Name of the draft y = 1").first()).toBeAttached();
  await page.locator(".drafts li").last().getByRole("button").first().click();
  await opensWhole();
});

test("a bad link says what is wrong, and keeps the draft", async ({ app, page }) => {
  await app.open();
  await app.type("y = 2 # mine");
  const good = fragmentOf({ program: CHANNEL });
  const altered = good.slice(0, 40) + (good[40] === "A" ? "B" : "A") + good.slice(41);
  for (const [fragment, message] of [
    [good.slice(0, -3), "damaged link"],
    [good.replace("v=1", "v=99"), "newer version"],
    [altered, "damaged link"],
    [fragmentOf(" ".repeat(200_000_000)), "too large"],
    ["#v=1", "damaged link"],
    ["#example=termination-chan", "no example called"],
  ]) {
    await page.goto(app.url + fragment);
    await expect(app.notice).toContainText(message);
    await app.shows("y = 2 # mine");
  }
  await page.reload();
  await expect(app.notice).toContainText("damaged link");
  await app.shows("y = 2 # mine");
});

test("a link over 2,000 characters gets a warning and an offer to download", async ({ app, page }) => {
  await app.open();
  await app.type(`# ${randomBytes(3000).toString("hex")}`);
  await app.button("Share").click();
  await expect(page.getByRole("alert")).toContainText("Some apps cut links over 2,000");
  await expect(page.getByText("too long for a QR code")).toBeVisible();
  const [download] = await Promise.all([page.waitForEvent("download"), app.button("Download the project instead").click()]);
  expect(download.suggestedFilename()).toBe("project.pyxflow.json");
});

for (const [how, script] of [
  ["refuses", () => (navigator.clipboard.writeText = () => Promise.reject(new Error("no")))],
  ["is missing", () => Object.defineProperty(navigator, "clipboard", { value: undefined })],
]) {
  test(`when the clipboard ${how}, the link is shown to select`, async ({ app, page }) => {
    await page.addInitScript(script);
    await app.open();
    await app.button("Share").click();
    await expect(page.getByText("would not copy it")).toBeVisible();
    await expect(page.getByText(/copied/i)).toHaveCount(0);
    await app.field("Link").focus();
    expect(await page.evaluate(() => getSelection().toString())).toBe(`${app.url}#example=termination-levels`);
  });
}

test("markup stays text, and the page allows no inline script", async ({ app, page }) => {
  const [tag, name] = ["<img src=x onerror=alert(1)>", "<b>&lt;"];
  const policy = JSON.parse(JSON.stringify(POLICY).replaceAll("A", name));
  await app.open(fragmentOf({ program: `y = "${tag}" + str(x) # ${tag}\nassert 0, y`, policy }));
  await expect(app.verdict).toContainText(`The writers of x include ${name}`);
  for (const [view, text] of [["Steps", name], ["Runs", tag], ["Compare", tag], ["Lattice", name]]) {
    await app.button(view).click();
    await expect(page.locator(".view")).toContainText(text);
    await expect(page.locator("img:not(.cm-widgetBuffer), b")).toHaveCount(0);
  }
  await app.open("#example=<b>x");
  await expect(app.notice).toContainText("damaged link");
  await expect(page.locator("b, script:not([src])")).toHaveCount(0);
  const policyText = await page.locator("meta[http-equiv=Content-Security-Policy]").getAttribute("content");
  expect(policyText).toContain("default-src 'none'; script-src 'self' 'wasm-unsafe-eval';");
});
