//! The command line, as a script or a student meets it.

use crate::support::{POLICY, cases};
use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Once;

struct Output {
    status: i32,
    out: String,
    errors: String,
}

impl Output {
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn pyxflow(arguments: &str, input: impl AsRef<[u8]>) -> Output {
    static FILES: Once = Once::new();
    let directory = format!("{}/{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::create_dir_all(&directory).unwrap();
    let small = r#"{"subject": "S", "clearance": "(S,{S},{A,B})", "globals": {"x": "(A,{A,S},{A})", "y": "(B,{B,S},{B})"}}"#;
    let files = [
        ("p.json", POLICY),
        ("xy.json", small),
        ("fine.py", "l = 1"),
        ("leak.py", "y = 0\nwhile x == 0:\n    pass\ny = 1\n"),
    ];
    FILES.call_once(|| {
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(format!("{directory}/{name}"), text).unwrap())
    });
    let mut command = Command::new(env!("CARGO_BIN_EXE_pyxflow"));
    command
        .args(arguments.split(' '))
        .current_dir(directory)
        .env("NO_COLOR", "1")
        .env_remove("CLICOLOR_FORCE");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // It may have refused its arguments, and gone, before reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { status: output.status.code().unwrap(), out, errors }
}

#[test]
fn each_mistake_gets_one_error() {
    let mut shown = String::new();
    for (name, program) in cases(include_str!("../../../tests/cases/mistakes.txt")) {
        let output = pyxflow("check - --policy p.json", &program);
        assert_eq!(
            (output.status, output.errors.matches("error: ").count()),
            (2, 1),
            "{name}:\n{}",
            output.errors
        );
        shown += &format!("== {name}\n{program}\n{}", output.errors);
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn the_termination_channel_as_text() {
    let commands =
        ["check leak.py --steps", "witness leak.py", "run leak.py --set x=1", "run leak.py"];
    insta::assert_snapshot!(
        commands
            .map(|it| format!(
                "$ pyxflow {it}\n{}",
                pyxflow(&format!("{it} --policy xy.json"), "").out
            ))
            .join("\n")
    );
}

#[test]
fn check_exits_with_the_worst_and_prints_one_object_a_line() {
    for (programs, input, status, verdicts) in [
        ("fine.py", "", 0, vec!["secure"]),
        ("- fine.py", "l = h", 1, vec!["misuse", "secure"]),
        ("missing.py - fine.py", "l = h", 2, vec!["error", "misuse", "secure"]),
        ("-", "l =", 2, vec!["error"]),
    ] {
        let output = pyxflow(&format!("check {programs} --policy p.json --format json"), input);
        assert_eq!(
            (
                output.status,
                output.json().iter().map(|it| it["verdict"].as_str().unwrap()).collect()
            ),
            (status, verdicts)
        );
    }
}

#[test]
fn the_json_has_the_promised_fields() {
    let label = |readers: &[&str], writers: &[&str]| json!({"owner": "S", "readers": readers, "writers": writers});
    let report =
        &pyxflow("check - --policy xy.json --steps --format json", "while x:\n  t = 'é😀'; y = 1")
            .json()[0];
    let finding = &report["findings"][0];
    assert_eq!(
        [&finding["kind"], &finding["line"], &finding["column"], &finding["cause"]],
        [&json!("flow"), &json!(2), &json!(13), &json!("implicit")]
    );
    assert_eq!(
        (&report["pc"], &report["locals"]["t"]),
        (&label(&["A", "S"], &["A"]), &label(&["A", "S"], &["A"]))
    );
    let step = &report["steps"][0];
    assert_eq!(
        (&step["line"], &step["function"], &step["passes"]),
        (&json!(1), &Value::Null, &json!([1]))
    );
    assert_eq!(step["locals"], json!({"t": label(&["A", "B", "S"], &[])}));

    let run = json!({"inputs": {"x": 1, "y": 0}, "ending": "finished", "printed": "", "ticks": 3,
        "writes": [{"name": "y", "value": 0, "line": 1}, {"name": "y", "value": 1, "line": 4}]});
    assert_eq!(
        pyxflow("run leak.py --policy xy.json --set x=1 --format json", "").json(),
        std::slice::from_ref(&run)
    );
    let output = pyxflow("witness leak.py --policy xy.json --format json", "");
    let witness = &output.json()[0];
    assert_eq!(
        (output.status, &witness["proven"], &witness["runs"][0]["ending"], &witness["runs"][1]),
        (1, &json!(true), &json!("loops"), &run)
    );
    assert_eq!(witness["observer"], json!({"owner": "B", "readers": ["B", "S"], "writers": ["B"]}));
}

#[test]
fn the_original_flags_and_the_scheme_flag() {
    assert_eq!(
        pyxflow("-j xy.json -i leak.py", "").out,
        pyxflow("check leak.py --policy xy.json", "").out
    );
    assert_eq!(pyxflow("-j xy.json -i leak.py", "").status, 1);
    assert_eq!(pyxflow("check leak.py --policy xy.json --scheme reset", "").status, 0);
}

#[test]
fn bad_input_exits_2_and_names_the_cause() {
    for (arguments, input, cause) in [
        ("check fine.py --policy missing.json", &b""[..], "cannot read missing.json"),
        ("check fine.py --policy -", b"{\"gobals\": {}}", "<stdin>:1:2"),
        ("check - --policy -", POLICY.as_bytes(), "only one file"),
        ("check - --policy p.json", b"\x89PNG\r\n\0\0", "not a text file"),
        ("check . --policy p.json", b"", "cannot read ."),
        ("check fine.py --policy p.json --scheme p9", b"", "unknown scheme `p9`"),
        ("run fine.py --policy p.json --set h", b"", "NAME=LITERAL"),
        ("run fine.py --policy p.json --set h=abc", b"", "a string in quotes"),
        ("witness - --policy p.json", b"import json", "no module `json`"),
    ] {
        let output = pyxflow(arguments, input);
        assert!(
            output.status == 2 && output.errors.contains(cause) && output.out.is_empty(),
            "{arguments}: {}",
            output.errors
        );
    }
}

#[test]
fn no_witness_is_not_called_safe() {
    let output = pyxflow("witness - --policy p.json", "l = len(str(h)) > 0");
    assert_eq!(output.status, 0);
    assert!(
        output.out.starts_with("Not settled") && !output.out.contains("Safe"),
        "{}",
        output.out
    );
}

#[test]
fn a_users_control_characters_never_reach_the_terminal() {
    let program = "l = '\x1b[2J\u{9b}\u{202e}' + str(h)  # \x1b]0;title\x07\nassert 0, l";
    for command in
        ["check - --steps", "check - --format json", "run -", "run - --format json", "witness -"]
    {
        let output = pyxflow(&format!("{command} --policy p.json"), program);
        assert!(
            !output.out.is_empty() && !output.out.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
            "{command}: {:?}",
            output.out
        );
    }
}

#[test]
fn a_witness_gives_one_of_three_answers() {
    let said = |program: &str| pyxflow("witness - --policy p.json", program).out;
    assert!(said("l = h").starts_with("A real leak"));
    assert!(said("for i in range(h): pass\nl = 1").starts_with("Safe"));
    assert!(said("l = len(str(h)) > 0").starts_with("Not settled"));
    assert_eq!(
        pyxflow("witness - --policy p.json --format json", "t = h\nl = 1").json()[0]["safe"],
        json!(true)
    );
    assert!(said("for i in range(9000): l = i\nl = h").lines().count() < 40);
}

#[test]
fn a_downgrade_is_said_to_release_whether_its_call_ends() {
    let program = "def rel(v):\n    assert h > 3\n    return downgrade(v, {A, B})\nu = rel(1)\n";
    let policy = r#"{"subject": "A", "clearance": "(A,{A},{A,B})", "globals": {"h": "(A,{A},{A})", "u": "(A,{*},{A})"}}"#;
    let policy = pyxflow::Policy::from_json(policy).unwrap();
    let report = pyxflow::check(program, &policy, &Default::default());
    assert!(
        report.warnings.iter().any(|it| it.message.contains("also releases whether the call ends")),
        "{report:?}"
    );
    assert!(pyxflow::witness(program, &policy).is_ok_and(|it| it.proven && it.released));
}

#[test]
fn leakage_monitors_and_observers_are_on_the_command_line() {
    let leakage = pyxflow("leakage - --policy p.json --vary h=0..15 --set l2=2", "l = h % l2");
    assert!(leakage.out.contains("learns 1 of the secret's 4 bits"), "{}", leakage.out);
    let groups = pyxflow("leakage - --policy p.json --vary h=[1,2] --format json", "l = h").json();
    assert_eq!(
        (&groups[0]["bits"], &groups[0]["groups"]),
        (&json!(1.0), &json!([[{"h": 1}], [{"h": 2}]]))
    );
    assert_eq!(pyxflow("leakage - --policy p.json --vary h=0..5000", "l = h").status, 2);

    let run =
        pyxflow("run - --policy p.json --monitor taint --steps --format json", "t = h\nl = t")
            .json();
    assert_eq!(
        (&run[0]["ending"], &run[0]["steps"][0]["labels"]["t"]["writers"]),
        (&json!("blocked"), &json!(["A"]))
    );
    let timed = pyxflow("witness - --policy p.json --sees time", "if h: pass\nl = 1");
    assert!(
        timed.status == 1 && timed.out.contains("comes at tick 2 in one, and at tick 3"),
        "{}",
        timed.out
    );
}

#[test]
fn every_command_takes_a_project_or_a_link() {
    let link = pyxflow("link leak.py --policy xy.json --scheme reset", "").out;
    let project = include_str!("../../../tests/samples/project-v1.json");
    for (command, status) in
        [("check", 0), ("run", 0), ("witness", 1), ("link", 0), ("leakage --vary x=0..1", 0)]
    {
        assert_eq!(pyxflow(&format!("{command} {}", link.trim()), "").status, status, "{command}");
    }
    assert_eq!(pyxflow("check - --scheme pifthon", &link).status, 1);
    assert_eq!(pyxflow("run - --format json", project).json()[0]["ending"], "loops");
    assert!(pyxflow("check leak.py", "").errors.contains("needs `--policy FILE`"));
    assert_eq!(pyxflow("check /dev/stdin --policy -", POLICY).status, 2);
}

#[test]
fn mark_gives_each_answer_a_row_under_the_instructors_policy() {
    let exercise = include_str!("../../../tests/samples/project-v2.json");
    let lax = pyxflow("link - --policy p.json", "y = x").out;
    let marked = pyxflow(
        &format!("mark - leak.py fine.py missing.py {} --format json", lax.trim()),
        exercise,
    );
    let passed: Vec<_> = marked.json().iter().map(|row| row["passed"].clone()).collect();
    assert_eq!((marked.status, passed), (1, [true, false, false, false].map(Value::from).into()));
    assert_eq!(
        pyxflow("mark - leak.py --format csv", exercise).out,
        "\u{feff}file,passed,student,not met\r\nleak.py,true,,\r\n"
    );
    assert_eq!(pyxflow("mark - leak.py", exercise).status, 0);
    assert_eq!(pyxflow("mark xy.json leak.py", "").status, 2);
}

#[test]
fn a_link_keeps_the_whole_project_but_for_what_a_flag_changes() {
    use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
    let project = include_str!("../../../tests/samples/project-v2.json");
    let link = pyxflow("link -", project).out;
    let data = link.trim().split('&').find_map(|it| it.strip_prefix("d=")).unwrap();
    let json =
        miniz_oxide::inflate::decompress_to_vec(&BASE64_URL_SAFE_NO_PAD.decode(data).unwrap()[4..]);
    let mut held: Value = serde_json::from_slice(&json.unwrap()).unwrap();
    (held["format"], held["version"], held["exercise"]["bits"]) =
        ("pyxflow-project".into(), 2.into(), 1.into());
    assert_eq!(held, serde_json::from_str::<Value>(project).unwrap());
    let changed = pyxflow("link - --scheme p1", project).out;
    assert_eq!(pyxflow::open(&changed).unwrap().scheme, pyxflow::Scheme::P1);
    assert_eq!(pyxflow("mark - leak.py", &changed).status, 0);
}

#[test]
fn a_folder_and_the_zip_that_python_makes_of_it_get_the_same_marks() {
    let root = format!("{}/moodle-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    for (path, text) in [
        ("Zoë Ba_12_assignsubmission_file/program.py", "while x == 0:\n    pass\ny = 1\n"),
        ("Zoë Ba_12_assignsubmission_file/.DS_Store", "\0\0\0\u{1}Bud1"),
        ("Al Ng_13_assignsubmission_file/program.py", "y = x\n"),
    ] {
        let path = std::path::Path::new(&root).join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let script = "import shutil, sys; shutil.make_archive(sys.argv[1], 'zip', sys.argv[1])";
    assert!(Command::new("python3").args(["-c", script, &root]).status().unwrap().success());
    let exercise = include_str!("../../../tests/samples/project-v2.json");
    for ending in ["", ".zip"] {
        let command = format!("mark - ../moodle-{}{ending} --format json", std::process::id());
        let mut rows: Vec<String> = (pyxflow(&command, exercise).json().iter())
            .map(|row| format!("{} {}", row["student"], row["passed"]))
            .collect();
        rows.sort();
        assert_eq!(rows, [r#""Al Ng" false"#, r#""Zoë Ba" true"#]);
    }
    assert!(pyxflow("mark - .DS_Store", exercise).errors.contains("there is no answer"));
}
