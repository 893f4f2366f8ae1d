//! A value that no longer changes: an input, or what a write left in a global.

use super::{Attempt, Budget, Class, Datum, Part, Range, Types, check_size, unmodelled};
use crate::language::syntax::tree::Literal;
use num_bigint::BigInt;
use std::sync::Arc;

/// `==` here is likeness, under which `1`, `1.0` and `True` differ. Python's is in `compare`.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub enum Frozen {
    #[default]
    None,
    Bool(bool),
    Int(i64),
    Big(Arc<BigInt>),
    /// Its bits, the same for every NaN.
    Float(u64),
    Str(Arc<str>),
    Bytes(Arc<[u8]>),
    /// In a fixed order, unless it is about to be printed.
    Set(Arc<[Frozen]>),
    List(Arc<[Frozen]>),
    Tuple(Arc<[Frozen]>),
    /// Keys and values in turn.
    Dict(Arc<[Frozen]>),
    Range(Arc<Range>),
    View(Part, Arc<[Frozen]>),
    Exception(Class, Arc<[Frozen]>),
    /// The names and values of its fields in turn, by name, but for those that the policy labels.
    Instance(Arc<super::OwnClass>, Arc<[Frozen]>),
    /// Something that has only its text, such as the place where a list holds itself.
    Verbatim(Arc<str>),
}

const ADDRESS: &str = "Python prints this value as its address in memory; give its class a `__str__` or a `__repr__`, or print its parts";

struct Freezer<'a> {
    budget: &'a mut Budget,
    size: usize,
    /// Whether the program is turning it into text.
    is_for_text: bool,
    /// The addresses of the values that are being frozen, the outermost first.
    open: Vec<usize>,
    on_container: &'a mut dyn FnMut(usize),
}

impl From<&Literal> for Frozen {
    fn from(literal: &Literal) -> Frozen {
        match literal {
            Literal::Absent | Literal::None => Frozen::None,
            Literal::Bool(truth) => Frozen::Bool(*truth),
            Literal::Int(number) => Frozen::Int(*number),
            Literal::Big(number) => Frozen::Big(number.clone()),
            Literal::Float(number) => Frozen::float(*number),
            Literal::Str(text) => Frozen::Str(text.clone()),
            Literal::Bytes(bytes) => Frozen::Bytes(bytes.clone()),
        }
    }
}

impl Frozen {
    pub fn float(number: f64) -> Frozen {
        Frozen::Float(if number.is_nan() { f64::NAN } else { number }.to_bits())
    }

    pub fn text(text: &str) -> Frozen {
        Frozen::Str(text.into())
    }

    pub fn types(&self) -> Types {
        match self {
            Frozen::None => Types::NONE,
            Frozen::Bool(_) => Types::BOOL,
            Frozen::Int(_) | Frozen::Big(_) => Types::INT,
            Frozen::Float(_) => Types::FLOAT,
            Frozen::Str(_) => Types::STR,
            Frozen::Bytes(_) => Types::BYTES,
            Frozen::Set(_) => Types::SET,
            Frozen::Instance(..) => Types::INSTANCE,
            Frozen::List(_) => Types::LIST,
            Frozen::Tuple(_) => Types::TUPLE,
            Frozen::Dict(_) => Types::DICT,
            Frozen::Range(_) => Types::RANGE,
            Frozen::View(..) | Frozen::Exception(..) | Frozen::Verbatim(_) => Types::OTHER,
        }
    }

    /// A value for a run, which shares nothing with any other.
    pub fn thaw(&self, budget: &mut Budget) -> Attempt {
        let mut all = |items: &[Frozen]| -> Attempt<Vec<Datum>> {
            items.iter().map(|item| item.thaw(budget)).collect()
        };
        match self {
            Frozen::None => Ok(Datum::None),
            Frozen::Bool(truth) => Ok(Datum::Bool(*truth)),
            Frozen::Int(number) => Ok(Datum::Int(*number)),
            Frozen::Big(number) => Ok(Datum::Big(number.clone())),
            Frozen::Float(bits) => Ok(Datum::Float(f64::from_bits(*bits))),
            Frozen::Str(text) => Ok(Datum::Str(text.clone())),
            Frozen::Bytes(bytes) => Ok(Datum::Bytes(bytes.clone())),
            Frozen::Set(items) => super::sets::of(&all(items)?, budget).map(Datum::Set),
            Frozen::Range(range) => Ok(Datum::Range(range.clone())),
            Frozen::List(items) => Datum::list(all(items)?, budget),
            Frozen::Tuple(items) => Datum::tuple(all(items)?, budget),
            Frozen::Dict(items) => Datum::dict(&all(items)?, budget),
            Frozen::Instance(class, items) if class.labelled.is_empty() => {
                match Datum::dict(&all(items)?, budget)? {
                    Datum::Dict(fields) => Ok(Datum::Instance(class.clone(), fields)),
                    other => Ok(other),
                }
            }
            Frozen::Instance(..)
            | Frozen::View(..)
            | Frozen::Exception(..)
            | Frozen::Verbatim(_) => unmodelled("this value cannot be an input"),
        }
    }
}

impl Datum {
    pub fn freeze(&self, budget: &mut Budget) -> Attempt<Frozen> {
        self.freeze_noting(budget, &mut |_| {})
    }

    /// Also gives the address of each list, tuple and dict within.
    pub fn freeze_noting(
        &self,
        budget: &mut Budget,
        on_container: &mut dyn FnMut(usize),
    ) -> Attempt<Frozen> {
        Freezer { budget, size: 0, is_for_text: false, open: Vec::new(), on_container }.freeze(self)
    }

    pub(super) fn freeze_for_text(&self, budget: &mut Budget) -> Attempt<Frozen> {
        let on_container = &mut |_| {};
        Freezer { budget, size: 0, is_for_text: true, open: Vec::new(), on_container }.freeze(self)
    }
}

impl Freezer<'_> {
    fn freeze(&mut self, value: &Datum) -> Attempt<Frozen> {
        self.size += value.bytes();
        check_size(self.size)?;
        self.budget.spend_on_bytes(value.bytes())?;
        let is_open = value.address().is_some_and(|address| self.open.contains(&address));
        Ok(match value {
            Datum::Absent | Datum::None => Frozen::None,
            Datum::Bool(truth) => Frozen::Bool(*truth),
            Datum::Int(number) => Frozen::Int(*number),
            Datum::Big(number) => Frozen::Big(number.clone()),
            Datum::Float(number) => Frozen::float(*number),
            Datum::Str(text) => Frozen::Str(text.clone()),
            Datum::Range(range) => Frozen::Range(range.clone()),
            Datum::Bytes(bytes) => Frozen::Bytes(bytes.clone()),
            Datum::List(_) if is_open => Frozen::Verbatim("[...]".into()),
            Datum::Tuple(_) if is_open => Frozen::Verbatim("(...)".into()),
            Datum::Dict(_) if is_open => Frozen::Verbatim("{...}".into()),
            Datum::Set(table) => {
                let entries = table.entries.borrow();
                let members = self.within(value, entries.values().map(|entry| &entry.0))?;
                if self.is_for_text {
                    self.budget.has_used_set_order |= members.len() > 1;
                    return Ok(Frozen::Set(members));
                }
                let by_text: std::collections::BTreeMap<_, _> =
                    members.iter().map(|it| (it.to_string(), it.clone())).collect();
                Frozen::Set(by_text.into_values().collect())
            }
            Datum::Instance(..) if self.is_for_text => {
                Frozen::Verbatim(self.repr_of_instance(value)?)
            }
            Datum::Instance(class, _) if is_open => {
                Frozen::Verbatim(format!("{}(...)", class.name).into())
            }
            Datum::Instance(class, fields) => {
                let entries = fields.entries.borrow();
                let shown = entries.values().filter_map(|entry| match &entry.0 {
                    Datum::Str(name) if !class.labelled.contains(name) => {
                        Some((name, [&entry.0, &entry.1]))
                    }
                    _ => None,
                });
                let by_name: std::collections::BTreeMap<_, _> = shown.collect();
                Frozen::Instance(
                    class.clone(),
                    self.within(value, by_name.into_values().flatten())?,
                )
            }
            Datum::Function(callable, _) => Frozen::Verbatim(match &callable.text {
                Some(text) => text.clone(),
                None if self.is_for_text => return unmodelled(ADDRESS),
                None => format!("<function {}>", callable.name).into(),
            }),
            Datum::Hash(..) if self.is_for_text => return unmodelled(ADDRESS),
            Datum::Hash(algorithm, pieces) => {
                value.address().into_iter().for_each(&mut self.on_container);
                let digest = super::bytes::hex(&algorithm.digest(pieces, self.budget)?);
                Frozen::Verbatim(format!("<hash {digest}>").into())
            }
            Datum::List(items) => Frozen::List(self.within(value, items.0.borrow().iter())?),
            Datum::Tuple(items) => Frozen::Tuple(self.within(value, items.0.borrow().iter())?),
            Datum::Dict(table) => {
                let entries = table.entries.borrow();
                let flat = entries.values().flat_map(|(key, value)| [key, value]);
                Frozen::Dict(self.within(value, flat)?)
            }
            Datum::View(part, table) => {
                (self.on_container)(std::rc::Rc::as_ptr(table).addr());
                let items = value.items(self.budget)?;
                Frozen::View(*part, self.within(value, items.iter())?)
            }
            Datum::Exception(raised) => match &raised.arguments {
                Some(Datum::Tuple(items)) if !is_open => {
                    Frozen::Exception(raised.class, self.within(value, items.0.borrow().iter())?)
                }
                _ => return unmodelled("PyX does not know how CPython words this error"),
            },
            Datum::Cursor(_) => return unmodelled("an iterator cannot be shown"),
        })
    }

    fn repr_of_instance(&mut self, value: &Datum) -> Attempt<Arc<str>> {
        if let Some(text) = value.own_text(super::Wording::Repr, self.budget) {
            return text;
        }
        let Some(Datum::Tuple(arguments)) = value.as_raised().and_then(|it| it.arguments.clone())
        else {
            return unmodelled(ADDRESS);
        };
        let arguments = self.within(value, arguments.0.borrow().iter())?;
        let arguments: Vec<String> = arguments.iter().map(Frozen::to_string).collect();
        Ok(format!("{}({})", value.type_name(), arguments.join(", ")).into())
    }

    fn within<'d>(
        &mut self,
        whole: &Datum,
        items: impl Iterator<Item = &'d Datum>,
    ) -> Attempt<Arc<[Frozen]>> {
        self.budget.descend(self.open.len())?;
        self.open.push(whole.address().inspect(|&at| (self.on_container)(at)).unwrap_or(0));
        let frozen = items.map(|item| {
            self.size += 1;
            self.freeze(item)
        });
        let frozen: Vec<Frozen> = frozen.collect::<Attempt<_>>()?;
        self.open.pop();
        self.budget.spend(frozen.len() as u64).map(|()| frozen.into())
    }
}
