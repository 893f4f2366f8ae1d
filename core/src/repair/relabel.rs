//! The last resort: the program stays as it is, and the policy admits what it does.

use super::offers::{Repair, RepairKind};
use super::workshop::Workshop;
use crate::analysis::{Check, Scheme};
use crate::policy::label::Label;
use crate::policy::{Entry, Members, PolicyModel, Principals, Protects, STDOUT, WrittenLabel};
use crate::text::words::{code, list};
use std::collections::BTreeSet;

/// A global that is raised may make another write fail, and so on.
const MOST_ROUNDS: usize = 4;

impl Workshop<'_> {
    pub fn relabelled(&mut self, scheme: Scheme) -> Option<Repair> {
        let (project, mut sources) = (self.project, BTreeSet::new());
        let mut policy = project.policy.clone();
        for _ in 0..MOST_ROUNDS {
            let checked = self.check_under(&policy, &project.program, scheme)?;
            if checked.failures.is_empty() {
                let text = in_words(&project.policy, &policy, &list(sources));
                return Some(Repair::new(
                    RepairKind::Relabel,
                    text,
                    project,
                    (&project.program, policy),
                    scheme,
                ));
            }
            let mut rules = checked.prepared.rules.clone();
            for (violation, trail) in &checked.failures {
                let Check::Flow { variable, source, context, .. } = violation.check else {
                    return None;
                };
                let global = &mut rules.globals[variable.0 as usize];
                global.label = global.label.join(source).join(context);
                let owner = global.owner.unwrap_or(rules.runner.subject);
                let label = written(&policy, &rules.principals, (owner, global.label))?;
                match policy
                    .globals
                    .iter_mut()
                    .find(|it| it.name == global.name || it.name == global.entry_name())
                {
                    Some(entry) => entry.label = label,
                    None => policy.globals.push(Entry { name: global.entry_name(), label }),
                }
                let is_first_source = |it: &&crate::analysis::Trail| {
                    let name = &rules.globals[it.source.0 as usize].entry_name();
                    label_of(&project.policy, name) == label_of(&policy, name)
                };
                sources.extend(
                    trail
                        .as_ref()
                        .filter(is_first_source)
                        .map(|it| checked.prepared.named(it.source)),
                );
            }
        }
        None
    }
}

fn label_of<'p>(policy: &'p PolicyModel, name: &str) -> Option<&'p WrittenLabel> {
    policy.globals.iter().find(|it| it.name == name).map(|it| &it.label)
}

/// Of levels, the lowest that the label can flow to.
fn written(
    policy: &PolicyModel,
    principals: &Principals,
    (owner, label): (u8, Label),
) -> Option<WrittenLabel> {
    if let Some(order) = &policy.levels {
        let level = principals.levels().iter().position(|&it| label.flows_to(it))?;
        return order.label(&principals.all()[level]).ok();
    }
    let named = |group| Members::Named(principals.names(group).map(String::from).collect());
    Some(WrittenLabel {
        owner: Some(principals.name(owner).into()),
        readers: if label.hidden_from == 0 { Members::Everyone } else { named(!label.hidden_from) },
        writers: named(label.writers),
    })
}

fn in_words(before: &PolicyModel, after: &PolicyModel, sources: &str) -> String {
    let changed: Vec<&Entry> =
        after.globals.iter().filter(|it| label_of(before, &it.name) != Some(&it.label)).collect();
    let named = |entry: &Entry| match &entry.name[..] {
        STDOUT => "what is printed".into(),
        "stdin" => "what is typed".into(),
        name => code(name),
    };
    let changes = changed.chunk_by(|a, b| a.label == b.label).map(|alike| {
        format!("{} as {}", list(alike.iter().map(|it| named(it))), after.spelled(&alike[0].label))
    });
    let changes = list(changes);
    let targets = list(changed.iter().map(|it| named(it)));
    let sources = if sources.is_empty() { "protected data" } else { sources };
    let keeps_readers = |it: &&Entry| {
        label_of(before, &it.name).map_or(&Members::Everyone, |it| &it.readers) == &it.label.readers
    };
    let outcome = match after.protects == Protects::Integrity || changed.iter().all(keeps_readers) {
        true => {
            format!("{sources} may still influence {targets}. The policy only stops trusting that")
        }
        false => format!(
            "whoever can see {targets} may still learn about {sources}. Do this only if they are all allowed to"
        ),
    };
    format!("Relabel {changes}. The program stays as it is, so {outcome}.")
}
