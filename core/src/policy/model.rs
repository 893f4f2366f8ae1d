//! A policy as its author wrote it: names, with `*` kept.

use crate::limits;
use crate::syntax;
use crate::text::lowercase;
use crate::text::words::code;
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::fmt;

/// The global that `print` writes.
pub const STDOUT: &str = "stdout";
/// The globals that every policy has: for `print`, for `input` and for `random`.
pub const STREAMS: [&str; 3] = [STDOUT, "stdin", "random"];
/// Version 2 adds levels. A policy of principals is still written as version 1.
pub const FORMAT_VERSION: u64 = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Members {
    /// `*`, which takes in principals added later.
    Everyone,
    Named(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenLabel {
    /// `None` is written `-`.
    pub owner: Option<String>,
    pub readers: Members,
    pub writers: Members,
}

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
}

impl Members {
    pub fn contains(&self, principal: &str) -> bool {
        match self {
            Members::Everyone => true,
            Members::Named(names) => names.iter().any(|name| name == principal),
        }
    }
}

impl fmt::Display for Members {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Members::Everyone => write!(out, "{{*}}"),
            Members::Named(names) => write!(out, "{{{}}}", names.join(",")),
        }
    }
}

impl fmt::Display for WrittenLabel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({},{},{})", self.owner.as_deref().unwrap_or("-"), self.readers, self.writers)
    }
}

impl PolicyModel {
    /// A label as this policy's author writes it.
    pub fn spelled(&self, label: &WrittenLabel) -> String {
        label.owner.clone().filter(|_| self.levels.is_some()).unwrap_or_else(|| label.to_string())
    }
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }
}

/// Why `name` cannot join the principals `others`, if it cannot.
pub fn check_principal<'a>(
    name: &str,
    others: impl IntoIterator<Item = &'a String>,
) -> Result<(), String> {
    let forbidden = |c: char| c.is_whitespace() || c.is_control() || "(){}[],*'\"`".contains(c);
    if name.is_empty() || name == "-" {
        return Err("a principal needs a name, such as `A` or `Alice`".into());
    }
    if name.contains(forbidden) {
        let name = code(name);
        return Err(format!(
            "{name} cannot name a principal: leave out spaces, commas, quotes, brackets and `*`"
        ));
    }
    if name.chars().count() > limits::PRINCIPAL_NAME_CHARS {
        let limit = limits::PRINCIPAL_NAME_CHARS;
        return Err(format!("a principal's name can have at most {limit} characters"));
    }
    for (index, other) in others.into_iter().enumerate() {
        if other == name {
            return Err(format!("there is already a principal {}", code(name)));
        }
        if lowercase(other) == lowercase(name) {
            let (name, other) = (code(name), code(other));
            return Err(format!("{name} and {other} differ only by case; spell them the same way"));
        }
        if index + 1 == limits::PRINCIPALS {
            return Err(format!("a policy can have at most {} principals", limits::PRINCIPALS));
        }
    }
    Ok(())
}

/// The name as a program would spell it, or why no program could.
pub fn variable_name(name: &str) -> Result<String, String> {
    if syntax::is_name(name) {
        return Ok(crate::text::canonical_name(name).into_owned());
    }
    Err(format!(
        "{} is not a name that a program can use: start with a letter, use only letters, digits \
         and `_`, and avoid Python's keywords",
        code(name)
    ))
}

impl Serialize for PolicyModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Entries<'a>(&'a [Entry]);
        impl Serialize for Entries<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.iter().map(|it| (&it.name, it.label.to_string())))
            }
        }
        let mut map = serializer.serialize_map(None)?;
        if let Some(order) = &self.levels {
            struct Levels<'a>(&'a [Entry]);
            impl Serialize for Levels<'_> {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    serializer.collect_map(self.0.iter().map(|it| (&it.name, &it.label.owner)))
                }
            }
            map.serialize_entry("version", &FORMAT_VERSION)?;
            map.serialize_entry("levels", &order.chains())?;
            map.serialize_entry("globals", &Levels(&self.globals))?;
            return map.end();
        }
        map.serialize_entry("version", &1)?;
        map.serialize_entry("principals", &self.principals)?;
        map.serialize_entry("subject", &self.subject)?;
        map.serialize_entry("clearance", &self.clearance.to_string())?;
        map.serialize_entry("globals", &Entries(&self.globals))?;
        if !self.functions.is_empty() {
            map.serialize_entry("functions", &Entries(&self.functions))?;
        }
        map.end()
    }
}
