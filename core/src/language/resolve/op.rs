//! The instructions of a resolved program.

use super::ids::{
    Address, DispatchId, FunctionId, LoopId, MemberId, ShowId, ThreadId, TryId, VariableId,
};
use crate::language::library::{By, Change, Row, RowId, Stream};
use crate::language::syntax::tree::{BinaryOp, CompareOp, LiteralId, UnaryOp};
use crate::language::value::{CallableId, Class, ClassId, Classes};

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Literal(LiteralId),
    /// Python may not have this variable, or this function, here.
    Lookup(VariableId),
    Read(VariableId),
    /// A bare variable passed to a function: checked like a read, but the pc stays.
    Argument(VariableId),
    /// Replaces its operands with one value that depends on them all.
    Compute(Computation, u32),
    /// As `Compute`, and may change the first operand in place. That was reached from `named`.
    Change {
        computation: Computation,
        operands: u8,
        named: Option<VariableId>,
    },
    /// Pushes a copy of the value that lies under this many others.
    Copy(u32),
    /// Moves to the top the value that lies under this many others.
    Lift(u32),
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
    /// Ends a `Fork` that had this many parts.
    Merge(u32),

    /// Goes to one of several arms, by the class or the function that its first operand is. Each arm
    /// replaces the operands with one value.
    Dispatch(DispatchId),
    EndArm(DispatchId),
    Assign(VariableId),
    /// Adds text to `stdout`, or to a file.
    Print(VariableId),
    /// Pushes the ticks so far.
    Clock,
    /// Lets this many ticks pass.
    Wait,

    If,
    /// Takes a guard. `assigned` is the range of `Program::assigned` that it decides over.
    Branch {
        otherwise: Address,
        assigned: (u32, u32),
        /// The step that shows the guard, which its branch begins with.
        step: Option<StepKind>,
    },
    /// Ends a branch. What follows is the next guard, the `else` block or the `Join`.
    Else {
        end: Address,
    },
    /// Ends an `If`, or the `else` block of a loop.
    Join,

    Loop(LoopId),
    While(LoopId),
    /// Takes a `for`'s sequence.
    Iterate(LoopId),
    Next(LoopId),
    Repeat(LoopId),
    Break(LoopId),
    Continue(LoopId),

    Try(TryId),
    /// Ends the body and any `else` block. The handler follows.
    Catch(TryId),
    Tried,
    /// `exit()` and `quit()` do this before they raise, so that a later `input()` fails.
    CloseInput,
    /// Raises the top value, which is of one of these classes, and stays on the stack.
    Raise {
        classes: Classes,
        is_statement: bool,
    },
    /// As `Raise`, for an exception that the open `try` does not stop.
    Propagate,

    /// Saves a function's labelled variables before its arguments are assigned. Its return restores them.
    Keep(FunctionId),
    Call(FunctionId),
    Return(Returned),
    /// The end of a function's body, or of the program.
    End,
    /// Goes past the body of an implicit function.
    Leap {
        end: Address,
    },

    /// Starts the thread on top of the stack. That runs the code which follows, and its starter goes on at `end`.
    StartThread {
        id: ThreadId,
        end: Address,
    },
    EndThread,
    /// Waits for the thread on top of the stack.
    JoinThread(ThreadId),

    /// Marks the end of something that the trace shows as a step.
    Step(StepKind),
}

#[derive(Clone, Copy, Debug)]
pub enum Returned {
    Nothing,
    /// `bare` is the variable, if the value is just one. `downgrade` indexes `Program::downgrades`.
    Value {
        bare: Option<VariableId>,
        downgrade: Option<u32>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Computation {
    Unary(UnaryOp),
    Binary(BinaryOp),
    /// `+=` and its kin. The instruction that follows stores the result.
    Augmented(BinaryOp),
    Compare(CompareOp),
    List,
    Tuple,
    Set,
    /// From keys and values in turn.
    Dict,
    Index,
    /// Always with three bounds.
    Slice,
    /// These four take what `Index` or `Slice` does, and then any value.
    SetElement,
    DeleteElement,
    SetSlice,
    DeleteSlice,
    Library(RowId),
    /// Passes its operand on, if it has this method.
    Receiver(RowId),
    /// One field of an f-string: its value, and its spec if it has one.
    Format(Option<u8>),
    Concatenate,
    Exception(Class),
    /// The exception of `sys.exit(status)`.
    Exit,
    /// Whether an exception is of a class that the `try` of this `except` lists next.
    Matches(Classes),
    Object(ObjectOp),
}

/// What is done with instances, and with functions as values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ObjectOp {
    /// An exception takes the tuple of its arguments.
    New(ClassId),
    Get(MemberId),
    Has(MemberId),
    Set(MemberId),
    /// The second operand of these two is the policy's global for the field. The analysis keeps the field there.
    GetLabelled(MemberId),
    SetLabelled(MemberId),
    /// Passes its operand on, if it has something of this name.
    Lookup(MemberId),
    IsInstance(ClassId),
    /// With an operand, a method that is bound to that.
    Function(CallableId),
    BoundTo,
    /// The `TypeError` of a call that does not fit what it calls.
    Misfit,
    /// A call that Python may allow, but that PyX cannot make. It ends a run.
    Unknown,
    /// A list of the calls of `__str__` and `__repr__` that a computation would make, or `None`.
    CallsToShow(ShowId),
    /// That computation. One more operand has the texts that those calls gave.
    Show(ShowId),
}

impl Computation {
    pub fn row(&self) -> Option<&Row> {
        if let Computation::Library(row) = self { Some(row) } else { None }
    }

    /// What it does to its first operand, if that can be changed.
    pub fn change(self) -> Option<Change> {
        use Computation::*;
        match self {
            Library(row) => row.effect.change,
            SetElement => Some(Change::Set),
            SetSlice => Some(Change::Splice),
            Object(op) => {
                matches!(op, ObjectOp::Set(_) | ObjectOp::SetLabelled(_)).then_some(Change::Field)
            }
            DeleteElement | DeleteSlice => Some(Change::Shrink(By::Place)),
            Augmented(BinaryOp::Add) => Some(Change::Extend),
            Augmented(BinaryOp::Multiply) => Some(Change::Repeat),
            Augmented(BinaryOp::BitOr) => Some(Change::Update),
            Augmented(BinaryOp::Subtract | BinaryOp::BitAnd | BinaryOp::BitXor) => {
                Some(Change::Combine)
            }
            Augmented(_) | Set | Unary(_) | Binary(_) | Compare(_) | List | Tuple | Dict
            | Index | Slice | Receiver(_) | Format(_) | Concatenate | Exception(_) | Exit
            | Matches(_) => None,
        }
    }

    /// The global that it reads and writes.
    pub fn stream(self) -> Option<Stream> {
        self.row().and_then(|row| row.effect.stream)
    }

    /// Whether it makes a list, a tuple, a dict or an iterator, even if the program has no other.
    pub fn allocates(self) -> bool {
        use Computation::*;
        match self {
            List | Tuple | Set | Dict | Slice => true,
            Library(row) => row.effect.result.allocates(),
            _ => false,
        }
    }

    /// Whether it succeeds on any operands at all, in Python too.
    pub fn is_total(self) -> bool {
        matches!(
            self,
            Computation::Unary(UnaryOp::Not)
                | Computation::Compare(CompareOp::Is | CompareOp::IsNot)
                | Computation::List
                | Computation::Tuple
                | Computation::Concatenate
                | Computation::Exception(_)
                | Computation::Exit
                | Computation::Matches(_)
                | Computation::Object(
                    ObjectOp::New(_)
                        | ObjectOp::Has(_)
                        | ObjectOp::IsInstance(_)
                        | ObjectOp::Function(_)
                        | ObjectOp::BoundTo
                        | ObjectOp::Misfit
                        | ObjectOp::CallsToShow(_)
                )
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Skip,
    Assign,
    Delete,
    Expression,
    Assert,
    Global,
    Import,
    Def,
    Class,
    /// The header of a `with`.
    Open,
    Break,
    Continue,
    If,
    Else,
    Join,
    Guard,
    /// One element of a comprehension.
    Gather,
    PassEnd,
    /// The `else` of a loop or of a `try`.
    Otherwise,
    Try,
    Except,
    Finally,
    Raise,
    Call,
    Return,
}
