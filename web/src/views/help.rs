//! Help: every term that the page uses, the language and the keys, with a search.

use super::glossary::{SYMBOLS, TERMS, about_monitor, about_scheme};
use super::search::matches;
use super::text::with_code;
use super::{muted, terms};
use pyxflow::{Monitor, Scheme};
use web_sys::HtmlInputElement;
use yew::prelude::*;

const LANGUAGE: terms::Terms = &[
    (
        "PyX",
        "The Python of a first course: `if`, loops, functions, recursion, classes, `try`, `input`, `print` and `open`, with numbers, strings, bytes, lists, sets and dicts.",
    ),
    (
        "modules",
        "PyX has the common parts of `math`, `random`, `secrets`, `string`, `hashlib`, `time` and `threading`.",
    ),
    ("files", "A file is only text that you give in Runs. No real file is touched."),
];
const KEYS: terms::Terms = &[
    (
        "← →",
        "Outside the editor, these go through the steps. In a row of the policy they move between its controls, and on a divider they move the divider.",
    ),
    ("click", "Click a line to go to its step. Point at a variable to see its label."),
    ("Tab", "In the editor, Tab indents. To leave the editor, press Esc and then Tab."),
    ("Ctrl+Space", "Completes a name."),
    (
        "Ctrl+Z",
        "Takes back the last change, whether that was typing, a change to the policy or opening something. Ctrl+Shift+Z makes the change again.",
    ),
    (
        "clicker",
        "In Present, a clicker or the arrow keys go through the steps, and then on to a lesson's next page. Esc leaves Present.",
    ),
];
const CREDIT: &str = "The analysis is from Ghosal and Shyamasundar, “Pifthon: A Compile-Time Information Flow Analyzer for an Imperative Language”.";

fn sections() -> Vec<(&'static str, Vec<(&'static str, &'static str)>)> {
    let monitors = Monitor::ALL.iter().map(|&it| (it.name(), about_monitor(Some(it))));
    vec![
        ("Leaks", terms::LEAKS.into()),
        ("Verdicts", terms::VERDICTS.into()),
        ("Labels", terms::LABELS.into()),
        ("The analysis", [&TERMS, terms::ANALYSIS].concat()),
        ("Principals", terms::PRINCIPALS.into()),
        ("Four definitions of security", terms::DEFINITIONS.into()),
        ("Schemes", Scheme::ALL.iter().map(|&it| (it.name(), about_scheme(it))).collect()),
        ("Symbols", SYMBOLS.into()),
        ("How much leaks", terms::AMOUNTS.into()),
        ("Monitors", [("monitor", about_monitor(None))].into_iter().chain(monitors).collect()),
        ("Threads", terms::THREADS.into()),
        ("Lessons and exercises", terms::TEACHING.into()),
        ("The language", LANGUAGE.into()),
        ("Keys", KEYS.into()),
    ]
}

#[derive(PartialEq, Properties)]
pub struct Props {
    pub manual: String,
    pub licences: String,
}

#[component]
pub fn Help(Props { manual, licences }: &Props) -> Html {
    let query = use_state(String::new);
    let setter = query.setter();
    let oninput = move |event: InputEvent| {
        setter.set(event.target_unchecked_into::<HtmlInputElement>().value())
    };
    let mut found = sections();
    for (title, entries) in &mut found {
        entries.retain(|(term, meaning)| matches(&[title, term, meaning], &query));
        entries.sort_by_key(|(term, _)| !matches(&[term], &query));
    }
    found.retain(|it| !it.1.is_empty());
    // The term itself comes before the entries that only mention it.
    found.sort_by_key(|(_, entries)| !matches(&[entries[0].0], &query));
    let entry = |&(term, meaning): &(&str, &str)| {
        html! { <div><dt>{ term }</dt>{ " " }<dd>{ with_code(meaning) }</dd></div> }
    };
    let section = |(title, entries): &(&str, Vec<_>)| {
        html! { <section><h3>{ *title }</h3><dl>{ for entries.iter().map(entry) }</dl></section> }
    };
    html! {
        <>
            <p class="help-links">
                <input
                    type="search"
                    aria-label="Search the help"
                    placeholder="Search for a term"
                    autofocus=true
                    {oninput}
                />
                <a href={format!("{manual}#tutorial")} target="_blank" rel="noopener">
                    { "Ten-minute tutorial" }
                </a>
                <a href={manual.clone()} target="_blank" rel="noopener">{ "Open the manual" }</a>
                <a href={licences.clone()} target="_blank" rel="noopener">
                    { "Third-party licences" }
                </a>
            </p>
            <div class="help">{ for found.iter().map(section) }</div>
            { muted(if found.is_empty() { "Help has nothing with all of those words. The manual has more." } else { CREDIT }) }
        </>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pyxflow::Sees;

    fn is_defined(term: &str) -> bool {
        let stem = term.to_lowercase();
        let mut terms = sections().into_iter().flat_map(|it| it.1).map(|it| it.0.to_lowercase());
        terms.any(|it| {
            it == stem
                || it
                    .split([' ', '\''])
                    .any(|word| word == stem || stem.strip_suffix('s') == Some(word))
        })
    }

    #[test]
    fn help_defines_each_name_that_the_page_can_show() {
        let names =
            Scheme::ALL.iter().map(|it| it.name()).chain(Monitor::ALL.iter().map(|it| it.name()));
        let asked_for = "misuse finding explicit implicit termination race order pass monotonic lattice integrity stdout stdin \
            principal subject owner clearance guard observer";
        let all = names
            .chain(Sees::ALL.iter().map(|it| it.definition()))
            .chain(asked_for.split_whitespace());
        assert_eq!(Vec::from_iter(all.filter(|it| !is_defined(it))), [""; 0]);
        assert!(sections().iter().flat_map(|it| &it.1).any(|it| it.1.contains("program counter")));
    }

    /// A word that is new to the page fails here, until Help defines it or the list calls it plain English.
    #[test]
    fn each_word_and_symbol_in_the_views_is_plain_or_defined() {
        let plain: Vec<&str> =
            include_str!("../../tests/plain-words.txt").split_whitespace().collect();
        let mut unknown = std::collections::BTreeSet::new();
        for file in std::fs::read_dir("src/views").unwrap() {
            let source = std::fs::read_to_string(file.unwrap().path()).unwrap();
            let shown = source
                .split("#[cfg(test)]")
                .next()
                .unwrap()
                .replace("'\"'", "")
                .replace("\\\"", "");
            let code: String =
                shown.lines().filter(|it| !it.trim_start().starts_with("//")).collect();
            for text in code.split('"').skip(1).step_by(2) {
                let symbols =
                    text.chars().filter(|&it| matches!(it, 'Α'..='ω' | '\u{2200}'..='\u{22ff}'));
                unknown.extend(symbols.map(String::from).filter(|it| !is_defined(it)));
                let words = text
                    .split_whitespace()
                    .map(|it| it.trim_matches([',', '.', ':', ';', '?']).to_lowercase());
                // Jargon is seldom short.
                let words = words.filter(|it| {
                    text.contains(' ') && it.len() > 7 && it.chars().all(|c| c.is_ascii_lowercase())
                });
                unknown.extend(words.filter(|it| !plain.contains(&it.as_str()) && !is_defined(it)));
            }
        }
        assert!(unknown.is_empty(), "{}", Vec::from_iter(unknown).join(" "));
    }
}
