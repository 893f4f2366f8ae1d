//! A call through a value: a branch on that value, over everything that it may be.

use super::{AllRules, BlockKind, BranchRules, Instance, Path, Walk};
use crate::invariant::OrBug;
use crate::language::resolve::program::{Address, DispatchId, FunctionId};
use crate::language::value::Tag;
use std::collections::BTreeMap;

/// An arm's address, and the method that its selector stands for.
type Arm = (Address, Option<FunctionId>);

pub struct OpenDispatch<I: Instance> {
    operands: Vec<I::Value>,
    /// Every arm starts from this.
    before: Option<Path<I::State>>,
    /// The arms still to be walked, each with the tags that lead there. `None` is a value with no tag.
    waiting: BTreeMap<Arm, Vec<Option<Tag>>>,
    selected: Option<FunctionId>,
}

pub trait DispatchRules<I: Instance> {
    /// All that the value may have, with `None` if it may have none.
    fn tags(&mut self, value: &I::Value) -> Vec<Option<Tag>>;
    /// The value, where it has one of these.
    fn narrowed(&mut self, value: &I::Value, tags: &[Option<Tag>]) -> I::Value;
    /// Puts what follows under the value's label.
    fn guard_dispatch(&mut self, value: &I::Value);
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn open_dispatch(&mut self, id: DispatchId) {
        let dispatch = self.program.dispatch(id);
        let operands = self.stack.split_off(self.stack.len() - dispatch.operands as usize);
        let mut waiting = BTreeMap::<_, Vec<_>>::new();
        for tag in self.tags(&operands[0]) {
            self.work += 4;
            waiting.entry(self.program.arm(id, tag)).or_default().push(tag);
        }
        if waiting.is_empty() {
            waiting.insert((dispatch.otherwise, None), vec![None]);
        }
        self.open(BlockKind::Fork);
        if waiting.keys().any(|arm| arm.0 != dispatch.otherwise) {
            self.guard_dispatch(&operands[0]);
        }
        self.dispatches.push(OpenDispatch {
            operands,
            before: self.path(),
            waiting,
            selected: None,
        });
        self.next_arm(id);
    }

    pub(super) fn end_arm(&mut self, id: DispatchId) {
        self.end_part();
        self.next_arm(id);
    }

    fn next_arm(&mut self, id: DispatchId) {
        let open = self.dispatches.last_mut().or_bug("no dispatch is open");
        let Some(((address, selected), tags)) = open.waiting.pop_first() else {
            self.dispatches.pop();
            let fork = self.close();
            self.next = self.program.dispatch(id).end;
            return self.push_with(|walk| walk.merged(fork));
        };
        let (before, mut operands) = (open.before.clone(), open.operands.clone());
        (open.selected, self.next) = (selected, address);
        self.resume(before);
        operands[0] = self.narrowed(&operands[0], &tags);
        self.stack.extend(operands);
    }

    /// For a selector, the method of the arm that is being walked.
    pub(super) fn selected(&self, function: FunctionId) -> FunctionId {
        match self.program.function(function).methods.is_empty() {
            true => function,
            false => {
                self.dispatches.last().and_then(|it| it.selected).or_bug("a selector has no method")
            }
        }
    }
}
