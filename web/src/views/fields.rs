//! Form fields that need more than markup.

use super::Link;
use crate::state::{Action, Effect, Purpose};
use std::collections::BTreeMap;
use std::rc::Rc;
use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

/// What has been typed into the page's fields and not yet entered. It is saved with the page.
#[derive(Clone, PartialEq)]
pub struct Fields {
    pub typed: Rc<BTreeMap<String, String>>,
    pub link: Link,
}

/// One field's text, if it has any that is not entered, and the way to set it.
#[hook]
pub fn use_typed(field: String) -> (Option<String>, Callback<Option<String>>) {
    match use_context::<Fields>() {
        Some(Fields { typed, link }) => (
            typed.get(&field).cloned(),
            link.on(move |text| Action::TypeInField(field.clone(), text)),
        ),
        None => (None, Callback::noop()),
    }
}

pub fn file_button(link: &Link, text: &str, purpose: Purpose, takes_folder: bool) -> Html {
    let onchange =
        link.on(move |event: Event| Effect::ChooseFiles(event.target_unchecked_into(), purpose));
    html! {
        <label class="file-button">
            <input type="file" multiple=true webkitdirectory={takes_folder} {onchange} />
            { text }
        </label>
    }
}

#[derive(PartialEq, Properties)]
pub struct MenuProps {
    pub name: AttrValue,
    /// Each with its value and its text.
    pub options: Vec<(String, String)>,
    pub value: AttrValue,
    #[prop_or_default]
    pub class: Classes,
    #[prop_or_default]
    pub hint: Option<AttrValue>,
    /// The options from this index on are grouped under this heading.
    #[prop_or_default]
    pub group: Option<(usize, &'static str)>,
    /// Given the value chosen.
    pub choose: Callback<String>,
}

/// Once a user has chosen, a `select` ignores its options' attributes, so its value is set directly.
#[component]
pub fn Menu(props: &MenuProps) -> Html {
    let node = use_node_ref();
    let (select, value) = (node.clone(), props.value.clone());
    use_effect(move || {
        select.cast::<HtmlSelectElement>().iter().for_each(|select| select.set_value(&value))
    });
    let choose = props.choose.clone();
    let onchange =
        move |event: Event| choose.emit(event.target_unchecked_into::<HtmlSelectElement>().value());
    let (first, rest) = props.options.split_at(props.group.map_or(props.options.len(), |it| it.0));
    let option = |(value, text): &(String, String)| {
        html! { <option value={value.clone()}>{ text }</option> }
    };
    html! {
        <select
            ref={node}
            class={props.class.clone()}
            aria-label={&props.name}
            title={props.hint.clone()}
            {onchange}
        >
            { for first.iter().map(option) }
            if let Some((_, label)) = props.group {
                <optgroup {label}>{ for rest.iter().map(option) }</optgroup>
            }
        </select>
    }
}

#[derive(PartialEq, Properties)]
pub struct NameProps {
    pub name: AttrValue,
    /// Empty for a field that adds something.
    pub value: AttrValue,
    #[prop_or_default]
    pub placeholder: Option<AttrValue>,
    #[prop_or_default]
    pub class: Classes,
    /// Says whether the name was taken. If not, the text stays for the user to mend.
    pub commit: Callback<String, bool>,
    /// Told when refused text is changed.
    #[prop_or_default]
    pub retype: Callback<()>,
}

/// A name that takes effect on Enter, or on leaving the field.
#[component]
pub fn NameField(props: &NameProps) -> Html {
    // Text typed over one value is not shown over another.
    let (typed, set_typed) = use_typed(format!("{}: {}", props.name, props.value));
    let text = typed.clone().unwrap_or_else(|| props.value.to_string());
    let (refused, has_had_input) = (use_state(|| None::<String>), use_mut_ref(|| false));
    let is_refused = typed.is_some() && *refused == typed;

    let (set, retype, has_input) = (set_typed.clone(), props.retype.clone(), has_had_input.clone());
    let oninput = move |event: InputEvent| {
        if is_refused {
            retype.emit(());
        }
        *has_input.borrow_mut() = true;
        set.emit(Some(event.target_unchecked_into::<HtmlInputElement>().value()))
    };
    let (value, commit, set_refused) =
        (props.value.clone(), props.commit.clone(), refused.setter());
    let enter = Callback::from(move |input: HtmlInputElement| {
        let text = input.value();
        let is_settled = text.trim().is_empty()
            || text.trim() == value.as_str()
            || commit.emit(text.trim().into());
        set_typed.emit((!is_settled).then(|| text.clone()));
        set_refused.set((!is_settled).then_some(text));
    });
    let onchange = enter.reform(|event: Event| event.target_unchecked_into());
    // The browser sees no change in text that a reload has brought back.
    let onkeydown = move |event: KeyboardEvent| {
        if event.key() == "Enter" && !*has_had_input.borrow() {
            enter.emit(event.target_unchecked_into());
        }
    };
    let shown =
        if text.is_empty() { props.placeholder.as_deref().unwrap_or_default() } else { &text };
    let style = format!("--characters:{}", shown.chars().count().clamp(1, 60));
    html! {
        <input
            type="text"
            class={classes!("name-field", props.class.clone())}
            aria-label={&props.name}
            value={text}
            {style}
            placeholder={props.placeholder.clone()}
            aria-invalid={is_refused.then_some("true")}
            autocapitalize="off"
            autocomplete="off"
            spellcheck="false"
            {oninput}
            {onchange}
            {onkeydown}
        />
    }
}
