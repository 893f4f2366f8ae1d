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

/// The JSON's box is as tall as its text, so that the numbers stay beside their lines.
const MOST_NUMBERED: usize = 5000;

pub fn view(ui: Ui) -> Html {
    let (state, desk) = (ui.state, &ui.state.desk);
    let (is_locked, has_levels) = (state.is_policy_locked(), ui.policy().levels.is_some());
    let shows_json = desk.layout.shows_json;
    let names = state.results.sound.as_ref().map(|overview| &overview.names);
    let offered = names.filter(|_| !super::verdict::offers_names(state));
    let form = Form {
        policy: state.subject.policy.clone(),
        globals: offered.map(|it| it.possible_globals.clone()).unwrap_or_default(),
        more_globals: offered.map_or(0, |it| it.more_possible),
        uses_console: names.map(|it| it.uses_console).unwrap_or_default(),
        functions: names.map(|it| it.possible_functions.clone()).unwrap_or_default(),
        is_locked,
        link: ui.link.clone(),
    };
    let is_choosing = state.focus.least.is_some() && !is_locked && !shows_json;
    let body = html! {
        <fieldset class="policy-body" disabled={is_locked} tabindex={is_locked.then_some("0")}>
            <legend class="unseen">{ "The policy's contents" }</legend>
            if let Some(given) = state.given_labels() {
                { super::policy_summary::view(ui.policy(), &state.subject.program, Some(given)) }
            } else if is_choosing {
                { super::least::view(ui) }
            } else if shows_json {
                { json(ui) }
            } else if has_levels {
                <LevelsForm ..form />
            } else {
                <PrincipalsForm ..form />
            }
            if !is_locked && !shows_json && !is_choosing { { conversions(ui, has_levels) } }
        </fieldset>
    };
    if state.desk.mode == Mode::Embedded {
        return html! {
            <details
                class={classes!("policy", "card", is_locked.then_some("locked"))}
                open={state.is_asking()}
            >
                <summary>{ "Policy" }</summary>
                { body }
            </details>
        };
    }
    let complaint = state.focus.policy_complaint.as_deref().filter(|_| !shows_json);
    let is_folded = desk.layout.is_policy_folded;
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
                        { if has_levels { ui.policy().protects.either("How secret each global is", "How far each global is trusted") } else { "Who reads and influences each global" } }
                    </p>
                }
                <div
                    class={classes!("switch", state.given_labels().map(|_| "absent"))}
                >
                    { choice_button(if has_levels { "Levels" } else { "Principals" }, !shows_json, ui.on_click(|| Action::ShowJson(false))) }
                    { choice_button("JSON", shows_json, ui.on_click(|| Action::ShowJson(true))) }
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

/// These change the policy, where the switch in the heading only shows it another way.
fn conversions(ui: Ui, has_levels: bool) -> Html {
    let (text, edit) = match has_levels {
        true => ("Convert to principals", PolicyEdit::ToPrincipals),
        false => ("Convert to levels", PolicyEdit::ToLevels),
    };
    let is_listed = ui.policy().releases.is_some();
    let listing = match is_listed {
        true => ui.policy().protects.either("Allow any release", "Allow any endorsement"),
        false => {
            ui.policy().protects.either("List what may be released", "List what may be endorsed")
        }
    };
    html! {
        <details class="policy-more" open={ui.state.can_restore_policy()}>
            <summary>{ "More for this policy" }</summary>
            <div class="actions conversions">
                { button("link listing", listing, ui.on_click(move || Action::EditPolicy(PolicyEdit::ListReleases(!is_listed)))) }
                { super::least::opener(ui) }
                // The conversion makes readers, which say nothing of integrity.
                if ui.policy().protects == pyxflow::playground::Protects::Secrecy {
                    { button("link", text, ui.on_click(move || Action::EditPolicy(edit.clone()))) }
                }
                if ui.state.can_restore_policy() {
                    { button("link", "Restore the policy from before converting", ui.on_click(|| Action::RestorePolicy)) }
                }
            </div>
        </details>
    }
}

fn json(ui: Ui) -> Html {
    let value = ui.state.work().policy_json.clone().unwrap_or_else(|| ui.policy().to_json());
    let error = ui.state.policy_json_error();
    let error = error.as_deref();
    let oninput = ui.link.on(|event: InputEvent| {
        Action::TypePolicyJson(event.target_unchecked_into::<HtmlTextAreaElement>().value())
    });
    let lines = value.split('\n').count();
    let numbers: String = (1..=lines.min(MOST_NUMBERED)).map(|it| format!("{it}\n")).collect();
    html! {
        <div class="policy-json">
            <div class="numbered" data-numbers={numbers}>
                <textarea
                    rows={(lines + 1).clamp(6, MOST_NUMBERED).to_string()}
                    aria-label="Policy JSON"
                    aria-invalid={error.map(|_| "true")}
                    spellcheck="false"
                    autocapitalize="off"
                    wrap="off"
                    {value}
                    {oninput}
                />
            </div>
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
