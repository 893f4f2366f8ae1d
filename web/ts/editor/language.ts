// Python's highlighting and indentation, and completion of the names that PyX knows.

import { autocompletion, type Completion, completeFromList, ifNotIn } from "@codemirror/autocomplete";
import { python } from "@codemirror/legacy-modes/mode/python";
import { bracketMatching, HighlightStyle, indentUnit, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { indentation } from "./indentation";
import type { Analysis } from "./types";

const BUILT_IN = `abs all any bin bool chr dict divmod downgrade endorse enumerate exit float hex input int isinstance len list max min
  ord pow print range reversed round sorted str sum tuple zip`.split(/\s+/);

const highlighting = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], class: "syntax-keyword" },
  { tag: [tags.string, tags.special(tags.string), tags.escape], class: "syntax-string" },
  { tag: tags.number, class: "syntax-number" },
  { tag: tags.comment, class: "syntax-comment" },
  { tag: tags.definition(tags.variableName), class: "syntax-definition" },
]);

function completions({ globals, functions, principals }: Analysis): Completion[] {
  return [
    ...globals.map(([label, detail]) => ({ label, detail, boost: 2 })),
    ...functions.map(([label, detail]) => ({ label, detail, boost: 1 })),
    ...principals.map((label) => ({ label, detail: "principal", boost: -1 })),
    ...BUILT_IN.map((label) => ({ label, detail: "built in" })),
  ];
}

export function language(analysis: () => Analysis): Extension {
  return [
    // The tokenizer alone: the full grammar is a sixth of the editor, and the analyzer parses anyway.
    StreamLanguage.define(python),
    syntaxHighlighting(highlighting),
    indentUnit.of("    "),
    indentation,
    bracketMatching(),
    autocompletion({
      icons: false,
      // Enter must start a new line, even after a word that begins a longer name.
      selectOnOpen: false,
      override: [ifNotIn(["string", "comment"], (context) => completeFromList(completions(analysis()))(context))],
    }),
  ];
}
