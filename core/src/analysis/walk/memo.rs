//! Remembers calls, so that 40 functions that each call the one before twice cost 40, not 2⁴⁰.
//!
//! A call that starts from the same labels ends with the same labels and the same findings.

use super::state::Called;
use super::{Frame, State, Value, Walk};
use crate::analysis::domain::Domain;
use crate::analysis::scheme::Labelling;
use crate::label::Runner;
use crate::resolve::program::{FunctionId, Role, VariableId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An ordinary program is done before remembering would pay.
const WORK_BEFORE_REMEMBERING: u64 = 100_000;
/// Past this many labels, all is forgotten, which bounds the memory.
const MOST_REMEMBERED: usize = 400_000;
/// If all that never spared a call, nothing is remembered for this much work.
const WORK_AFTER_WASTE: u64 = 2_000_000;

#[derive(PartialEq, Eq, Hash)]
struct Key<T> {
    function: FunctionId,
    caller: Runner,
    /// Its path, the heap's version, whether it is in a `try`, and whether in a fork.
    setting: (u32, u64, bool, bool),
    /// The context, the guards over `exit()`, the arguments, and the outer variables in reach.
    values: Vec<Value<T>>,
}

/// All that a change in place or an exception can touch.
struct Whole<T> {
    state: State<T>,
    pending: Vec<Value<T>>,
}

pub struct Recording<T> {
    key: Key<T>,
    before: Option<Whole<T>>,
    effects: u64,
}

type Recalled<T> = Result<Called<T>, Option<Box<Recording<T>>>>;

enum After<T> {
    InReach(Vec<Value<T>>),
    /// The call had effects beyond what it names, so this holds only from the very same state.
    Whole(Box<(Whole<T>, State<T>)>),
}

#[derive(Default)]
pub struct Memo<T> {
    in_reach: FxHashMap<FunctionId, Rc<[VariableId]>>,
    results: FxHashMap<Key<T>, (Called<T>, After<T>)>,
    size: usize,
    has_paid: bool,
    /// The work from which calls are remembered again.
    paused_until: u64,
    /// Counts changes in place, exceptions and exits.
    pub effects: u64,
}

impl<T> Memo<T> {
    pub fn forget_results(&mut self) {
        self.results.clear();
        (self.size, self.has_paid) = (0, false);
    }
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// Repeats an earlier call, or else gives what is needed to record this one.
    pub(super) fn recall(
        &mut self,
        callee: &Frame<D::Taint>,
        arguments: &[Value<D::Taint>],
    ) -> Recalled<D::Taint> {
        if self.work < WORK_BEFORE_REMEMBERING.max(self.memo.paused_until)
            || (!self.silent && self.domain.wants_every_call(self.work))
        {
            return Err(None);
        }
        let mut values = vec![callee.context.clone().into(), self.until_exit.clone().into()];
        values.extend_from_slice(arguments);
        values.extend(self.values_in_reach(callee.function));
        let setting =
            (callee.path, self.heap.version, callee.escapes.is_some(), self.forks.is_empty());
        let key = Key { function: callee.function, caller: self.frame.runner, setting, values };
        let program = self.program;
        let may_have_effects =
            program.changes_in_place || program.may_exit || !program.tries.is_empty();
        let before =
            may_have_effects.then(|| Whole { state: self.state.clone(), pending: self.pending() });
        self.work += 8 + before.as_ref().map_or(0, |before| before.pending.len() as u64);
        match (self.memo.results.get(&key), &before) {
            (Some((called, After::InReach(after))), _) => {
                for (&variable, value) in self.memo.in_reach[&key.function].iter().zip(after) {
                    self.state.store.set(variable, value.label.clone());
                    self.state.refs.set(variable, value.refs.clone());
                }
                self.memo.has_paid = true;
                Ok(called.clone())
            }
            (Some((called, After::Whole(whole))), Some(now))
                if whole.0.pending == now.pending
                    && whole.0.state.store.equals(&now.state.store)
                    && whole.0.state.refs.equals(&now.state.refs) =>
            {
                (self.state.store, self.state.refs) = (whole.1.store.clone(), whole.1.refs.clone());
                let called = called.clone();
                (self.memo.effects, self.memo.has_paid) = (self.memo.effects + 1, true);
                Ok(called)
            }
            _ => Err(Some(Box::new(Recording { key, before, effects: self.memo.effects }))),
        }
    }

    pub(super) fn record(
        &mut self,
        Recording { key, before, effects }: Recording<D::Taint>,
        called: &Called<D::Taint>,
    ) {
        if key.setting.1 != self.heap.version || key.values[1].label != self.until_exit {
            return;
        }
        let (after, size) = match before.filter(|_| effects != self.memo.effects) {
            None => (After::InReach(self.values_in_reach(key.function)), 0),
            Some(before) if before.pending == self.pending() => {
                let size = 64 + before.pending.len();
                (After::Whole(Box::new((before, self.state.clone()))), size)
            }
            Some(_) => return,
        };
        if self.memo.size > MOST_REMEMBERED {
            if !self.memo.has_paid {
                self.memo.paused_until = self.work + WORK_AFTER_WASTE;
            }
            self.memo.forget_results();
        }
        self.memo.size += size + 4 + 2 * key.values.len();
        self.memo.results.insert(key, (called.clone(), after));
    }

    fn pending(&self) -> Vec<Value<D::Taint>> {
        self.values.iter().chain(self.loops.iter().map(|open| &open.sequence)).cloned().collect()
    }

    /// The variables outside a call that it can read or write, and that can change.
    fn values_in_reach(&mut self, function: FunctionId) -> Vec<Value<D::Taint>> {
        let program = self.program;
        let globals_change =
            program.changes_in_place || self.scheme.labelling() == Labelling::Accumulating;
        let variables = self.memo.in_reach.entry(function).or_insert_with(|| {
            let (mut variables, cost) = program.outer_variables(function);
            variables.retain(|&it| {
                globals_change
                    || !program.is_global(it)
                    || program.variable(it).role == Role::Floating
            });
            self.work += cost;
            variables.into()
        });
        self.work += variables.len() as u64;
        let State { store, refs, .. } = &self.state;
        variables
            .iter()
            .map(|&it| Value { label: store.get(it).clone(), refs: refs.get(it).clone() })
            .collect()
    }
}
