//! The drafts in this browser, and those that have been deleted.

use super::icons::Icon;
use super::{Ui, button, icon_button, muted};
use crate::documents::{Document, Keeping, Role, Standing};
use crate::state::{Action, DraftEdit};
use pyxflow::playground::count;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let workspace = &ui.state.workspace;
    let (drafts, deleted): (Vec<&Document>, Vec<&Document>) =
        workspace.drafts().into_iter().partition(|it| it.standing == Standing::Draft);
    let about = match workspace.keeping {
        Keeping::InBrowser => {
            "What you edit is kept here. Safari deletes it after seven days without a visit, so download what matters."
        }
        _ => {
            "This browser is not storing all your drafts. Download your work to keep it, or delete drafts to make room."
        }
    };
    html! {
        <>
            <h3>{ "Drafts in this browser" }</h3>
            { muted(about) }
            <ul class="drafts">{ for drafts.into_iter().map(|it| draft(ui, it)) }</ul>
            if !deleted.is_empty() {
                <details class="deleted">
                    <summary>{ format!("Recently deleted ({})", deleted.len()) }</summary>
                    { muted("These are kept for 30 days, unless the browser needs the room.") }
                    <ul>{ for deleted.into_iter().map(|it| deleted_draft(ui, it)) }</ul>
                    { button("", "Erase them for good", ui.on_click(|| Action::EditDraft(DraftEdit::EraseDeleted))) }
                </details>
            }
        </>
    }
}

/// A lesson's title or a program's first line, and under that when it was saved and what it is.
fn summary(document: &Document) -> (String, Html) {
    let first_line = document.text().lines().map(str::trim).find(|line| !line.is_empty());
    let start: String = match &document.lesson {
        Some(title) => {
            Some(title.as_str()).filter(|it| !it.trim().is_empty()).unwrap_or("Untitled lesson")
        }
        None => first_line.unwrap_or("(empty)"),
    }
    .chars()
    .take(60)
    .collect();
    let work = &document.page().work;
    let title = Some(&work.description.title)
        .filter(|it| !it.is_empty())
        .or(work.example().map(|it| &it.title));
    let kind = match (&document.lesson, document.role) {
        (Some(_), Role::Student) => Some("A lesson that you are following".into()),
        (Some(_), _) => Some(format!("Your lesson, {}", count(document.pages.len(), "page"))),
        (None, Role::Student) if !document.student.is_empty() => {
            Some(format!("Answer by {}", document.student))
        }
        (None, Role::Student) => Some("Your answer".into()),
        (None, _) => work.exercise.as_ref().map(|_| "Your exercise".into()),
    };
    let class: usize = document.pages.iter().map(|page| page.class.len()).sum();
    let saved = js_sys::Date::new(&(document.saved as f64).into())
        .to_locale_string("default", &wasm_bindgen::JsValue::UNDEFINED);
    let facts = [
        kind,
        title.filter(|_| document.lesson.is_none()).cloned(),
        (class > 0).then(|| format!("a class of {class}")),
        Some(saved.into()),
    ];
    let facts = facts.into_iter().flatten().collect::<Vec<String>>().join(" · ");
    let heading = if document.lesson.is_some() {
        html! { <strong>{ &start }</strong> }
    } else {
        html! { <code>{ &start }</code> }
    };
    (start, html! { <>{ heading }<span class="muted">{ facts }</span></> })
}

fn draft(ui: Ui, document: &Document) -> Html {
    let (start, content) = summary(document);
    let edit = |edit: DraftEdit| ui.on_click(move || Action::EditDraft(edit.clone()));
    let key = document.key.clone();
    let oninput = ui.link.on(move |event: InputEvent| {
        Action::EditDraft(DraftEdit::Name(
            key.clone(),
            event.target_unchecked_into::<HtmlInputElement>().value(),
        ))
    });
    let (name, is_shown) = (&document.name, document.key == ui.state.document().key);
    let delete = format!("Delete the draft {}", if name.is_empty() { &start } else { name });
    html! {
        <li key={document.key.as_str()} aria-current={is_shown.then_some("true")}>
            <input
                type="text"
                class={classes!("name-field", name.is_empty().then_some("new"))}
                aria-label={format!("Name of the draft {start}")}
                value={name.clone()}
                style={format!("--characters:{}", name.chars().count().clamp(6, 60))}
                placeholder="+ name"
                autocomplete="off"
                {oninput}
            />
            { button("quiet", content, edit(DraftEdit::Open(document.key.clone(), None))) }
            { icon_button(Icon::Close, &delete, true, edit(DraftEdit::Delete(document.key.clone()))) }
        </li>
    }
}

fn deleted_draft(ui: Ui, document: &Document) -> Html {
    let (key, (_, content)) = (document.key.clone(), summary(document));
    html! {
        <li key={document.key.as_str()}>
            <div class="summary-of-draft">
                if !document.name.is_empty() { <strong>{ &document.name }</strong> }
                { content }
            </div>
            <button
                type="button"
                aria-label={format!("Restore {}", document.label())}
                onclick={ui.on_click(move || Action::EditDraft(DraftEdit::Restore(key.clone())))}
            >
                { "Restore" }
            </button>
        </li>
    }
}
