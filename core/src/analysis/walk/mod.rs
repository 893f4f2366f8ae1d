//! The rules. `data` has reads and ASSIGN, `control` has IF and WHILE, and `calls` has FCALL and
//! RETURN. `sharing` and `exceptions` go beyond the paper, and `holds` serves a pc that resets.
//! They move labels; whether a move is allowed is for `checker` to say.

mod calls;
mod control;
mod data;
mod exceptions;
mod holds;
mod memo;
mod sharing;
mod state;

use super::domain::{Domain, Event, Move, Site, Taint};
use super::heap::Heap;
use super::refs::Refs;
use super::scheme::{Labelling, Scheme};
use super::store::Store;
use crate::label::Runner;
use crate::problem::Problem;
use crate::resolve::program::{Address, FunctionId, LoopId, Op, Program};
use crate::text::Span;
use control::{OpenIf, OpenLoop};
use exceptions::{OpenTry, Thrown};
use holds::Control;
use rustc_hash::FxHashMap;
use state::{Paths, State, Value};

/// One call in progress.
struct Frame<T> {
    function: FunctionId,
    runner: Runner,
    context: T,
    control: Control<T>,
    /// The path of calls that led here, which tells its lists from those of other calls.
    path: u32,
    /// How many loops, `try`s and forks were open when it began.
    outer: (usize, usize, usize),
    /// How each deeply nested loop ended last time, with its hold.
    settled: FxHashMap<LoopId, (State<T>, T)>,
    yields: Value<T>,
    returns: Paths<T>,
    /// The exceptions that leave it, if a caller has a `try`.
    escapes: Option<Thrown<T>>,
}

/// For p1 and p2: the one label of each local, and what one pass cannot carry round each loop.
struct Inferred<T> {
    store: Store<T>,
    loops: FxHashMap<LoopId, (T, Store<Refs>)>,
    rose: bool,
}

struct Walk<'a, D: Domain + ?Sized> {
    program: &'a Program,
    scheme: Scheme,
    domain: &'a mut D,
    /// While labels are being inferred, the domain is told nothing.
    silent: bool,
    inferred: Inferred<D::Taint>,
    work: u64,
    next: Address,
    span: Span,
    state: State<D::Taint>,
    heap: Heap<D::Taint>,
    /// Variables that may refer to many objects.
    crowded: Vec<crate::resolve::program::VariableId>,
    frame: Frame<D::Taint>,
    callers: Vec<calls::Caller<D::Taint>>,
    values: Vec<Value<D::Taint>>,
    forks: Vec<D::Taint>,
    ifs: Vec<OpenIf<D::Taint>>,
    loops: Vec<OpenLoop<D::Taint>>,
    tries: Vec<OpenTry<D::Taint>>,
    /// The paths that call `exit()`, and the guards over them.
    exits: Paths<D::Taint>,
    until_exit: D::Taint,
    memo: memo::Memo<D::Taint>,
}

/// The labels at the end of the top level.
pub struct Ending<T> {
    pub pc: T,
    pub progress: Option<T>,
    pub store: Store<T>,
}

pub fn walk<D: Domain + ?Sized>(
    program: &Program,
    runner: Runner,
    scheme: Scheme,
    domain: &mut D,
) -> Result<Ending<D::Taint>, Problem> {
    let mut store = Store::new(program.variables.len());
    program.globals().for_each(|global| store.set(global, domain.global(global)));
    let refs = Store::new(program.variables.len());
    let mut walk = Walk {
        program,
        scheme,
        domain,
        silent: scheme.labelling() == Labelling::Inferred,
        inferred: Inferred { store: store.clone(), loops: FxHashMap::default(), rose: false },
        work: 0,
        next: 0,
        span: Span::default(),
        state: State { store, refs, history: Default::default(), live: true },
        heap: Heap::default(),
        crowded: Vec::new(),
        frame: Frame::new(FunctionId::TOP, runner),
        callers: Vec::new(),
        values: Vec::new(),
        forks: Vec::new(),
        ifs: Vec::new(),
        loops: Vec::new(),
        tries: Vec::new(),
        exits: Paths::default(),
        until_exit: Default::default(),
        memo: memo::Memo::default(),
    };
    walk.make_inputs();
    let start = walk.state.clone();
    while walk.silent {
        let version = walk.heap.version;
        walk.whole_program()?;
        walk.silent = std::mem::take(&mut walk.inferred.rose) || walk.heap.version != version;
        walk.state = State { store: walk.inferred.store.clone(), ..start.clone() };
        (walk.frame, walk.exits, walk.until_exit) =
            (Frame::new(FunctionId::TOP, runner), Paths::default(), Default::default());
        walk.memo.forget_results();
    }
    walk.whole_program()?;
    if let Some(exits) = std::mem::take(&mut walk.exits).joined() {
        walk.state.absorb(&exits);
    }
    Ok(Ending { pc: walk.pc(), progress: None, store: walk.state.store })
}

impl<T: Taint> Frame<T> {
    fn new(function: FunctionId, runner: Runner) -> Frame<T> {
        let (context, control, outer, settled, yields, returns) = Default::default();
        Frame {
            function,
            runner,
            context,
            control,
            path: 0,
            outer,
            settled,
            yields,
            returns,
            escapes: None,
        }
    }
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    fn whole_program(&mut self) -> Result<(), Problem> {
        self.next = self.program.function(FunctionId::TOP).entry;
        loop {
            let instruction = &self.program.code[self.next as usize];
            if matches!(instruction.op, Op::End) && self.callers.is_empty() {
                return Ok(());
            }
            self.work += 1;
            if self.work + self.heap.work > self.domain.most_work() {
                return Err(super::too_much_work(instruction.span));
            }
            (self.span, self.next) = (instruction.span, self.next + 1);
            self.visit(&instruction.op);
        }
    }

    fn visit(&mut self, op: &Op) {
        let top = self.values.len();
        match *op {
            Op::Literal(_) => self.values.push(Value::default()),
            Op::Lookup(variable) => self.may_raise(&self.state.store.get(variable).clone().into()),
            Op::Read(variable) => self.read(variable, true),
            Op::Argument(variable) => self.read(variable, false),
            Op::Compute(computation, operands) => self.compute(computation, operands),
            Op::Change { computation, operands, named } => {
                self.change(computation, operands.into(), named)
            }
            Op::Copy(depth) => self.values.push(self.values[top - 1 - depth as usize].clone()),
            Op::Lift(depth) => self.values[top - 1 - depth as usize..].rotate_left(1),
            Op::Discard => drop(self.pop()),
            Op::Reverse(count) => self.values[top - count as usize..].reverse(),
            Op::Unpack(count) => {
                let whole = self.pop();

                let item = self.item_of(&whole);
                self.values.extend(std::iter::repeat_n(item, count as usize));
            }

            Op::Fork => self.forks.push(self.frame.control.enclosing.clone()),
            Op::ShortCircuit { .. } => drop(self.decide_by(&self.top_label(1))),
            Op::Link { .. } => {
                self.may_raise(&self.top_label(2).into());
                self.decide_by(&self.top_label(2));
            }
            Op::Choose { .. } => {
                let test = self.pop();
                let guard = self.decide_by(&test.label);
                self.values.push(guard.into());
            }
            Op::Merge(parts) => {
                let parts = self.values.drain(top - parts as usize..);
                let value = parts.fold(Value::default(), |all, part| all.join(&part));
                self.values.push(value);
                self.frame.control.enclosing = self.forks.pop().unwrap_or_default();
            }

            Op::Assign(variable) => {
                let value = self.pop();
                self.assign(variable, &value.label);
                self.refer(variable, value);
            }
            Op::Print => {
                let text = self.pop();
                self.assign(self.program.stdout(), &text.label);
            }

            Op::If => self.open_if(),
            Op::Branch { assigned: (start, end), .. } => {
                self.branch(&self.program.assigned[start as usize..end as usize])
            }
            Op::Else { .. } => self.end_branch(),
            Op::Join => self.join_branches(),

            Op::Loop(id) => self.open_loop(id),
            Op::Iterate(_) => self.take_sequence(),
            Op::While(id) | Op::Next(id) => self.loop_guard(id),
            Op::Repeat(id) => self.end_pass(id),
            Op::Break(_) => self.break_loop(),
            Op::Continue(_) => self.continue_loop(),

            Op::Try(id) => self.open_try(id),
            Op::Catch(_) => self.catch(),
            Op::Tried => self.end_try(),
            Op::Raise { classes, .. } => self.raise(classes),
            Op::Propagate => self.propagate(),

            Op::Call(function) => self.call(function),
            Op::Return(returned) => self.return_from_call(returned),
            Op::End => self.end_call(),
            Op::Leap { end } => self.next = end,

            Op::Step(kind) => self.tell(Event::Step(kind)),
            Op::Skip { .. } => {}
        }
    }

    fn pc(&self) -> D::Taint {
        self.state.history.join(&self.guards())
    }

    /// Puts what follows under a guard.
    fn decide_by(&mut self, value: &D::Taint) -> D::Taint {
        let guard = self.moved(value, Move::Guard);
        self.frame.control.enclosing.absorb(&guard);
        guard
    }

    fn moved(&self, taint: &D::Taint, how: Move) -> D::Taint {
        self.domain.moved(taint, how, self.span)
    }

    fn top_label(&self, count: u32) -> D::Taint {
        join_labels(&self.values[self.values.len() - count as usize..])
    }

    fn pop(&mut self) -> Value<D::Taint> {
        self.values.pop().unwrap_or_default()
    }

    #[inline]
    fn tell(&mut self, event: Event<D::Taint>) {
        if !self.silent && self.domain.listens_to(&event) {
            let Frame { function, runner, ref context, .. } = self.frame;
            let site = Site {
                span: self.span,
                function,
                runner,
                pc: self.pc(),
                progress: Default::default(),
                context,
                store: &self.state.store,
                values: None,
            };
            self.domain.observe(&site, event);
        }
    }
}

fn join_labels<T: Taint>(values: &[Value<T>]) -> T {
    values.iter().fold(T::default(), |all, value| all.join(&value.label))
}
