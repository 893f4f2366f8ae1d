//! Looks for small changes that make a refused program acceptable. Each one offered has been
//! analysed again, and its scheme accepts it.
//!
//! `search` puts in releases and takes out writes, `moves` reorders statements, and `relabel` changes the policy.

mod candidates;
mod edits;
mod effects;
mod measure;
mod moves;
mod offers;
mod relabel;
mod search;
mod workshop;

pub use offers::{Repair, RepairKind, Repairs};

use crate::analysis::Scheme;
use crate::project::Project;
use crate::report::{Error, Prepared, Proof};
use offers::Plan;
use search::Taste;
use workshop::Workshop;

/// Beside the relabelling.
const MOST_OFFERED: usize = 4;

pub fn repairs(project: &Project) -> Result<Repairs, Vec<Error>> {
    let (prepared, own) = (Prepared::of(project)?, project.scheme);
    if project.exercise.is_some() {
        return Ok(Repairs::none("No repair is offered inside an exercise."));
    }
    // Only `precise` checks the ending and the time.
    let checker = if prepared.sees.is_covered() { own } else { Scheme::Precise };
    let examined = prepared.examine(checker, false, 0)?;
    if examined.analysis.failures.is_empty() && prepared.subject().is_accepted(own) == Some(true) {
        return Ok(Repairs::none(&format!(
            "There is nothing to repair: `{own}` accepts the program."
        )));
    }
    let is_of_flow = examined.analysis.failures.iter().all(|it| it.0.check.is_about_flow());
    let (proof, mut shop) =
        (is_of_flow.then(|| proof(&prepared)).flatten(), Workshop::new(project));
    let schemes: &[Scheme] =
        if checker == Scheme::Precise { &[checker] } else { &[checker, Scheme::Precise] };
    let mut plans = Vec::new();
    for &scheme in schemes {
        plans.extend(shop.only_moves(scheme));
    }
    // A program that leaks nothing has nothing to release, except what its policy lists.
    let is_needed = |taste: &Taste| {
        proof.is_none() || (matches!(taste, Taste::None) && project.policy.releases.is_some())
    };
    for taste in Taste::ALL.into_iter().filter(is_needed) {
        for &scheme in schemes.iter().rev() {
            plans.extend(shop.search(scheme, taste).map(|it| shop.for_scheme(it, checker)));
        }
    }
    let mut repairs = best(&mut shop, plans);
    repairs.extend(proof.is_none().then(|| shop.relabelled(checker)).flatten());
    Ok(Repairs::of(&prepared, own, proof, repairs))
}

/// What shows that a refusal is a false alarm. A witness beats a proof here too.
fn proof(prepared: &Prepared) -> Option<Proof> {
    let proof = prepared.attempt_proofs().0.proof?;
    prepared.settle(&mut |_| {}).1.pair.is_none_or(|it| !it.proves_a_leak()).then_some(proof)
}

fn best(shop: &mut Workshop, mut plans: Vec<Plan>) -> Vec<Repair> {
    let own = shop.project.scheme;
    plans.sort_by_key(|it| (it.edits.len(), it.scheme != own));
    let mut seen = rustc_hash::FxHashSet::default();
    plans.retain(|it| seen.insert(it.program.clone()));
    let mut offers: Vec<_> = plans.iter().map(|it| shop.offer(it)).collect();
    offers.sort_by_key(|it| it.0);
    offers.into_iter().take(MOST_OFFERED).map(|it| it.1).collect()
}
