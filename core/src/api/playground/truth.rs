//! What the verdict says beyond the scheme's answer: a proof or a witness, and what those assume.

use super::{RunPair, Runs, runs};
use crate::project::Project;
use crate::report::{Attempted, Prepared};
use crate::run::Inputs;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Proofs {
    pub attempted: Attempted,
    /// The inputs whose types are only guessed, each with its type.
    pub guessed_types: Vec<(String, String)>,
}

/// `on_proofs` is told before the search starts. `None` if the program has errors.
pub fn settle(project: &Project, on_proofs: &mut dyn FnMut(Proofs)) -> Option<Runs> {
    let prepared = Prepared::of(project).ok()?;
    let (_, searched) = prepared.settle(&mut |attempted| {
        on_proofs(Proofs { attempted: attempted.clone(), guessed_types: guessed_types(&prepared) })
    });
    let found = searched.pair.as_ref().map(|pair| (pair.observer, pair.inputs()));
    let plainest = || {
        let inputs = prepared.sampler().typed_to_the_end(Inputs::simplest(prepared.guesses()));
        Some((prepared.observer(None).ok()?, [inputs.clone(), inputs]))
    };
    let (observer, inputs) = found.or(searched.sample.clone()).or_else(plainest)?;
    let run = |inputs: &[Inputs; 2]| {
        runs::pair(&prepared, &prepared.as_typed(observer.global, inputs), None)
    };
    let (whole, shorter) = (run(&inputs)?, without_unused_starts(&prepared, &inputs));
    let sight = |it: &RunPair| (it.difference, it.proven, it.follows_release);
    let shorter = (shorter != inputs).then(|| run(&shorter)).flatten();
    Some(Runs {
        tried: Some(searched.runs),
        obstacle: searched.obstacle(),
        crash: prepared.constant_crash(&searched),
        pair: shorter.filter(|it| sight(it) == sight(&whole)).unwrap_or(whole),
    })
}

/// A secret that the program sets for itself needs no row for the value with which it starts.
fn without_unused_starts(prepared: &Prepared, inputs: &[Inputs; 2]) -> [Inputs; 2] {
    let (program, mut shorter) = (&prepared.program, inputs.clone());
    for global in program
        .globals()
        .filter(|&it| program.is_overwritten(it) || !program.supposable(it).is_empty())
    {
        let simplest = prepared.guesses()[global].shape.simplest();
        shorter.iter_mut().for_each(|it| it.globals[global.0 as usize] = simplest.clone());
    }
    shorter
}

pub(super) fn guessed_types(prepared: &Prepared) -> Vec<(String, String)> {
    let guessed = prepared.guessed_inputs();
    prepared.input_types().into_iter().filter(|(name, _)| guessed.contains(name)).collect()
}

/// The program with these inputs' types stated, below any comments with which it opens.
pub fn annotated(program: &str, types: &[(String, String)]) -> String {
    let heading =
        program.split_inclusive('\n').take_while(|it| it.starts_with('#') && it.ends_with('\n'));
    let (heading, rest) = program.split_at(heading.map(str::len).sum());
    let lines: String = types.iter().map(|(name, kind)| format!("{name}: {kind}\n")).collect();
    format!("{heading}{lines}{rest}")
}
