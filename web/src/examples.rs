//! The built-in examples and challenges, in teaching order.

use pyxflow::playground::Example;
use std::sync::LazyLock;

/// What a first visit shows.
pub const OPENING: &str = "termination-channel";

pub static ALL: LazyLock<Vec<Example>> = LazyLock::new(|| {
    serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/examples.json")))
        .unwrap_or_default()
});

pub fn find(name: &str) -> Option<&'static Example> {
    ALL.iter().find(|example| example.name == name)
}

/// The one that follows in the course.
pub fn after(name: &str) -> Option<&'static Example> {
    ALL.iter().skip_while(|example| example.name != name).nth(1)
}
