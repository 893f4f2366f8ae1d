//! What flows: a label, or something that joins as labels do.

use crate::policy::label::Label;
use std::hash::Hash;

/// A join semilattice whose default is `⊥`.
pub trait Taint: Clone + Default + Eq + Hash {
    /// Equal values may still differ in what they remember.
    fn is_same(&self, other: &Self) -> bool {
        self == other
    }

    fn join(&self, other: &Self) -> Self;

    /// Joins `other` in, and says whether this rose.
    fn absorb(&mut self, other: &Self) -> bool {
        let joined = self.join(other);
        let rose = joined != *self;
        *self = joined;
        rose
    }
}

impl Taint for Label {
    fn join(&self, other: &Label) -> Label {
        Label::join(*self, *other)
    }
}
