//! Huge input is analysed or refused. A test here that went wrong would overflow or never end.

use crate::support::{check, options, policy, test};
use pyxflow::{Cause, Ending, Scheme, Verdict};

fn refusal(program: &str) -> String {
    let report = check(program);
    assert_eq!(
        (report.verdict, report.errors.len()),
        (Verdict::Error, 1),
        "{:?}",
        report.errors.first()
    );
    report.errors[0].message.clone()
}

fn nested(depth: usize, lines: impl Fn(usize) -> String, last: &str) -> String {
    let indented = |level: usize, text: &str| {
        text.lines().map(|line| format!("{}{line}\n", " ".repeat(level))).collect::<String>()
    };
    (0..depth).map(|level| indented(level, &lines(level))).chain([indented(depth, last)]).collect()
}

fn call_chain(length: usize, body: impl Fn(usize) -> String) -> String {
    let indented = |text: String| text.lines().map(|line| format!(" {line}\n")).collect::<String>();
    let callers: String =
        (1..length).map(|at| format!("def f{at}(v):\n{}", indented(body(at - 1)))).collect();
    format!("def f0(v):\n l = v\n{callers}f{}(h)\n", length - 1)
}

#[test]
fn source_may_be_one_megabyte() {
    let comment = |size: usize| format!("l = h\n#{}", "x".repeat(size - 7));
    assert_eq!(check(&comment(1 << 20)).verdict, Verdict::Misuse);
    assert!(refusal(&comment((1 << 20) + 1)).contains("1 MB"));
}

#[test]
fn brackets_and_blocks_nest_a_hundred_deep() {
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("abs(", ")"),
        ("ls[", "]"),
        ("f'{", "}'"),
        ("-(1 or 1 < 1 + ", ")"),
    ] {
        let program = |depth| format!("l = {}h{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(check(&program(100)).verdict, Verdict::Misuse, "{open}");
        assert!(refusal(&program(101)).contains("100 levels"));
        assert!(refusal(&program(50_000)).contains("100 levels"));
    }
    assert!(refusal(&"(".repeat(50_000)).contains("100 levels"));
    let blocks = |depth| {
        nested(depth, |_| "if l:".into(), &format!("l = {}h{}", "(".repeat(100), ")".repeat(100)))
    };
    assert_eq!(check(&blocks(100)).verdict, Verdict::Misuse);
    assert!(refusal(&blocks(101)).contains("100 levels"));
    assert!(refusal(&blocks(1000)).contains("100 levels"));
}

#[test]
fn long_chains_of_operators_cost_no_stack() {
    for link in [" + 1", " < 1", " and 1", ", 1", " * 2 - 1"] {
        let program = format!("l = h{}", link.repeat(50_000));
        assert_eq!(check(&program).verdict, Verdict::Misuse, "{link}");
        assert_ne!(pyxflow::run(&program, &policy(), &[]).unwrap().ending, Ending::Loops);
    }
    for link in ["-", "not ", "1 ** ", "1 if 1 else "] {
        assert_eq!(check(&format!("l = {}h", link.repeat(500))).verdict, Verdict::Misuse);
        assert!(refusal(&format!("l = {}h", link.repeat(501))).contains("500 operations"));
        assert!(
            refusal(&format!("l = {}h", link.repeat(50_000))).contains("500 operations"),
            "{link}"
        );
    }
    assert!(refusal(&format!("l = h{}", "[0]".repeat(50_000))).contains("500 operations"));
}

#[test]
fn two_thousand_elifs() {
    let branches: String =
        (0..2000).map(|at| format!("elif h == {at}:\n    t{at} = 1\n")).collect();
    let program = format!("if l:\n    pass\n{branches}l = t1999\n");
    let report = pyxflow::check(&program, &policy(), &options(Scheme::Pifthon, true));
    assert_eq!((report.findings.len(), report.steps_cut), (1, false));
}

#[test]
fn calls_nest_two_hundred_deep_even_within_blocks() {
    let chain = |length| {
        call_chain(length, |callee| nested(60, |_| "if 1:".into(), &format!("f{callee}(v)")))
    };
    assert_eq!(check(&chain(200)).verdict, Verdict::Misuse);
    assert_eq!(pyxflow::run(&chain(200), &policy(), &[]).unwrap().ending, Ending::Finished);
    assert!(refusal(&chain(201)).contains("200 nested calls"));
    assert!(
        refusal(&call_chain(20_000, |callee| format!("f{callee}(v)"))).contains("200 nested calls")
    );
}

#[test]
fn doubling_calls_and_nested_loops_get_a_verdict_in_every_scheme() {
    let doubling = call_chain(40, |callee| format!("f{callee}(v)\nf{callee}(v)"));
    let looping = call_chain(40, |callee| format!("t = 0\nwhile l2:\n t = v\n f{callee}(t)"));
    let loops = nested(
        40,
        |level| format!("t{level} = 0\nwhile l2:\n if h: break\n t{level} = h"),
        "l = h",
    );
    for program in [&doubling, &looping, &loops] {
        for &scheme in Scheme::ALL {
            let wanted = if matches!(scheme, Scheme::P3 | Scheme::P4) {
                Verdict::Secure
            } else {
                Verdict::Misuse
            };
            assert_eq!(
                pyxflow::check(program, &policy(), &options(scheme, false)).verdict,
                wanted,
                "{scheme}"
            );
        }
    }
}

/// Where a list is changed, calls from different places are never alike, so remembering them is waste.
#[test]
fn calls_are_remembered_again_after_many_that_never_repeat() {
    let doubling = call_chain(40, |callee| format!("f{callee}(v)\nf{callee}(v)"));
    let program = format!("ls.clear()\ndef g(a): pass\n{}{doubling}", "g(1)\n".repeat(90_000));
    assert_eq!(check(&program).verdict, Verdict::Misuse);
}

#[test]
fn a_long_trace_is_cut_and_the_findings_stay_complete() {
    let program = call_chain(40, |callee| format!("f{callee}(v)\nf{callee}(v)")) + "l2 = h\n";
    let report = pyxflow::check(&program, &policy(), &options(Scheme::Pifthon, true));
    assert_eq!((report.steps_cut, report.steps.unwrap().len()), (true, 200_000));
    assert_eq!(
        report.findings.iter().map(|it| it.step.is_some()).collect::<Vec<_>>(),
        [true, false]
    );
}

#[test]
fn a_chain_against_the_order_of_the_text_settles() {
    for (scheme, length) in
        [(Scheme::Pifthon, 8000), (Scheme::Reset, 300), (Scheme::P1, 300), (Scheme::P2, 300)]
    {
        let links: String = (0..length).map(|at| format!("    t{at} = t{}\n", at + 1)).collect();
        let program = format!("while l2:\n    l = t0\n{links}    t{length} = h\n");
        let report = pyxflow::check(&program, &policy(), &options(scheme, false));
        assert_eq!(report.findings[0].cause, Some(Cause::Explicit), "{scheme}");
    }
}

#[test]
fn calls_that_repeat_leave_work_enough_for_the_cause() {
    let calls = "t=f(h)\n".repeat(90_000);
    let report = check(&format!("def f(a):\n return a+1\n{calls}while h>0: pass\nl=1\n"));
    assert_eq!(report.findings[0].cause, Some(Cause::Termination));
}

/// Too many different calls for the search for causes, but not for the verdict.
fn past_the_search_for_causes(ending: &str) -> String {
    let calls: String = (0..85_000).map(|at| format!("f({at},h)\n")).collect();
    format!("def f(a,b):\n return a+b+a+b+a+b+a+b+a+b\n{calls}{ending}")
}

#[test]
fn a_search_that_is_cut_short_names_no_cause() {
    let report = check(&past_the_search_for_causes("while h>0: pass\nl=1\n"));
    let finding = &report.findings[0];
    assert_eq!((finding.cause, finding.title.as_str()), (None, "write refused"));
    assert!(finding.explanation.contains("limit on work"), "{}", finding.explanation);
}

#[test]
fn a_search_that_is_cut_short_says_that_warnings_may_be_missing() {
    let report = check(&past_the_search_for_causes("while h>0: pass\n"));
    assert_eq!(report.verdict, Verdict::Secure);
    assert!(report.warnings[0].message.contains("limit on work"), "{:?}", report.warnings);
}

/// `make bench` times these. Here they must only end without a crash, and not as "secure".
#[test]
fn large_values_and_heaps_get_a_verdict_or_meet_the_limit_on_work() {
    let tree = (1..20).map(|at| format!("def f{at}(a): return f{0}(a) + f{0}([a])\n", at - 1));
    let lists: String = (0..60_000).map(|at| format!("{at}:[],")).collect();
    for program in [
        format!("def f0(a): a.append([h]); return [a]\n{}l = f19([])", String::from_iter(tree)),
        format!("s = '{}'\n{}l = h", "é".repeat(250_000), "s%h;s[h]\n".repeat(50_000)),
        format!("d = {{{lists}}}\nl = h"),
    ] {
        for scheme in [Scheme::Pifthon, Scheme::Precise] {
            let report = pyxflow::check(&program, &policy(), &options(scheme, false));
            let is_at_limit =
                report.errors.iter().any(|it| it.message.contains("million operations"));
            assert!(report.verdict == Verdict::Misuse || is_at_limit, "{:?}", report.errors);
        }
    }
}

#[test]
fn default_values_that_make_a_program_too_large_are_named_as_the_cause() {
    let program = |defaults: usize| {
        let parameters: String = (0..defaults).map(|at| format!("a{at}=0,")).collect();
        format!("def f({parameters}): pass\n[{}]", "f(),".repeat(20_000))
    };
    assert!(refusal(&program(255)).ends_with("the default values filled in at every call"));
    assert!(check(&program(50_000)).errors[0].message.contains("more than 255 default values"));
}

#[test]
fn a_name_that_steers_python_cannot_be_bound() {
    for program in [
        "__builtins__ = {'x': h}",
        "import math as __builtins__",
        "__annotations__ = ls",
        "def f(__debug__): pass",
    ] {
        assert!(refusal(program).contains("a name that Python itself uses"), "{program}");
    }
    assert!(refusal("def f():\n len: int\n len([])\nf()").contains("is a variable here"));
}
