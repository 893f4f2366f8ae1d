//! Finds the groups of functions that may call each other, and chains of calls that are too long.

use super::program::{FunctionId, Loop, LoopId, Program, Recursion};
use crate::limits;
use crate::text::Problem;

/// The strongly connected components of the call graph, callees first, by Tarjan's algorithm.
fn components(program: &Program) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // By function, the lowest place in `open` that it is known to reach.
    let mut lowest: Vec<Option<usize>> = vec![None; program.functions.len()];
    let (mut open, mut components) = (Vec::new(), Vec::new());
    for root in 0..lowest.len() {
        // Each is a function, its place in `open`, and how many of its calls have been followed.
        let mut path = Vec::from_iter(lowest[root].is_none().then_some((root, 0, 0)));
        while let Some(&mut (id, place, ref mut followed)) = path.last_mut() {
            if lowest[id].is_none() {
                lowest[id] = Some(place);
                open.push(id);
            }
            match program.functions[id].calls.get(*followed).map(|it| it.0.0 as usize) {
                Some(callee) if lowest[callee].is_none() => path.push((callee, open.len(), 0)),
                Some(callee) => {
                    (lowest[id], *followed) = (lowest[id].min(lowest[callee]), *followed + 1)
                }
                None => {
                    path.pop();
                    if lowest[id] == Some(place) {
                        open[place..].iter().for_each(|&member| lowest[member] = Some(DONE));
                        components.push(open.split_off(place));
                    }
                }
            }
        }
    }
    components
}

/// Marks each recursive function. A group of them counts once in a chain of calls.
pub fn mark(program: &mut Program) -> Option<Problem> {
    let mut chains = vec![0; program.functions.len()];
    for (group, members) in (0..).zip(components(program)) {
        let callees = || {
            members.iter().flat_map(|&it| &program.functions[it].calls).map(|it| it.0.0 as usize)
        };
        let is_selector = members.iter().all(|&it| !program.functions[it].methods.is_empty());
        let longest =
            usize::from(!is_selector) + callees().map(|callee| chains[callee]).max().unwrap_or(0);
        let is_recursive = callees().any(|callee| chains[callee] == 0);
        members.iter().for_each(|&member| chains[member] = longest);
        for &member in members.iter().filter(|_| is_recursive) {
            let (function, passes) =
                (&mut program.functions[member], LoopId(program.loops.len() as u32));
            function.recursion = Some(Recursion { group, passes });
            program.loops.push(Loop {
                header: function.name_span,
                is_recursion: true,
                ..Loop::default()
            });
            function.labelled.iter().for_each(|it| program.variables[it.0 as usize].is_many = true);
        }
    }
    let top = &program.function(FunctionId::TOP).calls;
    let &(_, span) = top.iter().find(|it| chains[it.0.0 as usize] > limits::CALL_DEPTH)?;
    Some(Problem::at(
        span,
        format!("this starts a chain of more than {} nested calls", limits::CALL_DEPTH),
    ))
}
