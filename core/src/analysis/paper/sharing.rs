//! Lists and dicts are shared: a change in place assigns every variable that may reach it.

use super::Walk;
use super::aliasing::Aliasing;
use super::heap::Kind;
use super::state::Labelled;
use crate::analysis::domain::{Event, Manner, Move, Taint};
use crate::analysis::engine::{ObjectId, Origin, Refs};
use crate::language::library::Change;
use crate::language::resolve::program::{Computation, Role, VariableId};
use crate::language::value::Tag;

impl<T: Taint> Walk<'_, T> {
    /// The operands are on the stack from `first` on, and `label` is their join.
    pub(super) fn change(
        &mut self,
        computation: Computation,
        first: usize,
        label: &T,
        named: Option<VariableId>,
    ) {
        let (mut changed, source) =
            (self.own.heap.mutable(&self.stack[first].refs), label.join(&self.pc()));
        if computation.change() == Some(Change::Combine) {
            // No input is a set.
            changed = self.own.heap.made(&changed);
        }
        // No variable holds a function or a built-in exception as it does an instance. So a field of one stays in the pc.
        let is_unheld = |&id: &ObjectId| {
            let heap = &self.own.heap;
            heap.may_be_a_tuple(id) || heap.tags(id).any(|it| matches!(it, Some(Tag::Function(_))))
        };
        if computation.change() == Some(Change::Field)
            && self.stack[first].refs.ids().iter().any(is_unheld)
        {
            self.own.until_exit.absorb(&source.join(&self.frame.context));
        }
        self.aliasing(first, &source, None).store(computation);

        // `x += e` goes on to assign `x` anyway.
        let is_augmented = matches!(computation, Computation::Augmented(_));
        if let Some(variable) = named.filter(|_| !is_augmented) {
            // A call among the operands may have changed the variable since it was read.
            self.assign_label(variable, &label.join(self.state.store.get(variable)));
        }
        let in_sight = named.filter(|&it| self.program.variable(it).role != Role::Hidden);
        self.assign_sharers(&changed, &self.moved(&source, Move::Changed(in_sight)), named);
        // The store may never come, if the operation fails half-way.
        if let Some(variable) = named.filter(|_| is_augmented && self.may_be_caught()) {
            self.assign_label(variable, &label.join(self.state.store.get(variable)));
        }
    }

    fn assign_sharers(&mut self, changed: &Refs, source: &T, named: Option<VariableId>) {
        self.memo.effects += 1;
        let anywhere = source.join(&self.frame.context);
        self.note_for_recursion(changed, &anywhere);
        for variable in self.own.heap.holders(changed, &anywhere) {
            if Some(variable) == named || !self.own.heap.is_reached(self.state.refs.get(variable)) {
                continue;
            }
            let described = self.program.variable(variable);
            if described.role == Role::Named {
                self.tell(Event::Shared(variable));
            }
            // As ASSIGN, but the variable keeps what it had.
            if described.function == Some(self.frame.function) {
                self.relabel(variable, Manner::Grow, source);
            } else {
                self.assign_label(variable, source);
            }
        }
        self.raise_reached_operands(&anywhere);
    }

    /// The values on the stack, and those that loops go over, take a change that has reached them.
    pub(super) fn raise_reached_operands(&mut self, label: &T) {
        self.work += (self.stack.len() + self.loops.len()) as u64 / 4;
        let sequences = self.loops.iter_mut().filter_map(|open| open.sequence.as_mut());
        for value in self.stack.iter_mut().chain(sequences) {
            if self.own.heap.is_reached(&value.refs) {
                value.label.absorb(label);
            }
        }
    }

    /// Each global starts as an object of its own, since inputs share nothing.
    pub(super) fn make_inputs(&mut self) {
        let program = self.program;
        for global in program.globals().filter(|_| program.changes_in_place) {
            let origin = Origin::Input { global, depth: 0, is_supposed: false };
            let refs = self.own.heap.make(&mut self.objects, origin, Kind::Input);
            self.refer(global, Labelled { label: T::default(), refs });
        }
    }

    pub(super) fn refs_of(&mut self, variable: VariableId) -> Refs {
        if !self.program.changes_in_place {
            return Refs::default();
        }
        let refs = self.own.heap.unfolded(self.state.refs.get(variable));
        self.state.refs.set(variable, refs.clone());
        refs
    }

    fn is_crowded(&self, variable: VariableId) -> bool {
        self.state.refs.get(variable).ids().len() > self.thresholds.largest_set / 8
    }

    /// A loop's target, say, gathers the objects of every loop that may not have run. Within a
    /// loop or a recursion its set must stay as it is, or the passes would never settle.
    pub(super) fn fold_large_sets(&mut self) {
        let is_repeating = !self.loops.is_empty() || !self.groups.is_empty();
        while let Some(variable) = self.own.crowded.pop_if(|_| !is_repeating) {
            if self.is_crowded(variable) {
                let folded = self.own.heap.folded(&mut self.objects, self.state.refs.get(variable));
                self.state.refs.set(variable, folded);
            }
        }
    }

    /// Makes a variable refer to what a value does.
    pub(super) fn refer(
        &mut self,
        variable: VariableId,
        Labelled { label, mut refs }: Labelled<T>,
    ) {
        if !self.program.changes_in_place {
            return;
        }
        self.own.heap.hold(variable, &refs, &label);
        if self.program.variable(variable).is_many {
            refs.absorb(self.state.refs.get(variable));
        }
        if self.is_crowded(variable) && self.own.crowded.last() != Some(&variable) {
            self.own.crowded.push(variable);
        }
        self.state.refs.set(variable, refs);
    }

    /// One item of a sequence, which may fail to give it.
    pub(super) fn item_of(&mut self, whole: &Labelled<T>) -> Labelled<T> {
        self.may_raise(&whole.label);
        Labelled { label: whole.label.clone(), refs: self.own.heap.elements(&whole.refs) }
    }

    /// What the result of a computation may refer to.
    pub(super) fn shared_by(
        &mut self,
        computation: Computation,
        first: usize,
        label: &T,
        named: Option<VariableId>,
    ) -> Refs {
        if !self.program.changes_in_place {
            return Refs::default();
        }
        let augmented = named.filter(|_| matches!(computation, Computation::Augmented(_)));
        self.aliasing(first, label, augmented).result(computation)
    }

    pub(super) fn aliasing<'w>(
        &'w mut self,
        first: usize,
        label: &'w T,
        augmented: Option<VariableId>,
    ) -> Aliasing<'w, T> {
        let path = self.frame.path;
        let origin = augmented
            .map_or(Origin::Instruction(path, self.next - 1), |it| Origin::Augmented(path, it));
        Aliasing {
            heap: &mut self.own.heap,
            objects: &mut self.objects,
            origin,
            label,
            operands: &self.stack[first..],
            program: self.program,
        }
    }
}
