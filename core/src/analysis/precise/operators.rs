//! What Python's operators give.

use super::cell::{Cell, MOST_PLACES};
use super::fact::{Bounds, Fact};
use super::relations::{Drift, Form, Relation, Term};
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::{Frozen, Types, sets};

pub fn are_numbers_for<T: Taint>(op: BinaryOp, left: &Fact<T>, right: &Fact<T>) -> bool {
    use BinaryOp::*;
    let is_bitwise = matches!(op, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor);
    [left, right].iter().all(|it| it.is(if is_bitwise { Types::INTEGER } else { Types::NUMBER }))
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn unary(&mut self, op: UnaryOp, fact: &Fact<T>) -> Fact<T> {
        if op == UnaryOp::Not {
            let truth = self.truth(fact);
            return if let Some(&Frozen::Bool(truth)) = truth.value() {
                Fact::truth(!truth)
            } else {
                truth
            };
        }
        let whole = if fact.types.meets(Types::INTEGER) { Types::INT } else { Types::NOTHING };
        let bounds = if op == UnaryOp::Negate { fact.bounds.negated() } else { Bounds::ALL };
        Fact { bounds, ..Fact::plain(fact.types.and(Types::FLOAT | Types::OTHER) | whole) }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, operands: &[Operand<T>]) -> Fact<T> {
        use BinaryOp::*;
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        if !are_numbers_for(op, left, right) {
            let mixed = self.mixed(op, operands);
            if !sets::is_operator(op) || !(left.types | right.types).meets(Types::SET | Types::VIEW)
            {
                return mixed;
            }
            let members = self.item(&left.join(right));
            return mixed.join(&self.set(&members, operands));
        }
        let are_integers = left.is(Types::INTEGER) && right.is(Types::INTEGER);
        let types = match op {
            Power if !are_integers => Types::NUMBER | Types::OTHER,
            Power if right.bounds.0 < 0 => Types::INT | Types::FLOAT,
            Divide => Types::FLOAT,
            BitAnd | BitOr | BitXor
                if left.types.meets(Types::BOOL) && right.types.meets(Types::BOOL) =>
            {
                Types::INTEGER
            }
            _ if are_integers => Types::INT,
            _ if left.is(Types::FLOAT) || right.is(Types::FLOAT) => Types::FLOAT,
            _ => Types::INT | Types::FLOAT,
        };
        let is_same = operands[0].variable().is_some_and(|it| Some(it) == operands[1].variable());
        let bounds = match op {
            _ if !are_integers || types.meets(Types::FLOAT) => Bounds::ALL,
            Subtract | BitXor if is_same => Bounds(0, 0),
            _ => bounds_of(op, left.bounds, right.bounds),
        };
        if bounds.0 == bounds.1 && types == Types::INT {
            Fact::integer(bounds.0)
        } else {
            Fact { bounds, ..Fact::plain(types) }
        }
    }

    /// Whether a value is surely not zero, and not empty.
    pub(super) fn is_true(&mut self, operand: &Operand<T>) -> bool {
        let is_shown = match operand.term {
            Some((variable, Form::Plus(0))) => {
                self.state.relations.has(&Relation::IsTrue(variable))
            }
            Some((variable, Form::Length(0..))) => self.state.relations.least_length(variable) > 0,
            _ => false,
        };
        is_shown || self.truth(&operand.fact).value() == Some(&Frozen::Bool(true))
    }

    /// An operator on what may not be numbers.
    fn mixed(&mut self, op: BinaryOp, operands: &[Operand<T>]) -> Fact<T> {
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        let kept = match op {
            BinaryOp::Add => left.types.and(right.types),
            BinaryOp::Multiply => left.types | right.types,
            BinaryOp::BitOr => left.types.and(Types::DICT),
            BinaryOp::Remainder => left.types.and(Types::STRING),
            _ => Types::NOTHING,
        };
        let may_be_number = |it: &Fact<T>| it.types.meets(Types::NUMBER | Types::OTHER);
        let numbers = if may_be_number(left) && may_be_number(right) {
            Types::NUMBER | Types::OTHER
        } else {
            Types::NOTHING
        };
        let scalar = Fact::plain(kept.and(Types::STRING) | numbers);
        if !kept.meets(Types::CONTAINER) {
            return scalar;
        } else if let Some(cell) = self.placewise(op, left, right) {
            return self.make(cell);
        }
        let mut length = self.length(left).label.join(&self.length(right).label);
        if op == BinaryOp::BitOr {
            // Which keys two dicts share decides the length of their union.
            length.absorb(&self.labels(operands));
        }
        let (mut key, mut element) = (Fact::nothing(), Fact::nothing());
        for (_, cell) in self.cells(&left.join(right)) {
            (key, element) =
                (key.join(&cell.keys()), element.join(&cell.elements()).under(&cell.length));
        }
        scalar.join(&self.make_any(
            kept.and(Types::CONTAINER),
            &length,
            &key,
            &element.under(&length),
        ))
    }

    /// `[a] + [b]` and `[a] * 3` keep a label for each place, and a longer `[a] * 99` its length.
    fn placewise(&mut self, op: BinaryOp, left: &Fact<T>, right: &Fact<T>) -> Option<Cell<T>> {
        let mut only = |fact: &Fact<T>| match &self.cells(fact)[..] {
            [(_, cell)] if cell.places.is_some() && fact.is(Types::LIST | Types::TUPLE) => {
                Some(cell.clone())
            }
            _ => None,
        };
        let first = only(left)?;
        let (parts, times) = match (op, right.value()) {
            (BinaryOp::Add, _) => (vec![first.clone(), only(right)?], 1),
            (BinaryOp::Multiply, Some(&Frozen::Int(times @ 0..1_000_000))) => {
                (vec![first.clone()], times as usize)
            }
            _ => return None,
        };
        let elements: Vec<_> =
            parts.iter().flat_map(|cell| cell.entries()).map(|entry| entry.1.clone()).collect();
        let length = elements.len() * times;
        Some(Cell {
            least: length,
            ..Cell::of(first.layout, elements.into_iter().cycle().take(length.min(3 * MOST_PLACES)))
        })
    }

    /// A list or a dict is changed in place, and is itself the result.
    pub(super) fn augmented(&mut self, op: BinaryOp, operands: &[Operand<T>]) -> Fact<T> {
        let left = &operands[0].fact;
        let changeable = match op {
            BinaryOp::Add | BinaryOp::Multiply => Types::LIST,
            BinaryOp::BitOr => Types::DICT | Types::SET,
            BinaryOp::Subtract | BinaryOp::BitAnd | BinaryOp::BitXor => Types::SET,
            _ => Types::NOTHING,
        };
        if !left.types.meets(changeable) {
            return self.binary(op, operands);
        }
        // With a view on its right, a set is replaced and not changed.
        let is_in_place = left.is(changeable) && !operands[1].fact.types.meets(Types::VIEW);
        let other = if is_in_place { Fact::nothing() } else { self.binary(op, operands) };
        other.join(&Fact { types: left.types.and(changeable), ..left.clone() })
    }

    pub(super) fn comparison(&mut self, op: CompareOp, left: &Fact<T>, right: &Fact<T>) -> Fact<T> {
        use CompareOp::*;
        let (a, b) = (left.bounds, right.bounds);
        let may_be_equal_copies = left
            .types
            .and(right.types)
            .meets(Types::INT | Types::FLOAT | Types::STRING | Types::RANGE);
        self.own.has_compared_identity |= matches!(op, Is | IsNot) && may_be_equal_copies;
        let decided = |holds: bool, fails: bool| {
            (holds != fails && a.0 <= a.1 && b.0 <= b.1).then_some(holds)
        };
        let known = match op {
            Is | IsNot => {
                (right.is(Types::NONE) && !left.types.meets(Types::NONE)).then_some(op == IsNot)
            }
            In | NotIn if right.is(Types::DICT) => {
                let keys = self.item(right);
                return Fact::of(
                    Types::BOOL,
                    self.whole_label(&keys).join(&self.shape_label(right)),
                );
            }
            _ if !left.is(Types::INTEGER) || !right.is(Types::INTEGER) => None,
            Less => decided(a.1 < b.0, b.is_at_most(a)),
            Greater => decided(b.1 < a.0, a.is_at_most(b)),
            LessOrEqual => decided(a.is_at_most(b), a.0 > b.1),
            GreaterOrEqual => decided(b.is_at_most(a), b.0 > a.1),
            Equal | NotEqual => decided(false, a.1 < b.0 || b.1 < a.0).map(|_| op == NotEqual),
            In | NotIn => None,
        };
        known.map_or(Fact::plain(Types::BOOL), Fact::truth)
    }

    pub(super) fn slice(&mut self, operands: &[Operand<T>]) -> Fact<T> {
        let whole = &operands[0].fact;
        let length = self.length(whole).label.join(&self.labels(&operands[1..]));
        let element = self.element(whole, &Fact::nothing()).under(&length);
        let made = self.make_any(
            whole.types.and(Types::LIST | Types::TUPLE),
            &length,
            &Fact::nothing(),
            &element,
        );
        made.join(&Fact::plain(whole.types.and(Types::STRING | Types::RANGE)))
    }
}

fn bounds_of(op: BinaryOp, a: Bounds, b: Bounds) -> Bounds {
    let (zero, are_natural) = (Bounds(0, 0), a.0 >= 0 && b.0 >= 0);
    match op {
        _ if a.0 > a.1 || b.0 > b.1 => Bounds::ALL,
        BinaryOp::Add => a.plus(b),
        BinaryOp::Subtract => a.plus(b.negated()),
        BinaryOp::Multiply | BinaryOp::BitAnd if a == zero || b == zero => zero,
        BinaryOp::Multiply if are_natural => {
            let product = |a: i64, b: i64| a.checked_mul(b).filter(|it| *it < 1 << 62);
            Bounds(product(a.0, b.0).unwrap_or(1), product(a.1, b.1).unwrap_or(i64::MAX))
        }
        BinaryOp::Remainder if b.0 >= 0 => {
            Bounds(0, if b.1 == i64::MAX { b.1 } else { (b.1 - 1).max(0) })
        }
        BinaryOp::FloorDivide | BinaryOp::ShiftRight if are_natural => Bounds(0, a.1),
        BinaryOp::BitAnd if b.0 >= 0 => Bounds(0, b.1),
        BinaryOp::BitOr | BinaryOp::BitXor | BinaryOp::ShiftLeft | BinaryOp::Power
            if are_natural =>
        {
            Bounds::NATURAL
        }
        _ => Bounds::ALL,
    }
}

/// How the result comes from one variable, if it does.
pub(super) fn term_of<T: Taint>(
    op: BinaryOp,
    left: &Operand<T>,
    right: &Operand<T>,
) -> Option<Term> {
    use BinaryOp::*;
    if !left.fact.is(Types::INTEGER) || !right.fact.is(Types::INTEGER) {
        return None;
    }
    let is_swapped = matches!(op, Add | Multiply) && left.term.is_none();
    let (main, other) = if is_swapped { (right, left) } else { (left, right) };
    let (term, Bounds(low, high)) = (main.term, other.fact.bounds);

    let constant = (low == high && low.unsigned_abs() < 1 << 30 && other.fact.known.is_some())
        .then(|| if op == Subtract { -low } else { low });
    let (is_positive, is_large) = (main.fact.bounds.0 >= 1, low >= 2);
    let moved = |up| Form::Moved(Drift { up, down: !up, same: false });
    let form = match (op, term.map(|term| term.1), constant) {
        (Remainder, ..) if matches!(right.term, Some((_, Form::Length(0)))) => {
            return Some((right.term?.0, Form::Index));
        }
        (Remainder, ..) => return Some((right.variable()?, Form::Remainder)),
        (Add | Subtract, Some(Form::Plus(offset)), Some(by)) if offset.abs() < 1 << 30 => {
            Form::Plus(offset + by)
        }
        (Add | Subtract, Some(Form::Length(offset)), Some(by)) if offset.abs() < 1 << 30 => {
            Form::Length(offset + by)
        }
        (Add, Some(Form::Plus(0)), _) => Form::Moved(Drift::by(other.fact.bounds)),
        (Subtract, Some(Form::Plus(0)), _) => Form::Moved(Drift::by(other.fact.bounds.negated())),
        (Multiply, Some(Form::Plus(0)), _) if is_positive && is_large => moved(true),
        (FloorDivide, Some(Form::Plus(0)), _) if is_positive && is_large => moved(false),
        (ShiftRight, Some(Form::Plus(0)), _) if is_positive && low >= 1 => moved(false),
        (
            Add | Subtract | Multiply | FloorDivide,
            Some(Form::Plus(_) | Form::Function),
            Some(_),
        ) => Form::Function,
        _ => return None,
    };
    Some((term?.0, form))
}
