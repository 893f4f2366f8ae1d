//! What each term, symbol and scheme means. Help lists these, and the page gives them on hover.

use pyxflow::{Monitor, Scheme};
use yew::prelude::*;

pub const SYMBOLS: [(&str, &str); 10] = [
    ("λ", "λ(x) is the label of x."),
    ("⊕", "⊕ joins two labels: it gives the lowest label to which both can flow."),
    ("≤", "a ≤ b says that data labelled a can flow to a place labelled b."),
    ("≰", "a ≰ b says that data labelled a cannot flow to a place labelled b."),
    ("⊥", "⊥ is the lowest label, which constants have."),
    ("←", "← gives what is on its left a new label."),
    ("Γ", "Γ gives each variable its label, in a derivation."),
    ("⊢", "Γ, pc ⊢ c says that the command c is well typed, with these labels and this pc."),
    ("ε", "ε is epsilon, the bound on what one run with hidden coins can tell."),
    ("↓", "↓7 is what line 7 downgrades."),
];

pub const TERMS: [(&str, &str); 3] = [
    (
        "pc",
        "The pc, or program counter label, is the label of what one learns just from reaching this line.",
    ),
    (
        "context",
        "The context is the callers' pc. It joins the check on each write to a global, since making the call may itself tell something.",
    ),
    (
        "progress",
        "Progress is the label of what decides that the program has got this far, without crashing or looping for ever.",
    ),
];

/// How a scheme labels variables, and what its pc does.
pub fn traits_of(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::Reset => "changing labels, reset pc",
        Scheme::P1 => "fixed labels, reset pc",
        Scheme::P2 => "fixed labels, monotonic pc",
        Scheme::P3 => "growing labels, reset pc",
        Scheme::P4 => "growing labels, monotonic pc",
        Scheme::Precise => "values, types and progress",
        Scheme::Explicit => "data only, no pc",
        _ => "changing labels, monotonic pc",
    }
}

pub fn about_scheme(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::Reset => {
            "Labels change as in the paper, but the pc falls back after each branch and loop, so it misses leaks through crashes and loops that never end."
        }
        Scheme::P1 => {
            "The textbook's type system. Each local has one label for the whole program, and the pc falls back after each branch and loop."
        }
        Scheme::P2 => {
            "One label for each local, and a pc that does not fall back. It looks at each loop once, and can miss a leak."
        }
        Scheme::P3 => {
            "Labels only grow, a global's too, so no write is refused. The pc falls back."
        }
        Scheme::Explicit => {
            "This is the scheme reset with no pc. It follows only data, as a taint analyser does, so it misses implicit flows."
        }
        Scheme::P4 => "Labels only grow, as in p3, but the pc does not fall back.",
        Scheme::Precise => {
            "The guarantee of pifthon with fewer false alarms. It follows values and types, and keeps progress apart from the pc."
        }
        _ => {
            "The paper's scheme. A local's label follows what it holds, and the pc does not fall back, which catches leaks through crashes and loops that never end."
        }
    }
}

pub fn about_monitor(monitor: Option<Monitor>) -> &'static str {
    match monitor {
        None => {
            "A monitor labels the values of one run as it goes, and blocks a write that they do not allow."
        }
        Some(Monitor::Taint) => {
            "A value's label is the join of its operands'. It misses implicit flows."
        }
        Some(Monitor::Naive) => {
            "This monitor also has a pc, from the enclosing guards. It misses what the branch that is not taken can tell."
        }
        Some(Monitor::Sme) => {
            "Secure multi-execution runs the program once for each label, with defaults for the inputs hidden from that label. It never blocks and never leaks, but changes what a leaking program writes."
        }
        Some(_) => {
            "No sensitive upgrade: it also blocks a change, or a jump, under a pc that is higher than what it affects. Two runs that finish never differ."
        }
    }
}

/// A rule's name in plain words, and what it does.
pub fn about_rule(rule: &str) -> (&'static str, &'static str) {
    match rule {
        "ASSIGN" => (
            "Assignment",
            "A local takes the label of what arrives. A global's label is fixed, so a write to it is checked.",
        ),
        "IF" => {
            ("Branch", "The condition's label raises the pc, since the branch taken tells of it.")
        }
        "WHILE" => ("Loop", "The guard's label raises the pc, and the body is analysed under it."),
        "FCALL" => {
            ("Call", "Parameters take their arguments' labels, and the callee has a pc of its own.")
        }
        "FDEF" => ("Definition", "A function is checked at each call, not where it is defined."),
        "RETURN" => ("Return", "The result's label goes back to the caller."),
        "DOWNGRADE" => ("Release", "The result gets a lower label, on purpose."),
        "START" => {
            ("Thread", "A thread's body is checked as a call, but its pc does not come back.")
        }
        "JOIN" => ("Wait", "How long `join` waits can tell of all that the thread has read."),
        "READ" => ("Read", "A value is computed, and nothing is written."),
        "ASSERT" => {
            ("Assertion", "The program goes on only if this holds, which tells of what it reads.")
        }
        "BREAK" | "CONTINUE" => ("Jump", "The labels here go with the jump."),
        "TRY" => {
            ("Handler", "Whether an exception is raised can tell of the operands that raise it.")
        }
        "RAISE" => ("Exception", "The labels here go to the nearest handler."),
        _ => ("No effect", "Nothing is read or written."),
    }
}

/// The meanings of the symbols and terms in a formula.
pub fn explain(formula: &str) -> String {
    let has_word = |term: &str| formula.split(' ').any(|word| word == term);
    let symbols = SYMBOLS.iter().filter(|(symbol, _)| formula.contains(symbol));
    let terms = TERMS.iter().filter(|(term, _)| has_word(term));
    symbols.chain(terms).map(|(_, meaning)| *meaning).collect::<Vec<_>>().join("\n")
}

/// Something that explains itself on hover and on focus.
pub fn term(class: &'static str, content: Html, meaning: &str) -> Html {
    let meaning = Some(meaning.to_owned()).filter(|it| !it.is_empty());
    let tabindex = meaning.is_some().then_some("0");
    html! { <span {class} {tabindex} data-tip={meaning}>{ content }</span> }
}
