//! Small services of the browser. Each may be refused, and none is then fatal.

use crate::state::ChosenFile;
use gloo::file::{Blob, File, ObjectUrl};
use gloo::timers::callback::Timeout;
use gloo::utils::{document, document_element, window};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::HtmlAnchorElement;
use yew::Callback;

const THEME_KEY: &str = "pyxflow.theme";
/// More than any project within the limits, in any encoding.
const MOST_FILE_BYTES: u64 = 16 << 20;

pub fn fragment() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').to_owned()
}

pub fn page_address() -> String {
    window().location().href().unwrap_or_default().split('#').next().unwrap_or_default().to_owned()
}

/// Adds nothing to the history.
pub fn forget_fragment() {
    if !fragment().is_empty() {
        let _ = window().history().and_then(|history| {
            history.replace_state_with_url(&history.state()?, "", Some(&page_address()))
        });
    }
}

/// Adds nothing to the history.
pub fn set_fragment(fragment: &str) {
    let _ = window().history().and_then(|history| {
        history.replace_state_with_url(&JsValue::NULL, "", Some(&format!("#{fragment}")))
    });
}

/// Each entry holds its project, for Back and Forward.
pub fn add_to_history(left: &str, opened: &str) {
    let _ = window().history().and_then(|history| {
        history.replace_state_with_url(&left.into(), "", Some(&page_address()))?;
        history.push_state(&JsValue::from(opened), "")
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

pub fn download(name: &str, text: &str) {
    let Ok(anchor) =
        document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>)
    else {
        return;
    };
    let url = ObjectUrl::from(Blob::new_with_options(text, Some("application/octet-stream")));
    anchor.set_href(&url);
    anchor.set_download(name);
    anchor.click();
    // The browser reads the address some time after the click.
    Timeout::new(60_000, move || drop(url)).forget();
}

pub fn read_files(list: web_sys::FileList, report: Callback<Vec<ChosenFile>>) {
    let files: Vec<File> =
        (0..list.length()).filter_map(|index| list.get(index)).map(File::from).collect();
    spawn_local(async move {
        let mut read = Vec::new();
        for file in files {
            let bytes = match file.size() {
                0..=MOST_FILE_BYTES => gloo::file::futures::read_as_bytes(&file)
                    .await
                    .map_err(|_| "it cannot be read".to_owned()),
                _ => Err("it is larger than the limit of 1 MB".to_owned()),
            };
            read.push((file.name(), bytes));
        }
        if !read.is_empty() {
            report.emit(read);
        }
    });
}
