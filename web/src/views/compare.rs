//! The Compare view: every scheme's verdict, and the constraints of a few, line by line.

use super::glossary::{about_monitor, about_scheme, explain, traits_of};
use super::icons::Icon;
use super::{Ui, button, muted, paragraph};
use crate::state::{Action, MOST_COMPARED, RunEdit, Truth};
use pyxflow::playground::{Column, Comparison, RunPair, View, count};
use pyxflow::{FindingKind, Verdict};
use yew::prelude::*;

const MOST_CONSTRAINTS: usize = 6;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let Some(comparison) = state.results.comparison.as_ref().and_then(|it| it.value.as_ref())
    else {
        return paragraph("empty", "Comparing…".into());
    };
    let is_current = state.current(&state.results.comparison).is_some();
    html! {
        <div class={classes!("compare", (!is_current && !state.has_errors()).then_some("behind"))}>
            <ul class="verdicts" aria-label="Each scheme's verdict">
                { for comparison.columns.iter().map(|it| verdict(ui, it)) }
            </ul>
            { monitors(ui) }
            { muted(format!("Tick up to {MOST_COMPARED} to see their constraints. λ(x) is the label of x.")) }
            { constraints(ui, comparison) }
            if comparison.more_lines > 0 {
                { muted(format!("The table leaves out the last {}.", count(comparison.more_lines, "line"))) }
            }
        </div>
    }
}

fn verdict(ui: Ui, column: &Column) -> Html {
    let scheme = column.scheme;
    let to_runs = |text| button("link remark", text, ui.on_click(|| Action::ShowEvidence));
    let refuses_flow = column.findings.iter().any(|(_, kind)| *kind == FindingKind::Flow);
    let remark = match (column.verdict, ui.state.truth()) {
        (Verdict::Secure, Truth::Leak(_)) => Some(to_runs("misses this leak")),
        (Verdict::Secure, Truth::Release) => Some(to_runs("allows a release")),
        (Verdict::Misuse, Truth::Safe(_)) if refuses_flow => {
            Some(html! { <span class="remark">{ "false alarm" }</span> })
        }
        _ => None,
    };
    let answer = match column.verdict {
        Verdict::Secure => html! {
            <strong class="passes">{ Icon::Check.svg() }{ "Secure" }</strong>
        },
        Verdict::Misuse => {
            html! { <strong class="fails">{ Icon::Close.svg() }{ "Misuse" }</strong> }
        }
        Verdict::Error => html! { <strong>{ "Too much work" }</strong> },
    };
    let checked = ui.state.compared().contains(&scheme);
    html! {
        <li class={checked.then_some("picked")}>
            <label data-tip={about_scheme(scheme)}>
                <input
                    type="checkbox"
                    aria-label={format!("Constraints of {scheme}")}
                    {checked}
                    onchange={ui.link.on(move |_| Action::ToggleCompared(scheme))}
                />
                { scheme.name() }
            </label>
            <div class="answer">{ answer }{ for remark }</div>
        </li>
    }
}

fn monitors(ui: Ui) -> Html {
    let Some(monitored) = &ui.state.results.monitored else { return Html::default() };
    let card = |(monitor, pair): &(pyxflow::Monitor, RunPair)| {
        let monitor = *monitor;
        let (class, text) = match super::run_conclusion::blocked(pair) {
            _ if pair.sides.is_none() => ("link", "an input is unreadable".into()),
            _ if pair.quantum.is_some() => ("link", "does not follow threads".into()),
            None if monitor == pyxflow::Monitor::Sme => {
                ("link", "runs it once at each label".into())
            }
            Some(runs) => ("link", format!("blocks {runs}")),
            None if pair.shows_leak() && pair.proven && !pair.follows_release => {
                ("link remark", "misses this leak".into())
            }
            None => ("link", "blocks neither run".into()),
        };
        let link = ui.link.0.clone();
        let open = Callback::from(move |_| {
            link.emit(Action::EditRuns(RunEdit::Monitor(Some(monitor))));
            link.emit(Action::OpenView(View::Runs));
        });
        html! {
            <li>
                <code data-tip={about_monitor(Some(monitor))}>{ monitor.name() }</code>
                { " " }
                { button(class, text, open) }
            </li>
        }
    };
    html! {
        <div class="monitors">
            <span class="muted">{ "Monitors, on the two inputs in Runs:" }</span>
            <ul aria-label="Each monitor">{ for monitored.value.iter().map(card) }</ul>
        </div>
    }
}

fn constraints(ui: Ui, comparison: &Comparison) -> Html {
    let columns: Vec<&Column> =
        comparison.columns.iter().filter(|it| ui.state.compared().contains(&it.scheme)).collect();
    let mut words = comparison
        .lines
        .iter()
        .flat_map(|(_, text)| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let has_long_names = words.any(|word| word.chars().count() > 11);
    let heading = |&&Column { scheme, .. }: &&Column| {
        let is_chosen = scheme == ui.state.subject.scheme;
        html! {
            <th scope="col">
                { super::choice_button(scheme.name(), is_chosen, ui.on_click(move || Action::SetScheme(scheme))) }
                <span class="muted">{ traits_of(scheme) }</span>
            </th>
        }
    };
    let row = |(index, (line, text)): (usize, &(u32, String))| {
        html! {
            <tr>
                <th scope="row"><span class="muted">{ format!("{line:>2} ") }</span>{ text }</th>
                { for columns.iter().map(|column| cell(column, index, *line)) }
            </tr>
        }
    };
    html! {
        if !columns.is_empty() {
            <table
                class={has_long_names.then_some("long-names")}
                aria-label="Schemes"
                style={format!("--columns:{}", columns.len())}
            >
                <thead><tr><td />{ for columns.iter().map(heading) }</tr></thead>
                <tbody>{ for comparison.lines.iter().enumerate().map(row) }</tbody>
            </table>
        }
    }
}

fn cell(column: &Column, index: usize, line: u32) -> Html {
    let cell = &column.cells[index];
    // Only a flow is refused by a constraint on show, so the others are named.
    let refusal = column.findings.iter().find(|(at, _)| *at == line).map(|(_, kind)| match kind {
        FindingKind::Clearance => "✗ beyond clearance",
        FindingKind::Downgrade => "✗ downgrade refused",
        FindingKind::Return => "✗ return refused",
        _ => "✗ refused",
    });
    let more = cell.constraints.len().saturating_sub(MOST_CONSTRAINTS);
    html! {
        <td class={refusal.map(|_| "fails")} data-scheme={column.scheme.name()}>
            { for cell.constraints.iter().take(MOST_CONSTRAINTS).map(|it| html! { <div data-tip={explain(it)}>{it}</div> }) }
            if more > 0 { <div class="muted">{ format!("and {more} more") }</div> }
            if let Some(refusal) = refusal { <div class="refused">{ refusal }</div> }
            if !cell.pc.is_empty() { <div class="muted">{ "pc is " }{ &cell.pc }</div> }
        </td>
    }
}
