//! Flattens `if`, loops, and the jumps out of them.

use super::Lowering;

use super::program::{
    Address, FunctionId, Loop, LoopId, Op, Returned, Role, StepKind, TryId, VariableId,
    keep_distinct,
};
use crate::language::syntax::tree::{self, Branch, Clause, Expr};
use crate::language::value::Classes;
use crate::text::Span;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub enum Enclosing<'a> {
    Loop(LoopId),
    /// What runs on each way out, and the `try` around that.
    Finally(Finaliser<'a>, Option<TryId>),
    /// An `except` block, with the variable that holds its exception.
    Handler(VariableId, Classes),
}

impl<'a> Lowering<'a> {
    pub(super) fn conditional(
        &mut self,
        branches: &'a [Branch],
        otherwise: Option<&'a Clause>,
        span: Span,
    ) -> StepKind {
        self.emit(Op::If, span);
        let (mut guards, mut bound) = (Vec::with_capacity(branches.len()), Vec::new());
        for branch in branches {
            self.value(&branch.guard);
            let guard = self.guard(Some(StepKind::If), branch.header);
            self.emit(Op::Step(StepKind::If), branch.header);
            let first_assigned = self.assigned.len();
            bound.push(self.block(&branch.body));
            guards.push((guard, first_assigned, self.mark(Op::Else { end: 0 }, branch.header)));
            self.land(guard);
        }
        if let Some((header, body)) = otherwise {
            self.emit(Op::Step(StepKind::Else), *header);
            bound.push(self.block(body));
            self.note_bound_by_all(bound);
        }

        // A guard decides over its own branch and all later ones. Listing the variables from
        // the last branch back lets all the guards share one list.
        let start = self.program.assigned.len() as u32;
        let (mut seen, mut end) = (FxHashSet::default(), self.assigned.len());
        for &(guard, first_assigned, jump) in guards.iter().rev() {
            let fresh = self.assigned[first_assigned..end]
                .iter()
                .filter(|&&variable| seen.insert(variable));
            self.program.assigned.extend(fresh);
            end = first_assigned;
            if let Op::Branch { assigned, .. } = &mut self.program.code[guard as usize].op {
                *assigned = (start, self.program.assigned.len() as u32);
            }
            self.land(jump);
        }
        self.emit(Op::Join, span);
        StepKind::Join
    }

    /// Takes the guard on the stack. Where it goes if that is false is filled in later.
    pub(super) fn guard(&mut self, step: Option<StepKind>, span: Span) -> Address {
        self.mark(Op::Branch { otherwise: 0, assigned: (0, 0), step }, span)
    }

    /// Ends an `if` that has no `else`.
    pub(super) fn end_lone_branch(&mut self, guard: Address, span: Span) {
        self.emit(Op::Else { end: self.here() + 1 }, span);
        self.land(guard);
        self.emit(Op::Join, span);
    }

    pub(super) fn repetition(&mut self, parts: &'a tree::Loop, header: Span) {
        let id = match parts.target {
            Some(_) => self.begin_for(&parts.guard, header),
            None => self.begin_while(&parts.guard, header),
        };
        let (first_assigned, bound) = (self.assigned.len(), self.bound.mark());
        self.depth += 1;
        parts.target.iter().for_each(|target| self.store(target));
        self.depth -= 1;
        self.emit(Op::Step(StepKind::Guard), header);
        self.enclosing.push(Enclosing::Loop(id));
        self.block(&parts.body);
        self.enclosing.pop();
        self.bound.rewind(bound);
        self.end_loop(id, first_assigned);
        if let Some((span, body)) = &parts.otherwise {
            self.emit(Op::Step(StepKind::Otherwise), *span);
            self.block(body);
            self.program.loops[id.0 as usize].end = self.mark(Op::Join, header);
            self.emit(Op::Step(StepKind::Join), header);
        }
    }

    pub(super) fn begin_loop(&mut self, header: Span, is_for: bool) -> LoopId {
        let id = LoopId(self.program.loops.len() as u32);
        let head = self.mark(Op::Loop(id), header) + 1;
        self.program.loops.push(Loop { header, is_for, head, ..Loop::default() });
        id
    }

    /// Leaves the item on the stack.
    pub(super) fn begin_for(&mut self, sequence: &Expr, header: Span) -> LoopId {
        let id = self.begin_loop(header, true);
        let stages = self.sources(sequence);
        self.emit(Op::Iterate(id), sequence.span);
        self.program.loops[id.0 as usize].head = self.mark(Op::Next(id), header);
        stages.iter().rev().for_each(|stage| self.pass_through(stage, id));
        id
    }

    /// Takes the sequence off the stack, and leaves the item there.
    pub(super) fn begin_rounds(&mut self, id: LoopId, span: Span) {
        self.emit(Op::Iterate(id), span);
        self.program.loops[id.0 as usize].head = self.mark(Op::Next(id), span);
    }

    fn begin_while(&mut self, guard: &Expr, header: Span) -> LoopId {
        let id = self.begin_loop(header, false);
        self.value(guard);
        let has_effects = self.emitted_since(self.program.loop_at(id).head).any(|op| match op {
            Op::Compute(computation, _) => computation.stream().is_some(),
            other => matches!(
                other,
                Op::Call(_) | Op::Change { .. } | Op::Print(_) | Op::Clock | Op::JoinThread(_)
            ),
        });
        self.program.loops[id.0 as usize].guard_has_effects = has_effects;
        self.emit(Op::While(id), header);
        id
    }

    pub(super) fn end_loop(&mut self, id: LoopId, first_assigned: usize) {
        let exit = self.mark(Op::Repeat(id), self.program.loop_at(id).header) + 1;
        let assigned = self.assigned[first_assigned..].iter().copied();
        let mut globals: Vec<_> = assigned.filter(|&it| self.program.is_global(it)).collect();
        keep_distinct(&mut globals);
        let shape = &mut self.program.loops[id.0 as usize];
        (shape.exit, shape.end, shape.assigned_globals) = (exit, exit, globals);
    }

    pub(super) fn leave_loop(&mut self, op: fn(LoopId) -> Op, keyword: &str, span: Span) {
        let loops = self.enclosing.iter().enumerate().rev();
        let mut loops =
            loops.filter_map(
                |(at, it)| if let Enclosing::Loop(id) = it { Some((at, *id)) } else { None },
            );
        match loops.next() {
            Some((at, id)) => self.jump(at, &[op(id)], span),
            None => self.complain(span, format!("`{keyword}` must be inside a loop")),
        }
    }

    /// Runs each `finally` from this depth inwards, the innermost first, and then jumps.
    fn jump(&mut self, depth: usize, ops: &[Op], span: Span) {
        let (mut left, handler) = (Vec::new(), self.handler);
        while self.enclosing.len() > depth {
            left.extend(self.enclosing.pop());
            if let Some(&Enclosing::Finally(finaliser, outer)) = left.last() {
                self.protect(outer);
                self.finalise(finaliser);
            }
        }
        ops.iter().for_each(|&op| self.emit(op, span));
        self.enclosing.extend(left.into_iter().rev());
        self.protect(handler);
    }

    pub(super) fn return_statement(&mut self, value: Option<&Expr>, span: Span) {
        if self.function == FunctionId::TOP {
            return self.complain(span, "`return` must be inside a function");
        }
        let Some(value) = value else {
            return self.jump(0, &[Op::Return(Returned::Nothing)], span);
        };
        let finalisers = self
            .enclosing
            .iter()
            .filter_map(|it| if let Enclosing::Finally(it, _) = it { Some(it) } else { None });
        let is_own = |variable| self.program.variable(variable).function == Some(self.function);
        // Unbinding a local just before it goes anyway would change nothing.
        if finalisers
            .into_iter()
            .any(|it| !matches!(it, Finaliser::Unbind(variable, _) if is_own(*variable)))
        {
            let result = self.program.new_variable("result", self.function, Role::Hidden);
            self.value(value);
            self.emit(Op::Assign(result), span);
            let returned = Returned::Value { bare: None, downgrade: None };
            return self.jump(0, &[Op::Read(result), Op::Return(returned)], span);
        }
        // The paper's DOWNGRADE releases the function's pc too, which no list of releases allows.
        // With threads, a race would show what that pc has decided.
        let releases_pc = self.program.releases.is_none() && !self.program.has_threads();
        let returned = match self.downgrade_arguments(value).filter(|_| releases_pc) {
            Some(arguments) => self.released(arguments, value.span),
            None => Returned::Value { bare: self.returned_value(value), downgrade: None },
        };
        self.emit(Op::Return(returned), span);
    }
}

#[derive(Clone, Copy)]
pub enum Finaliser<'a> {
    Block(&'a Clause),
    /// The end of `except … as name`.
    Unbind(VariableId, Span),
}
