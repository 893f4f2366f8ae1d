//! FCALL and RETURN.

use super::holds::Guards;
use super::state::Labelled;
use super::{Paper, Walk};
use crate::analysis::domain::{Event, Manner, Move, Request, Taint};
use crate::analysis::engine::{CallRules, Frame, Returning};
use crate::analysis::scheme::Labelling;
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::language::value::Classes;

impl<T: Taint> CallRules<Paper<T>> for Walk<'_, T> {
    /// FCALL: the callee has a pc of its own.
    fn suspend(&mut self) -> (T, Guards<T>) {
        (std::mem::take(&mut self.state.history), Guards::default())
    }

    /// FCALL: λ(parameter) ← λ(argument), and the callee's pc starts at their join.
    fn pass_arguments(&mut self, parameters: &[VariableId], arguments: Vec<Labelled<T>>) {
        arguments.iter().for_each(|argument| self.remember(&argument.label));
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            self.relabel(parameter, Manner::Parameter, &argument.label);
            self.refer(parameter, argument);
        }
    }

    /// RETURN: yields λ(value) ⊕ pc, after any downgrade.
    fn yielded(&mut self, returning: Option<Returning<Labelled<T>>>) -> Labelled<T> {
        let pc = self.pc();
        let Some(Returning { value, bare, downgrade }) = returning else { return pc.into() };
        if let Some(variable) = bare.filter(|&variable| self.program.is_global(variable)) {
            self.tell(Event::ReturnGlobal { variable, label: &value.label, pc: &pc });
        }
        let mut label = self.moved(&value.label.join(&pc), Move::Returned(self.frame.function));
        if let Some(index) = downgrade {
            let request = Request { index, bare, runner: self.frame.runner, label: &label };
            self.tell(Event::Downgrade(&request));
            label = self.domain.released(&request);
        }
        Labelled { label, refs: value.refs }
    }

    /// FCALL: pc ← pc ⊕ the call's label, even when its value is thrown away.
    fn returned(
        &mut self,
        history: &T,
        callee: FunctionId,
        result: Option<Labelled<T>>,
        _exception: Option<&Labelled<T>>,
    ) -> Labelled<T> {
        // With no result, no run gets here.
        let result = result.unwrap_or_default();
        self.state.history = history.clone();
        self.tell(Event::Result { callee, label: &result.label });
        self.remember(&result.label);
        result
    }

    fn leave_callee(&mut self, callee: FunctionId, _block: &super::control::Guarded<T>) {
        let (program, callee) = (self.program, self.program.function(callee));
        callee.locals.iter().for_each(|&local| self.clear(local));
        for &global in callee.labelled.iter().filter(|&&it| !program.variable(it).is_many) {
            self.state.refs.set(global, Default::default());
        }
    }

    fn rethrow(&mut self, history: &T, exception: Labelled<T>, classes: Classes) {
        self.state.history.absorb(history);
        self.may_throw(&exception, classes);
    }

    fn tells_calls_apart(&self) -> bool {
        self.program.changes_in_place
    }

    fn setting(&self, _callee: &Frame<Paper<T>>) -> (u64, T) {
        (self.own.heap.version, self.own.until_exit.clone())
    }

    fn surroundings(&mut self) -> Vec<Labelled<T>> {
        if !self.program.changes_in_place {
            return Vec::new();
        }
        self.work += (self.stack.len() + self.loops.len()) as u64;
        self.stack
            .iter()
            .chain(self.loops.iter().filter_map(|it| it.sequence.as_ref()))
            .chain(self.groups.iter().flat_map(|it| &it.own.made))
            .cloned()
            .collect()
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn clear(&mut self, local: VariableId) {
        if self.own.scheme.labelling() != Labelling::Inferred {
            self.state.store.set(local, T::default());
        }
        self.state.refs.set(local, Default::default());
    }
}
