//! The Compare view: six verdicts, and each scheme's pc and constraints line by line.

use super::icons::Icon;
use super::top_bar::traits_of;
use super::{Ui, muted, paragraph};
use crate::state::Action;
use pyxflow::playground::{Column, View, count};
use pyxflow::{FindingKind, Scheme, Verdict};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let Some(comparison) = state.comparison.as_ref().and_then(|it| it.value.as_ref()) else {
        return paragraph("empty", "Comparing…".into());
    };
    let is_current = state.current(&state.comparison).is_some();
    let has_witness = is_current && state.found_leak().is_some_and(|pair| pair.proven);
    let paper_accepts = comparison
        .columns
        .iter()
        .any(|it| it.scheme == Scheme::Pifthon && it.verdict == Verdict::Secure);
    let is_released =
        paper_accepts && state.latest().is_some_and(|overview| overview.has_downgrade);
    let remark = has_witness.then_some(if is_released {
        "lets a downgrade through"
    } else {
        "misses this leak"
    });

    let row = |(index, (line, text)): (usize, &(u32, String))| {
        let cell = |column: &Column| {
            let cell = &column.cells[index];
            // Only a flow is refused by a constraint on show, so the others are named.
            let refusal =
                column.findings.iter().find(|(at, _)| at == line).map(|(_, kind)| match kind {
                    FindingKind::Clearance => "✗ beyond clearance",
                    FindingKind::Downgrade => "✗ downgrade refused",
                    FindingKind::Return => "✗ return refused",
                    _ => "✗ refused",
                });
            html! {
                <td class={refusal.map(|_| "fails")}>
                    {for cell.constraints.iter().take(6).map(|constraint| html! { <div>{constraint}</div> })}
                    if let Some(refusal) = refusal { <div class="refused">{refusal}</div> }
                    if !cell.pc.is_empty() { <div class="muted">{"pc = "}{&cell.pc}</div> }
                </td>
            }
        };
        html! { <tr><th scope="row"><span class="muted">{format!("{line:>2} ")}</span>{text}</th>{for comparison.columns.iter().map(cell)}</tr> }
    };
    html! {
        <div class={classes!("compare", (!is_current).then_some("behind"))}>
            <div class="sideways" role="group" aria-label="Comparison" tabindex="0" data-scrolls-sideways="">
                <table aria-label="Schemes">
                    <thead>
                        <tr><td />{for comparison.columns.iter().map(|it| heading(ui, it))}</tr>
                        <tr class="verdicts"><th scope="row">{"Verdict"}</th>{for comparison.columns.iter().map(|it| verdict(ui, it, remark))}</tr>
                    </thead>
                    <tbody>{for comparison.lines.iter().enumerate().map(row)}</tbody>
                </table>
            </div>
            if comparison.more_lines > 0 { {muted(format!("And {}.", count(comparison.more_lines, "more line")))} }
            {muted("A global's name stands for its label in the policy, ⊥ for the lowest label, and ↓7 for what line 7 downgrades. Only pifthon and reset repeat a loop until it is stable.")}
        </div>
    }
}

fn heading(ui: Ui, column: &Column) -> Html {
    let scheme = column.scheme;
    let is_chosen = (scheme == ui.state.subject.scheme).to_string();
    html! {
        <th scope="col">
            <button type="button" aria-pressed={is_chosen} onclick={ui.on_click(move || Action::SetScheme(scheme))}>{scheme.name()}</button>
            <div class="muted">{traits_of(scheme)}</div>
        </th>
    }
}

fn verdict(ui: Ui, column: &Column, remark: Option<&'static str>) -> Html {
    match column.verdict {
        Verdict::Secure => html! {
            <td>
                <strong class="passes">{Icon::Check.svg()}{"Secure"}</strong>
                {for remark.map(|text| super::button("link missed", text, ui.on_click(|| Action::SetView(View::Runs))))}
            </td>
        },
        Verdict::Misuse => {
            html! { <td><strong class="fails">{Icon::Close.svg()}{"Misuse"}</strong></td> }
        }
        Verdict::Error => html! { <td><strong>{"Too much work"}</strong></td> },
    }
}
