//! Instances, and functions as values. An instance is shared as a dict is, and has one label.

use super::aliasing::Aliasing;
use super::heap::Kind;
use super::state::Labelled;
use super::{Paper, Walk};
use crate::analysis::domain::{Field, Shown, Taint};
use crate::analysis::engine::{DispatchRules, Origin, Refs, StepRules};
use crate::language::resolve::program::{ObjectOp, Show, VariableId};
use crate::language::value::{CallableId, ClassId, Tag, Wording};
use rustc_hash::FxHashSet;

impl<T: Taint> DispatchRules<Paper<T>> for Walk<'_, T> {
    /// These rules do not know types, so any value may also be a number or a string.
    fn tags(&mut self, value: &Labelled<T>) -> Vec<Option<Tag>> {
        value.refs.ids().iter().flat_map(|&id| self.own.heap.tags(id)).chain([None]).collect()
    }

    fn narrowed(&mut self, value: &Labelled<T>, tags: &[Option<Tag>]) -> Labelled<T> {
        let ids = value.refs.ids().iter().copied();
        self.work += (ids.len() * tags.len()) as u64 / 8;
        let refs = ids.filter(|&id| self.own.heap.tags(id).any(|it| tags.contains(&it))).collect();
        Labelled { label: value.label.clone(), refs }
    }

    fn guard_dispatch(&mut self, value: &Labelled<T>) {
        self.block().own.guards = self.decide_by(&value.label);
    }
}

impl<T: Taint> StepRules<Paper<T>> for Walk<'_, T> {
    /// These rules do not follow fields. So they show those that `__init__` surely sets, with the one label.
    fn instances(&mut self, variable: VariableId) -> Vec<(ClassId, Vec<Field<T>>)> {
        let refs = self.own.heap.members(self.state.refs.get(variable));
        let label = self.state.store.get(variable);
        let field = |&member| Field { member, label: label.clone(), value: Shown(None) };
        let tags = refs.ids().iter().flat_map(|&id| self.own.heap.tags(id));
        tags.filter_map(|tag| if let Some(Tag::Instance(class)) = tag { Some(class) } else { None })
            .map(|class| (class, self.program.class(class).sure_fields.iter().map(field).collect()))
            .collect()
    }
}

impl<T: Taint> Aliasing<'_, T> {
    pub(super) fn object(&mut self, op: ObjectOp) -> Refs {
        let (operands, all) = (self.operands, super::aliasing::union(self.operands));
        match op {
            ObjectOp::New(class) => {
                let instance = self.new_object(Kind::Mutable, &all);
                self.heap.tag(&instance, Tag::Instance(class));
                instance
            }
            // An exception is its own `args` here, and a view of a dict is that dict.
            ObjectOp::Get(member) if self.program.member(member).is_pythons => {
                let built_in = all
                    .ids()
                    .iter()
                    .copied()
                    .filter(|&id| self.heap.tags(id).any(|it| it.is_none()));
                built_in.collect::<Refs>().join(&self.heap.elements(&all))
            }
            ObjectOp::Get(_) | ObjectOp::BoundTo => self.heap.elements(&all),
            ObjectOp::GetLabelled(_) => operands[1].refs.clone(),
            ObjectOp::Lookup(_) => all,
            ObjectOp::Function(id) => self.function(id, operands.first().map(|it| &it.refs)),
            ObjectOp::Unknown => {
                let within = self.two_levels(&all).join(&all);
                self.new_object(Kind::Mutable, &within).join(&within)
            }
            ObjectOp::CallsToShow(id) => self.calls_to_show(self.program.show(id), &all),
            ObjectOp::Has(_)
            | ObjectOp::Set(_)
            | ObjectOp::SetLabelled(_)
            | ObjectOp::IsInstance(_)
            | ObjectOp::Misfit
            | ObjectOp::Show(_) => Refs::default(),
        }
    }

    /// Python lets a program give fields to a function, but not to a bound method.
    fn function(&mut self, id: CallableId, receiver: Option<&Refs>) -> Refs {
        let place = if let Origin::Instruction(path, address) = self.origin {
            Some((path, address))
        } else {
            None
        };
        let kind = if receiver.is_some() { Kind::Tuple } else { Kind::Mutable };
        let function = self.heap.make(
            self.objects,
            Origin::Function(id, place.filter(|_| receiver.is_some())),
            kind,
        );
        self.heap.put(&function, receiver.unwrap_or(&Refs::default()), self.label);
        self.heap.tag(&function, Tag::Function(id));
        function
    }

    /// A list of the `__str__` and `__repr__` methods that showing these objects may call, if there are any.
    fn calls_to_show(&mut self, show: Show, shown: &Refs) -> Refs {
        let mut waiting = Vec::from_iter(shown.ids().iter().map(|&id| (id, show.wording)));
        let (mut seen, mut calls) = (FxHashSet::default(), Refs::default());
        while let Some((id, wording)) = waiting.pop() {
            if !seen.insert((id, wording)) {
                continue;
            }
            let (object, mut looks_inside, mut is_exception) = (Refs::one(id), false, false);
            for tag in self.heap.tags(id).collect::<Vec<_>>() {
                let Some(Tag::Instance(class)) = tag else {
                    looks_inside = true;
                    is_exception |= self.program.names_an_exception && self.heap.may_be_a_tuple(id);
                    continue;
                };
                let class = &self.program.class(class).own;
                for own in [Wording::Str, Wording::Repr]
                    .into_iter()
                    .filter(|&it| wording.is_none_or(|wanted| wanted == it))
                {
                    match class.shown_by[own as usize].as_ref().and_then(|it| it.id) {
                        Some(method) => _ = calls.absorb(&self.function(method, Some(&object))),
                        None => is_exception |= class.exception.is_some(),
                    }
                }
            }
            if looks_inside || is_exception {
                let inner = wording.filter(|_| !is_exception).map(|_| Wording::Repr);
                waiting.extend(self.heap.elements(&object).ids().iter().map(|&id| (id, inner)));
            }
        }
        if calls.is_empty() {
            return calls;
        }
        let list = self.new_object(Kind::Mutable, &calls);
        self.heap.tag(&list, Tag::List);
        list
    }
}
