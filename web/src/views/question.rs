//! A question's card: what is asked, the form for the answer, and the reply.

use super::fields::Menu;
use super::icons::Icon;
use super::text::{note, sentence};
use super::{Ui, button, choice_button, muted, paragraph};
use crate::state::{Action, Writing};
use pyxflow::playground::{Asked, Evidence, Form, Reply, Task};
use serde_json::{Map, Value as Json};
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui, task: &Task) -> Html {
    let state = ui.state;
    let body = match (state.asked(), state.results.assessment.as_ref().map(|it| &it.value)) {
        (Some(asked), _) => posed(ui, task, asked),
        (_, Some(Err(why))) => paragraph(
            "complaint",
            ui.rich(&format!("This question cannot be set. {}", sentence(why))),
        ),
        _ if state.results.has_lost_runner => {
            button("", "The question did not load. Try again", ui.on_click(|| Action::Retry))
        }
        _ => muted("Preparing the question…"),
    };
    html! {
        <section
            class={classes!("question", "card", state.awaits_answer().then_some("open"))}
            aria-label="Question"
        >
            { body }
        </section>
    }
}

fn posed(ui: Ui, task: &Task, Asked { posed, key, .. }: &Asked) -> Html {
    let state = ui.state;
    html! {
        <>
            <h2>
                <span>{ ui.rich(&posed.text) }</span>
                if let Some(points) = task.points { <small>{ points_in_words(points) }</small> }
            </h2>
            <p class="muted given">{ ui.rich(&posed.given) }</p>
            if state.is_asking() {
                { form(ui, &posed.form) }
            } else if let Some(key) = key {
                <p class="key">
                    <strong>{ "The answer, which students are not sent. " }</strong>
                    { ui.rich(&key.text) }
                </p>
            }
            <div
                role="status"
                aria-label="Reply"
            >
                if state.is_asking() && state.has_unchecked_answer(state.document().page()) {
                    { muted("This is not your answer until you check it.") }
                } else if let Some(given) = state.reply() {
                    { reply(ui, given) }
                }
            </div>
            if !task.hint.is_empty() && state.awaits_answer() {
                <details>
                    <summary>{ "Hint" }</summary>
                    { paragraph("", note(&task.hint, ui.policy())) }
                </details>
            }
        </>
    }
}

pub fn points_in_words(points: f64) -> String {
    format!("{points} {}", if points == 1.0 { "point" } else { "points" })
}

fn reply(ui: Ui, reply: &Result<Reply, String>) -> Html {
    let Reply { is_right, reason, evidence } = match reply {
        Ok(reply) => reply,
        Err(why) => return paragraph("complaint", ui.rich(&sentence(why))),
    };
    let (class, icon, word) = if *is_right {
        ("right", Icon::Check, "Right. ")
    } else {
        ("wrong", Icon::Close, "Not right. ")
    };
    let way = evidence.as_ref().map(|it| match it {
        Evidence::Step(_) => "Show me the step",
        Evidence::Runs(_) => "Show me the runs",
        Evidence::Search | Evidence::Precise => "Show me why",
    });
    html! {
        <p class={classes!("reply", class)}>
            <strong>{ icon.svg() }{ word }</strong>
            { ui.rich(reason) }
            { " " }
            { way.map(|text| button("link", text, ui.on_click(|| Action::ShowReason))).unwrap_or_default() }
        </p>
    }
}

fn answering(answer: &Json) -> Action {
    Action::Write(Writing::Answer(answer.to_string()))
}

/// One field of the form. What is typed is saved with the page, and is no answer until it is checked.
struct Field {
    key: String,
    name: String,
    text: String,
}

impl Field {
    fn new(ui: Ui, name: String, given: &Json) -> Field {
        let answered = || {
            given.as_str().map_or_else(
                || if given.is_null() { String::new() } else { given.to_string() },
                String::from,
            )
        };
        let key = format!("{}{name}", ui.state.answer_fields());
        Field {
            text: ui.state.settings().fields.get(&key).cloned().unwrap_or_else(answered),
            key,
            name,
        }
    }

    fn view(&self, ui: Ui, choices: &[String], placeholder: &str) -> Html {
        let key = self.key.clone();
        let set = ui.link.on(move |text| Action::TypeInField(key.clone(), Some(text)));
        if !choices.is_empty() {
            let options: Vec<_> = [(String::new(), "Choose…".into())]
                .into_iter()
                .chain(choices.iter().map(|it| (it.clone(), it.clone())))
                .collect();
            return html! {
                <Menu name={self.name.clone()} value={self.text.clone()} {options} choose={set} />
            };
        }
        let oninput = set
            .reform(|event: InputEvent| event.target_unchecked_into::<HtmlInputElement>().value());
        html! {
            <input
                type="text"
                aria-label={self.name.clone()}
                value={self.text.clone()}
                placeholder={placeholder.to_owned()}
                autocapitalize="off"
                autocomplete="off"
                spellcheck="false"
                {oninput}
            />
        }
    }
}

/// The fields that have been filled in, by their globals.
fn object<'a>(fields: impl Iterator<Item = (&'a String, &'a Field)>) -> Json {
    let filled = fields.filter(|(_, field)| !field.text.trim().is_empty());
    Map::from_iter(filled.map(|(name, field)| (name.clone(), field.text.trim().into()))).into()
}

fn form(ui: Ui, form: &Form) -> Html {
    let given: Json = ui
        .state
        .document()
        .answer()
        .and_then(|it| serde_json::from_str(it).ok())
        .unwrap_or_default();
    let choices = |all: Vec<(&str, Json)>| {
        let choice = |(text, answer): (&str, Json)| {
            choice_button(text, answer == given, ui.on_click(move || answering(&answer)))
        };
        html! {
            <div class="actions answers" role="group" aria-label="Your answer">
                { for all.into_iter().map(choice) }
            </div>
        }
    };
    let notation = if ui.policy().levels.is_some() {
        "a level, or A + B for a join"
    } else {
        "(owner,{readers},{writers})"
    };
    let (fields, answer) = match form {
        Form::YesOrNo => return choices(vec![("Yes", true.into()), ("No", false.into())]),
        Form::Label { choices: all } if !all.is_empty() => {
            return choices(all.iter().map(|it| (&**it, it.as_str().into())).collect());
        }
        Form::Label { .. } => {
            let field = Field::new(ui, "Your answer".into(), &given);
            (field.view(ui, &[], notation), field.text.trim().into())
        }
        Form::Inputs(inputs) => {
            let [first, second] = [0, 1].map(|side| {
                Vec::from_iter(inputs.iter().map(|(name, _)| {
                    Field::new(ui, format!("{name} in your run {}", side + 1), &given[side][name])
                }))
            });
            let rows = inputs.iter().zip(first.iter().zip(&second)).map(
                |((name, usual), (first, second))| {
                    html! {
                        <tr>
                            <th scope="row"><code>{ name }</code></th>
                            <td>{ first.view(ui, &[], usual) }</td>
                            <td>{ second.view(ui, &[], usual) }</td>
                        </tr>
                    }
                },
            );
            let table = html! {
                <table aria-label="Your inputs">
                    <thead>
                        <tr>
                            <td />
                            <th scope="col">{ "Run 1" }</th>
                            <th scope="col">{ "Run 2" }</th>
                        </tr>
                    </thead>
                    <tbody>{ for rows }</tbody>
                </table>
            };
            (
                table,
                Json::from_iter(
                    [&first, &second].map(|side| object(inputs.iter().map(|it| &it.0).zip(side))),
                ),
            )
        }
        Form::Labels { free, choices } => {
            let fields = Vec::from_iter(
                free.iter()
                    .map(|name| Field::new(ui, format!("Your label for {name}"), &given[name])),
            );
            let rows = free.iter().zip(&fields).map(|(name, field)| {
                html! {
                    <tr>
                        <th scope="row"><code>{ name }</code></th>
                        <td>{ field.view(ui, choices, notation) }</td>
                    </tr>
                }
            });
            (
                html! { <table aria-label="Your labels"><tbody>{ for rows }</tbody></table> },
                object(free.iter().zip(&fields)),
            )
        }
    };
    let onsubmit = ui.link.on(move |event: SubmitEvent| {
        event.prevent_default();
        answering(&answer)
    });
    html! {
        <form {onsubmit}>
            { fields }
            <button type="submit" class="primary">{ "Check my answer" }</button>
        </form>
    }
}
