//! The values of a run.

use crate::limits;
use crate::syntax::tree::Literal;
use std::sync::Arc;

/// `==` here is identity, under which `1`, `1.0` and `True` differ. Python's is in `compare`.
#[derive(Clone, Debug, Default)]
pub enum Datum {
    #[default]
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Arc<str>),
    List(Arc<Items>),
    Tuple(Arc<Items>),
    Range(Arc<Range>),
}

/// Copies share their items until one changes.
#[derive(Clone, Debug, Default)]
pub struct Items {
    pub values: Vec<Datum>,
    /// Of all that is inside, shared or not: what a comparison or a print would walk.
    size: usize,
    depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub start: i64,
    pub stop: i64,
    pub step: i64,
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// Python would raise an exception, or an integer overflowed.
    Crash(String),
    /// One of our own bounds was reached. It proves nothing about the program.
    Bound(&'static str),
}

pub type Attempt<T = Datum> = Result<T, Stop>;

pub const OVERFLOW: &str = "integer overflow: PyX's integers have 64 bits";

pub fn crash<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Stop::Crash(reason.into()))
}

pub fn fitting(number: impl TryInto<i64>) -> Attempt {
    number.try_into().map(Datum::Int).or_else(|_| crash(OVERFLOW))
}

pub fn check_size(size: usize) -> Attempt<()> {
    if size > limits::VALUE_SIZE { Err(Stop::Bound("a value grew too large")) } else { Ok(()) }
}

impl Items {
    pub fn new(values: Vec<Datum>) -> Attempt<Arc<Items>> {
        let mut items = Items::default();
        values.iter().try_for_each(|value| items.account(0, value.extent()))?;
        Ok(Arc::new(Items { values, ..items }))
    }

    /// Notes that an item of size `removed` has given way to one of this size and depth.
    pub fn account(&mut self, removed: usize, (size, depth): (usize, usize)) -> Attempt<()> {
        self.size = self.size - removed + size;
        self.depth = self.depth.max(depth);
        if self.depth >= limits::NESTING {
            return Err(Stop::Bound("a list was nested too deeply"));
        }
        check_size(self.size)
    }
}

impl Range {
    pub fn length(self) -> i128 {
        let (start, stop, step) =
            (i128::from(self.start), i128::from(self.stop), i128::from(self.step));
        ((stop - start + step - step.signum()) / step).max(0)
    }

    pub fn get(self, index: i128) -> Option<i64> {
        let inside = (0..self.length()).contains(&index);
        inside.then(|| (i128::from(self.start) + index * i128::from(self.step)) as i64)
    }
}

impl Datum {
    pub fn from_literal(literal: &Literal) -> Attempt {
        Ok(match literal {
            Literal::None => Datum::None,
            Literal::Bool(truth) => Datum::Bool(*truth),
            Literal::Int(number) => fitting(*number)?,
            Literal::Float(number) => Datum::Float(*number),
            Literal::Str(text) => Datum::Str(text.as_str().into()),
        })
    }

    pub fn text(text: &str) -> Attempt {
        check_size(text.len())?;
        Ok(Datum::Str(text.into()))
    }

    pub fn list(values: Vec<Datum>) -> Attempt {
        Items::new(values).map(Datum::List)
    }

    pub fn tuple(values: Vec<Datum>) -> Attempt {
        Items::new(values).map(Datum::Tuple)
    }

    pub fn size(&self) -> usize {
        self.extent().0
    }

    /// Size and depth.
    pub fn extent(&self) -> (usize, usize) {
        match self {
            Datum::Str(text) => (1 + text.len(), 0),
            Datum::List(items) | Datum::Tuple(items) => (1 + items.size, 1 + items.depth),
            _ => (1, 0),
        }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Datum::None => false,
            Datum::Bool(truth) => *truth,
            Datum::Int(number) => *number != 0,
            Datum::Float(number) => *number != 0.0,
            Datum::Str(text) => !text.is_empty(),
            Datum::List(items) | Datum::Tuple(items) => !items.values.is_empty(),
            Datum::Range(range) => range.length() > 0,
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match *self {
            Datum::Bool(truth) => Some(truth.into()),
            Datum::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Datum::Float(number) => Some(number),
            _ => self.as_int().map(|number| number as f64),
        }
    }

    pub fn require_int(&self, what: &str) -> Attempt<i64> {
        self.as_int()
            .ok_or_else(|| Stop::Crash(format!("{what} must be an integer, not {}", self.kind())))
    }

    /// For a message: "a list".
    pub fn kind(&self) -> &'static str {
        match self {
            Datum::None => "None",
            Datum::Bool(_) => "a bool",
            Datum::Int(_) => "an integer",
            Datum::Float(_) => "a float",
            Datum::Str(_) => "a string",
            Datum::List(_) => "a list",
            Datum::Tuple(_) => "a tuple",
            Datum::Range(_) => "a range",
        }
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Datum) -> bool {
        match (self, other) {
            (Datum::None, Datum::None) => true,
            (Datum::Bool(a), Datum::Bool(b)) => a == b,
            (Datum::Int(a), Datum::Int(b)) => a == b,
            (Datum::Float(a), Datum::Float(b)) => {
                a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
            }
            (Datum::Str(a), Datum::Str(b)) => Arc::ptr_eq(a, b) || a == b,
            (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
                Arc::ptr_eq(a, b) || a.values == b.values
            }
            (Datum::Range(a), Datum::Range(b)) => a == b,
            _ => false,
        }
    }
}
