//! A browser for tests: tabs with a history and session storage each, over one local storage.

use crate::documents::{Contents, Host, Storage};
use crate::examples;
use crate::state::{Action, Address, Shared, State};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Memory {
    pub entries: RefCell<BTreeMap<String, String>>,
    quota: Cell<Option<usize>>,
}

impl Memory {
    fn size(&self) -> usize {
        self.entries.borrow().iter().map(|(key, value)| key.len() + value.len()).sum()
    }

    /// `None` lifts the limit.
    pub fn leave_room(&self, bytes: Option<usize>) {
        self.quota.set(bytes.map(|it| it + self.size()));
    }

    pub fn is_limited(&self) -> bool {
        self.quota.get().is_some()
    }
}

impl Storage for Memory {
    fn get(&self, key: &str) -> Option<String> {
        self.entries.borrow().get(key).cloned()
    }

    fn set(&self, key: &str, value: &str) -> bool {
        let size = self.size() + key.len() + value.len()
            - self.get(key).map_or(0, |it| key.len() + it.len());
        let fits = self.quota.get().is_none_or(|quota| size <= quota);
        if fits {
            self.entries.borrow_mut().insert(key.into(), value.into());
        }
        fits
    }

    fn remove(&self, key: &str) {
        self.entries.borrow_mut().remove(key);
    }

    fn keys(&self) -> Vec<String> {
        self.entries.borrow().keys().cloned().collect()
    }
}

#[derive(Clone, Default)]
pub struct Browser {
    pub local: Rc<Memory>,
    /// The clock, which also stands for random numbers, since each reading is new.
    pub ticks: Rc<Cell<u64>>,
}

pub struct Tab {
    pub state: State,
    pub browser: Browser,
    pub session: Rc<Memory>,
    /// Each with what it holds and its fragment.
    pub history: Vec<(Option<String>, String)>,
    pub at: usize,
}

impl Browser {
    fn load(&self, session: &Rc<Memory>, (entry, fragment): &(Option<String>, String)) -> State {
        let ticks = self.ticks.clone();
        let next = Rc::new(move || ticks.replace(ticks.get() + 1) + 1);
        let host = Host {
            local: self.local.clone(),
            session: session.clone(),
            path: "/".into(),
            is_embedded: pyxflow::playground::is_embedded(fragment),
            now: next.clone(),
            random: next,
        };
        State::new(
            host,
            entry.as_deref(),
            fragment,
            examples::find("termination-channel").unwrap().project().unwrap(),
        )
    }

    pub fn open(&self, fragment: &str) -> Tab {
        self.open_with(Rc::default(), vec![(None, fragment.into())], 0)
    }

    pub fn open_with(
        &self,
        session: Rc<Memory>,
        history: Vec<(Option<String>, String)>,
        at: usize,
    ) -> Tab {
        let mut tab = Tab {
            state: self.load(&session, &history[at]),
            browser: self.clone(),
            session,
            history,
            at,
        };
        tab.write_address();
        tab
    }
}

impl Tab {
    fn write_address(&mut self) {
        let Some(Address { entry, fragment, is_new }) = self.state.take_address() else { return };
        if is_new {
            self.add_entry((Some(entry), fragment));
        } else {
            self.history[self.at] = (Some(entry), fragment);
        }
    }

    fn add_entry(&mut self, entry: (Option<String>, String)) {
        self.history.truncate(self.at + 1);
        self.history.push(entry);
        self.at += 1;
    }

    pub fn act(&mut self, action: Action) -> &mut Tab {
        self.state.apply(action);
        self.write_address();
        self
    }

    pub fn type_(&mut self, text: &str) -> &mut Tab {
        self.act(Action::Type { text: text.into(), is_new_step: true })
    }

    pub fn text(&self) -> &str {
        &self.state.subject.program
    }

    pub fn notice(&self) -> &str {
        self.state.desk.notice.as_ref().map_or("", |it| &it.text)
    }

    /// Puts a link in the address bar.
    pub fn follow(&mut self, fragment: &str) -> &mut Tab {
        self.add_entry((None, fragment.into()));
        self.go(0)
    }

    /// Back, or Forward.
    pub fn go(&mut self, by: isize) -> &mut Tab {
        self.at = self.at.saturating_add_signed(by).min(self.history.len() - 1);
        let (entry, fragment) = self.history[self.at].clone();
        self.act(Action::Revisit { entry, fragment })
    }

    pub fn reload(&mut self) -> &mut Tab {
        self.act(Action::Save);
        *self = self.browser.open_with(self.session.clone(), self.history.clone(), self.at);
        self
    }

    /// As the browser's Duplicate does, with a copy of the history and of session storage.
    pub fn duplicate(&self) -> Tab {
        self.browser.open_with(Rc::new((*self.session).clone()), self.history.clone(), self.at)
    }

    /// What follows the `#` in the link that Share gives.
    pub fn fragment(&self) -> String {
        self.state.link(Shared::Document).unwrap().split_once('#').unwrap().1.into()
    }

    /// The JSON that Share's link holds.
    pub fn shared(&self) -> String {
        match crate::course::follow(&self.fragment()).unwrap() {
            Contents::Project(project) => project.to_file(),
            Contents::Lesson(lesson, _) => lesson.to_file(),
        }
    }
}
