//! The browser's storage and clock, as the documents want them.

use crate::documents::{Host, Storage};
use gloo::utils::window;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// `None` where the browser blocks it.
struct WebStorage(Option<web_sys::Storage>);

impl Storage for WebStorage {
    fn get(&self, key: &str) -> Option<String> {
        self.0.as_ref()?.get_item(key).ok()?
    }

    fn set(&self, key: &str, value: &str) -> bool {
        self.0.as_ref().is_some_and(|storage| storage.set_item(key, value).is_ok())
    }

    fn remove(&self, key: &str) {
        self.0.iter().for_each(|storage| _ = storage.remove_item(key));
    }

    fn keys(&self) -> Vec<String> {
        let Some(storage) = &self.0 else { return Vec::new() };
        (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?).collect()
    }
}

/// A course page's frames share their tab's storage, so each embedded link has a path of its own.
pub fn host(embedded_link: Option<&str>) -> Host {
    let path = window().location().pathname().unwrap_or_default();
    let mut path = path.trim_end_matches("index.html").to_owned();
    if let Some(link) = embedded_link {
        let mut hasher = DefaultHasher::new();
        link.hash(&mut hasher);
        path += &format!("#{:x}", hasher.finish());
    }
    Host {
        local: Rc::new(WebStorage(window().local_storage().ok().flatten())),
        session: Rc::new(WebStorage(window().session_storage().ok().flatten())),
        path,
        is_embedded: embedded_link.is_some(),
        now: Rc::new(|| js_sys::Date::now() as u64),
        random: Rc::new(|| (js_sys::Math::random() * 2f64.powi(53)) as u64),
    }
}
