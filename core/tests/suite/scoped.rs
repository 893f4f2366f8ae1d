//! A function's parameter or local that the policy labels is a global in all but scope.

use crate::generator::{Generator, Reach};
use crate::support::{options, test};
use crate::truth::levels;
use pyxflow::{Policy, Scheme, Verdict, WarningKind};
use serde_json::json;

fn refused_lines(program: &str, policy: &Policy, scheme: Scheme) -> Vec<u32> {
    let report = pyxflow::check(program, policy, &options(scheme, true));
    assert_eq!(report.errors, [], "{program}");
    report.findings.iter().map(|it| it.place.line).collect()
}

#[test]
fn a_read_gives_the_label_and_a_write_or_an_argument_is_checked() {
    let policy = levels(json!({"h": "H", "f.x": "H", "g.x": "L"}));
    for (program, lines) in [
        ("def f(x):\n    print(x)\nf(x='tulip')", &[2][..]),
        ("def f():\n    x = 1234\n    return x\nprint(f())", &[4]),
        ("def f(x):\n    def inner():\n        print(x)\n    inner()\nf(1)", &[3]),
        ("def f(y):\n    print(y)\nx = 1\nf(x)", &[]),
        ("def f():\n    global x\n    x = 1\nf()\nprint(x)", &[]),
        ("def g(y, x):\n    pass\ng(1,\n  h)", &[4]),
        ("def g(x=h):\n    pass\ng()", &[3]),
        ("def g():\n    x = h\ng()", &[2]),
        ("def g(x):\n    x.append(h)\ng([])", &[2]),
        // The call is over, so the list is no longer in `g.x`.
        ("def g(x):\n    pass\nxs = []\ng(xs)\nxs.append(h)", &[]),
        // Python stops at line 4 unless `h` is true.
        ("def f():\n    if h:\n        x = 1\n    y = x\nf()\nprint(1)", &[6]),
    ] {
        for scheme in [Scheme::Pifthon, Scheme::Precise] {
            assert_eq!(refused_lines(program, &policy, scheme), lines, "{scheme}: {program}");
        }
        let witness = pyxflow::witness(program, &policy).unwrap();
        assert!(witness.safe == lines.is_empty() && !witness.refutes_proof, "{program}");
    }
}

#[test]
fn a_witness_supposes_another_argument_or_another_first_value() {
    for (program, line) in [
        ("def f(x):\n    print(x == 'a')\nf('tulip')", 3),
        ("def f(x):\n    print(x == input())\nstored = '4821'\nf(stored)", 4),
        ("def f():\n    x = int(input())\n    print(x > 5)\nf()", 2),
    ] {
        let witness = pyxflow::witness(program, &levels(json!({"f.x": "H"}))).unwrap();
        assert!(witness.proven && witness.guessed.is_empty(), "{program}");
        let supposed = witness.runs.iter().flat_map(|run| &run.supposed).next().unwrap();
        assert_eq!((&*supposed.name, supposed.line), ("f.x", line));
    }
}

#[test]
fn a_name_that_means_nothing_or_two_things_is_reported() {
    let policy = levels(json!({"f.x": "H"}));
    let check = |program| pyxflow::check(program, &policy, &Default::default());
    let warning = &check("def f(y): pass\nf(1)").warnings[0];
    assert!(warning.kind == WarningKind::Unused && warning.message.contains("no function `f` has"));
    let twice = check("def f(x): pass\ndef g():\n    def f(x): pass");
    assert!(twice.errors[0].message.contains("two functions of this name"));
    let hidden =
        pyxflow::check("def f(h): print(h)\nf(1)", &levels(json!({"h": "H"})), &Default::default());
    assert!(hidden.warnings[0].message.contains("put `f.h` in the policy"));
    for name in ["f.", ".x", "f.x.y", "f.if"] {
        let json = json!({"levels": ["L < H"], "globals": {name: "H"}}).to_string();
        assert!(Policy::from_json(&json).is_err(), "{name}");
    }
    assert!(policy.to_json().contains("\"version\": 3"));
}

#[test]
fn labelling_a_local_changes_no_run_and_hides_no_leak() {
    let plain = json!({"h": "H", "h2": "H", "hs": "H", "l": "L", "l2": "L", "ls": "L"});
    let (mut called, mut accepted) = (0, 0);
    for seed in 0..500 {
        let (program, _) = Generator::new(seed, Reach::Whole).case();
        // A labelled variable cannot be deleted.
        if program.contains("del b") || program.contains("del a") {
            continue;
        }
        let mut labelled = plain.clone();
        for (bit, name) in ["f0.b", "f0.ys", "f0.a", "f1.b", "f1.ys"].into_iter().enumerate() {
            labelled[name] = json!(["L", "H"][(seed >> bit) as usize % 2]);
        }
        let policies = [levels(&plain), levels(&labelled)];
        let inputs =
            [("h", "2"), ("h2", "1"), ("l", "3"), ("l2", "0"), ("hs", "[1]"), ("ls", "[4, 5]")]
                .map(|(name, value)| (name, value.parse().unwrap()));
        let [before, mut after] =
            policies.each_ref().map(|it| pyxflow::run(&program, it, &inputs).unwrap());
        if !after.writes.iter().any(|it| it.name.contains('.'))
            || before.ending != pyxflow::Ending::Finished
        {
            continue;
        }
        called += 1;
        after.writes.retain(|it| !it.name.contains('.'));
        assert_eq!((before.writes, before.ticks), (after.writes, after.ticks), "{program}");
        for scheme in [Scheme::Pifthon, Scheme::Precise] {
            if pyxflow::check(&program, &policies[1], &options(scheme, false)).verdict
                == Verdict::Secure
            {
                accepted += 1;
                assert!(!pyxflow::witness(&program, &policies[1]).unwrap().proven, "{program}");
            }
        }
    }
    assert!(called > 30 && accepted > 10, "{called} {accepted}");
}
