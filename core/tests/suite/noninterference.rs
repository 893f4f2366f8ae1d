//! The guarantee, held against CPython: no accepted program has two runs that differ to an observer.

use crate::generator::{Generator, LISTS, NUMBERS, Reach};
use crate::oracle::{Behaviour, Inputs, Job, in_cpython};
use crate::soundness::{accepts, public_globals};
use pyxflow::Scheme;
use std::ops::Range;

const FUEL: u32 = 300;
/// A run that seems endless is tried again with this much more.
const PATIENCE: u32 = 100;

/// Two groups of inputs. Within a group they agree on what is visible.
fn inputs(seed: u64, visible: &[String]) -> Vec<Inputs> {
    const GROUP: usize = 4;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut all: Vec<Inputs> = Vec::new();
    for run in 0..2 * GROUP {
        // Zero and the empty list are what most often fail, or decide a guard.
        let mut value = |name: &str| {
            let numbers: Vec<_> =
                (0..=random.u32(..3)).map(|_| random.i32(-1..5).to_string()).collect();
            match (LISTS.contains(&name), run == 0 && !visible.iter().any(|it| it == name)) {
                (true, true) => "[]".into(),
                (false, true) => "0".into(),
                (true, false) => format!("[{}]", numbers.join(", ")),
                (false, false) => numbers[0].clone(),
            }
        };
        let mut inputs: Inputs =
            NUMBERS.iter().chain(&LISTS).map(|&name| (name, value(name))).collect();
        for (at, input) in inputs.iter_mut().enumerate() {
            if run % GROUP > 0 && visible.iter().any(|it| it == input.0) {
                *input = all[run - 1][at].clone();
            }
        }
        inputs.push(("stdin", "['1', '0', 'x', '2', '3', '']".into()));
        all.push(inputs);
    }
    all
}

/// The visible writes, with printed text taken apart.
fn seen<'a>(run: &'a Behaviour, visible: &[String]) -> Vec<(&'a str, &'a str)> {
    let writes = run.writes.iter().filter(|(name, _)| visible.contains(name));
    let pieces = |(name, text): &'a (String, String)| {
        text.split_inclusive(|_| *name == "stdout").map(|it| (name.as_str(), it))
    };
    writes.flat_map(pieces).collect()
}

fn differ(a: &Behaviour, b: &Behaviour, visible: &[String], counts_endings: bool) -> bool {
    let (first, second) = (seen(a, visible), seen(b, visible));
    let (shorter, longer) = if first.len() < second.len() { (a, b) } else { (b, a) };
    if !counts_endings {
        return a.ending == "finished" && b.ending == "finished" && first != second;
    }
    // Two runs that were both stopped may only be out of step.
    let is_behind =
        shorter.ending == "limit" || (shorter.ending == "fuel" && longer.ending == "fuel");
    first.iter().zip(&second).any(|(x, y)| x != y) || (first.len() != second.len() && !is_behind)
}

/// Tries the programs with these seeds that a scheme accepts, and says how many there were.
pub fn assert_no_leak(scheme: Scheme, seeds: Range<u64>) -> usize {
    let counts_endings = !matches!(scheme, Scheme::Reset | Scheme::P1);
    let (mut cases, mut jobs) = (Vec::new(), Vec::new());
    for seed in seeds {
        let (program, policy) = Generator::new(seed, Reach::Python).case();
        if accepts(scheme, &program, &policy) {
            let visible = public_globals(&policy);
            jobs.push(Job { program, inputs: inputs(seed, &visible), fuel: FUEL });
            cases.push((seed, policy, visible));
        }
    }
    let leak = |runs: &[Behaviour], visible: &[String]| {
        let pairs = (0..runs.len()).flat_map(|b| (b - b % 4..b).map(move |a| (a, b)));
        pairs.into_iter().find(|&(a, b)| differ(&runs[a], &runs[b], visible, counts_endings))
    };
    for ((job, runs), (seed, policy, visible)) in jobs.iter().zip(in_cpython(&jobs)).zip(&cases) {
        if leak(&runs.unwrap(), visible).is_none() {
            continue;
        }
        let runs = in_cpython(&[Job { fuel: FUEL * PATIENCE, ..job.clone() }]).remove(0).unwrap();
        if let Some((a, b)) = leak(&runs, visible) {
            let told =
                |at: usize| format!("{:?}\n{:.400}", job.inputs[at], format!("{:?}", runs[at]));
            panic!(
                "{scheme} accepts seed {seed}, which leaks:\n{}\n{}\n{}\n{}",
                job.program,
                told(a),
                told(b),
                policy.to_json()
            );
        }
    }
    jobs.len()
}

#[test]
fn what_pifthon_accepts_does_not_leak_in_cpython() {
    assert!(assert_no_leak(Scheme::Pifthon, 0..6000) > 2000);
}

#[test]
fn what_reset_or_p1_accepts_does_not_leak_in_cpython_runs_that_finish() {
    assert!(assert_no_leak(Scheme::Reset, 6000..11_000) > 2000);
    assert!(assert_no_leak(Scheme::P1, 11_000..14_000) > 1000);
}
