//! Mangled programs and policies: nothing panics, and every place lies within the text.

use crate::generator::{Generator, Reach};
use crate::support::{POLICY, options, policy, test};
use fastrand::Rng;
use pyxflow::{Place, Policy, Scheme, Verdict};

const SCRAPS: [&str; 44] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ":",
    ",",
    "'",
    "\"",
    "'''",
    "f'",
    "f\"{",
    "!r",
    "=",
    "\\",
    "\\\n",
    "\n",
    "\r",
    "\t",
    "  ",
    "#",
    "é",
    "😀",
    "“",
    "−",
    "\u{a0}",
    "\u{feff}",
    "\0",
    "0x",
    "1e",
    "_",
    ".",
    " if ",
    " else ",
    " not ",
    " in ",
    "def ",
    "return ",
    "downgrade(",
    "global ",
    "lambda",
    "*",
    ";",
];

fn mangled(text: &str, random: &mut Rng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..random.u32(1..4) {
        let start = random.u32(..=chars.len() as u32) as usize;
        let end = (start + random.u32(..4) as usize * random.u32(..3) as usize).min(chars.len());
        let scrap = if random.u32(..4) == 0 {
            ""
        } else {
            SCRAPS[random.u32(..SCRAPS.len() as u32) as usize]
        };
        chars.splice(start..end, scrap.chars());
    }
    chars.into_iter().collect()
}

fn assert_within(text: &str, place: Place) {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = text.split('\n').collect();
    for (line, column) in [(place.line, place.column), (place.end_line, place.end_column)] {
        assert!(
            (1..=lines[line as usize - 1].chars().count() + 1).contains(&(column as usize)),
            "{place:?} in {text:?}"
        );
    }
    assert!(
        (place.line, place.column) <= (place.end_line, place.end_column),
        "{place:?} in {text:?}"
    );
}

#[test]
fn mangled_programs() {
    let (mut random, mut analysed) = (Rng::with_seed(3), 0);
    for seed in 0..20_000 {
        let program = mangled(&Generator::new(seed % 2000, Reach::Whole).case().0, &mut random);
        let scheme = Scheme::ALL[seed as usize % Scheme::ALL.len()];
        let report = pyxflow::check(&program, &policy(), &options(scheme, true));
        assert_eq!(report.verdict == Verdict::Error, !report.errors.is_empty());
        let places = report
            .errors
            .iter()
            .map(|it| it.place.expect(&program))
            .chain(report.warnings.iter().filter_map(|it| it.place));
        let paths = report
            .findings
            .iter()
            .flat_map(|it| it.path.iter().map(|stop| stop.place).chain([it.place]));
        places.chain(paths).for_each(|place| assert_within(&program, place));
        assert!(report.steps.unwrap().iter().all(|step| step.line >= 1));
        analysed += u32::from(report.errors.is_empty());
    }
    assert!(analysed > 500, "only {analysed} got as far as the analysis");
}

#[test]
fn mangled_policies() {
    let mut random = Rng::with_seed(4);
    for text in [POLICY, include_str!("../../../tests/samples/pifthon-older.json")].repeat(5000) {
        let json = mangled(text, &mut random);
        match Policy::from_json(&json) {
            Ok(policy) => assert_eq!(Policy::from_json(&policy.to_json()), Ok(policy)),
            Err(error) => assert_within(&json, error.place.expect(&json)),
        }
    }
}
