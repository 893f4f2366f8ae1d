//! The chance of each sight for each value of the secrets, as far as it can be drawn.

use crate::run::knowledge::{Channel, Figures};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

const MOST_VALUES: usize = 16;
const MOST_SIGHTS: usize = 24;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeatMap {
    pub bits: f64,
    pub released_bits: f64,
    pub shannon_bits: f64,
    pub epsilon: Option<f64>,
    /// The chance of a right guess, before the run and after it.
    pub guesses: [f64; 2],
    /// The secrets that are asked about, and the first of their values.
    pub asked: Vec<String>,
    pub values: Vec<String>,
    /// Each sight, with its chance for each of those values.
    pub rows: Vec<(String, Vec<f64>)>,
    /// How many values and sights there are in all.
    pub size: [usize; 2],
}

impl HeatMap {
    /// `value` words what is asked about in one combination.
    pub(super) fn new(
        channel: &Channel,
        figures: &Figures,
        asked: Vec<String>,
        value: impl Fn(u32) -> String,
    ) -> HeatMap {
        let shown = &figures.rows[..figures.rows.len().min(MOST_VALUES)];
        let sights = BTreeSet::from_iter(shown.iter().flat_map(|it| it.2.keys()));
        let row = |sight: &usize| {
            let chances = shown.iter().map(|it| it.2.get(sight).copied().unwrap_or(0.0));
            (channel.sights[*sight].clone(), chances.collect())
        };
        HeatMap {
            bits: figures.bits(),
            released_bits: figures.released_bits(),
            shannon_bits: figures.shannon_bits,
            epsilon: figures.epsilon,
            guesses: [figures.guesses[1], figures.guesses[2]],
            asked,
            values: shown.iter().map(|it| value(it.0)).collect(),
            rows: sights.into_iter().take(MOST_SIGHTS).map(row).collect(),
            size: [figures.rows.len(), channel.sights.len()],
        }
    }
}
