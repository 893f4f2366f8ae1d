//! What the verdict says: the scheme's answer, and the truth as far as it is known.

use crate::state::{State, Truth, is_shown_by};
use pyxflow::playground::{Overview, RunPair, count, list};
use pyxflow::{Finding, FindingKind, Scheme, Sees, Verdict};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Waiting,
    /// Nothing is protected, so there is nothing to be secure about.
    Neutral,
    Secure,
    /// Accepted, but the observer sees more than that covers.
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
        match (state.latest(), state.finding()) {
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
            (Some(_), Some(finding)) => refusal(state, finding).within_the_guarantee(state),
            (Some(overview), None) => acceptance(state, overview).within_the_guarantee(state),
        }
    }

    /// The chosen observer may see more than any scheme answers for.
    fn within_the_guarantee(mut self, state: &State) -> Wording {
        if matches!(self.tone, Tone::Secure | Tone::FalseAlarm)
            && !state.settings().sees.is_covered()
        {
            let more = if state.settings().sees == Sees::Time {
                "the time"
            } else {
                "whether the program ends"
            };
            self.headline += ", for writes only";
            self.truth += &format!(" The observer also sees {more}, which no scheme covers.");
            self.tone = if self.tone == Tone::Secure { Tone::Partial } else { self.tone };
        }
        self
    }
}

/// ", if `h` is an int".
pub fn assuming(types: &[(String, String)]) -> String {
    const LISTED: usize = 6;
    let named = types.iter().take(LISTED).map(|(name, kind)| format!("`{name}: {kind}`"));
    let rest = (types.len() > LISTED).then(|| format!("{} more", types.len() - LISTED));
    if types.is_empty() { String::new() } else { format!(", assuming {}", list(named.chain(rest))) }
}

fn is_sound(scheme: Scheme) -> bool {
    matches!(scheme, Scheme::Pifthon | Scheme::Precise)
}

/// What must be said beside two runs that show a leak.
fn caveats(state: &State, pair: &RunPair) -> String {
    let is_accepted = state.latest().is_some_and(|it| it.verdict == Verdict::Secure);
    let is_refuted = state.has_proof() || (is_accepted && is_sound(state.subject.scheme));
    let wrong = "These runs contradict a proof that the program is safe, so the proof is wrong. Please report that as a fault in PyX Flow.";
    pair.unlike_python()
        .into_iter()
        .chain(is_refuted.then_some(wrong))
        .collect::<Vec<_>>()
        .join(" ")
}

fn refusal(state: &State, finding: &Finding) -> Wording {
    let at = format!("Misuse at line {}", finding.place.line);
    let reason = format!("{} {}", finding.message, finding.explanation);
    let plain = Wording::new(Tone::Misuse, format!("{at}: {}", finding.title), reason);
    let settled = |answer: &str| format!("{at}: {answer}");
    let kind = Some(finding.title.clone());
    match state.truth() {
        _ if finding.kind != FindingKind::Flow => plain,
        Truth::Pending => plain,
        Truth::Leak(pair) if is_shown_by(finding, pair) => {
            let kind = finding.title.strip_prefix("possible ").map(String::from);
            Wording { headline: settled("a real leak"), kind, truth: caveats(state, pair), ..plain }
        }
        Truth::Leak(pair) => {
            let line = pair.differing_lines().into_iter().max().unwrap_or(0);
            let truth = format!(
                "Two runs prove a real leak at line {line}. They do not settle this finding. {}",
                caveats(state, pair)
            );
            Wording { truth, ..plain }
        }
        Truth::Safe(types) => {
            let scheme = state.subject.scheme;
            let beyond = if state.latest().is_some_and(|it| it.has_downgrade) {
                " but what `downgrade` releases"
            } else {
                ""
            };
            let truth = format!(
                "So `{scheme}` refuses. But `precise` proves that the writes leak nothing{beyond}{}.",
                assuming(types)
            );
            Wording { tone: Tone::FalseAlarm, headline: settled("a false alarm"), truth, ..plain }
        }
        Truth::Release => {
            let truth = "Two runs differ, by what a `downgrade` gives: that is a release. The search found nothing beyond it, but `precise` refuses too.";
            Wording { headline: settled("not settled"), kind, truth: truth.into(), ..plain }
        }
        Truth::Unsettled { tried, is_likely } => {
            let search = match tried {
                _ if is_likely => "Two runs suggest a leak, but one was stopped at a limit".into(),
                Some(tried) => format!("No leak was found in {}", count(tried as usize, "run")),
                None => "The search for a leak was stopped".into(),
            };
            let truth = format!("{search}, and `precise` cannot prove that there is none.");
            Wording { headline: settled("not settled"), kind, truth, ..plain }
        }
    }
}

fn acceptance(state: &State, overview: &Overview) -> Wording {
    let scheme = state.subject.scheme;
    if overview.step_count == 0 {
        let reason = "Type a program. The policy says which of its variables are secret, and which are public.";
        return Wording::new(Tone::Neutral, "Secure, with nothing to check yet", reason);
    }
    if !overview.names.touches_protected {
        let reason =
            "The program uses no global that the policy protects, so it has nothing to leak.";
        return Wording::new(Tone::Neutral, "Secure, but nothing here is protected", reason);
    }
    let under = if scheme == Scheme::Pifthon { String::new() } else { format!(" under {scheme}") };
    let reason = format!("Every check passes{}", promise(scheme, overview));
    match state.truth() {
        Truth::Leak(pair) => {
            let headline = format!("Secure{under}, which misses a real leak");
            let reason = if is_sound(scheme) { "Every check passes.".into() } else { reason };
            Wording { truth: caveats(state, pair), ..Wording::new(Tone::Missed, headline, reason) }
        }
        _ => Wording::new(Tone::Secure, format!("Secure{under}"), reason),
    }
}

/// What "Secure" does and does not promise.
fn promise(scheme: Scheme, overview: &Overview) -> String {
    let types = assuming(&overview.input_types);
    match scheme {
        Scheme::Pifthon | Scheme::Precise if overview.has_downgrade => {
            format!("{types}. Information goes down only where `downgrade` releases it.")
        }
        Scheme::Pifthon | Scheme::Precise => {
            format!("{types}. What is written tells an observer nothing that the policy hides from it.")
        }
        Scheme::Reset | Scheme::P1 => {
            ", but this scheme ignores leaks through loops that never end, and through crashes.".into()
        }
        Scheme::P2 => ", but this scheme looks at each loop only once, and can miss a leak.".into(),
        _ => ", but this scheme raises a global's label in place of refusing a write, so it promises nothing about the policy.".into(),
    }
}
