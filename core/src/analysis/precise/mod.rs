//! The scheme `precise`. It walks the same flat program as the paper's rules do, but knows types
//! and constants, skips what cannot run, and splits the pc in two.
//!
//! `data` has reads and assignments, `branches` and `loops` the pc, `failures` progress and
//! exceptions, and `calls` calls. `operators`, `containers` and `library` say what each operation
//! gives, and when it may fail.

mod branches;
mod calls;
mod cell;
mod changes;
mod containers;
mod data;
mod fact;
mod failures;
mod guards;
mod library;
mod loops;
mod memo;
mod operators;
mod relations;
mod state;

use super::domain::{Domain, Event, Move, Site, Taint};
use super::refs::ObjectId;
use super::store::Store;
use super::walk::Ending;
use crate::hints::Hints;
use crate::label::Runner;
use crate::problem::Problem;
use crate::resolve::program::{Address, FunctionId, LoopId, Op, Program, VariableId};
use crate::text::Span;
use fact::Fact;
use relations::{Findings, Term};
use rustc_hash::FxHashMap;
use state::{Paths, State};
use std::rc::Rc;

/// A value on the stack.
#[derive(Clone)]
struct Operand<T> {
    fact: Fact<T>,
    span: Span,
    /// These two hold only until the next assignment or change, which `stamp` tells.
    term: Option<Term>,
    findings: Option<Rc<Findings>>,
    stamp: u64,
}

impl<T> Operand<T> {
    fn renew(&mut self, stamp: u64) {
        if self.stamp != stamp {
            (self.term, self.findings, self.stamp) = (None, None, stamp);
        }
    }
}

/// A construct that is open: an `if`, an `and`, a loop, a `try` or a call.
struct Block<T> {
    kind: Kind<T>,
    pc_before: T,
    /// The paths that have come to its end.
    arrived: Paths<T>,
    /// Some path has jumped out of it, so its guards outlast it.
    was_left: bool,
    /// What decides that a path within it stops the program, and never arrives.
    lost: Option<T>,
    /// The height of the stack when it began.
    height: usize,
}

enum Kind<T> {
    If(branches::OpenIf<T>),
    Fork(Box<branches::OpenFork<T>>),
    Loop(Box<loops::OpenLoop<T>>),
    Try(Box<failures::OpenTry<T>>),
    Call(Box<calls::OpenCall<T>>),
}

/// One call in progress.
struct Frame<T> {
    function: FunctionId,
    runner: Runner,
    context: T,
    /// The callers' progress.
    earlier: T,
    path: u32,
    /// What a caller's `try` may take.
    catches: crate::value::Classes,
    loops: usize,
    /// How each deeply nested loop ended last time.
    settled: FxHashMap<LoopId, State<T>>,
}

struct Walk<'a, D: Domain + ?Sized> {
    program: &'a Program,
    hints: &'a Hints,
    domain: &'a mut D,
    work: u64,
    next: Address,
    span: Span,
    state: State<D::Taint>,
    /// False once this path has jumped or stopped. Code is then skipped up to where paths meet.
    live: bool,
    frame: Frame<D::Taint>,
    blocks: Vec<Block<D::Taint>>,
    stack: Vec<Operand<D::Taint>>,
    /// Room for one computation's operands, kept for the next.
    operands: Vec<Operand<D::Taint>>,
    stamp: u64,
    /// The label of the operands of the last computation, which an exception's message may quote.
    quoted: D::Taint,
    objects: containers::Objects,
    /// The variables that have referred to an object: the globals, and for the steps the locals.
    holders: rustc_hash::FxHashSet<VariableId>,
    /// The paths that stop the program.
    stopped: Paths<D::Taint>,
    memo: memo::Memo<D::Taint>,
    no_labels: Store<D::Taint>,
}

pub fn walk<D: Domain + ?Sized>(
    program: &Program,
    hints: &Hints,
    runner: Runner,
    domain: &mut D,
) -> Result<Ending<D::Taint>, Problem> {
    let (count, objects) = (program.variables.len(), containers::Objects::new(program));
    let state = State {
        variables: Store::new(count),
        cells: Store::new(objects.capacity),
        relations: Default::default(),
        pc: Default::default(),
        progress: Default::default(),
        may_halt: false,
        shown: domain.shows_steps().then(|| Box::new((Store::new(count), Store::new(count)))),
    };
    let (context, earlier, catches, settled) = Default::default();
    let mut walk = Walk {
        program,
        hints,
        domain,
        work: 0,
        next: program.function(FunctionId::TOP).entry,
        span: Span::default(),
        state,
        live: true,
        frame: Frame {
            function: FunctionId::TOP,
            runner,
            context,
            earlier,
            path: 0,
            catches,
            loops: 0,
            settled,
        },
        blocks: Vec::new(),
        stack: Vec::new(),
        operands: Vec::new(),
        stamp: 0,
        quoted: Default::default(),
        objects,
        holders: Default::default(),
        stopped: Paths::default(),
        memo: Default::default(),
        no_labels: Store::new(count),
    };
    program.globals().for_each(|global| walk.start_global(global));
    walk.whole_program()?;
    Ok(walk.ending())
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    fn whole_program(&mut self) -> Result<(), Problem> {
        loop {
            if !self.live {
                self.skip_to_meeting();
            }
            let instruction = &self.program.code[self.next as usize];
            if matches!(instruction.op, Op::End) && self.blocks.is_empty() {
                return Ok(());
            }
            self.work += 1;
            // An instruction costs more here than under the paper's rules.
            if 3 * self.work > self.domain.most_work() {
                return Err(super::too_much_work(instruction.span));
            }
            (self.span, self.next) = (instruction.span, self.next + 1);
            self.visit(&instruction.op);
        }
    }

    /// Goes past code that cannot run, up to the next instruction of the innermost open block.
    fn skip_to_meeting(&mut self) {
        let mut depth = 0;
        loop {
            let op = self.program.code[self.next as usize].op;
            match op {
                Op::Leap { end } => self.next = end - 1,
                Op::If | Op::Fork | Op::Loop(_) | Op::Try(_) => depth += 1,
                Op::Repeat(id) if depth > 0 => {
                    depth -= i32::from(!self.program.loop_at(id).has_else())
                }
                Op::Join | Op::Merge(_) | Op::Tried if depth > 0 => depth -= 1,
                Op::Else { .. } | Op::Skip { .. } | Op::Catch(_) if depth > 0 => {}
                Op::Else { .. }
                | Op::Skip { .. }
                | Op::Catch(_)
                | Op::Join
                | Op::Merge(_)
                | Op::Tried
                | Op::Repeat(_)
                | Op::End => {
                    return self.stack.truncate(self.blocks.last().map_or(0, |block| block.height));
                }
                _ => {}
            }
            self.next += 1;
            self.work += u64::from(self.next.is_multiple_of(8));
        }
    }

    fn visit(&mut self, op: &Op) {
        let top = self.stack.len();
        match *op {
            Op::Literal(id) => self.literal(id),
            Op::Lookup(variable) => self.look_up(variable),
            Op::Read(variable) => self.read(variable, true),
            Op::Argument(variable) => self.read(variable, false),
            Op::Compute(computation, operands) => {
                self.compute(computation, operands as usize, None)
            }
            Op::Change { computation, operands, named } => {
                self.compute(computation, operands.into(), named)
            }
            Op::Copy(depth) => self.stack.push(self.stack[top - 1 - depth as usize].clone()),
            Op::Lift(depth) => self.stack[top - 1 - depth as usize..].rotate_left(1),
            Op::Discard => drop(self.pop()),
            Op::Reverse(count) => self.stack[top - count as usize..].reverse(),
            Op::Unpack(count) => self.unpack(count as usize),

            Op::Fork => self.open_fork(),
            Op::ShortCircuit { stops_when, .. } => self.short_circuit(stops_when),
            Op::Link { op, .. } => self.link(op),
            Op::Choose { .. } => self.choose(),
            Op::Skip { .. } => self.end_choice(),
            Op::Merge(_) => self.merge(),

            Op::Assign(variable) => self.assign(variable),
            Op::Print => self.assign(self.program.stdout()),

            Op::If => self.open(Kind::If(Default::default())),
            Op::Branch { step, .. } => self.branch(step),
            Op::Else { .. } => self.end_branch(),
            Op::Join => self.join_branches(),

            Op::Loop(id) => self.open_loop(id),
            Op::Iterate(_) => self.take_sequence(),
            Op::While(id) => self.while_guard(id),
            Op::Next(_) => self.next_item(),
            Op::Repeat(id) => self.end_pass(id),
            Op::Break(id) => self.leave_pass(id, true),
            Op::Continue(id) => self.leave_pass(id, false),

            Op::Try(id) => self.open_try(id),
            Op::Catch(_) => self.catch(),
            Op::Tried => self.close(),
            Op::Raise { classes, is_statement } => self.raise(classes, is_statement),
            Op::Propagate => self.propagate(),

            Op::Call(function) => self.call(function),
            Op::Return(returned) => self.return_from_call(returned),
            Op::End => self.end_call(),
            Op::Leap { end } => self.next = end,

            Op::Step(kind) => self.tell(Event::Step(kind)),
        }
    }

    fn open(&mut self, kind: Kind<D::Taint>) {
        let (pc_before, height) = (self.state.pc.clone(), self.stack.len());
        self.blocks.push(Block {
            kind,
            pc_before,
            arrived: Paths::default(),
            was_left: false,
            lost: None,
            height,
        });
    }

    /// Ends this path at the end of the innermost block.
    fn arrive(&mut self) {
        if let Some(block) = self.blocks.last_mut().filter(|_| self.live) {
            block.arrived.add(self.state.clone());
        }
        self.live = false;
    }

    /// Goes on from the end of the innermost block. The pc falls back, unless a path jumped out.
    fn close(&mut self) {
        self.arrive();
        let Some(mut block) = self.blocks.pop() else { return };
        if let Some(state) = block.arrived.take() {
            (self.state, self.live) = (state, true);
        }
        if !block.was_left {
            self.state.pc = block.pc_before;
        }
        self.stamp += 1;
        self.account_for(block.lost, block.was_left);
    }

    /// Marks the blocks that a jump to this one leaves.
    fn leave_for(&mut self, target: usize) {
        self.work += (self.blocks.len() - target) as u64 / 8;
        for block in &mut self.blocks[target + 1..] {
            block.was_left = true;
            if let Kind::If(open) = &mut block.kind {
                open.has_survivor = true;
            }
        }
    }

    fn ending(mut self) -> Ending<D::Taint> {
        if self.live {
            self.stopped.add(self.state.clone());
        }
        let pc = self.live.then(|| self.state.pc.clone());
        self.state = self.stopped.take().unwrap_or(self.state);
        let mut store = self.no_labels.clone();
        let is_wanted = self.domain.wants_ending();
        for variable in self.program.named_locals(FunctionId::TOP).filter(|_| is_wanted) {
            store.set(variable, self.whole_label(&self.state.variables.get(variable).0.clone()));
        }
        Ending { pc: pc.unwrap_or(self.state.pc), progress: Some(self.state.progress), store }
    }

    fn push(&mut self, fact: Fact<D::Taint>) {
        self.stack.push(self.operand(fact));
    }

    fn operand(&self, fact: Fact<D::Taint>) -> Operand<D::Taint> {
        Operand { fact, span: self.span, term: None, findings: None, stamp: self.stamp }
    }

    fn pop(&mut self) -> Operand<D::Taint> {
        if let Some(operand) = self.stack.last_mut() {
            operand.renew(self.stamp);
        }
        self.stack.pop().unwrap_or_else(|| self.operand(Fact::nothing()))
    }

    fn moved(&self, taint: &D::Taint, how: Move) -> D::Taint {
        self.domain.moved(taint, how, self.span)
    }

    fn progress(&self) -> D::Taint {
        self.frame.earlier.join(&self.state.progress)
    }

    fn cell_of(&self, id: ObjectId) -> Option<Rc<cell::Cell<D::Taint>>> {
        self.state.cells.get(VariableId(id)).0.clone()
    }

    #[inline]
    fn tell(&mut self, event: Event<D::Taint>) {
        if self.live && self.domain.listens_to(&event) {
            let Frame { function, runner, ref context, .. } = self.frame;
            let shown = self.state.shown.as_deref();
            let (store, values) =
                (shown.map_or(&self.no_labels, |it| &it.0), shown.map(|it| &it.1));
            let (pc, progress) = (self.state.pc.clone(), self.progress());
            self.domain.observe(
                &Site { span: self.span, function, runner, pc, progress, context, store, values },
                event,
            );
        }
    }
}
