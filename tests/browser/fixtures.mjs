// Serves the release build under a sub-path. Every test fails on a console error, an uncaught
// exception, or a request to another origin.

import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { crc32, deflateRawSync } from "node:zlib";
import { test as base, expect } from "@playwright/test";
import { serve } from "../../scripts/server.mjs";

export { expect };

export const CHANNEL = "y = 0\nwhile x == 0:\n    pass\ny = 1\n";
/** That program, with the paper's labels. */
export const PAPER = "#example=termination-channel";
export const POLICY = {
  principals: ["A", "B", "S"],
  subject: "S",
  clearance: "(S,{S},{A,B})",
  globals: { x: "(A,{A,S},{A})", y: "(B,{B,S},{B})" },
};

export const LEVELS = { levels: ["L < H"], globals: { secret: "H", public: "L" } };

/** Made from the description in docs/links.md, not with the product's code. */
export function fragmentOf(project) {
  const deflated = deflateRawSync(typeof project === "string" ? project : JSON.stringify({ policy: POLICY, ...project }));
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32BE(crc32(deflated));
  return `#v=1&d=${Buffer.concat([checksum, deflated]).toString("base64url")}`;
}

export function pyxflow(args, input) {
  return execFileSync("target/release/pyxflow", args, { input, encoding: "utf8" });
}

export class Playground {
  constructor(page, url) {
    Object.assign(this, { page, url });
    this.program = page.getByRole("textbox", { name: "Program" });
    this.verdict = page.getByRole("status", { name: "Verdict" });
    this.slider = page.getByRole("slider", { name: "Step" });
    this.labels = page.getByRole("table", { name: "Labels" });
    this.globals = page.getByRole("table", { name: "Globals" });
    this.notice = page.locator(".notice");
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  field(name) {
    return this.page.getByLabel(name, { exact: true });
  }

  async open(fragment = "") {
    await this.page.goto(this.url + fragment);
    await this.page.locator("#app .app:not([data-loading])").waitFor();
    await this.settled();
    return this;
  }

  async enter(name, text) {
    await this.field(name).fill(text);
    await this.field(name).press("Enter");
  }

  async settled() {
    await expect(this.verdict).toHaveAttribute("aria-busy", "false");
  }

  async type(text) {
    await this.program.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
    await this.settled();
  }

  async shows(text) {
    await expect.poll(async () => (await this.page.locator(".cm-line").allTextContents()).join("\n")).toBe(text);
  }

  async link() {
    await this.button("Share").click();
    const link = await this.field("Link").inputValue();
    await this.page.keyboard.press("Escape");
    return link;
  }

  async download(name) {
    await this.button("File").click();
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(name).click()]);
    await this.page.keyboard.press("Escape");
    return readFile(await download.path(), "utf8");
  }

  async policy() {
    return JSON.parse(await this.download("Policy only"));
  }

  async openFiles(files) {
    await this.button("File").click();
    const chosen = Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) }));
    await this.field("Open files…").setInputFiles(chosen);
  }

  async openExample(title) {
    await this.button("Examples").click();
    await this.page.getByText("examples and challenges, by topic").click();
    await this.page.getByRole("dialog").getByText(title, { exact: true }).click();
  }

  async another(fragment) {
    return new Playground(await this.page.context().newPage(), this.url).open(fragment);
  }
}

export const test = base.extend({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern.
    async ({}, use) => {
      const site = await serve({ root: "dist", path: "/courses/security/" });
      await use(site);
      await site.close();
    },
    { scope: "worker" },
  ],
  /** What has gone wrong so far. A test that causes an error on purpose takes it out. */
  faults: [
    async ({ context }, use) => {
      const faults = [];
      context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("weberror", (error) => faults.push(error.error().message));
      context.on("request", (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || faults.push(request.url()));
      await use(faults);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
  app: async ({ page, site }, use) => use(new Playground(page, site.url)),
});
