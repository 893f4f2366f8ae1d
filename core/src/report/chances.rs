//! Leakage with coins, with a prior, or about some of the secrets alone.

use super::{Error, Prepared, Value};
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::run::knowledge::{
    Channel, Experiment, Figures, Grouping, Question, Secrets, group_runs,
};
use crate::text::Problem;
use crate::text::words::{code, count};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Whether the observer can see the random draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Coins {
    /// It cannot, so every outcome of each draw is followed.
    Hidden,
    /// It knows the seed, so the figures are for that one seed.
    Public,
}

/// A weight for each of a secret's values. It parses from `1,1,2` or `1/4, 0.75`.
#[derive(Clone, Debug, PartialEq)]
pub struct Prior(Vec<f64>);

impl Prior {
    /// No weight may be negative, and some must be above 0. They need not add up to 1.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Result<Prior, Error> {
        let weights: Vec<f64> = weights.into_iter().collect();
        let sum: f64 = weights.iter().sum();
        if weights.iter().any(|&it| it < 0.0) || !sum.is_finite() || sum == 0.0 {
            return Err(Error::general(
                "each weight must be a number that is 0 or more, and they cannot all be 0",
            ));
        }
        Ok(Prior(weights.into_iter().map(|it| it / sum).collect()))
    }
}

impl std::str::FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Prior, Error> {
        let weight = |text: &str| {
            let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
            let [top, bottom] = [top, bottom].map(|it| it.trim().parse::<f64>().ok());
            let refusal = || {
                Error::general(format!(
                    "{} is not a weight; write numbers with commas between them, such as `3, 1`",
                    code(text.trim())
                ))
            };
            top.zip(bottom).map(|(top, bottom)| top / bottom).ok_or_else(refusal)
        };
        Prior::new(
            text.trim()
                .trim_matches(['[', ']'])
                .split(',')
                .map(weight)
                .collect::<Result<Vec<_>, _>>()?,
        )
    }
}

/// For one value of the secrets that are asked about, the chance of each sight.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Chances {
    /// Those secrets' values.
    pub values: BTreeMap<String, Value>,
    /// How likely those values are, before the run.
    pub prior: f64,
    /// Each sight that they can give, in words, with its chance.
    pub sights: Vec<(String, f64)>,
}

pub struct Measurement {
    pub coins: Option<Coins>,
    /// Empty with hidden coins.
    pub grouping: Grouping,
    /// Given unless counting the groups answers the question.
    pub weighed: Option<(Channel, Figures)>,
}

impl Prepared {
    /// With no name in `about`, it asks about all the secrets. One with no prior has equally likely values.
    pub fn question(
        &self,
        secrets: &Secrets,
        about: &[String],
        priors: &[(String, Prior)],
    ) -> Result<Question, Error> {
        let place = |name: &str| {
            let global = self.global_named(name)?;
            let refusal = || {
                Error::general(format!("{} is not among the secrets that are varied", code(name)))
            };
            secrets.iter().position(|it| it.0 == global).ok_or_else(refusal)
        };
        let uniform = secrets.iter().map(|it| vec![1.0 / it.1.len() as f64; it.1.len()]);
        let mut question =
            Question { is_asked: vec![about.is_empty(); secrets.len()], priors: uniform.collect() };
        for name in about {
            question.is_asked[place(name)?] = true;
        }
        for (given, (name, Prior(weights))) in priors.iter().enumerate() {
            let own = &mut question.priors[place(name)?];
            if priors[..given].iter().any(|it| it.0 == *name) {
                return Err(Error::general(format!("{} is given two priors", code(name))));
            } else if own.len() != weights.len() {
                let (values, weights) = (count(own.len(), "value"), count(weights.len(), "weight"));
                return Err(Error::general(format!(
                    "{} has {values}, but its prior has {weights}; give one for each",
                    code(name)
                )));
            }
            own.clone_from(weights);
        }
        Ok(question)
    }

    pub fn coins(&self, experiment: Experiment) -> Option<Coins> {
        let is_known = experiment.observer.knows(self.program.stream(Stream::Random));
        experiment.has_chance().then_some(if is_known { Coins::Public } else { Coins::Hidden })
    }

    pub fn measure(
        &self,
        experiment: Experiment,
        question: &Question,
        report: &mut dyn FnMut(u32),
    ) -> Result<Measurement, Error> {
        let coins = self.coins(experiment);
        let is_uniform = question.priors.iter().all(|it| it.iter().all(|&weight| weight == it[0]));
        let inexact = |problem: Problem| {
            let message = format!("there is no exact figure: {}", problem.message);
            Error::new(Problem { message, ..problem }, &self.lines)
        };
        let is_set = |it: &VariableId| {
            self.program.is_overwritten(*it) && self.program.supposable(*it).is_empty()
        };
        if let Some(secret) =
            experiment.secrets.iter().map(|it| it.0).find(is_set).filter(|_| coins.is_some())
        {
            return Err(inexact(Problem::general(format!(
                "the program works out {} for itself, so it cannot be varied; give it a value on a line of its own",
                self.named(secret)
            ))));
        }
        let (grouping, channel) = match coins {
            Some(Coins::Hidden) => {
                (Grouping::default(), Some(experiment.toss_coins(report).map_err(inexact)?))
            }
            _ if is_uniform && !question.is_asked.contains(&false) => {
                (group_runs(experiment, report), None)
            }
            _ => match group_runs(experiment, report) {
                grouping if grouping.is_uncertain => {
                    return Err(inexact(Problem::general(
                        "some runs were stopped at a limit; ask about all the secrets, with no prior, to get bounds",
                    )));
                }
                grouping => (grouping.clone(), Some(Channel::of(&grouping))),
            },
        };
        let weighed = channel.map(|channel| {
            let figures = channel.figures(experiment.secrets, question);
            (channel, figures)
        });
        Ok(Measurement { coins, grouping, weighed })
    }
}
