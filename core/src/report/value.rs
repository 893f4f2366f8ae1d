//! Values as callers give and get them.

use super::Error;
use crate::limits;
use crate::run::{Datum, parse_literal};
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;

/// A value in a run. It parses from, and displays as, a Python literal.
///
/// In JSON a tuple is a list, and a range or a float that is not finite is its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Value(pub(crate) Datum);

impl std::str::FromStr for Value {
    type Err = Error;

    fn from_str(literal: &str) -> Result<Value, Error> {
        parse_literal(literal).map(Value).map_err(Error::general)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Value {
        Value(Datum::Int(number))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0.to_string())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Datum::None => serializer.serialize_unit(),
            Datum::Bool(truth) => serializer.serialize_bool(*truth),
            // JavaScript's numbers stop being exact at 2⁵³; a wide integer becomes a BigInt there.
            Datum::Int(number) if number.unsigned_abs() >= 1 << 53 => {
                serializer.serialize_i128((*number).into())
            }
            Datum::Int(number) => serializer.serialize_i64(*number),
            Datum::Float(number) if number.is_finite() => serializer.serialize_f64(*number),
            Datum::List(items) | Datum::Tuple(items) => {
                serializer.collect_seq(items.values.iter().cloned().map(Value))
            }
            Datum::Str(_) | Datum::Float(_) | Datum::Range(_) => {
                serializer.serialize_str(&self.0.plain())
            }
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        de::DeserializeSeed::deserialize(ValueReader { depth: 0 }, deserializer).map(Value)
    }
}

/// Counts depth itself, since a JavaScript array can contain itself.
#[derive(Clone, Copy)]
struct ValueReader {
    depth: usize,
}

impl<'de> de::DeserializeSeed<'de> for ValueReader {
    type Value = Datum;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Datum, D::Error> {
        if self.depth > limits::NESTING {
            return Err(de::Error::custom("this list is nested too deeply"));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ValueReader {
    type Value = Datum;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("null, a boolean, a number, a string or a list")
    }

    fn visit_unit<E>(self) -> Result<Datum, E> {
        Ok(Datum::None)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Datum, E> {
        Ok(Datum::Bool(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Datum, E> {
        Ok(Datum::Int(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Datum, E> {
        number.try_into().map(Datum::Int).map_err(|_| E::custom("PyX's integers have 64 bits"))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Datum, E> {
        Ok(Datum::Float(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Datum, E> {
        Datum::text(text).map_err(|_| E::custom("this string is too long"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Datum, A::Error> {
        let mut values = Vec::new();
        while let Some(value) = items.next_element_seed(ValueReader { depth: self.depth + 1 })? {
            values.push(value);
        }
        Datum::list(values).map_err(|_| de::Error::custom("this list is too large"))
    }
}
