// Where a line of Python most likely starts.

import { getIndentUnit, type IndentContext, indentOnInput, indentService } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";

const OPENS = /^[^#]*[:([{]\s*(#.*)?$/;
const LEAVES = /^\s*(return|pass|break|continue|raise)\b/;
/** Each clause, with the lines that it can line up with. */
const CLAUSES: [clause: RegExp, follows: RegExp][] = [
  [/^\s*elif\b/, /^\s*(if|elif)\b/],
  [/^\s*else\b/, /^\s*(if|elif|except|for|while)\b/],
  [/^\s*(except|finally)\b/, /^\s*(try|except)\b/],
];

/** The lines with text above a position, the nearest first. */
function* linesAbove(context: IndentContext, position: number): Generator<{ text: string; indent: number }> {
  const start = context.lineAt(position).from;
  // A line break that is being typed splits one line of the document in two.
  for (let at = start === context.simulatedBreak ? start : start - 1; at >= 0; ) {
    const { text, from } = context.lineAt(at, -1);
    if (text.trim()) yield { text, indent: context.lineIndent(at, -1) };
    at = from - 1;
  }
}

function indentAt(context: IndentContext, position: number): number {
  const unit = getIndentUnit(context.state);
  const follows = CLAUSES.find(([clause]) => clause.test(context.lineAt(position).text))?.[1];
  if (follows && context.simulatedBreak === null) {
    const own = context.lineIndent(position);
    let deepest = own;
    for (const { text, indent } of linesAbove(context, position)) {
      if (indent <= deepest && follows.test(text)) return indent;
      deepest = Math.min(deepest, indent - 1);
    }
    return own;
  }
  const line = context.lineAt(position, -1);
  // Enter on a blank line keeps the indentation that the user chose for it.
  if (context.simulatedBreak !== null && !line.text.trim()) return context.countColumn(line.text);
  for (const { text, indent } of linesAbove(context, position)) {
    return OPENS.test(text) ? indent + unit : LEAVES.test(text) ? Math.max(0, indent - unit) : indent;
  }
  return 0;
}

export const indentation: Extension = [
  indentService.of(indentAt),
  indentOnInput(),
  EditorState.languageData.of(() => [{ indentOnInput: /^\s*(else:|elif |except[ :]|finally:)$/ }]),
];
