//! The steps of a report. Each is put into words only when it is asked for.

use super::Traced;
use super::{Label, Value, Working};
use crate::analysis::domain::trace::{self, Note, ScopeKind};
use crate::analysis::{Hazard, Reason, Scheme};
use crate::language::resolve::program::{FunctionId, Role, StepKind, VariableId};
use crate::policy::label::Principal;
use crate::text::words::{code, list};
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The steps of an analysis, in order.
#[derive(Clone, Default)]
pub struct Steps(pub(super) Option<Arc<Traced>>);

/// One statement, guard, join of branches, end of a pass, call or return.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// From 1.
    pub line: u32,
    /// `None` at the top level.
    pub function: Option<String>,
    /// The pass that each enclosing loop is in, the outermost first, callers' loops included.
    pub passes: Vec<u32>,
    /// The rule applied, such as `ASSIGN`.
    pub rule: String,
    /// What happens, in a sentence.
    pub summary: String,
    /// The label computations and the checks.
    pub workings: Vec<Working>,
    /// The pc afterwards.
    pub pc: Label,
    /// Under `precise`, progress afterwards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<Label>,
    /// The function's locals afterwards.
    pub locals: BTreeMap<String, Label>,
    /// Under `precise`, those of them whose value is the same on every run.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub known: BTreeMap<String, Value>,
}

impl Steps {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |traced| traced.trace.steps.len())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Builds each step as it is reached, since all of them together can be very large.
    pub fn iter(&self) -> impl Iterator<Item = Step> {
        self.each(false)
    }

    /// As [`iter`](Self::iter), but a step has only the locals that it changed.
    pub fn changes(&self) -> impl Iterator<Item = Step> {
        self.each(true)
    }

    fn each(&self, only_changes: bool) -> impl Iterator<Item = Step> {
        self.0.iter().flat_map(move |traced| {
            (0..traced.trace.steps.len() as u32).map(move |index| traced.step(index, only_changes))
        })
    }
}

impl Serialize for Steps {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl std::fmt::Debug for Steps {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Steps({})", self.len())
    }
}

impl Traced {
    fn step(&self, index: u32, only_changes: bool) -> Step {
        let (prepared, step) = (&self.prepared, &self.trace.steps[index as usize]);
        let (function, runner, _) = self.trace.call(step.scope);
        let local = |variable: VariableId| {
            let label = prepared
                .label(self.owner(variable, step.scope), self.trace.label(variable, index + 1));
            (prepared.program.variable(variable).name.clone(), label)
        };
        let is_listed = |&variable: &VariableId| {
            !only_changes
                || self.trace.label(variable, index) != self.trace.label(variable, index + 1)
                || self.trace.value(variable, index) != self.trace.value(variable, index + 1)
        };
        let known = |variable| {
            Some((
                prepared.program.variable(variable).name.clone(),
                Value(self.trace.value(variable, index + 1)?.clone()),
            ))
        };
        let is_precise = self.scheme == Scheme::Precise;
        let mut passes: Vec<u32> = self.passes(step.scope).map(|(_, number, _)| number).collect();
        passes.reverse();
        Step {
            line: prepared.lines.line(step.span),
            function: (function != FunctionId::TOP)
                .then(|| prepared.program.function(function).name.clone()),
            passes,
            rule: self.rule(step).into(),
            summary: self.summary(step),
            workings: self.workings(step),
            pc: prepared.label(Some(runner.subject), step.pc),
            progress: is_precise.then(|| prepared.label(Some(runner.subject), step.progress)),
            known: prepared
                .program
                .named_locals(function)
                .take_while(|_| is_precise)
                .filter(is_listed)
                .filter_map(known)
                .collect(),
            locals: prepared
                .changing_variables(function, self.scheme)
                .filter(is_listed)
                .map(local)
                .collect(),
        }
    }

    /// The loops around a scope, the innermost first: line, pass, and number of passes if known.
    pub fn passes(&self, scope: u32) -> impl Iterator<Item = (u32, u32, Option<u32>)> {
        self.trace.around(scope).filter_map(|(_, scope)| match scope.kind {
            ScopeKind::Pass { id, number, total, .. } => Some((
                self.prepared.lines.line(self.prepared.program.loop_at(id).header),
                number,
                total,
            )),
            ScopeKind::Call { .. } => None,
        })
    }

    /// A global's owner, or the subject running a local's function. `None` if that is not running.
    pub fn owner(&self, variable: VariableId, scope: u32) -> Option<Principal> {
        let Some(home) = self.prepared.program.variable(variable).function else {
            return self.prepared.rules.globals[variable.0 as usize].owner;
        };
        self.trace.around(scope).find_map(|(_, scope)| match scope.kind {
            ScopeKind::Call { function, runner, .. } if function == home => Some(runner.subject),
            _ => None,
        })
    }

    /// The paper's name for the rule, where it has one.
    pub fn rule(&self, step: &trace::Step) -> &'static str {
        let notes = self.trace.notes(step);
        let has = |wanted: fn(&Note) -> bool| notes.iter().any(wanted);
        use crate::analysis::Check::{Downgrade, Flow};
        match step.kind {
            StepKind::Skip | StepKind::Global | StepKind::Import => "SKIP",
            StepKind::Assign | StepKind::Delete | StepKind::Gather => "ASSIGN",
            StepKind::Try | StepKind::Except | StepKind::Finally => "TRY",
            StepKind::Raise => "RAISE",
            StepKind::Open if has(|note| matches!(note, Note::Check(Flow { .. }))) => "ASSIGN",
            StepKind::Open => "SKIP",
            StepKind::Call if self.trace.begins_thread(step.scope) => "START",
            StepKind::Expression
                if has(|note| matches!(note, Note::Reason(Reason::ThreadStarted))) =>
            {
                "START"
            }
            StepKind::Expression
                if has(|note| matches!(note, Note::Reason(Reason::ThreadJoined))) =>
            {
                "JOIN"
            }
            StepKind::Expression
                if has(|note| matches!(note, Note::Assign { .. } | Note::Check(Flow { .. }))) =>
            {
                "ASSIGN"
            }
            StepKind::Expression if has(|note| matches!(note, Note::Result { .. })) => "FCALL",
            StepKind::Expression if notes.is_empty() => "SKIP",
            StepKind::Expression => "READ",
            StepKind::Assert => "ASSERT",
            StepKind::Def | StepKind::Class => "FDEF",
            StepKind::Break => "BREAK",
            StepKind::Continue => "CONTINUE",
            StepKind::If | StepKind::Else | StepKind::Otherwise | StepKind::Join => "IF",
            StepKind::PassEnd if self.is_of_recursion(step) => "FCALL",
            StepKind::Guard | StepKind::PassEnd => "WHILE",
            StepKind::Call => "FCALL",
            StepKind::Return if has(|note| matches!(note, Note::Check(Downgrade { .. }))) => {
                "DOWNGRADE"
            }
            StepKind::Return => "RETURN",
        }
    }

    pub fn is_in_sight(&self, variable: VariableId) -> bool {
        matches!(self.prepared.program.variable(variable).role, Role::Named | Role::Inner)
    }

    pub fn summary(&self, step: &trace::Step) -> String {
        let mut reached: Vec<VariableId> = (self.trace.notes(step).iter())
            .filter_map(
                |note| if let Note::Shared(variable) = note { Some(*variable) } else { None },
            )
            .collect();
        crate::language::resolve::program::keep_distinct(&mut reached);
        let mut reasons: Vec<String> = Vec::new();
        for note in self.trace.notes(step) {
            let reason = match *note {
                Note::Reason(reason) => self.prepared.reason(reason),
                Note::Halt { hazard: hazard @ Hazard::Released, .. } => {
                    self.prepared.halt_remark(hazard, None, false)
                }
                _ => continue,
            };
            if reasons.len() < 2 && !reasons.contains(&reason) {
                reasons.push(reason);
            }
        }
        let is_decided = self.trace.notes(step).iter().any(|note| {
            matches!(note, Note::Reason(Reason::KnownGuard(_) | Reason::ThreadStarted))
        });
        reasons.extend((!is_decided).then(|| self.main_summary(step)));
        let summary = reasons.join(" ");
        if reached.is_empty() {
            return summary;
        }
        let shared =
            if self.prepared.program.classes.is_empty() { "list or dict" } else { "object" };
        let names = some_of(reached.into_iter().map(|variable| self.prepared.named(variable)));
        format!("{summary} The change also reaches {names}, which may share the same {shared}.")
    }

    fn main_summary(&self, step: &trace::Step) -> String {
        let is_read = |note: &Note| matches!(note, Note::Read { .. } | Note::Result { .. });
        let (function, runner, _) = self.trace.call(step.scope);
        let function = code(&self.prepared.program.function(function).name);
        let is_precise = self.scheme == Scheme::Precise;
        match step.kind {
            StepKind::If if is_precise => "The condition is read, and guards each branch.",
            StepKind::Join if is_precise => {
                "The branches meet. The pc falls back, unless one of them may have jumped out."
            }
            StepKind::Expression if is_precise && self.rule(step) == "FCALL" => {
                "The call is over, and its value is not used."
            }
            StepKind::PassEnd => return self.pass_summary(step),
            StepKind::Call if self.trace.begins_thread(step.scope) => {
                return format!("{function} starts as a thread. It is checked as a call is, with a pc of its own.");
            }
            StepKind::Return if self.trace.begins_thread(step.scope) => {
                return format!("{function} returns, which ends its thread. Only a `join()` brings its pc back.");
            }
            StepKind::Expression if self.rule(step) == "JOIN" => match self.scheme {
                Scheme::Precise => "Progress takes all that may decide when the thread ends.",
                _ if self.scheme.resets_pc() => "This scheme's pc takes nothing from the thread, though the wait may depend on what it has read.",
                _ => "The wait may depend on all that the thread has read, so the pc takes that label.",
            },
            StepKind::Call if self.prepared.rules.principals.are_levels() => {
                return format!("{function} is called.");
            }
            StepKind::Call => {
                return format!(
                    "{function} is called, and runs as {}.",
                    self.prepared.rules.principals.spoken(runner.subject)
                );
            }
            StepKind::Return => {
                return format!("{function} returns, and its label goes back to the caller.");
            }
            StepKind::Assign | StepKind::Expression => match self.rule(step) {
                "ASSIGN" if self.trace.notes(step).iter().any(is_read) => {
                    "The value is read, then written."
                }
                "ASSIGN" => "A value is written.",
                "FCALL" => "The call is over. Its label counts, even though its value is not used.",
                "READ" => "The value is read, and nothing is written.",
                _ => "Nothing is read or written.",
            },
            StepKind::Skip | StepKind::Global | StepKind::Import => "Nothing is read or written.",
            StepKind::Delete => "Deleting changes what is there, so it counts as a write.",
            StepKind::Gather => "An element is computed, and joins the result.",
            StepKind::Otherwise => "This block runs only if nothing jumped out of the one above.",
            StepKind::Try => {
                "From here, the labels at each operation that may raise go to the handlers."
            }
            StepKind::Except => {
                "The handler starts from the join of every state in which the body may raise."
            }
            StepKind::Finally => {
                "This block runs on every way out, so it is checked once for each."
            }
            StepKind::Raise => {
                "These labels go to the nearest handler, or else the program ends here."
            }
            StepKind::Assert => {
                "The assertion is read, since the program goes on only if it holds."
            }
            StepKind::Def => "The function is defined. Its body is checked each time it is called.",
            StepKind::Class => {
                "The class is defined. Each method is checked each time it is called."
            }
            StepKind::Open if self.rule(step) == "SKIP" => {
                "The file is opened, and nothing is written yet."
            }
            StepKind::Open => "Opening a file with `'w'` empties it, which is a write.",
            StepKind::Break => "These labels go to the end of the loop, and are joined in there.",
            StepKind::Continue => {
                "These labels go to the end of this pass, and are joined in there."
            }
            StepKind::If => {
                "The condition is read. Each branch is analysed from here, whatever the values."
            }
            StepKind::Else => {
                "The other branch starts again from the labels just after the condition."
            }
            StepKind::Join => "The branches meet. Either may have run, so their labels are joined.",
            StepKind::Guard => "A pass begins by reading the loop's guard.",
        }
        .into()
    }

    fn is_of_recursion(&self, step: &trace::Step) -> bool {
        let kind = self.trace.scopes[step.scope as usize].kind;
        matches!(kind, ScopeKind::Pass { id, .. } if self.prepared.program.loop_at(id).is_recursion)
    }

    fn pass_summary(&self, step: &trace::Step) -> String {
        let notes = self.trace.notes(step);
        let rose = some_of(notes.iter().filter_map(|note| match *note {
            Note::Rose { variable: None, .. } => Some("the pc".into()),
            Note::Rose { variable: Some(it), .. } => {
                self.is_in_sight(it).then(|| self.prepared.named(it))
            }
            _ => None,
        }));
        let again = notes.iter().any(|note| matches!(note, Note::Again(true)));
        if self.is_of_recursion(step) {
            match again {
                true => "This pass changed what the recursive calls are given, or what they give back, so the function is checked again.",
                false => "The recursive calls begin and end as this pass assumed, so the recursion is stable.",
            }
            .into()
        } else if again && rose.is_empty() && self.scheme == Scheme::Precise {
            "This pass changed progress or what is known of the values, so the loop goes round again.".into()
        } else if again && rose.is_empty() {
            "This pass changed what is shared, gathered or guarded, so the loop goes round again."
                .into()
        } else if again {
            format!("This pass raised {rose}, so the loop goes round again.")
        } else if self.scheme.repeats_loops() {
            "This pass ended with the labels it began with, so the loop is stable.".into()
        } else {
            "This scheme makes one pass, whether or not the labels have settled.".into()
        }
    }
}

/// The first few, as a list.
fn some_of(mut names: impl Iterator<Item = String>) -> String {
    let mut first: Vec<String> = names.by_ref().take(4).collect();
    first.extend(names.next().map(|_| "others".to_owned()));
    list(first)
}
