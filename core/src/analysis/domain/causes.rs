//! Why a write is refused. A label says only *that* information may arrive; a trail says how.

use super::{Domain, Event, Hazard, Move, Request, Site, Taint};
use crate::language::resolve::program::{Program, VariableId};
use crate::policy::Rules;
use crate::policy::label::Label;
use crate::text::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// How information reaches a refused write. A finding has the first that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cause {
    /// The value written depends on the source.
    Explicit,
    /// A guard that depends on the source decides whether the write happens, or what it writes.
    Implicit,
    /// The write is reached only if a loop ends or nothing fails, and that depends on the source.
    Termination,
    /// The source was read, but `precise` finds no way for it to reach the write.
    Order,
    /// The source may decide how long a thread takes, and so the order in which the threads write.
    Race,
}

/// A longer path keeps its start and its last hop.
const MOST_HOPS: u8 = 10;
/// Past this, a repeated call keeps its first path, which may name another source of the same label.
const WORK_WITH_EXACT_PATHS: u64 = 1_000_000;

/// A trail costs about this many times what a label does.
pub const TRAIL_COST: u64 = 12;

pub struct Hop {
    pub how: Move,
    pub span: Span,
    previous: Option<Rc<Hop>>,
    length: u8,
}

#[derive(Clone)]
pub struct Trail {
    pub cause: Cause,
    pub source: VariableId,
    pub label: Label,
    last: Option<Rc<Hop>>,
}

impl Trail {
    /// From the source onwards.
    pub fn hops(&self) -> Vec<&Hop> {
        let mut hops: Vec<&Hop> =
            std::iter::successors(self.last.as_deref(), |hop| hop.previous.as_deref()).collect();
        hops.reverse();
        hops
    }
}

#[derive(Default)]
struct Bundle {
    /// By cause, the join of the trails' labels. A trail that adds nothing to it is not kept.
    labels: [Label; 5],
    trails: Vec<Trail>,
}

#[derive(Clone, Default)]
pub struct Trails(Option<Rc<Bundle>>);

impl Trails {
    fn labels(&self) -> [Label; 5] {
        self.0.as_ref().map_or_else(Default::default, |bundle| bundle.labels)
    }

    fn iter(&self) -> impl Iterator<Item = &Trail> {
        self.0.iter().flat_map(|bundle| &bundle.trails)
    }

    fn covers(&self, other: &Trails) -> bool {
        other.labels().iter().zip(self.labels()).all(|(theirs, ours)| theirs.flows_to(ours))
    }
}

impl FromIterator<Trail> for Trails {
    fn from_iter<I: IntoIterator<Item = Trail>>(trails: I) -> Trails {
        let mut bundle = Bundle::default();
        for trail in trails {
            if bundle.labels[trail.cause as usize].absorb(&trail.label) {
                bundle.trails.push(trail);
            }
        }
        Trails((!bundle.trails.is_empty()).then(|| Rc::new(bundle)))
    }
}

impl PartialEq for Trails {
    fn eq(&self, other: &Trails) -> bool {
        self.is_same(other) || self.labels() == other.labels()
    }
}

impl Eq for Trails {}

impl Hash for Trails {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.labels().hash(state);
    }
}

impl Taint for Trails {
    fn is_same(&self, other: &Trails) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    fn join(&self, other: &Trails) -> Trails {
        match (&self.0, &other.0) {
            (_, None) => self.clone(),
            (None, _) => other.clone(),
            _ if self.is_same(other) || self.covers(other) => self.clone(),
            _ => self.iter().chain(other.iter()).cloned().collect(),
        }
    }
}

pub struct Explainer<'a> {
    program: &'a Program,
    rules: &'a Rules,
    refused_downgrades: &'a FxHashSet<u32>,
    /// The refused writes, or with no variable endings: what the target's label does not allow, and the best trail so far.
    pub writes: FxHashMap<(Span, Option<VariableId>), (Label, Option<Trail>)>,
    /// The writes that are explained already.
    settled: FxHashMap<(Span, Option<VariableId>), Trail>,
    /// `precise` has found nothing for the writes that are left, so only the earlier read is looked for.
    seeks_reads: bool,
    /// A delay can be seen only through a race, since the observer has no clock.
    pub delays_are_races: bool,
    /// Each loop whose end may depend on a secret, and each failure that first makes progress do so.
    pub secret_halts: FxHashMap<Span, (Hazard, Trail)>,
}

impl<'a> Explainer<'a> {
    pub fn new(
        program: &'a Program,
        rules: &'a Rules,
        refused_downgrades: &'a FxHashSet<u32>,
        refused_writes: impl Iterator<Item = ((Span, Option<VariableId>), Label)>,
    ) -> Self {
        let writes = refused_writes.map(|(span, excess)| (span, (excess, None))).collect();
        let (settled, secret_halts) = Default::default();
        Explainer {
            program,
            rules,
            refused_downgrades,
            writes,
            settled,
            seeks_reads: false,
            delays_are_races: false,
            secret_halts,
        }
    }

    /// Keeps the trails found so far, and says whether any write still has none.
    pub fn turn_to_the_rest(&mut self, seeks_reads: bool) -> bool {
        self.seeks_reads = seeks_reads;
        self.writes.retain(|&write, (_, trail)| {
            trail.take().map(|it| self.settled.insert(write, it)).is_none()
        });
        !self.writes.is_empty()
    }

    pub fn trail_to(&mut self, span: Span, written: Option<VariableId>) -> Option<Trail> {
        self.settled.remove(&(span, written)).or_else(|| self.writes.remove(&(span, written))?.1)
    }

    fn arrive(&mut self, site: &Site<Trails>, written: Option<VariableId>, source: &Trails) {
        let Some((excess, best)) = self.writes.get_mut(&(site.span, written)) else { return };
        for trail in source.iter().chain(site.context.iter()) {
            let is_at_fault = trail.label.meet(*excess) != Label::BOTTOM;
            if is_at_fault && best.as_ref().is_none_or(|best| trail.cause < best.cause) {
                *best = Some(trail.clone());
            }
        }
    }

    fn extended(&self, trail: &Trail, cause: Cause, how: Move, span: Span) -> Trail {
        let mut previous = trail.last.clone();
        // Going round a loop must not lengthen a path.
        if previous.as_ref().is_some_and(|hop| hop.span == span && hop.how == how) {
            return Trail { cause, ..trail.clone() };
        }
        if let Some(last) = previous.take_if(|last| last.length == MOST_HOPS) {
            previous = last.previous.clone();
        }
        let length = previous.as_ref().map_or(0, |hop| hop.length) + 1;
        Trail { cause, last: Some(Rc::new(Hop { how, span, previous, length })), ..*trail }
    }
}

impl Domain for Explainer<'_> {
    type Taint = Trails;
    fn tracks_moves(&self) -> bool {
        true
    }

    fn most_work(&self) -> u64 {
        crate::limits::ANALYSIS_WORK / TRAIL_COST
    }

    fn global(&mut self, source: VariableId) -> Trails {
        let label = self.rules.globals[source.0 as usize].label_at_start();
        Trails::from_iter([Trail { cause: Cause::Explicit, source, label, last: None }])
    }

    fn moved(&self, trails: &Trails, how: Move, span: Span) -> Trails {
        // With no write to explain, all that matters is which sources reach progress.
        if trails.0.is_none() || self.writes.is_empty() {
            return trails.clone();
        }
        let carry = |trail: &Trail| match (trail.cause, how) {
            (Cause::Termination | Cause::Order | Cause::Race, _) => Some(trail.clone()),
            (_, Move::Source(_)) if self.seeks_reads => {
                Some(self.extended(trail, Cause::Order, how, span))
            }
            (_, Move::Past) => Some(Trail { cause: Cause::Order, ..trail.clone() }),
            (_, Move::Halt(Hazard::Delay)) if self.delays_are_races => {
                Some(self.extended(trail, Cause::Race, how, span))
            }
            (_, Move::Halt(_)) => Some(self.extended(trail, Cause::Termination, how, span)),
            (_, Move::Guard) => Some(self.extended(trail, Cause::Implicit, how, span)),
            (cause, Move::Source(_) | Move::Into(_) | Move::Changed(_) | Move::Returned(_)) => {
                Some(self.extended(trail, cause, how, span))
            }
        };
        trails.iter().filter_map(carry).collect()
    }

    fn released(&self, request: &Request<Trails>) -> Trails {
        if self.refused_downgrades.contains(&request.index) {
            return request.label.clone();
        }
        let readers = self.program.downgrades[request.index as usize].readers;
        request
            .label
            .iter()
            .map(|trail| Trail { label: trail.label.with_readers(readers), ..trail.clone() })
            .collect()
    }

    fn listens_to(&self, event: &Event<Trails>) -> bool {
        matches!(event, Event::Write { .. } | Event::Halt { .. } | Event::Ending { .. })
    }

    fn observe(&mut self, site: &Site<Trails>, event: Event<Trails>) {
        match event {
            Event::Write { variable, source } => self.arrive(site, Some(variable), source),
            Event::Ending { deciding, .. } => self.arrive(site, None, deciding),
            Event::Halt { hazard: Hazard::Delay | Hazard::Join, .. } if self.delays_are_races => {}
            Event::Halt { hazard, deciding, .. } if self.writes.is_empty() => {
                let hidden =
                    site.progress.labels().iter().fold(0, |all, label| all | label.hidden_from);
                let told = if matches!(hazard, Hazard::Loop | Hazard::Recursion | Hazard::Released)
                {
                    0
                } else {
                    hidden
                };
                let around = site.context.iter().filter(|_| hazard != Hazard::Released);
                if let Some(trail) =
                    deciding.iter().chain(around).find(|it| it.label.hidden_from & !told != 0)
                {
                    self.secret_halts.entry(site.span).or_insert_with(|| (hazard, trail.clone()));
                }
            }
            _ => {}
        }
    }

    fn wants_every_call(&mut self, work: u64) -> bool {
        work < WORK_WITH_EXACT_PATHS
    }
}
