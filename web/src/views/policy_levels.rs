//! The form for a policy of levels.

use super::choice_button;
use super::policy_form::{Form, GlobalAdder, use_paging};
use super::text::colour;
use crate::state::PolicyEdit;
use pyxflow::playground::{Entry, Row};
use yew::prelude::*;

const PRESETS: [(&str, &str); 3] =
    [("Two levels", "L < H"), ("Three", "L < M < H"), ("Diamond", "L < A < H, L < B < H")];

#[component]
pub fn LevelsForm(form: &Form) -> Html {
    let (shown, pager) = use_paging(&form.policy);
    let order = form.policy.levels.as_ref().map(|it| it.chains().join(", ")).unwrap_or_default();
    let preset = |(name, chains): (&str, &str)| {
        choice_button(name, chains == order, form.on(PolicyEdit::SetOrder(chains.into())))
    };
    let globals = form.policy.globals.iter().enumerate().filter(|(at, _)| shown.contains(at));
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
            </table>
            <GlobalAdder ..form.clone() />
            { pager }
        </>
    }
}

fn row(form: &Form, at: usize, Entry { name, label }: &Entry) -> Html {
    let level = |level: &String| {
        html! {
            <label class={classes!("toggle", colour(level, &form.policy))}>
                <input
                    type="radio"
                    name={format!("level-{at}")}
                    aria-label={format!("{name} is at {level}")}
                    checked={label.owner.as_ref() == Some(level)}
                    onchange={form.on(PolicyEdit::SetLevel(at, level.clone()))}
                />
                <span>{ level }</span>
            </label>
        }
    };
    html! {
        <tr>
            { form.row_heading(Row::Global(at), name) }
            <td>
                <div class="toggles" role="radiogroup" aria-label={format!("Level of {name}")}>
                    { for form.policy.principals.iter().map(level) }
                </div>
            </td>
            <td>{ form.remover(name, PolicyEdit::Remove(Row::Global(at)), true) }</td>
        </tr>
    }
}
