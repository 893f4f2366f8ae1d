//! Dynamic monitors, and the steps of a run.

use crate::generator::{Generator, Reach};
use crate::noninterference::inputs;
use crate::soundness::public_globals;
use crate::support::policy;
use pyxflow::{Ending, Monitor, Policy, Run, RunOptions};

const BLOCKING: [Monitor; 3] = [Monitor::Taint, Monitor::Naive, Monitor::Nsu];

fn run(
    program: &str,
    policy: &Policy,
    inputs: &[(&str, String)],
    monitor: Option<Monitor>,
    steps: bool,
) -> Run {
    let inputs: Vec<_> = inputs.iter().map(|(name, text)| (*name, text.parse().unwrap())).collect();
    let mut options = RunOptions::default();
    (options.monitor, options.steps) = (monitor, steps);
    pyxflow::run_with(program, policy, &inputs, &options).unwrap()
}

#[test]
fn each_monitor_blocks_what_it_should_and_no_more() {
    // The line at which taint, naive and nsu block the run with `h = 1`, or 0.
    for (program, lines) in [
        ("t = h + 1\nl = t", [2, 2, 2]),
        ("t = h\nt = 0\nl = t", [0, 0, 0]),
        ("if h:\n    l = 1", [0, 2, 2]),
        ("if h:\n    h2 = 1\nl = 1", [0, 0, 0]),
        ("t = 0\nif h:\n    t = 1", [0, 0, 3]),
        ("t = h\nif h:\n    t = 1", [0, 0, 0]),
        ("l = 1 if h else 0", [1, 1, 1]),
        ("t = ls\nt.append(h)", [2, 2, 2]),
        ("a = []\nb = [a]\na.append(h)\nl = len(b)\nprint(b)", [5, 5, 5]),
        ("a = []\nif h:\n    a.append(1)", [0, 0, 3]),
        ("hs = [1]\nif h:\n    hs.append(1)", [0, 0, 0]),
        ("for i in [1]:\n    if h:\n        break\nl = 1", [0, 0, 3]),
        ("def f():\n    if h:\n        return\nf()", [0, 0, 3]),
        ("def f(a):\n    t = a\n    return t\nif h:\n    h2 = f(1)", [0, 0, 0]),
        ("try:\n    1 // (h - 1)\nexcept ZeroDivisionError:\n    pass", [0, 0, 2]),
        ("if h:\n    exit()", [0, 0, 2]),
        ("u = downgrade(h, {A, B, S})", [1, 1, 1]),
        ("h2 = downgrade(h + 0, {A})", [0, 0, 0]),
    ] {
        let blocked_at = |&monitor| {
            let run = run(program, &policy(), &[("h", "1".into())], Some(monitor), false);
            run.line.filter(|_| run.ending == Ending::Blocked).unwrap_or(0)
        };
        assert_eq!(BLOCKING.iter().map(blocked_at).collect::<Vec<_>>(), lines, "{program}");
    }
}

#[test]
fn a_blocked_write_never_happens() {
    let run = run("l = 1\nprint(h)", &policy(), &[], Some(Monitor::Taint), false);
    assert_eq!((run.writes.len(), run.printed.as_str(), run.ending), (1, "", Ending::Blocked));
}

#[test]
fn finishing_runs_never_differ_under_nsu_and_unblocked_ones_are_plain() {
    let (mut differing, mut compared) = ([0; 3], 0);
    let seeds = std::env::var("SEEDS").map_or(4000, |it| it.parse().unwrap());
    for seed in 0..seeds {
        let (program, policy) = Generator::new(seed, Reach::Ending).case();
        // Most long programs are blocked early, so every other one is short.
        let program =
            if seed % 2 == 0 { Generator::new(seed, Reach::Whole).case().0 } else { program };
        let visible = public_globals(&policy);
        let sight = |run: &Run| {
            let writes =
                run.writes.iter().filter(|it| visible.contains(&it.name) && it.name != "stdout");
            let printed = visible.iter().any(|it| it == "stdout").then(|| run.printed.clone());
            (writes.map(|it| (it.name.clone(), it.value.clone())).collect::<Vec<_>>(), printed)
        };
        let inputs = &inputs(seed, &visible)[..4];
        let plain: Vec<Run> =
            inputs.iter().map(|it| run(&program, &policy, it, None, false)).collect();
        if plain.iter().any(|run| run.ending == Ending::Unfinished) {
            continue;
        }
        for (&monitor, differing) in BLOCKING.iter().zip(&mut differing) {
            let mut finished = Vec::new();
            for (inputs, plain) in inputs.iter().zip(&plain) {
                let run = run(&program, &policy, inputs, Some(monitor), false);
                assert!(run.ending == Ending::Blocked || run == *plain, "{program}");
                assert!(plain.writes.starts_with(&run.writes), "{program}");
                finished.extend((run.ending == Ending::Finished).then(|| sight(&run)));
            }
            let differs = finished.windows(2).any(|pair| pair[0] != pair[1]);
            assert!(
                !differs || monitor != Monitor::Nsu,
                "seed {seed}\n{program}\n{inputs:?}\n{}",
                policy.to_json()
            );
            *differing += u32::from(differs);
            compared += u32::from(monitor == Monitor::Nsu && finished.len() > 1);
        }
    }
    assert!(
        differing[0] > differing[1] && differing[1] > 0 && compared > 500,
        "{differing:?} {compared}"
    );
}

#[test]
fn the_steps_of_a_run_show_each_round_and_change_nothing() {
    let program = "def f(a):\n    return a + 1\nfor i in [5, 6]:\n    l = f(i)\nwhile h:\n    pass";
    let inputs = [("h", "1".to_owned())];
    let mut stepped = run(program, &policy(), &inputs, None, true);
    let steps = stepped.steps.take().unwrap();
    assert_eq!(stepped, run(program, &policy(), &inputs, None, false));
    let told = |step: &pyxflow::RunStep| {
        let changed: String =
            step.changed.iter().map(|(name, value)| format!(" {name}={value}")).collect();
        format!("{} {:?} {}{changed}", step.line, step.rounds, step.summary)
    };
    assert_eq!(
        steps.iter().skip(4).take(6).map(told).collect::<Vec<_>>(),
        [
            "3 [2] Round 2 begins. i=6",
            "4 [2] `f` is called. a=6",
            "2 [2] `f` returns.",
            "4 [2] This statement has run. l=7",
            "3 [] The loop is over, after 2 rounds.",
            "5 [1] Round 1 begins.",
        ]
    );
    assert!(steps.last().unwrap().summary.starts_with("This state has come round before"));
    let long = run("i = 0\nwhile True:\n    i += 1", &policy(), &[], None, true);
    assert_eq!((long.steps.unwrap().len(), long.steps_cut), (10_000, true));
}

#[test]
fn multi_execution_gives_a_leaking_program_other_values() {
    let run = run(
        "l = 1\nh2 = h + 1\nl2 = h + 1\nprint(h)",
        &policy(),
        &[("h", "5".into())],
        Some(Monitor::Sme),
        false,
    );
    let writes = run.writes.iter().map(|it| format!("{}={}", it.name, it.value));
    assert_eq!(Vec::from_iter(writes), ["l=1", "h2=6", "l2=1", "stdout='0'"]);
    assert_eq!(run.executions[0].kept, ["l", "l2", "ls"]);
}

#[test]
fn multi_execution_never_leaks_and_keeps_the_writes_of_a_secure_program() {
    let (mut mended, mut kept) = (0, 0);
    for seed in 0..1200 {
        let (program, policy) = Generator::new(seed, Reach::Whole).case();
        let visible = public_globals(&policy);
        let inputs = &inputs(seed, &visible)[..3];
        let under = |monitor| {
            Vec::from_iter(inputs.iter().map(|it| run(&program, &policy, it, monitor, false)))
        };
        let plain = under(None);
        if plain.iter().any(|it| it.ending != Ending::Finished) {
            continue;
        }
        let differ = |runs: &[Run]| {
            let sight = |run: &Run| {
                Vec::from_iter(run.writes.iter().filter(|it| visible.contains(&it.name)).cloned())
            };
            runs.windows(2).any(|pair| sight(&pair[0]) != sight(&pair[1]))
        };
        let multiple = under(Some(Monitor::Sme));
        assert!(
            !differ(&multiple) && multiple.iter().all(|it| it.ending != Ending::Blocked),
            "seed {seed}\n{program}"
        );
        mended += u32::from(differ(&plain));
        let verdict = pyxflow::check(&program, &policy, &Default::default()).verdict;
        if verdict == pyxflow::Verdict::Secure && !program.contains("downgrade") {
            assert!(
                plain.iter().zip(&multiple).all(|(a, b)| a.writes == b.writes),
                "seed {seed}\n{program}"
            );
            kept += 1;
        }
    }
    assert!(mended > 10 && kept > 30, "{mended} {kept}");
}
