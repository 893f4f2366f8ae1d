//! A policy as its author wrote it: names, with `*` kept.

use super::names::path_in;
use super::{Protects, WrittenLabel};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// The global that `print` writes.
pub const STDOUT: &str = "stdout";
/// The globals that every policy has: for `print`, for `input` and for `random`.
pub const STREAMS: [&str; 3] = [STDOUT, "stdin", "random"];
/// The newest that can be read.
pub const FORMAT_VERSION: u64 = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub label: WrittenLabel,
}

/// Every name in a label is among `principals`; the reader and each edit see to that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PolicyModel {
    pub principals: Vec<String>,
    pub subject: String,
    pub clearance: WrittenLabel,
    pub globals: Vec<Entry>,
    pub functions: Vec<Entry>,
    /// With levels, `principals` are their names, lowest first, and nobody is the subject.
    pub levels: Option<super::Order>,
    /// The expressions that `downgrade` may release. With no list, it may release anything.
    pub releases: Option<Vec<String>>,
    /// Only levels can be of integrity. A label of principals has its writers for that.
    pub protects: Protects,
}

impl PolicyModel {
    /// A label as this policy's author writes it.
    pub fn spelled(&self, label: &WrittenLabel) -> String {
        label.owner.clone().filter(|_| self.levels.is_some()).unwrap_or_else(|| label.to_string())
    }

    /// The oldest that can hold it, so that older copies of the page open what they can.
    pub fn version(&self) -> u64 {
        let needs_3 = self.releases.is_some()
            || self.protects == Protects::Integrity
            || self.globals.iter().any(|it| it.name.contains(['.', '\'']));
        if needs_3 { 3 } else { 1 + u64::from(self.levels.is_some()) }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }
}

impl Serialize for PolicyModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Entries<'a>(&'a PolicyModel, Vec<&'a Entry>);
        impl Serialize for Entries<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let entries = self.1.iter();
                serializer.collect_map(
                    entries.map(|it| {
                        (path_in(&it.name).unwrap_or(&it.name), self.0.spelled(&it.label))
                    }),
                )
            }
        }
        let (files, globals): (Vec<_>, _) =
            self.globals.iter().partition(|it| path_in(&it.name).is_some());
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &self.version())?;
        if let Some(order) = &self.levels {
            map.serialize_entry("levels", &order.chains())?;
        } else {
            map.serialize_entry("principals", &self.principals)?;
            map.serialize_entry("subject", &self.subject)?;
            map.serialize_entry("clearance", &self.clearance.to_string())?;
        }
        map.serialize_entry("globals", &Entries(self, globals))?;
        if !files.is_empty() {
            map.serialize_entry("files", &Entries(self, files))?;
        }
        if !self.functions.is_empty() {
            map.serialize_entry("functions", &Entries(self, self.functions.iter().collect()))?;
        }
        if let Some(releases) = &self.releases {
            map.serialize_entry("releases", releases)?;
        }
        if self.protects == Protects::Integrity {
            map.serialize_entry("protects", &self.protects)?;
        }
        map.end()
    }
}
