//! Flattens assignments, changes in place, and `del`.

use super::Lowering;
use super::expressions::Use;
use super::first_values::{Assignment, Value};
use super::program::{Computation, FunctionId, Op, Role, VariableId};
use super::scopes::Binding;
use super::stars::is_starred;
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal, LiteralId, Symbol};
use crate::language::value::Types;
use crate::text::Span;
use crate::text::words::code;

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, targets: &[Expr], value: &Expr) {
        if let &[Expr { kind: ExprKind::Name(name), .. }] = targets
            && self.program.has_files
            && self.open_as(name, value)
        {
            return;
        }
        // `a, b = x, y` pairs them off, so that `a` does not depend on `y`.
        if let ([Expr { kind: ExprKind::Tuple(names), .. }], ExprKind::Tuple(values)) =
            (targets, &value.kind)
            && names.len() == values.len()
            && !names.iter().chain(values).any(is_starred)
        {
            let parts: Vec<_> = values.iter().map(|it| self.whole_value(it, Use::Kept)).collect();
            self.emit(Op::Reverse(values.len() as u32), value.span);
            return names.iter().zip(parts).for_each(|(name, it)| self.store_value(name, Some(it)));
        }
        let is_unpacked =
            matches!(targets, [Expr { kind: ExprKind::Tuple(_) | ExprKind::List(_), .. }]);
        let whole = self.whole_value(value, if is_unpacked { Use::Consumed } else { Use::Kept });
        for (index, target) in targets.iter().enumerate() {
            if index + 1 < targets.len() {
                self.emit(Op::Copy(0), target.span);
            }
            self.store_value(target, (targets.len() == 1).then(|| whole.clone()));
        }
        if let [target] = targets
            && let Some(variable) = self.variable_in(target).filter(|_| self.is_new(value))
        {
            self.note_unshared(variable);
        }
    }

    pub(super) fn whole_value(&mut self, value: &Expr, used: Use) -> Value {
        let start = self.here();
        match used == Use::Consumed && self.is_pure_map(value) {
            true => self.items_of(value),
            false => self.expression(value, used),
        }
        Value { code: start..self.here(), is_split: false }
    }

    /// Assigns the value on the stack to a target.
    pub(super) fn store(&mut self, target: &Expr) {
        self.store_value(target, None);
    }

    pub(super) fn store_value(&mut self, target: &Expr, value: Option<Value>) {
        match &target.kind {
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                let part = value.map(|it| Value { is_split: true, ..it });
                if let Some(star) = items.iter().position(is_starred) {
                    return self.store_starred(items, star, part, target.span);
                }
                self.emit(Op::Unpack(items.len() as u32), target.span);
                items.iter().for_each(|item| self.store_value(item, part.clone()));
            }
            ExprKind::Attribute(whole, name) => self.store_member(whole, *name, value, target.span),
            &ExprKind::Name(symbol) => {
                let Some(variable) = self.target_variable(symbol, target.span) else { return };
                let at = self.here();
                let is_at_top_level = self.function == FunctionId::TOP;
                self.noted.assignments.push(Assignment {
                    variable,
                    at,
                    is_sure: is_at_top_level && self.depth == 1,
                    is_at_top_level,
                    value,
                });
                self.assign(variable, target.span);
            }
            _ => {
                let Some(operands) = self.part(target) else { return };
                self.emit(Op::Lift(operands.into()), target.span);
                self.set_part(operands, target);
            }
        }
    }

    pub(super) fn assign(&mut self, variable: VariableId, span: Span) {
        if self.program.variable(variable).role == Role::Named {
            self.assigned.push(variable);
        }
        self.note_assigned(variable);
        self.note_bound(variable);
        self.emit(Op::Assign(variable), span);
    }

    /// Puts the value on the stack in a new hidden variable.
    pub(super) fn temporary(&mut self, name: &str, span: Span) -> VariableId {
        let variable = self.program.new_variable(name, self.function, Role::Hidden);
        self.program.variables[variable.0 as usize].declared_at =
            Some(self.mark(Op::Assign(variable), span));
        variable
    }

    pub(super) fn target_variable(&mut self, symbol: Symbol, span: Span) -> Option<VariableId> {
        let name = self.scopes.name(symbol);
        match self.binding(symbol)? {
            Binding::Variable(variable) if self.files.is_handle(variable) => self.refuse(
                span,
                format!(
                    "{} is a file elsewhere in this scope; give this variable another name",
                    code(name)
                ),
            ),
            Binding::Variable(variable) => {
                self.mention(variable, span);
                return Some(variable);
            }
            Binding::Function(..) | Binding::Class(..) => self.refuse(
                span,
                format!(
                    "{} is defined with `def` or `class`; give the variable another name",
                    code(name)
                ),
            ),
            Binding::Import(..) => self.refuse(
                span,
                format!("{} is imported; give the variable another name", code(name)),
            ),
        }
        None
    }

    /// Pushes the operands of `xs[i]` or `xs[i:j]`, and says how many there are.
    fn part(&mut self, target: &Expr) -> Option<u8> {
        match &target.kind {
            ExprKind::Index(whole, index) => {
                self.value(whole);
                self.value(index);
                return Some(2);
            }
            ExprKind::Slice(whole, bounds) => {
                self.value(whole);
                self.bounds(bounds, target.span);
                return Some(4);
            }
            ExprKind::Attribute(..) => {
                self.refuse(target.span, "PyX cannot delete a field; assign it `None`")
            }
            ExprKind::Invalid(why) => self.complain(target.span, *why),
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::Unary(..)
            | ExprKind::Arithmetic(..)
            | ExprKind::Compare(..)
            | ExprKind::Logic(..)
            | ExprKind::Conditional { .. }
            | ExprKind::List(_)
            | ExprKind::Tuple(_)
            | ExprKind::Set(_)
            | ExprKind::Dict(_)
            | ExprKind::Comprehension(_)
            | ExprKind::Call(..)
            | ExprKind::Lambda(_)
            | ExprKind::Starred(_)
            | ExprKind::Stacked(..)
            | ExprKind::Joined(_) => {
                self.complain(
                    target.span,
                    "only a variable, a field, or an element like `xs[i]` can be changed",
                );
            }
        }
        None
    }

    fn set_part(&mut self, operands: u8, target: &Expr) {
        let computation =
            if operands == 2 { Computation::SetElement } else { Computation::SetSlice };
        self.change_whole(computation, operands + 1, target);
    }

    fn change_whole(&mut self, computation: Computation, operands: u8, part: &Expr) {
        if let ExprKind::Index(whole, _) | ExprKind::Slice(whole, _) = &part.kind {
            self.change(computation, operands, whole, part.span);
            self.emit(Op::Discard, part.span);
        }
    }

    pub(super) fn change(
        &mut self,
        computation: Computation,
        operands: u8,
        mut changed: &Expr,
        span: Span,
    ) {
        let is_within = matches!(changed.kind, ExprKind::Index(..));
        while let ExprKind::Index(whole, _) = &changed.kind {
            changed = whole;
        }
        let named = self.variable_in(changed);
        named.filter(|_| is_within).into_iter().for_each(|it| self.note_assigned(it));
        self.assigned.extend(named.filter(|&it| self.program.variable(it).role == Role::Named));
        self.program.changes_in_place = true;
        self.emit(Op::Change { computation, operands, named }, span);
    }

    pub(super) fn augmented(&mut self, target: &Expr, op: BinaryOp, value: &Expr, span: Span) {
        if let ExprKind::Name(symbol) = target.kind {
            let Some(variable) = self.target_variable(symbol, target.span) else { return };
            let start = self.here();
            self.look_up(variable, target.span);
            self.emit(Op::Read(variable), target.span);
            self.operate(op, value, target, span);
            self.note_unshared(variable);
            return self
                .store_value(target, Some(Value { code: start..self.here(), is_split: false }));
        }
        if let ExprKind::Attribute(whole, name) = &target.kind {
            let is_of_class = self.class_of_attribute(whole, *name).is_some();
            if is_of_class {
                self.value(target);
            } else {
                let member = self.member(*name);
                self.value(whole);
                self.emit(Op::Copy(0), target.span);
                self.load(member, target.span);
            }
            self.operate(op, value, target, span);
            return match is_of_class {
                true => self.store(target),
                false => self.store_field(whole, *name, None, target.span),
            };
        }
        let Some(operands) = self.part(target) else { return self.value(value) };
        (0..operands).for_each(|_| self.emit(Op::Copy(u32::from(operands) - 1), target.span));
        let read = if operands == 2 { Computation::Index } else { Computation::Slice };
        self.emit(Op::Compute(read, operands.into()), target.span);
        self.operate(op, value, target, span);
        self.set_part(operands, target);
    }

    fn operate(&mut self, op: BinaryOp, value: &Expr, target: &Expr, span: Span) {
        self.value(value);
        // No list can be extended by a number, nor a dict updated.
        let may_change = match op {
            BinaryOp::Add | BinaryOp::BitOr => !self.is_number(),
            BinaryOp::Subtract | BinaryOp::BitAnd | BinaryOp::BitXor => {
                self.program.has_sets && !self.is_number()
            }
            other => other == BinaryOp::Multiply,
        };
        if may_change {
            self.change(Computation::Augmented(op), 2, target, target.span);
        } else {
            self.compute_and_show(Computation::Augmented(op), 2, None, span);
        }
    }

    /// Whether the last instruction can give only a number.
    fn is_number(&self) -> bool {
        use BinaryOp::{Add, BitOr, Multiply, Remainder};
        match self.program.code.last().map(|last| last.op) {
            Some(Op::Literal(id)) => {
                !matches!(self.program.literals[id.0 as usize], Literal::Str(_) | Literal::Bytes(_))
            }
            Some(Op::Compute(Computation::Unary(_) | Computation::Compare(_), _)) => true,
            Some(Op::Compute(Computation::Binary(op), _)) => {
                let may_be_a_set =
                    self.program.has_sets && crate::language::value::sets::is_operator(op);
                !(may_be_a_set || matches!(op, Add | Multiply | Remainder | BitOr))
            }
            Some(Op::Compute(Computation::Library(row), _)) => {
                row.gives.within(Types::NUMBER) && !row.effect.result.allocates()
            }
            _ => false,
        }
    }

    pub(super) fn delete(&mut self, target: &Expr) {
        if let ExprKind::Tuple(items) | ExprKind::List(items) = &target.kind {
            items.iter().for_each(|item| self.delete(item));
        } else if let ExprKind::Name(symbol) = target.kind {
            let Some(variable) = self.deletable(symbol, target.span) else { return };
            self.emit(Op::Lookup(variable), target.span);
            self.unbind(variable, target.span);
        } else if let Some(operands) = self.part(target) {
            let computation =
                if operands == 2 { Computation::DeleteElement } else { Computation::DeleteSlice };
            self.change_whole(computation, operands, target);
        }
    }

    pub(super) fn deletable(&mut self, symbol: Symbol, span: Span) -> Option<VariableId> {
        let variable = self.target_variable(symbol, span)?;
        if self.program.is_global(variable) {
            let name = code(self.scopes.name(symbol));
            self.refuse(span, format!("this would delete {name}, a global of the policy; assign it `None`, or use another name"));
        }
        Some(variable)
    }

    pub(super) fn unbind(&mut self, variable: VariableId, span: Span) {
        self.emit(Op::Literal(LiteralId::ABSENT), span);
        self.assign(variable, span);
    }
}
