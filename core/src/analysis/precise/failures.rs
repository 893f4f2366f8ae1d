//! What may fail. If a `try` may catch it, it is a jump; if none surely does, it adds to progress.

use super::fact::Fact;
use super::state::Paths;
use super::{Kind, Walk};
use crate::analysis::domain::{Domain, Event, Hazard, Move, Reason, Taint};
use crate::resolve::program::{FunctionId, Op, TryId};
use crate::text::Span;
use crate::value::{Class, Classes, Types};

pub struct Failure<T> {
    pub classes: Classes,
    pub hazard: Hazard,
    /// The label of what decides it, and where that is written.
    pub decider: T,
    pub span: Span,
}

pub const fn classes(all: &[Class]) -> Classes {
    match all {
        [] => Classes(0),
        [first, rest @ ..] => first.alone().or(classes(rest)),
    }
}

/// What an operation may raise on operands of a type that it does not expect.
pub const BY_TYPE: Classes = {
    use Class::*;
    classes(&[
        TypeError,
        AttributeError,
        ValueError,
        IndexError,
        KeyError,
        OverflowError,
        ZeroDivisionError,
        RuntimeError,
    ])
};

impl<T> Failure<T> {
    pub fn by_type(decider: T, span: Span) -> Failure<T> {
        Failure { classes: BY_TYPE, hazard: Hazard::Type, decider, span }
    }
}

/// The exceptions that arrive at one place.
pub struct Thrown<T> {
    pub paths: Paths<T>,
    pub exception: Fact<T>,
    pub classes: Classes,
}

impl<T: Taint> Default for Thrown<T> {
    fn default() -> Thrown<T> {
        Thrown { paths: Paths::default(), exception: Fact::nothing(), classes: Classes(0) }
    }
}

pub struct OpenTry<T> {
    id: TryId,
    /// In the handlers, its classes are those that no `except` so far has taken.
    thrown: Thrown<T>,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// What some `try` takes from here. A `finally` takes everything, for a while.
    pub(super) fn catches(&self) -> Classes {
        let around = std::iter::successors(self.program.try_around(self.next - 1), |&id| {
            self.program.try_at(id).outer
        });
        let taken = around.map(|id| {
            Some(self.program.try_at(id).catches)
                .filter(|it| it.0 != 0)
                .unwrap_or(Classes(u32::MAX))
        });
        taken.fold(self.frame.catches, Classes::or)
    }

    pub(super) fn may_fail(
        &mut self,
        Failure { classes, hazard, decider, span }: Failure<D::Taint>,
    ) {
        if classes.0 & !self.catches().0 != 0 {
            self.may_stop(hazard, &decider, span);
        }
        if classes.0 & self.catches().0 != 0 {
            let exception = self.make_exception().under(&decider);
            self.may_throw(classes, exception);
            self.tell(Event::Reason(Reason::Caught(span)));
        }
    }

    /// progress ← progress ⊕ pc ⊕ what decides it
    pub(super) fn may_stop(&mut self, hazard: Hazard, decider: &D::Taint, span: Span) {
        let deciding = self.moved(&decider.join(&self.state.pc), Move::Halt(hazard));
        let span = (*decider != Default::default()).then_some(span);
        self.tell(Event::Halt { hazard, deciding: &deciding, decider: span });
        self.state.progress.absorb(&deciding);
        self.state.may_halt = true;
    }

    /// Sends a copy of this path to the nearest `try`, if one takes any of these classes.
    pub(super) fn may_throw(&mut self, classes: Classes, exception: Fact<D::Taint>) {
        let classes = Classes(classes.0 & self.catches().0);
        if classes.0 == 0 {
            return;
        }
        self.state.pc.absorb(&self.moved(&exception.label, Move::Guard));
        let around = self.program.try_around(self.next - 1);
        let is_target = |block: &super::Block<_>| match &block.kind {
            Kind::Try(open) => Some(open.id) == around,
            other => matches!(other, Kind::Call(_)),
        };
        let Some(target) = self.blocks.iter().rposition(is_target) else { return };
        self.leave_for(target);
        let thrown = match &mut self.blocks[target].kind {
            Kind::Try(open) => &mut open.thrown,
            Kind::Call(open) => &mut open.escapes,
            Kind::If(_) | Kind::Fork(_) | Kind::Loop(_) => return,
        };
        thrown.exception = thrown.exception.join(&exception.under(&self.state.pc));
        thrown.classes = thrown.classes.or(classes);
        thrown.paths.add(self.state.clone());
        (self.work, self.memo.effects) = (self.work + 4, self.memo.effects + 1);
    }

    pub(super) fn raise(&mut self, mut classes: Classes, is_statement: bool) {
        let exception = self.pop().fact;
        // Which class it is, and so who catches it, may depend on the value.
        let decider =
            if classes.0.count_ones() == 1 { Default::default() } else { exception.label.clone() };
        if !exception.is(Types::OTHER) {
            classes = classes.or(Class::TypeError.alone());
        }
        let (escapes, is_assertion) =
            (classes.0 & !self.catches().0 != 0, classes == Class::AssertionError.alone());
        // The message rides on the exception's cell, so that it does not guard the handler.
        self.may_throw(
            classes,
            Fact { label: decider.clone(), types: Types::OTHER, known: None, ..exception },
        );
        if escapes {
            self.may_stop(
                if is_assertion { Hazard::Assertion } else { Hazard::Raise },
                &decider,
                self.span,
            );
        }
        if is_statement {
            self.tell(Event::Step(crate::resolve::program::StepKind::Raise));
        }
        if escapes {
            let hazard = Move::Halt(if is_assertion { Hazard::Assertion } else { Hazard::Raise });
            self.stop(self.moved(&decider.join(&self.state.pc), hazard));
        }
        self.live = false;
    }

    pub(super) fn propagate(&mut self) {
        match self.handling().map(|thrown| thrown.classes) {
            Some(Classes(0)) | None => self.live = false,
            Some(classes) => self.raise(classes, false),
        }
    }

    /// This path stops the program. The paths beside it have got further only because it was not taken.
    pub(super) fn stop(&mut self, deciding: D::Taint) {
        if self.frame.function == FunctionId::TOP && self.domain.wants_ending() {
            self.stopped.add(self.state.clone());
        }
        if let Some(block) = self.blocks.last_mut() {
            block.lost.get_or_insert_default().absorb(&deciding);
        }
        self.live = false;
    }

    /// At the end of a block, tells the paths that go on of those that stopped within it.
    pub(super) fn account_for(&mut self, lost: Option<D::Taint>, was_left: bool) {
        if !self.live && !was_left {
            // Nothing gets out, so only what led into the block matters.
            let is_loop = matches!(self.program.code[self.next as usize - 1].op, Op::Repeat(_));
            return self.stop(self.moved(
                &self.state.pc,
                Move::Halt(if is_loop { Hazard::Loop } else { Hazard::Raise }),
            ));
        }
        let Some(lost) = lost else { return };
        self.halt_by(&lost);
        if let Some(block) = self.blocks.last_mut().filter(|_| was_left) {
            block.lost.get_or_insert_default().absorb(&lost);
        }
    }

    pub(super) fn halt_by(&mut self, lost: &D::Taint) {
        self.state.progress.absorb(&self.moved(lost, Move::Halt(Hazard::Raise)));
        self.state.may_halt = true;
    }

    pub(super) fn open_try(&mut self, id: TryId) {
        self.open(Kind::Try(Box::new(OpenTry { id, thrown: Thrown::default() })));
    }

    fn handling(&mut self) -> Option<&mut Thrown<D::Taint>> {
        self.blocks.iter_mut().rev().find_map(|block| {
            if let Kind::Try(open) = &mut block.kind { Some(&mut open.thrown) } else { None }
        })
    }

    pub(super) fn catch(&mut self) {
        self.arrive();
        let Some((raised, exception)) =
            self.handling().map(|thrown| (thrown.paths.take(), thrown.exception.clone()))
        else {
            return;
        };
        self.resume(raised);
        self.stamp += 1;
        self.push(exception);
    }

    /// Whether the exception being handled is of these classes.
    pub(super) fn matches(
        &mut self,
        classes: Classes,
        exception: &Fact<D::Taint>,
    ) -> Fact<D::Taint> {
        let left = self.handling().map_or(0, |thrown| {
            let left = thrown.classes.0;
            thrown.classes.0 &= !classes.0;
            left
        });
        match (left & classes.0, left & !classes.0) {
            (0, _) => Fact::truth(false),
            (_, 0) => Fact::truth(true),
            _ => Fact::of(Types::BOOL, exception.label.clone()),
        }
    }
}
