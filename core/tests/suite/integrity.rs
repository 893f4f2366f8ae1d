//! A policy of integrity has the same rules as one of secrecy, in other words. `explicit` follows only data.

use crate::generator::{Generator, Reach};
use crate::support::{options, test};
use pyxflow::{FixOptions, Policy, Scheme, Verdict};
use serde_json::json;

fn policy(protects: &str) -> Policy {
    let (high, low) = ("Untrusted", "Trusted");
    let globals = json!({"h": high, "h2": high, "hs": high, "l": low, "l2": low, "ls": low});
    let json = json!({"levels": ["Trusted < Untrusted"], "globals": globals, "protects": protects});
    Policy::from_json(&json.to_string()).unwrap()
}

fn speaks_of_secrecy(text: &str) -> bool {
    let words =
        ["read", "reads", "learn", "learns", "secret", "leak", "public", "known", "Observers"];
    text.split(|c: char| !c.is_alphabetic()).any(|it| words.contains(&it))
}

#[test]
fn no_rule_changes_and_nobody_reads_or_learns() {
    let mut refused = 0;
    for seed in 0..300 {
        let (program, _) = Generator::new(seed, Reach::Whole).case();
        let options = options([Scheme::Pifthon, Scheme::Precise][seed as usize % 2], false);
        let [secrecy, integrity] =
            ["secrecy", "integrity"].map(|it| pyxflow::check(&program, &policy(it), &options));
        let places = [&secrecy, &integrity]
            .map(|it| Vec::from_iter(it.findings.iter().map(|it| (it.place, it.cause))));
        assert_eq!(places[0], places[1], "{program}");
        let text = json!([integrity.roots, integrity.findings, integrity.warnings]).to_string();
        assert!(!speaks_of_secrecy(&text), "{text}");
        refused += usize::from(integrity.verdict == Verdict::Misuse);
    }
    assert!(refused > 50);
}

#[test]
fn a_refusal_for_its_writers_alone_is_worded_the_same_way() {
    for program in ["l = u", "if u: l = 1", "while u: pass\nl = 1", "t = u\nl = 1"] {
        let report = crate::support::check(program);
        assert!(
            report.verdict == Verdict::Misuse
                && !speaks_of_secrecy(&json!([report.roots, report.findings]).to_string()),
            "{program}"
        );
    }
}

#[test]
fn endorse_is_downgrade_and_a_repair_uses_it() {
    let policy = policy("integrity");
    assert_eq!(Policy::from_json(&policy.to_json()).unwrap(), policy);
    let found = pyxflow::fix("l = abs(h)", &policy, &FixOptions::default()).unwrap().repairs;
    assert_eq!(found[0].program, "l = endorse(abs(h), 'Trusted')");
    assert!(found.iter().all(|it| !speaks_of_secrecy(&it.text)));
    // A program that has its own `endorse` keeps it.
    let own = pyxflow::check(
        "def endorse(x, y): return x\nl = endorse(h, 'Trusted')",
        &policy,
        &Default::default(),
    );
    assert_eq!(own.verdict, Verdict::Misuse);
    let principals =
        json!({"subject": "S", "clearance": "(S,{S},{})", "globals": {}, "protects": "integrity"});
    assert!(
        Policy::from_json(&principals.to_string())
            .unwrap_err()
            .message
            .contains("only a policy of levels")
    );
}

#[test]
fn explicit_follows_data_and_nothing_else() {
    for (program, accepts) in [
        ("if h: l = 1", true),
        ("l = 1 if h else 2", true),
        ("t = 0\nfor x in range(h): t += 1\nl = t", true),
        ("try: 1 // h\nexcept ZeroDivisionError: l = 1", true),
        ("def f():\n    if h: return 1\n    return 2\nl = f()", true),
        ("if h: exit()\nl = 1", true),
        ("t = h\nt = 0\nl = t", true),
        ("l = h + 1", false),
        ("for x in hs: l = x", false),
        ("l = h or 1", false),
        ("a = b = 0\nwhile l:\n    l = a\n    a = b\n    b = h", false),
        ("xs = []\nys = xs\nys.append(h)\nl = xs", false),
        ("try: raise ValueError(h)\nexcept ValueError as e: l = str(e)", false),
    ] {
        let report =
            pyxflow::check(program, &policy("integrity"), &options(Scheme::Explicit, true));
        assert_eq!(
            (report.verdict == Verdict::Secure, report.pc.to_string()),
            (accepts, "Trusted".into()),
            "{program}"
        );
    }
}
