//! What must hold of drafts, lessons, roles and a class, case by case.

use super::browser::{Browser, Tab};
use crate::documents::{Role, Standing, Storage};
use crate::state::*;

fn labels(tab: &mut Tab, standing: Standing) -> Vec<String> {
    let all = tab.act(Action::OpenPanel(Some(Panel::Files))).state.workspace.drafts();
    all.iter().filter(|it| it.standing == standing).map(|it| it.label()).collect()
}

fn author(browser: &Browser) -> Tab {
    let mut tab = browser.open("");
    tab.act(Action::New).type_("public = secret").act(Action::Write(Writing::MakeExercise));
    tab
}

fn drop_files(tab: &mut Tab, files: &[(&str, &str)]) {
    let files = files.iter().map(|(name, text)| (name.to_string(), Ok(text.as_bytes().into())));
    tab.act(Action::OpenFiles(files.collect(), Purpose::Dropped));
}

fn class(tab: &Tab) -> Vec<&str> {
    tab.state.document().page().class.iter().map(|it| &*it.file).collect()
}

#[test]
fn what_is_undone_to_nothing_outlasts_a_reload_among_the_deleted() {
    let mut tab = Browser::default().open("");
    tab.act(Action::New).type_("a = 1").type_("a = 1\nb = 2");
    (0..5).for_each(|_| _ = tab.act(Action::Undo));
    assert_eq!(labels(tab.reload(), Standing::Deleted), ["a = 1 (before Undo)"]);
    let key = tab.state.workspace.drafts()[0].key.clone();
    tab.act(Action::EditDraft(DraftEdit::Restore(key.clone())))
        .act(Action::EditDraft(DraftEdit::Open(key, None)));
    assert_eq!(tab.text(), "a = 1\nb = 2");
}

#[test]
fn the_same_text_is_not_the_same_draft_and_no_draft_is_pushed_out() {
    let mut tab = Browser::default().open("");
    (0..40).for_each(|_| _ = tab.act(Action::New).type_("a = 1"));
    assert_eq!(labels(&mut tab, Standing::Draft).len(), 40);
}

#[test]
fn two_tabs_that_edit_one_page_keep_a_version_each_and_back_finds_its_own() {
    let browser = Browser::default();
    let mut first = browser.open("");
    let key = first.type_("first").state.document().key.clone();
    first.act(Action::New).act(Action::EditDraft(DraftEdit::Open(key, None)));
    browser.open("").type_("second").act(Action::Save);
    assert!(first.act(Action::Save).notice().contains("Both versions are kept"));
    assert_eq!(labels(&mut first, Standing::Draft), ["second", "first (copy)"]);
    assert_eq!(first.reload().go(-2).text(), "first");
}

#[test]
fn two_tabs_add_pages_to_one_lesson() {
    let browser = Browser::default();
    let add = |tab: &mut Tab, text| {
        _ = tab
            .act(Action::New)
            .type_(text)
            .act(Action::EditLesson(LessonEdit::AddPage))
            .act(Action::Save)
    };
    let mut first = browser.open("");
    add(&mut first, "a");
    let mut second = browser.open("");
    for (is_first, text) in [(true, "b"), (false, "c"), (true, "d")] {
        add(if is_first { &mut first } else { &mut second }, text);
    }
    let lesson = second.act(Action::OpenPanel(Some(Panel::Teach))).state.chosen_lesson().unwrap();
    assert_eq!(lesson.pages.iter().map(|it| it.label()).collect::<String>(), "abcd");
}

#[test]
fn two_tabs_answer_different_pages_of_one_lesson_and_a_second_visit_offers_it() {
    let browser = Browser::default();
    let mut first = browser.open("lesson=termination&page=12");
    first.type_("twelve").act(Action::Save);
    let mut second = browser.open("");
    second.act(Action::TurnTo(12)).type_("thirteen").act(Action::Save);
    assert_eq!(first.act(Action::TurnTo(0)).reload().act(Action::TurnTo(12)).text(), "thirteen");
    assert_eq!(labels(&mut first, Standing::Draft).len(), 1);

    let mut later = browser.open("lesson=termination&page=12");
    assert_ne!(later.text(), "twelve");
    let (_, offer) = later.state.desk.notice.clone().unwrap().offer.unwrap();
    assert_eq!(later.act(offer.into()).act(Action::TurnTo(11)).text(), "twelve");
}

#[test]
fn presenting_leaves_a_lessons_pages_at_their_own_steps_and_outlasts_a_reload() {
    let mut tab = Browser::default().open("lesson=termination");
    tab.act(Action::Present(true))
        .act(Action::SetScheme(pyxflow::Scheme::P2))
        .act(Action::TurnTo(1));
    assert_eq!(tab.reload().state.desk.mode, Mode::Presenting);
    assert_eq!(tab.act(Action::TurnTo(0)).fragment(), "lesson=termination");
    tab.act(Action::TurnTo(2)).act(Action::SetScheme(pyxflow::Scheme::P2));
    assert_eq!(tab.fragment(), "lesson=termination&page=3&scheme=p2");
}

#[test]
fn a_trial_is_kept_but_never_shared_however_the_draft_is_reopened() {
    let browser = Browser::default();
    let mut tab = author(&browser);
    tab.act(Action::Write(Writing::Become(Role::Trial))).type_("solution").act(Action::Save);
    for tab in [tab.reload(), &mut browser.open("")] {
        assert_eq!((tab.state.document().role, tab.text()), (Role::Trial, "solution"));
        assert!(!tab.shared().contains("solution"));
        assert_eq!(tab.act(Action::Write(Writing::Become(Role::Author))).text(), "public = secret");
    }
}

#[test]
fn editing_a_students_exercise_makes_a_copy_with_nothing_of_theirs() {
    let browser = Browser::default();
    let mut tab = browser.open(&author(&Browser::default()).fragment());
    tab.type_("my answer").act(Action::Write(Writing::Student("Zoë".into())));
    assert!(
        tab.state.is_policy_locked()
            && ["my answer", "Zoë", "public = secret"].iter().all(|it| tab.shared().contains(it))
    );
    tab.act(Action::Write(Writing::Become(Role::Author)));
    assert!(!["my answer", "Zoë", "start"].iter().any(|it| tab.shared().contains(it)));
    assert_eq!(tab.go(-1).text(), "my answer");
}

#[test]
fn a_class_adds_up_belongs_to_its_exercise_and_is_marked_by_its_criteria() {
    let browser = Browser::default();
    let mut tab = author(&browser);
    let mut forged: serde_json::Value = serde_json::from_str(&tab.shared()).unwrap();
    (forged["exercise"]["accepted_by"], forged["exercise"]["start"]) = ("taint".into(), "".into());
    drop_files(&mut tab, &[("forged.json", &forged.to_string())]);
    drop_files(tab.act(Action::OpenPanel(None)), &[("a.py", "a = 1"), ("broken.json", "{")]);
    drop_files(&mut tab, &[("a.py", "a = 1")]);
    drop_files(&mut tab, &[("a.py", "a = 2")]);
    assert_eq!(class(tab.reload()), ["forged.json", "a.py", "broken.json", "a.py"]);

    let own = tab.state.exercise().cloned();
    tab.act(Action::EditClass(ClassEdit::Open(0))).type_("edited");
    assert_eq!(tab.state.exercise().cloned(), own);
    tab.act(Action::Write(Writing::Become(Role::Author)));
    assert!(class(&tab).len() == 4 && !tab.shared().contains("forged"));
    assert!(class(tab.act(Action::OpenExample("fool-reset"))).is_empty());
}

#[test]
fn half_typed_bits_and_json_outlast_a_reload_and_are_not_guessed_at() {
    let mut tab = author(&Browser::default());
    for (text, bits, is_bad) in
        [("1,5", Some(1.5), false), ("abc", Some(1.5), true), ("", None, false)]
    {
        let state = &tab.act(Action::Write(Writing::Bits(text.into()))).reload().state;
        assert_eq!(
            (
                state.work().bits.as_deref(),
                state.exercise().unwrap().bits,
                state.exercise_flaw().is_some()
            ),
            (Some(text), bits, is_bad)
        );
    }
    let state = &tab.act(Action::TypePolicyJson("{ half".into())).reload().state;
    assert!(state.work().policy_json.as_deref() == Some("{ half") && state.desk.layout.shows_json);
}

#[test]
fn a_policy_of_principals_comes_back_after_a_conversion_and_a_reload() {
    let mut tab = Browser::default().open("example=clearance");
    let own = tab.state.subject.policy.clone();
    tab.act(Action::EditPolicy(PolicyEdit::ToLevels))
        .reload()
        .act(Action::EditPolicy(PolicyEdit::ToPrincipals));
    assert_eq!(tab.state.subject.policy, own);
    tab.act(Action::EditPolicy(PolicyEdit::ToLevels));
    tab.act(Action::EditPolicy(PolicyEdit::AddGlobal(
        "more".into(),
        pyxflow::playground::Secrecy::Public,
    )));
    assert!(
        tab.act(Action::EditPolicy(PolicyEdit::ToPrincipals)).reload().state.can_restore_policy()
    );
    assert_eq!(tab.act(Action::RestorePolicy).state.subject.policy, own);
}

#[test]
fn an_embedded_answer_outlasts_a_reload_and_is_no_draft() {
    let browser = Browser::default();
    let mut tab = browser.open("embed=1&example=fool-reset");
    assert_eq!(tab.type_("mine").reload().text(), "mine");
    assert!(browser.local.keys().is_empty() && !tab.state.is_at_risk());
    tab.session.leave_room(Some(0));
    assert!(
        tab.type_("mine, and longer").act(Action::Save).notice().contains("a reload will erase")
    );
}

#[test]
fn deleting_makes_room_when_storage_is_full_and_the_deleted_go_after_thirty_days() {
    let browser = Browser::default();
    let mut tab = browser.open("");
    let old = tab.type_(&"#".repeat(5000)).state.document().key.clone();
    tab.act(Action::New);
    browser.local.leave_room(Some(0));
    assert!(tab.type_("new").act(Action::Save).notice().contains("blocked or full"));
    assert!(
        !tab.act(Action::EditDraft(DraftEdit::Delete(old)))
            .act(Action::Save)
            .act(Action::Save)
            .state
            .is_at_risk()
    );

    let new = tab.state.document().key.clone();
    tab.act(Action::EditDraft(DraftEdit::Delete(new))).act(Action::Save);
    assert_eq!(labels(&mut browser.open(""), Standing::Deleted), ["new"]);
    browser.ticks.set(31 * 24 * 60 * 60 * 1000);
    assert!(labels(&mut browser.open(""), Standing::Deleted).is_empty());
}
