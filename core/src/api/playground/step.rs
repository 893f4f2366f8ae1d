//! One step, as the page shows it.

use super::Session;
use super::pc::{pc_before, pc_falls};
use crate::analysis::domain::trace::{Note, ScopeKind};
use crate::analysis::{Labelling, Scheme};
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::policy::label::{Label, Principal};
use crate::report::{Place, Traced, Working};
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

pub const ROWS_IN_PAGE: u32 = 24;
const MOST_GLOBALS: usize = 60;
const MOST_HINTS: usize = 400;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepView {
    /// From 1.
    pub number: u32,
    pub place: Place,
    pub rule: String,
    pub summary: String,
    pub workings: Vec<Working>,
    /// "pass 2 of 3" for each enclosing loop with its line, the outermost first.
    pub passes: Vec<(u32, String)>,
    /// The top level first.
    pub stack: Vec<Frame>,
    pub pc: LabelRow,
    /// Under `precise`.
    pub progress: Option<LabelRow>,
    /// Only where it is above `⊥`.
    pub context: Option<LabelRow>,
    /// One page of the locals.
    pub locals: Vec<LabelRow>,
    pub page: u32,
    pub page_count: u32,
    pub globals: Vec<LabelRow>,
    pub more_globals: usize,
    pub pc_hints: Vec<PcHint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub function: Option<String>,
    /// Levels have none.
    pub subject: Option<String>,
    /// A thread begins with this call.
    pub is_thread: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LabelRow {
    pub name: String,
    pub label: String,
    /// What it was, if this step changed it.
    pub before: Option<String>,
    /// Under `precise`, its value if that is the same on every run.
    pub known: Option<String>,
    /// It is a field of the local above it.
    pub is_field: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PcHint {
    pub line: u32,
    pub label: String,
    /// The current step has not got there yet.
    pub ahead: bool,
    pub falls: bool,
}

impl Session {
    /// With no `page`, the page that holds the first local that changed.
    pub fn step(&self, step: u32, page: Option<u32>) -> Option<StepView> {
        let Traced { prepared, trace, scheme } = &self.traced;
        let index = self.index(step)?;
        let step = &trace.steps[index as usize];
        let (function, runner, context) = trace.call(step.scope);
        let own = |name: &str, before, after| self.row(name, Some(runner.subject), before, after);

        let variables: Vec<VariableId> = prepared.changing_variables(function, *scheme).collect();
        let changed = |variable: &VariableId| {
            trace.label(*variable, index) != trace.label(*variable, index + 1)
        };
        let outer = prepared.program.function(function).outer_uses.iter().copied();
        // A change in place can reach a caller's variables.
        let reached = trace.notes(step).iter().filter_map(|note| match *note {
            Note::Shared(it) if prepared.program.variable(it).function != Some(function) => {
                Some(it)
            }
            _ => None,
        });
        let mut outer: Vec<VariableId> = outer.chain(reached).collect();
        crate::language::resolve::program::keep_distinct(&mut outer);
        let outer = outer.into_iter();
        let variables: Vec<VariableId> = variables
            .into_iter()
            .chain(
                outer.filter(|&it| !prepared.program.is_global(it) && self.traced.is_in_sight(it)),
            )
            .collect();
        let page_count = (variables.len() as u32).div_ceil(ROWS_IN_PAGE).max(1);
        let page = page
            .or_else(|| Some(variables.iter().position(changed)? as u32 / ROWS_IN_PAGE))
            .unwrap_or(0)
            .min(page_count - 1);
        let on_page =
            variables.iter().skip((page * ROWS_IN_PAGE) as usize).take(ROWS_IN_PAGE as usize);

        let are_fixed = scheme.labelling() != Labelling::Accumulating;
        let globals: Vec<VariableId> = prepared.shown_globals().filter(|_| are_fixed).collect();
        let place = Place::new(step.span, &prepared.lines);
        Some(StepView {
            number: index + 1,
            place,
            rule: self.traced.rule(step).into(),
            summary: self.traced.summary(step),
            workings: self.traced.workings(step),
            passes: self.passes(step.scope),
            stack: self.stack(step.scope),
            pc: own("pc", pc_before(&self.traced, index as usize), step.pc),
            progress: (*scheme == Scheme::Precise).then(|| {
                let before = index.checked_sub(1).map(|it| trace.steps[it as usize].progress);
                own("progress", before.unwrap_or_default(), step.progress)
            }),
            context: (context != Label::BOTTOM).then(|| own("context", context, context)),
            locals: on_page
                .flat_map(|&variable| self.rows_with_fields(variable, function, index))
                .collect(),
            page,
            page_count,
            globals: globals
                .iter()
                .take(MOST_GLOBALS)
                .map(|&global| self.variable_row(global, index))
                .collect(),
            more_globals: globals.len().saturating_sub(MOST_GLOBALS),
            pc_hints: self.pc_hints(index, place.line),
        })
    }

    /// The variable at a line and column, with its label at a step. The label is empty if its
    /// function is not running then.
    pub fn variable_at(&self, step: u32, line: u32, column: u32) -> Option<LabelRow> {
        let (prepared, index) = (&self.traced.prepared, self.index(step)?);
        let offset = prepared.lines.offset(line, column)?;
        let &(_, variable) = prepared
            .program
            .mentions
            .iter()
            .find(|(span, _)| (span.start..span.end).contains(&offset))?;
        let mut row = self.variable_row(variable, index);
        let scope = self.traced.trace.steps[index as usize].scope;
        if !prepared.program.is_global(variable) && self.traced.owner(variable, scope).is_none() {
            row.label.clear();
        }
        Some(row)
    }

    fn row(&self, name: &str, owner: Option<Principal>, before: Label, after: Label) -> LabelRow {
        let notation = |label| self.traced.prepared.notation(owner, label);
        LabelRow {
            name: name.into(),
            label: notation(after),
            before: (before != after).then(|| notation(before)),
            known: None,
            is_field: false,
        }
    }

    fn variable_row(&self, variable: VariableId, index: u32) -> LabelRow {
        let Traced { prepared, trace, .. } = &self.traced;
        let owner = self.traced.owner(variable, trace.steps[index as usize].scope);
        let [before, after] = [index, index + 1].map(|done| trace.label(variable, done));
        LabelRow {
            known: trace.value(variable, index + 1).map(|value| excerpt(&value.to_string())),
            ..self.row(&prepared.program.variable(variable).name, owner, before, after)
        }
    }

    /// A local's row, and then one for each field of its object.
    fn rows_with_fields(
        &self,
        variable: VariableId,
        running: FunctionId,
        index: u32,
    ) -> Vec<LabelRow> {
        let Traced { prepared, trace, .. } = &self.traced;
        let (whole, program) = (self.variable_row(variable, index), &prepared.program);
        let owner = self.traced.owner(variable, trace.steps[index as usize].scope);
        let is_current = program.variable(variable).function == Some(running);
        let fields = trace.fields(variable, index + 1).iter().filter(|_| is_current).map(|field| {
            let before = trace.fields(variable, index).iter().find(|it| it.member == field.member);
            let name = format!("{}.{}", whole.name, program.member(field.member).name);
            LabelRow {
                known: field.value.0.as_ref().map(|value| excerpt(&value.0.to_string())),
                is_field: true,
                ..self.row(&name, owner, before.unwrap_or(field).label, field.label)
            }
        });
        std::iter::once(whole.clone()).chain(fields).collect()
    }

    fn passes(&self, scope: u32) -> Vec<(u32, String)> {
        const INNERMOST: usize = 4;
        let spelled = |(line, number, total): (u32, u32, Option<u32>)| {
            (
                line,
                total.map_or(format!("pass {number}"), |total| format!("pass {number} of {total}")),
            )
        };
        let mut passes: Vec<_> = self.traced.passes(scope).take(INNERMOST).map(spelled).collect();
        passes.reverse();
        passes
    }

    fn stack(&self, scope: u32) -> Vec<Frame> {
        let prepared = &self.traced.prepared;
        let frames = self.traced.trace.around(scope).filter_map(|(_, scope)| match scope.kind {
            ScopeKind::Call { function, runner, is_thread, .. } => Some(Frame {
                is_thread,
                function: (function != FunctionId::TOP)
                    .then(|| prepared.program.function(function).name.clone()),
                subject: (!prepared.rules.principals.are_levels())
                    .then(|| prepared.rules.principals.name(runner.subject).into()),
            }),
            ScopeKind::Pass { .. } => None,
        });
        let mut frames: Vec<Frame> = frames.collect();
        frames.reverse();
        frames
    }

    /// For each line near this one that changes the pc, its latest change, or else its first.
    fn pc_hints(&self, index: u32, near: u32) -> Vec<PcHint> {
        let Traced { prepared, trace, .. } = &self.traced;
        let middle = self.pc_changes.partition_point(|&(line, _)| line < near);
        let hint = |(line, steps): &(u32, Vec<u32>)| {
            let shown = steps[steps.partition_point(|&step| step <= index).saturating_sub(1)];
            let step = &trace.steps[shown as usize];
            PcHint {
                line: *line,
                label: prepared.notation(Some(trace.call(step.scope).1.subject), step.pc),
                ahead: shown > index,
                falls: pc_falls(&self.traced, shown as usize),
            }
        };
        self.pc_changes
            .iter()
            .skip(middle.saturating_sub(MOST_HINTS / 2))
            .take(MOST_HINTS)
            .map(hint)
            .collect()
    }
}
