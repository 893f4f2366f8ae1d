//! The card above the editor: the lesson's pages, the title and note, and what an exercise asks.

use super::icons::Icon;
use super::text::prose;
use super::{Ui, button, exercise, fold, icon_button};
use crate::documents::Standing;
use crate::examples;
use crate::state::{Action, Mode};
use yew::prelude::*;

/// The paragraphs after these are shown on request.
const FIRST_PARAGRAPHS: usize = 2;

pub fn view(ui: Ui) -> Html {
    let (state, page) = (ui.state, ui.state.description());
    let lesson = state
        .document()
        .lesson
        .as_ref()
        .filter(|_| state.desk.mode != Mode::Presenting)
        .map(|it| lesson_bar(ui, it));
    // An embedded example leaves its explaining to the page around it.
    let is_mute =
        state.desk.mode == Mode::Embedded && state.example().is_some() && lesson.is_none();
    if state.exercise().is_none() && (is_mute || (page.title.is_empty() && page.note.is_empty())) {
        return html! { <div class="example">{ lesson }</div> };
    }
    let usual = if state.exercise().is_some() { "Exercise" } else { "Note" };
    let is_folded = state.desk.layout.is_note_folded
        && !(state.desk.mode == Mode::Presenting && state.exercise().is_some());
    // Present must be able to take back what was answered beforehand.
    let shows_an_answer = state.document().shows_attempt();
    let paragraphs = prose(&page.note, ui.policy());
    let (first, rest) = paragraphs.split_at(paragraphs.len().min(FIRST_PARAGRAPHS));
    html! {
        <div class="example">
            { lesson }
            <div class="card-head">
                { fold(if page.title.is_empty() { usual } else { &page.title }, is_folded, ui.on_click(move || Action::FoldNote(!is_folded))) }
                if state.desk.mode == Mode::Full { { links(ui) } }
            </div>
            if !is_folded {
                <div class="example-text" role="note" aria-label="About this program" tabindex="0">
                    { Html::from_iter(first.to_vec()) }
                    // The key closes these again for the next project.
                    <div class="asides" key={state.subject.loads}>
                        if !rest.is_empty() {
                            <details>
                                <summary>{ "More" }</summary>
                                { Html::from_iter(rest.to_vec()) }
                            </details>
                        }
                        if let Some(task) = state.exercise() {
                            { exercise::view(ui, task) }
                        }
                    </div>
                </div>
            }
            if state.exercise().is_some() && (state.desk.mode != Mode::Presenting || shows_an_answer) {
                { exercise::role(ui) }
            }
        </div>
    }
}

fn links(ui: Ui) -> Html {
    let state = ui.state;
    let example = state.example().filter(|_| state.document().lesson.is_none());
    let next = example.and_then(|it| examples::after(&it.name));
    let twin = example.and_then(|it| it.twin.as_ref());
    let changed = example.filter(|it| {
        it.exercise.is_none()
            && (state.document().standing != Standing::Untouched
                || *state.subject.program != it.program)
    });
    html! {
        <>
            { changed.map(|it| button("link", "Reset", ui.on_click(|| Action::OpenExample(&it.name)))).unwrap_or_default() }
            { twin.map(|(name, words)| button("link", words, ui.on_click(|| Action::OpenExample(name)))).unwrap_or_default() }
            { next.map(|next| button("link", "Next example", ui.on_click(|| Action::OpenExample(&next.name)))).unwrap_or_default() }
        </>
    }
}

pub fn page_turner(ui: Ui) -> Html {
    let (page, last) = (ui.state.document().position(), ui.state.document().pages.len() - 1);
    html! {
        <div class="pager">
            { icon_button(Icon::Previous, "Previous page", page > 0, ui.on_click(move || Action::TurnTo(page.wrapping_sub(1)))) }
            <span>{ format!("{} of {}", page + 1, last + 1) }</span>
            { icon_button(Icon::Next, "Next page", page < last, ui.on_click(move || Action::TurnTo(page + 1))) }
        </div>
    }
}

fn lesson_bar(ui: Ui, title: &str) -> Html {
    html! {
        <nav class="lesson-bar" aria-label="Lesson">
            <span>{ if title.is_empty() { "Lesson" } else { title } }</span>
            { page_turner(ui) }
            if ui.state.desk.mode == Mode::Full {
                { icon_button(Icon::Close, "Close the lesson", true, ui.on_click(|| Action::CloseLesson)) }
            }
        </nav>
    }
}
