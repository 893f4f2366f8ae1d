//! Reads a value that the user typed for a global.

use super::arithmetic::unary;
use super::datum::{Attempt, Datum, Stop, crash};
use crate::syntax::tree::{Expr, ExprKind, Literal, Module, Stmt, StmtKind, UnaryOp};
use crate::text::words::code;

const FORMS: &str =
    "write a number, `True`, `None`, a string in quotes or a list, such as `3`, `'a'` or `[1, 2]`";

pub fn parse_literal(text: &str) -> Result<Datum, String> {
    let refusal = |why: &str| format!("{} is not a value: {why}", code(text));
    crate::text::refuse_oversize(text).map_err(|problem| problem.message)?;
    let (module, problems) = crate::syntax::parse(&crate::text::normalise(text));
    match (problems.first(), &module.body[..]) {
        (Some(problem), _) => Err(refusal(&problem.message)),
        (None, [Stmt { kind: StmtKind::Expr(expr), .. }]) => {
            constant(expr, &module).map_err(|stop| match stop {
                Stop::Crash(why) => refusal(&why),
                Stop::Bound(why) => refusal(why),
            })
        }
        (None, []) => Err(format!("the value is empty: {FORMS}")),
        (None, _) => Err(refusal(FORMS)),
    }
}

fn constant(expr: &Expr, module: &Module) -> Attempt {
    let all = |items: &[Expr]| {
        items.iter().map(|item| constant(item, module)).collect::<Attempt<Vec<_>>>()
    };
    match &expr.kind {
        ExprKind::Literal(id) => Datum::from_literal(&module.literals[id.0 as usize]),
        ExprKind::Unary(op @ (UnaryOp::Negate | UnaryOp::Plus), operand) => match &operand.kind {
            ExprKind::Literal(id) => match module.literals[id.0 as usize] {
                Literal::Int(number) if *op == UnaryOp::Negate => {
                    Datum::from_literal(&Literal::Int(-number))
                }
                _ => unary(*op, &constant(operand, module)?),
            },
            _ => crash(FORMS),
        },
        ExprKind::List(items) => Datum::list(all(items)?),
        ExprKind::Tuple(items) => Datum::tuple(all(items)?),
        _ => crash(FORMS),
    }
}
