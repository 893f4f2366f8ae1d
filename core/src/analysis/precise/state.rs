//! All that is known on one path, and the join of several paths.

use super::cell::Made;
use super::fact::Slot;
use super::relations::Relations;
use crate::analysis::domain::{Shown, Taint};
use crate::analysis::store::Store;

#[derive(Clone)]
pub struct State<T> {
    pub variables: Store<Slot<T>>,
    /// By object.
    pub cells: Store<Made<T>>,
    pub relations: Relations,
    /// What decides that this line runs, within this call.
    pub pc: T,
    /// What decides that this call has got this far, and whether anything does.
    pub progress: T,
    pub may_halt: bool,
    /// For the steps, and only then kept up: each variable's whole label, and its value.
    pub shown: Option<Box<(Store<T>, Store<Shown>)>>,
}

impl<T: Taint> State<T> {
    /// Joins another path in, and says whether anything rose.
    pub fn absorb(&mut self, other: &State<T>) -> bool {
        self.variables.absorb(&other.variables)
            | self.cells.absorb(&other.cells)
            | self.absorb_rest(other)
    }

    fn absorb_rest(&mut self, other: &State<T>) -> bool {
        if let Some((ours, theirs)) = self.shown.as_mut().zip(other.shown.as_ref()) {
            ours.0.absorb(&theirs.0);
            ours.1.absorb(&theirs.1);
        }
        let halts_anew = other.may_halt && !std::mem::replace(&mut self.may_halt, true);
        self.relations.absorb(&other.relations)
            | self.pc.absorb(&other.pc)
            | self.progress.absorb(&other.progress)
            | halts_anew
    }
}

/// The paths that meet at one place. Each costs only what it differs in from the one before.
pub struct Paths<T> {
    joined: Option<State<T>>,
    last: Option<Stores<T>>,
}

type Stores<T> = (Store<Slot<T>>, Store<Made<T>>);

impl<T> Default for Paths<T> {
    fn default() -> Paths<T> {
        Paths { joined: None, last: None }
    }
}

impl<T: Taint> Paths<T> {
    pub fn add(&mut self, path: State<T>) {
        let Some(joined) = &mut self.joined else { return self.joined = Some(path) };
        if let Some((variables, cells)) = &self.last {
            joined.variables.absorb_changes(variables, &path.variables);
            joined.cells.absorb_changes(cells, &path.cells);
            joined.absorb_rest(&path);
        } else {
            joined.absorb(&path);
        }
        self.last = Some((path.variables, path.cells));
    }

    pub fn take(&mut self) -> Option<State<T>> {
        std::mem::take(self).joined
    }
}
