//! The Runs view: two runs side by side, as one observer sees them.

use super::run_conclusion::Conclusion;
use super::text::sentence;
use super::{Ui, button, cases, muted, observer, paragraph, run_outcomes, run_step};
use crate::state::{Action, RunEdit, Truth};
use pyxflow::playground::{
    InputKind, InputRow, RunInputs, RunPair, lines_as_literal, list, literal_as_lines,
};
use std::rc::Rc;
use web_sys::{HtmlInputElement, HtmlTextAreaElement};
use yew::prelude::*;

const MOST_INPUTS: usize = 100;

fn set_inputs(inputs: Option<RunInputs>) -> Action {
    Action::EditRuns(RunEdit::Runs(inputs))
}

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    if let Some((side, _)) = state.run_cursor() {
        return run_step::view(ui, side);
    }
    let Some((runs, is_current)) = state.shown_runs() else {
        return html! { <div class="empty">{ waiting(ui) }</div> };
    };
    let (pair, is_searching) =
        (&runs.pair, !is_current && state.settings().runs.is_none() && !state.has_errors());
    // What was typed a moment ago is ahead of the answer.
    let given = Rc::new(state.settings().runs.clone().unwrap_or_else(|| pair.as_inputs()));
    let before = given.clone();
    let choose =
        ui.link.on(move |observer| set_inputs(Some(RunInputs { observer, ..(*before).clone() })));
    let before = given.clone();
    let set_quantum =
        move |ticks| set_inputs(Some(RunInputs { quantum: Some(ticks), ..(*before).clone() }));
    let Conclusion { is_leak, headline, text } = Conclusion::of(state, runs);
    let heading = |side: usize| {
        let name = format!("Step through run {}", side + 1);
        html! {
            <th scope="col">
                { format!("Run {}", side + 1) }
                if pair.sides.is_some() {
                    <button
                        type="button"
                        class="link"
                        aria-label={name}
                        onclick={ui.on_click(move || Action::FollowRun(Some(side)))}
                    >
                        { "Step through" }
                    </button>
                }
            </th>
        }
    };
    html! {
        <div class="runs">
            <div aria-live="polite">
                if is_searching {
                    <div class="actions">{ waiting(ui) }</div>
                } else {
                    <p class={classes!("conclusion", is_leak.then_some("leak"))}>
                        <strong>{ headline }{ ". " }</strong>
                        { ui.rich(&text) }
                    </p>
                }
            </div>
            { evidence(ui) }
            { observer::view(ui, &pair.observer, &pair.observer_label, &pair.observers, choose) }
            { for pair.quantum.map(|it| observer::quantum_menu(ui, given.quantum.unwrap_or(it), set_quantum)) }
            { super::lanes::view(ui, pair, None) }
            { super::executions::view(ui, pair) }
            <table
                class={classes!("run-table", (!is_current && !state.has_errors()).then_some("behind"))}
                aria-label="Two runs"
            >
                <thead><tr><td />{ heading(0) }{ heading(1) }</tr></thead>
                <tbody>
                    { for pair.inputs.iter().take(MOST_INPUTS).map(|row| html! { <key={row.key()}>{ input_row(ui, &given, pair, row) }</> }) }
                </tbody>
                if let Some(sides) = &pair.sides { { run_outcomes::view(ui, pair, sides) } }
            </table>
            if pair.inputs.len() > MOST_INPUTS {
                { muted(format!("Only the first {MOST_INPUTS} inputs are listed.")) }
            }
            <div
                class="actions"
            >
                if state.settings().runs.is_some() {
                    { button("", "Search again", ui.on_click(|| set_inputs(None))) }
                }
                { observer::monitor_menu(ui) }
            </div>
        </div>
    }
}

/// The proof by cases, or what stopped each attempt to settle the question.
fn evidence(ui: Ui) -> Html {
    let obstacle = |text: &str| html! { <li>{ ui.rich(text) }</li> };
    match ui.state.truth() {
        Truth::Safe(proofs) => cases::view(ui, &proofs.attempted),
        Truth::Unsettled | Truth::Release => html! {
            <ul class="obstacles" aria-label="Why it is not settled">
                { for ui.state.obstacles().into_iter().map(obstacle) }
            </ul>
        },
        Truth::Leak(_) | Truth::Pending => Html::default(),
    }
}

fn waiting(ui: Ui) -> Html {
    let (text, action, act): (_, _, fn() -> Action) =
        match (ui.state.results.is_search_stopped, &ui.state.settings().runs) {
            (_, Some(_)) => return "Running…".into(),
            (true, _) => ("The search was stopped.", "Search again", || Action::Retry),
            (false, _) => {
                ("Searching for two runs that show a leak…", "Cancel", || Action::StopSearch)
            }
        };
    html! { <><p>{ text }</p>{ button("", action, ui.on_click(act)) }</> }
}

fn input_row(ui: Ui, given: &Rc<RunInputs>, pair: &RunPair, row: &InputRow) -> Html {
    let values = given.values.get(&row.key()).unwrap_or(&row.values);
    let cell = |side: usize| {
        let lines = literal_as_lines(&values[side]).filter(|_| row.kind == InputKind::Lines);
        let (given, key, shown, is_box) =
            (given.clone(), row.key(), values.clone(), lines.is_some());
        let oninput = ui.link.on(move |event: InputEvent| {
            let (mut inputs, mut values) = ((*given).clone(), shown.clone());
            values[side] = if is_box {
                lines_as_literal(&event.target_unchecked_into::<HtmlTextAreaElement>().value())
            } else {
                event.target_unchecked_into::<HtmlInputElement>().value()
            };
            inputs.values.insert(key.clone(), values);
            set_inputs(Some(inputs))
        });
        let error = row.errors[side].as_deref();
        let (name, placeholder) = match row.kind {
            InputKind::Start => (row.name.clone(), None),
            InputKind::Lines => ("Lines typed".into(), Some("one answer a line")),
            InputKind::Seed => ("Random seed".into(), None),
            InputKind::Supposed { line, .. } => {
                (format!("{} from line {line}", row.name), Some("as written"))
            }
        };
        let name = format!("{name} in run {}", side + 1);
        html! {
            <td>
                if let Some(lines) = lines {
                    <textarea
                        aria-label={name}
                        rows={lines.split('\n').count().clamp(2, 8).to_string()}
                        value={lines.clone()}
                        {placeholder}
                        autocapitalize="off"
                        spellcheck="false"
                        {oninput}
                    />
                } else {
                    <input
                        type="text"
                        aria-label={name}
                        value={values[side].clone()}
                        {placeholder}
                        aria-invalid={error.map(|_| "true")}
                        autocapitalize="off"
                        spellcheck="false"
                        {oninput}
                    />
                }
                if let Some(error) = error { { paragraph("complaint", ui.rich(&sentence(error))) } }
            </td>
        }
    };
    let [visible, hidden] =
        ui.policy().protects.either(["visible", "hidden"], ["trusted", "untrusted"]);
    let sight = if row.is_visible { visible } else { hidden };
    let (name, note) = match row.kind {
        InputKind::Start => (html! { <code>{ &row.name }</code> }, sight.to_owned()),
        InputKind::Lines => {
            let is_typed =
                |it: &&InputRow| matches!(it.kind, InputKind::Supposed { is_typed: true, .. });
            let hidden = list(pair.inputs.iter().filter(is_typed).map(|it| it.name.clone()));
            let note = match row.is_visible && !hidden.is_empty() {
                true => {
                    format!("{visible}, but the answer for {hidden} comes from its own row above")
                }
                false => sight.to_owned(),
            };
            ("Lines typed".into(), note)
        }
        InputKind::Seed => ("Random seed".into(), format!("{sight}; it decides what is drawn")),
        InputKind::Supposed { line, is_typed } => {
            let how = if is_typed { "typed for" } else { "set on" };
            (html! { <code>{ &row.name }</code> }, format!("{sight}, {how} line {line}"))
        }
    };
    html! {
        <tr class={row.differs.then_some("differs")}>
            <th scope="row">{ name }{ " " }<span class="muted">{ note }</span></th>
            { cell(0) }
            { cell(1) }
        </tr>
    }
}
