//! Loops. Passes repeat until all is stable, and a loop not shown to end adds its pc to progress.

use super::fact::{Fact, Slot};
use super::failures::Failure;
use super::relations::{Drift, Form, Implication, Relation, Term};
use super::state::Beliefs;
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Reason, Taint};
use crate::analysis::engine::{LoopRules, NextItem, Refs};
use crate::language::resolve::program::{LoopId, Op, StepKind, VariableId};
use crate::language::value::{Class, Types};

/// What may show that a loop ends.
#[derive(Default)]
pub struct Variant<T> {
    /// The pc after the guard, which is that of the next pass unless this one may jump out.
    guarded_pc: T,
    /// Pairs of integers that the guard keeps in order.
    orders: Vec<(Option<Term>, Option<Term>)>,
    /// The objects that may have grown within it, and those that may have changed at all.
    pub grown: Refs,
    pub changed: Refs,
}

impl<'a, T: Taint> LoopRules<Precise<'a, T>> for Walk<'a, T> {
    fn begin_loop(&mut self, _id: LoopId, _settled: Option<Variant<T>>) -> Variant<T> {
        Variant::default()
    }

    fn begin_iteration(&mut self, sequence: &Operand<T>) {
        if !sequence.fact.is(Types::ITERABLE) || self.may_be_disturbed(&sequence.fact) {
            self.note_unless_iterable(&sequence.fact);
            let label = &match self.may_be_disturbed(&sequence.fact) {
                true => self.whole_label(&sequence.fact),
                false => sequence.fact.label.clone(),
            };
            self.may_fail(
                Failure::by_type(label.clone(), sequence.span),
                &Fact::of(Types::STR, label.clone()),
            );
        }
        if let Some((variable, Form::Indexes)) = sequence.term {
            self.state.relations.add(Relation::Kept(self.blocks.len(), variable));
        }
        self.innermost_loop().began = self.state.clone();
    }

    fn next_item(&mut self, _id: LoopId, sequence: &Operand<T>) -> NextItem<Operand<T>> {
        let (length, item) = (self.length(&sequence.fact), self.item(&sequence.fact));
        self.guard_by(&length.label);
        self.innermost_loop().own.guarded_pc = self.state.pc.clone();
        let is_empty = length.bounds.1 == 0;
        if is_empty {
            self.show_known_guard(false, StepKind::Guard);
        }
        let is_kept = |&(variable, form): &Term| {
            form == Form::Indexes
                && self.state.relations.has(&Relation::Kept(self.blocks.len(), variable))
        };
        let term = sequence.term.filter(is_kept).map(|(variable, _)| (variable, Form::Index));
        NextItem {
            item: (!is_empty).then(|| Operand { term, ..self.operand(item) }),
            // Each later way out is added as its pass ends.
            may_end: self.innermost_loop().pass == 1 && length.bounds.0 <= 0,
        }
    }

    fn come_round(&mut self, id: LoopId) {
        let (was_left, stopping) = (self.block().jumps > 0, self.block().own.stopping.clone());
        if !was_left && !self.innermost_loop().may_break {
            self.state.pc = self.innermost_loop().own.guarded_pc.clone();
        }
        stopping.inspect(|it| self.halt_by(it));
        match self.innermost_loop().sequence.clone().filter(|_| self.program.loop_at(id).is_for) {
            Some(sequence) => self.round_for(&sequence),
            None => self.round_while(),
        }
        self.state.relations.forget_drifts(self.blocks.len());
    }

    fn goes_again(&mut self, id: LoopId, began: &Beliefs<T>, has_risen: bool) -> bool {
        if has_risen {
            self.widen(began, id);
        }
        let labels =
            began.shown.as_ref().map_or(self.own.no_labels.clone(), |shown| shown.0.clone());
        self.tell(Event::PassEnds { began_pc: &began.pc, began: &labels, again: has_risen });
        self.own.stamp += 1;
        has_risen
    }
}

impl<T: Taint> Walk<'_, T> {
    /// Starts to follow the integers that a `while`'s guard keeps in order.
    pub(super) fn enter_while(
        &mut self,
        id: LoopId,
        guard: &Operand<T>,
        entering: Option<&mut Beliefs<T>>,
    ) {
        let (depth, mut orders) = (self.blocks.len(), Vec::new());
        match entering {
            None => self.show_known_guard(false, StepKind::Guard),
            Some(_) if self.program.loop_at(id).guard_has_effects => {}
            Some(state) => {
                state.relations.forget_drifts(depth);
                for implication in guard.shows(true) {
                    let Implication::Ordered(low, high) = implication else { continue };
                    orders.push((low, high));
                    low.iter().chain(&high).for_each(|term| {
                        state.relations.add(Relation::Drifted(depth, term.0, Drift::NONE))
                    });
                }
            }
        }
        let (pc, variant) = (self.state.pc.clone(), &mut self.innermost_loop().own);
        (variant.guarded_pc, variant.orders) = (pc, orders);
    }

    fn round_while(&mut self) {
        let Variant { orders, grown, .. } = &self.innermost_loop().own;
        let (orders, grown) = (orders.clone(), grown.clone());
        match orders.into_iter().find_map(|order| self.closing_gap(order, &grown)) {
            Some(reason) => self.tell(Event::Reason(reason)),
            None => self.may_stop(Hazard::Loop, &T::default(), self.span),
        }
    }

    fn round_for(&mut self, sequence: &Operand<T>) {
        let (sources, length) = (self.sources(&sequence.fact), self.length(&sequence.fact));
        let Variant { grown, changed, .. } = &self.innermost_loop().own;
        let (has_grown, has_changed) = (sources.meets(grown), sources.meets(changed));
        self.guard_by(&length.label);
        let has_changed = has_changed || self.may_be_disturbed(&sequence.fact);
        if has_changed
            && sequence.fact.types.meets(Types::DICT | Types::SET | Types::VIEW | Types::ITERATOR)
        {
            let classes = Class::RuntimeError.alone();
            let quoted = Fact::of(Types::STR, length.label.clone());
            self.may_fail(
                Failure {
                    classes,
                    hazard: Hazard::Operation,
                    decider: length.label,
                    span: sequence.span,
                },
                &quoted,
            );
        }
        if has_grown {
            self.may_stop(Hazard::Loop, &T::default(), self.span);
        } else {
            self.tell(Event::Reason(Reason::SequenceEnds));
        }
        self.may_leave_loop();
    }

    /// Why a loop ends, if this pass has brought the two sides of its guard closer on every path.
    fn closing_gap(
        &self,
        (low, high): (Option<Term>, Option<Term>),
        grown: &Refs,
    ) -> Option<Reason> {
        let drift = |side: Option<Term>| {
            let Some((variable, form)) = side else { return Some(Drift::NONE) };
            let drift = self.state.relations.drift(self.blocks.len(), variable)?;
            let has_grown = || self.state.variables.get(variable).0.refs.meets(grown);
            match form {
                Form::Plus(_) => Some(drift),
                Form::Length(_) if side == high && side != low => {
                    Some(drift).filter(|it| *it == Drift::NONE && !has_grown())
                }
                Form::Function => Some(drift).filter(|it| *it == Drift::NONE),
                Form::Length(_)
                | Form::Moved(_)
                | Form::Remainder
                | Form::Indexes
                | Form::Index => None,
            }
        };
        let (rising, falling) =
            (drift(low).filter(|it| !it.down)?, drift(high).filter(|it| !it.up)?);
        let (counter, bound) = if rising.same { (high, low) } else { (low, high) };
        let counter = counter.filter(|_| !(rising.same && falling.same))?.0;
        let bound = bound.map(|(variable, form)| (variable, matches!(form, Form::Length(_))));
        Some(Reason::CounterEnds { counter, climbs: !rising.same, bound })
    }

    fn widen(&mut self, began: &Beliefs<T>, id: LoopId) {
        self.work += self.state.widen(began);
        if self.innermost_loop().pass >= self.thresholds.passes_before_pooling {
            self.pool_locals(id);
        }
    }

    /// Gives each local that the loop assigns what is known of them all.
    fn pool_locals(&mut self, id: LoopId) {
        let (program, shape) = (self.program, self.program.loop_at(id));
        let code = &program.code[shape.head as usize..shape.exit as usize];
        let assigned = code
            .iter()
            .filter_map(|it| if let Op::Assign(variable) = it.op { Some(variable) } else { None });
        let locals: Vec<VariableId> = assigned.filter(|&it| !program.is_global(it)).collect();
        let variables = &mut self.state.variables;
        let pooled = locals.iter().fold(Fact::nothing(), |all, &it| all.join(&variables.get(it).0));
        let pooled = Slot::new(pooled);
        locals.iter().for_each(|&it| variables.set(it, pooled.clone()));
    }
}
