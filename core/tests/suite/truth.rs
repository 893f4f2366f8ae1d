//! Whether a program leaks is settled, and each claim has its assumptions beside it.

use crate::support::test;
use pyxflow::{Options, Policy, Proof, Scheme, Sees, Verdict, Witness, WitnessOptions};
use serde::Deserialize;
use serde_json::json;
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Question {
    name: String,
    program: String,
    globals: BTreeMap<String, String>,
    releases: Option<Vec<String>>,
    #[serde(default)]
    sees: Sees,
    #[serde(default)]
    as_written: bool,
    truth: String,
}

pub fn levels(globals: impl serde::Serialize) -> Policy {
    Policy::from_json(&json!({"levels": ["L < H"], "globals": globals}).to_string()).unwrap()
}

pub fn releasing(globals: impl serde::Serialize, releases: &[impl serde::Serialize]) -> Policy {
    let json = json!({"levels": ["L < H"], "globals": globals, "releases": releases});
    Policy::from_json(&json.to_string()).unwrap()
}

fn usual() -> Policy {
    levels(json!({"h": "H", "l": "L", "m": "L"}))
}

pub fn settled(program: &str, policy: &Policy, sees: Sees, as_written: bool) -> Witness {
    let mut options = WitnessOptions::default();
    (options.sees, options.as_written) = (sees, as_written);
    pyxflow::settle(program, policy, &options).unwrap()
}

fn witness(program: &str) -> Witness {
    pyxflow::witness(program, &usual()).unwrap()
}

#[test]
fn each_question_gets_its_answer() {
    let questions: Vec<Question> =
        serde_json::from_str(include_str!("../../../tests/cases/truth.json")).unwrap();
    let mut wrong = Vec::new();
    for Question { name, program, globals, releases, sees, as_written, truth } in questions {
        let policy = releases.map_or_else(|| levels(&globals), |it| releasing(&globals, &it));
        let found = settled(&program, &policy, sees, as_written);
        if (found.safe, found.proven && !found.released, found.refutes_proof)
            != (truth == "safe", truth == "leak", false)
        {
            wrong.push(format!("{name}: {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn precise_checks_each_of_the_four_definitions() {
    // Whether it accepts under final, writes, ending and time.
    for (program, wanted) in [
        ("l = h", [false; 4]),
        ("while h == 0: pass\nl = 1", [true, false, false, false]),
        ("l = 1\nwhile h == 0: pass", [true, true, false, false]),
        ("l = 1\nassert h", [true, true, false, false]),
        ("while h > 0: h -= 1", [true, true, true, false]),
        ("if h: t = 1\nl = 1", [true, true, true, false]),
        ("t = h + 1\nif m: l = 1", [true; 4]),
    ] {
        let accepts = [Sees::Final, Sees::Writes, Sees::Ending, Sees::Time].map(|sees| {
            let mut options = Options::default();
            (options.scheme, options.sees) = (Scheme::Precise, sees);
            pyxflow::check(program, &usual(), &options).verdict == Verdict::Secure
        });
        assert_eq!(accepts, wanted, "{program}");
    }
}

#[test]
fn a_proof_by_cases_reads_as_a_table_and_names_its_guesses() {
    let found = witness("if h == 2:\n    l = h * m\nelse:\n    l = m + m");
    let rows: Vec<_> = found
        .cases
        .iter()
        .map(|it| format!("{}: {}", it.when, it.shows).replace('`', ""))
        .collect();
    assert_eq!(rows, ["h = 2: l gets 2·m", "otherwise: l gets 2·m"]);
    assert_eq!((found.proof, found.guessed), (Some(Proof::Cases), vec!["h".into(), "m".into()]));
    assert_eq!(witness("h: int\nl = h - h").guessed, [""; 0]);
    assert_eq!(witness("h: list\nt = sum(h)\nl = 1").guessed, ["h"]);
    assert!(witness("h: float\nl = h - h == 0").proof.is_none(), "infinity minus itself is not 0");
}

#[test]
fn what_is_not_settled_says_what_stopped_each_attempt() {
    for (program, why) in [
        ("l = len(str(h)) > 0", "line 1 has an operation"),
        ("l = h * (h + 1) * (h + 2) * (h + 3) % 24", "its solver cannot tell"),
        ("t = 0\nwhile t < h: t += 1\nl = t < h", "paths"),
    ] {
        let found = witness(program);
        assert!(!found.safe && !found.proven, "{program}");
        let [precise, cases, search] = &found.obstacles[..] else { panic!("{found:?}") };
        assert!(precise.contains("`precise`") && search.contains("The search"), "{found:?}");
        assert!(cases.contains(why), "{program}: {cases}");
    }
}

#[test]
fn no_witness_supposes_what_its_line_could_never_give() {
    for program in [
        "h = len('abc')\nif h < 0: print(1)",
        "def g(x): return x * x\nh = g(4)\nif h < 0: print(1)",
        "h = ord('a')\nchr(h)\nprint(1)",
        "h = 1234\nif h < 0: print(1)",
        "h = sorted([3, 1, 2])\nprint(h[0] <= h[1])",
        "import random\nx = random.randint(0, 9)\nh = x\nprint(h == x)",
        "import random\nh, x = random.sample([0, 1], 2)\nprint(h + x)",
        "import random\nxs = [0, 1]\nh = xs.pop(random.randint(0, 1))\nprint(h + xs[0])",
    ] {
        assert!(!witness(program).proven, "{program}");
    }
    for program in [
        "h = 2 ** 16\nprint(h)",
        "h = 'abc'.upper()\nprint(h[2])",
        "import random\nx = random.randint(1, 6)\ntry: int('a')\nexcept ValueError: pass\nh = x\nprint(h)",
        "import random\nrandom.seed(1)\nrandom.seed()\nprint(h)",
        "def g(): return 6 * 7\nh = g()\nprint(h)",
    ] {
        assert!(witness(program).proven, "{program}");
    }
}

#[test]
fn a_hidden_line_that_decides_a_secrets_type_spoils_a_proof_by_cases() {
    for program in [
        "def ask():\n    s = input()\n    try: return int(s)\n    except ValueError: return s\nh = ask()\nprint(isinstance(h, int))",
        "h = 1 if input() == 'y' else 'no'\nprint(isinstance(h, str))",
    ] {
        let found = witness(program);
        assert!(!found.safe && !found.refutes_proof, "{program}");
    }
}

#[test]
fn a_witness_that_rests_on_a_seed_and_a_proof_that_rests_on_a_gap_say_so() {
    let seeded = witness("import random\nrandom.seed(1)\nif random.random() > 0.2: print(h)");
    assert!(
        seeded.proven
            && seeded.runs[0].unlike_python.as_ref().is_some_and(|it| it.contains("seeds"))
    );
    assert!(witness("def main(): print(h)").caveats[0].contains("never called"));
    let crashes = |program| {
        let witness = witness(program);
        witness
            .caveats
            .iter()
            .chain(&witness.obstacles)
            .any(|it| it.contains("Every run that was tried crashes"))
    };
    assert!(crashes("if h > 3:\n    ok = true\nelse:\n    ok = false\nprint(ok)"));
    assert!(crashes("h: int\nprint('pin is ' + h)"));
    let typed = witness("h = int(input('PIN: '))\nprint('Your pin is ' + h)");
    assert!(
        typed.caveats.iter().chain(&typed.obstacles).any(|it| it.contains("line 2 (TypeError"))
    );
    assert!(!crashes("while True:\n    t = int(input()) + h"));
    assert!(!crashes("print(1 // l + h - h)") && !crashes("print(1)\nprint(1 // h)"));
    assert!(
        witness("s = input()\nh = int(s)\nprint(s)").caveats[0].contains("typed counts as public")
    );
}

#[test]
fn a_later_call_with_a_fixed_secret_spoils_a_proof_by_cases() {
    let program = "def login(pin, show):\n    if show: print(pin)\nlogin(1, False)\nlogin(1, True)";
    let policy = levels(serde_json::json!({"login.pin": "H"}));
    let is_safe = |as_written| settled(program, &policy, Sees::Writes, as_written).safe;
    assert_eq!([false, true].map(is_safe), [false, true]);
}

#[test]
fn a_supposed_value_is_one_that_its_line_could_give() {
    let is_pin: fn(&str) -> bool = |it| it.len() == 6 && it[1..5].parse::<u32>().is_ok();
    for (program, is_possible) in [
        ("h = '4821'\nif input() == h: print('ok')", is_pin),
        ("h = '4821'\nprint(h)", is_pin),
        ("import random\nh = random.randint(3, 8)\nprint(h > 5)", |it| {
            (3..=8).contains(&it.parse().unwrap())
        }),
        ("h = len(input())\nprint(h)", |it| it.parse::<u32>().is_ok()),
        ("h = [5, 7]\nprint(sum(h))", |it| it.matches(',').count() == 1),
    ] {
        let found = witness(program);
        let supposed: Vec<_> = found.runs.iter().flat_map(|run| &run.supposed).collect();
        assert!(found.proven && !supposed.is_empty(), "{program}");
        assert!(
            supposed.iter().all(|it| is_possible(&it.value.to_string())),
            "{program}: {supposed:?}"
        );
    }
    for harmless in [
        "h = '4821'\nprint(h == '')",
        "import random\nh = random.randint(3, 8)\nprint(h > 9)",
        "import random\nh = ''\nfor i in range(3): h += random.choice('01')\nprint(len(h))",
        "import random\nt = random.randint(1, 100)\nh = random.randint(t, t)\nprint(h - t)",
        "import random\nt = random.randint(1, 3)\nh = t + random.randint(0, 1)\nprint(h - t > 1)",
        "h = input()\nprint(h == 'a\\nb')",
        "h = abs(int(input()))\nprint(h < 0)",
    ] {
        assert!(!witness(harmless).found, "{harmless}");
    }
}

#[test]
fn a_typed_secret_comes_with_its_line_and_both_runs_have_lines_enough_to_finish() {
    let found = witness(
        "h = int(input())\nfor i in range(3):\n    if int(input()) == h:\n        print('ok')\n        break",
    );
    assert!(found.runs.iter().all(|run| run.ending == pyxflow::Ending::Finished), "{found:?}");
    let supposed: Vec<_> = found.runs.iter().flat_map(|run| &run.supposed).collect();
    assert!(
        !supposed.is_empty() && supposed.iter().all(|it| it.typed == Some(it.value.to_string())),
        "{found:?}"
    );
}

#[test]
fn a_supposed_value_names_the_line_that_its_run_takes() {
    let found = witness("if m:\n    h = '1111'\nelse:\n    h = '2222'\n    print(h)");
    assert_eq!(
        found.runs.iter().flat_map(|run| &run.supposed).map(|it| it.line).collect::<Vec<_>>(),
        [4]
    );
}

#[test]
fn an_endless_count_in_a_secret_is_a_likely_leak() {
    let found = witness("while h != 0:\n    h -= 1\nl = 1");
    assert_eq!((found.found, found.proven), (true, false));
}

#[test]
fn many_cases_that_show_the_same_are_merged() {
    let found = witness(
        "if h > 1: t = 1\nif h % 2: t = 2\nif m > 0:\n    l = (h + h) % 2\nelse:\n    l = 1",
    );
    assert_eq!(found.cases.len(), 2, "{:?}", found.cases);
}

#[test]
fn a_difference_in_text_that_is_split_among_calls_is_not_pinned_on_one_call() {
    let split = "if h:\n    print('a', end='')\n    print('b')\nelse:\n    print('a')";
    assert_eq!(witness(split).difference.unwrap(), "the runs show different output");
    let prompted = witness("input('Name: ')\nprint(h)").difference.unwrap();
    assert!(prompted.contains("the first run prints"), "{prompted}");
}

#[test]
fn a_seed_that_python_has_forgotten_proves_no_leak() {
    let policy = levels(serde_json::json!({"h": "H", "random": "H"}));
    let is_proven = |again: &str| {
        let program =
            format!("import random\nrandom.seed(h)\n{again}\nprint(random.randint(0, 9))");
        settled(&program, &policy, Sees::Writes, false).proven
    };
    assert_eq!(["pass", "random.seed()", "random.seed(None)"].map(is_proven), [true, false, false]);
}
