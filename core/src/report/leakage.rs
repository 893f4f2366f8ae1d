//! The result of `leakage`.

use super::{Error, Label, Prepared, Value};
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::limits;
use crate::policy::Sees;
use crate::run::Inputs;
use crate::run::knowledge::{Experiment, Secrets, combination, combinations};
use crate::run::parse_literal;
use crate::run::sight::Observer;
use crate::text::words::code;
use serde::Serialize;
use std::collections::BTreeMap;

/// The values that a secret may have. It parses from `0..15`, with both ends, or from a list literal.
#[derive(Clone, Debug, PartialEq)]
pub struct Values(pub(crate) Vec<Frozen>);

impl std::str::FromStr for Values {
    type Err = Error;

    fn from_str(text: &str) -> Result<Values, Error> {
        let refusal = |why: &str| Error::general(format!("{} {why}", code(text.trim())));
        let ends = text
            .split_once("..")
            .map(|(first, last)| [first, last].map(|end| end.trim().parse::<i64>()));
        match (ends, parse_literal(text)) {
            (Some([Ok(first), Ok(last)]), _) if first > last => {
                Err(refusal("is empty: put the lower end first"))
            }
            (Some([Ok(first), Ok(last)]), _) => {
                check_count(first.abs_diff(last).saturating_add(1))?;
                Ok(Values((first..=last).map(Frozen::Int).collect()))
            }
            (_, Ok(Frozen::List(items))) => Values::new(items.iter().cloned().map(Value)),
            _ => Err(refusal("is no range; write one like `0..15`, or a list like `['a', 'b']`")),
        }
    }
}

impl Values {
    /// At least one, and no more than the limit. A repeated value counts once.
    pub fn new(values: impl IntoIterator<Item = Value>) -> Result<Values, Error> {
        let mut distinct = Vec::new();
        for Value(value) in values {
            if !distinct.contains(&value) {
                distinct.push(value);
                check_count(distinct.len() as u64)?;
            }
        }
        if distinct.is_empty() {
            Err(Error::general("the list of values is empty"))
        } else {
            Ok(Values(distinct))
        }
    }
}

fn check_count(count: u64) -> Result<(), Error> {
    if count <= limits::COMBINATIONS {
        return Ok(());
    }
    Err(Error::general(format!(
        "that makes {count} combinations, and the limit is 4,096; use a smaller range"
    )))
}

/// What to measure. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LeakageOptions {
    /// The secrets, each with its values. Every combination is run.
    pub vary: Vec<(String, Values)>,
    /// The other inputs, as for a run.
    pub set: Vec<(String, Value)>,
    /// The global whose label observes. By default it is the lowest that is written.
    pub observer: Option<String>,
    /// What the observer sees.
    pub sees: Sees,
    /// Whether a line such as `pin = 1234` gives just that value, and not the one that is varied.
    pub as_written: bool,
    /// The secrets that the figures are about. With none, they are about all that are varied.
    pub about: Vec<String>,
    /// For some of the secrets, how likely each value is. The others' values are equally likely.
    pub prior: Vec<(String, super::Prior)>,
    /// For a program with threads, the ticks in each turn.
    pub quantum: Option<u32>,
}

/// A line that is taken to give a secret each of its values in turn.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Supposed {
    /// The secret.
    pub name: String,
    /// From 1.
    pub line: u32,
}

/// How much an observer learns about the secrets.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Leakage {
    /// Min-entropy leakage: log₂ of the chance of a right guess afterwards over that before. If the policy lists releases, it is what leaks beyond them.
    pub bits: f64,
    /// If the policy lists releases, what they give away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub released_bits: Option<f64>,
    /// What it learns on average.
    pub shannon_bits: f64,
    /// The largest |ln| ratio between the chances of one sight under two secrets. `None` if that is unbounded, or not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<f64>,
    /// Given if the program draws at random, and neither the seed nor what is drawn is varied.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coins: Option<super::Coins>,
    /// With hidden coins, a prior, or a question about only some secrets: the chance of each sight.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub chances: Vec<super::Chances>,
    /// For a program with threads, the ticks in each turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantum: Option<u32>,
    /// The combinations, grouped by what the observer sees, or with hidden coins by its chances. Under `final`, only those that finish.
    pub groups: Vec<Vec<BTreeMap<String, Value>>>,
    /// What it sees of each group, in words.
    pub sights: Vec<String>,
    /// Whether a run was cut short. Then `bits` and `shannon_bits` are lower bounds.
    pub uncertain: bool,
    /// If runs were cut short, the most that `bits` could be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub most_bits: Option<f64>,
    /// The combinations whose runs were cut short before they could be put in a group.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<BTreeMap<String, Value>>,
    /// The observer's label.
    pub observer: Label,
    /// What the observer was taken to see.
    pub sees: Sees,
    /// The secrets that are varied where the program first assigns them.
    pub supposed: Vec<Supposed>,
}

impl Prepared {
    /// The global of this name, or else the lowest that is written.
    pub fn observer(&self, name: Option<&str>) -> Result<Observer<'_>, Error> {
        let (guesses, stdout) = (self.guesses(), self.program.stdout());
        let rank = |&global: &VariableId| {
            let label = self.rules.globals[global.0 as usize].label;
            let observer = Observer::new(&self.program, &self.rules, global, self.sees);
            let knows_all =
                self.program.globals().all(|it| !guesses[it].is_read || observer.knows(it));
            let is_silent =
                !guesses[global].is_written || self.rules.globals[global.0 as usize].floats();
            let height = (label.hidden_from.count_ones(), label.writers.count_ones());
            (knows_all, is_silent, !self.is_shown(global), height)
        };
        let global = match name {
            Some(name) => self.global_named(name)?,
            None => self.shown_globals().chain([stdout]).min_by_key(rank).unwrap_or(stdout),
        };
        Ok(Observer::new(&self.program, &self.rules, global, self.sees))
    }

    /// The globals whose values a measurement chooses. What the program sets for itself is
    /// not among them, unless it stands for any secret.
    pub fn open_inputs(&self, observer: Observer) -> impl Iterator<Item = VariableId> {
        self.program.globals().filter(move |&it| match self.program.supposable(it) {
            _ if !self.guesses()[it].is_read => false,
            [] => !self.program.is_overwritten(it),
            _ => !observer.knows(it),
        })
    }

    /// Checks that each is a secret, named once, and that together they are not too many.
    pub fn secrets(
        &self,
        observer: Observer,
        vary: &[(String, Values)],
    ) -> Result<Box<Secrets>, Error> {
        let mut secrets: Vec<(VariableId, Vec<Frozen>)> = Vec::new();
        for (name, Values(values)) in vary {
            let global = self.global_named(name)?;
            if observer.knows(global) {
                let observer = self.named(observer.global);
                return Err(Error::general(format!(
                    "whoever sees {observer} sees {} too, so it is no secret to vary",
                    code(name)
                )));
            } else if secrets.iter().any(|(other, _)| *other == global) {
                return Err(Error::general(format!("{} is varied twice", code(name))));
            }
            secrets.push((global, values.clone()));
        }
        check_count(combinations(&secrets)).map(|()| secrets.into())
    }

    pub fn leakage(&self, options: &LeakageOptions) -> Result<Leakage, Error> {
        if options.vary.is_empty() {
            return Err(Error::general("name a secret to vary, with a range such as `0..15`"));
        }
        let observer = self.observer(options.observer.as_deref())?;
        let secrets = self.secrets(observer, &options.vary)?;
        let given: Vec<_> =
            options.set.iter().map(|(name, value)| (name.as_str(), value.clone())).collect();
        let base = self.inputs(&given)?;
        let question = self.question(&secrets, &options.about, &options.prior)?;
        let super::Measurement { coins, grouping, weighed } =
            self.measure(self.experiment(observer, &base, &secrets), &question, &mut |_| {})?;
        let named = |&index: &u32| -> BTreeMap<String, Value> {
            let values = combination(&secrets, index).into_iter();
            values
                .map(|(global, value)| {
                    (self.program.variable(global).name.clone(), Value(value.clone()))
                })
                .collect()
        };
        let supposed = |&(global, _): &(VariableId, _)| {
            Some(Supposed {
                name: self.program.variable(global).name.clone(),
                line: self.supposed_line(&base, global)?.0,
            })
        };
        let global = &self.rules.globals[observer.global.0 as usize];
        let counted = Leakage {
            epsilon: (grouping.bits() == 0.0 && !grouping.is_uncertain).then_some(0.0),
            coins,
            chances: Vec::new(),
            quantum: self.program.has_threads().then(|| base.quantum(&self.program)),
            bits: grouping.bits(),
            released_bits: self.rules.releases.as_ref().map(|_| grouping.released_bits()),
            shannon_bits: grouping.shannon_bits(),
            groups: grouping
                .groups
                .iter()
                .map(|group| group.members.iter().map(named).collect())
                .collect(),
            sights: grouping.groups.iter().map(|group| group.sight.clone()).collect(),
            uncertain: grouping.is_uncertain,
            most_bits: grouping.is_uncertain.then(|| grouping.most_bits()),
            undecided: grouping.undecided.iter().map(named).collect(),
            observer: self.label(global.owner, global.label),
            sees: self.sees,
            supposed: secrets.iter().filter_map(supposed).collect(),
        };
        let Some((channel, figures)) = weighed else { return Ok(counted) };
        let asked = secrets.iter().zip(&question.is_asked).filter(|it| *it.1);
        let asked = Vec::from_iter(asked.map(|it| &self.program.variable(it.0.0).name));
        let row = |(index, prior, chances): &(u32, f64, BTreeMap<usize, f64>)| super::Chances {
            values: named(index).into_iter().filter(|it| asked.contains(&&it.0)).collect(),
            prior: *prior,
            sights: chances
                .iter()
                .map(|(&sight, &chance)| (channel.sights[sight].clone(), chance))
                .collect(),
        };
        let groups = channel.groups();
        Ok(Leakage {
            bits: figures.bits(),
            released_bits: counted.released_bits.map(|_| figures.released_bits()),
            shannon_bits: figures.shannon_bits,
            epsilon: figures.epsilon,
            chances: figures.rows.iter().map(row).collect(),
            sights: groups.iter().map(|it| channel.described(it[0])).collect(),
            groups: groups.iter().map(|it| it.iter().map(named).collect()).collect(),
            ..counted
        })
    }

    pub fn experiment<'a>(
        &self,
        observer: Observer<'a>,
        base: &'a Inputs,
        secrets: &'a Secrets,
    ) -> Experiment<'a> {
        Experiment {
            observer,
            base,
            secrets,
            has_endless_recursion: self.guesses().has_endless_recursion,
        }
    }
}
