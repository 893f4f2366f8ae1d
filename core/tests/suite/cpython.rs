//! The parser and the interpreter, held against CPython.

use crate::generator::{Generator, Reach, objects};
use crate::oracle::{Behaviour, Inputs, Job, in_cpython};
use crate::support::{cases, check, policy};
use pyxflow::{Ending, Run, Verdict};

fn inputs() -> Inputs {
    let inputs =
        [("h", "3"), ("h2", "-2"), ("hs", "[4, 0, 2]"), ("l", "1"), ("l2", "0"), ("ls", "[1, 2]")];
    let lines = ("stdin", "['12', 'Ada', '3', '0', 'y', '2', 'q', '4']");
    inputs.into_iter().chain([lines]).map(|(name, value)| (name, value.into())).collect()
}

fn job(program: &str) -> Job {
    Job { program: program.into(), inputs: vec![inputs()], fuel: 200_000 }
}

/// What is printed, and the writes that change a value. CPython cannot see a change that undoes itself.
fn story(writes: impl Iterator<Item = (String, String)>) -> Vec<(String, String)> {
    let mut values = inputs();
    let mut changes = |(name, value): &(String, String)| {
        let old = values.iter_mut().find(|it| it.0 == name);
        old.is_none_or(|old| std::mem::replace(&mut old.1, value.clone()) != *value)
    };
    writes
        .filter(|write| {
            !matches!(&*write.0, "stdin" | "random" | "a.txt" | "b.txt") && changes(write)
        })
        .collect()
}

fn agrees(run: &Run, wanted: &Behaviour, lines_count: bool) -> bool {
    let is_printed = |write: &&(String, String)| write.0 == "stdout";
    let printed: String =
        wanted.writes.iter().filter(is_printed).map(|write| write.1.as_str()).collect();
    let ours = run
        .writes
        .iter()
        .filter(|it| it.name != "stdout")
        .map(|it| (it.name.clone(), it.value.to_string()));
    let ending =
        run.reason.as_deref().map_or("finished", |reason| reason.split(':').next().unwrap());
    // How deep CPython gets depends on the frames that it started with.
    if ending == "RecursionError" {
        return wanted.ending == ending;
    }
    (&run.printed, ending) == (&printed, &wanted.ending)
        && (run.line == wanted.line || !lines_count)
        && story(ours) == story(wanted.writes.iter().filter(|it| !is_printed(it)).cloned())
}

/// A run that meets one of PyX's limits claims nothing, but few may.
fn assert_agree(programs: &[String]) {
    let inputs: Vec<_> =
        inputs().into_iter().map(|(name, value)| (name, value.parse().unwrap())).collect();
    let runs =
        programs.iter().map(|program| (program, pyxflow::run(program, &policy(), &inputs).ok()));
    let rests_on_order =
        |run: &Run| run.unlike_python.as_ref().is_some_and(|it| it.contains("of a set"));
    let ends = |run: &Run| {
        matches!(run.ending, Ending::Finished | Ending::Crashed) && !rests_on_order(run)
    };
    let runs: Vec<_> = runs.filter(|(_, run)| run.as_ref().is_none_or(ends)).collect();
    let jobs: Vec<Job> = runs.iter().map(|(program, _)| job(program)).collect();
    let mut wrong = Vec::new();
    for ((program, run), wanted) in runs.iter().zip(in_cpython(&jobs)) {
        let is_right = match (run, wanted.as_ref().map(|runs| &runs[0])) {
            // A second `raise` of one exception is placed at the `raise`.
            (Some(run), Some(wanted)) => {
                wanted.ending == "limit" || agrees(run, wanted, !program.contains(": raise\n"))
            }
            (run, wanted) => run.is_none() && wanted.is_none(),
        };
        if !is_right {
            let got =
                run.as_ref().map(|run| (&run.printed, &run.reason, run.line, run.writes.len()));
            wrong.push(format!(
                "{program}\n  got {got:?} {:?}, CPython {wanted:?}",
                check(program).errors
            ));
        }
    }
    assert!(
        wrong.is_empty(),
        "{} differ:\n{}",
        wrong.len(),
        wrong.iter().step_by(wrong.len() / 25 + 1).cloned().collect::<Vec<_>>().join("\n")
    );
    let finished =
        runs.iter().filter(|(_, run)| run.as_ref().is_some_and(|it| it.ending == Ending::Finished));
    assert!(runs.len() >= programs.len() * 9 / 10, "only {} of {} end", runs.len(), programs.len());
    assert!(finished.count() > programs.len() / 25, "too few of {} finish", programs.len());
}

const VALUES: [&str; 35] = [
    "b''",
    "b'ab\\xff'",
    "set()",
    "{1}",
    "{'ab': 1}.keys()",
    "-340282366920938463463374607431768211457",
    "{}",
    "{1: 'a', 'ab': [2]}",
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
        &(0..4000).map(|seed| Generator::new(seed, Reach::Ending).case().0).collect::<Vec<_>>(),
    );
}

#[test]
fn generated_programs_with_objects_recursion_and_files() {
    assert_agree(&(0..3000).map(objects::program).collect::<Vec<_>>());
}

#[test]
fn digests_and_encodings() {
    let mut programs = Vec::new();
    for text in ["''", "'abc'", "'é' * 100", "'€'"] {
        programs.extend(["md5", "sha1", "sha224", "sha256", "sha512"].map(|name| {
            format!("import hashlib\na = hashlib.{name}(({text}).encode()); b = a.copy(); a.update(b'\\0')\nprint(a.hexdigest(), b.digest())")
        }));
        programs.extend(["utf-8", "ascii", "latin-1"].map(|name| {
            format!("a = ({text}).encode('{name}'); print(a, a.hex(), a[::-1], a.split(b'b'), a.upper()); print(a.decode())")
        }));
    }
    programs.retain(|it| !(it.contains('é') || it.contains('€')) || !it.contains("upper"));
    programs.extend(
        ["'é'.encode('ascii')", "b'\\xe9'.decode()", "b'\\xe9'.decode('latin-1')"]
            .map(|it| format!("print({it})")),
    );
    assert_agree(&programs);
}

#[test]
fn every_operator_on_awkward_values() {
    let operators = [
        "+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^", "==", "<", ">=", "in",
        "and", "or",
    ];
    assert_agree(&each_pair(&operators.map(|operator| format!("a {operator} b"))));
}

#[test]
fn every_built_in_function_on_awkward_values() {
    let forms = [
        "a[b]",
        "a[b:], a[:b], a[::b]",
        "min(a, b)",
        "max(a, default=b)",
        "sum(a, b)",
        "pow(a, b, 13)",
        "pow(5, a, b or 7)",
        "int(a, b)",
        "round(a, b)",
        "divmod(a, b)",
        "list(range(a, b)[:3])",
        "list(zip(a, b))",
        "list(enumerate(a, b))",
        "a.count(b)",
        "a.index(b)",
        "a.pop(b), a",
        "a.get(b), a.setdefault(b, 0), a",
        "a.insert(b, 0), a",
        "a.remove(b), a",
        "a.extend(b), a",
        "a.update(b), a",
        "a.join(b)",
        "a.add(b), a.discard(b), a",
        "sorted(a.union(b), key=str), a.intersection(b), a.difference(b)",
        "a.issubset(b), a.issuperset(b), a.isdisjoint(b)",
        "dict.fromkeys(a, b)",
        "'abc'.translate(str.maketrans(a, b))",
        "a.to_bytes(b, 'little')",
        "hmac.compare_digest(a, b)",
        "type(a) == type(b), type(a).__name__",
        "min(a, b, key=len), sorted(a, key=str, reverse=True)",
        "[*a, b], (b, *a)",
        "list(map(max, a, b)), list(filter(None, a))",
        "a.center(b), a.zfill(b)",
        "math.log(a, b)",
        "math.pow(a, b)",
        "math.gcd(a, b), math.lcm(a, b)",
        "math.comb(a, b), math.perm(a, b)",
    ];
    let alone = "set bytes bytes.fromhex int.from_bytes str.maketrans str.upper abs int float str repr bool len bin oct hex ord chr round list tuple dict sorted any all max sum - ~ not \
        math.floor math.ceil math.trunc math.sqrt math.isqrt math.fabs math.exp math.log2 math.log10 math.prod math.factorial \
        math.isnan math.radians math.sin";
    let mut programs = each_pair(&forms.map(String::from));
    programs.extend(
        alone
            .split_whitespace()
            .flat_map(|name| VALUES.map(|value| format!("print({name}({value}))"))),
    );
    programs.extend(
        VALUES.map(|value| {
            format!("a = {value}; print(isinstance(a, (int, str)), list(reversed(a)))")
        }),
    );
    assert_agree(
        &programs.iter().map(|program| format!("import hmac, math; {program}")).collect::<Vec<_>>(),
    );
}

#[test]
fn every_string_method_on_awkward_text() {
    let texts = [
        "''",
        "'a'",
        "' a  b\\tc\\n'",
        "'aXbXXc'",
        "'Hello, wOrld'",
        "'-12'",
        "'٣²½'",
        "'ΟΔΟΣ ßé'",
        "'a\\r\\nb\\x0cc\\n'",
        "'Ab Cd1e'",
        "'X'",
        "' '",
    ];
    let forms = "isalpha() isalnum() isdecimal() isdigit() isnumeric() isspace() isascii() isprintable() isidentifier() isupper() islower() istitle() \
        upper() lower() capitalize() title() swapcase() strip() lstrip(b) rstrip(b) removeprefix(b) removesuffix(b) split() split(b) \
        split(None,n) rsplit(None,n) rsplit(b,maxsplit=n) splitlines() partition(b) replace(b,'_') replace(b,'_',n) find(b) find(b,n) \
        rfind(b,0,n) index(b,n) rindex(b) count(b) count(b,n,-1) startswith(b,n) endswith((b,'c')) center(n+7,b) ljust(n) rjust(n,'*') zfill(n+4)";
    let mut programs = Vec::new();
    for (form, a) in forms.split_whitespace().flat_map(|form| texts.map(|a| (form, a))) {
        for b in if form.contains("(b") || form.contains(",b") { &texts[..] } else { &texts[..1] } {
            programs.push(format!("a = {a}; b = {b}\nfor n in -2, 0, 1, 2, 30: print([a.{form}])"));
        }
    }
    assert_agree(&programs);
}

#[test]
fn programs_as_people_write_them() {
    let programs = cases(include_str!("../../../tests/cases/python.txt"))
        .into_iter()
        .map(|(_, program)| program);
    let programs: Vec<String> = programs.collect();
    for program in &programs {
        let inputs: Vec<_> =
            inputs().into_iter().map(|(name, value)| (name, value.parse().unwrap())).collect();
        let run = pyxflow::run(program, &policy(), &inputs);
        assert_eq!(
            run.map(|run| (run.ending, run.reason)),
            Ok((Ending::Finished, None)),
            "{program}"
        );
    }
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
    let jobs: Vec<Job> =
        programs.iter().map(|program| Job { inputs: Vec::new(), ..job(program) }).collect();
    let not_python =
        programs.iter().zip(in_cpython(&jobs)).filter(|(_, behaviour)| behaviour.is_none());
    let verdicts: Vec<_> =
        not_python.map(|(program, _)| (check(program).verdict, program)).collect();
    assert!(verdicts.len() > 1000);
    verdicts
        .iter()
        .for_each(|(verdict, program)| assert_eq!(*verdict, Verdict::Error, "{program}"));
}
