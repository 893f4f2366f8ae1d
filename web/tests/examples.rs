//! Every file in static/examples gives the results that it states, and so does what it says to try.

#![cfg(not(target_arch = "wasm32"))]
#![allow(clippy::unwrap_used, clippy::expect_used, reason = "tests")]

#[path = "examples/claim.rs"]
mod claim;

use claim::Claim;
use pyxflow::playground::{Example, runs};
use pyxflow::{Exercise, Options, Policy, Scheme, Verdict, WarningKind};
use std::fs;

fn examples() -> Vec<(Example, Claim)> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut table: toml::Table = fs::read_to_string(&path).unwrap().parse().expect(&name);
        let claim = table.remove("expect").expect(&name).try_into().expect(&name);
        let example: Example = table.try_into().expect(&name);
        (Example { name, ..example }, claim)
    };
    fs::read_dir("../static/examples").unwrap().map(read).collect()
}

#[test]
fn each_example_and_each_thing_to_try_gives_what_it_claims() {
    let mut wrong = Vec::new();
    for (example, claim) in examples() {
        assert!(
            claim.verdict.is_some() && (example.exercise.is_some() || !claim.tries.is_empty()),
            "{}",
            example.name
        );
        for (index, claim) in [&claim].into_iter().chain(&claim.tries).enumerate() {
            wrong.extend(
                claim
                    .faults(&example)
                    .into_iter()
                    .map(|fault| format!("{} {index}: {fault}", example.name)),
            );
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn no_example_has_a_stray_warning_and_precise_accepts_what_pifthon_does() {
    for (example, _) in examples() {
        let (policy, mut options) =
            (Policy::from_json(&example.policy).unwrap(), Options::default());
        let report = pyxflow::check(&example.program, &policy, &options);
        // An exercise may leave a global for the student to use.
        let is_expected = |kind| {
            kind == WarningKind::Termination
                || (kind == WarningKind::Unused && example.exercise.is_some())
        };
        assert!(
            report.warnings.iter().all(|it| is_expected(it.kind)),
            "{}: {:?}",
            example.name,
            report.warnings
        );
        options.scheme = Scheme::Precise;
        let precise = pyxflow::check(&example.program, &policy, &options);
        assert!(
            report.verdict == Verdict::Misuse || precise.verdict == Verdict::Secure,
            "{}",
            example.name
        );
    }
}

#[test]
fn runs_opens_on_inputs_that_look_alike() {
    for (example, _) in examples().into_iter().filter(|(example, _)| example.runs.is_some()) {
        let project = example.project().unwrap();
        let pair = runs(&project, project.runs.as_ref().unwrap(), None).unwrap().pair;
        assert!(pair.look_alike && pair.sides.is_some(), "{}", example.name);
    }
}

#[test]
fn each_exercise_is_won_by_its_solution_and_by_none_of_its_cheats() {
    let (mut count, mut wrong) = (0, Vec::new());
    for (example, claim) in examples().into_iter().filter(|(example, _)| example.exercise.is_some())
    {
        let exercise = Exercise::open(&example.project().unwrap().to_file()).expect(&example.name);
        assert!(!claim.cheats.is_empty(), "{}", example.name);
        let losers =
            claim.cheats.iter().map(String::as_str).chain([example.program.as_str(), "", "if"]);
        for (program, wins) in
            losers.map(|it| (it, false)).chain([(claim.solution.as_deref().unwrap(), true)])
        {
            let marks = (0..3).map(|seed| exercise.mark(program, seed));
            wrong.extend(
                marks
                    .filter(|mark| mark.passed != wins)
                    .take(1)
                    .map(|mark| format!("{}: {program}\n{mark:?}", example.name)),
            );
        }
        count += 1;
    }
    assert!(wrong.is_empty() && count >= 12, "{}", wrong.join("\n"));
}

#[test]
fn a_twin_has_the_same_program() {
    let all = examples();
    let twins = all.iter().filter_map(|(it, _)| Some((it, &it.twin.as_ref()?.0)));
    let same = twins.map(|(example, name)| {
        all.iter().any(|(it, _)| it.name == *name && it.program == example.program)
    });
    assert_eq!(Vec::from_iter(same), [true; 2]);
}

#[test]
fn the_teaching_order_keeps_each_topic_together() {
    let mut examples = examples();
    examples.sort_by_key(|(example, _)| example.order);
    assert!(examples.windows(2).all(|pair| pair[0].0.order < pair[1].0.order));
    let mut topics: Vec<&str> =
        examples.iter().map(|(example, _)| example.topic.as_str()).collect();
    topics.dedup();
    assert_eq!(
        topics.len(),
        topics.iter().collect::<std::collections::BTreeSet<_>>().len(),
        "{topics:?}"
    );
}

#[test]
fn every_short_link_in_the_docs_leads_somewhere() {
    let pages = fs::read_dir("../docs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain(["../README.md".into()]);
    let text: String = pages.filter_map(|page| fs::read_to_string(page).ok()).collect();
    for kind in ["example", "lesson"] {
        let links: Vec<&str> = text.split(&format!("#{kind}=")).skip(1).collect();
        assert!(!links.is_empty());
        for link in links {
            let name = link.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap();
            assert!(
                fs::exists(format!("../static/{kind}s/{name}.toml")).unwrap(),
                "no {kind} {name}"
            );
        }
    }
}
