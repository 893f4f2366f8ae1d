//! Policies of named levels. Each level is a principal, and its label's readers are the levels at
//! or above it, so the rules need not know of them.

use super::order::Order;
use super::{Entry, Members, PolicyModel, Protects, WrittenLabel};

impl PolicyModel {
    pub(super) fn of_levels(order: Order, globals: Vec<Entry>) -> PolicyModel {
        let principals: Vec<String> = order.lowest_first().into_iter().map(String::from).collect();
        let nobody = || Members::Named(Vec::new());
        PolicyModel {
            subject: principals.last().cloned().unwrap_or_default(),
            principals,
            clearance: WrittenLabel { owner: None, readers: nobody(), writers: nobody() },
            globals,
            functions: Vec::new(),
            levels: Some(order),
            releases: None,
            protects: Protects::Secrecy,
        }
    }

    fn replace_levels(&mut self, order: Order, globals: Vec<Entry>) {
        let (releases, protects) = (self.releases.take(), self.protects);
        *self = PolicyModel { releases, protects, ..PolicyModel::of_levels(order, globals) };
    }

    /// A global whose level is gone takes the one that replaces it, or else the highest.
    pub fn set_order(&mut self, text: &str) -> Result<(), String> {
        let order = Order::parse(text)?;
        let (levels, renamed) = (order.lowest_first(), self.renamed_levels(&order));
        let relabelled = |entry: &Entry| {
            let old = entry.label.owner.as_deref().unwrap_or_default();
            let level = match renamed.iter().find(|(before, _)| before == old) {
                Some((_, new)) => new,
                None if levels.contains(&old) => old,
                None if self.principals.first().is_some_and(|lowest| lowest == old) => levels[0],
                None => levels[levels.len() - 1],
            };
            Ok(Entry { name: entry.name.clone(), label: order.label(level)? })
        };
        let globals = self.globals.iter().map(relabelled).collect::<Result<_, String>>()?;
        self.replace_levels(order, globals);
        Ok(())
    }

    /// The old and new names, if another order is this one with other names.
    pub fn renamed_levels(&self, new: &Order) -> Vec<(String, String)> {
        let Some(old) = self.levels.as_ref().filter(|old| old.above == new.above) else {
            return Vec::new();
        };
        let pairs = old.names.iter().zip(&new.names);
        let changed = pairs.filter(|(a, b)| new.index(a).is_none() && old.index(b).is_none());
        changed.map(|(a, b)| (a.clone(), b.clone())).collect()
    }

    pub fn set_level(&mut self, global: usize, level: &str) -> Result<(), String> {
        if let Some((order, entry)) = self.levels.as_ref().zip(self.globals.get_mut(global)) {
            entry.label = order.label(level)?;
        }
        Ok(())
    }

    /// For `stdout` or `stdin`, which are at the lowest level unless the policy lists them.
    pub fn set_stream_level(&mut self, name: &str, level: &str) -> Result<(), String> {
        let Some(order) = &self.levels else { return Ok(()) };
        let (label, is_lowest) =
            (order.label(level)?, self.principals.iter().all(|it| order.allows(level, it)));
        self.globals.retain(|it| it.name != name);
        self.globals.extend((!is_lowest).then(|| Entry { name: name.into(), label }));
        Ok(())
    }

    /// The levels become readers. A new subject, who can read everything, runs the program.
    pub fn convert_to_principals(&mut self) -> Result<(), String> {
        if self.levels.is_none() {
            return Ok(());
        }
        let names = (1..).map(|number| if number == 1 { "S".into() } else { format!("S{number}") });
        let is_free =
            |name: &String| !self.principals.iter().any(|it| it.eq_ignore_ascii_case(name));
        let subject = names.into_iter().find(is_free).unwrap_or_default();
        let level_count = self.principals.len();
        self.add_principal(&subject)?;
        for Entry { label, .. } in &mut self.globals {
            label.owner = Some(subject.clone());
            match &mut label.readers {
                Members::Named(names) if names.len() < level_count => names.push(subject.clone()),
                readers => *readers = Members::Everyone,
            }
        }
        self.clearance.owner = Some(subject.clone());
        self.clearance.readers = Members::Named(vec![subject.clone()]);
        (self.subject, self.levels, self.protects) = (subject, None, Protects::Secrecy);
        Ok(())
    }

    /// Each set of readers becomes a level. Levels cannot keep writers, owners or clearances.
    pub fn convert_to_levels(&mut self) -> Result<(), String> {
        if self.levels.is_some() {
            return Ok(());
        }
        let hidden_from = |entry: &Entry| -> u64 {
            let bits = self.principals.iter().zip(0..);
            bits.filter(|(name, _)| !entry.label.readers.contains(name))
                .map(|(_, at)| 1 << at)
                .sum()
        };
        let mut sets: Vec<u64> = self.globals.iter().map(hidden_from).chain([0]).collect();
        sets.sort_unstable();
        sets.dedup();
        let is_below = |lower: u64, upper: u64| lower != upper && lower & upper == lower;
        let name = |set: u64| match sets.iter().position(|&it| it == set).unwrap_or(0) {
            0 => "L".to_owned(),
            _ if sets.iter().all(|&other| other & set == other) => "H".to_owned(),
            at => format!("M{at}"),
        };
        let mut order = Order::default();
        for (&lower, &upper) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b))) {
            let has_between = sets.iter().any(|&it| is_below(lower, it) && is_below(it, upper));
            if is_below(lower, upper) && !has_between {
                order.add_chain(&format!("{} < {}", name(lower), name(upper)))?;
            }
        }
        let order = order.checked().or_else(|_| Order::parse("L < H"))?;
        let relabelled = |entry: &Entry| {
            Ok(Entry { name: entry.name.clone(), label: order.label(&name(hidden_from(entry)))? })
        };
        let globals = self.globals.iter().map(relabelled).collect::<Result<_, String>>()?;
        self.replace_levels(order, globals);
        Ok(())
    }
}
