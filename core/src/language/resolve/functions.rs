//! Functions as values, and calls through them.

use super::Lowering;
use super::classes::Found;
use super::dispatch::stacked;
use super::expressions::Use;
use super::modules::{self, Imported};
use super::program::{Computation, FunctionId, MemberId, ObjectOp, Op, Role, VariableId};
use super::scopes::Binding;
use crate::language::library::{self, RowId, Yields};
use crate::language::syntax::tree::{
    Argument, CompareOp, Def, Expr, ExprKind, Literal, LiteralId, Symbol,
};
use crate::language::value::{Callable, CallableId, ClassId, Tag, Types};
use crate::text::Span;
use crate::text::words::code;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// What a value that can be called may be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FunctionId),
    BuiltIn(&'static str),
    /// As `str.isalpha` is.
    Unbound(RowId),
    /// These three hold their receiver. The last is a `__str__` or a `__repr__`, as Python itself calls it.
    Bound(RowId),
    Method(FunctionId),
    Show(FunctionId),
}

#[derive(Default)]
pub struct Closures {
    /// By `lambda`, the comprehensions' variables that it can see.
    pub shadows: FxHashMap<FunctionId, Vec<(Symbol, VariableId)>>,
    /// The functions whose `def` runs only once.
    pub unique: FxHashSet<FunctionId>,
    /// Each place where one of the program's functions becomes a value.
    values: Vec<(FunctionId, Span)>,
}

/// The function that `map`, `filter` or `key=` is given.
pub enum Given<'e> {
    /// The text says which it is.
    Named(&'e Expr),
    Held(VariableId),
    /// As `d.get` is. It can only be a method of this name.
    Method(VariableId, MemberId),
}

impl Lowering<'_> {
    pub(super) fn is_built_in_named(&self, expr: &Expr, name: &str) -> bool {
        matches!(expr.kind, ExprKind::Name(it) if self.scopes.name(it) == name && self.is_free(it))
    }

    pub(super) fn callable(&mut self, callee: Callee) -> Arc<Callable> {
        let id = CallableId(self.found.callees.insert_full(callee).0 as u32);
        let (name, text) = match callee {
            Callee::Function(id) | Callee::Method(id) | Callee::Show(id) => {
                (&*self.program.function(id).name, None)
            }
            Callee::BuiltIn(name) if Types::named(name).is_some() => {
                (name, Some(format!("<class '{name}'>").into()))
            }
            Callee::BuiltIn(name) => (name, None),
            Callee::Unbound(row) | Callee::Bound(row) => (row.short_name(), None),
        };
        let is_unique =
            matches!(callee, Callee::Function(id) if self.closures.unique.contains(&id));
        Arc::new(Callable { id: Some(id), name: name.into(), text, is_unique })
    }

    fn make_value(&mut self, callee: Callee, operands: u32, span: Span) {
        let id = CallableId(self.found.callees.insert_full(callee).0 as u32);
        self.program.changes_in_place = true;
        self.object_op(ObjectOp::Function(id), operands, span);
    }

    pub(super) fn function_value(&mut self, callee: Callee, span: Span) {
        if let Callee::Function(id) = callee {
            self.closures.values.push((id, span));
        }
        self.make_value(callee, 0, span);
    }

    /// Its receiver is on the stack.
    pub(super) fn bound_method(&mut self, callee: Callee, span: Span) {
        self.make_value(callee, 1, span);
    }

    /// An instance and then its class's attribute are on the stack. Python binds a function that it finds there.
    pub(super) fn bind_if_function(&mut self, span: Span) {
        self.found.callees_at_first_call.get_or_insert(self.found.callees.len());
        let callees = (0..).map(CallableId).zip(self.found.callees.iter().copied());
        let functions = callees
            .filter_map(|it| if let Callee::Function(id) = it.1 { Some((it.0, id)) } else { None });
        let functions: Vec<_> = functions.collect();
        self.emit(Op::Lift(1), span);
        if functions.is_empty() {
            return self.emit(Op::Discard, span);
        }
        let mut arms = self.begin_arms(2, span);
        for (callable, id) in functions {
            let arm = self.arm(&arms, |it| {
                it.emit(Op::Lift(1), span);
                it.emit(Op::Discard, span);
                it.bound_method(Callee::Method(id), span);
            });
            arms.send([Tag::Function(callable)], arm);
        }
        let otherwise = self.arm(&arms, |it| it.emit(Op::Discard, span));
        self.end_arms(arms, otherwise);
    }

    /// A built-in function, by its full name, as a value.
    pub(super) fn built_in_value(&mut self, name: &str, used: Use, span: Span) {
        let row = library::find(name).filter(|it| {
            it.gives != Types::ITERATOR
                && it.gives != Types::FUNCTION
                && it.effect.result != Yields::TypeTest
        });
        match row
            .map(|it| it.name)
            .or(["exit", "quit", modules::EXIT].into_iter().find(|it| *it == name))
        {
            _ if used == Use::Inspected && Types::named(name).is_some() => {
                self.type_value(name, span)
            }
            Some(name) => self.function_value(Callee::BuiltIn(name), span),
            None => self.refuse_function_as_value(name, span),
        }
    }

    pub(super) fn type_value(&mut self, text: &str, span: Span) {
        self.literal(Literal::Str(text.into()), span);
        self.apply_row("<type named>", 1, span);
    }

    /// The method, if this is one such as `str.isalpha`.
    pub(super) fn method_of_str(&self, expr: &Expr) -> Option<RowId> {
        let ExprKind::Attribute(owner, name) = &expr.kind else { return None };
        self.is_built_in_named(owner, "str").then_some(())?;
        library::find(&format!(".{}", self.scopes.name(name.symbol)))
            .filter(|it| it.takes[0].meets(Types::STR))
    }

    /// The arguments are on the stack, and the first is the receiver.
    pub(super) fn call_unbound(
        &mut self,
        row: RowId,
        arguments: &[Argument],
        used: Use,
        span: Span,
    ) {
        let [Argument { keyword: None, value }, rest @ ..] = arguments else {
            return self
                .complain(span, format!("`str{}` needs a string as its first argument", row.name));
        };
        self.emit(Op::Copy(rest.len() as u32), span);
        self.apply_row("<require str>", 1, span);
        self.emit(Op::Discard, span);
        self.library_call(row, Some(value), rest, used, (span, span));
    }

    /// Its body is lowered later, as any function's is.
    pub(super) fn lambda(&mut self, def: &Def) -> Option<FunctionId> {
        let id = *self.scopes.lambdas.get(&def.name.span.start)?;
        if let Some(default) = def
            .parameters
            .iter()
            .flat_map(|it| &it.default)
            .find(|it| !matches!(it.kind, ExprKind::Literal(_)))
        {
            self.refuse(
                default.span,
                "a `lambda` can have only a literal as a default value; use `def`",
            );
        }
        // A class's attributes are out of sight there.
        let shadows =
            self.shadows.iter().filter(|it| self.program.variable(it.1).role == Role::Inner);
        let shadows: Vec<_> = shadows.copied().collect();
        if self
            .closures
            .shadows
            .insert(id, shadows.clone())
            .is_some_and(|earlier| earlier != shadows)
        {
            self.refuse(def.name.span, "PyX cannot have a `lambda` within a comprehension in a `finally`; move it to a function");
        }
        self.program.functions[id.0 as usize].parent = Some(self.function);
        let here = self.here();
        self.bound.defined_at.entry(id).or_insert(here);
        Some(id)
    }

    /// Evaluates it now, unless it names a function.
    pub(super) fn given_function<'e>(&mut self, expr: &'e Expr) -> Given<'e> {
        if self.names_a_function(expr) {
            return Given::Named(expr);
        }
        self.value(expr);
        let variable = self.temporary("function", expr.span);
        self.held(variable, expr)
    }

    /// The variable has the expression's value.
    pub(super) fn held<'e>(&mut self, variable: VariableId, expr: &Expr) -> Given<'e> {
        let ExprKind::Attribute(owner, name) = &expr.kind else { return Given::Held(variable) };
        let member = self.member(*name);
        let is_of_class = matches!(owner.kind, ExprKind::Name(it) if matches!(self.binding(it), Some(Binding::Class(..))));
        let is_method = |it: &ClassId| matches!(self.found_in(*it, member), Some(Found::Method(_)));
        let mut owners = self.classes.owners.get(&member).into_iter().flatten();
        match is_of_class
            || self.is_field(member)
            || self.program.member(member).is_pythons
            || !owners.all(is_method)
        {
            true => Given::Held(variable),
            false => Given::Method(variable, member),
        }
    }

    pub(super) fn names_a_function(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Lambda(_) => true,
            &ExprKind::Name(it) => {
                self.is_free(it) || !matches!(self.binding(it), Some(Binding::Variable(_)))
            }
            ExprKind::Attribute(owner, _) => {
                self.method_of_str(expr).is_some()
                    || matches!(owner.kind, ExprKind::Name(it) if matches!(self.binding(it), Some(Binding::Import(Imported::Module(_), _))))
            }
            _ => false,
        }
    }

    /// Calls it with this many values from the stack.
    pub(super) fn apply(&mut self, function: &Given, count: usize, span: Span) {
        let arguments = Vec::from_iter((0..count).map(|_| stacked(span)));
        match *function {
            Given::Named(callee) => self.call(callee, &arguments, Use::Kept, span),
            Given::Held(variable) => {
                self.emit(Op::Read(variable), span);
                self.sink(count, span);
                self.call_value_on_stack(&arguments, span);
            }
            Given::Method(variable, member) => {
                self.emit(Op::Read(variable), span);
                self.sink(count, span);
                let owners = self.classes.owners.get(&member).into_iter().flatten();
                let methods: Vec<_> = owners.filter_map(|&it| self.found_in(it, member)).collect();
                let row = self.program.member(member).row;
                let may_be = |callee: &Callee| match *callee {
                    Callee::Method(id) => methods.contains(&Found::Method(id)),
                    other => row.map(Callee::Bound) == Some(other),
                };
                self.call_one_of(may_be, &arguments, span);
            }
        }
    }

    /// For `key=` and `filter`, where `None` stands for the function that changes nothing.
    pub(super) fn apply_unless_none(&mut self, function: &Given, span: Span) {
        let &Given::Held(variable) = function else { return self.apply(function, 1, span) };
        let item = self.temporary("item", span);
        self.emit(Op::Fork, span);
        self.emit(Op::Read(variable), span);
        self.emit(Op::Literal(LiteralId::NONE), span);
        self.emit(Op::Compute(Computation::Compare(CompareOp::Is), 2), span);
        let choose = self.mark(Op::Choose { otherwise: 0 }, span);
        self.emit(Op::Read(item), span);
        let skip = self.mark(Op::Skip { end: 0 }, span);
        self.land(choose);
        self.emit(Op::Read(item), span);
        self.apply(function, 1, span);
        self.land(skip);
        self.emit(Op::Merge(3), span);
    }

    pub(super) fn value_call(&mut self, callee: &Expr, arguments: &[Argument], span: Span) {
        self.value(callee);
        if arguments.iter().any(|it| matches!(it.value.kind, ExprKind::Stacked(..))) {
            self.sink(arguments.len(), span);
        }
        let arguments = self.stack_arguments(arguments);
        self.call_value_on_stack(&arguments, span);
    }

    /// The function and then its arguments are on the stack.
    pub(super) fn call_value_on_stack(&mut self, arguments: &[Argument], span: Span) {
        self.found.callees_at_first_call.get_or_insert(self.found.callees.len());
        self.call_one_of(|it| !matches!(it, Callee::Show(_)), arguments, span);
    }

    pub(super) fn call_one_of(
        &mut self,
        may_be: impl Fn(&Callee) -> bool,
        arguments: &[Argument],
        span: Span,
    ) {
        let (mut arms, count) = (self.begin_arms(1 + arguments.len(), span), arguments.len());
        let callees = (0..).map(CallableId).zip(self.found.callees.iter().copied());
        for (id, callee) in callees.filter(|it| may_be(&it.1)).collect::<Vec<_>>() {
            let call = |it: &mut Self| {
                it.emit(Op::Lift(count as u32), span);
                if let Callee::Bound(_) | Callee::Method(_) | Callee::Show(_) = callee {
                    it.object_op(ObjectOp::BoundTo, 1, span);
                    it.sink(count, span);
                } else {
                    it.emit(Op::Discard, span);
                }
                match callee {
                    Callee::Function(id) => it.function_call(id, 0, arguments, Use::Kept, span),
                    Callee::Method(id) | Callee::Show(id) => {
                        it.function_call(id, 1, arguments, Use::Kept, span)
                    }
                    Callee::BuiltIn(name) => {
                        it.built_in_call(name, arguments, Use::Kept, (span, span))
                    }
                    Callee::Unbound(row) => it.call_unbound(row, arguments, Use::Kept, span),
                    Callee::Bound(row) => it.library_call(
                        row,
                        Some(&stacked(span).value),
                        arguments,
                        Use::Kept,
                        (span, span),
                    ),
                }
            };
            let arm = match callee {
                Callee::Function(_) | Callee::Method(_) | Callee::Show(_) => {
                    self.try_arm(&arms, call).ok()
                }
                Callee::BuiltIn(_) | Callee::Unbound(_) | Callee::Bound(_) => {
                    Some(self.built_in_arm(&arms, call))
                }
            };
            arm.into_iter().for_each(|arm| arms.send([Tag::Function(id)], arm));
        }
        let otherwise = self.misfit_arm(&arms);
        self.end_arms(arms, otherwise);
    }

    pub(super) fn finish_function_values(&mut self) {
        self.program.callables =
            self.found.callees.clone().into_iter().map(|it| self.callable(it)).collect();
        let mut checked = FxHashSet::default();
        for (id, span) in
            std::mem::take(&mut self.closures.values).into_iter().filter(|it| checked.insert(it.0))
        {
            let defaults = self.scopes.bodies[id.0 as usize]
                .0
                .iter()
                .flat_map(|it| &it.parameters)
                .flat_map(|it| &it.default);
            let is_computed =
                defaults.into_iter().any(|it| !matches!(it.kind, ExprKind::Literal(_)));
            if let Some(variable) = self.captured_by(id) {
                let name = code(&self.program.variable(variable).name);
                self.refuse(span, format!(
                    "this function uses {name} from around it, and PyX cannot keep that in a value; pass {name} as an argument, or keep it in an object"
                ));
            } else if is_computed && !self.closures.unique.contains(&id) {
                self.refuse(span, "this function's default values may change, so PyX cannot keep it as a value; move its `def` to the top level");
            }
        }
    }

    /// A variable that a function uses, and that may be gone when a value of it is called.
    fn captured_by(&self, id: FunctionId) -> Option<VariableId> {
        let program = &self.program;
        let around: Vec<_> =
            std::iter::successors(program.function(id).parent, |&it| program.function(it).parent)
                .collect();
        let is_captured = |&variable: &VariableId| match program.variable(variable).home() {
            Some(FunctionId::TOP) => program.variable(variable).role == Role::Inner,
            home => home.is_some_and(|it| around.contains(&it)),
        };
        let (mut waiting, mut seen) = (vec![id], FxHashSet::default());
        while let Some(function) = waiting.pop().map(|it| program.function(it)) {
            if let Some(found) = function.outer_uses.iter().copied().find(is_captured) {
                return Some(found);
            }
            let callees = function.calls.iter().map(|it| it.0);
            waiting.extend(callees.filter(|&it| {
                program.function(it).parent.is_some_and(|it| it != FunctionId::TOP)
                    && seen.insert(it)
            }));
        }
        None
    }
}
