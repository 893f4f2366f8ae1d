//! `*` in a display, in `print` and in a target.

use super::Lowering;
use super::first_values::Value;
use super::program::{Computation, Op};
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, LiteralId};
use crate::text::Span;

pub fn is_starred(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Starred(_))
}

impl Lowering<'_> {
    /// A list, a tuple or a set.
    pub(super) fn display(&mut self, kind: Computation, items: &[Expr], span: Span) {
        if !items.iter().any(is_starred) {
            return self.compute(kind, items, span);
        }
        self.spread(items, span);
        if kind != Computation::List {
            self.apply_row(if kind == Computation::Set { "set" } else { "tuple" }, 1, span);
        }
    }

    /// A list of these values, with the items of those that have a `*`.
    pub(super) fn spread<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>, span: Span) {
        for (at, item) in items.into_iter().enumerate() {
            match &item.kind {
                ExprKind::Starred(inner) => self.items_of(inner),
                _ => self.compute(Computation::List, [item], item.span),
            }
            if at > 0 {
                self.emit(Op::Compute(Computation::Binary(BinaryOp::Add), 2), span);
            }
        }
    }

    /// `first, *rest = …`, where the value is on the stack.
    pub(super) fn store_starred(
        &mut self,
        targets: &[Expr],
        star: usize,
        value: Option<Value>,
        span: Span,
    ) {
        let (count, after) = (targets.len() as i64, (targets.len() - 1 - star) as i64);
        self.literal(Literal::Int(count - 1), span);
        self.apply_row("<at least>", 2, span);
        for (at, target) in (0..).zip(targets) {
            self.emit(Op::Copy(0), span);
            self.literal(Literal::Int(if at > star as i64 { at - count } else { at }), span);
            match &target.kind {
                ExprKind::Starred(rest) if at == star as i64 => {
                    self.literal(
                        if after == 0 { Literal::None } else { Literal::Int(-after) },
                        span,
                    );
                    self.emit(Op::Literal(LiteralId::NONE), span);
                    self.emit(Op::Compute(Computation::Slice, 4), span);
                    self.store_value(rest, value.clone());
                }
                _ => {
                    self.emit(Op::Compute(Computation::Index, 2), span);
                    self.store_value(target, value.clone());
                }
            }
        }
        self.emit(Op::Discard, span);
    }
}
