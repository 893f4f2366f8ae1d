//! The Runs view: two runs side by side, as one observer sees them.

use super::run_conclusion::Conclusion;
use super::run_step::{self, console};
use super::text::sentence;
use super::{Ui, button, muted, observer, paragraph};
use crate::state::{Action, RunEdit};
use pyxflow::playground::{
    Differing, InputKind, InputRow, RunInputs, RunPair, RunSide, SeenWrite, count,
    lines_as_literal, literal_as_lines,
};
use pyxflow::{Ending, Sees};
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
    let choose = ui.link.on(move |observer| {
        set_inputs(Some(RunInputs { observer, values: before.values.clone() }))
    });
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
            { observer::view(ui, &pair.observer, &pair.observer_label, &pair.observers, choose) }
            <table
                class={classes!("run-table", (!is_current && !state.has_errors()).then_some("behind"))}
                aria-label="Two runs"
            >
                <thead><tr><td />{ heading(0) }{ heading(1) }</tr></thead>
                <tbody>
                    { for pair.inputs.iter().take(MOST_INPUTS).map(|row| input_row(ui, &given, row)) }
                </tbody>
                if let Some(sides) = &pair.sides { { outcomes(ui, pair, sides) } }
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

fn input_row(ui: Ui, given: &Rc<RunInputs>, row: &InputRow) -> Html {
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
            InputKind::Supposed(line) => {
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
    let sight = if row.is_visible { "visible" } else { "hidden" };
    let (name, note) = match row.kind {
        InputKind::Start => (html! { <code>{ &row.name }</code> }, sight.to_owned()),
        InputKind::Lines => ("Lines typed".into(), sight.to_owned()),
        InputKind::Supposed(line) => {
            (html! { <code>{ &row.name }</code> }, format!("{sight}, set on line {line}"))
        }
    };
    html! {
        <tr class={(values[0] != values[1]).then_some("differs")}>
            <th scope="row">{ name }{ " " }<span class="muted">{ note }</span></th>
            { cell(0) }
            { cell(1) }
        </tr>
    }
}

fn write(write: &SeenWrite, is_timed: bool) -> Html {
    let tick = is_timed.then(|| format!(", tick {}", write.tick));
    html! {
        <>
            if write.name == "stdin" {
                { "a typed line is taken" }
            } else {
                <code>{ format!("{} = {}", write.name, write.value) }</code>
            }
            { " " }
            <span
                class="muted"
            >
                { format!("line {}", write.line) }
                { tick }
            </span>
        </>
    }
}

fn outcomes(ui: Ui, pair: &RunPair, sides: &[RunSide; 2]) -> Html {
    let longer = if sides[0].writes.len() >= sides[1].writes.len() { &sides[0] } else { &sides[1] };
    let both = |heading: Html, class: &'static str, cell: &dyn Fn(&RunSide) -> Html| {
        html! {
            <tr {class}>
                <th scope="row">{ heading }</th>
                { for sides.iter().map(|side| html! { <td>{cell(side)}</td> }) }
            </tr>
        }
    };
    let sees = ui.state.settings().sees;
    let write = |it: &SeenWrite| write(it, sees == Sees::Time);
    let marked = |by: Differing| if pair.differing == Some(by) { "difference" } else { "" };
    let left = |side: &RunSide| match side.ending {
        Ending::Finished if side.left.is_empty() => muted("nothing changed"),
        Ending::Finished => {
            side.left.iter().map(|it| html! { <p><code>{ it }</code></p> }).collect()
        }
        _ => muted("nothing: it does not finish"),
    };
    let shown = if sees == Sees::Final { &[][..] } else { &longer.writes };
    let seen = |(index, shown): (usize, &SeenWrite)| {
        let is_difference = pair.difference.is_some_and(|[a, b]| a.min(b) == shown.position);
        let heading = html! {
            <>
                { format!("Sees write {}", shown.position + 1) }
                if is_difference { <strong>{ " first difference" }</strong> }
            </>
        };
        let nothing = |side: &RunSide| {
            muted(if side.has_more {
                "…"
            } else if side.ending == Ending::Unfinished {
                "nothing so far"
            } else {
                "nothing, ever"
            })
        };
        both(heading, if is_difference { "difference" } else { "" }, &|side| {
            side.writes.get(index).map_or_else(|| nothing(side), write)
        })
    };
    let unseen = |side: &RunSide| match side.unseen_count {
        0 => muted("none"),
        total => {
            html! {
                <details>
                    <summary>{ count(total, "write") }</summary>
                    { for side.unseen.iter().map(|it| paragraph("", write(it))) }
                    if total > side.unseen.len() { { muted("and more") } }
                </details>
            }
        }
    };
    html! {
        <tbody class="outcomes">
            if sides.iter().any(|side| !side.console.is_empty()) {
                { both("Console".into(), "", &|side| console(&side.console)) }
            }
            { for shown.iter().enumerate().map(seen) }
            if sees == Sees::Final {
                { both("Sees at the end".into(), marked(Differing::FinalValue), &left) }
            } else if shown.is_empty() {
                { both("Sees".into(), "", &|_| muted("no write")) }
            }
            if sees != Sees::Final && sides.iter().any(|side| side.has_more) {
                { both("Then".into(), "", &|side| muted(match (side.has_more, side.ending) {
                    (true, Ending::Loops) => "more, without end",
                    (true, _) => "more",
                    (false, _) => "",
                })) }
            }
            if sides.iter().any(|side| side.unseen_count > 0) {
                { both("Does not see".into(), "", &unseen) }
            }
            { both("Ending".into(), if marked(Differing::Ending).is_empty() { "ending" } else { "ending difference" }, &|side| ending(ui, side)) }
            if pair.unlike_python().is_some() {
                { both("Unlike Python".into(), "ending", &|side| ui.rich(side.unlike_python.as_deref().unwrap_or_default())) }
            }
        </tbody>
    }
}

fn ending(ui: Ui, side: &RunSide) -> Html {
    let (word, why) = match side.ending {
        Ending::Finished => return html! { <strong>{ "Finished" }</strong> },
        Ending::Crashed => ("Crashed", side.reason.as_deref()),
        Ending::Blocked => ("Blocked", side.reason.as_deref()),
        Ending::Loops => ("Loops for ever", Some("the same state comes round again")),
        _ => ("Unfinished", side.reason.as_deref()),
    };
    html! {
        <>
            <strong>{ word }</strong>
            { ui.rich(&format!(" at line {}: {}", side.line, why.unwrap_or_default())) }
        </>
    }
}
