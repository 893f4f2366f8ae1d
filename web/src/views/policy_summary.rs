//! A policy as a few lines of text, for paper, and for a question that asks for some of its labels.

use super::text::{formula, label};
use pyxflow::playground::{Entry, PolicyModel, Protects};
use yew::prelude::*;

/// With `given`, the other globals have a blank for their labels.
pub fn view(policy: &PolicyModel, given: Option<&[String]>) -> Html {
    let entry = |it: &Entry| {
        let is_blank =
            given.is_some_and(|given| !it.is_among(given)) && policy.globals.contains(it);
        let shown = if is_blank {
            html! { <span class="blank">{ "?" }</span> }
        } else {
            label(&policy.spelled(&it.label), policy)
        };
        html! { <li><code>{ &it.name }</code>{ " : " }{ shown }</li> }
    };
    html! {
        <div class="policy-summary">
            <p>
                if let Some(order) = &policy.levels {
                    { if policy.protects == Protects::Integrity { "Levels, the most trusted first: " } else { "Levels: " } }
                    { formula(&order.chains().join(", "), policy) }
                } else {
                    { format!("The subject {} runs the program, with the clearance ", policy.subject) }
                    { label(&policy.clearance.to_string(), policy) }
                }
            </p>
            <ul>{ for policy.globals.iter().chain(&policy.functions).map(entry) }</ul>
            if let Some(releases) = &policy.releases {
                <p>
                    { policy.protects.either("May be released: ", "May be endorsed: ") }
                    <code>
                        { if releases.is_empty() { "nothing".into() } else { releases.join("; ") } }
                    </code>
                </p>
            }
        </div>
    }
}
