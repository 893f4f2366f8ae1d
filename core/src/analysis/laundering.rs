//! Laundering: a release speaks of the values with which its globals start, so a `downgrade` is
//! refused if one of them may have been written before it.

use super::domain::{Domain, Event, Request, Site};
use super::{Scheme, Subject};
use crate::language::resolve::program::{Address, FunctionId, Op, Program, Refusal, VariableId};
use crate::policy::label::Label;
use crate::text::{Problem, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each write to a global, those through a shared list or dict included.
#[derive(Default)]
struct Writes(FxHashSet<(Span, VariableId, FunctionId)>);

impl Domain for Writes {
    type Taint = Label;

    fn global(&mut self, _variable: VariableId) -> Label {
        Label::BOTTOM
    }

    fn released(&self, request: &Request<Label>) -> Label {
        *request.label
    }

    fn listens_to(&self, event: &Event<Label>) -> bool {
        matches!(event, Event::Write { .. })
    }

    fn observe(&mut self, site: &Site<Label>, event: Event<Label>) {
        if let Event::Write { variable, .. } = event {
            self.0.insert((site.span, variable, site.function));
        }
    }
}

impl Subject<'_> {
    /// The `downgrade`s that may launder, by index, each with its refusal.
    pub fn laundering(self) -> Result<Vec<(usize, Refusal)>, Problem> {
        let (program, mut writes, mut found) = (self.program, Writes::default(), Vec::new());
        if program.downgrades.iter().any(|it| it.listed.is_some()) {
            self.walk(Scheme::Pifthon, &mut writes)?;
        }
        let mut writes = Vec::from_iter(writes.0);
        writes.sort_unstable_by_key(|it| (it.0, it.1, it.2.0));
        for (number, release) in program.releases.iter().flatten().enumerate() {
            let own: Vec<_> = writes.iter().filter(|it| release.globals.contains(&it.1)).collect();
            let after =
                if own.is_empty() { FxHashMap::default() } else { code_after(program, &own) };
            found.extend(program.downgrades.iter().enumerate().filter_map(|(index, downgrade)| {
                let (_, start) = downgrade.listed.filter(|it| it.0 == number)?;
                // With threads, a write that is later in the text may come first.
                let racing = own.first().filter(|_| program.has_threads());
                let racing = racing.map(|it| Refusal::Changed(it.1, it.0));
                Some((index, after.get(&start).copied().or(racing)?))
            }));
        }
        Ok(found)
    }
}

/// Every instruction that can run after one of these writes, with such a write.
fn code_after(
    program: &Program,
    writes: &[&(Span, VariableId, FunctionId)],
) -> FxHashMap<Address, Refusal> {
    let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    for (function, caller) in program.functions.iter().zip(0..) {
        function
            .calls
            .iter()
            .for_each(|it| callers.entry(it.0).or_default().push(FunctionId(caller)));
    }
    let (mut by_span, mut by_call) = (FxHashMap::default(), FxHashMap::default());
    for &&(span, global, function) in writes {
        let (write, mut waiting) = (Refusal::Changed(global, span), vec![function]);
        by_span.insert(span, write);
        while let Some(function) = waiting.pop() {
            by_call.entry(function).or_insert(write);
            waiting.extend(callers.remove(&function).into_iter().flatten());
        }
    }
    let (mut after, mut waiting) = (FxHashMap::default(), Vec::new());
    for (address, instruction) in (0..).zip(&program.code) {
        let write = match instruction.op {
            Op::Call(callee) => by_call.get(&callee),
            Op::Assign(_) | Op::Print(_) | Op::Change { .. } | Op::Compute(..) => {
                by_span.get(&instruction.span)
            }
            _ => None,
        };
        let Some(&write) = write else { continue };
        waiting.extend(program.successors(address));
        while let Some(address) = waiting.pop() {
            if let std::collections::hash_map::Entry::Vacant(entry) = after.entry(address) {
                entry.insert(write);
                waiting.extend(program.successors(address));
                if let Op::Call(callee) = program.code[address as usize].op {
                    let methods = program.function(callee).methods.values().copied();
                    waiting.extend(
                        methods
                            .chain([callee])
                            .map(|it| program.function(it))
                            .filter(|it| it.methods.is_empty())
                            .map(|it| it.entry),
                    );
                }
            }
        }
    }
    after
}
