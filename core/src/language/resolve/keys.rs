//! `key=`, as a loop that calls the function on each item.

use super::Lowering;
use super::arguments::Signature;
use super::expressions::Use;
use super::functions::Given;
use super::program::{Computation, Op, StepKind, VariableId};
use crate::language::library::{self, RowId};
use crate::language::syntax::tree::{Argument, BinaryOp, Expr, ExprKind, LiteralId};
use crate::text::Span;

impl Lowering<'_> {
    /// Whether this is a call of `sorted`, `sort`, `min` or `max` with a key. If so, it has been emitted.
    pub(super) fn keyed_call(
        &mut self,
        row: RowId,
        receiver: Option<&Expr>,
        arguments: &[Argument],
        span: Span,
    ) -> bool {
        let is_key =
            |it: &Argument| it.keyword.is_some_and(|it| self.scopes.name(it.symbol) == "key");
        let key = arguments
            .iter()
            .position(is_key)
            .filter(|_| matches!(row.name, "sorted" | ".sort" | "min" | "max"));
        let Some(key) = key else { return false };
        let by_position = arguments.iter().take_while(|it| it.keyword.is_none()).count();
        let most = if row.most == usize::MAX {
            by_position.max(1)
        } else {
            usize::from(receiver.is_none())
        };
        let keywords = std::iter::repeat_n("", most).chain([row.options[0].0, "key"]).collect();
        let signature = Signature { name: row.short_name(), fewest: most.min(1), most, keywords };
        if self.places(&signature, arguments, span).is_none() {
            return true;
        }
        let (whole, function, option) =
            self.keyed_operands(row, receiver, arguments, (key, by_position), span);
        let empty = |it: &mut Self, name| {
            it.emit(Op::Compute(Computation::List, 0), span);
            it.temporary(name, span)
        };
        self.emit(Op::Read(whole), span);
        self.apply_row("list", 1, span);
        let (items, keys) = (self.temporary("items", span), empty(self, "keys"));
        let push_option =
            |it: &mut Self| it.emit(option.map_or(Op::Literal(LiteralId::ABSENT), Op::Read), span);
        if let "min" | "max" = row.name {
            let best = empty(self, "best");
            self.each_key(items, &function, span, |it| it.keep_best(row, (best, keys), span));
            self.emit(Op::Read(best), span);
            push_option(self);
            self.emit(Op::Compute(Computation::Library(row), 2), span);
            return true;
        }
        if option.is_some() {
            // Python looks at `reverse` before it asks for a key.
            (0..2).for_each(|_| self.emit(Op::Read(keys), span));
            push_option(self);
            self.apply_row("<sorted by>", 3, span);
            self.emit(Op::Discard, span);
        }
        let sort = |it: &mut Self| {
            it.each_key(items, &function, span, |it| {
                it.append_to(keys, span);
                it.emit(Op::Discard, span);
            });
            it.emit(Op::Read(items), span);
            it.emit(Op::Read(keys), span);
            push_option(it);
            it.apply_row("<sorted by>", 3, span);
        };
        let Some(list) = receiver else {
            sort(self);
            return true;
        };
        let refill = |it: &mut Self, from| {
            it.emit(Op::Read(whole), span);
            (0..3).for_each(|_| it.emit(Op::Literal(LiteralId::NONE), span));
            it.emit(Op::Read(from), span);
            it.change(Computation::SetSlice, 5, list, list.span);
        };
        // While `sort` works on a list, that looks empty. If it fails, the items are put back.
        refill(self, keys);
        self.emit(Op::Discard, span);
        let sorted = self.undoing_on_failure(
            span,
            |it| {
                sort(it);
                it.temporary("sorted list", span)
            },
            |it| {
                refill(it, items);
                it.emit(Op::Discard, span);
            },
        );
        refill(self, sorted);
        true
    }

    /// Evaluates the arguments in their order. Gives what has the items, the key, and the other option.
    fn keyed_operands<'e>(
        &mut self,
        row: RowId,
        receiver: Option<&Expr>,
        arguments: &'e [Argument],
        (key, by_position): (usize, usize),
        span: Span,
    ) -> (VariableId, Given<'e>, Option<VariableId>) {
        let function = &arguments[key].value;
        receiver.into_iter().for_each(|list| self.value(list));
        let is_named = self.names_a_function(function);
        for (_, Argument { value, .. }) in
            arguments.iter().enumerate().filter(|it| !(is_named && it.0 == key))
        {
            if std::ptr::eq(value, &arguments[0].value) && by_position == 1 {
                self.items_or_value(value)
            } else {
                self.value(value)
            }
        }
        let (mut given, mut option) = (Given::Named(function), None);
        for at in (by_position..arguments.len()).rev().filter(|&it| !(is_named && it == key)) {
            let variable = self.temporary("option", span);
            if at == key { given = self.held(variable, function) } else { option = Some(variable) }
        }
        if matches!(function.kind, ExprKind::Literal(_)) || (by_position > 1 && option.is_some()) {
            self.complain(span, "`key=` needs a function, and `default=` needs one sequence");
        } else if by_position > 1 {
            self.emit(Op::Compute(Computation::Tuple, by_position as u32), span);
        } else if receiver.is_some() {
            self.emit(Op::Compute(Computation::Receiver(row), 1), span);
        }
        (self.temporary("whole", span), given, option)
    }

    fn items_or_value(&mut self, expr: &Expr) {
        if self.lazy(expr).is_some() {
            self.items_of(expr)
        } else {
            self.expression(expr, Use::Consumed)
        }
    }

    /// The body finds an item and then its key on the stack.
    fn each_key(
        &mut self,
        items: VariableId,
        function: &Given,
        span: Span,
        body: impl FnOnce(&mut Self),
    ) {
        self.for_each_in(items, span, |it| {
            it.emit(Op::Copy(0), span);
            let start = it.here();
            it.apply_unless_none(function, span);
            it.callbacks.keys.push((it.function, start..it.here()));
            body(it);
        });
    }

    /// A loop over a hidden list. The body finds the item on the stack.
    pub(super) fn for_each_in(
        &mut self,
        list: VariableId,
        span: Span,
        body: impl FnOnce(&mut Self),
    ) {
        let (id, first_assigned) = (self.begin_loop(span, true), self.assigned.len());
        self.emit(Op::Read(list), span);
        self.begin_rounds(id, span);
        self.emit(Op::Step(StepKind::Guard), span);
        body(self);
        self.emit(Op::Step(StepKind::Gather), span);
        self.end_loop(id, first_assigned);
    }

    /// Takes the value off the stack.
    pub(super) fn append_to(&mut self, list: VariableId, span: Span) {
        let computation = Computation::Library(library::named(".append"));
        self.program.changes_in_place = true;
        [
            Op::Read(list),
            Op::Lift(1),
            Op::Change { computation, operands: 2, named: Some(list) },
            Op::Discard,
        ]
        .into_iter()
        .for_each(|op| self.emit(op, span));
    }

    /// Python compares each key with the best so far, before it asks for the next.
    fn keep_best(&mut self, row: RowId, (best, keys): (VariableId, VariableId), span: Span) {
        let choose =
            Op::Compute(Computation::Library(library::named(&format!("<{} by>", row.name))), 2);
        let after = |list| {
            [
                Op::Compute(Computation::List, 1),
                Op::Read(list),
                Op::Lift(1),
                Op::Compute(Computation::Binary(BinaryOp::Add), 2),
            ]
        };
        let both = after(keys).into_iter().chain([Op::Lift(1)]).chain(after(best));
        let chosen = [Op::Copy(1), choose, Op::Assign(best), Op::Copy(0), choose, Op::Assign(keys)];
        both.chain(chosen).for_each(|op| self.emit(op, span));
    }
}
