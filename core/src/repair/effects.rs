//! What a statement may read and write, with all that it calls.

use crate::language::resolve::program::{FunctionId, Instruction, Op, Program, Role, VariableId};
use crate::language::value::Class;
use crate::text::Span;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Effects {
    pub reads: FxHashSet<VariableId>,
    pub writes: FxHashSet<VariableId>,
    /// Whether it may change a list or a dict in place, which other names may share.
    pub changes: bool,
    /// Whether a run that goes on, or finishes, may skip what follows it.
    pub jumps: bool,
    pub calls_to_write: bool,
}

impl Effects {
    pub fn of(program: &Program, extent: Span) -> Effects {
        let (mut effects, mut called) = (Effects::default(), FxHashSet::default());
        for &Instruction { op, span } in program.code.iter().filter(|it| extent.contains(it.span)) {
            effects.note(program, op, &|_| true);
            match op {
                Op::Call(callee) => called.extend(program.reachable_from(callee)),
                Op::Break(id) | Op::Continue(id) => {
                    effects.jumps |= !extent.contains(program.loop_at(id).header)
                }
                Op::Return(_) => {
                    effects.jumps |= program.downgrades.iter().all(|it| it.span != span)
                }
                _ => {}
            }
        }
        let mut within = Effects::default();
        let is_outside = |it: VariableId| {
            program.variable(it).function.is_none_or(|owner| !called.contains(&owner))
        };
        for &function in called.iter().filter(|&&it| !program.function(it).is_implicit) {
            code_of(program, function)
                .iter()
                .for_each(|it| within.note(program, it.op, &is_outside));
        }
        effects.calls_to_write = within.changes || !within.writes.is_empty();
        effects.reads.extend(within.reads);
        effects.writes.extend(within.writes);
        Effects {
            changes: effects.changes || within.changes,
            jumps: effects.jumps || within.jumps,
            ..effects
        }
    }

    fn note(&mut self, program: &Program, op: Op, counts: &dyn Fn(VariableId) -> bool) {
        let is_in_sight =
            |it: VariableId| !matches!(program.variable(it).role, Role::Hidden | Role::Inner);
        let counted = |it: VariableId| Some(it).filter(|&it| counts(it) && is_in_sight(it));
        match op {
            Op::Read(variable) | Op::Argument(variable) | Op::Lookup(variable) => {
                self.reads.extend(counted(variable))
            }
            // A file's hidden variables say how far it has been read, and whether it is open.
            Op::Assign(variable) if program.has_files && !is_in_sight(variable) => {
                self.jumps = true
            }
            Op::Assign(variable) => self.writes.extend(counted(variable)),
            Op::Print(target) => self.writes.extend([target]),
            // What the clock gives, or a thread finds, depends on all that has come before.
            Op::Clock | Op::Wait | Op::StartThread { .. } | Op::JoinThread(_) => self.jumps = true,
            Op::Raise { classes, .. } => {
                self.jumps |= program.may_exit && classes.has(Class::SystemExit)
            }
            Op::Compute(computation, _) | Op::Change { computation, .. } => {
                // A question and its answer belong in their order, so a draw counts as a print too.
                let stream = computation.stream().map(|it| [program.stream(it), program.stdout()]);
                self.writes.extend(stream.into_iter().flatten());
                if let Op::Change { named, .. } = op
                    && named.is_none_or(is_in_sight)
                {
                    self.changes = true;
                    self.writes.extend(named.and_then(counted));
                }
            }
            _ => {}
        }
    }

    /// Whether the two give the same results in either order, if both get to their ends.
    pub fn commutes_with(&self, other: &Effects, may_share: bool) -> bool {
        let disturbs = |a: &Effects, b: &Effects| {
            a.jumps
                || !a.writes.is_disjoint(&b.reads)
                || !a.writes.is_disjoint(&b.writes)
                || (may_share && a.changes && (b.changes || !b.reads.is_empty()))
        };
        !disturbs(self, other) && !disturbs(other, self)
    }
}

/// The functions that the program defines lie one after another, each with its implicit ones inside it.
fn code_of(program: &Program, id: FunctionId) -> &[Instruction] {
    let next = program.functions[id.0 as usize + 1..].iter().find(|it| !it.is_implicit);
    &program.code[program.function(id).entry as usize
        ..next.map_or(program.code.len(), |it| it.entry as usize)]
}
