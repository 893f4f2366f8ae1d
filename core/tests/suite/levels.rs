//! Policies of named levels.

use crate::generator::{Generator, LISTS, NUMBERS, Reach};
use crate::support::{options, test};
use pyxflow::{Policy, Report, Scheme, Verdict};
use serde_json::json;

fn policy(levels: &[&str], globals: serde_json::Value) -> Policy {
    Policy::from_json(&json!({"levels": levels, "globals": globals}).to_string()).unwrap()
}

fn diamond() -> Policy {
    policy(&["L < A < H", "L < B < H"], json!({"l": "L", "a": "A", "b": "B", "h": "H"}))
}

fn check(program: &str, policy: &Policy) -> Report {
    pyxflow::check(program, policy, &options(Scheme::Reset, true))
}

#[test]
fn data_flows_up_the_order_and_no_other_way() {
    for from in ["l", "a", "b", "h"] {
        for to in ["l", "a", "b", "h"] {
            let is_allowed = from == to || from == "l" || to == "h";
            let report = check(&format!("{to} = {from}"), &diamond());
            assert_eq!(report.verdict == Verdict::Secure, is_allowed, "{to} = {from}");
        }
    }
    let finding = check("print(a)", &diamond()).findings.remove(0);
    assert_eq!(finding.message, "Observers at L and B can read what is printed, but not `a`.");
}

#[test]
fn a_label_is_shown_as_its_level_or_as_a_join() {
    let program = "t = a + b\nu = 1\nv = a";
    let shown = |policy: &Policy| {
        check(program, policy).locals.values().map(|it| it.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(shown(&diamond()), ["H", "L", "A"]);
    let apart = policy(&["A", "B"], json!({"a": "A", "b": "B"}));
    assert_eq!(shown(&apart), ["A ⊕ B", "⊥", "A"]);
    let report = serde_json::to_value(check(program, &apart)).unwrap();
    assert_eq!(
        (&report["verdict"], &report["locals"]["t"]["level"]),
        (&json!("secure"), &json!("A ⊕ B"))
    );
    assert!(!report.to_string().contains(",{*}"));
}

#[test]
fn a_downgrade_gives_the_level_that_it_names() {
    for (program, verdict) in [
        ("l = downgrade(h, L)", Verdict::Secure),
        ("def f():\n    return downgrade(a, 'B')\nb = f()", Verdict::Secure),
        ("a = downgrade(a, B)", Verdict::Misuse),
        ("l = downgrade(h, A)", Verdict::Misuse),
    ] {
        for scheme in [Scheme::Pifthon, Scheme::Reset, Scheme::Precise] {
            assert_eq!(
                pyxflow::check(program, &diamond(), &options(scheme, false)).verdict,
                verdict,
                "{program}"
            );
        }
    }
    let error = check("l = downgrade(h, Low)", &diamond()).errors.remove(0);
    assert_eq!(
        error.to_string(),
        "line 1, column 18: unknown level `Low`: the levels are L, A, B and H"
    );
}

#[test]
fn a_bad_order_or_level_is_named() {
    for (json, cause) in [
        (json!({"levels": ["L < M < H", "H < L"], "globals": {}}), "cycle: `L < M < H < L`"),
        (json!({"levels": ["L < L"], "globals": {}}), "cycle: `L < L`"),
        (json!({"levels": ["H > L"], "globals": {}}), "`H > L` is no order"),
        (json!({"levels": ["L <"], "globals": {}}), "`L <` is no order"),
        (json!({"levels": ["L < l"], "globals": {}}), "differ only by case"),
        (json!({"levels": [], "globals": {}}), "name some levels"),
        (json!({"levels": ["Low < High"], "globals": {"x": "Hihg"}}), "unknown level `Hihg`"),
        (json!({"levels": ["L < H"], "globals": {}, "subject": "S"}), "unknown key `subject`"),
        (json!({"version": 4, "levels": ["L < H"], "globals": {}}), "from a newer PyX Flow"),
    ] {
        let error = Policy::from_json(&json.to_string()).unwrap_err();
        assert!(error.message.contains(cause) && error.place.is_some(), "{json}: {error}");
    }
}

#[test]
fn version_2_opens_whole_and_only_what_is_new_is_written_as_it() {
    let sample = include_str!("../../../tests/samples/policy-v2.json");
    let levels = Policy::from_json(sample).unwrap();
    assert_eq!(levels.to_json() + "\n", sample);
    let version =
        |policy: &Policy, scheme| pyxflow::link("", policy, scheme, "").unwrap()[..4].to_owned();
    assert_eq!(version(&levels, Scheme::Pifthon), "#v=2");
    assert_eq!(version(&crate::support::policy(), Scheme::Precise), "#v=2");
    assert_eq!(version(&crate::support::policy(), Scheme::Reset), "#v=1");
}

#[test]
fn version_3_opens_whole() {
    let sample = include_str!("../../../tests/samples/policy-v3.json");
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(json(&Policy::from_json(sample).unwrap().to_json()), json(sample));
}

#[test]
fn levels_give_the_verdicts_of_the_principals_that_they_stand_for() {
    let written = |labels: [&str; 4], seed: u64| -> serde_json::Value {
        let names = NUMBERS.iter().chain(&LISTS).zip(0..);
        names
            .map(|(name, at)| (name.to_string(), json!(labels[(seed >> (2 * at)) as usize % 4])))
            .collect()
    };
    let mut accepted = 0;
    for seed in 0..400 {
        let (program, _) = Generator::new(seed, Reach::Whole).case();
        let by_levels =
            policy(&["L < A < H", "L < B < H"], written(["L", "A", "B", "H"], seed * 37));
        let globals =
            written(["(H,{*},{})", "(H,{A,H},{})", "(H,{B,H},{})", "(H,{H},{})"], seed * 37);
        let spelled = json!({"principals": ["L", "A", "B", "H"], "subject": "H", "clearance": "(H,{H},{})", "globals": globals});
        let places = |policy: &Policy| {
            check(&program, policy)
                .findings
                .iter()
                .map(|it| (it.place, it.kind))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            places(&by_levels),
            places(&Policy::from_json(&spelled.to_string()).unwrap()),
            "{program}"
        );
        accepted += u32::from(places(&by_levels).is_empty());
    }
    assert!((40..360).contains(&accepted), "{accepted}");
}

#[test]
fn a_downgrade_releases_only_the_object_that_it_is_given() {
    let policy =
        pyxflow::Policy::from_json(r#"{"levels": ["L < H"], "globals": {"h": "H", "l": "L"}}"#)
            .unwrap();
    let start = "rows = [[v] for v in (0, h)]\nfirst = downgrade(rows[0], 'L')\n";
    for (rest, wanted) in [
        ("l = rows[1][0]", pyxflow::Verdict::Misuse),
        ("l = first[0]", pyxflow::Verdict::Secure),
        ("rows[0].append(h)\nl = first[-1]", pyxflow::Verdict::Misuse),
        ("l = first\nrows[0].append(h)", pyxflow::Verdict::Misuse),
    ] {
        let options = crate::support::options(pyxflow::Scheme::Precise, false);
        assert_eq!(
            pyxflow::check(&format!("{start}{rest}"), &policy, &options).verdict,
            wanted,
            "{rest}"
        );
    }
}
