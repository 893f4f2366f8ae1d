//! The Teach panel: a title and a note, the exercise, and the user's own lesson.

use super::icons::Icon;
use super::{Ui, button, exercise_form, icon_button, muted};
use crate::examples;
use crate::state::{Action, Download, Effect, LessonEdit, Role, Shared, Writing};
use pyxflow::playground::{Description, Project};
use web_sys::{HtmlInputElement, HtmlTextAreaElement};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let page = ui.state.page().into_owned();
    let edit = |change: fn(&mut Description, Event)| {
        let page = page.clone();
        ui.link.on(move |event: InputEvent| {
            let mut page = page.clone();
            change(&mut page, event.into());
            Action::Write(Writing::Page(page))
        })
    };
    html! {
        <div class="teach">
            <label class="field">
                { "Title" }
                <input
                    type="text"
                    value={page.title.clone()}
                    oninput={edit(|page, event| page.title = event.target_unchecked_into::<HtmlInputElement>().value())}
                />
            </label>
            <label class="field">
                { "Note" }
                <textarea
                    rows="4"
                    value={page.note.clone()}
                    placeholder="Mark `code`, *emphasis* and **strong** text."
                    oninput={edit(|page, event| page.note = event.target_unchecked_into::<HtmlTextAreaElement>().value())}
                />
            </label>
            <label class="check">
                <input
                    type="checkbox"
                    checked={page.vote}
                    oninput={edit(|page, _| page.vote = !page.vote)}
                />
                { "In Present, hide the verdict for a vote" }
            </label>
            <h3>{ "Exercise" }</h3>
            { exercise(ui) }
            <h3>{ "My lesson" }</h3>
            { lesson(ui) }
        </div>
    }
}

fn exercise(ui: Ui) -> Html {
    let write = |text, writing: fn() -> Writing| {
        button("", text, ui.on_click(move || Action::Write(writing())))
    };
    let Some(task) = &ui.state.exercise else {
        return html! {
            <div class="actions">{ write("Make this an exercise", || Writing::MakeExercise) }</div>
        };
    };
    let onchange = ui.link.on_some(|event: Event| {
        Some(
            Effect::ChooseAnswers(event.target_unchecked_into::<HtmlInputElement>().files()?)
                .into(),
        )
    });
    let is_author = ui.state.role == Role::Author;
    html! {
        <>
            if is_author { { exercise_form::view(ui, task) } }
            <div class="actions">
                if is_author {
                    { write("Try it as a student", || Writing::Become(Role::Trying)) }
                } else {
                    { write("Edit the exercise", || Writing::Become(Role::Author)) }
                }
                <label class="file-button">
                    <input type="file" multiple=true {onchange} />
                    { "Mark answers…" }
                </label>
                { button("quiet", "Remove the exercise", ui.on_click(|| Action::Write(Writing::RemoveExercise))) }
            </div>
        </>
    }
}

fn title_of(project: &Project) -> String {
    let example = project.example.as_deref().and_then(examples::find).map(|it| it.title.as_str());
    let candidates =
        [Some(project.description.title.as_str()), example, project.program.lines().next()];
    candidates
        .into_iter()
        .flatten()
        .find(|it| !it.trim().is_empty())
        .unwrap_or("(empty)")
        .chars()
        .take(80)
        .collect()
}

fn lesson(ui: Ui) -> Html {
    let (desk, lesson) = (&ui.state.desk, &ui.state.desk.own_lesson);
    let edit = |edit: LessonEdit| ui.on_click(move || Action::EditLesson(edit.clone()));
    let page = |(at, project): (usize, &Project)| {
        let number = at + 1;
        html! {
            <li>
                { button("link", format!("{number}. {}", title_of(project)), ui.on_click(move || Action::OpenOwnLesson(at))) }
                { icon_button(Icon::Up, &format!("Move page {number} up"), at > 0, edit(LessonEdit::Swap(at, at.saturating_sub(1)))) }
                { icon_button(Icon::Down, &format!("Move page {number} down"), number < lesson.pages.len(), edit(LessonEdit::Swap(at, number))) }
                { icon_button(Icon::Redo, &format!("Replace page {number} with the one on show"), true, edit(LessonEdit::Replace(at))) }
                { icon_button(Icon::Close, &format!("Remove page {number}"), true, edit(LessonEdit::Remove(at))) }
            </li>
        }
    };
    let oninput = ui.link.on(|event: InputEvent| {
        Action::EditLesson(LessonEdit::Retitle(
            event.target_unchecked_into::<HtmlInputElement>().value(),
        ))
    });
    let has_pages = !lesson.pages.is_empty();
    html! {
        <>
            if has_pages {
                <label class="field">
                    { "Lesson's title" }
                    <input type="text" value={lesson.title.clone()} {oninput} />
                </label>
                <ol class="pages" aria-label="Pages">
                    { for lesson.pages.iter().enumerate().map(page) }
                </ol>
            } else {
                { muted("A lesson is a list of pages, each as it is now: program, policy, view and step.") }
            }
            <div class="actions">
                { button("", "Add to lesson", edit(LessonEdit::AddPage)) }
                if desk.lesson.as_ref().is_some_and(|open| open.lesson != *lesson) {
                    { button("", "Add the open lesson", edit(LessonEdit::AddOpenLesson)) }
                }
                if has_pages {
                    { button("", "Share the lesson", ui.on_click(|| Effect::Share(Shared::OwnLesson))) }
                    { button("", "Download the lesson", ui.on_click(|| Effect::Download(Download::Lesson(Shared::OwnLesson)))) }
                }
            </div>
            if has_pages && desk.is_storage_broken {
                { muted("This browser is not storing the lesson. Download it to keep it.") }
            }
        </>
    }
}
