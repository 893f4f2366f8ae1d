//! The Runs view: two runs side by side, as one observer sees them.

use super::fields::Menu;
use super::text::sentence;
use super::wording::assuming;
use super::{Ui, button, muted, paragraph};
use crate::state::{Action, Truth};
use pyxflow::Ending;
use pyxflow::playground::{
    InputKind, InputRow, RunInputs, RunPair, RunSide, Runs, SeenWrite, count, lines_as_literal,
    list, literal_as_lines,
};
use std::rc::Rc;
use web_sys::{HtmlInputElement, HtmlTextAreaElement};
use yew::prelude::*;

const MOST_INPUTS: usize = 100;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let searched = state.searched.as_ref().filter(|it| {
        it.revision == state.subject.revision || state.run_inputs.is_some() || state.has_errors()
    });
    let answer = state.run_inputs.as_ref().and(state.ran.as_ref()).or(searched);
    let Some(runs) = answer.and_then(|answer| answer.value.as_deref()) else { return waiting(ui) };
    let pair = &runs.pair;
    // What was typed a moment ago is ahead of the answer.
    let given = Rc::new(state.run_inputs.clone().unwrap_or_else(|| pair.as_inputs()));
    let before = given.clone();
    let choose = ui.link.on(move |observer| {
        Action::SetRunInputs(Some(RunInputs { observer, values: before.values.clone() }))
    });
    let options: Vec<_> = pair.observers.iter().map(|name| (name.clone(), name.clone())).collect();
    let is_behind = !state.has_errors()
        && answer.is_some_and(|answer| answer.revision != state.subject.revision);
    html! {
        <div class={classes!("runs", is_behind.then_some("behind"))}>
            <div aria-live="polite">{ conclusion(ui, runs) }</div>
            <div class="observer">
                <span>{ "The observer reads" }</span>
                <Menu name="Observer" value={pair.observer.clone()} {options} {choose} />
                <span>{ "and all else that can flow to " }{ ui.label(&pair.observer_label) }</span>
                if state.run_inputs.is_some() {
                    { button("", "Search again", ui.on_click(|| Action::SetRunInputs(None))) }
                }
            </div>
            <table class="run-table" aria-label="Two runs">
                <thead>
                    <tr><td /><th scope="col">{ "Run 1" }</th><th scope="col">{ "Run 2" }</th></tr>
                </thead>
                <tbody>
                    { for pair.inputs.iter().take(MOST_INPUTS).map(|row| input_row(ui, &given, row)) }
                </tbody>
                if let Some(sides) = &pair.sides { { outcomes(ui, pair, sides) } }
            </table>
            if pair.inputs.len() > MOST_INPUTS {
                { muted(format!("Only the first {MOST_INPUTS} inputs are listed.")) }
            }
        </div>
    }
}

fn waiting(ui: Ui) -> Html {
    let (text, action, act): (_, _, fn() -> Action) =
        match (ui.state.is_search_stopped(), &ui.state.run_inputs) {
            (true, _) => ("The search was stopped.", "Search again", || Action::Retry),
            (false, Some(_)) => return paragraph("empty", "Running…".into()),
            (false, None) => {
                ("Searching for two runs that show a leak…", "Cancel", || Action::StopSearch)
            }
        };
    html! {
        <div class="empty">
            <p aria-live="polite">{ text }</p>
            { button("", action, ui.on_click(act)) }
        </div>
    }
}

fn conclusion(ui: Ui, Runs { tried, pair }: &Runs) -> Html {
    let differing = pair
        .inputs
        .iter()
        .filter(|row| row.values[0] != row.values[1])
        .take(4)
        .map(|row| format!("`{}`", row.name));
    let differing = list(differing);
    let supposed = pair.inputs.iter().find_map(|row| match row.kind {
        InputKind::Planted(line) if row.values[0] != row.values[1] => {
            Some((line, &row.name, row.values.iter().rfind(|it| !it.is_empty())?))
        }
        _ => None,
    });
    let told = match supposed {
        Some((line, name, value)) => format!(
            "Had line {line} given `{name}` the value `{}`, the observer would have seen different writes, though it cannot read `{name}`.",
            value.replace('`', "'")
        ),
        None => format!(
            "The inputs differ only in {differing}, which the observer cannot see. Yet it sees different writes."
        ),
    };
    let (tone, headline, text) = match (pair.difference, tried) {
        _ if pair.sides.is_none() => {
            ("", "An input cannot be read", "Mend it to run the program.".into())
        }
        _ if !pair.look_alike => (
            "",
            "These inputs do not look alike",
            "This observer can see how they differ, so different writes here are no leak.".into(),
        ),
        (Some(_), _) if pair.proven && pair.follows_release => {
            ("", "A release", format!("{told} The difference comes by way of a `downgrade`."))
        }
        (Some(_), _) if pair.proven => ("leak", "Proven leak", told),
        _ if tried.is_some()
            && let Truth::Safe(types) = ui.state.truth() =>
        {
            let beyond = if ui.state.latest().is_some_and(|it| it.has_downgrade) {
                " but what `downgrade` releases"
            } else {
                ""
            };
            (
                "",
                "No leak",
                format!(
                    "`precise` proves that nothing leaks{beyond}{}. Try inputs of your own below.",
                    assuming(types)
                ),
            )
        }
        (Some(_), _) => (
            "leak",
            "Likely leak",
            format!("{told} One run was stopped at a limit, so it might yet have caught up."),
        ),
        (None, Some(tried)) => {
            let why = if *tried == 0 {
                "The program writes nothing lower than what it reads, so there was nothing to try. "
            } else {
                ""
            };
            let headline = format!("No leak found in {}", count(*tried as usize, "run"));
            return verdict_line(
                ui,
                "",
                &headline,
                &format!(
                    "{why}A search cannot show that there is none. Try inputs of your own below."
                ),
            );
        }
        (None, None) => (
            "",
            "The observer sees no difference",
            "That holds for these two inputs. Others may still show a leak.".into(),
        ),
    };
    verdict_line(ui, tone, headline, &text)
}

fn verdict_line(ui: Ui, tone: &'static str, headline: &str, text: &str) -> Html {
    html! {
        <p class={classes!("conclusion", tone)}>
            <strong>{ headline }{ ". " }</strong>
            { ui.rich(text) }
        </p>
    }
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
            Action::SetRunInputs(Some(inputs))
        });
        let error = row.errors[side].as_deref();
        let (name, placeholder) = match row.kind {
            InputKind::Start => (row.name.clone(), None),
            InputKind::Lines => ("Lines typed".into(), Some("one answer a line")),
            InputKind::Planted(line) => {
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
        InputKind::Planted(line) => {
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

fn console(side: &RunSide) -> Html {
    let piece = |(text, is_typed): &(String, bool)| {
        if *is_typed {
            html! { <kbd>{ text }</kbd> }
        } else {
            text.into()
        }
    };
    html! { <pre class="console" tabindex="0">{ for side.console.iter().map(piece) }</pre> }
}

fn write(write: &SeenWrite) -> Html {
    html! {
        <>
            <code>{ format!("{} = {}", write.name, write.value) }</code>
            { " " }
            <span class="muted">{ format!("line {}", write.line) }</span>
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
                { both("Console".into(), "", &console) }
            }
            { for longer.writes.iter().enumerate().map(seen) }
            if longer.writes.is_empty() {
                { both("Sees".into(), "", &|_| muted("no write")) }
            }
            if sides.iter().any(|side| side.has_more) {
                { both("Then".into(), "", &|side| muted(match (side.has_more, side.ending) {
                    (true, Ending::Loops) => "more, without end",
                    (true, _) => "more",
                    (false, _) => "",
                })) }
            }
            if sides.iter().any(|side| side.unseen_count > 0) {
                { both("Does not see".into(), "", &unseen) }
            }
            { both("Ending".into(), "ending", &|side| ending(ui, side)) }
        </tbody>
    }
}

fn ending(ui: Ui, side: &RunSide) -> Html {
    let (word, why) = match side.ending {
        Ending::Finished => return html! { <strong>{ "Finished" }</strong> },
        Ending::Crashed => ("Crashed", side.reason.as_deref()),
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
