//! Questions, and lessons that are marked as a whole.

use pyxflow::{Exercise, Mark, Options, Policy, Scheme, Verdict};
use serde_json::{Value as Json, json};

fn page(program: &str, mut task: Json) -> Json {
    task["goal"] = task.get("goal").cloned().unwrap_or(json!("question"));
    let policy = json!({"levels": ["L < H"], "globals": {"h": "H", "l": "L", "a": "L"}});
    json!({"version": 3, "program": program, "policy": policy, "exercise": task})
}

fn open(project: &Json) -> Exercise {
    Exercise::open(&project.to_string()).unwrap_or_else(|why| panic!("{project}: {why}"))
}

fn handed(exercise: &Exercise, file: &Json) -> Mark {
    let answers = exercise.answers_in([("a.json".into(), Ok(file.to_string().into_bytes()))]);
    exercise.mark_answer(&answers[0], 0)
}

/// An empty reason means that the answer is right.
fn assert_marks(project: &Json, answers: &[(Json, &str)]) {
    let exercise = open(project);
    for (answer, reason) in answers {
        let mut file = project.clone();
        file["answer"] = answer.clone();
        let mark = handed(&exercise, &file);
        assert_eq!(mark, exercise.mark(&answer.to_string(), 0));
        assert!(
            mark.passed == reason.is_empty() && mark.criteria[0].text.contains(reason),
            "{file}\n{mark:?}"
        );
    }
}

#[test]
fn secure_is_the_proven_truth_or_else_a_schemes_verdict() {
    for (program, task, is_so) in [
        ("l = h - h", json!({}), true),
        ("l = h - h", json!({"accepted_by": "pifthon"}), false),
        ("while h:\n    pass\nl = 1", json!({}), false),
        ("while h:\n    pass\nl = 1", json!({"sees": "final"}), true),
        ("while h:\n    pass\nl = 1", json!({"accepted_by": "reset"}), true),
        ("h = 1234\nl = h", json!({}), false),
    ] {
        let mut project = page(program, task);
        project["exercise"]["ask"] = json!("secure");
        let unread =
            [(json!(null), "not been answered"), (json!([true, false]), "`true` or `false`")];
        assert_marks(&project, &[(json!(is_so), ""), (json!(!is_so), "? ")]);
        assert_marks(&project, &unread);
    }
    let mut as_written = page("h = 1234\nl = h", json!({"ask": "secure"}));
    as_written["as_written"] = json!(true);
    assert_marks(&as_written, &[(json!(true), "")]);
}

#[test]
fn a_label_is_the_one_after_the_last_time_at_that_line() {
    let program = "t = 0\nu = 0\nwhile l:\n    u = t\n    t = h\nt = 0";
    for (of, line, scheme, right, wrong) in [
        ("u", 4, "pifthon", "H", "L"),
        ("u", 2, "pifthon", "L", "H"),
        ("u", 2, "p1", "H", "L"),
        ("pc", 6, "pifthon", "H", "L"),
        ("pc", 6, "reset", "⊥", "L ⊕ H"),
    ] {
        let project =
            page(program, json!({"ask": "label", "of": of, "line": line, "accepted_by": scheme}));
        assert_marks(
            &project,
            &[
                (json!(right), ""),
                (json!(wrong), "has the label"),
                (json!("M"), "Unknown level `M`"),
            ],
        );
    }
    let mut project = page(
        "def f(pin):\n    x = pin\npin = 0\nf(h)",
        json!({"ask": "label", "of": "pin", "line": 2}),
    );
    project["policy"]["globals"]["f.pin"] = json!("H");
    assert_marks(&project, &[(json!(" H "), "")]);
    let mut project = page("t = h + l", json!({"ask": "label", "of": "t", "line": 1}));
    project["policy"] = json!({"subject": "S", "clearance": "(S,{S},{A,B})", "globals": {"h": "(A,{A,S},{A})", "l": "(B,{*},{B})"}});
    assert_marks(
        &project,
        &[
            (json!(" (A, {S, A}, {B, A})"), ""),
            (json!("(S,{S},{A,B})"), "has the label"),
            (json!("H"), "is not a label"),
        ],
    );
}

#[test]
fn a_witness_must_look_alike_and_prove_a_difference() {
    let ask = json!({"ask": "witness"});
    assert_marks(
        &page("if h > a:\n    l = 1", ask.clone()),
        &[
            (json!([{"h": "0"}, {"h": "1"}]), ""),
            (json!([{"h": 9, "a": 5}, {"h": 5, "a": 5}]), ""),
            (json!([{"h": "1"}, {"h": "2"}]), "sees the same"),
            (json!([{"h": "1", "a": "0"}, {"h": "1", "a": "5"}]), "knows `a`"),
            (json!([{"h": "1"}, {"h": "'text'"}]), "of type `int`"),
            (json!([{"h": "1"}]), "two sets of inputs"),
            (json!([{"x": "1"}, {}]), "not a global"),
        ],
    );
    let pair = |first: i64, second: i64| json!([{"h": first}, {"h": second}]);
    assert_marks(
        &page("h = 1234\nl = h % 2", ask.clone()),
        &[(pair(1, 2), ""), (pair(1, 3), "sees the same")],
    );
    assert_marks(
        &page("l = downgrade(h % 2, 'L')\na = h > 5", ask.clone()),
        &[(pair(0, 6), ""), (pair(0, 1), "no leak")],
    );
    assert_marks(
        &page("h = int(input())\nprint(h % 2)", ask.clone()),
        &[(pair(1, 2), ""), (pair(1, 3), "sees the same")],
    );
    let typed = |line: &str| json!({"stdin": format!("['{line}']")});
    let mut doubled = page("h = int(input()) * 2\nprint(h)", ask.clone());
    assert_marks(&doubled, &[(json!([typed("1000"), typed("1234")]), "")]);
    assert_marks(&doubled, &[(json!([{"stdin": "'1'"}, {}]), "a list of the lines")]);
    doubled["policy"]["globals"]["stdin"] = json!("H");
    assert_marks(&doubled, &[(json!([typed("1000"), typed("1234")]), "")]);
    let door = page("h = int(input())\nif h == 4321:\n    print('open')", ask.clone());
    assert_marks(&door, &[(pair(4321, 0), ""), (json!([{}, {"h": 0}]), "sees the same")]);
    let race = "from threading import Thread\nimport time\ndef f():\n    time.sleep(h)\n    print('t')\nThread(target=f).start()\ntime.sleep(3)\nprint('m')";
    let mut race = page(race, ask.clone());
    assert_marks(&race, &[(pair(5, 6), "sees the same")]);
    race["quantum"] = json!(7);
    assert_marks(&race, &[(pair(5, 6), "")]);
    let slow = "i = 0\nwhile i < h:\n    i += 1\nl = h == 3";
    assert_marks(&page(slow, ask), &[(pair(3, 4), ""), (pair(0, 1 << 40), "stopped at a limit")]);
}

#[test]
fn a_policy_must_be_accepted_and_least() {
    assert_marks(
        &page("l = 1\na = h", json!({"ask": "policy", "fixed": ["h"]})),
        &[
            (json!({"a": "H", "l": "L"}), ""),
            (json!({"a": "H", "l": "H"}), "`l` can be L"),
            (json!({"a": "L", "l": "L"}), "refuses line 2"),
            (json!({"a": "L", "l": "L", "h": "L"}), "`h` is fixed"),
            (json!({"a": "H"}), "`l` needs a label"),
        ],
    );
}

/// Every labelling of a diamond is tried with `check`, which knows nothing of how the least is found.
#[test]
fn the_least_policy_is_the_least_of_all_that_are_accepted() {
    const LEVELS: [(&str, u8); 4] = [("L", 0), ("A", 1), ("B", 2), ("H", 3)];
    let (mut random, mut settled) = (fastrand::Rng::with_seed(25), [0, 0]);
    for round in 0..120 {
        let mut name = || ["a", "b", "l", "x", "y", "x", "y", "t"][random.usize(..8)];
        let lines: Vec<[&str; 3]> = (0..4).map(|_| [name(), name(), name()]).collect();
        let statement = |(at, [target, first, second]): (usize, &[&str; 3])| match (at + round) % 4
        {
            0 => format!("if {first}:\n    {target} = 1\n"),
            1 => format!("while {first} > 9:\n    {target} = {second}\n"),
            _ => format!("{target} = {first}\n"),
        };
        let program =
            format!("t = 0\n{}", lines.iter().enumerate().map(statement).collect::<String>());
        let scheme = [Scheme::Pifthon, Scheme::P1, Scheme::Reset, Scheme::Precise][round / 4 % 4];
        let policy = |x: &str, y: &str| json!({"levels": ["L < A < H", "L < B < H"], "globals": {"a": "A", "b": "B", "l": "L", "x": x, "y": y}});
        let mut options = Options::default();
        options.scheme = scheme;
        let all = Vec::from_iter(LEVELS.iter().flat_map(|x| LEVELS.iter().map(move |y| (x, y))));
        let is_accepted = |(x, y): &&(&(&str, u8), &(&str, u8))| {
            pyxflow::check(
                &program,
                &Policy::from_json(&policy(x.0, y.0).to_string()).unwrap(),
                &options,
            )
            .verdict
                == Verdict::Secure
        };
        let accepted: Vec<_> = all.iter().filter(is_accepted).collect();
        let least = accepted
            .iter()
            .find(|(x, y)| accepted.iter().all(|(p, q)| x.1 & !p.1 == 0 && y.1 & !q.1 == 0));
        let task = json!({"goal": "question", "ask": "policy", "fixed": ["a", "b", "l"], "accepted_by": scheme});
        let exercise = Exercise::open(
            &json!({"program": program, "policy": policy("H", "A"), "exercise": task}).to_string(),
        );
        assert_eq!(exercise.is_ok(), least.is_some(), "{scheme}\n{program}");
        settled[usize::from(exercise.is_ok())] += 1;
        for pair in all.iter().filter(|_| least.is_some()) {
            let mark = exercise
                .as_ref()
                .unwrap()
                .mark(&json!({"x": pair.0.0, "y": pair.1.0}).to_string(), 0);
            assert_eq!(mark.passed, least == Some(&pair), "{scheme} {pair:?}\n{program}");
        }
    }
    assert!(settled.iter().all(|&it| it >= 20), "{settled:?}");
}

#[test]
fn a_question_that_cannot_be_settled_is_refused() {
    for (program, task, why) in [
        ("l = downgrade(h, 'L')", json!({"ask": "secure"}), "can prove neither"),
        ("l = 1", json!({"ask": "witness"}), "proven not to leak"),
        ("l = h", json!({"ask": "policy", "fixed": ["h", "l"]}), "refuses line 1 whatever"),
        ("l = h", json!({"ask": "policy", "fixed": ["x"]}), "not a global"),
        ("l = h", json!({"ask": "label", "of": "t", "line": 1}), "no variable `t`"),
        ("l = h", json!({"ask": "label", "of": "pc", "line": 2}), "no step at line 2"),
        ("l = h", json!({"ask": "secure", "accepted_by": "nsu"}), "not about a monitor"),
        ("l = h", json!({"ask": "secure", "points": -1}), "from 0 to 1,000"),
        (
            "def f(a):\n    return a\nt = max(1,\n    f(h))",
            json!({"ask": "label", "of": "t", "line": 4}),
            "statement at line 3",
        ),
        ("l = h", json!({}), "needs `ask`"),
        ("l =", json!({"ask": "secure"}), "has an error"),
    ] {
        let refusal = Exercise::open(&page(program, task).to_string()).err().map(|it| it.message);
        assert!(refusal.as_ref().is_some_and(|it| it.contains(why)), "{program}: {refusal:?}");
    }
}

/// A note, then a repair for 2 points, a question for 1.5, and another on the same program for 1.
fn lesson() -> Json {
    let mut note = page("pass", json!({}));
    note.as_object_mut().unwrap().remove("exercise");
    let repair =
        page("t = h\nl = 1", json!({"goal": "repair", "inputs": {"h": "0..3"}, "points": 2}));
    let truth = page("l = h - h", json!({"ask": "secure", "points": 1.5}));
    let verdict = page("l = h - h", json!({"ask": "secure", "accepted_by": "p1"}));
    json!({"format": "pyxflow-lesson", "version": 2, "title": "Week 1", "pages": [note, repair, truth, verdict]})
}

fn filled_in() -> Json {
    let mut filled = lesson();
    (filled["student"], filled["pages"][1]["program"]) = (json!("=Ada"), json!("l = 1"));
    (filled["pages"][2]["answer"], filled["pages"][3]["answer"]) = (json!(true), json!(true));
    filled
}

#[test]
fn a_lesson_is_marked_as_a_whole_by_the_instructors_own_pages() {
    let exercise = open(&lesson());
    let points = |file: &Json| {
        Vec::from_iter(handed(&exercise, file).pages.iter().map(|it| (it.page.unwrap(), it.points)))
    };
    let (mut file, wanted) = (filled_in(), [(2, 2.0), (3, 1.5), (4, 0.0)]);
    assert_eq!(points(&file), wanted);
    assert_eq!(
        (exercise.mark(&file.to_string(), 0).points, handed(&exercise, &lesson()).points),
        (3.5, 0.0)
    );

    // Neither more points nor an easier program in the student's copy counts.
    (file["pages"][2]["exercise"]["points"], file["pages"][3]["program"]) =
        (json!(99), json!("l = 0"));
    assert_eq!(points(&file), wanted);

    let mut older = filled_in();
    older["pages"].as_array_mut().unwrap().remove(0);
    assert_eq!(points(&older), wanted);
    (older["pages"][1]["title"], older["pages"][1]["program"]) =
        (json!("Of another lesson"), json!("a = 1"));
    assert_eq!(points(&older)[1], (3, 0.0));

    let mut moved = filled_in();
    moved["pages"][1]["exercise"]["start"] = lesson()["pages"][1]["program"].clone();
    moved["pages"].as_array_mut().unwrap().reverse();
    assert_eq!(points(&moved), wanted);
    assert_eq!(points(&filled_in()["pages"][2]), [(2, 0.0), (3, 1.5), (4, 0.0)]);
    assert_eq!(points(&json!("not a lesson")), [(2, 0.0), (3, 0.0), (4, 0.0)]);
}

#[test]
fn a_lesson_has_a_column_for_each_exercise_and_results_for_gradescope() {
    let exercise = open(&lesson());
    let marked = |files: &[(&str, Json)]| {
        let answers = exercise.answers_in(
            files.iter().map(|(name, it)| (name.to_string(), Ok(it.to_string().into_bytes()))),
        );
        Vec::from_iter(answers.into_iter().map(|it| (exercise.mark_answer(&it, 0), it)))
    };
    let rows = marked(&[("ada.json", filled_in())]);
    let table = pyxflow::marks_as_csv(rows.iter().map(|(mark, answer)| (answer, mark)));
    assert!(
        table.contains("not met,points,out of,page 2,page 3,page 4\r\nada.json,false,'=Ada,"),
        "{table}"
    );
    assert!(table.ends_with(",3.5,4.5,2,1.5,0\r\n"), "{table}");

    let results = |files: &[(&str, Json)]| -> Json {
        let text = pyxflow::marks_for_gradescope(
            marked(files).iter().map(|(mark, answer)| (answer, mark)),
        );
        serde_json::from_str(&text).unwrap()
    };
    let one = results(&[
        ("notes.txt", json!("Sorry that it is late")),
        ("handout.json", lesson()),
        ("ada.json", filled_in()),
    ]);
    assert_eq!((&one["score"], &one["test_output_format"]), (&json!(3.5), &json!("text")));
    let test = |at: usize| {
        ["name", "score", "max_score", "status"].map(|key| one["tests"][at][key].clone())
    };
    assert_eq!(
        json!([test(0), test(2)]),
        json!([["Page 2", 2, 2, "passed"], ["Page 4", 0, 1, "failed"]])
    );
    let mut hedged = filled_in();
    hedged["pages"][3]["answer"] = json!(false);
    assert_eq!(
        [&results(&[("a.json", filled_in()), ("b.json", hedged)])["score"], &results(&[])["score"]],
        [0, 0]
    );
}

#[test]
fn a_question_is_known_by_more_than_its_title() {
    let question = |program: &str, as_written: bool, answer: Json| {
        let mut page = page(program, json!({"ask": "secure"}));
        (page["title"], page["as_written"], page["answer"]) =
            (json!("Q1"), json!(as_written), answer);
        page
    };
    let of = |pages: Vec<Json>| json!({"format": "pyxflow-lesson", "version": 2, "title": "", "pages": pages});
    let program = "h = 1\nl = h";
    let exercise = open(&of(vec![
        question(program, false, json!(false)),
        question(program, true, json!(true)),
    ]));
    let swapped =
        of(vec![question(program, true, json!(true)), question(program, false, json!(false))]);
    assert_eq!(handed(&exercise, &swapped).points, 2.0);
    assert_eq!(
        handed(&exercise, &of(vec![question("l = h + 1", false, json!(false))])).points,
        0.0
    );
    let three =
        |programs: [&str; 3]| of(programs.map(|it| question(it, false, json!(false))).into());
    let exercise = open(&three(["l = h", "l = h + 2", "l = h % 2"]));
    assert_eq!(handed(&exercise, &three(["l = h", "l = 5", "print(h)"])).points, 1.0);
    assert_eq!(handed(&exercise, &three(["l = h", "l = h + 2", "l = h % 3"])).points, 3.0);
    assert_eq!(
        handed(&exercise, &three(["l = h # why?", "# Hard\nl = h + 2", "l = h % 3"])).points,
        3.0
    );
    // A page of notes that two lessons share does not make one a copy of the other.
    let notes = json!({"version": 1, "program": "", "policy": page("", json!({}))["policy"]});
    let exercise = open(&of(vec![notes.clone(), question(program, false, json!(false))]));
    let other = of(vec![notes, question("l = h + 1", false, json!(false))]);
    assert_eq!(handed(&exercise, &other).points, 0.0);
}
