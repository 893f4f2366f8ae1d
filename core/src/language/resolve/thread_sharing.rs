//! Threads may share only `stdout` and the policy's globals. What those hold is for the analysis to check.

use super::Lowering;
use super::program::{Address, FunctionId, Instruction, Op, Role, VariableId, keep_distinct};
use crate::language::library::Stream;
use crate::text::Problem;
use crate::text::words::code;
use rustc_hash::FxHashSet;

impl Lowering<'_> {
    pub(super) fn refuse_sharing_between_threads(&mut self) {
        let (program, mut shared, mut problems) = (&self.program, Vec::new(), Vec::new());
        let of_sites = program.threads.iter().flat_map(|it| &it.arguments);
        let of_sites: FxHashSet<_> = of_sites.map(|it| it.1).collect();
        let mut check = |instruction: &Instruction, is_own: &dyn Fn(VariableId) -> bool| {
            problems.extend(self.refusal_within_thread(instruction));
            match self.variable_used(instruction.op) {
                Some(variable) if is_own(variable) || of_sites.contains(&variable) => {}
                Some(variable) => match self.refusal_to_share(variable, instruction) {
                    Some(problem) => problems.push(problem),
                    None => shared.push(variable),
                },
                None => {}
            }
        };
        let mut targets = FxHashSet::default();
        for started in &self.started {
            let own = &program.code[started.code.start as usize..started.code.end as usize];
            own.iter()
                .for_each(|it| check(it, &|variable| variable.0 >= started.first_own_variable));
            for &(target, _) in started.calls.iter().filter(|it| targets.insert(it.0)) {
                let reached = program.reachable_from(target);
                // The thread may call a function around its target again, but what it captured is of an earlier call.
                let around = |it: &FunctionId| program.function(*it).parent;
                let captured: Vec<_> = std::iter::successors(around(&target), around).collect();
                for &function in &reached {
                    let is_own = |variable| {
                        program.variable(variable).function.is_some_and(|it| {
                            it == function || (reached.contains(&it) && !captured.contains(&it))
                        })
                    };
                    let code = self.own_code(program.function(function).entry..Address::MAX);
                    code.for_each(|it| check(it, &is_own));
                }
            }
        }
        let clock =
            program.code.iter().find(|it| program.has_threads() && matches!(it.op, Op::Clock));
        problems.extend(clock.map(|it| {
            Problem::refusal(it.span, "the clock shows what every thread has done, so PyX cannot read it in a program with threads")
        }));
        keep_distinct(&mut shared);
        self.program.shared = shared;
        let assigned = self.program.code.iter().filter_map(|it| match it.op {
            Op::Assign(variable) if self.program.is_shared(variable) => Some(variable),
            _ => None,
        });
        self.program.shared_and_assigned = assigned.collect();
        keep_distinct(&mut self.program.shared_and_assigned);
        self.errors.extend(problems);
    }

    fn variable_used(&self, op: Op) -> Option<VariableId> {
        match op {
            Op::Lookup(it) | Op::Read(it) | Op::Argument(it) | Op::Assign(it) | Op::Print(it) => {
                Some(it)
            }
            Op::Compute(computation, _) | Op::Change { computation, .. } => {
                computation.stream().map(|it| self.program.stream(it))
            }
            _ => None,
        }
    }

    fn refusal_within_thread(&self, &Instruction { op, span }: &Instruction) -> Option<Problem> {
        let stdin = self.program.stream(Stream::Stdin);
        let message = "this would close the input for every thread; use `return` or `sys.exit()`";
        (matches!(op, Op::CloseInput) && self.program.mentions.iter().any(|it| it.1 == stdin))
            .then(|| Problem::refusal(span, message))
    }

    fn refusal_to_share(&self, id: VariableId, instruction: &Instruction) -> Option<Problem> {
        let variable = self.program.variable(id);
        let (name, refusal) = (code(&variable.name), |why| Problem::refusal(instruction.span, why));
        let may_be_labelled = variable.role == Role::Floating
            || (variable.role == Role::Named
                && variable.function == Some(FunctionId::TOP)
                && !variable.name.contains('.'));
        Some(match self.rules.globals.get(id.0 as usize) {
            _ if id == self.program.stream(Stream::Stdin) => {
                refusal("a thread cannot ask for input; ask before it starts, and pass the answer in `args`".into())
            }
            _ if may_be_labelled => Problem {
                unlabelled: Some(variable.name.clone()),
                ..refusal(format!(
                    "a thread uses {name}, but threads may share only the policy's globals; give {name} a label in the policy"
                ))
            },
            Some(global) if global.is_file => refusal(format!(
                "a thread cannot use the file {name}; read or write it outside the thread"
            )),
            Some(_) if variable.scope.is_some() => refusal(format!(
                "a thread cannot use {name}, a field or a local that the policy labels; label a global in its place"
            )),
            Some(_) => return None,
            None if matches!(instruction.op, Op::Lookup(_)) && variable.role == Role::Hidden => {
                refusal(format!("{name} may not be defined yet when a thread uses it; move its definition to the top"))
            }
            None if variable.name.starts_with("default ") => refusal(
                "a thread cannot use a parameter's default value; give every argument in the call, or in `args`".into(),
            ),
            None => refusal(format!(
                "a thread uses {name} from outside itself, but threads may share only the policy's globals; pass the value in `args`"
            )),
        })
    }
}
