//! A handler starts from the join of every state in which the body may raise. Where the pc
//! resets, each such operation is also a jump, whose guard holds to the end of the `try`.

use super::{Paths, Value, Walk};
use crate::analysis::domain::{Domain, Move, Taint};
use crate::resolve::program::TryId;
use crate::value::{Class, Classes};

/// The exceptions that arrive at one place.
#[derive(Clone, Default)]
pub struct Thrown<T> {
    pub paths: Paths<T>,
    /// Its label is that of all that decides whether there is one.
    pub exception: Value<T>,
    pub may_exit: bool,
}

pub struct OpenTry<T> {
    id: TryId,
    thrown: Thrown<T>,
    /// The path on which nothing was raised.
    completed: Paths<T>,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    pub(super) fn open_try(&mut self, id: TryId) {
        self.fold_large_sets();
        self.tries.push(OpenTry { id, thrown: Thrown::default(), completed: Paths::default() });
    }

    /// Whether an exception from here comes to a `try`, in this function or a caller.
    pub(super) fn may_be_caught(&self) -> bool {
        self.frame.escapes.is_some() || self.program.try_around(self.next - 1).is_some()
    }

    pub(super) fn may_raise(&mut self, cause: &Value<D::Taint>) {
        self.throw(cause, false);
    }

    pub(super) fn throw(&mut self, cause: &Value<D::Taint>, may_exit: bool) {
        if self.program.tries.is_empty() || !self.state.live || !self.may_be_caught() {
            return;
        }
        let guard = self.moved(&cause.label.join(&self.pc()), Move::Guard);
        if self.tracks_holds() {
            self.frame.control.until_caught.absorb(&guard);
        }
        let around = self.program.try_around(self.next - 1);
        let open = self.tries.iter_mut().rfind(|open| Some(open.id) == around);
        if let Some(thrown) = open.map(|open| &mut open.thrown).or(self.frame.escapes.as_mut()) {
            thrown.paths.add(&self.state);
            thrown.exception.absorb(&Value { label: guard, refs: cause.refs.clone() });
            thrown.may_exit |= may_exit;
            (self.memo.effects, self.work) = (self.memo.effects + 1, self.work + 2);
        }
    }

    pub(super) fn catch(&mut self) {
        let Some(open) = self.tries.last_mut() else { return };
        open.completed.add(&self.state);
        match std::mem::take(&mut open.thrown.paths).joined() {
            Some(raised) => self.state = raised,
            None => self.state.live = false,
        }
        let exception = open.thrown.exception.clone();
        self.remember(&exception.label);
        self.values.push(exception);
    }

    pub(super) fn end_try(&mut self) {
        if let Some(completed) = self.tries.pop().and_then(|open| open.completed.joined()) {
            self.state.absorb(&completed);
        }
        if self.tracks_holds() {
            let open = self.tries[self.frame.outer.1..].iter().map(|open| &open.thrown);
            let guards = open.chain(&self.frame.escapes).map(|thrown| &thrown.exception.label);
            self.frame.control.until_caught =
                guards.fold(Default::default(), |all: D::Taint, it| all.join(it));
        }
    }

    pub(super) fn raise(&mut self, classes: Classes) {
        self.leave_by_exception(self.program.may_exit && classes.has(Class::SystemExit));
    }

    pub(super) fn propagate(&mut self) {
        self.leave_by_exception(self.tries.last().is_some_and(|open| open.thrown.may_exit));
    }

    /// `exit()` is a jump to the end of the program.
    fn leave_by_exception(&mut self, may_exit: bool) {
        let exception = self.values.last().cloned().unwrap_or_default();
        self.throw(&exception, may_exit);
        if may_exit && self.state.live {
            let mut path = self.state.clone();
            if self.tracks_holds() {
                let guard = self.moved(&self.hold().join(&self.frame.context), Move::Guard);
                self.until_exit.absorb(&guard);
            } else {
                path.history.absorb(&self.frame.context);
            }
            self.exits.add(&path);
            self.memo.effects += 1;
        }
        // Within `a or exit()`, the program may go on.
        self.state.live &= self.forks.len() > self.frame.outer.2;
    }
}
