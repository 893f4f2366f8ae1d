// The one place where columns in characters meet CodeMirror's offsets in UTF-16.

import type { Text } from "@codemirror/state";
import type { Place } from "./types";

const SURROGATE = /[\ud800-\udfff]/;

function offsetOf(doc: Text, lineNumber: number, column: number): number {
  const line = doc.line(Math.min(lineNumber, doc.lines));
  let units = column - 1;
  if (SURROGATE.test(line.text)) {
    units = 0;
    for (let passed = 1; passed < column; passed++) {
      units += (line.text.codePointAt(units) ?? 0) > 0xffff ? 2 : 1;
    }
  }
  return Math.min(line.from + units, line.to);
}

export function rangeOf(doc: Text, place: Place): { from: number; to: number } {
  return {
    from: offsetOf(doc, place.line, place.column),
    to: offsetOf(doc, place.end_line, place.end_column),
  };
}

export function positionOf(doc: Text, offset: number): [line: number, column: number] {
  const line = doc.lineAt(offset);
  return [line.number, Array.from(line.text.slice(0, offset - line.from)).length + 1];
}
