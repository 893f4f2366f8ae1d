//! The form for a policy of principals.

use super::button;
use super::fields::Menu;
use super::policy_form::{CONSOLE, Form, GlobalAdder, stream_heading, use_paging};
use super::text::colour;
use crate::notation::short_names;
use crate::state::{Action, PolicyEdit};
use pyxflow::playground::{Entry, Members, Row, Side, WrittenLabel};
use yew::prelude::*;

#[component]
pub fn PrincipalsForm(form: &Form) -> Html {
    let policy = &form.policy;
    let (shown, pager) = use_paging(policy);
    let rows = |entries: &[Entry], kind: fn(usize) -> Row| -> Html {
        let on_page = entries.iter().enumerate().filter(|(at, _)| shown.contains(at));
        on_page.map(|(at, entry)| row(form, kind(at), &entry.name, &entry.label)).collect()
    };
    let head = |first: &str, second: &str| {
        let cells = [first, second, "Readers", "Writers"]
            .map(|name| html! { <th scope="col">{ name }</th> });
        html! { <thead><tr>{ for cells.into_iter() }<td /></tr></thead> }
    };
    let clearance =
        WrittenLabel { owner: Some(policy.subject.clone()), ..policy.clearance.clone() };
    html! {
        <>
            <div class="principals" role="group" aria-label="Principals">
                <span class="caption">{ "Principals" }</span>
                { policy.principals.iter().zip(short_names(policy)).map(|(name, short)| principal(form, name, &short)).collect::<Html>() }
                { adder(form, "Add a principal", "+ add", PolicyEdit::AddPrincipal, &[]) }
            </div>
            <table class="policy-table" aria-label="Globals">
                { head("Global", "Owner") }
                <tbody>{ rows(&policy.globals, Row::Global) }</tbody>
                <tbody>
                    { for CONSOLE.into_iter().zip(form.uses_console).filter_map(|it| unlisted_stream(form, it)) }
                </tbody>
            </table>
            <GlobalAdder ..form.clone() />
            { form.releases() }
            <table class="policy-table" aria-label="Clearances">
                { head("Clearance of", "Runs as") }
                <tbody>
                    { row(form, Row::Clearance, "the program", &clearance) }
                    { rows(&policy.functions, Row::Function) }
                </tbody>
            </table>
            { adder(form, "Add a function's clearance", "+ function", PolicyEdit::AddFunction, &form.functions) }
            { pager }
        </>
    }
}

fn unlisted_stream(
    form: &Form,
    (stream @ (name, heading), is_used): ((&'static str, &str), bool),
) -> Option<Html> {
    let is_unlisted = form.policy.globals.iter().all(|it| it.name != name);
    (is_used && is_unlisted).then(|| {
        html! {
            <tr key={name}>
                { stream_heading(stream) }
                <td colspan="4" class="unlisted">
                    <span class="muted">{ "Anyone reads and influences it. " }</span>
                    if !form.is_locked {
                        { button("link", format!("Label what is {}", heading.to_lowercase()), form.on(PolicyEdit::AddStream(name))) }
                    }
                </td>
            </tr>
        }
    })
}

fn adder(
    form: &Form,
    name: &str,
    placeholder: &'static str,
    add: fn(String) -> PolicyEdit,
    suggested: &[String],
) -> Html {
    let suggestion = |name: &String| {
        let content = html! {
            <>
                <span aria-hidden="true">{ "+ " }</span>
                <span class="unseen">{ "Add to the policy: " }</span>
                { name }
            </>
        };
        button("suggestion", content, form.on(add(name.clone())))
    };
    html! {
        if !form.is_locked {
            <div class="adder">
                { form.field(name.into(), "", Box::new(add), Some(placeholder)) }
                { suggested.iter().map(suggestion).collect::<Html>() }
            </div>
        }
    }
}

fn principal(form: &Form, name: &str, short: &str) -> Html {
    let old = name.to_owned();
    let rename = Box::new(move |new| PolicyEdit::RenamePrincipal(old.clone(), new));
    html! {
        <span class={classes!("principal-chip", colour(name, &form.policy))}>
            { form.field(format!("Name of principal {name}"), name, rename, None) }
            if short != name { <span class="short">{ format!("({short})") }</span> }
            { form.remover(&format!("principal {name}"), PolicyEdit::RemovePrincipal(name.into()), true) }
        </span>
    }
}

/// Tab stops at the name and the owner. The arrow keys go on from there; see web/ts/focus.ts.
fn row(form: &Form, row: Row, name: &str, label: &WrittenLabel) -> Html {
    let is_global = matches!(row, Row::Global(_));
    let owners = form.policy.principals.iter().map(String::as_str).chain(is_global.then_some("-"));
    let owner = label.owner.clone().unwrap_or("-".into());
    let choose =
        form.link.on(move |owner| Action::EditPolicy(PolicyEdit::SetOwner(row, Some(owner))));
    let (what, menu) = match is_global {
        true => (name.to_owned(), format!("Owner of {name}")),
        false => (format!("the clearance of {name}"), format!("Subject that runs {name}")),
    };
    html! {
        <tr data-roving="">
            if row == Row::Clearance {
                <th scope="row" class="whole-program">{ name }</th>
            } else {
                { form.row_heading(row, name) }
            }
            <td>
                <Menu
                    class={classes!(colour(&owner, &form.policy))}
                    name={menu}
                    value={owner.clone()}
                    {choose}
                    hint="The right arrow key goes on to the readers and the writers"
                    options={owners.map(|name| (name.to_owned(), name.to_owned())).collect::<Vec<_>>()}
                />
            </td>
            <td data-heading="Readers">
                { toggles(form, row, Side::Readers, &label.readers, &what) }
            </td>
            <td data-heading="Writers">
                { toggles(form, row, Side::Writers, &label.writers, &what) }
            </td>
            <td>
                if row != Row::Clearance { { form.remover(&what, PolicyEdit::Remove(row), false) } }
            </td>
        </tr>
    }
}

fn toggles(form: &Form, row: Row, side: Side, members: &Members, what: &str) -> Html {
    let role = if side == Side::Readers { "reader" } else { "writer" };
    let toggle = |(principal, short): (Option<&String>, String)| {
        let checked =
            principal.map_or(*members == Members::Everyone, |name| members.contains(name));
        let name =
            format!("{} is a {role} of {what}", principal.map_or("Everyone (*)", String::as_str));
        html! {
            <label
                class={classes!("toggle", principal.and_then(|name| colour(name, &form.policy)))}
                title={name.clone()}
            >
                <input
                    type="checkbox"
                    tabindex="-1"
                    aria-label={name}
                    {checked}
                    onchange={form.on(PolicyEdit::Toggle(row, side, principal.cloned()))}
                />
                <span>{ short }</span>
            </label>
        }
    };
    html! {
        <div class="toggles">
            { for form.policy.principals.iter().map(Some).zip(short_names(&form.policy)).chain([(None, "*".into())]).map(toggle) }
        </div>
    }
}
