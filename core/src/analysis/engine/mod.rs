//! Walks a program over all its paths. Branches, loops, jumps, `try`, calls, recursion, the naming of objects
//! and the memo are written here, once.
//!
//! An [`Instance`] says what is known on a path. Each file here has a trait for what the instance's
//! rules do at that construct. `paper` and `precise` are the two instances.

mod blocks;
mod branches;
mod calls;
mod dispatch;
mod exceptions;
mod loops;
mod memo;
mod objects;
mod paths;
mod recursion;
mod refs;
mod steps;
mod store;
mod threads;

pub use blocks::{Block, BlockKind, BlockRules, Jump};
pub use branches::{BranchRules, Guard};
pub use calls::{CallRules, Frame, Returning};
pub use dispatch::DispatchRules;
pub use exceptions::TryRules;
pub use loops::{LoopRules, NextItem, OpenLoop};
pub use objects::{Objects, Origin};
pub use paths::{Path, Paths, State};
pub use recursion::RecursionRules;
pub use refs::{ObjectId, Refs};
pub use steps::StepRules;
pub use store::Store;
pub use threads::ThreadRules;

use super::Subject;
use super::domain::{Domain, Event, Move, Shown, Site, Taint};
use crate::invariant::OrBug;
use crate::language::resolve::program::{
    Address, Computation, FunctionId, Op, Program, VariableId,
};
use crate::language::syntax::tree::LiteralId;
use crate::text::Problem;
use crate::text::Span;
use std::hash::Hash;

/// When the analysis starts to save work. Tests set these low, so that small programs meet them.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// An ordinary program is done before remembering calls would pay.
    pub work_before_memo: u64,
    /// A loop deeper than this resumes from where it last settled. Labels only rise from one visit to
    /// the next, so 40 levels need not take 2⁴⁰ passes.
    pub fresh_loop_depth: usize,
    /// Past this many paths of calls, only the last call tells objects apart.
    pub call_paths: usize,
    /// Past this many objects in one set, the paper's rules take them for one.
    pub largest_set: usize,
    /// From this pass on, `precise` gives a loop's locals what is known of them all.
    pub passes_before_pooling: u32,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds {
            work_before_memo: 100_000,
            fresh_loop_depth: 4,
            call_paths: 100_000,
            largest_set: 64,
            passes_before_pooling: u32::MAX,
        }
    }
}

/// One set of rules, with what it keeps for the whole walk.
pub trait Instance: Sized {
    type Taint: Taint;
    type State: State;
    /// What is known of a value on the stack.
    type Value: Clone;
    /// What the rules keep for each open block, loop and call.
    type Block: Clone + Default;
    type Loop;
    type Frame: Clone + Default;
    /// What they keep for each open recursion, and of a caller's variables during a call within that.
    type Recursion;
    type Aside;
    /// What they put aside of a caller's state, while the callee runs.
    type Suspended;
    /// What a call depends on besides its arguments and the state.
    type Setting: Eq + Hash;
    /// What a change in place can touch outside the state.
    type Surroundings: PartialEq;

    /// Whether code that cannot run is checked all the same. If not, it is skipped.
    const CHECKS_DEAD_CODE: bool;

    fn join(first: &Self::Value, second: &Self::Value) -> Self::Value;

    /// The value as a variable would hold it.
    fn slot(value: &Self::Value) -> <Self::State as State>::Slot;

    // Recursion needs these. To absorb is to join in, and to say whether anything rose. To widen is to let
    // go of what has risen since `before` and could do so for ever.
    fn absorb_frame(_frame: &mut Self::Frame, _other: &Self::Frame) -> bool {
        false
    }
    fn absorb_block(_block: &mut Self::Block, _other: &Self::Block) -> bool {
        false
    }
    fn widen_state(_before: &Self::State, _state: &mut Self::State) {}
    fn widen_value(_before: &Self::Value, _value: &mut Self::Value) {}
    /// Forgets what has ceased to hold while the value lay on the stack.
    fn refresh(&self, _value: &mut Self::Value) {}

    /// What decides that the current instruction runs, within this call.
    fn pc(&self, state: &Self::State, frame: &Frame<Self>) -> Self::Taint;

    /// Progress, the labels and the values, as the steps show them.
    fn shown<'s>(&'s self, state: &'s Self::State, frame: &Frame<Self>)
    -> Showing<'s, Self::Taint>;

    /// The cost so far, given the operations that the walk has counted.
    fn cost(&self, work: u64) -> u64;
}

pub type Showing<'s, T> = (T, &'s Store<T>, Option<&'s Store<Shown>>);

/// The instructions that do not branch.
pub trait DataRules<I: Instance> {
    fn literal(&mut self, id: LiteralId) -> I::Value;
    /// Python may not have this variable here.
    fn look_up(&mut self, variable: VariableId);
    fn read(&mut self, variable: VariableId, raises_pc: bool) -> I::Value;
    fn assign(&mut self, variable: VariableId, value: I::Value);
    /// The program waits for this many ticks.
    fn wait(&mut self, _ticks: I::Value) {}
    /// `change` is given if the computation may change its first operand, with the name that led to that.
    fn compute(
        &mut self,
        computation: Computation,
        operands: usize,
        change: Option<Option<VariableId>>,
    ) -> I::Value;
    /// The items of a sequence, the first first.
    fn unpack(&mut self, whole: I::Value, count: usize) -> Vec<I::Value>;
    /// The label of a value with all that it holds.
    fn label_of(&mut self, value: &I::Value) -> I::Taint;
}

pub trait AllRules<I: Instance>:
    DataRules<I>
    + BlockRules<I>
    + BranchRules<I>
    + LoopRules<I>
    + StepRules<I>
    + TryRules<I>
    + CallRules<I>
    + DispatchRules<I>
    + RecursionRules<I>
    + ThreadRules<I>
{
}

pub struct Walk<'a, I: Instance> {
    pub program: &'a Program,
    pub domain: &'a mut dyn Domain<Taint = I::Taint>,
    pub thresholds: Thresholds,
    /// While labels are being inferred, the domain is told nothing.
    pub is_silent: bool,
    pub work: u64,
    pub next: Address,
    pub span: Span,
    pub state: I::State,
    /// False once this path has jumped or stopped.
    pub live: bool,
    pub stack: Vec<I::Value>,
    pub frame: Frame<I>,
    /// All that is open, the innermost last. Loops, `try`s and calls each have more in a list of their own.
    pub blocks: Vec<Block<I>>,
    pub loops: Vec<OpenLoop<I>>,
    tries: Vec<exceptions::OpenTry<I>>,
    calls: Vec<calls::OpenCall<I>>,
    dispatches: Vec<dispatch::OpenDispatch<I>>,
    pub groups: Vec<recursion::Group<I>>,
    threads: Vec<threads::OpenThread<I>>,
    /// Why the walk cannot go on.
    pub refusal: Option<Problem>,
    pub objects: Objects,
    pub memo: memo::Memo<I>,
    pub own: I,
}

/// The labels at the end of the top level.
pub struct FinalLabels<T> {
    pub pc: T,
    pub progress: Option<T>,
    pub store: Store<T>,
    /// What the walk cost.
    pub work: u64,
}

impl<'a, I: Instance> Walk<'a, I>
where
    Self: AllRules<I>,
{
    pub fn new(
        subject: Subject<'a>,
        domain: &'a mut dyn Domain<Taint = I::Taint>,
        state: I::State,
        own: I,
    ) -> Self {
        let (stack, blocks, loops, tries, calls, objects, memo) = Default::default();
        Walk {
            program: subject.program,
            domain,
            thresholds: subject.thresholds,
            is_silent: false,
            work: 0,
            next: subject.program.function(FunctionId::TOP).entry,
            span: Span::default(),
            state,
            live: true,
            stack,
            frame: Frame::top(subject.rules.runner),
            blocks,
            loops,
            tries,
            calls,
            dispatches: Vec::new(),
            groups: Vec::new(),
            threads: Vec::new(),
            refusal: None,
            objects,
            memo,
            own,
        }
    }

    pub fn run(&mut self) -> Result<(), Problem> {
        let most = self.domain.most_work();
        while let Some(address) = self.next_instruction() {
            if self.cost() > most {
                return Err(too_much_work(self.program.code[address as usize].span));
            }
            self.step();
            if self.refusal.is_some() {
                break;
            }
        }
        self.refusal.take().map_or(Ok(()), Err)
    }

    /// Goes back to the start, with this state. What is known of objects stays.
    pub fn restart(&mut self, state: I::State) {
        (self.state, self.live, self.frame) = (state, true, Frame::top(self.frame.runner));
        self.next = self.program.function(FunctionId::TOP).entry;
        self.memo.forget_results();
    }

    /// `None` at the end of the program.
    #[inline]
    pub fn next_instruction(&mut self) -> Option<Address> {
        if !self.live && !I::CHECKS_DEAD_CODE {
            self.skip_dead_code();
        }
        let is_over =
            self.blocks.is_empty() && matches!(self.program.code[self.next as usize].op, Op::End);
        (!is_over).then_some(self.next)
    }

    #[inline]
    pub fn step(&mut self) {
        let (instruction, top) = (&self.program.code[self.next as usize], self.stack.len());
        (self.span, self.next, self.work) = (instruction.span, self.next + 1, self.work + 1);
        match instruction.op {
            Op::Literal(id) => self.push_with(|walk| walk.literal(id)),
            Op::Lookup(variable) => self.look_up(variable),
            Op::Read(variable) => self.push_with(|walk| walk.read(variable, true)),
            Op::Argument(variable) => self.push_with(|walk| walk.read(variable, false)),
            Op::Compute(computation, operands) => {
                self.push_with(|walk| walk.compute(computation, operands as usize, None))
            }
            Op::Change { computation, operands, named } => {
                self.push_with(|walk| walk.compute(computation, operands.into(), Some(named)))
            }
            Op::Copy(depth) => self.stack.push(self.stack[top - 1 - depth as usize].clone()),
            Op::Lift(depth) => self.stack[top - 1 - depth as usize..].rotate_left(1),
            Op::Discard => drop(self.pop()),
            Op::Reverse(count) => self.stack[top - count as usize..].reverse(),
            Op::Unpack(count) => {
                let whole = self.pop();
                let items = self.unpack(whole, count as usize);
                self.stack.extend(items.into_iter().rev());
            }
            Op::Assign(variable) | Op::Print(variable) => {
                let value = self.pop();
                self.assign(variable, value);
            }
            Op::Clock => self
                .push_with(|walk| walk.read(walk.program.clock.or_bug("there is no clock"), true)),
            Op::Wait => {
                let ticks = self.pop();
                self.wait(ticks);
            }

            Op::Fork => self.open(BlockKind::Fork),
            Op::ShortCircuit { stops_when, .. } => self.short_circuit(stops_when),
            Op::Link { op, .. } => self.link(op),
            Op::Choose { .. } => self.branch(Guard::Choice),
            Op::Skip { .. } => self.end_branch(),
            Op::Merge(_) => self.merge(),

            Op::If => self.open(BlockKind::If),
            Op::Branch { assigned: (start, end), step, .. } => {
                let assigned = &self.program.assigned[start as usize..end as usize];
                self.branch(Guard::If { assigned, step });
            }
            Op::Else { .. } => self.end_branch(),
            Op::Join => self.join_branches(),

            Op::Loop(id) => self.open_loop(id),
            Op::Iterate(_) => self.take_sequence(),
            Op::While(id) => self.while_guard(id),
            Op::Next(id) => self.for_guard(id),
            Op::Repeat(id) => self.end_pass(id),
            Op::Break(id) => self.leave_pass(id, Jump::Break),
            Op::Continue(id) => self.leave_pass(id, Jump::Continue),

            Op::Try(id) => self.open_try(id),
            Op::Catch(_) => self.catch(),
            Op::Tried => self.end_try(),
            Op::CloseInput => self.close_input(),
            Op::Raise { classes, is_statement } => self.raise_top(classes, is_statement),
            Op::Propagate => self.raise_top(self.unhandled(), false),

            Op::Keep(_) => {}
            Op::Dispatch(id) => self.open_dispatch(id),
            Op::EndArm(id) => self.end_arm(id),
            Op::Call(function) => self.call(self.selected(function)),
            Op::Return(returned) => self.return_from_call(returned),
            Op::End => self.end_call(),
            Op::Leap { end } => self.next = end,

            Op::StartThread { id, .. } => self.open_thread(id),
            Op::EndThread => self.close_thread(),
            Op::JoinThread(id) => self.wait_for_thread(id),

            Op::Step(kind) => self.end_step(kind),
        }
    }

    fn push_with(&mut self, rule: impl FnOnce(&mut Self) -> I::Value) {
        let value = rule(self);
        self.stack.push(value);
    }
}

impl<I: Instance> Walk<'_, I> {
    pub fn pop(&mut self) -> I::Value {
        let mut value = self.stack.pop().or_bug("the stack is empty");
        self.own.refresh(&mut value);
        value
    }

    pub fn pc(&self) -> I::Taint {
        self.own.pc(&self.state, &self.frame)
    }

    pub fn cost(&self) -> u64 {
        self.own.cost(self.work)
    }

    pub fn moved(&self, taint: &I::Taint, how: Move) -> I::Taint {
        self.domain.moved(taint, how, self.span)
    }

    #[inline]
    pub fn tell(&mut self, event: Event<I::Taint>) {
        if !self.is_silent && (self.live || I::CHECKS_DEAD_CODE) && self.domain.listens_to(&event) {
            let (pc, Frame { function, runner, context, .. }) = (self.pc(), &self.frame);
            let (progress, store, values) = self.own.shown(&self.state, &self.frame);
            let (span, function, runner) = (self.span, *function, *runner);
            self.domain.observe(
                &Site { span, function, runner, pc, progress, context, store, values },
                event,
            );
        }
    }
}

fn too_much_work(span: Span) -> Problem {
    let millions = crate::limits::ANALYSIS_WORK / 1_000_000;
    let message = format!(
        "the labels have not settled here after {millions} million operations, which is the limit; try a smaller program"
    );
    Problem::at(span, message)
}
