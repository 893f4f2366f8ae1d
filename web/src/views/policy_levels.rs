//! The form for a policy of levels.

use super::choice_button;
use super::policy_form::{CONSOLE, Form, GlobalAdder, stream_heading, use_paging};
use super::text::colour;
use crate::state::PolicyEdit;
use pyxflow::playground::{Entry, Protects, Row};
use yew::prelude::*;

const PRESETS: [(&str, &str, Protects); 4] = [
    ("Two levels", "L < H", Protects::Secrecy),
    ("Three", "L < M < H", Protects::Secrecy),
    ("Diamond", "L < A < H, L < B < H", Protects::Secrecy),
    ("Integrity", "Trusted < Untrusted", Protects::Integrity),
];

#[component]
pub fn LevelsForm(form: &Form) -> Html {
    let (shown, pager) = use_paging(&form.policy);
    let order = form.policy.levels.as_ref().map(|it| it.chains().join(", ")).unwrap_or_default();
    let preset = |(name, chains, protects)| {
        // What a visitor types is what integrity is there to distrust.
        let typed =
            (protects == Protects::Integrity && form.uses_console[1]).then_some("Untrusted");
        let is_chosen = chains == order && protects == form.policy.protects;
        choice_button(name, is_chosen, form.on(PolicyEdit::Preset(chains, protects, typed)))
    };
    let is_listed = |(at, entry): &(usize, &Entry)| {
        shown.contains(at) && CONSOLE.iter().all(|it| it.0 != entry.name)
    };
    let globals = form.policy.globals.iter().enumerate().filter(is_listed);
    let streams = CONSOLE.into_iter().zip(form.uses_console).filter_map(|it| stream_row(form, it));
    html! {
        <>
            <div class="order">
                <span class="caption">{ "Order" }</span>
                { form.field("Order of the levels".into(), &order, Box::new(PolicyEdit::SetOrder), None) }
                if !form.is_locked {
                    <div class="switch">{ for PRESETS.into_iter().map(preset) }</div>
                }
            </div>
            <table class="levels-table" aria-label="Globals">
                <thead class="unseen">
                    <tr><th scope="col">{ "Global" }</th><th scope="col">{ "Level" }</th><td /></tr>
                </thead>
                <tbody>{ for globals.map(|(at, entry)| row(form, at, entry)) }</tbody>
                <tbody>{ for streams }</tbody>
            </table>
            <GlobalAdder ..form.clone() />
            { form.releases() }
            { pager }
        </>
    }
}

/// `group` names its radio buttons, and must stay with them.
fn levels(
    form: &Form,
    (group, name): (&str, &str),
    chosen: Option<&String>,
    edit: &dyn Fn(String) -> PolicyEdit,
) -> Html {
    let level = |level: &String| {
        html! {
            <label key={level.as_str()} class={classes!("toggle", colour(level, &form.policy))}>
                <input
                    type="radio"
                    name={format!("level-{group}")}
                    aria-label={format!("{name} is at {level}")}
                    checked={chosen == Some(level)}
                    onchange={form.on(edit(level.clone()))}
                />
                <span>{ level }</span>
            </label>
        }
    };
    html! {
        <td>
            <div class="toggles" role="radiogroup" aria-label={format!("Level of {name}")}>
                { for form.policy.principals.iter().map(level) }
            </div>
        </td>
    }
}

fn row(form: &Form, at: usize, Entry { name, label }: &Entry) -> Html {
    // Without a key, a new row would take over an old one's buttons, and the browser would clear the old choice.
    html! {
        <tr key={at}>
            { form.row_heading(Row::Global(at), name) }
            { levels(form, (&at.to_string(), name), label.owner.as_ref(), &|level| PolicyEdit::SetLevel(at, level)) }
            <td>{ form.remover(name, PolicyEdit::Remove(Row::Global(at)), true) }</td>
        </tr>
    }
}

fn stream_row(
    form: &Form,
    (stream @ (name, heading), is_used): ((&'static str, &str), bool),
) -> Option<Html> {
    let (policy, order) = (&form.policy, form.policy.levels.as_ref()?);
    let listed =
        policy.globals.iter().find(|it| it.name == name).and_then(|it| it.label.owner.as_ref());
    let lowest = policy
        .principals
        .first()
        .filter(|first| policy.principals.iter().all(|it| order.allows(first, it)));
    (is_used || listed.is_some()).then(|| {
        html! {
            <tr key={name}>
                { stream_heading(stream) }
                { levels(form, (name, heading), listed.or(lowest), &|level| PolicyEdit::SetStreamLevel(name, level)) }
                <td />
            </tr>
        }
    })
}
