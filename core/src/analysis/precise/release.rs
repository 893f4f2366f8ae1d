//! `downgrade`. It releases a value as it is now, with whether its call gets that far.
//!
//! The released value may be any of several objects, and only the one that it really is may become
//! public. So the result refers to twins of them all, which have the new label. A later change
//! to an object, or to one of its twins, reaches the others too.

use super::Walk;
use super::cell::Cell;
use super::fact::Fact;
use crate::analysis::domain::{Event, Hazard, Request, Taint};
use crate::analysis::engine::{ObjectId, Origin, Refs};
use crate::language::resolve::program::VariableId;

impl<T: Taint> Walk<'_, T> {
    pub(super) fn release(&mut self, result: &mut Fact<T>, index: u32, bare: Option<VariableId>) {
        let progress = self.state.progress.clone();
        let within = self.whole_label(&Fact { label: T::default(), ..result.clone() });
        let label = result.label.join(&within).join(&progress);
        let request = Request { index, bare, runner: self.frame.runner, label: &label };
        self.tell(Event::Downgrade(&request));
        result.label = self.domain.released(&request);
        if within != T::default() {
            result.refs = self.make_twins(&result.refs, &result.label);
        }
        // The time that the call takes is never released.
        if progress != T::default() && !self.is_timed() {
            self.tell(Event::Halt { hazard: Hazard::Released, deciding: &progress, decider: None });
            self.state.progress = result.label.clone();
        }
    }

    /// These objects, with every twin that may be the same object in a run.
    pub(super) fn with_twins(&self, refs: &Refs) -> Refs {
        let twins = refs.ids().iter().filter_map(|&id| self.own.twins.get(&self.original(id)));
        let made = twins.flat_map(Refs::ids).filter(|&&id| self.cell_of(id).is_some());
        refs.ids().iter().chain(made).copied().collect()
    }

    pub(super) fn original(&self, id: ObjectId) -> ObjectId {
        match self.objects.origins[id as usize] {
            Some(Origin::Released(original, _)) => original,
            _ => id,
        }
    }

    fn make_twins(&mut self, refs: &Refs, label: &T) -> Refs {
        let (cells, address) = (self.within(refs), self.next - 1);
        let mut twin_of = rustc_hash::FxHashMap::default();
        for (id, cell) in &cells {
            let original = self.original(*id);
            let (twin, _) =
                self.objects.name(Origin::Released(original, address), cell.layout.types());
            self.own
                .twins
                .entry(original)
                .or_insert_with(|| Refs::one(original))
                .absorb(&Refs::one(twin));
            twin_of.insert(*id, twin);
        }
        let twins = |refs: &Refs| refs.ids().iter().map(|id| twin_of[id]).collect();
        for (id, cell) in cells {
            let mut cell = Cell { length: label.clone(), ..(*cell).clone() };
            for (key, value) in cell.places.iter_mut().flatten().chain([&mut cell.rest]) {
                (key.label, key.refs) = (label.clone(), twins(&key.refs));
                (value.label, value.refs) = (label.clone(), twins(&value.refs));
            }
            self.make_as(Origin::Released(self.original(id), address), cell);
        }
        twins(refs)
    }
}
