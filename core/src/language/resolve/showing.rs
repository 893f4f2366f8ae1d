//! Operations that turn values into text, in a program where that may call `__str__` or `__repr__`.

use super::Lowering;
use super::functions::Callee;
use super::program::{Computation, ObjectOp, Op, Show, ShowId, VariableId};
use crate::language::library;
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, LiteralId};
use crate::language::value::{CallableId, Tag, Wording};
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
    pub(super) fn may_call_to_show(&self) -> bool {
        self.found.callees.iter().any(|it| matches!(it, Callee::Show(_)))
    }

    /// `print` writes each value before it calls the next one's `__str__`, which may fail. The values, or one
    /// list of them, are on the stack with the three options. This leaves there the text that is still to be written.
    pub(super) fn print_in_turn(
        &mut self,
        values: usize,
        is_list: bool,
        target: VariableId,
        (name, span): (Span, Span),
    ) {
        let print = Computation::Library(library::named("print"));
        self.emit(Op::Discard, span);
        let empty = |it: &mut Self| it.literal(Literal::Str("".into()), span);
        let absent = |it: &mut Self| it.emit(Op::Literal(LiteralId::ABSENT), span);
        // These two prints give the ending and the separator. They also fail first, if either is not text.
        (0..2).for_each(|_| self.emit(Op::Copy(1), span));
        absent(self);
        self.emit(Op::Compute(print, 3), span);
        let ending = self.temporary("ending", span);
        self.emit(Op::Discard, span);
        (0..2).for_each(|_| empty(self));
        self.emit(Op::Lift(2), span);
        empty(self);
        absent(self);
        self.emit(Op::Compute(print, 5), span);
        let separator = self.temporary("separator", span);
        let write = |it: &mut Self| {
            absent(it);
            empty(it);
            absent(it);
            it.compute_and_show(print, 4, Some(target), span);
            it.print(target, name);
        };
        if is_list {
            let list = self.temporary("values", span);
            empty(self);
            let before = self.temporary("separator", span);
            self.for_each_in(list, span, |it| {
                it.emit(Op::Read(before), span);
                it.print(target, name);
                it.emit(Op::Read(separator), span);
                it.emit(Op::Assign(before), span);
                write(it);
            });
        } else {
            self.emit(Op::Reverse(values as u32), span);
            for at in 0..values {
                if at > 0 {
                    self.emit(Op::Read(separator), span);
                    self.print(target, name);
                }
                write(self);
            }
        }
        self.emit(Op::Read(ending), span);
    }

    /// Calls the `__str__` or `__repr__` that is on the stack. One arm for each name keeps the code short.
    fn call_to_show(&mut self, span: Span) {
        let mut arms = self.begin_arms(1, span);
        for name in ["__str__", "__repr__"] {
            let is_named = |it: &Callee| matches!(it, Callee::Show(id) if self.program.function(*id).name.ends_with(name));
            let callees = (0..).map(CallableId).zip(&self.found.callees);
            let tags: Vec<_> =
                callees.filter(|it| is_named(it.1)).map(|it| Tag::Function(it.0)).collect();
            if !tags.is_empty() {
                let member = self.member_named(name);
                let arm = self.arm(&arms, |it| {
                    it.object_op(ObjectOp::BoundTo, 1, span);
                    it.dispatch_method(member, (span, span), &[], span);
                });
                arms.send(tags, arm);
            }
        }
        let otherwise = self.misfit_arm(&arms);
        self.end_arms(arms, otherwise);
    }

    /// Emits a computation whose operands are on the stack, with any calls that it makes.
    pub(super) fn compute_and_show(
        &mut self,
        computation: Computation,
        operands: u32,
        printed_to: Option<VariableId>,
        span: Span,
    ) {
        let Some(wording) = self.may_call_to_show().then(|| wording(computation)).flatten() else {
            return self.emit(Op::Compute(computation, operands), span);
        };
        let id = ShowId(self.program.shows.len() as u32);
        self.program.shows.push(Show { computation, wording, printed_to });
        (0..operands).for_each(|_| self.emit(Op::Copy(operands - 1), span));
        self.object_op(ObjectOp::CallsToShow(id), operands, span);
        let mut arms = self.begin_arms(1, span);
        let arm = self.arm(&arms, |it| {
            let calls = it.temporary("methods to call", span);
            it.emit(Op::Compute(Computation::List, 0), span);
            let texts = it.temporary("text to show", span);
            it.for_each_in(calls, span, |it| {
                it.call_to_show(span);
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
