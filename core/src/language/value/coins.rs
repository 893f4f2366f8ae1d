//! Random draws as coins. A run is made once for each way in which they can fall.

use super::{Attempt, unmodelled};
use crate::limits;
use num_bigint::BigInt;

pub const TOO_MANY_OUTCOMES: &str =
    "the random draws have more than 65,536 outcomes in all, which is the limit";

#[derive(Default)]
pub struct Coins {
    /// For each toss of this run, the side on which it falls, and its number of sides.
    tosses: Vec<(u64, u64)>,
    made: usize,
    /// After `random.seed(x)`, nothing is left to chance.
    pub are_seeded: bool,
    /// A supposed value replaces the draw in hand, so one outcome of it will do.
    pub is_draw_replaced: bool,
}

impl Coins {
    /// Each side is as likely as any other.
    pub fn toss(&mut self, sides: &BigInt) -> Attempt<u64> {
        if self.made == self.tosses.len() {
            let Some(sides) = u64::try_from(sides).ok().filter(|&it| it <= limits::OUTCOMES) else {
                return unmodelled(TOO_MANY_OUTCOMES);
            };
            self.tosses.push((0, sides));
        }
        self.made += 1;
        Ok(self.tosses[self.made - 1].0)
    }

    /// How far the run has got with them. Where this differs, what comes next may differ too.
    pub fn position(&self) -> (usize, bool) {
        (self.made, self.are_seeded)
    }

    /// Of the run that has just been made.
    pub fn chance(&self) -> f64 {
        self.tosses.iter().fold(1.0, |chance, it| chance / it.1 as f64)
    }

    /// Sets them for the next run. False if every outcome has had its run.
    pub fn turn(&mut self) -> bool {
        (self.made, self.are_seeded) = (0, false);
        while self.tosses.pop_if(|(side, sides)| *side + 1 == *sides).is_some() {}
        self.tosses.last_mut().map(|it| it.0 += 1).is_some()
    }
}
