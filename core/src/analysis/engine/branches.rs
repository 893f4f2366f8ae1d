//! `if`, and the expressions of which some part may not run.

use super::{AllRules, Block, BlockKind, DataRules, Instance, Path, Walk};
use crate::language::resolve::program::{Computation, LoopId, StepKind, VariableId};
use crate::language::syntax::tree::CompareOp;

/// What a guard stands in.
#[derive(Clone, Copy)]
pub enum Guard<'a> {
    /// With the variables that this branch and the later ones assign.
    If {
        assigned: &'a [VariableId],
        step: Option<StepKind>,
    },
    /// `a if guard else b`
    Choice,
    /// `and`, `or`, or a chain of comparisons.
    ShortCircuit {
        stops_when: bool,
    },
    While(LoopId),
}

pub trait BranchRules<I: Instance> {
    /// Puts what follows under a guard. Gives the state if it is false and if it is true, where it can be.
    fn split(&mut self, value: &I::Value, guard: Guard) -> [Option<I::State>; 2];
    /// This path has come to the end of a branch that is not the last.
    fn branch_ends(&mut self);
    /// This path has come to the end of an `if`'s last branch.
    fn last_branch_ends(&mut self);
    /// What one part gives to a fork. Its truth is known if it has cut the fork short.
    fn part(&mut self, value: I::Value, truth: Option<bool>) -> I::Value;
    /// What the whole fork gives.
    fn merged(&mut self, fork: Block<I>) -> I::Value;
}

/// The paths on which a guard is false and true.
type Outcomes<S> = [Option<Path<S>>; 2];

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    /// Takes the guard off the stack, and gives the paths on which it is false and true.
    pub(super) fn paths_after(&mut self, guard: Guard) -> (I::Value, Outcomes<I::State>) {
        let value = self.pop();
        let paths =
            self.split(&value, guard).map(|state| Some(Path { state: state?, live: self.live }));
        (value, paths)
    }

    pub(super) fn branch(&mut self, guard: Guard) {
        let (_, [otherwise, then]) = self.paths_after(guard);
        self.block().otherwise = otherwise;
        self.resume(then);
    }

    /// Every branch starts from the state after its guard.
    pub(super) fn end_branch(&mut self) {
        self.branch_ends();
        self.end_part();
        let otherwise = self.block().otherwise.take();
        self.resume(otherwise);
    }

    pub(super) fn join_branches(&mut self) {
        self.last_branch_ends();
        self.arrive();
        self.close();
    }

    pub(super) fn short_circuit(&mut self, stops_when: bool) {
        let (value, mut paths) = self.paths_after(Guard::ShortCircuit { stops_when });
        if let Some(stopping) = paths[usize::from(stops_when)].take() {
            self.resume(Some(stopping));
            self.give(value, Some(stops_when));
        }
        self.resume(paths[usize::from(!stops_when)].take());
    }

    /// `a < b < c` is `a < b and b < c`.
    pub(super) fn link(&mut self, op: CompareOp) {
        let middle = self.stack[self.stack.len() - 1].clone();
        self.push_with(|walk| walk.compute(Computation::Compare(op), 2, None));
        self.short_circuit(false);
        self.stack.push(middle);
    }

    pub(super) fn merge(&mut self) {
        self.end_part();
        let fork = self.close();
        self.push_with(|walk| walk.merged(fork));
    }

    pub(super) fn end_part(&mut self) {
        if self.block().kind == BlockKind::Fork && (self.live || I::CHECKS_DEAD_CODE) {
            let value = self.pop();
            return self.give(value, None);
        }
        self.arrive();
    }

    fn give(&mut self, value: I::Value, truth: Option<bool>) {
        let value = self.part(value, truth);
        self.block().add_value(value);
        self.arrive();
    }
}
