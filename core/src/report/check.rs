//! The result of `check`.

use super::findings::Search;
use super::{Error, Finding, Label, Prepared, Root, Steps, Traced, Verdict, Warning};
use crate::analysis::{Analysis, Labelling, Scheme};
use crate::policy::label;
use crate::policy::{PolicyModel, Rules, Sees};

use crate::language::resolve::program::{FunctionId, VariableId};
use serde::Serialize;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The verdict on a program, with the reasons.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The conclusion.
    pub verdict: Verdict,
    /// The places where protected data gets out, the worst first.
    pub roots: Vec<Root>,
    /// Each place that breaks a rule, once, in the order found.
    pub findings: Vec<Finding>,
    /// Things worth knowing that do not change the verdict.
    pub warnings: Vec<Warning>,
    /// Why the input was refused, if it was.
    pub errors: Vec<Error>,
    /// The pc at the end of the top level.
    pub pc: Label,
    /// Under `precise`, progress at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<Label>,
    /// Under `precise`, the type that it assumes for each input. The verdict holds for these.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub input_types: BTreeMap<String, String>,
    /// Those of them whose types are only guessed from their use.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub guessed: Vec<String>,
    /// The program is recursive, and the verdict assumes that a recursion which ends has enough stack.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub assumes_enough_stack: bool,
    /// The program has threads, and the verdict assumes that they take equal turns and share no list or dict.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub assumes_round_robin: bool,
    /// The top level's locals at the end. Under `p3` and `p4`, the globals too.
    pub locals: BTreeMap<String, Label>,
    /// Every step, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Steps>,
    /// Whether the steps stop early, at the limit. The verdict and findings are complete even so.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub steps_cut: bool,
}

/// An analysis put into words.
pub struct Examined {
    pub analysis: Analysis,
    pub roots: Vec<Root>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Warning>,
}

impl Examined {
    pub fn verdict(&self) -> Verdict {
        if self.analysis.failures.is_empty() { Verdict::Secure } else { Verdict::Misuse }
    }
}

impl Prepared {
    /// Puts at most `most_findings` into words.
    pub fn examine(
        &self,
        scheme: Scheme,
        with_steps: bool,
        most_findings: usize,
    ) -> Result<Examined, Vec<Error>> {
        let analysis = self
            .subject()
            .analyse(scheme, with_steps)
            .map_err(|problem| vec![Error::new(problem, &self.lines)])?;
        let failures = analysis.failures.iter().take(most_findings);
        let findings: Vec<Finding> = failures
            .map(|(failure, trail)| {
                let search = match trail {
                    None if analysis.search_cut_at.is_some() => Search::Cut,
                    _ => Search::Made(trail.as_ref()),
                };
                self.finding(failure, search, scheme)
            })
            .collect();
        let endless = analysis
            .secret_halts
            .iter()
            .filter(|_| self.sees != Sees::Final)
            .map(|(span, (hazard, trail))| self.halt_warning(*span, *hazard, trail));
        let unsearched = analysis.search_cut_at.filter(|_| analysis.failures.is_empty());
        let endless = endless.chain(unsearched.map(|span| self.unsearched_warning(span)));
        let warnings = endless.chain(self.warnings.iter().cloned()).collect();
        Ok(Examined {
            roots: self.roots(&analysis.failures, &findings),
            analysis,
            findings,
            warnings,
        })
    }

    /// The variables whose labels can change while a function runs, and that it calls its own.
    pub fn changing_variables(
        &self,
        function: FunctionId,
        scheme: Scheme,
    ) -> impl Iterator<Item = VariableId> {
        let globals_float = scheme.labelling() == Labelling::Accumulating;
        let globals = globals_float.then(|| self.shown_globals()).into_iter().flatten();
        globals.chain(self.program.named_locals(function))
    }

    pub fn shown_globals(&self) -> impl Iterator<Item = VariableId> {
        self.program.globals().filter(|&global| self.is_shown(global))
    }

    /// Whether a global is in the policy, or is a stream or a file that the program uses.
    pub fn is_shown(&self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].declared
            || self.rules.globals[global.0 as usize].is_file
            || self.program.streams.contains(&(global, true))
    }
}

impl Report {
    /// The report on input that never reached the analysis, such as a file that cannot be read.
    pub fn from_errors(errors: Vec<Error>) -> Report {
        let (roots, findings, warnings, locals) = Default::default();
        Report {
            verdict: Verdict::Error,
            roots,
            findings,
            warnings,
            errors,
            pc: Label::unknown(),
            progress: None,
            input_types: BTreeMap::new(),
            guessed: Vec::new(),
            assumes_enough_stack: false,
            assumes_round_robin: false,
            locals,
            steps: None,
            steps_cut: false,
        }
    }

    pub(crate) fn of(source: &str, policy: &PolicyModel, options: &crate::Options) -> Report {
        let crate::Options { scheme, sees, steps: traced } = *options;
        let attempt = Prepared::new(source, policy).and_then(|prepared| {
            let prepared = prepared.seeing(sees);
            let examined = prepared.examine(scheme, traced, usize::MAX)?;
            Ok(Report::complete(prepared, examined, scheme))
        });
        attempt.unwrap_or_else(|errors| {
            let rules = Rules::new(policy);
            let pc =
                Label::new(&rules.principals, Some(rules.runner.subject), label::Label::BOTTOM);
            Report { pc, steps: traced.then(Steps::default), ..Report::from_errors(errors) }
        })
    }

    fn complete(prepared: Prepared, examined: Examined, scheme: Scheme) -> Report {
        let verdict = examined.verdict();
        let Examined { analysis, roots, findings, warnings } = examined;
        let subject = Some(prepared.rules.runner.subject);
        let entry = |variable: VariableId| {
            let owner = prepared
                .rules
                .globals
                .get(variable.0 as usize)
                .map_or(subject, |global| global.owner);
            (
                prepared.program.variable(variable).name.clone(),
                prepared.label(owner, *analysis.labels.get(variable)),
            )
        };
        // The map would sort the entries, which are much larger.
        let mut locals: Vec<_> = prepared.changing_variables(FunctionId::TOP, scheme).collect();
        locals.sort_by_key(|&it| &prepared.program.variable(it).name);
        Report {
            verdict,
            roots,
            findings,
            warnings,
            errors: Vec::new(),
            pc: prepared.label(subject, analysis.pc),
            progress: analysis.progress.map(|progress| prepared.label(subject, progress)),
            input_types: if scheme == Scheme::Precise {
                prepared.input_types()
            } else {
                BTreeMap::new()
            },
            guessed: if scheme == Scheme::Precise { prepared.guessed_inputs() } else { Vec::new() },
            assumes_enough_stack: prepared.program.has_recursion(),
            assumes_round_robin: prepared.program.has_threads(),
            locals: locals.into_iter().map(entry).collect(),
            steps_cut: analysis.trace.as_ref().is_some_and(|trace| trace.is_cut),
            steps: analysis
                .trace
                .map(|trace| Steps(Some(Arc::new(Traced { prepared, trace, scheme })))),
        }
    }
}
