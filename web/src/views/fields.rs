//! Form fields that need more than markup.

use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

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
    html! {
        <select
            ref={node}
            class={props.class.clone()}
            aria-label={&props.name}
            title={props.hint.clone()}
            {onchange}
        >
            { for props.options.iter().map(|(value, text)| html! { <option value={value.clone()}>{text}</option> }) }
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
    // What has been typed, over which value, and whether it was refused.
    let draft = use_state(|| None::<(String, AttrValue, bool)>);
    let typed = draft.as_ref().filter(|(_, over, _)| *over == props.value);
    let text = typed.map_or(props.value.to_string(), |(text, ..)| text.clone());
    let is_refused = typed.is_some_and(|&(.., is_refused)| is_refused);

    let (setter, value, retype) = (draft.setter(), props.value.clone(), props.retype.clone());
    let oninput = move |event: InputEvent| {
        if is_refused {
            retype.emit(());
        }
        setter.set(Some((
            event.target_unchecked_into::<HtmlInputElement>().value(),
            value.clone(),
            false,
        )))
    };
    let (setter, value, commit) = (draft.setter(), props.value.clone(), props.commit.clone());
    let onchange = move |event: Event| {
        let text = event.target_unchecked_into::<HtmlInputElement>().value();
        let is_settled = text.trim().is_empty()
            || text.trim() == value.as_str()
            || commit.emit(text.trim().into());
        setter.set((!is_settled).then(|| (text, value.clone(), true)));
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
        />
    }
}
