//! What guards have shown about variables, and how a loop's counter has moved.

use super::fact::Bounds;
use crate::analysis::domain::Known;
use crate::language::resolve::program::VariableId;
use smallvec::SmallVec;
use std::rc::Rc;

/// The ways in which an integer may have changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Drift {
    pub up: bool,
    pub down: bool,
    pub same: bool,
}

impl Drift {
    pub const NONE: Drift = Drift { up: false, down: false, same: true };

    pub fn by(step: Bounds) -> Drift {
        Drift { up: step.1 > 0, down: step.0 < 0, same: step.0 <= 0 && step.1 >= 0 }
    }

    pub fn then(self, next: Drift) -> Drift {
        let (up, down) = (self.up || next.up, self.down || next.down);
        Drift { up, down, same: (self.same && next.same) || (up && down) }
    }
}

/// How a value on the stack comes from one variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The variable plus a constant.
    Plus(i64),
    /// Its length plus a constant.
    Length(i64),
    /// The variable, moved by something that is not constant.
    Moved(Drift),
    /// Anything that depends on this integer alone.
    Function,
    /// What is left of some integer after a division by it.
    Remainder,
    /// A range whose elements are all below its length, and one such element.
    Indexes,
    Index,
}

pub type Term = (VariableId, Form);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Relation {
    /// The first is below the length of the second.
    Below(VariableId, VariableId),
    /// Of two integers, the first is at most a constant above the second.
    Ordered(VariableId, VariableId),
    /// It is not zero, and not empty.
    IsTrue(VariableId),
    LengthAtLeast(VariableId, usize),
    HasKey(VariableId, Key),
    /// Since the loop at this depth took its indexes, it has not been assigned, nor has anything shrunk.
    Kept(usize, VariableId),
    /// Since the guard of the loop at this depth.
    Drifted(usize, VariableId, Drift),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Constant(Known),
    Variable(VariableId),
}

impl Relation {
    pub fn variables(&self) -> [VariableId; 2] {
        match *self {
            Relation::Below(a, b)
            | Relation::Ordered(a, b)
            | Relation::HasKey(a, Key::Variable(b)) => [a, b],
            Relation::IsTrue(it)
            | Relation::LengthAtLeast(it, _)
            | Relation::HasKey(it, Key::Constant(_))
            | Relation::Kept(_, it)
            | Relation::Drifted(_, it, _) => [it, it],
        }
    }

    /// That of the loop to which it belongs, or 0.
    pub fn depth(&self) -> usize {
        if let Relation::Kept(depth, _) | Relation::Drifted(depth, ..) = *self { depth } else { 0 }
    }

    pub fn is_of_integers(&self) -> bool {
        matches!(self, Relation::Drifted(..) | Relation::Ordered(..))
    }
}

/// Older relations make way past this many, which keeps every step cheap.
const MOST_RELATIONS: usize = 24;

/// Shared until changed, since every guard copies the state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Relations(Rc<Vec<Relation>>);

impl Relations {
    pub fn add(&mut self, relation: Relation) {
        if !self.has(&relation) {
            let all = Rc::make_mut(&mut self.0);
            all.drain(..usize::from(all.len() == MOST_RELATIONS));
            all.push(relation);
        }
    }

    pub fn extend(&mut self, other: &Relations) {
        other.0.iter().for_each(|it| self.add(it.clone()));
    }

    pub fn retain(&mut self, keep: impl FnMut(&mut Relation) -> bool) {
        if !self.0.is_empty() {
            Rc::make_mut(&mut self.0).retain_mut(keep);
        }
    }

    pub fn has(&self, relation: &Relation) -> bool {
        self.0.contains(relation)
    }

    pub fn least_length(&self, of: VariableId) -> usize {
        let least = |relation: &Relation| match *relation {
            Relation::LengthAtLeast(it, least) if it == of => least,
            Relation::IsTrue(it) if it == of => 1,
            _ => 0,
        };
        self.0.iter().map(least).max().unwrap_or(0)
    }

    pub fn drift(&self, depth: usize, of: VariableId) -> Option<Drift> {
        self.0.iter().find_map(|relation| match *relation {
            Relation::Drifted(at, it, drift) if (at, it) == (depth, of) => Some(drift),
            _ => None,
        })
    }

    pub fn forget_drifts(&mut self, depth: usize) {
        self.retain(|relation| !matches!(relation, Relation::Drifted(at, ..) if *at >= depth));
    }

    /// A variable is assigned, perhaps from itself with this drift.
    pub fn assigned(&mut self, variable: VariableId, moved: Option<Drift>) {
        self.retain(|relation| match relation {
            Relation::Drifted(_, it, drift) if *it == variable => {
                moved.map(|it| *drift = drift.then(it)).is_some()
            }
            other => !other.variables().contains(&variable),
        });
    }

    /// Some list or dict may have shrunk.
    pub fn shrunk(&mut self) {
        self.retain(|relation| relation.is_of_integers());
    }

    /// Keeps what holds on another path too, and says whether anything was lost.
    pub fn absorb(&mut self, other: &Relations) -> bool {
        if Rc::ptr_eq(&self.0, &other.0) {
            return false;
        }
        let (count, mut loosened) = (self.0.len(), false);
        self.retain(|relation| match relation {
            Relation::Drifted(depth, variable, ours) => {
                other.drift(*depth, *variable).is_some_and(|theirs| {
                    let both = Drift {
                        up: ours.up || theirs.up,
                        down: ours.down || theirs.down,
                        same: ours.same || theirs.same,
                    };
                    loosened |= std::mem::replace(ours, both) != both;
                    true
                })
            }
            _ => other.has(relation),
        });
        loosened || self.0.len() < count
    }
}

/// One thing that a guard shows.
#[derive(Clone)]
pub enum Implication {
    /// It cannot turn out this way.
    Never,
    Holds(Relation),
    Within(VariableId, Bounds),
    /// The first integer is at most the second. `None` is a constant.
    Ordered(Option<Term>, Option<Term>),
}

pub type Side = SmallVec<[Implication; 2]>;

/// What a value shows if it is false, and if it is true.
pub type Implications = [Side; 2];
