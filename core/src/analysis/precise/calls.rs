//! Calls. Each has its own pc and progress; clearances are checked as under the paper's rules.

use super::branches::Control;
use super::fact::{Fact, Slot};
use super::recursion::SINCE_CALL;
use super::relations::{Drift, Relation, Relations};
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Manner, Move, Taint};
use crate::analysis::engine::{CallRules, Frame, Refs, Returning};
use crate::invariant::OrBug;
use crate::language::resolve::program::{FunctionId, Role, VariableId};
use crate::language::value::{Classes, Frozen};
use std::mem::take;

/// Where a caller stands while its callee runs.
pub struct Standing<T> {
    pc: T,
    progress: T,
    may_halt: bool,
}

impl<'a, T: Taint> CallRules<Precise<'a, T>> for Walk<'a, T> {
    fn suspend(&mut self) -> (Standing<T>, T) {
        let (earlier, state) = (self.progress(), &mut self.state);
        (
            Standing {
                pc: take(&mut state.pc),
                progress: take(&mut state.progress),
                may_halt: take(&mut state.may_halt),
            },
            earlier,
        )
    }

    fn pass_arguments(&mut self, parameters: &[VariableId], arguments: Vec<Operand<T>>) {
        for (&parameter, Operand { mut fact, .. }) in parameters.iter().zip(arguments) {
            if self.program.variable(parameter).role == Role::Named {
                fact.label = self.moved(&fact.label, Move::Into(parameter));
                self.show_assignment(parameter, &fact, Manner::Parameter);
            }
            self.store(parameter, fact);
            if self.program.function(self.frame.function).recursion.is_some() {
                self.state.relations.add(Relation::Drifted(SINCE_CALL, parameter, Drift::NONE));
            }
        }
    }

    fn yielded(&mut self, returning: Option<Returning<Operand<T>>>) -> Operand<T> {
        let pc = self.state.pc.clone();
        let Some(Returning { value: Operand { mut fact, .. }, bare, downgrade }) = returning else {
            return self.operand(Fact::constant(Frozen::None).under(&pc));
        };
        if let Some(variable) = bare.filter(|&variable| self.program.is_global(variable)) {
            self.tell(Event::ReturnGlobal { variable, label: &fact.label, pc: &pc });
        }
        fact.label = self.moved(&fact.label.join(&pc), Move::Returned(self.frame.function));
        if let Some(index) = downgrade {
            self.release(&mut fact, index, bare);
        }
        self.operand(fact)
    }

    fn leave_callee(&mut self, callee: FunctionId, block: &Control<T>) {
        block.stopping.iter().for_each(|it| self.halt_by(it));
        let (program, callee) = (self.program, self.program.function(callee));
        callee.locals.iter().for_each(|&local| self.clear(local));
        for &global in callee.labelled.iter().filter(|&&it| !program.variable(it).is_many) {
            self.state.relations.assigned(global, None);
            self.start_global(global);
        }
    }

    fn rethrow(&mut self, standing: &Standing<T>, exception: Operand<T>, classes: Classes) {
        self.stand_again(standing);
        self.may_throw(classes, exception.fact);
    }

    fn returned(
        &mut self,
        standing: &Standing<T>,
        callee: FunctionId,
        result: Option<Operand<T>>,
        exception: Option<&Operand<T>>,
    ) -> Operand<T> {
        self.check_released_ending(callee, standing);
        self.stand_again(standing);
        self.own.stamp += 1;
        let result = result.or_bug("a call returns without a value").fact.into_read();
        if self.state.shown.is_some() {
            let label = self.whole_label(&result);
            self.tell(Event::Result { callee, label: &label });
        }
        // This path is taken only if the call has not raised.
        if let Some(exception) = exception {
            self.guard_by(&exception.fact.label);
        }
        self.operand(result)
    }

    fn never_returns(&mut self, standing: &Standing<T>, block: &Control<T>, may_raise: bool) {
        self.stand_again(standing);
        if !may_raise || block.stopping.is_some() {
            // If every path of the call stops the program, only what led to the call matters.
            let deciding =
                block.stopping.clone().filter(|_| may_raise).unwrap_or_default().join(&standing.pc);
            self.stop(self.moved(&deciding, Move::Halt(Hazard::Call)));
        }
    }

    fn tells_calls_apart(&self) -> bool {
        self.own.makes_objects
    }

    fn setting(&self, callee: &Frame<Precise<'a, T>>) -> (T, Option<T>, Relations, usize) {
        (
            callee.own.clone(),
            self.state.input_closed.clone(),
            self.state.relations.clone(),
            self.blocks.len(),
        )
    }

    fn surroundings(&mut self) -> Vec<(Refs, Refs)> {
        let loops = if self.program.changes_in_place { &self.loops[..] } else { &[] };
        self.work += loops.len() as u64;
        let of_loops = loops.iter().map(|open| (open.own.grown.clone(), open.own.changed.clone()));
        of_loops
            .chain(self.groups.iter().map(|it| (it.own.grown.clone(), it.own.changed.clone())))
            .collect()
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn clear(&mut self, local: VariableId) {
        self.state.variables.set(local, Slot::default());
        self.state.relations.assigned(local, None);
        self.show(local, T::default(), None);
    }

    fn check_released_ending(&mut self, callee: FunctionId, standing: &Standing<T>) {
        if self.state.may_halt && self.program.function(callee).is_implicit {
            self.check_ending(Hazard::Call, &self.state.progress.join(&standing.pc));
        }
    }

    /// Goes back to the caller's pc. If the call may have halted, making it was part of the reason.
    fn stand_again(&mut self, Standing { pc, progress, may_halt }: &Standing<T>) {
        self.state.pc = pc.clone();
        if self.state.may_halt {
            let deciding = self.moved(pc, Move::Halt(Hazard::Call));
            self.state.progress.absorb(&deciding);
        }
        self.state.progress.absorb(progress);
        self.state.may_halt |= may_halt;
    }
}
