//! How one part of a program refers to another.

pub type Address = u32;

/// The policy's globals come first, in the policy's order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LoopId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TryId(pub u32);

/// The name of a field, a method or a class's attribute, whichever class has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MemberId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DispatchId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShowId(pub u32);

/// One `Thread(…)` in the program's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ThreadId(pub u32);

impl FunctionId {
    /// The top level, treated as a function.
    pub const TOP: FunctionId = FunctionId(0);
}
