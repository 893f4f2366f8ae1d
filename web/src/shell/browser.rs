//! Small services of the browser. Each may be refused, and none is then fatal.

use crate::state::Address;
use gloo::utils::{document, document_element, window};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use yew::Callback;

const THEME_KEY: &str = "pyxflow.theme";

pub fn fragment() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').to_owned()
}

pub fn page_address() -> String {
    window().location().href().unwrap_or_default().split('#').next().unwrap_or_default().to_owned()
}

pub fn history_entry() -> Option<String> {
    window().history().ok()?.state().ok()?.as_string()
}

pub fn set_address(Address { entry, fragment, is_new }: Address) {
    let address = if fragment.is_empty() { page_address() } else { format!("#{fragment}") };
    let _ = window().history().and_then(|history| match is_new {
        true => history.push_state_with_url(&entry.into(), "", Some(&address)),
        false => history.replace_state_with_url(&entry.into(), "", Some(&address)),
    });
}

/// As in static/styles/narrow.css.
pub fn is_narrow() -> bool {
    window().match_media("(max-width: 860px)").ok().flatten().is_some_and(|query| query.matches())
}

/// Only index.html knows the release's directory.
pub fn linked_address(relation: &str) -> String {
    let link = document().query_selector(&format!("link[rel={relation}]")).ok().flatten();
    link.and_then(|link| link.get_attribute("href")).unwrap_or_default()
}

/// In the two-column layout the page does not scroll, and this does nothing.
pub fn scroll_to_view() {
    if let Ok(Some(view)) = document().query_selector(".views")
        && document_element().scroll_height() > document_element().client_height()
    {
        view.scroll_into_view();
    }
}

pub fn reload() {
    let _ = window().location().reload();
}

pub fn remove_placeholder() {
    if let Some(placeholder) = document().get_element_by_id("placeholder") {
        placeholder.remove();
    }
}

/// On the root, since the whole page is sized from the root's type.
pub fn mark_presenting(is_presenting: bool) {
    let _ = document_element().class_list().toggle_with_force("presenting", is_presenting);
}

pub fn switch_theme() {
    let root = document_element();
    let prefers_dark = window()
        .match_media("(prefers-color-scheme: dark)")
        .ok()
        .flatten()
        .is_some_and(|query| query.matches());
    let is_dark = root.get_attribute("data-theme").map_or(prefers_dark, |theme| theme == "dark");
    let theme = if is_dark { "light" } else { "dark" };
    let _ = root.set_attribute("data-theme", theme);
    let _ =
        window().local_storage().ok().flatten().map(|storage| storage.set_item(THEME_KEY, theme));
}

/// Reports whether the clipboard took the text.
pub fn copy(text: &str, report: Callback<bool>) {
    let clipboard = window().navigator().clipboard();
    // Over plain HTTP there is no clipboard at all.
    let write = js_sys::Reflect::get(&clipboard, &"writeText".into())
        .and_then(JsCast::dyn_into::<js_sys::Function>);
    let started = write.and_then(|write| write.call1(&clipboard, &text.into()));
    spawn_local(async move {
        let taken = match started {
            Ok(promise) => JsFuture::from(js_sys::Promise::resolve(&promise)).await.is_ok(),
            Err(_) => false,
        };
        report.emit(taken);
    });
}
