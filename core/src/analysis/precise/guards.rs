//! What a guard shows about the variables that it tests.

use super::fact::{Bounds, Fact, Slot};
use super::relations::{Form, Implication, Implications, Key, Relation, Side};
use super::state::Beliefs;
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::language::resolve::program::VariableId;
use crate::language::syntax::tree::CompareOp;
use crate::language::value::{Budget, Types};

impl<T> Operand<T> {
    /// The variable, if this is just its value.
    pub(super) fn variable(&self) -> Option<VariableId> {
        self.term.filter(|term| term.1 == Form::Plus(0)).map(|term| term.0)
    }

    pub(super) fn as_key(&self) -> Option<Key> {
        self.fact.known.clone().map(Key::Constant).or(self.variable().map(Key::Variable))
    }

    /// What it shows by being true, or false.
    pub(super) fn shows(&self, truth: bool) -> impl Iterator<Item = Implication> {
        let itself = match self.term {
            Some((variable, Form::Plus(0) | Form::Length(0))) if truth => {
                Some(Implication::Holds(Relation::IsTrue(variable)))
            }
            _ => None,
        };
        let found = self.implications.as_ref().map_or(&[][..], |it| &it[usize::from(truth)]);
        found.iter().cloned().chain(itself)
    }
}

impl<T: Taint> Walk<'_, T> {
    /// Python's `bool`.
    pub(super) fn truth(&mut self, fact: &Fact<T>) -> Fact<T> {
        if let Some(Ok(value)) = fact.value().map(|value| value.thaw(&mut Budget::new(u64::MAX))) {
            return Fact::truth(value.is_true());
        } else if fact.is(Types::INTEGER)
            && (fact.bounds.0 > 0 || fact.bounds.1 < 0)
            && fact.bounds != Bounds::EMPTY
        {
            return Fact::truth(true);
        } else if fact.refs.is_empty() {
            return Fact::of(Types::BOOL, fact.label.clone());
        }
        let length = self.length(fact);
        if fact.is(Types::LIST | Types::TUPLE | Types::DICT) {
            self.truth(&length)
        } else {
            Fact::of(Types::BOOL, length.label)
        }
    }

    /// Whether a guard can be false and whether it can be true, with the label of what decides.
    pub(super) fn outcomes(&mut self, guard: &Operand<T>) -> ([bool; 2], T) {
        let truth = self.truth(&guard.fact);
        let is_ruled_out = |side: usize| {
            guard
                .implications
                .iter()
                .flat_map(|it| &it[side])
                .any(|it| matches!(it, Implication::Never))
        };
        let outcomes = [0, 1].map(|side| {
            truth.value() != Some(&crate::language::value::Frozen::Bool(side == 0))
                && !is_ruled_out(side)
        });
        (outcomes, if outcomes == [true, true] { truth.label } else { Default::default() })
    }

    /// This path, once a guard has turned out true or false.
    pub(super) fn assuming(&self, guard: &Operand<T>, truth: bool) -> Beliefs<T> {
        let mut state = self.state.clone();
        guard.shows(truth).for_each(|implication| match implication {
            Implication::Holds(relation) => state.relations.add(relation),
            Implication::Within(variable, bounds) => {
                let slot = state.variables.get(variable);
                let bounds = slot.0.bounds.meet(bounds);
                if slot.0.known.is_none() && bounds.0 <= bounds.1 && bounds != slot.0.bounds {
                    state.variables.set(variable, Slot::new(Fact { bounds, ..slot.fact() }));
                }
            }
            Implication::Ordered(Some((low, Form::Plus(_))), Some((high, Form::Plus(_))))
                if self.program.function(self.frame.function).recursion.is_some() =>
            {
                state.relations.add(Relation::Ordered(low, high))
            }
            Implication::Never | Implication::Ordered(..) => {}
        });
        state
    }

    pub(super) fn compared(
        &self,
        op: CompareOp,
        left: &Operand<T>,
        right: &Operand<T>,
    ) -> Implications {
        use CompareOp::*;
        let mut implications = Implications::default();
        let [if_false, if_true] = &mut implications;
        let are_integers = left.fact.is(Types::INTEGER) && right.fact.is(Types::INTEGER);
        let mut order = |(a, b), strictly: bool| {
            add_order(if_true, a, b, strictly.into());
            add_order(if_false, b, a, (!strictly).into());
        };
        match op {
            Less | LessOrEqual if are_integers => order((left, right), op == Less),
            Greater | GreaterOrEqual if are_integers => order((right, left), op == Greater),
            Equal | NotEqual => {
                let (same, other) =
                    if op == Equal { (if_true, if_false) } else { (if_false, if_true) };
                if are_integers {
                    add_order(same, left, right, 0);
                    add_order(same, right, left, 0);
                    // What is not its least value is above that.
                    let Bounds(least, most) = right.fact.bounds;
                    if let Some(variable) =
                        left.variable().filter(|_| least == most && left.fact.bounds.0 == least)
                    {
                        other.push(Implication::Within(variable, Bounds(least + 1, i64::MAX)));
                    }
                }
                let is_zero = right.fact.is(Types::INTEGER) && right.fact.bounds == Bounds(0, 0);
                if let Some((variable, form)) =
                    left.term.filter(|_| is_zero && left.fact.is(Types::NUMBER))
                    && matches!(form, Form::Plus(0) | Form::Length(0))
                {
                    other.push(Implication::Holds(Relation::IsTrue(variable)));
                }
            }
            In | NotIn if right.fact.is(Types::DICT) && left.fact.is(Types::SCALAR) => {
                let relation = right
                    .variable()
                    .zip(left.as_key())
                    .map(|(dict, key)| Relation::HasKey(dict, key));
                if op == In { if_true } else { if_false }.extend(relation.map(Implication::Holds));
            }
            _ => {}
        }
        implications
    }
}

/// Adds what `low + gap <= high` shows, of two integers.
fn add_order<T>(side: &mut Side, low: &Operand<T>, high: &Operand<T>, gap: i64) {
    let shifted = |bounds: Bounds, by: i64| bounds.plus(Bounds(by, by));
    let at_most = |offset: i64| Bounds(i64::MIN, shifted(high.fact.bounds, -gap - offset).1);
    let at_least = |offset: i64| Bounds(shifted(low.fact.bounds, gap - offset).0, i64::MAX);
    if let Some((variable, Form::Plus(offset))) = low.term {
        side.push(Implication::Within(variable, at_most(offset)));
    }
    match high.term {
        Some((variable, Form::Plus(offset))) => {
            side.push(Implication::Within(variable, at_least(offset)))
        }
        Some((variable, Form::Length(offset))) if at_least(offset).0 > 0 => {
            let least = at_least(offset).0.min(1 << 30) as usize;
            side.push(Implication::Holds(Relation::LengthAtLeast(variable, least)));
        }
        _ => {}
    }
    if let (Some((index, Form::Plus(ahead))), Some((sequence, Form::Length(spare)))) =
        (low.term, high.term)
        && ahead + gap > spare
    {
        side.push(Implication::Holds(Relation::Below(index, sequence)));
    }
    let is_followed = |it: &Operand<T>| it.term.is_some() || it.fact.known.is_some();
    if is_followed(low) && is_followed(high) {
        side.push(Implication::Ordered(low.term, high.term));
    }
}
