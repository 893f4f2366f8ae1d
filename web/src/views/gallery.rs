//! The examples by topic, in teaching order.

use super::Ui;
use crate::examples;
use crate::state::Action;
use pyxflow::playground::Example;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let card = |example: &'static Example| {
        let is_open = ui.state.example.is_some_and(|open| open.name == example.name);
        let first_sentence = example
            .about
            .split_inclusive(". ")
            .next()
            .and_then(|it| it.split("\n\n").next())
            .unwrap_or_default();
        html! {
            <li>
                <button type="button" aria-current={is_open.then_some("true")} onclick={ui.on_click(|| Action::OpenExample(&example.name))}>
                    <strong>{&example.title}</strong>
                    <span>{ui.rich(first_sentence)}</span>
                </button>
            </li>
        }
    };
    let topic = |examples: &'static [Example]| {
        html! { <><h3>{&examples[0].topic}</h3><ul>{for examples.iter().map(card)}</ul></> }
    };
    html! { <div class="gallery">{for examples::ALL.chunk_by(|a, b| a.topic == b.topic).map(topic)}</div> }
}
