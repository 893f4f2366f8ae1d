//! The labels on one path through the program.

use crate::analysis::domain::Taint;
use crate::analysis::engine::{self, Refs, Store};
use crate::language::resolve::program::VariableId;

#[derive(Clone)]
pub struct Labels<T> {
    /// λ
    pub store: Store<T>,
    /// What each variable may refer to.
    pub refs: Store<Refs>,
    /// All that this call has read: the monotonic pc. It stays `⊥` in a scheme that resets.
    pub history: T,
}

/// A value, on the stack or in a variable.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Labelled<T> {
    pub label: T,
    pub refs: Refs,
}

impl<T: Taint> Taint for Labelled<T> {
    fn join(&self, other: &Labelled<T>) -> Labelled<T> {
        Labelled { label: self.label.join(&other.label), refs: self.refs.join(&other.refs) }
    }
}

impl<T> From<T> for Labelled<T> {
    fn from(label: T) -> Labelled<T> {
        Labelled { label, refs: Refs::default() }
    }
}

impl<T: Taint> engine::State for Labels<T> {
    type Slot = Labelled<T>;

    fn absorb(&mut self, other: &Self) -> bool {
        self.store.absorb(&other.store)
            | self.refs.absorb(&other.refs)
            | self.history.absorb(&other.history)
    }

    fn absorb_changes(&mut self, old: &Self, new: &Self) {
        self.store.absorb_changes(&old.store, &new.store);
        self.refs.absorb_changes(&old.refs, &new.refs);
        self.history.absorb(&new.history);
    }

    fn get(&self, variable: VariableId) -> Labelled<T> {
        Labelled { label: self.store.get(variable).clone(), refs: self.refs.get(variable).clone() }
    }

    fn set(&mut self, variable: VariableId, value: Labelled<T>) {
        self.store.set(variable, value.label);
        self.refs.set(variable, value.refs);
    }

    fn with_variables_of(&self, other: &Self) -> Self {
        Labels { history: self.history.clone(), ..other.clone() }
    }

    fn has_variables_of(&self, other: &Self) -> bool {
        self.store.equals(&other.store) && self.refs.equals(&other.refs)
    }

    /// What an object holds is the same on every path.
    fn has_objects_of(&self, _other: &Self) -> bool {
        true
    }
}
