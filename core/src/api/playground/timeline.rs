//! Labels across a window of steps: a track for each, with loop passes and calls bracketed.

use super::Session;
use crate::analysis::domain::trace::{Note, ScopeKind};
use crate::analysis::{Labelling, Scheme};
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::policy::label::{Label, Principal};
use crate::report::Traced;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const TRACKS_IN_PAGE: u32 = 12;
const DEEPEST_BRACKET: usize = 5;
const WIDEST_WINDOW: u32 = 200;

/// Steps count from 1, and a stretch includes both its ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timeline {
    pub ticks: Vec<Tick>,
    pub brackets: Vec<Bracket>,
    /// The pc, then one page of the variables.
    pub tracks: Vec<Track>,
    pub page: u32,
    pub page_count: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tick {
    pub step: u32,
    pub line: u32,
    pub fails: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bracket {
    pub first: u32,
    pub last: u32,
    pub depth: u32,
    pub text: String,
    pub is_call: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Track {
    pub name: String,
    pub bars: Vec<Bar>,
}

/// A stretch of steps over which a label stays the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub first: u32,
    pub last: u32,
    pub label: String,
    /// How far up the lattice it is, from 0 for `⊥` to 4.
    pub height: u32,
}

impl Session {
    pub fn timeline(&self, first: u32, count: u32, page: u32) -> Option<Timeline> {
        let Traced { prepared, trace, scheme } = &self.traced;
        let start = self.index(first)?;
        let window = start..(start + count.min(WIDEST_WINDOW)).min(trace.steps.len() as u32);
        let tick = |index: u32| {
            let step = &trace.steps[index as usize];
            let fails = trace
                .notes(step)
                .iter()
                .any(|note| matches!(note, Note::Check(check) if !check.passes()));
            Tick { step: index + 1, line: prepared.lines.line(step.span), fails }
        };

        let floating =
            prepared.shown_globals().filter(|_| scheme.labelling() == Labelling::Accumulating);
        let functions = (0..prepared.program.functions.len() as u32).map(FunctionId);
        let locals = functions.flat_map(|function| prepared.program.named_locals(function));
        let variables: Vec<VariableId> = floating.chain(locals).collect();
        let page_count = (variables.len() as u32).div_ceil(TRACKS_IN_PAGE).max(1);
        let page = page.min(page_count - 1);
        let mut tracks = vec![self.track("pc".into(), window.clone(), |index| {
            let step = &trace.steps[index as usize];
            Some((Some(trace.call(step.scope).1.subject), step.pc))
        })];
        tracks.extend((*scheme == Scheme::Precise).then(|| {
            self.track("progress".into(), window.clone(), |index| {
                let step = &trace.steps[index as usize];
                Some((Some(trace.call(step.scope).1.subject), step.progress))
            })
        }));
        let on_page =
            variables.iter().skip((page * TRACKS_IN_PAGE) as usize).take(TRACKS_IN_PAGE as usize);
        tracks.extend(on_page.map(|&variable| self.variable_track(variable, window.clone())));
        Some(Timeline {
            ticks: window.clone().map(tick).collect(),
            brackets: self.brackets(window),
            tracks,
            page,
            page_count,
        })
    }

    fn variable_track(&self, id: VariableId, window: Range<u32>) -> Track {
        let Traced { prepared, trace, .. } = &self.traced;
        let variable = prepared.program.variable(id);
        let name = match variable.function.map(|function| prepared.program.function(function)) {
            Some(function) if function.parent.is_some() => {
                format!("{}: {}", function.name, variable.name)
            }
            _ => variable.name.clone(),
        };
        self.track(name, window, |index| {
            let owner = self.traced.owner(id, trace.steps[index as usize].scope);
            (owner.is_some() || variable.function.is_none())
                .then(|| (owner, trace.label(id, index + 1)))
        })
    }

    fn track(
        &self,
        name: String,
        window: Range<u32>,
        at: impl Fn(u32) -> Option<(Option<Principal>, Label)>,
    ) -> Track {
        let prepared = &self.traced.prepared;
        let top = 2 * prepared.rules.principals.all().len() as u32;
        let (mut bars, mut previous) = (Vec::<Bar>::new(), None);
        for index in window {
            let now = at(index);
            match (bars.last_mut(), now) {
                (_, None) => {}
                (Some(bar), _) if now == previous => bar.last = index + 1,
                (_, Some((owner, label))) => {
                    let height = (4
                        * (label.hidden_from.count_ones() + label.writers.count_ones()))
                    .div_ceil(top);
                    bars.push(Bar {
                        first: index + 1,
                        last: index + 1,
                        label: prepared.notation(owner, label),
                        height,
                    });
                }
            }
            previous = now;
        }
        Track { name, bars }
    }

    fn brackets(&self, window: Range<u32>) -> Vec<Bracket> {
        let Traced { prepared, trace, .. } = &self.traced;
        let mut brackets: Vec<(u32, Bracket)> = Vec::new();
        for index in window {
            let around: Vec<_> = trace.around(trace.steps[index as usize].scope).collect();
            for (depth, &(id, scope)) in
                around.iter().rev().skip(1).take(DEEPEST_BRACKET).enumerate()
            {
                if let Some((_, open)) = brackets.iter_mut().rfind(|(scope, _)| *scope == id) {
                    open.last = index + 1;
                    continue;
                }
                let (text, is_call) = match scope.kind {
                    ScopeKind::Call { function, .. } => {
                        (format!("{}()", prepared.program.function(function).name), true)
                    }
                    ScopeKind::Pass { number, .. } => (format!("pass {number}"), false),
                };
                brackets.push((
                    id,
                    Bracket {
                        first: index + 1,
                        last: index + 1,
                        depth: depth as u32,
                        text,
                        is_call,
                    },
                ));
            }
        }
        brackets.into_iter().map(|(_, bracket)| bracket).collect()
    }
}
