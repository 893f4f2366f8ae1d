//! What the program first assigns to each global: its type, and whether another value may be supposed.

use super::program::{
    Address, Computation, FunctionId, Instruction, ObjectOp, Op, Origin, Program, Role, Supposable,
    VariableId,
};
use crate::language::library::Stream;
use crate::language::syntax::tree::UnaryOp;
use crate::language::value::{Datum, Types};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// How many calls and variables a type is followed through.
const LONGEST_CHAIN: usize = 4;
/// A variable with more assignments, or a function with more returns, has no one type.
const MOST_ALTERNATIVES: usize = 6;

pub struct Assignment {
    pub variable: VariableId,
    pub at: Address,
    /// It is in no function and no block, so every run that gets past its line has made it.
    pub is_sure: bool,
    pub is_at_top_level: bool,
    /// The code of its value. `None` for a loop's variable and the like.
    pub value: Option<Value>,
}

#[derive(Clone)]
pub struct Value {
    pub code: Range<Address>,
    /// It is unpacked, so the variable gets only a part of it.
    pub is_split: bool,
}

/// What lowering has noted.
#[derive(Default)]
pub struct Noted {
    pub assignments: Vec<Assignment>,
    pub returns: Vec<(FunctionId, Range<Address>)>,
    /// What each call passes to a method's parameter.
    pub arguments: Vec<(VariableId, Range<Address>)>,
    pub draws: Vec<(FunctionId, Stream)>,
}

/// What some code takes its value from, with the functions that it calls.
#[derive(Clone, Copy, Default)]
struct Sources {
    types_a_line: bool,
    draws: bool,
    reads_outside: bool,
}

struct Finder<'a> {
    program: &'a Program,
    noted: &'a Noted,
    by_call: FxHashMap<FunctionId, Sources>,
}

impl Noted {
    /// In `self.pin = pin`, the value is what the first call passes, unless some call passes a variable's.
    fn trace_fields_to_arguments(&mut self, program: &Program) {
        let lone_read =
            |code: &Range<Address>| match program.code[code.start as usize..code.end as usize] {
                [Instruction { op: Op::Read(it) | Op::Argument(it), .. }] => Some(it),
                _ => None,
            };
        let is_open = |code: &Range<Address>| {
            let mut ops = program.code[code.start as usize..code.end as usize].iter();
            code.is_empty()
                || ops.any(
                    |it| matches!(it.op, Op::Read(it) | Op::Argument(it) if program.is_global(it)),
                )
        };
        for at in 0..self.assignments.len() {
            let is_field =
                program.variable(self.assignments[at].variable).scope == Some(FunctionId::TOP);
            for _ in (0..LONGEST_CHAIN).filter(|_| is_field) {
                let Some(parameter) =
                    self.assignments[at].value.as_ref().and_then(|it| lone_read(&it.code))
                else {
                    break;
                };
                let mut passed =
                    self.arguments.iter().filter(|it| it.0 == parameter).map(|it| &it.1);
                let is_changed =
                    self.assignments.binary_search_by_key(&parameter, |it| it.variable).is_ok();
                match passed.clone().next().filter(|_| !is_changed && !passed.any(is_open)) {
                    Some(code) => {
                        self.assignments[at].value.iter_mut().for_each(|it| it.code = code.clone())
                    }
                    None => break,
                }
            }
        }
    }

    pub fn complete(mut self, program: &mut Program) {
        self.assignments.sort_by_key(|it| (it.variable, it.at));
        self.returns.sort_by_key(|it| it.0.0);
        self.trace_fields_to_arguments(program);
        let first_uses = first_uses(program);
        let mut finder = Finder { program, noted: &self, by_call: FxHashMap::default() };
        let (mut supposable, mut first_types) = (Vec::new(), Vec::new());
        for global in program.globals() {
            let is_scoped = program.variable(global).scope.is_some();
            let Some(opening) = finder.assignments(global).first() else {
                first_types.extend(is_scoped.then_some((global, Types::ANY)));
                continue;
            };
            let is_unused_at = |at: Address| first_uses.get(&global).is_none_or(|&it| it > at);
            let is_held = finder.holds_a_place(global);
            let mut firsts = &finder.assignments(global)[usize::from(is_held)..];
            // The top level's code comes first. No later assignment can be made before one that is sure.
            if let Some(sure) = firsts.iter().position(|it| it.is_sure)
                && (is_unused_at(firsts[sure].at) || finder.is_only_at_top_level(firsts))
            {
                firsts = &firsts[..=sure];
            }
            let firsts = firsts.iter().take(MOST_ALTERNATIVES);
            let firsts: Vec<_> =
                firsts.filter(|it| is_held || !finder.reads(it).contains(&global)).collect();
            supposable.extend(firsts.iter().filter_map(|it| finder.supposable(it)));
            // Otherwise what it starts with may be read, and may be of another type.
            if is_scoped || (opening.is_sure && is_unused_at(opening.at)) {
                let real =
                    firsts.first().filter(|it| is_held && !finder.reads(it).contains(&global));
                first_types
                    .push((global, finder.assigned_types(real.unwrap_or(&opening), LONGEST_CHAIN)));
            }
        }
        let by_variable = self.assignments.chunk_by(|a, b| a.variable == b.variable);
        program.counters =
            by_variable.filter(|it| finder.only_count(it)).map(|it| it[0].variable).collect();
        (program.supposable, program.first_types, program.supposes) =
            (supposable, first_types, true);
    }
}

/// Where the top level first reads each global, or calls a function that may use it.
fn first_uses(program: &Program) -> FxHashMap<VariableId, Address> {
    let (mut uses, mut called) = (FxHashMap::default(), FxHashSet::default());
    let end = program.functions[1..].iter().filter(|it| !it.is_implicit).map(|it| it.entry).min();
    for (address, instruction) in (0..end.unwrap_or(Address::MAX)).zip(&program.code) {
        let mut note = |variable| _ = uses.entry(variable).or_insert(address);
        match instruction.op {
            Op::Read(variable) | Op::Argument(variable) if program.is_global(variable) => {
                note(variable)
            }
            Op::Call(callee) => {
                let mut waiting = vec![callee];
                while let Some(id) = waiting.pop() {
                    if called.insert(id) {
                        program.function(id).outer_uses.iter().copied().for_each(&mut note);
                        waiting.extend(program.function(id).calls.iter().map(|it| it.0));
                    }
                }
            }
            _ => {}
        }
    }
    uses
}

impl<'a> Finder<'a> {
    fn assignments(&self, variable: VariableId) -> &'a [Assignment] {
        let all = &self.noted.assignments;
        let rest = &all[all.partition_point(|it| it.variable < variable)..];
        &rest[..rest.partition_point(|it| it.variable == variable)]
    }

    fn returns(&self, function: FunctionId) -> &'a [(FunctionId, Range<Address>)] {
        let all = &self.noted.returns;
        let rest = &all[all.partition_point(|it| it.0.0 < function.0)..];
        &rest[..rest.partition_point(|it| it.0 == function)]
    }

    fn ops(&self, code: &Range<Address>) -> impl DoubleEndedIterator<Item = Op> + use<'a> {
        self.program.code[code.start as usize..code.end as usize].iter().map(|it| it.op)
    }

    fn is_only_at_top_level(&self, assignments: &[Assignment]) -> bool {
        assignments.iter().all(|it| it.is_at_top_level)
    }

    /// `pin = 0` only holds the place of a `pin = int(input())` that comes next, and `code = ""` that of
    /// a `code += random.choice(digits)`.
    fn holds_a_place(&mut self, global: VariableId) -> bool {
        let [first, second, ..] = self.assignments(global) else { return false };
        self.is_placeholder(first)
            && (self.assigned_types(first, 1) == Types::STR
                || !self.reads(second).contains(&global))
            && self
                .supposable(second)
                .is_some_and(|it| matches!(it.origin, Origin::Typed | Origin::Drawn))
    }

    fn only_count(&self, assignments: &[Assignment]) -> bool {
        let starts = |it: &Assignment| {
            it.value.as_ref().is_some_and(|it| it.code.len() == 1 && self.is_written_out(&it.code))
        };
        let steps = |it: &Assignment| {
            let is_own = |op| matches!(op, Op::Lookup(own) | Op::Read(own) if own == it.variable);
            let is_step = |op| {
                matches!(
                    op,
                    Op::Literal(_)
                        | Op::Compute(Computation::Augmented(_) | Computation::Binary(_), _)
                )
            };
            it.value.as_ref().is_none_or(|it| {
                self.ops(&it.code).any(is_own)
                    && self.ops(&it.code).all(|op| is_own(op) || is_step(op))
            })
        };
        assignments.iter().all(|it| starts(it) || steps(it)) && assignments.iter().any(steps)
    }

    fn is_placeholder(&self, assignment: &Assignment) -> bool {
        let value = assignment.value.as_ref().filter(|it| it.code.len() == 1);
        match value.and_then(|it| self.ops(&it.code).next()) {
            Some(Op::Literal(id)) => !Datum::from(&self.program.literals[id.0 as usize]).is_true(),
            op => matches!(op, Some(Op::Compute(_, 0))),
        }
    }

    /// The named variables that its value reads.
    fn reads(&self, assignment: &Assignment) -> Vec<VariableId> {
        let ops = assignment.value.iter().flat_map(|value| self.ops(&value.code));
        let read = ops.filter_map(|op| match op {
            Op::Read(variable) | Op::Argument(variable) => Some(variable),
            _ => None,
        });
        read.filter(|&it| self.program.variable(it).role == Role::Named).collect()
    }

    fn supposable(&mut self, assignment: &'a Assignment) -> Option<Supposable> {
        let reads = self.reads(assignment);
        let mut code = &assignment.value.as_ref()?.code;
        let mut sources = self.sources(code);
        let is_closed = reads.is_empty() && !sources.reads_outside;
        let is_written = self.is_written_out(code)
            || self.calls_for_literal(code)
            || self.passes_a_constant(code);
        // In `pin = int(line)`, the value comes from where `line` got its own.
        if !sources.types_a_line
            && !sources.draws
            && reads.iter().all(|&it| !self.program.is_global(it))
        {
            for local in reads.iter().take(MOST_ALTERNATIVES) {
                if let [Assignment { value: Some(value), .. }] = self.assignments(*local)
                    && let own @ (Sources { types_a_line: true, .. } | Sources { draws: true, .. }) =
                        self.sources(&value.code)
                    && (reads.len() == 1 || !own.types_a_line)
                    && (own.types_a_line
                        || self.is_read_only_in(*local, &assignment.value.as_ref()?.code))
                {
                    (code, sources) = (&value.code, own);
                }
            }
        }
        let origin = match sources {
            Sources { types_a_line: true, .. } => Origin::Typed,
            Sources { draws: true, .. } if self.shares_its_draw(assignment) => return None,
            Sources { draws: true, .. } => Origin::Drawn,
            _ if is_written => Origin::Written,
            _ if is_closed => Origin::Computed,
            _ => return None,
        };
        Some(Supposable {
            global: assignment.variable,
            start: code.start,
            at: assignment.at,
            origin,
        })
    }

    fn is_read_only_in(&self, variable: VariableId, code: &Range<Address>) -> bool {
        (0..).zip(&self.program.code).all(|(at, it)| {
            code.contains(&at)
                || !matches!(it.op, Op::Read(it) | Op::Argument(it) if it == variable)
        })
    }

    /// In `a, b = sample(xs, 2)` and `a = xs.pop(randrange(2))`, another `a` would not fit the rest.
    fn shares_its_draw(&self, assignment: &Assignment) -> bool {
        let changes = |op| matches!(op, Op::Change { computation, .. } if !matches!(computation, Computation::Augmented(_)));
        assignment.value.as_ref().is_some_and(|it| it.is_split || self.ops(&it.code).any(changes))
    }

    /// Whether it is a literal, or a list, a tuple or a dict of literals.
    fn is_written_out(&self, code: &Range<Address>) -> bool {
        use Computation::{Concatenate, Dict, List, Tuple, Unary};
        self.ops(code).all(|op| {
            matches!(
                op,
                Op::Literal(_)
                    | Op::Compute(List | Tuple | Dict | Concatenate | Unary(UnaryOp::Negate), _)
            )
        })
    }

    /// In `login(stored)`, the argument is as good as written out if `stored` is.
    fn passes_a_constant(&self, code: &Range<Address>) -> bool {
        let Some(Op::Argument(local)) = self.ops(code).next_back() else { return false };
        let [Assignment { value: Some(value), .. }] = self.assignments(local) else { return false };
        self.is_plain_local(local) && self.is_written_out(&value.code)
    }

    fn calls_for_literal(&self, code: &Range<Address>) -> bool {
        let Some(Op::Call(callee)) = self.ops(code).next_back() else { return false };
        let is_literal = |code| matches!(self.ops(code).collect::<Vec<_>>()[..], [Op::Literal(_)]);
        let returns = self.returns(callee);
        (1..=MOST_ALTERNATIVES).contains(&returns.len())
            && returns.iter().all(|(_, code)| code.len() == 1 && is_literal(code))
    }

    fn sources(&mut self, code: &Range<Address>) -> Sources {
        let mut all = Sources::default();
        for op in self.ops(code) {
            match op {
                Op::Compute(computation, _) | Op::Change { computation, .. } => {
                    computation.stream().into_iter().for_each(|it| all.add(it))
                }
                Op::Clock => all.reads_outside = true,
                Op::Call(callee) => {
                    let called = self.sources_of_call(callee);
                    all.types_a_line |= called.types_a_line;
                    all.draws |= called.draws;
                    all.reads_outside |= called.reads_outside;
                }
                _ => {}
            }
        }
        all
    }

    fn sources_of_call(&mut self, callee: FunctionId) -> Sources {
        let (program, draws) = (self.program, &self.noted.draws);
        *self.by_call.entry(callee).or_insert_with(|| {
            let (reached, (outer, _)) =
                (program.reachable_from(callee), program.outer_variables(callee));
            let is_named = |&it| {
                (it != program.stdout() && program.variable(it).role == Role::Named)
                    || Some(it) == program.clock
            };
            let mut all =
                Sources { reads_outside: outer.iter().any(is_named), ..Sources::default() };
            draws.iter().filter(|it| reached.contains(&it.0)).for_each(|it| all.add(it.1));
            all
        })
    }

    fn assigned_types(&self, assignment: &Assignment, depth: usize) -> Types {
        let whole = assignment.value.as_ref().filter(|it| !it.is_split);
        whole.map_or(Types::ANY, |value| self.types(&value.code, depth))
    }

    /// As far as the last operation shows them.
    fn types(&self, code: &Range<Address>, depth: usize) -> Types {
        let either = |types: &mut dyn ExactSizeIterator<Item = Types>| match types.len() {
            1..=MOST_ALTERNATIVES => types.fold(Types::NOTHING, Types::or),
            _ => Types::ANY,
        };
        match self.ops(code).next_back().filter(|_| depth > 0) {
            Some(Op::Literal(id)) => Datum::from(&self.program.literals[id.0 as usize]).types(),
            Some(Op::Compute(computation, _)) => match computation {
                Computation::Unary(UnaryOp::Negate) if code.len() == 2 => {
                    self.types(&(code.start..code.end - 1), depth)
                }
                Computation::List => Types::LIST,
                Computation::Tuple => Types::TUPLE,
                Computation::Dict => Types::DICT,
                Computation::Set => Types::SET,
                Computation::Object(ObjectOp::New(_)) => Types::INSTANCE,
                Computation::Object(ObjectOp::Function(_)) => Types::FUNCTION,
                Computation::Object(ObjectOp::Show(id)) => {
                    self.program.show(id).computation.row().map_or(Types::ANY, |it| it.gives)
                }
                Computation::Format(_) | Computation::Concatenate => Types::STR,
                Computation::Library(row) => row.gives,
                _ => Types::ANY,
            },
            // Only the call of a class ends so: it drops what `__init__` returns.
            Some(Op::Discard) => Types::INSTANCE,
            Some(Op::Call(callee)) => {
                either(&mut self.returns(callee).iter().map(|it| self.types(&it.1, depth - 1)))
            }
            Some(Op::Read(local) | Op::Argument(local)) if self.is_plain_local(local) => {
                let assignments = self.assignments(local).iter();
                either(&mut assignments.map(|it| self.assigned_types(it, depth - 1)))
            }
            _ => Types::ANY,
        }
    }

    fn is_plain_local(&self, id: VariableId) -> bool {
        let variable = self.program.variable(id);
        variable
            .function
            .is_some_and(|it| variable.slot as usize >= self.program.function(it).parameters)
    }
}

impl Sources {
    fn add(&mut self, stream: Stream) {
        match stream {
            Stream::Stdin => self.types_a_line = true,
            Stream::Random => self.draws = true,
        }
    }
}
