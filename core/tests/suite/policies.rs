//! Policy files.

use crate::support::test;
use pyxflow::Policy;

fn with_globals(globals: &str) -> String {
    format!(
        r#"{{"principals": ["A", "B", "S"], "subject": "S", "clearance": "(S,{{S}},{{A,B}})", "globals": {{{globals}}}}}"#
    )
}

fn saved(json: &str) -> serde_json::Value {
    let policy = Policy::from_json(json).unwrap();
    assert_eq!(Policy::from_json(&policy.to_json()).unwrap(), policy);
    serde_json::from_str(&policy.to_json()).unwrap()
}

#[test]
fn a_label_may_be_spelled_in_many_ways_and_a_star_stays() {
    for label in [
        r#""(A,{*},{A,B})""#,
        r#"" ( A , * , { A , B } ) ""#,
        r#""('A', {'*'}, {\"A\", 'B'})""#,
        r#"{"owner": "A", "readers": ["*"], "writers": ["A", "B"]}"#,
        r#"{"owner": "A", "readers": "*", "writers": ["A", "B", "A"]}"#,
    ] {
        assert_eq!(
            saved(&with_globals(&format!(r#""x": {label}"#)))["globals"]["x"],
            "(A,{*},{A,B})",
            "{label}"
        );
    }
}

#[test]
fn without_a_list_the_principals_are_all_the_names_mentioned() {
    let policy = saved(
        r#"{"version": 1.0, "subject": "S", "clearance": "(S,{S},{B})", "globals": {"x": "(-,{A},{})"}}"#,
    );
    assert_eq!(policy["principals"], serde_json::json!(["A", "B", "S"]));
}

#[test]
fn version_1_and_both_of_the_original_layouts_open_whole() {
    let mut wanted = serde_json::json!({
        "version": 1, "principals": ["A", "B", "S"], "subject": "S", "clearance": "(S,{S},{A,B})",
        "globals": {"x": "(A,{A,S},{A})", "y": "(B,{B,S},{B})"}, "functions": {"helper": "(B,{B,S},{A,B})"},
    });
    assert_eq!(saved(include_str!("../../../tests/samples/policy-v1.json")), wanted);
    assert_eq!(saved(include_str!("../../../tests/samples/pifthon-newer.json")), wanted);
    wanted["globals"]["stdout"] = "(S,{*},{A,B})".into();
    assert_eq!(saved(include_str!("../../../tests/samples/pifthon-older.json")), wanted);
}

#[test]
fn a_bad_policy_is_refused_with_the_cause_at_its_place() {
    let good = with_globals(r#""x": "(A,{A},{})""#);
    let newer = include_str!("../../../tests/samples/pifthon-newer.json");
    for (json, at, cause) in [
        (good.replace("globals", "gobals"), "\"gobals\"", "did you mean `globals`?"),
        (good.replace("\"globals\"", "\"functions\""), "{\"principals", "`globals` is missing"),
        (
            newer.replace("global_vars", "global_var"),
            "\"global_var\"",
            "did you mean `global_vars`?",
        ),
        (
            newer.replace("configurations", "configuration"),
            "\"configuration\"",
            "did you mean `configurations`?",
        ),
        (with_globals(r#""x": "(A,{A},{})","#), ",}", "trailing comma"),
        (with_globals(r#""x": "(A,{A},{})", "x": "(B,{*},{})""#), r#""x": "(B"#, "appears twice"),
        (with_globals(r#""é": "(A,{A,Z},{})""#), "Z}", "unknown principal `Z`"),
        (with_globals("\u{a0}\"x\": \"(A,{s},{})\""), "s},{})", "differ only by case"),
        (good.replace(r#""B", "S""#, r#""B", "S", "b""#), "\"b\"", "differ only by case"),
        (with_globals(r#""x": "(A,{A})""#), "\"(A,{A})", "is not a label"),
        (
            with_globals(r#""x": {"owner": "A", "reader": [], "writers": []}"#),
            "\"reader\"",
            "did you mean `readers`?",
        ),
        (with_globals(r#""my var": "(A,{A},{})""#), "\"my var", "not a name"),
        (good.replacen('{', r#"{"version": 4, "more": 1, "#, 1), "4,", "newer PyX Flow"),
        (format!("```json\n{good}\n```"), "```json", "Markdown code fence"),
        (good.replacen('{', r#"{"version": "1", "#, 1), "\"1\"", "without quotes"),
        (good.replace("\"subject\"", "'subject'"), "'subject", "double quotes"),
    ] {
        let error = Policy::from_json(&json).unwrap_err();
        let place = error.place.unwrap();
        let rest: String = json
            .lines()
            .nth(place.line as usize - 1)
            .unwrap()
            .chars()
            .skip(place.column as usize - 1)
            .collect();
        assert!(error.message.contains(cause) && rest.starts_with(at), "{error}, at {rest}");
    }
}

#[test]
fn there_may_be_sixty_four_principals() {
    let json = |count: usize| {
        let names: Vec<String> = (0..count).map(|index| format!("P{index}")).collect();
        let hidden_from_last = names[..count - 1].join(",");
        format!(
            r#"{{"principals": {names:?}, "subject": "P0", "clearance": "(P0,{{P0}},{{*}})", "globals": {{"h": "(P0,{{{hidden_from_last}}},{{}})"}}}}"#
        )
    };
    let report =
        pyxflow::check("print(h)", &Policy::from_json(&json(64)).unwrap(), &Default::default());
    assert_eq!(report.findings[0].principals, ["P63"]);
    assert!(Policy::from_json(&json(65)).unwrap_err().message.contains("at most 64 principals"));
}
