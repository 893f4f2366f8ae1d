//! How Examples and Help match what is typed in their search boxes.

/// Other names that a reader may know, each with the one that the page uses.
const ALIASES: [(&str, &str); 6] = [
    ("declassif", "downgrade"),
    ("sanitiz", "sanitis"),
    ("concurren", "thread"),
    ("covert", "channel"),
    ("non-interference", "noninterference"),
    ("confidentialit", "secret"),
];

/// Whether each word of the query is in one of the texts.
pub fn matches(texts: &[&str], query: &str) -> bool {
    let text = texts.join(" ").to_lowercase();
    let is_there = |word: &str| {
        text.contains(word)
            || ALIASES.iter().any(|(other, ours)| word.starts_with(other) && text.contains(ours))
    };
    query.to_lowercase().split_whitespace().all(is_there)
}
