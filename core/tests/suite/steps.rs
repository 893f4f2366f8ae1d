//! The trace.

use crate::generator::{Generator, Reach};
use crate::support::{options, policy, test};
use pyxflow::{Scheme, Step, Verdict};

fn steps(program: &str) -> Vec<Step> {
    pyxflow::check(program, &policy(), &options(Scheme::Pifthon, true))
        .steps
        .unwrap()
        .iter()
        .collect()
}

#[test]
fn there_is_a_step_for_each_statement_guard_join_pass_call_and_return() {
    let steps = steps(
        "def f(a):\n    return a\nwhile l:\n    if h:\n        t = f(1)\n    else:\n        pass\n",
    );
    let outline: Vec<String> = steps
        .iter()
        .map(|it| {
            format!(
                "{} {} {:?} {:?}",
                it.line,
                it.rule,
                it.passes,
                it.function.as_deref().unwrap_or("")
            )
        })
        .collect();
    let pass = |n| {
        [
            (3, "WHILE", ""),
            (4, "IF", ""),
            (5, "FCALL", "f"),
            (2, "RETURN", "f"),
            (5, "ASSIGN", ""),
            (6, "IF", ""),
            (7, "SKIP", ""),
            (4, "IF", ""),
            (3, "WHILE", ""),
        ]
        .map(|(line, rule, function)| format!("{line} {rule} [{n}] {function:?}"))
    };
    assert_eq!(outline, [&["1 FDEF [] \"\"".to_owned()][..], &pass(1), &pass(2)].concat());
    assert_eq!(steps[9].summary, "This pass raised the pc and `t`, so the loop goes round again.");
    assert!(steps[18].summary.ends_with("so the loop is stable."));
}

#[test]
fn a_step_fills_in_the_labels_and_foresees_a_failing_write() {
    let guard = &steps("if h:\n    l = 1\n")[0];
    let workings: Vec<_> = guard
        .workings
        .iter()
        .map(|it| (it.formula.as_str(), it.labels.as_str(), it.passes))
        .collect();
    assert_eq!(
        workings,
        [
            ("pc ← pc ⊕ λ(h)", "(S,{*},{}) ⊕ (A,{A,S},{A}) = (S,{A,S},{A})", None),
            ("S may hold λ(h)", "(A,{A,S},{A}) ≤ (S,{S},{A,B,S})", Some(true)),
            ("pc ≤ λ(l)", "(S,{A,S},{A}) ≰ (S,{*},{})", Some(false)),
        ]
    );
}

#[test]
fn an_accepted_loop_in_the_papers_grammar_takes_at_most_three_passes() {
    let mut seen = [0; 4];
    for seed in 0..10_000 {
        let (program, policy) = Generator::new(seed, Reach::Paper).case();
        let report = pyxflow::check(&program, &policy, &options(Scheme::Pifthon, true));
        if report.verdict == Verdict::Secure {
            let most = report.steps.unwrap().iter().flat_map(|step| step.passes).max().unwrap_or(0);
            assert!(most <= 3, "{most} passes:\n{program}");
            seen[most as usize] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count >= 20), "the programs are too tame: {seen:?}");
}

#[test]
fn recording_steps_changes_no_result_and_each_finding_has_its_step() {
    for seed in 0..600 {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        for &scheme in Scheme::ALL {
            let [plain, traced] = [false, true]
                .map(|steps| pyxflow::check(&program, &policy, &options(scheme, steps)));
            assert_eq!(
                (plain.findings.len(), &plain.pc, &plain.locals),
                (traced.findings.len(), &traced.pc, &traced.locals)
            );
            let steps: Vec<Step> = traced.steps.unwrap().iter().collect();
            for finding in &traced.findings {
                let step = &steps[finding.step.unwrap() as usize - 1];
                assert!(
                    step.workings.iter().any(|it| it.passes == Some(false)),
                    "{scheme} {finding:?}\n{program}"
                );
            }
        }
    }
}

#[test]
fn an_assignment_is_said_to_read_only_if_it_does() {
    for scheme in [Scheme::Pifthon, Scheme::Precise] {
        let report = pyxflow::check("t = 42\nl = t", &policy(), &options(scheme, true));
        let summaries: Vec<_> = report.steps.unwrap().changes().map(|it| it.summary).collect();
        assert_eq!(summaries, ["A value is written.", "The value is read, then written."]);
    }
}

#[test]
fn a_recursion_is_shown_in_passes() {
    let steps = steps("def f(n):\n    return f(h) if n else 0\nt = f(1)\n");
    let ends = steps.iter().filter(|it| it.summary.contains("recursive calls"));
    let ends: Vec<_> = ends.map(|it| (it.passes.clone(), it.summary.contains("stable"))).collect();
    assert_eq!(ends.first(), Some(&(vec![1], false)));
    assert_eq!(ends.last(), Some(&(vec![ends.len() as u32], true)));
}
