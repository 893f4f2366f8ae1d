//! The checks: each place where the rules can say MISUSE.

use super::check::{Check, FindingKind, Held};
use super::trace::Recorder;
use super::{Domain, Event, Request, Site};
use crate::language::resolve::program::{Program, VariableId};
use crate::policy::Rules;
use crate::policy::label::{Label, Runner};
use crate::text::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// A failed check, the first at its place.
pub struct Violation {
    pub span: Span,
    pub check: Check,
    /// The step that shows it, unless the trace was cut before.
    pub step: Option<u32>,
}

pub struct Checker<'a> {
    program: &'a Program,
    rules: &'a Rules,
    globals_are_fixed: bool,
    places: FxHashMap<(Span, FindingKind, Option<VariableId>), usize>,
    pub failures: Vec<Violation>,
    pub refused_downgrades: FxHashSet<u32>,
    /// Whether a secret is read, and under `precise` whether one reaches progress.
    pub reads_secret: bool,
    pub halts_on_secret: bool,
    pub recorder: Option<Recorder>,
}

fn flow(rules: &Rules, variable: VariableId, source: Label, site: &Site<Label>) -> Check {
    Check::Flow {
        variable,
        source,
        context: *site.context,
        target: rules.globals[variable.0 as usize].label,
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        program: &'a Program,
        rules: &'a Rules,
        globals_are_fixed: bool,
        recorder: Option<Recorder>,
    ) -> Self {
        let (places, failures, refused_downgrades) = Default::default();
        Checker {
            program,
            rules,
            globals_are_fixed,
            places,
            failures,
            refused_downgrades,
            reads_secret: false,
            halts_on_secret: false,
            recorder,
        }
    }

    fn downgrade(&self, request: &Request<Label>) -> Check {
        let &Request { index, bare, runner: Runner { subject, .. }, label: &label } = request;
        let downgrade = &self.program.downgrades[index as usize];
        let global = bare.and_then(|variable| self.rules.globals.get(variable.0 as usize));
        let owner = global.map_or(Some(subject), |global| global.owner);
        Check::Downgrade {
            index,
            subject,
            owner,
            label,
            refusal: downgrade.refusal(label, subject, owner),
        }
    }

    fn check_for(&self, site: &Site<Label>, event: &Event<Label>) -> Option<Check> {
        Some(match *event {
            // Levels have no subject, and so no clearance.
            Event::Read { .. } | Event::Hand { .. } | Event::Yield { .. }
                if self.rules.principals.are_levels() =>
            {
                return None;
            }
            Event::Read { variable, label: &label, .. }
                if self.program.variable(variable).function != Some(site.function) =>
            {
                Check::Hold { what: Held::Variable(variable), runner: site.runner, label }
            }
            Event::Write { variable, source } => flow(self.rules, variable, *source, site),
            Event::Ending { hazard, deciding } => {
                let source = deciding.join(*site.context);
                let target = self.rules.globals.iter().map(|it| it.label).reduce(Label::meet)?;
                Check::Ending { hazard, source, target }
            }
            Event::Hand { callee, runner, parameter, label: &label } => {
                Check::Hold { what: Held::Argument { callee, parameter }, runner, label }
            }
            Event::ReturnGlobal { variable, label: &label, pc: &pc } => {
                Check::ReturnGlobal { variable, pc, label }
            }
            Event::Downgrade(request) => self.downgrade(request),
            Event::Yield { label: &label, receiver: Some(runner) } => {
                Check::Hold { what: Held::Result(site.function), runner, label }
            }
            _ => return None,
        })
    }

    fn fail(&mut self, site: &Site<Label>, check: Check) {
        let mut span = site.span;
        if let Check::Downgrade { index, .. } = check {
            self.refused_downgrades.insert(index);
            span = self.program.downgrades[index as usize].span;
        }
        let index = *self
            .places
            .entry((span, check.kind(), check.written()))
            .or_insert(self.failures.len());
        match (self.failures.get_mut(index), check) {
            (None, _) => {
                let step = self.recorder.as_ref().and_then(Recorder::next_step);
                self.failures.push(Violation { span, check, step });
            }
            // A later pass or call may bring more to the same write, and the cause may lie there.
            (
                Some(Violation { check: Check::Flow { source, context, .. }, .. }),
                Check::Flow { source: more, context: around, .. },
            ) => {
                (*source, *context) = (source.join(more), context.join(around));
            }
            _ => {}
        }
    }
}

impl Domain for Checker<'_> {
    type Taint = Label;

    fn global(&mut self, variable: VariableId) -> Label {
        self.rules.globals[variable.0 as usize].label_at_start()
    }

    fn released(&self, request: &Request<Label>) -> Label {
        let downgrade = &self.program.downgrades[request.index as usize];
        if self.downgrade(request).passes() {
            downgrade.applied_to(*request.label)
        } else {
            *request.label
        }
    }

    fn listens_to(&self, event: &Event<Label>) -> bool {
        use Event::*;
        self.recorder.is_some()
            || matches!(
                event,
                Read { .. }
                    | Write { .. }
                    | Hand { .. }
                    | ReturnGlobal { .. }
                    | Downgrade(_)
                    | Yield { .. }
                    | Halt { .. }
                    | Ending { .. }
            )
    }

    fn shows_steps(&self) -> bool {
        self.recorder.is_some()
    }

    fn wants_ending(&self) -> bool {
        true
    }

    fn observe(&mut self, site: &Site<Label>, event: Event<Label>) {
        let check = self.check_for(site, &event);
        if let Some(check) = check.filter(|check| !check.passes()) {
            self.fail(site, check);
        }
        match event {
            Event::Read { label, .. } => self.reads_secret |= label.hidden_from != 0,
            Event::Halt { deciding, .. } => {
                self.halts_on_secret |= deciding.hidden_from | site.context.hidden_from != 0
            }
            _ => {}
        }

        let Some(recorder) = &mut self.recorder else { return };
        recorder.record(site, &event, check);
        if let Event::Guard { assigned, .. } = event
            && self.globals_are_fixed
            && !recorder.is_cut()
        {
            let globals = assigned.iter().filter(|&&variable| self.program.is_global(variable));
            globals
                .for_each(|&variable| recorder.foresee(flow(self.rules, variable, site.pc, site)));
        }
    }

    fn wants_every_call(&mut self, work: u64) -> bool {
        self.recorder.as_mut().is_some_and(|recorder| recorder.goes_on_after(work))
    }
}
