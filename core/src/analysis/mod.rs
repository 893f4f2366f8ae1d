//! The analysis: labels, findings and their causes, and the trace.

pub mod domain;
mod engine;
mod laundering;
mod paper;
mod precise;
mod scheme;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

pub use domain::causes::{Cause, Hop, Trail};
pub use domain::check::{Check, FindingKind, Held};
pub use domain::checker::Violation;
pub use domain::{Hazard, Manner, Move, Reason};
pub use engine::Thresholds;
pub(crate) use scheme::Labelling;
pub use scheme::Scheme;

use crate::language::guess::Guesses;
use crate::language::resolve::program::Program;
use crate::policy::label::Label;
use crate::policy::{Rules, Sees};
use crate::text::Problem;
use crate::text::Span;
use domain::causes::{Explainer, TRAIL_COST};
use domain::checker::Checker;
use domain::misfits::Misfits;
use domain::trace::{Recorder, Trace};
use domain::{Domain, Taint};
use engine::{FinalLabels, Store};
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// What is analysed.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    pub rules: &'a Rules,
    /// The inputs' types, worked out when they are first needed.
    pub guesses: &'a OnceLock<Guesses>,
    /// The definition of security that `precise` checks.
    pub sees: Sees,
    pub thresholds: Thresholds,
}

pub struct Analysis {
    pub pc: Label,
    pub progress: Option<Label>,
    pub labels: Store<Label>,
    /// In the order found. A refused write comes with its trail, if any source reaches it.
    pub failures: Vec<(Violation, Option<Trail>)>,
    /// In an accepted program, places where whether it goes on may depend on a secret.
    pub secret_halts: Vec<(Span, (Hazard, Trail))>,
    /// Where the search for trails and halts met the limit on work. A missing one then shows nothing.
    pub search_cut_at: Option<Span>,
    pub trace: Option<Trace>,
    /// In operations, with the search for trails.
    pub work: u64,
}

impl<'a> Subject<'a> {
    /// A guess stands only if no code that can run fails by it, or tests it.
    pub fn guesses(self) -> &'a Guesses {
        self.guesses.get_or_init(|| {
            let (mut guesses, mut misfits) = (Guesses::of(self.program), Misfits::default());
            let guessed: Vec<_> =
                self.program.globals().filter(|&it| guesses[it].is_guessed()).collect();
            let has_recursion = self.program.loops.iter().any(|it| it.is_recursion);
            if !guessed.is_empty() || has_recursion {
                precise::try_guesses(self, &guesses, &mut misfits);
            }
            guesses.has_endless_recursion = misfits.has_endless_recursion;
            guessed
                .into_iter()
                .filter(|&it| misfits.has(it))
                .for_each(|it| guesses.allow_any_type(it));
            guesses
        })
    }

    fn walk<T: Taint>(
        self,
        scheme: Scheme,
        domain: &mut dyn Domain<Taint = T>,
    ) -> Result<FinalLabels<T>, Problem> {
        match scheme {
            Scheme::Precise => precise::analyse(self, domain),
            _ => paper::analyse(self, scheme, domain),
        }
    }

    /// Refuses a program whose threads may share a list, a dict, a set or an object.
    pub fn check_sharing(self) -> Result<(), Problem> {
        match self.program.has_threads() {
            true => precise::check_sharing(
                self,
                &mut Checker::new(self.program, self.rules, true, None),
            ),
            false => Ok(()),
        }
    }

    /// The verdict alone. `None` if the analysis meets its limit.
    pub fn is_accepted(self, scheme: Scheme) -> Option<bool> {
        let mut checker = Checker::new(self.program, self.rules, true, None);
        self.walk(scheme, &mut checker).ok().map(|_| checker.failures.is_empty())
    }

    pub fn analyse(self, scheme: Scheme, with_steps: bool) -> Result<Analysis, Problem> {
        let Subject { program, rules, .. } = self;
        let recorder = with_steps.then(|| {
            let globals = rules.globals.iter().map(|global| global.label_at_start()).collect();
            Recorder::new(program.variables.len(), globals, rules.runner)
        });
        let mut checker =
            Checker::new(program, rules, scheme.labelling() != Labelling::Accumulating, recorder);
        let ending = self.walk(scheme, &mut checker)?;
        let Checker {
            failures, refused_downgrades, reads_secret, halts_on_secret, recorder, ..
        } = checker;

        let mut analysis = Analysis {
            pc: ending.pc,
            progress: ending.progress,
            labels: ending.store,
            failures: failures.into_iter().map(|failure| (failure, None)).collect(),
            secret_halts: Vec::new(),
            search_cut_at: None,
            work: ending.work,
            trace: recorder.map(Recorder::finish),
        };
        let may_halt = if scheme == Scheme::Precise { halts_on_secret } else { reads_secret };
        let sees = if scheme == Scheme::Precise { self.sees } else { Sees::default() };
        Subject { sees, ..self }.find_causes(&mut analysis, &refused_downgrades, may_halt);
        Ok(analysis)
    }

    fn find_causes(
        self,
        analysis: &mut Analysis,
        refused_downgrades: &FxHashSet<u32>,
        may_halt: bool,
    ) {
        let Analysis { failures, secret_halts, search_cut_at, work, .. } = analysis;
        let refused_writes = failures.iter().filter_map(|(failure, _)| match failure.check {
            Check::Flow { variable, source, context, target } => {
                Some(((failure.span, Some(variable)), source.join(context).excess_over(target)))
            }
            Check::Ending { source, target, .. } => {
                Some(((failure.span, None), source.excess_over(target)))
            }
            Check::Hold { .. } | Check::ReturnGlobal { .. } | Check::Downgrade { .. } => None,
        });
        let mut explainer =
            Explainer::new(self.program, self.rules, refused_downgrades, refused_writes);
        explainer.delays_are_races = self.program.has_threads() && self.sees != Sees::Time;
        if (failures.is_empty() && may_halt) || !explainer.writes.is_empty() {
            // A cause is a fact about the program, so it does not vary with the scheme.
            let walked = self.walk(Scheme::Precise, &mut explainer);
            *work += walked.as_ref().map_or(explainer.most_work(), |it| it.work) * TRAIL_COST;
            *search_cut_at = walked.err().and_then(|it| it.span);
            if explainer.turn_to_the_rest(search_cut_at.is_none()) {
                // Should this reach the limit on work too, the verdict stands, with the causes found by then.
                let _ = self.walk(Scheme::Pifthon, &mut explainer);
            }
        }
        if failures.is_empty() {
            secret_halts.extend(std::mem::take(&mut explainer.secret_halts));
            secret_halts.sort_by_key(|(span, _)| *span);
        }
        for (failure, trail) in failures {
            let is_flow = failure.check.kind() == FindingKind::Flow;
            let found = is_flow
                .then(|| explainer.trail_to(failure.span, failure.check.written()))
                .flatten();
            // `order` says that `precise` found nothing, which only a whole search can say.
            *trail = found.filter(|it| it.cause != Cause::Order || search_cut_at.is_none());
        }
    }
}
