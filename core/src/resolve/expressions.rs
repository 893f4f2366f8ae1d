//! Flattens expressions, in the order in which Python evaluates them.

use super::Lowering;
use super::program::{Computation, FunctionId, Op, VariableId};
use super::scopes::Binding;
use crate::syntax::tree::{
    BinaryOp, CompareOp, Expr, ExprKind, Literal, LiteralId, LogicOp, Piece, Symbol, UnaryOp,
};
use crate::text::Span;
use crate::text::words::code;

pub const NO_ATTRIBUTES: &str = "PyX has no objects or attributes; use a plain variable";
const NO_SETS: &str = "PyX has no sets or dicts; use a list in `[ ]`";

impl Lowering<'_> {
    pub(super) fn value(&mut self, expr: &Expr) {
        self.expression(expr, true);
    }

    /// An expression whose value is thrown away, so that it may call a function that has none.
    pub(super) fn effect(&mut self, expr: &Expr) {
        self.expression(expr, false);
    }

    fn expression(&mut self, expr: &Expr, used: bool) {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Literal(id) => self.emit(Op::Literal(*id), span),
            ExprKind::Name(symbol) => self.read(*symbol, Op::Read, span),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span),
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Compare(first, rest) => self.comparison(first, rest, span),
            ExprKind::Logic(op, operands) => self.logic(*op, operands, used, span),
            ExprKind::Conditional { then, test, otherwise } => {
                self.emit(Op::Fork, span);
                self.value(test);
                let choose = self.mark(Op::Choose { otherwise: 0 }, test.span);
                self.expression(then, used);
                let skip = self.mark(Op::Skip { end: 0 }, span);
                self.land(choose);
                self.expression(otherwise, used);
                self.land(skip);
                self.emit(Op::Merge(3), span);
            }
            ExprKind::List(items) => self.compute(Computation::List, items, span),
            ExprKind::Tuple(items) => self.compute(Computation::Tuple, items, span),
            ExprKind::Index(list, index) => {
                self.compute(Computation::Index, [&**list, &**index], span)
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, used, span),
            ExprKind::Joined(pieces) => self.joined(pieces, span),
            ExprKind::Set(_) => self.refuse(span, NO_SETS),
            ExprKind::Attribute(..) => self.refuse(span, NO_ATTRIBUTES),
            ExprKind::Invalid(why) => self.refuse(span, *why),
        }
    }

    pub(super) fn compute<'e>(
        &mut self,
        computation: Computation,
        operands: impl IntoIterator<Item = &'e Expr>,
        span: Span,
    ) {
        let mut count = 0;
        for operand in operands {
            self.value(operand);
            count += 1;
        }
        self.emit(Op::Compute(computation, count), span);
    }

    pub(super) fn read(&mut self, symbol: Symbol, op: fn(VariableId) -> Op, span: Span) {
        let name = self.scopes.name(symbol);
        if self.scopes.find(symbol, self.function).is_none() {
            if name == "__name__" {
                return self.literal(Literal::Str("__main__".into()), span);
            }
            if super::calls::is_built_in(name) {
                return self.refuse_function_as_variable(name, span);
            }
        }
        if let Some(variable) = self.variable(symbol, span) {
            self.emit(op(variable), span);
        }
    }

    pub(super) fn variable(&mut self, symbol: Symbol, span: Span) -> Option<VariableId> {
        let variable = match self.scopes.find(symbol, self.function) {
            Some(Binding::Variable(variable)) => variable,
            Some(Binding::Function(_)) => {
                self.refuse_function_as_variable(self.scopes.name(symbol), span);
                return None;
            }
            None => self.scopes.new_local(symbol, FunctionId::TOP, &mut self.program),
        };
        self.mention(variable, span);
        Some(variable)
    }

    pub(super) fn mention(&mut self, variable: VariableId, span: Span) {
        self.program.mentions.push((span, variable));
        if self.function != FunctionId::TOP
            && self.program.variable(variable).function != Some(self.function)
        {
            self.program.functions[self.function.0 as usize].outer_uses.push(variable);
        }
    }

    fn refuse_function_as_variable(&mut self, name: &str, span: Span) {
        let call = code(&format!("{name}(…)"));
        self.refuse(
            span,
            format!(
                "{} is a function, not a variable; PyX can only call it, as {call}",
                code(name)
            ),
        );
    }

    fn literal(&mut self, literal: Literal, span: Span) {
        self.program.literals.push(literal);
        self.emit(Op::Literal(LiteralId(self.program.literals.len() as u32 - 1)), span);
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, span: Span) {
        // The least integer exists only with its sign.
        if let (UnaryOp::Negate, ExprKind::Literal(id)) = (op, &operand.kind)
            && let Literal::Int(number) = self.program.literals[id.0 as usize]
        {
            return self.literal(Literal::Int(-number), span);
        }
        self.compute(Computation::Unary(op), [operand], span);
    }

    fn arithmetic(&mut self, first: &Expr, rest: &[(BinaryOp, Expr)]) {
        self.value(first);
        for (op, operand) in rest {
            self.value(operand);
            self.emit(Op::Compute(Computation::Binary(*op), 2), first.span.to(operand.span));
        }
    }

    fn comparison(&mut self, first: &Expr, rest: &[(CompareOp, Expr)], span: Span) {
        let Some(((last_op, last), links)) = rest.split_last() else { return self.value(first) };
        if links.is_empty() {
            return self.compute(Computation::Compare(*last_op), [first, last], span);
        }
        self.emit(Op::Fork, span);
        self.value(first);
        let mut jumps = Vec::new();
        for (op, operand) in links {
            self.value(operand);
            jumps.push(self.mark(Op::Link { op: *op, end: 0 }, span));
        }
        self.value(last);
        self.emit(Op::Compute(Computation::Compare(*last_op), 2), span);
        jumps.into_iter().for_each(|jump| self.land(jump));
        self.emit(Op::Merge(rest.len() as u32), span);
    }

    fn logic(&mut self, op: LogicOp, operands: &[Expr], used: bool, span: Span) {
        let Some((last, earlier)) = operands.split_last() else { return };
        self.emit(Op::Fork, span);
        let mut jumps = Vec::new();
        for operand in earlier {
            self.value(operand);
            jumps.push(
                self.mark(Op::ShortCircuit { stops_when: op == LogicOp::Or, end: 0 }, operand.span),
            );
        }
        self.expression(last, used);
        jumps.into_iter().for_each(|jump| self.land(jump));
        self.emit(Op::Merge(operands.len() as u32), span);
    }

    fn joined(&mut self, pieces: &[Piece], span: Span) {
        for piece in pieces {
            match piece {
                Piece::Text(id) => self.emit(Op::Literal(*id), span),
                Piece::Field { value, conversion, spec } => {
                    let operands = std::iter::once(value).chain(spec);
                    self.compute(Computation::Format(*conversion), operands, span);
                }
            }
        }
        self.emit(Op::Compute(Computation::Concatenate, pieces.len() as u32), span);
    }

    /// An annotation is never run, so it may hold nothing that could have an effect.
    pub(super) fn annotation(&mut self, annotation: &Expr) {
        let is_type = match &annotation.kind {
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::Attribute(..)
            | ExprKind::Index(..)
            | ExprKind::List(_)
            | ExprKind::Tuple(_) => true,
            ExprKind::Arithmetic(_, rest) => rest.iter().all(|(op, _)| *op == BinaryOp::BitOr),
            ExprKind::Unary(..)
            | ExprKind::Compare(..)
            | ExprKind::Logic(..)
            | ExprKind::Conditional { .. }
            | ExprKind::Set(_)
            | ExprKind::Call(..)
            | ExprKind::Joined(_)
            | ExprKind::Invalid(_) => false,
        };
        if is_type {
            annotation.for_each_child(|part| self.annotation(part));
        } else {
            self.refuse(
                annotation.span,
                "an annotation must be a type, such as `int` or `list[int]`",
            );
        }
    }
}
