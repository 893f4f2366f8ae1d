//! Runs threads round robin, in the order of starting. Each gets `quantum` ticks in its turn.
//!
//! A thread's turn never depends on what the others do, unless it joins one. The guarantee rests on that.

use super::{Halt, Machine};
use crate::invariant::OrBug;
use crate::language::resolve::program::{Address, Computation, ObjectOp, Op, ThreadId};
use crate::language::value::{Attempt, Class, Datum, Limit, Stop, Types, fail, unmodelled};
use crate::limits;
use crate::run::outcome::ThreadRun;
use crate::run::probe::{Moment, Probe};
use crate::run::state::Configuration;
use crate::run::{Departure, End, Outcome};
use crate::text::Span;
use crate::text::words::excerpt;
use std::rc::Rc;

/// The field in which a started thread has its number. No program can name it.
const NUMBER: &str = "<number>";
/// For each thread. No more can be drawn.
const MOST_TURNS_KEPT: usize = 200;

#[derive(Default)]
pub struct Thread {
    pub run: ThreadRun,
    /// `None` while it is the one that runs.
    parked: Option<Configuration>,
    /// The ticks of a `sleep` that are still to pass.
    asleep: u64,
    waits_for: Option<usize>,
}

/// Whether another thread could see a change to it, or to a part of it.
fn is_changeable(value: &Datum) -> bool {
    match value {
        Datum::Tuple(items) | Datum::Function(_, items) => {
            items.0.borrow().iter().any(is_changeable)
        }
        other => other.is(Types::HOLDERS),
    }
}

impl Machine<'_> {
    #[cold]
    pub(super) fn run_threads(
        mut self,
        quantum: u64,
        probe: &mut (impl Probe + ?Sized),
    ) -> Outcome {
        let run = ThreadRun { name: "main".into(), ..ThreadRun::default() };
        self.threads.push(Thread { run, ..Thread::default() });
        let halt = self.run_rounds(quantum, probe);
        probe.ended(self.moment(&halt), true);
        for at in 0..self.threads.len() {
            self.threads[at].run.is_waiting =
                self.threads[at].run.end.is_none() && !self.can_run(at);
        }
        let live = self.live_states().flat_map(|it| it.calls().chain([it.next]));
        let position = live.chain([halt.1]).collect();
        Outcome { position, ..self.into_outcome(halt) }
    }

    /// A run ends as its main program did, once every thread has ended.
    fn run_rounds(&mut self, quantum: u64, probe: &mut (impl Probe + ?Sized)) -> Halt {
        let mut of_main = None;
        loop {
            self.skip_sleeping_rounds(quantum);
            let mut at = 0;
            while at < self.threads.len() {
                match self.take_turn(at, quantum, probe) {
                    Err(halt @ Halt(End::Finished | End::Crashed(_), ..)) => {
                        self.threads[at].run.end = Some((halt.0.clone(), self.log.ticks));
                        probe.ended(self.moment(&halt), false);
                        of_main = if at == 0 { Some(halt) } else { of_main };
                    }
                    Err(halt) => return halt,
                    Ok(()) => {}
                }
                at += 1;
            }
            if let Some(halt) =
                of_main.take_if(|_| self.threads.iter().all(|it| it.run.end.is_some()))
            {
                return halt;
            } else if let Some(end) = self.ends_by_itself() {
                return self.halt_in_a_loop(end);
            }
        }
    }

    fn moment(&self, &Halt(_, address, span): &Halt) -> Moment<'_> {
        Moment { op: Op::EndThread, address, span, state: &self.state, ticks: self.log.ticks }
    }

    fn can_run(&self, at: usize) -> bool {
        let has_ended = |at: usize| self.threads[at].run.end.is_some();
        !has_ended(at) && self.threads[at].waits_for.is_none_or(has_ended)
    }

    fn live_states(&self) -> impl Iterator<Item = &Configuration> {
        let live = self.threads.iter().filter(|it| it.run.end.is_none());
        live.map(|it| it.parked.as_ref().unwrap_or(&self.state))
    }

    fn skip_sleeping_rounds(&mut self, quantum: u64) {
        let running: Vec<usize> = (0..self.threads.len()).filter(|&at| self.can_run(at)).collect();
        let rounds = running.iter().map(|&at| self.threads[at].asleep / quantum).min().unwrap_or(0);
        // A short sleep keeps its turns, so that they can be drawn.
        for &at in running.iter().filter(|_| rounds > MOST_TURNS_KEPT as u64) {
            self.threads[at].asleep -= rounds * quantum;
            self.log.ticks += rounds * quantum;
        }
    }

    fn take_turn(
        &mut self,
        at: usize,
        quantum: u64,
        probe: &mut (impl Probe + ?Sized),
    ) -> Result<(), Halt> {
        if !self.can_run(at) {
            return Ok(());
        }
        self.switch_to(at);
        let (first_tick, first_write) = (self.log.ticks, self.log.writes.len());
        let (last_tick, mut result) = (first_tick + quantum, Ok(()));
        self.threads[at].waits_for = None;
        self.log.ticks += self.threads[at].asleep;
        while self.log.ticks < last_tick && self.threads[at].waits_for.is_none() && result.is_ok() {
            let address = self.state.next;
            result = self.step(probe).and_then(|()| self.refuse_sharing(address));
        }
        self.threads[at].asleep = self.log.ticks.saturating_sub(last_tick);
        self.log.ticks -= self.threads[at].asleep;
        self.log.writes[first_write..].iter_mut().for_each(|it| it.thread = at as u32);
        let turns = &mut self.threads[at].run.turns;
        if self.log.ticks > first_tick && turns.len() < MOST_TURNS_KEPT {
            turns.push(first_tick..self.log.ticks);
        }
        result
    }

    fn switch_to(&mut self, at: usize) {
        let globals = self.program.globals().count();
        let _ = self.budget.spend(1 + globals as u64 / 16);
        if let Some(next) = self.threads[at].parked.take() {
            let mut earlier = std::mem::replace(&mut self.state, next);
            self.state.take_globals(&mut earlier, globals);
            let number = earlier.thread as usize;
            self.threads[number].parked = Some(earlier);
        }
    }

    /// The analysis assumes that no input is shared if it is a list or a dict, so such a run stops.
    fn refuse_sharing(&self, address: Address) -> Result<(), Halt> {
        let instruction = self.program.code[address as usize];
        if let Op::Read(it) | Op::Argument(it) = instruction.op
            && self.program.shared_and_assigned.binary_search(&it).is_ok()
            && self.state.value(self.program, it).is(Types::HOLDERS)
        {
            let limit = Limit::Other(
                "a global that threads share and assign may hold only a number, a string or `None`",
            );
            return Err(Halt(End::Limit(limit), address, instruction.span));
        }
        let value = match instruction.op {
            _ if self.state.thread == 0 => None,
            Op::Read(it) | Op::Argument(it) | Op::Assign(it) => {
                self.program.is_global(it).then(|| self.state.value(self.program, it))
            }
            Op::Compute(Computation::Object(ObjectOp::GetLabelled(_)), _) => {
                self.state.stack.last()
            }
            _ => None,
        };
        match value.filter(|it| is_changeable(it)) {
            Some(_) => {
                let limit = Limit::Other("threads cannot share a list, a dict, a set or an object");
                Err(Halt(End::Limit(limit), address, instruction.span))
            }
            None => Ok(()),
        }
    }

    /// Between two rounds: whether the whole state has come round again, or the steps are spent.
    fn ends_by_itself(&mut self) -> Option<End> {
        let mut schedule = vec![self.state.thread.into()];
        for thread in &self.threads {
            let waits_for = thread.waits_for.unwrap_or(0) as u64;
            schedule.extend([thread.run.end.is_some().into(), thread.asleep, waits_for]);
        }
        let parked =
            self.threads.iter().filter(|it| it.run.end.is_none()).flat_map(|it| &it.parked);
        let states: Vec<_> = parked.chain([&self.state]).collect();
        let progress = (self.log.writes.len(), self.log.ticks);
        match self.watch.repeats_among(&states, &schedule, progress, &mut self.budget) {
            Some((repeats_from, then)) => {
                Some(End::Loops { repeats_from, period: self.log.ticks - then })
            }
            None => matches!(self.budget.spend(0), Err(Stop::Limit(_)))
                .then_some(End::Limit(Limit::Steps)),
        }
    }

    /// Points at a `while` that some thread is in, if there is one.
    fn halt_in_a_loop(&self, end: End) -> Halt {
        let places: Vec<Address> =
            self.live_states().flat_map(|it| it.calls().chain([it.next])).collect();
        let whiles = self.program.loops.iter().filter(|it| !it.is_for);
        let around = |at: &Address| whiles.clone().rfind(|it| (it.head..it.exit).contains(at));
        let last = places.last().copied().unwrap_or(0);
        let span = places.iter().rev().find_map(around).map(|it| it.header);
        Halt(end, last, span.unwrap_or(self.program.code[last as usize].span))
    }

    fn thread_on_top(&self) -> Rc<crate::language::value::Table> {
        let top = self.state.stack.last();
        top.and_then(
            |it| if let Datum::Instance(_, fields) = it { Some(fields.clone()) } else { None },
        )
        .or_bug("a thread is missing")
    }

    #[cold]
    pub(super) fn start_thread(&mut self, id: ThreadId, end: Address, span: Span) -> Attempt<()> {
        let (fields, number, site) =
            (self.thread_on_top(), self.threads.len(), self.program.thread(id));
        if fields.field(&NUMBER.into()).is_some() {
            return fail(Class::RuntimeError, "threads can only be started once");
        } else if number > limits::THREADS {
            return unmodelled("it started more than 100 threads, which is the limit");
        }
        fields.set(&NUMBER.into(), number.into(), &mut self.budget)?;
        let mut values = Vec::new();
        for value in
            site.arguments.iter().filter_map(|it| fields.field(&self.program.member(it.0).name))
        {
            values.push(match value {
                Datum::Function(callable, _) => callable.name.to_string(),
                other => other.freeze(&mut self.budget)?.to_string(),
            });
        }
        let function = site
            .target
            .map_or_else(|| values.remove(0), |it| self.program.function(it).name.clone());
        let name = excerpt(&format!("{function}({})", values.join(", ")));
        let state = self.state.spawned(self.program, number as u32);
        self.budget.spend((state.variables.len() + self.program.functions.len()) as u64 / 4)?;
        let run = ThreadRun { name, started_at: self.log.ticks, ..ThreadRun::default() };
        self.threads.push(Thread { run, parked: Some(state), ..Thread::default() });
        self.departure.get_or_insert((Departure::Scheduler, span));
        self.state.next = end;
        Ok(())
    }

    /// The turn ends here, unless that thread has ended.
    #[cold]
    pub(super) fn join_thread(&mut self) -> Attempt<()> {
        let Some(Datum::Int(number)) = self.thread_on_top().field(&NUMBER.into()) else {
            return fail(Class::RuntimeError, "cannot join thread before it is started");
        };
        let is_running = self.threads[number as usize].run.end.is_none();
        self.threads[self.state.thread as usize].waits_for = is_running.then_some(number as usize);
        Ok(())
    }
}
