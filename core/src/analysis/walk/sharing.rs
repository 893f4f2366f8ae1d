//! Lists and dicts are shared: a change in place assigns every variable that may reach it.

use super::{Value, Walk};
use crate::analysis::aliasing::Aliasing;
use crate::analysis::domain::{Domain, Event, Move, Taint};
use crate::analysis::heap::{Kind, Origin};
use crate::analysis::refs::Refs;
use crate::resolve::program::{Computation, Role, VariableId};

/// A variable's set of objects is folded once it is larger than this.
const LARGEST_KEPT: usize = 8;

impl<D: Domain + ?Sized> Walk<'_, D> {
    pub(super) fn change(
        &mut self,
        computation: Computation,
        operands: u32,
        named: Option<VariableId>,
    ) {
        let label = self.operands_label(computation, operands);
        let changed = self.heap.mutable(&self.values[self.values.len() - operands as usize].refs);
        let source = label.join(&self.pc());
        let refs = self.top_refs(operands);
        self.aliasing(&refs, &source, None).store(computation);

        // `x += e` goes on to assign `x` anyway.
        let is_augmented = matches!(computation, Computation::Augmented(_));
        if let Some(variable) = named.filter(|_| !is_augmented) {
            // A call among the operands may have changed the variable since it was read.
            self.assign(variable, &label.join(self.state.store.get(variable)));
        }
        let in_sight = named.filter(|&it| self.program.variable(it).role != Role::Hidden);
        self.assign_sharers(&changed, &self.moved(&source, Move::Changed(in_sight)), named);
        // The store may never come, if the operation fails half-way.
        if let Some(variable) = named.filter(|_| is_augmented && self.may_be_caught()) {
            self.assign(variable, &label.join(self.state.store.get(variable)));
        }
        self.finish_computing(computation, operands, label, named.filter(|_| is_augmented));
    }

    fn assign_sharers(&mut self, changed: &Refs, source: &D::Taint, named: Option<VariableId>) {
        self.memo.effects += 1;
        let anywhere = source.join(&self.frame.context);
        for variable in self.heap.holders(changed, &anywhere) {
            if Some(variable) != named && self.heap.is_reached(self.state.refs.get(variable)) {
                if self.program.variable(variable).role == Role::Named {
                    self.tell(Event::Shared(variable));
                }
                self.grow(variable, source);
            }
        }
        self.work += (self.values.len() + self.loops.len()) as u64 / 4;
        let sequences = self.loops.iter_mut().map(|open| &mut open.sequence);
        for value in self.values.iter_mut().chain(sequences) {
            if self.heap.is_reached(&value.refs) {
                value.label.absorb(&anywhere);
            }
        }
    }

    /// Each global starts as an object of its own, since inputs share nothing.
    pub(super) fn make_inputs(&mut self) {
        self.heap.visits_all = !self.program.downgrades.is_empty();
        for global in self.program.globals().filter(|_| self.program.changes_in_place) {
            let refs = self.heap.make(0, Origin::Variable(global), Kind::Input);
            self.refer(global, Value { label: Default::default(), refs });
        }
    }

    pub(super) fn refs_of(&mut self, variable: VariableId) -> Refs {
        if !self.program.changes_in_place {
            return Refs::default();
        }
        let kept = self.state.refs.get(variable);
        let refs = self.heap.unfolded(kept);
        if refs != *kept {
            self.state.refs.set(variable, refs.clone());
        }
        refs
    }

    /// A loop's target, say, gathers the objects of every loop that may not have run. Within a
    /// loop its set must stay as it is, or the passes would never settle.
    pub(super) fn fold_large_sets(&mut self) {
        while let Some(variable) = self.crowded.pop_if(|_| self.loops.is_empty()) {
            if self.state.refs.get(variable).ids().len() > LARGEST_KEPT {
                let folded = self.heap.folded(self.state.refs.get(variable));
                self.state.refs.set(variable, folded);
            }
        }
    }

    /// Makes a variable refer to what a value does.
    pub(super) fn refer(
        &mut self,
        variable: VariableId,
        Value { label, mut refs }: Value<D::Taint>,
    ) {
        if !self.program.changes_in_place {
            return;
        }
        self.heap.hold(variable, &refs, &label);
        if self.state.refs.get(variable).ids().len() > LARGEST_KEPT
            && self.crowded.last() != Some(&variable)
        {
            self.crowded.push(variable);
        }
        // Within `a and f()`, this may not run.
        if !self.forks.is_empty() {
            refs.absorb(self.state.refs.get(variable));
        }
        self.state.refs.set(variable, refs);
    }

    /// One item of a sequence, which may fail to give it.
    pub(super) fn item_of(&mut self, whole: &Value<D::Taint>) -> Value<D::Taint> {
        self.may_raise(&whole.label.clone().into());
        Value { label: whole.label.clone(), refs: self.heap.elements(&whole.refs) }
    }

    /// What the result of a computation may refer to. `x += e` makes one object for each `x`.
    pub(super) fn shared_by(
        &mut self,
        computation: Computation,
        operands: u32,
        label: &D::Taint,
        named: Option<VariableId>,
    ) -> Refs {
        if !self.program.changes_in_place {
            return Refs::default();
        }
        let refs = self.top_refs(operands);
        self.aliasing(&refs, label, named).result(computation)
    }

    fn top_refs(&self, count: u32) -> smallvec::SmallVec<[Refs; 4]> {
        let mut all = smallvec::SmallVec::new();
        let operands = &self.values[self.values.len() - count as usize..];
        operands.iter().for_each(|it| all.push(it.refs.clone()));
        all
    }

    fn aliasing<'w>(
        &'w mut self,
        operands: &'w [Refs],
        label: &'w D::Taint,
        named: Option<VariableId>,
    ) -> Aliasing<'w, D::Taint> {
        let origin = named.map_or(Origin::Instruction(self.next), Origin::Variable);
        Aliasing { heap: &mut self.heap, path: self.frame.path, origin, label, operands }
    }
}
