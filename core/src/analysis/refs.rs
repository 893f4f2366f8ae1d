//! Sets of the objects that a value may refer to.

use super::domain::Taint;
use std::rc::Rc;

pub type ObjectId = u32;

const FEW: usize = 4;

/// Sorted. A number or a string refers to none, and most lists to one or two.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Refs {
    Few(u8, [ObjectId; FEW]),
    Many(Rc<[ObjectId]>),
}

impl Default for Refs {
    fn default() -> Refs {
        Refs::Few(0, [0; FEW])
    }
}

impl Refs {
    pub fn one(id: ObjectId) -> Refs {
        Refs::Few(1, [id, 0, 0, 0])
    }

    pub fn ids(&self) -> &[ObjectId] {
        match self {
            Refs::Few(count, ids) => &ids[..usize::from(*count)],
            Refs::Many(ids) => ids,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Refs::Few(0, _))
    }
}

impl FromIterator<ObjectId> for Refs {
    fn from_iter<I: IntoIterator<Item = ObjectId>>(ids: I) -> Refs {
        let mut all = smallvec::SmallVec::<[ObjectId; 16]>::new();
        ids.into_iter().for_each(|id| all.push(id));
        if !all.is_sorted_by(|a, b| a < b) {
            all.sort();
            all.dedup();
        }
        if all.len() > FEW {
            return Refs::Many(all[..].into());
        }
        Refs::Few(all.len() as u8, std::array::from_fn(|at| all.get(at).copied().unwrap_or(0)))
    }
}

impl Taint for Refs {
    fn join(&self, other: &Refs) -> Refs {
        if other.is_empty() || self == other {
            self.clone()
        } else if self.is_empty() {
            other.clone()
        } else {
            self.ids().iter().chain(other.ids()).copied().collect()
        }
    }
}
