//! What Python's operators give, and when they may fail.

use super::cell::{Cell, Layout, MOST_PLACES};
use super::changes::Change;
use super::fact::{Bounds, Fact};
use super::failures::Failure;
use super::relations::{Drift, Findings, Form, Relation, Term};
use super::{Operand, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::analysis::engine::Instance;
use crate::resolve::program::{Computation, VariableId};
use crate::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::value::{Budget, Class, Classes, Datum, Frozen, Stop, Types};
use smallvec::SmallVec;
use std::rc::Rc;

/// The steps that working out one constant may take.
const FOLDING_STEPS: u64 = 200;
/// What CPython raises where PyX has a limit. A `try` can catch these, but they do not count as progress.
pub const AT_LIMITS: Classes = Classes::of(&[
    Class::OverflowError,
    Class::ValueError,
    Class::MemoryError,
    Class::RecursionError,
    Class::EOFError,
]);

impl<T: Taint> Walk<'_, T> {
    pub(super) fn operate(
        &mut self,
        computation: Computation,
        count: usize,
        named: Option<VariableId>,
    ) -> Operand<T> {
        let mut operands: SmallVec<[_; 3]> = self.stack.drain(self.stack.len() - count..).collect();
        operands.iter_mut().for_each(|operand| self.own.refresh(operand));
        if !self.program.tries.is_empty() {
            self.own.quoted = self.labels(&operands);
        }
        let fact = match self.folded(computation, &operands) {
            Some(constant) => constant,
            None => self.result(computation, &operands, named).into_read(),
        };
        let shared = |findings: Findings| {
            findings.iter().any(|side| !side.is_empty()).then(|| Rc::new(findings))
        };
        let (term, findings) = match (computation, &operands[..]) {
            (Computation::Binary(op) | Computation::Augmented(op), [left, right]) => {
                (term_of(op, left, right), None)
            }
            (Computation::Compare(op), [left, right]) => {
                (None, shared(self.compared(op, left, right)))
            }
            (Computation::Unary(UnaryOp::Not), [operand]) => {
                (None, shared([operand.shows(true).collect(), operand.shows(false).collect()]))
            }
            (Computation::Receiver(_), [receiver]) => (receiver.term, None),
            (Computation::Library(row), _) => (super::library::term_of(&row, &operands), None),
            _ => (None, None),
        };
        let is_fresh = operands.iter().all(|operand| operand.stamp == self.own.stamp);
        let (term, findings) = if is_fresh { (term, findings) } else { (None, None) };
        Operand { term, findings, ..self.operand(fact) }
    }

    /// Runs the operation, if its operands are known and CPython surely gives the same.
    fn folded(&mut self, computation: Computation, operands: &[Operand<T>]) -> Option<Fact<T>> {
        let is_pure = match computation {
            Computation::Library(row) => {
                row.stream.is_none() && row.gives.meets(Types::SCALAR | Types::RANGE)
            }
            Computation::Compare(CompareOp::Is | CompareOp::IsNot) => {
                operands.iter().any(|it| it.fact.is(Types::NONE | Types::BOOL))
            }
            other => !matches!(
                other,
                Computation::List
                    | Computation::Tuple
                    | Computation::Dict
                    | Computation::Exception(_)
            ),
        };
        if !is_pure || !operands.iter().all(|it| it.fact.known.is_some() || it.fact.is_absent()) {
            return None;
        }
        let budget = &mut Budget::new(FOLDING_STEPS);
        let values = operands
            .iter()
            .map(|it| it.fact.value().map_or(Ok(Datum::Absent), |value| value.thaw(budget)));
        let values: SmallVec<[Datum; 3]> = values.collect::<Result<_, _>>().ok()?;
        let result = crate::compute::compute(computation, &values, &mut Datum::None, budget);
        self.work += budget.spent / 8;
        // The last digit of a power or a logarithm is up to the machine.
        let is_exact = matches!(computation, Computation::Binary(op) | Computation::Augmented(op) if op != BinaryOp::Power);
        match result.and_then(|value| value.freeze(budget)) {
            Ok(Frozen::Float(_)) if !is_exact => Some(Fact::of(Types::FLOAT, Default::default())),
            Ok(value) => {
                value.types().within(Types::SCALAR | Types::RANGE).then(|| Fact::constant(value))
            }
            Err(Stop::Raised(_) | Stop::Limit(_)) => None,
        }
    }

    pub(super) fn labels(&mut self, operands: &[Operand<T>]) -> T {
        operands
            .iter()
            .fold(Default::default(), |all: T, operand| all.join(&self.whole_label(&operand.fact)))
    }

    /// All the operands decide whether it fails.
    pub(super) fn fails_by(&mut self, operands: &[Operand<T>], classes: Classes, hazard: Hazard) {
        let deciding = operands.iter().find(|it| self.whole_label(&it.fact) != Default::default());
        let (span, decider) = (deciding.map_or(self.span, |it| it.span), self.labels(operands));
        self.may_fail(Failure { classes, hazard, decider, span });
    }

    pub(super) fn fails_by_type(&mut self, operands: &[Operand<T>]) {
        self.fails_by(operands, super::failures::BY_TYPE, Hazard::Type);
    }

    pub(super) fn may_meet_limit(&mut self, label: &T) {
        if !self.program.tries.is_empty() {
            self.may_throw(AT_LIMITS, Fact::of(Types::OTHER, label.clone()));
        }
    }

    fn result(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        let facts = || operands.iter().map(|operand| operand.fact.clone());
        match computation {
            Computation::Unary(op) => self.unary(op, operands),
            Computation::Binary(op) => self.binary(op, operands),
            Computation::Augmented(op) => self.augmented(op, operands, named),
            Computation::Compare(op) => self.comparison(op, operands),
            Computation::List => self.make(Cell::of(Layout::List, facts())),
            Computation::Tuple => self.make(Cell::of(Layout::Tuple, facts())),
            Computation::Exception(_) => {
                Fact { types: Types::OTHER, ..self.make(Cell::of(Layout::Tuple, facts())) }
            }
            Computation::Dict => self.dict(operands),
            Computation::Index => {
                let failure = self.index_failure(&operands[0], &operands[1], Types::SEQUENCE);
                failure.into_iter().for_each(|failure| self.may_fail(failure));
                self.element(&operands[0].fact, &operands[1].fact)
            }
            Computation::Slice => self.slice(operands),
            Computation::SetElement | Computation::DeleteElement => {
                self.change_element(operands, named)
            }
            Computation::SetSlice | Computation::DeleteSlice => self.change_slice(operands, named),
            Computation::Library(row) => self.library(&row, operands, named),
            Computation::Receiver(row) => {
                if !operands[0].fact.is(row.takes[0]) {
                    self.may_fail(Failure::by_type(
                        operands[0].fact.label.clone(),
                        operands[0].span,
                    ));
                }
                operands[0].fact.clone()
            }
            Computation::Format(conversion) => self.field(conversion, operands),
            Computation::Concatenate => Fact::of(Types::STR, self.labels(operands)),
            Computation::Matches(classes) => self.matches(classes, &operands[0].fact),
        }
    }

    fn unary(&mut self, op: UnaryOp, operands: &[Operand<T>]) -> Fact<T> {
        let fact = &operands[0].fact;
        if op == UnaryOp::Not {
            let truth = self.truth(fact);
            return if let Some(&Frozen::Bool(truth)) = truth.value() {
                Fact::truth(!truth)
            } else {
                truth
            };
        } else if !fact.is(if op == UnaryOp::Invert { Types::INTEGER } else { Types::NUMBER }) {
            self.fails_by_type(operands);
        }
        let types = Types(fact.types.0 & (Types::FLOAT | Types::OTHER).0)
            | if fact.types.meets(Types::INTEGER) { Types::INT } else { Types::NOTHING };
        let bounds = if op == UnaryOp::Negate { fact.bounds.negated() } else { Bounds::ALL };
        Fact { bounds, ..Fact::of(types, fact.label.clone()) }
    }

    fn binary(&mut self, op: BinaryOp, operands: &[Operand<T>]) -> Fact<T> {
        use BinaryOp::*;
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        let are = |types| left.is(types) && right.is(types);
        if !are(if matches!(op, ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor) {
            Types::INTEGER
        } else {
            Types::NUMBER
        }) {
            return self.mixed(op, operands);
        }
        let (label, are_integers) = (left.label.join(&right.label), are(Types::INTEGER));
        let is_natural = right.is(Types::INTEGER) && right.bounds.0 >= 0;
        let failure = match op {
            Divide | FloorDivide | Remainder if !self.is_true(&operands[1]) => {
                Some((Class::ZeroDivisionError, Hazard::Division))
            }
            ShiftLeft | ShiftRight if !is_natural => Some((Class::ValueError, Hazard::Operation)),
            _ => None,
        };
        if let Some((class, hazard)) = failure {
            self.may_fail(Failure {
                classes: class.alone(),
                hazard,
                decider: right.label.clone(),
                span: operands[1].span,
            });
        } else if op == Power && !(are_integers && (is_natural || self.is_true(&operands[0]))) {
            self.fails_by(
                operands,
                Classes::of(&[Class::ZeroDivisionError, Class::OverflowError]),
                Hazard::Operation,
            );
        }
        if !are_integers || matches!(op, Divide | Power | ShiftLeft) {
            self.may_meet_limit(&label);
        }
        let types = match op {
            Power if !are_integers => Types::NUMBER | Types::OTHER,
            Power if !is_natural => Types::INT | Types::FLOAT,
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
            return Fact::constant(Frozen::Int(bounds.0));
        }
        Fact { bounds, ..Fact::of(types, label) }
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
        let joinable = [Types::STR, Types::LIST, Types::TUPLE];
        let is_repeated = |a: &Fact<_>, b: &Fact<_>| {
            a.is(Types::STR | Types::LIST | Types::TUPLE) && b.is(Types::INTEGER)
        };
        let (is_safe, kept) = match op {
            BinaryOp::Add => (
                joinable.iter().any(|&it| left.is(it) && right.is(it)),
                left.types.0 & right.types.0,
            ),
            BinaryOp::Multiply => {
                (is_repeated(left, right) || is_repeated(right, left), left.types.0 | right.types.0)
            }
            BinaryOp::BitOr => {
                (left.is(Types::DICT) && right.is(Types::DICT), left.types.0 & Types::DICT.0)
            }
            BinaryOp::Remainder => (self.fills_safely(left, right), left.types.0 & Types::STR.0),
            _ => (false, 0),
        };
        if !is_safe {
            self.fails_by_type(operands);
        }
        let may_be_number = |it: &Fact<_>| it.types.meets(Types::NUMBER | Types::OTHER);
        let numbers = if may_be_number(left) && may_be_number(right) {
            Types::NUMBER | Types::OTHER
        } else {
            Types::NOTHING
        };
        let label = if op == BinaryOp::Remainder {
            self.labels(operands)
        } else {
            left.label.join(&right.label)
        };
        if op != BinaryOp::Add {
            self.may_meet_limit(&label);
        }
        let scalar = Fact::of(Types(kept & Types::STR.0) | numbers, label.clone());
        if kept & (Types::LIST | Types::TUPLE | Types::DICT).0 == 0 {
            return scalar;
        } else if let Some(cell) = self.placewise(op, left, right).filter(|_| is_safe) {
            return self.make(cell).under(&label);
        }
        let length = self.length(left).label.join(&self.length(right).label);
        let parts = self.cells(&left.join(right));
        let key = parts.iter().fold(Fact::nothing(), |all, (_, cell)| all.join(&cell.keys()));
        let element = parts
            .iter()
            .fold(Fact::nothing(), |all, (_, cell)| all.join(&cell.elements()).under(&cell.length));
        // Which keys two dicts share decides the length of their union.
        let length =
            if op == BinaryOp::BitOr { length.join(&self.labels(operands)) } else { length };
        scalar.join(&self.make_any(Types(kept), &length, &key, &element.under(&length)))
    }

    /// `[a] + [b]` and `[a] * 3` keep a label for each place, and a longer `[a] * 99` its length.
    fn placewise(&mut self, op: BinaryOp, left: &Fact<T>, right: &Fact<T>) -> Option<Cell<T>> {
        let mut only = |fact: &Fact<T>| match &self.cells(fact)[..] {
            [(_, cell)] if cell.places.is_some() && cell.layout != Layout::Dict => {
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

    fn augmented(
        &mut self,
        op: BinaryOp,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        let changeable = match op {
            BinaryOp::Add | BinaryOp::Multiply => Types::LIST,
            BinaryOp::BitOr => Types::DICT,
            _ => Types::NOTHING,
        };
        if !left.types.meets(changeable) {
            return self.binary(op, operands);
        }
        let takes = match op {
            BinaryOp::Add => Types::ITERABLE,
            BinaryOp::Multiply => Types::INTEGER,
            _ => Types::DICT,
        };
        let other = if left.is(changeable) { Fact::nothing() } else { self.binary(op, operands) };
        let is_safe = right.is(takes);
        if !is_safe {
            self.fails_by_type(operands);
        }
        if op == BinaryOp::Multiply {
            self.may_meet_limit(&right.label);
            self.change(
                left,
                Change::Add { key: Fact::nothing(), value: Fact::nothing(), may_shrink: true },
                &right.label,
                named,
            );
        } else {
            self.extend(left, &operands[1..], op == BinaryOp::BitOr, named);
        }
        if !is_safe {
            self.fails_by_type(operands);
        }
        other.join(&Fact { types: changeable, ..left.clone() })
    }

    fn comparison(&mut self, op: CompareOp, operands: &[Operand<T>]) -> Fact<T> {
        use CompareOp::*;
        let (left, right) = (&operands[0].fact, &operands[1].fact);
        let are = |types| left.is(types) && right.is(types);
        let is_safe = match op {
            Equal | NotEqual | Is | IsNot => true,
            Less | LessOrEqual | Greater | GreaterOrEqual => are(Types::NUMBER) || are(Types::STR),
            In | NotIn => {
                are(Types::STR)
                    || right.is(Types::LIST | Types::TUPLE | Types::RANGE)
                    || (right.is(Types::DICT | Types::VIEW) && left.is(Types::SCALAR))
            }
        };
        if !is_safe {
            self.fails_by_type(operands);
        }
        let (a, b) = (left.bounds, right.bounds);
        let decided = |holds: bool, fails: bool| {
            (holds != fails && a.0 <= a.1 && b.0 <= b.1).then_some(holds)
        };
        let is_none_test =
            matches!(op, Is | IsNot) && right.is(Types::NONE) && right.known.is_some();
        let known = match op {
            _ if is_none_test => (!left.types.meets(Types::NONE)).then_some(op == IsNot),
            _ if !are(Types::INTEGER) => None,
            Less => decided(a.1 < b.0, a.0 >= b.1 && a.0 != i64::MIN),
            Greater => decided(b.1 < a.0, b.0 >= a.1 && b.0 != i64::MIN),
            LessOrEqual => decided(a.1 <= b.0 && b.0 != i64::MIN, a.0 > b.1),
            GreaterOrEqual => decided(b.1 <= a.0 && a.0 != i64::MIN, b.0 > a.1),
            Equal | NotEqual => decided(false, a.1 < b.0 || b.1 < a.0).map(|_| op == NotEqual),
            In | NotIn | Is | IsNot => None,
        };
        let label = match op {
            _ if is_none_test => left.label.clone(),
            In | NotIn if right.is(Types::DICT) => {
                let key = self.item(right);
                let shape = self
                    .cells(right)
                    .iter()
                    .fold(right.label.clone(), |all, (_, cell)| all.join(&cell.length));
                self.whole_label(left).join(&self.whole_label(&key)).join(&shape)
            }
            _ => self.labels(operands),
        };
        if !left.refs.is_empty() && !right.refs.is_empty() {
            self.may_meet_limit(&label);
        }
        known.map_or_else(|| Fact::of(Types::BOOL, label), Fact::truth)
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
fn term_of<T: Taint>(op: BinaryOp, left: &Operand<T>, right: &Operand<T>) -> Option<Term> {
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
