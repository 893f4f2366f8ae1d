//! Loops, `break` and `continue`. Passes repeat until one ends with what it began with.

use super::{AllRules, BlockKind, BlockRules, Guard, Instance, Jump, Paths, State, Walk};
use crate::analysis::domain::Event;
use crate::invariant::OrBug;
use crate::language::resolve::program::{LoopId, StepKind};

pub struct OpenLoop<I: Instance> {
    id: LoopId,
    /// Its place among the blocks. The paths that break arrive at that block's end.
    pub block: usize,
    /// From 1.
    pub pass: u32,
    /// The state at the start of this pass.
    pub began: I::State,
    /// What a `for` goes over.
    pub sequence: Option<I::Value>,
    pub may_break: bool,
    /// The paths that reach the end of this pass, and those on which the guard fails.
    ending: Paths<I::State>,
    leaving: Paths<I::State>,
    /// A loop in dead code is walked as if it ran.
    was_live: bool,
    pub own: I::Loop,
}

pub struct NextItem<V> {
    /// `None` if the sequence is surely empty.
    pub item: Option<V>,
    pub may_end: bool,
}

pub trait LoopRules<I: Instance> {
    /// `settled` is how the loop ended last time, if it resumes from there.
    fn begin_loop(&mut self, id: LoopId, settled: Option<I::Loop>) -> I::Loop;
    fn begin_pass(&mut self) {}
    /// A `for` evaluates its sequence once, in its first pass.
    fn begin_iteration(&mut self, sequence: &I::Value);
    fn next_item(&mut self, id: LoopId, sequence: &I::Value) -> NextItem<I::Value>;
    /// This path has reached the end of the body, and comes round to the guard again.
    fn come_round(&mut self, _id: LoopId) {}
    /// The state is now that of the next pass. Says whether there has to be one.
    fn goes_again(&mut self, id: LoopId, began: &I::State, has_risen: bool) -> bool;
    fn end_loop(&mut self, _id: LoopId) {}
}

impl<I: Instance> Walk<'_, I> {
    pub fn innermost_loop(&mut self) -> &mut OpenLoop<I> {
        self.loops.last_mut().or_bug("no loop is open")
    }

    /// The loop may end on this path.
    pub fn may_leave_loop(&mut self) {
        let path = self.path();
        self.innermost_loop().leaving.extend(path);
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn open_loop(&mut self, id: LoopId) {
        let (was_live, block) = (std::mem::replace(&mut self.live, true), self.blocks.len());
        self.open(BlockKind::Loop);
        let settled =
            was_live.then(|| self.frame.settled.remove(&id)).flatten().map(|(state, own)| {
                self.state.absorb(&state);
                own
            });
        let (own, began) = (self.begin_loop(id, settled), self.state.clone());
        let (ending, leaving) = Default::default();
        self.loops.push(OpenLoop {
            id,
            block,
            pass: 0,
            began,
            sequence: None,
            may_break: false,
            ending,
            leaving,
            was_live,
            own,
        });
        self.start_pass(id);
    }

    fn start_pass(&mut self, id: LoopId) {
        self.innermost_loop().pass += 1;
        let number = self.innermost_loop().pass;
        self.tell(Event::PassBegins { id, number });
        self.begin_pass();
    }

    pub(super) fn take_sequence(&mut self) {
        let sequence = self.pop();
        self.begin_iteration(&sequence);
        self.innermost_loop().sequence = Some(sequence);
    }

    pub(super) fn for_guard(&mut self, id: LoopId) {
        let sequence = self.innermost_loop().sequence.clone().or_bug("a `for` has no sequence");
        let NextItem { item, may_end } = self.next_item(id, &sequence);
        if may_end {
            self.may_leave_loop();
        }
        self.live &= item.is_some();
        self.stack.extend(item);
    }

    pub(super) fn while_guard(&mut self, id: LoopId) {
        let (_, [leaving, entering]) = self.paths_after(Guard::While(id));
        self.innermost_loop().leaving.extend(leaving);
        self.resume(entering);
    }

    pub(super) fn leave_pass(&mut self, id: LoopId, jump: Jump) {
        let breaks = jump == Jump::Break;
        self.end_step(if breaks { StepKind::Break } else { StepKind::Continue });
        self.jumping(jump);
        let path = self.path();
        let open =
            self.loops.last_mut().filter(|it| it.id == id).or_bug("a jump is outside its loop");
        open.may_break |= breaks;
        let target = open.block;
        if breaks { &mut self.blocks[target].arrived } else { &mut open.ending }.extend(path);
        self.leave_for(target);
        self.live = false;
    }

    pub(super) fn end_pass(&mut self, id: LoopId) {
        let path = self.path();
        let open = self.innermost_loop();
        open.ending.extend(path);
        let (ending, began) = (open.ending.take(), open.began.clone());
        self.resume(ending);
        if self.live {
            self.come_round(id);
        }
        let ended = std::mem::replace(&mut self.state, began.clone());
        let has_risen = std::mem::replace(&mut self.live, true) && self.state.absorb(&ended);
        if !self.goes_again(id, &began, has_risen) {
            return self.leave_loop(id);
        }
        self.innermost_loop().began = self.state.clone();
        self.start_pass(id);
        self.next = self.program.loop_at(id).head;
    }

    fn leave_loop(&mut self, id: LoopId) {
        self.end_loop(id);
        let OpenLoop { mut leaving, was_live, own, .. } =
            self.loops.pop().or_bug("no loop is open");
        if !was_live {
            leaving.kill();
            self.block().arrived.kill();
        } else if self.loops.len() - self.frame.outer_loops >= self.thresholds.fresh_loop_depth {
            self.frame.settled.insert(id, (self.state.clone(), own));
        }
        self.resume(leaving.take());
        if self.program.loop_at(id).has_else() {
            // The `else` block is like the last branch of an `if`, whose other branches are the `break`s.
            self.block().kind = BlockKind::If;
        } else {
            self.arrive();
            self.close();
        }
    }
}
