//! Under a refusal: the way to each cause, and to the findings that go back to it.

use super::icons::Icon;
use super::{Ui, button, icon_button, muted, paragraph};
use crate::state::Action;
use pyxflow::playground::{Overview, count};
use pyxflow::{Finding, Root};
use yew::prelude::*;

pub fn pager(ui: Ui, overview: &Overview) -> Html {
    let (index, all) = (ui.state.focus.root_index, overview.roots.len());
    let go = |index: usize| ui.on_click(move || Action::ChooseRoot(index));
    html! {
        if all > 1 {
            <div class="pager">
                { icon_button(Icon::Previous, "Earlier cause", true, go((index + all - 1) % all)) }
                <span>{ format!("Cause {} of {all}", index + 1) }</span>
                { icon_button(Icon::Next, "Later cause", true, go((index + 1) % all)) }
            </div>
        }
    }
}

pub fn findings(ui: Ui, overview: &Overview, root: &Root, shows_hints: bool) -> Html {
    let item = |(index, finding): (usize, &Finding)| {
        let is_chosen = index == ui.state.focus.finding_index;
        html! {
            <li>
                { button("link", format!("Line {}", finding.place.line), ui.on_click(move || Action::ShowFinding(index))) }
                { " " }
                { ui.rich(&finding.explanation) }
                if is_chosen && shows_hints { { paragraph("hint", ui.rich(&finding.hint)) } }
            </li>
        }
    };
    let listed = overview.findings.len();
    html! {
        <details class="findings">
            <summary>{ count(root.findings.len(), "finding") }{ " with this cause" }</summary>
            <ul class="problems" aria-label="Findings">
                { for ui.state.findings_of(root).enumerate().map(item) }
            </ul>
            if overview.finding_count > listed {
                { muted(format!("Only the first {listed} of the program's {} findings are listed.", overview.finding_count)) }
            }
        </details>
    }
}
