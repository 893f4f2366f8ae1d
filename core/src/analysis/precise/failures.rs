//! What may fail. If a `try` may catch it, it is a jump; if none surely does, it adds to progress.

use super::fact::Fact;
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Move, Reason, Taint};
use crate::analysis::engine::{Path, TryRules};
use crate::language::resolve::program::{FunctionId, StepKind, TryId};
use crate::language::value::{Class, Classes, Types};
use crate::text::Span;

#[derive(Clone)]
pub struct Failure<T> {
    pub classes: Classes,
    pub hazard: Hazard,
    /// The label of what decides it, and where that is written.
    pub decider: T,
    pub span: Span,
}

impl<T> Failure<T> {
    pub fn by_type(decider: T, span: Span) -> Failure<T> {
        Failure { classes: Classes::ERRORS, hazard: Hazard::Type, decider, span }
    }
}

impl<'a, T: Taint> TryRules<Precise<'a, T>> for Walk<'a, T> {
    fn raise(
        &mut self,
        Operand { fact: exception, .. }: Operand<T>,
        mut classes: Classes,
        is_statement: bool,
    ) {
        // Which class it is, and so who catches it, may depend on the value.
        let decider =
            if { classes.0 }.count_ones() == 1 { T::default() } else { exception.label.clone() };
        if !self.is_exception(&exception) {
            classes = classes.or(Class::TypeError.alone());
        }
        let escapes = classes.without(self.catches()) != Classes::NONE;
        let hazard = if classes == Class::AssertionError.alone() {
            Hazard::Assertion
        } else {
            Hazard::Raise
        };
        let own = exception.types.and(Types::INSTANCE);
        let types = if classes.without(Classes::OWN) == Classes::NONE && own == Types::INSTANCE {
            own
        } else {
            own | Types::OTHER
        };
        // Which of several instances it is can be seen, even if their class is the same.
        let label = if own == Types::INSTANCE { exception.label.clone() } else { decider.clone() };
        // The message rides on the exception's cell, so that it does not guard the handler.
        self.may_throw(classes, Fact { label, types, known: None, ..exception });
        if escapes {
            self.may_stop(hazard, &decider, self.span);
        }
        if is_statement {
            self.end_step(StepKind::Raise);
        }
        if escapes {
            self.stop(self.moved(&decider.join(&self.state.pc), Move::Halt(hazard)));
        }
    }

    /// These can come at any moment. They are outside the guarantee, but their handler is live code.
    fn begin_try(&mut self, id: TryId) {
        let any_time =
            Classes::of(&[Class::KeyboardInterrupt, Class::MemoryError, Class::RecursionError]);
        // So can a failure to open or to write a file.
        let any_time =
            if self.program.has_files { any_time.or(Class::OSError.family()) } else { any_time };
        let classes = any_time.and(self.program.try_at(id).catches);
        if classes != Classes::NONE {
            let exception = self.make_exception(&Fact::plain(Types::STR)).under(&self.state.pc);
            self.throw_to(Some(id), classes, self.operand(exception));
        }
    }

    fn close_input(&mut self) {
        let deciding = self.state.pc.join(&self.frame.context);
        self.state.input_closed.get_or_insert_default().absorb(&deciding);
    }

    fn caught(&mut self, exception: Option<Operand<T>>) -> Operand<T> {
        self.own.stamp += 1;
        self.operand(exception.map_or(Fact::nothing(), |it| it.fact))
    }
}

impl<T: Taint> Walk<'_, T> {
    /// `quoted` is what the exception may hold.
    pub(super) fn may_fail(
        &mut self,
        Failure { classes, hazard, decider, span }: Failure<T>,
        quoted: &Fact<T>,
    ) {
        if classes.without(self.catches()) != Classes::NONE {
            self.may_stop(hazard, &decider, span);
        }
        if classes.and(self.catches()) != Classes::NONE {
            let exception = self.make_exception(quoted).under(&decider);
            self.may_throw(classes, exception);
            self.tell(Event::Reason(Reason::Caught(span)));
        }
    }

    /// progress ← progress ⊕ pc ⊕ what decides it
    pub(super) fn may_stop(&mut self, hazard: Hazard, decider: &T, span: Span) {
        let deciding = self.moved(&decider.join(&self.state.pc), Move::Halt(hazard));
        let span = (*decider != Default::default()).then_some(span);
        self.tell(Event::Halt { hazard, deciding: &deciding, decider: span });
        self.note_for_join(&deciding);
        self.state.progress.absorb(&deciding);
        self.state.may_halt = true;
        // What happens within a `downgrade` is checked once that has released it.
        if !self.program.function(self.frame.function).is_implicit {
            self.check_ending(hazard, &deciding);
        }
    }

    /// Checking each place where progress rises covers every path, also those that never get to the end.
    pub(super) fn check_ending(&mut self, hazard: Hazard, deciding: &T) {
        if self.own.sees.includes_ending() {
            self.tell(Event::Ending { hazard, deciding });
        }
    }

    /// Sends a copy of this path to the nearest `try`, if one takes any of these classes.
    pub(super) fn may_throw(&mut self, classes: Classes, exception: Fact<T>) {
        let classes = classes.and(self.catches());
        if classes == Classes::NONE {
            return;
        }
        self.guard_by(&exception.label);
        self.throw(classes, self.operand(exception.under(&self.state.pc)));
    }

    /// This path stops the program. The paths beside it have got further only because it was not taken.
    pub(super) fn stop(&mut self, deciding: T) {
        if self.frame.function == FunctionId::TOP && self.domain.wants_ending() {
            self.own.stopped.add(Path { state: self.state.clone(), live: true });
        }
        if let Some(block) = self.blocks.last_mut() {
            block.own.stopping.get_or_insert_default().absorb(&deciding);
        }
        self.live = false;
    }

    pub(super) fn halt_by(&mut self, stopping: &T) {
        self.state.progress.absorb(&self.moved(stopping, Move::Halt(Hazard::Raise)));
        self.state.may_halt = true;
    }

    /// Whether the exception being handled is of these classes.
    pub(super) fn matches(&mut self, classes: Classes) -> Fact<T> {
        let left = self.unhandled();
        self.handle(classes);
        match (left.and(classes), left.without(classes)) {
            (Classes::NONE, _) => Fact::truth(false),
            (_, Classes::NONE) => Fact::truth(true),
            _ => Fact::plain(Types::BOOL),
        }
    }
}
