//! The record of an analysis. A step stores what happened and what changed, never all the labels.

use super::check::Check;
use super::{Event, Field, Hazard, Known, Manner, Reason, Shown, Site};
use crate::analysis::engine::Store;
use crate::language::resolve::program::{FunctionId, LoopId, StepKind, VariableId};
use crate::language::value::Frozen;
use crate::limits;
use crate::policy::label::{Label, Runner};
use crate::text::Span;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A step can be as long as a line, so notes and work are capped as well as steps.
const MOST_NOTES: usize = 8 * limits::TRACE_STEPS;
const MOST_WORK: u64 = limits::ANALYSIS_WORK / 4;

pub struct Step {
    pub kind: StepKind,
    pub span: Span,
    /// Into [`Trace::scopes`].
    pub scope: u32,
    pub pc: Label,
    pub progress: Label,
    notes: Range<u32>,
}

#[derive(Clone, Copy)]
pub enum Note {
    Read {
        variable: VariableId,
        label: Label,
        raises_pc: bool,
        pc: Label,
    },
    Result {
        callee: FunctionId,
        label: Label,
        pc: Label,
    },
    Assign {
        variable: VariableId,
        manner: Manner,
        source: Label,
        old: Label,
        new: Label,
    },
    /// A change in place reaches this variable, which it does not name.
    Shared(VariableId),
    Check(Check),
    /// A check that an assignment under this guard will fail.
    Foreseen(Check),
    Join {
        first: Label,
        second: Label,
    },
    Yield {
        label: Label,
        has_value: bool,
    },
    /// What rose during a pass: the pc, or a variable.
    Rose {
        variable: Option<VariableId>,
        from: Label,
        to: Label,
    },
    Again(bool),
    /// Progress was `old`, and takes `deciding`.
    Halt {
        hazard: Hazard,
        decider: Option<Span>,
        old: Label,
        deciding: Label,
    },
    Reason(Reason),
}

/// A call, or a pass of a loop, within which steps happen.
#[derive(Clone, Copy)]
pub struct Scope {
    pub parent: Option<u32>,
    /// The scope of the call that this is or is in.
    pub call: u32,
    pub kind: ScopeKind,
    /// It was opened for a recursion that did not come.
    is_void: bool,
}

#[derive(Clone, Copy)]
pub enum ScopeKind {
    Call {
        function: FunctionId,
        runner: Runner,
        context: Label,
        /// It is the call with which a thread begins.
        is_thread: bool,
    },
    /// `total` is known once the loop has ended.
    Pass { id: LoopId, number: u32, total: Option<u32>, previous: Option<u32> },
}

type Fields = Box<[Field<Label>]>;

pub struct Trace {
    pub steps: Vec<Step>,
    pub scopes: Vec<Scope>,
    pub is_cut: bool,
    notes: Vec<Note>,
    /// For each variable, the steps at which its label changed, with the new label.
    changes: Vec<Vec<(u32, Label)>>,
    initial: Vec<Label>,
    /// The same for known values, under `precise`.
    values: FxHashMap<VariableId, Vec<(u32, Option<Known>)>>,
    /// And for the fields of objects.
    fields: FxHashMap<VariableId, Vec<(u32, Fields)>>,
}

impl Trace {
    pub fn notes(&self, step: &Step) -> &[Note] {
        &self.notes[step.notes.start as usize..step.notes.end as usize]
    }

    /// A variable's label after this many steps.
    pub fn label(&self, variable: VariableId, steps_done: u32) -> Label {
        let changes = &self.changes[variable.0 as usize];
        match changes[..changes.partition_point(|&(step, _)| step < steps_done)].last() {
            Some(&(_, label)) => label,
            None => self.initial.get(variable.0 as usize).copied().unwrap_or_default(),
        }
    }

    /// A variable's value after this many steps, if it is known.
    pub fn value(&self, variable: VariableId, steps_done: u32) -> Option<&Frozen> {
        let changes = self.values.get(&variable)?;
        Some(
            &changes[..changes.partition_point(|(step, _)| *step < steps_done)]
                .last()?
                .1
                .as_ref()?
                .0,
        )
    }

    /// The fields of a variable's object after this many steps.
    pub fn fields(&self, variable: VariableId, steps_done: u32) -> &[Field<Label>] {
        let changes = self.fields.get(&variable).map_or(&[][..], Vec::as_slice);
        let earlier = &changes[..changes.partition_point(|(step, _)| *step < steps_done)];
        earlier.last().map_or(&[], |(_, fields)| fields)
    }

    /// A scope and those around it, innermost first.
    pub fn around(&self, scope: u32) -> impl Iterator<Item = (u32, &Scope)> {
        let indexes =
            std::iter::successors(Some(scope), |&index| self.scopes[index as usize].parent);
        indexes.map(|index| (index, &self.scopes[index as usize])).filter(|it| !it.1.is_void)
    }

    /// Whether a scope is directly in the call with which a thread begins.
    pub fn begins_thread(&self, scope: u32) -> bool {
        let call = self.scopes[self.scopes[scope as usize].call as usize];
        matches!(call.kind, ScopeKind::Call { is_thread: true, .. })
    }

    /// The function that a scope is in, who runs it, and its context.
    pub fn call(&self, scope: u32) -> (FunctionId, Runner, Label) {
        match self.scopes[self.scopes[scope as usize].call as usize].kind {
            ScopeKind::Call { function, runner, context, .. } => (function, runner, context),
            ScopeKind::Pass { .. } => unreachable!("`call` always indexes a call"),
        }
    }
}

pub struct Recorder {
    trace: Trace,
    /// The labels as the last step left them.
    store: Store<Label>,
    values: Store<Shown>,
    scope: u32,
    first_note: u32,
    last_pass: Option<u32>,
    change_count: usize,
    starts_thread: bool,
}

impl Recorder {
    pub fn new(variables: usize, globals: Vec<Label>, runner: Runner) -> Recorder {
        let mut store = Store::new(variables);
        globals.iter().zip(0..).for_each(|(&label, index)| store.set(VariableId(index), label));
        let top = ScopeKind::Call {
            function: FunctionId::TOP,
            runner,
            context: Label::BOTTOM,
            is_thread: false,
        };
        let trace = Trace {
            steps: Vec::new(),
            scopes: vec![Scope { parent: None, call: 0, kind: top, is_void: false }],
            is_cut: false,
            notes: Vec::new(),
            changes: vec![Vec::new(); variables],
            initial: globals,
            values: FxHashMap::default(),
            fields: FxHashMap::default(),
        };
        Recorder {
            trace,
            store,
            values: Store::new(variables),
            scope: 0,
            first_note: 0,
            last_pass: None,
            change_count: 0,
            starts_thread: false,
        }
    }

    pub fn finish(self) -> Trace {
        self.trace
    }

    pub fn is_cut(&self) -> bool {
        self.trace.is_cut
    }

    pub fn goes_on_after(&mut self, work: u64) -> bool {
        self.trace.is_cut |= work > MOST_WORK;
        !self.trace.is_cut
    }

    pub fn next_step(&self) -> Option<u32> {
        (!self.trace.is_cut).then_some(self.trace.steps.len() as u32)
    }

    pub fn foresee(&mut self, check: Check) {
        self.trace.notes.extend((!check.passes()).then_some(Note::Foreseen(check)));
    }

    pub fn record(&mut self, site: &Site<Label>, event: &Event<Label>, check: Option<Check>) {
        self.trace.is_cut |= self.trace.notes.len() + self.change_count > MOST_NOTES;
        if self.trace.is_cut {
            return;
        }
        let pc = site.pc;
        match *event {
            Event::Read { variable, label: &label, raises_pc } => {
                self.note(Note::Read { variable, label, raises_pc, pc })
            }
            Event::Result { callee, label: &label } => {
                self.note(Note::Result { callee, label, pc })
            }
            Event::Assign { variable, manner, source: &source, old: &old, new: &new } => {
                self.note(Note::Assign { variable, manner, source, old, new });
            }
            Event::Join { first: &first, second: &second } => {
                self.note(Note::Join { first, second })
            }
            Event::Yield { label: &label, receiver } => {
                self.note(Note::Yield { label, has_value: receiver.is_some() })
            }
            Event::Shared(variable) => self.note(Note::Shared(variable)),
            Event::Halt { hazard, deciding: &deciding, decider } => {
                self.note(Note::Halt { hazard, decider, old: site.progress, deciding });
            }
            Event::Reason(Reason::ThreadStarts) => self.starts_thread = true,
            Event::Reason(reason @ Reason::ThreadStarted) => {
                // The thread's result goes nowhere.
                let notes = self.trace.notes.split_off(self.first_note as usize).into_iter();
                self.trace.notes.extend(notes.filter(|it| matches!(it, Note::Check(_))));
                self.starts_thread = false;
                self.note(Note::Reason(reason));
            }
            Event::Reason(reason) => self.note(Note::Reason(reason)),
            Event::Enter => {
                let Site { function, runner, context: &context, .. } = *site;
                let is_thread = std::mem::take(&mut self.starts_thread);
                self.open(ScopeKind::Call { function, runner, context, is_thread });
            }
            Event::Leave => self.close(),
            Event::PassBegins { id, number } => {
                self.open(ScopeKind::Pass {
                    id,
                    number,
                    total: None,
                    previous: self.last_pass.filter(|_| number > 1),
                });
            }
            Event::PassEnds { began_pc: &began_pc, began, again } => {
                self.end_pass(site, began_pc, began, again)
            }
            Event::RecursionEnds { again: Some(again) } => {
                self.end_pass(site, pc, site.store, again)
            }
            Event::RecursionEnds { again: None } => {
                self.trace.scopes[self.scope as usize].is_void = true;
                self.close();
            }
            Event::Fields(variable, fields) if self.trace.fields(variable, u32::MAX) != fields => {
                let change = (self.trace.steps.len() as u32, fields.into());
                self.trace.fields.entry(variable).or_default().push(change);
                self.change_count += fields.len();
            }
            Event::Step(kind) => self.step(kind, site),
            Event::Fields(..)
            | Event::Write { .. }
            | Event::Ending { .. }
            | Event::Misfit(_)
            | Event::Guard { .. }
            | Event::Hand { .. }
            | Event::ReturnGlobal { .. }
            | Event::Downgrade(_) => {}
        }
        self.trace.notes.extend(check.map(Note::Check));
    }

    fn note(&mut self, note: Note) {
        self.trace.notes.push(note);
    }

    fn step(&mut self, kind: StepKind, site: &Site<Label>) {
        if self.trace.steps.len() == limits::TRACE_STEPS {
            self.trace.is_cut = true;
            return;
        }
        let index = self.trace.steps.len() as u32;
        self.store.differences(site.store, &mut |variable, _, &label| {
            self.trace.changes[variable.0 as usize].push((index, label));
            self.change_count += 1;
        });
        self.store = site.store.clone();
        if let Some(values) = site.values {
            self.values.differences(values, &mut |variable, _, value| {
                self.trace.values.entry(variable).or_default().push((index, value.0.clone()));
                self.change_count += 1;
            });
            self.values = values.clone();
        }
        let notes = self.first_note..self.trace.notes.len() as u32;
        self.first_note = notes.end;
        self.trace.steps.push(Step {
            kind,
            span: site.span,
            scope: self.scope,
            pc: site.pc,
            progress: site.progress,
            notes,
        });
    }

    fn end_pass(&mut self, site: &Site<Label>, began_pc: Label, began: &Store<Label>, again: bool) {
        self.note(Note::Again(again));
        if began_pc != site.pc {
            self.note(Note::Rose { variable: None, from: began_pc, to: site.pc });
        }
        began.differences(site.store, &mut |variable, &from, &to| {
            self.trace.notes.push(Note::Rose { variable: Some(variable), from, to });
        });
        self.step(StepKind::PassEnd, site);

        self.last_pass = Some(self.scope);
        let (mut pass, mut count) = (self.last_pass.filter(|_| !again), None);
        while let Some(ScopeKind::Pass { number, total, previous, .. }) =
            pass.map(|index| &mut self.trace.scopes[index as usize].kind)
        {
            *total = Some(*count.get_or_insert(*number));
            pass = *previous;
        }
        self.close();
    }

    fn open(&mut self, kind: ScopeKind) {
        let index = self.trace.scopes.len() as u32;
        let call = match kind {
            ScopeKind::Call { .. } => index,
            ScopeKind::Pass { .. } => self.trace.scopes[self.scope as usize].call,
        };
        self.trace.scopes.push(Scope { parent: Some(self.scope), call, kind, is_void: false });
        self.scope = index;
    }

    fn close(&mut self) {
        self.scope = self.trace.scopes[self.scope as usize].parent.unwrap_or_default();
    }
}
