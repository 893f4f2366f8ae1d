//! Leakage with hidden coins, priors, and questions about one secret.

use crate::support::test;
use pyxflow::{Coins, Leakage, LeakageOptions, Policy};

const RESPONSE: &str = "import random\nl = h if random.randint(0, 1) else random.randint(0, 1)";

/// Each of `flags` is as on the command line, such as `vary h=0..1`.
fn measured(program: &str, coins: &str, flags: &[&str]) -> Result<Leakage, String> {
    let globals = format!(r#"{{"h": "H", "k": "H", "l": "L", "random": "{coins}"}}"#);
    let policy =
        Policy::from_json(&format!(r#"{{"levels": ["L < H"], "globals": {globals}}}"#)).unwrap();
    let mut options = LeakageOptions::default();
    for (flag, text) in flags.iter().map(|it| it.split_once(' ').unwrap()) {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        match flag {
            "vary" => options.vary.push((name.into(), value.parse().unwrap())),
            "prior" => {
                options.prior.push((name.into(), value.parse().map_err(|it| format!("{it}"))?))
            }
            _ => options.about.push(name.into()),
        }
    }
    pyxflow::leakage(program, &policy, &options).map_err(|errors| errors[0].message.clone())
}

fn figures(leakage: &Leakage) -> String {
    format!("{:.3} {:.3} {:.3?}", leakage.bits, leakage.shannon_bits, leakage.epsilon)
}

#[test]
fn the_figures_are_those_of_the_textbooks() {
    let pad = "import secrets\nl = h ^ secrets.randbits(2)";
    for (program, flags, wanted) in [
        (RESPONSE, &["vary h=0..1"][..], "0.585 0.189 Some(1.099)"),
        (RESPONSE, &["vary h=0..1", "prior h=9,1"], "0.000 0.070 Some(1.099)"),
        (pad, &["vary h=0..3"], "0.000 0.000 Some(0.000)"),
        (pad, &["vary h=0..7"], "1.000 1.000 None"),
        (
            "import random\nrandom.seed(1)\nrandom.seed()\nl = h ^ random.randint(0, 3)",
            &["vary h=0..3"],
            "0.000 0.000 Some(0.000)",
        ),
        (
            "import random\nt = 0\nfor i in range(2):\n    h = random.randint(0, 3)\n    t ^= h\nl = t",
            &["vary h=0..3"],
            "0.000 0.000 Some(0.000)",
        ),
        (
            "import random\ntry:\n    random.seed([1])\nexcept TypeError:\n    pass\nl = h ^ random.randint(0, 3)",
            &["vary h=0..3"],
            "0.000 0.000 Some(0.000)",
        ),
        ("l = h ^ k", &["vary h=0..3", "vary k=0..3", "about h"], "0.000 0.000 Some(0.000)"),
        (
            "l = h ^ k",
            &["vary h=0..1", "vary k=0..1", "about h", "prior k=3/4,1/4"],
            "0.585 0.189 Some(1.099)",
        ),
        ("l = h == 0", &["vary h=0..2", "prior h=2,1,1"], "0.585 1.000 None"),
    ] {
        assert_eq!(figures(&measured(program, "H", flags).unwrap()), wanted, "{program} {flags:?}");
    }
}

#[test]
fn public_coins_are_said_to_be_known() {
    assert_eq!(measured(RESPONSE, "L", &["vary h=0..1"]).unwrap().coins, Some(Coins::Public));
    assert_eq!(measured(RESPONSE, "H", &["vary h=0..1"]).unwrap().coins, Some(Coins::Hidden));
    // What is drawn is itself the secret here, so nothing is left to chance.
    let drawn =
        measured("import random\nh = random.randint(0, 99999)\nl = h % 2", "H", &["vary h=0..3"])
            .unwrap();
    assert_eq!((drawn.coins, drawn.bits), (None, 1.0));
}

#[test]
fn what_cannot_be_exact_is_refused() {
    for (program, flags, wanted) in [
        ("l = h + random.getrandbits(40)", &["vary h=0..1"][..], "65,536 outcomes"),
        (
            "l = h + random.randrange(300) * random.randrange(300)",
            &["vary h=0..1"],
            "65,536 outcomes",
        ),
        ("l = h if random.random() < 0.5 else 0", &["vary h=0..1"], "a random float"),
        ("while random.randint(0, 1):\n    l = h", &["vary h=0..1"], "no exact figure"),
        (
            "while True:\n    random.seed(1)\n    random.seed()\n    if not random.randint(0, 1):\n        continue\n    l = h\n    break",
            &["vary h=0..1"],
            "no exact figure",
        ),
        (
            "h = 6 // random.randint(0, 0)\nl = h + random.randint(0, 1)",
            &["vary h=0..1"],
            "draws a secret failed",
        ),
        ("x = random.randint(0, 1)\nh = x\nl = x", &["vary h=0..1"], "works out `h` for itself"),
        ("h = k = random.randint(0, 1)\nl = h", &["vary h=0..1"], "works out `h` for itself"),
        ("l = h", &["vary h=0..1", "prior h=1,2,3"], "2 values, but its prior has 3 weights"),
        ("l = h", &["vary h=0..1", "prior h=0,0"], "cannot all be 0"),
        ("l = h", &["vary h=0..1", "prior h=nan,1"], "must be a number"),
        ("l = h", &["vary h=0..1", "about k"], "not among the secrets"),
    ] {
        let refusal = measured(&format!("import random\n{program}"), "H", flags).unwrap_err();
        assert!(refusal.contains(wanted), "{program}: {refusal}");
    }
}

/// CPython's own `random` is made to take every branch, and the measures are worked out there in fractions.
#[cfg(not(target_arch = "wasm32"))]
#[test]
fn the_figures_agree_with_a_calculation_in_cpython() {
    let draws = [
        "random.randint(0, 2)",
        "random.randrange(1, 8, 3)",
        "random.choice([0, 0, 1, h])",
        "random.sample(range(4), 2)[1]",
        "shuffled([0, 1, k])[0]",
        "(h if random.randint(0, 1) else random.randint(0, 3))",
    ];
    let forms = [
        "l = (h + A) % 3",
        "l = max(h, A) + B",
        "if A > h:\n    l = k\nl = B % 2",
        "l = (h ^ k) // (A + 1)",
    ];
    let (mut jobs, mut ours, mut random) = (Vec::new(), Vec::new(), fastrand::Rng::with_seed(9));
    for round in 0..60 {
        let body = forms[round % 4]
            .replace('A', draws[random.usize(..6)])
            .replace('B', draws[random.usize(..6)]);
        let program = format!(
            "import random\ndef shuffled(xs):\n    random.shuffle(xs)\n    return xs\n{body}"
        );
        let (weights, is_about_h) = ([(); 4].map(|()| random.u32(1..6)), random.bool());
        let prior = format!("prior h={}", weights.map(|it| it.to_string()).join(","));
        let flags = ["vary h=0..3", "vary k=0..1", &prior, "about h"];
        ours.push(measured(&program, "H", &flags[..3 + usize::from(is_about_h)]).unwrap());
        jobs.push((program, weights, is_about_h));
    }
    let theirs: Vec<(f64, f64, Option<f64>)> =
        crate::oracle::ask_python("tests/suite/chance.py", &jobs);
    assert_eq!(theirs.len(), ours.len());
    for ((ours, (bits, shannon, epsilon)), job) in ours.iter().zip(theirs).zip(&jobs) {
        let errors = [
            ours.bits - bits,
            ours.shannon_bits - shannon,
            ours.epsilon.unwrap_or(-1.0) - epsilon.unwrap_or(-1.0),
        ];
        assert!(errors.iter().all(|it| it.abs() < 1e-9), "{job:?}: {errors:?}");
    }
}

#[test]
fn a_seed_is_not_taken_to_decide_what_secrets_draws() {
    let program = "import random, secrets\nrandom.seed(1)\nl = h ^ secrets.randbelow(4)";
    assert!(measured(program, "H", &["vary h=0..3"]).unwrap_err().contains("after `random.seed`"));
}
