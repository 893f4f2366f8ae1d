//! Calls of methods, of `super()` and of classes.

use super::Lowering;
use super::classes::{Found, is_special};
use super::dispatch::stacked;
use super::expressions::Use;
use super::program::{Computation, Function, FunctionId, MemberId, ObjectOp, Op};
use crate::language::library;
use crate::language::syntax::tree::{Argument, Expr, ExprKind, LiteralId, Name};
use crate::language::value::{Class, ClassId, Tag};
use crate::text::Span;
use crate::text::words::code;
use std::collections::BTreeMap;

impl Lowering<'_> {
    pub(super) fn is_super(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call(callee, _) if self.is_built_in_named(callee, "super"))
    }

    /// `receiver.name(arguments)`
    pub(super) fn method_call(
        &mut self,
        callee: &Expr,
        (receiver, name): (&Expr, Name),
        arguments: &[Argument],
        used: Use,
        span: Span,
    ) {
        if self.thread_method((receiver, name), arguments, span) {
            return;
        }
        let (member, text) = (self.member(name), self.scopes.name(name.symbol));
        let row = self.program.member(member).row;
        if text == "__init__" {
            let (this, first) = (self.new_object_of(self.function), arguments.first());
            let is_this =
                self.is_super(receiver) || first.and_then(|it| self.variable_in(&it.value)) == this;
            self.callbacks
                .repeated_inits
                .extend((this.is_none() || !is_this).then_some((self.function, span)));
        }
        if self.is_file(receiver) {
            return self.file_method(receiver, name, arguments, span);
        } else if self.is_super(receiver) {
            return self.call_above(receiver, name, arguments, used, span);
        } else if let Some(class) = self.class_named(receiver) {
            return match self.found_in(class, member) {
                Some(Found::Method(id)) => self.function_call(id, 0, arguments, used, span),
                Some(Found::Attribute(_)) => self.value_call(callee, arguments, span),
                None if text == "__init__" => self.built_in_init(Some(class), arguments, span),
                None => self.refuse_missing(class, name),
            };
        } else if let Some(row) = row.filter(|it| {
            it.takes[0].meets(crate::language::value::Types::STR)
                && self.is_built_in_named(receiver, "str")
        }) {
            let arguments = self.stack_arguments(arguments);
            return self.call_unbound(row, &arguments, used, span);
        }
        let is_exception = matches!(receiver.kind, ExprKind::Name(it) if self.is_free(it) && Class::named(self.scopes.name(it)).is_some());
        let is_text = matches!(receiver.kind, ExprKind::Literal(_) | ExprKind::Joined(_));
        let is_own = !(is_text && row.is_some())
            && (self.classes.owners.contains_key(&member) || self.is_field(member));
        match (text, row) {
            ("__init__", _) if is_exception => {
                self.built_in_init(self.current_class(), arguments, span)
            }
            ("__str__" | "__repr__", _) if arguments.is_empty() => {
                self.value(receiver);
                self.built_in_call(
                    text.trim_matches('_'),
                    &[stacked(receiver.span)],
                    used,
                    (name.span, span),
                );
            }
            _ if is_special(text) => self.refuse(
                name.span,
                format!(
                    "PyX cannot call {} in this way; call a method with a plain name",
                    code(text)
                ),
            ),
            _ if is_own => {
                self.value(receiver);
                self.object_op(ObjectOp::Lookup(member), 1, callee.span);
                let arguments = self.stack_arguments(arguments);
                self.dispatch_method(member, (receiver.span, name.span), &arguments, span);
            }
            (_, Some(row)) => {
                self.library_call(row, Some(receiver), arguments, used, (name.span, span))
            }
            (_, None) => {
                self.unknown_method(name);
                if !matches!(receiver.kind, ExprKind::Name(_)) {
                    self.refused_argument(receiver);
                }
            }
        }
    }

    /// The receiver and the arguments are on the stack.
    pub(super) fn dispatch_method(
        &mut self,
        member: MemberId,
        (receiver, name): (Span, Span),
        arguments: &[Argument],
        span: Span,
    ) {
        let mut arms = self.begin_arms(1 + arguments.len(), span);
        let has_keywords = arguments.iter().any(|it| it.keyword.is_some());
        let (selector, others) = match has_keywords || self.is_field(member) {
            true => (None, self.classes.owners.get(&member).cloned().unwrap_or_default()),
            false => self.selector(member, arguments.len()),
        };
        arms.table.selected = selector.map(|id| (id, self.arm(&arms, |it| it.enter(id, span))));
        let (mut by_method, mut may_be_a_value) =
            (BTreeMap::<_, Vec<_>>::new(), self.is_field(member));
        for class in others.into_iter().filter(|_| !self.is_field(member)) {
            match self.found_in(class, member) {
                Some(Found::Method(id)) => {
                    by_method.entry(id).or_default().push(Tag::Instance(class))
                }
                Some(Found::Attribute(_)) | None => may_be_a_value = true,
            }
        }
        if may_be_a_value {
            arms.table.objects = Some(self.arm(&arms, |it| {
                it.emit(Op::Lift(arguments.len() as u32), span);
                it.load(member, span);
                it.sink(arguments.len(), span);
                it.call_value_on_stack(arguments, span);
            }));
        }
        let (misfit, mut first_complaint, mut fits) =
            (self.misfit_arm(&arms), None, may_be_a_value || selector.is_some());
        for (id, tags) in by_method {
            let arm =
                self.try_arm(&arms, |it| it.function_call(id, 1, arguments, Use::Dropped, span));
            fits |= arm.is_ok();
            arms.send(
                tags,
                arm.map_err(|it| _ = first_complaint.get_or_insert(it)).unwrap_or(misfit),
            );
        }
        let otherwise = match self.program.member(member).row {
            Some(row) => self.built_in_arm(&arms, |it| {
                it.library_call(
                    row,
                    Some(&stacked(receiver).value),
                    arguments,
                    Use::Kept,
                    (name, span),
                )
            }),
            None => {
                self.errors.extend(first_complaint.filter(|_| !fits).into_iter().flatten());
                misfit
            }
        };
        self.end_arms(arms, otherwise);
    }

    /// One function that stands for all the methods which take these arguments as they are, and the other classes.
    fn selector(
        &mut self,
        member: MemberId,
        arguments: usize,
    ) -> (Option<FunctionId>, Vec<ClassId>) {
        if let Some(known) = self.classes.selectors.get(&(member, arguments)) {
            return known.clone();
        }
        let (mut selector, mut others) = (
            Function { parameters: 1 + arguments, is_implicit: true, ..Function::default() },
            Vec::new(),
        );
        for &class in self.classes.owners.get(&member).into_iter().flatten() {
            // A call must also assign labelled parameters, and note what it passes on to labelled fields.
            let is_plain = |it: &Function| {
                it.parameters == 1 + arguments
                    && it.labelled.is_empty()
                    && self.classes.all[class.0 as usize].labelled.is_empty()
            };
            match self.found_in(class, member) {
                Some(Found::Method(id)) if is_plain(self.program.function(id)) => {
                    selector.methods.insert(class, id);
                    selector.calls.push((id, Span::default()));
                }
                _ => others.push(class),
            }
        }
        selector.entry = super::program::Address::MAX;
        let id = (!selector.methods.is_empty())
            .then(|| self.scopes.new_function(selector, &mut self.program));
        self.classes.selectors.insert((member, arguments), (id, others.clone()));
        (id, others)
    }

    /// `super().name(arguments)`. With one base for each class, the text says which method that is.
    fn call_above(
        &mut self,
        above: &Expr,
        name: Name,
        arguments: &[Argument],
        used: Use,
        span: Span,
    ) {
        let around =
            std::iter::successors(Some(self.function), |&it| self.program.function(it).parent);
        let method =
            around.into_iter().find(|&it| !self.program.function(it).is_implicit).filter(|&it| {
                let function = self.program.function(it);
                function.name.contains('.') && function.parameters > 0 && self.comprehensions == 0
            });
        let (Some(method), Some(class), ExprKind::Call(_, given)) =
            (method, self.current_class(), &above.kind)
        else {
            return self.complain(above.span, "`super()` must stand directly in a method");
        };
        let this = self.parameter(method, 0);
        match &given[..] {
            [] => {}
            [a, b]
                if self.class_named(&a.value) == Some(class)
                    && self.variable_in(&b.value) == Some(this) => {}
            _ => {
                return self.refuse(
                    above.span,
                    "PyX takes `super()` only for this class and `self`; leave its arguments out",
                );
            }
        }
        let (parent, member) = (self.classes.all[class.0 as usize].parent, self.member(name));
        self.note_use(this);
        self.emit(Op::Argument(this), above.span);
        self.require_instance(class, above.span);
        match parent.and_then(|it| self.found_in(it, member)) {
            Some(Found::Method(id)) => self.function_call(id, 1, arguments, used, span),
            None if self.scopes.name(name.symbol) == "__init__" => {
                let arguments = self.stack_arguments(arguments);
                self.built_in_init(
                    Some(class),
                    &Vec::from_iter([stacked(span)].into_iter().chain(arguments)),
                    span,
                );
            }
            _ => self.refuse(
                name.span,
                format!(
                    "no class that this one inherits from defines {}",
                    code(self.scopes.name(name.symbol))
                ),
            ),
        }
    }

    /// Raises `TypeError` unless the value on the stack is of this class, or of one below it.
    fn require_instance(&mut self, class: ClassId, span: Span) {
        let below = self.program.classes.iter().filter(|it| it.own.lineage.contains(&class));
        let tags: Vec<_> = below.map(|it| Tag::Instance(it.own.id)).collect();
        let mut arms = self.begin_arms(1, span);
        let fits = self.arm(&arms, |_| {});
        arms.send(tags, fits);
        let otherwise = self.misfit_arm(&arms);
        self.end_arms(arms, otherwise);
    }

    /// The `__init__` of `object`, which does nothing, or of an exception, which keeps its arguments.
    fn built_in_init(&mut self, class: Option<ClassId>, arguments: &[Argument], span: Span) {
        let is_exception = class.is_some_and(|it| self.program.class(it).own.exception.is_some());
        if arguments.is_empty()
            || arguments.iter().any(|it| it.keyword.is_some())
            || (!is_exception && arguments.len() > 1)
        {
            return self.complain(
                span,
                "the built-in `__init__` above this class does not take these arguments",
            );
        }
        arguments.iter().for_each(|it| self.value(&it.value));
        if let Some(class) = class.filter(|_| is_exception) {
            self.emit(Op::Copy(arguments.len() as u32 - 1), span);
            self.require_instance(class, span);
            self.emit(Op::Discard, span);
            self.emit(Op::Compute(Computation::Tuple, arguments.len() as u32 - 1), span);
            let computation = Computation::Object(ObjectOp::Set(MemberId::ARGS));
            self.emit(Op::Change { computation, operands: 2, named: None }, span);
        } else {
            self.emit(Op::Discard, span);
            self.emit(Op::Literal(LiteralId::NONE), span);
        }
    }

    /// `Account(arguments)`
    pub(super) fn construct(&mut self, class: ClassId, arguments: &[Argument], span: Span) {
        let (init, own) =
            (self.method_of(class, "__init__"), self.program.class(class).own.clone());
        let by_position = arguments.iter().filter(|it| it.keyword.is_none()).count();
        if init.is_none() && arguments.len() > if own.exception.is_some() { by_position } else { 0 }
        {
            return self.complain(
                span,
                format!(
                    "{} has no `__init__`, so it does not take these arguments",
                    code(&own.name)
                ),
            );
        }
        let arguments = self.stack_arguments(arguments);
        if own.exception.is_some() {
            (0..by_position)
                .filter(|_| init.is_some())
                .for_each(|_| self.emit(Op::Copy(arguments.len() as u32 - 1), span));
            self.emit(Op::Compute(Computation::Tuple, by_position as u32), span);
        }
        self.object_op(ObjectOp::New(class), own.exception.is_some().into(), span);
        if let Some(init) = init {
            // One copy is `self`, and the other is left as the result.
            self.emit(Op::Copy(0), span);
            arguments.iter().for_each(|_| self.emit(Op::Lift(arguments.len() as u32 + 1), span));
            self.function_call(init, 1, &arguments, Use::Dropped, span);
            self.emit(Op::Discard, span);
        }
    }

    /// Whether this is an `isinstance` that names some of the program's classes. If so, it has been emitted.
    pub(super) fn instance_test(&mut self, arguments: &[Argument], span: Span) -> bool {
        let [Argument { keyword: None, value }, Argument { keyword: None, value: tested }] =
            arguments
        else {
            return false;
        };
        let all = if let ExprKind::Tuple(items) = &tested.kind {
            &items[..]
        } else {
            std::slice::from_ref(tested)
        };
        let is_own = |it: &&Expr| matches!(it.kind, ExprKind::Name(it) if matches!(self.binding(it), Some(super::scopes::Binding::Class(..))));
        let (own, built_in): (Vec<_>, Vec<_>) = all.iter().partition(is_own);
        let types = built_in.iter().try_fold(0, |all, it| Some(all | self.type_test(it)?.0));
        let Some(types) = types.filter(|_| !own.is_empty()) else { return false };
        self.value(value);
        for class in own.iter().filter_map(|it| self.class_named(it)).collect::<Vec<_>>() {
            self.emit(Op::Copy(0), span);
            self.object_op(ObjectOp::IsInstance(class), 1, span);
            self.emit(Op::Lift(1), span);
        }
        if types == 0 {
            self.emit(Op::Discard, span);
        } else {
            self.literal(crate::language::syntax::tree::Literal::Int(types.into()), span);
            self.emit(Op::Compute(Computation::Library(library::named("isinstance")), 2), span);
        }
        let either = Computation::Binary(crate::language::syntax::tree::BinaryOp::BitOr);
        (usize::from(types == 0)..own.len()).for_each(|_| self.emit(Op::Compute(either, 2), span));
        true
    }
}
