//! `downgrade`, also called `endorse`. Anywhere but in a `return`, it is the call of a function that returns it.

use super::Lowering;
use super::program::{Downgrade, Function, Op, Refusal, Returned, VariableId};
use crate::language::syntax::tree::{Argument, Expr, ExprKind, Literal};
use crate::policy::label::only;
use crate::text::Span;

const FORM: &str =
    "`downgrade` takes a value and its new readers, as in `downgrade(x, {'A', 'B'})`";

impl Lowering<'_> {
    pub(super) fn downgrade_arguments<'e>(&self, expr: &'e Expr) -> Option<&'e [Argument]> {
        let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        let ExprKind::Name(symbol) = callee.kind else { return None };
        (matches!(self.scopes.name(symbol), "downgrade" | "endorse") && self.is_free(symbol))
            .then_some(arguments)
    }

    /// The local that a `downgrade` standing alone assigns.
    pub(super) fn downgraded_local<'e>(&self, statement: &'e Expr) -> Option<&'e Expr> {
        let value = &self.downgrade_arguments(statement)?.first()?.value;
        self.variable_in(value).filter(|&it| !self.program.is_global(it)).map(|_| value)
    }

    /// Pushes what is to be returned, with its downgrade if the arguments of one are given.
    pub(super) fn released(&mut self, arguments: &[Argument], span: Span) -> Returned {
        let [Argument { keyword: None, value }, Argument { keyword: None, value: readers }] =
            arguments
        else {
            self.complain(span, self.downgrade_form());
            return Returned::Nothing;
        };
        let (downgrade, index, start) =
            (self.downgrade(readers, span), self.program.downgrades.len(), self.here());
        self.program.downgrades.push(downgrade);
        let bare = self.returned_value(value);
        let listed = self.listed_release(value).map(|release| (release, start));
        let downgrade = &mut self.program.downgrades[index];
        downgrade.listed = listed;
        downgrade.breach =
            (self.program.releases.is_some() && listed.is_none()).then_some(Refusal::NotListed);
        Returned::Value { bare, downgrade: Some(index as u32) }
    }

    /// Pushes the value, and gives its variable if it is just one.
    pub(super) fn returned_value(&mut self, value: &Expr) -> Option<VariableId> {
        let start = self.here();
        self.value(value);
        self.noted.returns.push((self.function, start..self.here()));
        self.variable_in(value)
    }

    pub(super) fn downgrade_call(&mut self, arguments: &[Argument], span: Span) {
        let leap = self.mark(Op::Leap { end: 0 }, span);
        let function = Function {
            name: self.rules.protects.function().into(),
            name_span: span,
            parent: Some(self.function),
            entry: self.here(),
            returns_value: true,
            is_implicit: true,
            ..Function::default()
        };
        let id = self.scopes.new_function(function, &mut self.program);
        let (caller, handler) = (std::mem::replace(&mut self.function, id), self.protect(None));
        let returned = self.released(arguments, span);
        self.refuse_timed_downgrade(leap, span);
        self.emit(Op::Return(returned), span);
        self.end_function(span);
        self.function = caller;
        self.protect(handler);
        self.land(leap);
        self.enter(id, span);
    }

    fn downgrade_form(&self) -> String {
        let (principals, name) = (&self.rules.principals, self.rules.protects.function());
        match principals.are_levels() {
            true => format!(
                "`{name}` takes a value and its new level, as in `{name}(x, '{}')`",
                principals.name(0)
            ),
            false => FORM.into(),
        }
    }

    fn give_level(&mut self, level: &Expr, downgrade: &mut Downgrade) {
        let level = match &level.kind {
            ExprKind::Set(items) | ExprKind::List(items) if items.len() == 1 => &items[0],
            _ => level,
        };
        let Some(name) = self.principal_name(level) else {
            return self.complain(level.span, self.downgrade_form());
        };
        let principals = &self.rules.principals;
        let Some(index) = principals.find(&name) else {
            return self
                .complain(level.span, crate::policy::unknown_level(&name, principals.all()));
        };
        let label = principals.levels()[usize::from(index)];
        (downgrade.level, downgrade.readers) =
            (Some(label), principals.everyone() & !label.hidden_from);
        downgrade.names.push((level.span, name));
    }

    fn downgrade(&mut self, readers: &Expr, span: Span) -> Downgrade {
        let mut downgrade = Downgrade {
            span,
            listed: None,
            breach: None,
            readers: 0,
            strangers: Vec::new(),
            level: None,
            names: Vec::new(),
        };
        if self.rules.principals.are_levels() {
            self.give_level(readers, &mut downgrade);
            return downgrade;
        }
        let readers = match &readers.kind {
            ExprKind::Set(readers) | ExprKind::List(readers) => &readers[..],
            ExprKind::Dict(none) if none.is_empty() => &[],
            _ => {
                self.complain(readers.span, FORM);
                &[]
            }
        };
        for reader in readers {
            let Some(name) = self.principal_name(reader) else {
                self.complain(
                    reader.span,
                    "a reader must be a principal's name, such as `A` or `'A'`",
                );
                continue;
            };
            downgrade.names.push((reader.span, name.clone()));
            match self.rules.principals.find(&name) {
                Some(principal) => downgrade.readers |= only(principal),
                None => downgrade.strangers.push(name),
            }
        }
        downgrade
    }

    fn principal_name(&self, reader: &Expr) -> Option<String> {
        match reader.kind {
            ExprKind::Name(symbol) => Some(self.scopes.name(symbol).to_owned()),
            ExprKind::Literal(id) => match &self.program.literals[id.0 as usize] {
                Literal::Str(name) => Some(name.to_string()),
                _ => None,
            },
            _ => None,
        }
    }
}
