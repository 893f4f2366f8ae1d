//! Findings, causes and warnings over the whole language.

use crate::support::{cases, check, name, options, policy, test};
use pyxflow::{Scheme, Verdict, WarningKind};

#[test]
fn each_line_gets_what_is_written_beside_it() {
    let mut wrong = Vec::new();
    for (title, program) in cases(include_str!("../../../tests/cases/flows.txt")) {
        let scheme = title
            .split_once('[')
            .map_or(Scheme::Pifthon, |(_, it)| it.trim_end_matches(']').parse().unwrap());
        let report = pyxflow::check(&program, &policy(), &options(scheme, false));
        let findings = report.findings.iter().map(|it| {
            (
                it.place.line,
                format!("! {} {}", name(it.kind), it.cause.map(name).unwrap_or_default())
                    .trim()
                    .to_owned(),
            )
        });
        let warnings = report.warnings.iter().filter(|it| it.kind != WarningKind::Unused);
        let mut got: Vec<_> = findings
            .chain(warnings.map(|it| (it.place.unwrap().line, format!("? {}", name(it.kind)))))
            .collect();
        got.sort();
        let wanted: Vec<_> = (1..)
            .zip(program.lines())
            .filter_map(|(line, text)| Some((line, text.split_once("  #")?.1.to_owned())))
            .collect();
        if got != wanted || !report.errors.is_empty() {
            wrong.push(format!("{title}: got {got:?} {:?}, wanted {wanted:?}", report.errors));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_detail_of_a_rule_stops_a_real_leak() {
    let mut wrong = Vec::new();
    for (title, program) in cases(include_str!("../../../tests/cases/rules.txt")) {
        let named = title.split_once('[').map_or("", |it| it.1.trim_end_matches(']'));
        for scheme in ["pifthon", "precise"].into_iter().chain(named.split_whitespace()) {
            let report =
                pyxflow::check(&program, &policy(), &options(scheme.parse().unwrap(), false));
            wrong.extend(
                report.findings.is_empty().then(|| format!("{title}: {scheme} does not refuse it")),
            );
        }
        let witness = pyxflow::witness(&program, &policy()).unwrap();
        wrong.extend(
            (!witness.proven || witness.refutes_proof)
                .then(|| format!("{title}: it has no witness")),
        );
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_finding_has_its_source_its_path_and_who_is_at_fault() {
    let report = check("def same(v):\n    return v\nt = same(h)\nl = t\n");
    let finding = &report.findings[0];
    assert_eq!(finding.source.as_deref(), Some("h"));
    assert_eq!(finding.principals, ["A", "B"]);
    assert_eq!(
        finding.message,
        "B can read `l`, but not `h`. The writers of `h` include A, who may not influence `l`."
    );
    assert_eq!(
        finding.path.iter().map(|stop| stop.place.line).collect::<Vec<_>>(),
        [3, 3, 2, 3, 4]
    );
}

#[test]
fn of_two_sources_with_one_label_the_true_one_is_named() {
    let report = check("def same(v):\n    return v\nt = same(h)\nl = same(h2)\n");
    assert_eq!(report.findings[0].source.as_deref(), Some("h2"));
}

#[test]
fn a_place_is_reported_once_over_all_passes_and_calls() {
    let report = check("def f():\n    l = h\nwhile l2:\n    f()\n    f()\n");
    assert_eq!(report.findings.len(), 1);
}

#[test]
fn warnings_name_the_nearest_global_and_each_unused_entry() {
    let report = check("l = hs2 + h + l2 + ls + u\n");
    let messages: Vec<&str> = report.warnings.iter().map(|it| it.message.as_str()).collect();
    assert!(messages[0].ends_with("did you mean `h2`?"), "{messages:?}");
    assert_eq!(
        messages[1..],
        ["h2", "hs"]
            .map(|it| format!("the policy has a global `{it}`, but the program never mentions it"))
    );
}

#[test]
fn a_name_with_nothing_in_common_is_no_guess() {
    assert!(
        check("l = f\n").warnings[0]
            .message
            .ends_with("counts as public, and a run that reads it crashes")
    );
}

#[test]
fn an_empty_program_says_so() {
    assert_eq!(
        check("# nothing yet\n").warnings.iter().map(|it| it.kind).collect::<Vec<_>>(),
        [WarningKind::Empty]
    );
}

#[test]
fn text_gives_the_same_report_however_it_was_saved_or_pasted() {
    let clean = "t = 'é€'\nif h:\n    l = t\n";
    let json = |text: &str| serde_json::to_string(&check(text)).unwrap();
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{clean}");
    let files = [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        clean.replace(' ', "\u{a0}").into_bytes(),
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(clean, u16::to_le_bytes),
        wide(clean, u16::to_be_bytes),
        b"t = '\xe9\x80'\nif h:\n    l = t\n".into(),
    ];
    for file in files {
        let text = pyxflow::decode(&file).unwrap();
        assert!(text.contains("é€"), "{text}");
        assert_eq!(json(&text), json(clean), "{text:?}");
    }
    for moved in [
        "  t = 1\n  if h:\n      l = t\n",
        "t = 1\nif h:\n\tl = t\n",
        "\tt = 1\n\tif h:\n\t\tl = t",
    ] {
        let report = check(moved);
        assert_eq!((report.verdict, report.findings[0].place.line), (Verdict::Misuse, 3));
    }
}

#[test]
fn replacements_mend_pasted_text() {
    let pasted = "```python\nl = “a” + ‘don’ + str(1 − 2)\nif l ≠ 3\n    pass\n```\n";
    let mut program = pasted.to_owned();
    for _ in 0..2 {
        let mut lines: Vec<Vec<char>> =
            program.lines().map(|line| line.chars().collect()).collect();
        for error in check(&program).errors.iter().rev() {
            let place = error.place.unwrap();
            let range = place.column as usize - 1..place.end_column as usize - 1;
            lines[place.line as usize - 1]
                .splice(range, error.replacement.as_ref().unwrap().chars());
        }
        program = lines.iter().map(|line| String::from_iter(line) + "\n").collect();
    }
    assert_eq!(program, "\nl = \"a\" + 'don' + str(1 - 2)\nif l != 3:\n    pass\n\n");
}

#[test]
fn all_refusals_come_in_one_pass() {
    let report =
        check("import json\nx = eval('1')\nclass A(int): pass\nf = lambda: eval('2')\ndel h.y\n");
    let starts: Vec<_> =
        report.errors.iter().map(|it| (it.place.unwrap().line, &it.message[11..16])).collect();
    assert_eq!(starts, [(1, "modul"), (2, "`eval"), (3, " be a"), (5, "delet")]);
    assert!(report.errors[1].message.ends_with("(2 times, on lines 2 and 4)"));
}

#[test]
fn a_change_is_told_through_the_name_that_shares() {
    let program = "a = [0]\nb = a\nb[0] = h\nl = a[0]\n";
    let report = pyxflow::check(program, &policy(), &options(Scheme::Pifthon, true));
    let path: Vec<&str> =
        report.findings[0].path.iter().map(|stop| stop.message.as_str()).collect();
    assert_eq!(path, ["`h` is read", "it changes `b` in place, which is shared", "`l` is written"]);
    assert!(report.steps.unwrap().iter().nth(2).unwrap().summary.contains("also reaches `a`"));
}
