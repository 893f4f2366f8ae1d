// Builds the editor's own bits of page. Text is only ever appended as text.

/** As many as static/styles/base.css defines. */
const COLOURS = 8;

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** A label in the paper's notation, with each principal in its colour. */
export function label(text: string, principals: readonly string[]): HTMLElement {
  const pieces = text.split(/([(){},])/).map((piece) => {
    const index = principals.indexOf(piece);
    return index < 0 ? piece : element("span", `principal p${index % COLOURS}`, piece);
  });
  return element("span", "label", ...pieces);
}

/** A message, in which backticks mark code. */
export function message(text: string): HTMLElement {
  const pieces = text.split("`").map((piece, index) => (index % 2 ? element("code", "", piece) : piece));
  return element("span", "", ...pieces);
}
