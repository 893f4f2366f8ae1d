//! Changes in place. Each is a write to every global that may reach what it changes.

use super::cell::{Cell, Layout, Made};
use super::fact::Fact;
use super::{Operand, Walk};
use crate::analysis::domain::{Event, Manner, Move, Taint};
use crate::analysis::engine::Refs;
use crate::language::library::{By, Change};
use crate::language::resolve::program::{Role, VariableId};
use crate::language::value::{Frozen, Types};
use std::rc::Rc;

/// A change, with what is known of the values that it stores.
enum Edit<T> {
    Append(Fact<T>),
    Set {
        index: Fact<T>,
        value: Fact<T>,
    },
    /// Any number of these keys and values may come.
    Add {
        key: Fact<T>,
        value: Fact<T>,
        may_shrink: bool,
    },
    Reorder,
    Shrink,
}

impl<T: Taint> Edit<T> {
    fn add(value: Fact<T>, may_shrink: bool) -> Edit<T> {
        Edit::Add { key: Fact::nothing(), value, may_shrink }
    }
}

impl<T: Taint> Walk<'_, T> {
    /// The edit, and what decides it besides the pc and the values that it stores.
    fn edit(&mut self, change: Change, operands: &[Operand<T>]) -> (Edit<T>, T) {
        let others = &operands[1..];
        let last = others.last().map_or(Fact::nothing(), |it| it.fact.clone());
        let but_last = &others[..others.len().saturating_sub(1)];
        match change {
            Change::Field => crate::invariant::bug("a field is not set by a built-in"),
            Change::Append => (Edit::Append(last), T::default()),
            Change::Insert => (Edit::add(last, false), self.labels(but_last)),
            Change::Set => {
                (Edit::Set { index: others[0].fact.clone(), value: last }, self.labels(but_last))
            }
            Change::SetDefault => {
                let value = if others.len() > 1 { last } else { Fact::constant(Frozen::None) };
                (
                    Edit::Add { key: others[0].fact.clone(), value, may_shrink: false },
                    self.labels(&others[..1]),
                )
            }
            Change::Extend | Change::Splice => {
                let deciding = self.labels(but_last).join(&self.length(&last).label);
                (Edit::add(self.item(&last), change == Change::Splice), deciding)
            }
            Change::Repeat => (Edit::add(Fact::nothing(), true), self.labels(others)),
            Change::Combine => {
                let key =
                    self.item(&last.join(&Fact::join_all(but_last.iter().map(|it| &it.fact))));
                (Edit::Add { key, value: Fact::nothing(), may_shrink: true }, self.labels(operands))
            }
            Change::Update => {
                let added = Fact::join_all(others.iter().map(|it| &it.fact));
                if !added.is(Types::DICT) {
                    let contents = self.contents(others);
                    return (
                        Edit::Add { key: contents.clone(), value: contents, may_shrink: false },
                        self.labels(others),
                    );
                }
                let (key, value) = (self.item(&added), self.element(&added, &Fact::nothing()));
                let deciding = self.whole_label(&key).join(&self.shape_label(&added));
                (Edit::Add { key, value, may_shrink: false }, deciding)
            }
            // A dict's `pop` may be given a default too, which decides nothing.
            Change::Shrink(By::Place) if others.len() == 2 => (Edit::Shrink, self.labels(but_last)),
            Change::Shrink(By::Place) => (Edit::Shrink, self.labels(others)),
            Change::Shrink(By::Value) => (Edit::Shrink, self.labels(operands)),
            Change::Reorder(By::Place) => (Edit::Reorder, self.labels(others)),
            Change::Reorder(By::Value) => (Edit::Reorder, self.labels(operands)),
        }
    }

    /// Changes the first operand. `drawn` is the label of any random numbers that have a part in that.
    pub(super) fn change(
        &mut self,
        change: Change,
        operands: &[Operand<T>],
        drawn: &T,
        named: Option<VariableId>,
    ) {
        let changed = &operands[0].fact;
        let mut cells =
            self.cells(&Fact { refs: self.with_twins(&changed.refs), ..Fact::nothing() });
        let is_sure = matches!(&cells[..], [(_, only)] if !only.is_many);
        cells.retain(|(_, cell)| match change {
            Change::Append | Change::Insert | Change::Extend | Change::Splice | Change::Repeat => {
                cell.layout == Layout::List
            }
            Change::SetDefault => matches!(cell.layout, Layout::Dict | Layout::Set),
            Change::Update => matches!(cell.layout, Layout::Dict | Layout::Set | Layout::Hash),
            Change::Combine => cell.layout == Layout::Set,
            Change::Field => true,
            Change::Shrink(_) => matches!(cell.layout, Layout::List | Layout::Dict | Layout::Set),
            // CPython shuffles a dict too, if its keys are 0, 1 and so on.
            Change::Set | Change::Reorder(_) => {
                matches!(cell.layout, Layout::List | Layout::Dict)
            }
        });
        if cells.is_empty() {
            return;
        }
        // What may be a number or a string instead is not surely changed.
        let is_sure = is_sure && changed.is(Types::MUTABLE.without(Types::INSTANCE));
        let (edit, deciding) = self.edit(change, operands);
        // A list that the program's text does not show is no stop on a path.
        let is_hidden = named.is_some_and(|it| self.program.variable(it).role == Role::Hidden);
        let named = named.filter(|_| !is_hidden);
        let moved = |walk: &Self, label: &T| match is_hidden {
            true => label.clone(),
            false => walk.moved(label, Move::Changed(named)),
        };
        let decided = deciding.join(drawn).join(&changed.label).join(&self.state.pc);
        let source = moved(self, &decided.join(&self.frame.context));
        let stored = |walk: &Self, value: &Fact<T>| Fact {
            label: moved(walk, &value.label),
            ..value.clone()
        };
        let mut may_grow = matches!(edit, Edit::Append(_) | Edit::Add { .. });
        for (id, old) in &cells {
            let mut cell = Cell::clone(old);
            match &edit {
                Edit::Append(value) => {
                    cell.push(Fact::nothing(), stored(self, value).under(&source));
                    cell.length.absorb(&source);
                }
                Edit::Set { index, value } => {
                    cell.set(index, stored(self, value), &source);
                    may_grow |= cell.layout == Layout::Dict;
                }
                Edit::Add { key, value, may_shrink } => {
                    cell.mix_in(&stored(self, key), &stored(self, value).under(&source));
                    cell.length.absorb(&source);
                    cell.least *= usize::from(!may_shrink);
                }
                Edit::Reorder => cell.shuffle(&source, false),
                Edit::Shrink => cell.shuffle(&source, true),
            }
            self.work += 6 + cell.size();
            self.state.cells.set(
                VariableId(*id),
                Made(Some(Rc::new(if is_sure { cell } else { old.join(&cell) }))),
            );
        }
        let may_shrink = matches!(edit, Edit::Shrink | Edit::Add { may_shrink: true, .. });
        if may_shrink {
            self.state.relations.shrunk();
        }
        let objects: Refs = cells.iter().map(|(id, _)| *id).collect();
        self.note_change(&objects, may_grow, may_shrink);
        let whole = match &edit {
            Edit::Append(value) | Edit::Set { value, .. } | Edit::Add { value, .. } => {
                self.whole_label(value)
            }
            Edit::Reorder | Edit::Shrink => T::default(),
        };
        self.write_holders(&objects, &decided.join(&whole), named);
    }

    pub(super) fn note_change(&mut self, objects: &Refs, may_grow: bool, may_shrink: bool) {
        (self.own.stamp, self.memo.effects) = (self.own.stamp + 1, self.memo.effects + 1);
        let of_loops = self.loops.iter_mut().map(|it| (&mut it.own.grown, &mut it.own.changed));
        let of_groups = self.groups.iter_mut().map(|it| (&mut it.own.grown, &mut it.own.changed));
        for (grown, changed) in of_loops.chain(of_groups).filter(|_| may_grow || may_shrink) {
            self.work += 1 + changed.ids().len() as u64 / 8;
            changed.absorb(objects);
            if may_grow {
                grown.absorb(objects);
            }
        }
    }

    pub(super) fn write_holders(&mut self, objects: &Refs, source: &T, named: Option<VariableId>) {
        let shows_locals = self.state.shown.is_some() && self.domain.wants_every_call(self.cost());
        let mut holders: Vec<_> = self
            .own
            .holders
            .iter()
            .copied()
            .filter(|&it| shows_locals || self.program.is_global(it))
            .collect();
        holders.sort_by_key(|&it| (Some(it) != named, it));
        self.work += self.own.holders.len() as u64 / 4;
        for variable in holders {
            let fact = self.state.variables.get(variable).fact();
            let role = self.program.variable(variable).role;
            if !matches!(role, Role::Named | Role::Inner)
                || !self
                    .within(&fact.refs)
                    .iter()
                    .any(|(id, _)| objects.ids().binary_search(id).is_ok())
            {
                continue;
            }
            let is_named = Some(variable) == named;
            if !is_named {
                self.tell(Event::Shared(variable));
            }
            if self.program.is_global(variable) {
                self.write(
                    variable,
                    &if is_named {
                        source.clone()
                    } else {
                        self.moved(source, Move::Changed(named))
                    },
                );
            } else {
                self.show_assignment(variable, &fact, Manner::Grow);
            }
        }
    }
}
