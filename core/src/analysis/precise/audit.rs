//! For tests: holds what `precise` believes at each instruction to what happens there in a run.

#![allow(clippy::unwrap_used, reason = "it is for tests")]

use super::cell::{Cell, Layout, Made};
use super::fact::{Bounds, Fact, UNBOUND};
use super::{Walk, start};
use crate::analysis::Subject;
use crate::analysis::domain::checker::Checker;
use crate::analysis::engine::{Instance, ObjectId, Store};
use crate::language::resolve::program::{Address, Op, Program, VariableId};
use crate::language::value::{Budget, Class, Classes, Datum, Frozen, Types};
use crate::policy::label::Label;
use crate::run::{End, Inputs, Machine};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// The calls in progress, and then the instruction.
type Place = Vec<Address>;
type Cells = Store<Made<Label>>;

/// Over all the visits to one place.
#[derive(Default)]
struct Belief {
    results: Vec<(Fact<Label>, Cells)>,
    raises: Classes,
    catches: Classes,
}

pub struct Audit<'a> {
    subject: Subject<'a>,
    beliefs: BTreeMap<Place, Belief>,
    /// By object, the one that it is a twin of, or itself.
    originals: Vec<ObjectId>,
    /// A call that the memo has spared has no beliefs of its own.
    pub spared_calls: u64,
}

fn gives_a_value(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Literal(_)
            | Read(_)
            | Argument(_)
            | Compute(..)
            | Change { .. }
            | Merge(_)
            | Unpack(1..)
            | Clock
    )
}

/// What the next instruction may raise, apart from CPython's limits. `None` if it is no computation.
fn claimed(walk: &mut Walk<Label>, op: Op) -> Option<Classes> {
    let (computation, count) = match op {
        Op::Compute(computation, count) => (computation, count as usize),
        Op::Change { computation, operands, .. } => (computation, operands.into()),
        _ => return None,
    };
    let (mut operands, state) =
        (walk.stack[walk.stack.len() - count..].to_vec(), walk.state.clone());
    operands.iter_mut().for_each(|it| walk.own.refresh(it));
    let failure = walk
        .failure(computation, &operands)
        .filter(|_| walk.folded(computation, &operands).is_none());
    walk.state = state;
    Some(failure.map_or(Classes::NONE, |it| it.classes))
}

impl<'a> Audit<'a> {
    pub fn of(subject: Subject<'a>) -> Audit<'a> {
        let mut checker = Checker::new(subject.program, subject.rules, true, None);
        let (mut walk, mut calls) = (start(subject, &mut checker), Vec::new());
        let mut beliefs = BTreeMap::<Place, Belief>::new();
        while let Some(address) = walk.next_instruction() {
            let op = walk.program.code[address as usize].op;
            let belief = beliefs.entry([&calls[..], &[address]].concat()).or_default();
            belief.raises = belief.raises.or(claimed(&mut walk, op).unwrap_or(Classes::ALL));
            let around =
                walk.program.try_around(address).map(|id| walk.program.try_at(id).with_outer);
            belief.catches = belief.catches.or(walk.frame.catches).or(around.unwrap_or_default());
            walk.step();
            match op {
                Op::Call(_) if walk.call_depth() > calls.len() => calls.push(address),
                Op::End => calls.truncate(walk.call_depth()),
                _ if gives_a_value(op) && walk.live => {
                    belief
                        .results
                        .push((walk.stack.last().unwrap().fact.clone(), walk.state.cells.clone()));
                }
                _ => {}
            }
        }
        let originals =
            (0..walk.objects.origins.len() as ObjectId).map(|id| walk.original(id)).collect();
        Audit { subject, beliefs, originals, spared_calls: walk.memo.hits }
    }

    fn at(&self, place: &Place) -> Vec<&Belief> {
        // One walk of a recursive function stands for all its calls.
        let shares_walks =
            self.spared_calls > 0 || self.subject.program.loops.iter().any(|it| it.is_recursion);
        match self.beliefs.get(place) {
            Some(belief) if !shares_walks => vec![belief],
            _ => self
                .beliefs
                .iter()
                .filter(|it| shares_walks && it.0.last() == place.last())
                .map(|it| it.1)
                .collect(),
        }
    }

    /// Gives the number of values that it has checked, or the first that no belief covers.
    pub fn run(&self, inputs: &Inputs) -> Result<usize, (Address, String)> {
        let mut machine = Machine::new(self.subject.program, inputs, 5000);
        let (mut checked, mut names) = (0, BTreeMap::<usize, (Datum, BTreeSet<ObjectId>)>::new());
        assert!(machine.load(inputs).is_ok());
        loop {
            let address = machine.state.next;
            let place: Place = machine.state.calls().chain([address]).collect();
            let (op, beliefs) = (self.subject.program.code[address as usize].op, self.at(&place));
            let wrong = |what: String| Err((address, format!("at {op:?}: {what}")));
            if matches!(op, Op::End) && place.len() == 1 {
                return Ok(checked);
            } else if beliefs.is_empty() {
                return wrong("this is taken for dead code".into());
            }
            // An integer that is too large is outside the guarantee.
            let has_large_integer = machine
                .state
                .stack
                .iter()
                .any(|it| it.as_integer().is_some_and(|number| number.bits() > 30));
            let may_raise = |class: Class| {
                (class == Class::OverflowError && has_large_integer)
                    || beliefs.iter().any(|it| it.raises.has(class))
            };
            if let Err(halt) = machine.step(&mut ()) {
                return match machine.into_outcome(halt).end {
                    End::Crashed(why)
                        if Class::named(why.split(':').next().unwrap())
                            .is_some_and(|it| !may_raise(it)) =>
                    {
                        wrong(why)
                    }
                    _ => Ok(checked),
                };
            }
            let is_caught = !matches!(op, Op::Catch(_))
                && self.subject.program.tries.iter().any(|it| it.handler == machine.state.next);
            let value = match machine.state.stack.last() {
                Some(Datum::Exception(raised)) if is_caught => {
                    match beliefs.iter().any(|it| it.catches.has(raised.class)) {
                        _ if !may_raise(raised.class) => return wrong(raised.description()),
                        true => continue,
                        // It only passes by the handlers, on its way to stop the program.
                        false => return Ok(checked),
                    }
                }
                Some(own) if is_caught => {
                    let classes = own.as_raised().unwrap().classes();
                    match beliefs.iter().any(|it| it.catches.and(classes) != Classes::NONE) {
                        true => continue,
                        false => return Ok(checked),
                    }
                }
                Some(value) if gives_a_value(op) => value,
                _ => continue,
            };
            let covering = beliefs
                .iter()
                .flat_map(|it| &it.results)
                .filter(|(fact, cells)| covers(self.subject.program, fact, cells, value, 3));
            let facts: Vec<_> = covering.map(|it| &it.0).collect();
            if facts.is_empty() {
                return wrong(format!("nothing covers {value:?}"));
            }
            // Some one name must fit a list or a dict wherever it turns up, or a change could miss it.
            if let Some(identity) = value.address().filter(|_| value.is(Types::MUTABLE)) {
                let fitting: BTreeSet<_> = facts
                    .iter()
                    .flat_map(|it| it.refs.ids())
                    .map(|&id| self.originals[id as usize])
                    .collect();
                let (_, common) = names
                    .entry(identity)
                    .or_insert_with(|| (value.clone(), BTreeSet::clone(&fitting)));
                *common = &*common & &fitting;
                if common.is_empty() {
                    return wrong(format!("{value:?} is taken for two objects"));
                }
            }
            checked += 1;
        }
    }
}

fn is_within(Bounds(low, high): Bounds, number: &BigInt) -> bool {
    (low == i64::MIN || *number >= low.into()) && (high == i64::MAX || *number <= high.into())
}

fn covers(program: &Program, fact: &Fact<Label>, cells: &Cells, value: &Datum, depth: u32) -> bool {
    if let Datum::Absent = value {
        return fact.types.meets(UNBOUND);
    }
    let is_known =
        |known: &Frozen| value.freeze(&mut Budget::new(u64::MAX)).is_ok_and(|it| it == *known);
    let own_cells =
        || fact.refs.ids().iter().filter_map(|&id| cells.get(VariableId(id)).0.as_deref());
    let has_cell = |layout, entries: Vec<(Option<Datum>, Datum)>| {
        own_cells().any(|cell| {
            cell.layout == layout && (depth == 0 || fits(program, cell, cells, &entries, depth - 1))
        })
    };
    fact.types.meets(value.types())
        && fact.value().is_none_or(is_known)
        && match value {
            Datum::Range(range) => {
                range.is_empty()
                    || [range.start.clone(), range.at(&(range.length() - 1))]
                        .iter()
                        .all(|it| is_within(fact.bounds, it))
            }
            Datum::List(items) => has_cell(
                Layout::List,
                items.0.borrow().iter().map(|it| (None, it.clone())).collect(),
            ),
            Datum::Tuple(items) => has_cell(
                Layout::Tuple,
                items.0.borrow().iter().map(|it| (None, it.clone())).collect(),
            ),
            Datum::Set(table) => {
                fact.refs.ids().iter().filter_map(|&id| cells.get(VariableId(id)).0.as_deref()).any(
                    |cell| {
                        let is_covered = |it: &(Datum, Datum)| {
                            depth == 0 || covers(program, &cell.keys(), cells, &it.0, depth - 1)
                        };
                        cell.layout == Layout::Set
                            && table.len() >= cell.least
                            && table.entries.borrow().values().all(is_covered)
                    },
                )
            }
            Datum::Instance(class, fields) => own_cells().any(|cell| {
                let holds = |(key, believed): &(Fact<Label>, Fact<Label>)| match fields
                    .field(&program.members[key.bounds.0 as usize].name)
                {
                    Some(field) => {
                        depth == 0 || covers(program, believed, cells, &field, depth - 1)
                    }
                    // A field that `__init__` is sure to set counts as there from the start.
                    None => {
                        believed.types.meets(UNBOUND)
                            || program
                                .class(class.id)
                                .sure_fields
                                .iter()
                                .any(|it| i64::from(it.0) == key.bounds.0)
                    }
                };
                cell.layout == Layout::Instance(class.id)
                    && cell.entries().len() >= fields.len()
                    && cell.entries().iter().all(holds)
            }),
            Datum::Function(callable, _) => {
                callable.id.is_none_or(|id| own_cells().any(|it| it.layout == Layout::Function(id)))
            }
            Datum::Dict(table) => has_cell(
                Layout::Dict,
                table
                    .entries
                    .borrow()
                    .values()
                    .map(|it| (Some(it.0.clone()), it.1.clone()))
                    .collect(),
            ),
            _ => value.as_integer().is_none_or(|it| is_within(fact.bounds, &it)),
        }
}

fn fits(
    program: &Program,
    cell: &Cell<Label>,
    cells: &Cells,
    entries: &[(Option<Datum>, Datum)],
    depth: u32,
) -> bool {
    entries.len() >= cell.least
        && cell.places.as_ref().is_none_or(|places| places.len() == entries.len())
        && entries.iter().zip(cell.entries().iter().cycle()).all(|((key, value), believed)| {
            key.as_ref().is_none_or(|key| covers(program, &believed.0, cells, key, depth))
                && covers(program, &believed.1, cells, value, depth)
        })
}
