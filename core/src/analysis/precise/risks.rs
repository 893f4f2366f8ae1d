//! The claims that a computation cannot fail, or that less than all its operands decides whether it does.

use super::cell::Cell;
use super::fact::{Bounds, Fact};
use super::failures::Failure;
use super::operators::are_numbers_for;
use super::relations::{Form, Relation};
use super::{Operand, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::language::library::{Change, Condition, Fails, Limits, RowId, Yields};
use crate::language::resolve::program::{Computation, ObjectOp};
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::Class::{self, *};
use crate::language::value::{Classes, Frozen, Types};
use std::rc::Rc;

/// What CPython raises where PyX has a limit, or takes a file to exist. A `try` can catch these, but they do not count as progress.
pub fn at_limits(computation: Computation) -> Classes {
    let own =
        computation.row().filter(|it| it.effect.fails == Fails::Never).map(|it| it.effect.raises);
    Classes::of(&[OverflowError, ValueError, MemoryError, RecursionError, EOFError])
        .or(own.unwrap_or_default())
}

enum Claim<T> {
    /// Any exception, as any operand decides.
    Nothing,
    /// These classes, as any operand decides.
    Raises(Classes),
    Only(Failure<T>),
    Safe,
}

impl<T> Claim<T> {
    fn safe_if(is_safe: bool) -> Claim<T> {
        if is_safe { Claim::Safe } else { Claim::Nothing }
    }
}

/// It fails only by the value of this operand, which holds nothing else.
fn by_operand<T: Taint>(classes: Classes, operand: &Operand<T>) -> Claim<T> {
    let hazard = if classes.has(ZeroDivisionError) { Hazard::Division } else { Hazard::Operation };
    Claim::Only(Failure {
        classes,
        hazard,
        decider: operand.fact.label.clone(),
        span: operand.span,
    })
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn failure(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
    ) -> Option<Failure<T>> {
        let (classes, hazard) = match self.claim(computation, operands) {
            Claim::Safe => return None,
            Claim::Only(failure) => return Some(failure),
            Claim::Raises(classes) => (classes, Hazard::Operation),
            Claim::Nothing => (Classes::ERRORS, Hazard::Type),
        };
        let deciding = operands.iter().find(|it| self.whole_label(&it.fact) != T::default());
        Some(Failure {
            classes,
            hazard,
            decider: self.labels(operands),
            span: deciding.map_or(self.span, |it| it.span),
        })
    }

    /// What decides whether it meets a limit of CPython's, if it can and a `try` would take that.
    pub(super) fn limit(&mut self, computation: Computation, operands: &[Operand<T>]) -> Option<T> {
        use {BinaryOp::*, Computation::*};
        if self.catches().and(at_limits(computation)) == Classes::NONE {
            return None;
        }
        let are = |types| operands.iter().all(|it| it.fact.is(types));
        let limits = match computation {
            Library(row)
                if row.effect.result == Yields::Length
                    && !operands[0].fact.types.meets(Types::RANGE) =>
            {
                Limits::Never
            }
            Library(row) => row.effect.limits,
            Object(ObjectOp::Show(_)) => return Some(self.dependence(computation, operands)),
            Object(op) if op != ObjectOp::Unknown => Limits::Never,
            Binary(op) | Augmented(op)
                if are(Types::INTEGER) && !matches!(op, Divide | Power | ShiftLeft) =>
            {
                Limits::Never
            }
            Binary(Add) | Augmented(Add) if are(Types::STR | Types::CONTAINER) => Limits::Never,
            Compare(_) if operands.iter().any(|it| it.fact.refs.is_empty()) => Limits::Never,
            Unary(_) | Dict | Index | Slice | SetElement | DeleteElement | DeleteSlice
            | Receiver(_) => Limits::Never,
            _ if computation.is_total() => Limits::Never,
            _ => Limits::AnyOperand,
        };
        match limits {
            Limits::AnyOperand => Some(self.labels(operands)),
            Limits::Operand(at) => operands.get(at).map(|it| it.fact.label.clone()),
            Limits::Never => None,
        }
    }

    fn claim(&mut self, computation: Computation, operands: &[Operand<T>]) -> Claim<T> {
        use Computation::*;
        let is = |at: usize, types| operands[at].fact.is(types);
        match computation {
            _ if operands.iter().any(|it| self.may_be_disturbed(&it.fact)) => Claim::Nothing,
            Unary(UnaryOp::Not) | List | Tuple | Concatenate | Exception(_) | Exit | Matches(_) => {
                Claim::Safe
            }
            Unary(UnaryOp::Invert) => Claim::safe_if(is(0, Types::INTEGER)),
            Unary(UnaryOp::Negate | UnaryOp::Plus) => Claim::safe_if(is(0, Types::NUMBER)),
            Augmented(BinaryOp::Add) if is(0, Types::LIST) => Claim::safe_if(is(1, Types::SIZED)),
            Binary(op) | Augmented(op) => self.operator_claim(op, operands),
            Compare(op) => Claim::safe_if(compares_safely(
                op,
                &operands[0].fact,
                &operands[1].fact,
                self.program.has_sets,
            )),
            Dict | Set => {
                let keys: Vec<_> = operands
                    .iter()
                    .step_by(if computation == Dict { 2 } else { 1 })
                    .filter(|it| !it.fact.is(Types::SCALAR | Types::INSTANCE))
                    .cloned()
                    .collect();
                keys.first().map_or(Claim::Safe, |first| {
                    Claim::Only(Failure::by_type(self.labels(&keys), first.span))
                })
            }
            Index => self.index_claim(&operands[0], &operands[1], Types::SEQUENCE),
            SetElement if is(0, Types::DICT) && is(1, Types::SCALAR) => Claim::Safe,
            SetElement | DeleteElement => self.index_claim(&operands[0], &operands[1], Types::LIST),
            Slice => self.slice_claim(operands, Types::SEQUENCE),
            SetSlice if !is(4, Types::ITERABLE) || !is(3, Types::NONE) => Claim::Nothing,
            SetSlice | DeleteSlice => self.slice_claim(operands, Types::LIST),
            Receiver(row) if is(0, row.takes[0]) => Claim::Safe,
            Receiver(_) => {
                Claim::Only(Failure::by_type(operands[0].fact.label.clone(), operands[0].span))
            }
            Format(_) if operands.len() == 1 || self.formats_safely(computation, operands, 1) => {
                Claim::Safe
            }
            Format(_) => Claim::Raises(Classes::of(&[ValueError, TypeError, OverflowError])),
            Library(row) => self.row_claim(row, operands),
            Object(ObjectOp::Unknown) => Claim::Nothing,
            Object(ObjectOp::Show(id)) => {
                let (shown, texts) = operands.split_at(operands.len() - 1);
                let are_texts = self.item(&texts[0].fact).is(Types::STR);
                match self.claim(self.program.show(id).computation, shown) {
                    Claim::Safe if are_texts => Claim::Safe,
                    _ => Claim::Only(Failure::by_type(
                        self.dependence(computation, operands),
                        self.span,
                    )),
                }
            }
            Object(op) => self.object_failure(op, operands).map_or(Claim::Safe, Claim::Only),
        }
    }

    /// An iterator fails if its dict has changed size since it was made.
    pub(super) fn may_be_disturbed(&self, fact: &Fact<T>) -> bool {
        self.program.may_disturb_iterator && fact.types.meets(Types::ITERATOR)
    }

    fn operator_claim(&mut self, op: BinaryOp, operands: &[Operand<T>]) -> Claim<T> {
        use BinaryOp::*;
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        let are = |types| left.is(types) && right.is(types);
        if !are_numbers_for(op, left, right) {
            let is_repeated = |a: &Fact<T>, b: &Fact<T>| {
                a.is(Types::STRING | Types::LIST | Types::TUPLE) && b.is(Types::INTEGER)
            };
            return Claim::safe_if(match op {
                Add => {
                    are(Types::STR) || are(Types::BYTES) || are(Types::LIST) || are(Types::TUPLE)
                }
                Multiply => is_repeated(left, right) || is_repeated(right, left),
                BitOr => are(Types::DICT) || are(Types::SET),
                Subtract | BitAnd | BitXor => are(Types::SET),
                Remainder => self.fills_safely(operands),
                _ => false,
            });
        }
        let is_natural = right.is(Types::INTEGER) && right.bounds.0 >= 0;
        match op {
            Add | Subtract | Multiply | BitAnd | BitOr | BitXor => Claim::Safe,
            Divide | FloorDivide | Remainder if self.is_true(&operands[1]) => Claim::Safe,
            Divide | FloorDivide | Remainder => by_operand(ZeroDivisionError.alone(), &operands[1]),
            ShiftLeft | ShiftRight if is_natural => Claim::Safe,
            ShiftLeft | ShiftRight => by_operand(ValueError.alone(), &operands[1]),
            Power if are(Types::INTEGER) && (is_natural || self.is_true(&operands[0])) => {
                Claim::Safe
            }
            Power => Claim::Raises(Classes::of(&[ZeroDivisionError, OverflowError])),
        }
    }

    /// `whole[index]`. The index and the length decide.
    fn index_claim(&mut self, whole: &Operand<T>, index: &Operand<T>, allowed: Types) -> Claim<T> {
        let relations = &self.state.relations;
        let (class, is_safe, length): (Class, _, _) =
            if whole.fact.is(Types::DICT) && index.fact.is(Types::SCALAR) {
                let is_shown = whole
                    .variable()
                    .zip(index.as_key())
                    .is_some_and(|(dict, key)| relations.has(&Relation::HasKey(dict, key)));
                let has_key =
                    |(_, cell): &(_, Rc<Cell<_>>)| matches!(cell.place(&index.fact), Some(Some(_)));
                (
                    KeyError,
                    is_shown || self.cells(&whole.fact).iter().all(has_key),
                    self.shape_label(&whole.fact),
                )
            } else if whole.fact.is(allowed) && index.fact.is(Types::INTEGER) {
                let is_below = match (index.term, whole.variable()) {
                    (Some((at, Form::Plus(..=0))), Some(sequence)) => {
                        relations.has(&Relation::Below(at, sequence))
                    }
                    (Some((of, Form::Index)), Some(sequence)) => of == sequence,
                    _ => false,
                };
                let (Bounds(low, high), least) = (index.fact.bounds, self.least_length(whole));
                (
                    IndexError,
                    low >= -least && (high < least || is_below),
                    self.length(&whole.fact).label,
                )
            } else {
                // What would be stored plays no part.
                let decider = self.whole_label(&whole.fact).join(&self.whole_label(&index.fact));
                return Claim::Only(Failure::by_type(decider, self.span));
            };
        let span = if index.fact.label == T::default() { whole.span } else { index.span };
        let failure = Failure {
            classes: class.alone(),
            hazard: Hazard::Index,
            decider: length.join(&index.fact.label),
            span,
        };
        if is_safe { Claim::Safe } else { Claim::Only(failure) }
    }

    fn slice_claim(&mut self, operands: &[Operand<T>], allowed: Types) -> Claim<T> {
        let step = &operands[3];
        if !operands[0].fact.is(allowed)
            || !operands[1..4].iter().all(|it| it.fact.is(Types::INTEGER | Types::NONE))
        {
            Claim::Nothing
        } else if step.fact.is(Types::NONE) || (step.fact.is(Types::INTEGER) && self.is_true(step))
        {
            Claim::Safe
        } else {
            by_operand(ValueError.alone(), step)
        }
    }

    fn row_claim(&mut self, row: RowId, all: &[Operand<T>]) -> Claim<T> {
        let (given, classes) = (&all[..all.len() - row.options.len()], row.effect.raises);
        if !is_well_typed(&row, all)
            || (row.effect.change == Some(Change::Extend) && self.extends_by_itself(all))
        {
            return Claim::Nothing;
        }
        let is_safe = match (row.effect.fails, given) {
            (Fails::Never, _) => true,
            (Fails::Unless(cases), _) => {
                cases.iter().any(|case| case.iter().all(|&it| self.holds(it, row, all)))
            }
            (Fails::Zero(at), _) => match given.get(at) {
                Some(it) if !it.fact.is(Types::NONE) && !self.is_true(it) => {
                    return by_operand(classes, it);
                }
                _ => true,
            },
            (Fails::Missing, [only])
                if only.fact.is(Types::SEQUENCE) || row.takes[0] == Types::DICT =>
            {
                return self.unless_filled(only, classes, Hazard::Index);
            }
            (Fails::Missing, [whole, index])
                if whole.fact.is(Types::LIST) || whole.fact.is(Types::DICT) =>
            {
                return self.index_claim(whole, index, Types::LIST);
            }
            (Fails::Missing, _) => given.len() == 3 && given[0].fact.is(Types::DICT),
            (Fails::Unordered { or_empty }, _) => {
                let compared = match given {
                    [only] if only.fact.is(Types::ITERABLE) => self.item(&only.fact),
                    [_] => Fact::plain(Types::ANY),
                    _ => Fact::join_all(given.iter().map(|it| &it.fact)),
                };
                let has_default = or_empty && !all[given.len()].fact.is_absent();
                let are_ordered = (compared.is(Types::NUMBER) || compared.is(Types::STR))
                    && (given.len() == 1 || !has_default);
                match given {
                    [only] if are_ordered && or_empty && !has_default => {
                        return self.unless_filled(only, classes, Hazard::Operation);
                    }
                    _ => are_ordered,
                }
            }
            (Fails::Closed, _) => {
                let failure = |decider| Failure {
                    classes,
                    hazard: Hazard::Operation,
                    decider,
                    span: self.span,
                };
                return self
                    .state
                    .input_closed
                    .clone()
                    .map_or(Claim::Safe, |it| Claim::Only(failure(it)));
            }
        };
        if is_safe { Claim::Safe } else { Claim::Raises(classes) }
    }

    /// It fails only if this is empty.
    fn unless_filled(
        &mut self,
        operand: &Operand<T>,
        classes: Classes,
        hazard: Hazard,
    ) -> Claim<T> {
        if self.least_length(operand) > 0 {
            return Claim::Safe;
        }
        Claim::Only(Failure {
            classes,
            hazard,
            decider: self.length(&operand.fact).label,
            span: operand.span,
        })
    }

    /// An iterator over the list itself never runs out.
    fn extends_by_itself(&mut self, operands: &[Operand<T>]) -> bool {
        operands[1].fact.types.meets(Types::ITERATOR)
            && self.sources(&operands[1].fact).meets(&operands[0].fact.refs)
    }

    fn holds(&mut self, condition: Condition, row: RowId, all: &[Operand<T>]) -> bool {
        let count = all.len() - row.options.len();
        let given =
            |at: usize| all[..count].get(at).map(|it| &it.fact).filter(|it| !it.is_absent());
        match condition {
            Condition::AtMostOperands(most) => count <= most,
            Condition::NoOptions => all[count..].iter().all(|it| it.fact.is_absent()),
            Condition::IsUtf8(at) => given(at).is_none_or(|it| {
                matches!(it.value(), Some(Frozen::Str(name)) if crate::language::library::is_utf8(name))
            }),
            Condition::Given(at) => given(at).is_some(),
            Condition::Is(at, types) => given(at).is_none_or(|it| it.is(types)),
            Condition::ItemsAre(at, types) => given(at).is_none_or(|it| self.item(it).is(types)),
            Condition::InRange(at, low, high) => given(at).is_none_or(|it| {
                it.is(Types::INTEGER) && it.bounds.0 >= low && it.bounds.1 <= high
            }),
            Condition::NotAbove(low, high) => given(low)
                .zip(given(high))
                .is_none_or(|(low, high)| low.bounds.is_at_most(high.bounds)),
            Condition::OneCharacter(at) => given(at).is_none_or(
                |it| matches!(it.value(), Some(Frozen::Str(text)) if text.chars().count() == 1),
            ),
            Condition::TemplateFits => {
                all[count].fact.is_absent()
                    && self.formats_safely(Computation::Library(row), all, 0)
            }
        }
    }
}

pub fn is_well_typed<T: Taint>(row: &crate::language::library::Row, all: &[Operand<T>]) -> bool {
    all.iter().enumerate().all(|(at, it)| it.fact.is(row.takes_at(at, all.len())))
}

fn compares_safely<T: Taint>(
    op: CompareOp,
    left: &Fact<T>,
    right: &Fact<T>,
    has_sets: bool,
) -> bool {
    use CompareOp::*;
    let are = |types| left.is(types) && right.is(types);
    match op {
        Is | IsNot => true,
        // The pairs of a view, however deep it lies, may have to be hashed.
        Equal | NotEqual => {
            !has_sets || left.refs.is_empty() || right.refs.is_empty() || are(Types::SET)
        }
        Less | LessOrEqual | Greater | GreaterOrEqual => {
            [Types::NUMBER, Types::STR, Types::BYTES, Types::SET].into_iter().any(are)
        }
        In | NotIn => {
            are(Types::STR)
                || right.is(Types::LIST | Types::TUPLE | Types::RANGE)
                || (right.is(Types::DICT | Types::SET | Types::VIEW) && left.is(Types::SCALAR))
        }
    }
}
