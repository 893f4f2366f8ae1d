//! What every construct has in common: paths go in, some jump out, and the rest meet at its end.

use super::{AllRules, Instance, Path, Paths, Walk};
use crate::invariant::OrBug;
use crate::language::resolve::program::Op;

#[derive(Clone, Copy, PartialEq)]
pub enum BlockKind {
    If,
    /// An expression of which some parts may not run.
    Fork,
    Loop,
    Try,
    Call,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    Break,
    Continue,
    Return,
}

pub struct Block<I: Instance> {
    pub kind: BlockKind,
    /// The paths that have come to its end, and the join of the values that they gave.
    pub arrived: Paths<I::State>,
    pub value: Option<I::Value>,
    /// The path on which every guard so far was false.
    pub otherwise: Option<Path<I::State>>,
    /// How many paths have jumped out of it.
    pub jumps: u32,
    /// The height of the stack when it began.
    height: usize,
    pub own: I::Block,
}

pub trait BlockRules<I: Instance> {
    fn begin_block(&mut self) -> I::Block;
    /// The paths that arrived have been joined. A call ends with `CallRules` instead.
    fn end_block(&mut self, block: &Block<I>);
    /// This path is about to jump.
    fn jumping(&mut self, _jump: Jump) {}
}

impl<I: Instance> Block<I> {
    pub(super) fn add_value(&mut self, value: I::Value) {
        self.value =
            Some(self.value.take().map_or(value.clone(), |earlier| I::join(&earlier, &value)));
    }
}

impl<I: Instance> Walk<'_, I> {
    pub fn block(&mut self) -> &mut Block<I> {
        self.blocks.last_mut().or_bug("no block is open")
    }

    /// The path that is being walked, if any is.
    pub fn path(&self) -> Option<Path<I::State>> {
        (self.live || I::CHECKS_DEAD_CODE)
            .then(|| Path { state: self.state.clone(), live: self.live })
    }

    pub(super) fn resume(&mut self, path: Option<Path<I::State>>) {
        self.live = false;
        if let Some(Path { state, live }) = path {
            (self.state, self.live) = (state, live);
        }
    }

    /// Ends this path at the end of the innermost block.
    pub(super) fn arrive(&mut self) {
        let path = self.path();
        self.block().arrived.extend(path);
        self.live = false;
    }

    /// Notes that a path jumps out of every block within this one.
    pub(super) fn leave_for(&mut self, target: usize) {
        self.work += (self.blocks.len() - target) as u64 / 8;
        self.blocks[target + 1..].iter_mut().for_each(|block| block.jumps += 1);
    }

    /// Goes past code that cannot run, up to the next instruction of the innermost open block.
    pub(super) fn skip_dead_code(&mut self) {
        let mut depth = 0;
        loop {
            match self.program.code[self.next as usize].op {
                Op::Leap { end } | Op::StartThread { end, .. } => self.next = end - 1,
                Op::Dispatch(id) => self.next = self.program.dispatch(id).end - 1,
                Op::If | Op::Fork | Op::Loop(_) | Op::Try(_) => depth += 1,
                Op::Repeat(id) if depth > 0 => {
                    depth -= i32::from(!self.program.loop_at(id).has_else())
                }
                Op::Join | Op::Merge(_) | Op::Tried if depth > 0 => depth -= 1,
                Op::Else { .. } | Op::Skip { .. } | Op::Catch(_) if depth > 0 => {}
                Op::Else { .. }
                | Op::Skip { .. }
                | Op::Catch(_)
                | Op::Join
                | Op::Merge(_)
                | Op::Tried
                | Op::Repeat(_)
                | Op::EndArm(_)
                | Op::EndThread
                | Op::End => {
                    return self.stack.truncate(self.blocks.last().map_or(0, |block| block.height));
                }
                Op::Literal(_)
                | Op::Lookup(_)
                | Op::Read(_)
                | Op::Argument(_)
                | Op::Compute(..)
                | Op::Change { .. }
                | Op::Copy(_)
                | Op::Lift(_)
                | Op::Discard
                | Op::Reverse(_)
                | Op::Unpack(_)
                | Op::ShortCircuit { .. }
                | Op::Link { .. }
                | Op::Choose { .. }
                | Op::Assign(_)
                | Op::Print(_)
                | Op::Clock
                | Op::Wait
                | Op::Branch { .. }
                | Op::While(_)
                | Op::Iterate(_)
                | Op::Next(_)
                | Op::Break(_)
                | Op::Continue(_)
                | Op::CloseInput
                | Op::Raise { .. }
                | Op::Propagate
                | Op::Keep(_)
                | Op::Call(_)
                | Op::JoinThread(_)
                | Op::Return(_)
                | Op::Step(_) => {}
            }
            self.next += 1;
            self.work += u64::from(self.next.is_multiple_of(8));
        }
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn open(&mut self, kind: BlockKind) {
        let (own, height, arrived) = (self.begin_block(), self.stack.len(), Paths::default());
        self.blocks.push(Block {
            kind,
            arrived,
            value: None,
            otherwise: None,
            jumps: 0,
            height,
            own,
        });
    }

    /// Goes on from the end of the innermost block, with all the paths that have come there.
    pub(super) fn close(&mut self) -> Block<I> {
        let mut block = self.blocks.pop().or_bug("no block is open");
        self.resume(block.arrived.take());
        self.end_block(&block);
        block
    }
}
