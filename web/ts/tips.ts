// One tooltip for everything with a `data-tip`, on hover and on focus. It stands outside the panes,
// which would clip it.

const MARGIN = 6;
const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip", hidden: true });
let owner: HTMLElement | null = null;

function hide(): void {
  owner?.removeAttribute("aria-describedby");
  owner = null;
  tip.hidden = true;
}

function show({ target }: Event): void {
  if (!(target instanceof Element)) return;
  const found = target.closest<HTMLElement>("[data-tip]");
  if (found === owner) return;
  hide();
  if (!found?.dataset.tip) return;
  owner = found;
  owner.setAttribute("aria-describedby", tip.id);
  (owner.closest("dialog") ?? document.body).append(tip);
  Object.assign(tip, { hidden: false, textContent: found.dataset.tip });
  const box = owner.getBoundingClientRect();
  const above = box.top - tip.offsetHeight - MARGIN;
  tip.style.left = `${Math.max(MARGIN, Math.min(box.left, innerWidth - tip.offsetWidth - MARGIN))}px`;
  tip.style.top = `${above > 0 ? above : box.bottom + MARGIN}px`;
}

export function showTips(): void {
  addEventListener("pointerover", show);
  addEventListener("focusin", show);
  addEventListener("focusout", hide);
  addEventListener("keydown", (event) => event.key !== "Tab" && hide());
  addEventListener("wheel", hide, { passive: true });
}
