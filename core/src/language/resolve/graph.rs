//! The call graph: recursion, depth, and what a function can reach. Also where each instruction can lead.

use super::program::{Address, FunctionId, Op, Program, VariableId, keep_distinct};
use crate::limits;
use crate::text::Problem;
use crate::text::words::code;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Unseen,
    Open,
    /// With the length of the longest chain of calls that starts in it.
    Done(usize),
}

/// Finds the first cycle, or else a chain of calls that is too long.
pub fn check(program: &Program) -> Option<Problem> {
    let mut visits = vec![Visit::Unseen; program.functions.len()];
    let depth = |visits: &[Visit], id: FunctionId| match visits[id.0 as usize] {
        Visit::Done(depth) => depth,
        Visit::Unseen | Visit::Open => 0,
    };
    for root in 0..program.functions.len() as u32 {
        if visits[root as usize] != Visit::Unseen {
            continue;
        }
        let mut path = vec![(FunctionId(root), 0)];
        while let Some((id, next)) = path.last_mut() {
            let calls = &program.function(*id).calls;
            visits[id.0 as usize] = Visit::Open;
            let Some(&(callee, span)) = calls.get(*next) else {
                let longest = calls.iter().map(|&(callee, _)| 1 + depth(&visits, callee)).max();
                visits[id.0 as usize] = Visit::Done(longest.unwrap_or(0));
                path.pop();
                continue;
            };
            *next += 1;
            match visits[callee.0 as usize] {
                Visit::Unseen => path.push((callee, 0)),
                Visit::Open => {
                    let cycle = path.iter().map(|&(id, _)| id).skip_while(|&id| id != callee);
                    return Some(Problem::refusal(
                        span,
                        recursion(program, cycle.chain([callee]).collect()),
                    ));
                }
                Visit::Done(_) => {}
            }
        }
    }
    let top = &program.function(FunctionId::TOP).calls;
    let &(_, span) =
        top.iter().find(|&&(callee, _)| depth(&visits, callee) >= limits::CALL_DEPTH)?;
    Some(Problem::at(
        span,
        format!("this starts a chain of more than {} nested calls", limits::CALL_DEPTH),
    ))
}

fn recursion(program: &Program, cycle: Vec<FunctionId>) -> String {
    const SHOWN: usize = 12;
    let mut names: Vec<String> = cycle.iter().map(|&id| code(&program.function(id).name)).collect();
    if names.len() > SHOWN {
        names.splice(SHOWN - 2..names.len() - 1, ["…".to_owned()]);
    }
    format!(
        "PyX has no recursion, and these calls form a cycle: {}; write a loop instead",
        names.join(" → ")
    )
}

impl Program {
    /// The instructions of the same function that can run next.
    pub fn successors(&self, address: Address) -> impl Iterator<Item = Address> {
        let next = Some(address + 1);
        let (next, jump) = match self.code[address as usize].op {
            Op::ShortCircuit { end, .. }
            | Op::Link { end, .. }
            | Op::Choose { otherwise: end }
            | Op::Branch { otherwise: end, .. } => (next, Some(end)),
            Op::While(id) | Op::Next(id) => (next, Some(self.loop_at(id).exit)),
            Op::Skip { end } | Op::Else { end } | Op::Leap { end } => (None, Some(end)),
            Op::Repeat(id) | Op::Continue(id) => (None, Some(self.loop_at(id).head)),
            Op::Break(id) => (None, Some(self.loop_at(id).end)),
            Op::Catch(id) => (None, Some(self.try_at(id).end)),
            Op::Raise { .. } | Op::Propagate | Op::Return(_) | Op::End => (None, None),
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
            | Op::Print
            | Op::If
            | Op::Join
            | Op::Loop(_)
            | Op::Iterate(_)
            | Op::Try(_)
            | Op::Tried
            | Op::CloseInput
            | Op::Call(_)
            | Op::Step(_) => (next, None),
        };
        let handler = self.try_around(address).map(|id| self.try_at(id).handler);
        [next, jump, handler].into_iter().flatten()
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
