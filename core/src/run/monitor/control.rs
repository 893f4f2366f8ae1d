//! The blocks that a monitored run is within, each with its pc.

use crate::language::resolve::program::{LoopId, TryId};
use crate::policy::label::{Label, Principal};

#[derive(Clone, Copy, PartialEq)]
pub enum Block {
    /// An `if`, or an expression of which parts may not run.
    Branches,
    Loop(LoopId),
    Try(TryId),
    /// With who runs it.
    Call(Principal),
}

struct Open {
    block: Block,
    /// Its own guards, and those with all that are around it.
    guards: Label,
    pc: Label,
}

#[derive(Default)]
pub struct Control(Vec<Open>);

impl Control {
    pub fn pc(&self) -> Label {
        self.0.last().map_or(Label::BOTTOM, |open| open.pc)
    }

    pub fn subject(&self) -> Option<Principal> {
        self.0
            .iter()
            .rev()
            .find_map(|open| if let Block::Call(it) = open.block { Some(it) } else { None })
    }

    pub fn open(&mut self, block: Block) {
        self.0.push(Open { block, guards: Label::BOTTOM, pc: self.pc() });
    }

    pub fn guard(&mut self, label: Label) {
        if let Some(open) = self.0.last_mut() {
            (open.guards, open.pc) = (open.guards.join(label), open.pc.join(label));
        }
    }

    /// Gives the innermost block's own guards.
    pub fn close(&mut self) -> Label {
        self.0.pop().map_or(Label::BOTTOM, |open| open.guards)
    }

    /// Leaves every block within the one wanted, and gives the pc there.
    pub fn unwind_to(&mut self, is_wanted: impl Fn(Block) -> bool) -> Label {
        while self.0.pop_if(|open| !is_wanted(open.block)).is_some() {}
        self.pc()
    }
}
