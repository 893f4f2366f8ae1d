//! What only Present has: its controls, the globals' labels, the vote and the QR code.

use super::icons::Icon;
use super::share::Code;
use super::{Ui, button, icon_button, muted, note, scheme_menu};
use crate::state::{Action, Effect, Panel};
use yew::prelude::*;

const MOST_GLOBALS: usize = 10;
/// A longer address is of no use to type.
const LONGEST_ADDRESS: usize = 120;

pub fn controls(ui: Ui) -> Html {
    let is_hidden = ui.state.focus.is_verdict_hidden;
    html! {
        <div class="bar-group">
            { ui.state.document().lesson.as_ref().map(|_| note::page_turner(ui)).unwrap_or_default() }
            { scheme_menu::view(ui) }
            if !ui.state.is_asking() {
                { button("quiet", if is_hidden { "Show verdict" } else { "Hide verdict" }, ui.on_click(move || Action::HideVerdict(!is_hidden))) }
            }
            { button("quiet", "QR code", ui.on_click(|| Action::OpenPanel(Some(Panel::Code)))) }
            { icon_button(Icon::Theme, "Switch theme", true, ui.on_click(|| Effect::SwitchTheme)) }
            { button("", "Exit", ui.on_click(|| Action::Present(false))) }
        </div>
    }
}

pub fn globals(ui: Ui) -> Html {
    let policy = ui.policy();
    let global = |it: &pyxflow::playground::Entry| {
        let is_blank = ui.state.given_labels().is_some_and(|given| !it.is_among(given));
        html! {
            <li>
                <code>{ &it.name }</code>
                { " " }
                { if is_blank { "?".into() } else { ui.label(&policy.spelled(&it.label)) } }
            </li>
        }
    };
    html! {
        <ul class="globals" aria-label="Labels of the globals">
            { for policy.globals.iter().take(MOST_GLOBALS).map(global) }
            if let Some(usual) = super::policy_summary::usual_streams(policy, &ui.state.subject.program).filter(|_| ui.state.is_asking()) { <li class="muted">{ usual }</li> }
            if policy.globals.len() > MOST_GLOBALS {
                <li class="muted">
                    { format!("and {} more", policy.globals.len() - MOST_GLOBALS) }
                </li>
            }
        </ul>
    }
}

pub fn vote(ui: Ui) -> Html {
    // Any other note may give the answer away. Outside Present, the note is on show already.
    let page = ui.state.description();
    let is_question = page.vote && ui.state.desk.layout.is_note_folded;
    let question = super::text::prose(if is_question { &page.note } else { "" }, ui.policy());
    html! {
        <section class="vote card" aria-label="Vote">
            <h2>{ if page.vote && !page.note.is_empty() { "Vote" } else { "Secure, or not?" } }</h2>
            <div>{ for question }</div>
            { button("primary", "Reveal", ui.on_click(|| Action::HideVerdict(false))) }
        </section>
    }
}

pub fn code(ui: Ui) -> Html {
    match ui.state.link_for_room() {
        Err(why) => muted(super::text::sentence(why)),
        Ok(link) => {
            html! {
                <div class="room-code">
                    <h3>{ &ui.state.description().title }</h3>
                    <Code text={link.clone()} />
                    if link.len() <= LONGEST_ADDRESS {
                        <p><code>{ &link }</code></p>
                    } else {
                        { muted("This page's address is too long to type. Scan the code, or ask for the link.") }
                    }
                </div>
            }
        }
    }
}
