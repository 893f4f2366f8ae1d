//! Built-in functions and methods, from what their rows declare; and slices and formats.

use super::cell::{Cell, Layout};
use super::changes::Change;
use super::fact::{Bounds, Fact};
use super::failures::{BY_TYPE, Failure};
use super::relations::{Form, Term};
use super::{Operand, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::analysis::engine::DataRules;
use crate::library::{Changes, Fails, Row, Shares};
use crate::resolve::program::{Computation, VariableId};
use crate::syntax::tree::BinaryOp;
use crate::value::{Budget, Class, Classes, Datum, Frozen, Part, Types};

const CONTAINERS: Types = Types::LIST.or(Types::TUPLE).or(Types::DICT);

pub(super) fn term_of<T: Taint>(row: &Row, operands: &[Operand<T>]) -> Option<Term> {
    match (row.name, operands) {
        ("len", [sequence]) => Some((sequence.variable()?, Form::Length(0))),
        ("range", [stop] | [_, stop]) if matches!(stop.term, Some((_, Form::Length(..=0)))) => {
            Some((stop.term?.0, Form::Indexes))
        }
        _ => None,
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn library(
        &mut self,
        row: &Row,
        all: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        let is_well_typed =
            all.iter().enumerate().all(|(at, it)| it.fact.is(row.takes_at(at, all.len())));
        let given = &all[..all.len() - row.options.len()];
        let failure = if is_well_typed {
            self.failure(row, all, given)
        } else {
            Some(Failure::by_type(self.labels(all), self.span))
        };
        let half_done = failure.as_ref().map(|it| (it.classes, it.decider.clone()));
        failure.into_iter().for_each(|failure| self.may_fail(failure));

        let mut drawn = T::default();
        if let Some(stream) = row.stream.map(|stream| self.program.stream(stream)) {
            let state = self.read(stream, true).fact;
            drawn = self.whole_label(&state).join(&self.labels(all));
            self.may_meet_limit(&drawn);
            self.write(stream, &drawn);
            // What was known of its value no longer holds.
            self.state.relations.assigned(stream, None);
            if self.program.variable(stream).role == crate::resolve::program::Role::Named {
                self.start_global(stream);
            }
        }
        let result = self.library_result(row, all, given, is_well_typed, &drawn);
        let result = if row.stream.is_some() {
            Fact {
                known: result.known.clone().filter(|_| row.shares == Shares::Nothing),
                ..result.under(&drawn)
            }
        } else {
            result
        };
        if row.changes != Changes::Nothing {
            self.library_change(row, all, &drawn, named);
            half_done.into_iter().for_each(|(classes, decider)| {
                self.may_throw(classes, Fact::of(Types::OTHER, decider))
            });
        }
        result
    }

    /// For operands of the types that the row takes.
    fn failure(
        &mut self,
        row: &Row,
        all: &[Operand<T>],
        given: &[Operand<T>],
    ) -> Option<Failure<T>> {
        let by =
            |hazard, decider, span| Some(Failure { classes: row.raises, hazard, decider, span });
        let is_safe = match (row.fails, given) {
            (Fails::Never, _) => true,
            (Fails::Sometimes, _) => self.is_safe_here(row, all, given),
            (Fails::Unless(types), _) => {
                (given.len() <= 1 && given.iter().all(|it| it.fact.is(types)))
                    || self.is_safe_here(row, all, given)
            }
            (Fails::Elements(at, types), _) => self.item(&given[at].fact).is(types),
            (Fails::Zero(at), _) => {
                let operand =
                    given.get(at).filter(|it| !it.fact.is(Types::NONE) && !self.is_true(it))?;
                return by(
                    if row.name == "divmod" { Hazard::Division } else { Hazard::Operation },
                    operand.fact.label.clone(),
                    operand.span,
                );
            }
            (Fails::Empty, [only])
                if only.fact.is(Types::SEQUENCE)
                    || !row.is_method()
                    || row.takes[0] == Types::DICT =>
            {
                return (self.least_length(only) == 0)
                    .then(|| by(Hazard::Index, self.length(&only.fact).label, only.span))?;
            }
            (Fails::Empty, [whole, index])
                if whole.fact.is(Types::LIST) || whole.fact.is(Types::DICT) =>
            {
                return self.index_failure(whole, index, Types::LIST);
            }
            (Fails::Empty, _) => given.len() == 3 && given[0].fact.is(Types::DICT),
            (Fails::Unordered | Fails::UnorderedOrEmpty, _) => {
                let compared = match given {
                    [only] if only.fact.is(Types::ITERABLE) => self.item(&only.fact),
                    [_] => Fact::of(Types::ANY, Default::default()),
                    _ => given.iter().fold(Fact::nothing(), |all, it| all.join(&it.fact)),
                };
                let has_default =
                    row.fails == Fails::UnorderedOrEmpty && !all[given.len()].fact.is_absent();
                let are_ordered = (compared.is(Types::NUMBER) || compared.is(Types::STR))
                    && (given.len() == 1 || !has_default);
                if let ([only], true, Fails::UnorderedOrEmpty, false) =
                    (given, are_ordered, row.fails, has_default)
                {
                    return (self.least_length(only) == 0).then(|| {
                        by(Hazard::Operation, self.length(&only.fact).label, only.span)
                    })?;
                }
                are_ordered
            }
        };
        let deciding =
            all.iter().find(|it| !is_safe && self.whole_label(&it.fact) != Default::default());
        (!is_safe).then(|| {
            by(Hazard::Operation, self.labels(all), deciding.map_or(self.span, |it| it.span))
        })?
    }

    /// Some rows that can fail cannot on these operands.
    fn is_safe_here(&mut self, row: &Row, all: &[Operand<T>], given: &[Operand<T>]) -> bool {
        let within = |at: usize, low: i64, high: i64| {
            let fact = &given[at].fact;
            fact.is(Types::INTEGER) && fact.bounds.0 >= low && fact.bounds.1 <= high
        };
        match (row.name, given.len()) {
            ("chr", _) => within(0, 0, 0xd7ff),
            ("pow", 2) => given[0].fact.is(Types::INTEGER) && within(1, 0, i64::MAX),
            ("pow", _) => given[0].fact.is(Types::INTEGER) && within(1, 0, i64::MAX) && within(2, 1, i64::MAX),
            ("round", 2) => within(1, 0, 300),
            ("math.sqrt" | "math.isqrt" | "math.factorial" | "random.getrandbits" | "secrets.randbits", _) => within(0, 0, i64::MAX),
            ("random.randint", _) => given[0].fact.bounds.1 <= given[1].fact.bounds.0 && within(1, i64::MIN + 1, i64::MAX),
            ("random.randrange" | "secrets.randbelow", 1) => within(0, 1, i64::MAX),
            (".ljust" | ".rjust" | ".center", _) => {
                given.get(2).is_none_or(|fill| matches!(fill.fact.value(), Some(Frozen::Str(text)) if text.chars().count() == 1))
            }
            (".count", 2) => given[0].fact.is(Types::LIST | Types::TUPLE) || given.iter().all(|it| it.fact.is(Types::STR)),
            (".format", _) if all[given.len()].fact.is_absent() => {
                crate::library::find(row.name).is_some_and(|id| self.formats_safely(Computation::Library(id), all, 0))
            }
            _ => false,
        }
    }

    /// Whether a known template or spec, at this place, suits every value of the others' types.
    fn formats_safely(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
        template: usize,
    ) -> bool {
        let Some(Frozen::Str(text)) = operands[template].fact.value() else { return false };
        // With these, or with fields within a spec, the value matters as well as its type.
        let is_nested = text.split('{').skip(1).any(|field| !field.contains('}'));
        if (template > 0 && text.contains('c'))
            || text.contains("c}")
            || text.contains('[')
            || is_nested
        {
            return false;
        }
        let sample = |fact: &Fact<T>| match fact.value() {
            Some(value) => value.thaw(&mut Budget::new(u64::MAX)).ok().map(|it| vec![it]),
            None if fact.is_absent() => Some(vec![Datum::Absent]),
            None => {
                let all = [
                    Datum::None,
                    Datum::Bool(true),
                    Datum::Int(-1),
                    Datum::Float(f64::INFINITY),
                    "".into(),
                    Datum::small_tuple(Vec::new()),
                ];
                let others = Types::ANY.0 & !Types::SCALAR.0;
                let has = |it: &Datum| {
                    fact.types.meets(if it.is(Types::SCALAR) { it.types() } else { Types(others) })
                };
                (!fact.types.meets(Types::OTHER)).then(|| all.into_iter().filter(has).collect())
            }
        };
        let Some(samples) = operands
            .iter()
            .map(|it| sample(&it.fact).filter(|it| !it.is_empty()))
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        // Each field looks at one value, so one try for each type is enough.
        (0..samples.iter().map(Vec::len).max().unwrap_or(1)).all(|round| {
            let values: Vec<Datum> =
                samples.iter().map(|it| it[round % it.len()].clone()).collect();
            self.work += 8;
            crate::compute::compute(computation, &values, &mut Datum::None, &mut Budget::new(2000))
                .is_ok()
        })
    }

    /// `template % value`
    pub(super) fn fills_safely(&mut self, template: &Fact<T>, value: &Fact<T>) -> bool {
        let Some(Frozen::Str(text)) = template.value() else { return false };
        let is_plain = text.split('%').skip(1).all(|rest| {
            !matches!(
                rest.trim_start_matches(|c: char| c.is_ascii_digit() || "#-+ .hlL".contains(c))
                    .chars()
                    .next(),
                Some('c' | '*' | '(')
            )
        });
        let operands = [self.operand(template.clone()), self.operand(value.clone())];
        is_plain
            && value.is(Types::SCALAR)
            && !text.contains('{')
            && self.formats_safely(Computation::Binary(BinaryOp::Remainder), &operands, 0)
    }

    pub(super) fn field(&mut self, conversion: Option<u8>, operands: &[Operand<T>]) -> Fact<T> {
        if operands.len() > 1 && !self.formats_safely(Computation::Format(conversion), operands, 1)
        {
            self.fails_by(
                operands,
                Classes::of(&[Class::ValueError, Class::TypeError, Class::OverflowError]),
                Hazard::Operation,
            );
        }
        let label = self.labels(operands);
        self.may_meet_limit(&label);
        Fact::of(Types::STR, label)
    }

    fn library_result(
        &mut self,
        row: &Row,
        all: &[Operand<T>],
        given: &[Operand<T>],
        is_well_typed: bool,
        drawn: &T,
    ) -> Fact<T> {
        let nothing = Fact::nothing();
        let first = given.first().map_or(&nothing, |it| &it.fact);
        match (row.name, row.shares) {
            ("len", _) => {
                let length = self.length(first);
                if first.types.meets(Types::RANGE) {
                    self.may_meet_limit(&length.label);
                }
                return length;
            }
            ("bool", _) if !given.is_empty() => return self.truth(first),
            ("isinstance", _) => {
                let tested = Types(given[1].fact.bounds.0 as u16);
                return if !first.types.meets(Types::OTHER)
                    && (first.types.within(tested) || !first.types.meets(tested))
                {
                    Fact::truth(first.types.within(tested))
                } else {
                    Fact::of(Types::BOOL, first.label.clone())
                };
            }
            (_, Shares::View | Shares::Pairs) => return self.lens(row, given),
            (_, Shares::Element) if row.is_method() => {
                let key = given.get(1).map_or(&nothing, |it| &it.fact);
                let usual =
                    if row.name == ".pop" { Fact::nothing() } else { Fact::constant(Frozen::None) };
                let shape = self
                    .cells(first)
                    .iter()
                    .fold(first.label.clone(), |all, (_, cell)| all.join(&cell.length));
                let found =
                    self.element(first, key).join(given.get(2).map_or(&usual, |it| &it.fact));
                return found.under(&shape).under(&self.whole_label(key));
            }
            _ if row.gives == Types::NONE => return Fact::constant(Frozen::None),
            _ => {}
        }
        let label = self.labels(all).join(drawn);
        self.may_meet_limit(&label);
        let item = if row.shares == Shares::Nothing { Fact::nothing() } else { self.item(first) };
        let are_integers = is_well_typed && given.iter().all(|it| it.fact.is(Types::INTEGER));
        match row.shares {
            Shares::Element if given.len() > 1 => {
                given.iter().fold(nothing.clone(), |all, it| all.join(&it.fact)).under(&label)
            }
            Shares::Element => {
                let default = all.get(given.len()).map(|it| &it.fact).filter(|it| !it.is_absent());
                item.join(default.unwrap_or(&nothing)).under(&label)
            }
            Shares::Fresh => {
                let element = Fact::of(
                    if are_integers && row.yields == Types::NUMBER {
                        Types::INT
                    } else {
                        row.yields
                    },
                    label.clone(),
                );
                let cell = match row.name {
                    "divmod" | ".partition" => Cell::of(
                        Layout::Tuple,
                        vec![element; if row.name == "divmod" { 2 } else { 3 }],
                    ),
                    _ => Cell::uniform(Layout::List, label, Fact::nothing(), element),
                };
                self.make(cell)
            }
            Shares::Copy => {
                let is_plain = matches!(row.name, "list" | "tuple" | ".copy");
                let length = if is_plain || row.name == "sorted" {
                    self.length(first).label
                } else {
                    label.clone()
                };
                let mut element =
                    if row.is_method() { self.element(first, &nothing) } else { item.clone() };
                if row.name == ".popitem" {
                    element = element.join(&item);
                }
                let types = if row.name == ".copy" {
                    Types(first.types.0 & row.gives.0)
                } else {
                    row.gives
                };
                let shape =
                    self.cells(first).iter().fold(length, |all, (_, cell)| all.join(&cell.length));
                self.make_any(
                    types,
                    &shape,
                    &item,
                    &if is_plain { element } else { element.under(&label) },
                )
            }
            Shares::Merged
                if row.gives == Types::NUMBER && item.is(Types::NUMBER) && is_well_typed =>
            {
                let is_whole = item.is(Types::INTEGER)
                    && given[1..].iter().all(|it| it.fact.is(Types::INTEGER));
                Fact::of(if is_whole { Types::INTEGER } else { Types::NUMBER }, label)
            }
            Shares::Merged => {
                let contents = self.contents(all).under(&label);
                let made = self.make_any(
                    if row.gives == Types::DICT { row.gives } else { Types::LIST | Types::TUPLE },
                    &label,
                    &contents,
                    &contents,
                );
                let start = given.get(1).map_or(&nothing, |it| &it.fact);
                if row.gives == Types::DICT {
                    made
                } else {
                    made.join(start).join(&Fact::of(Types::SCALAR | Types::OTHER, label))
                }
            }
            Shares::Nothing | Shares::View | Shares::Pairs => {
                let is_whole = are_integers
                    && (row.name != "pow" || given.len() == 3 || given[1].fact.bounds.0 >= 0);
                let types =
                    if row.gives.meets(Types::INT) && is_whole { Types::INT } else { row.gives };
                let types = if is_well_typed || !row.gives.meets(Types::FLOAT) {
                    types
                } else {
                    types | Types::OTHER
                };
                let fact = Fact::of(types, label);
                Fact {
                    bounds: if is_well_typed {
                        bounds_of(row, given).unwrap_or(fact.bounds)
                    } else {
                        fact.bounds
                    },
                    ..fact
                }
            }
        }
    }

    /// The keys, values and items of the operands, and of what those hold.
    fn contents(&mut self, operands: &[Operand<T>]) -> Fact<T> {
        let mut all = operands.iter().fold(Fact::nothing(), |all, it| all.join(&it.fact));
        let mut found = Fact::nothing();
        for _ in 0..2 {
            all = self.item(&all).join(&self.element(&all, &Fact::nothing()));
            found = found.join(&all);
        }
        found
    }

    fn lens(&mut self, row: &Row, given: &[Operand<T>]) -> Fact<T> {
        let mut sources: Vec<_> = given.iter().map(|it| it.fact.clone()).collect();
        let layout = match row.name {
            ".keys" => Layout::View(Part::Keys),
            ".values" => Layout::View(Part::Values),
            ".items" => Layout::View(Part::Items),
            "reversed" => Layout::Reversed,
            _ => Layout::Zipped,
        };
        if row.name == "enumerate" {
            let start = sources.drain(1..).next().unwrap_or(Fact::constant(Frozen::Int(0)));
            let bounds = Bounds(start.bounds.0, i64::MAX);
            sources.insert(0, Fact { bounds, ..Fact::of(Types::RANGE, start.label) });
        }
        self.make(Cell::of(layout, sources))
    }

    fn library_change(
        &mut self,
        row: &Row,
        all: &[Operand<T>],
        drawn: &T,
        named: Option<VariableId>,
    ) {
        let (changed, others) = (&all[0].fact, &all[1..]);
        let value = || others.last().map_or(Fact::nothing(), |it| it.fact.clone());
        let (change, source) = match (row.changes, row.name) {
            (Changes::Extends, _) => {
                return self.extend(changed, others, row.takes[0] == Types::DICT, named);
            }
            (_, ".append") => (Change::Append(value()), Default::default()),
            (_, ".insert") => (
                Change::Add { key: Fact::nothing(), value: value(), may_shrink: false },
                others[0].fact.label.clone(),
            ),
            (Changes::Stores, _) => {
                let value = if others.len() > 1 { value() } else { Fact::constant(Frozen::None) };
                (
                    Change::Add { key: others[0].fact.clone(), value, may_shrink: false },
                    self.whole_label(&others[0].fact),
                )
            }
            (_, ".pop" | ".popitem" | ".clear") => {
                (Change::Shrink, self.labels(&others[..others.len().min(1)]))
            }
            (_, ".reverse") => (Change::Reorder, Default::default()),
            (_, ".remove") => (Change::Shrink, self.labels(all)),
            _ => (Change::Reorder, self.labels(all).join(drawn)),
        };
        self.change(changed, change, &source, named);
    }

    pub(super) fn extend(
        &mut self,
        changed: &Fact<T>,
        others: &[Operand<T>],
        is_dict: bool,
        named: Option<VariableId>,
    ) {
        let added = others.iter().fold(Fact::nothing(), |all, it| all.join(&it.fact));
        let (key, value, source) = if !is_dict {
            (Fact::nothing(), self.item(&added), self.length(&added).label)
        } else if added.is(Types::DICT) {
            let keys = self.item(&added);
            let shape = self
                .cells(&added)
                .iter()
                .fold(added.label.clone(), |all, (_, cell)| all.join(&cell.length));
            (
                keys.clone(),
                self.element(&added, &Fact::nothing()),
                self.whole_label(&keys).join(&shape),
            )
        } else {
            (self.contents(others), self.contents(others), self.labels(others))
        };
        // An iterator over the list itself never runs out.
        if added.types.meets(Types::ITERATOR)
            && self.sources(&added).ids().iter().any(|id| changed.refs.ids().contains(id))
        {
            self.fails_by(others, BY_TYPE, Hazard::Operation);
        }
        self.change(changed, Change::Add { key, value, may_shrink: false }, &source, named);
    }

    pub(super) fn change_element(
        &mut self,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        let (whole, index, value) = (&operands[0], &operands[1], operands.get(2));
        if !(value.is_some() && whole.fact.is(Types::DICT) && index.fact.is(Types::SCALAR)) {
            self.index_failure(whole, index, Types::LIST)
                .into_iter()
                .for_each(|failure| self.may_fail(failure));
        }
        let change = value.map_or(Change::Shrink, |value| Change::Set {
            index: index.fact.clone(),
            value: value.fact.clone(),
        });
        let source = self.whole_label(&index.fact);
        self.change(&whole.fact, change, &source, named);
        Fact::constant(Frozen::None)
    }

    fn check_slice(&mut self, operands: &[Operand<T>], allowed: Types) {
        if !operands[0].fact.is(allowed)
            || !operands[1..4].iter().all(|it| it.fact.is(Types::INTEGER | Types::NONE))
        {
            self.fails_by_type(operands);
        } else if !(operands[3].fact.is(Types::NONE)
            || operands[3].fact.is(Types::INTEGER) && self.is_true(&operands[3]))
        {
            self.fails_by(&operands[3..4], Class::ValueError.alone(), Hazard::Operation);
        }
    }

    pub(super) fn slice(&mut self, operands: &[Operand<T>]) -> Fact<T> {
        self.check_slice(operands, Types::SEQUENCE);
        let (whole, bounds) = (&operands[0].fact, self.labels(&operands[1..]));
        let (length, element) =
            (self.length(whole).label.join(&bounds), self.element(whole, &Fact::nothing()));
        let made = self.make_any(
            Types(whole.types.0 & CONTAINERS.0 & !Types::DICT.0),
            &length,
            &Fact::nothing(),
            &element.under(&length),
        );
        let scalar =
            Fact::of(Types(whole.types.0 & (Types::STR | Types::RANGE).0), whole.label.clone());
        made.join(&if scalar.is(Types::NOTHING) { scalar } else { scalar.under(&bounds) })
    }

    pub(super) fn change_slice(
        &mut self,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) -> Fact<T> {
        self.check_slice(operands, Types::LIST);
        let (mut source, mut change) = (self.labels(&operands[1..4]), Change::Shrink);
        if let Some(added) = operands.get(4) {
            if !added.fact.is(Types::ITERABLE) || !operands[3].fact.is(Types::NONE) {
                self.fails_by_type(operands);
            }
            source.absorb(&self.length(&added.fact).label);
            change = Change::Add {
                key: Fact::nothing(),
                value: self.item(&added.fact),
                may_shrink: true,
            };
        }
        self.change(&operands[0].fact, change, &source, named);
        Fact::constant(Frozen::None)
    }
}

/// Bounds on the integer that a row gives, or on the elements of its range.
fn bounds_of<T: Taint>(row: &Row, given: &[Operand<T>]) -> Option<Bounds> {
    let below = |it: &Operand<T>| it.fact.bounds.plus(Bounds(-1, -1)).1;
    let bounds = match (row.name, given) {
        ("abs" | "ord" | ".count" | ".index" | "math.gcd" | "math.isqrt", _) => Bounds::NATURAL,
        ("range" | "random.randrange" | "secrets.randbelow", [stop]) => Bounds(0, below(stop)),
        ("range", [start, stop]) => Bounds(start.fact.bounds.0, below(stop)),
        ("range", [start, stop, step]) if step.fact.bounds.0 > 0 => {
            Bounds(start.fact.bounds.0, below(stop))
        }
        ("random.randint", [low, high]) => Bounds(low.fact.bounds.0, high.fact.bounds.1),
        _ => return None,
    };
    (bounds.0 <= bounds.1).then_some(bounds)
}
