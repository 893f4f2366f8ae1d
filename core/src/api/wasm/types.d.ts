/** A label with `*` spelled out as names. The owner is `"-"` if there is none. */
export interface Label {
  owner: string;
  readers: string[];
  writers: string[];
  /** Under a policy of levels: its level, or a join such as `"A ⊕ B"`. */
  level?: string;
}

/** A label is text such as `"(A,{A,S},{A})"`, or an object. */
export interface Policy {
  version?: number;
  principals?: string[];
  subject: string;
  clearance: string | Label;
  globals: Record<string, string | Label>;
  functions?: Record<string, string | Label>;
  /** The expressions that `downgrade` may release. With no list, it may release anything. */
  releases?: string[];
}

/** Each of `levels` is a chain such as `"L < H"`, and each global has a level's name. */
export interface LevelsPolicy {
  version?: number;
  levels: string[];
  globals: Record<string, string>;
  /** With `"integrity"`, a higher level is less trusted. No rule changes, but the words do. */
  protects?: "secrecy" | "integrity";
  releases?: string[];
}

export type Scheme = "pifthon" | "reset" | "p1" | "p2" | "p3" | "p4" | "precise" | "explicit";

export interface CheckOptions {
  scheme?: Scheme;
  /** The definition of security that `precise` checks. */
  sees?: Sees;
  steps?: boolean;
}

/** Lines and columns count from 1, columns in characters. */
export interface Place {
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

export interface Finding extends Place {
  kind: "flow" | "clearance" | "return" | "downgrade";
  title: string;
  message: string;
  principals: string[];
  cause?: "explicit" | "implicit" | "termination" | "order" | "race";
  source?: string;
  path?: (Place & { message: string })[];
  explanation: string;
  hint: string;
  step?: number;
}

/** One place where protected data gets out. `findings` are indexes, and each finding has one root. */
export interface Root extends Place {
  source: string | null;
  message: string;
  /** The data itself is written, and not only something about it. */
  itself?: true;
  findings: number[];
}

export interface Step {
  line: number;
  function: string | null;
  passes: number[];
  rule: string;
  summary: string;
  workings: { formula: string; labels: string; passes?: boolean; remark: string }[];
  pc: Label;
  locals: Record<string, Label>;
  /** These two only under `precise`. */
  progress?: Label;
  known?: Record<string, Value>;
}

export interface Report {
  verdict: "secure" | "misuse" | "error";
  /** The worst first. */
  roots: Root[];
  findings: Finding[];
  warnings: ({ kind: string; message: string } & Partial<Place>)[];
  errors: ({ message: string; replacement?: string; unlabelled?: string } & Partial<Place>)[];
  pc: Label;
  locals: Record<string, Label>;
  /** These three only under `precise`, whose verdict holds for inputs of these types. */
  progress?: Label;
  input_types?: Record<string, string>;
  guessed?: string[];
  steps?: Step[];
  steps_cut?: true;
  /** The program is recursive, and a recursion that ends is assumed to have enough stack. */
  assumes_enough_stack?: true;
  /** The program has threads, which are assumed to take equal turns and to share no list or dict. */
  assumes_round_robin?: true;
}

/** An integer of 2⁵³ or more is a `bigint`. A dict is an object. */
export type Value = null | boolean | number | bigint | string | Value[] | { [key: string]: Value };

export type Sees = "writes" | "final" | "ending" | "time";

export interface RunOptions {
  monitor?: "taint" | "naive" | "nsu" | "sme";
  /** The ticks in each thread's turn, from 1 to 1,000. It is 1 unless given. */
  quantum?: number;
  steps?: boolean;
}

export interface RunStep {
  line: number;
  function: string | null;
  /** With threads, an index into the run's `threads`. */
  thread?: number;
  rounds: number[];
  summary: string;
  changed: Record<string, Value>;
  /** These two only under a monitor. */
  pc?: Label;
  labels?: Record<string, Label>;
}

export interface Run {
  inputs: Record<string, Value>;
  /** Values that a witness puts in place of those that the program first assigns. `typed` is the line to type for one. */
  supposed?: { name: string; value: Value; line: number; typed?: string }[];
  /** Each has its tick in a witness whose observer sees the time. */
  writes: { name: string; value: Value; line: number; tick?: number; thread?: number }[];
  /** The exact text. */
  printed: string;
  ending: "finished" | "crashed" | "loops" | "unfinished" | "blocked";
  line?: number;
  reason?: string;
  /** The first place where CPython may do something else than this run did. */
  unlike_python?: string;
  repeats_from?: number;
  ticks: number;
  /** These two only with threads. The main program is the first. */
  quantum?: number;
  threads?: { name: string; ending: Run["ending"]; reason?: string }[];
  /** Under `sme`, the run at each label, with the globals whose writes are taken from it. */
  executions?: { label: Label; kept: string[]; run: Run }[];
  steps?: RunStep[];
  steps_cut?: true;
}

export interface WitnessOptions {
  /** With threads, the quantum that the search tries first. */
  quantum?: number;
  sees?: Sees;
  /** A line such as `pin = 1234` gives just that value, and does not stand for any PIN. */
  as_written?: boolean;
}

export interface Witness {
  found: boolean;
  proven: boolean;
  observer: Label | null;
  visible: string[];
  runs: [Run, Run] | [];
  first_difference?: number;
  difference?: string;
  sees: Sees;
  /** The runs differ in what a `downgrade` gave: a release, not a leak. */
  released?: true;
  /** It is proven that there is no leak, for inputs of these types. */
  safe?: true;
  proof?: "precise" | "cases";
  /** With `safe`, what else the proof takes for granted. */
  caveats?: string[];
  cases?: { when: string; shows: string }[];
  /** With neither a proof nor a proven leak, what stopped each attempt. */
  obstacles?: string[];
  /** There is a proof although these runs prove a leak. That is a fault in PyX Flow. */
  refutes_proof?: true;
  input_types: Record<string, string>;
  /** The inputs whose types are only guessed from their use. */
  guessed?: string[];
  as_written?: true;
  /** The policy's releases. Only inputs that agree on them are compared. */
  releases?: string[];
  tried: number;
}

export interface LeakageOptions {
  /** For each secret, a range such as `"0..15"` or an array of values. */
  vary: Record<string, string | Value[]>;
  set?: Record<string, Value>;
  observer?: string;
  /** The secrets that the figures are about. By default, all that are varied. */
  about?: string[];
  /** For a secret, a weight for each of its values. */
  prior?: Record<string, number[]>;
  quantum?: number;
  sees?: Sees;
  as_written?: boolean;
}

export interface Leakage {
  /** If the policy lists releases, these two are what leaks beyond them. */
  bits: number;
  shannon_bits: number;
  released_bits?: number;
  /** The largest |ln| ratio between the chances of one sight under two secrets. Absent if it is unbounded. */
  epsilon?: number;
  /** Whether the observer can see the random draws, if the program makes any. */
  coins?: "hidden" | "public";
  /** With hidden coins, a prior or `about`: for each value of the secrets, each sight with its chance. */
  chances?: { values: Record<string, Value>; prior: number; sights: [string, number][] }[];
  quantum?: number;
  groups: Record<string, Value>[][];
  /** What the observer sees of each group, in words. */
  sights: string[];
  /** A run was cut short, so `bits` and `shannon_bits` are lower bounds. */
  uncertain: boolean;
  /** If runs were cut short: the most that `bits` could be, and the combinations that are in no group. */
  most_bits?: number;
  undecided?: Record<string, Value>[];
  observer: Label;
  sees: Sees;
  /** The secrets that are varied where the program first assigns them. */
  supposed: { name: string; line: number }[];
}

export interface FixOptions extends Omit<WitnessOptions, "quantum"> {
  scheme?: Scheme;
}

/** The whole new program and policy, which its scheme accepts. */
export interface Repair {
  kind: "release" | "move" | "remove" | "relabel";
  text: string;
  program: string;
  policy: Policy | LevelsPolicy;
  scheme: Scheme;
  /** What its releases gave away, over the values that `text` names. Other inputs may give more. */
  bits?: number;
  /** The changed lines of the program, or else of the policy, as a unified diff. */
  diff: string;
}

export interface Repairs {
  /** The best first. */
  repairs: Repair[];
  /** The refusal is a false alarm, and this proves it. */
  proof?: "precise" | "cases";
  /** What to know before the repairs, or why there are none. It may be empty. */
  note: string;
}

export interface Mark {
  passed: boolean;
  criteria: { text: string; met: boolean }[];
  points: number;
  out_of: number;
  /** For a whole lesson, the mark of each exercise. */
  pages?: Mark[];
  /** For one exercise of a lesson. Pages count from 1. */
  page?: number;
  title?: string;
}

/** `student` is empty if nothing names one. */
export interface MarkedAnswer extends Mark {
  file: string;
  student: string;
}
