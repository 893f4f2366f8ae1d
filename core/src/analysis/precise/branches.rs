//! The pc. A known guard takes one branch, and the pc falls back after a block that no path jumps out of.

use super::fact::Fact;
use super::relations::{Implication, Implications};
use super::state::Beliefs;
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Move, Reason, Taint};
use crate::analysis::engine::{Block, BlockKind, BlockRules, BranchRules, Guard};
use crate::language::resolve::program::StepKind;
use crate::language::value::Types;

use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Control<T> {
    pc_before: T,
    /// What decides that a path within the block stops the program, and never arrives.
    pub stopping: Option<T>,
    /// Before the current branch, and before the latest run of branches that all stop the program.
    branch: Option<Mark<T>>,
    fatal_branches: Option<Mark<T>>,
    /// In a fork: what the parts so far show when they let the next run, and which truth stops it.
    implications: Option<(bool, Implications)>,
    /// Whether a fork's value can be false, and true.
    outcomes: [bool; 2],
    stamp: u64,
}

/// A point in an `if`, just before a guard takes effect.
#[derive(Clone)]
struct Mark<T> {
    /// What has decided by then that a path stops the program, if it does from here on.
    deciding: T,
    jumps: u32,
}

impl<'a, T: Taint> BlockRules<Precise<'a, T>> for Walk<'a, T> {
    fn begin_block(&mut self) -> Control<T> {
        Control { pc_before: self.state.pc.clone(), stamp: self.own.stamp, ..Control::default() }
    }

    /// The paths that go on have got this far only because the others did not stop.
    fn end_block(&mut self, block: &Block<Precise<'a, T>>) {
        let was_left = block.jumps > 0;
        if !was_left {
            self.state.pc = block.own.pc_before.clone();
        }
        // If a fork assigns nothing, what lies on the stack still holds.
        self.own.stamp += u64::from(block.kind != BlockKind::Fork);
        if !self.live && !was_left {
            // Nothing gets out, so only what led into the block matters.
            let hazard = if block.kind == BlockKind::Loop { Hazard::Loop } else { Hazard::Raise };
            return self.stop(self.moved(&self.state.pc, Move::Halt(hazard)));
        }
        let Some(stopping) = &block.own.stopping else { return };
        self.halt_by(stopping);
        if let Some(outer) = self.blocks.last_mut().filter(|_| was_left) {
            outer.own.stopping.get_or_insert_default().absorb(stopping);
        }
    }
}

impl<'a, T: Taint> BranchRules<Precise<'a, T>> for Walk<'a, T> {
    fn split(&mut self, value: &Operand<T>, guard: Guard) -> [Option<Beliefs<T>>; 2] {
        let ((outcomes, label), pc) = (self.outcomes(value), self.state.pc.clone());
        self.guard_by(&label);
        let mut states = [false, true]
            .map(|truth| outcomes[usize::from(truth)].then(|| self.assuming(value, truth)));
        match guard {
            Guard::If { step, .. } => {
                step.filter(|&it| !outcomes[1] || (!outcomes[0] && it != StepKind::Except))
                    .inspect(|&step| self.show_known_guard(outcomes[1], step));
                let block = self.block();
                let deciding = pc.join(&block.own.stopping.clone().unwrap_or_default());
                block.own.branch = outcomes[1].then_some(Mark { deciding, jumps: block.jumps });
            }
            Guard::ShortCircuit { stops_when } => self.note_implications(value, stops_when),
            Guard::While(id) => self.enter_while(id, value, states[1].as_mut()),
            Guard::Choice => {}
        }
        states
    }

    fn branch_ends(&mut self) {
        let (goes_on, Block { jumps, own, .. }) = (self.live, self.block());
        let Some(branch) = own.branch.take() else { return };
        let stops_since = |mark: &Mark<T>| !goes_on && mark.jumps == *jumps;
        own.fatal_branches =
            own.fatal_branches.take().filter(stops_since).or(Some(branch).filter(stops_since));
    }

    /// If the last branches all stop the program, the guards among them decide nothing.
    fn last_branch_ends(&mut self) {
        let (goes_on, Block { jumps, own, .. }) = (self.live, self.block());
        if let Some(mark) = own.fatal_branches.take().filter(|it| !goes_on && it.jumps == *jumps) {
            own.stopping = Some(mark.deciding);
        }
    }

    fn part(&mut self, value: Operand<T>, truth: Option<bool>) -> Operand<T> {
        let outcomes = truth.map_or_else(|| self.outcomes(&value).0, |truth| [!truth, truth]);
        let fork = &mut self.block().own;
        fork.outcomes = [0, 1].map(|side| fork.outcomes[side] || outcomes[side]);
        let fact = match (truth, &fork.implications) {
            (Some(truth), _) if value.fact.is(Types::BOOL) => Fact::truth(truth),
            (None, &Some((stops_when, _))) => {
                self.note_implications(&value, stops_when);
                value.fact
            }
            _ => value.fact,
        };
        self.operand(fact.under(&self.state.pc))
    }

    fn merged(&mut self, Block { value, own, .. }: Block<Precise<'a, T>>) -> Operand<T> {
        let mut implications = own
            .implications
            .filter(|_| own.stamp == self.own.stamp)
            .map(|it| it.1)
            .unwrap_or_default();
        (0..2)
            .filter(|&side| !own.outcomes[side])
            .for_each(|side| implications[side].push(Implication::Never));
        // With no value, no run gets here.
        let fact = value.map_or(Fact::nothing(), |it| it.fact).into_read();
        Operand { implications: Some(Rc::new(implications)), ..self.operand(fact) }
    }
}

impl<T: Taint> Walk<'_, T> {
    /// pc ← pc ⊕ guard. Where time can be seen, a guard also raises progress.
    pub(super) fn guard_by(&mut self, label: &T) {
        if self.is_timed() && *label != T::default() {
            self.may_stop(Hazard::Delay, label, self.span);
        }
        self.state.pc.absorb(&self.moved(label, Move::Guard));
    }

    /// The guard's step is shown even when its branch is not.
    pub(super) fn show_known_guard(&mut self, truth: bool, step: StepKind) {
        self.tell(Event::Reason(Reason::KnownGuard(truth)));
        if !truth {
            self.end_step(step);
        }
    }

    fn note_implications(&mut self, part: &Operand<T>, stops_when: bool) {
        let (_, implications) =
            self.block().own.implications.get_or_insert((stops_when, Implications::default()));
        implications[usize::from(!stops_when)].extend(part.shows(!stops_when));
    }
}
