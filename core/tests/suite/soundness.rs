//! The guarantee, tried on generated programs: what is accepted does not leak.

use crate::generator::{Generator, LISTS, NUMBERS, Reach};
use crate::support::{options, test};
use pyxflow::{Ending, Policy, Run, Scheme, Value, Verdict, Witness};

const PROGRAMS: u64 = if cfg!(target_arch = "wasm32") { 150 } else { 800 };

pub fn accepts(scheme: Scheme, program: &str, policy: &Policy) -> bool {
    let report = pyxflow::check(program, policy, &options(scheme, false));
    assert_eq!(report.errors, [], "{program}");
    report.verdict == Verdict::Secure
}

/// The visible writes, with a loop's unrolled.
fn seen<'a>(run: &'a Run, visible: &[String]) -> Vec<(&'a str, &'a Value)> {
    let is_visible = |write: &&pyxflow::Write| visible.contains(&write.name);
    let repeating: Vec<_> = run.writes[run.repeats_from.unwrap_or(run.writes.len())..]
        .iter()
        .filter(is_visible)
        .collect();
    let all = run.writes.iter().filter(is_visible).chain(repeating.into_iter().cycle());
    all.take(30_000).map(|write| (write.name.as_str(), &write.value)).collect()
}

/// Runs a witness's inputs again, and judges the pair afresh.
pub fn assert_replays(program: &str, policy: &Policy, witness: &Witness) {
    let [first, second] = &witness.runs[..] else { panic!("no pair for\n{program}") };
    for run in [first, second] {
        let inputs: Vec<_> = run
            .inputs
            .iter()
            .map(|(name, value)| (name.as_str(), value.to_string().parse().unwrap()))
            .collect();
        if run.supposed.is_empty() {
            assert_eq!(&pyxflow::run(program, policy, &inputs).unwrap(), run, "{program}");
        }
    }
    assert!(
        witness.visible.iter().all(|name| first.inputs.get(name) == second.inputs.get(name)),
        "{program}"
    );
    let (a, b) = (seen(first, &witness.visible), seen(second, &witness.visible));
    let at = witness.first_difference.unwrap();
    // The text decides, and one line may be printed in several pieces.
    if a.iter().chain(&b).any(|(name, _)| *name == "stdout") {
        return assert!(a != b || first.printed != second.printed, "{program}");
    }
    assert_eq!(a[..at], b[..at], "{program}");
    assert_ne!(a.get(at), b.get(at), "{program}");
    let may_catch_up = |run: &Run, seen: &[_]| seen.len() == at && run.ending == Ending::Unfinished;
    assert_eq!(witness.proven, !may_catch_up(first, &a) && !may_catch_up(second, &b), "{program}");
}

#[test]
fn no_program_is_both_safe_and_witnessed() {
    let (mut accepted, mut searched, mut leaks) = (0, 0, 0);
    for seed in 0..PROGRAMS {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        let is_accepted = accepts(Scheme::Precise, &program, &policy);
        if !is_accepted && seed % 2 != 0 {
            continue;
        }
        let witness = pyxflow::witness(&program, &policy).unwrap();
        assert!(
            !(is_accepted && witness.proven),
            "seed {seed} leaks:\n{program}\n{}\n{witness:?}",
            policy.to_json()
        );
        assert!(!witness.refutes_proof && (witness.safe || !is_accepted), "{program}");
        if witness.found {
            assert_replays(&program, &policy, &witness);
        }
        accepted += u64::from(is_accepted);
        searched += u64::from(is_accepted && witness.tried > 0);
        leaks += u64::from(witness.proven);
    }
    let tally = format!(
        "of {PROGRAMS}: {accepted} accepted, {searched} of them with something to search; {leaks} leaks replayed"
    );
    println!("{tally}");
    assert!(
        accepted > PROGRAMS / 3 && searched > PROGRAMS / 12 && leaks > PROGRAMS / 40,
        "{tally}"
    );
}

#[test]
fn precise_accepts_all_that_pifthon_accepts() {
    for (seed, reach) in
        (0..12 * PROGRAMS).zip([Reach::Paper, Reach::Whole, Reach::Python].into_iter().cycle())
    {
        let (program, policy) = Generator::new(seed, reach).case();
        if accepts(Scheme::Pifthon, &program, &policy) {
            assert!(
                accepts(Scheme::Precise, &program, &policy),
                "seed {seed}:\n{program}\n{}",
                policy.to_json()
            );
        }
    }
}

/// `cargo test --release --test suite -- --ignored --nocapture refusals_settled`
#[test]
#[ignore = "it prints a figure for docs/development.md"]
fn refusals_settled() {
    let (mut refused, mut safe, mut leaking) = (0, 0, 0);
    for seed in 0..5000 {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        let report = pyxflow::check(&program, &policy, &options(Scheme::Pifthon, false));
        if !report.findings.is_empty() && report.findings.iter().all(|it| it.cause.is_some()) {
            let witness = pyxflow::witness(&program, &policy).unwrap();
            refused += 1;
            safe += u32::from(witness.safe);
            leaking += u32::from(witness.proven);
        }
    }
    println!(
        "of {refused} programs refused for a flow, {safe} are proven safe and {leaking} to leak"
    );
    assert!(refused > 1000);
}

fn names() -> impl Iterator<Item = &'static str> {
    NUMBERS.into_iter().chain(LISTS).chain(["stdout"])
}

/// The globals whose labels flow to this one's. The analysis of a copy says which.
fn sight(policy: &Policy, observer: &str) -> Vec<String> {
    names()
        .filter(|from| accepts(Scheme::Pifthon, &format!("{observer} = {from}"), policy))
        .map(String::from)
        .collect()
}

/// Those that `stdout` sees if that is some, or else `l`.
#[cfg(not(target_arch = "wasm32"))]
pub fn public_globals(policy: &Policy) -> Vec<String> {
    Some(sight(policy, "stdout"))
        .filter(|seen| seen.len() > 2)
        .unwrap_or_else(|| sight(policy, "l"))
}

#[test]
fn what_reset_or_p1_accepts_shows_the_same_in_runs_that_finish() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut value = |name: &str| {
        let count = random.u32(..4);
        let numbers: Vec<String> = (0..count).map(|_| random.i32(-1..4).to_string()).collect();
        let text = if LISTS.contains(&name) {
            format!("[{}]", numbers.join(","))
        } else {
            random.i32(-1..4).to_string()
        };
        text.parse::<Value>().unwrap()
    };
    let (mut beyond_pifthon, mut pairs) = (0, 0);
    for seed in 0..2 * PROGRAMS {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        if !accepts(Scheme::Reset, &program, &policy) && !accepts(Scheme::P1, &program, &policy) {
            continue;
        }
        beyond_pifthon += u64::from(!accepts(Scheme::Pifthon, &program, &policy));
        let sights: Vec<_> = names().map(|observer| sight(&policy, observer)).collect();
        for visible in sights.iter().cycle().take(14) {
            let first: Vec<(&str, Value)> =
                NUMBERS.iter().chain(&LISTS).map(|&name| (name, value(name))).collect();
            let vary = |(name, old): &(&'static str, Value)| {
                (*name, if visible.iter().any(|it| it == name) { old.clone() } else { value(name) })
            };
            let second: Vec<_> = first.iter().map(vary).collect();
            let a = pyxflow::run(&program, &policy, &first).unwrap();
            if a.ending == Ending::Unfinished {
                break;
            }
            let b = pyxflow::run(&program, &policy, &second).unwrap();
            if (a.ending, b.ending) == (Ending::Finished, Ending::Finished) {
                assert_eq!(
                    seen(&a, visible),
                    seen(&b, visible),
                    "seed {seed}, {first:?} and {second:?}:\n{program}"
                );
                pairs += 1;
            }
        }
    }
    assert!(
        beyond_pifthon > PROGRAMS / 30 && pairs > 5 * PROGRAMS,
        "{beyond_pifthon} programs beyond pifthon, {pairs} pairs"
    );
}
