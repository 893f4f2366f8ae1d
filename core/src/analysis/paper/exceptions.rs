//! Inside a `try`, any operation may raise. Where the pc resets, it is then also a jump, whose guard
//! holds to the end of the `try`.

use super::state::Labelled;
use super::{Paper, Walk};
use crate::analysis::domain::{Move, Taint};
use crate::analysis::engine::{Path, TryRules};
use crate::language::value::{Class, Classes};

impl<T: Taint> Walk<'_, T> {
    /// Whether an exception from here comes to a `try`, in this function or a caller.
    pub(super) fn may_be_caught(&self) -> bool {
        self.catches() != Classes::NONE
    }

    /// Whether this instruction fails depends on this label.
    pub(super) fn may_raise(&mut self, label: &T) {
        self.may_throw(&label.clone().into(), Classes::ERRORS);
    }

    pub(super) fn may_throw(&mut self, cause: &Labelled<T>, classes: Classes) {
        if self.live && self.may_be_caught() {
            let guard = self.moved(&cause.label.join(&self.pc()), Move::Guard);
            if self.tracks_holds() {
                self.frame.own.until_caught.absorb(&guard);
            }
            self.throw(classes, Labelled { label: guard, refs: cause.refs.clone() });
        }
    }
}

impl<T: Taint> TryRules<Paper<T>> for Walk<'_, T> {
    /// `exit()` is also a jump to the end of the program, or of its thread.
    fn raise(&mut self, exception: Labelled<T>, classes: Classes, _is_statement: bool) {
        let may_exit = self.program.may_exit && classes.has(Class::SystemExit);
        self.may_throw(&exception, if may_exit { Classes::ALL } else { Classes::ERRORS });
        if may_exit && self.live && !self.is_in_thread() {
            let mut state = self.state.clone();
            if self.tracks_holds() {
                let guard = self.moved(&self.hold().join(&self.frame.context), Move::Guard);
                self.own.until_exit.absorb(&guard);
            } else {
                state.history.absorb(&self.frame.context);
            }
            self.own.exits.add(Path { state, live: true });
            self.memo.effects += 1;
        }
    }

    fn caught(&mut self, exception: Option<Labelled<T>>) -> Labelled<T> {
        // With no exception, no run gets here.
        let exception = exception.unwrap_or_default();
        self.remember(&exception.label);
        exception
    }
}
