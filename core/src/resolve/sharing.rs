//! Warns where a program changes a list that Python would have shared, since PyX copies it.

use super::program::{FunctionId, Op, Program, VariableId};
use super::scopes::{Binding, Scopes, blocks_of, for_each_statement};
use super::warnings::{Caution, WarningKind};
use crate::order::sort_by_number;
use crate::problem::Problem;
use crate::syntax::tree::{BinaryOp, Block, Expr, ExprKind, Stmt, StmtKind};
use crate::text::Span;
use crate::text::words::code;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of the variables while one function is read from top to bottom.
struct Walk<'a> {
    program: &'a Program,
    scopes: &'a Scopes<'a>,
    function: FunctionId,
    depth: usize,
    in_loop: bool,
    /// Variables whose list has another name, with the depth of the block that gave it one.
    shared: FxHashMap<VariableId, usize>,
    /// Variables like `[[0]] * 3`, whose elements are one list.
    repeated: FxHashSet<VariableId>,
    lists: FxHashSet<VariableId>,
    /// Functions that can return a list that something else keeps.
    leaky: FxHashSet<FunctionId>,
    /// Parameters that some call gives a list that the caller keeps.
    lent: FxHashSet<VariableId>,
    changes: FxHashMap<VariableId, Span>,
}

pub fn warnings(program: &Program, scopes: &Scopes, bodies: &[&Block]) -> Vec<Caution> {
    let has_lists = program.code.iter().any(|it| {
        matches!(it.op, Op::Update { .. } | Op::Compute(super::program::Computation::List, _))
    });
    if !has_lists {
        return Vec::new();
    }
    let mut walk = Walk {
        program,
        scopes,
        function: FunctionId::TOP,
        depth: 0,
        in_loop: false,
        shared: FxHashMap::default(),
        repeated: FxHashSet::default(),
        lists: FxHashSet::default(),
        leaky: FxHashSet::default(),
        lent: FxHashSet::default(),
        changes: FxHashMap::default(),
    };
    for (body, id) in bodies.iter().zip((0..).map(FunctionId)) {
        walk.function = id;
        for_each_statement(body, &mut |statement| walk.note_calls_and_returns(statement));
    }
    walk.shared.extend(walk.lent.iter().map(|&parameter| (parameter, 0)));
    for (body, id) in bodies.iter().zip((0..).map(FunctionId)) {
        walk.function = id;
        walk.block(body);
    }
    let mut changes: Vec<_> = walk.changes.into_iter().collect();
    sort_by_number(&mut changes, |(_, span)| span.start.into());
    let warn = |(variable, span)| {
        let name = code(&program.variable(variable).name);
        let message = format!(
            "Python would share this list and change it everywhere; PyX copies lists, so only {name} changes"
        );
        Caution { kind: WarningKind::SharedList, problem: Problem::at(span, message) }
    };
    changes.into_iter().map(warn).collect()
}

fn expressions_of(statement: &Stmt) -> Vec<&Expr> {
    match &statement.kind {
        StmtKind::Expr(value)
        | StmtKind::Assign { value, .. }
        | StmtKind::Augmented { value, .. }
        | StmtKind::Assert { test: value, .. } => vec![value],
        StmtKind::While { guard: value, .. } | StmtKind::For { iterable: value, .. } => vec![value],
        StmtKind::Annotated { value, .. } | StmtKind::Return(value) => value.iter().collect(),
        StmtKind::If { branches, .. } => branches.iter().map(|branch| &branch.guard).collect(),
        StmtKind::Pass
        | StmtKind::Break
        | StmtKind::Continue
        | StmtKind::Global(_)
        | StmtKind::Def(_) => Vec::new(),
    }
}

impl Walk<'_> {
    fn binding(&self, expr: &Expr) -> Option<Binding> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        self.scopes.find(symbol, self.function)
    }

    /// The variable of `x` or `x[i][j]`, and the number of indexes.
    fn root(&self, expr: &Expr) -> Option<(VariableId, usize)> {
        match (&expr.kind, self.binding(expr)) {
            (ExprKind::Index(list, _), _) => {
                self.root(list).map(|(variable, indexes)| (variable, indexes + 1))
            }
            (_, Some(Binding::Variable(variable))) => Some((variable, 0)),
            _ => None,
        }
    }

    fn note_calls_and_returns(&mut self, statement: &Stmt) {
        let function = self.program.function(self.function);
        if let StmtKind::Return(Some(value)) = &statement.kind
            && let Some((variable, _)) = self.root(value)
            && (self.program.variable(variable).function != Some(self.function)
                || function.locals[..function.parameters].contains(&variable))
        {
            self.leaky.insert(self.function);
        }
        expressions_of(statement).into_iter().for_each(|expr| self.note_calls(expr));
    }

    fn note_calls(&mut self, expr: &Expr) {
        if let ExprKind::Call(callee, arguments) = &expr.kind
            && let Some(Binding::Function(id)) = self.binding(callee)
        {
            for (argument, &parameter) in arguments.iter().zip(&self.program.function(id).locals) {
                if self.root(&argument.value).is_some() {
                    self.lent.insert(parameter);
                }
            }
        }
        expr.for_each_child(|child| self.note_calls(child));
    }

    fn block(&mut self, block: &Block) {
        for statement in block {
            self.statement(statement);
            let is_loop = matches!(statement.kind, StmtKind::While { .. } | StmtKind::For { .. });
            // A second reading of the outermost loop sees what the last round left shared.
            let readings = if is_loop && !self.in_loop { 2 } else { 1 };
            let was_in_loop = self.in_loop;
            self.in_loop |= is_loop;
            self.depth += 1;
            for _ in 0..readings {
                blocks_of(statement).for_each(|inner| self.block(inner));
            }
            self.depth -= 1;
            self.in_loop = was_in_loop;
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign { targets, value } => {
                targets.iter().for_each(|target| self.assign(target, value, targets.len() > 1));
            }
            StmtKind::Annotated { target, value: Some(value), .. } => {
                self.assign(target, value, false)
            }
            StmtKind::For { target, iterable, .. } => {
                let kept = self.is_kept(iterable);
                self.root(target)
                    .filter(|_| kept)
                    .into_iter()
                    .for_each(|(variable, _)| self.share(variable));
            }
            StmtKind::Augmented { target, op, value } => match self.root(target) {
                Some((variable, 0)) => {
                    let is_list =
                        self.lists.contains(&variable) || matches!(value.kind, ExprKind::List(_));
                    if is_list && matches!(op, BinaryOp::Add | BinaryOp::Multiply) {
                        self.change(variable, 0, target.span);
                    }
                }
                Some((variable, indexes)) => self.change(variable, indexes - 1, target.span),
                None => {}
            },
            StmtKind::Expr(Expr { kind: ExprKind::Call(callee, arguments), .. }) => {
                if let ExprKind::Attribute(list, _) = &callee.kind
                    && let Some((variable, indexes)) = self.root(list)
                {
                    self.change(variable, indexes, list.span);
                    arguments.iter().for_each(|argument| self.keep_in(variable, &argument.value));
                }
            }
            _ => {}
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr, beside_others: bool) {
        if let ExprKind::Tuple(targets) = &target.kind {
            // `a, b = b, a` only moves lists about, so the values are taken as new.
            let elements =
                targets.iter().filter(|target| matches!(target.kind, ExprKind::Index(..)));
            return elements.for_each(|element| self.assign(element, value, false));
        }
        let Some((variable, indexes)) = self.root(target) else { return };
        if indexes > 0 {
            self.change(variable, indexes - 1, target.span);
            return self.keep_in(variable, value);
        }
        if self.shared.get(&variable).is_some_and(|&depth| depth >= self.depth) {
            self.shared.remove(&variable);
        }
        if beside_others || self.is_kept(value) {
            self.share(variable);
        }
        if let Some((other, 0)) = self.root(value) {
            self.share(other);
            if self.lists.contains(&other) {
                self.lists.insert(variable);
            }
        }
        let display = if let ExprKind::Arithmetic(first, _) = &value.kind { first } else { value };
        if let ExprKind::List(items) = &display.kind {
            self.lists.insert(variable);
            items.iter().for_each(|item| self.keep_in(variable, item));
            if matches!(&value.kind, ExprKind::Arithmetic(_, rest) if rest[0].0 == BinaryOp::Multiply)
            {
                self.repeated.insert(variable);
            }
        }
    }

    /// Whether something else still refers to this value, or to its elements, afterwards.
    fn is_kept(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Call(callee, _) => {
                matches!(self.binding(callee), Some(Binding::Function(id)) if self.leaky.contains(&id))
            }
            ExprKind::Conditional { then, otherwise, .. } => {
                self.is_kept(then) || self.is_kept(otherwise)
            }
            _ => self.root(value).is_some(),
        }
    }

    fn keep_in(&mut self, container: VariableId, item: &Expr) {
        if let Some((variable, 0)) = self.root(item) {
            self.share(variable);
            self.repeated.insert(container);
        }
    }

    fn share(&mut self, variable: VariableId) {
        self.shared.entry(variable).or_insert(self.depth);
    }

    /// `inner` counts the indexes that lead to the list being changed.
    fn change(&mut self, variable: VariableId, inner: usize, span: Span) {
        if self.shared.contains_key(&variable) || (inner > 0 && self.repeated.contains(&variable)) {
            self.changes.entry(variable).or_insert(span);
        }
    }
}
