//! A policy as a few lines of text, for paper, and for a question that asks for some of its labels.

use super::text::{formula, label};
use pyxflow::playground::{Entry, PolicyModel, Protects, list, mentions};
use yew::prelude::*;

/// With `given`, the other globals have a blank for their labels.
pub fn view(policy: &PolicyModel, program: &str, given: Option<&[String]>) -> Html {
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
            { for usual_streams(policy, program).map(|it| html! { <p>{ it }</p> }) }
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

/// What holds of `print` and `input`, where the program has them and the policy does not label them.
pub fn usual_streams(policy: &PolicyModel, program: &str) -> Option<String> {
    let is_usual = |(call, global, _): &(&str, &str, &str)| {
        mentions(program, call) && policy.globals.iter().all(|it| it.name != *global)
    };
    let streams =
        [("print", "stdout", "printed"), ("input", "stdin", "typed")].into_iter().filter(is_usual);
    let what = Some(list(streams.map(|it| it.2))).filter(|it| !it.is_empty())?;
    Some(format!("What is {what} is {}.", policy.protects.either("public", "trusted")))
}
