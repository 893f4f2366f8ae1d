//! What the verdict says: the scheme's answer, and the truth as far as it is known.

use super::assumptions::{assuming, supposing};
use crate::state::{State, Truth};
use pyxflow::playground::{Differing, Overview, PolicyModel, Proofs, RunPair};
use pyxflow::{Finding, FindingKind, Proof, Root, Scheme, Sees, Verdict};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Waiting,
    /// Nothing is protected, so there is nothing to be secure about.
    Neutral,
    Secure,
    /// Accepted, but the observer sees more than the scheme covers, and nothing else settles it.
    Partial,
    /// Accepted, though it leaks.
    Missed,
    Misuse,
    FalseAlarm,
    Error,
}

pub struct Wording {
    pub tone: Tone,
    pub headline: String,
    /// The kind of flow, once the headline has the truth in its place.
    pub kind: Option<String>,
    pub reason: String,
    /// What is known beyond the scheme's answer.
    pub truth: String,
}

impl Wording {
    fn new(tone: Tone, headline: impl Into<String>, reason: impl Into<String>) -> Wording {
        Wording {
            tone,
            headline: headline.into(),
            kind: None,
            reason: reason.into(),
            truth: String::new(),
        }
    }

    pub fn of(state: &State) -> Wording {
        let first = state.root().and_then(|root| Some((root, state.findings_of(root).next()?)));
        match (state.latest(), first) {
            (None, _) => Wording::new(Tone::Waiting, "Checking…", ""),
            (Some(overview), _) if overview.verdict == Verdict::Error => {
                let first = overview.errors.first();
                let place =
                    first.and_then(|error| error.place).map(|it| format!(" at line {}", it.line));
                let reason = first.map(|error| super::text::sentence(&error.message));
                Wording::new(
                    Tone::Error,
                    format!("Error{}", place.unwrap_or_default()),
                    reason.unwrap_or_default(),
                )
            }
            (Some(_), Some((root, finding))) => refusal(state, root, finding),
            (Some(overview), None) => acceptance(state, overview),
        }
    }
}

/// Whether a witness or a proof bears on this cause. Neither does on a rule such as a clearance.
pub fn is_about_flow(state: &State, root: &Root) -> bool {
    let counted = if state.subject.policy.releases.is_some() { usize::MAX } else { 1 };
    state.findings_of(root).take(counted).any(|it| it.kind == FindingKind::Flow)
}

/// " beyond what is released", if the policy lists any release.
pub fn beyond(policy: &PolicyModel) -> &'static str {
    let has_any = policy.releases.as_ref().is_some_and(|it| !it.is_empty());
    if has_any {
        policy.protects.either(" beyond what is released", " beyond what is endorsed")
    } else {
        ""
    }
}

/// What a proof shows and what it assumes, as a sentence.
pub fn proven(policy: &PolicyModel, Proofs { attempted, guessed_types }: &Proofs) -> String {
    let prover = if attempted.proof == Some(Proof::Cases) {
        "A proof by cases shows"
    } else {
        "The scheme `precise` proves"
    };
    let (claim, exception) = policy.protects.either(
        ("this observer learns nothing", " but what `downgrade` releases"),
        ("no untrusted data influences a trusted variable", ", but for what is endorsed"),
    );
    let beyond = if attempted.allows_releases { exception } else { beyond(policy) };
    format!("{prover} that {claim}{beyond}{}.", assuming(guessed_types))
}

/// What must be said beside two runs that show a leak.
fn caveats(state: &State, pair: &RunPair) -> String {
    let is_accepted = state.latest().is_some_and(|it| it.verdict == Verdict::Secure);
    let is_refuted = state.proof().is_some() || (is_accepted && state.subject.is_guaranteed());
    let wrong = "These runs contradict a proof that the program is safe, so the proof is wrong. Please report that as a fault in PyX Flow.";
    let overwritten = state.latest().and_then(|it| it.overwritten_release.as_ref());
    let all = [
        overwritten.map(|name| format!("The policy's list speaks of `{name}` as it is before the program starts, and not of the value that the program assigns to it.")),
        supposing(&state.subject.policy, pair),
        pair.unlike_python().map(String::from),
        is_refuted.then(|| wrong.into()),
    ];
    all.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// `finding` is the cause's first.
fn refusal(state: &State, root: &Root, finding: &Finding) -> Wording {
    let (policy, start) = (&state.subject.policy, root.place.line);
    let is_all_there = state.findings_of(root).all(|it| it.place.line == start);
    let headline = |what: &str| match is_all_there {
        true => format!("Misuse at line {start}: {what}"),
        false => format!("Misuse: {what}, starting at line {start}"),
    };
    let more =
        if root.message == finding.message { &finding.explanation } else { &finding.message };
    let plain =
        Wording::new(Tone::Misuse, headline(&finding.title), format!("{} {more}", root.message));
    let unsettled = |truth: &str| Wording {
        kind: Some(finding.title.clone()),
        truth: truth.into(),
        ..Wording::new(Tone::Misuse, headline("not settled"), plain.reason.clone())
    };
    match state.truth() {
        _ if !is_about_flow(state, root) => plain,
        Truth::Pending => plain,
        Truth::Leak(pair) if state.is_shown_by(root, pair) => {
            let kind =
                finding.title.strip_prefix("possible ").filter(|_| beyond(policy).is_empty());
            Wording {
                headline: headline(&format!("a real leak{}", beyond(policy))),
                kind: kind.map(String::from),
                truth: caveats(state, pair),
                ..plain
            }
        }
        Truth::Leak(pair) => {
            let place = match (pair.differing, pair.differing_lines().into_iter().max()) {
                (Some(Differing::Duration), _) => "in the time that the program takes".into(),
                (Some(Differing::Ending), _) | (_, None) => "in whether the program ends".into(),
                (_, Some(line)) => format!("at line {line}"),
            };
            let truth = format!(
                "Two runs prove a real leak{} {place}. They do not settle this cause. {}",
                beyond(policy),
                caveats(state, pair)
            );
            Wording { truth, ..plain }
        }
        Truth::Safe(proofs) => {
            let line = finding.place.line;
            let headline = format!("Misuse reported at line {line}, but it is a false alarm");
            let reason = format!("`{}` reasons like this: {}", state.subject.scheme, plain.reason);
            Wording {
                truth: proven(policy, proofs),
                ..Wording::new(Tone::FalseAlarm, headline, reason)
            }
        }
        Truth::Release => unsettled(
            "The only difference found between two runs is what a `downgrade` releases. Nothing proves that there is no other leak.",
        ),
        Truth::Unsettled if state.suspects_a_leak() => {
            unsettled("Two runs suggest a leak, but one was stopped at a limit.")
        }
        Truth::Unsettled => unsettled("No two runs prove a leak, and no proof rules one out."),
    }
}

fn acceptance(state: &State, overview: &Overview) -> Wording {
    let (scheme, sees, truth) = (state.subject.scheme, state.subject.sees, state.truth());
    let under = if scheme == Scheme::Pifthon { String::new() } else { format!(" under {scheme}") };
    let is_beyond = !sees.is_covered() && !state.subject.is_guaranteed();
    let reason = match sees {
        _ if !is_beyond => {
            format!("Every check passes{}", promise(&state.subject.policy, scheme, overview))
        }
        Sees::Time => format!(
            "Every check passes, but this observer also sees the time, which `{scheme}` does not check here."
        ),
        _ => format!(
            "Every check passes, but this observer also sees whether the program ends, which `{scheme}` does not check here."
        ),
    };
    match truth {
        Truth::Leak(pair) => {
            let reason =
                if state.subject.is_guaranteed() { "Every check passes.".into() } else { reason };
            let headline = format!("Secure{under}, which misses a real leak");
            Wording { truth: caveats(state, pair), ..Wording::new(Tone::Missed, headline, reason) }
        }
        _ if overview.names.is_unchecked => {
            let reason = "A function is never called, so it is not checked. Add a call to it.";
            Wording::new(Tone::Neutral, "Secure, but nothing that matters was checked", reason)
        }
        _ if overview.step_count == 0 => {
            let reason = state.subject.policy.protects.either(
                "Type a program. The policy says which of its variables are secret, and which are public.",
                "Type a program. The policy says which of its variables are trusted, and which are not.",
            );
            Wording::new(Tone::Neutral, "Secure, with nothing to check yet", reason)
        }
        _ if !overview.names.touches_protected => {
            let reason = state.subject.policy.protects.either(
                "The program uses no global that the policy marks as secret, so it has nothing to leak.",
                "The program uses nothing that the policy marks as untrusted.",
            );
            let headline = state
                .subject
                .policy
                .protects
                .either("Secure, but it uses no secret", "Secure, but it uses nothing untrusted");
            Wording::new(Tone::Neutral, headline, reason)
        }
        Truth::Safe(proofs) if is_beyond => Wording {
            truth: proven(&state.subject.policy, proofs),
            ..Wording::new(Tone::Secure, format!("Secure{under}"), reason)
        },
        _ if is_beyond => {
            Wording::new(Tone::Partial, format!("Secure{under}, for writes only"), reason)
        }
        _ => Wording::new(Tone::Secure, format!("Secure{under}"), reason),
    }
}

/// What "Secure" does and does not promise.
fn promise(policy: &PolicyModel, scheme: Scheme, overview: &Overview) -> String {
    let types = assuming(&overview.guessed_types);
    let [listed, anywhere, nothing] = policy.protects.either(
        [
            "This observer learns nothing beyond the releases that the policy lists.",
            "Information goes down only where `downgrade` releases it.",
            "This observer learns nothing that the policy hides from it.",
        ],
        [
            "Untrusted data influences a trusted variable only through the expressions that the policy lists.",
            "Untrusted data influences a trusted variable only where it is endorsed.",
            "No untrusted data influences a trusted variable.",
        ],
    );
    match scheme {
        Scheme::Pifthon | Scheme::Precise => match (overview.has_downgrade, &policy.releases) {
            (true, Some(_)) => format!("{types}. {listed}"),
            (true, None) => format!("{types}. {anywhere}"),
            (false, _) => format!("{types}. {nothing}"),
        },
        Scheme::Reset | Scheme::P1 if overview.has_threads => {
            ", but with threads this scheme promises nothing: it ignores races, loops that never end, and crashes.".into()
        }
        Scheme::Reset | Scheme::P1 => {
            ", but this scheme ignores leaks through loops that never end, and through crashes.".into()
        }
        Scheme::Explicit => ", but this scheme follows only data, and ignores what a test or a loop decides.".into(),
        Scheme::P2 => ", but this scheme looks at each loop only once, and can miss a leak.".into(),
        _ => ", but this scheme raises a global's label in place of refusing a write, so it promises nothing about the policy.".into(),
    }
}
