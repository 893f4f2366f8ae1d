//! Under each definition of security, what is called safe and what is called a leak are so in CPython.

use crate::generator::integers::Integers;
use crate::generator::{Generator, LISTS, NUMBERS, Reach};
use crate::oracle::{Behaviour, Inputs, Job, in_cpython};
use crate::support::test;
use crate::truth::{levels, settled};
use fastrand::Rng;
use pyxflow::{Proof, Run, Sees, Witness};
use serde_json::json;

const PROGRAMS: u64 = 450;
/// No run of these programs that ends, on small inputs, takes as many statements.
const FUEL: u32 = 1500;
const PUBLIC_DRAWS: usize = 3;
const SECRET_DRAWS: usize = 7;

/// A byte of printed text or a write, with its tick if that is seen.
fn glimpses(run: &Behaviour, sees: Sees) -> Vec<(&str, &str, u64)> {
    let mut all = Vec::new();
    for ((name, value), &tick) in
        run.writes.iter().zip(&run.ticks).filter(|(it, _)| !it.0.starts_with('h'))
    {
        let pieces = if name == "stdout" {
            value.split_inclusive(|_| true).collect()
        } else {
            vec![&value[..]]
        };
        all.extend(
            pieces.into_iter().map(|it| (&name[..], it, if sees == Sees::Time { tick } else { 0 })),
        );
    }
    all
}

/// Written from the definitions in docs/runs.md, with none of the product's code.
fn differ(sees: Sees, inputs: &Inputs, runs: [&Behaviour; 2]) -> bool {
    let [a, b] = runs.map(|it| glimpses(it, sees));
    let finish = runs.map(|it| it.ending == "finished");
    if sees == Sees::Final {
        let left = |seen: &[(&str, &str, u64)]| -> Vec<String> {
            let last = |(name, start): &(&str, String)| {
                seen.iter().rfind(|it| it.0 == *name).map_or(&start[..], |it| it.1).to_owned()
            };
            let printed = seen.iter().filter(|it| it.0 == "stdout").map(|it| it.1).collect();
            inputs.iter().map(last).chain([printed]).collect()
        };
        return finish == [true; 2] && left(&a) != left(&b);
    }
    // A run that met a limit, or that is endless and still writing, may yet catch up.
    let may_go_on = |run: &Behaviour, seen: &[_]| {
        run.ending == "limit" || (run.ending == "fuel" && seen.len() > 40)
    };
    let is_behind = (may_go_on(runs[0], &a) && b.starts_with(&a))
        || (may_go_on(runs[1], &b) && a.starts_with(&b));
    let ends = runs.map(|it| (it.ending != "fuel").then_some(it.ticks.last()));
    (a != b && !is_behind)
        || runs.iter().all(|it| it.ending != "limit")
            && ((sees != Sees::Writes && finish[0] != finish[1])
                || (sees == Sees::Time && ends[0] != ends[1]))
}

fn names() -> impl Iterator<Item = &'static str> {
    NUMBERS.into_iter().chain(LISTS)
}

/// Groups of inputs that look alike, of the types that the proof assumes. `None` for a type that is not drawn.
fn drawn(witness: &Witness, random: &mut Rng) -> Option<Vec<Inputs>> {
    let mut value = |name: &str| {
        let (length, mut number) = (random.u32(..4), || random.i32(-3..6).to_string());
        Some(match witness.input_types.get(name).map_or("int", String::as_str) {
            "int" | "any" => number(),
            "bool" => ["False", "True"][length as usize % 2].into(),
            "list[int]" => {
                format!("[{}]", (0..length).map(|_| number()).collect::<Vec<_>>().join(", "))
            }
            _ => return None,
        })
    };
    let mut all = Vec::new();
    for _ in 0..PUBLIC_DRAWS {
        let base: Inputs = names().map(|name| Some((name, value(name)?))).collect::<Option<_>>()?;
        for _ in 0..SECRET_DRAWS {
            let vary = |(name, old): &(&'static str, String)| {
                Some((*name, if name.starts_with('h') { value(name)? } else { old.clone() }))
            };
            all.push(base.iter().map(vary).collect::<Option<_>>()?);
        }
    }
    Some(all)
}

/// What is supposed is written into the program.
fn replay(program: &str, run: &Run) -> Job {
    let mut lines: Vec<String> = program.lines().map(String::from).collect();
    for supposed in &run.supposed {
        let line = &mut lines[supposed.line as usize - 1];
        *line = format!(
            "{}{} = {}",
            &line[..line.len() - line.trim_start().len()],
            supposed.name,
            supposed.value
        );
    }
    let inputs = names().map(|name| (name, run.inputs[name].to_string())).collect();
    Job {
        program: lines.join("\n"),
        inputs: vec![inputs],
        fuel: FUEL.max(40 * run.ticks.min(1000) as u32),
    }
}

/// CPython cannot be made to show a change in place that leaves a list as it was, which counts as a write.
fn can_be_replayed(run: &Run) -> bool {
    let mut values = run.inputs.clone();
    let mut repeats = run
        .writes
        .iter()
        .filter(|it| values.insert(it.name.clone(), it.value.clone()).as_ref() == Some(&it.value));
    !repeats.any(|it| it.value.to_string().starts_with(['[', '{']))
        && run.unlike_python.is_none()
        && (run.ticks < 1000 || run.ending == pyxflow::Ending::Loops)
}

fn holds_in_cpython(sees: Sees) {
    let policy = levels(json!({"h": "H", "h2": "H", "hs": "H", "l": "L", "l2": "L", "ls": "L"}));
    let (mut safe, mut leaking, mut by_cases, mut random) =
        (Vec::new(), Vec::new(), 0, Rng::with_seed(0));
    for seed in 0..PROGRAMS {
        let seed = seed + PROGRAMS * sees as u64;
        let program = match seed % 3 {
            0 if sees != Sees::Time => Generator::new(seed, Reach::Whole).case().0,
            _ => Integers::program(seed, sees == Sees::Time),
        };
        let witness = settled(&program, &policy, sees, seed.is_multiple_of(2));
        assert!(!witness.refutes_proof, "seed {seed}:\n{program}");
        if witness.proven && witness.runs.iter().all(can_be_replayed) {
            leaking.extend(witness.runs.iter().map(|run| replay(&program, run)));
        } else if let Some(inputs) = drawn(&witness, &mut random).filter(|_| witness.safe) {
            by_cases += u64::from(witness.proof == Some(Proof::Cases));
            safe.push(Job { program, inputs, fuel: FUEL });
        }
    }
    for (job, runs) in safe.iter().zip(in_cpython(&safe)) {
        for (inputs, runs) in
            job.inputs.chunks(SECRET_DRAWS).zip(runs.unwrap().chunks(SECRET_DRAWS))
        {
            let pairs = (0..SECRET_DRAWS).flat_map(|a| (0..a).map(move |b| (a, b)));
            for (a, b) in pairs {
                assert!(
                    !differ(sees, &inputs[a], [&runs[a], &runs[b]]),
                    "called safe:\n{}\n{:?}\n{:?}",
                    job.program,
                    (&inputs[a], &runs[a].ending),
                    (&inputs[b], &runs[b].ending)
                );
            }
        }
    }
    for (jobs, runs) in leaking.chunks(2).zip(in_cpython(&leaking).chunks(2)) {
        let (inputs, runs) =
            ([0, 1].map(|it| &jobs[it].inputs[0]), [0, 1].map(|it| &runs[it].as_ref().unwrap()[0]));
        assert!(
            inputs[0].iter().zip(inputs[1]).all(|(a, b)| a == b || a.0.starts_with('h')),
            "{inputs:?}"
        );
        let is_too_large = runs.iter().any(|it| it.ending == "limit");
        assert!(
            is_too_large || differ(sees, inputs[0], runs),
            "called a leak:\n{}\n{inputs:?}",
            jobs[1].program
        );
    }
    let tally = format!(
        "{}: {} safe, {by_cases} of them by cases, and {} leaks replayed",
        sees.name(),
        safe.len(),
        leaking.len() / 2
    );
    println!("{tally}");
    assert!(
        by_cases > PROGRAMS / 30
            && safe.len() as u64 > PROGRAMS / 5
            && leaking.len() as u64 > PROGRAMS / 5,
        "{tally}"
    );
}

#[test]
fn termination_insensitive() {
    holds_in_cpython(Sees::Final);
}

#[test]
fn progress_sensitive() {
    holds_in_cpython(Sees::Writes);
}

#[test]
fn termination_sensitive() {
    holds_in_cpython(Sees::Ending);
}

#[test]
fn timing_sensitive() {
    holds_in_cpython(Sees::Time);
}
