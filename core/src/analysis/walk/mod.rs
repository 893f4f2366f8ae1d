//! The rules. `data` has reads and ASSIGN, `control` has IF and WHILE, and `calls` has FCALL and
//! RETURN. They move labels; whether a move is allowed is for `checker` to say.

mod calls;
mod control;
mod data;
mod memo;

use super::domain::{Domain, Event, Hazard, Move, Site, Taint};
use super::scheme::{Labelling, Scheme};
use super::store::Store;
use crate::label::Runner;
use crate::limits;
use crate::problem::Problem;
use crate::resolve::program::{Address, FunctionId, LoopId, Op, Program};
use crate::text::Span;
use control::{OpenIf, OpenLoop};
use rustc_hash::FxHashMap;

/// The labels on one path through the program.
#[derive(Clone)]
struct State<T> {
    store: Store<T>,
    /// All that this call has read: the monotonic pc. It stays `⊥` in a scheme that resets.
    history: T,
    /// False after `break`, `continue` or `return`. Such code is checked, but joins nothing.
    live: bool,
}

/// The guards that decide whether the current statement runs: the reset pc.
#[derive(Clone, Default)]
struct Control<T> {
    enclosing: T,
    /// Guards over a `continue`, a `break` and a `return`, which outlast their `if`.
    until_pass_ends: T,
    until_loop_ends: T,
    until_return: T,
}

/// One call in progress.
struct Frame<T> {
    function: FunctionId,
    runner: Runner,
    context: T,
    control: Control<T>,
    /// How many loops were open when it began.
    outer_loops: usize,
    /// How each deeply nested loop ended last time, with its hold.
    settled: FxHashMap<LoopId, (State<T>, T)>,
    yields: T,
    exits: Option<Store<T>>,
}

/// For p1 and p2: the one label of each local, and the hold of each loop.
struct Inferred<T> {
    store: Store<T>,
    holds: Vec<T>,
    rose: bool,
}

struct Walk<'a, D: Domain> {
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
    frame: Frame<D::Taint>,
    callers: Vec<calls::Caller<D::Taint>>,
    values: Vec<D::Taint>,
    forks: Vec<D::Taint>,
    ifs: Vec<OpenIf<D::Taint>>,
    loops: Vec<OpenLoop<D::Taint>>,
    memo: memo::Memo<D::Taint>,
}

/// The labels at the end of the top level.
pub struct Ending<T> {
    pub pc: T,
    pub store: Store<T>,
}

pub fn walk<D: Domain>(
    program: &Program,
    runner: Runner,
    scheme: Scheme,
    domain: &mut D,
) -> Result<Ending<D::Taint>, Problem> {
    let mut store = Store::new(program.variables.len());
    program.globals().for_each(|global| store.set(global, domain.global(global)));
    let holds = vec![D::Taint::default(); program.loops.len()];
    let mut walk = Walk {
        program,
        scheme,
        domain,
        silent: scheme.labelling() == Labelling::Inferred,
        inferred: Inferred { store: store.clone(), holds, rose: false },
        work: 0,
        next: 0,
        span: Span::default(),
        state: State { store, history: Default::default(), live: true },
        frame: Frame::new(FunctionId::TOP, runner, Default::default(), 0),
        callers: Vec::new(),
        values: Vec::new(),
        forks: Vec::new(),
        ifs: Vec::new(),
        loops: Vec::new(),
        memo: memo::Memo::default(),
    };
    while walk.silent {
        walk.whole_program()?;
        walk.silent = std::mem::take(&mut walk.inferred.rose);
        walk.state =
            State { store: walk.inferred.store.clone(), history: Default::default(), live: true };
        walk.frame = Frame::new(FunctionId::TOP, runner, Default::default(), 0);
        walk.memo.forget_results();
    }
    walk.whole_program()?;
    Ok(Ending { pc: walk.pc(), store: walk.state.store })
}

impl<T: Taint> Frame<T> {
    fn new(function: FunctionId, runner: Runner, context: T, outer_loops: usize) -> Frame<T> {
        let (control, settled, yields) = Default::default();
        Frame { function, runner, context, control, outer_loops, settled, yields, exits: None }
    }
}

impl<T: Taint> State<T> {
    /// Joins another path in, and says whether any label rose.
    fn absorb(&mut self, other: &State<T>) -> bool {
        match (self.live, other.live) {
            (true, false) => false,
            (false, true) => {
                *self = other.clone();
                true
            }
            _ => self.store.absorb(&other.store) | self.history.absorb(&other.history),
        }
    }
}

impl<D: Domain> Walk<'_, D> {
    fn whole_program(&mut self) -> Result<(), Problem> {
        self.next = self.program.function(FunctionId::TOP).entry;
        loop {
            let instruction = self.program.code[self.next as usize];
            if matches!(instruction.op, Op::End) && self.callers.is_empty() {
                return Ok(());
            }
            self.work += 1;
            if self.work > limits::ANALYSIS_WORK {
                let message = format!(
                    "the labels have not settled here after {} million operations, which is the limit; \
                     try a smaller program",
                    limits::ANALYSIS_WORK / 1_000_000
                );
                return Err(Problem::at(instruction.span, message));
            }
            (self.span, self.next) = (instruction.span, self.next + 1);
            self.visit(instruction.op);
        }
    }

    fn visit(&mut self, op: Op) {
        match op {
            Op::Literal(_) => self.values.push(Default::default()),
            Op::Read(variable) => self.read(variable, true),
            Op::Argument(variable) => self.read(variable, false),
            Op::Compute(computation, operands) => self.compute(computation, operands),
            Op::Peek(indexes) => {
                let element = self.joined_top(indexes + 1);
                self.may_halt(&element, Hazard::Index);
                self.values.push(element);
            }
            Op::Duplicate => self.values.push(self.joined_top(1)),
            Op::Discard => drop(self.pop(1)),
            Op::Reverse(count) => {
                let start = self.values.len() - count as usize;
                self.values[start..].reverse();
            }
            Op::Unpack(count) => {
                let whole = self.pop(1);
                self.may_halt(&whole, Hazard::Index);
                self.values.extend(std::iter::repeat_n(whole, count as usize));
            }

            Op::Fork => self.forks.push(self.frame.control.enclosing.clone()),
            Op::ShortCircuit { .. } => drop(self.decide_by(&self.joined_top(1))),
            Op::Link { .. } => drop(self.decide_by(&self.joined_top(2))),
            Op::Choose { .. } => {
                let test = self.pop(1);
                let guard = self.decide_by(&test);
                self.values.push(guard);
            }
            Op::Fail => self.may_halt(&Default::default(), Hazard::Assertion),
            Op::Merge(parts) => {
                let value = self.pop(parts);
                self.values.push(value);
                self.frame.control.enclosing = self.forks.pop().unwrap_or_default();
            }

            Op::Assign(variable) => {
                let value = self.pop(1);
                self.assign(variable, &value);
            }
            Op::Update { variable, indexes, change } => self.update(variable, indexes, change),

            Op::If => self.open_if(),
            Op::Branch { assigned: (start, end), .. } => {
                self.branch(&self.program.assigned[start as usize..end as usize])
            }
            Op::Else { .. } => self.end_branch(),
            Op::Join => self.join_branches(),

            Op::Loop(id) => self.open_loop(id),
            Op::While(id) | Op::Next(id) => self.loop_guard(id),
            Op::Repeat(id) => self.end_pass(id),
            Op::Break(_) => self.break_loop(),
            Op::Continue(_) => self.continue_loop(),

            Op::Call(function) => self.call(function),
            Op::Return(returned) => self.return_from_call(returned),
            Op::End => self.end_call(),

            Op::Step(kind) => self.tell(Event::Step(kind)),
            Op::Skip { .. } | Op::Iterate => {}
        }
    }

    fn pc(&self) -> D::Taint {
        let Control { enclosing, until_pass_ends, until_loop_ends, until_return } =
            &self.frame.control;
        self.state
            .history
            .join(enclosing)
            .join(until_pass_ends)
            .join(until_loop_ends)
            .join(until_return)
    }

    /// Puts what follows under a guard.
    fn decide_by(&mut self, value: &D::Taint) -> D::Taint {
        let guard = self.moved(value, Move::Guard);
        self.frame.control.enclosing.absorb(&guard);
        guard
    }

    /// The program may never get past here. A monotonic pc covers that already; causes record why.
    fn may_halt(&mut self, value: &D::Taint, hazard: Hazard) {
        if D::TRACKS_MOVES {
            let deciding = value.join(&self.pc()).join(&self.frame.context);
            let halting = self.moved(&deciding, Move::Halt(hazard));
            self.state.history.absorb(&halting);
        }
    }

    fn moved(&self, taint: &D::Taint, how: Move) -> D::Taint {
        self.domain.moved(taint, how, self.span)
    }

    fn joined_top(&self, count: u32) -> D::Taint {
        join_all(&self.values[self.values.len() - count as usize..])
    }

    fn pop(&mut self, count: u32) -> D::Taint {
        let value = self.joined_top(count);
        self.values.truncate(self.values.len() - count as usize);
        value
    }

    fn with_site<R>(&mut self, act: impl FnOnce(&mut D, &Site<D::Taint>) -> R) -> R {
        let Frame { function, runner, ref context, .. } = self.frame;
        let site = Site {
            span: self.span,
            function,
            runner,
            pc: self.pc(),
            context,
            store: &self.state.store,
        };
        act(self.domain, &site)
    }

    fn tell(&mut self, event: Event<D::Taint>) {
        if !self.silent && self.domain.listens_to(&event) {
            self.with_site(|domain, site| domain.observe(site, event));
        }
    }
}

fn join_all<T: Taint>(values: &[T]) -> T {
    values.iter().fold(T::default(), |all, value| all.join(value))
}
