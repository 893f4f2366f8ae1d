// The size of a step to undo, and of the change that undoing it makes.

import { Transaction } from "@codemirror/state";
import type { ViewUpdate } from "@codemirror/view";

const PAUSE_MS = 700;

/** Groups keystrokes into steps: those that follow each other closely, in time and in place. */
export class Bursts {
  private last = { time: -Infinity, end: -1 };

  startsOne({ transactions, startState, state, changes }: ViewUpdate): boolean {
    // Enter is a plain "input". Pasting, indenting and completing are steps of their own.
    const isKey = transactions.every((it) => it.isUserEvent("input.type") || it.isUserEvent("delete") || it.annotation(Transaction.userEvent) === "input");
    const { empty, head } = startState.selection.main;
    const startsLine = changes.newLength > changes.length && state.doc.lines > startState.doc.lines;
    const continues = isKey && !startsLine && empty && head === this.last.end && performance.now() - this.last.time < PAUSE_MS;
    this.last = { time: isKey ? performance.now() : -Infinity, end: state.selection.main.head };
    return !continues;
  }
}

/** The one stretch that turns a text into another. It never parts the two halves of a character. */
export function difference(old: string, text: string): { from: number; to: number; insert: string } {
  const isSecondHalf = (at: number) => /[\udc00-\udfff]/.test(old.charAt(at));
  const most = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < most && old[from] === text[from]) from++;
  if (from > 0 && isSecondHalf(from)) from--;
  while (tail < most - from && old[old.length - 1 - tail] === text[text.length - 1 - tail]) tail++;
  if (tail > 0 && isSecondHalf(old.length - tail)) tail--;
  return { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
}
