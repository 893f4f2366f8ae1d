//! Short help on labels, the pc, the language and the keys.

use super::{Ui, paragraph};
use yew::prelude::*;

const TOPICS: [(&str, &[&str]); 4] = [
    (
        "Labels",
        &[
            "A label is `(owner, readers, writers)`. So (A,{A,S},{A}) says that A owns the data, A and S can read it, and A has influenced it. `*` means everyone.",
            "Data can flow (`≤`) only to a label with no new readers and with all of its writers. Combining data joins (`⊕`) the labels: the readers they share, and all their writers.",
            "A global's label is fixed by the policy. Every other variable is a local, whose label follows what it holds.",
        ],
    ),
    (
        "The pc",
        &[
            "The pc is the label of everything that the program has read so far. Merely reaching a line can reveal that much, so a global can be written only if the pc can flow to its label.",
            "The pc never falls, and a loop is analysed again until its labels are stable. That catches a leak through a loop that never ends, at the price of some false alarms.",
            "The subject running the code must be a reader of all that it reads, and stay within its clearance.",
        ],
    ),
    (
        "The language",
        &[
            "PyX is the Python of a first course: `if`, loops, functions, `try`, `input` and `print`, numbers, strings, lists, dicts and comprehensions, with the common parts of `math`, `random`, `secrets` and `string`.",
            "There are no classes, sets, files or recursion. Lists and dicts are shared, as in Python, so a change through one name writes every other.",
            "`return downgrade(x, {'B'})` lets B read the result, if the subject owns it and either B influenced it or the subject alone did.",
        ],
    ),
    (
        "Keys",
        &[
            "`←` and `→` step, outside the editor. Click a line to go to its step, and point at a variable to see its label.",
            "In the editor, `Tab` indents, `Ctrl+Space` completes a name, and `Esc` then `Tab` leaves. `Ctrl+Z` undoes typing there; elsewhere it undoes a load or a policy change.",
            "In Present, `Page Down` and `Page Up` step too, and `Esc` exits.",
        ],
    ),
];

const CREDIT: &str = "The analysis is from Ghosal and Shyamasundar, “Pifthon: A Compile-Time Information Flow Analyzer for an Imperative Language”.";

pub fn view(ui: Ui) -> Html {
    let topic = |(title, paragraphs): (&str, &[&str])| {
        html! { <section><h3>{title}</h3>{for paragraphs.iter().map(|text| paragraph("", ui.rich(text)))}</section> }
    };
    html! { <><div class="help">{for TOPICS.into_iter().map(topic)}</div>{super::muted(CREDIT)}</> }
}
