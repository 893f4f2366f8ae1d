//! Applies a computation to values.

use crate::language::resolve::program::{Computation, ObjectOp, Program};
use crate::language::value::{
    Attempt, Budget, Class, Classes, Datum, Limit, Raised, Showing, Stop, Types, arithmetic,
    check_size, compare, fail_roughly, format, sequences, sets, unmodelled,
};
use std::rc::Rc;

/// `stream` is the value of the global that a row draws on, which it replaces.
pub fn compute(
    program: &Program,
    computation: Computation,
    operands: &[Datum],
    stream: &mut Datum,
    budget: &mut Budget,
) -> Attempt {
    let done = |()| Datum::None;
    match computation {
        Computation::Unary(op) => arithmetic::unary(op, &operands[0], budget),
        Computation::Binary(op) => arithmetic::binary(op, &operands[0], &operands[1], budget),
        Computation::Augmented(op) => arithmetic::augmented(op, &operands[0], &operands[1], budget),
        Computation::Compare(op) => {
            compare::compare(op, &operands[0], &operands[1], budget).map(Datum::Bool)
        }
        Computation::List => Datum::list(operands.to_vec(), budget),
        Computation::Tuple => Datum::tuple(operands.to_vec(), budget),
        Computation::Dict => Datum::dict(operands, budget),
        Computation::Set => sets::of(operands, budget).map(Datum::Set),
        Computation::Index => sequences::element(&operands[0], &operands[1], budget),
        Computation::Slice => sequences::slice(&operands[0], &operands[1..], budget),
        Computation::SetElement => {
            sequences::set_element(&operands[0], &operands[1], &operands[2], budget).map(done)
        }
        Computation::DeleteElement => {
            sequences::delete_element(&operands[0], &operands[1], budget).map(done)
        }
        Computation::SetSlice | Computation::DeleteSlice => {
            sequences::set_slice(&operands[0], &operands[1..4], operands.get(4), budget).map(done)
        }
        Computation::Library(row) => row.call(operands, stream, budget),
        Computation::Receiver(row) => {
            row.check_receiver(&operands[0]).map(|()| operands[0].clone())
        }
        Computation::Format(conversion) => {
            let spec = operands.get(1).map_or(Ok(String::new()), |spec| spec.plain(budget))?;
            format::field(&operands[0], conversion.map(char::from), &spec, budget)
        }
        Computation::Concatenate => {
            check_size(operands.iter().map(Datum::bytes).sum())?;
            let pieces = operands.iter().map(|piece| piece.plain(budget));
            Datum::text(&pieces.collect::<Attempt<String>>()?, budget)
        }
        Computation::Exception(class) => {
            let arguments = Some(Datum::tuple(operands.to_vec(), budget)?);
            Ok(Datum::Exception(Rc::new(Raised { class, arguments, reason: None, own: None })))
        }
        Computation::Exit => {
            let arguments = match &operands[0] {
                Datum::None => Datum::small_tuple(Vec::new()),
                status if status.as_raised().is_some() => {
                    return unmodelled("PyX cannot exit with an exception");
                }
                several @ Datum::Tuple(_) => several.clone(),
                status => Datum::small_tuple(vec![status.clone()]),
            };
            let (class, arguments) = (Class::SystemExit, Some(arguments));
            Ok(Datum::Exception(Rc::new(Raised { class, arguments, reason: None, own: None })))
        }
        Computation::Matches(classes) => Ok(Datum::Bool(
            operands[0].as_raised().is_some_and(|it| it.classes().and(classes) != Classes::NONE),
        )),
        Computation::Object(ObjectOp::CallsToShow(id)) => {
            budget.showing = Some(Box::new(Showing::Listing(Vec::new())));
            let tried = compute(program, program.show(id).computation, operands, stream, budget);
            match (budget.showing.take().map(|it| *it), tried) {
                (_, Err(limit @ Stop::Limit(Limit::Steps))) => Err(limit),
                (Some(Showing::Listing(calls)), _) if !calls.is_empty() => {
                    Datum::list(calls, budget)
                }
                _ => Ok(Datum::None),
            }
        }
        Computation::Object(ObjectOp::Show(id)) => {
            let (operands, texts) = operands.split_at(operands.len() - 1);
            let texts = if texts[0].is(Types::LIST) { texts[0].items(budget)? } else { Vec::new() };
            if !texts.iter().all(|it| it.is(Types::STR)) {
                return fail_roughly(
                    Class::TypeError,
                    "`__str__` and `__repr__` must return a string",
                );
            }
            budget.showing = Some(Box::new(Showing::Filling(texts.into_iter())));
            let result = compute(program, program.show(id).computation, operands, stream, budget);
            budget.showing = None;
            result
        }
        Computation::Object(op) => super::objects::apply(program, op, operands, budget),
    }
}
