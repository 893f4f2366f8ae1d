//! Reads a policy file in our own format, and hands the original Pifthon's to `legacy`.

use super::json::{Node, Object};
use super::model::FORMAT_VERSION;
use super::reader::Reader;
use super::{Order, PolicyModel, Protects, legacy};
use crate::text::Problem;
use crate::text::{Span, refuse_oversize};

const KEYS: &[&str] = &[
    "version",
    "principals",
    "subject",
    "clearance",
    "globals",
    "files",
    "functions",
    "levels",
    "releases",
    "protects",
];
const KEYS_WITH_LEVELS: &[&str] =
    &["version", "levels", "globals", "files", "releases", "protects"];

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
    let (releases, protects) = (root.get("releases"), root.get("protects"));
    let mut policy = match root.get("levels") {
        Some(_) => read_levels(root.with_keys(KEYS_WITH_LEVELS)?)?,
        None => read_principals(root.with_keys(KEYS)?)?,
    };
    if let Some(node) = protects {
        policy.protects = node.read("`protects`", "`\"secrecy\"` or `\"integrity\"`")?;
        if policy.levels.is_none() && policy.protects == Protects::Integrity {
            return Err(node.problem(
                "only a policy of levels takes this; with principals, a label's writers protect integrity",
            ));
        }
    }
    if let Some(list) = releases {
        policy.releases = Some(Vec::new());
        for node in list.items("`releases`")? {
            policy.add_release(&node.string("a release")?).map_err(|why| node.problem(why))?;
        }
    }
    Ok(policy)
}

fn read_principals(root: Object) -> Result<PolicyModel, Problem> {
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
    reader.files(&root)?;
    if let Some(functions) = root.get("functions") {
        for field in functions.object("`functions`")?.fields {
            reader.function(field.key, field.value)?;
        }
    }
    Ok(reader.finish(subject, clearance))
}

fn read_levels(root: Object) -> Result<PolicyModel, Problem> {
    let (list, mut order) = (root.require("levels")?, Order::default());
    for chain in list.items("`levels`")? {
        order.add_chain(&chain.string("a chain of levels")?).map_err(|why| chain.problem(why))?;
    }
    let order = order.checked().map_err(|why| list.problem(why))?;
    let mut reader = Reader::default();
    reader.levels = Some(order.clone());
    for field in root.require("globals")?.object("`globals`")?.fields {
        reader.global(field.key, field.value)?;
    }
    reader.files(&root)?;
    Ok(PolicyModel::of_levels(order, reader.globals))
}

fn check_version(root: &Object) -> Result<(), Problem> {
    let Some(node) = root.get("version") else { return Ok(()) };
    // Some tools write every number with a point.
    match node.raw().trim_end_matches(".0").parse().unwrap_or(0) {
        1..=FORMAT_VERSION => Ok(()),
        0 => Err(node.problem("`version` must be the number 1, 2 or 3, without quotes")),
        newer => Err(node.problem(format!(
            "this policy has version {newer}, from a newer PyX Flow; this one reads versions 1 to 3"
        ))),
    }
}
