// Builds the editor's own bits of page. Text is only ever appended as text.

/** As many as static/styles/base.css defines. */
const COLOURS = 8;
/** As in core/src/policy/compiled.rs. */
export const NAME_MARK = "\u0001";

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function principal(name: string, principals: readonly string[]): Node | string {
  const index = principals.indexOf(name);
  return index < 0 ? name : element("span", `principal p${index % COLOURS}`, name);
}

/** A level, or a label in the paper's notation, with each principal in its colour. */
export function label(text: string, principals: readonly string[]): HTMLElement {
  const pieces = text.split(/([(){}, ])/).map((piece) => principal(piece, principals));
  return element("span", "label", ...pieces);
}

/** A message, in which backticks mark code and `NAME_MARK` principals. */
export function message(text: string, principals: readonly string[]): HTMLElement {
  const prose = (part: string) => part.split(NAME_MARK).map((piece, index) => (index % 2 ? principal(piece, principals) : piece));
  const pieces = text.split("`").flatMap((part, index) => (index % 2 ? [element("code", "", part)] : prose(part)));
  return element("span", "", ...pieces);
}
