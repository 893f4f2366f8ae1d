//! Flattens calls of built-in functions and methods, from their rows.

use super::Lowering;
use super::arguments::Signature;
use super::dispatch::stacked;
use super::expressions::Use;
use super::program::{Address, Computation, Op, VariableId};
use super::showing::is_plain;
use super::stars::is_starred;
use crate::language::library::{self, ANY_KEYWORD, Change, Fails, RowId, Stream, Yields};
use crate::language::syntax::tree::{Argument, Expr, ExprKind, Literal, LiteralId};
use crate::language::value::{Types, template};
use crate::text::Span;
use crate::text::words::code;

/// The span of the function's name, and that of the whole call.
pub type Spans = (Span, Span);

impl Lowering<'_> {
    pub(super) fn library_call(
        &mut self,
        row: RowId,
        receiver: Option<&Expr>,
        arguments: &[Argument],
        used: Use,
        (name, span): Spans,
    ) {
        if self.keyed_call(row, receiver, arguments, span) {
            return;
        } else if row.name == "print"
            && arguments.iter().any(|it| it.keyword.is_none() && is_starred(&it.value))
        {
            let (values, options) =
                arguments.split_at(arguments.iter().take_while(|it| it.keyword.is_none()).count());
            if !values.is_empty() && options.iter().all(|it| it.keyword.is_some()) {
                self.spread(values.iter().map(|it| &it.value), span);
                let each = library::named("<print each>");
                return self.library_call(
                    each,
                    Some(&stacked(span).value),
                    options,
                    used,
                    (name, span),
                );
            }
        }
        let gathers_keywords = row.options.first().is_some_and(|option| option.0 == ANY_KEYWORD);
        let by_position = arguments.iter().take_while(|it| it.keyword.is_none()).count();
        let (placed, gathered) =
            arguments.split_at(if gathers_keywords { by_position } else { arguments.len() });
        let own = usize::from(receiver.is_some());
        let most = row.most.saturating_sub(own);
        let option_start =
            if row.most == usize::MAX { by_position.max(row.fewest - own) } else { most };
        let mut keywords = Vec::new();
        if by_position < placed.len() {
            keywords.extend(row.keywords.iter().skip(own));
            keywords.resize(option_start, "");
            keywords.extend(row.options.iter().map(|option| option.0));
        }
        let most = if row.most == usize::MAX { row.most } else { most };
        let signature = Signature {
            name: if row.is_hidden() { "print" } else { row.short_name() },
            fewest: row.fewest - own,
            most,
            keywords,
        };
        let Some(mut places) = self.places(&signature, placed, span) else { return };
        self.check_use(row, receiver, used, span);
        if let Some(root) = receiver.filter(|_| row.effect.change == Some(Change::Extend))
            && let [Argument { value, .. }] = placed
            && self.extend_by_generator(root, value, span)
        {
            return;
        }

        let start = self.here();
        if let Some(receiver) = receiver {
            self.value(receiver);
            let is_stacked = matches!(receiver.kind, ExprKind::Stacked(..));
            if !is_stacked
                && !arguments.iter().all(|it| matches!(it.value.kind, ExprKind::Literal(_)))
            {
                self.emit(Op::Compute(Computation::Receiver(row), 1), span);
            }
        }
        let operands =
            places.iter().filter(|&&it| it < option_start).max().map_or(0, |last| last + 1);
        places
            .iter_mut()
            .filter(|it| **it >= option_start)
            .for_each(|it| *it = *it - option_start + operands);
        let count = operands + row.options.len();
        for (Argument { value, .. }, &place) in placed.iter().zip(&places) {
            if place == 0 && self.generator_argument(row, value, arguments, span) {
                if matches!(row.name, "any" | "all" | "sum") {
                    return;
                }
                continue;
            }
            self.library_argument(row, value, (own + place, own + count));
        }
        if !gathered.is_empty() {
            self.keyword_dict(gathered, span);
            places.push(operands);
        }
        self.note_waiting_iterator(start);
        let given = places.clone();
        for place in (by_position..count).filter(|place| !given[by_position..].contains(place)) {
            self.emit(Op::Literal(LiteralId::ABSENT), span);
            places.push(place);
        }
        self.arrange(places, span);
        let changed = receiver.or(placed.first().map(|it| &it.value));
        let is_plain = receiver.is_none() && arguments.iter().all(|it| is_plain(&it.value));
        self.perform(row, (own + count, is_plain), changed, (name, span));
    }

    /// In `zip(reversed(d), f())`, the call may change the dict under the iterator that waits for it.
    fn note_waiting_iterator(&mut self, start: Address) {
        let makes_one = |op: &Op| matches!(op, Op::Compute(Computation::Library(row), _) if row.gives == Types::ITERATOR);
        let is_followed = self
            .emitted_since(start)
            .skip_while(|op| !makes_one(op))
            .any(|op| matches!(op, Op::Call(_) | Op::Change { .. }));
        self.program.may_disturb_iterator |= is_followed;
    }

    fn check_use(&mut self, row: RowId, receiver: Option<&Expr>, used: Use, span: Span) {
        let name = row.short_name();
        // An operator makes a set of a view.
        self.found.has_sets |=
            row.gives == Types::SET || (row.gives == Types::VIEW && used == Use::Kept);
        if row.gives == Types::NONE || row.name == "print" {
            self.warn_of_no_value(name, used, span);
        } else if row.gives == Types::FUNCTION && !matches!(used, Use::Inspected | Use::Dropped) {
            self.refuse(
                span,
                "PyX can compare or print `type(…)`, but not keep it; keep `type(…).__name__`",
            );
        } else if row.gives == Types::ITERATOR && matches!(used, Use::Kept | Use::Inspected) {
            self.refuse(
                span,
                format!("PyX can loop over `{name}(…)`, but not keep it; put it in `list(…)`"),
            );
        }
        // An attribute can lead from an exception to its frame, and so to every variable.
        if row.name == ".format" {
            let literal = receiver
                .and_then(|it| if let ExprKind::Literal(id) = it.kind { Some(id) } else { None });
            let may_read_attributes = match literal.map(|id| &self.program.literals[id.0 as usize])
            {
                Some(Literal::Str(text)) => template::reads_attributes(text),
                _ => {
                    self.found.has_unwritten_template = true;
                    self.program.names_an_exception
                        || !self.program.classes.is_empty()
                        || !self.found.callees.is_empty()
                }
            };
            self.program.may_show_addresses |= literal.is_none();
            if may_read_attributes {
                self.refuse(
                    span,
                    "this template could read attributes, which PyX does not follow there; use an f-string",
                );
            }
        }
    }

    fn library_argument(&mut self, row: RowId, value: &Expr, (place, count): (usize, usize)) {
        if row.effect.result == Yields::TypeTest && place == 1 {
            return match self.type_test(value) {
                Some(types) => self.literal(Literal::Int(types.0.into()), value.span),
                None => self.refuse(
                    value.span,
                    "`isinstance` needs a built-in type, as in `isinstance(x, (int, float))`",
                ),
            };
        }
        let takes = row.takes_at(place, count);
        let is_lone = place == 0 && count == 1 + row.options.len();
        let used = if takes == Types::ITERABLE
            || (is_lone && row.effect.fails == Fails::Unordered { or_empty: true })
            || row.effect.change == Some(Change::Update)
        {
            Use::Consumed
        } else if takes == Types::SIZED
            || (takes == Types::ANY && row.gives.within(Types::STR | Types::BOOL))
        {
            Use::Inspected
        } else {
            Use::Kept
        };
        self.expression(value, used);
    }

    fn keyword_dict(&mut self, arguments: &[Argument], span: Span) {
        for (at, Argument { keyword, value }) in arguments.iter().enumerate() {
            let Some(keyword) = keyword else {
                return self.complain(
                    value.span,
                    "an argument with no keyword must come before those with one",
                );
            };
            let word = self.scopes.name(keyword.symbol);
            if arguments[..at]
                .iter()
                .any(|it| it.keyword.is_some_and(|it| it.symbol == keyword.symbol))
            {
                self.complain(keyword.span, format!("{} is given twice; keep one", code(word)));
            }
            self.literal(Literal::Str(word.into()), keyword.span);
            match value.kind {
                ExprKind::Stacked(..) => {
                    self.emit(Op::Lift((arguments.len() + at) as u32), value.span)
                }
                _ => self.value(value),
            }
        }
        self.emit(Op::Compute(Computation::Dict, 2 * arguments.len() as u32), span);
    }

    fn perform(
        &mut self,
        row: RowId,
        (mut count, is_plain): (usize, bool),
        changed: Option<&Expr>,
        (name, span): Spans,
    ) {
        let stdout = self.files.printing_to.unwrap_or(self.program.stdout());
        let compute = |it: &mut Self, row: RowId, count: usize, prints: bool| match is_plain {
            true => it.emit(Op::Compute(Computation::Library(row), count as u32), span),
            false => it.compute_and_show(
                Computation::Library(row),
                count as u32,
                prints.then_some(stdout),
                span,
            ),
        };
        let prints = matches!(row.name, "print" | "<print each>");
        if let (Some(Stream::Stdin), 1, Some(print)) =
            (row.effect.stream, count, library::find("print"))
        {
            self.emit(Op::Literal(LiteralId::ABSENT), span);
            self.literal(Literal::Str("".into()), span);
            self.emit(Op::Literal(LiteralId::ABSENT), span);
            compute(self, print, 4, true);
            self.print(stdout, name);
            count = 0;
        }
        if let Some(stream) = row.effect.stream {
            self.use_stream(self.program.stream(stream), name);
            self.noted.draws.push((self.function, stream));
        }
        match changed.filter(|_| row.effect.change.is_some()) {
            Some(changed) => {
                self.change(Computation::Library(row), count as u8, changed, changed.span)
            }
            None if prints
                && !is_plain
                && self.may_call_to_show()
                && (count > 4 || row.is_hidden()) =>
            {
                self.print_in_turn(count - 3, row.is_hidden(), stdout, (name, span))
            }
            None => compute(self, row, count, prints),
        }
        if prints {
            self.print(stdout, name);
            self.emit(Op::Literal(LiteralId::NONE), span);
        }
    }

    pub(super) fn print(&mut self, target: VariableId, span: Span) {
        self.use_stream(target, span);
        self.emit(Op::Print(target), span);
    }

    fn use_stream(&mut self, stream: VariableId, span: Span) {
        self.mention(stream, span);
        self.assigned.push(stream);
    }
}
