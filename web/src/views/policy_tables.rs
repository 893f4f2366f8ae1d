//! The policy as tables. It is drawn again only when the policy or the suggested names change.

use super::fields::{Menu, NameField};
use super::icons::Icon;
use super::text::colour;
use super::{Link, button, icon_button, pager};
use crate::state::{Action, PolicyEdit};
use pyxflow::playground::{Entry, Members, PolicyModel, Row, Side, WrittenLabel};
use std::rc::Rc;
use yew::prelude::*;

/// Rows are paged so that no more than about this many toggles are on the page.
const MOST_TOGGLES: usize = 600;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub policy: Rc<PolicyModel>,
    /// Names in the program that one click adds.
    pub globals: Vec<String>,
    pub functions: Vec<String>,
    pub is_locked: bool,
    pub link: Link,
}

type Adding = fn(String) -> PolicyEdit;

#[component]
pub fn Tables(props: &Props) -> Html {
    let policy = &props.policy;
    let page = use_state(|| 0);
    let in_page = (MOST_TOGGLES / (2 * policy.principals.len() + 2)).clamp(4, 50);
    let pages = policy.globals.len().max(policy.functions.len()).div_ceil(in_page) as u32;
    let shown = (*page).min(pages.saturating_sub(1));
    let rows = |entries: &[Entry], row: fn(usize) -> Row| -> Html {
        let on_page = entries.iter().enumerate().skip(shown as usize * in_page).take(in_page);
        on_page.map(|(index, entry)| props.row(row(index), &entry.name, &entry.label)).collect()
    };
    let head = |first: &str, second: &str| {
        let cells =
            [first, second, "Readers", "Writers"].map(|name| html! { <th scope="col">{name}</th> });
        html! { <thead><tr>{for cells.into_iter()}<td /></tr></thead> }
    };
    let clearance =
        WrittenLabel { owner: Some(policy.subject.clone()), ..policy.clearance.clone() };
    let turn = |to: u32| {
        let page = page.setter();
        Callback::from(move |_| page.set(to))
    };
    html! {
        <>
            <div class="principals" role="group" aria-label="Principals">
                <span class="caption">{"Principals"}</span>
                {policy.principals.iter().map(|name| props.principal(name)).collect::<Html>()}
                {props.adder("Add a principal", "+ add", PolicyEdit::AddPrincipal, &[])}
            </div>
            <table class="policy-table" aria-label="Globals">
                {head("Global", "Owner")}
                <tbody>{rows(&policy.globals, Row::Global)}</tbody>
            </table>
            {props.adder("Add a global", "+ global", PolicyEdit::AddGlobal, &props.globals)}
            <table class="policy-table" aria-label="Clearances">
                {head("Clearance of", "Runs as")}
                <tbody>{props.row(Row::Clearance, "the program", &clearance)}{rows(&policy.functions, Row::Function)}</tbody>
            </table>
            {props.adder("Add a function's clearance", "+ function", PolicyEdit::AddFunction, &props.functions)}
            {pager("entries", shown, pages, turn)}
        </>
    }
}

impl Props {
    fn on<E>(&self, edit: PolicyEdit) -> Callback<E> {
        self.link.0.callback(move |_| Action::EditPolicy(edit.clone()))
    }

    /// Sends the edit either way, so that a refusal gets its message.
    fn commit(&self, edit: Box<dyn Fn(String) -> PolicyEdit>) -> Callback<String, bool> {
        let (link, policy) = (self.link.0.clone(), self.policy.clone());
        Callback::from(move |name| {
            let edit = edit(name);
            let is_valid = edit.apply_to(&mut (*policy).clone()).is_ok();
            link.send_message(Action::EditPolicy(edit));
            is_valid
        })
    }

    fn adder(
        &self,
        name: &'static str,
        placeholder: &'static str,
        add: Adding,
        suggested: &[String],
    ) -> Html {
        let suggestion = |name: &String| {
            let content = html! { <><span aria-hidden="true">{"+ "}</span><span class="unseen">{"Add to the policy: "}</span>{name}</> };
            button("suggestion", content, self.on(add(name.clone())))
        };
        html! {
            if !self.is_locked {
                <div class="adder">
                    <NameField class="new" {name} {placeholder} value="" commit={self.commit(Box::new(add))} />
                    {suggested.iter().map(suggestion).collect::<Html>()}
                </div>
            }
        }
    }

    fn remover(&self, name: &str, edit: PolicyEdit) -> Html {
        if self.is_locked {
            Html::default()
        } else {
            icon_button(Icon::Close, &format!("Remove {name}"), true, self.on(edit))
        }
    }

    fn principal(&self, name: &str) -> Html {
        let old = name.to_owned();
        let commit =
            self.commit(Box::new(move |new| PolicyEdit::RenamePrincipal(old.clone(), new)));
        html! {
            <span class={classes!("principal-chip", colour(name, &self.policy.principals))}>
                <NameField name={format!("Name of principal {name}")} value={name.to_owned()} {commit} />
                {self.remover(&format!("principal {name}"), PolicyEdit::RemovePrincipal(name.into()))}
            </span>
        }
    }

    fn row(&self, row: Row, name: &str, label: &WrittenLabel) -> Html {
        let principals = &self.policy.principals;
        let is_global = matches!(row, Row::Global(_));
        let owners = principals.iter().map(String::as_str).chain(is_global.then_some("-"));
        let owner = label.owner.clone().unwrap_or("-".into());
        let choose = self
            .link
            .0
            .callback(move |owner| Action::EditPolicy(PolicyEdit::SetOwner(row, Some(owner))));
        let what = if is_global { name.to_owned() } else { format!("the clearance of {name}") };
        let menu = if is_global {
            format!("Owner of {name}")
        } else {
            format!("Subject that runs {name}")
        };
        html! {
            <tr>
                <th scope="row">
                    if row == Row::Clearance {
                        <span class="whole-program">{name}</span>
                    } else {
                        <span class="unseen">{name}</span>
                        <NameField name={format!("Name of {name}")} value={name.to_owned()} commit={self.commit(Box::new(move |new| PolicyEdit::Rename(row, new)))} />
                    }
                </th>
                <td>
                    <Menu class={classes!(colour(&owner, principals))} name={menu} value={owner.clone()} {choose}
                        options={owners.map(|name| (name.to_owned(), name.to_owned())).collect::<Vec<_>>()} />
                </td>
                <td data-heading="Readers">{self.toggles(row, Side::Readers, &label.readers, &what)}</td>
                <td data-heading="Writers">{self.toggles(row, Side::Writers, &label.writers, &what)}</td>
                <td>if row != Row::Clearance { {self.remover(&what, PolicyEdit::Remove(row))} }</td>
            </tr>
        }
    }

    fn toggles(&self, row: Row, side: Side, members: &Members, what: &str) -> Html {
        let role = if side == Side::Readers { "reader" } else { "writer" };
        let toggle = |principal: Option<&String>| {
            let checked =
                principal.map_or(*members == Members::Everyone, |name| members.contains(name));
            let name = format!(
                "{} is a {role} of {what}",
                principal.map_or("Everyone (*)", String::as_str)
            );
            let class = classes!(
                "toggle",
                principal.and_then(|name| colour(name, &self.policy.principals))
            );
            html! {
                <label {class} title={name.clone()}>
                    <input type="checkbox" aria-label={name} {checked} onchange={self.on(PolicyEdit::Toggle(row, side, principal.cloned()))} />
                    <span>{principal.map_or("*", String::as_str)}</span>
                </label>
            }
        };
        html! { <div class="toggles">{for self.policy.principals.iter().map(Some).chain([None]).map(toggle)}</div> }
    }
}
