//! The one place where a computation fails, gets its label and changes its operand.
//!
//! What is not claimed is assumed: a result depends on all that every operand holds, and all of that
//! decides whether the computation fails, with any exception. `risks` has the claims about failure.

use super::cell::{Cell, Layout};
use super::fact::Fact;
use super::relations::{Implications, Term};
use super::risks::at_limits;
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::analysis::engine::{DataRules, Instance};
use crate::language::library::{Order, Yields};
use crate::language::resolve::program::{Computation, ObjectOp, Role, VariableId};
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::{Budget, Datum, Frozen, Types};
use smallvec::SmallVec;
use std::rc::Rc;

/// The steps that working out one constant may take.
const FOLDING_STEPS: u64 = 200;

/// How much of an operand goes into the label of a result.
enum Depth {
    /// It is only put within the result, where it keeps its own label.
    Stored,
    /// Which value it is. The rule adds the label of any part that it loads.
    Reference,
    Whole,
}

fn depth<T: Taint>(computation: Computation, operands: &[Operand<T>], at: usize) -> Depth {
    use Computation::*;
    let looks_inside = match computation {
        List | Tuple | Exception(_) | Exit => return Depth::Stored,
        Object(ObjectOp::New(_) | ObjectOp::Function(_) | ObjectOp::Misfit) => {
            return Depth::Stored;
        }
        Object(op) => op == ObjectOp::Unknown,
        Dict if at % 2 == 1 => return Depth::Stored,
        Unary(UnaryOp::Not) | Receiver(_) | Matches(_) => false,
        Binary(op) | Augmented(op) => {
            !matches!(op, BinaryOp::Add | BinaryOp::Multiply | BinaryOp::BitOr)
        }
        Index | Slice => at > 0,
        Compare(CompareOp::Is | CompareOp::IsNot) => !operands[1].fact.is(Types::NONE),
        Compare(CompareOp::In | CompareOp::NotIn) => at == 0 || !operands[1].fact.is(Types::DICT),
        Library(row) => match row.effect.result {
            Yields::Length | Yields::Truth | Yields::TypeTest | Yields::View(_) => false,
            Yields::Copy(Order::Kept | Order::Sorted) => at > 0,
            Yields::Element { .. } => at == 1,
            _ => true,
        },
        _ => true,
    };
    if looks_inside { Depth::Whole } else { Depth::Reference }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn operate(
        &mut self,
        computation: Computation,
        count: usize,
        named: Option<VariableId>,
    ) -> Operand<T> {
        // With no object among its operands, it calls nothing.
        if let Computation::Object(ObjectOp::Show(id)) = computation
            && self.stack[self.stack.len() - count..].iter().all(|it| it.fact.refs.is_empty())
        {
            self.stack.pop();
            return self.operate(self.program.show(id).computation, count - 1, named);
        }
        let mut operands: SmallVec<[_; 3]> = self.stack.drain(self.stack.len() - count..).collect();
        for operand in &mut operands {
            self.own.refresh(operand);
            self.work += operand.fact.size();
        }
        if self.own.seeks_misfits {
            self.note_misfit(computation, &operands);
        }
        let stamp = self.own.stamp;
        let fact = match self.folded(computation, &operands) {
            Some(constant) => constant,
            None => self.unfolded(computation, &operands, named),
        };
        if self.own.checks_sharing {
            self.refuse_looking_at_threads(computation, &operands, &fact);
        }
        let fact = self.knowable(fact);
        let fact = if fact.known.is_some() {
            fact.into_read()
        } else {
            fact.under(&self.dependence(computation, &operands))
        };
        let (term, implications) = if stamp == self.own.stamp {
            self.implied(computation, &operands)
        } else {
            (None, None)
        };
        Operand { term, implications, ..self.operand(fact) }
    }

    fn unfolded(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        let failure = self.failure(computation, operands);
        let quoted = self.quoted(operands);
        if let Some(failure) = failure.clone() {
            self.may_fail(failure, &quoted);
        }
        let drawn = self.draw(computation, operands);
        if let Some(decider) = self.limit(computation, operands) {
            let exception = self.make_exception(&quoted).under(&decider.join(&drawn));
            self.may_throw(at_limits(computation), exception);
        }
        let value = self.value(computation, operands).under(&drawn);
        if let Computation::Object(op) = computation {
            self.set_field(op, operands, named);
        } else if let Some(change) = computation.change() {
            self.change(change, operands, &drawn, named);
            // It may fail after it has begun.
            if let (Some(failure), Computation::Library(_) | Computation::Augmented(_)) =
                (failure, computation)
            {
                self.may_throw(failure.classes, Fact::of(Types::OTHER, failure.decider));
            }
        }
        value
    }

    /// Reads and writes the global that the computation draws on, and gives the label of what is drawn.
    fn draw(&mut self, computation: Computation, operands: &[Operand<T>]) -> T {
        let Some(stream) = computation.stream().map(|it| self.program.stream(it)) else {
            return T::default();
        };
        let state = self.read(stream, true).fact;
        let drawn = self.whole_label(&state).join(&self.labels(operands));
        self.write(stream, &drawn);
        // What was known of its value no longer holds.
        self.state.relations.assigned(stream, None);
        if self.program.variable(stream).role == Role::Named {
            self.start_global(stream);
        }
        drawn
    }

    pub(super) fn dependence(&mut self, computation: Computation, operands: &[Operand<T>]) -> T {
        if let Computation::Object(ObjectOp::CallsToShow(id) | ObjectOp::Show(id)) = computation {
            return self.looked_at(self.program.show(id), operands).0;
        }
        let label = |(at, operand): (usize, &Operand<T>)| match depth(computation, operands, at) {
            Depth::Stored => T::default(),
            Depth::Reference => operand.fact.label.clone(),
            Depth::Whole => self.whole_label(&operand.fact),
        };
        operands.iter().enumerate().map(label).fold(T::default(), |all, it| all.join(&it))
    }

    /// Of all that the operands hold.
    pub(super) fn labels(&mut self, operands: &[Operand<T>]) -> T {
        operands
            .iter()
            .fold(T::default(), |all, operand| all.join(&self.whole_label(&operand.fact)))
    }

    /// What the computation gives, but for the labels that `dependence` adds.
    pub(super) fn value(&mut self, computation: Computation, operands: &[Operand<T>]) -> Fact<T> {
        use Computation::*;
        let facts = || operands.iter().map(|operand| operand.fact.clone());
        match computation {
            Unary(op) => self.unary(op, &operands[0].fact),
            Binary(op) => self.binary(op, operands),
            Augmented(op) => self.augmented(op, operands),
            Compare(op) => self.comparison(op, &operands[0].fact, &operands[1].fact),
            List => self.make(Cell::of(Layout::List, facts())),
            Tuple => self.make(Cell::of(Layout::Tuple, facts())),
            Exception(_) | Exit => {
                Fact { types: Types::OTHER, ..self.make(Cell::of(Layout::Tuple, facts())) }
            }
            Dict => self.dict(operands),
            Set => self.set(&Fact::join_all(operands.iter().map(|it| &it.fact)), operands),
            Index => self.element(&operands[0].fact, &operands[1].fact),
            Slice => self.slice(operands),
            SetElement | DeleteElement | SetSlice | DeleteSlice => Fact::constant(Frozen::None),
            Library(row) => self.library(&row, operands),
            Receiver(_) => operands[0].fact.clone(),
            Format(_) | Concatenate => Fact::plain(Types::STR),
            Matches(classes) => self.matches(classes),
            Object(op) => self.object_value(op, operands),
        }
    }

    /// Runs the computation, if its operands are known and CPython surely gives the same.
    pub(super) fn folded(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
    ) -> Option<Fact<T>> {
        let is_pure = match computation {
            Computation::Library(row) => {
                row.effect.stream.is_none() && row.gives.meets(Types::SCALAR | Types::RANGE)
            }
            Computation::Compare(CompareOp::Is | CompareOp::IsNot) => {
                operands.iter().any(|it| it.fact.is(Types::NONE | Types::BOOL))
            }
            Computation::List
            | Computation::Tuple
            | Computation::Set
            | Computation::Object(_)
            | Computation::Dict
            | Computation::Exception(_)
            | Computation::Exit => false,
            _ => true,
        };
        if !is_pure || !operands.iter().all(|it| it.fact.known.is_some() || it.fact.is_absent()) {
            return None;
        }
        let budget = &mut Budget::new(FOLDING_STEPS);
        let values = operands
            .iter()
            .map(|it| it.fact.value().map_or(Ok(Datum::Absent), |value| value.thaw(budget)));
        let values: SmallVec<[Datum; 3]> = values.collect::<Result<_, _>>().ok()?;
        let result = crate::language::compute::compute(
            self.program,
            computation,
            &values,
            &mut Datum::None,
            budget,
        );
        self.work += budget.used() / 8;
        // The last digit of a power or a logarithm is up to the machine.
        let is_exact = matches!(computation, Computation::Binary(op) | Computation::Augmented(op) if op != BinaryOp::Power);
        match result.and_then(|value| value.freeze(budget)).ok()? {
            Frozen::Float(_) if !is_exact => Some(Fact::plain(Types::FLOAT)),
            value => {
                value.types().within(Types::SCALAR | Types::RANGE).then(|| Fact::constant(value))
            }
        }
    }

    /// How the result comes from a variable, and what it shows about variables if it is used as a guard.
    fn implied(
        &self,
        computation: Computation,
        operands: &[Operand<T>],
    ) -> (Option<Term>, Option<Rc<Implications>>) {
        let shared = |implications: Implications| {
            implications.iter().any(|side| !side.is_empty()).then(|| Rc::new(implications))
        };
        match (computation, operands) {
            (Computation::Binary(op) | Computation::Augmented(op), [left, right]) => {
                (super::operators::term_of(op, left, right), None)
            }
            (Computation::Compare(op), [left, right]) => {
                (None, shared(self.compared(op, left, right)))
            }
            (Computation::Unary(UnaryOp::Not), [operand]) => {
                (None, shared([operand.shows(true).collect(), operand.shows(false).collect()]))
            }
            (Computation::Receiver(_) | Computation::Object(ObjectOp::Lookup(_)), [receiver]) => {
                (receiver.term, None)
            }
            (Computation::Library(row), _) => (super::library::term_of(&row, operands), None),
            _ => (None, None),
        }
    }
}
