//! What is known of one value, on every run that gets here.

use crate::analysis::domain::{Known, Taint};
use crate::analysis::engine::Refs;
use crate::language::value::{Frozen, Types};
use std::rc::Rc;

/// Beside Python's types: a variable that may have no value, or an argument that is not given.
pub const UNBOUND: Types = Types(1 << 31);

/// Bounds on an integer, or on a range's elements. The ends of `i64` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds(pub i64, pub i64);

impl Bounds {
    pub const ALL: Bounds = Bounds(i64::MIN, i64::MAX);
    pub const EMPTY: Bounds = Bounds(i64::MAX, i64::MIN);
    pub const NATURAL: Bounds = Bounds(0, i64::MAX);

    pub fn join(self, other: Bounds) -> Bounds {
        Bounds(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn meet(self, other: Bounds) -> Bounds {
        Bounds(self.0.max(other.0), self.1.min(other.1))
    }

    /// Whether nothing within these is above anything within the others.
    pub fn is_at_most(self, other: Bounds) -> bool {
        self.1 <= other.0 && self.1 != i64::MAX && other.0 != i64::MIN
    }

    /// Keeps only the sign, of which there are too few kinds to climb for ever.
    pub fn coarse(self) -> Bounds {
        if self.0 > self.1 {
            self
        } else {
            Bounds(if self.0 >= 0 { self.0.min(1) } else { i64::MIN }, i64::MAX)
        }
    }

    /// Gives up each end that has moved since `before`.
    pub fn widened(self, before: Bounds) -> Bounds {
        Bounds(
            if self.0 < before.0 { self.coarse().0 } else { self.0 },
            if self.1 > before.1 { i64::MAX } else { self.1 },
        )
    }

    pub fn negated(self) -> Bounds {
        let flip = |end: i64| if end == i64::MAX { i64::MIN } else { end.saturating_neg() };
        Bounds(flip(self.1), flip(self.0))
    }

    pub fn plus(self, other: Bounds) -> Bounds {
        let end = |a: i64, b: i64, open: i64| {
            if a == open || b == open {
                open
            } else {
                a.checked_add(b).filter(|sum| sum.unsigned_abs() < 1 << 62).unwrap_or(open)
            }
        };
        Bounds(end(self.0, other.0, i64::MIN), end(self.1, other.1, i64::MAX))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fact<T> {
    /// For a list or a dict, only what decides which one it is. Its cell has the rest.
    pub label: T,
    pub types: Types,
    pub known: Option<Known>,
    pub bounds: Bounds,
    pub refs: Refs,
}

impl<T: Taint> Fact<T> {
    /// No value at all, such as an element of an empty list.
    pub fn nothing() -> Fact<T> {
        Fact { bounds: Bounds::EMPTY, ..Fact::of(Types::NOTHING, T::default()) }
    }

    pub fn absent() -> Fact<T> {
        Fact { types: UNBOUND, ..Fact::nothing() }
    }

    pub fn of(types: Types, label: T) -> Fact<T> {
        let bounds = if types == Types::BOOL { Bounds(0, 1) } else { Bounds::ALL };
        Fact { label, types, known: None, bounds, refs: Refs::default() }
    }

    /// Any value of these types, with no label yet.
    pub fn plain(types: Types) -> Fact<T> {
        Fact::of(types, T::default())
    }

    pub fn constant(value: Frozen) -> Fact<T> {
        let small = |number: &num_bigint::BigInt| {
            i64::try_from(number).ok().filter(|it| it.unsigned_abs() < 1 << 62)
        };
        let bounds = match &value {
            Frozen::Bool(truth) => Bounds((*truth).into(), (*truth).into()),
            Frozen::Int(number) => return Fact::integer(*number),
            Frozen::Range(range) => match (small(&range.start), small(&range.stop)) {
                (Some(start), Some(stop)) if start < stop => Bounds(start, stop - 1),
                (Some(start), Some(stop)) => Bounds((stop + 1).min(start), start),
                _ => Bounds::ALL,
            },
            _ => Bounds::ALL,
        };
        // Two NaNs are not alike: a list finds one of them, by identity.
        let is_nan = matches!(value, Frozen::Float(bits) if f64::from_bits(bits).is_nan());
        Fact {
            types: value.types(),
            bounds,
            known: (!is_nan).then_some(Known(value)),
            ..Fact::nothing()
        }
    }

    #[inline]
    pub fn integer(number: i64) -> Fact<T> {
        let bounds =
            if number.unsigned_abs() < 1 << 62 { Bounds(number, number) } else { Bounds::ALL };
        let (label, refs) = Default::default();
        Fact { label, types: Types::INT, known: Some(Known(Frozen::Int(number))), bounds, refs }
    }

    pub fn truth(truth: bool) -> Fact<T> {
        Fact::constant(Frozen::Bool(truth))
    }

    pub fn value(&self) -> Option<&Frozen> {
        self.known.as_ref().map(|known| &known.0)
    }

    pub fn is(&self, types: Types) -> bool {
        self.types.within(types | UNBOUND)
    }

    pub fn is_absent(&self) -> bool {
        self.types == UNBOUND
    }

    pub fn under(mut self, label: &T) -> Fact<T> {
        self.label.absorb(label);
        self
    }

    /// A known value reads as `⊥`.
    pub fn into_read(mut self) -> Fact<T> {
        if self.known.is_some() {
            self.label = T::default();
        }
        self
    }

    /// The work of copying or comparing it.
    pub fn size(&self) -> u64 {
        let bytes = match self.value() {
            Some(Frozen::Str(text)) => text.len() as u64,
            Some(Frozen::Bytes(bytes)) => bytes.len() as u64,
            Some(Frozen::Big(number)) => number.bits() / 8,
            Some(Frozen::Range(range)) => {
                (range.start.bits() + range.stop.bits() + range.step.bits()) / 8
            }
            _ => 0,
        };
        bytes / 32 + self.refs.ids().len() as u64 / 4
    }

    /// As one `join` after another, without the cost of a longer set of objects each time.
    pub fn join_all<'f>(facts: impl Iterator<Item = &'f Fact<T>> + Clone) -> Fact<T>
    where
        T: 'f,
    {
        let refs = facts.clone().flat_map(|it| it.refs.ids()).copied().collect();
        Fact { refs, ..facts.fold(Fact::nothing(), |all, it| all.join_with(it, Refs::default())) }
    }

    pub fn join(&self, other: &Fact<T>) -> Fact<T> {
        self.join_with(other, self.refs.join(&other.refs))
    }

    fn join_with(&self, other: &Fact<T>, refs: Refs) -> Fact<T> {
        let known = match (self.is(Types::NOTHING), other.is(Types::NOTHING)) {
            (true, _) => other.known.clone(),
            (_, true) => self.known.clone(),
            _ => self.known.clone().filter(|_| self.known == other.known),
        };
        let label = self.label.join(&other.label);
        Fact {
            label,
            types: self.types | other.types,
            known,
            bounds: self.bounds.join(other.bounds),
            refs,
        }
    }
}

/// A variable. Until it is assigned, PyX reads it as 0, and Python fails.
///
/// Its fact is shared, since setting one variable copies its neighbours in the store.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Slot<T>(pub Rc<Fact<T>>);

impl<T: Taint> Slot<T> {
    pub fn new(fact: Fact<T>) -> Slot<T> {
        Slot(Rc::new(fact))
    }

    pub fn fact(&self) -> Fact<T> {
        Fact::clone(&self.0)
    }
}

impl<T: Taint> Default for Slot<T> {
    fn default() -> Slot<T> {
        Slot::new(Fact { types: Types::INT | UNBOUND, ..Fact::constant(Frozen::Int(0)) })
    }
}

impl<T: Taint> Taint for Slot<T> {
    fn is_same(&self, other: &Slot<T>) -> bool {
        self == other && self.0.label.is_same(&other.0.label)
    }

    fn join(&self, other: &Slot<T>) -> Slot<T> {
        Slot::new(self.0.join(&other.0))
    }
}
