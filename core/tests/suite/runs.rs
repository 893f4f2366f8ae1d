//! How runs end, and the search for witnesses.

use crate::soundness::assert_replays;
use crate::support::{cases, policy, test};
use pyxflow::{Ending, Run, Witness};

fn run(program: &str) -> Run {
    pyxflow::run(program, &policy(), &[]).unwrap()
}

fn witness(program: &str) -> Witness {
    pyxflow::witness(program, &policy()).unwrap()
}

fn last_write(program: &str) -> String {
    run(program).writes.last().unwrap().value.to_string()
}

#[test]
fn a_run_says_how_and_where_it_ends() {
    for (program, ending, line, reason) in [
        ("l = 1", Ending::Finished, None, ""),
        ("pass\nl = 1 // h", Ending::Crashed, Some(2), "division by zero"),
        ("l = 2 ** 70000", Ending::Unfinished, Some(1), "too large"),
        ("l = 2 ** 2000 * 1.0", Ending::Unfinished, Some(1), "too large to become a float"),
        ("pass\nl = input()", Ending::Unfinished, Some(2), "waiting for input"),
        ("l = int('010', 0)", Ending::Crashed, Some(1), "ValueError"),
        ("try:\n    l = [][0]\nfinally:\n    pass", Ending::Crashed, Some(2), "IndexError"),
        ("t = [0]\nwhile True:\n    t[0] = 1 - t[0]", Ending::Loops, Some(2), ""),
        ("assert h, 'why'", Ending::Crashed, Some(1), "`why`"),
        ("l = nowhere", Ending::Crashed, Some(1), "`nowhere`"),
        ("t = 0\nwhile True:\n    t = (t + 1) % 5000", Ending::Loops, Some(2), ""),
        ("t = 0\nwhile True: t += 1", Ending::Unfinished, Some(2), "steps"),
        ("for i in range(10 ** 18): pass", Ending::Unfinished, Some(1), "steps"),
        ("t = 0\nwhile True: t += 1; l = t", Ending::Unfinished, Some(2), "wrote too much"),
        ("t = 'a'\nwhile True: t = t + t", Ending::Unfinished, Some(2), "too large"),
        ("t = [0]\nwhile True: t = [t, t]; l = t", Ending::Unfinished, Some(2), "too large"),
        ("t = []\nwhile True: t = [t]; l = t", Ending::Unfinished, Some(2), "too deeply"),
        ("t = []\nwhile True: t = [t]", Ending::Unfinished, Some(2), "steps"),
        ("l = [0] * 10 ** 15", Ending::Unfinished, Some(1), "too large"),
        ("l = f'{1:999999999999}'", Ending::Unfinished, Some(1), "too large"),
    ] {
        let run = run(program);
        assert_eq!((run.ending, run.line), (ending, line), "{program}");
        assert!(run.reason.unwrap_or_default().contains(reason), "{program}");
    }
}

#[test]
fn states_that_python_calls_equal_are_not_a_repeat() {
    assert_eq!(
        run("t = 1\nwhile str(t) != '1.0':\n    t = True if str(t) == '1' else 1.0").ending,
        Ending::Finished
    );
    assert_eq!(
        run("def f():\n    n = 0\n    while n < 2: n += 1\nfor i in [0] * 50: f()\nf(); f(); f()")
            .ending,
        Ending::Finished
    );
}

#[test]
fn a_change_in_place_writes_each_global_that_reaches_it() {
    let writes = |program| {
        run(program)
            .writes
            .iter()
            .map(|it| format!("{} {}={}", it.line, it.name, it.value))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        writes("t = [[0]]\nl = t\nl2 = t[0]\nt[0].append(1)\nt.pop()"),
        ["2 l=[[0]]", "3 l2=[0]", "4 l=[[0, 1]]", "4 l2=[0, 1]", "5 l=[]"]
    );
    assert_eq!(
        writes("l = [1]\nl += [2]\nt = l\nl = 0\nt.clear()"),
        ["1 l=[1]", "2 l=[1, 2]", "4 l=0"]
    );
}

#[test]
fn input_and_random_draw_on_their_globals() {
    let typed = pyxflow::run(
        "print(input('Name? '))",
        &policy(),
        &[("stdin", "['Ada', 'x']".parse().unwrap())],
    )
    .unwrap();
    assert_eq!(typed.printed, "Name? Ada\n");
    assert_eq!(
        (typed.writes[1].name.as_str(), typed.writes[1].value.to_string()),
        ("stdin", "['x']".into())
    );
    let drawn = |seed: i64| {
        let program = "import random\nprint([random.randint(1, 6) for _ in range(8)])";
        pyxflow::run(program, &policy(), &[("random", seed.into())]).unwrap().printed
    };
    assert_eq!(
        drawn(0),
        "[6, 5, 2, 4, 3, 3, 3, 1]\n",
        "a seed gives the same numbers in every release"
    );
    assert_ne!(drawn(1), drawn(0));
}

#[test]
fn json_has_exact_integers_and_dicts() {
    let json =
        serde_json::to_string(&run("l = {'a': 10 ** 50, 2: (None, 1.5)}").writes[0].value).unwrap();
    assert_eq!(json, format!(r#"{{"a":1{},"2":[null,1.5]}}"#, "0".repeat(50)));
}

#[test]
fn a_secret_written_into_the_program_gets_a_witness() {
    for first in ["h = 1234", "h = int(input())", "import random; h = random.randint(1, 9)"] {
        let found = witness(&format!("{first}\nif l == h: print('ok')"));
        let supposed: Vec<_> = found
            .runs
            .iter()
            .flat_map(|run| &run.supposed)
            .map(|it| (it.name.as_str(), it.line))
            .collect();
        assert_eq!((found.proven, supposed), (true, vec![("h", 1)]), "{first}");
    }
    assert_eq!(last_write("h = 1234"), "1234");
}

#[test]
fn numbers_and_text_are_read_alike_on_every_platform() {
    assert_eq!(
        last_write("l = [0x_fF, 0o17, 0b11, 1_000, 1e-3, .5, 2., 0.1 + 0.2, -9223372036854775808]"),
        "[255, 15, 3, 1000, 0.001, 0.5, 2.0, 0.30000000000000004, -9223372036854775808]"
    );
    assert_eq!(last_write("ﬁ = 'é\\x41\\u00e9\\101'\nl = fi"), "'éAéA'");
}

#[test]
fn a_global_starts_as_the_type_that_its_use_suggests() {
    for (program, value) in [
        ("l = h + 1", "0"),
        ("l = h + 'a'", "''"),
        ("l = h in ['a', 'bc']", "''"),
        ("for item in h: l = item", "[]"),
        ("l = [h, [1], 'a']", "0"),
    ] {
        assert_eq!(run(program).inputs["h"].to_string(), value, "{program}");
    }
}

#[test]
fn an_input_must_be_a_literal_for_a_global() {
    let error = pyxflow::run("pass", &policy(), &[("hs2", 1.into())]).unwrap_err();
    assert_eq!(error[0].message, "`hs2` is not a global in the policy; did you mean `h2`?");
    for bad in ["", "abc", "1 +", "[1, x]", "1; 2", "{[]: 1}"] {
        assert!(bad.parse::<pyxflow::Value>().is_err(), "{bad}");
    }
}

#[test]
fn every_textbook_leak_has_a_proven_witness() {
    let mut missed = Vec::new();
    for (name, program) in cases(include_str!("../../../tests/cases/leaks.txt")) {
        let witness = witness(&program);
        if witness.proven {
            assert_replays(&program, &policy(), &witness)
        } else {
            missed.push(name)
        }
    }
    assert_eq!(missed, [""; 0]);
}

#[test]
fn a_witness_has_no_input_that_is_too_large_to_replay() {
    for (open, close) in [("'", "'"), ("['", "']")] {
        let program = |length| format!("if h == {open}{}{close}: l = 1", "a".repeat(length));
        assert_replays(&program(90_000), &policy(), &witness(&program(90_000)));
        assert!(!witness(&program(100_001)).found, "{open}");
    }
}

#[test]
fn a_witness_is_the_simplest_pair_and_the_same_each_time() {
    for (program, name, values) in [
        ("while h == 0: pass\nl = 1", "h", ["0", "1"]),
        ("l = h == 42", "h", ["0", "42"]),
        ("l = h >> 35 > 0", "h", ["0", "34359738368"]),
        ("l = len(hs) > 1", "hs", ["[]", "[0, 0]"]),
        ("l = h == 'tulip'", "h", ["''", "'tulip'"]),
    ] {
        let found = witness(program);
        assert_eq!(
            [0, 1].map(|side| found.runs[side].inputs[name].to_string()),
            values,
            "{program}"
        );
        assert_eq!(found, witness(program));
    }
}

#[test]
fn a_stray_leak_is_preferred_to_what_a_downgrade_releases() {
    let found = witness("def f():\n    if h == 7: l2 = 1\n    return downgrade(h, {B})\nl = f()");
    assert_eq!(
        (found.runs[1].inputs["h"].to_string(), found.runs[1].writes[0].name.as_str()),
        ("7".into(), "l2")
    );
}

#[test]
fn running_out_of_steps_is_only_likely() {
    let found = witness("t = 0\nwhile h == 0: t += 1\nl = 1");
    assert_eq!((found.found, found.proven), (true, false));
}

#[test]
fn a_harmless_program_has_no_witness_whatever_its_verdict() {
    for program in [
        "h = h\nl = l",
        "t = h + 1\nl = 1",
        "t = 2 ** abs(h)\nl = 1",
        "for i in range(h): pass\nl = 1",
        "if h:\n    print('a', end='')\n    print('b')\nelse:\n    print('ab')",
        "if h: l = 1\nelse: l = 1",
        "l = 1\nwhile h: pass",
        // The same endless writes, from loops of different lengths and speeds.
        "while True:\n    l = 1\n    if h: l = 1",
        "t = 0\nwhile True:\n    t += 1; l = t\n    if h: t = t + 0",
    ] {
        let searched = witness(program);
        assert!(
            !searched.found && searched.tried > 0,
            "{program}: {:?}",
            searched.first_difference
        );
    }
}

#[test]
fn a_witness_says_when_it_rests_on_a_difference_from_cpython() {
    for (program, wanted) in [
        ("if h: t = 1\nl = t", Some("Line 2 reads `t` before it is assigned.")),
        (
            "if h:\n def f(): l = 1\nif h == 0: f()",
            Some("Line 3 calls `f` before its `def` has run."),
        ),
        ("l = h + 1000 is 1000", Some("Line 1 uses `is` on two equal values.")),
        ("t = 0\nif h: t = 1\nl = t is 1", None),
    ] {
        let witness = pyxflow::witness(program, &crate::support::policy()).unwrap();
        let note = witness.runs.iter().find_map(|run| run.unlike_python.as_deref());
        assert!(witness.proven && !witness.safe, "{program}");
        assert_eq!(note.and_then(|it| it.split_inclusive('.').next()), wanted, "{program}");
    }
}
