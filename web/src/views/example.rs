//! The note above the editor: what this example shows, or what this challenge asks.

use super::icons::Icon;
use super::text::note;
use super::{Ui, button, fold, paragraph};
use crate::examples;
use crate::state::Action;
use pyxflow::playground::Criterion;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let Some(example) = ui.state.example() else { return Html::default() };
    let next = examples::after(&example.name).map(|next| {
        button("link", "Next example", ui.on_click(|| Action::OpenExample(&next.name)))
    });
    let (about, small_print) = example.about.split_once("\n\n").unwrap_or((&example.about, ""));
    let aside = example
        .challenge
        .as_ref()
        .map_or(("What this model is, and is not", small_print), |it| ("Hint", it.hint.as_str()));
    let subject = &ui.state.subject;
    let is_changed =
        ui.state.origin == crate::state::Origin::Edited || *subject.program != example.program;
    let (is_folded, policy) = (ui.state.desk.is_note_folded, ui.policy());
    html! {
        <div class="example">
            <div class="card-head">
                { fold(&example.title, is_folded, ui.on_click(move || Action::FoldNote(!is_folded))) }
                if is_changed {
                    { button("link", "Reset", ui.on_click(|| Action::OpenExample(&example.name))) }
                }
                if example.challenge.is_some() {
                    { button("link", "Leave the challenge", ui.on_click(|| Action::LeaveChallenge)) }
                }
                { for next }
            </div>
            if !is_folded {
                <div class="example-text" role="note" aria-label="About this example" tabindex="0">
                    { paragraph("", note(about, policy)) }
                    if example.challenge.is_some() { { marks(ui) } }
                    <p><strong>{ "Try: " }</strong>{ note(&example.suggestion, policy) }</p>
                    if let Some((summary, text)) = Some(aside).filter(|(_, text)| !text.is_empty()) {
                        // The key closes it again for the next example.
                        <details key={example.name.as_str()}>
                            <summary>{ summary }</summary>
                            { paragraph("", note(text, policy)) }
                        </details>
                    }
                </div>
            }
        </div>
    }
}

fn marks(ui: Ui) -> Html {
    let state = ui.state;
    let has_errors = state.has_errors();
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
        html! {
            <li {class}>
                { icon.svg() }
                <span class="unseen">{ word }</span>
                <span>{ ui.rich(&it.text) }</span>
            </li>
        }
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
            <strong role="status" aria-label="Challenge">{ standing }</strong>
            <ul>{ for criteria.iter().map(criterion) }</ul>
        </div>
    }
}
