//! Changes in place. Each is a write to every global that may reach what it changes.

use super::Walk;
use super::cell::{Cell, Layout, Made};
use super::fact::Fact;
use crate::analysis::domain::{Event, Manner, Move, Taint};
use crate::analysis::engine::Refs;
use crate::resolve::program::{Role, VariableId};
use std::rc::Rc;

pub enum Change<T> {
    Append(Fact<T>),
    Set {
        index: Fact<T>,
        value: Fact<T>,
    },
    /// Any number of these keys and values may come, as `source` decides.
    Add {
        key: Fact<T>,
        value: Fact<T>,
        may_shrink: bool,
    },
    Reorder,
    Shrink,
}

impl<T: Taint> Walk<'_, T> {
    /// `source` is what decides the change, beside the pc and the values that it stores.
    pub(super) fn change(
        &mut self,
        changed: &Fact<T>,
        change: Change<T>,
        source: &T,
        named: Option<VariableId>,
    ) {
        let mut cells = self.cells(changed);
        cells.retain(|(_, cell)| matches!(cell.layout, Layout::List | Layout::Dict));
        if cells.is_empty() {
            return;
        }
        let named = named.filter(|&it| self.program.variable(it).role != Role::Hidden);
        let decided = source.join(&changed.label).join(&self.state.pc);
        let told = |walk: &Self, label: &T| walk.moved(label, Move::Changed(named));
        let source = told(self, &decided.join(&self.frame.context));
        let stored = |walk: &Self, value: &Fact<T>| Fact {
            label: told(walk, &value.label),
            ..value.clone()
        };
        let (mut may_grow, mut may_shrink) = (false, false);
        for (id, old) in &cells {
            let mut cell = Cell::clone(old);
            match &change {
                Change::Append(value) => {
                    cell.push(Fact::nothing(), stored(self, value).under(&source));
                    cell.length.absorb(&source);
                }
                Change::Set { index, value } => cell.set(index, stored(self, value), &source),
                Change::Add { key, value, may_shrink } => {
                    cell.mix_in(&stored(self, key), &stored(self, value).under(&source));
                    cell.length.absorb(&source);
                    cell.least *= usize::from(!may_shrink);
                }
                Change::Reorder | Change::Shrink => {
                    cell.shuffle(&source, matches!(change, Change::Shrink))
                }
            }
            may_grow |= matches!(change, Change::Append(_) | Change::Add { .. })
                || (matches!(change, Change::Set { .. }) && old.layout == Layout::Dict);
            may_shrink |= matches!(change, Change::Shrink | Change::Add { may_shrink: true, .. });
            let is_sure = changed.refs.ids().len() == 1 && !old.is_many;
            self.state.cells.set(
                VariableId(*id),
                Made(Some(Rc::new(if is_sure { cell } else { old.join(&cell) }))),
            );
        }
        if may_shrink {
            self.state.relations.shrunk();
        }
        let objects: Refs = cells.iter().map(|(id, _)| *id).collect();
        self.note_change(&objects, may_grow, may_shrink);
        let whole = match &change {
            Change::Append(value) | Change::Set { value, .. } | Change::Add { value, .. } => {
                self.whole_label(value)
            }
            Change::Reorder | Change::Shrink => Default::default(),
        };
        self.write_holders(&objects, &decided.join(&whole), named);
    }

    fn note_change(&mut self, objects: &Refs, may_grow: bool, may_shrink: bool) {
        (self.own.stamp, self.memo.effects) = (self.own.stamp + 1, self.memo.effects + 1);
        for open in self.loops.iter_mut().filter(|_| may_grow || may_shrink) {
            self.work += 1 + open.own.changed.ids().len() as u64 / 8;
            open.own.changed.absorb(objects);
            if may_grow {
                open.own.grown.absorb(objects);
            }
        }
    }

    fn write_holders(&mut self, objects: &Refs, source: &T, named: Option<VariableId>) {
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
                || !self.within(&fact.refs).iter().any(|(id, _)| objects.ids().contains(id))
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
