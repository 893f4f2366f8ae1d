//! Turning values into text. That looks inside containers, but sees of an instance only what its method returns.

use super::cell::{Cell, Layout};
use super::fact::Fact;
use super::objects::{RECEIVER, key};
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::analysis::engine::Refs;
use crate::language::resolve::program::{MemberId, Show};
use crate::language::value::{CallableId, Frozen, Types, Wording};
use rustc_hash::FxHashSet;

impl<T: Taint> Walk<'_, T> {
    /// The label of all that is looked at, and each method that may be called, with its receiver.
    pub(super) fn looked_at(
        &mut self,
        show: Show,
        operands: &[Operand<T>],
    ) -> (T, Vec<(CallableId, Fact<T>)>) {
        let mut waiting = Vec::from_iter(operands.iter().map(|it| (it.fact.clone(), show.wording)));
        let (mut label, mut calls, mut seen) = (T::default(), Vec::new(), FxHashSet::default());
        while let Some((fact, wording)) = waiting.pop() {
            label.absorb(&fact.clone().into_read().label);
            // An exception words its arguments in either way.
            let inner = wording.filter(|_| !fact.types.meets(Types::OTHER)).map(|_| Wording::Repr);
            for (id, cell) in
                self.cells(&fact).into_iter().filter(|it| seen.insert((it.0, wording, inner)))
            {
                match cell.layout {
                    Layout::Instance(class) => {
                        let (class, instance) =
                            (&self.program.class(class).own, Fact::plain(Types::INSTANCE));
                        for own in [Wording::Str, Wording::Repr]
                            .into_iter()
                            .filter(|&it| wording.is_none_or(|wanted| wanted == it))
                        {
                            match class.shown_by[own as usize].as_ref().and_then(|it| it.id) {
                                Some(method) => calls.push((
                                    method,
                                    Fact { refs: Refs::one(id), ..instance.clone() },
                                )),
                                None if class.exception.is_some() => {
                                    waiting.push((cell.field(key(MemberId::ARGS)), None))
                                }
                                None => {}
                            }
                        }
                    }
                    Layout::Function(_) => {
                        waiting.push((cell.field(RECEIVER), Some(Wording::Repr)))
                    }
                    _ => {
                        if cell.places.is_none() {
                            label.absorb(&cell.length);
                        }
                        waiting.extend(cell.entries().iter().flat_map(|(key, value)| {
                            [(key.clone(), inner), (value.clone(), inner)]
                        }));
                    }
                }
            }
        }
        (label, calls)
    }

    pub(super) fn calls_to_show(&mut self, show: Show, operands: &[Operand<T>]) -> Fact<T> {
        let (label, calls) = self.looked_at(show, operands);
        if calls.is_empty() {
            return Fact::constant(Frozen::None);
        }
        // The first operands are written even if a later one's method never returns.
        if let Some(global) =
            show.printed_to.filter(|_| operands.len() > 4 || show.wording.is_none())
        {
            self.write(global, &label);
        }
        let methods: Vec<_> = calls
            .into_iter()
            .map(|(id, receiver)| self.make_function(id, Some(&receiver.under(&label))))
            .collect();
        let list = Cell::uniform(
            Layout::List,
            label.clone(),
            Fact::nothing(),
            Fact::join_all(methods.iter()),
        );
        self.make(list).join(&Fact::plain(Types::NONE))
    }
}
