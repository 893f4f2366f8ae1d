//! FCALL and RETURN.

use super::memo::CallKey;
use super::{Frame, Walk, join_all};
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
    key: Option<CallKey<T>>,
}

impl<D: Domain> Walk<'_, D> {
    /// FCALL: parameters take their arguments' labels, and the callee's pc starts at their join.
    pub(super) fn call(&mut self, id: FunctionId) {
        let callee = self.program.function(id);
        let arguments = self.values.split_off(self.values.len() - callee.parameters);
        if let Some(runner) = callee.runner {
            for (&parameter, label) in callee.locals.iter().zip(&arguments) {
                self.tell(Event::Hand { callee: id, runner, parameter, label });
            }
        }
        let context = self.pc().join(&self.frame.context);
        let key = self.call_key(id, &context, &arguments);
        if let Some(label) = key.as_ref().and_then(|key| self.repeat_call(key)) {
            return self.receive(id, label);
        }

        let runner = callee.runner.unwrap_or(self.frame.runner);
        self.callers.push(Caller {
            frame: std::mem::replace(
                &mut self.frame,
                Frame::new(id, runner, context, self.loops.len()),
            ),
            history: std::mem::take(&mut self.state.history),
            live: std::mem::replace(&mut self.state.live, true),
            resume: std::mem::replace(&mut self.next, callee.entry),
            span: self.span,
            key,
        });
        self.remember(&join_all(&arguments));
        self.tell(Event::Enter);
        for (&parameter, label) in callee.locals.iter().zip(&arguments) {
            self.relabel(parameter, Manner::Parameter, label);
        }
        self.tell(Event::Step(StepKind::Call));
    }

    /// RETURN: yields the pc, after any downgrade.
    pub(super) fn return_from_call(&mut self, returned: Returned) {
        let mut label = self.pc();
        let mut receiver = None;
        if let Returned::Value { bare, downgrade } = returned {
            let value = self.pop(1);
            if let Some(variable) = bare.filter(|&variable| self.program.is_global(variable)) {
                self.tell(Event::ReturnGlobal { variable, label: &value, pc: &label });
            }
            label = self.moved(&value.join(&label), Move::Returned(self.frame.function));
            if let Some(index) = downgrade {
                let request = Request { index, bare, runner: self.frame.runner, label: &label };
                self.tell(Event::Downgrade(&request));
                label = self.domain.released(&request);
            }
            receiver = self.callers.last().map(|caller| caller.frame.runner);
        }
        self.tell(Event::Yield { label: &label, receiver });
        self.tell(Event::Step(StepKind::Return));

        let hold = self.hold();
        self.frame.control.until_return.absorb(&hold);
        if std::mem::take(&mut self.state.live) {
            self.frame.yields.absorb(&label);
            self.frame
                .exits
                .get_or_insert_with(|| self.state.store.clone())
                .absorb(&self.state.store);
        }
    }

    pub(super) fn end_call(&mut self) {
        if self.state.live {
            self.return_from_call(Returned::Nothing);
        }
        self.tell(Event::Leave);
        let Some(caller) = self.callers.pop() else { return };
        let callee = std::mem::replace(&mut self.frame, caller.frame);
        if let Some(exits) = callee.exits {
            self.state.store = exits;
        }
        if self.scheme.labelling() != Labelling::Inferred {
            for &local in &self.program.function(callee.function).locals {
                self.state.store.set(local, Default::default());
            }
        }
        (self.state.history, self.state.live) = (caller.history, caller.live);
        (self.next, self.span) = (caller.resume, caller.span);
        if let Some(key) = caller.key {
            self.record_call(key, &callee.yields);
        }
        self.receive(callee.function, callee.yields);
    }

    /// A call's label raises the caller's pc, even when the value is thrown away.
    fn receive(&mut self, callee: FunctionId, label: D::Taint) {
        self.tell(Event::Result { callee, label: &label });
        self.remember(&label);
        self.values.push(label);
    }
}
