//! The lessons, and the examples by topic, in teaching order.

use super::{Link, muted};
use crate::course::{self, BuiltIn};
use crate::examples;
use crate::state::Action;
use pyxflow::playground::Example;
use std::collections::BTreeSet;
use web_sys::HtmlInputElement;
use yew::prelude::*;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub open: Option<&'static str>,
    pub wins: BTreeSet<String>,
    pub link: Link,
}

fn matches(example: &Example, query: &str) -> bool {
    let text = [&example.title, &example.topic, &example.about, &example.program]
        .map(|it| it.to_lowercase());
    query.to_lowercase().split_whitespace().all(|word| text.iter().any(|it| it.contains(word)))
}

#[component]
pub fn Gallery(Props { open, wins, link }: &Props) -> Html {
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
                    <span>
                        { crate::notation::unmarked(opening.unwrap_or_default()).replace('*', "") }
                    </span>
                </button>
            </li>
        }
    };
    let topic = |examples: &[&'static Example]| {
        html! { <><h3>{ &examples[0].topic }</h3><ul>{ for examples.iter().map(card) }</ul></> }
    };
    let lesson = |(lesson, number): (&'static BuiltIn, u32)| {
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
                    <span>{ &lesson.about }</span>
                    if won > 0 { <span class="won">{ format!("✓ {won} of {all} won") }</span> }
                </button>
            </li>
        }
    };
    let found: Vec<&'static Example> =
        examples::ALL.iter().filter(|it| matches(it, &query)).collect();
    html! {
        <div class="gallery">
            <input
                type="search"
                aria-label="Search the examples"
                placeholder="Search: loop, password, downgrade…"
                autofocus=true
                {oninput}
            />
            <div aria-live="polite">
                if found.is_empty() { { muted("No example has all of those words.") } }
            </div>
            if query.trim().is_empty() {
                <h3>{ "Lessons" }</h3>
                <ul class="lessons">{ for course::ALL.iter().zip(1..).map(lesson) }</ul>
            }
            <div>
                { for found.chunk_by(|a, b| a.topic == b.topic).map(topic) }
            </div>
        </div>
    }
}
