//! Reads a value that the user typed for a global.

use crate::language::syntax::tree::{Expr, ExprKind, Module, Stmt, StmtKind, UnaryOp};
use crate::language::value::arithmetic::unary;
use crate::language::value::{Attempt, Budget, Class, Datum, Frozen, Stop, fail_roughly};
use crate::limits;
use crate::text::words::code;

const FORMS: &str = "write a number, `True`, `None`, a string in quotes, a list or a dict, such as `3`, `'a'` or `[1, 2]`";

pub fn parse_literal(text: &str) -> Result<Frozen, String> {
    let refusal = |why: &str| format!("{} is not a value: {why}", code(text));
    crate::text::refuse_oversize(text).map_err(|problem| problem.message)?;
    let (module, problems) = crate::language::syntax::parse(&crate::text::normalise(text));
    let mut budget = Budget::new(limits::RUN_STEPS);
    match (problems.first(), &module.body[..]) {
        (Some(problem), _) => Err(refusal(&problem.message)),
        (None, [Stmt { kind: StmtKind::Expr(expr), .. }]) => {
            let value = constant(expr, &module, &mut budget).and_then(|it| it.freeze(&mut budget));
            value.map_err(|stop| match stop {
                Stop::Raised(raised) => {
                    refusal(&raised.reason.clone().unwrap_or_else(|| raised.description()))
                }
                Stop::Limit(limit) => refusal(limit.reason()),
            })
        }
        (None, []) => Err(format!("the value is empty: {FORMS}")),
        (None, _) => Err(refusal(FORMS)),
    }
}

fn constant(expr: &Expr, module: &Module, budget: &mut Budget) -> Attempt {
    let mut all = |items: &[Expr]| {
        items.iter().map(|item| constant(item, module, budget)).collect::<Attempt<Vec<_>>>()
    };
    match &expr.kind {
        ExprKind::Literal(id) => Ok((&module.literals[id.0 as usize]).into()),
        ExprKind::Unary(op @ (UnaryOp::Negate | UnaryOp::Plus), operand)
            if matches!(operand.kind, ExprKind::Literal(_)) =>
        {
            unary(*op, &constant(operand, module, budget)?, budget)
        }
        ExprKind::List(items) => Datum::list(all(items)?, budget),
        ExprKind::Tuple(items) => Datum::tuple(all(items)?, budget),
        ExprKind::Dict(items) => Datum::dict(&all(items)?, budget),
        _ => fail_roughly(Class::ValueError, FORMS),
    }
}
