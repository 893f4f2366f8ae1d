//! The note above the editor: what this example shows, or what this challenge asks.

use super::icons::Icon;
use super::{Ui, button, icon_button, paragraph};
use crate::examples;
use crate::state::Action;
use pyxflow::playground::{Challenge, Criterion};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let Some(example) = ui.state.example else { return Html::default() };
    let next = examples::after(&example.name).map(|next| {
        button("link", "Next example", ui.on_click(|| Action::OpenExample(&next.name)))
    });
    let close = if example.challenge.is_some() { "Leave the challenge" } else { "Close this note" };
    html! {
        <div class="example">
            <div class="card-head">
                <h2>{&example.title}</h2>
                {for next}
                {icon_button(Icon::Close, close, true, ui.on_click(|| Action::CloseExample))}
            </div>
            <div class="example-text" role="note" aria-label="About this example" tabindex="0">
                {for example.challenge.as_ref().map(|_| marks(ui))}
                {for example.about.split("\n\n").map(|text| paragraph("", ui.rich(text)))}
                <p><strong>{"Try: "}</strong>{ui.rich(&example.suggestion)}</p>
                {for example.challenge.as_ref().map(|it| hint(ui, it, &example.name))}
            </div>
        </div>
    }
}

fn marks(ui: Ui) -> Html {
    let state = ui.state;
    let has_errors = state.latest().is_some_and(|overview| !overview.errors.is_empty());
    let is_current = state.current(&state.marks).is_some() && !has_errors;
    let criteria = state.marks.as_ref().map_or(&[][..], |marks| &marks.value);
    let met = criteria.iter().filter(|it| it.is_met).count();
    let is_won = is_current && met == criteria.len();
    let criterion = |it: &Criterion| {
        let (icon, class, word) = if it.is_met && !has_errors {
            (Icon::Check, "passes", "Met: ")
        } else {
            (Icon::Close, "", "Not met: ")
        };
        html! { <li {class}>{icon.svg()}<span class="unseen">{word}</span><span>{ui.rich(&it.text)}</span></li> }
    };
    let standing = if is_won {
        "Challenge won"
    } else if is_current || has_errors {
        "Not yet"
    } else {
        "Marking…"
    };
    html! {
        <div class={classes!("marks", is_won.then_some("won"))}>
            <strong role="status" aria-label="Challenge">{standing}</strong>
            <ul>{for criteria.iter().map(criterion)}</ul>
        </div>
    }
}

fn hint(ui: Ui, challenge: &Challenge, name: &str) -> Html {
    // The key closes it again for the next challenge.
    html! { <details key={name}><summary>{"Hint"}</summary>{paragraph("", ui.rich(&challenge.hint))}</details> }
}
