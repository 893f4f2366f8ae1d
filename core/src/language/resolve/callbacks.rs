//! Python calls `__str__`, `__repr__` and a `key=` function in the middle of a built-in's work, and
//! PyX does not follow that work step by step. So these may compute a value, and do nothing else.

use super::Lowering;
use super::functions::Callee;
use super::graph;
use super::program::{
    Address, Computation, FunctionId, Instruction, MemberId, ObjectOp, Op, Role, VariableId,
};
use crate::language::library::Stream;
use crate::language::syntax::tree::{Expr, ExprKind};
use crate::text::Span;
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Default)]
pub struct Callbacks {
    /// By variable, how many of its assignments may give it an object that something else holds too.
    sharing: FxHashMap<VariableId, i32>,
    /// The code that calls each `key=` function, with the function that it stands in.
    pub keys: Vec<(FunctionId, Range<Address>)>,
    /// Calls of an `__init__` on an object that may not be new.
    pub repeated_inits: Vec<(FunctionId, Span)>,
}

impl Lowering<'_> {
    pub(super) fn note_assigned(&mut self, variable: VariableId) {
        self.count_sharing(variable, 1);
    }

    /// Takes back `note_assigned`, for an assignment that shares nothing.
    pub(super) fn note_unshared(&mut self, variable: VariableId) {
        self.count_sharing(variable, -1);
    }

    fn count_sharing(&mut self, variable: VariableId, change: i32) {
        // The top level is never a callback.
        if self.function != FunctionId::TOP {
            *self.callbacks.sharing.entry(variable).or_default() += change;
        }
    }

    /// Whether its form shows that nothing else holds its value, or that it cannot be changed.
    pub(super) fn is_new(&self, value: &Expr) -> bool {
        use ExprKind::*;
        let makes_one = ["str", "repr", "format", "len", "list", "dict", "set", "sorted"];
        match &value.kind {
            Literal(_) | Joined(_) | List(_) | Set(_) | Dict(_) | Comprehension(_) => true,
            Arithmetic(..) | Unary(..) | Compare(..) | Slice(..) => true,
            Call(callee, _) => match &callee.kind {
                Attribute(text, _) => matches!(text.kind, Literal(_)),
                _ => makes_one.iter().any(|it| self.is_built_in_named(callee, it)),
            },
            _ => false,
        }
    }

    pub(super) fn new_object_of(&self, function: FunctionId) -> Option<VariableId> {
        let function = self.program.function(function);
        function.locals.first().copied().filter(|_| function.name.ends_with(".__init__"))
    }

    /// Whether the variable holds only objects that this call has made.
    fn is_own(&self, variable: VariableId, function: FunctionId) -> bool {
        let described = self.program.variable(variable);
        let is_parameter = (described.slot as usize) < self.program.function(function).parameters;
        described.function == Some(function)
            && (described.role == Role::Hidden
                || function != FunctionId::TOP
                    && (!is_parameter || self.new_object_of(function) == Some(variable))
                    && self.callbacks.sharing.get(&variable).is_none_or(|&it| it == 0))
    }

    fn has_effect(&self, op: Op, function: FunctionId) -> bool {
        match op {
            Op::Print(_) | Op::Wait | Op::StartThread { .. } | Op::JoinThread(_) => true,
            Op::Assign(variable) => self.program.variable(variable).function != Some(function),
            Op::Compute(computation, _) => computation.stream() == Some(Stream::Stdin),
            // Only an `__init__` sets `args`.
            Op::Change {
                computation: Computation::Object(ObjectOp::Set(MemberId::ARGS)), ..
            } => false,
            Op::Change { named, .. } => named.is_none_or(|it| !self.is_own(it, function)),
            _ => false,
        }
    }

    /// The instructions in this range that belong to the function in which it starts.
    pub(super) fn own_code(
        &self,
        Range { start, end }: Range<Address>,
    ) -> impl Iterator<Item = &Instruction> {
        let code = &self.program.code;
        let next = |&at: &Address| match code.get(at as usize)?.op {
            Op::End => None,
            Op::Leap { end } => Some(end),
            _ => Some(at + 1),
        };
        let addresses = std::iter::successors(Some(start), next).take_while(move |&at| at < end);
        addresses.filter_map(|at| code.get(at as usize))
    }

    pub(super) fn refuse_effects_of_callbacks(&mut self) {
        let shows = self.found.callees.iter();
        let shows: Vec<_> = shows
            .filter_map(|it| if let Callee::Show(id) = it { Some(*id) } else { None })
            .collect();
        if shows.is_empty() && self.callbacks.keys.is_empty() {
            return;
        }
        let direct =
            (0..).map(FunctionId).zip(&self.program.functions).filter_map(|(id, function)| {
                let mut code = self.own_code(function.entry..Address::MAX);
                Some((id, code.find(|it| self.has_effect(it.op, id))?.span))
            });
        let direct = direct.chain(self.callbacks.repeated_inits.iter().copied());
        let effects = graph::reached(&self.program, direct);
        let of_keys = self.callbacks.keys.iter().filter_map(|(function, code)| {
            self.own_code(code.clone()).find_map(|it| match it.op {
                Op::Call(callee) => effects[callee.0 as usize],
                op => self.has_effect(op, *function).then_some(it.span),
            })
        });
        let of_shows = shows.iter().filter_map(|it| effects[it.0 as usize]);
        let found = (of_keys.map(|span| (span, "a `key=` function")))
            .chain(of_shows.map(|span| (span, "`__str__` or `__repr__`")));
        let mut found: Vec<_> = found.collect();
        found.sort_unstable();
        found.dedup_by_key(|it| it.0);
        for (span, what) in found {
            self.refuse(span, format!(
                "this may run within {what}, which in PyX cannot print, read input or change anything outside itself; \
                 do that before or after the call, and write `s = s + …` for `s += …`"
            ));
        }
    }
}
