//! Lays a trail over the program's text: which expressions carry the secret, and what they do with it.

use super::Prepared;
use crate::analysis::{Hop, Move, Trail};
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::language::syntax::outline::Outline;
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, Module, StmtKind, UnaryOp};
use crate::text::Span;

/// Functions and methods whose result is their operand in another form.
const CONVERSIONS: [&str; 11] =
    ["print", "input", "str", "repr", "int", "float", "list", "tuple", "format", "join", "strip"];
/// Those that give only `True` or `False`, beside the methods such as `isdigit`.
const TESTS: [&str; 6] = ["bool", "any", "all", "startswith", "endswith", "compare_digest"];

/// What an expression does with a value within it.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// All of the value can be read off the result.
    Keeps,
    Computes,
    /// The result is `True` or `False`.
    Tests,
}

/// One statement on a trail.
pub struct Stop<'a> {
    /// The variable or the call that brings the secret there, and the expressions around it.
    pub around: Vec<&'a Expr>,
    /// How the secret goes on from there, and where. `None` at the write.
    pub onward: Option<(Move, Span)>,
}

pub struct Router<'a> {
    pub prepared: &'a Prepared,
    pub module: &'a Module,
    pub outline: Outline<'a>,
    /// By variable or function, and then in the order of the text.
    mentions: Vec<(VariableId, Span)>,
    calls: Vec<(u32, Span)>,
}

fn within<K: Ord + Copy>(all: &[(K, Span)], key: K, span: Span) -> impl Iterator<Item = Span> {
    let rest = &all[all.partition_point(|it| (it.0, it.1.start) < (key, span.start))..];
    rest.iter().take_while(move |it| it.0 == key && it.1.start < span.end).map(|it| it.1)
}

impl<'a> Router<'a> {
    pub fn new(prepared: &'a Prepared, module: &'a Module) -> Router<'a> {
        let program = &prepared.program;
        let mut mentions: Vec<_> = program.mentions.iter().map(|&(span, it)| (it, span)).collect();
        let calls = program.functions.iter().flat_map(|it| &it.calls);
        let mut calls: Vec<_> = calls.map(|&(callee, span)| (callee.0, span)).collect();
        mentions.sort_unstable();
        calls.sort_unstable();
        Router { prepared, module, outline: Outline::of(module), mentions, calls }
    }

    pub fn calls_of(&self, function: FunctionId) -> impl Iterator<Item = Span> {
        within(&self.calls, function.0, Span { start: 0, end: u32::MAX })
    }

    /// From the source to the write. Where a guard or a failure carries the secret on, there is no stop.
    pub fn stops(&self, trail: &Trail, write: Span) -> Vec<Stop<'a>> {
        let hops = trail.hops();
        let onwards = hops.iter().skip(1).map(|it| Some((it.how, it.span))).chain([None]);
        let stop = |(hop, onward): (&&Hop, Option<(Move, Span)>)| {
            let around = self.carrier(hop, onward.map_or(write, |it| it.1))?;
            Some(Stop { around, onward })
        };
        hops.iter().zip(onwards).filter_map(stop).collect()
    }

    /// The expressions around the use, in the statement at `next`, of what this hop has filled.
    fn carrier(&self, hop: &Hop, next: Span) -> Option<Vec<&'a Expr>> {
        const MOST_TRIED: usize = 8;
        let statement = || self.outline.at(next).map_or(next, |it| it.span);
        let uses: Vec<Span> = match hop.how {
            Move::Source(_) => {
                return Some(self.outline.around(hop.span)).filter(|it| !it.is_empty());
            }
            Move::Into(variable) | Move::Changed(Some(variable)) => [next, statement()]
                .into_iter()
                .flat_map(|it| within(&self.mentions, variable, it).take(MOST_TRIED))
                .collect(),
            Move::Returned(function) => {
                within(&self.calls, function.0, statement()).take(MOST_TRIED).collect()
            }
            Move::Changed(None) | Move::Guard | Move::Past | Move::Halt(_) => return None,
        };
        let chains = uses.into_iter().map(|it| self.outline.around(it)).filter(|it| !it.is_empty());
        // The variable may also be the target there, or be released already.
        chains.min_by_key(|chain| {
            (
                chain[1..].iter().any(|it| self.is_downgrade(it)),
                chain.len() == 1 && chain[0].span == next,
            )
        })
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.prepared.program.functions.iter().any(|it| !it.is_implicit && it.name == name)
    }

    /// The name of the built-in function or the method that it calls.
    pub fn callee(&self, expr: &Expr) -> Option<&'a str> {
        let ExprKind::Call(callee, _) = &expr.kind else { return None };
        match callee.kind {
            ExprKind::Name(symbol) => {
                Some(&*self.module.names[symbol.0 as usize]).filter(|it| !self.is_defined(it))
            }
            ExprKind::Attribute(_, name) => Some(&self.module.names[name.symbol.0 as usize]),
            _ => None,
        }
    }

    pub fn is_downgrade(&self, expr: &Expr) -> bool {
        matches!(self.callee(expr), Some("downgrade" | "endorse"))
    }

    fn is_text(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Literal(id) => matches!(self.module.literals[id.0 as usize], Literal::Str(_)),
            _ => matches!(expr.kind, ExprKind::Joined(_)) || self.callee(expr) == Some("str"),
        }
    }

    /// Going by its form alone. This chooses words and the order of offers, and never a verdict.
    pub fn effect(&self, expr: &Expr) -> Effect {
        match (&expr.kind, self.callee(expr)) {
            (ExprKind::Compare(..) | ExprKind::Unary(UnaryOp::Not, _), _) => Effect::Tests,
            (ExprKind::Logic(_, parts), _)
                if parts.iter().all(|it| self.effect(it) == Effect::Tests) =>
            {
                Effect::Tests
            }
            (_, Some("isqrt")) => Effect::Computes,
            (_, Some(name)) if TESTS.contains(&name) || name.starts_with("is") => Effect::Tests,
            // The secret may be the characters to strip, or the separator.
            (ExprKind::Call(_, arguments), Some("strip")) if !arguments.is_empty() => {
                Effect::Computes
            }
            (ExprKind::Call(callee, _), Some("join")) if !matches!(&callee.kind, ExprKind::Attribute(it, _) if self.is_text(it)) => {
                Effect::Computes
            }
            (_, Some(name)) if CONVERSIONS.contains(&name) || self.is_downgrade(expr) => {
                Effect::Keeps
            }
            (ExprKind::Arithmetic(first, rest), _)
                if (rest.iter().all(|it| it.0 == BinaryOp::Add)
                    && rest.iter().any(|it| self.is_text(&it.1)))
                    || (self.is_text(first)
                        && rest
                            .iter()
                            .all(|it| matches!(it.0, BinaryOp::Add | BinaryOp::Remainder))) =>
            {
                Effect::Keeps
            }
            (
                ExprKind::Name(_)
                | ExprKind::Attribute(..)
                | ExprKind::Joined(_)
                | ExprKind::List(_)
                | ExprKind::Tuple(_)
                | ExprKind::Dict(_),
                _,
            ) => Effect::Keeps,
            _ => Effect::Computes,
        }
    }

    /// The expressions of a stop that work on the secret before it goes on, the innermost first.
    pub fn working<'s>(&self, stop: &'s Stop<'a>) -> &'s [&'a Expr] {
        let is_before = |expr: &&&Expr| match stop.onward {
            Some((Move::Guard | Move::Halt(_), span)) => span.contains(expr.span),
            // For a parameter, that is the whole call.
            Some((Move::Into(_), span)) => !expr.span.contains(span),
            _ => true,
        };
        &stop.around[1..][..stop.around[1..].iter().take_while(is_before).count()]
    }

    /// Whether the secret itself comes through all of these stops.
    pub fn keeps(&self, stops: &[Stop<'a>]) -> bool {
        stops.iter().all(|stop| {
            let is_updated = self
                .outline
                .at(stop.around[0].span)
                .is_some_and(|it| matches!(it.statement().kind, StmtKind::Augmented { .. }));
            !is_updated
                && !matches!(stop.onward, Some((Move::Guard | Move::Halt(_), _)))
                && self.working(stop).iter().all(|it| self.effect(it) == Effect::Keeps)
        })
    }
}
