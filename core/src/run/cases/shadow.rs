//! A probe on the interpreter that keeps a term beside each value, and notes what decides the path.

use super::paths::{Decision, Gap, Limitation, Path, Setting, Start};
use super::polynomial::{Condition, Model, Polynomial, Relation};
use super::sights::{Atom, Shown};
use super::unknowns::{Input, Kind, Unknown, Unknowns};
use crate::invariant::OrBug;
use crate::language::library::Stream;
use crate::language::resolve::program::{Op, Origin, Program, Returned, VariableId};
use crate::language::value::{Cursor, Datum, Direction, Key, Limit, Part, Types};
use crate::run::probe::{self, Moment, Probe};
use crate::run::state::Configuration;
use crate::run::{End, Write};
use crate::text::Span;
use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;
use std::rc::Rc;

/// An unknown that must be a constant for some operation is followed through this many values.
const MOST_VALUES: usize = 32;
const MOST_DECISIONS: usize = 400;

/// What a value is, in every run that takes this path.
#[derive(Clone, Default, PartialEq)]
pub enum Term {
    /// Just what the interpreter has. A list or a dict may still hold other terms.
    #[default]
    Known,
    Integer(Polynomial),
    Text(Polynomial),
    /// A string that is put together from pieces.
    Template(Rc<[Atom]>),
    /// A random value of one type, other than an integer between known bounds.
    Drawn,
    /// An input that is no integer, boolean or string.
    Opaque(VariableId),
}

/// A term beside its value.
pub type Operand<'v> = (&'v Term, &'v Datum);
pub type Followed<T = ()> = Result<T, Limitation>;

/// What is left to do if the instruction does not fail.
#[derive(Default)]
pub enum Pending {
    #[default]
    Nothing,
    /// Puts terms in this list or dict, or else in the one that was just made.
    Store(Option<Datum>, Vec<(Key, Term)>),
    Item(Term),
    Suppose(VariableId, Term),
    /// The right operand stays, unless the chain of comparisons ends here.
    Link(Term),
    Print(Vec<Atom>),
    TakeLine,
    /// An integer between these bounds has been drawn.
    Draw([BigInt; 2]),
}

type Places = IndexMap<Key, Term, FxBuildHasher>;

pub struct Shadow<'a> {
    pub program: &'a Program,
    pub unknowns: &'a mut Unknowns,
    setting: &'a Setting<'a>,
    /// The decisions that this run is meant to begin with.
    expected: &'a [Decision],
    pub path: Path,
    /// The unknowns' values in this run.
    pub values: Model,
    pub stack: Vec<Term>,
    variables: Vec<Term>,
    /// By address, the terms within a list, a tuple or a dict. Holding that keeps its address its own.
    pub heap: IndexMap<usize, (Datum, Places), FxBuildHasher>,
    pub pending: Pending,
    /// What has been asked of `stdin`, and of `random`.
    pub lines_taken: u32,
    pub draws: String,
    /// The last integer that was drawn, with its bounds.
    last_draw: Option<(Term, [BigInt; 2])>,
    supposed: Vec<VariableId>,
    writes: usize,
    /// The last tick in which a term was stored or overwritten.
    pub last_change: u64,
    pub work: u64,
}

impl<'a> Shadow<'a> {
    pub fn new(
        program: &'a Program,
        setting: &'a Setting<'a>,
        unknowns: &'a mut Unknowns,
        (expected, path): (&'a [Decision], Path),
    ) -> Shadow<'a> {
        let (values, stack, variables, heap, pending, draws, supposed) = Default::default();
        let (lines_taken, writes, last_change, last_draw, work) = Default::default();
        Shadow {
            program,
            unknowns,
            setting,
            expected,
            path,
            values,
            stack,
            variables,
            heap,
            pending,
            lines_taken,
            draws,
            supposed,
            writes,
            last_change,
            last_draw,
            work,
        }
    }

    /// Notes whether a condition holds in this run, as part of the path.
    pub fn decide(&mut self, condition: Condition) -> Followed<bool> {
        let holds = condition.holds(&self.values);
        self.note(Decision::choice(if holds { condition } else { condition.negated() }))?;
        Ok(holds)
    }

    fn has_decided(&mut self, condition: &Condition) -> bool {
        self.work += self.path.decisions.len() as u64 / 8;
        self.path.decisions.iter().any(|it| it.condition == *condition)
    }

    fn note(&mut self, decision: Decision) -> Followed {
        if decision.condition.0.as_constant().is_some() || self.has_decided(&decision.condition) {
            return Ok(());
        }
        let count = self.path.decisions.len();
        let decision = match self.expected.get(count) {
            // No input can be chosen to make a draw go the other way.
            _ if !decision.is_forced && self.unknowns.is_drawn(&decision.condition.0) => {
                return Err(Limitation::Random);
            }
            _ if count == MOST_DECISIONS => return Err(Limitation::Paths),
            Some(expected) if expected.condition == decision.condition => expected.clone(),
            None => decision,
            Some(_) => return Err(Limitation::Solver),
        };
        decision.condition.holds(&self.values).then_some(()).ok_or(Limitation::Solver)?;
        self.path.decisions.push(decision);
        Ok(())
    }

    /// Makes its present value part of the path. Other paths take its other values, one by one.
    pub fn fix(&mut self, value: &Polynomial) -> Followed {
        let is_this = Condition::equal(value, &Polynomial::constant(value.at(&self.values)));
        if self.has_decided(&is_this) {
            return Ok(());
        }
        let earlier = &self.expected[self.path.decisions.len().min(self.expected.len())..];
        let is_other_value = |it: &&Decision| it.fixes && it.condition.1 == Relation::NotZero;
        for (count, other) in earlier.iter().take_while(is_other_value).enumerate() {
            (count < MOST_VALUES).then_some(()).ok_or(Limitation::Operation)?;
            self.note(other.clone())?;
        }
        self.note(Decision { fixes: true, ..Decision::choice(is_this) })
    }

    /// Makes sure that the value, with all that it holds, is the same in every run on this path.
    pub fn settle(&mut self, (term, value): Operand) -> Followed {
        match term {
            Term::Known if self.heap.is_empty() || value.is(Types::SCALAR | Types::RANGE) => Ok(()),
            Term::Known => self.settle_within(value),
            Term::Integer(polynomial) => self.fix(polynomial),
            Term::Text(text) => {
                let number = Polynomial::constant(text.at(&self.values));
                let either = [Condition::equal(text, &number), Condition::equal(&number, text)];
                either
                    .iter()
                    .any(|it| self.has_decided(it))
                    .then_some(())
                    .ok_or(Limitation::Operation)
            }
            Term::Template(_) => Err(Limitation::Operation),
            Term::Drawn => Err(Limitation::Random),
            Term::Opaque(global) => Err(Limitation::Type(*global)),
        }
    }

    fn settle_within(&mut self, value: &Datum) -> Followed {
        let (mut reached, budget) = (Vec::new(), &mut self.budget());
        let is_plain = value.is(Types::CONTAINER)
            && !self.program.has_objects()
            && value.freeze_noting(budget, &mut |address| reached.push(address)).is_ok();
        self.work += budget.used() / 4;
        // A view or an iterator may show anything.
        let addresses = if is_plain { reached } else { self.heap.keys().copied().collect() };
        for address in addresses {
            for term in
                self.heap.swap_remove(&address).into_iter().flat_map(|it| it.1.into_values())
            {
                self.settle((&term, &Datum::None))?;
            }
        }
        Ok(())
    }

    pub fn budget(&self) -> crate::language::value::Budget {
        crate::language::value::Budget::new(super::paths::STEPS_FOR_ONE_PATH)
    }

    /// Makes the truth of a value part of the path.
    pub fn test(&mut self, operand: Operand) -> Followed {
        match operand.0 {
            Term::Known => Ok(()),
            Term::Integer(it) | Term::Text(it) => {
                self.decide(Condition(it.clone(), Relation::NotZero)).map(drop)
            }
            Term::Template(_) | Term::Drawn | Term::Opaque(_) => self.settle(operand),
        }
    }

    pub fn within(&self, whole: &Datum, place: &Key) -> Term {
        let places = whole.address().and_then(|address| self.heap.get(&address));
        places.and_then(|it| it.1.get(place)).cloned().unwrap_or_default()
    }

    /// A new unknown, which has this value in this run. `None` for a value of another type.
    pub fn input(
        &mut self,
        input: Input,
        value: &Datum,
        bounds: Option<[BigInt; 2]>,
    ) -> Followed<Option<Term>> {
        let (kind, number) = match (value, value.as_integer()) {
            (Datum::Str(text), _) => (Kind::Text, self.unknowns.number_of(text)),
            (Datum::Bool(_), Some(number)) => (Kind::Bool, number),
            (_, Some(number)) => (Kind::Integer, number),
            (_, None) => return Ok(None),
        };
        let unknown = self.valued(Unknown::Input { input, kind, is_second: false }, number);
        for condition in
            bounds.into_iter().flat_map(|[low, high]| Condition::between(&unknown, low, high))
        {
            self.note(Decision { is_forced: true, ..Decision::choice(condition) })?;
        }
        Ok(Some(match kind {
            Kind::Integer => Term::Integer(unknown),
            Kind::Text => Term::Text(unknown),
            Kind::Bool => {
                self.decide(Condition(unknown, Relation::NotZero)).map(|_| Term::Known)?
            }
        }))
    }

    pub fn valued(&mut self, unknown: Unknown, value: BigInt) -> Polynomial {
        let id = self.unknowns.name(unknown);
        self.values.insert(id, value);
        Polynomial::unknown(id)
    }

    fn begin(&mut self, state: &Configuration) -> Followed {
        self.variables = vec![Term::Known; state.variables.len()];
        for (global, start) in self.program.globals().zip(&self.setting.starts) {
            let (at, opaque) = (global.0 as usize, Term::Opaque(global));
            self.variables[at] = match start {
                Start::Fixed => Term::Known,
                Start::Opaque => opaque,
                Start::Unknown(bounds) => self
                    .input(Input::Start(global), &state.variables[at], bounds.clone())?
                    .unwrap_or(opaque),
            };
            let atoms = self.atoms((&self.variables[at].clone(), &state.variables[at]), 0);
            self.path.starts.push(atoms);
        }
        Ok(())
    }

    fn pop(&mut self) -> Term {
        self.stack.pop().or_bug("a value has no term")
    }

    fn prepare(&mut self, Moment { op, state, address, ticks, .. }: Moment) -> Followed {
        let (program, top) = (self.program, self.stack.len());
        let last = || &state.stack[top - 1];
        // Terms also move with a call's arguments and result, and with the lists and dicts that hold them.
        let moves_a_container = matches!(op, Op::Assign(_) | Op::Change { .. } | Op::Iterate(_));
        if matches!(op, Op::Call(_) | Op::Return(_) | Op::End)
            || (moves_a_container && !self.heap.is_empty())
        {
            self.last_change = self.last_change.max(ticks + 1);
        }
        match op {
            Op::Literal(_) | Op::Return(Returned::Nothing) | Op::End => {
                self.stack.push(Term::Known)
            }
            Op::Read(variable) | Op::Argument(variable) => {
                self.stack.push(self.variables[state.place(program, variable)].clone())
            }
            Op::Compute(computation, count) => self.operate(computation, count as usize, state)?,
            Op::Change { computation, operands, .. } => {
                self.operate(computation, operands.into(), state)?
            }
            Op::Copy(depth) => self.stack.push(self.stack[top - 1 - depth as usize].clone()),
            Op::Lift(depth) => self.stack[top - 1 - depth as usize..].rotate_left(1),
            Op::Reverse(count) => self.stack[top - count as usize..].reverse(),
            Op::Discard => drop(self.pop()),
            Op::Unpack(count) => {
                let whole = self.pop();
                if whole != Term::Known || !last().is(Types::LIST | Types::TUPLE) {
                    self.settle((&whole, last()))?;
                }
                for at in (0..count).rev() {
                    self.stack.push(self.within(last(), &Key::Int(at.into())));
                }
            }
            Op::ShortCircuit { stops_when, .. } => {
                let term = self.pop();
                self.test((&term, last()))?;
                self.stack.extend((last().is_true() == stops_when).then_some(term));
            }
            Op::Link { op, .. } => {
                let (right, left) = (self.pop(), self.pop());
                self.compare(op, (&left, &state.stack[top - 2]), (&right, last()))?;
                self.pending = Pending::Link(right);
            }
            Op::Choose { .. } | Op::Branch { .. } | Op::While(_) => {
                let term = self.pop();
                self.test((&term, last()))?;
            }
            Op::Assign(variable) => {
                let term = self.pop();
                let (place, term) =
                    (state.place(program, variable), self.assigned(variable, address, term)?);
                if self.variables[place] != term {
                    (self.variables[place], self.last_change) =
                        (term, self.last_change.max(ticks + 1));
                }
            }
            Op::Print(file) if file != program.stdout() => {
                let (added, at) = (self.pop(), file.0 as usize);
                self.variables[at] = self.joined(
                    &[(&self.variables[at].clone(), &state.variables[at]), (&added, last())],
                    "",
                    "",
                )?;
                self.last_change = self.last_change.max(ticks + 1);
            }
            Op::Clock => return Err(Limitation::Operation),
            Op::StartThread { .. } | Op::EndThread | Op::JoinThread(_) => {
                return Err(Limitation::Threads);
            }
            Op::Wait => {
                let ticks = self.pop();
                self.settle((&ticks, last()))?;
                self.path.has_waited = true;
            }
            Op::Print(_) => {
                let term = self.pop();
                self.pending = Pending::Print(self.text((&term, last()))?);
            }
            Op::Iterate(_) | Op::Raise { .. } | Op::Propagate => {
                let term = self.pop();
                if term != Term::Known {
                    self.settle((&term, last()))?;
                }
            }
            Op::Next(id) => {
                let cursor = state.frame.cursors.iter().rfind(|it| it.0 == id);
                self.pending =
                    Pending::Item(self.next_item(&cursor.or_bug("a `for` has no sequence").1)?);
            }
            // An input is never an instance or a function, but one of unknown type may be a list.
            Op::Dispatch(id) => {
                if let Term::Opaque(global) =
                    self.stack[top - program.dispatch(id).operands as usize]
                {
                    return Err(Limitation::Type(global));
                }
            }
            Op::EndArm(_) => {}
            Op::Call(id) => {
                self.variables.extend(self.stack.drain(top - program.function(id).parameters..))
            }
            // The terms of the call that waits would have to be kept too.
            Op::Keep(id) if state.frames().any(|it| it.function == id) => {
                return Err(Limitation::Operation);
            }
            Op::Lookup(_)
            | Op::Keep(_)
            | Op::Fork
            | Op::Skip { .. }
            | Op::Merge(_)
            | Op::If
            | Op::Else { .. }
            | Op::Join
            | Op::Loop(_)
            | Op::Repeat(_)
            | Op::Break(_)
            | Op::Continue(_)
            | Op::Try(_)
            | Op::Catch(_)
            | Op::Tried
            | Op::CloseInput
            | Op::Return(Returned::Value { .. })
            | Op::Leap { .. }
            | Op::Step(_) => {}
        }
        Ok(())
    }

    fn next_item(&mut self, cursor: &Cursor) -> Followed<Term> {
        match cursor {
            Cursor::Items(items, at, way) => {
                let index = *at as i64 - i64::from(*way == Direction::Backward);
                Ok(self.within(&Datum::List(items.clone()), &Key::Int(index)))
            }
            Cursor::Text(..) | Cursor::Counting(_) | Cursor::Entries { part: Part::Keys, .. } => {
                Ok(Term::Known)
            }
            Cursor::Entries { .. } | Cursor::Numbered(..) | Cursor::Zipped(_) => {
                self.settle_within(&Datum::None).map(|()| Term::Known)
            }
        }
    }

    /// The term that a variable gets. Where a value is supposed, that is known only afterwards.
    fn assigned(&mut self, variable: VariableId, address: u32, term: Term) -> Followed<Term> {
        // That is how the screen is cleared.
        if variable == self.program.stdout() && term == Term::Known {
            return Ok(term);
        } else if self.program.streams.iter().any(|it| it.0 == variable) {
            return Err(Limitation::Type(variable));
        } else if !self.setting.secrets.contains(&variable) {
            return Ok(term);
        }
        match self.program.supposable_at(variable, address) {
            Some(_) if !self.supposed.contains(&variable) => {
                self.supposed.push(variable);
                self.pending = Pending::Suppose(variable, term);
                Ok(Term::Opaque(variable))
            }
            // To take a typed secret for a public line would prove the wrong thing.
            Some(place) if matches!(place.origin, Origin::Typed | Origin::Drawn) => {
                Err(Limitation::TypedSecret(variable))
            }
            _ if self.is_public_line(&term) => Err(Limitation::TypedSecret(variable)),
            _ if matches!(&term, Term::Integer(it) if self.unknowns.is_drawn(it)) => {
                Err(Limitation::Random)
            }
            // Each call gives a labelled parameter a value afresh, and only the first is supposed.
            _ if term == Term::Known && self.program.variable(variable).scope.is_some() => {
                Err(Limitation::FixedSecret(variable))
            }
            _ => Ok(term),
        }
    }

    fn is_public_line(&self, term: &Term) -> bool {
        let (Term::Integer(value) | Term::Text(value)) = term else { return false };
        let unknown = value.as_unknown().map(|id| match self.unknowns[id] {
            Unknown::NumberIn(text) => &self.unknowns[text],
            ref other => other,
        });
        matches!(unknown, Some(Unknown::Input { input: Input::Line(_), .. }))
            && !self.setting.secrets.contains(&self.program.stream(Stream::Stdin))
    }

    fn complete(&mut self, Moment { state, op, address, ticks, .. }: Moment) -> Followed {
        match std::mem::take(&mut self.pending) {
            Pending::Nothing => {}
            Pending::Store(whole, terms) => {
                let whole = whole.or_else(|| state.stack.last().cloned()).unwrap_or_default();
                terms.into_iter().for_each(|(place, term)| self.store(&whole, place, term, ticks));
            }
            Pending::Item(term) => {
                self.stack.extend((state.stack.len() > self.stack.len()).then_some(term))
            }
            Pending::Link(right) => {
                self.stack.push(if state.next == address + 1 { right } else { Term::Known })
            }
            Pending::Suppose(_, Term::Opaque(_)) => {}
            Pending::Suppose(global, replaced) => {
                let at = global.0 as usize;
                self.path.supposed.push((address, state.variables[at].types()));
                let bounds = match (&self.setting.starts[at], replaced) {
                    (Start::Unknown(Some(bounds)), _) => Some(bounds.clone()),
                    (_, replaced) => {
                        self.last_draw.take().filter(|it| it.0 == replaced).map(|it| it.1)
                    }
                };
                let term = self.input(Input::Supposed(global), &state.variables[at], bounds)?;
                self.variables[at] = term.unwrap_or(Term::Opaque(global));
            }
            Pending::Draw(bounds) => {
                // The same seed gives the same value after the same draws.
                let history = self
                    .unknowns
                    .number_of(&self.draws)
                    .try_into()
                    .map_err(|_| Limitation::Work)?;
                self.work += self.draws.len() as u64 / 16;
                let value = state.stack.last().unwrap_or(&Datum::None);
                let term = self
                    .input(Input::Draw(history), value, Some(bounds.clone()))?
                    .unwrap_or(Term::Drawn);
                self.stack.last_mut().into_iter().for_each(|top| *top = term.clone());
                self.last_draw = Some((term, bounds));
            }
            Pending::TakeLine => {
                let line = state.stack.last().unwrap_or(&Datum::None);
                let term = match self.setting.starts[self.program.stream(Stream::Stdin).0 as usize]
                {
                    Start::Fixed => None,
                    _ => self.input(Input::Line(self.lines_taken), line, None)?,
                };
                self.lines_taken += 1;
                self.stack
                    .last_mut()
                    .into_iter()
                    .for_each(|top| *top = term.clone().unwrap_or_default());
            }
            printed @ Pending::Print(_) => self.pending = printed,
        }
        self.check_result(op, state)
    }

    fn store(&mut self, whole: &Datum, place: Key, term: Term, ticks: u64) {
        let Some(address) = whole.address().filter(|_| self.within(whole, &place) != term) else {
            return;
        };
        self.heap
            .entry(address)
            .or_insert_with(|| (whole.clone(), Places::default()))
            .1
            .insert(place, term);
        self.last_change = self.last_change.max(ticks + 1);
    }

    /// A slip in a term would show here, and cost the proof.
    fn check_result(&mut self, op: Op, state: &Configuration) -> Followed {
        let agrees = match (self.stack.last(), state.stack.last()) {
            _ if self.stack.len() != state.stack.len() => false,
            (Some(Term::Integer(term)), Some(value))
                if matches!(op, Op::Compute(..) | Op::Change { .. }) =>
            {
                self.work += term.size();
                value.is(Types::INT) && value.as_integer() == Some(term.at(&self.values))
            }
            _ => true,
        };
        agrees.then_some(()).ok_or(Limitation::Operation)
    }

    fn show(&mut self, write: &Write, state: &Configuration) {
        let (global, at) = (write.variable, write.variable.0 as usize);
        let atoms = match std::mem::take(&mut self.pending) {
            Pending::Print(atoms) => atoms,
            // A stream's value follows from its start and from what has been asked of it.
            _ if global == self.program.stream(Stream::Stdin) => {
                Atom::chars(&self.lines_taken.to_string())
            }
            _ if global == self.program.stream(Stream::Random) => Atom::chars(&self.draws),
            _ => self.atoms((&self.variables[at].clone(), &state.variables[at]), 0),
        };
        self.work += Atom::size(&atoms) / 4;
        self.path.writes.push(Shown { global, tick: write.tick, atoms });
    }

    fn give_up(&mut self, limitation: Limitation, span: Span) -> End {
        self.path.gap.get_or_insert(Gap { limitation, span: Some(span) });
        End::Limit(Limit::Other("the proof by cases gave up"))
    }
}

impl Probe for Shadow<'_> {
    fn start(&mut self, state: &Configuration) {
        self.path.gap = self.begin(state).err().map(|limitation| Gap { limitation, span: None });
    }

    fn before(&mut self, moment: Moment) -> Option<End> {
        let prepared = match self.path.gap {
            Some(gap) => Err(gap.limitation),
            None if self.work > super::paths::STEPS_FOR_ONE_PATH => Err(Limitation::Work),
            None => self.prepare(moment),
        };
        prepared.err().map(|it| self.give_up(it, moment.span))
    }

    fn after(
        &mut self,
        moment: Moment,
        result: probe::Result,
        writes: &mut Vec<Write>,
    ) -> Option<End> {
        let state = moment.state;
        self.variables.resize(state.variables.len(), Term::Known);
        if result != probe::Result::Done {
            self.pending = Pending::Nothing;
            self.stack.truncate(state.stack.len().saturating_sub(1));
            self.stack.push(Term::Known);
        } else if let Err(limitation) = self.complete(moment) {
            return Some(self.give_up(limitation, moment.span));
        }
        writes[std::mem::replace(&mut self.writes, writes.len())..]
            .iter()
            .for_each(|it| self.show(it, state));
        None
    }
}
