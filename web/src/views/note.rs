//! The card above the editor: the lesson's pages, the title and note, and what an exercise asks.

use super::icons::Icon;
use super::text::{note, sentence};
use super::{Ui, button, fold, icon_button, paragraph};
use crate::examples;
use crate::state::{
    Action, Download, Effect, Mode, OpenLesson, Origin, Panel, Role, Shared, Writing,
};
use pyxflow::Criterion;
use pyxflow::playground::Task;
use web_sys::HtmlInputElement;
use yew::prelude::*;

/// The paragraphs after these are shown on request.
const FIRST_PARAGRAPHS: usize = 2;

pub fn view(ui: Ui) -> Html {
    let (state, page) = (ui.state, ui.state.page());
    let lesson = state
        .desk
        .lesson
        .as_ref()
        .filter(|_| state.mode != Mode::Presenting)
        .map(|it| lesson_bar(ui, it));
    // An embedded example leaves its explaining to the page around it.
    let is_mute = state.mode == Mode::Embedded && state.example().is_some() && lesson.is_none();
    if state.exercise.is_none() && (is_mute || (page.title.is_empty() && page.note.is_empty())) {
        return html! { <div class="example">{ lesson }</div> };
    }
    let usual = if state.exercise.is_some() { "Exercise" } else { "Note" };
    let is_folded =
        state.desk.is_note_folded && !(state.mode == Mode::Presenting && state.exercise.is_some());
    let paragraphs: Vec<&str> =
        page.note.split("\n\n").map(str::trim).filter(|it| !it.is_empty()).collect();
    let (first, rest) = paragraphs.split_at(paragraphs.len().min(FIRST_PARAGRAPHS));
    let prose = |texts: &[&str]| {
        texts.iter().map(|text| paragraph("", note(text, ui.policy()))).collect::<Html>()
    };
    html! {
        <div class="example">
            { lesson }
            <div class="card-head">
                { fold(if page.title.is_empty() { usual } else { &page.title }, is_folded, ui.on_click(move || Action::FoldNote(!is_folded))) }
                if state.mode == Mode::Full { { links(ui) } }
            </div>
            if !is_folded {
                <div class="example-text" role="note" aria-label="About this program" tabindex="0">
                    { prose(first) }
                    // The key closes these again for the next project.
                    <div class="asides" key={state.loads}>
                        if !rest.is_empty() {
                            <details><summary>{ "More" }</summary>{ prose(rest) }</details>
                        }
                        if let Some(task) = &state.exercise {
                            { exercise(ui, task) }
                        }
                    </div>
                </div>
            }
        </div>
    }
}

fn links(ui: Ui) -> Html {
    let state = ui.state;
    let example = state.example().filter(|_| state.desk.lesson.is_none());
    let next = example.and_then(|it| examples::after(&it.name));
    let start = state
        .exercise
        .as_ref()
        .and_then(|task| task.start.clone())
        .filter(|it| *it != *state.subject.program);
    let changed = example.filter(|it| {
        it.exercise.is_none()
            && (state.origin == Origin::Edited || *state.subject.program != it.program)
    });
    html! {
        <>
            { changed.map(|it| button("link", "Reset", ui.on_click(|| Action::OpenExample(&it.name)))).unwrap_or_default() }
            { start.map(|start| button("link", "Reset", ui.on_click(move || Effect::Rewrite(start.clone())))).unwrap_or_default() }
            if state.desk.class.is_some() && state.exercise.is_some() {
                { button("link", "The class", ui.on_click(|| Action::OpenPanel(Some(Panel::Class)))) }
            }
            if state.exercise.is_some() && state.role == Role::Trying {
                { button("link", "Back to editing", ui.on_click(|| Action::Write(Writing::Become(Role::Author)))) }
            }
            { next.map(|next| button("link", "Next example", ui.on_click(|| Action::OpenExample(&next.name)))).unwrap_or_default() }
        </>
    }
}

pub fn page_turner(ui: Ui, OpenLesson { lesson, page, .. }: &OpenLesson) -> Html {
    let (page, last) = (*page, lesson.pages.len() - 1);
    html! {
        <div class="pager">
            { icon_button(Icon::Previous, "Previous page", page > 0, ui.on_click(move || Action::TurnTo(page.wrapping_sub(1)))) }
            <span>{ format!("{} of {}", page + 1, last + 1) }</span>
            { icon_button(Icon::Next, "Next page", page < last, ui.on_click(move || Action::TurnTo(page + 1))) }
        </div>
    }
}

fn lesson_bar(ui: Ui, open: &OpenLesson) -> Html {
    html! {
        <nav class="lesson-bar" aria-label="Lesson">
            <span>
                { if open.lesson.title.is_empty() { "Lesson" } else { &open.lesson.title } }
            </span>
            { page_turner(ui, open) }
            if ui.state.mode == Mode::Full {
                { icon_button(Icon::Close, "Close the lesson", true, ui.on_click(|| Action::CloseLesson)) }
            }
        </nav>
    }
}

fn exercise(ui: Ui, task: &Task) -> Html {
    let (state, has_errors) = (ui.state, ui.state.has_errors());
    let is_current = state.current(&state.marks).is_some() && !has_errors;
    let mark = match state.marks.as_ref().map(|marks| &marks.value) {
        Some(Err(why)) => {
            return paragraph(
                "complaint",
                ui.rich(&format!("This exercise cannot be marked. {}", sentence(why))),
            );
        }
        marked => marked.and_then(|it| it.as_ref().ok()),
    };
    let is_won = is_current && mark.is_some_and(|mark| mark.passed);
    let criterion = |it: &Criterion| {
        let (icon, class, word) = if it.met && !has_errors {
            (Icon::Check, "passes", "Met: ")
        } else {
            (Icon::Close, "", "Not met: ")
        };
        html! {
            <li {class}>
                { icon.svg() }
                <span class="unseen">{ word }</span>
                <span>{ ui.rich(&it.text) }</span>
            </li>
        }
    };
    let standing = match (is_won, is_current || has_errors) {
        (true, _) => "Challenge won",
        (_, true) => "Not yet",
        _ if state.has_lost_runner => "Cannot mark: reload",
        _ => "Marking…",
    };
    html! {
        <>
            <div class={classes!("marks", is_won.then_some("won"))}>
                <strong role="status" aria-label="Challenge">{ standing }</strong>
                <ul>{ for mark.iter().flat_map(|mark| &mark.criteria).map(criterion) }</ul>
            </div>
            if !task.hint.is_empty() {
                <details>
                    <summary>{ "Hint" }</summary>
                    { paragraph("", note(&task.hint, ui.policy())) }
                </details>
            }
            if state.role == Role::Student && state.mode != Mode::Presenting {
                <details><summary>{ "Hand in" }</summary>{ hand_in(ui) }</details>
            }
        </>
    }
}

fn hand_in(ui: Ui) -> Html {
    let oninput = ui.link.on(|event: InputEvent| {
        Action::Write(Writing::Student(event.target_unchecked_into::<HtmlInputElement>().value()))
    });
    html! {
        <div class="actions">
            <input
                type="text"
                aria-label="Your name"
                placeholder="Your name"
                autocomplete="name"
                value={ui.state.student.clone()}
                {oninput}
            />
            { button("", "Get a link", ui.on_click(|| Effect::Share(Shared::Page))) }
            { button("", "Download a file", ui.on_click(|| Effect::Download(Download::Project))) }
        </div>
    }
}
