//! How the pc moves along a trace.

use crate::analysis::domain::trace::Note;
use crate::language::resolve::program::StepKind;
use crate::policy::label::Label;
use crate::report::Traced;

/// The pc that a step started from.
pub(super) fn pc_before(traced: &Traced, index: usize) -> Label {
    let (trace, step) = (&traced.trace, &traced.trace.steps[index]);
    let first_read = trace.notes(step).iter().find_map(|note| match *note {
        Note::Read { pc, .. } | Note::Result { pc, .. } => Some(pc),
        _ => None,
    });
    match (step.kind, first_read) {
        (StepKind::Call, _) => Label::BOTTOM,
        (_, Some(pc)) => pc,
        (_, None) if follows_thread(traced, index) => step.pc,
        (_, None) => {
            index.checked_sub(1).map_or(Label::BOTTOM, |previous| trace.steps[previous].pc)
        }
    }
}

/// Whether the step before was the last of a thread, whose pc is its own.
fn follows_thread(traced: &Traced, index: usize) -> bool {
    let (trace, steps) = (&traced.trace, &traced.trace.steps);
    let call = |scope: u32| trace.scopes[scope as usize].call;
    let previous = steps[..index].iter().rfind(|step| !is_revisit(step.kind));
    previous.is_some_and(|it| {
        trace.begins_thread(it.scope) && call(it.scope) > call(steps[index].scope)
    })
}

fn is_revisit(kind: StepKind) -> bool {
    matches!(kind, StepKind::Join | StepKind::PassEnd)
}

/// Whether a step has a lower pc than the line before it, which may be the end of a block or a call.
pub(super) fn pc_falls(traced: &Traced, index: usize) -> bool {
    let steps = &traced.trace.steps;
    let previous = steps[..index].iter().rfind(|step| !is_revisit(step.kind));
    !is_revisit(steps[index].kind)
        && !follows_thread(traced, index)
        && previous.is_some_and(|it| !it.pc.flows_to(steps[index].pc))
}

pub(super) fn pc_changes(traced: &Traced) -> Vec<(u32, Vec<u32>)> {
    let mut by_line = vec![Vec::new(); traced.prepared.lines.count() + 1];
    for (index, step) in traced.trace.steps.iter().enumerate() {
        let stays =
            step.pc == pc_before(traced, index) && (index > 0 || step.kind == StepKind::Def);
        if is_revisit(step.kind) || (stays && !pc_falls(traced, index)) {
            continue;
        }
        // A callee's first pc belongs beside its `def`.
        let callee = traced.prepared.program.function(traced.trace.call(step.scope).0);
        let span = if step.kind == StepKind::Call { callee.name_span } else { step.span };
        by_line[traced.prepared.lines.line(span) as usize].push(index as u32);
    }
    (0..).zip(by_line).filter(|(_, steps)| !steps.is_empty()).collect()
}

/// The first few labels that the pc takes.
pub(super) fn pc_labels(traced: &Traced) -> Vec<Label> {
    let mut labels = Vec::new();
    for step in &traced.trace.steps {
        if labels.len() <= MOST_NODES && !labels.contains(&step.pc) {
            labels.push(step.pc);
        }
    }
    labels
}

/// More than this cannot be read in one drawing.
pub(super) const MOST_NODES: usize = 24;
