//! The course in its order, and under it the examples by topic.

use super::glossary::about_scheme;
use super::search::matches;
use super::text::with_code;
use super::{Link, muted};
use crate::course::{self, BuiltIn};
use crate::examples;
use crate::state::Action;
use pyxflow::Scheme;
use pyxflow::playground::Example;
use std::collections::BTreeSet;
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, HtmlInputElement};
use yew::prelude::*;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub open: Option<&'static str>,
    pub wins: BTreeSet<String>,
    pub manual: String,
    pub link: Link,
}

fn is_found(example: &Example, query: &str) -> bool {
    let scheme = if example.scheme == Scheme::P1 { about_scheme(Scheme::P1) } else { "" };
    matches(&[&example.title, &example.topic, &example.about, &example.program, scheme], query)
}

/// From the search box, Enter opens the first result, and Down moves to it.
fn go_to_first(event: KeyboardEvent) {
    let key = event.key();
    let first = gloo::utils::document().query_selector(".gallery li button").ok().flatten();
    if let (Some(first), "Enter" | "ArrowDown") =
        (first.and_then(|it| it.dyn_into::<HtmlElement>().ok()), &*key)
    {
        event.prevent_default();
        if key == "Enter" { first.click() } else { drop(first.focus()) }
    }
}

#[component]
pub fn Gallery(Props { open, wins, manual, link }: &Props) -> Html {
    let query = use_state(String::new);
    let setter = query.setter();
    let oninput = move |event: InputEvent| {
        setter.set(event.target_unchecked_into::<HtmlInputElement>().value())
    };
    let card = |&example: &&'static Example| {
        let opening =
            example.about.split_inclusive(". ").next().and_then(|it| it.split("\n\n").next());
        html! {
            <li>
                <button
                    type="button"
                    aria-current={(*open == Some(&example.name)).then_some("true")}
                    onclick={link.on_click(|| Action::OpenExample(&example.name))}
                >
                    <strong>
                        { &example.title }
                        if wins.contains(&example.name) { <span class="won">{ " ✓ Won" }</span> }
                    </strong>
                    <span>{ with_code(opening.unwrap_or_default()) }</span>
                </button>
            </li>
        }
    };
    let topic = |examples: &[&'static Example]| {
        html! { <><h3>{ &examples[0].topic }</h3><ul>{ for examples.iter().map(card) }</ul></> }
    };
    let lesson = |&(lesson, number): &(&'static BuiltIn, u32)| {
        let pages = lesson
            .pages
            .iter()
            .filter_map(|it| examples::find(&it.example))
            .filter(|it| it.exercise.is_some());
        let (won, all) = pages
            .fold((0, 0), |(won, all), it| (won + usize::from(wins.contains(&it.name)), all + 1));
        html! {
            <li>
                <button type="button" onclick={link.on_click(|| Action::OpenLesson(&lesson.name))}>
                    <strong>{ format!("{number}. {}", lesson.title) }</strong>
                    <span>{ with_code(&lesson.about) }</span>
                    if won > 0 { <span class="won">{ format!("✓ {won} of {all} won") }</span> }
                </button>
            </li>
        }
    };
    let lessons = Vec::from_iter(
        course::ALL.iter().zip(1..).filter(|(it, _)| matches(&[&it.title, &it.about], &query)),
    );
    let found: Vec<&'static Example> =
        examples::ALL.iter().filter(|it| is_found(it, &query)).collect();
    let topics: Html = found.chunk_by(|a, b| a.topic == b.topic).map(topic).collect();
    html! {
        <div class="gallery">
            <p class="help-links">
                <input
                    type="search"
                    aria-label="Search the examples"
                    placeholder="Search: loop, password, downgrade…"
                    autofocus=true
                    {oninput}
                    onkeydown={go_to_first}
                />
                <a href={format!("{manual}#tutorial")} target="_blank" rel="noopener">
                    { "Ten-minute tutorial" }
                </a>
            </p>
            <div aria-live="polite">
                if found.is_empty() && lessons.is_empty() {
                    { muted("No lesson or example has all of those words.") }
                }
            </div>
            <div>
                if !lessons.is_empty() {
                    <h3>{ "The course" }</h3>
                    <ul class="lessons">{ for lessons.iter().map(lesson) }</ul>
                }
            </div>
            if query.trim().is_empty() {
                <details>
                    <summary>
                        { format!("All {} examples and challenges, by topic", found.len()) }
                    </summary>
                    { topics }
                </details>
            } else {
                <div>{ topics }</div>
            }
        </div>
    }
}
