//! Flattens expressions, in the order in which Python evaluates them.

use super::functions::Callee;
use super::modules::Imported;
use super::program::{Computation, FunctionId, Op, VariableId};
use super::scopes::Binding;
use super::showing::is_plain;
use super::{Lowering, refusals};
use crate::language::library;
use crate::language::syntax::tree::{
    BinaryOp, CompareOp, Expr, ExprKind, Literal, LiteralId, LogicOp, Piece, Symbol, UnaryOp,
};
use crate::language::syntax::unsupported::STAR;
use crate::text::Span;
use crate::text::words::code;

/// What becomes of a value. An iterator or a type may not be kept for later.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Kept,
    /// It is shown, measured, searched or compared, and nothing more.
    Inspected,
    /// Its items are taken, once.
    Consumed,
    Dropped,
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, expr: &Expr) {
        self.expression(expr, Use::Kept);
    }

    pub(super) fn expression(&mut self, expr: &Expr, used: Use) {
        let span = expr.span;
        let of_part = if used == Use::Dropped { used } else { Use::Kept };
        match &expr.kind {
            _ if used == Use::Consumed && self.is_file(expr) => self.lines_of(expr),
            ExprKind::Literal(id) => self.emit(Op::Literal(*id), span),
            ExprKind::Name(symbol) => self.name(expr, *symbol, used, Op::Read),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span),
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Compare(first, rest) => self.comparison(first, rest, span),
            ExprKind::Logic(op, operands) => self.logic(*op, operands, of_part, span),
            ExprKind::Conditional { then, test, otherwise } => {
                self.emit(Op::Fork, span);
                self.value(test);
                let choose = self.mark(Op::Choose { otherwise: 0 }, test.span);
                self.expression(then, of_part);
                let skip = self.mark(Op::Skip { end: 0 }, span);
                self.land(choose);
                self.expression(otherwise, of_part);
                self.land(skip);
                self.emit(Op::Merge(3), span);
            }
            ExprKind::List(items) => self.display(Computation::List, items, span),
            ExprKind::Tuple(items) => self.display(Computation::Tuple, items, span),
            ExprKind::Dict(items) => self.dict_display(items, span),
            ExprKind::Comprehension(comprehension) => self.comprehension(comprehension, span),
            ExprKind::Index(list, index) => {
                self.compute(Computation::Index, [&**list, &**index], span)
            }
            ExprKind::Slice(whole, bounds) => {
                self.value(whole);
                self.bounds(bounds, span);
                self.emit(Op::Compute(Computation::Slice, 4), span);
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, used, span),
            ExprKind::Joined(pieces) => self.joined(pieces, span),
            ExprKind::Set(items) => {
                self.found.has_sets = true;
                self.display(Computation::Set, items, span);
            }
            ExprKind::Attribute(..) if let Some(row) = self.method_of_str(expr) => {
                self.function_value(Callee::Unbound(row), span)
            }
            ExprKind::Attribute(whole, name) => {
                if !self.imported_value(expr, used) {
                    self.attribute(whole, *name, span);
                }
            }
            ExprKind::Lambda(def) => self
                .lambda(def)
                .into_iter()
                .for_each(|id| self.function_value(Callee::Function(id), span)),
            ExprKind::Starred(inner) => {
                self.refuse(span, STAR);
                self.refused_argument(inner);
            }
            ExprKind::Stacked(..) => {}
            ExprKind::Invalid(why) => self.complain(span, *why),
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
        self.compute_and_show(computation, count, None, span);
    }

    pub(super) fn bounds(&mut self, bounds: &[Option<Expr>; 3], span: Span) {
        for bound in bounds {
            match bound {
                Some(bound) => self.value(bound),
                None => self.emit(Op::Literal(LiteralId::NONE), span),
            }
        }
    }

    pub(super) fn binding(&self, symbol: Symbol) -> Option<Binding> {
        let shadow = self.shadows.iter().rfind(|(shadowed, _)| *shadowed == symbol);
        shadow
            .map(|&(_, it)| Binding::Variable(it))
            .or_else(|| self.scopes.find(symbol, self.function))
    }

    /// The variable, if the expression is just the name of one.
    pub(super) fn variable_in(&self, expr: &Expr) -> Option<VariableId> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        if let Binding::Variable(variable) = self.binding(symbol)? { Some(variable) } else { None }
    }

    /// Whether the program gives the name no meaning of its own. In a function, even `len: int` does.
    pub(super) fn is_free(&self, symbol: Symbol) -> bool {
        self.binding(symbol).is_none_or(|binding| {
            let Binding::Variable(id) = binding else { return false };
            let variable = self.program.variable(id);
            !variable.is_assigned && variable.function == Some(FunctionId::TOP)
        })
    }

    pub(super) fn is_refused_import(&self, symbol: Symbol) -> bool {
        matches!(self.binding(symbol), Some(Binding::Import(Imported::Refused, _)))
    }

    pub(super) fn name(
        &mut self,
        expr: &Expr,
        symbol: Symbol,
        used: Use,
        op: fn(VariableId) -> Op,
    ) {
        let (name, span) = (self.scopes.name(symbol), expr.span);
        if name.starts_with("__")
            && self.scopes.mangled(name, self.current_class()).len() > name.len()
        {
            self.refuse(span, "within a class, Python renames a variable that starts with `__`; give it another name");
        }
        let variable = match self.binding(symbol) {
            Some(Binding::Variable(variable)) if self.files.is_handle(variable) => {
                return self.refuse(span, super::files::NOT_A_VALUE);
            }
            Some(Binding::Variable(variable)) => variable,
            None if name == "__name__" => {
                return self.literal(Literal::Str("__main__".into()), span);
            }
            None if !refusals::is_built_in(name) => {
                self.scopes.new_local(symbol, FunctionId::TOP, &mut self.program)
            }
            None => return self.built_in_value(name, used, span),
            Some(Binding::Function(id, flag)) => {
                self.look_up_definition(flag, span);
                return self.function_value(Callee::Function(id), span);
            }
            Some(Binding::Class(_, flag)) => {
                self.look_up_definition(flag, span);
                if used != Use::Inspected {
                    let advice = code(&format!("lambda: {name}()"));
                    self.refuse(
                        span,
                        format!(
                            "PyX cannot keep a class as a value; keep a function such as {advice}"
                        ),
                    );
                }
                return self.type_value(&format!("__main__.{name}"), span);
            }
            Some(Binding::Import(..)) => {
                self.imported_value(expr, used);
                return;
            }
        };
        self.mention(variable, span);
        self.look_up(variable, span);
        self.emit(op(variable), span);
    }

    /// Whether the expression names something imported.
    fn imported_value(&mut self, expr: &Expr, used: Use) -> bool {
        match self.imported(expr) {
            Some(Imported::Member(name)) => match library::constant(name) {
                Some(constant) => self.literal(constant, expr.span),
                None => self.built_in_value(name, used, expr.span),
            },
            Some(Imported::Module(name)) => {
                self.refuse(
                    expr.span,
                    format!("{} is a module, not a value; name something in it", code(name)),
                );
            }
            Some(Imported::Refused) => {}
            None => return false,
        }
        true
    }

    pub(super) fn mention(&mut self, variable: VariableId, span: Span) {
        self.program.mentions.push((span, variable));
        self.note_use(variable);
    }

    pub(super) fn note_use(&mut self, variable: VariableId) {
        if self.function != FunctionId::TOP
            && self.program.variable(variable).function != Some(self.function)
        {
            self.program.functions[self.function.0 as usize].outer_uses.push(variable);
        }
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) {
        self.program.literals.push(literal);
        self.emit(Op::Literal(LiteralId(self.program.literals.len() as u32 - 1)), span);
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, span: Span) {
        if let (UnaryOp::Negate, ExprKind::Literal(id)) = (op, &operand.kind)
            && let Literal::Int(number) = self.program.literals[id.0 as usize]
        {
            return self.literal(Literal::Int(-number), span);
        }
        self.compute(Computation::Unary(op), [operand], span);
    }

    fn arithmetic(&mut self, first: &Expr, mut rest: &[(BinaryOp, Expr)]) {
        match rest {
            [(op, values), later @ ..] if self.fills_in_turn(first, *op, values) => rest = later,
            _ => self.value(first),
        }
        for (op, operand) in rest {
            let (computation, span) = (Computation::Binary(*op), first.span.to(operand.span));
            if *op == BinaryOp::Remainder && !is_plain(operand) {
                self.expression(operand, Use::Inspected);
                self.compute_and_show(computation, 2, None, span);
            } else {
                self.value(operand);
                self.emit(Op::Compute(computation, 2), span);
            }
        }
    }

    fn comparison(&mut self, first: &Expr, rest: &[(CompareOp, Expr)], span: Span) {
        let Some(((last_op, last), links)) = rest.split_last() else { return self.value(first) };
        let is_singleton = |it: &Expr| {
            matches!(
                it.kind,
                ExprKind::Literal(LiteralId::NONE | LiteralId::TRUE | LiteralId::FALSE)
            )
        };
        let lefts = [first].into_iter().chain(rest.iter().map(|it| &it.1));
        self.program.compares_identity |= lefts.zip(rest).any(|(left, (op, right))| {
            matches!(op, CompareOp::Is | CompareOp::IsNot)
                && !is_singleton(left)
                && !is_singleton(right)
        });
        if !links.is_empty() {
            self.emit(Op::Fork, span);
        }
        self.expression(first, Use::Inspected);
        let mut jumps = Vec::new();
        for (op, operand) in links {
            self.expression(operand, Use::Inspected);
            jumps.push(self.mark(Op::Link { op: *op, end: 0 }, span));
        }
        self.expression(last, Use::Inspected);
        self.emit(Op::Compute(Computation::Compare(*last_op), 2), span);
        jumps.into_iter().for_each(|jump| self.land(jump));
        if !links.is_empty() {
            self.emit(Op::Merge(rest.len() as u32), span);
        }
    }

    fn logic(&mut self, op: LogicOp, operands: &[Expr], used: Use, span: Span) {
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
                    self.expression(value, Use::Inspected);
                    spec.iter().for_each(|spec| self.value(spec));
                    let field = Computation::Format(conversion.map(|letter| letter as u8));
                    self.compute_and_show(field, 1 + u32::from(spec.is_some()), None, span);
                }
            }
        }
        self.emit(Op::Compute(Computation::Concatenate, pieces.len() as u32), span);
    }
}
