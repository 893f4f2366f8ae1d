//! What each release has stored opens whole. The samples are frozen.

use super::browser::{Browser, Memory};
use crate::documents::{Role, Standing, Storage};
use crate::state::{Action, Panel};
use serde_json::Value;
use std::rc::Rc;

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("../tests/samples/{name}")).unwrap()
}

/// Less what each file repeats, and with its numbers in one form.
fn contents(json: &str) -> Value {
    fn tidy(value: &mut Value) {
        match value {
            Value::Object(map) => {
                map.retain(|key, _| key != "format" && key != "version");
                map.values_mut().for_each(tidy);
            }
            Value::Array(items) => items.iter_mut().for_each(tidy),
            Value::Number(number) => *value = number.as_f64().into(),
            _ => {}
        }
    }
    let mut value = serde_json::from_str(json).unwrap();
    tidy(&mut value);
    value
}

#[test]
fn a_draft_opens_whole_from_local_storage_and_from_a_tab() {
    for version in ["v1", "v2"] {
        let (draft, project) =
            (sample(&format!("draft-{version}.json")), sample(&format!("project-{version}.json")));
        for (is_local, key) in
            [(true, "pyxflow.draft.1"), (false, "pyxflow.tab"), (false, "pyxflow.tab:/")]
        {
            let (browser, session) = (Browser::default(), Rc::new(Memory::default()));
            if is_local { &browser.local } else { &session }.set(key, &draft);
            let mut tab = browser.open_with(session, vec![(None, String::new())], 0);
            for _ in 0..2 {
                assert_eq!(contents(&tab.shared()), contents(&project), "{version} under {key}");
                assert_eq!(
                    tab.state.document().name,
                    if version == "v2" { "Homework" } else { "" }
                );
                tab.reload();
            }
            tab.type_("y = 5").act(Action::Save);
            assert_eq!(browser.local.keys(), ["pyxflow.draft.1"]);
        }
    }
}

#[test]
fn a_tabs_older_copy_and_another_tabs_newer_draft_are_both_kept() {
    let (browser, session, draft) =
        (Browser::default(), Rc::new(Memory::default()), sample("draft-v2.json"));
    session.set("pyxflow.tab:/", &draft);
    browser.local.set(
        "pyxflow.draft.1",
        &draft.replace(r#""saved": 1,"#, r#""saved": 2,"#).replace("y = 1", "y = 2"),
    );
    let mut tab = browser.open_with(session, vec![(None, String::new())], 0);
    assert_eq!(tab.act(Action::OpenPanel(Some(Panel::Files))).text(), "y = 1\n");
    let texts: Vec<&str> = tab.state.workspace.drafts().iter().map(|it| &**it.text()).collect();
    assert_eq!(texts, ["y = 2\n", "y = 1\n"]);
}

#[test]
fn an_authors_draft_is_still_an_authors() {
    let browser = Browser::default();
    browser
        .local
        .set("pyxflow.draft.1", &sample("draft-v2.json").replace(r#", "start": "y = 0\n""#, ""));
    let tab = browser.open("");
    assert_eq!((tab.state.document().role, tab.text()), (Role::Author, "y = 1\n"));
    assert!(!tab.shared().contains("Student 7"));
}

#[test]
fn the_one_lesson_becomes_one_of_several_even_when_storage_is_full() {
    for room in [None, Some(0)] {
        let browser = Browser::default();
        browser.local.set("pyxflow.lesson", &sample("lesson-v1.json"));
        browser.local.set("pyxflow.wins", r#"["fool-reset"]"#);
        browser.local.leave_room(room);
        let mut tab = browser.open("");
        let state = &tab.reload().act(Action::OpenPanel(Some(Panel::Teach))).state;
        let [lesson] = state.own_lessons()[..] else { panic!("not one lesson") };
        assert_eq!((lesson.label(), lesson.pages.len()), ("Week 1".into(), 2));
        assert_eq!(lesson.pages[0].work.attempt.as_deref(), Some("y = 1\n"));
        assert_eq!(
            contents(&lesson.pages[1].project().to_file()),
            contents(&sample("project-v1.json"))
        );
        assert_eq!(browser.local.get("pyxflow.lesson").is_some(), room.is_some());
        assert!(state.desk.wins.contains("fool-reset"));
    }
}

#[test]
fn an_entry_of_the_history_that_holds_a_project_opens() {
    let mut tab = Browser::default().open("");
    tab.act(Action::Revisit { entry: Some(sample("project-v1.json")), fragment: String::new() });
    assert_eq!(contents(&tab.shared()), contents(&sample("project-v1.json")));
}

#[test]
fn an_answered_problem_set_opens_whole_however_it_was_saved() {
    let frozen = sample("problem-set-v2.json");
    let utf16 =
        [0xfeff].into_iter().chain(frozen.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let edited = format!("\u{feff}\r\n{}", frozen.replace("\": ", "\" :\t").replace('\n', " \r\n"));
    for bytes in [
        frozen.clone().into_bytes(),
        utf16,
        edited.into_bytes(),
        frozen.replace('\n', "\r").into_bytes(),
    ] {
        let mut tab = Browser::default().open("");
        tab.act(Action::OpenFiles(
            vec![("Week 1.JSON".into(), Ok(bytes))],
            crate::state::Purpose::Open,
        ));
        assert_eq!(contents(&tab.reload().shared()), contents(&frozen));
    }
}

#[test]
fn what_a_newer_release_stored_is_left_alone() {
    let (browser, newer) =
        (Browser::default(), sample("draft-v2.json").replacen('{', r#"{"version": 99, "#, 1));
    browser.local.set("pyxflow.draft.1", &newer);
    let mut tab = browser.open("");
    assert_eq!(tab.state.document().standing, Standing::Untouched);
    tab.type_("y = 5").act(Action::OpenPanel(Some(Panel::Files)));
    assert_eq!(browser.local.get("pyxflow.draft.1"), Some(newer));
}

#[test]
fn version_3_opens_whole_from_a_file_and_a_link() {
    let mut tab = Browser::default().open(sample("link-v3.txt").trim().split_once('#').unwrap().1);
    assert_eq!(contents(&tab.shared()), contents(&sample("project-v3.json")));
    for name in ["lesson-v2.json", "project-v3.json"] {
        let file = (name.into(), Ok(sample(name).into()));
        tab.act(Action::New).act(Action::OpenFiles(vec![file], crate::state::Purpose::Open));
        assert_eq!(contents(&tab.shared()), contents(&sample(name)));
    }
}

#[test]
fn a_draft_of_version_3_keeps_what_no_link_holds() {
    let browser = Browser::default();
    browser.local.set("pyxflow.draft.1", &sample("draft-v3.json"));
    let mut tab = browser.open("");
    let (document, work) = (tab.state.document(), tab.state.work());
    assert_eq!(
        (document.role, document.label(), tab.text()),
        (Role::Trial, "Week 2, draft".into(), "y = x\n")
    );
    assert_eq!((work.bits.as_deref(), work.policy_json.as_deref()), (Some("1,"), Some("{ half")));
    assert!(work.unconverted.is_some() && document.page().class.len() == 2);
    assert_eq!(tab.state.settings().fields[crate::state::PASTED], "https://");

    tab.act(Action::EditDraft(crate::state::DraftEdit::Name("pyxflow.draft.1".into(), "x".into())));
    tab.act(Action::Undo).act(Action::Save);
    let [stored, frozen] = [browser.local.get("pyxflow.draft.1").unwrap(), sample("draft-v3.json")]
        .map(|it| contents(&it));
    assert_eq!([&stored["lesson"], &stored["pages"]], [&frozen["lesson"], &frozen["pages"]]);
}
