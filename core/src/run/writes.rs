//! Records writes to globals. A change in place writes every global that reaches what it changed.

use super::Write;
use crate::language::resolve::program::VariableId;
use crate::language::value::{Attempt, Budget, Datum, Frozen, Limit, Stop};
use crate::limits;
use crate::text::Span;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::hash::BuildHasher;

#[derive(Default)]
pub struct Log {
    pub writes: Vec<Write>,
    pub released: Vec<u64>,
    pub released_by: Vec<u32>,
    pub ticks: u64,
    /// For each global that holds a list or a dict, the addresses of all that it reaches.
    reach: BTreeMap<VariableId, FxHashSet<usize>>,
    /// Written, but not yet recorded.
    pending: Vec<VariableId>,
}

impl Log {
    /// Notes what a global reaches, and gives its value.
    pub fn survey(
        &mut self,
        global: VariableId,
        value: &Datum,
        budget: &mut Budget,
    ) -> Attempt<Frozen> {
        let mut reached = FxHashSet::default();
        let frozen = value.freeze_noting(budget, &mut |address| _ = reached.insert(address))?;
        if reached.is_empty() {
            self.reach.remove(&global);
        } else {
            self.reach.insert(global, reached);
        }
        Ok(frozen)
    }

    /// Besides a value, that releases which of its parts are one object, and which variables name them.
    pub fn release(
        &mut self,
        (downgrade, value): (u32, &Datum),
        variables: &[Datum],
        budget: &mut Budget,
    ) -> Attempt<()> {
        let (mut numbers, mut parts) = (FxHashMap::default(), Vec::new());
        let frozen = value.freeze_noting(budget, &mut |address| {
            let next = numbers.len();
            parts.push(*numbers.entry(address).or_insert(next));
        })?;
        let named = variables.iter().enumerate().filter(|_| !numbers.is_empty());
        let named = named.filter_map(|(at, it)| Some((at, numbers.get(&it.address()?)?)));
        self.released.push(FxBuildHasher.hash_one((frozen, &parts, Vec::from_iter(named))));
        self.released_by.push(downgrade);
        budget.spend_on_scan(variables.len())
    }

    /// For a global that has gone out of scope. A change to what it held no longer writes it.
    pub fn forget(&mut self, global: VariableId) {
        self.reach.remove(&global);
    }

    pub fn assigned(&mut self, global: VariableId) {
        self.pending.push(global);
    }

    pub fn changed(&mut self, value: &Datum, budget: &mut Budget) -> Attempt<()> {
        let Some(address) = value.address() else { return Ok(()) };
        let reaching = self.reach.iter().filter(|(_, reached)| reached.contains(&address));
        self.pending.extend(reaching.map(|(&global, _)| global));
        budget.spend(self.reach.len() as u64 / 2)
    }

    /// Records what is pending, in the policy's order.
    #[inline]
    pub fn flush(&mut self, variables: &[Datum], span: Span, budget: &mut Budget) -> Attempt<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        self.pending.sort_unstable();
        self.pending.dedup();
        for global in std::mem::take(&mut self.pending) {
            let value = self.survey(global, &variables[global.0 as usize], budget)?;
            self.record(global, value, false, span, budget)?;
        }
        Ok(())
    }

    pub fn record(
        &mut self,
        variable: VariableId,
        value: Frozen,
        is_printed: bool,
        span: Span,
        budget: &mut Budget,
    ) -> Attempt<()> {
        if self.writes.len() == limits::RUN_WRITES {
            return Err(Stop::Limit(Limit::Writes));
        }
        let (at_step, releases) = (budget.spent, self.released.len());
        self.writes.push(Write {
            variable,
            value,
            is_printed,
            span,
            at_step,
            tick: self.ticks + 1,
            releases,
            thread: 0,
        });
        budget.spend(2)
    }
}
