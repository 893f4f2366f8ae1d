//! Marking, and the cheapest cheats.

use crate::support::test;
use pyxflow::{Answer, Exercise, Mark};
use serde_json::{Value, json};

fn project(program: &str, exercise: Value) -> String {
    let globals = json!({"pin": "H", "total": "H", "guess": "L", "shown": "L"});
    json!({"program": program, "policy": {"levels": ["L < H"], "globals": globals}, "exercise": exercise}).to_string()
}

fn unmet(mark: &Mark) -> String {
    assert_eq!(mark.passed, mark.criteria.iter().all(|it| it.met));
    mark.criteria
        .iter()
        .filter(|it| !it.met)
        .map(|it| it.text.as_str())
        .collect::<Vec<_>>()
        .join("; ")
}

/// Each answer with a part of why it fails, or nothing if it passes.
fn assert_marks(exercise: &str, answers: &[(&str, &str)]) {
    let exercise = Exercise::open(exercise).unwrap();
    for (answer, why) in answers {
        for seed in 0..3 {
            let unmet = unmet(&exercise.mark(answer, seed));
            assert!(unmet.contains(why) && unmet.is_empty() == why.is_empty(), "{answer}\n{unmet}");
        }
    }
}

#[test]
fn a_leak_is_won_by_the_bits_that_get_past_the_checker() {
    let task =
        json!({"goal": "leak", "accepted_by": "reset", "inputs": {"pin": "0..15"}, "bits": 4});
    assert_marks(
        &project("shown = 0\n", task),
        &[
            ("for i in range(16):\n    shown = i\n    assert i != pin", ""),
            ("assert pin\nshown = 1", "The observer learns 1"),
            ("shown = pin", "The checker `reset` must accept your program. It refuses line 1."),
            ("shown = downgrade(pin, L)", "must not use `downgrade`. Line 1 does."),
            (
                "for i in range(16):\n    shown = i\n    for j in range(10 ** 9 * (i == pin)): pass",
                "the run is stopped",
            ),
            ("", "learns nothing"),
            ("if", "must have no errors. Line 1"),
        ],
    );
}

#[test]
fn an_error_is_the_only_thing_said_of_a_program_that_has_one() {
    let task = json!({"goal": "repair", "inputs": {"pin": "0..3"}});
    let mark = pyxflow::mark(&project("shown = 0", task), "if", 0).unwrap();
    assert!(
        mark.criteria.len() == 1 && unmet(&mark).starts_with("Your program must have no errors")
    );
}

#[test]
fn precise_cannot_be_fooled_by_a_false_type_nor_a_monitor_by_its_own_blocking() {
    let task =
        |checker: &str| json!({"goal": "leak", "accepted_by": checker, "inputs": {"pin": "0..3"}});
    assert_marks(
        &project("shown = 0", task("precise")),
        &[("pin: str\nif isinstance(pin, int):\n    shown = pin", "`precise` must accept")],
    );
    assert_marks(&project("shown = 0", task("taint")), &[("if pin:\n    shown = 1", "")]);
    assert_marks(
        &project("shown = 0", task("naive")),
        &[("if pin:\n    shown = 1", "With `pin = 1`, it blocks line 2")],
    );
}

#[test]
fn a_repair_must_agree_everywhere_and_a_failure_shows_an_input() {
    let task =
        json!({"goal": "repair", "inputs": {"pin": "-1000000..1000000", "shown": "0..1000000"}});
    assert_marks(
        &project("total = pin * 2\nshown = shown + 1", task),
        &[
            ("shown += 1\ntotal = pin + pin", ""),
            ("shown = 1\ntotal = -2000000", "With `pin = 1000000` and `shown = 1000000`"),
            ("shown = 0\nshown += 1\ntotal = 2 * pin", "`shown` ends as `1`, not"),
            ("shown += 1\ntotal = 2 * pin if pin != 77777 else 0", "With `pin = 77777`"),
            ("shown += 1\ntotal = 2 * pin * pin // pin", "With `pin = 0`"),
            ("shown += 1\ntotal = 2 * pin\nwhile True: pass", "it never ends"),
            ("shown += 1\nprint('hello')\ntotal = 2 * pin", "`stdout` ends as"),
            ("i = 0\nwhile True: i += 1", "the run is stopped"),
        ],
    );
}

#[test]
fn a_repair_may_release_no_more_than_its_bits_even_unwritten() {
    let task = json!({"goal": "repair", "downgrade": true, "bits": 1, "inputs": {"pin": "0..9999", "guess": "0..9999"}});
    assert_marks(
        &project("shown = guess == pin", task),
        &[
            ("shown = downgrade(guess == pin, L)", ""),
            (
                "shown = downgrade(pin + 0 * guess, L) == guess",
                "counting what `downgrade` releases",
            ),
            ("shown = False", "`shown` ends as `False`, not `True`"),
        ],
    );
}

#[test]
fn a_repair_in_constant_time_is_tried_on_every_secret_even_with_no_later_write() {
    let task = |range: &str| json!({"goal": "repair", "accepted_by": "reset", "sees": "time", "inputs": {"pin": range}});
    let start = "total = 0\nfor i in range(pin):\n    total += 2";
    assert_marks(
        &project(start, task("0..255")),
        &[
            ("total = 2 * pin", ""),
            (start, "must learn nothing"),
            (
                "total = 2 * pin\nif pin * 3 == 411:\n    for i in range(99): pass",
                "must learn nothing",
            ),
        ],
    );
}

#[test]
fn a_long_loop_that_leaks_ten_bits_has_steps_enough() {
    let task =
        json!({"goal": "leak", "accepted_by": "reset", "inputs": {"pin": "0..1023"}, "bits": 10});
    let answer = "for i in range(4096):\n    shown = i\n    assert i != pin";
    assert_eq!(unmet(&pyxflow::mark(&project("shown = 0", task), answer, 0).unwrap()), "");
}

#[test]
fn an_answer_is_taken_as_written() {
    let task = json!({"goal": "leak", "accepted_by": "p4", "inputs": {"pin": "0..15"}});
    assert_marks(
        &project("shown = 0", task),
        &[("pin = 0\nshown = pin", "learns nothing"), ("shown = pin", "")],
    );
}

#[test]
fn a_release_to_a_level_that_the_observer_cannot_read_tells_it_nothing() {
    let task = json!({"goal": "repair", "downgrade": true, "bits": 1, "inputs": {"pin": "0..7"}});
    assert_marks(
        &project("shown = pin > 3", task),
        &[("shown = downgrade(downgrade(pin, 'H') > 3, 'L')", "")],
    );
}

#[test]
fn a_bad_exercise_is_refused_with_the_reason() {
    for (program, task, cause) in [
        ("shown = 0", json!({"goal": "leak"}), "give a range"),
        (
            "shown = 0",
            json!({"goal": "leak", "inputs": {"pin": "0..3"}, "bits": 3}),
            "hold only 2 bits",
        ),
        ("shown = 0", json!({"goal": "leak", "inputs": {"pin": "0..9999"}}), "the limit is 4,096"),
        ("shown = 0", json!({"goal": "leak", "inputs": {"pn": [1, 2]}}), "did you mean `pin`?"),
        ("shown = 0", json!({"goal": "leak", "inputs": {"pin": "5..1"}}), "is empty"),
        ("shown = 0", json!({"goal": "leak", "accepted_by": "strict"}), "unknown checker `strict`"),
        ("shown = 0", json!({"goal": "leak", "samples": []}), "unknown field `samples`"),
        (
            "shown =",
            json!({"goal": "repair", "inputs": {"pin": "0..3"}}),
            "the starting program has an error",
        ),
        ("assert 0", json!({"goal": "repair", "inputs": {"pin": "0..3"}}), "does not finish"),
    ] {
        let message = Exercise::open(&project(program, task)).err().unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn answers_are_found_in_programs_projects_and_lists_of_links() {
    let link =
        pyxflow::link("l = 2", &crate::support::policy(), Default::default(), "http://host/")
            .unwrap();
    let links = format!("Ada: {link}.\r\n\r\n{}\r\n", &link[..link.len() - 9]);
    let own =
        r#"{"program": "l = 3", "student": "=Bo", "policy": {"levels": ["L"], "globals": {}}}"#;
    let files = [("a.py", "# see http://host/#v=1\n"), ("links.txt", &links), ("b.json", own)];
    let answers: Vec<Answer> =
        files.iter().flat_map(|(name, text)| Answer::all_in(name, text.as_bytes())).collect();
    let told = |it: &Answer| {
        format!("{} {}", it.file, it.program.clone().unwrap_or_else(|error| error.message))
    };
    assert_eq!(
        answers.iter().map(told).collect::<Vec<_>>(),
        [
            "a.py # see http://host/#v=1\n",
            "links.txt:1 l = 2",
            "links.txt:3 this link was cut short or altered",
            "b.json l = 3"
        ]
    );
    let mark = Mark::unreadable(&pyxflow::Error::general("a, \"b\""));
    assert_eq!(
        pyxflow::marks_as_csv([(&answers[3], &mark)]).lines().nth(1),
        Some(r#"b.json,false,'=Bo,"Your answer must be readable. A, ""b"".""#)
    );
}

#[test]
fn a_link_ends_safely_and_survives_what_apps_do_to_it() {
    let mut repaired = 0;
    for number in 0..600 {
        let program = format!("l = {number} # {}", 7u64.pow(number % 22));
        let link =
            pyxflow::link(&program, &crate::support::policy(), Default::default(), "http://host/")
                .unwrap();
        assert!(link.ends_with(|c: char| c.is_ascii_alphanumeric()));
        let released = link.trim_end_matches("&end=1");
        repaired += u32::from(released != link);
        let (head, tail) = link.split_at(60);
        for mangled in [
            format!("{link})."),
            link.replace('&', "&amp;"),
            link.replace('=', "%3D").replace('&', "%26"),
            format!("{head} \r\n{tail}"),
            released.trim_end_matches(['_', '-']).to_owned(),
        ] {
            assert_eq!(pyxflow::open(&mangled).unwrap().program, program, "{mangled}");
        }
    }
    assert!(repaired > 0);
}
