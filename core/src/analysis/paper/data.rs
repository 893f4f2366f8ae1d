//! Reads, computations and ASSIGN.

use super::state::Labelled;
use super::{Paper, Walk};
use crate::analysis::domain::{Event, Manner, Move, Taint};
use crate::analysis::engine::DataRules;
use crate::analysis::scheme::Labelling;
use crate::language::resolve::program::{Computation, ObjectOp, Role, VariableId};
use crate::language::syntax::tree::LiteralId;
use crate::language::value::Classes;

impl<T: Taint> DataRules<Paper<T>> for Walk<'_, T> {
    fn literal(&mut self, _id: LiteralId) -> Labelled<T> {
        T::default().into()
    }

    /// pc ← pc ⊕ λ(x)
    fn read(&mut self, variable: VariableId, raises_pc: bool) -> Labelled<T> {
        let mut label = self.state.store.get(variable).clone();
        if self.program.is_global(variable) {
            label = self.moved(&label, Move::Source(variable));
            self.program
                .clock
                .into_iter()
                .for_each(|clock| self.relabel(clock, Manner::Grow, &label));
        }
        self.tell(Event::Read { variable, label: &label, raises_pc });
        self.note_for_join(&label);
        if raises_pc {
            self.remember(&label);
        }
        Labelled { label, refs: self.refs_of(variable) }
    }

    fn assign(&mut self, variable: VariableId, value: Labelled<T>) {
        self.assign_label(variable, &value.label);
        self.refer(variable, value);
    }

    /// The result has the labels of all the operands, and they decide whether it fails.
    fn compute(
        &mut self,
        computation: Computation,
        operands: usize,
        change: Option<Option<VariableId>>,
    ) -> Labelled<T> {
        let first = self.stack.len() - operands;
        let mut label =
            self.stack[first..].iter().fold(T::default(), |all, it| all.join(&it.label));
        // `input` and `random` also read their global, and write it.
        if let Some(stream) = computation.stream().map(|it| self.program.stream(it)) {
            label.absorb(&self.read(stream, true).label);
            self.assign_label(stream, &label);
        }
        // A labelled field is kept in its global, and is no part of the instance.
        if let Some(named) =
            change.filter(|_| !matches!(computation, Computation::Object(ObjectOp::SetLabelled(_))))
        {
            self.change(computation, first, &label, named);
        }
        if !computation.is_total() && self.may_be_caught() {
            let refs = self.aliasing(first, &label, None).quoted();
            self.may_throw(&Labelled { label: label.clone(), refs }, Classes::ERRORS);
        }
        let refs = self.shared_by(computation, first, &label, change.flatten());
        self.stack.truncate(first);
        Labelled { label, refs }
    }

    fn unpack(&mut self, whole: Labelled<T>, count: usize) -> Vec<Labelled<T>> {
        vec![self.item_of(&whole); count]
    }

    fn look_up(&mut self, variable: VariableId) {
        self.may_raise(&self.state.store.get(variable).clone());
    }

    fn label_of(&mut self, value: &Labelled<T>) -> T {
        value.label.clone()
    }
}

impl<T: Taint> Walk<'_, T> {
    /// ASSIGN: a global needs pc ≤ λ(x), and a local gets λ(x) ← pc. A monotonic pc has the value in it.
    pub(super) fn assign_label(&mut self, variable: VariableId, value: &T) {
        let (source, labelling) = (value.join(&self.pc()), self.own.scheme.labelling());
        match self.program.variable(variable).function {
            None if labelling != Labelling::Accumulating => {
                self.tell(Event::Write { variable, source: &source });
                if self.program.variable(variable).role == Role::Floating {
                    self.relabel(variable, Manner::Outer, &source.join(&self.frame.context));
                }
            }
            Some(owner) if owner == self.frame.function => {
                let is_one = !self.program.variable(variable).is_many;
                let manner = if labelling == Labelling::Changing && is_one {
                    Manner::Replace
                } else {
                    Manner::Grow
                };
                self.relabel(variable, manner, &source);
            }
            _ => self.relabel(variable, Manner::Outer, &source.join(&self.frame.context)),
        }
    }

    /// pc ← pc ⊕ label, if the pc is monotonic.
    pub(super) fn remember(&mut self, label: &T) {
        if !self.own.scheme.resets_pc() {
            let past = self.moved(label, Move::Past);
            self.state.history.absorb(&past);
        }
    }

    pub(super) fn relabel(&mut self, variable: VariableId, manner: Manner, source: &T) {
        let old = self.state.store.get(variable).clone();
        let is_in_sight = matches!(self.program.variable(variable).role, Role::Named | Role::Inner);
        let arriving = if manner == Manner::Guard || !is_in_sight {
            source.clone()
        } else {
            self.moved(source, Move::Into(variable))
        };
        let new = if manner == Manner::Replace { arriving } else { old.join(&arriving) };
        if is_in_sight {
            self.tell(Event::Assign { variable, manner, source, old: &old, new: &new });
        }
        if self.own.scheme.labelling() == Labelling::Inferred {
            self.own.inferred.note_label(variable, &new);
        }
        self.state.store.set(variable, new);
    }
}
