//! Operations that turn values into text, in a program where that may call `__str__` or `__repr__`.

use super::Lowering;
use super::functions::Callee;
use super::program::{Computation, ObjectOp, Op, Show, ShowId, VariableId};
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind};
use crate::language::value::{Tag, Wording};
use crate::text::Span;

/// `None` if it shows nothing, and `Some(None)` if its template says how.
fn wording(computation: Computation) -> Option<Option<Wording>> {
    Some(match computation {
        Computation::Format(None | Some(b's')) => Some(Wording::Str),
        Computation::Format(_) => Some(Wording::Repr),
        Computation::Binary(BinaryOp::Remainder) | Computation::Augmented(BinaryOp::Remainder) => {
            None
        }
        Computation::Library(row) => match row.name {
            "print" | "str" | "format" => Some(Wording::Str),
            // The error of `index` quotes what was not found.
            "repr" | ".index" => Some(Wording::Repr),
            ".format" | "<print each>" => None,
            _ => return None,
        },
        _ => return None,
    })
}

/// Whether its form shows that it holds no instance.
pub fn is_plain(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Literal(_) | ExprKind::Joined(_) | ExprKind::Compare(..) | ExprKind::Unary(..)
    )
}

impl Lowering<'_> {
    /// Emits a computation whose operands are on the stack, with any calls that it makes.
    pub(super) fn compute_and_show(
        &mut self,
        computation: Computation,
        operands: u32,
        printed_to: Option<VariableId>,
        span: Span,
    ) {
        let may_call = self.found.callees.iter().any(|it| matches!(it, Callee::Show(_)));
        let Some(wording) = may_call.then(|| wording(computation)).flatten() else {
            return self.emit(Op::Compute(computation, operands), span);
        };
        let id = ShowId(self.program.shows.len() as u32);
        self.program.shows.push(Show { computation, wording, printed_to });
        (0..operands).for_each(|_| self.emit(Op::Copy(operands - 1), span));
        self.object_op(ObjectOp::CallsToShow(id), operands, span);
        let mut arms = self.begin_arms(1, span);
        let arm = self.arm(&arms, |it| {
            let calls = it.temporary("calls", span);
            it.emit(Op::Compute(Computation::List, 0), span);
            let texts = it.temporary("texts", span);
            it.for_each_in(calls, span, |it| {
                it.call_one_of(|it| matches!(it, Callee::Show(_)), &[], span);
                it.append_to(texts, span);
            });
            it.emit(Op::Read(texts), span);
        });
        arms.send([Tag::List], arm);
        let otherwise = self.arm(&arms, |_| {});
        self.end_arms(arms, otherwise);
        self.object_op(ObjectOp::Show(id), operands + 1, span);
    }
}
