//! A policy with principals as bits, ready for the analysis.

use super::names::path_in;
use super::{Members, PolicyModel, Protects, STDOUT, STREAMS, WrittenLabel};
use crate::policy::label::{Group, Label, Principal, Runner, only};
use crate::text::words;

/// Stands on each side of a principal in a sentence for the page, which colours it.
pub const NAME_MARK: char = '\u{1}';

/// Each is looked for whenever a label is written out.
const MOST_BY_NAME: usize = 100;

#[derive(Clone, Debug)]
pub struct Principals {
    names: Vec<String>,
    /// Under a policy of levels, the label of each.
    levels: Vec<Label>,
    /// The policy's labels whose readers are all the principals by name, and not by `*`.
    read_by_name: Vec<(Option<Principal>, Label)>,
    pub are_marked: bool,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub owner: Option<Principal>,
    pub label: Label,
    /// False only for a stream or a file that the policy leaves out.
    pub declared: bool,
    pub is_file: bool,
}

impl Global {
    /// Whether this is a `stdin` or a `random` with no label of its own. Everyone may read and
    /// influence it, as with `stdout`, but it starts at `⊥` and takes on only what does reach it.
    pub fn floats(&self) -> bool {
        !self.declared && !self.is_file && self.name != STDOUT
    }

    /// As a policy's entry has it.
    pub fn entry_name(&self) -> String {
        if self.is_file { format!("'{}'", self.name) } else { self.name.clone() }
    }

    pub fn label_at_start(&self) -> Label {
        if self.floats() { Label::BOTTOM } else { self.label }
    }

    /// Whether its first value is hidden from anyone.
    pub fn is_secret(&self) -> bool {
        self.label_at_start() != Label::BOTTOM
    }
}

#[derive(Clone, Debug)]
pub struct Rules {
    pub principals: Principals,
    pub runner: Runner,
    pub globals: Vec<Global>,
    /// The indexes of [`STREAMS`], which are always among the globals.
    pub streams: [usize; 3],
    pub functions: Vec<(String, Runner)>,
    pub releases: Option<Vec<String>>,
    pub protects: Protects,
}

impl Principals {
    pub fn all(&self) -> &[String] {
        &self.names
    }

    pub fn everyone(&self) -> Group {
        (0..self.names.len()).fold(0, |group, index| group | only(index as Principal))
    }

    pub fn find(&self, name: &str) -> Option<Principal> {
        self.names.iter().position(|known| known == name).map(|index| index as Principal)
    }

    pub fn name(&self, principal: Principal) -> &str {
        &self.names[usize::from(principal)]
    }

    pub fn owner_name(&self, owner: Option<Principal>) -> &str {
        owner.filter(|_| !self.are_levels()).map_or("-", |owner| self.name(owner))
    }

    pub fn are_levels(&self) -> bool {
        !self.levels.is_empty()
    }

    /// The label of each level. Empty under a policy of principals.
    pub fn levels(&self) -> &[Label] {
        &self.levels
    }

    /// A label's level, or the highest levels of which it is the join.
    pub fn level(&self, label: Label) -> Option<String> {
        let within = || self.levels.iter().zip(&self.names).filter(|(it, _)| it.flows_to(label));
        let is_highest =
            |level: &Label| !within().any(|(it, _)| it != level && level.flows_to(*it));
        let names: Vec<&str> = within()
            .filter(|(level, _)| is_highest(level))
            .map(|(_, name)| name.as_str())
            .collect();
        self.are_levels().then(|| if names.is_empty() { "⊥".into() } else { names.join(" ⊕ ") })
    }

    /// A name, for a sentence.
    pub fn marked(&self, name: &str) -> String {
        if self.are_marked { format!("{NAME_MARK}{name}{NAME_MARK}") } else { name.into() }
    }

    pub fn spoken(&self, principal: Principal) -> String {
        self.marked(self.name(principal))
    }

    pub fn names(&self, group: Group) -> impl Iterator<Item = &str> {
        let names = self.names.iter().enumerate();
        names.filter(move |(index, _)| group >> index & 1 == 1).map(|(_, name)| name.as_str())
    }

    /// "A and B".
    pub fn list(&self, group: Group) -> String {
        words::list(self.names(group).map(|name| self.marked(name)))
    }

    /// The paper's notation. Writers are spelled out, as it prints them, unless that is long.
    pub fn notation(&self, owner: Option<Principal>, label: Label) -> String {
        if let Some(level) = self.level(label) {
            return level;
        }
        let is_like_stdout = owner.is_none() && label.hidden_from == 0;
        let all_write =
            label.writers == self.everyone() && (self.names.len() > 4 || is_like_stdout);
        let mut text = String::with_capacity(32);
        text.extend(["(", self.owner_name(owner)]);
        // The lattice leaves owners out.
        let is_its_owner = |it| it == owner || (owner.is_none() && label != Label::BOTTOM);
        let is_spelled = self.read_by_name.iter().any(|it| it.1 == label && is_its_owner(it.0));
        let all_read = label.hidden_from == 0 && !is_spelled;
        for (is_all, group) in [(all_read, !label.hidden_from), (all_write, label.writers)] {
            text.push_str(if is_all { ",{*" } else { ",{" });
            for (index, name) in self.names(if is_all { 0 } else { group }).enumerate() {
                text.extend([if index > 0 { "," } else { "" }, name]);
            }
            text.push('}');
        }
        text + ")"
    }

    /// The second argument of a `downgrade` that keeps its value only from these principals.
    /// Of levels, it names the highest that does no more than that.
    pub fn as_argument(&self, hidden_from: Group) -> String {
        let quoted = |name: &str| format!("'{}'", name.replace('\\', "\\\\"));
        let mut levels = self.levels.iter().zip(&self.names);
        match levels.rfind(|(it, _)| it.hidden_from & !hidden_from == 0) {
            Some((_, name)) => quoted(name),
            None if self.are_levels() => quoted(&self.names[0]),
            None => {
                format!("{{{}}}", Vec::from_iter(self.names(!hidden_from).map(quoted)).join(", "))
            }
        }
    }

    fn group(&self, members: &Members) -> Group {
        match members {
            Members::Everyone => self.everyone(),
            Members::Named(names) => names
                .iter()
                .filter_map(|name| self.find(name))
                .fold(0, |group, it| group | only(it)),
        }
    }

    fn label(&self, written: &WrittenLabel) -> Label {
        Label {
            hidden_from: self.everyone() & !self.group(&written.readers),
            writers: self.group(&written.writers),
        }
    }

    fn owner(&self, written: &WrittenLabel) -> Option<Principal> {
        written.owner.as_deref().and_then(|name| self.find(name))
    }
}

impl Rules {
    pub fn new(model: &PolicyModel) -> Rules {
        let mut principals = Principals {
            names: model.principals.clone(),
            levels: Vec::new(),
            read_by_name: Vec::new(),
            are_marked: false,
        };
        let named =
            model.globals.iter().map(|it| &it.label).filter(|it| it.readers != Members::Everyone);
        let named = named.map(|it| (principals.owner(it), principals.label(it)));
        principals.read_by_name =
            named.filter(|it| it.1.hidden_from == 0).take(MOST_BY_NAME).collect();
        if let Some(order) = &model.levels {
            let labels = model.principals.iter().filter_map(|level| order.label(level).ok());
            principals.levels = labels.map(|label| principals.label(&label)).collect();
        }
        let runner = |subject: Option<Principal>, clearance| Runner {
            subject: subject.unwrap_or_default(),
            clearance: principals.label(clearance),
        };
        let mut globals: Vec<Global> = (model.globals.iter())
            .map(|entry| Global {
                name: path_in(&entry.name).unwrap_or(&entry.name).into(),
                is_file: path_in(&entry.name).is_some(),
                owner: principals.owner(&entry.label),
                label: principals.label(&entry.label),
                declared: true,
            })
            .collect();
        let streams = STREAMS.map(|name| {
            globals.iter().position(|global| global.name == name && !global.is_file).unwrap_or_else(
                || {
                    let writers = if principals.are_levels() { 0 } else { principals.everyone() };
                    let label = Label { hidden_from: 0, writers };
                    globals.push(Global {
                        name: name.into(),
                        owner: None,
                        label,
                        declared: false,
                        is_file: false,
                    });
                    globals.len() - 1
                },
            )
        });
        let functions = (model.functions.iter())
            .map(|entry| (entry.name.clone(), runner(principals.owner(&entry.label), &entry.label)))
            .collect();
        let runner = runner(principals.find(&model.subject), &model.clearance);
        let (releases, protects) = (model.releases.clone(), model.protects);
        Rules { principals, runner, globals, streams, functions, releases, protects }
    }

    /// What is at stake in a refusal. `excess` is the part of a label that is not allowed.
    pub fn at_stake(&self, excess: Label) -> Protects {
        if excess.hidden_from == 0 && excess.writers != 0 {
            Protects::Integrity
        } else {
            self.protects
        }
    }
}
