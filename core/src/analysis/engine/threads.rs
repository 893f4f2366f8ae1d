//! `start` and `join`. A thread's body is checked as a call, but nothing of it comes back before `join`.

use super::{AllRules, BlockKind, Instance, Path, Walk};
use crate::analysis::domain::{Event, Reason, Taint};
use crate::invariant::OrBug;
use crate::language::resolve::program::{FunctionId, ThreadId, VariableId};
use crate::language::value::Classes;
use crate::text::Problem;

pub struct OpenThread<I: Instance> {
    id: ThreadId,
    /// How its starter stood, and goes on.
    starter: Path<I::State>,
    frame: I::Frame,
    catches: Classes,
    /// The calls that were in progress when it started.
    callers: Vec<FunctionId>,
    /// What may decide when it ends, and whether it does, on any of its paths.
    deciding: I::Taint,
}

pub trait ThreadRules<I: Instance> {
    /// Python fails if a thread is started twice, or joined before it is started.
    fn may_be_out_of_turn(&mut self, thread: &I::Value);
    /// The starter goes on, and keeps in `joined` what `join` will bring back.
    fn thread_ended(&mut self, joined: VariableId, deciding: &I::Taint, ended: &I::State);
    fn join_thread(&mut self, joined: VariableId);
}

impl<I: Instance> Walk<'_, I> {
    pub fn is_in_thread(&self) -> bool {
        !self.threads.is_empty()
    }

    /// This label may decide when the current thread ends.
    pub fn note_for_join(&mut self, label: &I::Taint) {
        self.threads.last_mut().into_iter().for_each(|it| _ = it.deciding.absorb(label));
    }

    /// Each function has one set of locals in the walk, so a thread cannot run one that its starter is in.
    pub(super) fn refuse_reentry(&mut self, callee: FunctionId) {
        if self.threads.last().is_some_and(|it| it.callers.contains(&callee)) {
            let message = "a thread calls a function that started it, which PyX does not follow; start the thread from another function";
            self.refusal = Some(Problem::refusal(self.span, message));
        }
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn open_thread(&mut self, id: ThreadId) {
        self.check_thread();
        self.threads.push(OpenThread {
            id,
            starter: Path { state: self.state.clone(), live: self.live },
            frame: self.frame.own.clone(),
            // No `try` of the starter takes a thread's exceptions.
            catches: std::mem::replace(&mut self.frame.catches, Classes::NONE),
            callers: self.functions_running(),
            deciding: Default::default(),
        });
        self.open(BlockKind::Fork);
        self.tell(Event::Reason(Reason::ThreadStarts));
    }

    pub(super) fn close_thread(&mut self) {
        let OpenThread { id, starter, frame, catches, deciding, .. } =
            self.threads.pop().or_bug("no thread is open");
        self.blocks.pop();
        (self.frame.own, self.frame.catches, self.live) = (frame, catches, starter.live);
        let ended = std::mem::replace(&mut self.state, starter.state);
        self.thread_ended(self.program.thread(id).joined, &deciding, &ended);
        self.tell(Event::Reason(Reason::ThreadStarted));
    }

    pub(super) fn wait_for_thread(&mut self, id: ThreadId) {
        self.check_thread();
        self.tell(Event::Reason(Reason::ThreadJoined));
        self.join_thread(self.program.thread(id).joined);
    }

    fn check_thread(&mut self) {
        let thread = self.stack.last().or_bug("the stack is empty").clone();
        self.may_be_out_of_turn(&thread);
    }
}
