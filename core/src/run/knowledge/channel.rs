//! The chance of each sight for each value of the secrets, and the measures of leakage that follow from it.

use super::{Grouping, Secrets};
use std::collections::BTreeMap;

/// A smaller figure is an error of rounding.
const NEGLIGIBLE: f64 = 1e-12;

/// By sight.
pub type Chances = BTreeMap<usize, f64>;

#[derive(Default)]
pub struct Channel {
    pub sights: Vec<String>,
    /// By combination. Under `final`, the runs that do not finish are missing.
    pub rows: Vec<Chances>,
    /// By combination, a number for what the policy's releases give.
    pub released: Vec<u32>,
}

/// Each has an entry for every secret.
pub struct Question {
    pub is_asked: Vec<bool>,
    /// The chance of each of its values. The secrets are independent.
    pub priors: Vec<Vec<f64>>,
}

pub struct Figures {
    /// The chance of a right guess: knowing nothing, knowing the releases, and after watching.
    pub guesses: [f64; 3],
    pub shannon_bits: f64,
    pub epsilon: Option<f64>,
    /// For each value of what is asked about: a combination that has it, its own chance, and that of each sight.
    pub rows: Vec<(u32, f64, Chances)>,
}

fn bits(ratio: f64) -> f64 {
    Some(ratio.log2()).filter(|&it| it > NEGLIGIBLE).unwrap_or(0.0)
}

impl Figures {
    pub fn bits(&self) -> f64 {
        bits(self.guesses[2] / self.guesses[1])
    }

    pub fn released_bits(&self) -> f64 {
        bits(self.guesses[1] / self.guesses[0])
    }
}

fn add(sum: &mut Chances, more: &Chances, weight: f64) {
    more.iter().for_each(|(&sight, chance)| *sum.entry(sight).or_default() += weight * chance);
}

fn total(chances: &Chances) -> f64 {
    chances.values().sum()
}

/// For one value of the releases, and one of what is asked about.
#[derive(Default)]
struct Case {
    /// The chance of what is asked about.
    prior: f64,
    /// Given that, the chance of these releases together with each sight.
    chances: Chances,
}

impl Channel {
    /// For runs that were not cut short.
    pub fn of(grouping: &Grouping) -> Channel {
        let mut rows = vec![Chances::new(); grouping.released.len()];
        for (sight, group) in grouping.groups.iter().enumerate() {
            group.members.iter().for_each(|&it| _ = rows[it as usize].insert(sight, 1.0));
        }
        let sights = grouping.groups.iter().map(|it| it.sight.clone()).collect();
        Channel { sights, rows, released: grouping.released.clone() }
    }

    /// The combinations that give each sight with the same chance.
    pub fn groups(&self) -> Vec<Vec<u32>> {
        let mut groups = indexmap::IndexMap::<_, Vec<u32>, rustc_hash::FxBuildHasher>::default();
        for (index, row) in (0..).zip(&self.rows).filter(|it| !it.1.is_empty()) {
            let rounded = Vec::from_iter(
                row.iter().map(|(&sight, &chance)| (sight, (chance as f32).to_bits())),
            );
            groups.entry(rounded).or_default().push(index);
        }
        groups.into_values().collect()
    }

    /// What one combination may show, in words.
    pub fn described(&self, index: u32) -> String {
        const MOST: usize = 4;
        let row = &self.rows[index as usize];
        let told = |(&sight, &chance): (&usize, &f64)| match row.len() {
            1 => self.sights[sight].clone(),
            _ => format!("{} (chance {chance:.3})", self.sights[sight]),
        };
        let more = (row.len() > MOST).then(|| format!("one of {} others", row.len() - MOST));
        Vec::from_iter(row.iter().take(MOST).map(told).chain(more)).join("; or ")
    }

    pub fn figures(&self, secrets: &Secrets, question: &Question) -> Figures {
        let mut rows = BTreeMap::<usize, (u32, f64, Chances)>::new();
        let mut by_release = BTreeMap::<u32, BTreeMap<usize, Case>>::new();
        for (index, row) in self.rows.iter().enumerate() {
            // The last secret changes fastest.
            let (mut rest, mut asked, mut place, mut weights) = (index, 0, 1, [1.0; 2]);
            for (at, (_, values)) in secrets.iter().enumerate().rev() {
                let (value, is_asked) = (rest % values.len(), question.is_asked[at]);
                rest /= values.len();
                weights[usize::from(is_asked)] *= question.priors[at][value];
                if is_asked {
                    (asked, place) = (asked + place * value, place * values.len());
                }
            }
            let [of_others, prior] = weights;
            if of_others > 0.0 && !row.is_empty() {
                add(
                    &mut rows.entry(asked).or_insert((index as u32, prior, Chances::new())).2,
                    row,
                    of_others,
                );
                let case =
                    by_release.entry(self.released[index]).or_default().entry(asked).or_default();
                case.prior = prior;
                add(&mut case.chances, row, of_others);
            }
        }
        let whole = rows.values().map(|it| it.1 * total(&it.2)).sum::<f64>().max(f64::MIN_POSITIVE);
        let blind = rows.values().map(|it| it.1 * total(&it.2)).fold(0.0, f64::max);
        let mut figures = Figures {
            guesses: [blind, 0.0, 0.0],
            shannon_bits: 0.0,
            epsilon: Some(0.0),
            rows: Vec::new(),
        };
        by_release.values().for_each(|cases| figures.add(&Vec::from_iter(cases.values())));
        Figures {
            guesses: figures.guesses.map(|it| it / whole),
            shannon_bits: Some(figures.shannon_bits / whole)
                .filter(|&it| it > NEGLIGIBLE)
                .unwrap_or(0.0),
            epsilon: figures.epsilon.map(|it| if it > NEGLIGIBLE { it } else { 0.0 }),
            rows: rows.into_values().collect(),
        }
    }
}

impl Figures {
    /// Takes in the cases that share one value of the releases.
    fn add(&mut self, cases: &[&Case]) {
        // By sight, each case's chance of it, with the chance of the case itself.
        let (mut columns, mut all, mut likeliest) =
            (BTreeMap::<usize, Vec<(f64, f64)>>::new(), 0.0, 0.0);
        for Case { prior, chances } in cases {
            let sum = total(chances);
            (all, likeliest) = (all + prior * sum, f64::max(likeliest, prior * sum));
            chances.iter().for_each(|(&sight, chance)| {
                columns.entry(sight).or_default().push((chance / sum, prior * sum))
            });
        }
        self.guesses[1] += likeliest;
        for column in columns.values() {
            let joint = || column.iter().map(|(chance, case)| chance * case);
            let of_sight = joint().sum::<f64>() / all;
            self.guesses[2] += joint().fold(0.0, f64::max);
            let terms = joint().zip(column).filter(|it| it.0 > 0.0);
            self.shannon_bits +=
                terms.map(|(joint, it)| joint * (it.0 / of_sight).log2()).sum::<f64>();
            let (least, most) = column
                .iter()
                .fold((1.0, 0.0), |(least, most), it| (it.0.min(least), it.0.max(most)));
            self.epsilon = self
                .epsilon
                .filter(|_| column.len() == cases.len())
                .map(|it| it.max(f64::ln(most / least)));
        }
    }
}
