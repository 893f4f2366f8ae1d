//! The built-in functions, methods and modules. One row declares all that is known of each.

mod bytes;
mod collections;
mod effect;
mod functions;
mod hidden;
mod math;
mod row;
mod sets;
mod streams;
mod strings;
#[cfg(test)]
mod tests;

pub use bytes::is_utf8;
pub use effect::{By, Change, Condition, Fails, Limits, Order, Stream, View, Within, Yields};
pub use row::{ANY_KEYWORD, Call, Formula, Row, Usage};

use crate::invariant::OrBug;
use crate::language::syntax::tree::Literal;
use crate::language::value::{
    Attempt, Budget, Class, Datum, Types, fail, fail_roughly, unmodelled,
};
use rustc_hash::FxHashMap;
use std::f64::consts;
use std::sync::LazyLock;

const TABLES: [&[Row]; 8] = [
    functions::ROWS,
    strings::ROWS,
    collections::ROWS,
    sets::ROWS,
    bytes::ROWS,
    math::ROWS,
    streams::ROWS,
    hidden::ROWS,
];

// A row whose result can hold a list must say where that comes from, or this does not compile.
const _: () = {
    let mut table = 0;
    while table < TABLES.len() {
        let mut rows = TABLES[table];
        while let [row, rest @ ..] = rows {
            assert!(
                !matches!(row.effect.result, Yields::Scalar(_))
                    || row.gives.0 & Types::HOLDERS.0 == 0
            );
            rows = rest;
        }
        table += 1;
    }
};

pub const MODULES: [&str; 11] = [
    "math",
    "random",
    "secrets",
    "string",
    "hashlib",
    "hmac",
    "time",
    "getpass",
    "os",
    "sys",
    "threading",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RowId(u8, u8);

impl std::ops::Deref for RowId {
    type Target = Row;

    fn deref(&self) -> &Row {
        &TABLES[usize::from(self.0)][usize::from(self.1)]
    }
}

pub fn rows() -> impl Iterator<Item = RowId> + Clone {
    let ids = |(table, rows): (u8, &[Row])| (0..rows.len() as u8).map(move |at| RowId(table, at));
    (0..).zip(TABLES).flat_map(ids)
}

/// By its full name.
pub fn find(name: &str) -> Option<RowId> {
    static BY_NAME: LazyLock<FxHashMap<&str, RowId>> =
        LazyLock::new(|| rows().map(|id| (id.name, id)).collect());
    BY_NAME.get(name).copied()
}

/// For a row that the resolver relies on.
pub fn named(name: &str) -> RowId {
    find(name).or_bug("a row is missing")
}

const DIGITS: &str = "0123456789";
const LOWER: &str = "abcdefghijklmnopqrstuvwxyz";
const UPPER: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const PUNCTUATION: &str = r##"!"#$%&'()*+,-./:;<=>?@[\]^_`{|}~"##;
const WHITESPACE: &str = " \t\n\r\x0b\x0c";

const TEXTS: [(&str, &[&str]); 10] = [
    ("os.name", &["posix"]),
    ("string.ascii_letters", &[LOWER, UPPER]),
    ("string.ascii_lowercase", &[LOWER]),
    ("string.ascii_uppercase", &[UPPER]),
    ("string.digits", &[DIGITS]),
    ("string.hexdigits", &[DIGITS, "abcdefABCDEF"]),
    ("string.octdigits", &["01234567"]),
    ("string.punctuation", &[PUNCTUATION]),
    ("string.whitespace", &[WHITESPACE]),
    ("string.printable", &[DIGITS, LOWER, UPPER, PUNCTUATION, WHITESPACE]),
];

const NUMBERS: [(&str, f64); 4] = [
    ("math.pi", consts::PI),
    ("math.e", consts::E),
    ("math.tau", consts::TAU),
    ("math.inf", f64::INFINITY),
];

pub fn constant(name: &str) -> Option<Literal> {
    let text = TEXTS.iter().find(|it| it.0 == name).map(|it| Literal::Str(it.1.concat().into()));
    text.or_else(|| NUMBERS.iter().find(|it| it.0 == name).map(|it| Literal::Float(it.1)))
}

/// The full names of a module's functions and constants. `""` is the module of the methods.
pub fn members(module: &str) -> impl Iterator<Item = &'static str> + Clone {
    let constants = TEXTS.iter().map(|it| it.0).chain(NUMBERS.iter().map(|it| it.0));
    (rows().map(|id| id.name).chain(constants))
        .filter(move |name| name.split_once('.').is_some_and(|(home, _)| home == module))
}

impl Row {
    /// Python looks a method up before it evaluates the arguments.
    pub fn check_receiver(&self, receiver: &Datum) -> Attempt<()> {
        let (kind, name) = (receiver.type_name(), self.short_name());
        match receiver {
            Datum::Bytes(_) if self.is_for_bytes_too() => Ok(()),
            _ if receiver.is(self.takes[0]) => Ok(()),
            Datum::View(..) if name == "isdisjoint" => unmodelled("PyX has no methods of a view"),
            Datum::Float(_) if name == "hex" => unmodelled("PyX has no `hex` of a float"),
            Datum::Range(_) if matches!(name, "index" | "count") => {
                unmodelled("PyX has no methods of a range")
            }
            _ => fail(Class::AttributeError, format!("'{kind}' object has no attribute '{name}'")),
        }
    }

    /// Takes the operands with the options after them, and updates the stream's value.
    pub fn call(&self, all: &[Datum], stream: &mut Datum, budget: &mut Budget) -> Attempt {
        if self.is_method() {
            self.check_receiver(&all[0])?;
        }
        let (operands, options) = all.split_at(all.len() - self.options.len());
        let had_used_order = budget.has_used_set_order;
        let mut call = Call { operands, options, stream: std::mem::take(stream), budget };
        let result = match operands.first() {
            Some(Datum::Bytes(_)) if self.is_for_bytes_too() => {
                bytes::as_strings_do(self, &mut call)
            }
            _ => (self.code)(&mut call),
        };
        if self.effect.ignores_order && result.as_ref().is_ok_and(|it| !it.is(Types::FLOAT)) {
            call.budget.has_used_set_order = had_used_order;
        }
        *stream = call.stream;
        result
    }
}

fn wrong_type<T>(wanted: &str, found: &Datum) -> Attempt<T> {
    fail_roughly(Class::TypeError, format!("this needs {wanted}, not {}", found.type_name()))
}

fn text_of(value: &Datum) -> Attempt<&str> {
    if let Datum::Str(text) = value { Ok(text) } else { wrong_type("a string", value) }
}
