//! FCALL and RETURN.

use super::memo::Recording;
use super::state::Called;
use super::{Frame, State, Thrown, Value, Walk, join_labels};
use crate::analysis::domain::{Domain, Event, Manner, Move, Request, Taint};
use crate::analysis::scheme::Labelling;
use crate::resolve::program::{Address, FunctionId, Returned, StepKind};
use crate::text::Span;

/// What waits for a call to end.
pub struct Caller<T> {
    frame: Frame<T>,
    history: T,
    live: bool,
    resume: Address,
    span: Span,
    recording: Option<Box<Recording<T>>>,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    /// FCALL: parameters take their arguments' labels, and the callee's pc starts at their join.
    pub(super) fn call(&mut self, id: FunctionId) {
        let callee = self.program.function(id);
        let arguments = self.values.split_off(self.values.len() - callee.parameters);
        if let Some(runner) = callee.runner {
            for (&parameter, Value { label, .. }) in callee.locals.iter().zip(&arguments) {
                self.tell(Event::Hand { callee: id, runner, parameter, label });
            }
        }
        let frame = Frame {
            context: self.pc().join(&self.frame.context),
            path: if self.program.changes_in_place {
                self.heap.path(self.frame.path, self.next)
            } else {
                0
            },
            outer: (self.loops.len(), self.tries.len(), self.forks.len()),
            escapes: self.may_be_caught().then(Thrown::default),
            ..Frame::new(id, callee.runner.unwrap_or(self.frame.runner))
        };
        let recording = match self.recall(&frame, &arguments) {
            Ok(called) => return self.receive(id, called),
            Err(recording) => recording,
        };

        self.callers.push(Caller {
            frame: std::mem::replace(&mut self.frame, frame),
            history: std::mem::take(&mut self.state.history),
            live: std::mem::replace(&mut self.state.live, true),
            resume: std::mem::replace(&mut self.next, callee.entry),
            span: self.span,
            recording,
        });
        self.remember(&join_labels(&arguments));
        self.tell(Event::Enter);
        for (&parameter, argument) in callee.locals.iter().zip(arguments) {
            self.relabel(parameter, Manner::Parameter, &argument.label);
            self.refer(parameter, argument);
        }
        self.tell(Event::Step(StepKind::Call));
    }

    /// RETURN: yields the pc, after any downgrade.
    pub(super) fn return_from_call(&mut self, returned: Returned) {
        let mut result = Value::from(self.pc());
        let mut receiver = None;
        if let Returned::Value { bare, downgrade } = returned {
            let value = self.pop();
            if let Some(variable) = bare.filter(|&variable| self.program.is_global(variable)) {
                self.tell(Event::ReturnGlobal { variable, label: &value.label, pc: &result.label });
            }
            let mut label =
                self.moved(&value.label.join(&result.label), Move::Returned(self.frame.function));
            if let Some(index) = downgrade {
                let request = Request { index, bare, runner: self.frame.runner, label: &label };
                self.tell(Event::Downgrade(&request));
                label = self.domain.released(&request);
            }
            result = Value { label, refs: value.refs };
            receiver = self.callers.last().map(|caller| caller.frame.runner);
        }
        self.tell(Event::Yield { label: &result.label, receiver });
        self.tell(Event::Step(StepKind::Return));

        let hold = self.hold();
        self.frame.control.until_return.absorb(&hold);
        if self.state.live {
            self.frame.yields.absorb(&result);
            self.frame.returns.add(&self.state);
        }
        self.state.live = false;
    }

    pub(super) fn end_call(&mut self) {
        if self.state.live {
            self.return_from_call(Returned::Nothing);
        }
        self.tell(Event::Leave);
        let Some(caller) = self.callers.pop() else { return };
        let callee = std::mem::replace(&mut self.frame, caller.frame);
        let mut state = callee.returns.joined().unwrap_or_else(|| self.state.clone());
        self.clear_locals(callee.function, &mut state);
        self.state = State { history: caller.history, live: caller.live, ..state };
        (self.next, self.span) = (caller.resume, caller.span);
        let escapes = callee.escapes.and_then(|Thrown { paths, exception, may_exit }| {
            let mut state = paths.joined()?;
            self.clear_locals(callee.function, &mut state);
            Some(Box::new((state, exception, may_exit)))
        });
        let called = Called { yields: callee.yields, escapes };
        if let Some(recording) = caller.recording {
            self.record(*recording, &called);
        }
        self.receive(callee.function, called);
    }

    fn clear_locals(&self, function: FunctionId, state: &mut State<D::Taint>) {
        for &local in &self.program.function(function).locals {
            if self.scheme.labelling() != Labelling::Inferred {
                state.store.set(local, Default::default());
            }
            if self.program.changes_in_place {
                state.refs.set(local, Default::default());
            }
        }
    }

    /// A call's label raises the caller's pc, even when the value is thrown away.
    fn receive(&mut self, callee: FunctionId, Called { yields, escapes }: Called<D::Taint>) {
        if let Some((raised, exception, may_exit)) = escapes.map(|it| *it) {
            let raised = State {
                history: raised.history.join(&self.state.history),
                live: self.state.live,
                ..raised
            };
            let returned = std::mem::replace(&mut self.state, raised);
            self.throw(&exception, may_exit);
            self.state = returned;
        }
        self.tell(Event::Result { callee, label: &yields.label });
        self.remember(&yields.label);
        self.values.push(yields);
    }
}
