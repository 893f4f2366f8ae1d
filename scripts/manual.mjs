// The manual as one page, for the site: the users' part of docs/.

import { readFile } from "node:fs/promises";
import { Marked } from "marked";

const PAGES = ["tutorial", "instructors", "marking", "language", "policy", "rules", "repairs", "schemes", "runs", "threads", "links", "command-line"];
const LOCAL_SITE = "http://127.0.0.1:8080/";

/** @param {string} name */
async function section(name) {
  const text = await readFile(`docs/${name}.md`, "utf8");
  /** @type {import("marked").RendererObject} */
  const renderer = {
    heading({ tokens, depth, text }) {
      const slug = text.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
      return `<h${depth + 1} id="${depth === 1 ? name : `${name}-${slug}`}">${this.parser.parseInline(tokens)}</h${depth + 1}>`;
    },
    link({ href, tokens }) {
      const words = this.parser.parseInline(tokens);
      if (href.startsWith(LOCAL_SITE)) return `<a href="../${href.slice(LOCAL_SITE.length)}">${words}</a>`;
      const [file, heading] = href.split("#");
      const page = file.replace(/\.md$/, "") || name;
      return PAGES.includes(page) ? `<a href="#${heading ? `${page}-${heading}` : page}">${words}</a>` : words;
    },
  };
  return { link: `<a href="#${name}">${/^# (.*)/.exec(text)?.[1]}</a>`, html: new Marked({ renderer }).parse(text) };
}

export async function manual() {
  const sections = await Promise.all(PAGES.map(section));
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Manual · PyX Flow</title><link rel="icon" href="icon.svg"><link rel="stylesheet" href="styles.css"><script src="early.js"></script>
<body class="manual"><h1><a href="../">PyX Flow</a> manual</h1><nav>${sections.map((it) => it.link).join("")}</nav>
${sections.map((it) => it.html).join("")}</body></html>`;
}
