//! Flattens statements.

use super::Lowering;
use super::program::{
    Change, Computation, FunctionId, Loop, LoopId, Op, Returned, StepKind, VariableId,
    keep_distinct,
};
use crate::syntax::tree::{BinaryOp, Block, Branch, Expr, ExprKind, LiteralId, Stmt, StmtKind};
use crate::text::Span;
use rustc_hash::FxHashSet;

impl Lowering<'_> {
    pub(super) fn function(&mut self, id: FunctionId, body: &Block) {
        self.function = id;
        self.assigned.clear();
        self.program.functions[id.0 as usize].entry = self.here();
        self.block(body);
        let function = &mut self.program.functions[id.0 as usize];
        keep_distinct(&mut function.outer_uses);
        let span = body.last().map_or(function.name_span, |last| last.span);
        self.emit(Op::End, span);
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        let span = statement.span;
        let step = match &statement.kind {
            StmtKind::Pass => StepKind::Skip,
            StmtKind::Global(_) => StepKind::Global,
            StmtKind::Def(def) => {
                def.annotations.iter().for_each(|annotation| self.annotation(annotation));
                StepKind::Def
            }
            StmtKind::Expr(value) => {
                self.effect(value);
                self.emit(Op::Discard, span);
                StepKind::Expression
            }
            StmtKind::Assign { targets, value } => self.assignment(targets, value),
            StmtKind::Augmented { target, op, value } => self.augmented(target, *op, value, span),
            StmtKind::Annotated { target, annotation, value } => {
                self.annotation(annotation);
                self.annotated(target, value.as_ref())
            }
            StmtKind::Assert { test, message } => self.assertion(test, message.as_deref(), span),
            StmtKind::Break => return self.leave_loop(Op::Break, "break", span),
            StmtKind::Continue => return self.leave_loop(Op::Continue, "continue", span),
            StmtKind::Return(value) => return self.return_statement(value.as_ref(), span),
            StmtKind::If { branches, otherwise } => {
                self.conditional(branches, otherwise.as_ref(), span)
            }
            StmtKind::While { guard, body } => return self.repetition(None, guard, body, span),
            StmtKind::For { target, iterable, body } => {
                return self.repetition(Some(target), iterable, body, span);
            }
        };
        self.emit(Op::Step(step), span);
    }

    fn assignment(&mut self, targets: &[Expr], value: &Expr) -> StepKind {
        // `a, b = x, y` pairs them off, so that `a` does not depend on `y`.
        if let ([Expr { kind: ExprKind::Tuple(names), .. }], ExprKind::Tuple(values)) =
            (targets, &value.kind)
            && names.len() == values.len()
        {
            values.iter().for_each(|value| self.value(value));
            self.emit(Op::Reverse(values.len() as u32), value.span);
            names.iter().for_each(|name| self.store(name));
            return StepKind::Assign;
        }
        self.value(value);
        for (index, target) in targets.iter().enumerate() {
            if index + 1 < targets.len() {
                self.emit(Op::Duplicate, target.span);
            }
            self.store(target);
        }
        StepKind::Assign
    }

    fn annotated(&mut self, target: &Expr, value: Option<&Expr>) -> StepKind {
        match (value, &target.kind) {
            (Some(value), _) => self.assignment(std::slice::from_ref(target), value),
            (None, ExprKind::Name(_)) => StepKind::Skip,
            (None, _) => {
                self.refuse(target.span, "only a name can have a type and no value");
                StepKind::Skip
            }
        }
    }

    /// Assigns the value on the stack to a target.
    fn store(&mut self, target: &Expr) {
        if let ExprKind::Tuple(items) | ExprKind::List(items) = &target.kind {
            self.emit(Op::Unpack(items.len() as u32), target.span);
            return items.iter().for_each(|item| self.store(item));
        }
        match self.place(target, false) {
            Some((variable, 0)) => self.write(Op::Assign(variable), variable, target.span),
            Some((variable, indexes)) => {
                self.write(
                    Op::Update { variable, indexes, change: Change::Set },
                    variable,
                    target.span,
                );
            }
            None => {}
        }
    }

    fn augmented(&mut self, target: &Expr, op: BinaryOp, value: &Expr, span: Span) -> StepKind {
        let Some((variable, indexes)) = self.place(target, true) else { return StepKind::Assign };
        if indexes > 0 {
            self.emit(Op::Peek(indexes), target.span);
        }
        self.value(value);
        let computation =
            if op == BinaryOp::Add { Computation::Extend } else { Computation::Binary(op) };
        self.emit(Op::Compute(computation, 2), span);
        let update = Op::Update { variable, indexes, change: Change::Replace };
        self.write(if indexes > 0 { update } else { Op::Assign(variable) }, variable, target.span);
        StepKind::Assign
    }

    /// Resolves `x` or `x[i][j]`, giving the variable and the number of indexes.
    /// It pushes the variable, if it is indexed or `read`, and then the indexes.
    pub(super) fn place(&mut self, target: &Expr, read: bool) -> Option<(VariableId, u32)> {
        let complaint = match &target.kind {
            ExprKind::Name(symbol) => {
                let variable = self.variable(*symbol, target.span)?;
                if read {
                    self.emit(Op::Read(variable), target.span);
                }
                return Some((variable, 0));
            }
            ExprKind::Index(list, index) => {
                let (variable, indexes) = self.place(list, true)?;
                self.value(index);
                return Some((variable, indexes + 1));
            }
            ExprKind::Attribute(..) => super::expressions::NO_ATTRIBUTES,
            ExprKind::Invalid(why) => why,
            ExprKind::Literal(_)
            | ExprKind::Unary(..)
            | ExprKind::Arithmetic(..)
            | ExprKind::Compare(..)
            | ExprKind::Logic(..)
            | ExprKind::Conditional { .. }
            | ExprKind::List(_)
            | ExprKind::Tuple(_)
            | ExprKind::Set(_)
            | ExprKind::Call(..)
            | ExprKind::Joined(_) => "only a variable, or an element like `xs[i]`, can be changed",
        };
        self.refuse(target.span, complaint);
        None
    }

    pub(super) fn write(&mut self, op: Op, variable: VariableId, span: Span) {
        self.assigned.push(variable);
        self.emit(op, span);
    }

    fn assertion(&mut self, test: &Expr, message: Option<&Expr>, span: Span) -> StepKind {
        self.emit(Op::Fork, span);
        self.value(test);
        let passed = self.mark(Op::ShortCircuit { stops_when: true, end: 0 }, span);
        match message {
            Some(message) => self.value(message),
            None => self.emit(Op::Literal(LiteralId::NONE), span),
        }
        self.emit(Op::Fail, span);
        self.land(passed);
        self.emit(Op::Merge(2), span);
        self.emit(Op::Discard, span);
        StepKind::Assert
    }

    fn leave_loop(&mut self, op: fn(LoopId) -> Op, keyword: &str, span: Span) {
        match self.loops.last() {
            Some(&id) => self.emit(op(id), span),
            None => self.refuse(span, format!("`{keyword}` must be inside a loop")),
        }
    }

    fn return_statement(&mut self, value: Option<&Expr>, span: Span) {
        if self.function == FunctionId::TOP {
            return self.refuse(span, "`return` must be inside a function");
        }
        let Some(value) = value else { return self.emit(Op::Return(Returned::Nothing), span) };
        let Some((value, downgrade)) = self.without_downgrade(value) else { return };
        self.value(value);
        let bare = match (&value.kind, self.program.code.last().map(|last| last.op)) {
            (ExprKind::Name(_), Some(Op::Read(variable))) => Some(variable),
            _ => None,
        };
        self.emit(Op::Return(Returned::Value { bare, downgrade }), span);
    }

    fn conditional(
        &mut self,
        branches: &[Branch],
        otherwise: Option<&(Span, Block)>,
        span: Span,
    ) -> StepKind {
        self.emit(Op::If, span);
        let mut guards = Vec::with_capacity(branches.len());
        for branch in branches {
            self.value(&branch.guard);
            let guard = self.mark(Op::Branch { otherwise: 0, assigned: (0, 0) }, branch.header);
            self.emit(Op::Step(StepKind::If), branch.header);
            let first_assigned = self.assigned.len();
            self.block(&branch.body);
            guards.push((guard, first_assigned, self.mark(Op::Else { end: 0 }, branch.header)));
            self.land(guard);
        }
        if let Some((header, body)) = otherwise {
            self.emit(Op::Step(StepKind::Else), *header);
            self.block(body);
        }

        // A guard decides over its own branch and all later ones. Listing the variables from
        // the last branch back lets all the guards share one list.
        let start = self.program.assigned.len() as u32;
        let (mut seen, mut end) = (FxHashSet::default(), self.assigned.len());
        for &(guard, first_assigned, jump) in guards.iter().rev() {
            let fresh = self.assigned[first_assigned..end]
                .iter()
                .filter(|&&variable| seen.insert(variable));
            self.program.assigned.extend(fresh);
            end = first_assigned;
            if let Op::Branch { assigned, .. } = &mut self.program.code[guard as usize].op {
                *assigned = (start, self.program.assigned.len() as u32);
            }
            self.land(jump);
        }
        self.emit(Op::Join, span);
        StepKind::Join
    }

    /// A `while`, or with a target a `for`.
    fn repetition(&mut self, target: Option<&Expr>, guard: &Expr, body: &Block, header: Span) {
        let id = LoopId(self.program.loops.len() as u32);
        self.program.loops.push(Loop::default());
        let start = self.mark(Op::Loop(id), header) + 1;
        self.value(guard);
        let guard_calls =
            self.program.code[start as usize..].iter().any(|it| matches!(it.op, Op::Call(_)));
        let first_assigned = self.assigned.len();
        let mut head = start;
        if let Some(target) = target {
            self.emit(Op::Iterate, guard.span);
            head = self.mark(Op::Next(id), header);
            self.store(target);
        } else {
            self.emit(Op::While(id), header);
        }
        self.emit(Op::Step(StepKind::Guard), header);
        self.loops.push(id);
        self.block(body);
        self.loops.pop();
        let exit = self.mark(Op::Repeat(id), header) + 1;

        let assigned = self.assigned[first_assigned..].iter().copied();
        let mut assigned_globals: Vec<_> =
            assigned.filter(|&it| self.program.is_global(it)).collect();
        keep_distinct(&mut assigned_globals);
        let is_for = target.is_some();
        self.program.loops[id.0 as usize] =
            Loop { header, is_for, guard: start, head, exit, guard_calls, assigned_globals };
    }
}
