//! A resolved program: flat code for a stack machine, which keeps the shape of `if` and loops.
//!
//! The analysis and the interpreter walk the same code without recursion, so 200 calls of
//! 100 blocks each cost no stack. No function is recursive, so every variable has one fixed slot.

use crate::label::{Group, Runner};
use crate::order::sort_by_number;
use crate::syntax::tree::{BinaryOp, CompareOp, Literal, LiteralId, UnaryOp};
use crate::text::Span;

pub type Address = u32;

/// The policy's globals come first, in the policy's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LoopId(pub u32);

impl FunctionId {
    /// The top level, treated as a function.
    pub const TOP: FunctionId = FunctionId(0);
}

#[derive(Default)]
pub struct Program {
    pub code: Vec<Instruction>,
    pub literals: Vec<Literal>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub loops: Vec<Loop>,
    /// Lists of variables that branches assign; see [`Op::Branch`].
    pub assigned: Vec<VariableId>,
    pub downgrades: Vec<Downgrade>,
    /// Each place where a variable is named.
    pub mentions: Vec<(Span, VariableId)>,
    pub uses_stdout: bool,
}

pub struct Variable {
    pub name: String,
    /// `None` for a policy global.
    pub function: Option<FunctionId>,
    pub is_assigned: bool,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub name_span: Span,
    pub parent: Option<FunctionId>,
    pub entry: Address,
    /// The parameters come first.
    pub locals: Vec<VariableId>,
    pub parameters: usize,
    /// Its entry in the policy.
    pub runner: Option<Runner>,
    pub returns_value: bool,
    pub calls: Vec<(FunctionId, Span)>,
    /// Variables of other scopes that it reads or writes itself.
    pub outer_uses: Vec<VariableId>,
}

#[derive(Default)]
pub struct Loop {
    pub header: Span,
    pub is_for: bool,
    /// Where a pass of the analysis begins. A `for` reads its list again in each.
    pub guard: Address,
    /// Where a round of a run begins.
    pub head: Address,
    pub exit: Address,
    pub guard_calls: bool,
    pub assigned_globals: Vec<VariableId>,
}

pub struct Downgrade {
    pub span: Span,
    pub readers: Group,
    /// Names that are not among the policy's principals.
    pub strangers: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Literal(LiteralId),
    Read(VariableId),
    /// A bare variable passed to a function: checked like a read, but the pc stays.
    Argument(VariableId),
    /// Replaces its operands with one value that depends on them all.
    Compute(Computation, u32),
    /// With a list and this many indexes on the stack, pushes the element and keeps them.
    Peek(u32),
    Duplicate,
    Discard,
    Reverse(u32),
    /// Replaces a sequence with its items, the first on top.
    Unpack(u32),

    /// Starts an expression of which some parts may not run. It ends at `Merge`.
    Fork,
    ShortCircuit {
        stops_when: bool,
        end: Address,
    },
    /// A comparison that is not the last of its chain.
    Link {
        op: CompareOp,
        end: Address,
    },
    Choose {
        otherwise: Address,
    },
    Skip {
        end: Address,
    },
    /// The message of a failed `assert` is on the stack.
    Fail,
    /// Ends a `Fork` that had this many parts.
    Merge(u32),

    Assign(VariableId),
    /// Changes a list in place. The stack holds the list, `indexes` indexes and a value.
    Update {
        variable: VariableId,
        indexes: u32,
        change: Change,
    },

    If,
    /// Takes a guard. `assigned` is the range of [`Program::assigned`] that it decides over.
    Branch {
        otherwise: Address,
        assigned: (u32, u32),
    },
    /// Ends a branch. What follows is the next guard, the `else` block or the `Join`.
    Else {
        end: Address,
    },
    Join,

    Loop(LoopId),
    While(LoopId),
    Iterate,
    Next(LoopId),
    Repeat(LoopId),
    Break(LoopId),
    Continue(LoopId),

    Call(FunctionId),
    Return(Returned),
    /// The end of a function's body, or of the program.
    End,

    /// Marks the end of something that the trace shows as a step.
    Step(StepKind),
}

#[derive(Clone, Copy, Debug)]
pub enum Returned {
    Nothing,
    /// `bare` is the variable, if the value is just one. `downgrade` indexes [`Program::downgrades`].
    Value {
        bare: Option<VariableId>,
        downgrade: Option<u32>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// `xs[i] = e`: the value lies under the list.
    Set,
    /// `xs[i] += e`: the value is on top.
    Replace,
    Append,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Computation {
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// `+=`, which unlike `+` adds any sequence to a list.
    Extend,
    Compare(CompareOp),
    List,
    Tuple,
    Index,
    Builtin(Builtin),
    /// One field of an f-string: its value, and its spec if it has one.
    Format(Option<char>),
    Concatenate,
    /// The text that `print` writes. The last operands are these options, in order.
    Printed([Option<PrintOption>; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrintOption {
    Separator,
    End,
    Flush,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Abs,
    Bool,
    Int,
    Len,
    Max,
    Min,
    Pow,
    Range,
    Str,
    Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Skip,
    Assign,
    Expression,
    Assert,
    Global,
    Def,
    Break,
    Continue,
    If,
    Else,
    Join,
    Guard,
    PassEnd,
    Call,
    Return,
}

pub fn keep_distinct(variables: &mut Vec<VariableId>) {
    sort_by_number(variables, |variable| variable.0.into());
    variables.dedup();
}

impl Program {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn loop_at(&self, id: LoopId) -> &Loop {
        &self.loops[id.0 as usize]
    }

    pub fn is_global(&self, id: VariableId) -> bool {
        self.variable(id).function.is_none()
    }

    pub fn globals(&self) -> impl Iterator<Item = VariableId> {
        (0..self.variables.len() as u32).map(VariableId).take_while(|&id| self.is_global(id))
    }

    /// The first place where each variable is named.
    pub fn first_mentions(&self) -> Vec<Option<Span>> {
        let mut first = vec![None; self.variables.len()];
        for &(span, variable) in &self.mentions {
            let earliest: &mut Span = first[variable.0 as usize].get_or_insert(span);
            *earliest = span.min(*earliest);
        }
        first
    }
}
