//! Remembers the calls that change nothing in place and raise nothing, as `walk` does.

use super::cell::Made;
use super::fact::{Fact, Slot};
use super::relations::Relations;
use super::{Frame, Walk};
use crate::analysis::domain::Domain;
use crate::analysis::store::Store;
use crate::label::Runner;
use crate::resolve::program::{FunctionId, VariableId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const WORK_BEFORE_REMEMBERING: u64 = 30_000;
/// Storing a call's facts, and freeing them later, costs far more than looking them up.
const WORK_OF_RECORDING: u64 = 24;
/// Past this many values, all is forgotten, which bounds the memory.
const MOST_REMEMBERED: usize = 200_000;

#[derive(PartialEq, Eq, Hash)]
struct Key<T> {
    function: FunctionId,
    caller: Runner,
    /// Its path, the classes that may be caught, and how many blocks are open.
    setting: (u32, u32, usize),
    context: (T, T),
    relations: Relations,
    /// The arguments, and the outer variables in reach.
    values: Vec<Fact<T>>,
}

pub struct Recording<T>(Box<(Key<T>, Store<Made<T>>, u64)>);

struct Outcome<T> {
    cells: [Store<Made<T>>; 2],
    result: Fact<T>,
    in_reach: Vec<Fact<T>>,
    relations: Relations,
    progress: (T, bool),
}

pub struct Memo<T> {
    in_reach: FxHashMap<FunctionId, Rc<[VariableId]>>,
    results: FxHashMap<Key<T>, Outcome<T>>,
    size: usize,
    /// Counts changes in place and exceptions.
    pub effects: u64,
}

impl<T> Default for Memo<T> {
    fn default() -> Memo<T> {
        Memo { in_reach: FxHashMap::default(), results: FxHashMap::default(), size: 0, effects: 0 }
    }
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// Repeats an earlier call, or else gives what is needed to record this one.
    pub(super) fn recall(
        &mut self,
        callee: &Frame<D::Taint>,
        arguments: &[Fact<D::Taint>],
    ) -> Result<Fact<D::Taint>, Option<Recording<D::Taint>>> {
        if self.work < WORK_BEFORE_REMEMBERING || self.domain.wants_every_call(3 * self.work) {
            return Err(None);
        }
        let key = Key {
            function: callee.function,
            caller: self.frame.runner,
            setting: (callee.path, callee.catches.0, self.blocks.len()),
            context: (callee.context.clone(), callee.earlier.clone()),
            relations: self.state.relations.clone(),
            values: [arguments, &self.values_in_reach(callee.function)].concat(),
        };
        self.work += 8;
        let Some(known) =
            self.memo.results.get(&key).filter(|it| it.cells[0].equals(&self.state.cells))
        else {
            return Err(Some(Recording(Box::new((
                key,
                self.state.cells.clone(),
                self.memo.effects,
            )))));
        };
        for (&variable, fact) in self.memo.in_reach[&key.function].iter().zip(&known.in_reach) {
            self.state.variables.set(variable, Slot::new(fact.clone()));
        }
        (self.state.cells, self.state.relations) =
            (known.cells[1].clone(), known.relations.clone());
        (self.state.progress, self.state.may_halt) = known.progress.clone();
        Ok(known.result.clone())
    }

    pub(super) fn record(
        &mut self,
        Recording(recording): Recording<D::Taint>,
        result: &Fact<D::Taint>,
    ) {
        let (key, before, effects) = *recording;
        if effects != self.memo.effects {
            return;
        } else if self.memo.size > MOST_REMEMBERED {
            (self.memo.results, self.memo.size) = Default::default();
        }
        self.work += WORK_OF_RECORDING;
        self.memo.size += 8 + 2 * key.values.len();
        let outcome = Outcome {
            cells: [before, self.state.cells.clone()],
            result: result.clone(),
            in_reach: self.values_in_reach(key.function),
            relations: self.state.relations.clone(),
            progress: (self.state.progress.clone(), self.state.may_halt),
        };
        self.memo.results.insert(key, outcome);
    }

    fn values_in_reach(&mut self, function: FunctionId) -> Vec<Fact<D::Taint>> {
        let variables = self.memo.in_reach.entry(function).or_insert_with(|| {
            let (variables, cost) = self.program.outer_variables(function);
            self.work += cost;
            variables.into()
        });
        self.work += variables.len() as u64;
        variables.iter().map(|&variable| self.state.variables.get(variable).fact()).collect()
    }
}
