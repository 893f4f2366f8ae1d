//! From a tree to a [`Program`]: names become slots, calls are checked, and the tree is flattened.

mod calls;
mod expressions;
mod graph;
pub mod program;
mod scopes;
mod sharing;
mod statements;
mod warnings;

use crate::order::sort_by_number;
use crate::policy::Rules;
use crate::problem::Problem;
use crate::syntax::{self, tree::Module};
use crate::text::{Span, refuse_oversize};
use program::{Address, FunctionId, Instruction, LoopId, Op, Program, VariableId};
use scopes::Scopes;
pub use warnings::{Caution, WarningKind};

pub struct Resolved {
    pub program: Program,
    pub warnings: Vec<Caution>,
}

/// Parses and resolves text whose line endings are `\n`.
pub fn compile(source: &str, rules: &Rules) -> Result<Resolved, Vec<Problem>> {
    refuse_oversize(source).map_err(|problem| vec![problem])?;
    let (module, errors) = syntax::parse(source);
    if errors.is_empty() { resolve(module, source.len(), rules) } else { Err(errors) }
}

fn resolve(
    mut module: Module,
    source_length: usize,
    rules: &Rules,
) -> Result<Resolved, Vec<Problem>> {
    let mut program =
        Program { literals: std::mem::take(&mut module.literals), ..Program::default() };
    program.code.reserve(source_length / 2);
    let mut errors = Vec::new();
    let (scopes, bodies) = Scopes::declare(&module, rules, &mut program, &mut errors);
    let mut lowering = Lowering {
        rules,
        scopes,
        program,
        errors,
        function: FunctionId::TOP,
        loops: Vec::new(),
        assigned: Vec::new(),
    };
    for (index, body) in bodies.iter().enumerate() {
        lowering.function(FunctionId(index as u32), body);
    }
    let Lowering { mut program, mut errors, scopes, .. } = lowering;
    errors.extend(graph::check(&program));
    if !errors.is_empty() {
        sort_by_number(&mut errors, Problem::offset);
        errors.dedup();
        errors.truncate(crate::limits::SYNTAX_ERRORS);
        return Err(errors);
    }

    program.uses_stdout =
        program.mentions.iter().any(|&(_, variable)| variable.0 as usize == rules.stdout);
    let mut warnings = warnings::about_names(&program, rules);
    warnings.extend(sharing::warnings(&program, &scopes, &bodies));
    if module.body.is_empty() {
        let problem = Problem::general("the program is empty, so there is nothing to check");
        warnings = vec![Caution { kind: WarningKind::Empty, problem }];
    }
    Ok(Resolved { program, warnings })
}

/// The state of the walk that flattens the tree. Its methods are spread over this module's files.
struct Lowering<'a> {
    rules: &'a Rules,
    scopes: Scopes<'a>,
    program: Program,
    errors: Vec<Problem>,
    function: FunctionId,
    loops: Vec<LoopId>,
    /// Every variable assigned so far, in order; a block's own are a slice of it.
    assigned: Vec<VariableId>,
}

impl Lowering<'_> {
    fn emit(&mut self, op: Op, span: Span) {
        self.program.code.push(Instruction { op, span });
    }

    /// Emits an instruction whose address is needed later.
    fn mark(&mut self, op: Op, span: Span) -> Address {
        self.emit(op, span);
        self.here() - 1
    }

    fn here(&self) -> Address {
        self.program.code.len() as Address
    }

    /// Makes an earlier jump land on the next instruction.
    fn land(&mut self, jump: Address) {
        let here = self.here();
        if let Op::ShortCircuit { end: target, .. }
        | Op::Link { end: target, .. }
        | Op::Choose { otherwise: target }
        | Op::Skip { end: target }
        | Op::Branch { otherwise: target, .. }
        | Op::Else { end: target } = &mut self.program.code[jump as usize].op
        {
            *target = here;
        }
    }

    fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Problem::at(span, message));
    }
}
