//! Making and reading lists, tuples and dicts.

use super::cell::{Cell, Layout, MOST_PLACES, Made};
use super::fact::{Bounds, Fact};
use super::failures::Failure;
use super::{Operand, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::analysis::engine::{ObjectId, Origin, Refs};
use crate::invariant::OrBug;
use crate::language::library::View;
use crate::language::resolve::program::VariableId;
use crate::language::value::{Budget, Class, Classes, Frozen, Part, Types, sequences};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl<T: Taint> Walk<'_, T> {
    pub(super) fn make(&mut self, cell: Cell<T>) -> Fact<T> {
        self.make_as(Origin::Instruction(self.frame.path, self.next - 1), cell)
    }

    pub(super) fn make_input(
        &mut self,
        global: VariableId,
        is_supposable: bool,
        depth: u8,
        cell: Cell<T>,
    ) -> Fact<T> {
        self.make_as(Origin::Input { global, depth, is_supposed: is_supposable }, cell)
    }

    /// A value of any type. If it is a container, it holds such values.
    pub(super) fn make_any_input(
        &mut self,
        global: VariableId,
        is_supposed: bool,
        depth: u8,
    ) -> Fact<T> {
        let origin = Origin::Input { global, depth, is_supposed };
        let layouts = [Layout::List, Layout::Tuple, Layout::Dict];
        let refs = layouts.iter().map(|it| self.objects.name(origin, it.types()).0).collect();
        let any = Fact { refs, ..Fact::plain(Types::SCALAR | Types::CONTAINER) };
        for layout in layouts {
            let key = if layout == Layout::Dict { any.clone() } else { Fact::nothing() };
            let cell = Cell::uniform(layout, T::default(), key, any.clone());
            self.make_as(origin, Cell { is_many: true, ..cell });
        }
        any
    }

    /// What the exception of a failed computation may hold: words about its operands, or a key.
    pub(super) fn quoted(&mut self, operands: &[Operand<T>]) -> Fact<T> {
        if self.catches() == Classes::NONE {
            return Fact::nothing();
        }
        let keys = operands.iter().map(|it| &it.fact).filter(|it| {
            it.types.meets(Types::TUPLE | Types::OTHER | Types::INSTANCE | Types::FUNCTION)
        });
        Fact::join_all(keys).join(&Fact::of(Types::SCALAR | Types::RANGE, self.labels(operands)))
    }

    pub(super) fn make_exception(&mut self, quoted: &Fact<T>) -> Fact<T> {
        let cell = Cell::uniform(Layout::Tuple, T::default(), Fact::nothing(), quoted.clone());
        Fact { types: Types::OTHER, ..self.make_as(Origin::Failure(self.next - 1), cell) }
    }

    fn existing_cell(&self, id: ObjectId) -> Rc<Cell<T>> {
        self.cell_of(id).or_bug("a value refers to an object that was never made")
    }

    /// `None` if the object has not been made on this path.
    pub(super) fn cell_of(&self, id: ObjectId) -> Option<Rc<Cell<T>>> {
        self.state.cells.get(VariableId(id)).0.clone()
    }

    pub(super) fn make_as(&mut self, origin: Origin, mut cell: Cell<T>) -> Fact<T> {
        let types = cell.layout.types();
        let (id, is_new) = self.objects.name(origin, types);
        self.work += if is_new { 16 } else { 2 };
        if let Some(earlier) = self.cell_of(id) {
            self.work += earlier.size();
            cell = Cell { is_many: true, ..earlier.join(&cell) };
        }
        self.state.cells.set(VariableId(id), Made(Some(Rc::new(cell))));
        Fact { refs: Refs::one(id), ..Fact::of(types, Default::default()) }
    }

    pub(super) fn cells(&mut self, fact: &Fact<T>) -> Vec<(ObjectId, Rc<Cell<T>>)> {
        let cells: Vec<_> =
            fact.refs.ids().iter().map(|&id| (id, self.existing_cell(id))).collect();
        self.work += cells.iter().map(|(_, cell)| cell.size()).sum::<u64>();
        cells
    }

    /// Every object within these, and these themselves.
    pub(super) fn within(&mut self, refs: &Refs) -> Vec<(ObjectId, Rc<Cell<T>>)> {
        let (mut waiting, mut seen, mut found) =
            (refs.ids().to_vec(), FxHashSet::default(), Vec::new());
        while let Some(id) = waiting.pop() {
            self.work += 1;
            if seen.insert(id) {
                let cell = self.existing_cell(id);
                cell.entries().iter().for_each(|(key, value)| {
                    waiting.extend(key.refs.ids().iter().chain(value.refs.ids()))
                });
                self.work += cell.size();
                found.push((id, cell));
            }
        }
        found
    }

    /// The label of a value with all that it holds.
    pub(super) fn whole_label(&mut self, fact: &Fact<T>) -> T {
        let mut label = fact.label.clone();
        if !fact.refs.is_empty() {
            for (_, cell) in self.within(&fact.refs) {
                if cell.places.is_none() {
                    label.absorb(&cell.length);
                }
                let parts = cell.entries().iter().flat_map(|(key, value)| [key, value]);
                parts
                    .filter(|part| part.known.is_none())
                    .for_each(|part| _ = label.absorb(&part.label));
            }
        }
        label
    }

    /// What decides which object this is, its length, and a dict's keys.
    pub(super) fn shape_label(&mut self, fact: &Fact<T>) -> T {
        self.cells(fact).iter().fold(fact.label.clone(), |all, (_, cell)| all.join(&cell.length))
    }

    /// The objects that a loop over this value goes over.
    pub(super) fn sources(&mut self, fact: &Fact<T>) -> Refs {
        let views = self.cells(fact).into_iter().filter(|(_, cell)| cell.layout.is_view());
        views.fold(fact.refs.clone(), |all, (_, cell)| all.join(&self.sources(&cell.elements())))
    }

    pub(super) fn length(&mut self, fact: &Fact<T>) -> Fact<T> {
        let budget = &mut Budget::new(u64::MAX);
        let known = fact.value().and_then(|it| {
            sequences::length(&it.thaw(budget).ok()?, budget).ok()?.freeze(budget).ok()
        });
        if let Some(length) = known {
            return Fact::constant(length);
        }
        let unknown = |label, least: usize| Fact {
            bounds: Bounds(least as i64, i64::MAX),
            ..Fact::of(Types::INT, label)
        };
        let has_cells = fact.is(Types::LIST | Types::TUPLE | Types::DICT) && !fact.refs.is_empty();
        let mut length = if has_cells { Fact::nothing() } else { unknown(Default::default(), 0) };
        for (_, cell) in self.cells(fact) {
            length = length.join(&match &cell.places {
                _ if cell.layout.has_fields() => continue,
                _ if cell.layout.is_view() => {
                    let lengths =
                        cell.entries().iter().map(|(_, source)| self.length(source).label);
                    unknown(lengths.fold(Default::default(), |all: T, it| all.join(&it)), 0)
                }
                Some(places) => {
                    Fact::constant(Frozen::Int(places.len() as i64)).under(&cell.length)
                }
                None => unknown(cell.length.clone(), cell.least),
            });
        }
        if length.is(Types::NOTHING) {
            unknown(fact.label.clone(), 0)
        } else {
            length.under(&fact.label).into_read()
        }
    }

    pub(super) fn least_length(&mut self, operand: &Operand<T>) -> i64 {
        let shown =
            operand.variable().map_or(0, |variable| self.state.relations.least_length(variable));
        self.length(&operand.fact).bounds.0.max(shown as i64)
    }

    /// A character of a string, a byte, or a number of a range.
    fn scalar_item(fact: &Fact<T>) -> Fact<T> {
        let part =
            |whole: Types, item| if fact.types.meets(whole) { item } else { Fact::nothing() };
        let number = Fact { bounds: fact.bounds, ..Fact::of(Types::INT, Default::default()) };
        let byte = Fact { bounds: Bounds(0, 255), ..Fact::plain(Types::INT) };
        part(Types::STR, Fact::plain(Types::STR))
            .join(&part(Types::RANGE, number))
            .join(&part(Types::BYTES, byte))
    }

    /// Anything that a loop over this value may give.
    pub(super) fn item(&mut self, fact: &Fact<T>) -> Fact<T> {
        let mut item = Self::scalar_item(fact);
        for (id, cell) in self.cells(fact) {
            let shown = cell.elements();
            item = item.join(&match cell.layout {
                Layout::List | Layout::Tuple => shown.under(&cell.length),
                Layout::Dict | Layout::Set => cell.keys().under(&cell.length),
                Layout::Hash | Layout::Instance(_) | Layout::Function(_) => Fact::nothing(),
                Layout::View(View::Reversed | View::Dict(Part::Keys)) => self.item(&shown),
                Layout::View(View::Dict(Part::Values)) => self.element(&shown, &Fact::nothing()),
                Layout::View(view @ (View::Dict(Part::Items) | View::Zipped | View::Numbered)) => {
                    let mut parts: Vec<_> =
                        cell.entries().iter().map(|(_, source)| self.item(source)).collect();
                    parts.extend(
                        (view == View::Dict(Part::Items))
                            .then(|| self.element(&shown, &Fact::nothing())),
                    );
                    self.make_as(Origin::ItemOf(id), Cell::of(Layout::Tuple, parts))
                }
            });
        }
        item.under(&fact.label).into_read()
    }

    pub(super) fn element(&mut self, whole: &Fact<T>, index: &Fact<T>) -> Fact<T> {
        let element = self
            .cells(whole)
            .iter()
            .fold(Self::scalar_item(whole), |all, (_, cell)| all.join(&cell.element(index)));
        element.under(&whole.label).under(&self.whole_label(index)).into_read()
    }

    pub(super) fn items(
        &mut self,
        Operand { fact, span, .. }: Operand<T>,
        count: usize,
    ) -> Vec<Fact<T>> {
        let length = self.length(&fact);
        let quoted = Fact::of(Types::STR, fact.label.join(&length.label));
        if !fact.is(Types::ITERABLE) || self.may_be_disturbed(&fact) {
            self.note_unless_iterable(&fact);
            self.may_fail(Failure::by_type(length.label, span), &quoted);
        } else if length.value() != Some(&Frozen::Int(count as i64)) {
            let classes = Class::ValueError.alone();
            self.may_fail(
                Failure { classes, hazard: Hazard::Index, decider: length.label, span },
                &quoted,
            );
        }
        let item = |at| match fact.is(Types::LIST | Types::TUPLE) {
            true => self.element(&fact, &Fact::integer(at)),
            false => self.item(&fact),
        };
        (0..count as i64).map(item).collect()
    }

    pub(super) fn dict(&mut self, flat: &[Operand<T>]) -> Fact<T> {
        if flat.len() > 2 * MOST_PLACES {
            let [key, value] = [0, 1]
                .map(|side| Fact::join_all(flat.iter().skip(side).step_by(2).map(|it| &it.fact)));
            let keys = self.whole_label(&key);
            return self.make(Cell {
                least: 1,
                ..Cell::uniform(Layout::Dict, keys.clone(), key, value.under(&keys))
            });
        }
        let mut cell = Cell::empty(Layout::Dict);
        for pair in flat.chunks(2) {
            let source = self.whole_label(&pair[0].fact);
            cell.set(&pair[0].fact, pair[1].fact.clone(), &source);
        }
        self.make(cell)
    }

    /// A set of these members, as far as these labels decide which.
    pub(super) fn set(&mut self, members: &Fact<T>, operands: &[Operand<T>]) -> Fact<T> {
        let label = self.labels(operands);
        self.make_any(Types::SET, &label, members, &Fact::nothing())
    }

    /// A new object of each of these types, with this length, these keys and these elements.
    pub(super) fn make_any(
        &mut self,
        types: Types,
        length: &T,
        key: &Fact<T>,
        element: &Fact<T>,
    ) -> Fact<T> {
        let mut made = Fact::nothing();
        for layout in [Layout::List, Layout::Tuple, Layout::Dict, Layout::Set, Layout::Hash]
            .into_iter()
            .filter(|it| types.meets(it.types()))
        {
            let key = if matches!(layout, Layout::Dict | Layout::Set) {
                key.clone()
            } else {
                Fact::nothing()
            };
            made =
                made.join(&self.make(Cell::uniform(layout, length.clone(), key, element.clone())));
        }
        made
    }
}
