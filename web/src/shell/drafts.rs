//! Keeps work across reloads. docs/links.md describes what is stored.
//!
//! A tab's own copy is in session storage, so tabs never overwrite each other. Edited work also
//! goes to local storage, one entry a draft, to outlast the tab.

use crate::state::{Draft, Origin};
use pyxflow::playground::{Project, read_project, sort_by_number};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use web_sys::Storage;

/// Released with no path after it.
const TAB_KEY: &str = "pyxflow.tab";
const DRAFT_PREFIX: &str = "pyxflow.draft.";
const MOST_DRAFTS: usize = 30;

#[derive(Serialize, Deserialize)]
struct Stored {
    /// Its key in local storage. Work that was never edited has none.
    key: Option<String>,
    /// Milliseconds since 1970.
    saved: u64,
    project: Box<RawValue>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    name: String,
}

#[derive(Default)]
pub struct Drafts {
    /// The entry that this tab last read or wrote, and its time.
    own: Option<(String, u64)>,
    pub has_failed: bool,
    /// The last that was deleted, with its key.
    deleted: Option<(String, Stored)>,
}

/// Storage has refused for the first time.
pub struct NotKept;

fn local() -> Option<Storage> {
    gloo::utils::window().local_storage().ok()?
}

fn session() -> Option<Storage> {
    gloo::utils::window().session_storage().ok()?
}

/// Two copies of the site on one origin share a tab's storage.
fn tab_key() -> String {
    let path = gloo::utils::window().location().pathname().unwrap_or_default();
    format!("{TAB_KEY}:{}", path.trim_end_matches("index.html"))
}

fn read(storage: Option<Storage>, key: &str) -> Option<Stored> {
    serde_json::from_str(&storage?.get_item(key).ok()??).ok()
}

fn write(storage: Option<Storage>, key: &str, stored: &Stored) -> bool {
    let json = serde_json::to_string(stored).ok();
    storage.zip(json).is_some_and(|(storage, json)| storage.set_item(key, &json).is_ok())
}

impl Drafts {
    pub fn name(&mut self, key: &str, name: String) {
        read(local(), key).map(|stored| write(local(), key, &Stored { name, ..stored }));
    }

    pub fn delete(&mut self, key: &str) {
        self.deleted = read(local(), key).map(|stored| (key.to_owned(), stored));
        local().map(|storage| storage.remove_item(key));
    }

    pub fn undelete(&mut self) {
        self.deleted.take().map(|(key, stored)| write(local(), &key, &stored));
    }
    /// This tab's work, or else the latest draft.
    pub fn restore(&mut self) -> Option<(Project, Origin)> {
        if let Some(released) = read(session(), TAB_KEY)
            && write(session(), &tab_key(), &released)
        {
            session().map(|storage| storage.remove_item(TAB_KEY));
        }
        let in_tab = read(session(), &tab_key())
            .or_else(|| read(session(), TAB_KEY))
            .and_then(|it| Some((read_project(it.project.get()).ok()?, it.key, it.saved)));
        let (project, key, saved) = in_tab.or_else(|| {
            self.recent().into_iter().next().map(|it| (it.project, Some(it.key), it.saved))
        })?;
        self.own = key.map(|key| (key, saved));
        Some((project, if self.own.is_some() { Origin::Edited } else { Origin::Opened }))
    }

    /// The newest first. What cannot be read is left where it is: a newer release may have written it.
    pub fn recent(&self) -> Vec<Draft> {
        let Some(storage) = local() else { return Vec::new() };
        let keys =
            (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?);
        let mut drafts: Vec<Draft> = (keys.filter(|key| key.starts_with(DRAFT_PREFIX)))
            .filter_map(|key| {
                let Stored { saved, project, name, .. } = read(local(), &key)?;
                Some(Draft {
                    key,
                    name,
                    saved,
                    project: read_project(project.get()).ok()?,
                    json: project.get().into(),
                })
            })
            .collect();
        sort_by_number(&mut drafts, |draft| u64::MAX - draft.saved);
        drafts
    }

    /// Other work is now on show, and must not replace the draft that was.
    pub fn begin_another(&mut self) {
        self.own = None;
    }

    pub fn save(&mut self, project: &Project, origin: Origin) -> Result<(), NotKept> {
        let saved = js_sys::Date::now() as u64;
        let key = (origin == Origin::Edited).then(|| self.key_for(project));
        let name =
            key.as_ref().and_then(|key| read(local(), key)).map(|it| it.name).unwrap_or_default();
        let project = RawValue::from_string(project.to_file()).map_err(|_| NotKept)?;
        let stored = Stored { key: key.clone(), saved, project, name };
        if !write(session(), &tab_key(), &stored) {
            // An older copy here would hide the newer one in local storage.
            session().map(|storage| storage.remove_item(&tab_key()));
        }
        let Some(key) = key else { return Ok(()) };
        if write(local(), &key, &stored) {
            (self.own, self.has_failed) = (Some((key, saved)), false);
            return Ok(());
        }
        if std::mem::replace(&mut self.has_failed, true) { Ok(()) } else { Err(NotKept) }
    }

    /// Its own entry, unless another tab has written there since. Then the draft forks.
    fn key_for(&self, project: &Project) -> String {
        let own = self
            .own
            .as_ref()
            .filter(|(key, saved)| read(local(), key).is_none_or(|stored| stored.saved == *saved));
        if let Some((key, _)) = own {
            return key.clone();
        }
        let recent = self.recent();
        if let Some(same) = recent.iter().find(|it| {
            (&it.project.program, &it.project.policy) == (&project.program, &project.policy)
        }) {
            return same.key.clone();
        }
        for oldest in recent.iter().filter(|it| it.name.is_empty()).skip(MOST_DRAFTS - 1) {
            local().map(|storage| storage.remove_item(&oldest.key));
        }
        format!("{DRAFT_PREFIX}{:x}", (js_sys::Math::random() * 2f64.powi(53)) as u64)
    }
}
