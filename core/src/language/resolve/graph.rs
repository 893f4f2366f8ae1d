//! What a function can reach, and where each instruction can lead.

use super::program::{Address, FunctionId, Op, Program, VariableId, keep_distinct};
use crate::text::Span;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

impl Program {
    /// The instructions of the same function that can run next.
    pub fn successors(&self, address: Address) -> impl Iterator<Item = Address> {
        let next = Some(address + 1);
        let (next, jump) = match self.code[address as usize].op {
            Op::ShortCircuit { end, .. }
            | Op::Link { end, .. }
            | Op::Choose { otherwise: end }
            | Op::StartThread { end, .. }
            | Op::Branch { otherwise: end, .. } => (next, Some(end)),
            Op::While(id) | Op::Next(id) => (next, Some(self.loop_at(id).exit)),
            Op::Skip { end } | Op::Else { end } | Op::Leap { end } => (None, Some(end)),
            Op::Repeat(id) | Op::Continue(id) => (None, Some(self.loop_at(id).head)),
            Op::Break(id) => (None, Some(self.loop_at(id).end)),
            Op::Dispatch(_) => (None, None),
            Op::EndArm(id) => (None, Some(self.dispatch(id).end)),
            Op::Catch(id) => (None, Some(self.try_at(id).end)),
            Op::Raise { .. } | Op::Propagate | Op::Return(_) | Op::End | Op::EndThread => {
                (None, None)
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
            | Op::Fork
            | Op::Merge(_)
            | Op::Assign(_)
            | Op::Print(_)
            | Op::Clock
            | Op::Wait
            | Op::If
            | Op::Join
            | Op::Loop(_)
            | Op::Iterate(_)
            | Op::Try(_)
            | Op::Tried
            | Op::CloseInput
            | Op::Keep(_)
            | Op::Call(_)
            | Op::JoinThread(_)
            | Op::Step(_) => (next, None),
        };
        let handler = self.try_around(address).map(|id| self.try_at(id).handler);
        let dispatch = if let Op::Dispatch(id) = self.code[address as usize].op {
            Some(self.dispatch(id))
        } else {
            None
        };
        [next, jump, handler]
            .into_iter()
            .flatten()
            .chain(dispatch.into_iter().flat_map(|it| it.addresses()))
    }

    /// The variables outside a call that it can read or write by name, and the work of finding them.
    pub fn outer_variables(&self, function: FunctionId) -> (Vec<VariableId>, u64) {
        let reached = self.reachable_from(function);
        let uses = reached.iter().flat_map(|&id| &self.function(id).outer_uses).copied();
        let is_outside = |&it: &VariableId| {
            self.variable(it).function.is_none_or(|owner| !reached.contains(&owner))
        };
        let mut variables: Vec<VariableId> = uses.filter(is_outside).collect();
        let work = (reached.len() + variables.len()) as u64;
        keep_distinct(&mut variables);
        (variables, work)
    }

    /// A function and all that it calls, directly or not.
    pub fn reachable_from(&self, start: FunctionId) -> FxHashSet<FunctionId> {
        let mut reached = FxHashSet::from_iter([start]);
        let mut waiting = vec![start];
        while let Some(id) = waiting.pop() {
            let callees = self.function(id).calls.iter().map(|&(callee, _)| callee);
            waiting.extend(callees.filter(|&callee| reached.insert(callee)));
        }
        reached
    }
}

/// By function, one of these places that a call of it may come to. Each is given with its function.
pub fn reached(
    program: &Program,
    places: impl IntoIterator<Item = (FunctionId, Span)>,
) -> Vec<Option<Span>> {
    let mut callers = vec![Vec::new(); program.functions.len()];
    for (caller, function) in program.functions.iter().enumerate() {
        function.calls.iter().for_each(|(callee, _)| callers[callee.0 as usize].push(caller));
    }
    let mut reached = vec![None; callers.len()];
    let mut waiting: VecDeque<_> =
        places.into_iter().map(|(id, span)| (id.0 as usize, span)).collect();
    while let Some((function, span)) = waiting.pop_front() {
        if reached[function].is_none() {
            reached[function] = Some(span);
            waiting.extend(callers[function].iter().map(|&caller| (caller, span)));
        }
    }
    reached
}
