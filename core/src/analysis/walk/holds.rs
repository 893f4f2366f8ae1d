//! The pc that resets: the guards that decide whether the current statement runs.
//!
//! A guard over a jump outlasts its `if`. It is held until the place where the jump lands.

use super::Walk;
use crate::analysis::domain::{Domain, Taint};

#[derive(Clone, Default)]
pub struct Control<T> {
    pub enclosing: T,

    pub until_loop_ends: T,
    pub until_caught: T,
    pub until_return: T,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// A monotonic pc has every guard in it already.
    pub(super) fn tracks_holds(&self) -> bool {
        self.scheme.resets_pc()
    }

    pub(super) fn guards(&self) -> D::Taint {
        let control = &self.frame.control;
        if !self.tracks_holds() {
            return control.enclosing.clone();
        }
        control.enclosing.join(&self.lasting_holds())
    }

    /// The guards that decide whether a jump from here is taken.
    pub(super) fn hold(&self) -> D::Taint {
        if self.tracks_holds() && self.state.live { self.guards() } else { Default::default() }
    }

    /// The holds that reach into the next pass of a loop.
    pub(super) fn lasting_holds(&self) -> D::Taint {
        let control = &self.frame.control;
        control
            .until_loop_ends
            .join(&control.until_caught)
            .join(&control.until_return)
            .join(&self.until_exit)
    }
}
