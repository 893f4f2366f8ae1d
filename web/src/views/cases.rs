//! A proof by cases, as a table.

use super::{Ui, paragraph};
use pyxflow::Case;
use pyxflow::playground::{Attempted, count};
use yew::prelude::*;

const FIRST_CASES: usize = 8;

pub fn view(ui: Ui, Attempted { cases, observer, .. }: &Attempted) -> Html {
    let table = |name: &'static str, cases: &[Case]| {
        let row = |case: &Case| {
            html! {
                <tr>
                    <th scope="row">{ ui.rich(&case.when) }</th>
                    <td>{ ui.rich(&case.shows) }</td>
                </tr>
            }
        };
        html! {
            <table class="cases" aria-label={name}>
                <thead>
                    <tr>
                        <th scope="col">{ "When" }</th>
                        <th scope="col">{ "The observer sees" }</th>
                    </tr>
                </thead>
                <tbody>{ for cases.iter().map(row) }</tbody>
            </table>
        }
    };
    let (first, rest) = cases.split_at(cases.len().min(FIRST_CASES));
    let whose = observer
        .as_ref()
        .map_or(String::new(), |it| format!(" This is for the observer of `{it}`."));
    let why = match cases.len() {
        1 => "There is one case, and what is seen in it depends on no hidden input.",
        _ => {
            "Take any two inputs that differ only in what is hidden, and agree on any release that the policy lists. Whichever cases they fall in, the observer sees the same."
        }
    };
    html! {
        if !cases.is_empty() {
            <div class="proof">
                { table("Proof by cases", first) }
                if !rest.is_empty() {
                    <details>
                        <summary>{ count(rest.len(), "more case") }</summary>
                        { table("More cases", rest) }
                    </details>
                }
                { paragraph("muted", ui.rich(&format!("{why}{whose}"))) }
            </div>
        }
    }
}
