//! One analysed program, kept so that the page can ask about any step of it.

use crate::analysis::{Check, Scheme};
use crate::label::Label;
use crate::order::sort_by_number;
use crate::policy::PolicyModel;
use crate::report::{Error, Finding, Prepared, Traced, Verdict, Warning};
use crate::resolve::program::{FunctionId, StepKind, VariableId};
use serde::{Deserialize, Serialize};

/// More than anyone reads, and few enough to draw at each keystroke.
const MOST_LISTED: usize = 100;
const MOST_SUGGESTED: usize = 12;

pub struct Session {
    pub(super) traced: Traced,
    /// Each refused write: the label that arrived, and its target.
    pub(super) refused: Vec<(Label, VariableId)>,
    /// By line, the steps at which that line changed the pc.
    pub(super) pc_changes: Vec<(u32, Vec<u32>)>,
    pub(super) pc_labels: Vec<Label>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    pub finding_count: usize,
    pub warnings: Vec<Warning>,
    pub warning_count: usize,
    pub errors: Vec<Error>,
    pub step_count: u32,
    pub steps_cut: bool,
    /// Top-level names that could become globals, those never assigned first.
    pub possible_globals: Vec<String>,
    /// Functions that have no entry in the policy.
    pub possible_functions: Vec<String>,
    pub has_downgrade: bool,
}

impl Overview {
    pub fn from_errors(errors: Vec<Error>) -> Overview {
        Overview {
            verdict: Verdict::Error,
            findings: Vec::new(),
            finding_count: 0,
            warnings: Vec::new(),
            warning_count: 0,
            errors,
            step_count: 0,
            steps_cut: false,
            possible_globals: Vec::new(),
            possible_functions: Vec::new(),
            has_downgrade: false,
        }
    }
}

impl Session {
    /// There is no session if the program has errors.
    pub fn open(
        program: &str,
        policy: &PolicyModel,
        scheme: Scheme,
    ) -> (Overview, Option<Session>) {
        match Session::attempt(program, policy, scheme) {
            Ok((overview, session)) => (overview, session),
            Err(errors) => (Overview::from_errors(errors), None),
        }
    }

    fn attempt(
        source: &str,
        policy: &PolicyModel,
        scheme: Scheme,
    ) -> Result<(Overview, Option<Session>), Vec<Error>> {
        let prepared = Prepared::new(source, policy)?;
        let examined = prepared.examine(scheme, true, MOST_LISTED)?;
        let program = &prepared.program;
        let mut top: Vec<_> =
            program.named_locals(FunctionId::TOP).map(|id| program.variable(id)).collect();
        sort_by_number(&mut top, |variable| variable.is_assigned.into());
        let unlisted =
            program.functions[1..].iter().filter(|it| it.runner.is_none() && !it.is_implicit);
        let trace = examined.analysis.trace.as_ref();
        let overview = Overview {
            verdict: examined.verdict(),
            finding_count: examined.analysis.failures.len(),
            warning_count: examined.warnings.len(),
            step_count: trace.map_or(0, |trace| trace.steps.len() as u32),
            steps_cut: trace.is_some_and(|trace| trace.is_cut),
            findings: examined.findings,
            warnings: examined.warnings.into_iter().take(MOST_LISTED).collect(),
            errors: Vec::new(),
            possible_globals: top
                .iter()
                .take(MOST_SUGGESTED)
                .map(|variable| variable.name.clone())
                .collect(),
            possible_functions: unlisted
                .take(MOST_SUGGESTED)
                .map(|function| function.name.clone())
                .collect(),
            has_downgrade: !program.downgrades.is_empty(),
        };
        let refused =
            examined.analysis.failures.iter().filter_map(|(failure, _)| match failure.check {
                Check::Flow { variable, source, context, .. } => {
                    Some((source.join(context), variable))
                }
                Check::Hold { .. } | Check::ReturnGlobal { .. } | Check::Downgrade { .. } => None,
            });
        let refused = refused.take(MOST_LISTED).collect();
        let session = examined.analysis.trace.map(|trace| {
            let traced = Traced { prepared, trace, scheme };
            Session {
                pc_changes: super::step::pc_changes(&traced),
                pc_labels: super::lattice::pc_labels(&traced),
                traced,
                refused,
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

    /// The index of a step that counts from 1, or of the nearest that exists.
    pub(super) fn index(&self, step: u32) -> Option<u32> {
        let last = (self.traced.trace.steps.len() as u32).checked_sub(1)?;
        Some(step.saturating_sub(1).min(last))
    }
}
