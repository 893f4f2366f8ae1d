//! Calls and `return`. A callee is walked at each call, unless the memo has how it ends.

use super::exceptions::Thrown;
use super::memo::Recording;
use super::{AllRules, BlockKind, BlockRules, DataRules, Instance, Jump, Path, Walk};
use crate::analysis::domain::{Event, Taint};
use crate::invariant::OrBug;
use crate::language::resolve::program::{
    Address, FunctionId, LoopId, Returned, StepKind, VariableId,
};
use crate::language::value::Classes;
use crate::policy::label::Runner;
use crate::text::Span;
use rustc_hash::FxHashMap;

/// One call in progress.
pub struct Frame<I: Instance> {
    pub function: FunctionId,
    pub runner: Runner,
    /// What decides that the call is made.
    pub context: I::Taint,
    /// The path of calls that led here, which tells its objects from those of other calls.
    pub path: u32,
    /// What a caller's `try` may take.
    pub catches: Classes,
    /// How many loops were open when it began.
    pub(super) outer_loops: usize,
    /// How each deeply nested loop ended last time.
    pub(super) settled: FxHashMap<LoopId, (I::State, I::Loop)>,
    pub own: I::Frame,
}

pub struct OpenCall<I: Instance> {
    pub block: usize,
    pub escapes: Thrown<I>,
    caller: Frame<I>,
    waiting: Waiting<I>,
    resume: Address,
    span: Span,
    recording: Option<Recording<I>>,
}

struct Waiting<I: Instance> {
    suspended: I::Suspended,
    /// A call in dead code is walked as if it ran.
    was_live: bool,
}

/// How a call ends.
pub struct CallSummary<I: Instance> {
    pub returned: Option<I::State>,
    pub result: Option<I::Value>,
    pub raised: Option<(I::State, I::Value, Classes)>,
    pub block: I::Block,
}

/// A `return` with a value.
pub struct Returning<V> {
    pub value: V,
    pub bare: Option<VariableId>,
    pub downgrade: Option<u32>,
}

pub trait CallRules<I: Instance> {
    /// Whether objects that different calls make need telling apart.
    fn tells_calls_apart(&self) -> bool;
    /// Makes the state that of a call which has just begun.
    fn suspend(&mut self) -> (I::Suspended, I::Frame);
    fn pass_arguments(&mut self, parameters: &[VariableId], arguments: Vec<I::Value>);
    /// What a `return` yields.
    fn yielded(&mut self, returning: Option<Returning<I::Value>>) -> I::Value;
    /// This path leaves the callee, by `return` or by an exception.
    fn leave_callee(&mut self, callee: FunctionId, block: &I::Block);
    /// The caller raises what has left the callee.
    fn rethrow(&mut self, suspended: &I::Suspended, exception: I::Value, classes: Classes);
    /// The caller goes on. Gives the call's value.
    fn returned(
        &mut self,
        suspended: &I::Suspended,
        callee: FunctionId,
        result: Option<I::Value>,
        exception: Option<&I::Value>,
    ) -> I::Value;
    fn never_returns(&mut self, _suspended: &I::Suspended, _block: &I::Block, _may_raise: bool) {}

    // The memo needs these.
    fn setting(&self, callee: &Frame<I>) -> I::Setting;
    fn surroundings(&mut self) -> I::Surroundings;
}

impl<I: Instance> Frame<I> {
    pub(super) fn top(runner: Runner) -> Frame<I> {
        let (context, path, catches, outer_loops, settled, own) = Default::default();
        Frame {
            function: FunctionId::TOP,
            runner,
            context,
            path,
            catches,
            outer_loops,
            settled,
            own,
        }
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn call(&mut self, id: FunctionId) {
        let callee = self.program.function(id);
        let parameters = &callee.locals[..callee.parameters];
        let arguments = self.stack.split_off(self.stack.len() - parameters.len());
        if let Some(runner) = callee.runner {
            for (&parameter, argument) in parameters.iter().zip(&arguments) {
                let label = self.label_of(argument);
                self.tell(Event::Hand { callee: id, runner, parameter, label: &label });
            }
        }
        let context = self.pc().join(&self.frame.context);
        let (suspended, own) = self.suspend();
        let waiting = Waiting { suspended, was_live: std::mem::replace(&mut self.live, true) };
        let path = match self.tells_calls_apart() {
            true => self.objects.path(self.frame.path, self.next, self.thresholds.call_paths),
            false => 0,
        };
        let frame = Frame {
            function: id,
            runner: callee.runner.unwrap_or(self.frame.runner),
            context,
            path,
            catches: self.catches(),
            outer_loops: self.loops.len(),
            settled: FxHashMap::default(),
            own,
        };
        let recording = match self.recall(&frame, &arguments) {
            Ok(summary) => return self.receive(id, summary, waiting),
            Err(recording) => recording,
        };
        self.calls.push(OpenCall {
            block: self.blocks.len(),
            escapes: Thrown::default(),
            caller: std::mem::replace(&mut self.frame, frame),
            waiting,
            resume: std::mem::replace(&mut self.next, callee.entry),
            span: self.span,
            recording,
        });
        self.open(BlockKind::Call);
        self.tell(Event::Enter);
        self.pass_arguments(parameters, arguments);
        self.tell(Event::Step(StepKind::Call));
    }

    pub(super) fn return_from_call(&mut self, returned: Returned) {
        let open = self.calls.last().or_bug("a `return` is outside any call");
        let (target, caller) = (open.block, open.caller.runner);
        let returning = match returned {
            Returned::Value { bare, downgrade } => {
                Some(Returning { value: self.pop(), bare, downgrade })
            }
            Returned::Nothing => None,
        };
        let receiver = returning.as_ref().map(|_| caller);
        let result = self.yielded(returning);
        let label = self.label_of(&result);
        self.tell(Event::Yield { label: &label, receiver });
        self.tell(Event::Step(StepKind::Return));
        self.jumping(Jump::Return);
        if self.live {
            self.leave_for(target);
            self.blocks[target].add_value(result);
            self.blocks[target].arrived.add(Path { state: self.state.clone(), live: true });
        }
        self.live = false;
    }

    pub(super) fn end_call(&mut self) {
        if self.live {
            self.return_from_call(Returned::Nothing);
        }
        let (block, open) = (self.blocks.pop(), self.calls.pop());
        let (mut block, mut open) = block.zip(open).or_bug("no call is open");
        // Where dead code is checked, so is what follows a call that never returns.
        let returned = block.arrived.take().or(self.path());
        self.live = true;
        self.tell(Event::Leave);
        let callee = std::mem::replace(&mut self.frame, open.caller).function;
        (self.next, self.span) = (open.resume, open.span);
        let [raised, returned] = [open.escapes.paths.take(), returned].map(|path| {
            let is_taken = path.is_some();
            self.resume(path);
            self.leave_callee(callee, &block.own);
            is_taken.then(|| self.state.clone())
        });
        let Thrown { exception, classes, .. } = open.escapes;
        let raised = raised.zip(exception).map(|(state, exception)| (state, exception, classes));
        let summary = CallSummary { returned, result: block.value, raised, block: block.own };
        if let Some(recording) = open.recording {
            self.record(recording, &summary);
        }
        self.receive(callee, summary, open.waiting);
    }

    fn receive(
        &mut self,
        callee: FunctionId,
        summary: CallSummary<I>,
        Waiting { suspended, was_live }: Waiting<I>,
    ) {
        let exception = summary.raised.map(|(state, exception, classes)| {
            (self.state, self.live) = (state, was_live);
            self.work += 64;
            self.rethrow(&suspended, exception.clone(), classes);
            exception
        });
        self.resume(summary.returned.map(|state| Path { state, live: was_live }));
        if self.live || I::CHECKS_DEAD_CODE {
            self.push_with(|walk| {
                walk.returned(&suspended, callee, summary.result, exception.as_ref())
            });
        } else {
            self.never_returns(&suspended, &summary.block, exception.is_some());
        }
    }
}
