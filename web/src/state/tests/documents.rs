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
fn what_a_trial_types_into_runs_and_knowledge_is_not_shared_either() {
    let mut tab = author(&Browser::default());
    let range = |text: &str| {
        let values = [("secret".into(), text.into())].into();
        let inputs = pyxflow::playground::KnowledgeInputs { values, ..Default::default() };
        Action::EditRuns(RunEdit::Knowledge(inputs))
    };
    tab.act(range("0..7")).act(Action::Write(Writing::Become(Role::Trial))).act(range("[41, 42]"));
    assert_eq!(tab.reload().state.settings().knowledge.values["secret"], "[41, 42]");
    assert!(tab.shared().contains("0..7") && !tab.shared().contains("41"));
    tab.act(Action::Write(Writing::Become(Role::Author)));
    assert_eq!(tab.state.settings().knowledge.values["secret"], "0..7");
}

#[test]
fn a_file_that_canvas_named_is_marked_however_it_is_opened_and_a_later_one_takes_its_row() {
    let mut tab = author(&Browser::default());
    let names = ["roe_102_5002_program.py", "roe_LATE_102_5009_program-1.py"];
    for name in names {
        let file = (name.into(), Ok(format!("# {name}").into_bytes()));
        tab.act(Action::OpenPanel(None)).act(Action::OpenFiles(vec![file], Purpose::Open));
        assert_eq!((class(&tab), tab.text()), (vec![name], "public = secret"));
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
    tab.act(Action::EditClass(ClassEdit::Open(0, 0))).type_("edited");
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

#[test]
fn undo_does_not_carry_an_author_out_of_a_trial_unawares() {
    let mut tab = author(&Browser::default());
    tab.act(Action::Write(Writing::Become(Role::Trial))).type_("first try");
    tab.act(Action::Undo).act(Action::Undo);
    assert!(tab.notice().contains("from before this trial"));
    assert!(!tab.type_("solution").shared().contains("solution"));

    tab.act(Action::Write(Writing::Become(Role::Author))).act(Action::Undo);
    assert_eq!(
        (tab.state.document().role, tab.notice()),
        (Role::Trial, "You are back in your trial.")
    );
}

#[test]
fn each_field_of_the_form_is_a_step_of_its_own() {
    let mut tab = author(&Browser::default());
    let describe = |title: &str, note: &str| {
        let (title, note) = (title.into(), note.into());
        Action::Write(Writing::Description(pyxflow::playground::Description {
            title,
            note,
            vote: false,
        }))
    };
    let task =
        pyxflow::playground::Task { hint: "hint".into(), ..tab.state.exercise().cloned().unwrap() };
    tab.act(Action::Write(Writing::Task(Box::new(task))))
        .act(Action::Write(Writing::Bits("2".into())));
    tab.act(describe("T", "")).act(describe("Title", "")).act(describe("Title", "Note"));
    let mut left = Vec::new();
    for _ in 0..4 {
        let shared = tab.act(Action::Undo).shared();
        left.push(
            ["Title", "\"bits", "\"hint", "\"exercise"]
                .iter()
                .filter(|it| shared.contains(**it))
                .count(),
        );
    }
    assert_eq!(left, [4, 3, 2, 1]);
}

#[test]
fn solving_ones_own_exercise_in_present_is_a_trial() {
    let mut tab = author(&Browser::default());
    tab.act(Action::Write(Writing::Become(Role::Trial))).type_("at home");
    tab.act(Action::Write(Writing::Become(Role::Author))).act(Action::Present(true));
    let loads = tab.state.subject.loads;
    assert_eq!(tab.type_("in class").text(), "in class");
    assert!(tab.state.desk.notice.as_ref().unwrap().text.contains("Recently deleted"));
    assert!(!tab.shared().contains("in class") && tab.state.subject.loads == loads);
    assert_eq!(tab.act(Action::Present(false)).text(), "public = secret");
    assert_eq!(labels(&mut tab, Standing::Deleted), ["public = secret (earlier trial)"]);
}

#[test]
fn a_second_conversion_keeps_the_first_policy_among_the_deleted() {
    let mut tab = Browser::default().open("example=clearance");
    let own = tab.state.subject.policy.clone();
    let more = PolicyEdit::AddGlobal("more".into(), pyxflow::playground::Secrecy::Public);
    for edit in [PolicyEdit::ToLevels, more, PolicyEdit::ToPrincipals, PolicyEdit::ToLevels] {
        tab.act(Action::EditPolicy(edit));
    }
    let all = tab.reload().act(Action::OpenPanel(Some(Panel::Files))).state.workspace.drafts();
    assert!(all.iter().any(|it| it.page().work.policy == own));
}

#[test]
fn an_authors_copy_of_a_built_in_lesson_shares_how_every_page_is_looked_at() {
    let mut tab = Browser::default().open("lesson=termination");
    tab.act(Action::Write(Writing::Become(Role::Author)))
        .act(Action::SetScheme(pyxflow::Scheme::P2));
    let link = tab.act(Action::TurnTo(1)).fragment();
    assert_eq!(
        Browser::default().open(&link).act(Action::TurnTo(0)).state.subject.scheme,
        pyxflow::Scheme::P2
    );
}

#[test]
fn a_file_opened_over_a_page_leaves_the_old_text_among_the_deleted() {
    let mut tab = author(&Browser::default());
    tab.act(Action::OpenFiles(vec![("a.py".into(), Ok("a = 1".into()))], Purpose::Open));
    assert_eq!(tab.text(), "a = 1");
    assert_eq!(labels(tab.reload(), Standing::Deleted), ["public = secret (before a.py)"]);
}

#[test]
fn two_pastes_of_the_same_nameless_answer_are_two_rows() {
    let mut tab = author(&Browser::default());
    let answer = Browser::default().open(&tab.fragment()).type_("a = 1").fragment();
    for _ in 0..2 {
        tab.act(Action::TypeInField(PASTED.into(), Some(format!("https://example.org/#{answer}"))));
        tab.act(Action::EditClass(ClassEdit::AddPasted));
    }
    assert!(
        matches!(class(&tab)[..], [a, b] if a.starts_with("paste 1") && b.starts_with("paste 2"))
    );
}

#[test]
fn undoing_a_class_or_a_page_of_a_lesson_that_is_not_on_show_keeps_a_copy() {
    let mut tab = author(&Browser::default());
    drop_files(tab.reload(), &[("a.py", "a = 1")]);
    assert_eq!(labels(tab.act(Action::Undo), Standing::Deleted), ["public = secret (before Undo)"]);

    tab.act(Action::EditLesson(LessonEdit::AddPage))
        .reload()
        .act(Action::EditLesson(LessonEdit::AddPage));
    assert_eq!(
        labels(tab.act(Action::Undo), Standing::Deleted)[0],
        "Untitled lesson (before Undo)"
    );
}

#[test]
fn undo_shows_the_page_that_it_changes() {
    let mut tab = Browser::default().open("lesson=termination&page=2");
    let start = tab.text().to_owned();
    assert_eq!(tab.type_("mine").act(Action::TurnTo(4)).act(Action::Undo).text(), start);
}

#[test]
fn a_click_in_one_tab_keeps_what_is_half_typed_in_another() {
    let browser = Browser::default();
    let mut first = author(&browser);
    first.act(Action::Save);
    let mut second = browser.open("");
    first.act(Action::TypeInField(PASTED.into(), Some("links".into()))).act(Action::Save);
    second.act(Action::SetScheme(pyxflow::Scheme::P2)).act(Action::Save);
    assert_eq!(browser.open("").state.settings().fields[PASTED], "links");
}

#[test]
fn a_lessons_link_opens_whatever_a_site_has_added_to_it() {
    assert!(
        Browser::default()
            .open("lesson=termination&page=2&ref&view=x")
            .state
            .document()
            .lesson
            .is_some()
    );
}

#[test]
fn an_answer_that_is_reset_removed_or_replaced_is_kept_among_the_deleted() {
    let mut teacher = author(&Browser::default());
    let mut student = Browser::default().open(&teacher.fragment());
    student.act(Action::Write(Writing::Student("Alex".into())));
    let files = ["first", "second"].map(|text| student.type_(text).shared());
    drop_files(&mut student, &[("mine.json", &files[0])]);
    assert_eq!((student.text(), class(&student).len()), ("first", 0));
    student.act(Action::Write(Writing::Reset)).reload().act(Action::OpenPanel(Some(Panel::Files)));
    let drafts = student.state.workspace.drafts();
    assert!(drafts.iter().any(|it| it.standing == Standing::Deleted && &**it.text() == "first"));

    files.iter().for_each(|file| drop_files(&mut teacher, &[("alex.json", file)]));
    assert!(teacher.notice().contains("earlier answer by Alex"));
    teacher
        .act(Action::EditClass(ClassEdit::Remove(0)))
        .reload()
        .act(Action::OpenPanel(Some(Panel::Files)));
    let drafts = teacher.state.workspace.drafts();
    let kept =
        drafts.iter().flat_map(|it| it.page().class.iter()).map(|it| it.program.clone().unwrap());
    assert_eq!(Vec::from_iter(kept), ["second", "first"]);
}

#[test]
fn present_does_not_open_on_an_earlier_trial() {
    let mut tab = author(&Browser::default());
    tab.act(Action::Write(Writing::Become(Role::Trial))).type_("at home");
    assert_eq!(tab.act(Action::Present(true)).text(), "public = secret");
    tab.act(Action::Present(false)).act(Action::Write(Writing::Become(Role::Trial)));
    assert_eq!(tab.text(), "at home");
}

#[test]
fn a_challenge_keeps_its_inputs_through_a_spell_as_a_question() {
    use pyxflow::playground::{Ask, Goal};
    let mut tab = author(&Browser::default());
    let mut challenge = tab.state.exercise().unwrap().clone();
    challenge.inputs.insert("secret".into(), "0..7".into());
    tab.act(Action::Write(Writing::Task(Box::new(challenge.clone()))));
    let question = tab.state.task_of_kind(Goal::Question, Some(Ask::Secure));
    tab.act(Action::Write(Writing::Task(Box::new(question))));
    assert_eq!(tab.state.task_of_kind(challenge.goal, None).inputs, challenge.inputs);
}
