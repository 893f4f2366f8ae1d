// What crosses between the editor and Rust. web/src/shell/editor.rs has the other side.

/** Lines and columns count from 1, columns in characters. */
export interface Place {
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

export interface Problem {
  place: Place;
  severity: "error" | "warning";
  message: string;
  replacement: string | null;
}

/** A name in the policy, and its label. */
export type Entry = [name: string, label: string];

/** The chosen cause: the way to it from the source, and the writes that go back to it. */
export interface Flow {
  /** The line that gives the source its first value. */
  source: number | null;
  path: (Place & { message: string })[];
  cause: Place;
  writes: Place[];
}

export interface Analysis {
  problems: Problem[];
  flow: Flow | null;
  never_run: number[];
  principals: string[];
  /** What stands for each of them in a label. */
  short_names: string[];
  globals: Entry[];
  functions: Entry[];
}

export interface Step {
  line: number;
  hints: { line: number; label: string; ahead: boolean; falls: boolean }[];
}

export interface Hover {
  name: string;
  label: string;
  words: string;
}

export type EditorEvent =
  | { typed: [text: string, isNewStep: boolean] }
  | { clicked: number }
  | { hovered: [line: number, column: number] }
  | "undo"
  | "redo";
