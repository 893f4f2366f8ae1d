//! What a run does with instances, and with functions as values.

use crate::invariant::bug;
use crate::language::resolve::program::{Member, MemberId, ObjectOp, Program};
use crate::language::value::{
    Attempt, Budget, Class, Datum, Raised, Table, Types, fail, fail_roughly, unmodelled,
};
use std::rc::Rc;

pub fn apply(program: &Program, op: ObjectOp, operands: &[Datum], budget: &mut Budget) -> Attempt {
    let field = |member: MemberId| match &operands[0] {
        Datum::Instance(_, fields) => fields.field(&program.member(member).name),
        _ => None,
    };
    Ok(match op {
        ObjectOp::New(class) => {
            let fields = Table::default();
            budget.spend(4)?;
            operands
                .iter()
                .try_for_each(|arguments| fields.set(&"args".into(), arguments.clone(), budget))?;
            Datum::Instance(program.class(class).own.clone(), Rc::new(fields))
        }
        ObjectOp::Get(member) | ObjectOp::GetLabelled(member) => {
            match (field(member), &operands[0]) {
                (Some(value), _) => value,
                (None, Datum::Exception(raised)) if member == MemberId::ARGS => match &raised
                    .arguments
                {
                    Some(arguments) => arguments.clone(),
                    None => return unmodelled("PyX does not know how CPython words this error"),
                },
                (None, other) => return missing(other, program.member(member)),
            }
        }
        ObjectOp::Has(member) => Datum::Bool(field(member).is_some()),
        ObjectOp::Set(member) | ObjectOp::SetLabelled(member) => {
            let name = Datum::Str(program.member(member).name.clone());
            match &operands[0] {
                Datum::Instance(class, _)
                    if member == MemberId::ARGS
                        && class.exception.is_some()
                        && !operands[1].is(Types::TUPLE) =>
                {
                    return unmodelled("PyX keeps only a tuple in an exception's `args`");
                }
                Datum::Instance(_, fields) => {
                    fields.set(&name, operands[1].clone(), budget).map(|()| Datum::None)?
                }
                Datum::Function(..) | Datum::Exception(_) => {
                    return unmodelled(
                        "PyX keeps fields only in instances of the program's classes",
                    );
                }
                other => {
                    return fail_roughly(
                        Class::AttributeError,
                        format!("a value of type {} cannot have a field", other.type_name()),
                    );
                }
            }
        }
        ObjectOp::Lookup(member) => {
            match (&operands[0], program.member(member).row) {
                (Datum::Instance(class, _), _)
                    if program.class(class.id).members.contains(&member)
                        || field(member).is_some() => {}
                (other, Some(row)) => row.check_receiver(other)?,
                (other, None) => return missing(other, program.member(member)),
            }
            operands[0].clone()
        }
        ObjectOp::IsInstance(class) => Datum::Bool(
            matches!(&operands[0], Datum::Instance(own, _) if own.lineage.contains(&class)),
        ),
        ObjectOp::Function(id) => budget
            .spend(2)
            .map(|()| Datum::function(&program.callables[id.0 as usize], operands))?,
        ObjectOp::BoundTo => match &operands[0] {
            Datum::Function(_, receiver) => receiver.0.borrow()[0].clone(),
            _ => bug("a method is not bound"),
        },
        ObjectOp::Misfit => {
            let reason = match &operands[0] {
                Datum::Function(callable, _) => {
                    format!("`{}` does not take these arguments", callable.name)
                }
                other => format!("this call does not fit a value of type {}", other.type_name()),
            };
            Datum::Exception(Rc::new(Raised {
                class: Class::TypeError,
                arguments: None,
                reason: Some(reason),
                own: None,
            }))
        }
        ObjectOp::Unknown => {
            return unmodelled("PyX cannot call this built-in with these arguments");
        }
        ObjectOp::CallsToShow(_) | ObjectOp::Show(_) => bug("these hold other computations"),
    })
}

fn missing(value: &Datum, Member { name, is_pythons, .. }: &Member) -> Attempt {
    let is_plain =
        value.is(Types::NONE | Types::STRING | Types::CONTAINER | Types::SET | Types::INSTANCE);
    if *is_pythons
        && (!is_plain || value.as_raised().is_some_and(|it| it.class != Class::Exception))
    {
        return unmodelled("PyX does not know the fields of built-in values");
    }
    fail(Class::AttributeError, format!("'{}' object has no attribute '{name}'", value.type_name()))
}
