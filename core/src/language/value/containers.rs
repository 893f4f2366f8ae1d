//! The insides of lists, tuples and dicts, which every name for one shares.

use super::{Attempt, Budget, Class, Datum, check_size, fail, unmodelled};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::FromPrimitive;
use rustc_hash::FxBuildHasher;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Debug, Default)]
pub struct Items(pub RefCell<Vec<Datum>>);

#[derive(Debug, Default)]
pub struct Table {
    /// Each key as it was first given, with its value.
    pub entries: RefCell<IndexMap<Key, (Datum, Datum), FxBuildHasher>>,
    /// Counts the keys that have come or gone, which a loop over the dict watches.
    pub key_changes: Cell<u64>,
}

/// What a view of a dict shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Keys,
    Values,
    Items,
}

impl Part {
    pub fn type_name(self) -> &'static str {
        ["dict_keys", "dict_values", "dict_items"][self as usize]
    }
}

/// A value as a dict compares it, so that `1`, `1.0` and `True` are one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    None,
    Int(i64),
    Big(Arc<BigInt>),
    Fraction(u64),
    Str(Arc<str>),
    Bytes(Arc<[u8]>),
    Tuple(Vec<Key>),
    Instance(usize),
}

impl Key {
    pub fn of(value: &Datum, budget: &mut Budget) -> Attempt<Key> {
        Key::at_depth(value, 0, budget)
    }

    fn at_depth(value: &Datum, depth: usize, budget: &mut Budget) -> Attempt<Key> {
        budget.spend_on_bytes(value.bytes())?;
        Ok(match value {
            Datum::None | Datum::Absent => Key::None,
            Datum::Bool(truth) => Key::Int((*truth).into()),
            Datum::Int(number) => Key::Int(*number),
            Datum::Big(number) => Key::Big(number.clone()),
            Datum::Float(number) if !number.is_nan() => {
                match BigInt::from_f64(*number).filter(|_| number.fract() == 0.0) {
                    Some(whole) => Key::of(&Datum::integer(whole)?, budget)?,
                    None => Key::Fraction(number.to_bits()),
                }
            }
            Datum::Str(text) => Key::Str(text.clone()),
            Datum::Instance(_, fields) => Key::Instance(Rc::as_ptr(fields).addr()),
            Datum::Bytes(bytes) => Key::Bytes(bytes.clone()),
            Datum::Tuple(items) => {
                let (depth, items) = (budget.descend(depth)?, items.0.borrow());
                budget.spend_on_items(2 * items.len())?;
                let keys = items.iter().map(|item| Key::at_depth(item, depth, budget));
                Key::Tuple(keys.collect::<Attempt<_>>()?)
            }
            Datum::List(_) | Datum::Dict(_) | Datum::Set(_) => {
                return fail(Class::TypeError, format!("unhashable type: '{}'", value.type_name()));
            }
            Datum::Float(_)
            | Datum::Range(_)
            | Datum::View(..)
            | Datum::Cursor(_)
            | Datum::Hash(..)
            | Datum::Function(..)
            | Datum::Exception(_) => return unmodelled("PyX cannot use this as a dict's key"),
        })
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.entries.borrow().len()
    }

    pub fn get(&self, key: &Datum, budget: &mut Budget) -> Attempt<Option<Datum>> {
        let key = Key::of(key, budget)?;
        Ok(self.entries.borrow().get(&key).map(|(_, value)| value.clone()))
    }

    pub fn set(&self, key: &Datum, value: Datum, budget: &mut Budget) -> Attempt<()> {
        let plain = Key::of(key, budget)?;
        let mut entries = self.entries.borrow_mut();
        if let Some(entry) = entries.get_mut(&plain) {
            entry.1 = value;
            return Ok(());
        }
        entries.insert(plain, (key.clone(), value));
        self.note_key_change();
        budget.spend(4).and(check_size(entries.len()))
    }

    pub fn remove(&self, key: &Datum, budget: &mut Budget) -> Attempt<Option<Datum>> {
        let key = Key::of(key, budget)?;
        let removed = self.entries.borrow_mut().shift_remove_full(&key);
        let Some((at, _, (_, value))) = removed else { return Ok(None) };
        self.note_key_change();
        budget.spend((self.len() - at) as u64 / 8).map(|()| Some(value))
    }

    pub fn note_key_change(&self) {
        self.key_changes.set(self.key_changes.get() + 1);
    }
}

/// Takes nested values apart in a loop, since a run can nest them deeper than any stack.
fn dismantle(mut values: Vec<Datum>) {
    while let Some(value) = values.pop() {
        match value {
            Datum::List(items) | Datum::Tuple(items) | Datum::Function(_, items) => {
                values.extend(Rc::into_inner(items).into_iter().flat_map(|items| items.0.take()));
            }
            Datum::Dict(table)
            | Datum::View(_, table)
            | Datum::Set(table)
            | Datum::Instance(_, table) => {
                let entries = Rc::into_inner(table).map(|table| table.entries.take());
                values
                    .extend(entries.into_iter().flatten().flat_map(|it| <[Datum; 2]>::from(it.1)));
            }
            Datum::Exception(raised) => {
                values.extend(Rc::into_inner(raised).and_then(|raised| raised.arguments));
            }
            _ => {}
        }
    }
}

impl Drop for Items {
    fn drop(&mut self) {
        dismantle(self.0.take());
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        dismantle(self.entries.take().into_values().flat_map(<[Datum; 2]>::from).collect());
    }
}
