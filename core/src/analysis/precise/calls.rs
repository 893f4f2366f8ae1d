//! Calls. Each has its own pc and progress; clearances are checked as under the paper's rules.

use super::fact::{Fact, Slot};
use super::failures::Thrown;
use super::memo::Recording;
use super::state::State;
use super::{Frame, Kind, Walk};
use crate::analysis::domain::{Domain, Event, Hazard, Manner, Move, Request, Taint};
use crate::resolve::program::{Address, FunctionId, Returned, StepKind};
use crate::text::Span;
use crate::value::Frozen;

pub struct OpenCall<T> {
    caller: Frame<T>,
    /// The caller's pc, progress, and whether it may have halted.
    standing: (T, T, bool),
    resume: Address,
    span: Span,
    result: Fact<T>,
    pub escapes: Thrown<T>,
    recording: Option<Recording<T>>,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    pub(super) fn call(&mut self, id: FunctionId) {
        let callee = self.program.function(id);
        let arguments: Vec<_> =
            self.stack.drain(self.stack.len() - callee.parameters..).map(|it| it.fact).collect();
        if let Some(runner) = callee.runner {
            for (&parameter, argument) in callee.locals.iter().zip(&arguments) {
                let label = self.whole_label(argument);
                self.tell(Event::Hand { callee: id, runner, parameter, label: &label });
            }
        }
        let frame = Frame {
            function: id,
            runner: callee.runner.unwrap_or(self.frame.runner),
            context: self.state.pc.join(&self.frame.context),
            earlier: self.progress(),
            path: self.objects.path(self.frame.path, self.next),
            catches: self.catches(),
            loops: 0,
            settled: Default::default(),
        };
        let State { pc, progress, may_halt, .. } = &mut self.state;
        let standing = (std::mem::take(pc), std::mem::take(progress), std::mem::take(may_halt));
        let recording = match self.recall(&frame, &arguments) {
            Ok(result) => return self.receive(id, result, &standing),
            Err(recording) => recording,
        };
        let (caller, resume) = (
            std::mem::replace(&mut self.frame, frame),
            std::mem::replace(&mut self.next, callee.entry),
        );
        let (span, result, escapes) = (self.span, Fact::nothing(), Thrown::default());
        self.open(Kind::Call(Box::new(OpenCall {
            caller,
            standing,
            resume,
            span,
            result,
            escapes,
            recording,
        })));
        self.tell(Event::Enter);
        for (&parameter, mut argument) in callee.locals.iter().zip(arguments) {
            argument.label = self.moved(&argument.label, Move::Into(parameter));
            self.show_assignment(parameter, &argument, Manner::Parameter);
            self.store(parameter, argument);
        }
        self.tell(Event::Step(StepKind::Call));
    }

    pub(super) fn return_from_call(&mut self, returned: Returned) {
        let Some(target) =
            self.blocks.iter().rposition(|block| matches!(block.kind, Kind::Call(_)))
        else {
            return;
        };
        let (mut result, mut receiver) = (Fact::constant(Frozen::None).under(&self.state.pc), None);
        if let Returned::Value { bare, downgrade } = returned {
            let (value, pc) = (self.pop().fact, self.state.pc.clone());
            if let Some(variable) = bare.filter(|&variable| self.program.is_global(variable)) {
                self.tell(Event::ReturnGlobal { variable, label: &value.label, pc: &pc });
            }
            result = Fact {
                label: self.moved(&value.label.join(&pc), Move::Returned(self.frame.function)),
                ..value
            };
            if let Some(index) = downgrade {
                self.release(&mut result, index, bare);
            }
            if let Kind::Call(open) = &self.blocks[target].kind {
                receiver = Some(open.caller.runner);
            }
        }
        let label = self.whole_label(&result);
        self.tell(Event::Yield { label: &label, receiver });
        self.tell(Event::Step(StepKind::Return));
        self.leave_for(target);
        let block = &mut self.blocks[target];
        if let Kind::Call(open) = &mut block.kind {
            open.result = open.result.join(&result);
        }
        block.arrived.add(self.state.clone());
        self.live = false;
    }

    /// A downgrade releases its call's progress with its value.
    fn release(
        &mut self,
        result: &mut Fact<D::Taint>,
        index: u32,
        bare: Option<crate::resolve::program::VariableId>,
    ) {
        let progress = self.state.progress.clone();
        let label = self.whole_label(result).join(&progress);
        let request = Request { index, bare, runner: self.frame.runner, label: &label };
        self.tell(Event::Downgrade(&request));
        result.label = self.domain.released(&request);
        self.relabel_within(result);
        if progress != Default::default() {
            self.tell(Event::Halt { hazard: Hazard::Released, deciding: &progress, decider: None });
            self.state.progress = result.label.clone();
        }
    }

    pub(super) fn end_call(&mut self) {
        if self.live {
            self.return_from_call(Returned::Nothing);
        }
        let Some(super::Block { kind: Kind::Call(open), mut arrived, lost, .. }) =
            self.blocks.pop()
        else {
            return;
        };
        let OpenCall { caller, standing, resume, span, result, mut escapes, recording } = *open;
        self.live = true;
        self.tell(Event::Leave);
        let callee = std::mem::replace(&mut self.frame, caller).function;
        (self.next, self.span) = (resume, span);
        let [raised, returned] = [escapes.paths.take(), arrived.take()].map(|path| {
            self.resume(path);
            lost.iter().for_each(|lost| self.halt_by(lost));
            self.clear_locals(callee);
            self.live.then(|| self.state.clone())
        });
        let guard = self.moved(&escapes.exception.label, Move::Guard);
        if let Some(raised) = raised.clone() {
            self.resume(Some(raised));
            self.stand_again(&standing);
            self.may_throw(escapes.classes, escapes.exception);
        }
        let Some(returned) = returned else {
            self.stand_again(&standing);
            self.live = false;
            if raised.is_none() || lost.is_some() {
                let deciding =
                    lost.filter(|_| raised.is_some()).unwrap_or_default().join(&standing.0);
                self.stop(self.moved(&deciding, Move::Halt(Hazard::Call)));
            }
            return;
        };
        self.resume(Some(returned));
        recording.into_iter().for_each(|recording| self.record(recording, &result));
        self.receive(callee, result, &standing);
        self.state.pc.absorb(&guard);
    }

    fn clear_locals(&mut self, function: FunctionId) {
        for &local in &self.program.function(function).locals {
            self.state.variables.set(local, Slot::default());
            self.state.relations.assigned(local, None);
            self.show(local, Default::default(), None);
        }
    }

    /// Goes back to the caller's pc. If the call may have halted, making it was part of the reason.
    fn stand_again(&mut self, (pc, progress, may_halt): &(D::Taint, D::Taint, bool)) {
        self.state.pc = pc.clone();
        if self.state.may_halt {
            let deciding = self.moved(pc, Move::Halt(Hazard::Call));
            self.state.progress.absorb(&deciding);
        }
        self.state.progress.absorb(progress);
        self.state.may_halt |= may_halt;
    }

    fn receive(
        &mut self,
        callee: FunctionId,
        result: Fact<D::Taint>,
        standing: &(D::Taint, D::Taint, bool),
    ) {
        self.stand_again(standing);
        self.stamp += 1;
        let result = result.into_read();
        if self.state.shown.is_some() {
            let label = self.whole_label(&result);
            self.tell(Event::Result { callee, label: &label });
        }
        self.push(result);
    }
}
