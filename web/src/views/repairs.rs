//! The repairs that are offered under the verdict.

use super::icons::Icon;
use super::{Ui, button, muted, paragraph};
use crate::state::Action;
use pyxflow::Proof;
use pyxflow::playground::{OfferedRepair, Offers};
use yew::prelude::*;

/// The rest of a diff is shown on request.
const FIRST_LINES: usize = 6;

pub fn toggle(ui: Ui) -> Html {
    let is_open = ui.state.focus.shows_repairs;
    html! {
        if ui.state.may_repair() {
            <button
                type="button"
                class="repair"
                aria-expanded={is_open.to_string()}
                onclick={ui.on_click(move || Action::ShowRepairs(!is_open))}
            >
                { "Repair" }
                { Icon::Next.svg() }
            </button>
        }
    }
}

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let body = match state.current(&state.results.offers) {
        _ if !state.focus.shows_repairs || !state.may_repair() => return Html::default(),
        Some(offers) => list(ui, offers),
        None if state.results.has_lost_runner => html! {
            <div class="actions">
                { "The search for repairs failed." }
                { button("", "Try again", ui.on_click(|| Action::Retry)) }
            </div>
        },
        None => muted("Looking for repairs…"),
    };
    html! { <div class="repairs" role="group" aria-label="Offers" aria-live="polite">{ body }</div> }
}

fn list(ui: Ui, Offers { repairs, proof, note }: &Offers) -> Html {
    let proof = proof.map(|proof| match proof {
        Proof::Precise => button("primary", "Use precise", ui.on_click(|| Action::ShowPrecise)),
        _ => button("primary", "See the cases", ui.on_click(|| Action::ShowEvidence)),
    });
    let has_proof = proof.is_some();
    let item = |(index, OfferedRepair { text, diff, .. }): (usize, &OfferedRepair)| {
        html! {
            <li>
                { paragraph("", ui.rich(text)) }
                <button
                    type="button"
                    class={(index == 0 && !has_proof).then_some("primary")}
                    aria-label={format!("Apply repair {}", index + 1)}
                    onclick={ui.on_click(move || Action::ApplyRepair(index))}
                >
                    { "Apply" }
                </button>
                { changes(diff) }
            </li>
        }
    };
    html! {
        <ol>
            if !note.is_empty() { <li>{ paragraph("", ui.rich(note)) }{ for proof }</li> }
            { for repairs.iter().enumerate().map(item) }
        </ol>
    }
}

fn changes(diff: &str) -> Html {
    let lines: Vec<(&str, &str)> =
        diff.lines().skip(1).filter_map(|it| it.split_at_checked(1)).collect();
    let indent = |text: &str| text.len() - text.trim_start_matches([' ', '\t']).len();
    let common = lines.iter().filter(|it| it.0 != "@").map(|it| indent(it.1)).min().unwrap_or(0);
    let line = |&(sign, text): &(&str, &str)| match sign {
        "@" => html! { <hr /> },
        "-" => html! { <del>{ &text[common..] }</del> },
        _ => html! { <ins>{ &text[common..] }</ins> },
    };
    let (first, rest) =
        lines.split_at(if lines.len() > FIRST_LINES + 2 { FIRST_LINES } else { lines.len() });
    html! {
        <div class="diff">
            <div>{ for first.iter().map(line) }</div>
            if !rest.is_empty() {
                <details>
                    <summary>{ format!("{} more lines", rest.len()) }</summary>
                    <div>{ for rest.iter().map(line) }</div>
                </details>
            }
        </div>
    }
}
