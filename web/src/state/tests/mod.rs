mod browser;
mod documents;
mod model;
mod released;
mod truth;

use super::*;
use crate::protocol::Question;
use crate::worker::Loaded;
use browser::Browser;
use pyxflow::Verdict;
use pyxflow::playground::{Row, Session};

fn opening() -> State {
    Browser::default().open("").state
}

fn typed(text: &str) -> Action {
    Action::Type { text: text.into(), is_new_step: true }
}

fn answer(state: &State) -> Action {
    let question = Question::Show { viewport: state.viewport(), with_overview: true };
    let shown = Loaded::new(state.subject.work()).unwrap().answer(question, &|_| {});
    Action::Receive(state.subject.revision, shown)
}

#[test]
fn an_answer_to_older_text_is_dropped() {
    let mut state = opening();
    state.apply(typed("y = 1"));
    let stale = answer(&state);
    state.apply(typed("y = x"));
    state.apply(answer(&state));
    state.apply(stale);
    assert_eq!(state.current(&state.results.overview).unwrap().verdict, Verdict::Misuse);
}

#[test]
fn the_step_survives_a_passing_syntax_error() {
    let mut state = opening();
    let program = state.subject.program.to_string();
    state.apply(answer(&state));
    state.apply(Action::Step(Stepping::To(5)));
    for text in ["y =", "y = 1", &program] {
        state.apply(typed(text));
        state.apply(answer(&state));
    }
    assert_eq!(state.step(), 5);
}

#[test]
fn undo_takes_back_typing_and_policy_edits_in_their_order() {
    let mut state = opening();
    state.apply(Action::EditPolicy(PolicyEdit::Remove(Row::Global(0))));
    state.apply(typed("y = 9"));
    assert!(state.desk.notice.is_none(), "its Undo would now take back the typing");
    state.apply(Action::Undo);
    assert_eq!(
        (&state.subject.program, state.subject.policy.globals.len()),
        (&opening().subject.program, 1)
    );
    state.apply(Action::Undo);
    assert_eq!(state.subject.policy, opening().subject.policy);
}

#[test]
fn a_link_cut_or_altered_anywhere_changes_nothing() {
    let mut tab = Browser::default().open("");
    let link = tab.type_("y = 9").fragment().replace("&end=1", "");
    tab.type_("mine");
    for at in 1..link.trim_end_matches(['_', '-']).len() {
        let other = if &link[at..=at] == "A" { "B" } else { "A" };
        for bad in [link[..at].to_owned(), format!("{}{other}{}", &link[..at], &link[at + 1..])] {
            assert!(tab.follow(&bad).notice().contains("damaged link"), "{bad}");
            assert_eq!(tab.text(), "mine");
        }
    }
    assert_eq!(tab.follow(&link).text(), "y = 9");
}

#[test]
fn a_note_stays_through_edits_but_not_over_another_program() {
    let mut state = opening();
    state.apply(typed("y = 0\nwhile x == 5:\n    t = 1\ny = 1\nprint(y)"));
    assert!(state.example().is_some());
    state.apply(typed("secret = 42\npublic = 0\npublic = secret"));
    assert!(
        state.example().is_none()
            && state.document().export_page(state.document().page(), true).example.is_none()
    );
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
            .map(|it| Session::open(&Project::new(it, (*state.subject.policy).clone())).0.verdict)
            .collect()
    };
    let wanted = flows(&state);
    assert_eq!(wanted.iter().filter(|it| **it == Verdict::Secure).count(), 10);
    for edit in [PolicyEdit::ToPrincipals, PolicyEdit::ToLevels] {
        state.apply(Action::EditPolicy(edit.clone()));
        // Otherwise converting back would only restore the first policy.
        state.edit_work(None, |work| work.unconverted = None);
        assert_eq!(state.subject.policy.levels.is_some(), edit == PolicyEdit::ToLevels);
        assert_eq!(flows(&state), wanted);
    }
}
