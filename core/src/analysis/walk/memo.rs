//! Remembers calls, so that 40 functions that each call the one before twice cost 40, not 2⁴⁰.
//!
//! A call that starts from the same labels ends with the same labels and the same findings.

use super::Walk;
use crate::analysis::domain::Domain;
use crate::label::Runner;
use crate::resolve::program::{FunctionId, VariableId, keep_distinct};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An ordinary program is done before remembering would pay.
const WORK_BEFORE_REMEMBERING: u64 = 100_000;

#[derive(PartialEq, Eq, Hash)]
pub struct CallKey<T> {
    function: FunctionId,
    caller: Runner,
    /// The context, the arguments, and the outer variables in reach.
    labels: Vec<T>,
}

#[derive(Default)]
pub struct Memo<T> {
    in_reach: FxHashMap<FunctionId, Rc<[VariableId]>>,
    /// The call's label, and those of the variables in reach afterwards.
    results: FxHashMap<CallKey<T>, (T, Vec<T>)>,
}

impl<T> Memo<T> {
    pub fn forget_results(&mut self) {
        self.results.clear();
    }
}

impl<D: Domain> Walk<'_, D> {
    pub(super) fn call_key(
        &mut self,
        function: FunctionId,
        context: &D::Taint,
        arguments: &[D::Taint],
    ) -> Option<CallKey<D::Taint>> {
        if self.work < WORK_BEFORE_REMEMBERING
            || (!self.silent && self.domain.wants_every_call(self.work))
        {
            return None;
        }
        let mut labels = vec![context.clone()];
        labels.extend_from_slice(arguments);
        labels.extend(self.labels_in_reach(function));
        Some(CallKey { function, caller: self.frame.runner, labels })
    }

    pub(super) fn repeat_call(&mut self, key: &CallKey<D::Taint>) -> Option<D::Taint> {
        let (label, after) = self.memo.results.get(key)?;
        for (&variable, label) in self.memo.in_reach.get(&key.function)?.iter().zip(after) {
            self.state.store.set(variable, label.clone());
        }
        Some(label.clone())
    }

    pub(super) fn record_call(&mut self, key: CallKey<D::Taint>, label: &D::Taint) {
        let after = self.labels_in_reach(key.function);
        self.memo.results.insert(key, (label.clone(), after));
    }

    /// The labels of the variables outside a call that it can read or write.
    fn labels_in_reach(&mut self, function: FunctionId) -> Vec<D::Taint> {
        let program = self.program;
        let variables = self.memo.in_reach.entry(function).or_insert_with(|| {
            let reached = program.reachable_from(function);
            let uses = reached.iter().flat_map(|&id| &program.function(id).outer_uses);
            let is_outside = |variable: &VariableId| {
                program.variable(*variable).function.is_none_or(|owner| !reached.contains(&owner))
            };
            let mut variables: Vec<VariableId> = uses.copied().filter(is_outside).collect();
            self.work += (reached.len() + variables.len()) as u64;
            keep_distinct(&mut variables);
            variables.into()
        });
        self.work += variables.len() as u64;
        variables.iter().map(|&variable| self.state.store.get(variable).clone()).collect()
    }
}
