//! The part of Teach that makes lessons.

use super::fields::Menu;
use super::icons::Icon;
use super::{Ui, button, icon_button, muted};
use crate::documents::{Document, Page, Role, Standing};
use crate::state::{Action, Download, DraftEdit, Effect, LessonEdit, Shared, Writing};
use std::rc::Rc;
use web_sys::HtmlInputElement;
use yew::prelude::*;

fn edit(ui: Ui, edit: LessonEdit) -> Callback<MouseEvent> {
    ui.on_click(move || Action::EditLesson(edit.clone()))
}

pub fn view(ui: Ui) -> Html {
    let (shown, chosen, all) =
        (ui.state.document(), ui.state.chosen_lesson(), ui.state.own_lessons());
    let options = all.iter().map(|it| (it.key.clone(), it.label()));
    let options: Vec<_> = options.chain([(String::new(), "A new lesson".into())]).collect();
    let choose = ui.link.on(|key: String| {
        Action::EditLesson(LessonEdit::Choose(Some(key).filter(|it| !it.is_empty())))
    });
    let is_in_another = shown.lesson.is_some() && chosen.is_none_or(|it| it.key != shown.key);
    let is_anothers = shown.lesson.is_some()
        && (shown.role == Role::Student || shown.standing == Standing::Untouched);
    let body = chosen.map_or_else(
        || muted("A lesson is a list of pages. Add to lesson copies the page as it is now: program, policy, view and step."),
        |lesson| contents(ui, lesson),
    );
    html! {
        <>
            <div class="actions lesson-choice">
                { button("", "Add to lesson", edit(ui, LessonEdit::AddPage)) }
                <Menu
                    name="Which lesson"
                    value={chosen.map(|it| it.key.clone()).unwrap_or_default()}
                    {options}
                    {choose}
                />
            </div>
            <div class="lesson-contents">{ body }</div>
            <div class="actions">
                if is_anothers {
                    { button("", "Edit a copy of the open lesson", ui.on_click(|| Action::Write(Writing::Become(Role::Author)))) }
                }
                if is_in_another && chosen.is_some() {
                    { button("", "Add the open lesson", edit(ui, LessonEdit::AddAllPages)) }
                }
                if chosen.is_some() {
                    { button("", "Share the lesson", ui.on_click(|| Effect::Share(Shared::ChosenLesson))) }
                    { button("", "Download the lesson", ui.on_click(|| Effect::Download(Download::File(Shared::ChosenLesson)))) }
                }
            </div>
        </>
    }
}

fn contents(ui: Ui, lesson: &Document) -> Html {
    let (pages, shown) = (&lesson.pages, ui.state.document());
    let page = |(at, page): (usize, &Rc<Page>)| {
        let (number, open) = (at + 1, DraftEdit::Open(lesson.key.clone(), Some(page.id)));
        let swap =
            |other: usize| edit(ui, LessonEdit::Swap(page.id, pages.get(other).unwrap_or(page).id));
        let is_shown = shown.key == lesson.key && shown.current == page.id;
        html! {
            <li aria-current={is_shown.then_some("page")}>
                { button("link", format!("{number}. {}", page.label()), ui.on_click(move || Action::EditDraft(open.clone()))) }
                { icon_button(Icon::Up, &format!("Move page {number} up"), at > 0, swap(at.wrapping_sub(1))) }
                { icon_button(Icon::Down, &format!("Move page {number} down"), number < pages.len(), swap(number)) }
                { icon_button(Icon::Close, &format!("Remove page {number}"), true, edit(ui, LessonEdit::Remove(page.id))) }
            </li>
        }
    };
    let oninput = ui.link.on(|event: InputEvent| {
        Action::EditLesson(LessonEdit::Retitle(
            event.target_unchecked_into::<HtmlInputElement>().value(),
        ))
    });
    html! {
        <>
            <label class="field">
                { "Lesson's title" }
                <input type="text" value={lesson.lesson.clone()} {oninput} />
            </label>
            <ol class="pages" aria-label="Pages">{ for pages.iter().enumerate().map(page) }</ol>
        </>
    }
}
