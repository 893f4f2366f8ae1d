//! What a built-in does, in the few primitives that every analysis interprets.
//!
//! A row that claims nothing may raise anything, and its result depends on all that its operands hold.
//! Each claim is held to real runs, in `tests.rs` and in the analysis's own tests.

use crate::language::value::{Classes, Part, Types};

#[derive(Clone, Copy)]
pub struct Effect {
    pub result: Yields,
    /// What it does to its first operand.
    pub change: Option<Change>,
    /// When it fails, and with what, given operands of the types that it takes.
    pub fails: Fails,
    pub raises: Classes,
    pub limits: Limits,
    /// A global that it reads and writes.
    pub stream: Option<Stream>,
    /// Whether it starts that stream afresh.
    pub seeds: bool,
    /// Whether it gives the same for a set in any order, unless that is a float.
    pub ignores_order: bool,
}

impl Effect {
    pub const UNCLAIMED: Effect = Effect {
        result: Yields::Scalar(Within::Any),
        change: None,
        fails: Fails::Unless(&[]),
        raises: Classes::ERRORS,
        limits: Limits::AnyOperand,
        stream: None,
        seeds: false,
        ignores_order: false,
    };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Yields {
    /// Something that holds nothing else: a number, a string, a range or `None`.
    Scalar(Within),

    // These load from the first operand.
    Length,
    Truth,
    /// Whether it is of the types that the second operand stands for.
    TypeTest,
    /// The element that the second operand picks, or else the third operand, or else `None` if `or_none`.
    Element {
        or_none: bool,
    },
    /// One of its items, or the `default` option. With several operands, one of those.
    Choice,

    // These allocate.
    /// A list of strings or numbers of these types. With a count, a tuple of so many.
    Parts(Types, Option<usize>),
    /// A container with the first operand's elements.
    Copy(Order),
    /// One key of the first operand, with its value.
    Entry,
    /// What shows the operands as they change.
    View(View),
    /// The first operand's items, combined by an operator with any second operand.
    Total,
    /// A dict or a set, made of the operands' entries, pairs or items, or of what is computed from those.
    Merged,
    /// A dict with the first operand's items as keys, and the second operand or `None` under each.
    Keyed,
    /// A hash object, which takes in the operands and gives none of them back.
    Hash,
}

/// What is known of an integer result, or of a range's elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Within {
    Any,
    Natural,
    /// As `range` has it, given a stop, or a start, a stop and a step.
    Range,
    /// From the first operand to the second.
    Between,
    /// A power of integers is a float if its exponent is negative and it has no modulus.
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Kept,
    Sorted,
    /// Any of them, any number of times.
    Drawn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum View {
    Dict(Part),
    Reversed,
    Zipped,
    Numbered,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// These four store the last operand: at the end, before an index, at an index or a key, or under
    /// a key that is missing.
    Append,
    Insert,
    Set,
    SetDefault,
    /// These two store the last operand's items: at the end, or in place of a slice.
    Extend,
    Splice,
    /// Stores the other operands' entries or items.
    Update,
    /// Of a set: keeps some of its own elements and of the other operands' items.
    Combine,
    /// Stores the last operand in a field. No built-in does this.
    Field,
    /// Stores its own elements again, so many times.
    Repeat,
    Shrink(By),
    Reorder(By),
}

/// What decides which elements go, or move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum By {
    /// Their places, and the operands that pick those.
    Place,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fails {
    Never,
    /// For some values, unless all the conditions of one of these cases hold.
    Unless(&'static [&'static [Condition]]),
    /// If this operand is zero, or the empty string.
    Zero(usize),
    /// If the first operand is empty. With a second, if that picks no element and there is no third.
    Missing,
    /// If two of the values that it compares cannot be put in order, or with `or_empty` if there are none.
    Unordered {
        or_empty: bool,
    },
    /// If `exit()` has closed its stream.
    Closed,
}

/// Each names operands by their places. One that is not given meets any condition but `Given`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    AtMostOperands(usize),
    NoOptions,
    Given(usize),
    Is(usize, Types),
    ItemsAre(usize, Types),
    /// An integer within these bounds.
    InRange(usize, i64, i64),
    NotAbove(usize, usize),
    OneCharacter(usize),
    /// The name of the encoding that has every character.
    IsUtf8(usize),
    /// The first operand is a template that suits every value of the others' types.
    TemplateFits,
}

/// What decides whether it meets one of CPython's limits, as an integer too large for a size does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limits {
    AnyOperand,
    Operand(usize),
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stream {
    Stdin,
    Random,
}

impl Yields {
    pub fn allocates(self) -> bool {
        use Yields::*;
        match self {
            Scalar(_) | Length | Truth | TypeTest | Element { .. } | Choice => false,
            Parts(..) | Copy(_) | Entry | View(_) | Total | Merged | Keyed | Hash => true,
        }
    }
}
