//! Type annotations. Python evaluates most of them, so PyX takes only those that can do nothing.

use super::Lowering;
use super::program::VariableId;
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, LiteralId};
use crate::language::value::Types;

impl Lowering<'_> {
    /// Python does not evaluate the annotation of a variable within a function.
    pub(super) fn annotation(
        &mut self,
        annotation: &Expr,
        of: Option<VariableId>,
        is_evaluated: bool,
    ) {
        if let Some(span) = self.unsafe_part(annotation, is_evaluated).map(|part| part.span) {
            return self.refuse(
                span,
                "an annotation must be a built-in type such as `int` or `list[int]`, a class from above, or a string",
            );
        }
        let (mut types, mut next) = (Vec::new(), Some(annotation));
        while let Some(part) = next.take() {
            let mut outer = part;
            if let ExprKind::Index(whole, inner) = &part.kind {
                outer = whole;
                next = if let ExprKind::Tuple(items) = &inner.kind {
                    items.last()
                } else {
                    Some(inner)
                };
            }
            let Some(named) = self.named_type(outer) else { break };
            types.push(named);
            // Each item of `tuple[int, str]` has a type of its own.
            if let ExprKind::Index(_, inner) = &part.kind
                && let (Types::TUPLE, ExprKind::Tuple(items)) = (named, &inner.kind)
                && let Some(first) = items.first()
            {
                let is_same = |it: &Expr| {
                    self.named_type(it).is_some_and(|it| Some(it) == self.named_type(first))
                };
                next = Some(first).filter(|_| items[1..].iter().all(is_same));
                types.extend(next.is_none().then_some(Types::ANY));
            }
        }
        self.program
            .annotations
            .extend(of.filter(|_| !types.is_empty()).map(|variable| (variable, types)));
    }

    fn named_type(&self, expr: &Expr) -> Option<Types> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        Types::named(self.scopes.name(symbol)).filter(|_| self.is_free(symbol))
    }

    /// The second argument of `isinstance`.
    pub(super) fn type_test(&self, expr: &Expr) -> Option<Types> {
        match &expr.kind {
            ExprKind::Tuple(items) => {
                items.iter().try_fold(Types::NOTHING, |all, it| Some(all | self.type_test(it)?))
            }
            ExprKind::Arithmetic(first, rest) => {
                rest.iter().try_fold(self.named_type(first)?, |all, (op, it)| {
                    Some(all | self.named_type(it).filter(|_| *op == BinaryOp::BitOr)?)
                })
            }
            _ => self.named_type(expr),
        }
    }

    fn unsafe_part<'e>(&self, expr: &'e Expr, is_evaluated: bool) -> Option<&'e Expr> {
        let is_none = |it: &Expr| matches!(it.kind, ExprKind::Literal(LiteralId::NONE));
        let is_type =
            |it: &Expr| is_none(it) || matches!(it.kind, ExprKind::Name(_) | ExprKind::Index(..));
        let is_safe = match &expr.kind {
            ExprKind::Literal(id) => {
                !is_evaluated || !matches!(self.program.literals[id.0 as usize], Literal::Absent)
            }
            ExprKind::List(_) | ExprKind::Tuple(_) => true,
            ExprKind::Name(symbol) => {
                !is_evaluated
                    || self.named_type(expr).is_some()
                    || self.is_refused_import(*symbol)
                    || matches!(self.binding(*symbol), Some(super::scopes::Binding::Class(_, flag)) if self.is_surely_bound(flag))
            }
            ExprKind::Attribute(..) => !is_evaluated,
            ExprKind::Index(whole, _) => {
                let generic = ["list", "tuple", "dict", "set", "frozenset"];
                !is_evaluated
                    || matches!(whole.kind, ExprKind::Name(it) if generic.contains(&self.scopes.name(it)) || self.is_refused_import(it))
            }
            ExprKind::Arithmetic(first, rest) => {
                let are_types = is_type(first) && rest.iter().all(|(_, it)| is_type(it));
                rest.iter().all(|(op, _)| *op == BinaryOp::BitOr)
                    && (!is_evaluated || are_types && !(is_none(first) && is_none(&rest[0].1)))
            }
            ExprKind::Unary(..)
            | ExprKind::Compare(..)
            | ExprKind::Logic(..)
            | ExprKind::Conditional { .. }
            | ExprKind::Set(_)
            | ExprKind::Dict(_)
            | ExprKind::Comprehension(_)
            | ExprKind::Slice(..)
            | ExprKind::Call(..)
            | ExprKind::Lambda(_)
            | ExprKind::Starred(_)
            | ExprKind::Stacked(..)
            | ExprKind::Joined(_)
            | ExprKind::Invalid(_) => false,
        };
        let mut found = (!is_safe).then_some(expr);
        expr.for_each_child(|part| found = found.or_else(|| self.unsafe_part(part, is_evaluated)));
        found
    }
}
