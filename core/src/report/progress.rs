//! Words for progress: why a program may stop here, and why it surely does not.

use super::findings::Complaint;
use super::{Prepared, Warning};
use crate::analysis::{Hazard, Reason, Trail};
use crate::language::resolve::WarningKind;
use crate::policy::Protects;
use crate::policy::label::Label;
use crate::text::Problem;
use crate::text::Span;
use crate::text::words::code;

impl Hazard {
    /// "This …", as a clause.
    fn risk(self) -> &'static str {
        match self {
            Hazard::Loop => "loop may not end",
            Hazard::Recursion => "recursion may not end",
            Hazard::Assertion => "assertion can fail",
            Hazard::Raise => "line can stop the program",
            Hazard::Division => "division can fail",
            Hazard::Index => "element may be missing",
            Hazard::Field => "field or method may be missing",
            Hazard::Type => "operation can fail on a value of the wrong type",
            Hazard::Name => "name may have no value yet",
            Hazard::Operation => "operation can fail",
            Hazard::Call => "call may not return",
            Hazard::Delay => "test may change how long the program takes",
            Hazard::Join => "thread may take longer, or never end",
            Hazard::Released => "`downgrade` also releases whether the call ends",
        }
    }

    /// What must hold for the program to get past a line.
    pub(super) fn condition(self, line: u32) -> String {
        match self {
            Hazard::Loop => format!("the loop on line {line} ends"),
            Hazard::Recursion => format!("the recursion on line {line} ends"),
            Hazard::Assertion => format!("the assertion on line {line} holds"),
            Hazard::Raise => format!("the program does not stop at line {line}"),
            Hazard::Division => format!("line {line} does not divide by zero"),
            Hazard::Index => format!("the element wanted on line {line} exists"),
            Hazard::Field => format!("the object on line {line} has that field or method"),
            Hazard::Type => format!("the values on line {line} have the right types"),
            Hazard::Name => format!("the name on line {line} has a value"),
            Hazard::Operation => format!("the operation on line {line} does not fail"),
            Hazard::Delay => format!("line {line} is done"),
            Hazard::Join => format!("the thread that line {line} waits for ends"),
            Hazard::Call | Hazard::Released => format!("the call on line {line} returns"),
        }
    }
}

impl Prepared {
    fn quoted(&self, span: Span) -> String {
        code(span.of(self.lines.text()))
    }

    /// For an observer who sees whether the program ends, or when.
    pub(super) fn seen_ending(&self, hazard: Hazard, excess: Label, source: &str) -> Complaint {
        let at_stake = self.rules.at_stake(excess);
        let (title, ending, hint) = match hazard {
            Hazard::Delay => (
                at_stake.either("possible timing leak", "timing may depend on untrusted data"),
                "when the program ends",
                format!(
                    "Compute the result without a test of {source}, so that every run takes the same steps."
                ),
            ),
            _ => (
                at_stake.either(
                    "possible termination leak",
                    "termination may depend on untrusted data",
                ),
                "whether the program ends",
                format!(
                    "Make sure that the program gets past this line for every value of {source}."
                ),
            ),
        };
        let message = match self.rules.principals.list(excess.hidden_from) {
            _ if at_stake == Protects::Integrity => {
                format!("The policy does not trust {source} to influence {ending}.")
            }
            readers if self.rules.principals.are_levels() => {
                format!("Observers at {readers} can see {ending}, but cannot read {source}.")
            }
            readers => format!("{readers} can see {ending}, but cannot read {source}."),
        };
        let explanation = format!("This {}, and that may depend on {source}.", hazard.risk());
        Complaint {
            title,
            message,
            at_fault: excess.hidden_from | excess.writers,
            explanation,
            hint,
        }
    }

    pub(super) fn halt_remark(
        &self,
        hazard: Hazard,
        decider: Option<Span>,
        is_public: bool,
    ) -> String {
        match (hazard, decider) {
            (Hazard::Released, _) => format!("This {}.", hazard.risk()),
            _ if is_public => {
                format!("This {}, but nothing protected decides that.", hazard.risk())
            }
            (Hazard::Join, _) => {
                format!("This {}, and protected data may decide that.", hazard.risk())
            }
            (_, Some(span)) => {
                format!("This {}, and {} decides.", hazard.risk(), self.quoted(span))
            }
            (Hazard::Loop, None) => format!("This {}, and its guard decides.", hazard.risk()),
            (_, None) => {
                format!("This {}, and the pc decides whether it is reached.", hazard.risk())
            }
        }
    }

    pub(super) fn reason(&self, reason: Reason) -> String {
        match reason {
            Reason::KnownGuard(true) => {
                "The condition is always true, so only this branch runs.".into()
            }
            Reason::KnownGuard(false) => {
                "This block never runs from here, so it is skipped.".into()
            }
            Reason::RecursionEnds(parameter) => {
                format!("This recursion ends: {} moves toward a bound.", self.named(parameter))
            }
            Reason::ThreadStarts | Reason::ThreadStarted => {
                "The thread has been started. Its pc does not come back, so this code goes on with the pc that it had.".into()
            }
            Reason::ThreadJoined => "`join` waits for the thread to end.".into(),
            Reason::SequenceEnds => "This loop ends: its sequence does not grow.".into(),
            Reason::CounterEnds { counter, climbs, bound } => {
                let bound = match bound {
                    Some((variable, true)) => format!("the length of {}", self.named(variable)),
                    Some((variable, false)) => self.named(variable),
                    None => "a constant".into(),
                };
                format!(
                    "This loop ends: {} {} toward {bound}.",
                    self.named(counter),
                    if climbs { "climbs" } else { "falls" }
                )
            }
            Reason::Caught(span) => {
                format!(
                    "{} can make this fail. A `try` catches that, so it is a jump, and guards the rest of the `try`.",
                    self.quoted(span)
                )
            }
        }
    }

    pub(super) fn halt_warning(&self, span: Span, hazard: Hazard, trail: &Trail) -> Warning {
        let (source, outsiders) =
            (self.named(trail.source), self.rules.principals.list(trail.label.hidden_from));
        let level = if self.rules.principals.are_levels() { "observers at " } else { "" };
        let (secret, learns) = self.rules.protects.either(
            (
                format!("may depend on {source}, which {level}{outsiders} cannot read"),
                "anyone who can see the program stop could learn about it",
            ),
            (
                format!("may depend on {source}, which is not trusted"),
                "whoever controls it could stop the program",
            ),
        );
        let message = match hazard {
            Hazard::Loop => format!("whether this loop ends {secret}; {learns}"),
            Hazard::Released => format!("this {}, and that {secret}", hazard.risk()),
            _ => format!("this {}, and that {secret}; {learns}", hazard.risk()),
        };
        Warning::new(WarningKind::Termination, Problem::at(span, message), &self.lines)
    }

    pub(super) fn unsearched_warning(&self, span: Span) -> Warning {
        let message = "the search for loops and failures that protected data decides met the limit on work here, so some may have no warning";
        Warning::new(WarningKind::Termination, Problem::at(span, message), &self.lines)
    }
}
