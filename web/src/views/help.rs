//! Short help on the subject, the language and the keys.

use super::glossary::{SYMBOLS, TERMS, about_monitor, about_scheme};
use super::{Ui, muted, paragraph};
use pyxflow::{Monitor, Scheme};
use yew::prelude::*;

const GOAL: &[&str] = &[
    "A program has noninterference if changing its secret inputs never changes what an observer sees of its public outputs. A leak is two runs that break that.",
    "A checker must decide without trying every input, so it also refuses some harmless programs. That is a false alarm. The verdict says so only with a proof: the scheme `precise` accepts the program, or a proof by cases follows every path and finds that they all look alike.",
    "A line such as `pin = 1234` usually stands for any PIN, so the two runs may give it other values. The verdict says when it supposes that, and can take the program as written instead.",
    "`downgrade` lowers a label on purpose. What gets out that way is a release, not a leak. A policy can list the only expressions that may be released.",
];

const REPAIR: &[&str] = &[
    "A finding is one refused write. A cause is the test or the expression where the secret gets out, and several findings may go back to it. The verdict leads with the worst cause.",
    "Repair offers small changes, and has checked that each makes the program acceptable. It may release a result with `downgrade`, move or remove a write, or change the policy. Whether something should be known is for you to decide.",
];

const INTEGRITY: &[&str] = &[
    "Integrity is the mirror image of secrecy: untrusted data must not influence a trusted variable. The rules are the same, with the levels `Trusted < Untrusted`. `endorse(x, 'Trusted')` says that a value, such as a sanitised string, may be trusted.",
];

const DEFINITIONS: [(&str, &str); 4] = [
    ("termination-insensitive", "The observer sees only the final values of runs that finish."),
    (
        "progress-sensitive",
        "It sees each write as it happens, and so notices a write that never comes. The paper's checker is built for this observer.",
    ),
    ("termination-sensitive", "It also sees whether the program ends."),
    (
        "timing-sensitive",
        "It also sees when each write happens, and when the program ends. Time is counted in ticks: one for each simple statement and each guard.",
    ),
];

const CHOICE: &str = "Choose the observer under the verdict. Runs, Knowledge and Compare follow it. Of the schemes, only `precise` checks all four definitions.";

const LABELS: &[&str] = &[
    "The simplest labels are levels, such as L for low, or public, and H for high, or secret. Data may flow up the order, never down.",
    "With principals, a label is `(owner, readers, writers)`: who may read the data, and who has influenced it. `*` is everyone. Data can flow only to a label with no new readers and with all of its writers. Whoever runs the code must be a reader of all that it reads, and stay within a clearance.",
    "A global's label is fixed by the policy. Every other variable is a local, whose label follows what it holds.",
];

const PC: &str = "Under `pifthon` the pc only rises within a function. Each call starts a pc of its own, from its arguments, and may start lower than its caller's.";

const AMOUNT: &[&str] = &[
    "Knowledge runs the program on every value in a range of the secret, and groups the values that look alike to the observer. Telling 2 groups apart is one bit, 4 groups two bits, and so on.",
];

const LANGUAGE: &[&str] = &[
    "PyX is the Python of a first course: `if`, loops, functions, recursion, classes, `try`, `input`, `print` and `open`, with numbers, strings, bytes, lists, sets and dicts. It has the common parts of `math`, `random`, `secrets`, `string`, `hashlib` and `time`. A file is only text that you give in Runs: no real file is touched.",
    "With levels, `downgrade(x, 'L')` gives `x` the level L. With principals, `downgrade(x, {'B'})` lets B read it, if the subject owns it and either B influenced it or the subject alone did.",
];

const KEYS: &[&str] = &[
    "`←` and `→` step, outside the editor. In a row of the policy they move between its controls, and on a divider they move it. Click a line to go to its step, and point at a variable to see its label.",
    "In the editor, `Tab` indents, `Ctrl+Space` completes a name, and `Esc` then `Tab` leaves. `Ctrl+Z` takes back the last change, whether it was typing, a change to the policy or opening something, and `Ctrl+Shift+Z` makes it again.",
    "In Present, a clicker or the arrow keys go through the steps, and then on to a lesson's next page. `Esc` exits.",
];

const CREDIT: &str = "The analysis is from Ghosal and Shyamasundar, “Pifthon: A Compile-Time Information Flow Analyzer for an Imperative Language”.";

pub fn view(ui: Ui) -> Html {
    let prose =
        |texts: &[&str]| texts.iter().map(|text| paragraph("", ui.rich(text))).collect::<Html>();
    let section = |title: &str, body: Html| html! { <section><h3>{ title }</h3>{ body }</section> };
    let monitors: Vec<_> =
        Monitor::ALL.iter().map(|&it| (it.name(), about_monitor(Some(it)))).collect();
    let schemes: Vec<_> = Scheme::ALL.iter().map(|&it| (it.name(), about_scheme(it))).collect();
    html! {
        <>
            <p class="help-links">
                <a href={ui.state.desk.site.manual.clone()} target="_blank" rel="noopener">
                    { "Open the manual" }
                </a>
                <a href={ui.state.desk.site.licences.clone()} target="_blank" rel="noopener">
                    { "Third-party licences" }
                </a>
            </p>
            <div class="help">
                { section("Noninterference", prose(GOAL)) }
                { section("Four definitions of security", html! { <>{definitions(&DEFINITIONS)}{prose(&[CHOICE])}</> }) }
                { section("Causes and repairs", prose(REPAIR)) }
                { section("Labels", prose(LABELS)) }
                { section("Integrity", prose(INTEGRITY)) }
                { section("The pc, context and progress", html! { <>{definitions(&TERMS)}{prose(&[PC])}</> }) }
                { section("Symbols", definitions(&SYMBOLS)) }
                { section("Schemes", definitions(&schemes)) }
                { section("Monitors", html! { <>{prose(&[about_monitor(None)])}{definitions(&monitors)}</> }) }
                { section("How much leaks", prose(AMOUNT)) }
                { section("The language", prose(LANGUAGE)) }
                { section("Keys", prose(KEYS)) }
            </div>
            { muted(CREDIT) }
        </>
    }
}

fn definitions(entries: &[(&str, &str)]) -> Html {
    let entry = |&(term, meaning): &(&str, &str)| {
        html! { <><dt>{ term }</dt><dd>{ meaning }</dd></> }
    };
    html! { <dl>{ for entries.iter().map(entry) }</dl> }
}
