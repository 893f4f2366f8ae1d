//! Values as callers give and get them.

use super::Error;
use crate::language::value::{Budget, Frozen};
use crate::limits;
use crate::run::parse_literal;
use num_bigint::BigInt;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;

/// A value in a run. It parses from, and displays as, a Python literal.
///
/// In JSON an integer is exact, a tuple or a set is a list, and a dict is an object whose keys are their
/// text. Anything else, such as bytes or a float that is not finite, is its text.
#[derive(Clone, Debug, PartialEq)]
pub struct Value(pub(crate) Frozen);

impl std::str::FromStr for Value {
    type Err = Error;

    fn from_str(literal: &str) -> Result<Value, Error> {
        parse_literal(literal).map(Value).map_err(Error::general)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Value {
        Value(Frozen::Int(number))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0.to_string())
    }
}

impl Value {
    /// Checks the size, and that a dict's keys are distinct.
    pub(crate) fn checked(value: Frozen) -> Result<Value, &'static str> {
        if matches!(&value, Frozen::Str(text) if text.len() < limits::VALUE_SIZE) {
            return Ok(Value(value));
        }
        let budget = &mut Budget::new(limits::RUN_STEPS);
        value
            .thaw(budget)
            .and_then(|it| it.freeze(budget))
            .map(Value)
            .map_err(|_| "this value is too large")
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Frozen::None => serializer.serialize_unit(),
            Frozen::Bool(truth) => serializer.serialize_bool(*truth),
            // JavaScript's numbers stop being exact at 2⁵³; a wide integer becomes a BigInt there.
            Frozen::Int(number) if number.unsigned_abs() >= 1 << 53 => {
                serializer.serialize_i128((*number).into())
            }
            Frozen::Int(number) => serializer.serialize_i64(*number),
            Frozen::Big(number) => match i128::try_from(&**number) {
                Ok(number) => serializer.serialize_i128(number),
                Err(_) => serialize_digits(number, serializer),
            },
            &Frozen::Float(bits) if f64::from_bits(bits).is_finite() => {
                serializer.serialize_f64(f64::from_bits(bits))
            }
            Frozen::List(items)
            | Frozen::Tuple(items)
            | Frozen::Set(items)
            | Frozen::View(_, items) => serializer.collect_seq(items.iter().cloned().map(Value)),
            Frozen::Dict(items) => {
                // `1` and `'1'` would be one key. In such a dict, every key is written as a literal.
                let keys = || items.iter().step_by(2);
                let texts: rustc_hash::FxHashSet<String> = keys().map(Frozen::plain).collect();
                let text =
                    if texts.len() == keys().count() { Frozen::plain } else { Frozen::to_string };
                serializer.collect_map(
                    items.chunks(2).map(|pair| (text(&pair[0]), Value(pair[1].clone()))),
                )
            }
            Frozen::Str(text) => serializer.serialize_str(text),
            Frozen::Float(_)
            | Frozen::Range(_)
            | Frozen::Exception(..)
            | Frozen::Bytes(_)
            | Frozen::Instance(..)
            | Frozen::Verbatim(_) => serializer.collect_str(&self.0),
        }
    }
}

/// Serde has no integer of any size, so each format gets it in its own way.
fn serialize_digits<S: Serializer>(number: &BigInt, serializer: S) -> Result<S::Ok, S::Error> {
    use serde::ser::Error;
    #[cfg(all(feature = "wasm", target_arch = "wasm32"))]
    if std::any::type_name::<S>().contains("serde_wasm_bindgen") {
        let exact = js_sys::BigInt::new(&number.to_string().into())
            .map_err(|_| S::Error::custom("too large"))?;
        return serde_wasm_bindgen::preserve::serialize(&exact, serializer);
    }
    serde_json::value::RawValue::from_string(number.to_string())
        .map_err(S::Error::custom)?
        .serialize(serializer)
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        let value = de::DeserializeSeed::deserialize(ValueReader { depth: 0 }, deserializer)?;
        Value::checked(value).map_err(de::Error::custom)
    }
}

/// Counts depth itself, since not every format does.
#[derive(Clone, Copy)]
struct ValueReader {
    depth: usize,
}

impl<'de> de::DeserializeSeed<'de> for ValueReader {
    type Value = Frozen;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Frozen, D::Error> {
        if self.depth > limits::NESTING {
            return Err(de::Error::custom("this list is nested too deeply"));
        }
        deserializer.deserialize_any(self)
    }
}

fn integer(number: BigInt) -> Frozen {
    i64::try_from(&number).map_or_else(|_| Frozen::Big(number.into()), Frozen::Int)
}

impl<'de> Visitor<'de> for ValueReader {
    type Value = Frozen;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("null, a boolean, a number, a string, a list or an object")
    }

    fn visit_unit<E>(self) -> Result<Frozen, E> {
        Ok(Frozen::None)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Frozen, E> {
        Ok(Frozen::Bool(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Frozen, E> {
        Ok(Frozen::Int(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Frozen, E> {
        Ok(integer(number.into()))
    }

    fn visit_i128<E>(self, number: i128) -> Result<Frozen, E> {
        Ok(integer(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Frozen, E> {
        Ok(Frozen::float(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Frozen, E> {
        Ok(Frozen::text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Frozen, A::Error> {
        let mut values = Vec::new();
        while let Some(value) = items.next_element_seed(ValueReader { depth: self.depth + 1 })? {
            values.push(value);
        }
        Ok(Frozen::List(values.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Frozen, A::Error> {
        let mut flat = Vec::new();
        while let Some(key) = entries.next_key::<String>()? {
            flat.extend([
                Frozen::text(&key),
                entries.next_value_seed(ValueReader { depth: self.depth + 1 })?,
            ]);
        }
        Ok(Frozen::Dict(flat.into()))
    }
}
