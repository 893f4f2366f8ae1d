//! Draws the state. Each file is one part of the page, and knows only the state and its actions.
//!
//! `{ for … }` spreads into its parent, and Yew matches children from the last. So when its count
//! changes, those before it are made anew and lose the focus: give it an element of its own.

mod assumptions;
mod cases;
mod causes;
mod cells;
mod chances;
mod class;
mod compare;
mod derivation;
mod dialog;
mod drafts;
mod executions;
mod exercise;
mod exercise_form;
mod fields;
mod files;
mod gallery;
mod glossary;
mod handout;
mod help;
mod icons;
mod knowledge;
mod lanes;
mod lattice;
mod lattice_layout;
mod least;
mod lessons;
mod note;
mod observer;
mod page;
mod policy;
mod policy_form;
mod policy_levels;
mod policy_principals;
mod policy_summary;
mod present;
mod problems;
mod question;
mod repairs;
mod run_conclusion;
mod run_outcomes;
mod run_step;
mod runs;
mod scheme_menu;
mod search;
mod share;
mod splitter;
mod stepper;
mod steps;
mod teach;
mod terms;
mod text;
mod timeline;
mod top_bar;
mod verdict;
mod wording;

pub use page::page;

use crate::state::{Action, State};
use icons::Icon;
use pyxflow::playground::PolicyModel;
use yew::prelude::*;

/// What every part of the page draws from, and sends to.
#[derive(Clone, Copy)]
struct Ui<'a> {
    state: &'a State,
    link: &'a Link,
}

/// Where actions go. As a property it never makes a component draw again.
#[derive(Clone)]
pub struct Link(pub Callback<Action>);

impl PartialEq for Link {
    fn eq(&self, _: &Link) -> bool {
        true
    }
}

impl Link {
    fn on<E: 'static, A: Into<Action>>(&self, action: impl Fn(E) -> A + 'static) -> Callback<E> {
        self.0.reform(move |event| action(event).into())
    }

    fn on_some<E: 'static>(&self, action: impl Fn(E) -> Option<Action> + 'static) -> Callback<E> {
        let send = self.0.clone();
        Callback::from(move |event| action(event).into_iter().for_each(|it| send.emit(it)))
    }

    fn on_click<A: Into<Action>>(&self, action: impl Fn() -> A + 'static) -> Callback<MouseEvent> {
        self.clicks(Box::new(move || action().into()))
    }

    /// Not generic, so that the wasm holds one copy of it.
    fn clicks(&self, action: Box<dyn Fn() -> Action>) -> Callback<MouseEvent> {
        self.0.reform(move |_| action())
    }
}

impl Ui<'_> {
    fn policy(&self) -> &PolicyModel {
        &self.state.subject.policy
    }

    fn label(&self, notation: &str) -> Html {
        text::label(notation, self.policy())
    }

    fn rich(&self, message: &str) -> Html {
        text::rich(message, self.policy())
    }

    fn on_click<A: Into<Action>>(&self, action: impl Fn() -> A + 'static) -> Callback<MouseEvent> {
        self.link.on_click(action)
    }
}

fn button(class: &'static str, content: impl Into<Html>, onclick: Callback<MouseEvent>) -> Html {
    plain_button(class, content.into(), onclick)
}

fn plain_button(class: &'static str, content: Html, onclick: Callback<MouseEvent>) -> Html {
    html! { <button type="button" {class} {onclick}>{ content }</button> }
}

/// One of a set, such as a tab.
fn choice_button(name: &str, is_chosen: bool, onclick: Callback<MouseEvent>) -> Html {
    html! { <button type="button" aria-pressed={is_chosen.to_string()} {onclick}>{ name }</button> }
}

/// One that has nothing to do stays focusable, so that the keyboard keeps its place.
fn icon_button(icon: Icon, name: &str, is_useful: bool, onclick: Callback<MouseEvent>) -> Html {
    let name = AttrValue::from(name.to_owned());
    html! {
        <button
            type="button"
            class={classes!("icon-button", (!is_useful).then_some("idle"))}
            aria-label={&name}
            title={&name}
            {onclick}
        >
            { icon.svg() }
        </button>
    }
}

/// A heading that folds what is under it.
fn fold(title: &str, is_folded: bool, onclick: Callback<MouseEvent>) -> Html {
    html! {
        <h2>
            <button type="button" class="fold" aria-expanded={(!is_folded).to_string()} {onclick}>
                { Icon::Next.svg() }
                { title }
            </button>
        </h2>
    }
}

fn muted(text: impl Into<String>) -> Html {
    paragraph("muted", text.into().into())
}

fn paragraph(class: &'static str, content: Html) -> Html {
    html! { <p {class}>{ content }</p> }
}

fn pager(what: &str, page: u32, pages: u32, go: impl Fn(u32) -> Callback<MouseEvent>) -> Html {
    if pages <= 1 {
        return Html::default();
    }
    html! {
        <div class="pager">
            { icon_button(Icon::Previous, &format!("Earlier {what}"), page > 0, go(page.saturating_sub(1))) }
            <span>{ format!("{what}: page {} of {pages}", page + 1) }</span>
            { icon_button(Icon::Next, &format!("Later {what}"), page + 1 < pages, go((page + 1).min(pages - 1))) }
        </div>
    }
}
