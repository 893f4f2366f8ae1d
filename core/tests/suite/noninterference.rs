//! The guarantee, held against CPython: no accepted program has two runs that differ to an observer.

use crate::generator::{Generator, LISTS, NUMBERS, Reach};
use crate::oracle::{Behaviour, Inputs, Job, in_cpython};
use crate::soundness::public_globals;
use crate::support::options;
use pyxflow::{Scheme, Verdict};
use std::ops::Range;

const FUEL: u32 = 300;
/// A run that seems endless is tried again with this much more.
const PATIENCE: u32 = 100;

/// Two groups of inputs. Within a group they agree on what is visible.
pub fn inputs(seed: u64, visible: &[String]) -> Vec<Inputs> {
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
pub fn seen<'a>(run: &'a Behaviour, visible: &[String]) -> Vec<(&'a str, &'a str)> {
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
    let (mut cases, mut jobs, mut accepted) = (Vec::new(), Vec::new(), 0);
    for seed in seeds {
        let (program, policy) = Generator::new(seed, Reach::Python).case();
        let report = pyxflow::check(&program, &policy, &options(scheme, false));
        assert_eq!(report.errors, [], "{program}");
        if report.verdict == Verdict::Secure {
            let visible = public_globals(&policy);
            accepted += 1;
            let statements =
                program.lines().filter(|line| !line.contains("global ") && !line.contains(": int"));
            let mut words = statements.flat_map(|line| line.split(|c: char| !c.is_alphanumeric()));
            // With no hidden input, its runs would all be the same.
            if !words.any(|word| {
                NUMBERS.iter().chain(&LISTS).any(|it| *it == word)
                    && !visible.iter().any(|it| it == word)
            }) {
                continue;
            }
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
    assert!(jobs.len() > accepted / 3, "only {} of {accepted} have a secret", jobs.len());
    accepted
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

#[test]
fn what_precise_accepts_does_not_leak_in_cpython() {
    assert!(assert_no_leak(Scheme::Precise, 14_000..26_000) > 6000);
}

/// `SEEDS=0..1000000 cargo test --release --test suite -- --ignored --nocapture many_programs`
#[test]
#[ignore = "it takes as long as it is given programs"]
fn many_programs() {
    let seeds = std::env::var("SEEDS").unwrap();
    let (first, end) = seeds.split_once("..").unwrap();
    let (first, end): (u64, u64) = (first.parse().unwrap(), end.parse().unwrap());
    let mut accepted = 0;
    for start in (first..end).step_by(5000) {
        let done = end.min(start + 5000);
        accepted += assert_no_leak(Scheme::Precise, start..done);
        println!("{} programs, {accepted} accepted, no leak", done - first);
    }
}
