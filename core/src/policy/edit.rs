//! The changes that the policy tables make. Each keeps the policy valid, or says why it cannot.

use super::names::{check_principal, global_name, path_in, variable_name};
use super::{Entry, Members, PolicyModel, WrittenLabel};
use crate::text::words::{code, list};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Clearance,
    Global(usize),
    Function(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Readers,
    Writers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Secrecy {
    Secret,
    Public,
}

impl PolicyModel {
    pub fn add_principal(&mut self, name: &str) -> Result<(), String> {
        check_principal(name, &self.principals)?;
        self.principals.push(name.to_owned());
        Ok(())
    }

    pub fn rename_principal(&mut self, old: &str, new: &str) -> Result<(), String> {
        check_principal(new, self.principals.iter().filter(|name| *name != old))?;
        let rename = |name: &mut String| {
            if name == old {
                *name = new.to_owned();
            }
        };
        self.principals.iter_mut().chain([&mut self.subject]).for_each(rename);
        for label in self.labels_mut() {
            label.owner.iter_mut().for_each(rename);
            label.named_mut().flatten().for_each(rename);
        }
        Ok(())
    }

    pub fn remove_principal(&mut self, name: &str) -> Result<(), String> {
        let runs = self.functions.iter().filter(|it| it.label.owner.as_deref() == Some(name));
        let mut runs: Vec<String> = runs.map(|function| code(&function.name)).collect();
        if self.subject == name {
            runs.insert(0, "the program".into());
        }
        if !runs.is_empty() {
            return Err(format!("{name} runs {}; choose another subject first", list(runs)));
        }
        self.principals.retain(|other| other != name);
        for label in self.labels_mut() {
            label.owner.take_if(|owner| owner == name);
            label.named_mut().for_each(|names| names.retain(|other| other != name));
        }
        Ok(())
    }

    pub fn add_global(&mut self, name: &str, secrecy: Secrecy) -> Result<(), String> {
        let name = self.unused_name(global_name(name)?, None)?;
        let label = self.label_for(secrecy)?;
        // Files come last, as they do when the policy is read again.
        let first_file = self
            .globals
            .iter()
            .position(|it| path_in(&it.name).is_some() && path_in(&name).is_none());
        self.globals.insert(first_file.unwrap_or(self.globals.len()), Entry { name, label });
        Ok(())
    }

    /// Lists `stdout` or `stdin` with the label that anyone reads and influences, so that it can be edited.
    pub fn add_stream(&mut self, name: &str) -> Result<(), String> {
        let label =
            WrittenLabel { owner: None, readers: Members::Everyone, writers: Members::Everyone };
        self.globals.push(Entry { name: self.unused_name(name.into(), None)?, label });
        Ok(())
    }

    /// Adds the global if it is not there yet.
    pub fn classify(&mut self, name: &str, secrecy: Secrecy) -> Result<(), String> {
        let Some(index) = self.globals.iter().position(|global| global.name == name) else {
            return self.add_global(name, secrecy);
        };
        self.globals[index].label = self.label_for(secrecy)?;
        Ok(())
    }

    /// The highest or the lowest level; or else a label that the subject alone, or anyone, reads.
    fn label_for(&mut self, secrecy: Secrecy) -> Result<WrittenLabel, String> {
        let is_secret = secrecy == Secrecy::Secret;
        if is_secret && self.principals.len() == 1 {
            // A secret needs someone to be kept from.
            let only = self.subject.clone();
            let other = if only.eq_ignore_ascii_case("H") { "High" } else { "H" };
            match self.levels {
                Some(_) => self.set_order(&format!("{only} < {other}"))?,
                None => self.add_principal(if only == "Others" { "Rest" } else { "Others" })?,
            }
        }
        if let Some(order) = &self.levels {
            return order.label(if is_secret { &self.subject } else { &self.principals[0] });
        }
        Ok(WrittenLabel {
            owner: Some(self.subject.clone()),
            readers: if is_secret {
                Members::Named(vec![self.subject.clone()])
            } else {
                Members::Everyone
            },
            writers: Members::Named(Vec::new()),
        })
    }

    /// Gives each of the other globals the lowest label.
    pub fn lower_all_but(&mut self, fixed: &[String]) {
        let lowest = self.levels.as_ref().and_then(|it| it.label(&self.principals[0]).ok());
        for Entry { label, .. } in self.globals.iter_mut().filter(|it| !it.is_among(fixed)) {
            let (owner, writers) = (label.owner.clone(), Members::Named(Vec::new()));
            *label = lowest.clone().unwrap_or(WrittenLabel {
                owner,
                readers: Members::Everyone,
                writers,
            });
        }
    }

    pub fn add_function(&mut self, name: &str) -> Result<(), String> {
        let name = self.unused_name(variable_name(name)?, None)?;
        let label = WrittenLabel { owner: Some(self.subject.clone()), ..self.clearance.clone() };
        self.functions.push(Entry { name, label });
        Ok(())
    }

    pub fn rename(&mut self, row: Row, name: &str) -> Result<(), String> {
        let old = self.entry_mut(row).map(|entry| entry.name.clone());
        let name = if let Row::Global(_) = row { global_name(name) } else { variable_name(name) };
        let name = self.unused_name(name?, old.as_deref())?;
        if let Some(entry) = self.entry_mut(row) {
            entry.name = name;
        }
        Ok(())
    }

    pub fn remove(&mut self, row: Row) {
        match row {
            Row::Global(index) if index < self.globals.len() => drop(self.globals.remove(index)),
            Row::Function(index) if index < self.functions.len() => {
                drop(self.functions.remove(index))
            }
            _ => {}
        }
    }

    /// Sets a global's owner, or the subject that runs the program or a function.
    pub fn set_owner(&mut self, row: Row, owner: Option<&str>) {
        let owner = self.principals.iter().find(|name| Some(name.as_str()) == owner).cloned();
        match (row, &owner) {
            (Row::Clearance | Row::Function(_), None) => return,
            (Row::Clearance, Some(subject)) => self.subject = subject.clone(),
            _ => {}
        }
        if let Some(label) = self.label_mut(row) {
            label.owner = owner;
        }
    }

    /// Flips one principal in a set, or `*` itself when `principal` is `None`.
    pub fn toggle(&mut self, row: Row, side: Side, principal: Option<&str>) {
        let mut names = self.principals.clone();
        let Some(label) = self.label_mut(row) else { return };
        let members = match side {
            Side::Readers => &mut label.readers,
            Side::Writers => &mut label.writers,
        };
        if principal.is_none() && *members != Members::Everyone {
            *members = Members::Everyone;
            return;
        }
        names.retain(|name| members.contains(name) != (Some(name.as_str()) == principal));
        *members = Members::Named(names);
    }

    fn unused_name(&self, name: String, except: Option<&str>) -> Result<String, String> {
        let taken = self
            .globals
            .iter()
            .chain(&self.functions)
            .filter(|it| Some(&*it.name) != except)
            .any(|it| bare(&it.name) == bare(&name));
        if taken {
            return Err(format!("{} is already in the policy", code(&name)));
        }
        Ok(name)
    }

    fn entry_mut(&mut self, row: Row) -> Option<&mut Entry> {
        match row {
            Row::Clearance => None,
            Row::Global(index) => self.globals.get_mut(index),
            Row::Function(index) => self.functions.get_mut(index),
        }
    }

    fn label_mut(&mut self, row: Row) -> Option<&mut WrittenLabel> {
        match row {
            Row::Clearance => Some(&mut self.clearance),
            _ => self.entry_mut(row).map(|entry| &mut entry.label),
        }
    }

    fn labels_mut(&mut self) -> impl Iterator<Item = &mut WrittenLabel> {
        let entries = self.globals.iter_mut().chain(&mut self.functions);
        entries.map(|entry| &mut entry.label).chain([&mut self.clearance])
    }
}

/// A file and a variable cannot have the same name.
fn bare(name: &str) -> &str {
    path_in(name).unwrap_or(name)
}

impl Entry {
    /// A file may be named with its quotes or without.
    pub fn is_among(&self, names: &[String]) -> bool {
        names.iter().any(|it| crate::text::canonical_name(bare(it)) == bare(&self.name))
    }
}

impl WrittenLabel {
    fn named_mut(&mut self) -> impl Iterator<Item = &mut Vec<String>> {
        [&mut self.readers, &mut self.writers].into_iter().filter_map(|members| match members {
            Members::Everyone => None,
            Members::Named(names) => Some(names),
        })
    }
}
