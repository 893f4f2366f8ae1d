//! Every file in static/examples gives the result that it states.

#![cfg(not(target_arch = "wasm32"))]
#![allow(clippy::unwrap_used, clippy::expect_used, reason = "tests")]

use pyxflow::playground::{Example, Expectation};
use pyxflow::{Options, Policy, Scheme, WarningKind};
use std::fs;

fn examples() -> Vec<(Example, Expectation)> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut example: Example =
            toml::from_str(&fs::read_to_string(&path).unwrap()).expect(&name);
        let expectation = example.expect.take().expect(&name);
        (Example { name, ..example }, expectation)
    };
    fs::read_dir("../static/examples").unwrap().map(read).collect()
}

#[test]
fn each_example_gives_its_expected_result() {
    let mut wrong = Vec::new();
    for (example, expected) in examples() {
        let mut compare = |what: &str, got: String, wanted: String| {
            if got != wanted {
                wrong.push(format!("{}: {what} is {got}, not {wanted}", example.name));
            }
        };
        let policy = Policy::from_json(&example.policy).expect(&example.name);
        let mut options = Options::default();
        (options.scheme, options.steps) = (example.scheme, true);
        let report = pyxflow::check(&example.program, &policy, &options);
        let findings: Vec<_> = report.findings.iter().map(|it| (it.place.line, it.kind)).collect();
        compare("errors", format!("{:?}", report.errors), "[]".into());
        compare("verdict", format!("{:?}", report.verdict), format!("{:?}", expected.verdict));
        compare("findings", format!("{findings:?}"), format!("{:?}", expected.findings));

        let first = report.findings.first();
        if expected.cause.is_some() {
            compare(
                "cause",
                format!("{:?}", first.and_then(|it| it.cause)),
                format!("{:?}", expected.cause),
            );
        }
        if expected.principals.is_some() {
            compare(
                "fault",
                format!("{:?}", first.map(|it| &it.principals)),
                format!("{:?}", expected.principals),
            );
        }
        if let Some(proven) = expected.witness {
            compare(
                "witness",
                pyxflow::witness(&example.program, &policy).unwrap().proven.to_string(),
                proven.to_string(),
            );
        }
        if let Some(safe) = expected.safe {
            compare(
                "proof",
                pyxflow::witness(&example.program, &policy).unwrap().safe.to_string(),
                safe.to_string(),
            );
        }
        if report.findings.is_empty() && example.scheme == Scheme::Pifthon {
            options.scheme = Scheme::Precise;
            let findings = pyxflow::check(&example.program, &policy, &options).findings;
            compare("findings of precise", format!("{findings:?}"), "[]".into());
        }
        for (name, label) in &expected.shows {
            let mut steps = report.steps.as_ref().unwrap().iter();
            let is_shown =
                steps.any(|step| step.locals.get(name).is_some_and(|it| it.to_string() == *label));
            compare(&format!("{name} at {label}"), is_shown.to_string(), "true".into());
        }
        if let Some(sample) = &expected.run {
            compare(
                "sample run",
                sample.holds(&example.program, &example.project().unwrap().policy).to_string(),
                "true".into(),
            );
        }
        // A challenge may leave a global for the student to use.
        let stray = report
            .warnings
            .iter()
            .filter(|it| it.kind != WarningKind::Termination)
            .filter(|it| it.kind != WarningKind::Unused || example.challenge.is_none());
        compare(
            "warnings",
            format!("{:?}", stray.map(|it| &it.message).collect::<Vec<_>>()),
            "[]".into(),
        );
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_challenge_is_won_by_its_solution_alone() {
    let mut count = 0;
    for (example, expected) in examples() {
        let Some(challenge) = &example.challenge else { continue };
        let policy = example.project().unwrap().policy;
        let met = |program: &str| {
            challenge.mark(program, &policy).iter().map(|it| it.is_met).collect::<Vec<_>>()
        };
        assert!(met(&example.program).contains(&false), "{} starts won", example.name);
        assert!(
            !met(&expected.solution.unwrap()).contains(&false),
            "{} cannot be won",
            example.name
        );
        let near = met(&expected.near_miss.unwrap());
        assert!(
            near.contains(&true) && near.contains(&false),
            "{}: {near:?} is no near miss",
            example.name
        );
        assert!(!met("").iter().all(|&met| met) && !met("if").contains(&true), "{}", example.name);
        count += 1;
    }
    assert!(count >= 6);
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
        topics,
        [
            "Foundations",
            "Loops",
            "Precision",
            "How much leaks",
            "Monitors",
            "Downgrading",
            "Applications",
            "Protocols",
            "Challenges"
        ]
    );
}

#[test]
fn every_short_link_in_the_docs_names_an_example() {
    let names: Vec<String> = examples().into_iter().map(|(example, _)| example.name).collect();
    let pages = fs::read_dir("../docs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain(["../README.md".into()]);
    let text: String = pages.filter_map(|page| fs::read_to_string(page).ok()).collect();
    let links: Vec<&str> = text.split("#example=").skip(1).collect();
    assert!(!links.is_empty());
    for link in links {
        let name = link.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap();
        assert!(names.iter().any(|known| known == name), "no example {name}");
    }
}
