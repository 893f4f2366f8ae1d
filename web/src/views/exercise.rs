//! What an exercise asks, how the program on show fares, and handing it in.

use super::icons::Icon;
use super::text::{note, sentence};
use super::{Ui, button, paragraph};
use crate::documents::{Page, Role};
use crate::state::{Action, ClassEdit, Download, Effect, Mode, Offer, Shared, Writing};
use pyxflow::playground::{Gate, Task, count, list};
use web_sys::HtmlInputElement;
use yew::prelude::*;

/// Whose the text in the editor is: the author's, a trial's or a student's.
pub fn role(ui: Ui) -> Html {
    let (state, document) = (ui.state, ui.state.document());
    let take = |text, role| {
        button("link", text, ui.on_click(move || Action::Write(Writing::Become(role))))
    };
    let (name, about, switch) = match document.role {
        Role::Author => (
            "Your exercise".into(),
            if state.work().question().is_some() {
                "You are editing the question's program."
            } else {
                "You are editing the starting program."
            },
            Some(take("Try it", Role::Trial)),
        ),
        Role::Trial => (
            "Your trial".into(),
            "Your answer is kept, but Share never sends it.",
            Some(take("Back to editing", Role::Author)),
        ),
        Role::Student if document.class_of.is_some() => {
            (format!("Answer by {}", document.student), "Editing it changes no mark.", None)
        }
        Role::Student if state.is_asking() => {
            ("The question's program".into(), "It cannot be edited.", None)
        }
        Role::Student if !document.student.trim().is_empty() => {
            (format!("Answer by {}", document.student), "", None)
        }
        Role::Student if state.desk.mode == Mode::Embedded && state.work().attempt.is_some() => (
            "Your answer".into(),
            "It lasts until this tab closes. Open the full page to keep it.",
            None,
        ),
        Role::Student => ("Your answer".into(), "", None),
    };
    let class = document.page().class.len();
    let reset = document.shows_attempt().then(|| {
        button(
            "link",
            if state.is_asking() { "Take my answer back" } else { "Reset" },
            ui.on_click(|| Action::Write(Writing::Reset)),
        )
    });
    html! {
        <div class="role" role="group" aria-label="Whose work this is">
            <p><strong>{ name }</strong>{ " " }<span>{ about }</span></p>
            if matches!(state.desk.mode, Mode::Full | Mode::Presenting) {
                { reset.unwrap_or_default() }
            }
            if state.desk.mode == Mode::Full {
                if class > 0 || document.class_of.is_some() {
                    <button
                        type="button"
                        class="link"
                        title={(class > 0).then(|| count(class, "answer"))}
                        onclick={ui.on_click(|| Action::EditClass(ClassEdit::Show))}
                    >
                        { "The class" }
                    </button>
                }
                { switch.unwrap_or_default() }
            }
        </div>
    }
}

fn criterion(ui: Ui, text: &str, is_met: Option<bool>) -> Html {
    let (icon, class, word) = match is_met {
        Some(true) => (Icon::Check, "passes", "Met: "),
        Some(false) => (Icon::Close, "", "Not met: "),
        None => (Icon::Minus, "", "Not tried: "),
    };
    html! {
        <li {class}>
            { icon.svg() }
            <span class="unseen">{ word }</span>
            <span>{ ui.rich(text) }</span>
        </li>
    }
}

fn marks(ui: Ui, task: &Task) -> Html {
    let (state, has_errors) = (ui.state, ui.state.has_errors());
    let assessment = match state.results.assessment.as_ref().map(|it| &it.value) {
        Some(Err(why)) => {
            return paragraph(
                "complaint",
                ui.rich(&format!("This exercise cannot be marked. {}", sentence(why))),
            );
        }
        assessed => assessed.and_then(|it| it.as_ref().ok()),
    };
    let is_current = state.current(&state.results.assessment).is_some() && !has_errors;
    let is_attempt = state.document().is_attempting();
    let is_won = is_attempt && is_current && assessment.is_some_and(|it| it.mark.passed);
    let standing = match is_won {
        _ if !is_attempt => "Starting program",
        true => "Challenge won",
        _ if is_current || has_errors => "Not yet",
        _ if state.results.has_lost_runner => "Cannot mark: reload",
        _ => "Marking…",
    };
    // A program with an error is not marked, so nothing is said of it or of the one before it.
    let criteria =
        assessment.map(|it| match has_errors || it.mark.criteria.len() != it.asked.len() {
            true => it.asked.iter().map(|text| criterion(ui, text, None)).collect::<Html>(),
            false => {
                it.mark.criteria.iter().map(|it| criterion(ui, &it.text, Some(it.met))).collect()
            }
        });
    let shown = state.subject.scheme;
    let remark = match (task.gate(), state.marking_scheme()) {
        _ if has_errors && is_attempt => "The program has an error, so it has not been marked.".into(),
        (_, Some(scheme)) => html! {
            <>
                { ui.rich(&format!("This exercise is marked with `{scheme}`, but the verdict on show is that of `{shown}`. ")) }
                { button("link", format!("Switch to {scheme}"), ui.on_click(move || Action::SetScheme(scheme))) }
            </>
        },
        (Gate::Monitor(monitor), _) if is_won => {
            ui.rich(&format!("This exercise is marked with the monitor `{}`, so the verdict of `{shown}` does not count.", monitor.name()))
        }
        _ if task.downgrade => ui.rich(&format!("You may use `{}`.", ui.policy().protects.function())),
        _ => Html::default(),
    };
    html! {
        <>
            <div class={classes!("marks", is_won.then_some("won"))}>
                <p>
                    <strong role="status" aria-label="Challenge">{ standing }</strong>
                    if let Some(points) = task.points {
                        <small>{ super::question::points_in_words(points) }</small>
                    }
                </p>
                <ul class={classes!((!is_current && !has_errors).then_some("behind"))}>
                    { criteria }
                </ul>
            </div>
            <p class="remark">{ remark }</p>
            if let Some(flaw) = state.exercise_flaw() {
                { paragraph("complaint", ui.rich(&sentence(&flaw))) }
            }
        </>
    }
}

pub fn view(ui: Ui, task: &Task) -> Html {
    let document = ui.state.document();
    let can_hand_in = document.role == Role::Student
        && document.class_of.is_none()
        && ui.state.desk.mode != Mode::Presenting;
    html! {
        <>
            if !task.is_question() { { marks(ui, task) } }
            if !task.hint.is_empty() && !task.is_question() {
                <details>
                    <summary>{ "Hint" }</summary>
                    { paragraph("", note(&task.hint, ui.policy())) }
                </details>
            }
            if can_hand_in {
                <details><summary>{ "Hand in" }</summary>{ hand_in(ui) }</details>
            }
        </>
    }
}

fn hand_in(ui: Ui) -> Html {
    let oninput = ui.link.on(|event: InputEvent| {
        Action::Write(Writing::Student(event.target_unchecked_into::<HtmlInputElement>().value()))
    });
    let document = ui.state.document();
    let what = if document.is_problem_set() { Shared::Document } else { Shared::Page };
    let pages = document.marked_together();
    let listed = |test: &dyn Fn(&Page) -> bool| {
        let numbers = Vec::from_iter(
            pages.iter().filter(|&&at| test(&document.pages[at])).map(|at| (at + 1).to_string()),
        );
        let noun = if numbers.len() == 1 { "page" } else { "pages" };
        (!numbers.is_empty()).then(|| {
            if document.lesson.is_some() {
                format!("{noun} {}", list(numbers))
            } else {
                "this page".into()
            }
        })
    };
    let (unanswered, unchecked) =
        (listed(&|it| it.work.attempt.is_none()), listed(&|it| ui.state.has_unchecked_answer(it)));
    html! {
        <div class="actions">
            if document.is_problem_set() {
                <p class="handing">
                    { format!("This hands in the whole lesson. {}", unanswered.map_or("You have answered every exercise.".into(), |it| format!("You have not answered {it}."))) }
                </p>
            } else {
                <p class="handing">{ "This hands in only this page." }</p>
            }
            if let Some(key) = ui.state.fuller_copy().map(|it| it.key.clone()) {
                <p class="handing complaint">
                    { "You have answered more in another copy. " }
                    { button("link", "Open that copy", ui.on_click(move || Action::from(Offer::Open(key.clone(), None)))) }
                </p>
            }
            if let Some(pages) = unchecked {
                <p class="handing complaint">
                    { format!("What you have entered on {pages} is not handed in until you check it.") }
                </p>
            }
            <input
                type="text"
                aria-label="Your name"
                placeholder="Your name"
                autocomplete="name"
                value={ui.state.document().student.clone()}
                {oninput}
            />
            { button("", "Get a link", ui.on_click(move || Effect::Share(what))) }
            { button("", "Download a file", ui.on_click(move || Effect::Download(Download::File(what)))) }
        </div>
    }
}
