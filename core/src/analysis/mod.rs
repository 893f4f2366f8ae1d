//! The analysis: labels, findings and their causes, and the trace.

mod aliasing;
mod causes;
mod checker;
mod domain;
mod heap;
mod refs;
mod scheme;
mod store;
pub mod symbols;
pub mod trace;
mod walk;

pub use causes::{Cause, Hop, Trail};
pub use checker::{Check, Failure, FindingKind, Held, Refusal};
pub use domain::{Hazard, Manner, Move};
pub(crate) use scheme::Labelling;
pub use scheme::Scheme;

use crate::label::Label;
use crate::order::sort_by_number;
use crate::policy::Rules;
use crate::problem::Problem;
use crate::resolve::program::Program;
use crate::text::Span;
use causes::Explainer;
use checker::Checker;
use store::Store;
use trace::{Recorder, Trace};

pub struct Analysis {
    pub pc: Label,
    pub labels: Store<Label>,
    /// In the order found. A refused write comes with its trail, if any source truly reaches it.
    pub failures: Vec<(Failure, Option<Trail>)>,
    /// In an accepted program, each `while` whose end depends on a secret.
    pub secret_loops: Vec<(Span, Trail)>,
    pub trace: Option<Trace>,
}

fn too_much_work(span: Span) -> Problem {
    let millions = crate::limits::ANALYSIS_WORK / 1_000_000;
    let message = format!(
        "the labels have not settled here after {millions} million operations, which is the limit; try a smaller program"
    );
    Problem::at(span, message)
}

pub fn analyse(
    program: &Program,
    rules: &Rules,
    scheme: Scheme,
    traced: bool,
) -> Result<Analysis, Problem> {
    let recorder = traced.then(|| {
        let globals = rules.globals.iter().map(|global| global.label_at_start()).collect();
        Recorder::new(program.variables.len(), globals, rules.runner)
    });
    let mut checker =
        Checker::new(program, rules, scheme.labelling() != Labelling::Accumulating, recorder);
    let ending = walk::walk(program, rules.runner, scheme, &mut checker)?;
    let Checker { failures, refused_downgrades, loops_near_secret, recorder, .. } = checker;

    let refused_writes = failures.iter().filter_map(|failure| match failure.check {
        Check::Flow { variable, source, context, target } => {
            Some(((failure.span, variable), source.join(context).excess_over(target)))
        }
        Check::Hold { .. } | Check::ReturnGlobal { .. } | Check::Downgrade { .. } => None,
    });
    let mut explainer = Explainer::new(program, rules, &refused_downgrades, refused_writes);
    if !explainer.writes.is_empty() || (failures.is_empty() && loops_near_secret) {
        // A cause is a fact about the program, so it does not vary with the scheme.
        // Should it reach the limit on work, the verdict stands, with the causes found by then.
        let _ = walk::walk(program, rules.runner, Scheme::Pifthon, &mut explainer);
    }
    let mut secret_loops: Vec<_> =
        explainer.secret_loops.into_iter().filter(|_| failures.is_empty()).collect();
    sort_by_number(&mut secret_loops, |(span, _)| span.start.into());
    let with_trail = |failure: Failure| {
        let write =
            failure.check.written().and_then(|it| explainer.writes.get_mut(&(failure.span, it)));
        let trail = write.and_then(|(_, trail)| trail.take());
        (failure, trail)
    };
    let failures = failures.into_iter().map(with_trail).collect();
    Ok(Analysis {
        pc: ending.pc,
        labels: ending.store,
        failures,
        secret_loops,
        trace: recorder.map(Recorder::finish),
    })
}
