//! The cases in tests/cases that state final labels, many of them from the paper.

use crate::support::{name, options, test};
use pyxflow::{Label, Policy, Scheme};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    #[serde(default, rename = "from_paper")]
    _from_paper: bool,
    #[serde(default)]
    scheme: Scheme,
    program: String,
    policy: serde_json::Value,
    verdict: String,
    first_finding: Option<FirstFinding>,
    pc: Option<String>,
    #[serde(default)]
    locals: BTreeMap<String, String>,
    /// By the loop's line.
    #[serde(default)]
    passes: BTreeMap<String, u32>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct FirstFinding {
    kind: String,
    line: u32,
}

type Sets = (String, BTreeSet<String>, BTreeSet<String>);

fn sets(label: &Label) -> Sets {
    (
        label.owner.clone(),
        label.readers.iter().cloned().collect(),
        label.writers.iter().cloned().collect(),
    )
}

fn written_sets(notation: &str, case: &Case) -> Sets {
    let parts: Vec<&str> = notation.split(['{', '}']).collect();
    let set = |names: &str| match names {
        "*" => serde_json::from_value(case.policy["principals"].clone()).unwrap(),
        _ => names.split(',').filter(|name| !name.is_empty()).map(String::from).collect(),
    };
    (parts[0].trim_matches(['(', ',']).to_owned(), set(parts[1]), set(parts[3]))
}

fn passes_all(file: &str, count: usize) {
    let cases = toml::from_str::<File>(file).unwrap().case;
    assert_eq!(cases.len(), count);
    for case in &cases {
        let policy = Policy::from_json(&case.policy.to_string()).unwrap();
        for steps in [false, true] {
            let report = pyxflow::check(&case.program, &policy, &options(case.scheme, steps));
            let context = format!("{}: {report:#?}", case.name);
            assert_eq!(name(report.verdict), case.verdict, "{context}");
            let first = report
                .findings
                .first()
                .map(|it| FirstFinding { kind: name(it.kind), line: it.place.line });
            if case.scheme != Scheme::Precise {
                assert_eq!(first, case.first_finding, "{context}");
            }
            if let Some(pc) = &case.pc {
                assert_eq!(sets(&report.pc), written_sets(pc, case), "{context}");
            }
            for (local, label) in &case.locals {
                assert_eq!(sets(&report.locals[local]), written_sets(label, case), "{context}");
            }
            for (line, &passes) in case.passes.iter().filter(|_| steps) {
                let on_line = report
                    .steps
                    .as_ref()
                    .unwrap()
                    .iter()
                    .filter(|step| step.line.to_string() == *line);
                assert_eq!(
                    on_line.filter_map(|step| step.passes.last().copied()).max(),
                    Some(passes),
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn the_pifthon_scheme() {
    passes_all(include_str!("../../../tests/cases/analysis.toml"), 30);
}

#[test]
fn the_other_schemes() {
    passes_all(include_str!("../../../tests/cases/schemes.toml"), 21);
}

#[test]
fn the_precise_scheme() {
    passes_all(include_str!("../../../tests/cases/precise.toml"), 30);
}
