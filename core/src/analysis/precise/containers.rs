//! Making and reading lists, tuples and dicts.

use super::cell::{Cell, Layout, Made};
use super::fact::{Bounds, Fact};
use super::failures::Failure;
use super::relations::{Form, Relation};
use super::{Operand, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::analysis::engine::{ObjectId, Origin, Refs};
use crate::resolve::program::{Computation, Op, Program, VariableId};
use crate::value::{Budget, Class, Classes, Frozen, Part, Types, sequences};
use rustc_hash::FxHashSet;
use std::rc::Rc;

pub fn makes_objects(program: &Program) -> bool {
    let makes = |op: Op| match op {
        Op::Compute(computation, _) => {
            matches!(
                computation,
                Computation::List | Computation::Tuple | Computation::Dict | Computation::Slice
            ) || computation.row().is_some_and(|row| row.shares != crate::library::Shares::Nothing)
        }
        _ => false,
    };
    program.changes_in_place || program.code.iter().any(|it| makes(it.op))
}

impl Layout {
    fn types(self) -> Types {
        match self {
            Layout::List => Types::LIST,
            Layout::Tuple => Types::TUPLE,
            Layout::Dict => Types::DICT,
            Layout::View(_) => Types::VIEW,
            Layout::Reversed | Layout::Zipped => Types::ITERATOR,
        }
    }

    fn is_lens(self) -> bool {
        self.types().within(Types::VIEW | Types::ITERATOR)
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn make(&mut self, cell: Cell<T>) -> Fact<T> {
        self.make_as(Origin::Instruction(self.frame.path, self.next - 1), cell)
    }

    pub(super) fn make_input(
        &mut self,
        global: VariableId,
        is_planted: bool,
        depth: u8,
        cell: Cell<T>,
    ) -> Fact<T> {
        self.make_as(Origin::Input { global, depth, is_supposed: is_planted }, cell)
    }

    /// An exception that the last computation raises, whose message may quote its operands.
    pub(super) fn make_exception(&mut self) -> Fact<T> {
        let message = Fact::of(Types::STR, self.own.quoted.clone());
        Fact {
            types: Types::OTHER,
            ..self.make_as(Origin::Failure(self.next - 1), Cell::of(Layout::Tuple, [message]))
        }
    }

    fn cell_of(&self, id: ObjectId) -> Option<Rc<Cell<T>>> {
        self.state.cells.get(VariableId(id)).0.clone()
    }

    fn make_as(&mut self, origin: Origin, mut cell: Cell<T>) -> Fact<T> {
        let types = cell.layout.types();
        let (id, is_new) = self.objects.name(origin, types);
        self.work += if is_new { 16 } else { 2 };
        if let Some(earlier) = self.cell_of(id) {
            cell = Cell { is_many: true, ..earlier.join(&cell) };
        }
        self.state.cells.set(VariableId(id), Made(Some(Rc::new(cell))));
        Fact { refs: Refs::one(id), ..Fact::of(types, Default::default()) }
    }

    pub(super) fn cells(&mut self, fact: &Fact<T>) -> Vec<(ObjectId, Rc<Cell<T>>)> {
        self.work += fact.refs.ids().len() as u64;
        fact.refs.ids().iter().filter_map(|&id| Some((id, self.cell_of(id)?))).collect()
    }

    /// Every object within these, and these themselves.
    pub(super) fn within(&mut self, refs: &Refs) -> Vec<(ObjectId, Rc<Cell<T>>)> {
        let (mut waiting, mut seen, mut found) =
            (refs.ids().to_vec(), FxHashSet::default(), Vec::new());
        while let Some(id) = waiting.pop() {
            self.work += 1;
            if let Some(cell) = self.cell_of(id).filter(|_| seen.insert(id)) {
                cell.entries().iter().for_each(|(key, value)| {
                    waiting.extend(key.refs.ids().iter().chain(value.refs.ids()))
                });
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

    /// Gives all that a released value holds its new label.
    pub(super) fn relabel_within(&mut self, released: &Fact<T>) {
        for (id, cell) in self.within(&released.refs) {
            let mut cell = Cell { length: released.label.clone(), ..(*cell).clone() };
            for (key, value) in cell.places.iter_mut().flatten().chain([&mut cell.rest]) {
                (key.label, value.label) = (released.label.clone(), released.label.clone());
            }
            self.memo.effects += 1;
            self.state.cells.set(VariableId(id), Made(Some(Rc::new(cell))));
        }
    }

    /// The objects that a loop over this value goes over.
    pub(super) fn sources(&mut self, fact: &Fact<T>) -> Refs {
        let lenses = self.cells(fact).into_iter().filter(|(_, cell)| cell.layout.is_lens());
        lenses.fold(fact.refs.clone(), |all, (_, cell)| all.join(&self.sources(&cell.elements())))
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
                _ if cell.layout.is_lens() => {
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

    /// A character of a string, or a number of a range.
    fn scalar_item(fact: &Fact<T>) -> Fact<T> {
        let part =
            |whole: Types, item| if fact.types.meets(whole) { item } else { Fact::nothing() };
        let number = Fact { bounds: fact.bounds, ..Fact::of(Types::INT, Default::default()) };
        part(Types::STR, Fact::of(Types::STR, Default::default())).join(&part(Types::RANGE, number))
    }

    /// Anything that a loop over this value may give.
    pub(super) fn item(&mut self, fact: &Fact<T>) -> Fact<T> {
        let mut item = Self::scalar_item(fact);
        for (id, cell) in self.cells(fact) {
            let shown = cell.elements();
            item = item.join(&match cell.layout {
                Layout::List | Layout::Tuple => shown.under(&cell.length),
                Layout::Dict => cell.keys().under(&cell.length),
                Layout::Reversed | Layout::View(Part::Keys) => self.item(&shown),
                Layout::View(Part::Values) => self.element(&shown, &Fact::nothing()),
                Layout::View(Part::Items) | Layout::Zipped => {
                    let mut parts: Vec<_> =
                        cell.entries().iter().map(|(_, source)| self.item(source)).collect();
                    parts.extend(
                        (cell.layout != Layout::Zipped)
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

    /// Whether `whole[index]` may fail. The index and the length decide.
    pub(super) fn index_failure(
        &mut self,
        whole: &Operand<T>,
        index: &Operand<T>,
        allowed: Types,
    ) -> Option<Failure<T>> {
        let relations = &self.state.relations;
        let (class, is_safe) = if whole.fact.is(Types::DICT) && index.fact.is(Types::SCALAR) {
            let is_shown = whole
                .variable()
                .zip(index.as_key())
                .is_some_and(|(dict, key)| relations.has(&Relation::HasKey(dict, key)));
            let has_key =
                |(_, cell): &(_, Rc<Cell<_>>)| matches!(cell.place(&index.fact), Some(Some(_)));
            (Class::KeyError, is_shown || self.cells(&whole.fact).iter().all(has_key))
        } else if whole.fact.is(allowed) && index.fact.is(Types::INTEGER) {
            let is_below = match (index.term, whole.variable()) {
                (Some((at, Form::Plus(..=0))), Some(sequence)) => {
                    relations.has(&Relation::Below(at, sequence))
                }
                (Some((of, Form::Index)), Some(sequence)) => of == sequence,
                _ => false,
            };
            let (Bounds(low, high), least) = (index.fact.bounds, self.least_length(whole));
            (Class::IndexError, low >= -least && (high < least || is_below))
        } else {
            let decider = self.whole_label(&whole.fact).join(&self.whole_label(&index.fact));
            return Some(Failure::by_type(decider, self.span));
        };
        let length = self
            .cells(&whole.fact)
            .iter()
            .fold(whole.fact.label.clone(), |all, (_, cell)| all.join(&cell.length));
        let length =
            if whole.fact.is(Types::DICT) { length } else { self.length(&whole.fact).label };
        let span = if index.fact.label == Default::default() { whole.span } else { index.span };
        (!is_safe).then(|| Failure {
            classes: class.alone(),
            hazard: Hazard::Index,
            decider: length.join(&index.fact.label),
            span,
        })
    }

    pub(super) fn items(
        &mut self,
        Operand { fact, span, .. }: Operand<T>,
        count: usize,
    ) -> Vec<Fact<T>> {
        let length = self.length(&fact);
        self.own.quoted = fact.label.clone();
        if !fact.is(Types::ITERABLE) {
            self.may_fail(Failure::by_type(length.label, span));
        } else if length.value() != Some(&Frozen::Int(count as i64)) {
            self.may_fail(Failure {
                classes: Classes::of(&[Class::ValueError]),
                hazard: Hazard::Index,
                decider: length.label,
                span,
            });
        }
        let item = |at| match fact.is(Types::LIST | Types::TUPLE) {
            true => self.element(&fact, &Fact::integer(at)),
            false => self.item(&fact),
        };
        (0..count as i64).map(item).collect()
    }

    pub(super) fn dict(&mut self, flat: &[Operand<T>]) -> Fact<T> {
        let mut cell = Cell::empty(Layout::Dict);
        for pair in flat.chunks(2) {
            let source = self.whole_label(&pair[0].fact);
            if !pair[0].fact.is(Types::SCALAR) {
                self.may_fail(Failure::by_type(source.clone(), pair[0].span));
            }
            cell.set(&pair[0].fact, pair[1].fact.clone(), &source);
        }
        self.make(cell)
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
        for layout in [Layout::List, Layout::Tuple, Layout::Dict]
            .into_iter()
            .filter(|it| types.meets(it.types()))
        {
            let key = if layout == Layout::Dict { key.clone() } else { Fact::nothing() };
            made =
                made.join(&self.make(Cell::uniform(layout, length.clone(), key, element.clone())));
        }
        made
    }
}
