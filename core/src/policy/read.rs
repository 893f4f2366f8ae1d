//! Reads a policy file in our own format, and hands the original Pifthon's to `legacy`.

use super::json::{Node, Object};
use super::model::{FORMAT_VERSION, check_principal, variable_name};
use super::{Entry, Members, PolicyModel, WrittenLabel, legacy, notation};
use crate::order::sort_by_number;
use crate::problem::Problem;
use crate::text::words::{code, did_you_mean};
use crate::text::{Span, refuse_oversize};
use rustc_hash::FxHashSet;

const KEYS: &[&str] = &["version", "principals", "subject", "clearance", "globals", "functions"];

pub fn read(text: &str) -> Result<PolicyModel, Problem> {
    refuse_oversize(text)?;
    // Pasted indentation is often non-breaking. One space for one keeps the columns right.
    if text.contains('\u{a0}') {
        let plain = text.replace('\u{a0}', " ");
        return read(&plain).map_err(|problem| restore_span(problem, &plain, text));
    }
    read_node(Node::parse(text)?)
}

fn restore_span(problem: Problem, plain: &str, original: &str) -> Problem {
    let offset = |at: u32| {
        let chars = plain[..at as usize].chars().count();
        original.char_indices().nth(chars).map_or(original.len(), |(at, _)| at)
    };
    Problem { span: problem.span.map(|it| Span::new(offset(it.start), offset(it.end))), ..problem }
}

pub fn read_node(node: Node) -> Result<PolicyModel, Problem> {
    let root = node.object("a policy")?;
    if legacy::recognises(&root) {
        return legacy::read(root);
    }
    check_version(&root)?;
    let root = root.with_keys(KEYS)?;
    let mut reader = Reader::default();
    if let Some(principals) = root.get("principals") {
        reader.declare(principals)?;
    }
    let subject = root.require("subject")?;
    let subject = reader.principal(&subject.string("`subject`")?, subject)?;
    let clearance = reader.label(root.require("clearance")?)?;
    for field in root.require("globals")?.object("`globals`")?.fields {
        reader.global(field.key, field.value)?;
    }
    if let Some(functions) = root.get("functions") {
        for field in functions.object("`functions`")?.fields {
            reader.function(field.key, field.value)?;
        }
    }
    Ok(reader.finish(subject, clearance))
}

fn check_version(root: &Object) -> Result<(), Problem> {
    let Some(node) = root.get("version") else { return Ok(()) };
    // Some tools write every number with a point.
    match node.raw().trim_end_matches(".0").parse().unwrap_or(0) {
        FORMAT_VERSION => Ok(()),
        0 => Err(node.problem("`version` must be the number 1, without quotes")),
        newer => Err(node.problem(format!(
            "this policy has version {newer}, from a newer PyX Flow; this one reads version 1"
        ))),
    }
}

/// Gathers principals and entries, checking each name where it is written.
#[derive(Default)]
pub(super) struct Reader {
    principals: Vec<String>,
    declared: bool,
    names: FxHashSet<String>,
    globals: Vec<Entry>,
    functions: Vec<Entry>,
}

impl Reader {
    fn declare(&mut self, list: Node) -> Result<(), Problem> {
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
        let entry = self.entry(name, at, label)?;
        self.globals.push(entry);
        Ok(())
    }

    pub fn function(&mut self, name: Node, label: Node) -> Result<(), Problem> {
        let entry = self.entry(&name.string("a function's name")?, name, label)?;
        if entry.label.owner.is_none() {
            return Err(
                label.problem("a function's label needs an owner: the subject that runs it")
            );
        }
        self.functions.push(entry);
        Ok(())
    }

    fn entry(&mut self, name: &str, at: Node, label: Node) -> Result<Entry, Problem> {
        let name = variable_name(name.trim()).map_err(|why| at.problem(why))?;
        if !self.names.insert(name.clone()) {
            return Err(
                at.problem(format!("{} appears twice in the policy; keep one", code(&name)))
            );
        }
        Ok(Entry { name, label: self.label(label)? })
    }

    pub fn finish(mut self, subject: String, clearance: WrittenLabel) -> PolicyModel {
        if !self.declared {
            let names = self.principals.clone();
            sort_by_number(&mut self.principals, |name| {
                names.iter().filter(|other| *other < name).count() as u64
            });
        }
        let Reader { principals, globals, functions, .. } = self;
        PolicyModel { principals, subject, clearance, globals, functions }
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
