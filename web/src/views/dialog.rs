//! A dialog: modal, or hanging from the top bar with the page still in use behind it.

use super::icon_button;
use super::icons::Icon;
use gloo::events::EventListener;
use gloo::utils::document;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlDialogElement, HtmlElement, KeyboardEvent};
use yew::prelude::*;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub title: AttrValue,
    pub is_modal: bool,
    pub close: Callback<()>,
    pub children: Html,
}

#[component]
pub fn Dialog(props: &Props) -> Html {
    let node = use_node_ref();
    let (is_modal, close) = (props.is_modal, props.close.clone());
    use_effect_with(node.clone(), move |node| {
        let opener =
            document().active_element().and_then(|element| element.dyn_into::<HtmlElement>().ok());
        match node.cast::<HtmlDialogElement>() {
            Some(dialog) if is_modal => drop(dialog.show_modal()),
            Some(dialog) => dialog.show(),
            None => {}
        }
        let close_on_escape = close.clone();
        let listeners = [
            EventListener::new(&document(), "pointerdown", move |event| {
                let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
                // The buttons that open panels see to closing them.
                if target.is_some_and(|target| {
                    matches!(target.closest(".dialog-inside, [aria-haspopup]"), Ok(None))
                }) {
                    close.emit(());
                }
            }),
            EventListener::new(&document(), "keydown", move |event| {
                if event.dyn_ref::<KeyboardEvent>().is_some_and(|event| event.key() == "Escape") {
                    close_on_escape.emit(());
                }
            }),
        ];
        move || {
            drop(listeners);
            // Focus goes back once the dialog has left the page, unless it has moved on.
            wasm_bindgen_futures::spawn_local(async move {
                if document().active_element().is_none_or(|element| element.tag_name() == "BODY") {
                    opener.map(|opener| opener.focus());
                }
            });
        }
    });
    html! {
        <dialog
            ref={node}
            class={if is_modal { "modal" } else { "popover" }}
            aria-label={&props.title}
            onclose={props.close.reform(|_| ())}
        >
            <div class="dialog-inside">
                <div class="dialog-head">
                    <h2>{ &props.title }</h2>
                    { icon_button(Icon::Close, "Close", true, props.close.reform(|_| ())) }
                </div>
                <div
                    class="dialog-body"
                    role="group"
                    aria-label="Contents"
                    tabindex={is_modal.then_some("0")}
                >
                    { props.children.clone() }
                </div>
            </div>
        </dialog>
    }
}
