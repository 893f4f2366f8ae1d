//! `map` and `filter`. The loop that takes their items calls the function on each, as it comes.

use super::Lowering;
use super::expressions::Use;
use super::functions::Given;
use super::program::{Computation, LoopId, Op};
use crate::language::library;
use crate::language::syntax::tree::{Argument, Expr, ExprKind, LiteralId, UnaryOp};
use crate::text::Span;

pub struct Stage<'e> {
    is_filter: bool,
    /// `None` for a filter that keeps what is true.
    function: Option<Given<'e>>,
    sequences: usize,
    span: Span,
}

impl Lowering<'_> {
    /// If this is a `map` or a `filter`: which, its function, and its sequences.
    pub(super) fn as_map<'e>(&self, expr: &'e Expr) -> Option<(bool, &'e Expr, &'e [Argument])> {
        let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        let (is_filter, (function, sequences)) =
            (self.is_built_in_named(callee, "filter"), arguments.split_first()?);
        let fits = if is_filter {
            sequences.len() == 1
        } else {
            self.is_built_in_named(callee, "map") && !sequences.is_empty()
        };
        (fits && arguments.iter().all(|it| it.keyword.is_none())).then_some((
            is_filter,
            &function.value,
            sequences,
        ))
    }

    /// Whether it is a `map` of a built-in function that touches nothing, so that it may run ahead.
    pub(super) fn is_pure_map(&self, expr: &Expr) -> bool {
        let Some((false, function, [sequence])) = self.as_map(expr) else { return false };
        let row = match function.kind {
            ExprKind::Name(it) if self.is_free(it) => library::find(self.scopes.name(it)),
            _ => self.method_of_str(function),
        };
        row.is_some_and(|it| it.effect.stream.is_none() && it.name != "print")
            && self.lazy(&sequence.value).is_none()
    }

    /// Pushes what a loop really goes over. Gives what each item must then pass through, the last first.
    pub(super) fn sources<'e>(&mut self, mut sequence: &'e Expr) -> Vec<Stage<'e>> {
        let mut stages = Vec::new();
        while let Some((is_filter, function, sequences)) = self.as_map(sequence) {
            let keeps_true =
                is_filter && matches!(function.kind, ExprKind::Literal(LiteralId::NONE));
            let function = (!keeps_true).then(|| self.given_function(function));
            stages.push(Stage {
                is_filter,
                function,
                sequences: sequences.len(),
                span: sequence.span,
            });
            if let [only] = sequences {
                sequence = &only.value;
                continue;
            }
            self.library_call(
                library::named("zip"),
                None,
                sequences,
                Use::Consumed,
                (sequence.span, sequence.span),
            );
            return stages;
        }
        self.expression(sequence, Use::Consumed);
        stages
    }

    /// The item is on the stack.
    pub(super) fn pass_through(&mut self, stage: &Stage, id: LoopId) {
        let span = stage.span;

        if stage.sequences > 1 {
            self.emit(Op::Unpack(stage.sequences as u32), span);
            self.emit(Op::Reverse(stage.sequences as u32), span);
        }
        if !stage.is_filter {
            return stage.function.iter().for_each(|it| self.apply(it, stage.sequences, span));
        }
        let item = self.temporary("item", span);
        self.emit(Op::If, span);
        self.emit(Op::Read(item), span);
        stage.function.iter().for_each(|it| self.apply_unless_none(it, span));
        self.emit(Op::Compute(Computation::Unary(UnaryOp::Not), 1), span);
        let guard = self.guard(None, span);
        self.emit(Op::Continue(id), span);
        self.end_lone_branch(guard, span);
        self.emit(Op::Read(item), span);
    }
}
