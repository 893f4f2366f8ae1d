//! The evidence that the analysis is sound. Each test runs as shipped, and again with the memo, the
//! pooling of locals and the merging of objects forced on.

#![allow(clippy::disallowed_methods, clippy::unwrap_used, reason = "tests")]

#[allow(dead_code, reason = "the tests outside the crate use the rest")]
#[path = "../../../tests/suite/generator/mod.rs"]
mod generator;
#[allow(dead_code, reason = "the tests outside the crate use the rest")]
#[path = "../../../tests/suite/oracle.rs"]
mod oracle;
#[rustfmt::skip]
mod from_table;

use super::precise::audit::Audit;
use super::{Scheme, Subject, Thresholds};
use crate::Policy;
use crate::language::resolve::program::Op;
use crate::report::Prepared;
use generator::{Generator, Reach};
use oracle::{Behaviour, Job, in_cpython};
use std::collections::BTreeSet;
use std::ops::Range;

const FORCED: Thresholds = Thresholds {
    work_before_memo: 0,
    fresh_loop_depth: 0,
    call_paths: 0,
    largest_set: 1,
    passes_before_pooling: 1,
};
const SECRETS: [&str; 3] = ["0", "1", "2"];
const LINES: &str = "['1', 'a', '', '2', '0', 'b', '3', '4']";

fn policy() -> Policy {
    Policy::from_json(r#"{"levels": ["L < H"], "globals": {"h": "H", "l": "L", "out": "L"}}"#)
        .unwrap()
}

/// `PYXFLOW_SEEDS=0..100000` tries others.
fn seeds(count: u64) -> Range<u64> {
    let chosen = std::env::var("PYXFLOW_SEEDS").ok();
    chosen
        .as_deref()
        .and_then(|it| it.split_once(".."))
        .map_or(0..count, |(first, end)| first.parse().unwrap()..end.parse().unwrap())
}

fn both_ways(prepared: &Prepared) -> [Subject<'_>; 2] {
    [prepared.subject(), Subject { thresholds: FORCED, ..prepared.subject() }]
}

#[track_caller]
fn assert_none(mut faults: Vec<String>) {
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults, the shortest first:\n\n{}",
        faults.len(),
        faults[..faults.len().min(8)].join("\n\n")
    );
}

#[test]
fn what_precise_believes_covers_what_happens() {
    let (mut faults, mut checked, mut spared) = (Vec::new(), 0, 0);
    for seed in seeds(12_000) {
        let (text, policy) = match seed % 4 {
            0 => Generator::new(seed, Reach::Python).case(),
            1 if seed % 8 == 1 => (generator::objects::program(seed), policy()),
            _ => (from_table::program(seed), policy()),
        };
        let Ok(prepared) = Prepared::new(&text, &policy.0) else { continue };
        for audit in both_ways(&prepared).map(Audit::of) {
            spared += audit.spared_calls;
            for (secret, public) in SECRETS.into_iter().zip(["1", "0", "3"]) {
                let given = [
                    ("h", secret),
                    ("l", public),
                    ("h2", "-1"),
                    ("hs", "[2, 0]"),
                    ("ls", "[1]"),
                    ("stdin", LINES),
                ];
                let given = given.into_iter().filter(|it| prepared.global_named(it.0).is_ok());
                let given: Vec<_> =
                    given.map(|(name, value)| (name, value.parse().unwrap())).collect();
                match audit.run(&prepared.inputs(&given).unwrap()) {
                    Ok(count) => checked += count,
                    Err((address, what)) => {
                        let line =
                            prepared.lines.line(prepared.program.code[address as usize].span);
                        faults.push(format!(
                            "seed {seed}, h = {secret}, line {line}, {what:.300}\n{text}"
                        ));
                        break;
                    }
                }
            }
        }
    }
    assert_none(faults);
    assert!(
        checked > 80 * seeds(12_000).count() && spared > 20,
        "{checked} values were checked, and {spared} calls spared"
    );
}

/// Whether an observer of `out` and `stdout` can tell two runs apart, beyond what is released.
fn leaks(runs: &[Behaviour]) -> bool {
    let sight = |run: &Behaviour| -> String {
        let seen = run.writes.iter().filter(|it| it.0 != "downgrade");
        seen.map(
            |(name, text)| {
                if name == "stdout" { text.clone() } else { format!("\0{name} = {text}\0") }
            },
        )
        .collect()
    };
    let released = |run: &Behaviour| {
        Vec::from_iter(run.writes.iter().filter(|it| it.0 == "downgrade").cloned())
    };
    // An integer too large for a size is outside the guarantee.
    let is_behind = |a: &Behaviour, b: &Behaviour| {
        (matches!(&*a.ending, "limit" | "OverflowError")
            || (a.ending == "fuel" && b.ending == "fuel"))
            && sight(b).starts_with(&sight(a))
    };
    runs.iter().any(|a| {
        runs.iter().any(|b| {
            released(a) == released(b)
                && sight(a) != sight(b)
                && !is_behind(a, b)
                && !is_behind(b, a)
        })
    })
}

#[test]
fn what_leaks_in_cpython_is_refused() {
    let programs = (seeds(16_000).map(from_table::program))
        .chain(seeds(16_000).step_by(5).map(generator::objects::program))
        .filter_map(|text| Some((Prepared::new(&text, &policy().0).ok()?, text)));
    let programs: Vec<_> = programs.collect();
    let inputs = SECRETS.map(|secret| {
        vec![("h", secret.into()), ("l", "1".into()), ("out", "0".into()), ("stdin", LINES.into())]
    });
    let jobs: Vec<_> = programs
        .iter()
        .map(|(_, text)| Job { program: text.clone(), inputs: inputs.to_vec(), fuel: 400 })
        .collect();
    let (mut faults, mut leaking, mut accepted) = (Vec::new(), 0, 0);
    let (mut rows, mut steps) = (BTreeSet::new(), BTreeSet::new());
    for ((prepared, text), runs) in programs.iter().zip(in_cpython(&jobs)) {
        let runs = runs.unwrap_or_else(|| panic!("this is not Python:\n{text}"));
        if !leaks(&runs) {
            accepted += usize::from(prepared.subject().is_accepted(Scheme::Precise) == Some(true));
            continue;
        }
        leaking += 1;
        for (subject, scheme) in both_ways(prepared)
            .into_iter()
            .flat_map(|it| [(it, Scheme::Precise), (it, Scheme::Pifthon)])
        {
            let verdict = subject.is_accepted(scheme);
            if verdict.unwrap_or_else(|| panic!("{scheme} does not settle on\n{text}")) {
                faults
                    .push(format!("{scheme} does not refuse\n{text}{:.500}", format!("{runs:?}")));
            }
        }
        let shows = prepared.program.shows.iter();
        rows.extend(shows.filter_map(|it| Some(it.computation.row()?.name)));
        for instruction in &prepared.program.code {
            match instruction.op {
                Op::Compute(computation, _) | Op::Change { computation, .. } => {
                    rows.extend(computation.row().map(|it| it.name))
                }
                Op::Step(kind) => _ = steps.insert(format!("{kind:?}")),
                op => {
                    _ = steps.insert(format!("{op:?}").split(['(', ' ']).next().unwrap().to_owned())
                }
            }
        }
    }
    faults.dedup();
    assert_none(faults);
    let missing: Vec<_> = crate::language::library::rows()
        .map(|it| it.name)
        // CPython would really wait. tests/suite/files_and_clock.rs has that row.
        .filter(|it| !rows.contains(it) && *it != "<ticks to wait>")
        .collect();
    assert!(missing.is_empty(), "no leaking program has {missing:?}");
    let statements = "Skip Assign Delete Expression Assert Global Import Def Break Continue If Else While Iterate Gather Otherwise \
        Try Except Finally Raise Call Return Unpack Link Choose ShortCircuit CloseInput Leap Class Open Dispatch";
    let missing: Vec<_> = statements.split(' ').filter(|it| !steps.contains(*it)).collect();
    assert!(missing.is_empty(), "no leaking program has {missing:?}");
    let count = seeds(16_000).count();
    assert!(
        leaking > count / 12 && accepted > count / 10,
        "of {count}, {leaking} leak and {accepted} are accepted"
    );
}
