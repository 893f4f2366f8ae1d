//! Names the objects of the heap. One stands for all that one instruction makes on one path of calls.

use super::ObjectId;
use crate::language::resolve::program::{Address, VariableId};
use crate::language::value::{CallableId, Types};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// With the path of calls.
    Instruction(u32, Address),
    /// The exception that an instruction raises when it fails.
    Failure(Address),
    /// `x += e` makes one object for each `x`.
    Augmented(u32, VariableId),
    /// A part of what a global starts as, or of a value that is supposed for it.
    Input { global: VariableId, depth: u8, is_supposed: bool },
    /// This object, as the `downgrade` at this address has released it.
    Released(ObjectId, Address),
    /// A function as a value. One that is bound to a receiver has the path and the address where that is done.
    Function(CallableId, Option<(u32, Address)>),
    /// The tuples that this iterator gives.
    ItemOf(ObjectId),
}

#[derive(Default)]
pub struct Objects {
    ids: FxHashMap<(Origin, Types), ObjectId>,
    paths: FxHashMap<(u32, Address), u32>,
    /// By object.
    pub origins: Vec<Option<Origin>>,
}

impl Objects {
    /// The path of calls that goes on from `path` with the call at this address.
    pub fn path(&mut self, path: u32, call: Address, most: usize) -> u32 {
        let is_known = self.paths.len() < most || self.paths.contains_key(&(path, call));
        let next = self.paths.len() as u32 + 1;
        *self.paths.entry((if is_known { path } else { 0 }, call)).or_insert(next)
    }

    /// The object of these types from this origin, and whether it is named for the first time.
    pub fn name(&mut self, origin: Origin, types: Types) -> (ObjectId, bool) {
        let next = self.origins.len() as ObjectId;
        let id = *self.ids.entry((origin, types)).or_insert(next);
        self.origins.extend((id == next).then_some(Some(origin)));
        (id, id == next)
    }

    /// One that only stands for others.
    pub fn unnamed(&mut self) -> ObjectId {
        self.origins.push(None);
        self.origins.len() as ObjectId - 1
    }
}
