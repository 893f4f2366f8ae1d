//! The values of a run.

use super::bytes::Algorithm;
use super::{
    Attempt, Budget, Class, Cursor, Items, Part, Raised, Table, Types, check_size, fail, unmodelled,
};
use crate::language::syntax::tree::Literal;
use crate::limits;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub enum Datum {
    /// An argument that was not given, or a variable that was deleted.
    Absent,
    #[default]
    None,
    Bool(bool),
    Int(i64),
    /// Only an integer that `Int` cannot hold.
    Big(Arc<BigInt>),
    Float(f64),
    Str(Arc<str>),
    Bytes(Arc<[u8]>),
    Set(Rc<Table>),
    Hash(Algorithm, Rc<Items>),
    List(Rc<Items>),
    Tuple(Rc<Items>),
    Dict(Rc<Table>),
    Range(Arc<Range>),
    View(Part, Rc<Table>),
    /// An iterator. A program can only hand one straight to what consumes it.
    Cursor(Rc<Cursor>),
    Exception(Rc<Raised>),
    /// With its fields, by name.
    Instance(Arc<super::OwnClass>, Rc<Table>),
    /// With its receiver, if it is a bound method.
    Function(Arc<super::Callable>, Rc<Items>),
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Range {
    pub start: BigInt,
    pub stop: BigInt,
    pub step: BigInt,
}

impl Range {
    pub fn length(&self) -> BigInt {
        (&self.stop - &self.start).div_ceil(&self.step).max(BigInt::ZERO)
    }

    pub fn is_empty(&self) -> bool {
        if self.step.is_positive() { self.start >= self.stop } else { self.start <= self.stop }
    }

    pub fn at(&self, index: &BigInt) -> BigInt {
        &self.start + index * &self.step
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Datum {
        Datum::Str(text.into())
    }
}

impl From<char> for Datum {
    fn from(c: char) -> Datum {
        Datum::from(&*c.encode_utf8(&mut [0; 4]))
    }
}

impl From<usize> for Datum {
    fn from(count: usize) -> Datum {
        Datum::Int(count as i64)
    }
}

impl From<&Literal> for Datum {
    fn from(literal: &Literal) -> Datum {
        match literal {
            Literal::Absent => Datum::Absent,
            Literal::None => Datum::None,
            Literal::Bool(truth) => Datum::Bool(*truth),
            Literal::Int(number) => Datum::Int(*number),
            Literal::Big(number) => Datum::Big(number.clone()),
            Literal::Float(number) => Datum::Float(*number),
            Literal::Str(text) => Datum::Str(text.clone()),
            Literal::Bytes(bytes) => Datum::Bytes(bytes.clone()),
        }
    }
}

impl Datum {
    pub fn integer(number: BigInt) -> Attempt {
        match number.to_i64() {
            Some(small) => Ok(Datum::Int(small)),
            None => Datum::check_bits(number.bits()).map(|()| Datum::Big(Arc::new(number))),
        }
    }

    pub fn check_bits(bits: u64) -> Attempt<()> {
        if bits > limits::INTEGER_BITS { unmodelled("an integer grew too large") } else { Ok(()) }
    }

    pub fn text(text: &str, budget: &mut Budget) -> Attempt {
        check_size(text.len())?;
        budget.spend_on_bytes(text.len()).map(|()| text.into())
    }

    pub fn list(values: Vec<Datum>, budget: &mut Budget) -> Attempt {
        check_size(values.len())?;
        budget.spend_on_items(values.len() + 2)?;
        Ok(Datum::List(Rc::new(Items(RefCell::new(values)))))
    }

    pub fn tuple(values: Vec<Datum>, budget: &mut Budget) -> Attempt {
        check_size(values.len())?;
        budget.spend_on_items(values.len() + 2).map(|()| Datum::small_tuple(values))
    }

    pub fn small_tuple(values: Vec<Datum>) -> Datum {
        Datum::Tuple(Rc::new(Items(RefCell::new(values))))
    }

    /// From keys and values in turn.
    pub fn dict(flat: &[Datum], budget: &mut Budget) -> Attempt {
        let table = Table::default();
        budget.spend(4)?;
        flat.chunks(2).try_for_each(|pair| table.set(&pair[0], pair[1].clone(), budget))?;
        Ok(Datum::Dict(Rc::new(table)))
    }

    /// The size of a string or a long integer.
    pub fn bytes(&self) -> usize {
        match self {
            Datum::Str(text) => text.len(),
            Datum::Bytes(bytes) => bytes.len(),
            Datum::Big(number) => number.bits() as usize / 8,
            _ => 0,
        }
    }

    /// What tells one list, tuple or dict from an equal one.
    pub fn address(&self) -> Option<usize> {
        match self {
            Datum::List(items) | Datum::Tuple(items) | Datum::Hash(_, items) => {
                Some(Rc::as_ptr(items).addr())
            }
            Datum::Dict(table) | Datum::Set(table) | Datum::Instance(_, table) => {
                Some(Rc::as_ptr(table).addr())
            }
            Datum::Exception(raised) => Some(Rc::as_ptr(raised).addr()),
            _ => None,
        }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Datum::Absent | Datum::None => false,
            Datum::Bool(truth) => *truth,
            Datum::Int(number) => *number != 0,
            Datum::Float(number) => !number.is_zero(),
            Datum::Str(text) => !text.is_empty(),
            Datum::List(items) | Datum::Tuple(items) => !items.0.borrow().is_empty(),
            Datum::Bytes(bytes) => !bytes.is_empty(),
            Datum::Dict(table) | Datum::View(_, table) | Datum::Set(table) => table.len() > 0,
            Datum::Range(range) => !range.is_empty(),
            Datum::Big(_)
            | Datum::Instance(..)
            | Datum::Function(..)
            | Datum::Hash(..)
            | Datum::Cursor(_)
            | Datum::Exception(_) => true,
        }
    }

    pub fn as_small(&self) -> Option<i64> {
        match *self {
            Datum::Bool(truth) => Some(truth.into()),
            Datum::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<BigInt> {
        match self {
            Datum::Big(number) => Some((**number).clone()),
            _ => self.as_small().map(BigInt::from),
        }
    }

    pub fn require_integer(&self) -> Attempt<BigInt> {
        let name = self.type_name();
        let refusal = || format!("'{name}' object cannot be interpreted as an integer");
        self.as_integer().map_or_else(|| fail(Class::TypeError, refusal()), Ok)
    }

    /// A count or a width, which CPython holds in a machine word.
    pub fn require_small(&self) -> Attempt<i64> {
        let too_large = || unmodelled("this integer is too large for a size");
        self.require_integer()?.to_i64().map_or_else(too_large, Ok)
    }

    pub fn require_float(&self) -> Attempt<f64> {
        match (self, self.as_small()) {
            (Datum::Float(number), _) => Ok(*number),
            (_, Some(number)) => Ok(number as f64),
            (Datum::Big(number), _) => (number.to_f64().filter(|float| float.is_finite()))
                .map_or_else(|| unmodelled("an integer is too large to become a float"), Ok),
            _ => fail(Class::TypeError, format!("must be real number, not {}", self.type_name())),
        }
    }

    pub fn types(&self) -> Types {
        match self {
            Datum::Absent | Datum::None => Types::NONE,
            Datum::Bool(_) => Types::BOOL,
            Datum::Int(_) | Datum::Big(_) => Types::INT,
            Datum::Float(_) => Types::FLOAT,
            Datum::Str(_) => Types::STR,
            Datum::Bytes(_) => Types::BYTES,
            Datum::Set(_) => Types::SET,
            Datum::Instance(..) => Types::INSTANCE,
            Datum::Function(..) => Types::FUNCTION,
            Datum::Hash(..) => Types::HASH,
            Datum::List(_) => Types::LIST,
            Datum::Tuple(_) => Types::TUPLE,
            Datum::Dict(_) => Types::DICT,
            Datum::Range(_) => Types::RANGE,
            Datum::View(..) => Types::VIEW,
            Datum::Cursor(_) => Types::ITERATOR,
            Datum::Exception(_) => Types::OTHER,
        }
    }

    pub fn is(&self, types: Types) -> bool {
        self.types().within(types)
    }

    /// As Python's messages name it.
    pub fn type_name(&self) -> &str {
        match self {
            Datum::Instance(class, _) => &class.name,
            Datum::Function(_, receiver) if receiver.0.borrow().is_empty() => "function",
            Datum::Function(..) => "method",
            Datum::Absent | Datum::None => "NoneType",
            Datum::Bool(_) => "bool",
            Datum::Int(_) | Datum::Big(_) => "int",
            Datum::Float(_) => "float",
            Datum::Str(_) => "str",
            Datum::Bytes(_) => "bytes",
            Datum::Set(_) => "set",
            Datum::Hash(..) => "_hashlib.HASH",
            Datum::List(_) => "list",
            Datum::Tuple(_) => "tuple",
            Datum::Dict(_) => "dict",
            Datum::Range(_) => "range",
            Datum::View(part, _) => part.type_name(),
            Datum::Cursor(_) => "iterator",
            Datum::Exception(raised) => raised.class.name(),
        }
    }
}
