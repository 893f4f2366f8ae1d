//! One analysed program, kept so that the page can ask about any step of it.

use super::Overview;
use super::overview::MOST_LISTED;
use crate::analysis::{Check, Violation};
use crate::language::resolve::program::StepKind;
use crate::policy::label::Label;
use crate::project::Project;
use crate::report::{Error, Prepared, Traced};

pub struct Session {
    pub(super) traced: Traced,
    /// By finding: the label that arrived, its target, and the step that shows it.
    pub(super) refused: Vec<Option<(Label, Label, Option<u32>)>>,
    pub(super) refused_places: Vec<crate::text::Span>,
    /// By line, the steps at which that line changed the pc.
    pub(super) pc_changes: Vec<(u32, Vec<u32>)>,
    pub(super) pc_labels: Vec<Label>,
}

fn refused_flow(failure: &Violation) -> Option<(Label, Label, Option<u32>)> {
    let (from, to) = match failure.check {
        Check::Flow { source, context, target, .. } => (source.join(context), target),
        Check::Ending { source, target, .. } => (source, target),
        Check::Hold { label, runner, .. } => (label, runner.clearance),
        Check::ReturnGlobal { pc, label, .. } => (pc, label),
        Check::Downgrade { .. } => return None,
    };
    (!from.flows_to(to)).then_some((from, to, failure.step))
}

impl Session {
    /// There is no session if the program has errors.
    pub fn open(project: &Project) -> (Overview, Option<Session>) {
        Session::attempt(project).unwrap_or_else(|errors| (Overview::from_errors(errors), None))
    }

    fn attempt(project: &Project) -> Result<(Overview, Option<Session>), Vec<Error>> {
        let (mut prepared, scheme) = (Prepared::for_checking(project)?, project.scheme);
        prepared.rules.principals.are_marked = true;
        let examined = prepared.examine(scheme, true, MOST_LISTED)?;
        let mut overview = Overview::of(&prepared, &examined, scheme);
        overview.names.ranges = super::knowledge_inputs::exercise_ranges(&prepared);
        let failures = examined.analysis.failures.iter().take(MOST_LISTED);
        let refused = failures.map(|(failure, _)| refused_flow(failure)).collect();
        let refused_places = examined.analysis.failures.iter().map(|it| it.0.span).collect();
        let session = examined.analysis.trace.map(|trace| {
            let traced = Traced { prepared, trace, scheme };
            Session {
                pc_changes: super::pc::pc_changes(&traced),
                pc_labels: super::pc::pc_labels(&traced),
                traced,
                refused,
                refused_places,
            }
        });
        Ok((overview, session))
    }

    /// The next step on a line after `current`, going round to the start. Steps count from 1.
    pub fn step_on_line(&self, line: u32, current: u32) -> Option<u32> {
        let steps = &self.traced.trace.steps;
        let after = (current as usize).min(steps.len());
        let is_on_line = |&index: &usize| {
            !matches!(steps[index].kind, StepKind::Join | StepKind::PassEnd)
                && self.traced.prepared.lines.line(steps[index].span) == line
        };
        (after..steps.len()).chain(0..after).find(is_on_line).map(|index| index as u32 + 1)
    }

    /// The first step after this one that is not within a call that it, or the next, makes.
    pub fn step_over(&self, current: u32) -> Option<u32> {
        let (trace, index) = (&self.traced.trace, self.index(current)? as usize);
        let call_of = |scope: u32| trace.scopes[scope as usize].call;
        let here = &trace.steps[index];
        let scope =
            trace.scopes[here.scope as usize].parent.filter(|_| here.kind == StepKind::Call);
        // Scopes are numbered as they open, so a call made from here on has a higher number.
        let call = call_of(scope.unwrap_or(here.scope));
        let later = trace.steps[index + 1..].iter().position(|step| call_of(step.scope) <= call);
        Some(later.map_or(trace.steps.len(), |offset| index + offset + 2) as u32)
    }

    /// The index of a step that counts from 1, or of the nearest that exists.
    pub(super) fn index(&self, step: u32) -> Option<u32> {
        let last = (self.traced.trace.steps.len() as u32).checked_sub(1)?;
        Some(step.saturating_sub(1).min(last))
    }
}
