// The facade over CodeMirror that the page drives from Rust.

import { acceptCompletion, completionStatus, moveCompletionSelection, selectedCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, indentWithTab } from "@codemirror/commands";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, Prec, type TransactionSpec } from "@codemirror/state";
import { EditorView, highlightSpecialChars, hoverTooltip, keymap, lineNumbers, type Tooltip } from "@codemirror/view";
import { Bursts, difference } from "./changes";
import { element, label, message, NAME_MARK } from "./dom";
import { drawFlow, flowGutter } from "./flow";
import { language } from "./language";
import { markPath, marks, markStep } from "./marks";
import { positionOf, rangeOf } from "./places";
import type { Analysis, EditorEvent, Hover, Place, Problem, Step } from "./types";

const HOVER_DELAY_MS = 200;
const COMPOSITION_POLL_MS = 50;
const COMPOSITION_PAUSE_MS = 600;

/** Marks a change that the page has made, and so need not be told of. */
const fromPage = Annotation.define<true>();

const readOnly = new Compartment();

function completeWithTab(view: EditorView): boolean {
  if (completionStatus(view.state) !== "active") return false;
  if (!selectedCompletion(view.state)) moveCompletionSelection(true)(view);
  return acceptCompletion(view);
}

export class Editor {
  private readonly view: EditorView;
  private analysis: Analysis = { problems: [], flow: null, never_run: [], principals: [], short_names: [], globals: [], functions: [] };
  /** Whether `analysis` is of the text as it now stands. */
  private isAnalysed = false;
  private stepLine = 0;
  private lastEdit = 0;
  /** Marks wait here during IME composition, which redrawing the line would break. */
  private readonly held = new Map<"analysis" | "step", () => TransactionSpec[]>();
  private resolveHover: ((answer: Hover | null) => void) | undefined;

  constructor(
    parent: HTMLElement,
    text: string,
    private readonly report: (event: EditorEvent) => void,
  ) {
    this.view = new EditorView({ parent, state: this.stateFor(text) });
    // Present, or a divider, may have taken the current line out of view.
    new ResizeObserver(() => void (this.stepLine > 0 && !this.view.hasFocus && this.scrollToLine(this.stepLine))).observe(parent);
  }

  text(): string {
    return this.view.state.doc.toString();
  }

  load(text: string): void {
    this.forgetAnalysis();
    this.view.setState(this.stateFor(text));
    this.view.scrollDOM.scrollTo(0, 0);
    this.stepLine = 0;
    if (text === "") this.view.focus();
  }

  /** Unlike a load, this changes only what differs, and puts the cursor there. */
  rewrite(text: string): void {
    const change = difference(this.text(), this.view.state.toText(text).toString());
    const selection = { anchor: change.from + change.insert.length };
    this.view.dispatch({ changes: change, selection, scrollIntoView: this.view.hasFocus, annotations: fromPage.of(true) });
  }

  showAnalysis(analysis: Analysis): void {
    this.analysis = analysis;
    this.isAnalysed = true;
    this.draw("analysis", () => {
      const { state } = this.view;
      const diagnostics = analysis.problems.map((problem) => this.diagnostic(problem));
      return [setDiagnostics(state, diagnostics), { effects: [markPath(state.doc, analysis), drawFlow(state.doc, analysis.flow)] }];
    });
  }

  setReadOnly(isReadOnly: boolean): void {
    if (this.view.state.readOnly === isReadOnly) return;
    // Not being editable also keeps a phone's keyboard closed.
    const extensions = [EditorState.readOnly.of(isReadOnly), EditorView.editable.of(!isReadOnly)];
    this.view.dispatch({ effects: readOnly.reconfigure(extensions) });
  }

  showStep(step: Step | null): void {
    this.draw("step", () => [{ effects: markStep(this.view.state.doc, step, this.analysis) }]);
    // Whoever is typing keeps their place, but a clicker moves it even then.
    const follows = !this.view.hasFocus || document.documentElement.classList.contains("presenting");
    if (step && step.line !== this.stepLine && follows) this.scrollToLine(step.line);
    this.stepLine = step?.line ?? this.stepLine;
  }

  answerHover(answer: Hover | null): void {
    this.resolveHover?.(answer);
  }

  reveal(place: Place): void {
    const { from, to } = rangeOf(this.view.state.doc, place);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }

  mendErrors(): void {
    if (!this.isAnalysed) return;
    const changes = this.analysis.problems.flatMap(({ place, replacement }) =>
      replacement === null ? [] : [{ ...rangeOf(this.view.state.doc, place), insert: replacement }],
    );
    this.view.dispatch({ changes });
    this.view.focus();
  }

  private stateFor(doc: string): EditorState {
    const pass = (event: EditorEvent) => () => (this.report(event), true);
    const clicked = (view: EditorView, at: number) => this.report({ clicked: view.state.doc.lineAt(at).number });
    const bursts = new Bursts();
    const extensions = [
      lineNumbers({ domEventHandlers: { click: (view, line) => (clicked(view, line.from), true) } }),
      readOnly.of([]),
      flowGutter,
      highlightSpecialChars(),
      language(() => this.analysis),
      marks,
      hoverTooltip((view, at, side) => this.hover(view, side < 0 ? at - 1 : at), { hoverTime: HOVER_DELAY_MS, hideOnChange: true }),
      keymap.of([{ key: "Tab", run: completeWithTab }, indentWithTab, ...defaultKeymap]),
      // The page has one history, for typing and for everything else.
      keymap.of([{ key: "Mod-z", run: pass("undo") }, { key: "Mod-y", run: pass("redo") }, { key: "Mod-Shift-z", run: pass("redo") }]),
      EditorView.domEventHandlers({
        beforeinput: ({ inputType }) => inputType.startsWith("history") && pass(inputType === "historyUndo" ? "undo" : "redo")(),
      }),
      // Whatever else Escape closes, the next Tab leaves the editor.
      Prec.highest(EditorView.domEventObservers({ keydown: (event, view) => void (event.key === "Escape" && view.setTabFocusMode(5000)) })),
      EditorView.domEventObservers({
        click: (_, view) => void (view.state.selection.main.empty && clicked(view, view.state.selection.main.head)),
      }),
      EditorView.contentAttributes.of({ "aria-label": "Program", "aria-describedby": "editor-keys", tabindex: "0" }),
      EditorView.updateListener.of((update) => {
        if (!update.docChanged) return;
        this.lastEdit = performance.now();
        this.forgetAnalysis();
        if (update.transactions.some((it) => it.annotation(fromPage))) return;
        this.report({ typed: [update.state.doc.toString(), bursts.startsOne(update)] });
      }),
    ];
    return EditorState.create({ doc, extensions });
  }

  private forgetAnalysis(): void {
    this.isAnalysed = false;
    this.held.clear();
  }

  private draw(layer: "analysis" | "step", specs: () => TransactionSpec[]): void {
    this.held.set(layer, specs);
    this.drawHeld();
  }

  private drawHeld(): void {
    if (this.held.size === 0) return;
    // An Android keyboard composes for as long as the caret is on a word, so only a busy one counts.
    if (this.view.composing && performance.now() - this.lastEdit < COMPOSITION_PAUSE_MS) {
      setTimeout(() => this.drawHeld(), COMPOSITION_POLL_MS);
      return;
    }
    const held = [...this.held.values()];
    this.held.clear();
    try {
      this.view.dispatch(...held.flatMap((specs) => specs()));
    } catch (error) {
      // An exception that unwound through the wasm would leave the whole page unable to draw.
      reportError(error);
    }
  }

  private diagnostic({ place, severity, message: text, replacement }: Problem): Diagnostic {
    const apply = (view: EditorView, from: number, to: number) => view.dispatch({ changes: { from, to, insert: replacement ?? "" } });
    const actions = replacement === null ? [] : [{ name: "Fix", apply }];
    const renderMessage = () => message(text, this.analysis.principals);
    return { ...rangeOf(this.view.state.doc, place), severity, message: text.replaceAll(NAME_MARK, ""), renderMessage, actions };
  }

  private async hover(view: EditorView, at: number): Promise<Tooltip | null> {
    if (at < 0 || !this.isAnalysed) return null;
    this.resolveHover?.(null);
    const answer = await new Promise<Hover | null>((resolve) => {
      this.resolveHover = resolve;
      this.report({ hovered: positionOf(view.state.doc, at) });
    });
    if (!answer) return null;
    const name = element("code", "", answer.name);
    const dom = element("div", "label-tip", name, " ", label(answer.label, this.analysis.principals), element("p", "", answer.words));
    const word = view.state.wordAt(at);
    return { pos: word?.from ?? at, end: word?.to ?? at, above: true, create: () => ({ dom }) };
  }

  /** Scrolls only the editor. On a phone, scrolling the page would take the step buttons away. */
  private scrollToLine(line: number, attempts = 4): void {
    this.view.requestMeasure({
      read: (view) => {
        const { top, bottom } = view.lineBlockAt(view.state.doc.line(Math.min(line, view.state.doc.lines)).from);
        const { scrollTop, clientHeight } = view.scrollDOM;
        const isInView = top >= scrollTop && bottom + view.defaultLineHeight <= scrollTop + clientHeight;
        return isInView ? undefined : top - clientHeight / 3;
      },
      write: (top, view) => {
        if (top !== undefined) view.scrollDOM.scrollTo({ top });
        // The heights of wrapped lines are guesses until they have been drawn.
        if (attempts > 1) requestAnimationFrame(() => this.stepLine === line && this.scrollToLine(line, attempts - 1));
      },
    });
  }
}
