// Keeps the keyboard's place.

const TAB_STOP = ":is(input, button, [tabindex='0']):not([tabindex='-1'], :disabled)";

/** In a `data-roving` row, one control is a Tab stop and the arrow keys reach the others. */
function rove(event: KeyboardEvent): void {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!move || event.altKey || !(event.target instanceof HTMLElement)) return;
  const controls = [...(event.target.closest("[data-roving]")?.querySelectorAll<HTMLElement>("select, [data-rove], [tabindex='-1']") ?? [])];
  const at = controls.indexOf(event.target);
  if (at < 0) return;
  event.preventDefault();
  controls[at + move]?.focus();
}

/** When the focused control goes, as a suggestion does once it is taken, its neighbour takes over. */
function handOnFocus(): void {
  let path: Element[] = [];
  addEventListener("focusin", (event) => (path = event.composedPath().filter((it) => it instanceof Element)));
  addEventListener("pointerdown", () => (path = []));
  new MutationObserver(() => {
    if (path[0]?.isConnected !== false || document.activeElement !== document.body) return;
    // A dialog that closes gives the focus back by itself.
    const isClosed = path.some((element) => element instanceof HTMLDialogElement && !element.isConnected);
    // In Present a focused button would take the clicker's Space or Enter.
    const neighbours = isClosed || document.documentElement.classList.contains("presenting") ? [] : path.filter((element) => element.isConnected);
    path = [];
    const stops = neighbours.flatMap((element) => [...element.querySelectorAll<HTMLElement>(TAB_STOP)]);
    stops.find((stop) => stop.offsetParent)?.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}

export function keepFocus(): void {
  addEventListener("keydown", rove);
  handOnFocus();
}
