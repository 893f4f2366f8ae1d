//! Reads, computations and ASSIGN.

use super::{Walk, join_all};
use crate::analysis::domain::{Domain, Event, Hazard, Manner, Move, Taint};
use crate::analysis::scheme::Labelling;
use crate::resolve::program::{Change, Computation, Op, VariableId};
use crate::syntax::tree::{BinaryOp, Literal};

impl<D: Domain> Walk<'_, D> {
    /// pc ← pc ⊕ λ(x)
    pub(super) fn read(&mut self, variable: VariableId, raises_pc: bool) {
        let mut label = self.state.store.get(variable).clone();
        if D::TRACKS_MOVES && self.program.is_global(variable) {
            label = self.moved(&label, Move::Source(variable));
        }
        self.tell(Event::Read { variable, label: &label, raises_pc });
        if raises_pc {
            self.remember(&label);
        }
        self.values.push(label);
    }

    pub(super) fn remember(&mut self, label: &D::Taint) {
        if !self.scheme.resets_pc() {
            let past = self.moved(label, Move::Past);
            self.state.history.absorb(&past);
        }
    }

    pub(super) fn compute(&mut self, computation: Computation, operands: u32) {
        if D::TRACKS_MOVES {
            match computation {
                Computation::Index => self.may_halt(&self.joined_top(2), Hazard::Index),
                Computation::Binary(
                    BinaryOp::Divide | BinaryOp::FloorDivide | BinaryOp::Remainder,
                ) if !self.follows_safe_divisor() => {
                    self.may_halt(&self.joined_top(1), Hazard::Division);
                }
                _ => {}
            }
        }
        let value = self.pop(operands);
        self.values.push(value);
    }

    fn follows_safe_divisor(&self) -> bool {
        let Op::Literal(id) = self.program.code[self.next as usize - 2].op else { return false };
        match self.program.literals[id.0 as usize] {
            Literal::Int(number) => number != 0,
            Literal::Float(number) => number != 0.0,
            Literal::None | Literal::Bool(_) | Literal::Str(_) => false,
        }
    }

    /// ASSIGN. With a monotonic pc the value is already in the pc, so this is λ(x) ← pc.
    pub(super) fn assign(&mut self, variable: VariableId, value: &D::Taint) {
        let source = value.join(&self.pc());
        let labelling = self.scheme.labelling();
        match self.program.variable(variable).function {
            None if labelling != Labelling::Accumulating => {
                self.tell(Event::Write { variable, source: &source })
            }
            Some(owner) if owner == self.frame.function => {
                let manner =
                    if labelling == Labelling::Changing { Manner::Replace } else { Manner::Grow };
                self.relabel(variable, manner, &source);
            }
            _ => self.relabel(variable, Manner::Outer, &source.join(&self.frame.context)),
        }
    }

    pub(super) fn update(&mut self, variable: VariableId, indexes: u32, change: Change) {
        if indexes > 0 && D::TRACKS_MOVES {
            let value_on_top = usize::from(change != Change::Set);
            let end = self.values.len() - value_on_top;
            let place = join_all(&self.values[end - indexes as usize - 1..end]);
            self.may_halt(&place, Hazard::Index);
        }
        // A call among the operands may have changed the list since it was read.
        let value = self.pop(indexes + 2).join(self.state.store.get(variable));
        self.assign(variable, &value);
    }

    pub(super) fn relabel(&mut self, variable: VariableId, manner: Manner, source: &D::Taint) {
        let old = self.state.store.get(variable).clone();
        let arriving = if manner == Manner::Guard {
            source.clone()
        } else {
            self.moved(source, Move::Into(variable))
        };
        let new = if manner == Manner::Replace { arriving } else { old.join(&arriving) };
        self.tell(Event::Assign { variable, manner, source, old: &old, new: &new });
        if self.scheme.labelling() == Labelling::Inferred {
            let mut inferred = self.inferred.store.get(variable).clone();
            self.inferred.rose |= inferred.absorb(&new);
            self.inferred.store.set(variable, inferred);
        }
        self.state.store.set(variable, new);
    }
}
