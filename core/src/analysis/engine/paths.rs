//! One path through the program, and the join of several.

use crate::language::resolve::program::VariableId;
use std::hash::Hash;

/// All that is known on one path.
pub trait State: Clone {
    /// What is known of one variable.
    type Slot: Clone + Eq + Hash;

    /// Joins another path in, and says whether anything rose.
    fn absorb(&mut self, other: &Self) -> bool;
    /// As `absorb(new)`, where `old` has been absorbed already. It costs only what they differ in.
    fn absorb_changes(&mut self, old: &Self, new: &Self);

    // The memo needs these.
    fn get(&self, variable: VariableId) -> Self::Slot;
    fn set(&mut self, variable: VariableId, slot: Self::Slot);
    fn with_variables_of(&self, other: &Self) -> Self;
    fn has_variables_of(&self, other: &Self) -> bool;
    fn has_objects_of(&self, other: &Self) -> bool;
}

#[derive(Clone)]
pub struct Path<S> {
    pub state: S,
    /// A dead path is code after a jump. Where it meets a live one, it adds nothing.
    pub live: bool,
}

/// The paths that meet at one place.
pub struct Paths<S> {
    joined: Option<Path<S>>,
    last: Option<S>,
}

impl<S> Default for Paths<S> {
    fn default() -> Paths<S> {
        Paths { joined: None, last: None }
    }
}

impl<S: State> Paths<S> {
    pub fn add(&mut self, path: Path<S>) {
        match &mut self.joined {
            Some(joined) if joined.live == path.live => {
                match &self.last {
                    Some(last) => joined.state.absorb_changes(last, &path.state),
                    None => _ = joined.state.absorb(&path.state),
                }
                self.last = Some(path.state);
            }
            Some(joined) if joined.live => {}
            _ => *self = Paths { joined: Some(path), last: None },
        }
    }

    pub fn joined(&self) -> Option<&Path<S>> {
        self.joined.as_ref()
    }

    pub fn take(&mut self) -> Option<Path<S>> {
        std::mem::take(self).joined
    }

    /// They were all within dead code.
    pub fn kill(&mut self) {
        self.joined.iter_mut().for_each(|path| path.live = false);
    }
}

impl<S: State> Extend<Path<S>> for Paths<S> {
    fn extend<P: IntoIterator<Item = Path<S>>>(&mut self, paths: P) {
        paths.into_iter().for_each(|path| self.add(path));
    }
}
