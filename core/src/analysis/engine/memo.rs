//! Remembers calls, so that 40 functions that each call the one before twice cost 40, not 2⁴⁰.
//!
//! A call that starts from the same labels ends with the same labels and the same findings.

use super::calls::CallSummary;
use super::{AllRules, CallRules, Frame, Instance, State, Walk};
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::language::value::Classes;
use crate::policy::label::Runner;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Storing a call's states, and freeing them later, costs far more than looking them up.
const WORK_OF_RECORDING: u64 = 24;
/// The room that one call's states take, counted in values.
const SIZE_OF_STATES: usize = 32;
/// Past this many values, all is forgotten, which bounds the memory.
const MOST_REMEMBERED: usize = 400_000;
/// If all that never spared a call, nothing is remembered for this much work.
const WORK_AFTER_WASTE: u64 = 2_000_000;

type Slot<I> = <<I as Instance>::State as State>::Slot;

#[derive(PartialEq, Eq, Hash)]
struct Key<T, Setting, Slot> {
    function: FunctionId,
    caller: Runner,
    context: T,
    path: u32,
    catches: Classes,
    setting: Setting,
    /// The arguments, and the outer variables in reach.
    values: Vec<Slot>,
}

type KeyOf<I> = Key<<I as Instance>::Taint, <I as Instance>::Setting, Slot<I>>;

/// A call as it began: its key, the state, the surroundings and the count of effects.
type Beginning<I> = (KeyOf<I>, <I as Instance>::State, <I as Instance>::Surroundings, u64);

pub struct Recording<I: Instance>(Box<Beginning<I>>);

struct Entry<I: Instance> {
    before: I::State,
    /// Given if the call had effects beyond the variables that it names. It is then repeated only from
    /// the very same state.
    surroundings: Option<I::Surroundings>,
    summary: CallSummary<I>,
}

pub struct Memo<I: Instance> {
    in_reach: FxHashMap<FunctionId, Rc<[VariableId]>>,
    results: FxHashMap<KeyOf<I>, Entry<I>>,
    size: usize,
    /// The calls that have been spared since all was last forgotten.
    pub hits: u64,
    /// The cost from which calls are remembered again.
    paused_until: u64,
    /// Counts changes in place, exceptions and exits.
    pub effects: u64,
}

impl<I: Instance> Default for Memo<I> {
    fn default() -> Memo<I> {
        let (in_reach, results) = Default::default();
        Memo { in_reach, results, size: 0, hits: 0, paused_until: 0, effects: 0 }
    }
}

impl<I: Instance> Memo<I> {
    pub fn forget_results(&mut self) {
        self.results.clear();
        (self.size, self.hits) = (0, 0);
    }
}

impl<I: Instance> CallSummary<I> {
    pub(super) fn never() -> CallSummary<I> {
        CallSummary { returned: None, result: None, raised: None, block: Default::default() }
    }

    pub(super) fn copy(&self) -> CallSummary<I> {
        let CallSummary { returned, result, raised, block } = self;
        CallSummary {
            returned: returned.clone(),
            result: result.clone(),
            raised: raised.clone(),
            block: block.clone(),
        }
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    /// Repeats an earlier call, or else gives what is needed to record this one.
    pub(super) fn recall(
        &mut self,
        callee: &Frame<I>,
        arguments: &[I::Value],
    ) -> Result<CallSummary<I>, Option<Recording<I>>> {
        let cost = self.cost();
        // `join` needs to be told of all that a thread reads.
        if cost < self.thresholds.work_before_memo.max(self.memo.paused_until)
            || self.program.has_threads()
            || (!self.is_silent && self.domain.wants_every_call(cost))
        {
            return Err(None);
        }
        let in_reach = self.variables_in_reach(callee.function);
        let outer = in_reach.iter().map(|&variable| self.state.get(variable));
        let key = Key {
            function: callee.function,
            caller: self.frame.runner,
            context: callee.context.clone(),
            path: callee.path,
            catches: callee.catches,
            setting: self.setting(callee),
            values: arguments.iter().map(I::slot).chain(outer).collect(),
        };
        self.work += 8 + key.values.len() as u64;
        let surroundings = self.surroundings();
        let fits = |entry: &&Entry<I>| {
            let is_same = |earlier: &I::Surroundings| {
                *earlier == surroundings && self.state.has_variables_of(&entry.before)
            };
            self.state.has_objects_of(&entry.before)
                && entry.surroundings.as_ref().is_none_or(is_same)
        };
        let Some(entry) = self.memo.results.get(&key).filter(fits) else {
            return Err(Some(Recording(Box::new((
                key,
                self.state.clone(),
                surroundings,
                self.memo.effects,
            )))));
        };
        let mut summary: CallSummary<I> = entry.summary.copy();
        match &mut summary.returned {
            Some(after) if entry.surroundings.is_none() => {
                let mut state = after.with_variables_of(&self.state);
                in_reach.iter().for_each(|&variable| state.set(variable, after.get(variable)));
                *after = state;
            }
            _ => self.memo.effects += 1,
        }
        self.memo.hits += 1;
        Ok(summary)
    }

    pub(super) fn record(&mut self, Recording(recording): Recording<I>, summary: &CallSummary<I>) {
        let (key, before, surroundings, effects) = *recording;
        let surroundings = (effects != self.memo.effects).then_some(surroundings);
        let is_unrepeatable = surroundings.as_ref().is_some_and(|it| *it != self.surroundings());
        if is_unrepeatable || (summary.returned.is_none() && summary.raised.is_none()) {
            return;
        }
        if self.memo.size > MOST_REMEMBERED {
            if self.memo.hits == 0 {
                self.memo.paused_until = self.cost() + WORK_AFTER_WASTE;
            }
            self.memo.forget_results();
        }
        self.work += WORK_OF_RECORDING;
        self.memo.size += SIZE_OF_STATES + 2 * key.values.len() + self.stack.len();
        self.memo.results.insert(key, Entry { before, surroundings, summary: summary.copy() });
    }

    /// The variables outside a call that it can read or write by name.
    fn variables_in_reach(&mut self, function: FunctionId) -> Rc<[VariableId]> {
        let variables = self.memo.in_reach.entry(function).or_insert_with(|| {
            let (variables, cost) = self.program.outer_variables(function);
            self.work += cost;
            variables.into()
        });
        variables.clone()
    }
}
