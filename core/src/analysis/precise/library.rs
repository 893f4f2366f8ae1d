//! What a built-in gives, from the primitive in its row.

use super::cell::{Cell, Layout};
use super::fact::{Bounds, Fact};
use super::relations::{Form, Term};
use super::risks::is_well_typed;
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::language::library::{Order, Row, View, Within, Yields};
use crate::language::value::{Frozen, Types};

/// How the result comes from one variable, if it does.
pub(super) fn term_of<T: Taint>(row: &Row, operands: &[Operand<T>]) -> Option<Term> {
    match (row.effect.result, operands) {
        (Yields::Length, [sequence]) => Some((sequence.variable()?, Form::Length(0))),
        (Yields::Scalar(Within::Range), [stop] | [_, stop]) if row.gives == Types::RANGE => stop
            .term
            .filter(|term| matches!(term.1, Form::Length(..=0)))
            .map(|term| (term.0, Form::Indexes)),
        _ => None,
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn library(&mut self, row: &Row, all: &[Operand<T>]) -> Fact<T> {
        let (given, nothing) = (&all[..all.len() - row.options.len()], Fact::nothing());
        let operand = |at: usize| given.get(at).map_or(&nothing, |it| &it.fact);
        let first = operand(0);
        match row.effect.result {
            Yields::Scalar(within) => scalar(row, within, given, is_well_typed(row, all)),
            Yields::Length => self.length(first),
            Yields::Truth if given.is_empty() => Fact::truth(false),
            Yields::Truth => self.truth(first),
            Yields::TypeTest => {
                let tested = Types(operand(1).bounds.0 as u32);
                let is_decided = !first.types.meets(Types::OTHER)
                    && (first.types.within(tested) || !first.types.meets(tested));
                if is_decided {
                    Fact::truth(first.types.within(tested))
                } else {
                    Fact::plain(Types::BOOL)
                }
            }
            Yields::Element { or_none } => {
                let default = if or_none && given.len() < 3 {
                    &Fact::constant(Frozen::None)
                } else {
                    operand(2)
                };
                self.element(first, operand(1)).join(default).under(&self.shape_label(first))
            }
            Yields::Choice if given.len() > 1 => Fact::join_all(given.iter().map(|it| &it.fact)),
            Yields::Choice => {
                let default = all.get(given.len()).map(|it| &it.fact).filter(|it| !it.is_absent());
                // On a dict, `random.choice` takes an index for a key.
                let element = if row.effect.stream.is_some() {
                    self.element(first, &nothing)
                } else {
                    Fact::nothing()
                };
                self.item(first).join(&element).join(default.unwrap_or(&nothing))
            }
            Yields::Parts(types, count) => {
                let are_integers = given.iter().all(|it| it.fact.is(Types::INTEGER));
                let part = Fact::plain(if are_integers && types == Types::NUMBER {
                    Types::INT
                } else {
                    types
                });
                let part = Fact { types: with_bytes(row, given, part.types), ..part };
                let label = self.labels(all);
                self.make(match count {
                    Some(count) => Cell::of(Layout::Tuple, vec![part.under(&label); count]),
                    None => Cell::uniform(
                        Layout::List,
                        label.clone(),
                        nothing.clone(),
                        part.under(&label),
                    ),
                })
            }
            Yields::Copy(order) => {
                let (item, shape) =
                    (self.item(first), self.shape_label(first).join(&self.length(first).label));
                // A method copies a dict's values too, and keeps its type.
                let (types, element) = match row.is_method() {
                    true => (first.types.and(row.gives), self.element(first, &nothing)),
                    false if order == Order::Drawn => {
                        (row.gives, item.join(&self.element(first, &nothing)))
                    }
                    false => (row.gives, item.clone()),
                };
                let moved_by = if order == Order::Kept { T::default() } else { self.labels(all) };
                self.make_any(types, &shape, &item, &element.under(&moved_by))
            }
            Yields::Entry => {
                let parts = [self.item(first), self.element(first, &nothing)];
                self.make(Cell::of(Layout::Tuple, parts))
            }
            Yields::View(view) => {
                let mut sources: Vec<_> = given.iter().map(|it| it.fact.clone()).collect();
                if let View::Dict(_) = view {
                    // A view may be kept, and must not come to show itself.
                    let dicts =
                        self.cells(first).into_iter().filter(|it| it.1.layout == Layout::Dict);
                    sources[0].refs = dicts.map(|it| it.0).collect();
                }
                if view == View::Numbered {
                    let start = sources.drain(1..).next().unwrap_or(Fact::integer(0));
                    let bounds = Bounds(start.bounds.0, i64::MAX);
                    sources.insert(0, Fact { bounds, ..Fact::of(Types::RANGE, start.label) });
                }
                self.make(Cell::of(Layout::View(view), sources))
            }
            Yields::Total => {
                let item = self.item(first);
                if item.is(Types::NUMBER) && is_well_typed(row, all) {
                    let is_whole = item.is(Types::INTEGER) && operand(1).is(Types::INTEGER);
                    return Fact::plain(if is_whole { Types::INTEGER } else { Types::NUMBER });
                }
                let (contents, label) = (self.contents(all), self.labels(all));
                let made = self.make_any(
                    Types::LIST | Types::TUPLE,
                    &label,
                    &nothing,
                    &contents.under(&label),
                );
                made.join(operand(1)).join(&Fact::plain(Types::SCALAR | Types::OTHER))
            }
            Yields::Merged => {
                let label = self.labels(all);
                // On bytes, `maketrans` gives bytes.
                let bytes = Fact::plain(if row.is_for_bytes_too() {
                    first.types.and(Types::BYTES)
                } else {
                    Types::NOTHING
                });
                if row.gives == Types::SET {
                    let members = self.item(&Fact::join_all(all.iter().map(|it| &it.fact)));
                    return self.set(&members, all);
                }
                let mut contents = self.contents(all);
                if row.takes[0].without(Types::DICT) == Types::STR {
                    // Characters become their codes.
                    contents = contents.join(&Fact::plain(Types::INT | Types::NONE));
                }
                let contents = contents.under(&label);
                self.make_any(Types::DICT, &label, &contents, &contents).join(&bytes)
            }
            Yields::Keyed => {
                let (key, label) = (self.item(first), self.labels(&all[..1]));
                let value = given.get(1).map_or(Fact::constant(Frozen::None), |it| it.fact.clone());
                self.make_any(Types::DICT, &label, &key, &value)
            }
            Yields::Hash => {
                let label = self.labels(all);
                self.make_any(Types::HASH, &label, &nothing, &nothing)
            }
        }
    }

    /// The keys, values and items of the operands, and of what those hold.
    pub(super) fn contents(&mut self, operands: &[Operand<T>]) -> Fact<T> {
        let (mut all, mut found) =
            (Fact::join_all(operands.iter().map(|it| &it.fact)), Fact::nothing());
        for _ in 0..2 {
            all = self.item(&all).join(&self.element(&all, &Fact::nothing()));
            found = found.join(&all);
        }
        found
    }
}

/// A method of strings gives bytes in their place, if it is called on bytes.
fn with_bytes<T: Taint>(row: &Row, given: &[Operand<T>], types: Types) -> Types {
    let is_on_bytes = given.first().is_some_and(|it| it.fact.types.meets(Types::BYTES));
    if is_on_bytes && types.meets(Types::STR) && row.is_for_bytes_too() {
        types | Types::BYTES
    } else {
        types
    }
}

fn scalar<T: Taint>(
    row: &Row,
    within: Within,
    given: &[Operand<T>],
    is_well_typed: bool,
) -> Fact<T> {
    if row.gives == Types::NONE {
        return Fact::constant(Frozen::None);
    } else if !is_well_typed {
        let complex = if row.gives.meets(Types::FLOAT) { Types::OTHER } else { Types::NOTHING };
        return Fact::plain(with_bytes(row, given, row.gives) | complex);
    }
    let is_whole = given.iter().all(|it| it.fact.is(Types::INTEGER))
        && (within != Within::Power || given.len() == 3 || given[1].fact.bounds.0 >= 0);
    let fact =
        Fact::plain(if row.gives.meets(Types::INT) && is_whole { Types::INT } else { row.gives });
    let below = |it: &Operand<T>| it.fact.bounds.plus(Bounds(-1, -1)).1;
    let bounds = match (within, given) {
        (Within::Natural, _) => Bounds::NATURAL,
        (Within::Range, [stop]) => Bounds(0, below(stop)),
        (Within::Range, [start, stop]) => Bounds(start.fact.bounds.0, below(stop)),
        (Within::Range, [start, stop, step]) if step.fact.bounds.0 > 0 => {
            Bounds(start.fact.bounds.0, below(stop))
        }
        (Within::Between, [low, high]) => Bounds(low.fact.bounds.0, high.fact.bounds.1),
        (Within::Any | Within::Power | Within::Range | Within::Between, _) => fact.bounds,
    };
    if bounds.0 <= bounds.1 { Fact { bounds, ..fact } } else { fact }
}
