use super::*;
use crate::protocol::{Answer, Shown};
use pyxflow::Verdict;
use pyxflow::playground::{Row, Session, runs};

fn opening() -> State {
    State::new(
        examples::find(examples::OPENING).unwrap().project().unwrap(),
        Origin::Opened,
        Mode::Full,
    )
}

fn answer(state: &State) -> Action {
    let Subject { revision, program, policy, scheme, .. } = &state.subject;
    let overview = Some(Session::open(program, policy, *scheme).0);
    Action::Receive(*revision, Answer::Shown(Box::new(Shown { overview, ..Shown::default() })))
}

#[test]
fn an_answer_to_older_text_is_dropped() {
    let mut state = opening();
    state.apply(Action::Type("y = 1".into()));
    let stale = answer(&state);
    state.apply(Action::Type("y = x".into()));
    state.apply(answer(&state));
    state.apply(stale);
    assert_eq!(state.current(&state.overview).unwrap().verdict, Verdict::Misuse);
}

#[test]
fn the_step_survives_a_passing_syntax_error() {
    let mut state = opening();
    let program = state.subject.program.to_string();
    state.apply(answer(&state));
    state.apply(Action::Step(Stepping::To(5)));
    for text in ["y =", "y = 1", &program] {
        state.apply(Action::Type(text.into()));
        state.apply(answer(&state));
    }
    assert_eq!(state.step(), 5);
}

#[test]
fn undoing_a_policy_edit_keeps_what_was_typed_since() {
    let mut state = opening();
    state.apply(Action::EditPolicy(PolicyEdit::Remove(Row::Global(0))));
    state.apply(Action::Type("y = 9".into()));
    state.apply(Action::Undo);
    assert_eq!(
        (&*state.subject.program, &state.subject.policy),
        ("y = 9", &opening().subject.policy)
    );
}

#[test]
fn a_link_cut_or_altered_anywhere_changes_nothing() {
    let mut state = opening();
    state.apply(Action::Type("y = 9".into()));
    let link = state.fragment().unwrap().replace("&end=1", "");
    state.apply(Action::Type("mine".into()));
    for at in 1..link.trim_end_matches(['_', '-']).len() {
        let other = if &link[at..=at] == "A" { "B" } else { "A" };
        for bad in [link[..at].to_owned(), format!("{}{other}{}", &link[..at], &link[at + 1..])] {
            state.apply(Action::OpenLink(bad.clone()));
            assert!(state.notice.take().unwrap().text.contains("damaged link"), "{bad}");
            assert_eq!(&*state.subject.program, "mine");
        }
    }
    state.apply(Action::OpenLink(link));
    assert_eq!(&*state.subject.program, "y = 9");
}

#[test]
fn a_note_stays_through_edits_but_not_over_another_program() {
    let mut state = opening();
    state.apply(Action::Type("y = 0\nwhile x == 5:\n    t = 1\ny = 1\nprint(y)".into()));
    assert!(state.example().is_some());
    state.apply(Action::Type("secret = 42\npublic = 0\npublic = secret".into()));
    assert!(state.example().is_none() && state.project().example.is_none());
}

#[test]
fn the_proven_leak_comes_first() {
    let mut state = opening();
    state.apply(Action::Type("y = (x + x) % 2\ny = x".into()));
    state.apply(answer(&state));
    assert_eq!(state.finding().unwrap().place.line, 1);
    let Subject { revision, program, policy, .. } = state.subject.clone();
    state.apply(Action::Receive(
        revision,
        Answer::Searched(runs(&program, &policy, None, Default::default(), None).map(Box::new)),
    ));
    assert_eq!(state.finding().unwrap().place.line, 2);
}

#[test]
fn levels_become_principals_and_back_with_the_same_flows() {
    let mut state = opening();
    state.apply(Action::New);
    state.apply(Action::EditPolicy(PolicyEdit::SetOrder("L < A < H, L < B < H".into())));
    for (name, level) in [("a", "A"), ("b", "B")] {
        let at = state.subject.policy.globals.len();
        let secrecy = pyxflow::playground::Secrecy::Public;
        state.apply(Action::EditPolicy(PolicyEdit::AddGlobal(name.into(), secrecy)));
        state.apply(Action::EditPolicy(PolicyEdit::SetLevel(at, level.into())));
    }
    let flows = |state: &State| -> Vec<Verdict> {
        let names = ["secret", "public", "a", "b", "stdout"];
        let programs =
            names.iter().flat_map(|to| names[..4].iter().map(move |from| format!("{to} = {from}")));
        programs
            .map(|it| Session::open(&it, &state.subject.policy, Scheme::Pifthon).0.verdict)
            .collect()
    };
    let wanted = flows(&state);
    assert_eq!(wanted.iter().filter(|it| **it == Verdict::Secure).count(), 10);
    for edit in [PolicyEdit::ToPrincipals, PolicyEdit::ToLevels] {
        state.apply(Action::EditPolicy(edit.clone()));
        assert_eq!(state.subject.policy.levels.is_some(), edit == PolicyEdit::ToLevels);
        assert_eq!(flows(&state), wanted);
    }
}

#[test]
fn an_authors_attempt_is_never_shared_and_a_students_answer_keeps_the_start() {
    let mut state = opening();
    let start = state.subject.program.to_string();
    for writing in [Writing::MakeExercise, Writing::Become(Role::Trying)] {
        state.apply(Action::Write(writing));
    }
    state.apply(Action::Type("# the solution".into()));
    let link = state.fragment().unwrap();
    assert!(!state.project().to_file().contains("solution"));

    let mut student = opening();
    student.apply(Action::OpenLink(link));
    student.apply(Action::Type("y = 2".into()));
    let answer = student.project();
    assert!(student.is_policy_locked());
    assert_eq!((&*answer.program, answer.exercise.unwrap().start), ("y = 2", Some(start)));
}
