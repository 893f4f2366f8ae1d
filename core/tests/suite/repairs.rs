//! Each repair that is offered is accepted by its scheme, and does what it says.

use crate::generator::{Generator, Reach};
use crate::support::{options, test};
use crate::truth::{levels, releasing};
use pyxflow::RepairKind::{Move, Relabel, Release, Remove};
use pyxflow::{Ending, FixOptions, Policy, Proof, Repair, Repairs, Scheme, Sees, Verdict};
use serde_json::json;

fn usual() -> Policy {
    levels(json!({"h": "H", "h2": "H", "hs": "H", "l": "L", "l2": "L", "ls": "L"}))
}

fn fixed(program: &str, policy: &Policy, scheme: Scheme, sees: Sees) -> Repairs {
    let mut wanted = FixOptions::default();
    (wanted.scheme, wanted.sees) = (scheme, sees);
    let found = pyxflow::fix(program, policy, &wanted).unwrap();
    for repair in &found.repairs {
        let mut options = options(repair.scheme, false);
        options.sees = sees;
        assert_eq!(
            pyxflow::check(&repair.program, &repair.policy, &options).verdict,
            Verdict::Secure,
            "{}",
            repair.program
        );
        assert_eq!(repair.text.contains("needs the scheme `precise`"), repair.scheme != scheme);
        assert_eq!(repair.kind == Relabel, repair.policy != *policy);
    }
    found
}

fn repairs(program: &str) -> Vec<Repair> {
    fixed(program, &usual(), Scheme::Pifthon, Sees::Writes).repairs
}

#[test]
fn a_pin_checked_three_times_gives_away_two_bits() {
    let program = "h = '4821'\nfor attempt in range(3):\n    guess = input('PIN: ')\n    if guess == h:  # right?\n        print('Welcome')\n        break\n    print('Wrong PIN')\n";
    let [release, relabel] = &repairs(program)[..] else { panic!() };
    assert_eq!(release.program, program.replace("guess == h", "downgrade(guess == h, 'L')"));
    assert_eq!((release.kind, release.bits, release.scheme), (Release, Some(2.0), Scheme::Pifthon));
    assert!(release.diff.starts_with("@@ -4,1 +4,1 @@\n-    if guess == h:"));
    assert!(
        relabel.text.contains(
            "whoever can see what is printed and what is typed may still learn about `h`"
        )
    );
}

#[test]
fn the_best_repair_changes_the_least_and_keeps_comments_and_layout() {
    for (program, kind, wanted) in [
        ("if h:\n    l = 1", Release, "if downgrade(bool(h), 'L'):\n    l = 1"),
        ("if(h > 1):\n\tl = 1", Release, "if(downgrade(h > 1, 'L')):\n\tl = 1"),
        ("if'a'in h: l = 1", Release, "if downgrade('a'in h, 'L'): l = 1"),
        (
            "ok = h == l\nif ok: print(1)\nif ok: print(2)",
            Release,
            "ok = downgrade(h == l, 'L')\nif ok: print(1)\nif ok: print(2)",
        ),
        ("print('n:', h % 2)", Release, "print('n:', downgrade(h % 2, 'L'))"),
        ("print(f'{h % 2}')", Release, "print(f'{downgrade(h % 2, \"L\")}')"),
        ("print(f\"{h % 2}\")", Release, "print(f\"{downgrade(h % 2, 'L')}\")"),
        ("print(f\"{h % 2} '\" f'{1}')", Release, "print(downgrade(f\"{h % 2} '\" f'{1}', 'L'))"),
        ("print(f'{h % 2 = }')", Release, "print(downgrade(f'{h % 2 = }', 'L'))"),
        ("print(1)\nprint('PIN', h)  # oops\nprint(2)\n", Remove, "print(1)\n# oops\nprint(2)\n"),
        ("if l2:\n    print(h)\n    l = h\n", Remove, "if l2:\n    pass\n"),
        ("t = 1; print(h)", Remove, "t = 1; pass"),
        ("print(h + 1)\n", Remove, ""),
        ("def is_same(p): return p\nprint(is_same(h))", Remove, "def is_same(p): return p\n"),
        (
            "def downgrade(a, b): pass\nl = h > 1",
            Release,
            "def downgrade(a, b): pass\nl = endorse(h > 1, 'L')",
        ),
        ("s = '''a\n#'''\nt = h\nl = 1", Move, "s = '''a\n#'''\nl = 1\nt = h\n"),
        ("print(h)\nif h > 1: l = 1", Remove, "if downgrade(h > 1, 'L'): l = 1"),
        (
            "# Title\nl = 0\n# Wait\nwhile h: pass\n# Done\nl = 1  # yes",
            Move,
            "# Title\nl = 0\n# Done\nl = 1  # yes\n# Wait\nwhile h: pass\n",
        ),
        (
            "if h:\n    l = 1\n    t = 2\nelse:\n    l = 1\n",
            Move,
            "l = 1\nif h:\n    t = 2\nelse:\n    pass\n",
        ),
    ] {
        let best = &repairs(program)[0];
        assert_eq!((best.kind, &*best.program), (kind, wanted), "{program}");
    }
}

#[test]
fn the_secret_itself_is_removed_before_it_is_released_and_relabelling_comes_last() {
    let found = repairs("print(h)");
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.kind)), [Remove, Release, Relabel]);
    assert!(found[1].text.contains("can then learn the secret itself"));
}

#[test]
fn no_write_is_moved_or_removed_if_more_would_change() {
    for program in [
        "t = h\nl2 = t > 0\nl = l2",
        "if h: exit()\nl = 1",
        "for i in range(3):\n    if h: break\n    l = i",
        "try:\n    t = 1 // h\n    l = 1\nexcept ZeroDivisionError: pass",
        "if h: print(0)\nprint(1)",
        "xs = ls\nif h: pass\nxs += [h2 == h2]\nl = len(ls)",
        "def f():\n    global t\n    t = h\nf()\nl = t - t",
    ] {
        assert!(repairs(program).iter().all(|it| it.kind != Move), "{program}");
    }
    for program in [
        "print(h, input())",
        "print(hs.pop())",
        "def f(): l = 1\nprint(h, f())",
        "t = l = h",
        "l = h\nprint(l)",
    ] {
        assert!(repairs(program).iter().all(|it| it.kind != Remove), "{program}");
    }
}

#[test]
fn a_false_alarm_gets_its_proof_and_nothing_is_released() {
    for (program, proof) in [("t = h\nl = 1", Proof::Precise), ("l = h * 2 - h - h", Proof::Cases)]
    {
        let found = fixed(program, &usual(), Scheme::Pifthon, Sees::Writes);
        assert!(found.proof == Some(proof) && found.note.contains("assuming `h: int`"));
        assert!(found.repairs.iter().all(|it| it.kind == Move), "{program}");
    }
    assert!(
        fixed("l = 1", &usual(), Scheme::Pifthon, Sees::Writes).note.contains("nothing to repair")
    );
}

#[test]
fn a_repair_holds_for_the_observer_and_the_policy_that_were_asked_for() {
    let needs_precise = &repairs("def f(p):\n    if p == 1: print(1)\nf(h)")[0];
    assert_eq!((needs_precise.kind, needs_precise.scheme), (Release, Scheme::Precise));
    let ending = &fixed("while h: pass", &usual(), Scheme::Pifthon, Sees::Ending).repairs[0];
    assert_eq!(
        (&*ending.program, ending.scheme),
        ("while downgrade(bool(h), 'L'): pass", Scheme::Precise)
    );

    let listed = releasing(json!({"h": "H", "l": "L"}), &["h == 1"]);
    let best = |program| fixed(program, &listed, Scheme::Pifthon, Sees::Writes).repairs.remove(0);
    assert_eq!(best("if h == 1: l = 1\nprint(h)").program, "if downgrade(h == 1, 'L'): l = 1\n");
    assert_eq!(best("if h == 1: l = 1").program, "if downgrade(h == 1, 'L'): l = 1");
    assert_eq!(best("if h == 2: l = 1").kind, Relabel);
    let over_two_lines =
        fixed("h = downgrade(h\n- 1, 'L')", &listed, Scheme::Pifthon, Sees::Writes);
    assert!(over_two_lines.repairs.iter().all(|it| it.kind == Relabel));
    assert_eq!(best("l = downgrade(h, 'L')").text, "Remove `l = downgrade(h, 'L')` (line 1).");

    let principals = json!({"subject": "S", "clearance": "(S,{S},{A,B})", "globals": {"h": "(A,{A,S},{A})", "g": "(B,{B,S},{B})", "l": "(B,{B,S},{A,B})"}});
    let principals = Policy::from_json(&principals.to_string()).unwrap();
    let found = fixed("l = g == h", &principals, Scheme::Pifthon, Sees::Writes).repairs;
    assert_eq!(found[0].program, "l = downgrade(g == h, {'B', 'S'})");
}

#[test]
fn a_release_or_a_move_changes_no_result_of_a_generated_program() {
    let (mut counts, mut programs) = ([0; 3], Vec::new());
    for seed in 0..160 {
        let (program, _) = Generator::new(seed, Reach::Whole).case();
        for repair in fixed(&program, &usual(), Scheme::Pifthon, Sees::Writes).repairs {
            let Some(kind) = [Release, Move, Remove].iter().position(|&it| it == repair.kind)
            else {
                continue;
            };
            counts[kind] += 1;
            for h in (0..4).filter(|_| repair.kind != Remove) {
                let inputs = [
                    ("h", h.to_string()),
                    ("h2", "1".into()),
                    ("l", (h / 2).to_string()),
                    ("l2", "2".into()),
                    ("hs", "[1, 2]".into()),
                    ("ls", "[3]".into()),
                ];
                let inputs = inputs.map(|(name, value)| (name, value.parse().unwrap()));
                let results = [&program, &repair.program].map(|it| {
                    let run = pyxflow::run(it, &usual(), &inputs).unwrap();
                    let last: std::collections::BTreeMap<_, _> =
                        run.writes.into_iter().map(|it| (it.name, it.value)).collect();
                    (run.ending == Ending::Finished).then_some((last, run.printed))
                });
                assert_eq!(results[0], results[1], "{program}\n{}", repair.program);
            }
            programs.push(repair.program);
        }
    }
    assert!(counts.iter().all(|&it| it >= 2) && counts[0] > 20, "{counts:?}");
    #[cfg(not(target_arch = "wasm32"))]
    {
        let jobs = programs.into_iter().map(|program| crate::oracle::Job {
            program,
            inputs: Vec::new(),
            fuel: 1,
        });
        assert!(
            crate::oracle::in_cpython(&Vec::from_iter(jobs)).iter().all(Option::is_some),
            "a repair is not Python"
        );
    }
}
