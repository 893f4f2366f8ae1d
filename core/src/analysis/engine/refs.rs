//! Sets of the objects that a value may refer to.

use crate::analysis::domain::Taint;
use smallvec::SmallVec;
use std::rc::Rc;

pub type ObjectId = u32;

const FEW: usize = 3;

type Ids = SmallVec<[ObjectId; 10]>;

/// Sorted. A number or a string refers to none, and most lists to one or two. As an enum, it would
/// be copied piece by piece.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Refs {
    /// How many there are, and then the objects if they are few.
    few: [u32; 1 + FEW],
    many: Option<Rc<Ids>>,
}

impl Refs {
    pub fn one(id: ObjectId) -> Refs {
        Refs { few: [1, id, 0, 0], many: None }
    }

    fn of_sorted(ids: Ids) -> Refs {
        let count = ids.len() as u32;
        if ids.len() > FEW {
            return Refs { few: [count, 0, 0, 0], many: Some(Rc::new(ids)) };
        }
        let id = |at: usize| ids.get(at).copied().unwrap_or(0);
        Refs { few: [count, id(0), id(1), id(2)], many: None }
    }

    pub fn ids(&self) -> &[ObjectId] {
        match &self.many {
            Some(ids) => ids,
            None => &self.few[1..=self.few[0] as usize],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.few[0] == 0
    }

    /// Whether some object is in both.
    pub fn meets(&self, other: &Refs) -> bool {
        self.ids().iter().any(|id| other.ids().binary_search(id).is_ok())
    }

    fn merged(&self, other: &Refs) -> Refs {
        let (ours, mut theirs, mut all) = (self.ids(), other.ids(), Ids::new());
        for &id in ours {
            while let Some((&next, rest)) = theirs.split_first().filter(|it| *it.0 <= id) {
                if next < id {
                    all.push(next);
                }
                theirs = rest;
            }
            all.push(id);
        }
        theirs.iter().for_each(|&id| all.push(id));
        match all.len() {
            count if count == ours.len() => self.clone(),
            count if count == other.ids().len() => other.clone(),
            _ => Refs::of_sorted(all),
        }
    }
}

impl FromIterator<ObjectId> for Refs {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Refs {
        let mut all = Ids::new();
        ids.into_iter().for_each(|id| all.push(id));
        if !all.is_sorted_by(|a, b| a < b) {
            all.sort();
            all.dedup();
        }
        Refs::of_sorted(all)
    }
}

impl Taint for Refs {
    #[inline]
    fn join(&self, other: &Refs) -> Refs {
        if other.is_empty() {
            self.clone()
        } else if self.is_empty() {
            other.clone()
        } else {
            self.merged(other)
        }
    }
}
