//! Recursion. A call of a function that is being walked is not walked again: it is taken to end as
//! that function did in the pass before, and at first never to end. The outermost call repeats its
//! passes until none of these assumptions changes.
//!
//! All calls of a function share its variables in the state. So a caller's are put aside for each
//! call within its group.

use super::calls::CallSummary;
use super::{AllRules, Frame, Instance, State, Walk};
use crate::analysis::domain::Taint;
use crate::invariant::OrBug;
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::language::value::Classes;
use crate::policy::label::Runner;
use rustc_hash::FxHashMap;

/// Past this many calls within a group, each function is walked once a pass even if none has recursed.
const MOST_SEPARATE_CALLS: u32 = 200;

/// Functions that may call each other, from the first call of one until that call ends.
pub struct Group<I: Instance> {
    id: u32,
    /// How many calls, and how many blocks, were open when it began.
    outer_calls: usize,
    pub outer_blocks: usize,
    path: u32,
    pass: u32,
    calls: u32,
    has_recursed: bool,
    /// Something that this pass has assumed has since changed.
    is_unsettled: bool,
    assumptions: FxHashMap<(FunctionId, Runner), Assumption<I>>,
    pub own: I::Recursion,
}

/// What covers every call of one function in a group.
struct Assumption<I: Instance> {
    start: Start<I>,
    summary: Option<CallSummary<I>>,
    is_open: bool,
    /// The last pass in which it was walked, and the last in which its summary stood in for a call.
    walked_in: u32,
    used_in: u32,
}

/// How a call begins.
struct Start<I: Instance> {
    state: I::State,
    arguments: Vec<I::Value>,
    context: I::Taint,
    catches: Classes,
    frame: I::Frame,
}

/// What becomes of a call of a recursive function.
pub enum Plan<I: Instance> {
    Walk(Vec<I::Value>),
    Assume(CallSummary<I>),
}

/// How a pass over a group has ended.
pub enum PassEnd {
    /// The function has not called itself, so this was an ordinary call.
    NoRecursion,
    Stable,
    Again,
}

pub trait RecursionRules<I: Instance> {
    fn begin_recursion(&mut self) -> I::Recursion;
    /// A call within the group is about to be made. It is `recursive` if the callee is being walked.
    fn calling_within(&mut self, arguments: &[I::Value], is_recursive: bool);
    /// Saves these variables, and clears those from `kept` on. The callee is nested in the owners of the others.
    fn put_aside(&mut self, variables: &[VariableId], kept: usize) -> I::Aside;
    /// Restores them, with whatever the group's changes in place may have done to them.
    fn take_back(&mut self, aside: &I::Aside);
    /// Whether what the rules keep for the group, or for the walk, has changed since this was last asked.
    fn has_recursion_changed(&mut self) -> bool;
    /// Whether a call that has not returned may only be waiting for a later pass.
    fn is_waiting(&mut self, _callee: &I::Block) -> bool {
        false
    }
}

/// Joins in, with widening, and says whether anything rose.
fn raise_state<I: Instance>(state: &mut I::State, other: &I::State) -> bool {
    let before = state.clone();
    let has_risen = state.absorb(other);
    I::widen_state(&before, state);
    has_risen
}

fn raise_value<I: Instance>(value: &mut I::Value, other: &I::Value) -> bool {
    let before = std::mem::replace(value, I::join(value, other));
    I::widen_value(&before, value);
    I::slot(&before) != I::slot(value)
}

fn raise_option<T: Clone>(
    ours: &mut Option<T>,
    theirs: &Option<T>,
    raise: impl Fn(&mut T, &T) -> bool,
) -> bool {
    match (ours, theirs) {
        (Some(ours), Some(theirs)) => raise(ours, theirs),
        (ours @ None, Some(theirs)) => ours.replace(theirs.clone()).is_none(),
        (_, None) => false,
    }
}

impl<I: Instance> Start<I> {
    fn raise(&mut self, other: &Start<I>) -> bool {
        let arguments = self.arguments.iter_mut().zip(&other.arguments);
        let catches = self.catches;
        self.catches = catches.or(other.catches);
        arguments.fold(self.catches != catches, |any, (ours, theirs)| {
            any | raise_value::<I>(ours, theirs)
        }) | raise_state::<I>(&mut self.state, &other.state)
            | self.context.absorb(&other.context)
            | I::absorb_frame(&mut self.frame, &other.frame)
    }

    /// Gives the arguments.
    fn apply(&self, state: &mut I::State, frame: &mut Frame<I>) -> Vec<I::Value> {
        (*state, frame.context) = (self.state.clone(), self.context.clone());
        (frame.catches, frame.own) = (self.catches, self.frame.clone());
        self.arguments.clone()
    }
}

impl<I: Instance> CallSummary<I> {
    fn raise(&mut self, other: &CallSummary<I>) -> bool {
        raise_option(&mut self.returned, &other.returned, raise_state::<I>)
            | raise_option(&mut self.result, &other.result, raise_value::<I>)
            | I::absorb_block(&mut self.block, &other.block)
            | raise_option(&mut self.raised, &other.raised, |ours, theirs| {
                let classes = ours.2;
                ours.2 = classes.or(theirs.2);
                (ours.2 != classes)
                    | raise_state::<I>(&mut ours.0, &theirs.0)
                    | raise_value::<I>(&mut ours.1, &theirs.1)
            })
    }
}

impl<I: Instance> Group<I> {
    /// Whether one walk of a function stands for all its calls.
    fn shares_walks(&self) -> bool {
        self.has_recursed || self.calls > MOST_SEPARATE_CALLS
    }
}

impl<I: Instance> Walk<'_, I> {
    pub fn group(&mut self) -> &mut Group<I> {
        self.groups.last_mut().or_bug("no recursion is open")
    }

    /// Whether the caller and this callee may call each other.
    pub(super) fn is_within_group(&self, callee: FunctionId) -> bool {
        let (theirs, ours) = (self.program.function(callee).recursion, self.groups.last());
        theirs.zip(ours).is_some_and(|(theirs, ours)| theirs.group == ours.id)
    }

    /// Whether the running call is the one that began the innermost group.
    pub(super) fn is_head_of_group(&self) -> bool {
        self.groups.last().is_some_and(|it| it.outer_calls + 1 == self.calls.len())
    }

    /// A function and those that it is nested in, as far as they belong to the innermost group.
    fn nest(&self, function: FunctionId) -> Vec<FunctionId> {
        let around = std::iter::successors(Some(function), |&it| self.program.function(it).parent);
        around.filter(|&it| self.is_within_group(it)).collect()
    }
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub(super) fn note_call_within(
        &mut self,
        callee: (FunctionId, Runner),
        arguments: &[I::Value],
    ) {
        let group = self.group();
        let is_recursive = group.assumptions.get(&callee).is_some_and(|it| it.is_open);
        (group.calls, group.has_recursed) = (group.calls + 1, group.has_recursed || is_recursive);
        self.calling_within(arguments, is_recursive);
    }

    pub(super) fn put_locals_aside(&mut self, callee: FunctionId) -> I::Aside {
        let (program, around_callee) = (self.program, &self.nest(callee)[1..]);
        let (kept, cleared): (Vec<_>, Vec<_>) =
            self.nest(self.frame.function).into_iter().partition(|it| around_callee.contains(it));
        let locals = |functions: &[FunctionId]| -> Vec<VariableId> {
            functions.iter().flat_map(|&it| &program.function(it).locals).copied().collect()
        };
        let (kept, cleared) = (locals(&kept), locals(&cleared));
        self.work += 16 + (kept.len() + cleared.len()) as u64;
        self.put_aside(&[&kept[..], &cleared].concat(), kept.len())
    }

    /// Decides on a call of a recursive function. If it is to be walked, the state and the frame are set for that.
    pub(super) fn plan(&mut self, frame: &mut Frame<I>, arguments: Vec<I::Value>) -> Plan<I> {
        let function = self.program.function(frame.function);
        if !self.is_within_group(frame.function) {
            let own = self.begin_recursion();
            self.groups.push(Group {
                id: function.recursion.or_bug("the function is not recursive").group,
                outer_calls: self.calls.len(),
                outer_blocks: self.blocks.len(),
                path: frame.path,
                pass: 1,
                calls: 0,
                has_recursed: false,
                is_unsettled: false,
                assumptions: FxHashMap::default(),
                own,
            });
        }
        let (state, context) = (self.state.clone(), frame.context.clone());
        let start =
            Start { state, arguments, context, catches: frame.catches, frame: frame.own.clone() };
        let (group, key) =
            (self.groups.last_mut().or_bug("no recursion is open"), (frame.function, frame.runner));
        if group.shares_walks() {
            frame.path = self.objects.path(group.path, function.entry, usize::MAX);
        }
        self.work += 64;
        let Some(known) = group.assumptions.get_mut(&key) else {
            let arguments = start.arguments.clone();
            let first = Assumption {
                start,
                summary: None,
                is_open: true,
                walked_in: group.pass,
                used_in: 0,
            };
            group.assumptions.insert(key, first);
            return Plan::Walk(arguments);
        };
        let has_risen = known.start.raise(&start);
        if known.walked_in < group.pass {
            (known.is_open, known.walked_in) = (true, group.pass);
            return Plan::Walk(known.start.apply(&mut self.state, frame));
        }
        (known.used_in, group.is_unsettled) = (group.pass, group.is_unsettled || has_risen);
        let mut summary = known.summary.as_ref().map_or_else(CallSummary::never, CallSummary::copy);
        // The summary may be older than some of the objects that the caller has.
        let states = summary.returned.iter_mut().chain(summary.raised.as_mut().map(|it| &mut it.0));
        states.for_each(|state| _ = state.absorb(&self.state));
        Plan::Assume(summary)
    }

    /// The running call, of a recursive function, has ended in this way.
    pub(super) fn note_summary(&mut self, summary: &CallSummary<I>) {
        let (key, is_head) = ((self.frame.function, self.frame.runner), self.is_head_of_group());
        let group = self.group();
        if !group.shares_walks() && !is_head {
            return drop(group.assumptions.remove(&key));
        }
        let known = group.assumptions.get_mut(&key).or_bug("a call was not planned");
        let has_risen = match &mut known.summary {
            Some(earlier) => earlier.raise(summary),
            none => none.replace(summary.copy()).is_none(),
        };
        known.is_open = false;
        group.is_unsettled |= has_risen && known.used_in == group.pass;
    }

    pub(super) fn end_group_pass(&mut self) -> PassEnd {
        let has_changed = self.has_recursion_changed();
        let group = self.group();
        match group.shares_walks() {
            false => PassEnd::NoRecursion,
            true if std::mem::take(&mut group.is_unsettled) || has_changed => PassEnd::Again,
            true => PassEnd::Stable,
        }
    }

    /// Sets the state and the frame for another pass. Gives its number, and the arguments.
    pub(super) fn begin_group_pass(&mut self) -> (u32, Vec<I::Value>) {
        let group = self.groups.last_mut().or_bug("no recursion is open");
        group.pass += 1;
        let head = group.assumptions.get_mut(&(self.frame.function, self.frame.runner));
        let head = head.or_bug("a call was not planned");
        (head.is_open, head.walked_in) = (true, group.pass);
        self.frame.settled.clear();
        (group.pass, head.start.apply(&mut self.state, &mut self.frame))
    }
}
