//! The Teach panel: a title and a note, the exercise, and the user's own lessons.

use super::fields::file_button;
use super::{Ui, button, exercise_form, lessons, muted};
use crate::documents::Role;
use crate::state::{Action, ClassEdit, Purpose, Writing};
use pyxflow::playground::Description;
use web_sys::{HtmlInputElement, HtmlTextAreaElement};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    html! {
        <div class="teach">
            { description(ui) }
            <h3>{ "Exercise" }</h3>
            { exercise(ui) }
            <h3>{ "My lessons" }</h3>
            { lessons::view(ui) }
        </div>
    }
}

fn description(ui: Ui) -> Html {
    let page = ui.state.description().into_owned();
    let edit = |change: fn(&mut Description, Event)| {
        let page = page.clone();
        ui.link.on(move |event: InputEvent| {
            let mut page = page.clone();
            change(&mut page, event.into());
            Action::Write(Writing::Description(page))
        })
    };
    html! {
        <fieldset disabled={ui.state.document().is_attempting()}>
            <legend class="unseen">{ "This page" }</legend>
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
        </fieldset>
    }
}

fn exercise(ui: Ui) -> Html {
    let write = |text, writing: fn() -> Writing| {
        button("", text, ui.on_click(move || Action::Write(writing())))
    };
    let Some(task) = ui.state.exercise() else {
        return html! {
            <div class="actions">
                { write("Make this an exercise", || Writing::MakeExercise) }
                if ui.state.document().is_problem_set() {
                    { button("", "Mark the lesson's answers", ui.on_click(|| Action::EditClass(ClassEdit::Show))) }
                }
            </div>
        };
    };
    let role = ui.state.document().role;
    html! {
        <>
            if role == Role::Author { { exercise_form::view(ui, task) } }
            if role == Role::Trial {
                { muted("You are trying this exercise as a student, so its title and note cannot be changed.") }
            }
            if role == Role::Student && ui.state.document().class_of.is_none() {
                { muted("You have this exercise as its student. Editing it makes a copy, with no answer or name in it.") }
            }
            <div class="actions">
                if role == Role::Author {
                    { write("Try it as a student", || Writing::Become(Role::Trial)) }
                } else {
                    { write("Edit the exercise", || Writing::Become(Role::Author)) }
                }
                { file_button(ui.link, "Mark answers…", Purpose::Mark, false) }
                { button("", "Paste links to mark", ui.on_click(|| Action::EditClass(ClassEdit::Show))) }
                if role == Role::Author {
                    { button("quiet", "Remove the exercise", ui.on_click(|| Action::Write(Writing::RemoveExercise))) }
                }
            </div>
        </>
    }
}
