//! The two layouts of policy that the original Pifthon reads.

use super::json::{Node, Object};
use super::reader::Reader;
use super::{PolicyModel, STDOUT};
use crate::text::Problem;

const ROOTS: &[&str] = &["configurations", "source_file"];
const KEYS: &[&str] = &[
    "subject",
    "label",
    "global_vars",
    "method_label",
    "function_label",
    "outputfile",
    "threads",
    "parallel",
    "file_name",
    "path",
];

pub fn recognises(root: &Object) -> bool {
    root.fields
        .iter()
        .any(|field| crate::text::words::nearest(&field.name, ROOTS.iter().copied()).is_some())
}

pub fn read(root: Object) -> Result<PolicyModel, Problem> {
    let root = root.with_keys(&[ROOTS, &["threads", "parallel"]].concat())?;
    let body = match ROOTS.iter().filter_map(|key| root.get(key)).collect::<Vec<_>>()[..] {
        [_, second, ..] => {
            return Err(second.problem("use `configurations` or `source_file`, not both"));
        }
        [body] => body,
        [] => root.require(ROOTS[0])?,
    };
    let body = body.object("the policy")?.with_keys(KEYS)?;

    let mut reader = Reader::default();
    let label = body.require("label")?;
    let clearance = reader.label(label)?;
    let subject = match (body.get("subject"), &clearance.owner) {
        (Some(node), _) => reader.principal(&node.string("`subject`")?, node)?,
        (None, Some(owner)) => owner.clone(),
        (None, None) => return Err(label.problem("this label needs an owner: the subject")),
    };
    for (name, label) in entries(Some(body.require("global_vars")?), "id")? {
        reader.global(name, label)?;
    }
    for key in ["method_label", "function_label"] {
        for (name, label) in entries(body.get(key), "name")? {
            reader.function(name, label)?;
        }
    }
    for (name, label) in entries(body.get("outputfile"), "name")? {
        if name.string("`name`")? == "print_file" {
            reader.named_global(STDOUT, name, label)?;
        } else {
            // PyX opens no files, but the principals that such an entry names still count.
            reader.label(label)?;
        }
    }
    Ok(reader.finish(subject, clearance))
}

fn entries<'a>(list: Option<Node<'a>>, name: &str) -> Result<Vec<(Node<'a>, Node<'a>)>, Problem> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let entry = |node: Node<'a>| {
        let object = node.object("an entry")?.with_keys(&[name, "label", "path"])?;
        Ok((object.require(name)?, object.require("label")?))
    };
    list.items("this")?.into_iter().map(entry).collect()
}
