//! Flattens `try`, `raise` and `exit()`.
//!
//! The `except` clauses become an `if` on a hidden variable. A `finally` is copied to each way out.

use super::Lowering;
use super::arguments::Signature;
use super::control::{Enclosing, Finaliser};
use super::program::{Computation, Op, StepKind, Try, TryId, VariableId};
use super::scopes::Binding;
use crate::language::syntax::tree::{self, Argument, Expr, ExprKind, Handler};
use crate::language::value::{Class, ClassId, Classes, OwnClass};
use crate::text::Span;
use crate::text::words::{code, did_you_mean};

impl<'a> Lowering<'a> {
    /// Sends exceptions from here on to this `try`, and gives the one that had them.
    pub(super) fn protect(&mut self, handler: Option<TryId>) -> Option<TryId> {
        if handler != self.handler {
            self.program.protected.resize(self.program.code.len(), self.handler);
        }
        std::mem::replace(&mut self.handler, handler)
    }

    fn begin_try(&mut self, span: Span) -> (TryId, Option<TryId>) {
        let id = TryId(self.program.tries.len() as u32);
        self.program.tries.push(Try { outer: self.handler, ..Try::default() });
        self.emit(Op::Try(id), span);
        (id, self.protect(Some(id)))
    }

    /// Gives the variable that holds the exception.
    fn begin_handler(&mut self, id: TryId, span: Span) -> VariableId {
        self.emit(Op::Catch(id), span);
        self.program.tries[id.0 as usize].handler = self.here();
        self.temporary("exception", span)
    }

    fn propagate(&mut self, exception: VariableId, span: Span) {
        [Op::Read(exception), Op::Propagate, Op::Discard]
            .into_iter()
            .for_each(|op| self.emit(op, span));
    }

    fn end_try(&mut self, id: TryId, span: Span) {
        self.program.tries[id.0 as usize].end = self.mark(Op::Tried, span);
    }

    pub(super) fn try_statement(&mut self, parts: &'a tree::Try, span: Span) {
        self.emit(Op::Step(StepKind::Try), span);
        match &parts.finally {
            Some(clause) => {
                self.with_finaliser(Finaliser::Block(clause), span, |it| it.try_except(parts, span))
            }
            None => self.try_except(parts, span),
        }
    }

    fn with_finaliser<T>(
        &mut self,
        finaliser: Finaliser<'a>,
        span: Span,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (id, outer) = self.begin_try(span);
        self.enclosing.push(Enclosing::Finally(finaliser, outer));
        let result = body(self);
        self.enclosing.pop();
        self.protect(outer);
        let exception = self.begin_handler(id, span);
        self.finalise(finaliser);
        self.propagate(exception, span);
        self.end_try(id, span);
        self.finalise(finaliser);
        result
    }

    /// `undo` runs only if the body raises. The body must not jump out.
    pub(super) fn undoing_on_failure<T>(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> T,
        undo: impl FnOnce(&mut Self),
    ) -> T {
        let (id, outer) = self.begin_try(span);
        let result = body(self);
        self.protect(outer);
        let exception = self.begin_handler(id, span);
        undo(self);
        self.propagate(exception, span);
        self.end_try(id, span);
        result
    }

    pub(super) fn finalise(&mut self, finaliser: Finaliser<'a>) {
        match finaliser {
            Finaliser::Unbind(variable, span) => self.unbind(variable, span),
            Finaliser::Block((header, body)) => {
                self.emit(Op::Step(StepKind::Finally), *header);
                // A bare `raise` in it could mean the exception that is on its way out.
                self.enclosing.push(Enclosing::Handler(VariableId::default(), Classes(0)));
                self.block(body);
                self.enclosing.pop();
            }
        }
    }

    fn try_except(&mut self, parts: &'a tree::Try, span: Span) {
        let Some(first) = parts.handlers.first() else { return drop(self.block(&parts.body)) };
        let (id, outer) = self.begin_try(span);
        let mut bound = vec![self.block(&parts.body)];
        self.protect(outer);
        if let Some((header, body)) = &parts.otherwise {
            self.emit(Op::Step(StepKind::Otherwise), *header);
            self.block(body);
        }
        let exception = self.begin_handler(id, first.header);
        self.emit(Op::If, span);
        let mut ends = Vec::new();
        for handler in &parts.handlers {
            let classes = handler
                .classes
                .as_ref()
                .map_or(Class::BaseException.family(), |it| self.classes(it));
            let catches = &mut self.program.tries[id.0 as usize].catches;
            *catches = catches.or(classes);
            self.emit(Op::Read(exception), handler.header);
            self.emit(Op::Compute(Computation::Matches(classes), 1), handler.header);
            let guard = self.guard(Some(StepKind::Except), handler.header);
            self.enclosing.push(Enclosing::Handler(exception, classes));
            bound.push(self.handler_block(handler, exception));
            self.enclosing.pop();
            ends.push(self.mark(Op::Else { end: 0 }, handler.header));
            self.land(guard);
        }
        self.propagate(exception, span);
        ends.into_iter().for_each(|end| self.land(end));
        self.emit(Op::Join, span);
        self.end_try(id, span);
        // A `finally` around this also runs when the statement has been left half-way.
        if parts.finally.is_none() {
            self.note_bound_by_all(bound);
        }
        self.emit(Op::Step(StepKind::Join), span);
    }

    fn handler_block(
        &mut self,
        handler: &'a Handler,
        exception: VariableId,
    ) -> Option<Vec<VariableId>> {
        let Handler { header, body, .. } = handler;
        let Some(variable) = handler.name.and_then(|name| self.deletable(name.symbol, name.span))
        else {
            self.emit(Op::Step(StepKind::Except), *header);
            return self.block(body);
        };
        self.emit(Op::Read(exception), *header);
        self.assign(variable, *header);
        self.emit(Op::Step(StepKind::Except), *header);
        let unbind = Finaliser::Unbind(variable, *header);
        if self.handler.is_some() || self.program.variable(variable).function != Some(self.function)
        {
            return self.with_finaliser(unbind, *header, |it| it.block(body));
        }
        // An exception from here ends the function, and the variable with it.
        self.enclosing.push(Enclosing::Finally(unbind, None));
        let bound = self.block(body);
        self.enclosing.pop();
        self.finalise(unbind);
        bound
    }

    fn classes(&mut self, expr: &Expr) -> Classes {
        match &expr.kind {
            ExprKind::Tuple(items)
                if items.iter().all(|it| !matches!(it.kind, ExprKind::Tuple(_))) =>
            {
                items.iter().fold(Classes(0), |all, item| all.or(self.classes(item)))
            }
            _ if let Some(own) = self.own_exception(expr) => {
                self.own_classes(|it| it.lineage.contains(&own))
            }
            _ => {
                self.class(expr).map_or(Classes::NONE, |class| {
                    class.family().or(self
                        .own_classes(|it| it.exception.is_some_and(|it| class.family().has(it.0))))
                })
            }
        }
    }

    fn own_classes(&self, is_wanted: impl Fn(&OwnClass) -> bool) -> Classes {
        let wanted = self.program.classes.iter().filter(|it| is_wanted(&it.own));
        wanted.filter_map(|it| it.own.exception).fold(Classes::NONE, |all, it| all.or(it.1))
    }

    /// Python looks the class up only when an exception comes, so it must surely have it by then.
    fn own_exception(&mut self, expr: &Expr) -> Option<ClassId> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        let Binding::Class(id, flag) = self.binding(symbol)? else { return None };
        let name = code(self.scopes.name(symbol));
        if self.program.class(id).own.exception.is_none() {
            self.complain(
                expr.span,
                format!("{name} is not an exception; make it a class below `Exception`"),
            );
        } else if !self.is_surely_bound(flag) {
            self.refuse(
                expr.span,
                format!("{name} may not be defined yet; move its `class` to the top"),
            );
        }
        Some(id)
    }

    fn class(&mut self, expr: &Expr) -> Option<Class> {
        let name = if let ExprKind::Name(symbol) = expr.kind { Some(symbol) } else { None };
        let name = name.filter(|&it| self.is_free(it)).map(|it| self.scopes.name(it));
        let class = name.and_then(Class::named);
        if class.is_none() && self.imported(expr).is_none() {
            let advice =
                name.map(|name| did_you_mean(name, Class::names())).filter(|it| !it.is_empty());
            let what = name.map_or("this".into(), code);
            let advice = advice.unwrap_or("; use one such as `ValueError`".into());
            self.complain(
                expr.span,
                format!("{what} is not an exception class that PyX has{advice}"),
            );
        }
        class
    }

    pub(super) fn raise(
        &mut self,
        exception: Option<&Expr>,
        cause: Option<&Expr>,
        span: Span,
    ) -> StepKind {
        let classes = match exception {
            Some(exception) => self.raised(exception),
            None => self.current_exception(span),
        };
        if let Some(cause) = cause {
            let is_caught =
                |it| self.scopes.deleted.contains(&it) && !self.scopes.reassigned.contains(&it);
            match self.variable_in(cause) {
                None if matches!(cause.kind, ExprKind::Literal(tree::LiteralId::NONE)) => {}
                Some(variable) if is_caught(variable) => {
                    self.mention(variable, cause.span);
                    self.look_up(variable, cause.span);
                }
                _ => self.refuse(
                    cause.span,
                    "after `from`, PyX takes only `None` or a name that nothing but `except … as` assigns",
                ),
            }
        }
        self.emit(Op::Raise { classes, is_statement: true }, span);
        self.emit(Op::Discard, span);
        StepKind::Raise
    }

    fn current_exception(&mut self, span: Span) -> Classes {
        match self.enclosing.iter().rfind(|it| matches!(it, Enclosing::Handler(..))) {
            Some(&Enclosing::Handler(exception, classes)) if classes != Classes(0) => {
                self.emit(Op::Read(exception), span);
                return classes;
            }
            _ => self.refuse(
                span,
                "PyX takes a bare `raise` only in an `except` block; name the exception",
            ),
        }
        Classes(0)
    }

    fn raised(&mut self, exception: &Expr) -> Classes {
        let (class, arguments) = match &exception.kind {
            ExprKind::Call(class, arguments) => (&**class, &arguments[..]),
            _ => (exception, &[][..]),
        };
        if let Some(own) = self.own_exception(class) {
            self.construct(own, arguments, exception.span);
            return self.own_classes(|it| it.id == own);
        } else if self.variable_in(exception).is_some()
            && !matches!(exception.kind, ExprKind::Name(it) if self.is_free(it))
        {
            self.value(exception);
            return Class::BaseException.family();
        }
        let Some(class) = self.class(class) else { return Classes(0) };
        // With two arguments, `OSError` picks a class of its own.
        let most = if Class::OSError.family().has(class) { 1 } else { usize::MAX };
        self.new_exception(
            class,
            Signature { name: class.name(), fewest: 0, most, keywords: Vec::new() },
            arguments,
            exception.span,
        );
        class.alone()
    }

    fn new_exception(
        &mut self,
        class: Class,
        signature: Signature,
        arguments: &[Argument],
        span: Span,
    ) {
        self.program.may_exit |= class == Class::SystemExit;
        self.places(&signature, arguments, span);
        self.compute(Computation::Exception(class), arguments.iter().map(|it| &it.value), span);
    }

    pub(super) fn exit(&mut self, name: &str, arguments: &[Argument], span: Span) {
        self.program.may_exit = true;
        self.places(&Signature { name, fewest: 0, most: 1, keywords: Vec::new() }, arguments, span);
        match arguments.first() {
            Some(status) => self.value(&status.value),
            None => self.emit(Op::Literal(tree::LiteralId::NONE), span),
        }
        if name == super::modules::EXIT {
            self.emit(Op::Compute(Computation::Exit, 1), span);
        } else {
            self.emit(Op::Compute(Computation::Exception(Class::SystemExit), 1), span);
            self.emit(Op::CloseInput, span);
        }
        self.emit(Op::Raise { classes: Class::SystemExit.alone(), is_statement: false }, span);
    }
}
