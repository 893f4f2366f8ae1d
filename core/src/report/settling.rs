//! Settles whether a program leaks: by `precise`, by a proof by cases, and by a search for two runs.

use super::{Prepared, Proof};
use crate::analysis::Scheme;
use crate::run::cases::{self, Attempt, Case, Gap, Limitation, MOST_LINES, MOST_PATHS};
use crate::run::sight::Observer;
use crate::run::witness::{self, Searched, Suspect};
use crate::text::words::count;
use serde::{Deserialize, Serialize};

/// What came of the attempts at a proof.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Attempted {
    pub proof: Option<Proof>,
    /// `precise` accepts, but the proof leaves out what `downgrade` releases.
    pub allows_releases: bool,
    /// Of a proof by cases, as whoever sees the global `observer` sees them.
    pub cases: Vec<Case>,
    pub observer: Option<String>,
    /// With no proof, what stopped each attempt, as a sentence.
    pub obstacles: Vec<String>,
}

impl Prepared {
    /// `on_attempt` is told of the proofs before the search starts. The search runs whatever they say.
    pub fn settle(&self, on_attempt: &mut dyn FnMut(&Attempted)) -> (Attempted, Searched<'_>) {
        let (attempted, suspects) = self.attempt_proofs();
        on_attempt(&attempted);
        (attempted, witness::search(self.observers(), self.guesses(), suspects))
    }

    /// A program that always crashes shows nothing, so a slip in it can pass for safety.
    pub fn constant_crash(&self, searched: &Searched) -> Option<String> {
        let (span, why) = searched.crash.as_ref().filter(|_| searched.pair.is_none())?;
        Some(format!(
            "Every run that was tried crashes. The longest stops at line {} ({}). If you did not mean that, mend it before you rely on the verdict.",
            self.lines.line(*span),
            why.trim_end_matches('.')
        ))
    }

    pub fn observers(&self) -> Vec<Observer<'_>> {
        witness::observers(&self.program, &self.rules, self.guesses(), self.sees)
    }

    /// Where the proof by cases fails, it gives inputs that may show a leak.
    pub fn attempt_proofs(&self) -> (Attempted, Vec<Suspect<'_>>) {
        let (guesses, accepts) = (self.guesses(), self.subject().is_accepted(Scheme::Precise));
        let observers = self.observers();
        let (mut attempted, mut suspects) = (Attempted::default(), Vec::new());
        if accepts == Some(true) {
            attempted.proof = Some(Proof::Precise);
            attempted.allows_releases =
                !self.program.downgrades.is_empty() && self.program.releases.is_none();
        }
        if attempted.proof.is_none() || attempted.allows_releases {
            match cases::prove(&observers, guesses) {
                Attempt::Proved(cases) => {
                    let observer =
                        observers.first().map(|it| self.program.variable(it.global).name.clone());
                    attempted = Attempted {
                        proof: Some(Proof::Cases),
                        cases,
                        observer,
                        ..Attempted::default()
                    };
                }
                Attempt::Open(gap, found) => {
                    let of_precise = match accepts {
                        Some(true) => {
                            "`precise` accepts the program, but allows whatever `downgrade` releases."
                        }
                        Some(false) => "`precise` refuses the program, so it proves nothing.",
                        None => "`precise` met its limit on work.",
                    };
                    (attempted.obstacles, suspects) =
                        (vec![of_precise.into(), self.gap_in_words(gap)], found);
                }
            }
        }
        (attempted, suspects)
    }

    fn gap_in_words(&self, Gap { limitation, span }: Gap) -> String {
        let line = span.map_or("the program".into(), |it| format!("line {}", self.lines.line(it)));
        let why = match limitation {
            Limitation::Operation => {
                format!("{line} has an operation that it cannot follow for every input")
            }
            Limitation::Type(global) => format!(
                "{line} uses {}, which is not known to be an integer, a boolean or a string",
                self.named(global)
            ),
            Limitation::Random => format!("{line} uses a random value"),
            Limitation::TypedSecret(global) => format!(
                "{line} stores a typed line in the secret {}, though typed lines are public",
                self.named(global)
            ),
            Limitation::FixedSecret(variable) => format!(
                "{line} gives {} a fixed value, which may stand for any secret",
                self.named(variable)
            ),
            Limitation::MixedTypes => format!("{line} may give a secret values of different types"),
            Limitation::Lines => format!("{line} may ask for more than {MOST_LINES} typed lines"),
            Limitation::Paths => {
                format!(
                    "the program has more than {MOST_PATHS} paths; a loop has one for each number of rounds that it may make"
                )
            }
            Limitation::Endless => format!("a path through {line} is very long, or never ends"),
            Limitation::UnlikePython => {
                format!("{line} may do something else in Python than it does here")
            }
            Limitation::Solver => {
                "its solver cannot tell whether some conditions can hold together".into()
            }
            Limitation::Threads => "it does not follow threads".into(),
            Limitation::Work => "it met its limit on work".into(),
            Limitation::MayDiffer => "it cannot rule out that two paths look different".into(),
        };
        format!("The proof by cases gave up, because {why}.")
    }
}

impl Searched<'_> {
    /// Why the search has no proven witness, as a sentence.
    pub fn obstacle(&self) -> String {
        let runs = count(self.runs as usize, "run");
        match &self.pair {
            Some(pair) if pair.difference.proven => {
                "The search found two runs that differ only by a release.".into()
            }
            Some(_) => {
                "The search found two runs that suggest a leak, but one was stopped at a limit."
                    .into()
            }
            None if self.is_cut => {
                format!("The search found no leak in {runs}, and stopped at its limit.")
            }
            None => format!("The search found no leak in {runs}, and had no more inputs to try."),
        }
    }
}
