//! Which lists, dicts and other objects each variable may reach.
//!
//! What a variable refers to differs from path to path; what an object may hold only grows.

use crate::analysis::domain::Taint;
use crate::analysis::engine::{ObjectId, Objects, Origin, Refs};
use crate::language::resolve::program::VariableId;
use crate::language::value::{Tag, Types};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cell::Cell;

/// A group this small is always visited, so that a step can name all that a change reaches.
const SMALL_GROUP: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Mutable,
    /// What a global starts as. It stands for everything within that, too.
    Input,
    Tuple,
    /// An iterator over its children, which gives this tuple of their elements.
    Pairs(ObjectId),
    /// Any one of its children. It keeps short the set of a variable that may never be read again.
    OneOf,
}

/// Parents or holders, by a label that each is known to have at least.
type Groups<T> = SmallVec<[(T, SmallVec<[u32; 4]>); 1]>;

struct Object<T> {
    kind: Kind,
    merged_into: Cell<Option<ObjectId>>,
    children: Refs,
    /// What it is to a call through it. One that others were merged into may also be something else.
    tags: SmallVec<[Tag; 1]>,
    is_mixed: bool,
    /// The objects that may hold it, and the variables that have referred to it.
    above: [Groups<T>; 2],
}

const PARENTS: usize = 0;
const HOLDERS: usize = 1;

#[derive(Default)]
pub struct Heap<T> {
    objects: Vec<Object<T>>,
    /// Past this many objects in one set, they become one object.
    largest_set: usize,
    /// The members of the large groups.
    listed: FxHashSet<(ObjectId, u32, u32)>,
    /// By object, the number of the last search that reached it.
    reached: Vec<u32>,
    searches: u32,
    /// Counts the times that an object has come to hold more.
    pub version: u64,
    pub work: u64,
    /// A `downgrade` lowers a label, so a group's label is no longer a bound.
    visits_all: bool,
}

impl<T: Taint> Heap<T> {
    pub fn new(largest_set: usize, visits_all: bool) -> Heap<T> {
        Heap { largest_set, visits_all, ..Heap::default() }
    }

    pub fn make(&mut self, names: &mut Objects, origin: Origin, kind: Kind) -> Refs {
        let types = match kind {
            Kind::Tuple => Types::TUPLE,
            Kind::Pairs(_) => Types::ITERATOR,
            Kind::Mutable | Kind::Input | Kind::OneOf => Types::ANY,
        };
        let (id, is_new) = names.name(origin, types);
        if is_new {
            self.add(kind, if kind == Kind::Input { Refs::one(id) } else { Refs::default() });
        }
        Refs::one(self.find(id))
    }

    fn add(&mut self, kind: Kind, children: Refs) {
        self.work += 64;
        self.objects.push(Object {
            kind,
            merged_into: Cell::new(None),
            children,
            tags: SmallVec::new(),
            is_mixed: false,
            above: Default::default(),
        });
        self.reached.push(0);
    }

    /// One object that stands for these, until the set is read.
    pub fn folded(&mut self, names: &mut Objects, refs: &Refs) -> Refs {
        let whole = names.unnamed();
        self.add(Kind::OneOf, refs.clone());
        refs.ids().iter().for_each(|&id| self.list(id, PARENTS, whole, &T::default()));
        Refs::one(whole)
    }

    pub fn unfolded(&mut self, refs: &Refs) -> Refs {
        let members = self.members(refs);
        self.bounded(members)
    }

    /// The objects that a set stands for, however many.
    pub fn members(&mut self, refs: &Refs) -> Refs {
        if refs.ids().iter().all(|&id| self.kind(id) != Kind::OneOf) {
            return refs.clone();
        }
        let (mut waiting, mut seen) = (refs.ids().to_vec(), FxHashSet::default());
        while let Some(id) = waiting.pop() {
            self.work += 2;
            if seen.insert(id) && self.kind(id) == Kind::OneOf {
                waiting.extend(self.objects[id as usize].children.ids());
            }
        }
        seen.into_iter().filter(|&id| self.kind(id) != Kind::OneOf).collect()
    }

    /// Halves the path on the way, which keeps chains short.
    fn find(&self, mut id: ObjectId) -> ObjectId {
        let parent = |id: ObjectId| &self.objects[id as usize].merged_into;
        while let Some(next) = parent(id).get() {
            let after = parent(next).get().unwrap_or(next);
            parent(id).set(Some(after));
            id = after;
        }
        id
    }

    fn kind(&self, id: ObjectId) -> Kind {
        self.objects[self.find(id) as usize].kind
    }

    pub fn tag(&mut self, object: &Refs, tag: Tag) {
        for &id in object.ids() {
            let id = self.find(id);
            let tags = &mut self.objects[id as usize].tags;
            tags.extend((!tags.contains(&tag)).then_some(tag));
        }
    }

    /// With `None` if it may have no tag.
    pub fn tags(&self, id: ObjectId) -> impl Iterator<Item = Option<Tag>> + use<'_, T> {
        let Object { tags, is_mixed, .. } = &self.objects[self.find(id) as usize];
        tags.iter().copied().map(Some).chain((tags.is_empty() || *is_mixed).then_some(None))
    }

    /// Whether it may be a built-in exception, or a tuple that `%` takes apart.
    pub fn may_be_a_tuple(&self, id: ObjectId) -> bool {
        self.kind(id) == Kind::Tuple || self.objects[self.find(id) as usize].is_mixed
    }

    /// Those that can be changed.
    pub fn mutable(&self, refs: &Refs) -> Refs {
        let can_change = |id: &ObjectId| matches!(self.kind(*id), Kind::Mutable | Kind::Input);
        if refs.ids().iter().all(can_change) {
            return refs.clone();
        }
        refs.ids().iter().copied().filter(can_change).collect()
    }

    /// Those that the program has made.
    pub fn made(&self, refs: &Refs) -> Refs {
        refs.ids().iter().copied().filter(|&id| self.kind(id) != Kind::Input).collect()
    }

    /// Puts the children, which have at least this label, in each of the parents.
    pub fn put(&mut self, parents: &Refs, children: &Refs, label: &T) {
        for &parent in parents.ids().iter().filter(|_| !children.is_empty()) {
            let parent = self.find(parent);
            children.ids().iter().for_each(|&child| self.list(child, PARENTS, parent, label));
            let held = self.objects[parent as usize].children.clone();
            self.work += (children.ids().len() * held.ids().len()) as u64 / 8;
            let is_held = |child: &ObjectId| {
                held.ids().binary_search(child).is_ok()
                    || held.ids().iter().any(|&it| self.find(it) == self.find(*child))
            };
            if !children.ids().iter().all(is_held) {
                self.version += 1;
                let all = self.bounded(held.join(children));
                let parent = self.find(parent);
                let kept = &mut self.objects[parent as usize].children;
                *kept = if *kept == held { all } else { kept.join(&all) };
            }
        }
    }

    /// Notes that a variable with at least this label now refers to these.
    pub fn hold(&mut self, variable: VariableId, refs: &Refs, label: &T) {
        refs.ids().iter().for_each(|&id| self.list(id, HOLDERS, variable.0, label));
    }

    fn list(&mut self, id: ObjectId, side: usize, member: u32, label: &T) {
        let id = self.find(id);
        let groups = &mut self.objects[id as usize].above[side];
        self.work += 1 + groups.len() as u64 / 4;
        let group = groups.iter().position(|group| group.0 == *label).unwrap_or_else(|| {
            groups.push((label.clone(), SmallVec::new()));
            groups.len() - 1
        });
        let (members, key) = (&groups[group].1, (id, (2 * group + side) as u32, member));
        let is_among_first = members[..members.len().min(SMALL_GROUP)].contains(&member);
        if !is_among_first && (members.len() < SMALL_GROUP || self.listed.insert(key)) {
            self.work += 8;
            groups[group].1.push(member);
        }
    }

    /// What indexing or iterating over these may give.
    pub fn elements(&mut self, refs: &Refs) -> Refs {
        let mut all = Refs::default();
        for &id in refs.ids() {
            let children = self.objects[self.find(id) as usize].children.clone();
            self.work += 1 + children.ids().len() as u64;
            let Kind::Pairs(tuple) = self.kind(id) else {
                all.absorb(&children);
                continue;
            };
            let (tuple, items) = (Refs::one(tuple), self.elements(&children));
            self.put(&tuple, &items, &T::default());
            all.absorb(&tuple);
        }
        self.bounded(all)
    }

    /// The same set, or if it is large, a small one that stands for it.
    pub fn bounded(&mut self, refs: Refs) -> Refs {
        if refs.ids().len() <= self.largest_set {
            return refs;
        }
        self.work += 4 * refs.ids().len() as u64;
        let found: Refs = refs.ids().iter().map(|&id| self.find(id)).collect();
        let is_made = |id: &ObjectId| matches!(self.kind(*id), Kind::Mutable | Kind::Tuple);
        let (mut made, mut kept): (Vec<_>, Vec<_>) = found.ids().iter().copied().partition(is_made);
        if made.len() > self.largest_set / 2 {
            made.drain(1..)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|other| self.merge(made[0], other));
        }
        kept.append(&mut made);
        kept.into_iter().collect()
    }

    fn merge(&mut self, kept: ObjectId, other: ObjectId) {
        self.version += 1;
        self.work += 32 + 4 * self.objects[kept as usize].children.ids().len() as u64;
        let gone = &mut self.objects[other as usize];
        gone.merged_into.set(Some(kept));
        let (children, above) =
            (std::mem::take(&mut gone.children), std::mem::take(&mut gone.above));
        for tag in std::mem::take(&mut self.objects[other as usize].tags) {
            self.work += self.objects[kept as usize].tags.len() as u64 / 8;
            self.tag(&Refs::one(kept), tag);
        }
        self.objects[kept as usize].is_mixed = true;
        let all = self.objects[kept as usize].children.join(&children);
        self.objects[kept as usize].children = all.ids().iter().map(|&id| self.find(id)).collect();
        self.objects[kept as usize].kind = Kind::Mutable;
        for (side, groups) in above.into_iter().enumerate() {
            for (label, members) in groups {
                members.into_iter().for_each(|member| self.list(kept, side, member, &label));
            }
        }
    }

    /// The variables that have referred to anything that reaches these objects, but for large
    /// groups that have this label already. [`Heap::is_reached`] then says which still do.
    pub fn holders(&mut self, changed: &Refs, label: &T) -> SmallVec<[VariableId; 32]> {
        let (mut waiting, mut holders) =
            (SmallVec::<[ObjectId; 32]>::from_slice(changed.ids()), SmallVec::new());
        self.searches += 1;
        while let Some(id) = waiting.pop() {
            let id = self.find(id);
            if std::mem::replace(&mut self.reached[id as usize], self.searches) == self.searches {
                continue;
            }
            for (side, groups) in self.objects[id as usize].above.iter().enumerate() {
                for (floor, members) in groups {
                    self.work += 1;
                    if members.len() <= SMALL_GROUP
                        || self.visits_all
                        || floor.join(label) != *floor
                    {
                        self.work += 4 * members.len() as u64;
                        match side {
                            PARENTS => waiting.extend_from_slice(members),
                            _ => holders.extend(members.iter().copied().map(VariableId)),
                        }
                    }
                }
            }
        }
        holders.sort_unstable();
        holders.dedup();
        holders
    }

    pub fn is_reached(&self, refs: &Refs) -> bool {
        refs.ids().iter().any(|&id| self.reached[self.find(id) as usize] == self.searches)
    }
}
