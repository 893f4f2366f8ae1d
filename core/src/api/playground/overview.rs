//! What the page shows of an analysis as a whole.

use super::suggestions::{fields_and_files, likely_secrets, own_name, policy_name};
use crate::WarningKind;
use crate::analysis::Scheme;
use crate::analysis::domain::trace::Trace;
use crate::language::resolve::program::{Op, StepKind, VariableId};
use crate::policy::label::Label;
use crate::report::{Error, Examined, Finding, Place, Prepared, Root, Verdict, Warning};
use crate::text::Span;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// More than anyone reads, and few enough to draw at each keystroke.
pub(super) const MOST_LISTED: usize = 100;
const MOST_SUGGESTED: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    pub verdict: Verdict,
    /// The worst first.
    pub roots: Vec<Root>,
    pub findings: Vec<Finding>,
    pub finding_count: usize,
    pub warnings: Vec<Warning>,
    pub warning_count: usize,
    pub errors: Vec<Error>,
    pub step_count: u32,
    pub steps_cut: bool,
    pub names: Names,
    pub has_downgrade: bool,
    pub has_calls: bool,
    pub has_recursion: bool,
    pub has_threads: bool,
    /// Under `precise`, the lines that never run.
    pub never_run: Vec<u32>,
    /// Under `precise`, the inputs whose types it only guesses, each with its type.
    pub guessed_types: Vec<(String, String)>,
    /// The first line whose value may stand for any secret.
    pub supposable_line: Option<u32>,
    /// For each source of a root that the program gives its first value, the line that does so.
    pub source_lines: Vec<(String, u32)>,
    /// A global that a listed release uses, though the program gives it its first value.
    pub overwritten_release: Option<String>,
}

/// How the program's names stand to the policy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Names {
    /// Names that could become globals, the likeliest secrets first.
    pub possible_globals: Vec<String>,
    pub more_possible: usize,
    /// Those that have a warning, with its place: they are never assigned, or they hide a global.
    pub unassigned: Vec<(Place, String)>,
    /// Functions that have no entry in the policy.
    pub possible_functions: Vec<String>,
    /// The unprotected globals that the program reads.
    pub public_inputs: Vec<String>,
    /// The globals that it reads, each with a range that would do for an exercise.
    pub ranges: Vec<(String, String)>,
    /// Whether the program prints, and whether it asks for a typed line.
    pub uses_console: [bool; 2],
    pub touches_protected: bool,
    /// Whether it writes a global to which one that it mentions may not flow.
    pub writes_lower: bool,
    /// A function is never called, and without it the program reads no secret or writes nothing lower.
    pub is_unchecked: bool,
}

impl Overview {
    pub fn from_errors(errors: Vec<Error>) -> Overview {
        Overview {
            verdict: Verdict::Error,
            roots: Vec::new(),
            findings: Vec::new(),
            finding_count: 0,
            warnings: Vec::new(),
            warning_count: 0,
            errors,
            step_count: 0,
            steps_cut: false,
            names: Names::default(),
            has_downgrade: false,
            has_calls: false,
            has_recursion: false,
            has_threads: false,
            never_run: Vec::new(),
            guessed_types: Vec::new(),
            supposable_line: None,
            source_lines: Vec::new(),
            overwritten_release: None,
        }
    }

    pub(super) fn of(prepared: &Prepared, examined: &Examined, scheme: Scheme) -> Overview {
        let (trace, is_precise) = (examined.analysis.trace.as_ref(), scheme == Scheme::Precise);

        let whole = trace.filter(|trace| is_precise && !trace.is_cut);
        let is_secret = |id: &VariableId| prepared.rules.globals[id.0 as usize].is_secret();
        let source_line = |root: &Root| {
            let name = root.source.clone()?;
            let line = prepared.supposable_line(prepared.global_named(&name).ok()?)?;
            Some((name, line))
        };
        let mut released = prepared.program.releases.iter().flatten().flat_map(|it| &it.globals);
        Overview {
            verdict: examined.verdict(),
            roots: examined.roots.clone(),
            findings: examined.findings.clone(),
            finding_count: examined.analysis.failures.len(),
            warnings: examined.warnings.iter().take(MOST_LISTED).cloned().collect(),
            warning_count: examined.warnings.len(),
            errors: Vec::new(),
            step_count: trace.map_or(0, |trace| trace.steps.len() as u32),
            steps_cut: trace.is_some_and(|trace| trace.is_cut),
            names: Names::of(prepared, trace.filter(|trace| !trace.is_cut)),
            has_downgrade: !prepared.program.downgrades.is_empty(),
            has_calls: prepared.program.functions.len() > 1,
            has_recursion: prepared.program.has_recursion(),
            has_threads: prepared.program.has_threads(),
            never_run: whole.map(|trace| never_run(prepared, trace)).unwrap_or_default(),
            guessed_types: if is_precise {
                super::truth::guessed_types(prepared)
            } else {
                Vec::new()
            },
            supposable_line: prepared
                .program
                .globals()
                .filter(is_secret)
                .filter_map(|it| prepared.supposable_line(it))
                .min(),
            source_lines: examined.roots.iter().filter_map(source_line).collect(),
            overwritten_release: released
                .find(|&&it| prepared.program.is_overwritten(it))
                .map(|&it| prepared.program.variable(it).name.clone()),
        }
    }
}

fn never_run(prepared: &Prepared, trace: &Trace) -> Vec<u32> {
    let is_own_line = |kind| !matches!(kind, StepKind::Join | StepKind::PassEnd);
    let mut is_dead = vec![false; prepared.lines.count() + 1];
    for instruction in &prepared.program.code {
        let is_statement = match instruction.op {
            Op::Step(kind) => is_own_line(kind),
            op => matches!(op, Op::Return(_) | Op::Break(_) | Op::Continue(_)),
        };
        is_dead[prepared.lines.line(instruction.span) as usize] |= is_statement;
    }
    for step in trace.steps.iter().filter(|step| is_own_line(step.kind)) {
        is_dead[prepared.lines.line(step.span) as usize] = false;
    }
    (0..).zip(is_dead).filter_map(|(line, is_dead)| is_dead.then_some(line)).collect()
}

impl Names {
    fn of(prepared: &Prepared, trace: Option<&Trace>) -> Names {
        let Prepared { program, rules, lines, .. } = prepared;
        let first = program.first_mentions();
        let name = |id: VariableId| rules.globals[id.0 as usize].entry_name();
        let mut top = likely_secrets(program);
        let (likely, other): (Vec<_>, Vec<_>) =
            fields_and_files(program, rules).into_iter().partition(|it| it.1);
        let more_possible = (likely.len() + top.len() + other.len()).saturating_sub(MOST_SUGGESTED);
        top.truncate(MOST_SUGGESTED);
        let hides_a_global =
            |id| rules.globals.iter().any(|it| it.name == program.variable(id).name);
        let unassigned =
            top.iter().filter(|&&id| !program.variable(id).is_assigned || hides_a_global(id));
        let unlisted = program.functions[1..]
            .iter()
            .filter(|it| it.runner.is_none() && !it.is_implicit && it.name != "lambda");

        let global = |id: VariableId| &rules.globals[id.0 as usize];
        let mentioned = || program.globals().filter(|id| first[id.0 as usize].is_some());
        let declared = mentioned().filter(|&id| global(id).declared);
        let all = declared.fold(Label::BOTTOM, |all, id| all.join(global(id).label));
        let lower_writes = program.code.iter().filter(|instruction| match instruction.op {
            Op::Assign(id) | Op::Change { named: Some(id), .. } if program.is_global(id) => {
                !all.flows_to(global(id).label)
            }
            Op::Print(target) => !all.flows_to(global(target).label),
            _ => false,
        });
        let lower_writes: Vec<Span> = lower_writes.map(|it| it.span).collect();
        let has_uncalled = prepared.warnings.iter().any(|it| it.kind == WarningKind::Uncalled);
        let is_unchecked =
            trace.filter(|_| has_uncalled && !lower_writes.is_empty()).is_some_and(|trace| {
                let places = trace
                    .steps
                    .iter()
                    .filter(|it| it.kind != StepKind::Join)
                    .map(|it| Place::new(it.span, lines));
                let checked: FxHashSet<u32> = places.flat_map(|it| it.line..=it.end_line).collect();
                let is_checked = |span: &Span| checked.contains(&lines.line(*span));
                let mut secrets = program
                    .mentions
                    .iter()
                    .filter(|it| program.is_global(it.1) && global(it.1).label != Label::BOTTOM);
                !lower_writes.iter().any(is_checked) || !secrets.any(|it| is_checked(&it.0))
            });
        let is_public_input = |&id: &VariableId| {
            !global(id).is_secret()
                && global(id).declared
                && program.streams.iter().all(|it| it.0 != id)
        };
        Names {
            possible_globals: (likely.into_iter().map(|it| it.0))
                .chain(top.iter().map(|&id| policy_name(program, id)))
                .chain(other.into_iter().map(|it| it.0))
                .take(MOST_SUGGESTED)
                .collect(),
            more_possible,
            unassigned: unassigned
                .filter_map(|&id| {
                    Some((Place::new(first[id.0 as usize]?, lines), policy_name(program, id)))
                })
                .collect(),
            possible_functions: unlisted
                .take(if rules.principals.are_levels() { 0 } else { MOST_SUGGESTED })
                .map(|function| own_name(&function.name).to_owned())
                .collect(),
            public_inputs: mentioned()
                .filter(is_public_input)
                .take(MOST_SUGGESTED)
                .map(name)
                .collect(),
            ranges: Vec::new(),
            uses_console: [0, 1].map(|at| program.streams[at].1),
            touches_protected: all != Label::BOTTOM,
            writes_lower: !lower_writes.is_empty(),
            is_unchecked,
        }
    }
}
