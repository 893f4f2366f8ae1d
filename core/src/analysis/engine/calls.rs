//! Calls and `return`. A callee is walked at each call, unless the memo has how it ends.

use super::exceptions::Thrown;
use super::memo::Recording;
use super::recursion::{PassEnd, Plan, RecursionRules};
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
    /// The caller's variables, if the callee may call it in turn.
    aside: Option<I::Aside>,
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
    #[cfg(all(test, not(target_arch = "wasm32")))]
    pub fn call_depth(&self) -> usize {
        self.calls.len()
    }

    pub(super) fn functions_running(&self) -> Vec<FunctionId> {
        self.calls.iter().map(|it| it.caller.function).chain([self.frame.function]).collect()
    }

    pub(super) fn call(&mut self, id: FunctionId) {
        self.refuse_reentry(id);
        let callee = self.program.function(id);
        let parameters = &callee.locals[..callee.parameters];
        let mut arguments = self.stack.split_off(self.stack.len() - parameters.len());
        if let Some(runner) = callee.runner {
            for (&parameter, argument) in parameters.iter().zip(&arguments) {
                let label = self.label_of(argument);
                self.tell(Event::Hand { callee: id, runner, parameter, label: &label });
            }
        }
        let (runner, is_within) =
            (callee.runner.unwrap_or(self.frame.runner), self.is_within_group(id));
        if is_within {
            arguments.iter_mut().for_each(|it| self.own.refresh(it));
            self.note_call_within((id, runner), &arguments);
        }
        let context = self.pc().join(&self.frame.context);
        let (suspended, own) = self.suspend();
        let aside = is_within.then(|| self.put_locals_aside(id));
        let waiting =
            Waiting { suspended, was_live: std::mem::replace(&mut self.live, true), aside };
        let path = match self.tells_calls_apart() {
            true => self.objects.path(self.frame.path, self.next, self.thresholds.call_paths),
            false => 0,
        };
        let mut frame = Frame {
            function: id,
            runner,
            context,
            path,
            catches: self.catches(),
            outer_loops: self.loops.len(),
            settled: FxHashMap::default(),
            own,
        };
        // Within a group, how a call ends also depends on what is assumed so far.
        let recording = match if is_within { Err(None) } else { self.recall(&frame, &arguments) } {
            Ok(summary) => return self.receive(id, summary, waiting),
            Err(recording) => recording,
        };
        if callee.recursion.is_some() {
            match self.plan(&mut frame, arguments) {
                Plan::Walk(planned) => arguments = planned,
                Plan::Assume(summary) => return self.receive(id, summary, waiting),
            }
        }
        self.calls.push(OpenCall {
            block: self.blocks.len(),
            escapes: Thrown::default(),
            caller: std::mem::replace(&mut self.frame, frame),
            waiting,
            resume: self.next,
            span: self.span,
            recording,
        });
        self.tell(Event::Enter);
        self.begin_body(1, arguments);
    }

    fn begin_body(&mut self, pass: u32, arguments: Vec<I::Value>) {
        let callee = self.program.function(self.frame.function);
        if let Some(recursion) = callee.recursion.filter(|_| self.is_head_of_group()) {
            self.tell(Event::PassBegins { id: recursion.passes, number: pass });
        }
        self.next = callee.entry;
        self.open(BlockKind::Call);
        self.pass_arguments(&callee.locals[..callee.parameters], arguments);
        self.end_step(StepKind::Call);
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
        self.end_step(StepKind::Return);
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
        let (block, open) = (self.blocks.pop(), self.calls.last_mut());
        let (mut block, open) = block.zip(open).or_bug("no call is open");
        let (Thrown { mut paths, exception, classes }, span) =
            (std::mem::take(&mut open.escapes), open.span);
        // Where dead code is checked, so is what follows a call that never returns.
        let returned = block.arrived.take().or(self.path());
        let (callee, is_head) = (self.frame.function, self.is_head_of_group());
        let last = is_head.then(|| returned.as_ref().map_or(&self.state, |it| &it.state).clone());
        self.span = span;
        let [raised, returned] = [paths.take(), returned].map(|path| {
            let is_taken = path.is_some();
            self.resume(path);
            self.leave_callee(callee, &block.own);
            is_taken.then(|| self.state.clone())
        });
        let raised = raised.zip(exception).map(|(state, exception)| (state, exception, classes));
        let summary = CallSummary { returned, result: block.value, raised, block: block.own };
        self.live = true;
        if self.program.function(callee).recursion.is_some() {
            self.note_summary(&summary);
        }
        if last.is_some_and(|last| self.repeats_recursion(last)) {
            return;
        }
        self.tell(Event::Leave);
        let open = self.calls.pop().or_bug("no call is open");
        (self.frame, self.next) = (open.caller, open.resume);
        if let Some(recording) = open.recording {
            self.record(recording, &summary);
        }
        self.receive(callee, summary, open.waiting);
    }

    /// Ends a pass over a group, and says whether another has begun. `last` is the state to show.
    fn repeats_recursion(&mut self, last: I::State) -> bool {
        let (ending, name) =
            (self.end_group_pass(), self.program.function(self.frame.function).name_span);
        let (after, call) =
            (std::mem::replace(&mut self.state, last), std::mem::replace(&mut self.span, name));
        let again = matches!(ending, PassEnd::Again);
        self.tell(Event::RecursionEnds {
            again: (!matches!(ending, PassEnd::NoRecursion)).then_some(again),
        });
        (self.state, self.span) = (after, call);
        if again {
            let (pass, arguments) = self.begin_group_pass();
            self.begin_body(pass, arguments);
        } else {
            self.groups.pop();
        }
        again
    }

    fn receive(
        &mut self,
        callee: FunctionId,
        summary: CallSummary<I>,
        Waiting { suspended, was_live, aside }: Waiting<I>,
    ) {
        let exception = summary.raised.map(|(state, exception, classes)| {
            (self.state, self.live) = (state, was_live);
            self.work += 64;
            aside.iter().for_each(|it| self.take_back(it));
            self.rethrow(&suspended, exception.clone(), classes);
            exception
        });
        self.resume(summary.returned.map(|state| Path { state, live: was_live }));
        aside.iter().for_each(|it| self.take_back(it));
        if self.live || I::CHECKS_DEAD_CODE {
            self.push_with(|walk| {
                walk.returned(&suspended, callee, summary.result, exception.as_ref())
            });
        } else if aside.is_some() && self.is_waiting(&summary.block) {
            // As a jump, so that it is not taken for the end of the program.
            let call = self.calls.last().or_bug("no call is open").block;
            self.leave_for(call);
        } else {
            self.never_returns(&suspended, &summary.block, exception.is_some());
        }
    }
}
