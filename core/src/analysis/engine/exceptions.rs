//! `try` and `raise`. A handler starts from the join of every state in which its body may raise.

use super::{AllRules, BlockKind, Instance, Paths, Walk};
use crate::invariant::OrBug;
use crate::language::resolve::program::TryId;
use crate::language::value::Classes;

/// The exceptions that arrive at one place: a handler, or the end of a call.
pub struct Thrown<I: Instance> {
    pub paths: Paths<I::State>,
    pub exception: Option<I::Value>,
    pub classes: Classes,
}

impl<I: Instance> Default for Thrown<I> {
    fn default() -> Thrown<I> {
        Thrown { paths: Paths::default(), exception: None, classes: Classes::NONE }
    }
}

pub struct OpenTry<I: Instance> {
    id: TryId,
    block: usize,
    /// In the handlers, its classes are those that no `except` so far has surely taken.
    thrown: Thrown<I>,
}

pub trait TryRules<I: Instance> {
    fn begin_try(&mut self, _id: TryId) {}
    /// `exit()` does this before it raises.
    fn close_input(&mut self) {}
    /// This path raises the exception, and does not go on.
    fn raise(&mut self, exception: I::Value, classes: Classes, is_statement: bool);
    /// What a handler is given. `None` if nothing can be raised, so that the handler is dead code.
    fn caught(&mut self, exception: Option<I::Value>) -> I::Value;
}

impl<I: Instance> Walk<'_, I> {
    /// What some `try` takes from here, in this function or a caller.
    pub fn catches(&self) -> Classes {
        let around = self.program.try_around(self.next - 1);
        around.map_or(Classes::NONE, |id| self.program.try_at(id).with_outer).or(self.frame.catches)
    }

    /// Sends a copy of this path to the nearest `try`, or else out of the call.
    pub fn throw(&mut self, classes: Classes, exception: I::Value) {
        self.throw_to(self.program.try_around(self.next - 1), classes, exception);
    }

    pub fn throw_to(&mut self, handler: Option<TryId>, classes: Classes, exception: I::Value) {
        let path = self.path();
        let (target, thrown) = match handler {
            Some(id) => {
                self.tries.iter_mut().rfind(|it| it.id == id).map(|it| (it.block, &mut it.thrown))
            }
            None => self.calls.last_mut().map(|it| (it.block, &mut it.escapes)),
        }
        .or_bug("an exception has nowhere to go");
        thrown.paths.extend(path);
        thrown.exception =
            Some(thrown.exception.take().map_or(exception.clone(), |it| I::join(&it, &exception)));
        thrown.classes = thrown.classes.or(classes);
        self.leave_for(target);
        (self.work, self.memo.effects) = (self.work + 4, self.memo.effects + 1);
    }

    /// The exceptions that are on their way to this call's open `try`s, or out of the call.
    pub fn exceptions_under_way(&self) -> impl Iterator<Item = &I::Value> {
        let call = self.calls.last();
        let own = self
            .tries
            .iter()
            .rev()
            .take_while(move |it| call.is_none_or(|call| call.block < it.block));
        own.map(|it| &it.thrown)
            .chain(call.map(|it| &it.escapes))
            .filter_map(|it| it.exception.as_ref())
    }

    /// The classes of which the exception that is being handled may still be.
    pub fn unhandled(&self) -> Classes {
        self.tries.last().or_bug("no `try` is open").thrown.classes
    }

    /// An `except` takes these, so that the later ones do not get them.
    pub fn handle(&mut self, classes: Classes) {
        let thrown = &mut self.tries.last_mut().or_bug("no `try` is open").thrown;
        thrown.classes = thrown.classes.without(classes);
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn open_try(&mut self, id: TryId) {
        self.tries.push(OpenTry { id, block: self.blocks.len(), thrown: Thrown::default() });
        self.open(BlockKind::Try);
        self.begin_try(id);
    }

    pub(super) fn catch(&mut self) {
        self.arrive();
        let thrown = &mut self.tries.last_mut().or_bug("no `try` is open").thrown;
        let (raised, exception) = (thrown.paths.take(), thrown.exception.clone());
        self.resume(raised);
        self.push_with(|walk| walk.caught(exception));
    }

    pub(super) fn end_try(&mut self) {
        self.tries.pop();
        self.arrive();
        self.close();
    }

    /// The exception stays on the stack, for the dead code that follows.
    pub(super) fn raise_top(&mut self, classes: Classes, is_statement: bool) {
        if classes != Classes::NONE {
            let exception = self.stack.last().or_bug("the stack is empty").clone();
            self.raise(exception, classes, is_statement);
        }
        self.live = false;
    }
}
