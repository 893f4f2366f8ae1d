//! The parts of Knowledge that are about chance: the coins, the question, the figures and the heat map.

use super::fields::Menu;
use super::{Ui, button, muted, paragraph};
use crate::state::{Action, PolicyEdit, RunEdit};
use pyxflow::Coins;
use pyxflow::playground::{HeatMap, Knowledge, Secrecy, count, list};
use web_sys::HtmlInputElement;
use yew::prelude::*;

fn rounded(number: f64) -> String {
    format!("{number:.3}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn bits(number: f64) -> String {
    format!("{} {}", rounded(number), if rounded(number) == "1" { "bit" } else { "bits" })
}

pub fn figures(ui: Ui, map: &HeatMap) -> Html {
    if map.values.is_empty() {
        return html! { <h3>{ "No run finishes, so there are no final values to see" }</h3> };
    }
    let (asked, beyond) =
        (list(map.asked.iter().map(|it| format!("`{it}`"))), super::wording::beyond(ui.policy()));
    let headline = ui.policy().protects.either(
        format!("The observer learns {} about {asked}{beyond}", bits(map.bits)),
        format!("Of {asked}, {} can influence trusted data{beyond}", bits(map.bits)),
    );
    let [before, after] = map.guesses.map(rounded);
    let epsilon = match map.epsilon {
        Some(0.0) => {
            "ε is 0: all that the observer can see is equally likely for every value.".into()
        }
        Some(epsilon) => format!(
            "ε is {}: nothing that the observer can see is more than {} times as likely for one value as for another.",
            rounded(epsilon),
            rounded(epsilon.exp())
        ),
        None => {
            "ε has no bound, since something that the observer can see rules a value out.".into()
        }
    };
    html! {
        <>
            <h3>{ ui.rich(&headline) }</h3>
            { muted(format!("This measures the best guess, which is right with chance {before} before the run, and {after} after it. Shannon's measure, an average, gives {}. {epsilon}", bits(map.shannon_bits))) }
            if map.epsilon == Some(0.0) && matches!(ui.state.truth(), crate::state::Truth::Leak(_)) {
                { muted("The verdict says “a real leak” because two single runs can look different. It takes no notice of chances, or of the other secrets.") }
            }
            if ui.state.subject.sees == pyxflow::Sees::Final {
                { muted("The figures are given that the run finishes.") }
            }
        </>
    }
}

pub fn coins(ui: Ui, knowledge: &Knowledge) -> Html {
    let hide = || Action::EditPolicy(PolicyEdit::Classify("random".into(), Secrecy::Secret));
    match knowledge.coins {
        Some(Coins::Public) => html! {
            <p class="muted">
                { "The observer knows the random draws, so these figures are for one seed. " }
                if !ui.state.is_policy_locked() {
                    { button("link", "Hide the draws", ui.on_click(hide)) }
                }
            </p>
        },
        Some(_) => muted(
            "The observer cannot see the random draws, so the figures cover every way in which the draws can come out.",
        ),
        None => Html::default(),
    }
}

/// Which secret is asked about, and how likely each value is.
pub fn question(ui: Ui, knowledge: &Knowledge) -> Html {
    let given = &ui.state.settings().knowledge;
    let is_set = given.about.is_some() || !given.priors.is_empty();
    if !(knowledge.draws || is_set) || knowledge.varied.is_empty() {
        return Html::default();
    }
    let names = knowledge.varied.iter().map(|it| (it.clone(), it.clone()));
    let options: Vec<_> =
        [(String::new(), "all the secrets".into())].into_iter().chain(names).collect();
    let before = given.clone();
    let choose = ui.link.on(move |name: String| {
        let mut given = before.clone();
        given.about = Some(name).filter(|it| !it.is_empty());
        Action::EditRuns(RunEdit::Knowledge(given))
    });
    let prior = |name: &String| {
        let (before, key) = (given.clone(), name.clone());
        let oninput = ui.link.on(move |event: InputEvent| {
            let mut given = before.clone();
            given
                .priors
                .insert(key.clone(), event.target_unchecked_into::<HtmlInputElement>().value());
            given.priors.retain(|_, text| !text.is_empty());
            Action::EditRuns(RunEdit::Knowledge(given))
        });
        html! {
            <label key={name.clone()}>
                <span class="muted">{ "How likely each value is (the prior) for" }</span>
                <code>{ name }</code>
                <input
                    type="text"
                    aria-label={format!("Prior of {name}")}
                    style="--characters: 16"
                    placeholder="weights, as 3, 1"
                    value={given.priors.get(name).cloned().unwrap_or_default()}
                    {oninput}
                />
            </label>
        }
    };
    let about = given.about.clone().filter(|it| knowledge.varied.contains(it)).unwrap_or_default();
    html! {
        <div class="ranges">
            if knowledge.varied.len() > 1 {
                <div class="observer">
                    <span>{ "Ask about" }</span>
                    <Menu name="Ask about" value={about} {options} {choose} />
                </div>
            }
            <>
                { for knowledge.varied.iter().map(prior) }
            </>
        </div>
    }
}

pub fn heat_map(ui: Ui, map: &HeatMap) -> Html {
    let cell = |&chance: &f64| {
        let text = if chance > 0.0 && chance < 0.0005 { "<0.001".into() } else { rounded(chance) };
        html! { <td style={format!("--chance:{chance:.2}")}>{ text }</td> }
    };
    let row = |(sight, chances): &(String, Vec<f64>)| {
        html! {
            <tr><th scope="row" class="sight">{ sight }</th>{ for chances.iter().map(cell) }</tr>
        }
    };
    let [values, sights] = map.size;
    html! {
        <>
            <div class="heat-map" tabindex="0" role="group" aria-label="Heat map">
                <table aria-label="Chances">
                    <thead>
                        <tr>
                            <th scope="col">
                                { "Chance of seeing this, if " }
                                <code>{ map.asked.join(", ") }</code>
                                { " is" }
                            </th>
                            { for map.values.iter().map(|it| html! { <th scope="col"><code>{ it }</code></th> }) }
                        </tr>
                    </thead>
                    <tbody>{ for map.rows.iter().map(row) }</tbody>
                </table>
            </div>
            if values > map.values.len() || sights > map.rows.len() {
                { paragraph("muted", ui.rich(&format!("This is a corner of the table. The figures cover all of its {} and {}.", count(values, "value"), count(sights, "sight")))) }
            }
        </>
    }
}
