//! Groups findings by where the secret gets out: the test or the expression that they all go back to.

use super::route::{Effect, Router, Stop};
use super::{Place, Prepared};
use crate::analysis::{Cause, Check, Hazard, Held, Move, Trail, Violation};
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::syntax;
use crate::language::syntax::tree::{ExprKind, StmtKind};
use crate::policy::Protects;
use crate::text::Span;
use crate::text::words::{code, list};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// One place where protected data gets out, with the findings that go back to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Root {
    /// The test or the expression. For a finding with no path, it is the finding's own place.
    #[serde(flatten)]
    pub place: Place,
    /// The variable that the data comes from, if that is known.
    pub source: Option<String>,
    /// What happens there, and what comes of it.
    pub message: String,
    /// Whether the data itself is written, and not only something about it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub itself: bool,
    /// Indexes into the findings, from 0. Each finding has one root.
    pub findings: Vec<usize>,
}

/// How the data gets out, the worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Itself,
    /// A broken rule with no path, such as a refused `downgrade`.
    Rule,
    Computed,
    /// By a statement that computes nothing from it.
    Passed,
    Tested,
    Looped,
    /// By whether a handler runs.
    Caught,
    Halting,
    /// It was only read earlier.
    Order,
}

pub type Failure = (Violation, Option<Trail>);

impl Prepared {
    /// The worst first. `findings` are those of the first failures.
    pub(super) fn roots(&self, failures: &[Failure], findings: &[super::Finding]) -> Vec<Root> {
        if findings.is_empty() {
            return Vec::new();
        }
        let module = syntax::parse(self.lines.text()).0;
        let router = Router::new(self, &module);
        let refused = failures.iter().filter(|it| matches!(it.0.check, Check::Downgrade { .. }));
        let refused: BTreeSet<Span> = refused.map(|it| it.0.span).collect();
        let mut groups: IndexMap<(Span, bool), Vec<(Way, usize)>, FxBuildHasher> =
            IndexMap::default();
        let mut by_read = FxHashMap::default();
        // A write that is refused for its order alone joins a root that starts from the same read.
        let mut indexes: Vec<usize> = (0..findings.len()).collect();
        indexes.sort_by_key(|&at| findings[at].cause == Some(Cause::Order));
        for at in indexes {
            let (violation, trail) = &failures[at];
            let (way, span) = match trail.as_ref().filter(|_| findings[at].source.is_some()) {
                Some(trail) => router.root(trail, violation.span, &refused, &mut by_read),
                None if findings[at].cause == Some(Cause::Order) => (Way::Order, violation.span),
                None => (Way::Rule, violation.span),
            };
            // A clearance that is broken where a secret gets out is a cause of its own.
            groups.entry((span, held(violation).is_some())).or_default().push((way, at));
        }
        groups.values_mut().for_each(|members| members.sort_unstable());
        groups.sort_by_cached_key(|span, members| (members[0].0, *span));
        let root = |((span, _), members): ((Span, bool), Vec<(Way, usize)>)| {
            let ((way, first), place) = (members[0], Place::new(span, &self.lines));
            let (indexes, finding) =
                (members.iter().map(|it| it.1).collect::<Vec<_>>(), &findings[first]);
            let message = match &failures[first] {
                (violation, Some(trail)) if finding.source.is_some() => {
                    // A write that is refused for its order alone shows nothing.
                    let showing =
                        members.iter().filter(|it| it.0 != Way::Order || way == Way::Order);
                    let lines = showing.map(|it| findings[it.1].place.line).collect();
                    self.root_message((way, span), (violation, trail), &lines)
                }
                _ => finding.message.clone(),
            };
            let source = indexes.iter().find_map(|&at| findings[at].source.clone());
            let source = source
                .or_else(|| Some(self.program.variable(held(&failures[first].0)?).name.clone()));
            Root { place, source, message, itself: way == Way::Itself, findings: indexes }
        };
        groups.into_iter().map(root).collect()
    }

    fn root_message(
        &self,
        (way, span): (Way, Span),
        (violation, trail): (&Violation, &Trail),
        lines: &BTreeSet<u32>,
    ) -> String {
        let (line, source, text) =
            (self.lines.line(span), self.named(trail.source), span.of(self.lines.text()));
        let at_stake = match violation.check {
            Check::Flow { target, .. } | Check::Ending { target, .. } => {
                self.rules.at_stake(trail.label.excess_over(target))
            }
            _ => self.rules.protects,
        };
        let written = violation.check.written();
        let is_printed = written == Some(self.program.stdout());
        let target = written.map(|it| self.named(it)).unwrap_or_default();
        let others = match lines.len() {
            1 => format!("line {}", list(lines.iter().map(u32::to_string))),
            2 | 3 => format!("lines {}", list(lines.iter().map(u32::to_string))),
            many => format!("{many} lines"),
        };
        let outcome = |what: &str| match (written, at_stake) {
            (None, Protects::Secrecy) => format!("the end of the program can show {what}"),
            (None, Protects::Integrity) => format!("{what} can influence the end of the program"),
            (_, Protects::Secrecy) if lines.iter().eq([&line]) && is_printed => {
                format!("what it prints can show {what}")
            }
            (_, Protects::Secrecy) if lines.iter().eq([&line]) => {
                format!("{target} can show {what}")
            }
            (_, Protects::Secrecy) => format!("{others} can show {what}"),
            (_, Protects::Integrity) => {
                format!("{what} can influence the trusted data on {others}")
            }
        };
        let own_name = self.program.variable(trail.source).name.rsplit('.').next();
        let names_it =
            text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| Some(it) == own_name);
        let expression = code(text)
            + &if names_it { String::new() } else { format!(", which may depend on {source}") };
        let source = match trail.source == self.program.stream(Stream::Stdin) {
            true => "the typed text".into(),
            false => at_stake.either(source.clone(), format!("the untrusted {source}")),
        };
        match way {
            // A path shows one call of a recursion, and the others may compute.
            Way::Itself if self.program.has_recursion() => {
                format!("Line {line} can write {source}, or a value that is computed from it.")
            }
            Way::Itself if is_printed => format!("Line {line} prints {source} itself."),
            Way::Itself => format!("Line {line} puts {source} itself into {target}."),
            Way::Computed | Way::Rule => {
                format!("Line {line} computes {expression}, and {}.", outcome("the result"))
            }
            Way::Passed => {
                format!("Line {line} passes {source} on, and {}.", outcome("the result"))
            }
            Way::Tested => {
                format!("Line {line} tests {expression}, and {}.", outcome("the result"))
            }
            Way::Looped => {
                format!(
                    "Line {line} loops over {expression}, and {}.",
                    outcome(at_stake.either("how often", "that"))
                )
            }
            Way::Caught => {
                format!(
                    "Line {line} may fail on {expression}, and {}.",
                    outcome(at_stake.either("whether it does", "that"))
                )
            }
            Way::Halting => {
                let is_delay = trail.hops().iter().any(|it| it.how == Move::Halt(Hazard::Delay));
                let what = if trail.cause == Cause::Race {
                    "How long a thread takes at"
                } else if is_delay {
                    "How long the program takes at"
                } else {
                    "Whether the program gets past"
                };
                format!("{what} line {line} may depend on {source}, and {}.", outcome("that"))
            }
            Way::Order => format!(
                "Line {line} {} {source}. The pc does not fall after that, so {others} {} refused.",
                at_stake.either("reads", "uses"),
                if lines.len() == 1 { "is" } else { "are" }
            ),
        }
    }
}

/// The variable that a check with no trail is about.
fn held(violation: &Violation) -> Option<VariableId> {
    match violation.check {
        Check::Hold {
            what: Held::Variable(variable) | Held::Argument { parameter: variable, .. },
            ..
        }
        | Check::ReturnGlobal { variable, .. } => Some(variable),
        Check::Hold { .. }
        | Check::Flow { .. }
        | Check::Ending { .. }
        | Check::Downgrade { .. } => None,
    }
}

impl Router<'_> {
    fn way_of_deciding(&self, span: Span) -> Way {
        let around = self.outline.around(span);
        let is_test = around.iter().any(|it| {
            self.effect(it) == Effect::Tests
                || matches!(
                    it.kind,
                    ExprKind::Conditional { .. } | ExprKind::Logic(..) | ExprKind::Comprehension(_)
                )
        });
        match self.outline.at(span).map(|it| &it.statement().kind) {
            _ if is_test => Way::Tested,
            Some(StmtKind::Loop(it)) if it.target.is_some() => Way::Looped,
            Some(StmtKind::If { .. } | StmtKind::Loop(_) | StmtKind::Assert { .. }) => Way::Tested,
            _ if self.prepared.program.tries.is_empty() => Way::Tested,
            _ => Way::Caught,
        }
    }

    /// The first test on a trail; or else its first computation; or else what is written.
    fn root(
        &self,
        trail: &Trail,
        write: Span,
        refused_downgrades: &BTreeSet<Span>,
        by_read: &mut FxHashMap<Span, Span>,
    ) -> (Way, Span) {
        let (stops, hops) = (self.stops(trail, write), trail.hops());
        let read = hops.first().map_or(write, |it| it.span);
        let mut all = stops.iter().flat_map(|it| &it.around);
        if let Some(downgrade) = all.find(|it| refused_downgrades.contains(&it.span)) {
            return (Way::Order, downgrade.span);
        }
        let working = |stop: &Stop, effect| -> Vec<Span> {
            self.working(stop)
                .iter()
                .filter(|it| self.effect(it) == effect)
                .map(|it| it.bare_span(self.prepared.lines.text()))
                .collect()
        };
        let test = |stop: &Stop| {
            let is_deciding = matches!(stop.onward, Some((Move::Guard | Move::Halt(_), _)));
            let whole = self
                .working(stop)
                .last()
                .unwrap_or(&stop.around[0])
                .bare_span(self.prepared.lines.text());
            working(stop, Effect::Tests).first().copied().or(is_deciding.then_some(whole))
        };
        let (test, computation) = (
            stops.iter().find_map(test),
            stops.iter().find_map(|it| working(it, Effect::Computes).pop()),
        );
        let last = stops.last().map_or(read, |it| it.around[0].span);
        let (way, span) = match (trail.cause, test, computation) {
            (Cause::Order, ..) => {
                return (Way::Order, *by_read.get(&read).unwrap_or(&test.unwrap_or(read)));
            }
            (Cause::Termination | Cause::Race, ..) => {
                (Way::Halting, test.or(computation).unwrap_or(last))
            }
            (_, Some(test), _) => (self.way_of_deciding(test), test),
            (_, None, Some(computation)) => (Way::Computed, computation),
            (Cause::Explicit, ..)
                if self.keeps(&stops) && stops.last().is_some_and(|it| it.onward.is_none()) =>
            {
                (Way::Itself, last)
            }
            _ => (Way::Passed, self.outline.at(read).map_or(read, |it| it.span)),
        };
        by_read.entry(read).or_insert(span);
        (way, span)
    }
}
