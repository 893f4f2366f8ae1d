//! Findings are grouped by where the secret gets out.

use crate::generator::{Generator, Reach};
use crate::support::{options, test};
use crate::truth::levels;
use pyxflow::{Root, Scheme};
use serde_json::json;

fn roots(program: &str) -> Vec<Root> {
    pyxflow::check(program, &levels(json!({"h": "H", "l": "L"})), &Default::default()).roots
}

fn text<'p>(program: &'p str, root: &Root) -> &'p str {
    let line = program.lines().nth(root.place.line as usize - 1).unwrap();
    &line[root.place.column as usize - 1..root.place.end_column as usize - 1]
}

#[test]
fn a_root_is_the_test_or_the_expression_that_its_findings_go_back_to() {
    for (program, wanted) in [
        ("if (h == 1):\n    print(1)\nelse:\n    print(2)\nprint(3)", &[("h == 1", 3)][..]),
        ("ok = h == 1\nif ok: print(1)\nif ok: print(2)", &[("h == 1", 2)]),
        ("def f(p):\n    return p > 5\nif f(h):\n    l = 1", &[("p > 5", 1)]),
        ("t = h * 2\nprint(t)\nl = t", &[("h * 2", 2)]),
        ("t = h\nif t: l = 1", &[("t", 1)]),
        ("while h == 0: pass\nl = 1\nl = 2", &[("h == 0", 2)]),
        ("t = 1 // h\nl = 1", &[("1 // h", 1)]),
        ("t = h\nl = 1\nl = 2", &[("h", 2)]),
        // The worst comes first.
        (
            "if h > 1: print('in')\nl = h % 2\nt = h\nprint('PIN: ' + str(t))",
            &[("t", 1), ("h % 2", 1), ("h > 1", 1)],
        ),
    ] {
        let found: Vec<_> =
            roots(program).iter().map(|it| (text(program, it), it.findings.len())).collect();
        assert_eq!(found, wanted, "{program}");
    }
}

#[test]
fn a_root_says_what_happens_there() {
    for (program, message) in [
        ("print(f'PIN {h}')", "Line 1 prints `h` itself."),
        ("t = h\nl = t", "Line 2 puts `h` itself into `l`."),
        ("t = h\nl = 0\nl += t", "Line 1 passes `h` on, and line 3 can show the result."),
        (
            "t = h\nif t > 1:\n    l = 1",
            "Line 2 tests `t > 1`, which may depend on `h`, and line 3 can show the result.",
        ),
        (
            "for i in range(h):\n    l = 1",
            "Line 1 loops over `range(h)`, and line 2 can show how often.",
        ),
        (
            "try:\n    t = 1 // h\nexcept ZeroDivisionError:\n    l = 1",
            "Line 2 may fail on `1 // h`",
        ),
        (
            "while h: pass\nl = 1",
            "Whether the program gets past line 1 may depend on `h`, and line 2 can show that.",
        ),
    ] {
        let root = &roots(program)[0];
        assert!(
            root.message.contains(message) && root.source.as_deref() == Some("h"),
            "{program}: {}",
            root.message
        );
    }
}

#[test]
fn each_finding_has_one_root() {
    let mut grouped = 0;
    for seed in 0..600 {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        let report = pyxflow::check(
            &program,
            &policy,
            &options(Scheme::ALL[seed as usize % Scheme::ALL.len()], false),
        );
        let mut members: Vec<usize> =
            report.roots.iter().flat_map(|it| it.findings.clone()).collect();
        members.sort_unstable();
        assert!(members.into_iter().eq(0..report.findings.len()), "{program}");
        grouped += usize::from(report.roots.len() < report.findings.len());
    }
    assert!(grouped > 25, "{grouped}");
}
