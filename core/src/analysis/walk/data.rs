//! Reads, computations and ASSIGN.

use super::{Value, Walk};
use crate::analysis::domain::{Domain, Event, Manner, Move, Taint};
use crate::analysis::scheme::Labelling;
use crate::resolve::program::{Computation, Role, VariableId};

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// pc ← pc ⊕ λ(x)
    pub(super) fn read(&mut self, variable: VariableId, raises_pc: bool) {
        let mut label = self.state.store.get(variable).clone();
        if self.domain.tracks_moves() && self.program.is_global(variable) {
            label = self.moved(&label, Move::Source(variable));
        }
        self.tell(Event::Read { variable, label: &label, raises_pc });
        if raises_pc {
            self.remember(&label);
        }
        let refs = self.refs_of(variable);
        self.values.push(Value { label, refs });
    }

    pub(super) fn remember(&mut self, label: &D::Taint) {
        if !self.scheme.resets_pc() {
            let past = self.moved(label, Move::Past);
            self.state.history.absorb(&past);
        }
    }

    /// The result depends on every operand.
    pub(super) fn compute(&mut self, computation: Computation, operands: u32) {
        let label = self.operands_label(computation, operands);
        self.finish_computing(computation, operands, label, None);
    }

    /// `input` and `random` also read their global, and write it.
    pub(super) fn operands_label(&mut self, computation: Computation, operands: u32) -> D::Taint {
        let label = self.top_label(operands);
        let Some(stream) = computation.row().and_then(|row| row.stream) else { return label };
        self.read(self.program.stream(stream), true);
        let label = label.join(&self.pop().label);
        self.assign(self.program.stream(stream), &label);
        label
    }

    pub(super) fn finish_computing(
        &mut self,
        computation: Computation,
        operands: u32,
        label: D::Taint,
        named: Option<VariableId>,
    ) {
        if !self.program.tries.is_empty() && !computation.is_total() {
            self.may_raise(&label.clone().into());
        }
        let refs = self.shared_by(computation, operands, &label, named);
        self.values.truncate(self.values.len() - operands as usize);
        self.values.push(Value { label, refs });
    }

    /// ASSIGN. With a monotonic pc the value is already in the pc, so this is λ(x) ← pc.
    pub(super) fn assign(&mut self, variable: VariableId, value: &D::Taint) {
        let source = value.join(&self.pc());
        let labelling = self.scheme.labelling();
        match self.program.variable(variable).function {
            None if labelling != Labelling::Accumulating => {
                self.tell(Event::Write { variable, source: &source });
                if self.program.variable(variable).role == Role::Floating {
                    self.relabel(variable, Manner::Outer, &source.join(&self.frame.context));
                }
            }
            Some(owner) if owner == self.frame.function => {
                let manner =
                    if labelling == Labelling::Changing { Manner::Replace } else { Manner::Grow };
                self.relabel(variable, manner, &source);
            }
            _ => self.relabel(variable, Manner::Outer, &source.join(&self.frame.context)),
        }
    }

    /// As ASSIGN, for a variable that keeps what it had.
    pub(super) fn grow(&mut self, variable: VariableId, source: &D::Taint) {
        if self.program.variable(variable).function == Some(self.frame.function) {
            self.relabel(variable, Manner::Grow, source);
        } else {
            self.assign(variable, source);
        }
    }

    pub(super) fn relabel(&mut self, variable: VariableId, manner: Manner, source: &D::Taint) {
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
        if self.scheme.labelling() == Labelling::Inferred {
            let mut inferred = self.inferred.store.get(variable).clone();
            self.inferred.rose |= inferred.absorb(&new);
            self.inferred.store.set(variable, inferred);
        }
        self.state.store.set(variable, new);
    }
}
