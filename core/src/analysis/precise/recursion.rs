//! Recursion. It adds its pc to progress, unless some measure of its integer parameters falls toward a bound.
//!
//! A measure holds if no call in the group raises it, and each call of a function that is being walked
//! lowers it. Every cycle of calls has one of those.

use super::fact::{Bounds, Fact, Slot};
use super::relations::{Drift, Form, Relation, Relations};
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Event, Hazard, Known, Reason, Taint};
use crate::analysis::engine::{RecursionRules, Refs};
use crate::language::resolve::program::VariableId;
use crate::language::value::{Class, Types};

/// The depth, in a `Relation::Drifted`, that means "since the call began".
pub const SINCE_CALL: usize = 0;
/// Only the first few parameters are tried.
const MOST_PARAMETERS: usize = 6;

/// Each names parameters by their places, which are the same in every function of the group.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Falling(usize),
    Climbing(usize),
    /// Its distance from zero.
    Magnitude(usize),
    /// How far the second is above the first.
    Gap(usize, usize),
}

#[derive(Clone, Default, PartialEq)]
pub struct Descent {
    /// Those that have held so far.
    measures: Vec<Measure>,
    /// The objects that may have grown in the group, and those that may have changed at all.
    pub grown: Refs,
    pub changed: Refs,
    /// When the pass began: whether some measure held, and those objects.
    began: (bool, Refs, Refs),
}

pub struct Aside<T> {
    /// Each with the label and the value that the steps show.
    slots: Vec<(VariableId, Slot<T>, T, Option<Known>)>,
    relations: Relations,
}

/// How an argument compares with the caller's parameter at the same place, as that was when its call began.
#[derive(Clone, Copy)]
struct Step {
    parameter: VariableId,
    /// `None` for a remainder by the parameter, which is nearer to zero.
    drift: Option<Drift>,
    bounds: Bounds,
}

impl<T: Taint> Walk<'_, T> {
    fn step_of(&self, place: usize, argument: &Operand<T>) -> Option<Step> {
        let caller = self.program.function(self.frame.function);
        let (parameter, form) = argument.term.filter(|_| argument.fact.is(Types::INTEGER))?;
        let since = self.state.relations.drift(SINCE_CALL, parameter)?;
        let drift = match form {
            _ if place >= caller.parameters || caller.locals[place] != parameter => return None,
            Form::Plus(step) => Some(since.then(Drift::by(Bounds(step, step)))),
            Form::Moved(drift) => Some(since.then(drift)),
            Form::Remainder if since == Drift::NONE => None,
            _ => return None,
        };
        Some(Step { parameter, drift, bounds: argument.fact.bounds })
    }

    /// The parameter that moves, if the call keeps the measure from rising. A recursive call must lower it.
    fn keeps(
        &self,
        measure: Measure,
        steps: &[Option<Step>],
        is_recursive: bool,
    ) -> Option<VariableId> {
        let step = |place: usize| *steps.get(place)?;
        let (moving, is_lowered) = match measure {
            Measure::Falling(at) => {
                let (step, drift) = (step(at)?, step(at)?.drift.filter(|it| !it.up)?);
                (step, !drift.same && step.bounds.0 != i64::MIN)
            }
            Measure::Climbing(at) => {
                let (step, drift) = (step(at)?, step(at)?.drift.filter(|it| !it.down)?);
                (step, !drift.same && step.bounds.1 != i64::MAX)
            }
            Measure::Magnitude(at) => {
                let step = step(at).filter(|it| it.drift.is_none_or(|it| it == Drift::NONE))?;
                (step, step.drift.is_none())
            }
            Measure::Gap(low, high) => {
                let (low, high) = (step(low)?, step(high)?);
                let (up, down) =
                    (low.drift.filter(|it| !it.down)?, high.drift.filter(|it| !it.up)?);
                let is_bounded =
                    self.state.relations.has(&Relation::Ordered(low.parameter, high.parameter));
                (if up.same { high } else { low }, is_bounded && !(up.same && down.same))
            }
        };
        (is_lowered || !is_recursive).then_some(moving.parameter)
    }
}

impl<'a, T: Taint> RecursionRules<Precise<'a, T>> for Walk<'a, T> {
    fn begin_recursion(&mut self) -> Descent {
        let places = 0..MOST_PARAMETERS;
        let alone = places
            .clone()
            .flat_map(|at| [Measure::Falling(at), Measure::Climbing(at), Measure::Magnitude(at)]);
        let gaps =
            places.clone().flat_map(|low| places.clone().map(move |high| Measure::Gap(low, high)));
        let began = (true, Refs::default(), Refs::default());
        Descent { measures: alone.chain(gaps).collect(), began, ..Descent::default() }
    }

    fn calling_within(&mut self, arguments: &[Operand<T>], is_recursive: bool) {
        let steps: Vec<_> =
            arguments.iter().enumerate().map(|(at, it)| self.step_of(at, it)).collect();
        let mut measures = std::mem::take(&mut self.group().own.measures);
        measures.retain(|&it| self.keeps(it, &steps, is_recursive).is_some());
        let moving = measures.first().and_then(|&it| self.keeps(it, &steps, is_recursive));
        self.group().own.measures = measures;
        if !is_recursive {
            return;
        }
        match moving {
            Some(parameter) => self.tell(Event::Reason(Reason::RecursionEnds(parameter))),
            None => self.may_stop(Hazard::Recursion, &T::default(), self.span),
        }
        if self.catches().has(Class::RecursionError) {
            let exception = self.make_exception(&Fact::plain(Types::STR));
            self.may_throw(Class::RecursionError.alone(), exception);
        }
    }

    fn put_aside(&mut self, variables: &[VariableId], kept: usize) -> Aside<T> {
        let saved = |&variable: &VariableId| {
            let shown = self.state.shown.as_ref();
            let shown = shown.map(|it| (it.0.get(variable).clone(), it.1.get(variable).0.clone()));
            let (label, known) = shown.unwrap_or_default();
            (variable, self.state.variables.get(variable).clone(), label, known)
        };
        let (slots, outer_blocks) =
            (variables.iter().map(saved).collect(), self.group().outer_blocks);
        // Relations that a change in place could undo do not come back.
        let may_change = self.program.changes_in_place;
        let mut relations = self.state.relations.clone();
        relations.retain(|it| {
            it.variables().iter().all(|it| variables.contains(it))
                && (it.is_of_integers() || !may_change)
        });
        self.state.relations.retain(|it| {
            it.depth() <= outer_blocks && !it.variables().iter().any(|it| variables.contains(it))
        });
        variables[kept..].iter().for_each(|&it| self.clear(it));
        Aside { slots, relations }
    }

    fn take_back(&mut self, aside: &Aside<T>) {
        for (variable, slot, label, known) in &aside.slots {
            self.state.variables.set(*variable, slot.clone());
            self.state.relations.assigned(*variable, None);
            let has_cells = self.state.shown.is_some() && !slot.0.refs.is_empty();
            let label = if has_cells { self.whole_label(&slot.0) } else { label.clone() };
            self.show(*variable, label, known.clone());
        }
        let outer_blocks = self.group().outer_blocks;
        self.state.relations.retain(|it| it.depth() <= outer_blocks);
        self.state.relations.extend(&aside.relations);
        let Descent { grown, changed, .. } = &self.groups[self.groups.len() - 1].own;
        for open in &mut self.loops {
            open.own.grown.absorb(grown);
            open.own.changed.absorb(changed);
        }
    }

    fn has_recursion_changed(&mut self) -> bool {
        let descent = &mut self.group().own;
        let now = (!descent.measures.is_empty(), descent.grown.clone(), descent.changed.clone());
        std::mem::replace(&mut descent.began, now) != descent.began
    }

    /// If the recursion ends, a call that neither returns nor stops has only not been seen to return yet.
    fn is_waiting(&mut self, callee: &super::branches::Control<T>) -> bool {
        callee.stopping.is_none() && !self.group().own.measures.is_empty()
    }
}
