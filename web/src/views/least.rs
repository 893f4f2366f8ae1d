//! The part of the policy's card that fills in the least labels.

use super::{Ui, button, paragraph};
use crate::state::{Action, LeastEdit};
use yew::prelude::*;

pub fn opener(ui: Ui) -> Html {
    let is_of_use =
        ui.policy().globals.len() > 1 && ui.state.focus.least.is_none() && !ui.state.has_errors();
    html! {
        if is_of_use {
            { button("link", "Find the least labels", ui.on_click(|| Action::EditLeast(LeastEdit::Open))) }
        }
    }
}

pub fn view(ui: Ui) -> Html {
    let Some(least) = &ui.state.focus.least else { return Html::default() };
    let toggle = ui.link.on(|name| Action::EditLeast(LeastEdit::Toggle(name)));
    let about = format!(
        "Tick the labels that stay as they are. The others become the least with which `{}` accepts the program.",
        ui.state.subject.scheme
    );
    html! {
        <div class="least" role="group" aria-label="Least labels">
            { paragraph("muted", ui.rich(&about)) }
            { fixed_globals(ui, &least.fixed, &toggle) }
            <div class="actions">
                { button("", "Fill in the others", ui.on_click(|| Action::EditLeast(LeastEdit::Find))) }
                { button("quiet", "Cancel", ui.on_click(|| Action::EditLeast(LeastEdit::Close))) }
            </div>
        </div>
    }
}

/// A box to tick for each global.
pub fn fixed_globals(ui: Ui, fixed: &[String], toggle: &Callback<String>) -> Html {
    let global = |entry: &pyxflow::playground::Entry| {
        let name = entry.name.clone();
        html! {
            <label class="check">
                <input
                    type="checkbox"
                    aria-label={format!("Fix the label of {name}")}
                    checked={entry.is_among(fixed)}
                    oninput={toggle.reform(move |_| name.clone())}
                />
                <code>{ &entry.name }</code>
            </label>
        }
    };
    html! { <div class="actions">{ for ui.policy().globals.iter().map(global) }</div> }
}
