//! The policy's card: a form of levels or of principals, or the same policy as JSON.

use super::icons::Icon;
use super::policy_form::Form;
use super::policy_levels::LevelsForm;
use super::policy_principals::PrincipalsForm;
use super::text::sentence;
use super::{Ui, button, choice_button, fold};
use crate::state::{Action, Mode, PolicyEdit};
use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let (state, desk) = (ui.state, &ui.state.desk);
    let (is_locked, has_levels) = (state.is_policy_locked(), ui.policy().levels.is_some());
    let names = state.sound.as_ref().map(|overview| &overview.names);
    let form = Form {
        policy: state.subject.policy.clone(),
        globals: names.map(|it| it.possible_globals.clone()).unwrap_or_default(),
        more_globals: names.map_or(0, |it| it.more_possible),
        functions: names.map(|it| it.possible_functions.clone()).unwrap_or_default(),
        is_locked,
        link: ui.link.clone(),
    };
    let body = html! {
        <fieldset class="policy-body" disabled={is_locked} tabindex={is_locked.then_some("0")}>
            <legend class="unseen">{ "The policy's contents" }</legend>
            if desk.shows_json {
                { json(ui) }
            } else if has_levels {
                <LevelsForm ..form />
            } else {
                <PrincipalsForm ..form />
            }
        </fieldset>
    };
    if state.mode == Mode::Embedded {
        return html! {
            <details class={classes!("policy", "card", is_locked.then_some("locked"))}>
                <summary>{ "Policy" }</summary>
                { body }
            </details>
        };
    }
    let kind = |name: &str, edit: PolicyEdit, is_current: bool| {
        let onclick = ui.on_click(move || Action::EditPolicy(edit.clone()));
        (is_current || !is_locked)
            .then(|| choice_button(name, is_current && !desk.shows_json, onclick))
    };
    let complaint = state.policy_complaint.as_deref().filter(|_| !desk.shows_json);
    let is_folded = desk.is_policy_folded;
    html! {
        <section
            class={classes!("policy", "card", is_locked.then_some("locked"))}
            aria-label="Policy"
        >
            <div class="card-head">
                { fold("Policy", is_folded, ui.on_click(move || Action::FoldPolicy(!is_folded))) }
                if is_locked {
                    <p class="lock">{ Icon::Lock.svg() }{ "Locked" }</p>
                } else {
                    <p class="muted">
                        { if has_levels { "How secret each global is" } else { "Who reads and influences each global" } }
                    </p>
                }
                <div
                    class="switch"
                >
                    { kind("Levels", PolicyEdit::ToLevels, has_levels).unwrap_or_default() }
                    { kind("Principals", PolicyEdit::ToPrincipals, !has_levels).unwrap_or_default() }
                    { choice_button("JSON", desk.shows_json, ui.on_click(|| Action::ShowJson(true))) }
                </div>
            </div>
            if let Some(why) = complaint {
                <p class="complaint" role="alert">{ ui.rich(&sentence(why)) }</p>
            }
            if !is_folded {
                { body }
            }
        </section>
    }
}

fn json(ui: Ui) -> Html {
    let draft = ui.state.json_draft.as_ref();
    let value = draft.map_or_else(|| ui.policy().to_json(), |draft| draft.text.clone());
    let error = draft.and_then(|draft| draft.error.as_deref());
    let oninput = ui.link.on(|event: InputEvent| {
        Action::TypePolicyJson(event.target_unchecked_into::<HtmlTextAreaElement>().value())
    });
    html! {
        <div class="policy-json">
            <textarea
                aria-label="Policy JSON"
                aria-invalid={error.map(|_| "true")}
                spellcheck="false"
                autocapitalize="off"
                wrap="off"
                {value}
                {oninput}
            />
            if let Some(error) = error {
                <p class="complaint" role="alert">
                    { ui.rich(&sentence(error)) }
                    { " The last valid policy stays in force. " }
                    { button("link", "Go back to it", ui.on_click(|| Action::DiscardJson)) }
                </p>
            }
        </div>
    }
}
