//! What both forms of the policy share. A form is drawn again only when these properties change.

use super::Link;
use super::fields::{NameField, use_typed};
use super::icons::Icon;
use crate::state::{Action, PolicyEdit};
use pyxflow::playground::{PolicyModel, Protects, Row, Secrecy};
use std::ops::Range;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement};
use yew::prelude::*;

/// Rows are paged so that no more than about this many controls are on the page.
const MOST_CONTROLS: usize = 600;
/// The globals behind `print` and `input`, with their headings.
pub const CONSOLE: [(&str, &str); 2] = [("stdout", "Printed"), ("stdin", "Typed")];

fn choices(protects: Protects) -> [(Secrecy, &'static str); 2] {
    [
        (Secrecy::Secret, protects.either("secret", "untrusted")),
        (Secrecy::Public, protects.either("public", "trusted")),
    ]
}

#[derive(Clone, PartialEq, Properties)]
pub struct Form {
    pub policy: Rc<PolicyModel>,
    /// Names in the program that one click adds.
    pub globals: Vec<String>,
    pub more_globals: usize,
    pub functions: Vec<String>,
    /// For each of [`CONSOLE`], whether the program uses it.
    pub uses_console: [bool; 2],
    pub is_locked: bool,
    pub link: Link,
}

/// A name, and the two things that it can become.
pub fn secret_or_public(link: &Link, protects: Protects, name: &str) -> Html {
    let choice = |(secrecy, word): (Secrecy, &str)| {
        let edit = PolicyEdit::Classify(name.to_owned(), secrecy);
        let onclick = link.on_click(move || Action::EditPolicy(edit.clone()));
        html! {
            <button type="button" aria-label={format!("Make {name} {word}")} {onclick}>
                { word }
            </button>
        }
    };
    html! {
        <span class="choice">
            <code>{ name }</code>
            { for choices(protects).into_iter().map(choice) }
        </span>
    }
}

pub fn stream_heading((name, heading): (&str, &str)) -> Html {
    html! {
        <th scope="row" class="stream">{ heading }{ " " }<code class="muted">{ name }</code></th>
    }
}

/// The entries on the page, and the controls that turn it.
#[hook]
pub fn use_paging(policy: &PolicyModel) -> (Range<usize>, Html) {
    let page = use_state(|| 0);
    let in_page = (MOST_CONTROLS / (2 * policy.principals.len() + 2)).clamp(4, 50);
    let pages = policy.globals.len().max(policy.functions.len()).div_ceil(in_page) as u32;
    let shown = (*page).min(pages.saturating_sub(1));
    let turn = |to: u32| {
        let page = page.setter();
        Callback::from(move |_| page.set(to))
    };
    let first = shown as usize * in_page;
    (first..first + in_page, super::pager("entries", shown, pages, turn))
}

impl Form {
    pub fn on<E: 'static>(&self, edit: PolicyEdit) -> Callback<E> {
        self.link.on(move |_| Action::EditPolicy(edit.clone()))
    }

    /// Sends the edit either way, so that a refusal gets its message.
    fn attempt(&self, edit: PolicyEdit) -> bool {
        let is_valid = edit.apply_to(&mut (*self.policy).clone()).is_ok();
        self.link.0.emit(Action::EditPolicy(edit));
        is_valid
    }

    /// With no value, it is a field that adds something.
    pub fn field(
        &self,
        name: String,
        value: &str,
        edit: Box<dyn Fn(String) -> PolicyEdit>,
        placeholder: Option<&'static str>,
    ) -> Html {
        let form = self.clone();
        let commit = Callback::from(move |text| form.attempt(edit(text)));
        let retype = self.link.on(|()| Action::DismissComplaint);
        html! {
            <NameField
                class={classes!(value.is_empty().then_some("new"))}
                {name}
                value={value.to_owned()}
                {placeholder}
                {commit}
                {retype}
            />
        }
    }

    pub fn row_heading(&self, row: Row, name: &str) -> Html {
        if let Some(&stream) = CONSOLE.iter().find(|it| it.0 == name) {
            return stream_heading(stream);
        }
        let field = self.field(
            format!("Name of {name}"),
            name,
            Box::new(move |new| PolicyEdit::Rename(row, new)),
            None,
        );
        html! { <th scope="row"><span class="unseen">{ name }</span>{ field }</th> }
    }

    /// What `downgrade` may release, if the policy has a list of that.
    pub fn releases(&self) -> Html {
        let Some(listed) = &self.policy.releases else { return Html::default() };
        let release = |text: &String| {
            html! {
                <span class="release">
                    <code>{ text }</code>
                    { self.remover(&format!("the release {text}"), PolicyEdit::RemoveRelease(text.clone()), true) }
                </span>
            }
        };
        html! {
            <ReleaseList>
                <span class="caption">
                    { self.policy.protects.either("May be released", "May be endorsed") }
                </span>
                { listed.iter().map(release).collect::<Html>() }
                if listed.is_empty() { <span class="muted">{ "nothing" }</span> }
                if !self.is_locked {
                    { self.field("Add a release".into(), "", Box::new(PolicyEdit::AddRelease), Some("+ expression")) }
                }
            </ReleaseList>
        }
    }

    pub fn remover(&self, name: &str, edit: PolicyEdit, is_tab_stop: bool) -> Html {
        let name = format!("Remove {name}");
        html! {
            if !self.is_locked {
                <button
                    type="button"
                    class="icon-button"
                    aria-label={name.clone()}
                    title={name}
                    tabindex={(!is_tab_stop).then_some("-1")}
                    onclick={self.on(edit)}
                >
                    { Icon::Close.svg() }
                </button>
            }
        }
    }
}

/// It takes the focus from the link that starts it, since an expression is typed next.
#[component]
fn ReleaseList(props: &html::ChildrenProps) -> Html {
    let node = use_node_ref();
    let list = node.clone();
    use_effect_with((), move |()| {
        let focused = gloo::utils::document().active_element();
        let field = list.cast::<Element>().and_then(|it| it.query_selector("input").ok()?);
        if let Some(field) =
            field.filter(|_| focused.is_some_and(|it| it.matches(".listing") == Ok(true)))
        {
            _ = field.unchecked_into::<HtmlInputElement>().focus();
        }
    });
    html! {
        <div ref={node} class="releases" role="group" aria-label="Releases">
            { props.children.clone() }
        </div>
    }
}

#[component]
pub fn GlobalAdder(form: &Form) -> Html {
    let (typed, set_typed) = use_typed("Add a global".into());
    let (text, refused) = (typed.unwrap_or_default(), use_state(|| None::<String>));
    let is_refused = refused.as_ref() == Some(&text);
    let (set, link) = (set_typed.clone(), form.link.clone());
    let oninput = move |event: InputEvent| {
        let text = event.target_unchecked_into::<HtmlInputElement>().value();
        set.emit(Some(text).filter(|it| !it.is_empty()));
        link.0.emit(Action::DismissComplaint);
    };
    let (owner, name) = (form.clone(), text.trim().to_owned());
    let add = Callback::from(move |secrecy| {
        let is_added =
            name.is_empty() || owner.attempt(PolicyEdit::AddGlobal(name.clone(), secrecy));
        set_typed.emit((!is_added).then(|| name.clone()));
        refused.set((!is_added).then(|| name.clone()));
    });
    let on_enter = add.clone();
    // Enter alone makes a secret, so that adding a global never hides a leak.
    let onkeydown = move |event: KeyboardEvent| {
        if event.key() == "Enter" {
            on_enter.emit(Secrecy::Secret);
        }
    };
    let choice = |(secrecy, word): (Secrecy, &str)| {
        html! {
            <button
                type="button"
                aria-label={format!("Add it as {word}")}
                onclick={add.reform(move |_| secrecy)}
            >
                { word }
            </button>
        }
    };
    html! {
        if !form.is_locked {
            <div class="adder">
                <span class={classes!((!text.is_empty()).then_some("choice"))}>
                    <input
                        type="text"
                        class="name-field new"
                        aria-label="Add a global"
                        placeholder="+ global"
                        value={text.clone()}
                        style={format!("--characters:{}", text.chars().count().clamp(8, 40))}
                        aria-invalid={is_refused.then_some("true")}
                        autocapitalize="off"
                        autocomplete="off"
                        spellcheck="false"
                        {oninput}
                        {onkeydown}
                    />
                    if !text.is_empty() {
                        { for choices(form.policy.protects).into_iter().map(choice) }
                    }
                </span>
                { for form.globals.iter().map(|name| secret_or_public(&form.link, form.policy.protects, name)) }
                if form.more_globals > 0 {
                    <span class="muted">{ format!("and {} more", form.more_globals) }</span>
                }
            </div>
        }
    }
}
