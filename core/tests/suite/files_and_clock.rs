//! Files that the policy names, and a program that times itself.

use crate::support::{options, test};
use pyxflow::{Ending, Policy, Scheme, Verdict};

fn policy() -> Policy {
    let text = r#"{"levels": ["L < H"], "globals": {"h": "H"}, "files": {"key.txt": "H"}}"#;
    Policy::from_json(text).unwrap()
}

fn verdict(program: &str, scheme: Scheme) -> Verdict {
    let report = pyxflow::check(program, &policy(), &options(scheme, false));
    assert_eq!(report.errors, [], "{program}");
    report.verdict
}

#[track_caller]
fn assert_leaks(program: &str) {
    for scheme in [Scheme::Pifthon, Scheme::Precise, Scheme::Reset] {
        assert_eq!(verdict(program, scheme), Verdict::Misuse, "{scheme} accepts\n{program}");
    }
    assert!(pyxflow::witness(program, &policy()).unwrap().proven, "no witness for\n{program}");
}

#[test]
fn a_file_is_public_unless_the_policy_labels_it() {
    assert_leaks("with open('log.txt', 'w') as f: f.write(str(h))");
    assert_leaks("with open('log.txt', 'a') as f: print(h, file=f)");
    assert_leaks("if h:\n    open('log.txt', 'w').close()");
    assert_leaks("with open('key.txt') as f: print(f.read())");
    let kept = "print(open('log.txt').read())\nwith open('key.txt', 'w') as f: f.write(str(h))";
    assert_eq!(verdict(kept, Scheme::Pifthon), Verdict::Secure);
}

#[test]
fn how_far_a_file_has_been_read_has_a_label() {
    let program = "f = open('log.txt')\nif h: f.readline()\nprint(f.read())";
    for scheme in [Scheme::Pifthon, Scheme::Precise, Scheme::Reset] {
        assert_eq!(verdict(program, scheme), Verdict::Misuse, "{scheme}");
    }
}

#[test]
fn another_spelling_of_a_labelled_path_is_never_a_public_file() {
    for path in ["./key.txt", "a/../key.txt", "KEY.TXT", ".//key.txt", "/home/key.txt"] {
        let program = format!("print(open({path:?}).read())");
        let report = pyxflow::check(&program, &policy(), &options(Scheme::Pifthon, false));
        assert_ne!(report.verdict, Verdict::Secure, "{path}");
    }
}

#[test]
fn a_run_reads_the_text_that_it_is_given() {
    let program = "try:\n    for line in open('key.txt'): print(line.strip())\nexcept FileNotFoundError:\n    print('none')";
    for (name, given, printed) in
        [("key.txt", r"'a\nb\n'", "a\nb\n"), ("'key.txt'", "None", "none\n")]
    {
        let inputs = [(name, given.parse().unwrap())];
        let run = pyxflow::run(program, &policy(), &inputs).unwrap();
        assert_eq!((run.ending, &*run.printed), (Ending::Finished, printed));
    }
}

#[test]
fn the_lines_before_one_that_is_not_text_are_written() {
    assert_leaks("with open('log.txt', 'a') as f: f.writelines([str(h), 1])");
}

#[test]
fn a_policy_keeps_its_files() {
    let json = policy().to_json();
    assert!(json.contains("\"files\"") && json.contains("\"key.txt\""), "{json}");
    assert_eq!(Policy::from_json(&json).unwrap(), policy());
}

#[test]
fn a_program_can_time_its_own_secret_branch() {
    for clock in ["time", "perf_counter", "perf_counter_ns"] {
        let timed = |work| {
            format!("import time\nstart = time.{clock}()\n{work}\nprint(time.{clock}() - start)")
        };
        assert_leaks(&timed("if h:\n    t = 1"));
        assert_leaks(&timed("time.sleep(abs(h))"));
        assert_eq!(verdict(&timed("time.sleep(2)"), Scheme::Precise), Verdict::Secure);
    }
}

#[test]
fn clearing_the_screen_is_seen_and_no_other_command_runs() {
    assert_leaks("import os\nif h: os.system('cls' if os.name == 'nt' else 'clear')");
    let other = pyxflow::check("import os\nos.system('ls')", &policy(), &Default::default());
    assert_eq!(other.verdict, Verdict::Error);
}
