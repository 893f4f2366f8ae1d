//! The policy's card: its tables, or the same policy as JSON.

use super::policy_tables::Tables;
use super::{Ui, button, muted};
use crate::state::{Action, Mode};
use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let is_locked = state.challenge().is_some();
    let choice = |shows_json: bool, name: &str| {
        let is_open = (shows_json == state.shows_json).to_string();
        html! { <button type="button" aria-pressed={is_open} onclick={ui.on_click(move || Action::ShowJson(shows_json))}>{name}</button> }
    };
    let (globals, functions) = state
        .latest()
        .map(|it| (it.possible_globals.clone(), it.possible_functions.clone()))
        .unwrap_or_default();
    let body = html! {
        <fieldset class="policy-body" disabled={is_locked} tabindex={is_locked.then_some("0")}>
            <legend class="unseen">{"The policy's contents"}</legend>
            if state.shows_json {
                {json(ui)}
            } else {
                <Tables policy={state.subject.policy.clone()} {globals} {functions} {is_locked} link={super::Link(ui.link.clone())} />
            }
        </fieldset>
    };
    if state.mode == Mode::Embedded {
        return html! { <details class="policy card"><summary>{"Policy"}</summary>{body}</details> };
    }
    let complaint = state.policy_complaint.as_deref().filter(|_| !state.shows_json);
    html! {
        <section class="policy card" aria-label="Policy">
            <div class="card-head">
                <h2>{"Policy"}</h2>
                {muted(if is_locked { "Locked for this challenge" } else { "Who may read each global, and who has influenced it" })}
                <div class="switch">{choice(false, "Tables")}{choice(true, "JSON")}</div>
            </div>
            if let Some(why) = complaint { <p class="complaint" role="alert">{ui.rich(&super::text::sentence(why))}</p> }
            {body}
        </section>
    }
}

fn json(ui: Ui) -> Html {
    let draft = ui.state.json_draft.as_ref();
    let value = draft.map_or_else(|| ui.state.subject.policy.to_json(), |draft| draft.text.clone());
    let error = draft.and_then(|draft| draft.error.as_deref());
    let oninput = ui.link.callback(|event: InputEvent| {
        Action::TypePolicyJson(event.target_unchecked_into::<HtmlTextAreaElement>().value())
    });
    html! {
        <div class="policy-json">
            <textarea aria-label="Policy JSON" aria-invalid={error.map(|_| "true")} spellcheck="false" autocapitalize="off" wrap="off" {value} {oninput} />
            if let Some(error) = error {
                <p class="complaint" role="alert">
                    {ui.rich(&super::text::sentence(error))}{" The last valid policy stays in force. "}
                    {button("link", "Go back to it", ui.on_click(|| Action::DiscardJson))}
                </p>
            }
        </div>
    }
}
