//! Tells how a source reaches a refused write.

use super::findings::Complaint;
use super::{PathStep, Place, Prepared};
use crate::analysis::{Cause, Hazard, Hop, Move, Trail};
use crate::language::resolve::program::VariableId;
use crate::policy::label::{Group, Label};
use crate::text::Span;
use crate::text::words::{code, list};

impl Prepared {
    pub(super) fn leak(
        &self,
        trail: &Trail,
        variable: VariableId,
        target: Label,
        span: Span,
        at_fault: Group,
    ) -> Complaint {
        let line = self.lines.line(span);
        let (source, written) = (self.named(trail.source), self.named(variable));
        let excess = trail.label.excess_over(target);
        let hops = trail.hops();
        let line_of = |wanted: fn(Move) -> bool| {
            hops.iter().rfind(|hop| wanted(hop.how)).map_or(line, |hop| self.lines.line(hop.span))
        };
        let carriers = hops.iter().filter_map(|hop| match hop.how {
            Move::Into(variable) | Move::Changed(Some(variable)) => Some(self.named(variable)),
            Move::Returned(function) => {
                Some(code(&format!("{}()", self.program.function(function).name)))
            }
            Move::Source(_) | Move::Changed(None) | Move::Guard | Move::Past | Move::Halt(_) => {
                None
            }
        });
        let mut carriers: Vec<String> = carriers.collect();
        carriers.dedup();
        let mut by_way_of = if carriers.is_empty() {
            String::new()
        } else {
            format!(", by way of {}", list(carriers))
        };
        if hops.last().is_some_and(|hop| matches!(hop.how, Move::Changed(_)) && hop.span == span) {
            by_way_of += &format!(". What that line changes may be {written}, or a part of it");
        }
        let (at_stake, function) = (self.rules.at_stake(excess), self.rules.protects.function());
        // No `downgrade` takes a writer out of a label.
        let allow = |what: &str| match excess.writers {
            0 => at_stake.either(
                format!("If {what} is meant to be known, release it with `{function}`."),
                format!("If {what} can do no harm, vouch for it with `{function}`."),
            ),
            writers => format!(
                "If that is intended, add {} to the writers of {written}.",
                self.rules.principals.list(writers)
            ),
        };
        let (titles, explanation, hint) = match trail.cause {
            Cause::Explicit => (
                ["possible explicit leak", "possible explicit flow"],
                format!(
                    "The value written on line {line} may be computed from {source}{by_way_of}."
                ),
                format!("Write something that does not depend on {source}. {}", allow("the value")),
            ),
            Cause::Implicit => (
                ["possible implicit leak", "possible implicit flow"],
                format!(
                    "What happens on line {} may depend on {source}, and it decides whether line {line} runs or what it writes{by_way_of}.",
                    line_of(|how| how == Move::Guard)
                ),
                format!(
                    "Line {line} depends on the test on line {}. {}",
                    line_of(|how| how == Move::Guard),
                    allow("the test's result")
                ),
            ),
            Cause::Race => {
                let place = line_of(|how| how == Move::Halt(Hazard::Delay));
                (
                    ["possible race", "a race may depend on untrusted data"],
                    format!(
                        "What line {place} does may depend on {source}, and that may change when line {line} runs. This is a race: another thread's write may then come before it, or after it."
                    ),
                    format!(
                        "Finish writing {written} before line {place}, or compute that line's result without a test of {source}."
                    ),
                )
            }
            Cause::Termination if hops.iter().any(|hop| hop.how == Move::Halt(Hazard::Delay)) => {
                let place = line_of(|how| how == Move::Halt(Hazard::Delay));
                (
                    ["possible timing leak", "timing may depend on untrusted data"],
                    format!(
                        "What line {place} does may depend on {source}, and that may change when line {line} runs."
                    ),
                    format!("Compute the result of line {place} without a test of {source}."),
                )
            }
            Cause::Termination => {
                let place = line_of(|how| matches!(how, Move::Halt(_)));
                let hazard = hops
                    .iter()
                    .rev()
                    .find_map(|hop| if let Move::Halt(it) = hop.how { Some(it) } else { None });
                let condition = hazard.unwrap_or(Hazard::Loop).condition(place);
                (
                    ["possible termination leak", "termination may depend on untrusted data"],
                    format!(
                        "Line {line} runs only if {condition}, and that may depend on {source}."
                    ),
                    format!(
                        "Finish writing {written} before line {place} is reached. {}",
                        allow(&format!("what decides line {place}"))
                    ),
                )
            }
            Cause::Order => {
                let read = line_of(|how| matches!(how, Move::Source(_)));
                (
                    [super::findings::COARSE; 2],
                    format!(
                        "Line {read} {} {source}, and the pc does not fall after that.",
                        at_stake.either("reads", "uses")
                    ),
                    format!(
                        "`precise` finds no way for {source} to affect this write. Moving it above line {read} may cure the refusal."
                    ),
                )
            }
        };
        let mut message = self.who_is_wronged(excess, &source, &self.target(variable));
        let others = at_fault & !(excess.hidden_from | excess.writers);
        if others != 0 {
            message += &format!(
                " Other data that reaches it fails the check for {}.",
                self.rules.principals.list(others)
            );
        }
        Complaint {
            title: at_stake.either(titles[0], titles[1]),
            message,
            at_fault,
            explanation,
            hint,
        }
    }

    pub(super) fn path(&self, trail: &Trail, target: Label) -> Vec<PathStep> {
        let read = self.rules.at_stake(trail.label.excess_over(target)).either("read", "used");
        let describe = |how| match how {
            Move::Source(variable) => format!("{} is {read}", self.named(variable)),
            Move::Into(variable) => format!("it flows into {}", self.named(variable)),
            Move::Returned(function) => {
                format!("{} returns it", code(&self.program.function(function).name))
            }
            Move::Changed(Some(variable)) => {
                format!("it changes {} in place, which is shared", self.named(variable))
            }
            Move::Changed(None) if self.program.classes.is_empty() => {
                "it changes a shared list or dict".into()
            }
            Move::Changed(None) => "it changes a shared list, dict or object".into(),
            Move::Guard | Move::Past => "it decides what runs".into(),
            Move::Halt(Hazard::Recursion) => "it decides whether this recursion ends".into(),
            Move::Halt(Hazard::Loop) => "it decides whether this loop ends".into(),
            Move::Halt(Hazard::Delay) => "it decides how long this takes".into(),
            Move::Halt(_) => "it decides whether the program stops here".into(),
        };
        let stop = |hop: &Hop| PathStep {
            place: Place::new(hop.span, &self.lines),
            message: describe(hop.how),
        };
        trail.hops().into_iter().map(stop).collect()
    }
}
