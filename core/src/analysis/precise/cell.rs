//! What is known of the inside of a list, a tuple or a dict.

use super::fact::Fact;
use crate::analysis::domain::Taint;
use crate::language::library::View;
use crate::language::value::{CallableId, ClassId, Frozen, Tag, Types};
use std::rc::Rc;

/// Past this many places, one label stands for all the elements.
pub const MOST_PLACES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layout {
    List,
    Tuple,
    Dict,
    /// Its elements are its keys, and it has no places.
    Set,
    /// Its length stands for all that it has taken in.
    Hash,
    /// The places of these two are fields, in the order of their keys. One that may be missing is `UNBOUND`.
    Instance(ClassId),
    Function(CallableId),
    /// It shows what its places hold, as that changes.
    View(View),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cell<T> {
    pub layout: Layout,
    /// It stands for several objects, so a change to one leaves the others as they were.
    pub is_many: bool,
    /// What decides its length, and a dict's keys.
    pub length: T,
    pub least: usize,
    /// Each key and value in order, while there are few and every path agrees on the keys.
    pub places: Option<Vec<(Fact<T>, Fact<T>)>>,
    /// Without places, any key and any value.
    pub rest: (Fact<T>, Fact<T>),
}

impl Layout {
    pub fn types(self) -> Types {
        match self {
            Layout::List => Types::LIST,
            Layout::Tuple => Types::TUPLE,
            Layout::Dict => Types::DICT,
            Layout::Set => Types::SET,
            Layout::Instance(_) => Types::INSTANCE,
            Layout::Function(_) => Types::FUNCTION,
            Layout::Hash => Types::HASH,
            Layout::View(View::Dict(_)) => Types::VIEW,
            Layout::View(View::Reversed | View::Zipped | View::Numbered) => Types::ITERATOR,
        }
    }

    pub fn tag(self) -> Option<Tag> {
        match self {
            Layout::Instance(class) => Some(Tag::Instance(class)),
            Layout::Function(id) => Some(Tag::Function(id)),
            Layout::List => Some(Tag::List),
            _ => None,
        }
    }

    pub fn has_fields(self) -> bool {
        matches!(self, Layout::Instance(_) | Layout::Function(_))
    }

    pub fn is_view(self) -> bool {
        matches!(self, Layout::View(_))
    }
}

/// Bounds that could climb round a loop are not kept in a cell.
fn settled<T: Taint>(mut fact: Fact<T>) -> Fact<T> {
    if fact.known.is_none() {
        fact.bounds = fact.bounds.coarse();
    }
    fact
}

impl<T: Taint> Cell<T> {
    pub fn empty(layout: Layout) -> Cell<T> {
        let rest = (Fact::nothing(), Fact::nothing());
        Cell {
            layout,
            is_many: false,
            length: T::default(),
            least: 0,
            places: Some(Vec::new()),
            rest,
        }
    }

    pub fn uniform(layout: Layout, length: T, key: Fact<T>, element: Fact<T>) -> Cell<T> {
        Cell { length, places: None, rest: (settled(key), settled(element)), ..Cell::empty(layout) }
    }

    pub fn of(layout: Layout, elements: impl IntoIterator<Item = Fact<T>>) -> Cell<T> {
        let (mut cell, elements) = (Cell::empty(layout), Vec::from_iter(elements));
        if elements.len() > MOST_PLACES && !layout.is_view() {
            let all = Fact::join_all(elements.iter());
            return Cell {
                least: elements.len(),
                ..Cell::uniform(layout, T::default(), Fact::nothing(), all)
            };
        }
        elements.into_iter().for_each(|element| cell.push(Fact::nothing(), element));
        cell
    }

    pub fn push(&mut self, key: Fact<T>, element: Fact<T>) {
        self.least += 1;
        match &mut self.places {
            Some(places) if places.len() < MOST_PLACES || self.layout.is_view() => {
                places.push((key, settled(element)))
            }
            _ => self.mix_in(&key, &element),
        }
    }

    /// Forgets the places, and adds to what any of them may be.
    pub fn mix_in(&mut self, key: &Fact<T>, element: &Fact<T>) {
        self.rest = (settled(self.keys().join(key)), settled(self.elements().join(element)));
        self.places = None;
    }

    pub fn entries(&self) -> &[(Fact<T>, Fact<T>)] {
        self.places.as_deref().unwrap_or(std::slice::from_ref(&self.rest))
    }

    /// The work of looking through it.
    pub fn size(&self) -> u64 {
        let entries = self.entries();
        1 + entries.len() as u64 / 2
            + entries.iter().map(|(key, value)| key.size() + value.size()).sum::<u64>()
    }

    pub fn keys(&self) -> Fact<T> {
        Fact::join_all(self.entries().iter().map(|entry| &entry.0))
    }

    pub fn elements(&self) -> Fact<T> {
        Fact::join_all(self.entries().iter().map(|entry| &entry.1))
    }

    /// The place that an index or a key surely picks: `Some(None)` if there surely is none.
    pub fn place(&self, index: &Fact<T>) -> Option<Option<usize>> {
        let places = self.places.as_ref()?;
        match (self.layout, index.value()?) {
            (Layout::Dict, key) if key.types().within(Types::STR | Types::INT) => {
                Some(places.iter().position(|place| place.0.value() == Some(key)))
            }
            (Layout::List | Layout::Tuple, &Frozen::Int(at)) => {
                let length = places.len() as i64;
                Some((-length..length).contains(&at).then(|| at.rem_euclid(length) as usize))
            }
            _ => None,
        }
    }

    fn field_place(&self, key: i64) -> Result<usize, usize> {
        self.entries().binary_search_by_key(&key, |entry| entry.0.bounds.0)
    }

    pub fn field(&self, key: i64) -> Fact<T> {
        self.field_place(key).map_or(Fact::absent(), |at| self.entries()[at].1.clone())
    }

    pub fn set_field(&mut self, key: i64, value: Fact<T>) {
        let (place, places) = (self.field_place(key), self.places.get_or_insert_default());
        match place {
            Ok(at) => places[at].1 = settled(value),
            Err(at) => places.insert(at, (Fact::integer(key), settled(value))),
        }
    }

    fn join_fields(&mut self, other: &Cell<T>) {
        let keys =
            Vec::from_iter(self.entries().iter().chain(other.entries()).map(|it| it.0.bounds.0));
        let ours = self.clone();
        for key in keys {
            let value = ours.field(key).join(&other.field(key));
            // Whether it is there may differ between two runs, even if its value cannot.
            let known = value.known.clone().filter(|_| !value.types.meets(super::fact::UNBOUND));
            self.set_field(key, Fact { known, ..value });
        }
    }

    pub fn element(&self, index: &Fact<T>) -> Fact<T> {
        match self.place(index) {
            _ if self.layout.has_fields() => Fact::nothing(),
            Some(place) => place.map_or(Fact::nothing(), |at| self.entries()[at].1.clone()),
            // A set's `pop` gives one of its keys.
            None if self.layout == Layout::Set => self.keys().under(&self.length),
            None => self.elements().under(&self.length),
        }
    }

    /// `cell[index] = value`, where `source` decides that it happens, and where.
    pub fn set(&mut self, index: &Fact<T>, value: Fact<T>, source: &T) {
        let (value, is_dict) = (value.under(source), self.layout == Layout::Dict);
        match (self.place(index), &mut self.places) {
            (Some(Some(at)), Some(places)) => return places[at].1 = settled(value),
            (_, Some(places)) if !is_dict => {
                places.iter_mut().for_each(|it| it.1 = settled(it.1.join(&value)))
            }
            (Some(None), _) => self.push(index.clone(), value),
            _ => self.mix_in(&if is_dict { index.clone() } else { Fact::nothing() }, &value),
        }
        if is_dict {
            self.length.absorb(source);
        }
    }

    /// Elements may have gone, or moved.
    pub fn shuffle(&mut self, source: &T, may_shrink: bool) {
        self.mix_in(&Fact::nothing(), &Fact::nothing().under(source));
        if may_shrink {
            self.length.absorb(source);
            self.least = 0;
        }
    }

    pub fn join(&self, other: &Cell<T>) -> Cell<T> {
        let (is_many, least) = (self.is_many || other.is_many, self.least.min(other.least));
        let mut joined =
            Cell { is_many, least, length: self.length.join(&other.length), ..self.clone() };
        if self.layout.has_fields() {
            joined.join_fields(other);
            return joined;
        }
        match (&mut joined.places, &other.places) {
            (Some(ours), Some(theirs))
                if ours.iter().map(|it| &it.0.known).eq(theirs.iter().map(|it| &it.0.known)) =>
            {
                ours.iter_mut()
                    .zip(theirs)
                    .for_each(|(ours, theirs)| ours.1 = settled(ours.1.join(&theirs.1)));
            }
            _ => joined.mix_in(&other.keys(), &other.elements()),
        }
        joined
    }
}

/// An object's cell, on the paths on which it has been made.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Made<T>(pub Option<Rc<Cell<T>>>);

impl<T: Taint> Taint for Made<T> {
    fn is_same(&self, other: &Made<T>) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    fn join(&self, other: &Made<T>) -> Made<T> {
        match (&self.0, &other.0) {
            (Some(ours), Some(theirs)) if !Rc::ptr_eq(ours, theirs) => {
                Made(Some(Rc::new(ours.join(theirs))))
            }
            (ours, theirs) => Made(ours.clone().or_else(|| theirs.clone())),
        }
    }
}
