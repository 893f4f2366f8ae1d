//! Reads names and labels for both policy formats, checking each where it is written.

use super::json::Node;
use super::names::{check_principal, file_name, global_name, variable_name};
use super::{Entry, Members, Order, PolicyModel, WrittenLabel, notation};
use crate::text::Problem;
use crate::text::Span;
use crate::text::words::{code, did_you_mean};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Reader {
    principals: Vec<String>,
    declared: bool,
    pub levels: Option<Order>,
    names: FxHashSet<String>,
    pub globals: Vec<Entry>,
    functions: Vec<Entry>,
}

impl Reader {
    pub fn declare(&mut self, list: Node) -> Result<(), Problem> {
        for node in list.items("`principals`")? {
            let name = node.string("a principal")?;
            let name = unquoted(&name);
            check_principal(name, &self.principals).map_err(|why| node.problem(why))?;
            self.principals.push(name.to_owned());
        }
        self.declared = true;
        Ok(())
    }

    pub fn principal(&mut self, name: &str, within: Node) -> Result<String, Problem> {
        let name = unquoted(name);
        if !self.principals.iter().any(|known| known == name) {
            let refuse = |why: String| Problem::at(span_of_name(name, within), why);
            let verdict = check_principal(name, &self.principals);
            if self.declared
                && (verdict.is_ok() || self.principals.len() == crate::limits::PRINCIPALS)
            {
                let near = self.principals.iter().map(String::as_str).filter(|it| it.len() > 1);
                let advice = did_you_mean(name, near);
                let name = code(name);
                return Err(refuse(format!(
                    "unknown principal {name}: it is not in `principals`{advice}"
                )));
            }
            verdict.map_err(refuse)?;
            self.principals.push(name.to_owned());
        }
        Ok(name.to_owned())
    }

    pub fn label(&mut self, node: Node) -> Result<WrittenLabel, Problem> {
        if let Some(order) = &self.levels {
            return order.label(node.string("a level")?.trim()).map_err(|why| node.problem(why));
        }
        if !node.is_string() {
            return self.label_object(node);
        }
        let text = node.string("a label")?;
        let Some(parts) = notation::parse(&text) else {
            return Err(node.problem(format!(
                "{} is not a label; write the owner, readers and writers like `(A,{{A,S}},{{A}})`",
                code(&text)
            )));
        };
        Ok(WrittenLabel {
            owner: self.owner(parts.owner, node)?,
            readers: self.members(parts.readers.iter().map(|&name| (name, node)))?,
            writers: self.members(parts.writers.iter().map(|&name| (name, node)))?,
        })
    }

    fn label_object(&mut self, node: Node) -> Result<WrittenLabel, Problem> {
        if !node.raw().starts_with('{') {
            return Err(node.problem("a label must be text like `\"(A,{A,S},{A})\"`, or an object"));
        }
        let object = node.object("a label")?.with_keys(&["owner", "readers", "writers"])?;
        let owner = object.require("owner")?;
        Ok(WrittenLabel {
            owner: self.owner(&owner.string("`owner`")?, owner)?,
            readers: self.member_list(object.require("readers")?)?,
            writers: self.member_list(object.require("writers")?)?,
        })
    }

    fn owner(&mut self, name: &str, within: Node) -> Result<Option<String>, Problem> {
        if unquoted(name) == "-" { Ok(None) } else { self.principal(name, within).map(Some) }
    }

    fn member_list(&mut self, node: Node) -> Result<Members, Problem> {
        if node.raw() == "\"*\"" {
            return Ok(Members::Everyone);
        }
        let mut names = Vec::new();
        for mut item in node.items("a set of principals")? {
            if item.raw().starts_with('{') {
                item = item.object("a principal")?.with_keys(&["id"])?.require("id")?;
            }
            names.push((item.string("a principal")?, item));
        }
        self.members(names.iter().map(|(name, node)| (name.as_str(), *node)))
    }

    fn members<'a>(
        &mut self,
        names: impl Iterator<Item = (&'a str, Node<'a>)>,
    ) -> Result<Members, Problem> {
        let (mut named, mut everyone) = (Vec::new(), false);
        for (name, node) in names {
            if unquoted(name) == "*" {
                everyone = true;
                continue;
            }
            let name = self.principal(name, node)?;
            if !named.contains(&name) {
                named.push(name);
            }
        }
        Ok(if everyone { Members::Everyone } else { Members::Named(named) })
    }

    pub fn global(&mut self, name: Node, label: Node) -> Result<(), Problem> {
        self.named_global(&name.string("a global's name")?, name, label)
    }

    pub fn named_global(&mut self, name: &str, at: Node, label: Node) -> Result<(), Problem> {
        let entry = self.entry(global_name(name.trim()), at, label)?;
        self.globals.push(entry);
        Ok(())
    }

    pub fn files(&mut self, root: &super::json::Object) -> Result<(), Problem> {
        for field in root
            .get("files")
            .map(|it| it.object("`files`"))
            .transpose()?
            .into_iter()
            .flat_map(|it| it.fields)
        {
            if self.names.contains(&field.name) {
                return Err(field.key.problem(format!(
                    "{} is both a global and a file; keep one",
                    code(&field.name)
                )));
            }
            let entry = self.entry(file_name(&field.name), field.key, field.value)?;
            self.globals.push(entry);
        }
        Ok(())
    }

    pub fn function(&mut self, name: Node, label: Node) -> Result<(), Problem> {
        let spelled = variable_name(name.string("a function's name")?.trim());
        let entry = self.entry(spelled, name, label)?;
        if entry.label.owner.is_none() {
            return Err(
                label.problem("a function's label needs an owner: the subject that runs it")
            );
        }
        self.functions.push(entry);
        Ok(())
    }

    fn entry(
        &mut self,
        name: Result<String, String>,
        at: Node,
        label: Node,
    ) -> Result<Entry, Problem> {
        let name = name.map_err(|why| at.problem(why))?;
        if !self.names.insert(name.clone()) {
            return Err(
                at.problem(format!("{} appears twice in the policy; keep one", code(&name)))
            );
        }
        Ok(Entry { name, label: self.label(label)? })
    }

    pub fn finish(mut self, subject: String, clearance: WrittenLabel) -> PolicyModel {
        if !self.declared {
            self.principals.sort();
        }
        let Reader { principals, globals, functions, .. } = self;
        let (levels, releases, protects) = Default::default();
        PolicyModel {
            principals,
            subject,
            clearance,
            globals,
            functions,
            levels,
            releases,
            protects,
        }
    }
}

fn unquoted(name: &str) -> &str {
    let name = name.trim();
    let within = |quote| name.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote));
    within('\'').or(within('"')).map_or(name, str::trim)
}

/// Where a name stands as a whole word in a label, or else the whole label.
fn span_of_name(name: &str, label: Node) -> Span {
    let raw = label.raw();
    let apart = |c: Option<char>| c.is_none_or(|c| " (){}[],'\"\\".contains(c));
    let whole = |&at: &usize| {
        apart(raw[..at].chars().next_back()) && apart(raw[at + name.len()..].chars().next())
    };
    match raw.match_indices(name).map(|(at, _)| at).find(whole) {
        Some(at) if !name.is_empty() => {
            let start = label.span().start as usize + at;
            Span::new(start, start + name.len())
        }
        _ => label.span(),
    }
}
