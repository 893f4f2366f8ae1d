//! What each kind of observer can tell apart.

use crate::support::{policy, test};
use pyxflow::Sees;

#[test]
fn a_tick_is_one_simple_statement_or_one_guard() {
    for (program, ticks) in [
        ("a = 1; b = 2", 2),
        ("if 0:\n    pass\nelif 1:\n    pass\nelse:\n    pass", 3),
        ("i = 0\nwhile i < 3:\n    i += 1", 8),
        ("for i in range(9):\n    break", 2),
        ("def f():\n    return 1\nl = f()", 2),
        ("h2 = downgrade(h + 0, {A})", 1),
        ("try:\n    1 // 0\nfinally:\n    pass", 2),
    ] {
        assert_eq!(pyxflow::run(program, &policy(), &[]).unwrap().ticks, ticks, "{program}");
    }
}

#[test]
fn the_search_follows_what_the_observer_sees() {
    // Whether there is a witness under writes, final, ending and time.
    for (program, wanted) in [
        ("l = h", [true; 4]),
        ("l = h\nl = 0", [true, false, true, true]),
        ("while h:\n    pass\nl = 1", [true, false, true, true]),
        ("l = 1\nassert h", [false, false, true, true]),
        ("while h:\n    pass", [false, false, true, true]),
        ("if h:\n    pass\nl = 1", [false, false, false, true]),
        ("if h:\n    t = 1\nelse:\n    t = 2\nl = 1", [false; 4]),
        ("while True:\n    l = 1\n    if h:\n        pass", [false, false, false, true]),
        ("print(h > 0)\nprint('done')", [true; 4]),
    ] {
        let witnesses =
            Sees::ALL.iter().map(|&sees| pyxflow::witness_with(program, &policy(), sees).unwrap());
        let witnesses: Vec<_> = witnesses.collect();
        assert_eq!(witnesses.iter().map(|it| it.proven).collect::<Vec<_>>(), wanted, "{program}");
        assert!(witnesses.iter().all(|it| it.safe != it.proven && !it.refutes_proof), "{program}");
    }
}

#[test]
fn which_list_a_downgrade_gives_is_part_of_the_release() {
    let program = "a = []; b = []\nr = downgrade(a if h else b, {'S'})\nr.append(1)\nl = len(a)";
    let witness = pyxflow::witness(program, &policy()).unwrap();
    assert!(witness.proven && witness.released);
}
