//! Instances, and functions as values. Each field has a fact of its own.

use super::cell::{Cell, Layout, Made};
use super::fact::{Bounds, Fact, UNBOUND};
use super::failures::Failure;
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Field, Hazard, Move, Shown, Taint};
use crate::analysis::engine::{DispatchRules, Origin, Refs, StepRules};
use crate::language::resolve::program::{MemberId, ObjectOp, VariableId};
use crate::language::value::{CallableId, Class, ClassId, Frozen, Tag, Types};
use std::rc::Rc;

/// The key under which a bound method has its receiver.
pub const RECEIVER: i64 = -1;
const WITH_FIELDS: Types = Types::INSTANCE.or(Types::FUNCTION);
const TAGGED: Types = WITH_FIELDS.or(Types::LIST);

pub fn key(member: MemberId) -> i64 {
    member.0.into()
}

impl<'a, T: Taint> DispatchRules<Precise<'a, T>> for Walk<'a, T> {
    fn tags(&mut self, Operand { fact, .. }: &Operand<T>) -> Vec<Option<Tag>> {
        let cells = self.cells(fact).into_iter().filter(|it| fact.types.meets(it.1.layout.types()));
        let mut tags: Vec<_> = cells.filter_map(|it| it.1.layout.tag()).map(Some).collect();
        tags.extend((!fact.is(TAGGED) || tags.is_empty()).then_some(None));
        tags
    }

    fn narrowed(&mut self, value: &Operand<T>, tags: &[Option<Tag>]) -> Operand<T> {
        let cells =
            self.cells(&value.fact).into_iter().filter(|it| tags.contains(&it.1.layout.tag()));
        let cells: Vec<_> = cells.collect();
        let untagged =
            if tags.contains(&None) { value.fact.types.without(TAGGED) } else { Types::NOTHING };
        let types =
            cells.iter().fold(untagged, |all, it| all | it.1.layout.types().and(value.fact.types));
        let fact =
            Fact { types, refs: cells.iter().map(|it| it.0).collect(), ..value.fact.clone() };
        Operand { fact, ..value.clone() }
    }

    fn guard_dispatch(&mut self, value: &Operand<T>) {
        self.guard_by(&value.fact.label);
    }
}

impl<'a, T: Taint> StepRules<Precise<'a, T>> for Walk<'a, T> {
    fn instances(&mut self, variable: VariableId) -> Vec<(ClassId, Vec<Field<T>>)> {
        let (whole, mut all) = (self.state.variables.get(variable).fact(), Vec::new());
        for (_, cell) in self.cells(&whole) {
            let Layout::Instance(class) = cell.layout else { continue };
            let set = cell.entries().iter().filter(|it| !it.1.is(UNBOUND));
            let fields = set.map(|(key, value)| Field {
                member: MemberId(key.bounds.0 as u32),
                label: match value.known {
                    Some(_) => whole.label.clone(),
                    None => self.whole_label(value).join(&whole.label),
                },
                value: Shown(value.known.clone()),
            });
            all.push((class, fields.collect()));
        }
        all
    }
}

impl<T: Taint> Walk<'_, T> {
    /// The field of whichever of these objects have fields. It is `UNBOUND` if it may be missing.
    fn field(&mut self, whole: &Fact<T>, key: i64) -> Fact<T> {
        let cells = self.cells(whole).into_iter().filter(|it| it.1.layout.has_fields());
        let field = cells.fold(Fact::nothing(), |all, (_, cell)| all.join(&cell.field(key)));
        if whole.is(WITH_FIELDS) { field } else { field.join(&Fact::absent()) }
    }

    fn classes_of(&mut self, fact: &Fact<T>) -> Vec<ClassId> {
        let layouts = self.cells(fact).into_iter().map(|it| it.1.layout);
        layouts
            .filter_map(|it| if let Layout::Instance(class) = it { Some(class) } else { None })
            .collect()
    }

    /// Whether it is surely an exception, built in or the program's own.
    pub(super) fn is_exception(&mut self, fact: &Fact<T>) -> bool {
        fact.is(Types::OTHER | Types::INSTANCE)
            && (fact.is(Types::OTHER)
                || self
                    .classes_of(fact)
                    .into_iter()
                    .all(|it| self.program.class(it).own.exception.is_some()))
    }

    pub(super) fn make_function(&mut self, id: CallableId, receiver: Option<&Fact<T>>) -> Fact<T> {
        let mut cell = Cell::empty(Layout::Function(id));
        receiver.into_iter().for_each(|it| cell.set_field(RECEIVER, it.clone()));
        self.make_as(Origin::Function(id, receiver.map(|_| (self.frame.path, self.next - 1))), cell)
    }

    pub(super) fn object_value(&mut self, op: ObjectOp, operands: &[Operand<T>]) -> Fact<T> {
        let (nothing, first) = (Fact::nothing(), operands.first().map(|it| &it.fact));
        let whole = first.unwrap_or(&nothing);
        match op {
            ObjectOp::New(class) => {
                let mut cell = Cell::empty(Layout::Instance(class));
                self.program
                    .class(class)
                    .sure_fields
                    .iter()
                    .for_each(|&it| cell.set_field(key(it), Fact::nothing()));
                first.into_iter().for_each(|it| cell.set_field(key(MemberId::ARGS), it.clone()));
                self.make(cell)
            }
            ObjectOp::Get(member) => {
                let field = self.field(whole, key(member));
                Fact { types: field.types.without(UNBOUND), ..field }
                    .join(&self.built_in_field(whole, member))
            }
            ObjectOp::GetLabelled(_) => operands[1].fact.clone(),
            ObjectOp::Has(member) => match self.field(whole, key(member)) {
                field if !field.types.meets(UNBOUND) => Fact::truth(true),
                field if field.is_absent() => Fact::truth(false),
                field => Fact::of(Types::BOOL, field.label),
            },
            ObjectOp::Set(_) | ObjectOp::SetLabelled(_) => Fact::constant(Frozen::None),
            ObjectOp::Lookup(_) => whole.clone(),
            ObjectOp::IsInstance(wanted) => {
                let classes = self.classes_of(whole);
                match classes
                    .iter()
                    .filter(|&&it| self.program.class(it).own.lineage.contains(&wanted))
                    .count()
                {
                    0 => Fact::truth(false),
                    count if count == classes.len() && whole.is(Types::INSTANCE) => {
                        Fact::truth(true)
                    }
                    _ => Fact::plain(Types::BOOL),
                }
            }
            ObjectOp::Function(id) => self.make_function(id, first),
            ObjectOp::BoundTo => self.field(whole, RECEIVER),
            ObjectOp::Misfit => self.make_exception(&Fact::of(Types::STR, whole.label.clone())),
            ObjectOp::Unknown => {
                let (label, all) =
                    (self.labels(operands), Fact::join_all(operands.iter().map(|it| &it.fact)));
                let within = self
                    .contents(operands)
                    .join(&all)
                    .join(&Fact::plain(Types::SCALAR | Types::OTHER | Types::RANGE));
                self.make_any(Types::ANY, &label, &within, &within).join(&within)
            }
            ObjectOp::CallsToShow(id) => self.calls_to_show(self.program.show(id), operands),
            ObjectOp::Show(id) => {
                self.value(self.program.show(id).computation, &operands[..operands.len() - 1])
            }
        }
    }

    /// What Python's own values may have under this name. An exception takes any field, among its arguments.
    fn built_in_field(&mut self, whole: &Fact<T>, member: MemberId) -> Fact<T> {
        if whole.is(WITH_FIELDS)
            || !(self.program.member(member).is_pythons || whole.types.meets(Types::OTHER))
        {
            return Fact::nothing();
        }
        let cells = self.cells(whole).into_iter().filter(|it| !it.1.layout.has_fields());
        let arguments = Fact {
            refs: cells.map(|it| it.0).collect(),
            ..Fact::of(Types::TUPLE, whole.label.clone())
        };
        let others = self.element(&arguments, &Fact::nothing()).join(&Fact::plain(Types::SCALAR));
        match member {
            MemberId::ARGS if whole.is(Types::OTHER) && !arguments.refs.is_empty() => arguments,
            _ => others.under(&self.whole_label(&arguments)).join(&arguments),
        }
    }

    /// For the operations that can fail only by what an object has. `None` if it cannot fail.
    pub(super) fn object_failure(
        &mut self,
        op: ObjectOp,
        operands: &[Operand<T>],
    ) -> Option<Failure<T>> {
        let Operand { fact: whole, span, .. } = operands.first()?;
        let presence = match op {
            ObjectOp::Get(member) => {
                Some(self.field(whole, key(member))).filter(|it| it.types.meets(UNBOUND))?.label
            }
            ObjectOp::GetLabelled(member) => self
                .field(whole, key(member))
                .types
                .meets(UNBOUND)
                .then(|| operands[1].fact.label.clone())?,
            ObjectOp::Set(_) | ObjectOp::SetLabelled(_) => {
                (!whole.is(Types::INSTANCE)).then(T::default)?
            }
            ObjectOp::Lookup(member) => {
                let built_in =
                    self.program.member(member).row.map_or(Types::NOTHING, |it| it.takes[0]);
                let field =
                    self.field(&Fact { types: Types::INSTANCE, ..whole.clone() }, key(member));
                let is_method = self
                    .classes_of(whole)
                    .into_iter()
                    .all(|it| self.program.class(it).members.contains(&member));
                let is_safe = whole.is(Types::INSTANCE | built_in)
                    && (is_method || !field.types.meets(UNBOUND));
                // Whether a labelled field is there is decided where it is loaded.
                (!is_safe).then_some(field.label)?
            }
            _ => return None,
        };
        let decider = whole.label.join(&presence);
        Some(Failure {
            classes: Class::AttributeError.alone(),
            hazard: Hazard::Field,
            decider,
            span: *span,
        })
    }

    pub(super) fn set_field(
        &mut self,
        op: ObjectOp,
        operands: &[Operand<T>],
        named: Option<VariableId>,
    ) {
        let (ObjectOp::Set(member) | ObjectOp::SetLabelled(member)) = op else { return };
        let whole = &operands[0].fact;
        let cells = self.cells(&Fact { refs: self.with_twins(&whole.refs), ..Fact::nothing() });
        if cells.iter().any(|it| matches!(it.1.layout, Layout::Function(_))) {
            self.refuse_field_of_function();
        }
        let is_sure =
            whole.is(Types::INSTANCE) && matches!(&cells[..], [(_, only)] if !only.is_many);
        let decided = whole.label.join(&self.state.pc);
        let stored = match op {
            ObjectOp::Set(_) => {
                let value = operands[1].fact.clone().under(&decided.join(&self.frame.context));
                Fact { label: self.moved(&value.label, Move::Changed(named)), ..value }
            }
            // Its global has the value and the label. This only says that it is there.
            _ => Fact::plain(Types::NONE),
        };
        let mut changed = Vec::new();
        for (id, old) in cells {
            let mut cell = Cell::clone(&old);
            match cell.layout {
                Layout::Instance(_) | Layout::Function(_) => {
                    cell.set_field(key(member), stored.clone())
                }
                Layout::Tuple if whole.types.meets(Types::OTHER) => {
                    cell.mix_in(&Fact::nothing(), &stored);
                    cell.shuffle(&stored.label, true);
                }
                _ => continue,
            }
            self.work += 6 + cell.size();
            self.state.cells.set(
                VariableId(id),
                Made(Some(Rc::new(if is_sure { cell } else { old.join(&cell) }))),
            );
            changed.push(id);
        }
        let changed: Refs = changed.into_iter().collect();
        self.note_change(&changed, false, false);
        if let ObjectOp::Set(_) = op {
            let value = self.whole_label(&operands[1].fact);
            self.write_holders(&changed, &decided.join(&value), named);
        }
    }

    /// A global's value is never known, and nor are the fields of the instances in it. Says whether it has any.
    pub(super) fn forget_fields(&mut self, fact: &Fact<T>) -> bool {
        let cells =
            if self.program.classes.is_empty() { Vec::new() } else { self.within(&fact.refs) };
        let has_instance = cells.iter().any(|it| matches!(it.1.layout, Layout::Instance(_)));
        for (id, cell) in cells.into_iter().filter(|_| has_instance) {
            let mut cell = Cell::clone(&cell);
            for (_, value) in cell
                .places
                .iter_mut()
                .flatten()
                .chain([&mut cell.rest])
                .filter(|it| !it.1.is(Types::NOTHING))
            {
                (value.known, value.bounds) = (None, Bounds::ALL);
            }
            self.state.cells.set(VariableId(id), Made(Some(Rc::new(cell))));
        }
        has_instance
    }
}
