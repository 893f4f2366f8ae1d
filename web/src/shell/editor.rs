//! The Rust side of the CodeMirror facade in web/ts/editor.

use super::{App, Message};
use crate::notation::{in_words, unmarked};
use crate::protocol::Revision;
use crate::state::{Action, Effect, State, Subject};
use pyxflow::playground::{LabelRow, PcHint, PolicyModel};
use pyxflow::{PathStep, Place};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::Element;
use yew::html::Scope;

#[wasm_bindgen]
extern "C" {
    /// Ends in one of the events `pyxflow-editor` and `pyxflow-no-editor`.
    #[wasm_bindgen(js_namespace = pyxflowHost, js_name = downloadEditor)]
    pub fn download();

    #[wasm_bindgen(js_namespace = pyxflowHost, js_name = Editor)]
    type Facade;
    #[wasm_bindgen(constructor, js_namespace = pyxflowHost, js_class = "Editor")]
    fn new(host: &Element, text: &str, report: &Closure<dyn Fn(JsValue)>) -> Facade;
    #[wasm_bindgen(method)]
    fn text(this: &Facade) -> String;
    #[wasm_bindgen(method)]
    fn load(this: &Facade, text: &str);
    #[wasm_bindgen(method)]
    fn rewrite(this: &Facade, text: &str);
    #[wasm_bindgen(method, js_name = showAnalysis)]
    fn show_analysis(this: &Facade, analysis: JsValue);
    #[wasm_bindgen(method, js_name = setReadOnly)]
    fn set_read_only(this: &Facade, is_read_only: bool);
    #[wasm_bindgen(method, js_name = showStep)]
    fn show_step(this: &Facade, step: JsValue);
    #[wasm_bindgen(method, js_name = answerHover)]
    fn answer_hover(this: &Facade, answer: JsValue);
    #[wasm_bindgen(method)]
    fn reveal(this: &Facade, place: JsValue);
    #[wasm_bindgen(method, js_name = mendErrors)]
    fn mend_errors(this: &Facade);
}

/// These mirror web/ts/editor/types.ts.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum EditorEvent {
    /// With whether it starts a new step to undo.
    Typed(String, bool),
    Clicked(u32),
    Hovered(u32, u32),
    Undo,
    Redo,
}

#[derive(Default, Serialize)]
struct Analysis<'a> {
    problems: Vec<Problem<'a>>,
    flow: Option<Flow<'a>>,
    never_run: &'a [u32],
    principals: &'a [String],
    short_names: Vec<String>,
    globals: Vec<(&'a str, String)>,
    functions: Vec<(&'a str, String)>,
}

/// The chosen cause: the way to it from the source, and the writes that go back to it.
#[derive(Serialize)]
struct Flow<'a> {
    /// The line that gives the source its first value.
    source: Option<u32>,
    path: &'a [PathStep],
    cause: Place,
    writes: Vec<Place>,
}

#[derive(Serialize)]
struct Problem<'a> {
    place: Place,
    severity: &'static str,
    message: &'a str,
    replacement: Option<&'a str>,
}

#[derive(Serialize)]
struct Step<'a> {
    line: u32,
    hints: &'a [PcHint],
}

#[derive(Serialize)]
struct Hover<'a> {
    name: &'a str,
    label: &'a str,
    words: String,
}

pub struct Editor {
    facade: Facade,
    /// The page that the editor's text belongs to, and how often that text has been rewritten.
    load: Rc<Cell<u32>>,
    rewrites: u32,
    /// The revision, and the cause and the finding that are marked.
    analysis_shown: Option<(Revision, Option<Place>, Option<Place>)>,
    step_shown: Option<(Revision, Option<u32>, Option<u32>)>,
    /// The revision for which the marks have been taken away.
    hidden: Option<Revision>,
    _report: Closure<dyn Fn(JsValue)>,
}

fn plain(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_or(JsValue::NULL)
}

impl Editor {
    pub fn new(host: &Element, state: &State, link: &Scope<App>) -> Editor {
        let load = Rc::new(Cell::new(state.subject.loads));
        let (link, current) = (link.clone(), load.clone());
        let report = Closure::new(move |event: JsValue| {
            let Ok(event) = serde_wasm_bindgen::from_value(event) else { return };
            link.send_message(match event {
                EditorEvent::Typed(text, is_new_step) => {
                    Message::Typed(current.get(), Action::Type { text, is_new_step })
                }
                EditorEvent::Clicked(line) => Effect::StepOnLine(line).into(),
                EditorEvent::Hovered(line, column) => Effect::VariableAt(line, column).into(),
                EditorEvent::Undo => Action::Undo.into(),
                EditorEvent::Redo => Action::Redo.into(),
            });
        });
        let facade = Facade::new(host, &state.subject.program, &report);
        Editor {
            facade,
            load,
            rewrites: state.subject.rewrites,
            analysis_shown: None,
            step_shown: None,
            hidden: None,
            _report: report,
        }
    }

    /// While the user types, the editor's text is ahead of the state's. So it is replaced only when
    /// something else has changed it, and marked only when the analysis is of exactly that text.
    pub fn follow(&mut self, state: &State) {
        let Subject { loads, rewrites, ref program, .. } = state.subject;
        let is_rewritten = std::mem::replace(&mut self.rewrites, rewrites) != rewrites;
        if self.load.replace(loads) != loads {
            self.facade.load(program);
        } else if is_rewritten {
            self.facade.rewrite(program);
        }
        self.facade.set_read_only(state.is_asking());
        let hidden = state.hides_results().then_some(state.subject.revision);
        if std::mem::replace(&mut self.hidden, hidden) != hidden && hidden.is_some() {
            self.facade.show_analysis(plain(&Analysis::default()));
            self.facade.show_step(JsValue::NULL);
            (self.analysis_shown, self.step_shown) = (None, None);
        }
        if hidden.is_some() {
            return;
        }
        let Some(overview) = state.current(&state.results.overview) else { return };
        let (revision, policy) = (state.subject.revision, &state.subject.policy);
        let marked = (
            revision,
            state.root().map(|root| root.place),
            state.finding().map(|finding| finding.place),
        );
        if self.analysis_shown.replace(marked) != Some(marked) {
            let problem = |place: Option<Place>, severity, message, replacement| {
                Some(Problem { place: place?, severity, message, replacement })
            };
            let errors = overview
                .errors
                .iter()
                .map(|it| problem(it.place, "error", &it.message, it.replacement.as_deref()));
            let causes =
                overview.roots.iter().map(|it| problem(Some(it.place), "error", &it.message, None));
            let warnings =
                overview.warnings.iter().map(|it| problem(it.place, "warning", &it.message, None));
            let [globals, functions] = [&policy.globals, &policy.functions].map(|entries| {
                entries
                    .iter()
                    .map(|entry| (entry.name.as_str(), policy.spelled(&entry.label)))
                    .collect()
            });
            self.facade.show_analysis(plain(&Analysis {
                problems: errors.chain(causes).chain(warnings).flatten().collect(),
                flow: state.root().zip(state.finding()).map(|(root, finding)| Flow {
                    path: finding.path.split_last().map_or(&[], |(_write, before)| before),
                    source: overview
                        .source_lines
                        .iter()
                        .find(|it| root.source.as_ref() == Some(&it.0))
                        .map(|it| it.1),
                    cause: root.place,
                    writes: state.findings_of(root).map(|it| it.place).collect(),
                }),
                never_run: &overview.never_run,
                principals: &policy.principals,
                short_names: crate::notation::short_names(policy),
                globals,
                functions,
            }));
        }
        let step = state.results.shown_step.as_ref().filter(|_| state.run_cursor().is_none());
        let shown = Some((revision, step.map(|step| step.number), state.current_line()));
        // Under an error the old marks stay, and move with the text.
        if !state.has_errors() && std::mem::replace(&mut self.step_shown, shown) != shown {
            let hints = step.map_or(&[][..], |step| &step.pc_hints);
            self.facade.show_step(plain(&state.current_line().map(|line| Step { line, hints })));
        }
    }

    /// The text, if typing has put it ahead of the state.
    pub fn newer_text(&self, state: &State) -> Option<String> {
        let is_in_step =
            (self.load.get(), self.rewrites) == (state.subject.loads, state.subject.rewrites);
        Some(self.facade.text()).filter(|text| is_in_step && *text != *state.subject.program)
    }

    pub fn answer_hover(&self, row: Option<&LabelRow>, policy: &PolicyModel) {
        self.facade.answer_hover(plain(&row.map(|LabelRow { name, label, .. }| {
            let words = if label.is_empty() {
                "its function is not running at this step".into()
            } else {
                unmarked(&in_words(label, policy))
            };
            Hover { name, label, words }
        })));
    }

    pub fn reveal(&self, place: Place) {
        self.facade.reveal(plain(&place));
    }

    pub fn mend_errors(&self) {
        self.facade.mend_errors();
    }
}
