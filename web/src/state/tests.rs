use super::*;
use crate::protocol::{Answer, Shown};
use pyxflow::playground::{Row, Session};

fn opening() -> State {
    State::new(
        examples::find(examples::OPENING).unwrap().project().unwrap(),
        Origin::Opened,
        Mode::Full,
    )
}

fn answer(state: &State) -> Action {
    let Subject { revision, program, policy, scheme } = &state.subject;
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
    let link = state.fragment().unwrap();
    state.apply(Action::Type("mine".into()));
    for at in 1..link.len() {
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
