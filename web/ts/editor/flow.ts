// Draws the chosen cause in a gutter: one line from the source, through the cause, with an arrow to each write.

import { type Extension, RangeSet, StateEffect, StateField, type Text } from "@codemirror/state";
import { gutter, GutterMarker } from "@codemirror/view";
import type { Flow } from "./types";

/** The line is drawn no further than this from the cause. */
const FARTHEST_LINES = 500;

/** The styles draw it, from its classes. */
class Piece extends GutterMarker {
  constructor(override readonly elementClass: string) {
    super();
  }

  override eq(other: Piece): boolean {
    return other.elementClass === this.elementClass;
  }
}

const replace = StateEffect.define<RangeSet<GutterMarker>>();

const pieces = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update: (old, transaction) => transaction.effects.find((effect) => effect.is(replace))?.value ?? old.map(transaction.changes),
});

export const flowGutter: Extension = [pieces, gutter({ class: "flow", renderEmptyElements: false, markers: (view) => view.state.field(pieces) })];

export function drawFlow(doc: Text, flow: Flow | null): StateEffect<RangeSet<GutterMarker>> {
  if (!flow) return replace.of(RangeSet.of([]));
  // Of two roles on one line, the later is shown.
  const roles = new Map<number, string>([
    ...(flow.source ? [[flow.source, "passes"] as const] : []),
    ...flow.path.map(({ line }) => [line, "passes"] as const),
    ...flow.writes.map(({ line }) => [line, "write"] as const),
    [flow.cause.line, "cause"],
  ]);
  const first = Math.max(Math.min(...roles.keys()), flow.cause.line - FARTHEST_LINES);
  const last = Math.min(Math.max(...roles.keys()), flow.cause.line + FARTHEST_LINES, doc.lines);
  const drawn = [];
  for (let line = first; line <= last; line++) {
    const classes = [roles.get(line), line > first && "from-above", line < last && "to-below"].filter(Boolean);
    drawn.push(new Piece(classes.join(" ")).range(doc.line(line).from));
  }
  return replace.of(RangeSet.of(drawn));
}
