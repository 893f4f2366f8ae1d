//! The interpreter: a stack machine over the resolved program.

mod draws;
mod scheduler;

use super::probe::{self, Moment, Probe};
use super::repetition::Watch;
use super::state::Configuration;
use super::writes::Log;
use super::{Departure, End, Inputs, Outcome};
use crate::invariant::OrBug;
use crate::language::compute::compute;
use crate::language::library::Stream;
use crate::language::resolve::program::{
    Address, Computation, Instruction, LoopId, ObjectOp, Op, Program, Returned, StepKind,
    VariableId,
};
use crate::language::syntax::tree::CompareOp;
use crate::language::value::{
    Attempt, Budget, Class, Coins, Cursor, Datum, Items, Raised, Stop, Table, Types, compare, fail,
    fail_roughly, sequences, unmodelled,
};
use crate::limits;
use crate::text::Span;
use crate::text::words::code;
use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

pub struct Machine<'a> {
    program: &'a Program,
    pub state: Configuration,
    budget: Budget,
    log: Log,
    watch: Watch,
    lines_taken: Vec<Address>,
    departure: Option<(Departure, Span)>,
    sure_until: Option<(usize, u64)>,
    seed: draws::Seed,
    has_overflowed: bool,
    /// Where each exception was raised. One may wait while a `finally` raises and catches others.
    raised_at: Vec<(Weak<dyn Any>, Span)>,
    cycles: PossibleCycles,
    /// Empty for a program that has no threads.
    threads: Vec<scheduler::Thread>,
}

/// The lists and dicts that another has been put in. They may hold themselves, so they are
/// emptied when the run is over.
#[derive(Default)]
struct PossibleCycles(Vec<Weak<Items>>, Vec<Weak<Table>>);

impl Drop for PossibleCycles {
    fn drop(&mut self) {
        self.0.iter().filter_map(Weak::upgrade).for_each(|items| drop(items.0.take()));
        self.1.iter().filter_map(Weak::upgrade).for_each(|table| drop(table.entries.take()));
    }
}

pub fn execute(program: &Program, inputs: &Inputs, most_steps: u64) -> Outcome {
    execute_with(program, inputs, most_steps, &mut ())
}

pub fn execute_with(
    program: &Program,
    inputs: &Inputs,
    most_steps: u64,
    probe: &mut (impl Probe + ?Sized),
) -> Outcome {
    Machine::new(program, inputs, most_steps).run(inputs, probe)
}

/// The random draws fall as the coins are set.
pub fn execute_tossing(
    program: &Program,
    inputs: &Inputs,
    most_steps: u64,
    coins: &Rc<RefCell<Coins>>,
) -> Outcome {
    let mut machine = Machine::new(program, inputs, most_steps);
    machine.budget.coins = Some(coins.clone());
    machine.run(inputs, &mut ())
}

/// How a run has ended, at which instruction, and what to point at.
pub struct Halt(End, Address, Span);

/// A tick is one simple statement or one guard.
fn takes_a_tick(op: Op) -> bool {
    use StepKind::*;
    matches!(
        op,
        Op::Step(Skip | Assign | Delete | Expression | Assert | Global | Import | Open)
            | Op::Branch { .. }
            | Op::While(_)
            | Op::Next(_)
            | Op::Break(_)
            | Op::Continue(_)
            | Op::Return(_)
    )
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, inputs: &Inputs, most_steps: u64) -> Machine<'a> {
        let (state, budget) =
            (Configuration::new(program, inputs.supposed.clone()), Budget::new(most_steps));
        let (log, watch, lines_taken, departure, raised_at, cycles) = Default::default();
        let (sure_until, has_overflowed, seed) = Default::default();
        Machine {
            program,
            state,
            budget,
            log,
            watch,
            lines_taken,
            departure,
            sure_until,
            seed,
            has_overflowed,
            raised_at,
            cycles,
            threads: Vec::new(),
        }
    }

    fn run(mut self, inputs: &Inputs, probe: &mut (impl Probe + ?Sized)) -> Outcome {
        let mut stop = self.load(inputs).err();
        probe.start(&self.state);
        if self.program.has_threads() && stop.is_none() {
            let quantum = inputs.quantum(self.program).clamp(1, limits::QUANTUM);
            return self.run_threads(quantum.into(), probe);
        }
        loop {
            match stop {
                Some(stop) => return self.into_outcome(stop),
                None => stop = self.step(probe).err(),
            }
        }
    }

    /// Gives the globals their inputs.
    pub fn load(&mut self, inputs: &Inputs) -> Result<(), Halt> {
        let _ = self
            .budget
            .spend((self.state.variables.len() + self.program.functions.len()) as u64 / 4);
        let (program, given) = (self.program, self.program.globals().zip(&inputs.globals));
        let mut given = given.filter(|it| program.variable(it.0).scope.is_none());
        let loaded = given.try_for_each(|(global, value)| {
            let value = value.thaw(&mut self.budget)?;
            if self.program.changes_in_place && value.address().is_some() {
                self.log.survey(global, &value, &mut self.budget)?;
            }
            self.state.variables[global.0 as usize] = value;
            Ok(())
        });
        loaded.map_err(|stop| {
            let end = match stop {
                Stop::Limit(limit) => End::Limit(limit),
                Stop::Raised(raised) => End::Crashed(raised.description()),
            };
            Halt(end, self.state.next, Span::default())
        })
    }

    /// Runs one instruction.
    #[inline]
    pub fn step(&mut self, probe: &mut (impl Probe + ?Sized)) -> Result<(), Halt> {
        let address = self.state.next;
        let Instruction { mut op, span } = self.program.code[address as usize];
        if let Op::Call(id) = &mut op {
            // A probe sees the call of the method itself.
            let selector = self.program.function(*id);
            if !selector.methods.is_empty() {
                let receiver = &self.state.stack[self.under(selector.parameters as u32)];
                *id = self.program.selected(*id, receiver.tag()).or_bug("a selector has no method");
            }
        }
        self.state.next += 1;
        let moment = Moment { op, address, span, state: &self.state, ticks: self.log.ticks };
        if let Some(end) = probe.before(moment) {
            return Err(Halt(end, address, span));
        }
        let writes = self.log.writes.len();
        let mut performed = self.budget.spend(1).and_then(|()| self.perform(op, span));
        if matches!(performed, Err(Stop::Raised(_))) && self.is_drawing_supposed(address) {
            performed = unmodelled(
                "the line that draws a secret failed, so no value can be supposed there",
            );
        }
        if std::mem::take(&mut self.budget.has_used_set_order) {
            self.become_unsure(Departure::SetOrder, span, writes);
        }
        if self.state.depth > limits::SURE_RECURSION_DEPTH {
            self.note_depth(op, &performed, span, writes);
        }
        let (result, ending) = match performed {
            Ok(None) => (probe::Result::Done, None),
            Ok(Some(end)) => (probe::Result::Ended, Some((end, span))),
            Err(Stop::Limit(limit)) => (probe::Result::Ended, Some((End::Limit(limit), span))),
            Err(Stop::Raised(raised)) => match self.throw(raised, op, span) {
                None => (probe::Result::Caught, None),
                Some(ending @ (End::Finished, _)) => (probe::Result::Exited, Some(ending)),
                Some(ending) => (probe::Result::Ended, Some(ending)),
            },
        };
        let moment = Moment { op, address, span, state: &self.state, ticks: self.log.ticks };
        let blocked = probe.after(moment, result, &mut self.log.writes).map(|end| (end, span));
        blocked.or(ending).map_or(Ok(()), |(end, span)| Err(Halt(end, address, span)))
    }

    pub fn into_outcome(self, Halt(end, address, span): Halt) -> Outcome {
        Outcome {
            position: self.state.calls().chain([address]).collect(),
            ticks: self.log.ticks,
            released: self.log.released,
            released_by: self.log.released_by,
            writes: self.log.writes,
            end,
            span,
            steps: self.budget.used(),
            lines_taken: self.lines_taken,
            departure: self.departure,
            sure_until: self.sure_until,
            has_overflowed: self.has_overflowed,
            threads: self.threads.into_iter().map(|it| it.run).collect(),
        }
    }

    #[inline(always)]
    fn perform(&mut self, op: Op, span: Span) -> Attempt<Option<End>> {
        let program = self.program;
        self.log.ticks += u64::from(takes_a_tick(op));
        match op {
            Op::Literal(id) => self.push((&program.literals[id.0 as usize]).into()),
            Op::Lookup(variable) => self.look_up(variable, span)?,
            Op::Read(variable) | Op::Argument(variable) => {
                self.push(self.state.value(program, variable).clone());
            }
            Op::Compute(computation, operands) => {
                if let Computation::Compare(op) = computation {
                    self.note_identity(op, span);
                }
                self.compute(computation, operands, span)?
            }
            Op::Change { computation, operands, .. } => {
                self.change(computation, operands.into(), span)?
            }
            Op::Copy(depth) => self.push(self.state.stack[self.under(depth + 1)].clone()),
            Op::Lift(depth) => {
                let start = self.under(depth + 1);
                self.state.stack[start..].rotate_left(1);
            }
            Op::Discard => drop(self.pop()),
            Op::Reverse(count) => {
                let start = self.under(count);
                self.state.stack[start..].reverse();
            }
            Op::Unpack(count) => {
                let items = sequences::unpack(&self.pop(), count as usize, &mut self.budget)?;
                self.state.stack.extend(items.into_iter().rev());
            }

            Op::ShortCircuit { stops_when, end } => {
                if self.state.stack[self.under(1)].is_true() == stops_when {
                    self.state.next = end;
                } else {
                    self.pop();
                }
            }
            Op::Link { op, end } => {
                self.note_identity(op, span);
                let (right, left) = (self.pop(), self.pop());
                if compare::compare(op, &left, &right, &mut self.budget)? {
                    self.push(right);
                } else {
                    self.push(Datum::Bool(false));
                    self.state.next = end;
                }
            }
            Op::Choose { otherwise } | Op::Branch { otherwise, .. } => {
                self.jump_unless_true(otherwise)
            }
            Op::Skip { end } | Op::Else { end } | Op::Leap { end } => self.state.next = end,

            Op::Assign(variable) => self.assign(variable, span)?,
            Op::Print(target) if target == program.stdout() => self.print(span)?,
            Op::Print(file) => {
                let (added, earlier) = (self.pop(), &self.state.variables[file.0 as usize]);
                let earlier = if earlier.is(Types::NONE) {
                    String::new()
                } else {
                    earlier.plain(&mut self.budget)?
                };
                let text =
                    Datum::text(&(earlier + &added.plain(&mut self.budget)?), &mut self.budget)?;
                self.push(text);
                self.assign(file, span)?;
            }
            Op::Clock => {
                self.departure.get_or_insert((Departure::Clock, span));
                self.state.time = self.log.ticks;
                self.push(Datum::Int(self.log.ticks as i64));
            }
            Op::Wait => self.log.ticks += self.pop().require_small()? as u64,

            Op::While(id) => self.jump_unless_true(program.loop_at(id).exit),
            Op::Iterate(id) => {
                let cursor = Cursor::over(&self.pop())?;
                self.state.frame.end_loops_from(id.0);
                self.state.frame.cursors.push((id, cursor));
            }
            Op::Next(id) => {
                self.state.frame.end_loops_from(id.0 + 1);
                let cursor = self.state.frame.cursors.last_mut().filter(|it| it.0 == id);
                match cursor.or_bug("a `for` has no sequence").1.next(&mut self.budget)? {
                    Some(item) => self.push(item),
                    None => self.leave_loop(id, program.loop_at(id).exit),
                }
            }
            Op::Break(id) => self.leave_loop(id, program.loop_at(id).end),
            Op::Repeat(id) | Op::Continue(id) => {
                self.state.next = program.loop_at(id).head;
                // With threads, only the scheduler knows the whole state.
                if !program.loop_at(id).is_for && self.threads.is_empty() {
                    let progress = (self.log.writes.len(), self.log.ticks);
                    let repeats = self.watch.repeats(&self.state, progress, &mut self.budget);
                    return Ok(repeats.map(|(repeats_from, then)| End::Loops {
                        repeats_from,
                        period: self.log.ticks - then,
                    }));
                }
            }

            Op::Catch(id) => self.state.next = program.try_at(id).end,
            Op::CloseInput => self.state.is_input_closed = true,
            Op::Raise { .. } | Op::Propagate => {
                return match self.pop().as_raised() {
                    Some(raised) => Err(Stop::Raised(raised)),
                    None => fail(Class::TypeError, "exceptions must derive from BaseException"),
                };
            }

            Op::Dispatch(id) => {
                let first = &self.state.stack[self.under(program.dispatch(id).operands)];
                self.state.next = program.arm(id, first.tag()).0;
            }
            Op::EndArm(id) => self.state.next = program.dispatch(id).end,
            Op::Keep(id) => self.state.keep(program, id),
            Op::Call(id) if self.state.callers.len() + 1 >= limits::RECURSION_DEPTH => {
                self.state.restore(program, id);
                self.has_overflowed = true;
                return fail_roughly(Class::RecursionError, "maximum recursion depth exceeded");
            }
            Op::Call(id) => {
                self.state.enter(program, id);
                let callee = program.function(id);
                self.budget.spend((callee.locals.len() - callee.parameters) as u64 / 4)?;
            }
            Op::Return(Returned::Value { downgrade, .. }) => {
                if let Some(released) = downgrade.zip(self.state.stack.last()) {
                    self.log.release(released, &self.state.variables, &mut self.budget)?;
                    // A `downgrade` within an expression is no statement of its own.
                    self.log.ticks -=
                        u64::from(program.function(self.state.frame.function).is_implicit);
                }
                return Ok(self.leave());
            }
            Op::Return(Returned::Nothing) | Op::End => {
                self.push(Datum::None);
                return Ok(self.leave());
            }

            Op::StartThread { id, end } => self.start_thread(id, end, span)?,
            Op::EndThread => return Ok(Some(End::Finished)),
            Op::JoinThread(_) => self.join_thread()?,

            Op::Fork
            | Op::Merge(_)
            | Op::If
            | Op::Join
            | Op::Loop(_)
            | Op::Try(_)
            | Op::Tried
            | Op::Step(_) => {}
        }
        Ok(None)
    }

    /// This deep, CPython may have failed already. That makes no difference only while the run just goes deeper.
    #[cold]
    fn note_depth(&mut self, op: Op, performed: &Attempt<Option<End>>, span: Span, writes: usize) {
        let turns_back = match performed {
            Err(Stop::Raised(raised)) => {
                raised.class != Class::RecursionError
                    || self.program.try_around(self.state.next - 1).is_some()
            }
            Ok(None) => {
                let function = self.program.function(self.state.frame.function);
                matches!(op, Op::Return(_) | Op::End) && function.recursion.is_some()
            }
            Ok(Some(_)) => true,
            Err(Stop::Limit(_)) => false,
        };

        if turns_back || self.log.writes.len() > writes {
            self.become_unsure(Departure::Deep, span, writes);
        }
    }

    /// After this many writes, CPython may go on in another way.
    fn become_unsure(&mut self, departure: Departure, span: Span, writes: usize) {
        self.departure.get_or_insert((departure, span));
        self.sure_until.get_or_insert((writes, self.log.ticks));
    }

    fn push(&mut self, value: Datum) {
        self.state.stack.push(value);
    }

    fn pop(&mut self) -> Datum {
        self.state.stack.pop().or_bug("the stack is empty")
    }

    /// Where the top `count` values start.
    fn under(&self, count: u32) -> usize {
        self.state.stack.len() - count as usize
    }

    fn look_up(&mut self, id: VariableId, span: Span) -> Attempt<()> {
        let variable = self.program.variable(id);
        let why = match self.state.value(self.program, id) {
            _ if !variable.is_assigned => "it is never assigned, and is not in the policy",
            Datum::Absent => "it was deleted",
            _ => {
                if !self.state.is_assigned[self.state.place(self.program, id)] {
                    self.departure.get_or_insert((Departure::Unassigned(id), span));
                }
                return Ok(());
            }
        };
        let is_own =
            !self.state.callers.is_empty() && variable.function == Some(self.state.frame.function);
        let class = if is_own { Class::UnboundLocalError } else { Class::NameError };
        fail_roughly(class, format!("{} has no value: {why}", code(&variable.name)))
    }

    /// CPython keeps one object for each small integer, but may keep several for any other value.
    fn note_identity(&mut self, op: CompareOp, span: Span) {
        if let (CompareOp::Is | CompareOp::IsNot, [.., left, right]) = (op, &self.state.stack[..])
            && left.is(Types::INT | Types::FLOAT | Types::STRING)
            && !matches!(left, Datum::Int(-5..=256))
            && compare::compare(CompareOp::Is, left, right, &mut self.budget).unwrap_or(false)
        {
            self.departure.get_or_insert((Departure::Identity, span));
        }
    }

    fn compute(&mut self, computation: Computation, operands: u32, span: Span) -> Attempt<()> {
        let start = self.under(operands);
        let stream = computation.stream();
        if stream.is_some() {
            self.note_draw(computation, start, span);
        }
        let (operands, budget) = (&self.state.stack[start..], &mut self.budget);
        let result = match stream {
            None => compute(self.program, computation, operands, &mut Datum::None, budget)?,
            Some(Stream::Stdin) if self.state.is_input_closed => {
                return fail(Class::ValueError, "I/O operation on closed file.");
            }
            Some(stream) => {
                if let Some(coins) = &budget.coins {
                    let is_replaced =
                        |it: &(VariableId, _)| self.program.only_feeds(self.state.next - 1, it.0);
                    coins.borrow_mut().is_draw_replaced =
                        self.state.supposed.iter().any(is_replaced);
                }
                let global = self.program.stream(stream);
                let mut value = self.state.variables[global.0 as usize].clone();
                let result = compute(self.program, computation, operands, &mut value, budget)?;
                self.lines_taken.extend((stream == Stream::Stdin).then_some(self.state.next - 1));
                self.state.variables[global.0 as usize] = value;
                self.log.assigned(global);
                self.log.flush(&self.state.variables, span, budget)?;
                result
            }
        };
        self.state.stack.truncate(start);
        self.push(result);
        Ok(())
    }

    fn change(&mut self, computation: Computation, operands: u32, span: Span) -> Attempt<()> {
        let start = self.under(operands);
        let changed = self.state.stack[start].clone();
        if self.state.stack[start + 1..].iter().any(|it| !it.is(Types::SCALAR)) {
            match &changed {
                Datum::List(items) => self.cycles.0.push(Rc::downgrade(items)),
                Datum::Dict(table) | Datum::Set(table) | Datum::Instance(_, table) => {
                    self.cycles.1.push(Rc::downgrade(table))
                }
                _ => {}
            }
        }
        self.budget.left_half_done = false;
        let result = self.compute(computation, operands, span);
        let happened = result.is_ok()
            || (self.budget.left_half_done && matches!(result, Err(Stop::Raised(_))));
        // A labelled field has been written through its own global.
        let is_labelled = matches!(computation, Computation::Object(ObjectOp::SetLabelled(_)));
        if happened && !is_labelled && changed.is(Types::MUTABLE) {
            self.log.changed(&changed, &mut self.budget)?;
        }
        // `xs += ys` is one write, which the store that follows records.
        if !matches!(computation, Computation::Augmented(_)) {
            self.log.flush(&self.state.variables, span, &mut self.budget)?;
        }
        result
    }

    fn assign(&mut self, variable: VariableId, span: Span) -> Attempt<()> {
        let mut value = self.pop();
        if self.program.is_global(variable) {
            if let Some(at) = self.state.supposed.iter().position(|it| it.0 == variable)
                && self.program.supposable_at(variable, self.state.next - 1).is_some()
            {
                value = self.state.supposed.remove(at).1.thaw(&mut self.budget)?;
            }
            self.log.assigned(variable);
        }
        let place = self.state.place(self.program, variable);
        (self.state.variables[place], self.state.is_assigned[place]) = (value, true);
        self.log.flush(&self.state.variables, span, &mut self.budget)
    }

    fn print(&mut self, span: Span) -> Attempt<()> {
        let (stdout, text) = (self.program.stdout(), self.pop());
        let exact = self.log.survey(stdout, &text, &mut self.budget)?;
        self.log.record(stdout, exact, true, span, &mut self.budget)?;
        let listed = self.log.writes.last().map(|write| write.listed()).unwrap_or_default();
        self.state.variables[stdout.0 as usize] = listed.thaw(&mut self.budget)?;
        Ok(())
    }

    fn jump_unless_true(&mut self, target: Address) {
        if !self.pop().is_true() {
            self.state.next = target;
        }
    }

    fn leave_loop(&mut self, id: LoopId, target: Address) {
        self.state.frame.end_loops_from(id.0);
        self.state.next = target;
    }

    fn leave(&mut self) -> Option<End> {
        let labelled = &self.program.function(self.state.frame.function).labelled;
        labelled.iter().for_each(|&global| self.log.forget(global));
        (!self.state.leave(self.program)).then_some(End::Finished)
    }

    /// Goes to the nearest handler. With none, gives how the run ends, and where.
    fn throw(&mut self, raised: Rc<Raised>, op: Op, span: Span) -> Option<(End, Span)> {
        if let Err(Stop::Limit(limit)) =
            self.log.flush(&self.state.variables, span, &mut self.budget)
        {
            return Some((End::Limit(limit), span));
        }
        // The statement that failed never reaches its end, where it would be counted.
        self.log.ticks += u64::from(!matches!(op, Op::Propagate));
        let identity: Weak<dyn Any> = match &raised.own {
            Some(Datum::Instance(_, fields)) => Rc::downgrade(fields) as _,
            _ => Rc::downgrade(&raised) as _,
        };
        let is_this = |(earlier, _): &(Weak<dyn Any>, Span)| earlier.ptr_eq(&identity);
        let earlier =
            self.raised_at.iter().find(|it| is_this(it)).filter(|_| matches!(op, Op::Propagate));
        let origin = earlier.map_or(span, |it| it.1);
        self.raised_at.retain(|it| it.0.strong_count() > 0 && !is_this(it));
        self.raised_at.drain(..self.raised_at.len().saturating_sub(limits::NESTING));
        self.raised_at.push((identity, origin));
        loop {
            if let Some(id) = self.program.try_around(self.state.next - 1) {
                self.state.stack.truncate(self.state.frame.height);
                self.push(raised.into_value());
                self.state.next = self.program.try_at(id).handler;
                let _ = self.budget.spend(8);
                return None;
            } else if self.leave().is_some() {
                let exits = raised.class == Class::SystemExit;
                return Some((
                    if exits { End::Finished } else { End::Crashed(raised.description()) },
                    origin,
                ));
            }
        }
    }
}
