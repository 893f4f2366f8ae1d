//! Flattens functions and simple statements.

use super::Lowering;
use super::expressions::Use;
use super::program::{
    Computation, FunctionId, Instruction, Op, StepKind, VariableId, keep_distinct,
};
use super::scopes::Binding;
use crate::language::syntax::tree::{Block, Def, Expr, ExprKind, LiteralId, Stmt, StmtKind};
use crate::language::value::{Class, Classes};
use crate::limits;
use crate::text::Problem;
use crate::text::Span;
use crate::text::words::code;
use rustc_hash::FxHashMap;

impl<'a> Lowering<'a> {
    pub(super) fn function(&mut self, id: FunctionId) {
        let (_, body) = self.scopes.bodies[id.0 as usize];
        self.function = id;
        self.assigned.clear();
        self.shadows = self.closures.shadows.remove(&id).unwrap_or_default();
        self.program.functions[id.0 as usize].entry = self.here();
        self.depth = 1;
        for place in 0..self.program.function(id).parameters {
            self.note_bound(self.parameter(id, place));
        }
        self.depth = 0;
        let (mentions, declarations) =
            (self.program.mentions.len(), self.program.declarations.len());
        self.block(body);
        self.check_declarations(mentions, declarations);
        self.bound.rewind(0);
        self.end_function(
            body.last().map_or(self.program.function(id).name_span, |last| last.span),
        );
    }

    /// The variable that a parameter's name means. It is a global if the policy labels it.
    pub(super) fn parameter(&self, id: FunctionId, place: usize) -> VariableId {
        let def = self.scopes.bodies[id.0 as usize].0;
        match def.and_then(|it| self.scopes.bound_in(it.parameters[place].name.symbol, id)) {
            Some(Binding::Variable(variable)) => variable,
            _ => self.program.function(id).locals[place],
        }
    }

    /// Python wants `global x` before any use of `x`. Each list is looked at from this place on.
    fn check_declarations(&mut self, mentions: usize, declarations: usize) {
        let mut declared: FxHashMap<_, _> = self.program.declarations[declarations..]
            .iter()
            .map(|&(span, it)| (it, span))
            .collect();
        for &(span, variable) in &self.program.mentions[mentions..] {
            if let Some(&declaration) = declared.get(&variable).filter(|it| span < **it) {
                let name = code(&self.program.variable(variable).name);
                self.errors.push(Problem::at(
                    declaration,
                    format!(
                        "{name} is used before this `global`; move the `global` above that use"
                    ),
                ));
                declared.remove(&variable);
            }
        }
    }

    pub(super) fn end_function(&mut self, span: Span) {
        keep_distinct(&mut self.program.functions[self.function.0 as usize].outer_uses);
        self.emit(Op::End, span);
    }

    /// Gives the variables that it surely assigns, or `None` if it ends with a jump.
    pub(super) fn block(&mut self, block: &'a Block) -> Option<Vec<VariableId>> {
        let bound = self.bound.mark();
        self.depth += 1;
        for statement in block {
            if self.is_too_large(statement.span) {
                break;
            }
            self.statement(statement);
            self.files.leave_to(self.depth);
        }
        self.depth -= 1;
        self.files.leave_to(self.depth);
        let assigned = self.bound.rewind(bound);
        let jumps = |it: &Stmt| {
            matches!(
                it.kind,
                StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) | StmtKind::Raise { .. }
            )
        };
        (!block.last().is_some_and(jumps)).then_some(assigned)
    }

    /// Refuses the program, the first time that it is.
    pub(super) fn is_too_large(&mut self, span: Span) -> bool {
        let size = self.program.code.len() + 16 * self.errors.len();
        let is_too_large = size > limits::INSTRUCTIONS || self.depth > 2 * limits::NESTING;
        if is_too_large && !std::mem::replace(&mut self.has_overflowed, true) {
            let has_finally = self.program.tries.iter().any(|it| it.catches == Classes::NONE);
            let copied = match (has_finally, self.scopes.defaults.is_empty()) {
                (true, true) => "each `finally` copied to every way out of its `try`",
                (false, false) => "the default values filled in at every call",
                _ => {
                    "any `finally` copied to every way out of its `try`, and default values to every call"
                }
            };
            self.refuse(span, format!("this program is too large, with {copied}"));
        }
        is_too_large
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let span = statement.span;
        let step = match &statement.kind {
            StmtKind::Pass => StepKind::Skip,
            StmtKind::Global(names) => {
                for name in names {
                    if let Some(super::scopes::Binding::Variable(variable)) =
                        self.binding(name.symbol)
                    {
                        self.program.declarations.push((name.span, variable));
                    }
                }
                StepKind::Global
            }
            StmtKind::Def(def) => self.definition(def, span),
            StmtKind::With { items, body } => return self.with(items, body, span),
            StmtKind::Class(def) => self.class_statement(def, span),
            StmtKind::Import { module, names } => {
                self.import(module.as_deref(), names, span);
                StepKind::Import
            }
            StmtKind::Expr(value) => self.bare_expression(value),
            StmtKind::Assign { targets, value } => {
                self.assignment(targets, value);
                StepKind::Assign
            }
            StmtKind::Augmented { target, op, value } => {
                self.augmented(target, *op, value, span);
                StepKind::Assign
            }
            StmtKind::Annotated { target, annotation, value } => {
                self.annotated(target, annotation, value.as_ref())
            }
            StmtKind::Delete(target) => {
                self.delete(target);
                StepKind::Delete
            }
            StmtKind::Assert { test, message } => self.assertion(test, message.as_deref(), span),
            StmtKind::Raise { exception, cause } => {
                self.raise(exception.as_deref(), cause.as_deref(), span)
            }
            StmtKind::Break => return self.leave_loop(Op::Break, "break", span),
            StmtKind::Continue => return self.leave_loop(Op::Continue, "continue", span),
            StmtKind::Return(value) => return self.return_statement(value.as_ref(), span),
            StmtKind::If { branches, otherwise } => {
                self.conditional(branches, otherwise.as_ref(), span)
            }
            StmtKind::Loop(parts) => return self.repetition(parts, span),
            StmtKind::Try(parts) => return self.try_statement(parts, span),
            StmtKind::Broken { calls, body } => {
                for name in calls
                    .iter()
                    .filter(|name| !super::refusals::is_built_in(self.scopes.name(name.symbol)))
                    .collect::<Vec<_>>()
                {
                    if self.is_free(name.symbol)
                        && Class::named(self.scopes.name(name.symbol)).is_none()
                    {
                        self.unknown_function(name.symbol, name.span);
                    }
                }
                return drop(self.block(body));
            }
        };
        self.emit(Op::Step(step), span);
    }

    fn bare_expression(&mut self, value: &Expr) -> StepKind {
        self.expression(value, Use::Dropped);
        if let Some(local) = self.downgraded_local(value) {
            self.store(local);
            return StepKind::Assign;
        }
        let mut step = StepKind::Expression;
        // It is a call of `exit`.
        if let Some(Instruction { op: Op::Raise { is_statement, .. }, .. }) =
            self.program.code.last_mut()
        {
            (*is_statement, step) = (true, StepKind::Raise);
        }
        self.emit(Op::Discard, value.span);
        step
    }

    fn definition(&mut self, def: &Def, span: Span) -> StepKind {
        let Some(Binding::Function(id, flag)) = self.binding(def.name.symbol) else {
            return StepKind::Def;
        };
        self.evaluate_signature(id, def);
        self.define(flag, span);
        // It can call itself only once it is defined.
        self.bound.defined_at.insert(id, self.here());
        StepKind::Def
    }

    pub(super) fn evaluate_signature(&mut self, id: FunctionId, def: &Def) {
        // A second `def` of the name has been reported.
        let is_ours = self.program.function(id).name_span == def.name.span;
        for (place, parameter) in def.parameters.iter().enumerate().filter(|_| is_ours) {
            let variable = self.program.function(id).locals[place];
            let named = self.parameter(id, place);
            parameter.annotation.iter().for_each(|it| self.annotation(it, Some(named), true));
            if let (Some(default), Some(&kept)) =
                (&parameter.default, self.scopes.defaults.get(&variable))
                && !matches!(default.kind, ExprKind::Literal(_))
            {
                self.value(default);
                self.assign(kept, default.span);
            }
        }
        def.result.iter().for_each(|it| self.annotation(it, None, true));
        self.bound.defined_at.insert(id, self.here());
        if self.function == FunctionId::TOP && self.depth == 1 {
            self.closures.unique.insert(id);
        }
    }

    /// From here on, Python has the function or the class with this flag.
    pub(super) fn define(&mut self, flag: VariableId, span: Span) {
        if self.depth > 1 || self.bound.has_called(self.function) {
            self.emit(Op::Literal(LiteralId::TRUE), span);
            self.emit(Op::Assign(flag), span);
        }
        self.note_bound(flag);
    }

    fn annotated(&mut self, target: &Expr, annotation: &Expr, value: Option<&Expr>) -> StepKind {
        let binding =
            if let ExprKind::Name(symbol) = target.kind { self.binding(symbol) } else { None };
        let variable =
            if let Some(Binding::Variable(variable)) = binding { Some(variable) } else { None };
        self.annotation(annotation, variable, self.function == FunctionId::TOP);
        if matches!(target.kind, ExprKind::Tuple(_) | ExprKind::List(_)) {
            self.complain(
                target.span,
                "only a single target can have a type; give each name its own line",
            );
        } else if let Some(value) = value {
            self.assignment(std::slice::from_ref(target), value);
            return StepKind::Assign;
        } else if binding.is_none() {
            self.complain(target.span, "only a name can have a type and no value");
        }
        StepKind::Skip
    }

    fn assertion(&mut self, test: &Expr, message: Option<&Expr>, span: Span) -> StepKind {
        self.emit(Op::Fork, span);
        self.value(test);
        let passed = self.mark(Op::ShortCircuit { stops_when: true, end: 0 }, span);
        self.compute(Computation::Exception(Class::AssertionError), message, span);
        self.emit(Op::Raise { classes: Class::AssertionError.alone(), is_statement: false }, span);
        self.land(passed);
        self.emit(Op::Merge(2), span);
        self.emit(Op::Discard, span);
        StepKind::Assert
    }
}
