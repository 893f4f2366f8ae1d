//! How much leaks.

use crate::generator::{Generator, Reach};
use crate::noninterference::seen;
use crate::oracle::{Job, in_cpython};
use crate::support::policy;
use pyxflow::{Error, Leakage, LeakageOptions, Sees};

fn measure(program: &str, vary: &[(&str, &str)], sees: Sees) -> Result<Leakage, Vec<Error>> {
    let mut options = LeakageOptions::default();
    for (name, range) in vary {
        options.vary.push((name.to_string(), range.parse().map_err(|error| vec![error])?));
    }
    options.sees = sees;
    pyxflow::leakage(program, &policy(), &options)
}

fn sizes(leakage: &Leakage) -> Vec<usize> {
    leakage.groups.iter().map(Vec::len).collect()
}

#[test]
fn values_that_look_alike_are_grouped() {
    for (program, sees, wanted) in [
        ("l = h % 2", Sees::Writes, &[4, 4][..]),
        ("l = h", Sees::Final, &[1; 8]),
        ("l = h\nl = 0", Sees::Final, &[8]),
        ("while h > 2:\n    pass\nl = 1", Sees::Writes, &[3, 5]),
        ("while h > 2:\n    pass\nl = 1", Sees::Final, &[3]),
        ("l = 1\nassert h", Sees::Writes, &[8]),
        ("l = 1\nassert h", Sees::Ending, &[1, 7]),
        ("for i in range(h // 4):\n    pass\nl = 1", Sees::Time, &[4, 4]),
        (
            "if h:\n    print('a', end='')\n    print('b')\nelse:\n    print('ab')",
            Sees::Writes,
            &[8],
        ),
        // The same endless text, found to repeat at different places.
        (
            "i = 0\nwhile True:\n    i = (i + 1) % (h + 1)\n    print('ab' * (1 + h % 2), end='')",
            Sees::Writes,
            &[8],
        ),
        ("h = 1234\nl = h == 3", Sees::Writes, &[7, 1]),
    ] {
        let leakage = measure(program, &[("h", "0..7")], sees).unwrap();
        assert_eq!((&sizes(&leakage)[..], leakage.uncertain), (wanted, false), "{program}");
    }
}

#[test]
fn the_figures_are_min_entropy_and_shannons() {
    let leakage = measure("l = h == 3", &[("h", "0..3")], Sees::Writes).unwrap();
    assert_eq!((leakage.bits, format!("{:.4}", leakage.shannon_bits)), (1.0, "0.8113".into()));
    let both = measure("l = h + h2", &[("h", "0..1"), ("h2", "[0, 2, 2]")], Sees::Writes).unwrap();
    assert_eq!((both.bits, both.shannon_bits), (2.0, 2.0));
    assert!(
        measure("while h:\n    h += 1\nl = 1", &[("h", "0..4095")], Sees::Writes)
            .unwrap()
            .uncertain
    );
}

#[test]
fn a_bad_range_is_refused_with_the_reason() {
    for (vary, cause) in [
        (&[("h", "0..4096")][..], "4097 combinations, and the limit is 4,096"),
        (&[("h", "0..64"), ("h2", "1..64")], "4160 combinations"),
        (&[("h", "-9223372036854775808..9223372036854775807")], "the limit is 4,096"),
        (&[("h", "3..1")], "is empty"),
        (&[("h", "[]")], "is empty"),
        (&[("h", "1-5")], "is no range"),
        (&[("l2", "0..1")], "no secret"),
        (&[("hh", "0..1")], "not a global"),
        (&[("h", "0..1"), ("h", "0..1")], "twice"),
    ] {
        let message = measure("l = h", vary, Sees::Writes).unwrap_err().remove(0).message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_groups_are_those_of_cpythons_runs() {
    let others = [
        ("h2", "1"),
        ("l", "2"),
        ("l2", "0"),
        ("hs", "[1, 0]"),
        ("ls", "[3]"),
        ("stdin", "['1', '0', '2']"),
    ];
    let inputs = |h: u32| {
        others
            .iter()
            .map(|&(name, text)| (name, text.to_owned()))
            .chain([("h", h.to_string())])
            .collect()
    };
    let job = |seed| Job {
        program: Generator::new(seed, Reach::Whole).case().0,
        inputs: (0..4).map(inputs).collect(),
        fuel: 300,
    };
    let (jobs, visible) = ((0..3000).map(job).collect::<Vec<_>>(), ["l", "l2"].map(String::from));
    let uses_list = |program: &str| {
        let statements = program.lines().filter(|line| !line.contains("global"));
        statements
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric()))
            .any(|word| word == "ls")
    };
    let mut leaking = 0;
    for (job, runs) in jobs.iter().zip(in_cpython(&jobs)) {
        let mut options = LeakageOptions::default();
        (options.observer, options.vary) =
            (Some("l".into()), vec![("h".into(), "0..3".parse().unwrap())]);
        options.set =
            others.iter().map(|(name, text)| (name.to_string(), text.parse().unwrap())).collect();
        let (runs, leakage) =
            (runs.unwrap(), pyxflow::leakage(&job.program, &policy(), &options).unwrap());
        // CPython's harness cannot see a change to a list that leaves it the same.
        // Where the program sets `h` itself, the measurement supposes other values.
        if leakage.uncertain
            || job.program.contains("h = ")
            || uses_list(&job.program)
            || runs.iter().any(|run| run.ending == "fuel" || run.ending == "limit")
        {
            continue;
        }
        let sight = |h: usize| seen(&runs[h], &visible);
        let firsts = (0..4).filter(|&h| (0..h).all(|earlier| sight(earlier) != sight(h)));
        let wanted: Vec<usize> =
            firsts.map(|first| (0..4).filter(|&h| sight(h) == sight(first)).count()).collect();
        assert_eq!(sizes(&leakage), wanted, "{}", job.program);
        leaking += u32::from(wanted.len() > 1);
    }
    assert!(leaking > 10, "{leaking}");
}

#[test]
fn where_runs_are_cut_short_the_figure_lies_between_bounds() {
    for (program, range, least, truth) in [
        ("for i in range(100000):\n    pass\nl = h % 2", "0..511", 1.0, 1.0),
        ("print('x' * 400); print(h)\ni = 0\nwhile True: i += 1", "0..3", 2.0, 2.0),
        (
            "print('a', end='')\ni = 0\nwhile h and i < 10 ** 7: i += 1\nprint('b')",
            "0..1",
            0.0,
            0.0,
        ),
        ("for i in range(h): print(i)", "0..4095", 9.0, 12.0),
    ] {
        let leakage = measure(program, &[("h", range)], Sees::Writes).unwrap();
        let bounds = (least, leakage.bits, truth, leakage.most_bits.unwrap());
        assert!(
            bounds.0 <= bounds.1 && bounds.1 <= truth && truth <= bounds.3,
            "{program}: {bounds:?}"
        );
    }
}

#[test]
fn a_sight_shows_what_tells_its_group_apart() {
    for (program, wanted) in [
        (
            "for i in range(9): print(h if i == 5 else 'same')",
            "5 earlier writes, '1' printed, 3 later writes",
        ),
        ("print('x' * 300, h, 'y')", "xxx 1 y' printed"),
    ] {
        let sights = measure(program, &[("h", "0..1")], Sees::Writes).unwrap().sights;
        assert!(sights[1].ends_with(wanted), "{sights:?}");
    }
}
