//! The form that makes a project an exercise.

use super::assumptions::sight_in_words;
use super::fields::Menu;
use super::text::sentence;
use super::{Ui, muted};
use crate::state::{Action, Writing};
use pyxflow::Sees;
use pyxflow::playground::{Gate, Goal, Task, path_in};
use web_sys::HtmlInputElement;
use yew::prelude::*;

const MOST_INPUTS: usize = 20;

/// What the text of one field does to the task.
type Change = Box<dyn Fn(&mut Task, String)>;

pub fn view(ui: Ui, task: &Task) -> Html {
    let edit = |change: Change| {
        let task = task.clone();
        ui.link.on(move |text: String| {
            let mut task = task.clone();
            change(&mut task, text);
            Action::Write(Writing::Task(Box::new(task)))
        })
    };
    let menu = |name: &'static str,
                value: &str,
                options: Vec<(&str, &str)>,
                change: fn(&mut Task, String)| {
        let options: Vec<_> =
            options.into_iter().map(|(value, text)| (value.to_owned(), text.to_owned())).collect();
        html! {
            <div class="field">
                <span>{ name }</span>
                <Menu {name} value={value.to_owned()} {options} choose={edit(Box::new(change))} />
            </div>
        }
    };
    let typed = |change| {
        edit(change)
            .reform(|event: InputEvent| event.target_unchecked_into::<HtmlInputElement>().value())
    };
    let input = |name: &str| {
        let key = name.to_owned();
        let oninput = typed(Box::new(move |task, text| {
            drop(if text.is_empty() {
                task.inputs.remove(&key)
            } else {
                task.inputs.insert(key.clone(), text)
            })
        }));
        html! {
            <label class="field">
                <code>{ name }</code>
                <input
                    type="text"
                    aria-label={format!("Inputs for {name}")}
                    placeholder="not an input"
                    value={task.inputs.get(name).cloned().unwrap_or_default()}
                    {oninput}
                />
            </label>
        }
    };
    let is_leak = task.goal == Goal::Leak;
    let globals: Vec<&str> = ui
        .policy()
        .globals
        .iter()
        .take(MOST_INPUTS)
        .map(|it| path_in(&it.name).unwrap_or(&it.name))
        .collect();
    let others = task.inputs.keys().map(String::as_str).filter(|name| !globals.contains(name));
    let observers =
        [("", "the lowest that is written")].into_iter().chain(globals.iter().map(|&it| (it, it)));
    let goals = vec![("leak", "leak the secret"), ("repair", "repair the program")];
    let bits = ui.link.on(|event: InputEvent| {
        Action::Write(Writing::Bits(event.target_unchecked_into::<HtmlInputElement>().value()))
    });
    html! {
        <>
            { menu("Goal", if is_leak { "leak" } else { "repair" }, goals, |task, goal| (task.goal, task.bits) = (if goal == "leak" { Goal::Leak } else { Goal::Repair }, None)) }
            { menu("Accepted by", task.accepted_by.name(), Gate::all().into_iter().map(|it| (it.name(), it.name())).collect(), |task, name| task.accepted_by = name.try_into().unwrap_or_default()) }
            <label class="field">
                { if is_leak { "At least, in bits" } else { "At most, in bits" } }
                <input
                    type="text"
                    inputmode="decimal"
                    value={ui.state.work().bits.clone().unwrap_or_else(|| task.wanted_bits().to_string())}
                    placeholder={task.wanted_bits().to_string()}
                    aria-invalid={ui.state.has_bad_bits().then_some("true")}
                    oninput={bits}
                />
            </label>
            { muted("Give each input a range, such as 0..15, or a list of values.") }
            { for globals.iter().copied().chain(others).map(input) }
            <label class="field">
                { "Hint" }
                <input
                    type="text"
                    value={task.hint.clone()}
                    oninput={typed(Box::new(|task, text| task.hint = text))}
                />
            </label>
            <details>
                <summary>{ "The observer, and downgrade" }</summary>
                { menu("Who observes", task.observer.as_deref().unwrap_or_default(), observers.collect(), |task, name| task.observer = Some(name).filter(|it| !it.is_empty())) }
                { menu("What it sees", task.sees.name(), Sees::ALL.iter().map(|&it| (it.name(), sight_in_words(it))).collect(), |task, name| task.sees = name.parse().unwrap_or_default()) }
                <label class="check">
                    <input
                        type="checkbox"
                        checked={task.downgrade}
                        oninput={typed(Box::new(|task, _| task.downgrade = !task.downgrade))}
                    />
                    { "The answer may use downgrade" }
                </label>
            </details>
            if let Some(why) = ui.state.exercise_flaw() {
                <p class="complaint" role="alert">{ ui.rich(&sentence(&why)) }</p>
            }
        </>
    }
}
