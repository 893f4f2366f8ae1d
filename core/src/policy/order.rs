//! The order of levels.

use super::names::check_principal;
use super::{Members, WrittenLabel};
use crate::text::words::{code, did_you_mean};

/// A finite order, with the chains in which it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Order {
    chains: Vec<Vec<String>>,
    pub(super) names: Vec<String>,
    /// For each name, those at or above it, one bit each.
    pub(super) above: Vec<u64>,
}

impl Order {
    /// From chains with commas or line breaks between them.
    pub fn parse(text: &str) -> Result<Order, String> {
        let mut order = Order::default();
        let mut chains = text.split([',', ';', '\n']).filter(|chain| !chain.trim().is_empty());
        chains.try_for_each(|chain| order.add_chain(chain))?;
        order.checked()
    }

    pub(super) fn checked(self) -> Result<Order, String> {
        match self.names.len() {
            0 => Err("name some levels, lowest first, as in `L < H`".into()),
            _ => Ok(self),
        }
    }

    /// Takes in a chain such as `L < M < H`.
    pub(super) fn add_chain(&mut self, text: &str) -> Result<(), String> {
        let chain: Vec<String> = text.split('<').map(|name| name.trim().to_owned()).collect();
        let mut lower: Option<usize> = None;
        for name in &chain {
            if name.is_empty() || name.contains(['>', '=', '≤', '⊕', '⊥']) {
                let text = code(text.trim());
                return Err(format!("{text} is no order; write the lowest first, as in `L < H`"));
            }
            let upper = self.index(name).map_or_else(|| self.add_level(name), Ok)?;
            if let Some(lower) = lower.replace(upper) {
                if self.above[upper] >> lower & 1 == 1 {
                    return Err(format!("the levels form a cycle: {}", self.cycle(lower, upper)));
                }
                let gained = self.above[upper];
                let beneath = self.above.iter_mut().filter(|above| **above >> lower & 1 == 1);
                beneath.for_each(|above| *above |= gained);
            }
        }
        self.chains.push(chain);
        Ok(())
    }

    fn add_level(&mut self, name: &str) -> Result<usize, String> {
        check_principal(name, &self.names).map_err(|why| why.replace("principal", "level"))?;
        self.above.push(1 << self.names.len());
        self.names.push(name.to_owned());
        Ok(self.names.len() - 1)
    }

    fn cycle(&self, lower: usize, upper: usize) -> String {
        let [lower, upper] = [lower, upper].map(|index| self.names[index].as_str());
        let mut path = vec![upper];
        for level in self.lowest_first() {
            if path.last().is_some_and(|last| *last != level && self.allows(last, level))
                && self.allows(level, lower)
            {
                path.push(level);
            }
        }
        code(&format!("{} < {upper}", path.join(" < ")))
    }

    pub(super) fn index(&self, level: &str) -> Option<usize> {
        self.names.iter().position(|name| name == level)
    }

    /// Whether data at one level may flow to another.
    pub fn allows(&self, from: &str, to: &str) -> bool {
        self.index(from).zip(self.index(to)).is_some_and(|(a, b)| self.above[a] >> b & 1 == 1)
    }

    pub fn lowest_first(&self) -> Vec<&str> {
        let mut levels: Vec<_> = self.names.iter().map(String::as_str).zip(&self.above).collect();
        levels.sort_by_key(|(_, above)| above.count_zeros());
        levels.into_iter().map(|(name, _)| name).collect()
    }

    pub fn chains(&self) -> Vec<String> {
        self.chains.iter().map(|chain| chain.join(" < ")).collect()
    }

    /// The owner of a level's label is the level.
    pub fn label(&self, level: &str) -> Result<WrittenLabel, String> {
        if self.index(level).is_none() {
            return Err(unknown_level(level, &self.names));
        }
        let readers = self.lowest_first().into_iter().filter(|other| self.allows(level, other));
        Ok(WrittenLabel {
            owner: Some(level.to_owned()),
            readers: Members::Named(readers.map(String::from).collect()),
            writers: Members::Named(Vec::new()),
        })
    }
}

pub fn unknown_level(level: &str, known: &[String]) -> String {
    let advice = did_you_mean(level, known.iter().map(String::as_str));
    let known = crate::text::words::list(known);
    format!("unknown level {}: the levels are {known}{advice}", code(level))
}
