//! The built-in examples and challenges, in teaching order.

use pyxflow::playground::Example;
use std::sync::LazyLock;

/// What a first visit shows.
pub const OPENING: &str = "termination-levels";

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

/// Whether a program is still the example's, give or take some edits: by the share of their words
/// that the two have in common.
pub fn is_still(example: &Example, program: &str) -> bool {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
    }
    let mut unmatched: Vec<&str> = words(&example.program).collect();
    let original = unmatched.len();
    let (mut common, mut total) = (0, original);
    for word in words(program).take(4 * original) {
        let found = unmatched.iter().position(|&it| it == word).map(|at| unmatched.swap_remove(at));
        (common, total) = (common + usize::from(found.is_some()), total + 1);
    }
    5 * common > total
}
