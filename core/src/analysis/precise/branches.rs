//! `if`, and the expressions of which some part may not run. A known guard takes one branch.

use super::fact::Fact;
use super::relations::{Finding, Findings};
use super::state::State;
use super::{Kind, Operand, Walk};
use crate::analysis::domain::{Domain, Event, Move, Reason, Taint};
use crate::resolve::program::Computation;
use crate::syntax::tree::CompareOp;

use std::rc::Rc;

pub struct OpenIf<T> {
    /// The path on which every guard so far was false.
    otherwise: Option<State<T>>,
    /// The pc before the current branch's guard.
    pc_before_guard: Option<T>,
    /// Some path through the current branch has jumped, and so not stopped the program.
    pub has_survivor: bool,
    /// For the latest branches that all stop the program: the pc before them, and what was lost before.
    doomed: Option<(T, Option<T>)>,
    lost_before_branch: Option<T>,
}

impl<T> Default for OpenIf<T> {
    fn default() -> OpenIf<T> {
        OpenIf {
            otherwise: None,
            pc_before_guard: None,
            has_survivor: false,
            doomed: None,
            lost_before_branch: None,
        }
    }
}

pub struct OpenFork<T> {
    otherwise: Option<State<T>>,
    value: Option<Fact<T>>,
    /// What the parts so far show when they let the next run, which is when they are not this.
    findings: Option<(bool, Findings)>,
    /// Whether its value can be false, and true.
    outcomes: [bool; 2],
    stamp: u64,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// Puts what follows under a guard, and gives the paths on which it is false and true.
    pub(super) fn split(&mut self, guard: &Operand<D::Taint>) -> [Option<State<D::Taint>>; 2] {
        let (outcomes, label) = self.outcomes(guard);
        self.state.pc.absorb(&self.moved(&label, Move::Guard));
        let path = |truth: bool| outcomes[usize::from(truth)].then(|| self.assuming(guard, truth));
        [path(false), path(true)]
    }

    pub(super) fn resume(&mut self, path: Option<State<D::Taint>>) {
        self.live = path.is_some();
        if let Some(path) = path {
            self.state = path;
        }
    }

    pub(super) fn branch(&mut self, step: Option<crate::resolve::program::StepKind>) {
        let (guard, pc) = (self.pop(), self.state.pc.clone());
        let [otherwise, then] = self.split(&guard);
        let is_known = otherwise.is_none() || then.is_none();
        // The guard's step is shown even when its branch is not.
        if let Some(kind) = step {
            if is_known {
                self.tell(Event::Reason(Reason::KnownGuard(then.is_some())));
            }
            if then.is_none() {
                self.tell(Event::Step(kind));
            }
        }
        if let Some((Kind::If(open), lost)) =
            self.blocks.last_mut().map(|block| (&mut block.kind, &block.lost))
        {
            (open.otherwise, open.pc_before_guard) = (otherwise, then.as_ref().map(|_| pc));
            (open.has_survivor, open.lost_before_branch) = (false, lost.clone());
        }
        self.resume(then);
    }

    pub(super) fn end_branch(&mut self) {
        let goes_on = self.live;
        self.arrive();
        let Some(Kind::If(open)) = self.blocks.last_mut().map(|block| &mut block.kind) else {
            return;
        };
        match open.pc_before_guard.take() {
            Some(_) if goes_on || open.has_survivor => open.doomed = None,
            Some(pc) => _ = open.doomed.get_or_insert((pc, open.lost_before_branch.take())),
            None => {}
        }
        open.has_survivor = false;
        let otherwise = open.otherwise.take();
        self.resume(otherwise);
    }

    pub(super) fn join_branches(&mut self) {
        // If the last branches all stop the program, the guards among them decide nothing.
        if let Some(block) = self.blocks.last_mut().filter(|_| !self.live)
            && let Kind::If(OpenIf { has_survivor: false, doomed: Some((pc, before)), .. }) =
                &block.kind
        {
            block.lost = Some(pc.join(&before.clone().unwrap_or_default()));
        }
        self.close();
    }

    pub(super) fn open_fork(&mut self) {
        self.open(Kind::Fork(Box::new(OpenFork {
            otherwise: None,
            value: None,
            findings: None,
            outcomes: [false; 2],
            stamp: self.stamp,
        })));
    }

    fn fork(&mut self) -> Option<&mut OpenFork<D::Taint>> {
        if let Kind::Fork(open) = &mut self.blocks.last_mut()?.kind { Some(open) } else { None }
    }

    /// Ends this path at the `Merge`, with a value.
    fn give(&mut self, value: Fact<D::Taint>, outcomes: [bool; 2]) {
        let value = value.under(&self.state.pc);
        if let Some(open) = self.fork() {
            open.outcomes = [0, 1].map(|side| open.outcomes[side] || outcomes[side]);
            open.value =
                Some(open.value.as_ref().map_or(value.clone(), |earlier| earlier.join(&value)));
        }
        self.arrive();
    }

    pub(super) fn short_circuit(&mut self, stops_when: bool) {
        let guard = self.pop();
        let mut paths = self.split(&guard);
        if let Some(stopping) = paths[usize::from(stops_when)].take() {
            self.state = stopping;
            let is_truth = guard.fact.is(crate::value::Types::BOOL);
            self.give(
                if is_truth { Fact::truth(stops_when) } else { guard.fact.clone() },
                [!stops_when, stops_when],
            );
        }
        self.note_findings(&guard, stops_when);
        self.resume(paths[usize::from(!stops_when)].take());
    }

    fn note_findings(&mut self, part: &Operand<D::Taint>, stops_when: bool) {
        if let Some(open) = self.fork() {
            let (_, findings) = open.findings.get_or_insert((stops_when, Findings::default()));
            findings[usize::from(!stops_when)].extend(part.shows(!stops_when));
        }
    }

    pub(super) fn link(&mut self, op: CompareOp) {
        let right = self.stack[self.stack.len() - 1].clone();
        self.compute(Computation::Compare(op), 2, None);
        self.short_circuit(false);
        self.stack.push(right);
    }

    pub(super) fn choose(&mut self) {
        let guard = self.pop();
        let [otherwise, then] = self.split(&guard);
        self.fork().into_iter().for_each(|open| open.otherwise = otherwise.clone());
        self.resume(then);
    }

    pub(super) fn end_choice(&mut self) {
        if self.live {
            let value = self.pop();
            let outcomes = self.outcomes(&value).0;
            self.give(value.fact, outcomes);
        }
        let otherwise = self.fork().and_then(|open| open.otherwise.take());
        self.resume(otherwise);
    }

    pub(super) fn merge(&mut self) {
        if self.live {
            let last = self.pop();
            if let Some(stops_when) = self.fork().and_then(|open| Some(open.findings.as_ref()?.0)) {
                self.note_findings(&last, stops_when);
            }
            let outcomes = self.outcomes(&last).0;
            self.give(last.fact, outcomes);
        }
        let stamp = self.stamp;
        let Some(open) = self.fork() else { return };
        let (value, findings) =
            (open.value.take(), open.findings.take().filter(|_| open.stamp == stamp));
        let mut findings = findings.map(|(_, findings)| findings).unwrap_or_default();
        (0..2)
            .filter(|&side| !open.outcomes[side])
            .for_each(|side| findings[side].push(Finding::Never));
        self.close();
        // If nothing was assigned on any path, what lies on the stack still holds.
        self.stamp = stamp;
        let findings = Some(Rc::new(findings));
        self.stack.push(Operand {
            findings,
            ..self.operand(value.unwrap_or(Fact::nothing()).into_read())
        });
    }
}
