//! Finds what a call calls, and flattens calls of the program's own functions.

use super::arguments::Signature;
use super::expressions::Use;
use super::first_values::{Assignment, Value};
use super::functions::Callee;
use super::library_calls::Spans;
use super::modules::{EXIT, Imported};
use super::program::{Address, FunctionId, Op, VariableId};
use super::scopes::Binding;
use super::{Caution, Lowering, WarningKind, refusals};
use crate::language::library;
use crate::language::syntax::tree::{Argument, Expr, ExprKind};
use crate::limits;
use crate::text::Problem;
use crate::text::Span;
use crate::text::words::code;

/// An argument's parameter, by its place, with the argument's code and text.
type Passed = (usize, std::ops::Range<Address>, Span);

impl Lowering<'_> {
    pub(super) fn call(&mut self, callee: &Expr, arguments: &[Argument], used: Use, span: Span) {
        if arguments.iter().filter(|it| it.keyword.is_some()).count() > limits::KEYWORDS {
            return self
                .complain(span, format!("a call can have at most {} keywords", limits::KEYWORDS));
        }
        let start = self.here();
        self.dispatch(callee, arguments, used, span);
        // The call was refused. Its arguments may hold other things that PyX leaves out.
        if self.here() == start && !self.errors.is_empty() {
            let inner = arguments.iter().filter(|it| !matches!(it.value.kind, ExprKind::Name(_)));
            inner.for_each(|argument| self.refused_argument(&argument.value));
            self.emit(Op::Discard, span);
        }
    }

    fn dispatch(&mut self, callee: &Expr, arguments: &[Argument], used: Use, span: Span) {
        let name = match (self.imported(callee), &callee.kind) {
            (Some(Imported::Refused), _) => return,
            (Some(Imported::Member(name) | Imported::Module(name)), _) => name,
            (None, _) if let Some(row) = self.function_of_a_type(callee) => row.name,
            (None, ExprKind::Attribute(receiver, method)) => {
                return self.method_call(callee, (receiver, *method), arguments, used, span);
            }
            (None, ExprKind::Lambda(def)) => {
                return self
                    .lambda(def)
                    .into_iter()
                    .for_each(|id| self.function_call(id, 0, arguments, used, span));
            }
            (
                None,
                ExprKind::Index(..)
                | ExprKind::Call(..)
                | ExprKind::Conditional { .. }
                | ExprKind::Logic(..),
            ) => {
                return self.value_call(callee, arguments, span);
            }
            (None, &ExprKind::Name(symbol)) => {
                match (self.binding(symbol), self.scopes.name(symbol)) {
                    (Some(Binding::Function(id, flag)), _) => {
                        self.look_up_definition(flag, span);
                        return self.function_call(id, 0, arguments, used, span);
                    }
                    (Some(Binding::Class(id, flag)), _) => {
                        self.look_up_definition(flag, span);
                        return self.construct(id, arguments, span);
                    }
                    (_, name) if !self.is_free(symbol) => {
                        if self.found.callees.iter().all(|it| matches!(it, Callee::Show(_))) {
                            // If no function turns out to be a value, this is a slip.
                            let advice = if self.is_pythons(name) {
                                "; give the variable another name"
                            } else {
                                ""
                            };
                            let message = format!(
                                "{} is a variable here, so it cannot be called{advice}",
                                code(name)
                            );
                            self.complain(callee.span, message);
                        }
                        return self.value_call(callee, arguments, span);
                    }
                    (_, name) if refusals::is_built_in(name) => name,
                    _ => return self.unknown_function(symbol, callee.span),
                }
            }
            (None, _) => {
                let message = "only a function can be called; is an operator or a comma missing?";
                return self.complain(callee.span, message);
            }
        };
        self.built_in_call(name, arguments, used, (callee.span, span));
    }

    pub(super) fn built_in_call(
        &mut self,
        name: &str,
        arguments: &[Argument],
        used: Use,
        spans: Spans,
    ) {
        let span = spans.1;
        match (name, library::find(name)) {
            ("isinstance", _) if self.instance_test(arguments, span) => {}
            ("print", _) if self.print_to_file(arguments, used, spans) => {}
            (_, Some(row)) => self.library_call(row, None, arguments, used, spans),
            ("exit" | "quit" | EXIT, _) => self.exit(name, arguments, span),
            ("downgrade" | "endorse", _) if matches!(arguments, [Argument { value: Expr { kind: ExprKind::Stacked(..), .. }, .. }, ..]) => {
                self.refuse_function_as_value(name, span)
            }
            ("downgrade" | "endorse", _) => self.downgrade_call(arguments, span),
            ("map" | "filter", _) => self.refuse(span, format!("PyX can loop over `{name}(function, items)`, but not keep it; put it in `list(…)`")),
            (super::threads::THREAD, _) => self.make_thread(arguments, span),
            ("open", _) => self.refuse(span, super::files::NOT_A_VALUE),
            ("os.system" | "time.time" | "time.perf_counter" | "time.perf_counter_ns" | "time.sleep", _) => {
                self.system_call(name, arguments, span)
            }
            ("super", _) => self.refuse(span, "PyX takes `super()` only to call a method, as in `super().__init__()`"),
            _ => self.complain(spans.0, format!("{} is not a function", code(name))),
        }
    }

    /// As `dict.fromkeys` is.
    fn function_of_a_type(&self, callee: &Expr) -> Option<library::RowId> {
        let ExprKind::Attribute(owner, member) = &callee.kind else { return None };
        let ExprKind::Name(symbol) = owner.kind else { return None };
        let (owner, member) = (self.scopes.name(symbol), self.scopes.name(member.symbol));
        library::find(owner).filter(|_| self.is_free(symbol))?;
        library::find(&format!("{owner}.{member}"))
    }

    pub(super) fn warn_of_no_value(&mut self, name: &str, used: Use, span: Span) {
        if used != Use::Dropped {
            let message =
                format!("{} never returns a value, so what is used here is `None`", code(name));
            self.warnings
                .push(Caution { kind: WarningKind::NoValue, problem: Problem::at(span, message) });
        }
    }

    /// Python may not have run the `def` or the `class` with this flag yet.
    pub(super) fn look_up_definition(&mut self, flag: VariableId, span: Span) {
        let name = &self.program.variable(flag).name;
        if !self.is_surely_bound(flag) && self.is_pythons(name) {
            let message = format!(
                "Python may call its own {} here, since the `def` may not have run; rename the function",
                code(name)
            );
            self.refuse(span, message);
        }
        self.look_up(flag, span);
    }

    /// `receivers` is 1 if the first argument is a method's receiver, which is on the stack already.
    pub(super) fn function_call(
        &mut self,
        id: FunctionId,
        receivers: usize,
        arguments: &[Argument],
        used: Use,
        span: Span,
    ) {
        let Some(def) = self.scopes.bodies[id.0 as usize].0 else { return };
        let name = self.scopes.name(def.name.symbol);
        let Some(parameters) = def.parameters.get(receivers..) else {
            return self.complain(
                span,
                format!("the method {} needs `self` as its first parameter", code(name)),
            );
        };
        let is_plain =
            arguments.len() == parameters.len() && arguments.iter().all(|it| it.keyword.is_none());
        let signature = || Signature {
            name,
            fewest: parameters.iter().take_while(|it| it.default.is_none()).count(),
            most: parameters.len(),
            keywords: parameters.iter().map(|it| self.scopes.name(it.name.symbol)).collect(),
        };
        let places =
            if is_plain { Some(Vec::new()) } else { self.places(&signature(), arguments, span) };
        let Some(mut places) = places else { return };
        if !self.program.function(id).returns_value {
            self.warn_of_no_value(name, used, span);
        }
        let (has_labels, mut passed) = (!self.program.function(id).labelled.is_empty(), Vec::new());
        passed.extend((0..receivers).filter(|_| has_labels).map(|place| (place, 0..0, span)));
        for (at, Argument { value, .. }) in arguments.iter().enumerate() {
            let place = receivers + places.get(at).copied().unwrap_or(at);
            let code = self.argument_code(value, |it, value| match value.kind {
                ExprKind::Name(symbol) => it.name(value, symbol, Use::Kept, Op::Argument),
                _ => it.value(value),
            });
            if self.scopes.class_around[id.0 as usize].is_some() {
                self.noted.arguments.push((self.program.function(id).locals[place], code.clone()));
            }
            passed.extend(has_labels.then_some((place, code, value.span)));
        }
        if !is_plain && !self.is_too_large(span) {
            let given = places.clone();
            let by_position =
                given.iter().zip(0..).take_while(|(place, at)| **place == *at).count();
            for place in
                (by_position..parameters.len()).filter(|it| !given[by_position..].contains(it))
            {
                let start = self.here();
                self.default_argument(id, receivers + place, span);
                if self.scopes.class_around[id.0 as usize].is_some() {
                    self.noted.arguments.push((
                        self.program.function(id).locals[receivers + place],
                        start..self.here(),
                    ));
                }
                passed.extend(has_labels.then(|| (receivers + place, start..self.here(), span)));
                places.push(place);
            }
            self.arrange(places, span);
        }
        if has_labels {
            self.emit(Op::Keep(id), span);
        }
        passed.into_iter().for_each(|argument| self.assign_if_labelled(id, argument));
        self.enter(id, span);
    }

    /// To pass an argument to a labelled parameter is to write that global. All the arguments are on the stack.
    fn assign_if_labelled(&mut self, id: FunctionId, (place, code, span): Passed) {
        let variable = self.parameter(id, place);
        if !self.program.is_global(variable) {
            return;
        }
        self.emit(Op::Copy((self.program.function(id).parameters - 1 - place) as u32), span);
        self.note_use(variable);
        let at = self.mark(Op::Assign(variable), span);
        self.noted.assignments.push(Assignment {
            variable,
            at,
            is_sure: false,
            is_at_top_level: self.function == FunctionId::TOP,
            value: (!code.is_empty()).then_some(Value { code, is_split: false }),
        });
    }

    fn default_argument(&mut self, id: FunctionId, place: usize, span: Span) {
        let default = self.scopes.bodies[id.0 as usize]
            .0
            .and_then(|def| def.parameters[place].default.as_ref());
        if let Some(&Expr { kind: ExprKind::Literal(literal), .. }) = default {
            self.emit(Op::Literal(literal), span);
        } else if let Some(&kept) =
            self.scopes.defaults.get(&self.program.function(id).locals[place])
        {
            self.note_use(kept);
            self.emit(Op::Argument(kept), span);
        }
    }

    pub(super) fn enter(&mut self, id: FunctionId, span: Span) {
        self.bound.note_call(self.function, self.here());
        self.files.note_call(id);
        let caller = &mut self.program.functions[self.function.0 as usize];
        caller.calls.push((id, span));
        caller.extra_frames = caller.extra_frames.max(2 * self.comprehensions);
        self.emit(Op::Call(id), span);
    }
}
