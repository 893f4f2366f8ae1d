// What the analysis draws on the text: the current line, the pc hints, the chosen cause with its path and its writes, and what never runs.

import { type Extension, type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { element, label } from "./dom";
import { rangeOf } from "./places";
import type { Analysis, Place, Step } from "./types";

/** Decorations that follow the text as it is edited, until they are replaced. */
class Layer {
  private readonly replace = StateEffect.define<DecorationSet>();

  readonly extension: Extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, transaction) => {
      const replacement = transaction.effects.find((effect) => effect.is(this.replace));
      return (replacement?.value as DecorationSet | undefined) ?? marks.map(transaction.changes);
    },
    provide: (field) => EditorView.decorations.from(field),
  });

  set(ranges: Range<Decoration>[]): StateEffect<DecorationSet> {
    return this.replace.of(Decoration.set(ranges, true));
  }
}

/** It has no text of its own, so that it is neither copied nor read out as part of the program. */
class PcHint extends WidgetType {
  constructor(
    private readonly lead: string,
    private readonly text: string,
    private readonly isAhead: boolean,
    private readonly principals: readonly string[],
  ) {
    super();
  }

  override eq(other: PcHint): boolean {
    const samePrincipals = other.principals.join() === this.principals.join();
    return other.lead === this.lead && other.text === this.text && other.isAhead === this.isAhead && samePrincipals;
  }

  override toDOM(): HTMLElement {
    const hint = element("span", this.isAhead ? "pc-hint ahead" : "pc-hint");
    hint.setAttribute("aria-hidden", "true");
    hint.dataset.label = this.text;
    for (const piece of [this.lead, ...label(this.text, this.principals).childNodes]) {
      const part = element("span", piece instanceof HTMLElement ? piece.className : "");
      part.dataset.text = typeof piece === "string" ? piece : (piece.textContent ?? "");
      if (part.dataset.text) hint.append(part);
    }
    return hint;
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

const stepLayer = new Layer();
const pathLayer = new Layer();

export const marks: Extension = [stepLayer.extension, pathLayer.extension];

export function markStep(doc: Text, step: Step | null, { principals, short_names }: Analysis): StateEffect<DecorationSet> {
  const shortened = (text: string) => text.replace(/[^(){}, ]+/g, (name) => short_names[principals.indexOf(name)] ?? name);
  if (!step || step.line > doc.lines) return stepLayer.set([]);
  const hints = step.hints
    .filter((hint) => hint.line <= doc.lines)
    .map(({ line, label, ahead, falls }) =>
      Decoration.widget({ widget: new PcHint(falls ? "pc falls to " : "pc ", shortened(label), ahead, short_names), side: 1 }).range(doc.line(line).to),
    );
  return stepLayer.set([Decoration.line({ class: "current-step" }).range(doc.line(step.line).from), ...hints]);
}

export function markPath(doc: Text, { flow, never_run }: Analysis): StateEffect<DecorationSet> {
  const mark = (place: Place, className: string, title: string) => {
    const { from, to } = rangeOf(doc, place);
    return from < to ? [Decoration.mark({ class: className, attributes: { title } }).range(from, to)] : [];
  };
  const isElsewhere = (place: Place) => place.line !== flow?.cause.line;
  const stops = [
    ...(flow?.path ?? []).filter(isElsewhere).flatMap((stop) => mark(stop, "flow-path", stop.message.replaceAll("`", ""))),
    ...(flow?.writes ?? []).filter(isElsewhere).flatMap((write) => mark(write, "flow-effect", `Refused because of line ${flow?.cause.line}`)),
    ...(flow ? mark(flow.cause, "flow-cause", "") : []),
  ];
  const dimmed = Decoration.line({ class: "never-run" });
  return pathLayer.set([...stops, ...never_run.filter((line) => line <= doc.lines).map((line) => dimmed.range(doc.line(line).from))]);
}
