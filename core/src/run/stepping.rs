//! A run, step by step. Only the steps that are asked for are kept, so a long run costs no memory.

use super::machine::execute_with;
use super::monitor::Labeller;
use super::probe::{self, Moment, Probe};
use super::state::Configuration;
use super::{End, Inputs, Monitor, Outcome, Write};
use crate::language::resolve::program::{
    FunctionId, LoopId, Op, Program, Role, StepKind, VariableId,
};
use crate::language::value::{Budget, Datum, Frozen, Limit};
use crate::limits;
use crate::policy::Rules;
use crate::policy::label::Label;
use crate::text::Span;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// For copying the values of all the steps that are kept.
const COPYING_STEPS: u64 = 2 * limits::RUN_STEPS;

#[derive(Clone, Copy)]
pub enum Happening {
    Statement,
    Guard(bool),
    Round,
    LoopEnds(u32),
    Jump,
    Call,
    Return,
    Caught,
    /// The outcome says how.
    ThreadEnds,
    /// As the outcome says.
    End,
}

/// A variable, its value unless that is too large to copy, and its label under a monitor.
pub type Held = (VariableId, Option<Frozen>, Option<Label>);

pub struct Snapshot {
    pub happening: Happening,
    pub span: Span,
    pub function: FunctionId,
    pub thread: u32,
    /// The loops that it is in, the outermost first, each with its round.
    pub rounds: Vec<(LoopId, u32)>,
    /// The globals, and the running functions' locals that have been assigned.
    pub variables: Vec<Held>,
    pub pc: Option<Label>,
    pub ticks: u64,
    pub writes: usize,
}

pub struct Stepped {
    /// Those wanted, or as many of them as could be copied.
    pub snapshots: Vec<Snapshot>,
    pub count: u32,
    pub outcome: Outcome,
}

struct Stepper<'a> {
    program: &'a Program,
    monitor: Option<Labeller<'a>>,
    wanted: Range<u32>,
    stops_early: bool,
    count: u32,
    snapshots: Vec<Snapshot>,
    budget: Budget,
    /// By its thread and the depth of its call, and by loop.
    rounds: FxHashMap<((u32, usize), LoopId), u32>,
    /// For each variable of a comprehension, the loop that it does not outlive.
    homes: FxHashMap<VariableId, LoopId>,
    writes: usize,
}

/// Steps count from 0. With `stops_early`, the run goes no further than the last that is wanted.
pub fn step_through(
    program: &Program,
    rules: &Rules,
    inputs: &Inputs,
    monitor: Option<Monitor>,
    wanted: Range<u32>,
    stops_early: bool,
) -> Stepped {
    let mut stepper = Stepper {
        program,
        monitor: monitor.map(|kind| Labeller::new(program, rules, kind)),
        wanted,
        stops_early,
        count: 0,
        snapshots: Vec::new(),
        budget: Budget::new(COPYING_STEPS),
        rounds: FxHashMap::default(),
        homes: FxHashMap::default(),
        writes: 0,
    };
    let outcome = execute_with(program, inputs, limits::RUN_STEPS, &mut stepper as &mut dyn Probe);
    Stepped { snapshots: stepper.snapshots, count: stepper.count, outcome }
}

/// The outermost first.
pub(super) fn loops_around(program: &Program, at: u32) -> impl Iterator<Item = LoopId> {
    let loops = (0..).map(LoopId).zip(&program.loops);
    loops.filter(move |(_, it)| (it.head..it.exit).contains(&at)).map(|it| it.0)
}

impl Stepper<'_> {
    fn step(&mut self, happening: Happening, Moment { span, state, ticks, address, .. }: Moment) {
        self.count += 1;
        if !self.wanted.contains(&(self.count - 1)) || self.budget.spend(1).is_err() {
            return;
        }
        let program = self.program;
        let running: Vec<FunctionId> = state.frames().map(|frame| frame.function).collect();
        let places = state.calls().chain([address]);
        let rounds: Vec<(LoopId, u32)> = places
            .take(running.len() - usize::from(matches!(happening, Happening::Call)))
            .enumerate()
            .flat_map(|(depth, at)| {
                loops_around(program, at).map(move |id| ((state.thread, depth), id))
            })
            .map(|key| (key.1, self.rounds.get(&key).copied().unwrap_or(0)))
            .filter(|it| it.1 > 0)
            .collect();
        // Of a function that has called itself, only the latest call is shown.
        let mut listed = rustc_hash::FxHashSet::default();
        let locals = running
            .iter()
            .filter(|&&it| listed.insert(it))
            .flat_map(|&it| &program.function(it).locals)
            .copied();
        let is_shown = |&id: &VariableId| {
            state.is_assigned[state.place(program, id)]
                && matches!(program.variable(id).role, Role::Named | Role::Inner)
                && self.homes.get(&id).is_none_or(|&home| rounds.iter().any(|it| it.0 == home))
                && !matches!(state.value(program, id), Datum::Absent)
        };
        let globals = program.globals().filter(|it| state.is_assigned[it.0 as usize]);
        let shown: Vec<VariableId> = globals.chain(locals.filter(is_shown)).collect();
        let _ =
            self.budget.spend((shown.len() + running.len() * (1 + program.loops.len()) / 8) as u64);
        let copy = |id: VariableId| {
            let value = state.value(program, id).freeze(&mut self.budget).ok();
            (id, value, self.monitor.as_mut().map(|monitor| monitor.label_of(id, state)))
        };
        let variables = shown.into_iter().map(copy).collect();
        self.snapshots.push(Snapshot {
            happening,
            span,
            function: running
                .into_iter()
                .rfind(|&it| !program.function(it).is_implicit)
                .unwrap_or(FunctionId::TOP),
            thread: state.thread,
            rounds,
            variables,
            pc: self.monitor.as_ref().map(Labeller::pc),
            ticks,
            writes: self.writes,
        });
    }

    fn happening(&mut self, Moment { op, state, address, .. }: Moment) -> Option<Happening> {
        use StepKind::*;
        let depth = (state.thread, state.callers.len());
        match op {
            Op::Loop(id) => _ = self.rounds.remove(&(depth, id)),
            Op::Assign(id)
                if self.program.variable(id).role == Role::Inner
                    && !self.homes.contains_key(&id) =>
            {
                self.homes.extend(loops_around(self.program, address).last().map(|it| (id, it)))
            }
            Op::Call(id) if !self.program.function(id).is_implicit => return Some(Happening::Call),
            Op::While(id) | Op::Next(id) if state.next == self.program.loop_at(id).exit => {
                return Some(Happening::LoopEnds(self.rounds.remove(&(depth, id)).unwrap_or(0)));
            }
            Op::While(id) | Op::Next(id) => *self.rounds.entry((depth, id)).or_default() += 1,
            Op::Branch { .. } => return Some(Happening::Guard(state.next == address + 1)),
            Op::Break(_) | Op::Continue(_) => return Some(Happening::Jump),
            Op::Step(Guard) => return Some(Happening::Round),
            Op::Step(Skip | Assign | Delete | Expression | Assert | Global | Import | Open) => {
                return Some(Happening::Statement);
            }
            _ => {}
        }
        None
    }
}

impl Probe for Stepper<'_> {
    fn start(&mut self, state: &Configuration) {
        self.monitor.iter_mut().for_each(|monitor| monitor.start(state));
    }

    fn before(&mut self, moment: Moment) -> Option<End> {
        if self.stops_early && self.count >= self.wanted.end {
            return Some(End::Limit(Limit::Steps));
        }
        // The function's locals are gone afterwards.
        if matches!(moment.op, Op::Return(_))
            && !self.program.function(moment.state.frame.function).is_implicit
        {
            self.step(Happening::Return, Moment { ticks: moment.ticks + 1, ..moment });
        }
        let end = self.monitor.as_mut()?.before(moment);
        end.inspect(|_| self.step(Happening::End, moment))
    }

    fn after(
        &mut self,
        moment: Moment,
        result: probe::Result,
        writes: &mut Vec<Write>,
    ) -> Option<End> {
        let end = self.monitor.as_mut().and_then(|monitor| monitor.after(moment, result, writes));
        self.writes = writes.len();
        let happening = match result {
            _ if end.is_some() => Some(Happening::End),
            probe::Result::Done => self.happening(moment),
            probe::Result::Caught => {
                (!matches!(moment.op, Op::Propagate)).then_some(Happening::Caught)
            }
            probe::Result::Exited | probe::Result::Ended => {
                (!self.program.has_threads()).then_some(Happening::End)
            }
        };
        happening.into_iter().for_each(|it| self.step(it, moment));
        end
    }

    fn ended(&mut self, moment: Moment, is_whole_run: bool) {
        self.step(if is_whole_run { Happening::End } else { Happening::ThreadEnds }, moment);
    }
}
