//! IF and WHILE.

use super::state::{Labelled, Labels};
use super::{Paper, Walk};
use crate::analysis::domain::{Event, Manner, Move, Taint};
use crate::analysis::engine::{
    Block, BlockKind, BlockRules, BranchRules, Guard, Jump, LoopRules, NextItem,
};
use crate::analysis::scheme::Labelling;
use crate::invariant::OrBug;
use crate::language::resolve::program::{LoopId, VariableId};

#[derive(Clone, Default)]
pub struct Guarded<T> {
    /// The guards around the block, and its own so far.
    around: T,
    pub guards: T,
    /// In an expression, the history after each part.
    read: T,
}

/// How a pass began, besides its state.
#[derive(Default)]
pub struct Pass<T> {
    pc: T,
    holds: T,
    sequence: T,
    heap_version: u64,
    /// The hold of the loop around this one.
    outer_hold: T,
}

impl<T: Taint> Walk<'_, T> {
    /// Puts what follows under a guard.
    pub(super) fn decide_by(&mut self, label: &T) -> T {
        if !self.own.scheme.follows_guards() {
            return T::default();
        }
        let guard = self.moved(label, Move::Guard);
        self.frame.own.enclosing.absorb(&guard);
        guard
    }

    /// IF: λ(x) ← λ(x) ⊕ guard for each local that a branch assigns, since not assigning it tells too.
    fn if_guard(&mut self, label: &T, assigned: &[VariableId]) {
        let (guard, program) = (self.decide_by(label), self.program);
        self.tell(Event::Guard { assigned });
        if self.block().own.guards.absorb(&guard) {
            self.work += assigned.len() as u64;
            for &local in assigned.iter().filter(|&&it| !program.is_global(it)) {
                self.relabel(local, Manner::Guard, &guard);
            }
        }
    }

    /// WHILE: pc ← pc ⊕ guard
    fn loop_guard(&mut self, id: LoopId, label: &T) -> T {
        self.remember(label);
        let guard = self.decide_by(label);
        self.tell(Event::Guard { assigned: &self.program.loop_at(id).assigned_globals });
        guard
    }

    /// A `while` has no sequence.
    fn sequence_label(&mut self) -> T {
        self.innermost_loop().sequence.as_ref().map(|it| it.label.clone()).unwrap_or_default()
    }
}

impl<T: Taint> BlockRules<Paper<T>> for Walk<'_, T> {
    fn begin_block(&mut self) -> Guarded<T> {
        self.fold_large_sets();
        Guarded { around: self.frame.own.enclosing.clone(), ..Guarded::default() }
    }

    fn end_block(&mut self, block: &Block<Paper<T>>) {
        self.frame.own.enclosing = block.own.around.clone();
        self.state.history.absorb(&block.own.read);
        if block.kind == BlockKind::Try && self.tracks_holds() {
            let guards =
                self.exceptions_under_way().fold(T::default(), |all, it| all.join(&it.label));
            self.frame.own.until_caught = guards;
        }
    }

    fn jumping(&mut self, jump: Jump) {
        let (hold, guards) = (self.hold(), &mut self.frame.own);
        match jump {
            Jump::Break | Jump::Continue => guards.until_loop_ends.absorb(&hold),
            Jump::Return => guards.until_return.absorb(&hold),
        };
    }
}

impl<T: Taint> BranchRules<Paper<T>> for Walk<'_, T> {
    /// The paper's rules know no values, so every guard can go either way.
    fn split(&mut self, value: &Labelled<T>, guard: Guard) -> [Option<Labels<T>>; 2] {
        match guard {
            Guard::If { assigned, .. } => self.if_guard(&value.label, assigned),
            Guard::Choice => self.block().own.guards = self.decide_by(&value.label),
            Guard::ShortCircuit { .. } => drop(self.decide_by(&value.label)),
            Guard::While(id) => {
                let guard = self.loop_guard(id, &value.label);
                // Whether the guard runs again, and does or raises anything, depends on the guard itself.
                if self.tracks_holds()
                    && (self.program.loop_at(id).guard_has_effects || self.may_be_caught())
                {
                    self.frame.own.until_loop_ends.absorb(&guard);
                }
            }
        }
        [Some(self.state.clone()), Some(self.state.clone())]
    }

    /// An expression is one step, so the pc has all that any part of it reads, from left to right.
    fn branch_ends(&mut self) {
        let (history, block) = (self.state.history.clone(), self.block());
        if let (BlockKind::Fork, Some(otherwise)) = (block.kind, &mut block.otherwise) {
            otherwise.state.history = history;
        }
    }

    /// IF: pc ← pc₁ ⊕ pc₂, and the same for each λ(x). The engine makes the join, and this shows it.
    fn last_branch_ends(&mut self) {
        let live = self.live;
        let first = self
            .block()
            .arrived
            .joined()
            .filter(|it| it.live == live)
            .map(|it| it.state.history.clone());
        if let Some(first) = first.filter(|_| !self.tracks_holds()) {
            self.tell(Event::Join { first: &first, second: &self.state.history.clone() });
        }
    }

    fn part(&mut self, value: Labelled<T>, _truth: Option<bool>) -> Labelled<T> {
        self.block().own.read = self.state.history.clone();
        value
    }

    fn merged(&mut self, fork: Block<Paper<T>>) -> Labelled<T> {
        Labelled::from(fork.own.guards).join(&fork.value.or_bug("an expression has no parts"))
    }
}

impl<T: Taint> LoopRules<Paper<T>> for Walk<'_, T> {
    fn begin_loop(&mut self, id: LoopId, settled: Option<Pass<T>>) -> Pass<T> {
        let hold = &mut self.frame.own.until_loop_ends;
        let outer_hold = hold.clone();
        if let Some((inferred, refs)) = self.own.inferred.at_loop(id) {
            hold.absorb(inferred);
            self.state.refs.absorb(refs);
        }
        settled.inspect(|last| _ = hold.absorb(&last.holds));
        Pass { outer_hold, ..Pass::default() }
    }

    fn begin_pass(&mut self) {
        let (pc, holds, sequence) =
            (self.pc(), self.own.holds(&self.frame.own), self.sequence_label());
        let (heap_version, pass) = (self.own.heap.version, &mut self.innermost_loop().own);
        *pass = Pass { pc, holds, sequence, heap_version, outer_hold: pass.outer_hold.clone() };
    }

    fn begin_iteration(&mut self, sequence: &Labelled<T>) {
        let (version, pass) = (self.own.heap.version, &mut self.innermost_loop().own);
        (pass.sequence, pass.heap_version) = (sequence.label.clone(), version);
    }

    fn next_item(&mut self, id: LoopId, sequence: &Labelled<T>) -> NextItem<Labelled<T>> {
        self.loop_guard(id, &sequence.label);
        NextItem { item: Some(self.item_of(sequence)), may_end: true }
    }

    /// WHILE: goes round until a pass ends with the labels that it began with.
    fn goes_again(&mut self, _id: LoopId, began: &Labels<T>, has_risen: bool) -> bool {
        let now = (self.own.holds(&self.frame.own), self.sequence_label(), self.own.heap.version);
        let Pass { pc, holds, sequence, heap_version, .. } = &self.innermost_loop().own;
        let (began_pc, has_risen) =
            (pc.clone(), has_risen || now != (holds.clone(), sequence.clone(), *heap_version));
        let again = has_risen && self.own.scheme.repeats_loops();
        self.frame.own.enclosing = self.block().own.around.clone();
        self.tell(Event::PassEnds { began_pc: &began_pc, began: &began.store, again });
        again
    }

    fn end_loop(&mut self, id: LoopId) {
        if self.own.scheme.labelling() == Labelling::Inferred {
            let grown =
                Some(self.sequence_label()).filter(|it| *it != self.innermost_loop().own.sequence);
            self.infer_loop(id, &self.own.holds(&self.frame.own).join(&grown.unwrap_or_default()));
        }
        // A scheme with one pass has not seen the guard with these labels.
        self.may_leave_loop();
        let outer_hold = self.innermost_loop().own.outer_hold.clone();
        let over_breaks = std::mem::replace(&mut self.frame.own.until_loop_ends, outer_hold);
        // They decide whether the loop's `else` runs.
        self.frame.own.enclosing.absorb(&over_breaks);
    }
}
