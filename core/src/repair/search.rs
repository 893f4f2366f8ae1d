//! Cuts one trail at a time, by the least revealing edit that does it, until the program is accepted.

use super::candidates::{Candidates, Finder};
use super::edits::{Edit, Edited};
use super::offers::Plan;
use super::workshop::{Checked, Workshop};
use crate::analysis::{Cause, Check, Move, Scheme};
use crate::language::syntax;
use crate::report::Failure;
use crate::report::route::Router;
use crate::text::Span;

const MOST_EDITS: usize = 60;

/// Which writes to remove, in place of releasing what they show.
#[derive(Clone, Copy)]
pub enum Taste {
    SecretItself,
    None,
    /// Every one whose value is computed from a secret.
    AnyValue,
}

impl Taste {
    pub const ALL: [Taste; 3] = [Taste::SecretItself, Taste::None, Taste::AnyValue];

    fn in_order(self, found: Candidates) -> Vec<Vec<Edit>> {
        let (early, late) = match (self, found.is_itself) {
            (Taste::None, _) => (None, None),
            (Taste::AnyValue, _) | (Taste::SecretItself, true) => (found.removal, None),
            (Taste::SecretItself, false) => (None, found.removal),
        };
        let releases = found.tests.into_iter().chain(early).chain(found.values);
        releases.chain(late).chain(found.variables).collect()
    }
}

/// A failure's place and its trail, in terms that edits elsewhere do not change.
fn identity(checked: &Checked, edited: &Edited, (violation, trail): &Failure) -> Vec<Span> {
    let is_own = |how| !matches!(how, Move::Returned(it) if checked.prepared.program.function(it).is_implicit);
    let hops = trail.iter().flat_map(|it| it.hops()).filter(|it| is_own(it.how)).map(|it| it.span);
    hops.chain([violation.span]).map(|it| edited.original(it)).collect()
}

fn refused_downgrades(checked: &Checked) -> usize {
    checked.failures.iter().filter(|it| matches!(it.0.check, Check::Downgrade { .. })).count()
}

impl Workshop<'_> {
    pub fn search(&mut self, scheme: Scheme, taste: Taste) -> Option<Plan> {
        let (source, mut edits) = (&self.project.program, Vec::new());
        loop {
            let edited = Edited::of(source, &edits);
            let checked = self.check(&edited.text, scheme)?;
            if checked.failures.is_empty() {
                return self.without_needless(edits, scheme);
            }
            let more = self.next_edits(&edits, (&edited, &checked), scheme, taste);
            edits.extend(more.filter(|_| edits.len() < MOST_EDITS)?);
        }
    }

    fn next_edits(
        &mut self,
        edits: &[Edit],
        (edited, checked): (&Edited, &Checked),
        scheme: Scheme,
        taste: Taste,
    ) -> Option<Vec<Edit>> {
        // A write that shows a value may have to go, and its other causes with it. So it comes first.
        let rank = |it: &&Failure| {
            (
                !matches!(it.0.check, Check::Downgrade { .. }),
                it.1.as_ref().map_or(Cause::Order, |it| it.cause),
            )
        };
        let failure @ (violation, trail) = checked.failures.iter().min_by_key(rank)?;
        let module = syntax::parse(&edited.text).0;
        let finder = Finder { router: Router::new(&checked.prepared, &module), edited };
        let candidates = match (violation.check, trail) {
            (Check::Downgrade { .. }, _) => vec![vec![finder.unwrapping(violation.span)?]],
            // Nothing flows here, so no more than a test is worth releasing to satisfy the scheme.
            (_, Some(trail)) if trail.cause == Cause::Order => {
                finder.candidates(violation, trail).tests
            }
            (_, trail) => taste.in_order(finder.candidates(violation, trail.as_ref()?)),
        };
        let (wanted_gone, refused) =
            (identity(checked, edited, failure), refused_downgrades(checked));
        let is_new = |candidate: &Vec<Edit>| candidate.iter().any(|it| !edits.contains(it));
        candidates.into_iter().filter(is_new).find(|candidate| {
            let edited = Edited::of(&self.project.program, &[edits, candidate].concat());
            self.check(&edited.text, scheme).is_some_and(|after| {
                let is_gone = match violation.check {
                    Check::Downgrade { .. } => refused_downgrades(&after) < refused,
                    _ => {
                        after.failures.iter().all(|it| identity(&after, &edited, it) != wanted_gone)
                    }
                };
                is_gone && refused_downgrades(&after) <= refused
            })
        })
    }

    /// A later edit may have made an earlier one needless. The most revealing are dropped first.
    fn without_needless(&mut self, mut edits: Vec<Edit>, scheme: Scheme) -> Option<Plan> {
        let source = &self.project.program;
        // A statement that ends in an unwrapped `downgrade` was measured without the end of that call.
        let unwrapped = edits.iter().filter(|it| matches!(it, Edit::Unwrap { .. }));
        for call in Vec::from_iter(unwrapped.map(Edit::span)) {
            for edit in &mut edits {
                if let Edit::Remove { span, .. } = edit
                    && (span.start..span.end).contains(&call.start)
                {
                    span.end = span.end.max(call.end);
                }
            }
        }
        edits.sort_by_key(|it| {
            if let Edit::Release { share, span, .. } = it {
                Some((*share, !(span.end - span.start)))
            } else {
                None
            }
        });
        for at in (0..edits.len()).rev() {
            let fewer = [&edits[..at], &edits[at + 1..]].concat();
            if self.accepts(&Edited::of(source, &fewer).text, scheme) {
                edits = fewer;
            }
        }
        edits.sort_by_key(Edit::span);
        let program = Edited::of(source, &edits).text;
        (!edits.is_empty()).then_some(Plan { program, scheme, edits, moved: Vec::new() })
    }

    /// The same plan under the scheme that was asked for, if that accepts it, as it is or with some writes moved.
    pub fn for_scheme(&mut self, plan: Plan, scheme: Scheme) -> Plan {
        match self.moves(&plan.program, scheme) {
            Some((program, moved)) => Plan { program, scheme, moved, ..plan },
            None => plan,
        }
    }
}
