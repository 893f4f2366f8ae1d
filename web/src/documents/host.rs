//! What the documents need from the browser, or from a test in its place.

use super::Key;
use std::rc::Rc;

pub const DRAFT_PREFIX: &str = "pyxflow.draft.";

pub trait Storage {
    fn get(&self, key: &str) -> Option<String>;
    /// False if the storage is full or blocked. The old value then stays.
    fn set(&self, key: &str, value: &str) -> bool;
    fn remove(&self, key: &str);
    fn keys(&self) -> Vec<String>;
}

#[derive(Clone)]
pub struct Host {
    /// Shared by all tabs, and kept when they close.
    pub local: Rc<dyn Storage>,
    /// This tab's own, kept across a reload.
    pub session: Rc<dyn Storage>,
    /// Tells this page from others that share its tab's storage.
    pub path: String,
    /// An embedded page neither reads nor writes drafts.
    pub is_embedded: bool,
    /// Milliseconds since 1970.
    pub now: Rc<dyn Fn() -> u64>,
    /// Below 2⁵³, so that JSON holds it exactly.
    pub random: Rc<dyn Fn() -> u64>,
}

impl Host {
    pub fn new_key(&self) -> Key {
        format!("{DRAFT_PREFIX}{:x}", (self.random)())
    }
}
