//! A policy's `releases`: this may get out, and nothing more.

use crate::support::{options, test};
use crate::truth::releasing;
use pyxflow::{FindingKind, LeakageOptions, Policy, Scheme};
use serde_json::json;

fn policy(releases: &[&str]) -> Policy {
    releasing(json!({"h": "H", "h2": "H", "h3": "H", "hs": "H", "l": "L", "m": "L"}), releases)
}

#[test]
fn a_downgrade_must_be_listed_and_come_before_any_change() {
    const SUM: &str = "downgrade(h + h2, 'L')";
    let policy = policy(&["h + h2", "abs(h) > m", "hs[0]", "[x > 0 for x in hs]", "f'{h}a'"]);
    let (unlisted, laundered) = ("release that the policy does not list", "possible laundering");
    for (program, title) in [
        ("l = SUM", ""),
        ("l = downgrade((h+h2), \"L\")\nh = 0", ""),
        ("if m:\n    h = 0\nelse:\n    l = SUM", ""),
        ("if m:\n    h = 0\n    exit()\nl = SUM", ""),
        ("for i in range(m):\n    l = SUM\nh = 0", ""),
        ("def f():\n    return SUM\nl = f()\nl = f()\nh2 = 1", ""),
        ("xs = []\nxs.append(1)\nl = downgrade(hs[0], 'L')", ""),
        ("l = downgrade([x > 0 for x in hs], 'L')", ""),
        ("l = downgrade(h, 'L')", unlisted),
        ("l = downgrade(h - h2, 'L')", unlisted),
        ("l = downgrade(f'{h!r}a', 'L')", unlisted),
        ("def f(h):\n    return SUM\nl = f(h3)", unlisted),
        ("l = [SUM for h in hs]", unlisted),
        ("def abs(x): return h3\nl = downgrade(abs(h) > m, 'L')", unlisted),
        ("from math import sin as abs\nl = downgrade(abs(h) > m, 'L')", unlisted),
        ("h = h2\nl = SUM", laundered),
        ("m = 3\nl = downgrade(abs(h) > m, 'L')", laundered),
        ("for i in range(2):\n    l = SUM\n    h = h2", laundered),
        ("def f():\n    return SUM\nl = f()\nh = h2\nl = f()", laundered),
        ("def g():\n    h = h2\ndef f(): g()\nf()\nl = SUM", laundered),
        ("try:\n    h = h2\n    raise ValueError\nexcept ValueError:\n    l = SUM", laundered),
        ("try:\n    h = h2\nfinally:\n    l = SUM", laundered),
        ("xs = hs\nxs[0] = h\nl = downgrade(hs[0], 'L')", laundered),
        ("def f(xs): xs.reverse()\nf(hs)\nl = downgrade(hs[0], 'L')", laundered),
    ] {
        let program = program.replace("SUM", SUM);
        for &scheme in Scheme::ALL {
            let report = pyxflow::check(&program, &policy, &options(scheme, false));
            let refused = report.findings.iter().find(|it| it.kind == FindingKind::Downgrade);
            assert_eq!(report.errors, [], "{program}");
            assert_eq!(refused.map_or("", |it| &it.title), title, "{scheme}: {program}");
        }
    }
}

#[test]
fn a_release_that_fails_or_is_overwritten_hides_no_leak_and_makes_none_up() {
    let found = |program, release| pyxflow::witness(program, &policy(&[release])).unwrap();
    assert!(found("print(h2)", "hs[0]").proven);
    assert!(!found("h = 5\nh2 = 6\nprint(h + h2)", "h + h2").found);
}

#[test]
fn a_listed_release_does_not_carry_what_chose_it() {
    let program = "def f():\n    if h3:\n        return downgrade(h, 'L')\n    return downgrade(h2, 'L')\nl = f()";
    let policy = policy(&["h", "h2"]);
    for scheme in [Scheme::Pifthon, Scheme::Precise] {
        assert_eq!(pyxflow::check(program, &policy, &options(scheme, false)).findings.len(), 1);
    }
    assert!(pyxflow::witness(program, &policy).is_ok_and(|it| it.proven && !it.released));
}

#[test]
fn equal_text_does_not_prove_equal_pieces() {
    // 1 and 11 give the text that 11 and 1 do.
    assert!(!pyxflow::witness("l = h + 0 * h2", &policy(&["f'{h}{h2}'"])).unwrap().safe);
}

#[test]
fn an_empty_list_allows_none_and_is_kept() {
    let (program, policy) = ("l = downgrade(h, 'L')", policy(&[]));
    let report = pyxflow::check(program, &policy, &Default::default());
    assert!(report.findings[0].message.contains("allows none"));
    assert!(pyxflow::witness(program, &policy).is_ok_and(|it| it.proven && !it.released));
    assert_eq!(Policy::from_json(&policy.to_json()).unwrap(), policy);
}

#[test]
fn a_bad_release_is_refused_with_its_cause() {
    for (release, cause) in [
        ("h +", "in the release `h +`"),
        ("l = h", "one expression"),
        ("h; h2", "one expression"),
        ("", "one expression"),
        ("h == pin", "`pin` needs a label in the policy"),
        ("hs.pop()", "change nothing"),
        ("input() == h", "change nothing"),
        ("downgrade(h, 'L')", "change nothing"),
        ("f(h)", "`f`"),
    ] {
        let json =
            json!({"levels": ["L < H"], "globals": {"h": "H", "hs": "H"}, "releases": [release]});
        let error = match Policy::from_json(&json.to_string()) {
            Ok(policy) => pyxflow::check("pass", &policy, &Default::default()).errors.remove(0),
            Err(error) => error,
        };
        assert!(error.message.contains(cause), "{release}: {error}");
    }
}

#[test]
fn knowledge_counts_the_bits_beyond() {
    let mut options = LeakageOptions::default();
    options.vary = ["h", "h2"].map(|it| (it.into(), "0..3".parse().unwrap())).into();
    // The sum has 7 values. Beside it, `h` tells all 16 apart, and its lowest bit 12 of them.
    for (program, sights) in
        [("l = h + h2", 7.0), ("l = 0", 7.0), ("l = h", 16.0), ("l = h % 2", 12.0)]
    {
        let leakage = pyxflow::leakage(program, &policy(&["h + h2"]), &options).unwrap();
        assert!((leakage.bits - f64::log2(sights / 7.0)).abs() < 1e-9, "{program}");
        assert_eq!(
            (leakage.shannon_bits == 0.0, leakage.released_bits),
            (sights == 7.0, Some(f64::log2(7.0)))
        );
    }
}

#[test]
fn an_exercise_is_not_won_by_releasing_more() {
    let exercise = json!({
        "program": "l = h == m", "policy": json!({"levels": ["L < H"], "globals": {"h": "H", "l": "L", "m": "L"}, "releases": ["h == m"]}),
        "exercise": {"goal": "repair", "downgrade": true, "inputs": {"h": "0..15", "m": "0..15"}},
    });
    for (answer, wins) in [
        ("l = downgrade(h == m, 'L')", true),
        ("l = downgrade(h, 'L') == m", false),
        ("t = m\nm = 0\nl = downgrade(h == m, 'L')\nm = t\nl = downgrade(h == m, 'L')", false),
        ("l = h == m", false),
    ] {
        assert_eq!(
            pyxflow::mark(&exercise.to_string(), answer, 0).unwrap().passed,
            wins,
            "{answer}"
        );
    }
}

/// CPython works out the releases too, and so decides which inputs look alike.
#[cfg(not(target_arch = "wasm32"))]
#[test]
fn nothing_called_safe_leaks_beyond_its_releases_in_cpython_and_each_witness_does() {
    use crate::oracle::{Inputs, Job, in_cpython};
    const RELEASES: [&str; 6] =
        ["h + h2", "h == m", "h > h2", "h % 2", "(h - h2, h2 > 0)", "h * m"];
    let (mut jobs, mut claims) = (Vec::new(), Vec::new());
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let listed = [(); 2].map(|()| RELEASES[random.u32(..6) as usize]);
        let mut program = String::from("t = 0\n");
        for _ in 0..random.u32(1..4) {
            let value = if random.u32(..5) == 0 {
                RELEASES[random.u32(..6) as usize]
            } else {
                listed[random.u32(..2) as usize]
            };
            let forms = [
                "l = D",
                "l = E",
                "t = D",
                "l = t",
                "h = h2",
                "h2 += 1",
                "if D: l = 1",
                "if h2 > 1: t = D",
                "for i in (0, 1): l = D; h = 1",
                "m = m + 1",
            ];
            let form = forms[random.u32(..10) as usize].replace('D', "downgrade(E, 'L')");
            program += &(form.replace('E', value) + "\n");
        }
        let policy = releasing(
            json!({"h": "H", "h2": "H", "l": "L", "m": "L"}),
            &listed[..1 + usize::from(listed[0] != listed[1])],
        );
        let witness = crate::truth::settled(&program, &policy, pyxflow::Sees::Writes, true);
        let accepts = pyxflow::check(&program, &policy, &Default::default()).findings.is_empty();
        assert!(
            !witness.refutes_proof && !witness.released && (witness.safe || !accepts),
            "{program}"
        );
        let input = |values: [String; 4]| -> Inputs {
            ["h", "h2", "l", "m"].into_iter().zip(values).collect()
        };
        let grid =
            (0..50).map(|at| [at % 5 - 1, at / 5 % 5 - 1, 0, at / 25 * 2].map(|it| it.to_string()));
        let inputs: Vec<Inputs> = match witness.safe {
            true => grid.map(input).collect(),
            false => witness
                .runs
                .iter()
                .map(|run| input(["h", "h2", "l", "m"].map(|it| run.inputs[it].to_string())))
                .collect(),
        };
        let known = format!("l = [l, m, {}]", listed.join(", "));
        jobs.extend([program, known].map(|program| Job {
            program,
            inputs: inputs.clone(),
            fuel: 500,
        }));
        claims.push((witness.safe, witness.proven));
    }
    let results = in_cpython(&jobs);
    for ((runs, job), &(is_safe, leaks)) in results.chunks(2).zip(jobs.chunks(2)).zip(&claims) {
        let [seen, known] = [0, 1].map(|at| {
            let visible = |run: &crate::oracle::Behaviour| {
                Vec::from_iter(
                    run.writes.iter().filter(|it| it.0.len() == 1 && it.0 != "h").cloned(),
                )
            };
            Vec::from_iter(runs[at].as_ref().unwrap().iter().map(visible))
        });
        let differ =
            (0..seen.len()).any(|a| (0..a).any(|b| known[a] == known[b] && seen[a] != seen[b]));
        assert!(differ == leaks || !(is_safe || leaks), "{}{}", job[0].program, job[1].program);
    }
    let count = |wanted| claims.iter().filter(|&&it| it == wanted).count();
    assert!(count((true, false)) > 150 && count((false, true)) > 50, "{claims:?}");
}
