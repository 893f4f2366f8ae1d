//! Reads JavaScript's values. Serde cannot, since it has no integer of any size.

use crate::Value;
use crate::language::value::{Datum, Frozen};
use crate::limits;
use js_sys::{Array, Map, Object};
use wasm_bindgen::prelude::*;

/// The entries of a `Map` or a plain object.
pub fn entries(object: &JsValue) -> Option<Vec<(JsValue, JsValue)>> {
    let pairs = match object.dyn_ref::<Map>() {
        Some(map) => Array::from(map),
        None if object.is_object() && !Array::is_array(object) => {
            Object::entries(object.unchecked_ref::<Object>()).unchecked_into()
        }
        None => return None,
    };
    Some(
        pairs
            .iter()
            .map(|pair| Array::from(&pair))
            .map(|pair| (pair.get(0), pair.get(1)))
            .collect(),
    )
}

pub fn read(value: &JsValue) -> Result<Value, &'static str> {
    Value::checked(frozen(value, 0, &mut 0)?)
}

/// An array can hold itself, so both the depth and the size are counted.
fn frozen(value: &JsValue, depth: usize, size: &mut usize) -> Result<Frozen, &'static str> {
    *size += 1;
    if depth > limits::NESTING {
        return Err("this list is nested too deeply");
    } else if *size > limits::VALUE_SIZE + 1 {
        return Err("this value is too large");
    }
    let mut all = |items: Vec<JsValue>| {
        items.iter().map(|it| frozen(it, depth + 1, size)).collect::<Result<_, _>>()
    };
    Ok(if value.is_null() || value.is_undefined() {
        Frozen::None
    } else if let Some(truth) = value.as_bool() {
        Frozen::Bool(truth)
    } else if let Some(number) = value.as_f64() {
        if js_sys::Number::is_safe_integer(value) {
            Frozen::Int(number as i64)
        } else {
            Frozen::float(number)
        }
    } else if let Some(text) = value.as_string() {
        Frozen::text(&text)
    } else if let Some(number) = value.dyn_ref::<js_sys::BigInt>() {
        let digits = number.to_string(16).map(String::from).unwrap_or_default();
        let number = num_bigint::BigInt::parse_bytes(digits.as_bytes(), 16)
            .and_then(|it| Datum::integer(it).ok());
        match number.ok_or("this integer is too large")? {
            Datum::Big(number) => Frozen::Big(number),
            small => Frozen::Int(small.as_small().unwrap_or(0)),
        }
    } else if value.is_instance_of::<Map>() || js_sys::try_iter(value).is_ok_and(|it| it.is_none())
    {
        let entries = entries(value)
            .ok_or("a value must be null, a boolean, a number, a string, a list or an object")?;
        Frozen::Dict(all(entries.into_iter().flat_map(<[JsValue; 2]>::from).collect())?)
    } else {
        let items = js_sys::try_iter(value).ok().flatten().into_iter().flatten();
        Frozen::List(all(items.map_while(Result::ok).take(limits::VALUE_SIZE + 1).collect())?)
    })
}
