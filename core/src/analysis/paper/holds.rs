//! The pc that resets: the guards that decide whether the current statement runs.
//!
//! A guard over a jump outlasts its `if`. It is held until the place where the jump lands.

use super::{Paper, Walk};
use crate::analysis::domain::Taint;

/// Within one call.
#[derive(Clone, Default)]
pub struct Guards<T> {
    pub enclosing: T,
    pub until_loop_ends: T,
    pub until_caught: T,
    pub until_return: T,
}

impl<T: Taint> Paper<T> {
    /// The guards that are held. They reach into the next pass of a loop too.
    pub(super) fn holds(&self, guards: &Guards<T>) -> T {
        guards
            .until_loop_ends
            .join(&guards.until_caught)
            .join(&guards.until_return)
            .join(&self.until_exit)
    }
}

impl<T: Taint> Walk<'_, T> {
    /// A monotonic pc has every guard in it already, and `explicit` has none.
    pub(super) fn tracks_holds(&self) -> bool {
        self.own.scheme.resets_pc() && self.own.scheme.follows_guards()
    }

    /// The guards that decide whether a jump from here is taken.
    pub(super) fn hold(&self) -> T {
        if self.tracks_holds() && self.live { self.pc() } else { T::default() }
    }
}
