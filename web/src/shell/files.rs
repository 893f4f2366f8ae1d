//! Reads the files that the user chooses or drops, and downloads others.

use crate::state::ChosenFile;
use gloo::file::{Blob, File, ObjectUrl};
use gloo::timers::callback::Timeout;
use gloo::utils::document;
use pyxflow::playground::{foreign_format, is_system_file};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::HtmlAnchorElement;
use yew::Callback;

/// The limit for a zip, which is the largest. Each kind of file has its own when it is opened.
const MOST_FILE_BYTES: u64 = 100 << 20;
const MOST_BYTES_IN_ALL: u64 = 300 << 20;

#[wasm_bindgen]
extern "C" {
    /// From a list of files or from what was dropped, to a promise of `[path, file]` for each file.
    #[wasm_bindgen(js_namespace = pyxflowHost, js_name = filesIn)]
    fn files_in(source: &JsValue) -> js_sys::Promise;
}

/// What was dropped can be asked for only during its event, so that happens before anything waits.
pub fn read(source: &JsValue, report: Callback<Vec<ChosenFile>>) {
    let found = JsFuture::from(files_in(source));
    spawn_local(async move {
        let (mut read, mut total) = (Vec::new(), 0);
        for pair in
            js_sys::Array::from(&found.await.unwrap_or_else(|_| js_sys::Array::new().into()))
        {
            let pair = js_sys::Array::from(&pair);
            let path = pair.get(0).as_string().unwrap_or_default();
            let file = pair.get(1).dyn_into::<web_sys::File>().ok().map(File::from);
            let bytes = match file {
                // Its name is enough to skip it, or to refuse it.
                _ if is_system_file(&path) || foreign_format(&path, &[]).is_some() => {
                    Ok(Vec::new())
                }
                Some(file) if file.size() > MOST_FILE_BYTES => {
                    Err("it is larger than the limit of 100 MB")
                }
                Some(file) if total + file.size() > MOST_BYTES_IN_ALL => {
                    Err("the page reads at most 300 MB at a time")
                }
                Some(file) => {
                    total += file.size();
                    gloo::file::futures::read_as_bytes(&file)
                        .await
                        .map_err(|_| "the browser cannot read it")
                }
                None => Err("the browser cannot read it"),
            };
            read.push((path, bytes.map_err(str::to_owned)));
        }
        if !read.is_empty() {
            report.emit(read);
        }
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
