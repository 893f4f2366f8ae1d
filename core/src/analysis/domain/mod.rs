//! What the walk computes with, and what it tells.
//!
//! The rules are written once, in `paper` or in `precise`. They run over labels to give the verdict and the trace,
//! over trails to find causes, and over symbols to print constraints.

pub mod causes;
pub mod check;
pub mod checker;
pub mod misfits;
pub mod symbols;
mod taint;
pub mod trace;

pub use taint::Taint;

use crate::analysis::engine::Store;
use crate::language::resolve::program::{FunctionId, LoopId, MemberId, StepKind, VariableId};
use crate::language::value::Frozen;
use crate::policy::label::Runner;
use crate::text::Span;
use std::hash::Hash;

/// One move of information. To a label they are all the same; a trail remembers them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// A global is read.
    Source(VariableId),
    Into(VariableId),
    /// It changes a list or a dict in place, through this name.
    Changed(Option<VariableId>),
    Returned(FunctionId),
    /// It now decides what runs.
    Guard,
    /// It is now only something that was read before.
    Past,
    /// It now decides whether the program gets past this place.
    Halt(Hazard),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hazard {
    Loop,
    Recursion,
    Assertion,
    Raise,
    Division,
    Index,
    Field,
    /// An operand may be of the wrong type.
    Type,
    /// Python may not have a name yet.
    Name,
    /// Any other operation that fails for some values.
    Operation,
    /// A call within which any of these may happen.
    Call,
    /// To an observer with a clock, any guard may delay what follows.
    Delay,
    /// The thread that is joined may take longer, or never end.
    Join,
    /// A `downgrade` releases whether its call gets that far.
    Released,
}

/// A value that is the same on every run.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Known(pub Frozen);

impl Eq for Known {}

/// A variable's value as the steps show it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Shown(pub Option<Known>);

impl Taint for Shown {
    fn join(&self, other: &Shown) -> Shown {
        Shown(self.0.clone().filter(|_| self == other))
    }
}

/// A field of an object, as the steps show it.
#[derive(Clone, PartialEq)]
pub struct Field<T> {
    pub member: MemberId,
    pub label: T,
    pub value: Shown,
}

/// Why `precise` leaves progress as it is, or skips some code; or what a step does with a thread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    KnownGuard(bool),
    /// The bound is a constant, or comes from a variable or from that variable's length.
    CounterEnds {
        counter: VariableId,
        climbs: bool,
        bound: Option<(VariableId, bool)>,
    },
    SequenceEnds,
    /// This parameter moves toward a bound.
    RecursionEnds(VariableId),
    /// With the operand that decides it.
    Caught(Span),
    /// These two come before and after the thread's own steps.
    ThreadStarts,
    ThreadStarted,
    ThreadJoined,
}

/// Where the walk stands when it tells of an event.
pub struct Site<'a, T> {
    pub span: Span,
    pub function: FunctionId,
    pub runner: Runner,
    pub pc: T,
    /// `⊥` but under `precise`, which alone has `values` too.
    pub progress: T,
    pub context: &'a T,
    pub store: &'a Store<T>,
    pub values: Option<&'a Store<Shown>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    /// The new label replaces the old.
    Replace,
    /// The new label is joined with the old.
    Grow,
    /// As `Grow`, with the context too: the variable belongs to another scope.
    Outer,
    /// A guard is joined into a variable that a branch assigns.
    Guard,
    Parameter,
}

/// A `downgrade` about to happen.
pub struct Request<'a, T> {
    /// Into the program's downgrades.
    pub index: u32,
    /// Its variable, if the value is just one.
    pub bare: Option<VariableId>,
    pub runner: Runner,
    pub label: &'a T,
}

/// Each is told before it changes the site's pc or store, except `Step`.
pub enum Event<'a, T> {
    Read {
        variable: VariableId,
        label: &'a T,
        raises_pc: bool,
    },
    /// A call's label arrives in the caller.
    Result {
        callee: FunctionId,
        label: &'a T,
    },
    Assign {
        variable: VariableId,
        manner: Manner,
        source: &'a T,
        old: &'a T,
        new: &'a T,
    },
    /// A write to a global whose label is fixed. `source` includes the pc but not the context.
    Write {
        variable: VariableId,
        source: &'a T,
    },
    /// A change in place reaches this variable, which it does not name.
    Shared(VariableId),
    Guard {
        assigned: &'a [VariableId],
    },
    Join {
        first: &'a T,
        second: &'a T,
    },
    /// A callee with its own entry in the policy is handed an argument.
    Hand {
        callee: FunctionId,
        runner: Runner,
        parameter: VariableId,
        label: &'a T,
    },
    Enter,
    ReturnGlobal {
        variable: VariableId,
        label: &'a T,
        pc: &'a T,
    },
    Downgrade(&'a Request<'a, T>),
    /// `receiver` is the caller, if a value goes back to it.
    Yield {
        label: &'a T,
        receiver: Option<Runner>,
    },
    Leave,
    PassBegins {
        id: LoopId,
        number: u32,
    },
    /// The site has the labels with which the pass ended, joined with those that it began with.
    PassEnds {
        began_pc: &'a T,
        began: &'a Store<T>,
        again: bool,
    },
    /// A pass over a function that may call itself has ended. `again` is `None` if it has not done so.
    RecursionEnds {
        again: Option<bool>,
    },
    /// Progress takes `deciding`. `decider` is the operand that has a part in that, if one has.
    Halt {
        hazard: Hazard,
        deciding: &'a T,
        decider: Option<Span>,
    },
    /// Every observer sees whether the program ends, or when, and this label has a part in that.
    Ending {
        hazard: Hazard,
        deciding: &'a T,
    },
    /// The type of a value with this label makes an operation fail, or decides a test.
    Misfit(&'a T),
    Reason(Reason),
    /// The fields of the objects that a local may be, as a step ends.
    Fields(VariableId, &'a [Field<T>]),
    Step(StepKind),
}

pub trait Domain {
    type Taint: Taint;

    /// Whether it tells moves apart.
    fn tracks_moves(&self) -> bool {
        false
    }

    fn most_work(&self) -> u64 {
        crate::limits::ANALYSIS_WORK
    }

    fn global(&mut self, variable: VariableId) -> Self::Taint;

    fn moved(&self, taint: &Self::Taint, _how: Move, _span: Span) -> Self::Taint {
        taint.clone()
    }

    /// What a downgrade yields.
    fn released(&self, request: &Request<Self::Taint>) -> Self::Taint;

    /// Lets the walk skip working out the site of an event that would be ignored.
    fn listens_to(&self, _event: &Event<Self::Taint>) -> bool {
        true
    }

    /// Whether it looks at the site's `store`, which `precise` otherwise need not keep.
    fn shows_steps(&self) -> bool {
        false
    }

    /// Whether the labels at the end are of any use.
    fn wants_ending(&self) -> bool {
        false
    }

    fn observe(&mut self, site: &Site<Self::Taint>, event: Event<Self::Taint>);

    /// Whether a call that repeats an earlier one must be walked again.
    fn wants_every_call(&mut self, _work: u64) -> bool {
        false
    }
}
