//! Comprehensions and generators, as the loops that they stand for, around a hidden variable.

use super::Lowering;
use super::expressions::Use;
use super::program::{Computation, LoopId, Op, Role, StepKind, VariableId};
use super::scopes::for_each_bound_name;
use crate::language::library::{self, RowId};
use crate::language::syntax::tree::{
    Argument, BinaryOp, Builds, Comprehension, Expr, ExprKind, Level, Literal, LiteralId, UnaryOp,
};
use crate::text::Span;

/// What each element does to the result so far.
#[derive(Clone, Copy)]
enum Gathering {
    Append,
    Add,
    Entry,
    Pair,
    Sum,
    /// Keeps a list of the one best element, by `min` or `max`.
    Best(RowId),
    /// Stops at the first element with this truth.
    Until(bool),
}

/// What gives its items one at a time.
#[derive(Clone, Copy)]
pub enum Lazy<'e> {
    Generator(&'e Comprehension),
    /// A `map` or a `filter`.
    Map(&'e Expr),
}

impl Lowering<'_> {
    pub(super) fn lazy<'e>(&self, expr: &'e Expr) -> Option<Lazy<'e>> {
        match &expr.kind {
            ExprKind::Comprehension(it) if it.builds == Builds::Generator => {
                Some(Lazy::Generator(it))
            }
            _ => self.as_map(expr).map(|_| Lazy::Map(expr)),
        }
    }

    /// Pushes a new list of its items.
    pub(super) fn items_of(&mut self, expr: &Expr) {
        if let Some(lazy) = self.lazy(expr) {
            self.emit(Op::Compute(Computation::List, 0), expr.span);
            return self.gather(lazy, Gathering::Append, expr.span);
        }
        self.expression(expr, Use::Consumed);
        self.apply_row("list", 1, expr.span);
    }
    pub(super) fn comprehension(&mut self, comprehension: &Comprehension, span: Span) {
        match comprehension.builds {

            Builds::Generator => self.refuse(
                span,
                "PyX takes a generator only as the argument of `sum`, `any`, `join` and the like; put it in `[ ]`",
            ),
            Builds::List | Builds::Set | Builds::Dict => {}
        }
        let (empty, gathering) = match comprehension.builds {
            Builds::Dict => (Computation::Dict, Gathering::Entry),
            Builds::Set => (Computation::Set, Gathering::Add),
            Builds::List | Builds::Generator => (Computation::List, Gathering::Append),
        };
        self.emit(Op::Compute(empty, 0), span);
        self.gather(Lazy::Generator(comprehension), gathering, span);
    }

    /// Looks for other refusals within the argument of a call that is refused.
    pub(super) fn refused_argument(&mut self, value: &Expr) {
        match self.lazy(value) {
            Some(generator) => self.gather(generator, Gathering::Append, value.span),
            None => self.expression(value, Use::Dropped),
        }
    }

    /// Whether this is a generator that the row consumes. For `any`, `all` and `sum` this gives the
    /// result, and for the others an operand that stands for the generator.
    pub(super) fn generator_argument(
        &mut self,
        row: RowId,
        value: &Expr,
        all: &[Argument],
        span: Span,
    ) -> bool {
        let Some(generator) = self.lazy(value) else { return false };
        let others = || all.iter().map(|it| &it.value).filter(|it| !std::ptr::eq(*it, value));
        // Python would evaluate the others before the generator runs.
        let literal = |it: &Expr| {
            let signless =
                if let ExprKind::Unary(UnaryOp::Negate, inner) = &it.kind { inner } else { it };
            let ExprKind::Literal(id) = signless.kind else { return None };
            let is_number =
                matches!(self.program.literals[id.0 as usize], Literal::Int(_) | Literal::Float(_));
            (is_number || std::ptr::eq(signless, it)).then_some(is_number)
        };
        if !others().all(|it| literal(it).is_some()) {
            return false;
        }
        let start = others().next();
        let gathering = match row.name {
            "list" | "tuple" | "sorted" | ".join" => Gathering::Append,
            "min" | "max" if all.iter().skip(1).all(|it| it.keyword.is_some()) => {
                Gathering::Best(row)
            }
            "sum" if start.is_none_or(|it| literal(it) == Some(true)) => Gathering::Sum,
            "any" | "all" => Gathering::Until(row.name == "any"),
            "dict" => Gathering::Pair,
            "set" => Gathering::Add,
            _ => return false,
        };
        match (gathering, start) {
            (Gathering::Sum, Some(start)) => self.value(start),
            (Gathering::Sum, None) => self.literal(Literal::Int(0), span),
            (Gathering::Until(truth), _) => self.truth(!truth, span),
            (Gathering::Pair | Gathering::Entry, _) => {
                self.emit(Op::Compute(Computation::Dict, 0), span)
            }
            (Gathering::Add, _) => self.emit(Op::Compute(Computation::Set, 0), span),
            (Gathering::Append | Gathering::Best(_), _) => {
                self.emit(Op::Compute(Computation::List, 0), span)
            }
        }
        self.gather(generator, gathering, span);
        true
    }

    /// `xs.extend(… for …)` adds each element as it comes.
    pub(super) fn extend_by_generator(
        &mut self,
        receiver: &Expr,
        value: &Expr,
        span: Span,
    ) -> bool {
        let (Some(generator), Some(extend)) = (self.lazy(value), library::find(".extend")) else {
            return false;
        };
        self.value(receiver);
        self.emit(Op::Compute(Computation::Receiver(extend), 1), span);
        self.gather(generator, Gathering::Append, span);
        self.emit(Op::Discard, span);
        self.emit(Op::Literal(LiteralId::NONE), span);
        true
    }

    fn truth(&mut self, truth: bool, span: Span) {
        self.emit(Op::Literal(if truth { LiteralId::TRUE } else { LiteralId::FALSE }), span);
    }

    /// Replaces the starting value on the stack with the result.
    fn gather(&mut self, lazy: Lazy, gathering: Gathering, span: Span) {
        self.found.has_sets |= matches!(gathering, Gathering::Add);
        if self.classes.open.is_some() && !self.shadows.is_empty() && self.comprehensions == 0 {
            self.refuse(span, "PyX cannot have a comprehension after an attribute in the body of a class; move it above the class");
        }
        let result = self.temporary("gathered", span);
        let (shadows, bound) = (self.shadows.len(), self.bound.mark());
        self.comprehensions += 1;
        match lazy {
            Lazy::Generator(comprehension) => self.level(comprehension, 0, (result, gathering)),
            Lazy::Map(map) => {
                let (id, first_assigned) = (self.begin_for(map, map.span), self.assigned.len());
                self.emit(Op::Step(StepKind::Guard), map.span);
                self.element(&[], (result, gathering), map.span);
                self.stop_if_decided(id, (result, gathering), map.span);
                self.end_loop(id, first_assigned);
            }
        }
        self.comprehensions -= 1;
        self.shadows.truncate(shadows);
        self.bound.rewind(bound);
        self.emit(Op::Read(result), span);
    }

    fn level(
        &mut self,
        comprehension: &Comprehension,
        index: usize,
        into: (VariableId, Gathering),
    ) {
        let Some(Level { span, target, iterable, tests }) = comprehension.levels.get(index) else {
            return self.element(&comprehension.element, into, comprehension.element[0].span);
        };
        let id = self.begin_for(iterable, *span);
        if index == 0 {
            // Only the first sequence is evaluated outside the comprehension's own scope.
            self.shadow(&comprehension.levels);
        }
        let first_assigned = self.assigned.len();
        self.store(target);
        self.emit(Op::Step(StepKind::Guard), *span);
        let guards: Vec<_> = tests
            .iter()
            .map(|test| {
                self.emit(Op::If, test.span);
                self.value(test);
                let guard = self.guard(Some(StepKind::If), test.span);
                self.emit(Op::Step(StepKind::If), test.span);
                guard
            })
            .collect();
        self.level(comprehension, index + 1, into);
        self.stop_if_decided(id, into, *span);
        guards.into_iter().rev().for_each(|guard| self.end_lone_branch(guard, *span));
        self.end_loop(id, first_assigned);
    }

    fn stop_if_decided(
        &mut self,
        id: LoopId,
        (result, gathering): (VariableId, Gathering),
        span: Span,
    ) {
        let Gathering::Until(truth) = gathering else { return };
        self.emit(Op::If, span);
        self.emit(Op::Read(result), span);
        if !truth {
            self.emit(Op::Compute(Computation::Unary(UnaryOp::Not), 1), span);
        }
        let guard = self.guard(None, span);
        self.emit(Op::Break(id), span);
        self.end_lone_branch(guard, span);
    }

    fn shadow(&mut self, levels: &[Level]) {
        let start = self.shadows.len();
        for level in levels {
            for_each_bound_name(&level.target, &mut |name| {
                if self.shadows[start..].iter().all(|(symbol, _)| *symbol != name.symbol) {
                    let text = self.scopes.name(name.symbol);
                    self.shadows.push((
                        name.symbol,
                        self.program.new_variable(text, self.function, Role::Inner),
                    ));
                }
            });
        }
    }

    /// With no expression, the element is on the stack.
    fn element(
        &mut self,
        element: &[Expr],
        (result, gathering): (VariableId, Gathering),
        span: Span,
    ) {
        if !matches!(gathering, Gathering::Until(_)) {
            self.emit(Op::Read(result), span);
            self.sink(usize::from(element.is_empty()), span);
        }
        element.iter().for_each(|part| self.value(part));
        let compute = |computation, operands| Op::Compute(computation, operands);
        let change =
            |computation, operands| Op::Change { computation, operands, named: Some(result) };
        let (store, add, not) = (
            Op::Assign(result),
            Computation::Binary(BinaryOp::Add),
            Computation::Unary(UnaryOp::Not),
        );
        let ops = match (
            gathering,
            library::find(if matches!(gathering, Gathering::Add) { ".add" } else { ".append" }),
        ) {
            (Gathering::Append | Gathering::Add, append) => append
                .iter()
                .flat_map(|&row| [change(Computation::Library(row), 2), Op::Discard])
                .collect(),
            (Gathering::Entry, _) => vec![change(Computation::SetElement, 3), Op::Discard],
            (Gathering::Pair, _) => {
                vec![Op::Unpack(2), Op::Reverse(2), change(Computation::SetElement, 3), Op::Discard]
            }
            (Gathering::Sum, _) => vec![compute(add, 2), store],
            (Gathering::Until(_), _) => vec![compute(not, 1), compute(not, 1), store],
            (Gathering::Best(row), _) => vec![
                compute(Computation::List, 1),
                compute(add, 2),
                Op::Literal(LiteralId::ABSENT),
                compute(Computation::Library(row), 2),
                compute(Computation::List, 1),
                store,
            ],
        };
        self.program.changes_in_place |= ops.iter().any(|op| matches!(op, Op::Change { .. }));
        ops.into_iter().chain([Op::Step(StepKind::Gather)]).for_each(|op| self.emit(op, span));
    }
}
