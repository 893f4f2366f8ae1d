//! Builds the arms of a call through a value, or of a use of a name that several classes may have.

use super::Lowering;
use super::program::{Address, Computation, Dispatch, DispatchId, ObjectOp, Op};
use crate::language::syntax::tree::{Argument, Expr, ExprKind};
use crate::language::value::{Class, Tag};
use crate::text::{Problem, Span};

/// A dispatch whose arms are being emitted.
pub struct Arms {
    id: DispatchId,
    pub table: Dispatch,
    span: Span,
}

/// Stands for a value that is on the stack already.
pub fn stacked(span: Span) -> Argument {
    Argument { keyword: None, value: Expr::leaf(ExprKind::Stacked(0, 0), span) }
}

impl Arms {
    pub fn send(&mut self, tags: impl IntoIterator<Item = Tag>, arm: Address) {
        self.table.arms.extend(tags.into_iter().map(|tag| (tag, arm)));
    }
}

impl Lowering<'_> {
    /// Evaluates the arguments, and gives stand-ins with which each arm can make its own call.
    pub(super) fn stack_arguments(&mut self, arguments: &[Argument]) -> Vec<Argument> {
        let stand_in = |Argument { keyword, value }: &Argument| {
            let code = self.argument_code(value, Self::value);
            Argument {
                keyword: *keyword,
                value: Expr::leaf(ExprKind::Stacked(code.start, code.end), value.span),
            }
        };
        arguments.iter().map(stand_in).collect()
    }

    /// Evaluates an argument, and says where its code is.
    pub(super) fn argument_code(
        &mut self,
        value: &Expr,
        evaluate: fn(&mut Self, &Expr),
    ) -> std::ops::Range<Address> {
        if let ExprKind::Stacked(start, end) = value.kind {
            return start..end;
        }
        let start = self.here();
        evaluate(self, value);
        start..self.here()
    }

    pub(super) fn begin_arms(&mut self, operands: usize, span: Span) -> Arms {
        let id = DispatchId(self.program.dispatches.len() as u32);
        self.program.dispatches.push(Dispatch::default());
        self.emit(Op::Dispatch(id), span);
        Arms { id, table: Dispatch { operands: operands as u32, ..Dispatch::default() }, span }
    }

    pub(super) fn arm(&mut self, arms: &Arms, body: impl FnOnce(&mut Self)) -> Address {
        let (start, bound) = (self.here(), self.bound.mark());
        if !self.is_too_large(arms.span) {
            body(self);
        }
        self.bound.rewind(bound);
        self.emit(Op::EndArm(arms.id), arms.span);
        start
    }

    /// An arm for a call that may not fit its callee. If it does not, nothing is emitted or reported.
    pub(super) fn try_arm(
        &mut self,
        arms: &Arms,
        body: impl FnOnce(&mut Self),
    ) -> Result<Address, Vec<Problem>> {
        let (errors, warnings, loops) =
            (self.errors.len(), self.warnings.len(), self.program.loops.len());
        let start = self.arm(arms, body);
        self.warnings.truncate(warnings);
        if self.errors.len() == errors || self.has_overflowed {
            return Ok(start);
        }
        self.program.code.truncate(start as usize);
        self.program.loops.truncate(loops);
        Err(self.errors.split_off(errors))
    }

    /// Raises Python's `TypeError` for a call that does not fit.
    pub(super) fn misfit_arm(&mut self, arms: &Arms) -> Address {
        self.arm(arms, |it| {
            it.emit(
                Op::Compute(Computation::Object(ObjectOp::Misfit), arms.table.operands),
                arms.span,
            );
            it.emit(
                Op::Raise { classes: Class::TypeError.alone(), is_statement: false },
                arms.span,
            );
        })
    }

    /// Python's own functions take more than PyX's rows do, so a call that fits no row may still run there.
    pub(super) fn built_in_arm(&mut self, arms: &Arms, body: impl FnOnce(&mut Self)) -> Address {
        self.try_arm(arms, body).unwrap_or_else(|_| {
            self.arm(arms, |it| {
                it.emit(
                    Op::Compute(Computation::Object(ObjectOp::Unknown), arms.table.operands),
                    arms.span,
                )
            })
        })
    }

    pub(super) fn end_arms(&mut self, Arms { id, mut table, .. }: Arms, otherwise: Address) {
        table.arms.sort_unstable();
        self.program.dispatches[id.0 as usize] = Dispatch { otherwise, end: self.here(), ..table };
    }

    pub(super) fn object_op(&mut self, op: ObjectOp, operands: u32, span: Span) {
        self.emit(Op::Compute(Computation::Object(op), operands), span);
    }
}
