//! Turns a flat row of operands and operators into a tree, with Python's precedence.
//!
//! It uses explicit stacks, since a row may hold 50,000 operators and wasm's stack cannot grow.

use super::token::Token;
use super::tree::{BinaryOp, CompareOp, Expr, ExprKind, LogicOp, UnaryOp};
use crate::text::Span;

#[derive(Clone, Copy)]
pub enum Infix {
    Logic(LogicOp),
    Compare(CompareOp),
    Binary(BinaryOp),
}

/// Prefix operators, and what they stand before.
pub type Operand = (Vec<(UnaryOp, Span)>, Expr);

const NOT: u8 = 3;
const SIGN: u8 = 11;
const POWER: u8 = 12;

impl Infix {
    pub fn of(token: Token) -> Option<Infix> {
        match token {
            Token::Binary(op) => Some(Infix::Binary(op)),
            Token::Compare(op) => Some(Infix::Compare(op)),
            Token::And => Some(Infix::Logic(LogicOp::And)),
            Token::Or => Some(Infix::Logic(LogicOp::Or)),
            _ => None,
        }
    }

    fn level(self) -> u8 {
        use BinaryOp::*;
        match self {
            Infix::Logic(LogicOp::Or) => 1,
            Infix::Logic(LogicOp::And) => 2,
            Infix::Compare(_) => 4,
            Infix::Binary(BitOr) => 5,
            Infix::Binary(BitXor) => 6,
            Infix::Binary(BitAnd) => 7,
            Infix::Binary(ShiftLeft | ShiftRight) => 8,
            Infix::Binary(Add | Subtract) => 9,
            Infix::Binary(Multiply | Divide | FloorDivide | Remainder) => 10,
            Infix::Binary(Power) => POWER,
        }
    }
}

/// Something that waits for its last operand.
enum Pending {
    Prefix(UnaryOp, Span),
    /// Operators of one level: the first operand, the complete pairs, and the open operator.
    Chain(Expr, Vec<(Infix, Expr)>, Infix),
    MisplacedNot(Span),
}

impl Pending {
    fn level(&self) -> u8 {
        match self {
            Pending::Prefix(UnaryOp::Not, _) => NOT,
            Pending::Prefix(..) | Pending::MisplacedNot(_) => SIGN,
            Pending::Chain(_, _, open) => open.level(),
        }
    }

    fn complete(self, last: Expr) -> Expr {
        let end = last.span;
        match self {
            Pending::Prefix(op, span) => {
                Expr::new(ExprKind::Unary(op, Box::new(last)), span.to(end))
            }
            Pending::MisplacedNot(span) => {
                let why = "`not` needs brackets after another operator, as in `a == (not b)`";
                Expr::new(ExprKind::Invalid(why), span.to(end))
            }
            Pending::Chain(first, rest, open) => {
                let span = first.span.to(end);
                Expr::new(chain(first, rest, (open, last)), span)
            }
        }
    }
}

/// The operators are all of one level, so the last says what kind of chain it is.
fn chain(first: Expr, middle: Vec<(Infix, Expr)>, last: (Infix, Expr)) -> ExprKind {
    let (count, kind) = (middle.len() + 1, last.0);
    let rest = middle.into_iter().chain([last]);
    match kind {
        Infix::Logic(op) => ExprKind::Logic(
            op,
            std::iter::once(first).chain(rest.map(|(_, operand)| operand)).collect(),
        ),
        Infix::Compare(_) => {
            let pair = |(op, operand)| {
                if let Infix::Compare(op) = op { Some((op, operand)) } else { None }
            };
            ExprKind::Compare(Box::new(first), exactly(count, rest.filter_map(pair)))
        }
        Infix::Binary(_) => {
            let pair =
                |(op, operand)| if let Infix::Binary(op) = op { Some((op, operand)) } else { None };
            ExprKind::Arithmetic(Box::new(first), exactly(count, rest.filter_map(pair)))
        }
    }
}

/// Most chains have one link, and `collect` would make room for four.
fn exactly<T>(count: usize, items: impl Iterator<Item = T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(count);
    exact.extend(items);
    exact
}

#[inline]
pub fn pair(left: Expr, op: Infix, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    let kind = match op {
        Infix::Logic(op) => ExprKind::Logic(op, vec![left, right]),
        Infix::Compare(op) => ExprKind::Compare(Box::new(left), vec![(op, right)]),
        Infix::Binary(op) => ExprKind::Arithmetic(Box::new(left), vec![(op, right)]),
    };
    Expr::new(kind, span)
}

pub fn arrange(first: Operand, mut rest: Vec<(Infix, Operand)>) -> Expr {
    // Most rows have one operator or none, and need no stack.
    if first.0.is_empty()
        && rest.len() <= 1
        && rest.iter().all(|(_, (prefixes, _))| prefixes.is_empty())
    {
        let Some((op, (_, last))) = rest.pop() else { return first.1 };
        return pair(first.1, op, last);
    }
    let mut pending = Vec::new();
    let mut current = shift(&mut pending, first);
    for (op, operand) in rest {
        while let Some(tighter) = pending.pop_if(|top| top.level() > op.level()) {
            current = tighter.complete(current);
        }
        match pending.last_mut() {
            // `**` alone groups to the right, so it never extends a chain.
            Some(Pending::Chain(_, pairs, open))
                if open.level() == op.level() && op.level() != POWER =>
            {
                pairs.push((std::mem::replace(open, op), current));
            }
            _ => pending.push(Pending::Chain(current, Vec::new(), op)),
        }
        current = shift(&mut pending, operand);
    }
    pending.into_iter().rev().fold(current, |last, waiting| waiting.complete(last))
}

fn shift(pending: &mut Vec<Pending>, (prefixes, operand): Operand) -> Expr {
    for (op, span) in prefixes {
        let misplaced = op == UnaryOp::Not && pending.last().is_some_and(|top| top.level() > NOT);
        pending.push(if misplaced {
            Pending::MisplacedNot(span)
        } else {
            Pending::Prefix(op, span)
        });
    }
    operand
}

/// `a if b else c if d else e`, given as `a` and the pairs `(b, c)`, `(d, e)`.
pub fn conditional(first: Expr, mut rest: Vec<(Expr, Expr)>) -> Expr {
    let Some((mut test, mut otherwise)) = rest.pop() else { return first };
    let choose = |then: Expr, test, otherwise: Expr| {
        let span = then.span.to(otherwise.span);
        let (then, test, otherwise) = (Box::new(then), Box::new(test), Box::new(otherwise));
        Expr::new(ExprKind::Conditional { then, test, otherwise }, span)
    };
    while let Some((earlier_test, then)) = rest.pop() {
        otherwise = choose(then, test, otherwise);
        test = earlier_test;
    }
    choose(first, test, otherwise)
}
