//! `threading.Thread`, `start` and `join`.
//!
//! Each `Thread(…)` in the text has a class of its own, so `start` and `join` are dispatches on
//! the class, with an arm for each.

use super::Lowering;
use super::arguments::Signature;
use super::dispatch::stacked;
use super::expressions::Use;
use super::program::{
    Address, ClassInfo, Computation, FunctionId, ObjectOp, Op, Role, ThreadId, ThreadSite,
};
use super::scopes::Binding;
use crate::language::syntax::tree::{Argument, Expr, ExprKind, LiteralId, Name};
use crate::language::value::{Class, ClassId, OwnClass, Tag};
use crate::text::Span;
use crate::text::words::code;
use std::ops::Range;
use std::sync::Arc;

pub const THREAD: &str = "threading.Thread";

/// What a `Thread` has in Python. Through these names a program could reach what PyX does not follow.
const PYTHONS_MEMBERS: &str = "args daemon getName ident isDaemon is_alive name native_id run setDaemon \
    setName start _args _bootstrap _bootstrap_inner _daemonic _delete _ident _initialized \
    _invoke_excepthook _is_stopped _kwargs _name _native_id _reset_internal_locks _set_ident \
    _set_native_id _set_tstate_lock _started _stderr _stop _target _tstate_lock _wait_for_tstate_lock";

/// The code with which a thread begins. It lies within that of its starter.
pub struct Started {
    pub starter: FunctionId,
    pub code: Range<Address>,
    /// The variables from this one on were made for that code.
    pub first_own_variable: u32,
    pub calls: Vec<(FunctionId, Span)>,
}

impl Lowering<'_> {
    pub(super) fn link_threads(&mut self) {
        for (_, target, count) in self.found.threads.clone() {
            let class = ClassId(self.program.classes.len() as u32);
            let whose = target.map_or("thread", |it| &self.program.function(it).name).to_owned();
            let argument = |place| {
                let member = self.member_named(&format!("<argument {place} of {}>", class.0));
                (member, self.variable_of_threads(&format!("argument of {whose}")))
            };
            let arguments: Vec<_> = (0..count).map(argument).collect();
            let sure_fields: Vec<_> = arguments.iter().map(|it| it.0).collect();
            let own = OwnClass {
                id: class,
                name: "Thread".into(),
                lineage: vec![class],
                exception: None,
                labelled: sure_fields
                    .iter()
                    .map(|&it| self.program.member(it).name.clone())
                    .collect(),
                shown_by: [None, None],
            };
            let (members, labelled) = Default::default();
            self.program.classes.push(ClassInfo {
                own: Arc::new(own),
                members,
                sure_fields,
                labelled,
            });
            self.classes.all.push(Default::default());
            let joined = self.variable_of_threads(&format!("reads of {whose}"));
            self.program.threads.push(ThreadSite { class, target, arguments, joined });
            self.program.changes_in_place = true;
        }
    }

    fn variable_of_threads(&mut self, name: &str) -> super::program::VariableId {
        let variable = self.program.new_variable(name, FunctionId::TOP, Role::Hidden);
        self.program.variables[variable.0 as usize].is_many = true;
        variable
    }

    /// `Thread(target=f, args=(x, y))`
    pub(super) fn make_thread(&mut self, arguments: &[Argument], span: Span) {
        let named = |it: &Argument| it.keyword.map_or("", |it| self.scopes.name(it.symbol));
        let keywords: Vec<&str> = arguments.iter().map(named).collect();
        let (target, given) = match (&keywords[..], arguments) {
            (["target"], [target]) => (&target.value, None),
            (["target", "args"], [target, given]) => (&target.value, Some(&given.value)),
            // In this order the two are evaluated alike, since a name has no effect.
            (["args", "target"], [given, target]) if matches!(target.value.kind, ExprKind::Name(it) if matches!(self.binding(it), Some(Binding::Function(..)))) => {
                (&target.value, Some(&given.value))
            }
            _ => {
                let form = "PyX takes a thread only as `Thread(target=f)` or `Thread(target=f, args=(x, y))`";
                return self.refuse_thread(span, form);
            }
        };
        let given = match given.map(|it| (&it.kind, it.span)) {
            None => &[][..],
            Some((ExprKind::Tuple(items) | ExprKind::List(items), _)) => &items[..],
            Some((_, span)) => {
                let advice = "write the arguments out, as in `args=(x, y)`; a single one needs its comma, as in `args=(x,)`";
                return self.refuse_thread(span, advice);
            }
        };
        let function = self.named_target(target);
        let values: Vec<_> =
            function.is_none().then_some(target).into_iter().chain(given).collect();
        for value in &values {
            // As in a call, to pass a bare variable is not to read it.
            match value.kind {
                ExprKind::Name(symbol) => self.name(value, symbol, Use::Kept, Op::Argument),
                _ => self.value(value),
            }
        }
        let (at, _) = self.found.threads.insert_full((span, function, values.len()));
        // Otherwise the survey did not know of it, and lowering starts again.
        let Some(site) = self.program.threads.get(at) else { return };
        let (class, kept) = (site.class, site.arguments.clone());
        self.object_op(ObjectOp::New(class), 0, span);
        for ((member, variable), value) in kept.into_iter().zip(values).rev() {
            self.emit(Op::Copy(0), span);
            self.emit(Op::Lift(2), span);
            self.note_use(variable);
            self.emit(Op::Assign(variable), value.span);
            self.emit(Op::Argument(variable), value.span);
            let computation = Computation::Object(ObjectOp::SetLabelled(member));
            self.emit(Op::Change { computation, operands: 2, named: None }, span);
            self.emit(Op::Discard, span);
        }
    }

    /// It still counts as a thread, or its `start()` and `join()` would be errors too.
    pub(super) fn refuse_thread(&mut self, span: Span, message: &str) {
        self.found.threads.insert((span, None, 1));
        self.refuse(span, message);
    }

    fn named_target(&mut self, target: &Expr) -> Option<FunctionId> {
        match &target.kind {
            ExprKind::Lambda(def) => self.lambda(def),
            &ExprKind::Name(symbol) => {
                let Binding::Function(id, flag) = self.binding(symbol)? else { return None };
                self.look_up_definition(flag, target.span);
                Some(id)
            }
            ExprKind::Literal(_) => {
                self.refuse(target.span, "a thread's target must be a function");
                None
            }
            ExprKind::Call(callee, _) if self.names_a_function(callee) => {
                let advice = "this calls the function now, and not in the thread; write `target=f, args=(x,)`";
                self.refuse(target.span, advice);
                None
            }
            _ => None,
        }
    }

    /// Whether this is a `start()` or a `join()`. If so, it has been emitted.
    pub(super) fn thread_method(
        &mut self,
        (receiver, name): (&Expr, Name),
        arguments: &[Argument],
        span: Span,
    ) -> bool {
        let name = self.scopes.name(name.symbol);
        let is_call = name == "start" || (name == "join" && arguments.is_empty());
        if !self.program.has_threads() || !is_call {
            return false;
        }
        self.places(&Signature { name, fewest: 0, most: 0, keywords: Vec::new() }, arguments, span);
        self.value(receiver);
        let mut arms = self.begin_arms(1, span);
        for id in (0..self.program.threads.len() as u32).map(ThreadId) {
            let arm = self.arm(&arms, |it| {
                it.note_use(it.program.thread(id).joined);
                match name {
                    "start" => it.start_thread(id, span),
                    _ => it.emit(Op::JoinThread(id), span),
                }
                it.emit(Op::Discard, span);
                it.emit(Op::Literal(LiteralId::NONE), span);
            });
            arms.send([Tag::Instance(self.program.thread(id).class)], arm);
        }
        let member = self.member_named(name);
        let otherwise = self.arm(&arms, |it| {
            it.object_op(ObjectOp::Lookup(member), 1, span);
            it.object_op(ObjectOp::Misfit, 1, span);
            it.emit(Op::Raise { classes: Class::TypeError.alone(), is_statement: false }, span);
        });
        self.end_arms(arms, otherwise);
        true
    }

    fn start_thread(&mut self, id: ThreadId, span: Span) {
        let start = self.mark(Op::StartThread { id, end: 0 }, span);
        let (handler, starter) = (self.protect(None), self.function);
        let first_own_variable = self.program.variables.len() as u32;
        let earlier_calls = self.program.function(starter).calls.len();
        let ThreadSite { target, arguments: kept, .. } = self.program.thread(id);
        let (target, kept, made) = (*target, kept.clone(), self.found.threads[id.0 as usize].0);
        for (depth, &(member, variable)) in (0..).zip(&kept) {
            self.emit(Op::Copy(depth), span);
            self.emit(Op::Argument(variable), span);
            self.object_op(ObjectOp::GetLabelled(member), 2, span);
        }
        let arguments = Vec::from_iter(kept.iter().map(|_| stacked(made)));
        let errors = self.errors.len();
        match target {
            Some(function) => self.function_call(function, 0, &arguments, Use::Dropped, span),
            None => self.call_value_on_stack(&arguments[1..], span),
        }
        // The arguments that do not fit are written where the thread is made.
        self.errors[errors..].iter_mut().for_each(|it| it.span = Some(made));
        self.emit(Op::Discard, span);
        self.emit(Op::EndThread, span);
        self.protect(handler);
        self.land(start);
        let calls = self.program.functions[starter.0 as usize].calls.split_off(earlier_calls);
        self.started.push(Started { starter, code: start..self.here(), first_own_variable, calls });
    }

    pub(super) fn refuse_if_threads_member(&mut self, name: &str, is_defined: bool, span: Span) {
        if PYTHONS_MEMBERS.split(' ').any(|it| it == name) || (name == "join" && is_defined) {
            self.refuse(span, format!(
                "Python's threads have {}, but PyX's have only `start()` and `join()`; wait for a thread with `join()`, and give a field of your own another name",
                code(name)
            ));
        }
    }

    /// A `downgrade` releases a value. The time that it took would be given away by a race.
    pub(super) fn refuse_timed_downgrade(&mut self, start: Address, span: Span) {
        let takes_ticks = |op| {
            matches!(
                op,
                Op::Call(_)
                    | Op::Loop(_)
                    | Op::If
                    | Op::Wait
                    | Op::StartThread { .. }
                    | Op::JoinThread(_)
            )
        };
        if self.program.has_threads() && self.emitted_since(start).any(takes_ticks) {
            self.refuse(span, "with threads, a race could show how long this takes; release an expression that has no loop and calls none of your functions");
        }
    }
}
