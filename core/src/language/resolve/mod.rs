//! From a tree to a [`Program`]: names become slots, calls are checked, and the tree is flattened.

mod annotations;
mod arguments;
mod assignments;
mod bound;
mod callbacks;
mod calls;
mod classes;
mod comprehensions;
mod control;
mod dispatch;
mod downgrades;
mod evaluation_order;
mod exceptions;
mod expressions;
mod fields;
mod files;
mod first_values;
mod functions;
mod graph;
mod ids;
mod imports;
mod keys;
mod library_calls;
mod maps;
mod methods;
mod modules;
mod objects;
mod op;
mod paths;
pub mod program;
mod python_names;
mod recursion;
mod refusals;
mod releases;
mod scopes;
mod showing;
mod stars;
mod statements;
mod survey;
mod system;
mod thread_sharing;
mod threads;
mod warnings;

use crate::language::syntax::{self, tree::Module, tree::Symbol};
use crate::language::value::Classes;
use crate::policy::Rules;
use crate::text::{Fault, Problem};
use crate::text::{Span, refuse_oversize};
use program::{Address, FunctionId, Instruction, Op, Program, Release, TryId, VariableId};
use scopes::Scopes;
use survey::Survey;
pub use warnings::{Caution, WarningKind};

pub struct Resolved {
    pub program: Program,
    pub warnings: Vec<Caution>,
}

/// Parses and resolves text whose line endings are `\n`. The rules get a global for each file that they lack.
pub fn compile(source: &str, rules: &mut Rules) -> Result<Resolved, Vec<Problem>> {
    refuse_oversize(source).map_err(|problem| vec![problem])?;
    let releases = releases::compile(rules).map_err(|problem| vec![problem])?;
    let (module, mut errors) = syntax::parse(source);
    let paths = paths::find(&module, rules, &mut errors);
    match resolve((module, paths), source.len(), rules, releases) {
        Ok(resolved) if errors.is_empty() => return Ok(resolved),
        Ok(_) => {}
        Err(more) if errors.is_empty() => errors = more,
        // In a partial tree, a name that seems to be missing may only be on a broken line.
        Err(more) => errors.extend(more.into_iter().filter(|it| it.fault != Fault::Slip)),
    }
    Err(refusals::summarise(errors, source))
}

fn resolve(
    (mut module, paths): (Module, paths::Paths),
    source_length: usize,
    rules: &Rules,
    releases: Option<Vec<Release>>,
) -> Result<Resolved, Vec<Problem>> {
    let (mut literals, mut releases) = (std::mem::take(&mut module.literals), releases);
    let (written, mut known) = (literals.len(), Survey::default());
    let Lowering { mut program, mut errors, mut warnings, noted, started, .. } = loop {
        let mut program = Program {
            releases,
            literals,
            streams: rules.streams.map(|index| (VariableId(index as u32), false)),
            has_sets: known.has_sets,
            ..Program::default()
        };
        program.code.reserve(source_length / 2);
        program.mentions.reserve(source_length / 8);
        let lowering = lower((&module, &paths), rules, program, known.clone());
        if lowering.found.confirms(&known) {
            break lowering;
        }
        (known, Program { literals, releases, .. }) = (lowering.found, lowering.program);
        literals.truncate(written);
    };
    errors.extend(recursion::mark(&mut program));
    // A start is no recursion, so it joins the calls only now.
    for threads::Started { starter, calls, .. } in started {
        program.functions[starter.0 as usize].calls.extend(calls);
    }
    if !errors.is_empty() {
        return Err(errors);
    }

    for (stream, is_used) in &mut program.streams {
        *is_used = program.mentions.iter().any(|(_, variable)| variable == stream);
    }
    for at in 0..program.tries.len() {
        let program::Try { outer, catches, .. } = program.tries[at];
        let around = outer.map_or(Classes::NONE, |it| program.try_at(it).with_outer);
        program.tries[at].with_outer =
            if catches == Classes::NONE { Classes::ALL } else { catches.or(around) };
    }
    // Any read of a global raises the clock's label.
    let clock = program.clock;
    program.functions[1..].iter_mut().for_each(|it| it.outer_uses.extend(clock));
    noted.complete(&mut program);
    warnings = warnings::with_those_about_names(warnings, &program, rules);
    if module.body.is_empty() {
        let problem = Problem::general("the program is empty, so there is nothing to check");
        warnings = vec![Caution { kind: WarningKind::Empty, problem }];
    }
    Ok(Resolved { program, warnings })
}

fn lower<'a>(
    (module, paths): (&'a Module, &paths::Paths),
    rules: &'a Rules,
    mut program: Program,
    known: Survey,
) -> Lowering<'a> {
    let mut errors = Vec::new();
    let scopes = Scopes::declare(module, rules, &mut program, &mut errors);
    let mut lowering = Lowering {
        rules,
        scopes,
        program,
        errors,
        found: Survey { callees_at_first_call: None, ..known },
        classes: Default::default(),
        closures: Default::default(),
        files: Default::default(),
        warnings: Vec::new(),
        function: FunctionId::TOP,
        enclosing: Vec::new(),
        handler: None,
        shadows: Vec::new(),
        assigned: Vec::new(),
        bound: Default::default(),
        noted: Default::default(),
        callbacks: Default::default(),
        started: Vec::new(),
        depth: 0,
        comprehensions: 0,
        has_overflowed: false,
    };
    lowering.files.paths = paths.clone();
    lowering.link_classes();
    lowering.link_threads();
    lowering.link_files();
    for index in 0..lowering.scopes.bodies.len() {
        lowering.function(FunctionId(index as u32));
    }
    lowering.finish_function_values();
    lowering.refuse_effects_of_callbacks();
    lowering.refuse_opening_in_calls();
    lowering.refuse_sharing_between_threads();
    lowering
}

/// The state of the walk that flattens the tree. Its methods are spread over this module's files.
struct Lowering<'a> {
    rules: &'a Rules,
    scopes: Scopes<'a>,
    program: Program,
    errors: Vec<Problem>,
    found: Survey,
    classes: classes::Linked,
    closures: functions::Closures,
    callbacks: callbacks::Callbacks,
    files: files::Files,
    started: Vec<threads::Started>,
    warnings: Vec<Caution>,
    function: FunctionId,
    /// What a jump from here would leave, the innermost last.
    enclosing: Vec<control::Enclosing<'a>>,
    handler: Option<TryId>,
    /// The variables of the comprehensions that are open.
    shadows: Vec<(Symbol, VariableId)>,
    /// Every variable assigned so far, in order; a block's own are a slice of it.
    assigned: Vec<VariableId>,
    bound: bound::Bound,
    noted: first_values::Noted,
    /// The blocks that are open.
    depth: usize,
    /// The comprehensions that are open. In CPython each is a call.
    comprehensions: usize,
    has_overflowed: bool,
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

    fn emitted_since(&self, start: Address) -> impl Iterator<Item = Op> {
        self.program.code[start as usize..].iter().map(|instruction| instruction.op)
    }

    /// Makes an earlier jump land on the next instruction.
    fn land(&mut self, jump: Address) {
        let here = self.here();
        if let Op::ShortCircuit { end: target, .. }
        | Op::Link { end: target, .. }
        | Op::Choose { otherwise: target }
        | Op::Skip { end: target }
        | Op::Leap { end: target }
        | Op::StartThread { end: target, .. }
        | Op::Branch { otherwise: target, .. }
        | Op::Else { end: target } = &mut self.program.code[jump as usize].op
        {
            *target = here;
        }
    }

    /// Moves the top value under this many others.
    fn sink(&mut self, under: usize, span: Span) {
        (0..under).for_each(|_| self.emit(Op::Lift(under as u32), span));
    }

    /// Applies a row of the library to the values on the stack.
    fn apply_row(&mut self, name: &str, operands: u32, span: Span) {
        self.emit(
            Op::Compute(
                program::Computation::Library(crate::language::library::named(name)),
                operands,
            ),
            span,
        );
    }

    /// For a mistake.
    fn complain(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Problem::at(span, message));
    }

    /// For good Python that PyX leaves out.
    fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Problem::refusal(span, message));
    }
}
