//! Threads: the scheduler, the rules for `start` and `join`, and what may be shared.

use crate::support::options;
use fastrand::Rng;
use pyxflow::{Cause, Ending, Monitor, Policy, Run, RunOptions, Scheme, Verdict};

const IMPORTS: &str = "import sys, time\nfrom threading import Thread\n";
const QUANTA: [u32; 4] = [1, 2, 3, 7];

fn policy() -> Policy {
    Policy::from_json(
        r#"{"levels": ["L < H"], "globals": {"h": "H", "h2": "H", "l": "L", "l2": "L"}}"#,
    )
    .unwrap()
}

fn run(program: &str, secret: u32, quantum: u32) -> Run {
    let mut options = RunOptions::default();
    options.quantum = Some(quantum);
    let inputs = [("h", secret.to_string().parse().unwrap())];
    pyxflow::run_with(&format!("{IMPORTS}{program}"), &policy(), &inputs, &options).expect(program)
}

fn check(program: &str, scheme: Scheme) -> pyxflow::Report {
    pyxflow::check(&format!("{IMPORTS}{program}"), &policy(), &options(scheme, false))
}

fn accepts(program: &str, scheme: Scheme) -> bool {
    let report = check(program, scheme);
    assert_eq!(report.errors, [], "{program}");
    report.verdict == Verdict::Secure
}

/// Whether some quantum gives two secrets different public writes.
fn leaks(program: &str) -> bool {
    QUANTA.into_iter().any(|quantum| {
        let sights = [0, 1, 2].map(|secret| {
            let run = run(program, secret, quantum);
            assert_ne!(run.ending, Ending::Unfinished, "{program}");
            Vec::from_iter(
                run.writes
                    .into_iter()
                    .filter(|it| !it.name.starts_with('h'))
                    .map(|it| (it.name, it.value)),
            )
        });
        sights[0] != sights[1] || sights[1] != sights[2]
    })
}

/// Statements that are mostly public at first and secret later, so that a monotonic pc accepts many programs.
fn body(random: &mut Rng, public: usize, secret: usize) -> Vec<String> {
    const PUBLIC: [&str; 11] = [
        "l = N",
        "l2 = l + N",
        "print(N)",
        "pass",
        "time.sleep(N)",
        "l = 'text'",
        "h2 = l",
        "if l == N:\n    l2 = N",
        "for i in range(N):\n    l = i",
        "while l2 == 1:\n    pass",
        "if l2 == 2:\n    sys.exit()",
    ];
    const SECRET: [&str; 9] = [
        "h2 = h + N",
        "if h:\n    time.sleep(N + 2)",
        "while h == 1:\n    pass",
        "time.sleep(h * 3)",
        "for i in range(h * 2):\n    pass",
        "h2 = 1 // h",
        "if h == 2:\n    sys.exit()",
        "try:\n    h2 = h2 + 1\nexcept TypeError:\n    time.sleep(3)",
        "if h:\n    h2 = 'text'",
    ];
    let mut statement = |is_public: bool| {
        let forms = if is_public != (random.u32(..12) == 0) { &PUBLIC[..] } else { &SECRET[..] };
        forms[random.usize(..forms.len())].replace('N', &random.u32(..4).to_string())
    };
    (0..public + secret).map(|at| statement(at < public)).collect()
}

fn generated(seed: u64) -> String {
    let (mut random, mut program) = (Rng::with_seed(seed), String::new());
    let count = random.usize(2..4);
    for number in 0..count {
        let (public, secret) = (random.usize(1..4), random.usize(..3));
        let mut body = body(&mut random, public, secret);
        if number > 0 && random.u32(..6) == 0 {
            let inner = format!(
                "t = Thread(target=f0, args=(a,))\nt.start(){}",
                if random.bool() { "\nt.join()" } else { "" }
            );
            body.insert(random.usize(..=body.len()), inner);
        }
        program += &format!(
            "def f{number}(a):\n    global l, l2, h2\n    {}\n",
            body.join("\n").replace('\n', "\n    ")
        );
    }
    for number in 0..count {
        program += &format!(
            "t{number} = Thread(target=f{number}, args=({},))\nt{number}.start()\n",
            ["1", "h"][usize::from(random.u32(..8) == 0)]
        );
    }
    let mut rest = body(&mut random, 2, 0);
    for number in 0..count {
        if random.u32(..3) == 0 {
            rest.insert(random.usize(..=rest.len()), format!("t{number}.join()"));
        }
    }
    program + &rest.join("\n")
}

#[test]
fn no_accepted_program_leaks_but_some_do_without_the_rule_for_join_or_with_a_reset_pc() {
    let (mut accepted, mut without_join, mut under_reset) = ([0; 2], 0, 0);
    let seeds = std::env::var("SEEDS").map_or(2000, |it| it.parse().unwrap());
    for program in (0..seeds).map(generated) {
        let leaks = leaks(&program);
        for (scheme, count) in [Scheme::Pifthon, Scheme::Precise].into_iter().zip(&mut accepted) {
            let is_accepted = accepts(&program, scheme);
            assert!(!(is_accepted && leaks), "{scheme} accepts\n{program}");
            *count += u32::from(is_accepted);
        }
        // To a checker that lacks the rule, `t.join()` does no more than `t` does.
        without_join +=
            u32::from(leaks && accepts(&program.replace(".join()", ""), Scheme::Pifthon));
        under_reset += u32::from(leaks && accepts(&program, Scheme::Reset));
    }
    let counts = format!("{accepted:?} accepted; {without_join} and {under_reset} leak");
    println!("{counts}");
    assert!(
        accepted[0] > 300 && accepted[1] > accepted[0] && without_join > 30 && under_reset > 100,
        "{counts}"
    );
}

#[test]
fn programs_that_do_not_depend_on_the_schedule_print_what_cpython_prints() {
    let bodies = [
        "print(a)",
        "l += a",
        "print(1 // (a - 1))",
        "if a:\n        sys.exit()\n    print('stays')",
        "return a",
        "raise KeyboardInterrupt",
    ];
    let mains = [
        "for i in range(3):\n    t = Thread(target=f, args=(i,))\n    t.start()\n    t.join()",
        "ts = [Thread(target=g, args=[2]) for g in (f, f)]\nwhile ts:\n    t = ts.pop()\n    t.start()\n    t.join()\n    t.join()",
        "t = Thread(target=f, args=(1,))\ntry:\n    t.join()\nexcept RuntimeError:\n    print('early')\nt.start()\nt.join()\ntry:\n    t.start()\nexcept RuntimeError:\n    print('twice')",
        "def outer():\n    t = Thread(target=f, args=(2,))\n    t.start()\n    t.join()\n    print('outer')\ntry:\n    t = Thread(target=outer)\n    t.start()\n    t.join()\nexcept BaseException:\n    print('never')",
        "def late():\n    while l2 == 0:\n        pass\n    print('late')\n    f(2)\nThread(target=late).start()\nprint('main')\nl2 = 1\n1 // 0",
        "t = Thread(target=lambda: f(0))\nt.start()\nt.join()\nu = Thread(target=print, args=('a', 1))\nu.start()\nu.join()",
    ];
    let program =
        |body, main| format!("l = l2 = 0\ndef f(a):\n    global l\n    {body}\n{main}\nprint(l)");
    let programs: Vec<String> =
        bodies.iter().flat_map(|body| mains.map(|main| program(body, main))).collect();
    let whole = Vec::from_iter(programs.iter().map(|it| format!("{IMPORTS}{it}")));
    let printed: Vec<String> = crate::oracle::ask_python("tests/suite/printed.py", &whole);
    assert_eq!(printed.len(), programs.len());
    for (program, wanted) in programs.iter().zip(printed) {
        QUANTA
            .into_iter()
            .for_each(|quantum| assert_eq!(run(program, 0, quantum).printed, wanted, "{program}"));
    }
}

#[test]
fn each_thread_gets_its_quantum_in_the_order_of_starting() {
    let program = "def f(a):\n    print(a, end='')\n    print(a, end='')\n    print(a, end='')\nfor i in 'ab':\n    Thread(target=f, args=(i,)).start()";
    assert_eq!(
        [1, 2, 100].map(|quantum| run(program, 0, quantum).printed),
        ["aaabbb", "aaabbb", "aaabbb"].map(String::from)
    );
    let program = "def f(a):\n    while l == 0:\n        pass\n    print(a, end='')\n    print(a, end='')\n    print(a, end='')\nfor i in 'ab':\n    Thread(target=f, args=(i,)).start()\nl = 1";
    assert_eq!([1, 100].map(|quantum| run(program, 0, quantum).printed), ["ababab", "aaabbb"]);
}

#[test]
fn a_run_ends_when_all_its_threads_have() {
    for (program, wanted) in [
        (
            "def f():\n    while True:\n        pass\nt = Thread(target=f)\nt.start()\nt.join()",
            Ending::Loops,
        ),
        (
            "def f():\n    while True:\n        time.sleep(10 ** 8)\nThread(target=f).start()",
            Ending::Loops,
        ),
        ("def f():\n    1 // 0\nThread(target=f).start()", Ending::Finished),
        ("def f():\n    time.sleep(10 ** 9)\nThread(target=f).start()\n1 // 0", Ending::Crashed),
        (
            "def f():\n    pass\nfor i in range(100):\n    Thread(target=f).start()",
            Ending::Finished,
        ),
        (
            "def f():\n    pass\nfor i in range(101):\n    Thread(target=f).start()",
            Ending::Unfinished,
        ),
    ] {
        assert_eq!(run(program, 0, 1).ending, wanted, "{program}");
    }
}

#[test]
fn start_brings_nothing_back_and_join_brings_only_its_own_thread() {
    let both = "def f(a):\n    if a:\n        pass\nt = Thread(target=f, args=(h,))\nu = Thread(target=f, args=(1,))\nt.start()\nu.start()\n";
    for scheme in [Scheme::Pifthon, Scheme::Precise] {
        assert!(accepts(&format!("{both}u.join()\nl = 1"), scheme));
        assert_eq!(
            check(&format!("{both}t.join()\nl = 1"), scheme).findings[0].cause,
            Some(Cause::Race)
        );
    }
}

#[test]
fn precise_believes_nothing_of_a_global_that_another_thread_writes() {
    for program in [
        "def f():\n    time.sleep(1)\n    x = h2 + 1\n    l = 1\nh2 = 0\nThread(target=f).start()\nif h:\n    h2 = 'text'\nelse:\n    pass",
        "def f():\n    global h2\n    h2 = h\nh2 = 1\nt = Thread(target=f)\nt.start()\nt.join()\nl2 = 1\nx = [0, 0][h2]\nl = 1",
    ] {
        assert!(leaks(program) && !accepts(program, Scheme::Precise), "{program}");
    }
}

#[test]
fn other_sharing_is_refused() {
    let start = "\nt = Thread(target=f)\nt.start()";
    for (program, wanted) in [
        (format!("n = 1\ndef f():\n    print(n){start}"), "give `n` a label"),
        (format!("def f():\n    l.append(1){start}"), "may hold a list"),
        (format!("def f():\n    print(l){start}\nl = []"), "may hold a list"),
        ("def f(a):\n    pass\nThread(target=f, args=(([],),)).start()".into(), "may hold a list"),
        ("class A:\n    def f(self):\n        pass\nThread(target=A().f).start()".into(), "may hold a list"),
        ("def g():\n    n = 1\n    def f():\n        print(n)\n    Thread(target=f).start()\ng()".into(), "from outside itself"),
        (format!("l: tuple\ndef f():\n    global l\n    l = 0\nif isinstance(l, tuple):\n    print(h){start}"), "only a number"),
        ("def g():\n    x = []\n    def f():\n        g()\n        x.append(h)\n    return Thread(target=f), x\nt, x = g()\nt.start()\nprint(x)".into(), "from outside itself"),
        ("def g():\n    x = []\n    def k():\n        x.append(h)\n    def f():\n        g()\n        k()\n    return Thread(target=f)\ng().start()".into(), "from outside itself"),
        (format!("def f(a=[]):\n    a.append(h){start}"), "default value"),
        ("def f():\n    pass\ndef w(g):\n    g.x = h\nf.x = 0\nThread(target=w, args=(f,)).start()\nl = f.x".into(), "a field of a function"),
        ("def f():\n    pass\ndef w(g):\n    print(g[0].x)\nf.x = 0\nThread(target=w, args=((f,),)).start()\nf.x = h".into(), "a field of a function"),
        (format!("import secrets\ndef f():\n    g = secrets.token_hex\n    g.x = h{start}\ng = secrets.token_hex\nprint(g.x)"), "a field of a function"),
        ("Thread(target=None).start()".into(), "must be a function"),
        ("class W(Thread):\n    pass".into(), "`Thread(target=f)`"),
        (format!("def f():\n    input(){start}"), "cannot ask for input"),
        (format!("import random\ndef f():\n    random.random(){start}"), "give `random` a label"),
        (format!("def f():\n    open('a', 'w').write('b'){start}"), "the file"),
        (format!("def f():\n    exit(){start}\ninput()"), "close the input"),
        (format!("def f():\n    pass{start}\nl = time.time()"), "the clock"),
        (format!("def f():\n    pass{start}\nprint([t])"), "whether it has stopped"),
        (format!("def f():\n    pass{start}\nt.join(1)"), "no time limit"),
        (format!("def f():\n    pass{start}\nt.daemon = True"), "only `start()` and `join()`"),
        (format!("def f():\n    Thread(target=f).start(){start}"), "a function that started it"),
        (format!("def f():\n    return h{start}\nl = downgrade(f(), 'L')"), "how long this takes"),
        ("def f(a):\n    pass\nThread(target=f, args=(1)).start()".into(), "needs its comma"),
    ] {
        let errors = check(&program, Scheme::Pifthon).errors;
        assert!(errors.iter().any(|it| it.message.contains(wanted)), "{program}\n{errors:?}");
    }
    let errors = check(&format!("n = 1\ndef f():\n    print(n){start}"), Scheme::Pifthon).errors;
    assert_eq!(errors[0].unlabelled.as_deref(), Some("n"));
    let unshared = "class A:\n    def __init__(self):\n        self.n = 1\nA()\ndef f():\n    pass\nfor g in [f, f]:\n    Thread(target=g).start()";
    assert_eq!(check(unshared, Scheme::Pifthon).errors, []);
}

#[test]
fn a_run_stops_where_an_input_breaks_what_the_verdict_assumes_of_threads() {
    let program = "from threading import Thread\ndef f():\n    global l\n    l = 0\nif isinstance(l, tuple):\n    print(h)\nThread(args=(), target=f).start()";
    let policy =
        pyxflow::Policy::from_json(r#"{"levels": ["L < H"], "globals": {"h": "H", "l": "L"}}"#)
            .unwrap();
    let run = pyxflow::run(program, &policy, &[("l", "(1, 2)".parse().unwrap())]).unwrap();
    assert!(run.writes.is_empty() && run.reason.is_some_and(|it| it.contains("only a number")));
}

#[test]
fn what_does_not_follow_threads_says_so() {
    let program = format!(
        "{IMPORTS}def f():\n    l = h - h\nThread(target=f).start()\nl2 = h * 0 if h else 0"
    );
    for &monitor in Monitor::ALL {
        let mut options = RunOptions::default();
        options.monitor = Some(monitor);
        let errors = pyxflow::run_with(&program, &policy(), &[], &options).unwrap_err();
        assert!(errors[0].message.contains("do not follow threads"));
    }
    let witness = pyxflow::witness(&program, &policy()).unwrap();
    assert!(
        !witness.safe && witness.obstacles.iter().any(|it| it.contains("does not follow threads"))
    );
}

#[test]
fn a_thread_that_is_made_wrongly_gets_one_error() {
    for made in [
        "t = Thread(target=f, args=(h))",
        "t = Thread(f)",
        "t = Thread(target=f, args=(h,), daemon=True)",
        "class Worker(Thread):\n    pass\nt = Worker()",
    ] {
        let program = format!("def f(a):\n    print(a)\n{made}\nt.start()\nt.join()");
        assert_eq!(check(&program, Scheme::Pifthon).errors.len(), 1, "{made}");
    }
}
