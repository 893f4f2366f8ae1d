//! Two tabs do things at random. A model, which knows only what each user typed and saw, says after
//! every step what must still be there.

use super::browser::{Browser, Tab};
use crate::documents::{Contents, Document, Keeping, Key, Role, Standing};
use crate::state::{Action, DraftEdit, LessonEdit, Panel, PolicyEdit, Purpose, Writing};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const LINKS: [&str; 4] =
    ["example=integrity", "example=fool-reset", "lesson=monitors&page=5", "v=1&d=broken"];

struct World {
    random: Rng,
    browser: Browser,
    tabs: [Tab; 2],
    /// Every text typed or answer handed in is new. These have not been typed over, undone or deleted.
    last_texts: BTreeSet<String>,
    /// What was typed in a trial.
    trials: BTreeSet<String>,
    /// For each tab: the text that it last typed, for as long as it has that on show.
    typed: [Option<String>; 2],
    /// Those of them that the other tab has typed over. They stay for as long as they are on show.
    typed_over: BTreeSet<String>,
    /// For each tab: the documents that it has edited and that may not be stored yet.
    edited: [BTreeSet<Key>; 2],
    /// For each tab: how it left each document that nobody has edited since.
    left: [BTreeMap<Key, Document>; 2],
    count: u32,
    seen: BTreeMap<&'static str, u32>,
}

fn texts(document: &Document) -> BTreeSet<String> {
    let of_page = |page: &Rc<crate::documents::Page>| {
        let answers = page.class.iter().filter_map(|it| it.program.clone().ok());
        let own = [Some(&page.work.program), page.work.attempt.as_ref()].into_iter().flatten();
        own.map(|it| it.to_string()).chain(answers).collect::<Vec<_>>()
    };
    document.pages.iter().flat_map(of_page).collect()
}

/// The drafts that File lists.
fn drafts(tab: &Tab) -> BTreeMap<Key, Document> {
    let all = tab.state.workspace.drafts().into_iter().filter(|it| it.standing == Standing::Draft);
    all.map(|it| (it.key.clone(), it.clone())).collect()
}

#[track_caller]
fn assert_same(a: &Document, b: &Document) {
    // Full storage may have dropped a deleted document.
    let looks = |it: &Document| {
        (it.current, it.role, it.standing == Standing::Draft, it.page().settings.clone())
    };
    assert!(!a.differs_in_work(b) && looks(a) == looks(b), "{a:#?}\nis not\n{b:#?}");
}

impl World {
    fn new(seed: u64) -> World {
        let browser = Browser::default();
        World {
            random: Rng::with_seed(seed),
            tabs: [browser.open(""), browser.open("")],
            browser,
            last_texts: BTreeSet::new(),
            trials: BTreeSet::new(),
            typed: Default::default(),
            typed_over: BTreeSet::new(),
            edited: Default::default(),
            left: Default::default(),
            count: 0,
            seen: BTreeMap::new(),
        }
    }

    /// What a new tab would list, tomorrow.
    fn stored(&self) -> BTreeMap<Key, Document> {
        let local = Rc::new((*self.browser.local).clone());
        let mut visitor =
            Browser { local, ticks: self.browser.ticks.clone() }.open("example=integrity");
        drafts(visitor.act(Action::OpenPanel(Some(Panel::Files))))
    }

    fn note(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }

    fn fresh_text(&mut self) -> String {
        self.count += 1;
        format!("text_{} = 1", self.count)
    }

    fn will_edit(&mut self, who: usize, key: &str) {
        self.edited[who].insert(key.into());
        self.left.iter_mut().for_each(|left| _ = left.remove(key));
    }

    /// A text may go once the user has seen it and replaced it, unless its writer still has it on show.
    fn give_up(&mut self, who: usize, text: &str) {
        if self.typed[1 - who].as_deref() == Some(text) {
            self.typed_over.insert(text.into());
        } else {
            self.last_texts.remove(text);
        }
    }

    fn look_away(&mut self, who: usize) {
        if let Some(text) = self.typed[who].take().filter(|it| self.typed_over.contains(it)) {
            self.last_texts.remove(&text);
        }
    }

    fn type_(&mut self, who: usize) {
        let (text, document) = (self.fresh_text(), self.tabs[who].state.document().clone());
        self.will_edit(who, &document.key);
        self.give_up(who, document.text());
        let is_new_step = self.random.bool();
        self.tabs[who].act(Action::Type { text: text.clone(), is_new_step });
        assert_eq!(self.tabs[who].text(), text);
        if document.role == Role::Trial && document.is_attempting() {
            self.trials.insert(text.clone());
        }
        self.last_texts.insert(text.clone());
        self.look_away(who);
        self.typed[who] = Some(text);
    }

    /// Anything that is one step to undo, other than typing.
    fn other_edit(&mut self, who: usize) -> Action {
        self.tabs[who].act(Action::OpenPanel(Some(Panel::Teach)));
        let state = &self.tabs[who].state;
        let (shown, lesson) = (state.document().clone(), state.chosen_lesson().cloned());
        let any = self.random.choice(drafts(&self.tabs[who]).into_values());
        let page = |random: &mut Rng, lesson: &Document| {
            lesson.pages[random.usize(..lesson.pages.len())].clone()
        };
        let roll = self.random.u32(..14);
        println!(
            "  edit {roll}, perhaps of {:?} or {:?}",
            lesson.as_ref().map(|it| &it.key),
            any.as_ref().map(|it| &it.key)
        );
        let (target, action) = match (roll, lesson, any) {
            (0, ..) => (None, Action::New),
            (1, ..) => (None, Action::OpenExample("explicit-flow")),
            (2, _, Some(any)) => (None, Action::EditDraft(DraftEdit::Open(any.key, None))),
            (3, _, Some(any)) => (
                Some(any.key.clone()),
                Action::EditDraft(DraftEdit::Name(any.key, self.fresh_text())),
            ),
            (4, _, Some(any)) => {
                texts(&any).iter().for_each(|it| _ = self.last_texts.remove(it));
                (Some(any.key.clone()), Action::EditDraft(DraftEdit::Delete(any.key)))
            }
            (5, Some(lesson), _) => {
                let [a, b] = [(); 2].map(|()| page(&mut self.random, &lesson).id);
                (Some(lesson.key), Action::EditLesson(LessonEdit::Swap(a, b)))
            }
            (6, Some(lesson), _) => {
                let page = page(&mut self.random, &lesson);
                texts(&Document { pages: vec![page.clone()], ..lesson.clone() })
                    .iter()
                    .for_each(|it| _ = self.last_texts.remove(it));
                (Some(lesson.key), Action::EditLesson(LessonEdit::Remove(page.id)))
            }
            (7 | 8, lesson, _) => {
                (lesson.map(|it| it.key), Action::EditLesson(LessonEdit::AddPage))
            }
            (9, ..) if shown.role != Role::Student => {
                (Some(shown.key), Action::Write(Writing::MakeExercise))
            }
            (10, ..) if shown.page().work.exercise.is_some() && shown.class_of.is_none() => {
                let answer = self.fresh_text();
                self.last_texts.insert(answer.clone());
                (
                    Some(shown.key),
                    Action::OpenFiles(vec![("a.py".into(), Ok(answer.into()))], Purpose::Mark),
                )
            }
            (12, ..) if shown.role == Role::Student => {
                (Some(shown.key), Action::Write(Writing::Student(self.fresh_text())))
            }
            (11, ..) => {
                (Some(shown.key), Action::TypePolicyJson(format!("{{ {}", self.fresh_text())))
            }
            _ => {
                let has_levels = shown.page().work.policy.levels.is_some();
                let edit = if has_levels { PolicyEdit::ToPrincipals } else { PolicyEdit::ToLevels };
                (Some(shown.key), Action::EditPolicy(edit))
            }
        };
        target.iter().for_each(|key| self.will_edit(who, key));
        action
    }

    /// Undo must lead back to exactly what was there before, and Redo to what was there after.
    fn edit_undo_and_redo(&mut self, who: usize) {
        let action = self.other_edit(who);
        let tab = &mut self.tabs[who];
        tab.state.workspace.end_burst();
        let (before, version) =
            ((tab.state.document().clone(), drafts(tab)), tab.state.workspace.history_version());
        tab.act(action).act(Action::OpenPanel(Some(Panel::Files)));
        let after = (tab.state.document().clone(), drafts(tab));
        if tab.state.workspace.history_version() == version {
            assert!(after.1.keys().eq(before.1.keys()), "an edit cannot be undone");
            return assert!(!after.0.differs_in_work(&before.0), "an edit cannot be undone");
        }
        for (action, (shown, all)) in [(Action::Undo, before), (Action::Redo, after)] {
            let now = drafts(tab.act(action));
            assert_same(tab.state.document(), &shown);
            assert!(now.keys().eq(all.keys()), "{:?} are not {:?}", now.keys(), all.keys());
            assert!(now.values().zip(all.values()).all(|(a, b)| !a.differs_in_work(b)));
        }
        self.note("an edit undone and redone");
    }

    /// However far Undo goes, as many Redos bring everything back. Without them, the user has given
    /// up what was undone.
    fn undo_far(&mut self, who: usize, redoes: bool) {
        let tab = self.tabs[who].act(Action::OpenPanel(Some(Panel::Files)));
        let (shown, all) = (tab.state.document().clone(), drafts(tab));
        let (mut undone, mut is_overtaken) = (0, false);
        for _ in 0..self.random.u32(1..12) {
            if tab.state.workspace.can_undo() && !is_overtaken {
                let version = tab.state.workspace.history_version();
                is_overtaken = tab.act(Action::Undo).notice().contains("cannot be undone");
                undone +=
                    u32::from(!is_overtaken && tab.state.workspace.history_version() != version);
            }
        }
        let touched: Vec<Key> = all.keys().chain(drafts(tab).keys()).cloned().collect();
        if redoes {
            (0..undone).for_each(|_| _ = tab.act(Action::Redo));
            let now = drafts(tab);
            assert_same(tab.state.document(), &shown);
            assert!(now.keys().eq(all.keys()), "{:?} are not {:?}", now.keys(), all.keys());
            assert!(now.values().zip(all.values()).all(|(a, b)| !a.differs_in_work(b)));
        } else {
            let now: BTreeSet<String> = drafts(tab).values().flat_map(texts).collect();
            all.values()
                .flat_map(texts)
                .filter(|it| !now.contains(it))
                .for_each(|it| self.give_up(who, &it));
        }
        // These may have been stored in between.
        touched.iter().for_each(|key| self.will_edit(who, key));
        self.left = Default::default();
        self.note(if is_overtaken { "an Undo refused" } else { "a run of Undos" });
    }

    fn go_back_or_forward(&mut self, who: usize) {
        let tab = self.tabs[who].go(if self.random.u32(..3) == 0 { 1 } else { -1 });
        let entry = tab.history[tab.at].0.clone().unwrap_or_default();
        let Some(left) =
            self.left[who].values().find(|it| entry.contains(&format!("\"{}\"", it.key)))
        else {
            return;
        };
        if tab.state.document().key != left.key {
            // It has become a copy since, and the key is now that of the other tab's version.
            let forks =
                serde_json::to_value(tab.state.workspace.bookmark()).unwrap()["forks"].clone();
            return assert!(forks != 0, "Back has led to another document");
        }
        // A draft opens where any tab last looked at it.
        if left.standing == Standing::Untouched {
            assert_same(tab.state.document(), left);
        }
        assert!(!tab.state.document().differs_in_work(left));
        self.note("Back to work as it was left");
    }

    fn reload(&mut self, who: usize) {
        let tab = self.tabs[who].act(Action::Save);
        // The browser asks first, and the user stays.
        if tab.state.workspace.keeping == Keeping::Nowhere {
            return self.note("a reload refused");
        }
        let (before, has_room) = (tab.state.document().clone(), !tab.session.is_limited());
        let was_at_opening = tab.state.workspace.is_at_opening();
        tab.reload();
        if has_room && !was_at_opening {
            assert_same(tab.state.document(), &before);
            self.note("a reload");
        } else {
            self.left[who].clear();
        }
    }

    fn close_and_open(&mut self, who: usize) {
        if self.tabs[who].act(Action::Save).state.is_at_risk() {
            return self.note("a close refused");
        }
        let is_duplicate =
            self.random.bool() && !self.tabs[1 - who].act(Action::Save).state.is_at_risk();
        self.tabs[who] =
            if is_duplicate { self.tabs[1 - who].duplicate() } else { self.browser.open("") };
        self.look_away(who);
        self.left[who].clear();
    }

    fn look_around(&mut self, who: usize) {
        let (tab, random) = (&mut self.tabs[who], &mut self.random);
        let role = if random.bool() { Role::Trial } else { Role::Author };
        match random.u32(..4) {
            0 if tab.state.exercise().is_some() => tab.act(Action::Write(Writing::Become(role))),
            1 => tab.act(Action::SetScheme(pyxflow::Scheme::ALL[random.usize(..3)])),
            _ => tab.act(Action::TurnTo(random.usize(..7))),
        };
    }

    fn step(&mut self) {
        let (who, before) = (self.random.usize(..2), self.stored());
        let (roll, shown) = (self.random.u32(..40), self.tabs[who].state.document());
        println!("tab {who} rolls {roll} on {} ({:?})", shown.key, shown.standing);
        match roll {
            0..12 => self.type_(who),
            12..19 => self.edit_undo_and_redo(who),
            19..21 => self.undo_far(who, true),
            21 => self.undo_far(who, false),
            22..25 => self.go_back_or_forward(who),
            25..27 => self.reload(who),
            27 => self.close_and_open(who),
            28..31 => self.look_around(who),
            31 => _ = self.tabs[who].follow(LINKS[self.random.usize(..LINKS.len())]),
            32 => {
                let link = self.tabs[1 - who].fragment();
                self.tabs[who].follow(&link);
            }
            33 | 34 => {
                let room = (self.random.u32(..3) == 0).then(|| self.random.usize(..900));
                if self.random.bool() { &self.browser.local } else { &self.tabs[who].session }
                    .leave_room(room);
            }
            // Its timer, or news of the other tab. Either may be long in coming.
            _ => _ = self.tabs[who].act(Action::Save),
        }
        // Saving alone must never take a text off the screen of the tab that typed it.
        if self.typed[who].as_ref().is_some_and(|it| it != self.tabs[who].text()) {
            assert!(roll < 33, "another tab has changed what this one typed");
            self.look_away(who);
        }
        self.check(&before);
    }

    fn check(&mut self, before: &BTreeMap<Key, Document>) {
        let stored = self.stored();
        for (key, old) in
            before.iter().filter(|(key, _)| self.edited.iter().all(|it| !it.contains(*key)))
        {
            assert!(
                stored.get(key).is_some_and(|new| !new.differs_in_work(old)),
                "{key} has changed"
            );
        }
        // A tab's own list may be behind, so it counts only for work that is waiting to be stored.
        let waiting = self.tabs.iter().flat_map(|tab| tab.state.workspace.unstored());
        let reachable: BTreeSet<String> = stored.values().chain(waiting).flat_map(texts).collect();
        for text in &self.last_texts {
            let is_on_show = (0..2)
                .any(|who| self.typed[who].as_ref() == Some(text) && self.tabs[who].text() == text);
            assert!(reachable.contains(text) || is_on_show, "{text} is lost");
        }
        for who in 0..2 {
            self.check_tab(who, &stored);
        }
    }

    fn check_tab(&mut self, who: usize, stored: &BTreeMap<Key, Document>) {
        let tab = &self.tabs[who];
        let (document, workspace, shared) =
            (tab.state.document(), &tab.state.workspace, tab.shared());
        assert!(!self.trials.iter().any(|it| shared.contains(it)), "a trial is shared: {shared}");
        let sent = match crate::course::follow(&tab.fragment()).unwrap() {
            Contents::Project(project) => project.program,
            Contents::Lesson(lesson, at) => lesson.pages[at].program.clone(),
        };
        assert_eq!(
            sent,
            if document.role == Role::Trial { &document.page().work.program } else { tab.text() }
        );
        if !workspace.needs_saving && workspace.unstored().next().is_none() {
            self.edited[who].clear();
        } else if !workspace.needs_saving {
            assert!(
                tab.state.is_at_risk(),
                "work is not stored, and the tab would close without asking"
            );
            // A copy made for this tab's work has a new key.
            self.edited[who].extend(workspace.unstored().map(|it| it.key.clone()));
        }
        let is_behind = match stored.get(&document.key) {
            Some(newest) => newest.differs_in_work(document),
            None => document.standing != Standing::Untouched,
        };
        if !is_behind && self.edited.iter().all(|it| !it.contains(&document.key)) {
            self.left[who].insert(document.key.clone(), document.clone());
        }
        if tab.notice().contains("Both versions are kept") {
            self.note("a copy made for two tabs");
        }
    }
}

#[test]
fn no_work_is_lost_whatever_two_tabs_do() {
    let seeds = std::env::var("PYXFLOW_SEEDS").unwrap_or("0..100".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let mut seen: BTreeMap<&str, u32> = BTreeMap::new();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        println!("seed {seed}");
        let mut world = World::new(seed);
        (0..150).for_each(|_| world.step());
        // With room again, everything reaches local storage.
        world.browser.local.leave_room(None);
        [0, 1, 0].into_iter().for_each(|who| _ = world.tabs[who].act(Action::Save));
        let stored: BTreeSet<String> = world.stored().values().flat_map(texts).collect();
        assert!(
            world.last_texts.is_subset(&stored),
            "{:?} are lost",
            world.last_texts.difference(&stored)
        );
        world.seen.into_iter().for_each(|(what, times)| *seen.entry(what).or_default() += times);
    }
    println!("{seen:#?}");
    assert!(
        seen.len() == 8 && seen.values().all(|&times| times >= 3),
        "some case was hardly met: {seen:#?}"
    );
}
