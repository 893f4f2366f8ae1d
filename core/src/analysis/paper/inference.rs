//! For `p1` and `p2`, which give each local one label: the least that all its assignments allow.

use super::Walk;
use super::state::Labels;
use crate::analysis::domain::Taint;
use crate::analysis::engine::{Refs, Store};
use crate::language::resolve::program::{LoopId, VariableId};
use crate::text::Problem;
use rustc_hash::FxHashMap;

pub struct Inferred<T> {
    store: Store<T>,
    /// What one pass cannot carry back to the top of each loop: the guards over jumps, and references.
    loops: FxHashMap<LoopId, (T, Store<Refs>)>,
    has_risen: bool,
}

impl<T: Taint> Inferred<T> {
    pub fn new(store: Store<T>) -> Inferred<T> {
        Inferred { store, loops: FxHashMap::default(), has_risen: false }
    }

    pub fn note_label(&mut self, variable: VariableId, label: &T) {
        let mut all = self.store.get(variable).clone();
        self.has_risen |= all.absorb(label);
        self.store.set(variable, all);
    }

    pub fn at_loop(&self, id: LoopId) -> Option<&(T, Store<Refs>)> {
        self.loops.get(&id)
    }
}

impl<T: Taint> Walk<'_, T> {
    /// Walks the program in silence until nothing rises, and leaves the walk at the start.
    pub(super) fn infer_labels(&mut self) -> Result<(), Problem> {
        let start = self.state.clone();
        self.is_silent = true;
        while self.is_silent {
            let version = self.own.heap.version;
            self.run()?;
            self.is_silent = std::mem::take(&mut self.own.inferred.has_risen)
                || self.own.heap.version != version;
            self.restart(Labels { store: self.own.inferred.store.clone(), ..start.clone() });
            (self.own.exits, self.own.until_exit) = Default::default();
        }
        Ok(())
    }

    /// Notes what a loop's one pass has ended with.
    pub(super) fn infer_loop(&mut self, id: LoopId, holds: &T) {
        let began = self.innermost_loop().began.refs.clone();
        let Inferred { loops, has_risen, .. } = &mut self.own.inferred;
        let (hold, refs) = loops
            .entry(id)
            .or_insert_with(|| (T::default(), Store::new(self.program.variables.len())));
        *has_risen |= hold.absorb(holds);
        began.differences(&self.state.refs, &mut |variable, _, now| {
            let mut all = refs.get(variable).clone();
            *has_risen |= all.absorb(now);
            refs.set(variable, all);
        });
    }
}
