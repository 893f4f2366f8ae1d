//! The verdict, Runs, Knowledge and Compare answer one question, and agree.

use super::*;
use crate::protocol::Answer;
use pyxflow::playground::{
    Knowledge, RunPair, Secrecy, View, annotated, lines_as_literal, literal_as_lines,
};
use pyxflow::{Ending, Sees};
use std::cell::RefCell;

/// Does the workers' jobs, until the page asks for nothing new.
fn work(state: &mut State) {
    state.apply(answer(state));
    let (worker, mut asked) = (Loaded::new(state.subject.work()).unwrap(), Vec::new());
    while let Some(question) =
        state.background_questions().into_iter().find(|it| !asked.contains(it))
    {
        asked.push(question.clone());
        let early = RefCell::new(Vec::new());
        let last = worker.answer(question, &|it| early.borrow_mut().push(it));
        for answer in early.take().into_iter().chain([last]) {
            state.apply(Action::Receive(state.subject.revision, answer));
        }
    }
}

/// `secret` and `pin` are secret.
fn showing(program: &str, view: View) -> State {
    let mut state = opening();
    state.apply(Action::New);
    state.apply(Action::EditPolicy(PolicyEdit::AddGlobal("pin".into(), Secrecy::Secret)));
    state.apply(typed(program));
    act(&mut state, Action::SetView(view));
    state
}

fn act(state: &mut State, action: Action) {
    state.apply(action);
    work(state);
}

fn pair(state: &State) -> &RunPair {
    &state.shown_runs().filter(|it| it.1).unwrap().0.pair
}

fn set_input(state: &mut State, name: &str, values: [&str; 2]) {
    let mut inputs = pair(state).as_inputs();
    inputs.values.insert(name.into(), values.map(String::from));
    act(state, Action::EditRuns(RunEdit::Runs(Some(inputs))));
}

fn knowledge(state: &State) -> &Knowledge {
    state.current(&state.results.knowledge).unwrap().as_ref().unwrap()
}

fn groups(state: &State) -> usize {
    knowledge(state).grouping.as_ref().unwrap().groups.len()
}

#[test]
fn one_undo_takes_back_a_repair_with_its_scheme_or_its_policy() {
    let program = "def f(p):\n    if p == 1: print(1)  # why\nf(pin)";
    let mut state = showing(program, View::Steps);
    let now =
        |it: &State| (it.subject.program.clone(), it.subject.policy.clone(), it.subject.scheme);
    let before = now(&state);
    for is_last in [false, true] {
        act(&mut state, Action::ShowRepairs(true));
        let offered = state.current(&state.results.offers).unwrap().repairs.len();
        act(&mut state, Action::ApplyRepair(if is_last { offered - 1 } else { 0 }));
        let after = now(&state);
        assert_eq!(state.latest().unwrap().verdict, pyxflow::Verdict::Secure);
        assert_eq!([after.0 == before.0, after.1 != before.1, after.2 == before.2], [is_last; 3]);
        act(&mut state, Action::Undo);
        assert!(now(&state) == before);
    }
}

#[test]
fn a_repair_of_an_older_text_is_never_applied() {
    let mut state = showing("print(pin == 1)", View::Steps);
    act(&mut state, Action::ShowRepairs(true));
    state.apply(typed("print(pin == 2)"));
    state.apply(Action::ApplyRepair(0));
    assert_eq!(&*state.subject.program, "print(pin == 2)");
}

#[test]
fn an_exercise_is_offered_no_repair() {
    let mut state = opening();
    act(&mut state, Action::OpenExample("repair-login"));
    act(&mut state, Action::ShowRepairs(true));
    assert!(state.finding().is_some() && state.current(&state.results.offers).is_none());
}

#[test]
fn the_proven_leak_comes_first() {
    let state = showing("public = (secret + secret) % 2\npublic = secret", View::Steps);
    assert_eq!(state.finding().unwrap().place.line, 2);
}

#[test]
fn the_line_that_is_typed_for_a_secret_may_differ_between_the_runs() {
    let mut state = showing("pin = int(input())\nprint(pin == 1234, input())", View::Runs);
    set_input(&mut state, "=pin", ["", ""]);
    for (second, are_alike) in [("['0', 'a']", true), ("['0', 'b']", false)] {
        set_input(&mut state, "stdin", ["['1234', 'a']", second]);
        assert_eq!(pair(&state).shows_leak(), are_alike);
    }
}

#[test]
fn the_runs_of_a_harmless_program_suppose_another_secret() {
    let state = showing("secret = 0\nx = 0\nif secret:\n    x = 1\npublic = 1", View::Runs);
    assert!(pair(&state).inputs.iter().any(|it| it.name == "secret" && it.differs));
}

#[test]
fn a_proof_does_not_stop_the_search_and_a_witness_beats_it() {
    let wrong_proof = showing("public = secret * 0", View::Steps).proof().unwrap().clone();
    let mut state = opening();
    state.apply(typed("y = x"));
    state.apply(answer(&state));
    state.apply(Action::Receive(state.subject.revision, Answer::Proved(wrong_proof)));
    assert!(
        matches!(state.truth(), Truth::Safe(_))
            && state.background_questions().contains(&Question::Settle)
    );
    let searched = Loaded::new(state.subject.work()).unwrap().answer(Question::Settle, &|_| {});
    state.apply(Action::Receive(state.subject.revision, searched));
    assert!(matches!(state.truth(), Truth::Leak(_)) && state.proof().is_some());
}

#[test]
fn the_verdict_and_knowledge_follow_the_observer_and_what_is_supposed() {
    for (program, edit) in [
        ("public = secret\npublic = 0", RunEdit::Sees(Sees::Final)),
        ("secret = 0\npublic = secret", RunEdit::AsWritten(true)),
    ] {
        let mut state = showing(program, View::Knowledge);
        assert!(matches!(state.truth(), Truth::Leak(_)) && groups(&state) == 16, "{program}");
        act(&mut state, Action::EditRuns(edit));
        assert!(
            matches!(state.truth(), Truth::Safe(_))
                && knowledge(&state).grouping.iter().all(|it| it.groups.len() == 1),
            "{program}"
        );
    }
}

#[test]
fn knowledge_finds_something_wherever_the_verdict_has_a_real_leak() {
    for program in [
        "if 7 * secret == 7000021: public = 1",
        "public = secret * public",
        "if input() == 'go': print(secret)",
    ] {
        assert!(groups(&showing(program, View::Knowledge)) > 1, "{program}");
    }
}

#[test]
fn knowledge_offers_values_that_the_program_could_meet_and_lines_enough() {
    let atm = "pin = '4821'\nfor i in range(3):\n    if input('PIN: ') == pin:\n        print('Balance:')\n        break\nprint('Goodbye')";
    let state = showing(atm, View::Knowledge);
    let shown = knowledge(&state);
    assert!(
        shown.cells.len() > 3
            && shown.cells.iter().all(|it| it.len() == 6 && it[1..5].parse::<u32>().is_ok()),
        "{shown:?}"
    );
    assert!(!shown.grouping.as_ref().unwrap().is_uncertain && shown.outside.is_none(), "{shown:?}");

    let state = showing("import random\npin = random.randint(1, 8)\nprint(pin)", View::Knowledge);
    assert_eq!(knowledge(&state).fields[0].text, "1..8");

    let mut state = showing("print(input() == secret)", View::Knowledge);
    let mut given = knowledge(&state).as_inputs();
    given.values.insert("stdin".into(), "'cat'".into());
    act(&mut state, Action::EditRuns(RunEdit::Knowledge(given)));
    assert!(knowledge(&state).grouping.is_err());
}

#[test]
fn the_verdicts_button_shows_its_own_runs_whatever_was_typed_or_stepped() {
    let mut state = showing("public = secret", View::Runs);
    set_input(&mut state, "secret", ["5", "5"]);
    assert!(!pair(&state).shows_leak());
    act(&mut state, Action::FollowRun(Some(0)));
    act(&mut state, Action::ShowEvidence);
    assert!(pair(&state).shows_leak() && state.run_cursor().is_none());
}

#[test]
fn inputs_of_ones_own_settle_the_verdict_unless_it_does_not_speak_of_them() {
    let mut state = showing("public = pow(3, abs(secret), 1000003) == 546322", View::Runs);
    assert!(matches!(state.truth(), Truth::Unsettled) && state.obstacles().len() == 3);
    set_input(&mut state, "secret", ["0", "54321"]);
    assert!(matches!(state.truth(), Truth::Leak(_)));

    let mut state = showing("public = secret - secret", View::Runs);
    set_input(&mut state, "secret", ["1", "1.5"]);
    assert!(
        pair(&state).outside.as_ref().unwrap().contains("`int`")
            && matches!(state.truth(), Truth::Safe(_))
    );
    let any_type = annotated(&state.subject.program, &[("secret".into(), "object".into())]);
    act(&mut state, Action::Rewrite(any_type));
    assert!(matches!(state.truth(), Truth::Leak(_)));
}

#[test]
fn the_console_shows_the_line_that_gives_a_supposed_value() {
    let mut state = showing("pin = int(input())\nprint(pin + 1)", View::Runs);
    set_input(&mut state, "=pin", ["7", "1234"]);
    let consoles = pair(&state)
        .sides
        .clone()
        .unwrap()
        .map(|it| it.console.into_iter().map(|it| it.0).collect::<String>());
    assert_eq!(consoles, ["7\n8\n", "1234\n1235\n"]);
}

#[test]
fn runs_opens_where_the_two_part() {
    let state =
        showing("for i in range(900): print('line', i)\nprint('x' * 400, secret)", View::Runs);
    let values = pair(&state).differing_writes().map(|it| it.unwrap().value.clone());
    assert!(values[0].ends_with("x 0'") && values[1].ends_with("x 1'"), "{values:?}");
    let side = &pair(&state).sides.as_ref().unwrap()[0];
    assert_eq!(
        (side.console.len(), &*side.console[0].0, side.ending),
        (5, "line 896\n", Ending::Finished)
    );
}

#[test]
fn inputs_are_compared_as_values_and_a_last_enter_starts_no_line() {
    let mut state = showing("print(input() + secret)", View::Runs);
    set_input(&mut state, "secret", ["'a'", "\"a\""]);
    set_input(&mut state, "stdin", [&lines_as_literal("x"), &lines_as_literal("x\n")]);
    assert!(pair(&state).look_alike && pair(&state).inputs.iter().all(|it| !it.differs));
    for typed in ["", "\n", "a", "a\n", "a\n\n", "\na,]"] {
        assert_eq!(literal_as_lines(&lines_as_literal(typed)).unwrap(), typed);
    }
}

#[test]
fn a_harmless_program_is_run_on_two_different_secrets() {
    let state = showing("t = 0\nif secret: t = 1\npublic = 1", View::Compare);
    let monitored = state.current(&state.results.monitored).unwrap();
    let (_, under_nsu) = monitored.iter().find(|it| it.0 == pyxflow::Monitor::Nsu).unwrap();
    assert!(under_nsu.sides.iter().flatten().any(|it| it.ending == Ending::Blocked));
}

#[test]
fn a_program_whose_work_is_never_called_is_not_checked() {
    for (program, is_unchecked) in [
        ("def main():\n    print(secret)", true),
        ("print('Welcome')\ndef main():\n    print(secret)", true),
        ("secret = 1\ndef main():\n    print(secret)", true),
        ("def spare():\n    pass\nprint('Welcome')\nt = secret", false),
    ] {
        assert_eq!(
            showing(program, View::Steps).latest().unwrap().names.is_unchecked,
            is_unchecked,
            "{program}"
        );
    }
}

#[test]
fn a_secret_that_the_program_sets_has_one_row_and_none_if_it_is_taken_as_written() {
    let rows = |state: &State| pair(state).inputs.iter().filter(|it| it.name == "pin").count();
    let mut state = showing("pin = 1234\nprint(int(input()) == pin)", View::Runs);
    assert_eq!((rows(&state), pair(&state).shows_leak()), (1, true));
    act(&mut state, Action::EditRuns(RunEdit::AsWritten(true)));
    assert_eq!(rows(&state), 0);
    assert_eq!(
        rows(&showing(
            "def main():\n    global pin\n    pin = 1234\n    print(pin)\nmain()",
            View::Runs
        )),
        1
    );
}

#[test]
fn runs_has_lines_enough_even_with_nothing_to_search() {
    let state = showing("pin = int(input())\nprint('Thanks')", View::Runs);
    assert!(pair(&state).sides.iter().flatten().all(|it| it.ending == Ending::Finished));
}

#[test]
fn knowledge_keeps_its_range_when_it_takes_the_witnesss_typed_lines() {
    let state = showing(
        "pin = 100\nif input() == 'q':\n    pass\nelif input() == 'show':\n    print(pin)",
        View::Knowledge,
    );
    assert_eq!(groups(&state), 16);
}
