//! The labels of a monitored run's lists and dicts.

use crate::language::value::{Cursor, Datum};
use crate::policy::label::Label;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::rc::{Rc, Weak};

/// Elements that may be looked at, in all. The run's own budget must stay as in a plain run.
const MOST_WORK: usize = 100_000_000;

#[derive(Default)]
pub struct Objects {
    /// By address, those above `⊥`. The weak reference keeps the address from being used again.
    labels: FxHashMap<usize, (Label, Weak<dyn Any>)>,
    /// The join of them all, past which there is no need to look.
    highest: Label,
    work: usize,
}

fn mutable(value: &Datum) -> Option<(usize, Weak<dyn Any>)> {
    let weak: Weak<dyn Any> = match value {
        Datum::List(items) | Datum::Hash(_, items) => Rc::downgrade(items) as _,
        Datum::Dict(table)
        | Datum::View(_, table)
        | Datum::Set(table)
        | Datum::Instance(_, table) => Rc::downgrade(table) as _,
        _ => return None,
    };
    Some((weak.as_ptr().cast::<()>() as usize, weak))
}

fn sources(cursor: &Cursor, found: &mut Vec<Datum>) {
    match cursor {
        Cursor::Items(items, ..) => found.push(Datum::List(items.clone())),
        Cursor::Entries { table, .. } => found.push(Datum::Dict(table.clone())),
        Cursor::Numbered(_, inner) => sources(inner, found),
        Cursor::Zipped(cursors) => cursors.iter().for_each(|it| sources(it, found)),
        Cursor::Text(..) | Cursor::Counting(_) => {}
    }
}

impl Objects {
    pub fn is_exhausted(&self) -> bool {
        self.work > MOST_WORK
    }

    fn own(&self, value: &Datum) -> Label {
        mutable(value)
            .and_then(|(address, _)| self.labels.get(&address))
            .map_or(Label::BOTTOM, |it| it.0)
    }

    fn set(&mut self, value: &Datum, label: Label) {
        if let Some((address, weak)) = mutable(value).filter(|_| label != self.own(value)) {
            self.labels.insert(address, (label, weak));
            self.highest = self.highest.join(label);
        }
    }

    pub fn raise(&mut self, value: &Datum, label: Label) {
        self.set(value, label.join(self.own(value)));
    }

    /// No other name can see the label of what has just been made, so it is free to rise.
    pub fn label_if_unshared(&mut self, value: &Datum, label: Label) {
        if !matches!(value, Datum::View(..))
            && mutable(value).is_some_and(|(_, it)| it.strong_count() == 1)
        {
            self.raise(value, label);
        }
    }

    /// A reference's label, with that of what it refers to or goes over.
    pub fn surface(&self, value: &Datum, reference: Label) -> Label {
        let mut found = Vec::new();
        if let Datum::Cursor(cursor) = value {
            sources(cursor, &mut found);
        }
        found.iter().chain([value]).fold(reference, |label, it| label.join(self.own(it)))
    }

    /// A reference's label, with those of all that it reaches.
    pub fn whole(&mut self, value: &Datum, reference: Label) -> Label {
        if self.highest.flows_to(reference) {
            return reference;
        }
        self.within(value).iter().fold(reference, |label, it| label.join(self.own(it)))
    }

    pub fn relabel_within(&mut self, value: &Datum, label: Label) {
        self.within(value).iter().for_each(|it| self.set(it, label));
    }

    /// The containers that a value is or reaches.
    fn within(&mut self, value: &Datum) -> Vec<Datum> {
        let is_container = |it: &&Datum| {
            it.address().is_some()
                || matches!(it, Datum::View(..) | Datum::Cursor(_) | Datum::Function(..))
        };
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting: Vec<Datum> = [value].into_iter().filter(is_container).cloned().collect();
        while let Some(value) = waiting.pop() {
            self.work += 8;
            match &value {
                _ if value.address().is_some_and(|address| !seen.insert(address)) => continue,
                Datum::List(items) | Datum::Tuple(items) | Datum::Function(_, items) => {
                    self.work += items.0.borrow().len();
                    waiting.extend(items.0.borrow().iter().filter(is_container).cloned());
                }
                Datum::Dict(table) | Datum::Set(table) | Datum::Instance(_, table) => {
                    self.work += table.len();
                    let entries = table.entries.borrow();
                    waiting.extend(
                        entries
                            .values()
                            .flat_map(|it| [&it.0, &it.1])
                            .filter(is_container)
                            .cloned(),
                    );
                }
                Datum::View(_, table) => waiting.push(Datum::Dict(table.clone())),
                Datum::Cursor(cursor) => sources(cursor, &mut waiting),
                Datum::Exception(raised) => waiting.extend(raised.arguments.clone()),
                _ => {}
            }
            found.push(value);
        }
        found
    }
}
