//! All that is known on one path.

use super::cell::Made;
use super::fact::{Fact, Slot};
use super::relations::Relations;
use crate::analysis::domain::{Shown, Taint};
use crate::analysis::engine::{State, Store};
use crate::language::resolve::program::VariableId;

#[derive(Clone)]
pub struct Beliefs<T> {
    pub variables: Store<Slot<T>>,
    /// By object.
    pub cells: Store<Made<T>>,
    pub relations: Relations,
    /// What decides that this line runs, within this call.
    pub pc: T,
    /// What decides that this call has got this far, and whether anything does.
    pub progress: T,
    pub may_halt: bool,
    /// If `exit()` may have closed the input, what decides that it has.
    pub input_closed: Option<T>,
    /// For the steps, and only then kept up: each variable's whole label, and its value.
    pub shown: Option<Box<(Store<T>, Store<Shown>)>>,
}

impl<T: Taint> Beliefs<T> {
    /// Lets go of bounds that have moved, or they would climb for ever. Gives the work that it took.
    pub fn widen(&mut self, before: &Self) -> u64 {
        let (joined, mut work) = (self.variables.clone(), 0);
        before.variables.differences(&joined, &mut |variable, before, now| {
            work += 1 + now.0.refs.ids().len() as u64 / 8;
            let bounds = now.0.bounds.widened(before.0.bounds);
            if bounds != now.0.bounds && now.0.known.is_none() {
                self.variables.set(variable, Slot::new(Fact { bounds, ..now.fact() }));
            }
        });
        work
    }

    fn absorb_rest(&mut self, other: &Self) -> bool {
        if let Some((ours, theirs)) = self.shown.as_mut().zip(other.shown.as_ref()) {
            ours.0.absorb(&theirs.0);
            ours.1.absorb(&theirs.1);
        }
        let halts_anew = other.may_halt && !std::mem::replace(&mut self.may_halt, true);
        let was_closed = self.input_closed.clone();
        other
            .input_closed
            .iter()
            .for_each(|it| _ = self.input_closed.get_or_insert_default().absorb(it));
        (self.input_closed != was_closed)
            | self.relations.absorb(&other.relations)
            | self.pc.absorb(&other.pc)
            | self.progress.absorb(&other.progress)
            | halts_anew
    }
}

impl<T: Taint> State for Beliefs<T> {
    type Slot = Slot<T>;

    fn absorb(&mut self, other: &Self) -> bool {
        self.variables.absorb(&other.variables)
            | self.cells.absorb(&other.cells)
            | self.absorb_rest(other)
    }

    fn absorb_changes(&mut self, old: &Self, new: &Self) {
        self.variables.absorb_changes(&old.variables, &new.variables);
        self.cells.absorb_changes(&old.cells, &new.cells);
        self.absorb_rest(new);
    }

    fn get(&self, variable: VariableId) -> Slot<T> {
        self.variables.get(variable).clone()
    }

    fn set(&mut self, variable: VariableId, slot: Slot<T>) {
        self.variables.set(variable, slot);
    }

    fn with_variables_of(&self, other: &Self) -> Self {
        Beliefs { variables: other.variables.clone(), shown: other.shown.clone(), ..self.clone() }
    }

    fn has_variables_of(&self, other: &Self) -> bool {
        self.variables.equals(&other.variables)
    }

    fn has_objects_of(&self, other: &Self) -> bool {
        self.cells.equals(&other.cells)
    }
}
