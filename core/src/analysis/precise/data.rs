//! Reads and assignments.

use super::cell::{Cell, Layout};
use super::fact::{Bounds, Fact, Slot, UNBOUND};
use super::failures::Failure;
use super::relations::{Drift, Form, Relation};
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Manner, Move, Shown, Taint};
use crate::analysis::engine::DataRules;
use crate::language::guess::Shape;
use crate::language::resolve::program::{Computation, Role, VariableId};
use crate::language::syntax::tree::{Literal, LiteralId};
use crate::language::value::{Class, Types};

/// As `Fact::size` counts: about 4,000 bytes.
const LARGEST_KNOWN: u64 = 128;

impl<'a, T: Taint> DataRules<Precise<'a, T>> for Walk<'a, T> {
    fn literal(&mut self, id: LiteralId) -> Operand<T> {
        self.operand(self.knowable(match &self.program.literals[id.0 as usize] {
            &Literal::Int(number) => Fact::integer(number),
            Literal::Absent => Fact::absent(),
            literal => Fact::constant(literal.into()),
        }))
    }

    /// Python fails on a name that it does not have yet.
    fn look_up(&mut self, variable: VariableId) {
        let Slot(fact) = self.state.variables.get(variable);
        if fact.types.meets(UNBOUND) {
            let classes = Class::NameError.family();
            let failure = Failure {
                classes,
                hazard: Hazard::Name,
                decider: fact.label.clone(),
                span: self.span,
            };
            self.may_fail(failure, &Fact::plain(Types::STR));
        }
    }

    /// A known value reads as `⊥`, and a global as its fixed label.
    fn read(&mut self, variable: VariableId, is_operand: bool) -> Operand<T> {
        let Slot(held) = self.state.variables.get(variable);
        let mut label = if held.known.is_some() { Default::default() } else { held.label.clone() };
        if self.domain.tracks_moves() && self.program.is_global(variable) {
            label = self.moved(&label, Move::Source(variable));
        }
        let (types, known) = (Types(held.types.0 & !UNBOUND.0), held.known.clone());
        let mut fact = Fact { label, types, known, bounds: held.bounds, refs: held.refs.clone() };
        // What a guard shows of one need not hold of the others, nor after another thread's turn.
        let mut is_steady = !self.program.variable(variable).is_many;
        if self.program.has_threads()
            && let Some(racing) = self.racing_value(variable, &fact)
        {
            (fact, is_steady) = (racing, false);
        }
        if let Some(clock) = self.program.clock.filter(|_| self.program.is_global(variable)) {
            let time = self.state.variables.get(clock).fact().under(&fact.label);
            self.state.variables.set(clock, Slot::new(time));
        }
        let is_own = self.program.variable(variable).function == Some(self.frame.function);
        if !is_own || self.state.shown.is_some() {
            let label = if self.program.is_global(variable) {
                fact.label.clone()
            } else {
                self.whole_label(&fact)
            };
            self.tell(Event::Read { variable, label: &label, raises_pc: is_operand });
        }
        let term = is_steady.then_some((variable, Form::Plus(0)));
        Operand { term, ..self.operand(fact) }
    }

    /// λ(x) ← value ⊕ pc, even when the value is known.
    fn assign(&mut self, variable: VariableId, Operand { mut fact, term, .. }: Operand<T>) {
        let described = self.program.variable(variable);
        fact.label.absorb(&self.state.pc);
        if self.program.has_threads() {
            self.note_shared_write(variable, &fact);
        }
        if described.function.is_none() {
            fact = self.written(variable, fact);
        } else {
            let is_own = described.function == Some(self.frame.function);
            if !is_own {
                fact.label.absorb(&self.frame.context);
            }
            if described.role != Role::Hidden {
                fact.label = self.moved(&fact.label, Move::Into(variable));
                self.show_assignment(variable, &fact, Manner::Replace);
            }
        }
        if described.is_many {
            fact = fact.join(&self.state.variables.get(variable).0);
        }
        let moved = match term {
            Some((from, Form::Plus(step))) if from == variable => {
                Some(Drift::by(Bounds(step, step)))
            }
            Some((from, Form::Moved(drift))) if from == variable => Some(drift),
            _ => None,
        };
        self.state.relations.assigned(variable, moved);
        if let Some((sequence, Form::Index)) = term.filter(|term| term.0 != variable) {
            self.state.relations.add(Relation::Below(variable, sequence));
        }
        self.store(variable, fact);
    }

    fn wait(&mut self, ticks: Operand<T>) {
        if self.is_timed() && ticks.fact.label != T::default() {
            self.may_stop(Hazard::Delay, &ticks.fact.label, ticks.span);
        }
    }

    fn compute(
        &mut self,
        computation: Computation,
        count: usize,
        change: Option<Option<VariableId>>,
    ) -> Operand<T> {
        self.operate(computation, count, change.flatten())
    }

    fn unpack(&mut self, whole: Operand<T>, count: usize) -> Vec<Operand<T>> {
        self.items(whole, count).into_iter().map(|item| self.operand(item)).collect()
    }

    fn label_of(&mut self, value: &Operand<T>) -> T {
        self.whole_label(&value.fact)
    }
}

impl<T: Taint> Walk<'_, T> {
    /// Forgets a value that is too large to carry about, or that `is` could tell from an equal one.
    pub(super) fn knowable(&self, fact: Fact<T>) -> Fact<T> {
        let has_identity = self.own.minds_identity && !fact.is(Types::NONE | Types::BOOL);
        if has_identity || fact.size() > LARGEST_KNOWN {
            Fact { known: None, ..fact }
        } else {
            fact
        }
    }

    pub(super) fn start_global(&mut self, global: VariableId) {
        let label = self.domain.global(global);
        let fact = match self.program.variable(global).scope {
            Some(_) if self.program.variable(global).is_many => Fact::absent(),
            Some(_) => Fact { known: None, bounds: Bounds::ALL, ..Slot::default().fact() },
            None => self.input(global, &self.own.guesses[global].shape, (false, 0)),
        };
        let fact = fact.under(&label);
        self.show(global, label, None);
        self.store(global, fact);
    }

    /// Any value of a shape. Reading the global gives it its label.
    fn input(
        &mut self,
        global: VariableId,
        shape: &Shape,
        (is_supposable, depth): (bool, u8),
    ) -> Fact<T> {
        let (layout, inner) = match shape {
            Shape::List(inner) => (Layout::List, inner),
            Shape::Tuple(inner) => (Layout::Tuple, inner),
            Shape::Dict(inner) => (Layout::Dict, inner),
            Shape::Any(_) => return self.make_any_input(global, is_supposable, depth),
            scalar => return Fact::of(scalar.simplest().types(), Default::default()),
        };
        let key = if layout == Layout::Dict {
            Fact::of(Types::STR | Types::INT, Default::default())
        } else {
            Fact::nothing()
        };
        let element = self.input(global, inner, (is_supposable, depth.saturating_add(1)));
        let cell =
            Cell { is_many: depth > 0, ..Cell::uniform(layout, Default::default(), key, element) };
        self.make_input(global, is_supposable, depth, cell)
    }

    /// Checks a write, and gives what the global then holds: its type, but never its value.
    fn written(&mut self, global: VariableId, mut fact: Fact<T>) -> Fact<T> {
        let whole = self.whole_label(&fact);
        self.write(global, &whole);
        // A witness may suppose any other value here.
        if !self.forget_fields(&fact) && self.program.supposable_at(global, self.next - 1).is_some()
        {
            let shape = &self.own.guesses[global].shape;
            fact = fact.join(&match self.is_as_deep(shape, &fact) {
                true => self.input(global, shape, (true, 0)),
                false => self.make_any_input(global, true, 0),
            });
        }
        if let Some(types) = self.own.shared.get_mut(&global) {
            *types = *types | fact.types;
        }
        let label = self.state.variables.get(global).0.label.clone();
        Fact { label, known: None, bounds: Bounds::ALL, ..fact }
    }

    /// Whether a shape has a container at each depth at which this value may have one.
    fn is_as_deep(&mut self, shape: &Shape, fact: &Fact<T>) -> bool {
        match shape {
            Shape::List(inner) | Shape::Tuple(inner) | Shape::Dict(inner) => {
                self.cells(fact).iter().all(|(_, cell)| self.is_as_deep(inner, &cell.elements()))
            }
            Shape::Any(_) => true,
            Shape::Integer | Shape::Float | Shape::Bool | Shape::Text | Shape::Bytes => {
                fact.refs.is_empty()
            }
        }
    }

    /// value ⊕ pc ⊕ context ⊕ progress ≤ λ(x)
    pub(super) fn write(&mut self, global: VariableId, value: &T) {
        let source = value.join(&self.state.pc);
        let progress =
            if self.own.sees.needs_progress(self.program.may_exit || self.program.has_threads()) {
                self.progress()
            } else {
                T::default()
            };
        self.tell(Event::Write { variable: global, source: &source.join(&progress) });
        if self.program.variable(global).role == Role::Floating {
            let fact = self.state.variables.get(global).fact();
            self.state
                .variables
                .set(global, Slot::new(fact.under(&source).under(&self.frame.context)));
        }
    }

    pub(super) fn store(&mut self, variable: VariableId, fact: Fact<T>) {
        if !fact.refs.is_empty() && (self.state.shown.is_some() || self.program.is_global(variable))
        {
            self.own.holders.insert(variable);
        }
        self.own.stamp += 1;
        self.work += fact.refs.ids().len() as u64 / 4;
        self.state.variables.set(variable, Slot::new(fact));
    }

    pub(super) fn show_assignment(&mut self, variable: VariableId, fact: &Fact<T>, manner: Manner) {
        let Some(old) = self.state.shown.as_ref().map(|shown| shown.0.get(variable).clone()) else {
            return;
        };
        let new = self.whole_label(fact);
        self.tell(Event::Assign { variable, manner, source: &new, old: &old, new: &new });
        self.show(variable, new, fact.known.clone());
    }

    pub(super) fn show(
        &mut self,
        variable: VariableId,
        label: T,
        known: Option<crate::analysis::domain::Known>,
    ) {
        if let Some(shown) = &mut self.state.shown {
            shown.0.set(variable, label);
            shown.1.set(variable, Shown(known));
        }
    }
}
