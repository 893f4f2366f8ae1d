//! The parser and the interpreter, held against CPython.

use crate::generator::{Generator, Reach};
use crate::support::{check, policy};
use pyxflow::{Ending, Verdict};
use std::io::Write;
use std::process::{Command, Stdio};

/// What each program prints, and the line of its crash; `None` if it is not Python.
type Behaviour = Option<(Vec<String>, Option<u32>)>;

fn in_cpython(programs: &[String]) -> Vec<Behaviour> {
    let mut python = Command::new("python3")
        .arg("tests/suite/cpython.py")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    python.stdin.take().unwrap().write_all(&serde_json::to_vec(programs).unwrap()).unwrap();
    serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap()
}

fn assert_agree(programs: &[String]) {
    let inputs =
        [("h", "3"), ("h2", "-2"), ("l", "1"), ("l2", "0"), ("hs", "[4, 0, 2]"), ("ls", "[1, 2]")];
    let inputs = inputs.map(|(name, value)| (name, value.parse().unwrap()));
    let (mut wrong, mut finished) = (Vec::new(), 0);
    for (program, wanted) in programs.iter().zip(in_cpython(programs)) {
        let run = pyxflow::run(program, &policy(), &inputs).ok();
        finished += usize::from(run.as_ref().is_some_and(|run| run.ending == Ending::Finished));
        let got = run.map(|run| {
            let printed = run.writes.iter().filter(|write| write.name == "stdout");
            (
                printed
                    .map(|write| {
                        serde_json::to_value(&write.value).unwrap().as_str().unwrap().to_owned()
                    })
                    .collect(),
                run.line,
            )
        });
        if got != wanted {
            wrong.push(format!("{program}\n  got {got:?}, CPython {wanted:?}"));
        }
    }
    assert!(
        wrong.is_empty(),
        "{} differ:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(25)].join("\n")
    );
    assert!(finished > programs.len() / 5, "only {finished} of {} finish", programs.len());
}

const VALUES: [&str; 27] = [
    "0",
    "1",
    "-1",
    "7",
    "-3",
    "63",
    "True",
    "False",
    "None",
    "9223372036854775807",
    "-9223372036854775807",
    "9007199254740993",
    "0.0",
    "-0.0",
    "2.5",
    "-7.25",
    "1e16",
    "1.5e-5",
    "''",
    "'ab'",
    "' 1_2 '",
    "\"é'\\n\"",
    "[]",
    "[1, 2.0]",
    "(1,)",
    "(1, 'a')",
    "range(1, 9, 3)",
];

fn each_pair(forms: &[String]) -> Vec<String> {
    let pairs = || VALUES.iter().flat_map(|a| VALUES.iter().map(move |b| (a, b)));
    forms
        .iter()
        .flat_map(|form| pairs().map(move |(a, b)| format!("a = {a}; b = {b}; print([{form}])")))
        .collect()
}

#[test]
fn generated_programs() {
    assert_agree(
        &(0..1500).map(|seed| Generator::new(seed, Reach::Ending).case().0).collect::<Vec<_>>(),
    );
}

#[test]
fn every_operator_on_awkward_values() {
    let operators = [
        "+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^", "==", "<", ">=", "in",
        "and", "or",
    ];
    let mut programs = each_pair(&operators.map(|operator| format!("a {operator} b")));
    // These ask for more memory than PyX's bound, or than the machine has.
    programs.retain(|it| {
        !(it.contains("a * b") && it.contains("900719925")
            || it.contains("a * b") && it.contains("= 92233"))
    });
    assert_agree(&programs);
}

#[test]
fn every_built_in_function_on_awkward_values() {
    let forms = [
        "a[b]",
        "min(a, b)",
        "max(a), abs(b)",
        "sum(a, b)",
        "pow(a, b, 13)",
        "pow(5, a, b or 7)",
        "int(a), len(b)",
        "int(a, b)",
        "str(a), bool(b)",
        "-a, ~b",
        "range(a, b), not a",
    ];
    let mut programs = each_pair(&forms.map(String::from));
    // Its running total overflows, out of the harness's sight.
    programs.retain(|it| !it.starts_with("a = [1, 2.0]; b = 9223372036854775807; print([sum"));
    assert_agree(&programs);
}

#[test]
fn format_specs_and_percent_formats() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let mut programs = Vec::new();
    for _ in 0..12_000 {
        let value = pick(
            &[&VALUES[..], &["1234567", "1234.5678", "-0.00012345", "99.9999", "1e100", "65"]]
                .concat(),
        );
        let (width, precision) = (pick(&["", "", "3", "12"]), pick(&["", "", ".0", ".2", ".7"]));
        let kind = pick(&["", "", "s", "d", "x", "X", "o", "e", "f", "g", "G", "%", "b"]);
        let flags = [
            pick(&["", "", "", "<", "^", "*>", "0=", "="]),
            pick(&["", "", "", "+", " "]),
            pick(&["", "", "", "#"]),
            pick(&["", "", "0"]),
        ];
        let spec =
            format!("{}{width}{}{precision}{kind}", flags.concat(), pick(&["", "", "", ",", "_"]));
        programs.push(format!(
            "a = {value}; print(f'{{a{}:{spec}}}')",
            pick(&["", "", "", "", "", "!r", "!a", " = "])
        ));
        programs.push(format!(
            "a = {value}; print('<%{}{}{width}{precision}{}>' % a)",
            pick(&["", "-"]),
            flags[1..].concat(),
            pick(&["s", "r", "d", "x", "e", "f", "g"])
        ));
    }
    // That is an integer too wide for PyX.
    programs.retain(|it| !(it.contains("1e100") && it.contains("d>")));
    assert_agree(&programs);
}

#[test]
fn precedence_of_operators_without_brackets() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let operators = [
        "+",
        "-",
        "*",
        "//",
        "%",
        "**",
        "<<",
        "&",
        "|",
        "^",
        "<",
        "==",
        "and",
        "or",
        "if 0 else",
        "if 2 else",
    ];
    let mut program = || {
        let mut operand = |before: &str| {
            format!(
                "{before} {}{}",
                pick(&["", "", "", "", "-", "~", "not ", "- -"]),
                pick(&["0", "1", "2", "3"])
            )
        };
        let parts: Vec<String> = ["", "$", "$", "$"].iter().map(|before| operand(before)).collect();
        format!(
            "print({})",
            parts
                .iter()
                .map(|part| part.replace('$', pick(&operators)))
                .collect::<Vec<_>>()
                .join(" ")
        )
    };
    assert_agree(&(0..6000).map(|_| program()).collect::<Vec<_>>());
}

#[test]
fn lexing() {
    let programs = [
        r#"print('a' "b" '''c'd''' """e"f""", r'\n\'', u'\q', '\a\b\f\v\0\7\78\x7f\U0001F600')"#,
        "print('a\\\nb', '''1\n2''', 1 + \\\n 2, [\n1, # c\n  2,\n])",
        "print(0, 00, 0_0, 1_0.0_1, 1e1_0, 1E-2, 0XaB, 0B1, 0O7, 1.e1, 1if 1else 2)",
        "a = 5; print(f'{a}{a!r:>{a}}{{}}{a=}{ a + 1 = :3}{a != 5}{a, a}', rf'\\{a}', F\"{'x'}\", f'''{\na}''')",
        "é = 1; 变量 = 2; ﬁ = 3; print(é + 变量 + fi)",
        "if 1:\n\tif 1:\n\t\tprint(1)\n\n  # comment\n\tprint(2)\n\x0cprint(3)",
        "a, (b, c), [d] = 1, 'xy', [2]; a, = b,; print(a, b, c, d, sep='-', end='!')",
        "a = [1]; a += 'bc'; a += range(2); a *= 2; print(a, 1 not in a, a is not None)",
        "print(01)",
        "print(1__0)",
        "print(1_)",
        "print(0x)",
        "print('\\x4')",
        "print(f'{')",
        "print(f'}')",
        "print(f'{}')",
        "if 1:\n\tpass\n        pass",
        "if 1:\n    pass\n  pass",
        "print(1 + not 2)",
        "print(1))",
        "1 = 2",
        "print(1) \\",
    ];
    assert_agree(&programs.map(String::from));
}

#[test]
fn a_mangled_program_that_is_not_python_is_refused() {
    let mut random = fastrand::Rng::with_seed(7);
    let programs: Vec<String> = (0..4000)
        .map(|seed| {
            let mut program = Generator::new(seed, Reach::Ending).case().0;
            program.remove(random.usize(1..program.len()));
            format!(
                "if 0:\n{}",
                program.lines().map(|line| format!(" {line}\n")).collect::<String>()
            )
        })
        .collect();
    let not_python =
        programs.iter().zip(in_cpython(&programs)).filter(|(_, behaviour)| behaviour.is_none());
    let verdicts: Vec<_> =
        not_python.map(|(program, _)| (check(program).verdict, program)).collect();
    assert!(verdicts.len() > 1000);
    verdicts
        .iter()
        .for_each(|(verdict, program)| assert_eq!(*verdict, Verdict::Error, "{program}"));
}
