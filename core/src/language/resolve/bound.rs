//! Which variables and functions Python surely has at a point. Any other use gets a `Lookup`.

use super::Lowering;
use super::program::{Address, FunctionId, Op, VariableId};
use crate::text::Span;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Bound {
    /// By variable: assigned earlier in an open block of this function.
    now: Vec<bool>,
    in_order: Vec<VariableId>,
    /// By variable: the address from which the function that owns it has it on every path.
    since: Vec<Option<Address>>,
    /// Where each function first calls another, and where its own `def` runs.
    first_call: FxHashMap<FunctionId, Address>,
    pub defined_at: FxHashMap<FunctionId, Address>,
}

impl Bound {
    pub fn mark(&self) -> usize {
        self.in_order.len()
    }

    /// Forgets what a block that may not have run has assigned, and gives that.
    pub fn rewind(&mut self, mark: usize) -> Vec<VariableId> {
        let assigned = self.in_order.split_off(mark);
        assigned.iter().for_each(|variable| self.now[variable.0 as usize] = false);
        assigned
    }

    pub fn note_call(&mut self, caller: FunctionId, address: Address) {
        self.first_call.entry(caller).or_insert(address);
    }

    pub fn has_called(&self, caller: FunctionId) -> bool {
        self.first_call.contains_key(&caller)
    }
}

impl Lowering<'_> {
    pub(super) fn note_bound(&mut self, variable: VariableId) {
        let (here, bound, index) = (self.here(), &mut self.bound, variable.0 as usize);
        if index >= bound.now.len() {
            bound.now.resize(self.program.variables.len(), false);
            bound.since.resize(self.program.variables.len(), None);
        }
        if !std::mem::replace(&mut bound.now[index], true) {
            bound.in_order.push(variable);
            if self.depth == 1 && self.program.variable(variable).home() == Some(self.function) {
                bound.since[index] = Some(here);
            }
        }
    }

    /// Exactly one of these blocks has run to its end, so what they all assign is bound.
    pub(super) fn note_bound_by_all(&mut self, blocks: Vec<Option<Vec<VariableId>>>) {
        let common = blocks.into_iter().flatten().reduce(|mut common, mut other| {
            other.sort_unstable();
            common.retain(|it| other.binary_search(it).is_ok());
            common
        });
        common.into_iter().flatten().for_each(|variable| self.note_bound(variable));
    }

    pub(super) fn is_surely_bound(&self, variable: VariableId) -> bool {
        let Some(owner) = self.program.variable(variable).home() else { return true };
        if self.scopes.deleted.contains(&variable) || !self.program.variable(variable).is_assigned {
            return false;
        } else if self.bound.now.get(variable.0 as usize) == Some(&true) {
            return true;
        }
        // Code within a function runs only after its `def`, and after its parent's first call.
        let mut around =
            std::iter::successors(Some(self.function), |&id| self.program.function(id).parent);
        let Some(child) = around.find(|&id| self.program.function(id).parent == Some(owner)) else {
            return false;
        };
        let first_call = self.bound.first_call.get(&owner).copied().unwrap_or(u32::MAX);
        let earliest = first_call.max(self.bound.defined_at.get(&child).copied().unwrap_or(0));
        matches!(self.bound.since.get(variable.0 as usize), Some(&Some(since)) if since <= earliest)
    }

    pub(super) fn look_up(&mut self, variable: VariableId, span: Span) {
        if !self.is_surely_bound(variable) {
            self.refuse_if_pythons(variable, span);
            self.note_use(variable);
            self.emit(Op::Lookup(variable), span);
        }
    }
}
