//! What an observer sees of a run, and whether it can tell two runs apart.

use super::releases::released;
use super::{End, Inputs, Outcome, Write};
use crate::language::resolve::program::{Program, VariableId};
use crate::language::value::Frozen;
use crate::policy::label::Label;
use crate::policy::{Rules, Sees};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy)]
pub struct Observer<'a> {
    pub program: &'a Program,
    pub rules: &'a Rules,
    /// The global whose label this is.
    pub global: VariableId,
    pub label: Label,
    pub notices: Sees,
}

/// The visible writes of a run, which may go on for ever.
pub struct Sight<'a> {
    pub writes: Vec<&'a Write>,
    /// From this write on, they repeat without end.
    pub repeats_from: Option<usize>,
    outcome: &'a Outcome,
    has_clock: bool,
}

/// One thing seen. Of `stdout` that is a byte of text, however the text was split among calls.
#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Glimpse<'a> {
    Byte(u8),
    Value(VariableId, &'a Frozen),
}

/// A glimpse, with the position of its write, and its tick if the observer has a clock.
pub type Seen<'a> = (usize, Glimpse<'a>, u64);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Differing {
    Write,
    /// The same write, at another time.
    Tick,
    Ending,
    /// The runs end at different ticks.
    Duration,
    FinalValue,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference {
    pub by: Differing,
    /// In each run, the first visible write, from 0, that the other does not match. For a final
    /// value it is the last write to that global, and past the end if there is none.
    pub positions: [usize; 2],
    /// False if one run was stopped short, and might have caught up.
    pub proven: bool,
    /// The runs differ in what `downgrade` has given by then, and the policy lets it give anything.
    pub follows_release: bool,
}

impl<'a> Observer<'a> {
    pub fn new(program: &'a Program, rules: &'a Rules, global: VariableId, notices: Sees) -> Self {
        Observer { program, rules, global, label: rules.globals[global.0 as usize].label, notices }
    }

    /// The tick at which a run ends, if this observer sees that.
    pub fn last_tick(self, outcome: &Outcome) -> Option<u64> {
        (self.notices == Sees::Time && outcome.end.is_seen_in_time()).then_some(outcome.ticks)
    }

    /// Whether it sees the writes to a global.
    pub fn sees(self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].label.flows_to(self.label)
    }

    /// Whether it sees the value with which a global starts.
    pub fn knows(self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].label_at_start().flows_to(self.label)
    }

    /// Whether they agree on all that it knows, and on all that the policy releases.
    pub fn finds_alike(self, both: [&Inputs; 2]) -> bool {
        self.knows_the_same_of(both) && {
            let [first, second] = both.map(|it| released(self.program, it).0);
            first.is_some() && first == second
        }
    }

    pub fn knows_the_same_of(self, [first, second]: [&Inputs; 2]) -> bool {
        let agree = |global: VariableId| {
            first.globals[global.0 as usize] == second.globals[global.0 as usize]
        };
        first.quantum(self.program) == second.quantum(self.program)
            && self.program.globals().filter(|&global| self.knows(global)).all(agree)
            && first.supposed.iter().chain(&second.supposed).all(|it| {
                !self.knows(it.0) || (first.supposed.contains(it) && second.supposed.contains(it))
            })
    }

    pub fn sight<'o>(self, outcome: &'o Outcome) -> Sight<'o> {
        let visible = |write: &&Write| self.sees(write.variable);
        let writes: Vec<&Write> = outcome.writes.iter().filter(visible).collect();
        let repeats_from = match outcome.end {
            End::Loops { repeats_from, .. } => {
                Some(outcome.writes[..repeats_from].iter().filter(visible).count())
            }
            End::Finished | End::Crashed(_) | End::Limit(_) | End::Blocked(_) => None,
        };
        let shows_something =
            |&start: &usize| writes[start..].iter().any(|it| it.printed() != Some(""));
        let has_clock = self.notices == Sees::Time;
        Sight { repeats_from: repeats_from.filter(shows_something), writes, outcome, has_clock }
    }

    /// What a run leaves in each visible global that it has changed.
    pub fn final_values(self, inputs: &Inputs, outcome: &Outcome) -> Vec<(VariableId, Frozen)> {
        let values = outcome.final_values(inputs, self.program.stdout());
        let changed = self
            .program
            .globals()
            .zip(values)
            .filter(|(id, value)| *value != inputs.globals[id.0 as usize]);
        changed.filter(|(id, _)| self.sees(*id)).collect()
    }

    /// For inputs that look alike.
    pub fn difference(
        self,
        inputs: &Inputs,
        first: &Outcome,
        second: &Outcome,
    ) -> Option<Difference> {
        let found = self.first_difference(inputs, first, second)?;
        let follows_release = found.follows_release && self.program.releases.is_none();
        Some(Difference { follows_release, ..found })
    }

    fn first_difference(
        self,
        inputs: &Inputs,
        first: &Outcome,
        second: &Outcome,
    ) -> Option<Difference> {
        let sights = [self.sight(first), self.sight(second)];
        let ends = sights.each_ref().map(|sight| sight.writes.len());
        let (finish, follows_release) =
            ([first, second].map(|it| it.end == End::Finished), first.released != second.released);
        match self.notices {
            Sees::Writes => self.differing_write(&sights),
            Sees::Final => {
                let [left, right] =
                    [first, second].map(|outcome| self.final_values(inputs, outcome));
                let mut all = left.iter().chain(&right).filter(|_| finish == [true, true]);
                let (global, _) = all.find(|it| !left.contains(it) || !right.contains(it))?;
                let last = |side: usize| {
                    sights[side]
                        .writes
                        .iter()
                        .rposition(|it| it.variable == *global)
                        .unwrap_or(ends[side])
                };
                Some(Difference {
                    by: Differing::FinalValue,
                    positions: [0, 1].map(last),
                    proven: true,
                    follows_release,
                })
            }
            Sees::Ending | Sees::Time => {
                let at_the_end = self.differing_end([first, second]).map(|(by, proven)| {
                    Difference { by, positions: ends, proven, follows_release }
                });
                let both = [self.differing_write(&sights), at_the_end];
                both.into_iter().flatten().min_by_key(|it| !it.proven)
            }
        }
    }

    /// How the two runs end differently, and whether that is proven.
    fn differing_end(self, runs: [&Outcome; 2]) -> Option<(Differing, bool)> {
        let is_seen = |it: &Outcome| it.end == End::Finished || self.last_tick(it).is_some();
        let [ended, other] = if is_seen(runs[0]) { runs } else { [runs[1], runs[0]] };
        let has_clock = self.notices == Sees::Time;
        match other.end {
            _ if !is_seen(ended) => None,
            // It was still going after the other had ended.
            End::Limit(_) if has_clock && other.ticks > ended.ticks => {
                Some((Differing::Duration, true))
            }
            End::Limit(_) => other.is_stuck(self.program).then_some((Differing::Ending, false)),
            _ if (ended.end == End::Finished) != (other.end == End::Finished) => {
                Some((Differing::Ending, true))
            }
            _ => (self.last_tick(ended) != self.last_tick(other))
                .then_some((Differing::Duration, true)),
        }
    }

    fn differing_write(self, sights: &[Sight; 2]) -> Option<Difference> {
        let [mut left, mut right] = sights.each_ref().map(Sight::glimpses);
        // Two repeating sequences that agree this far agree for ever (Fine and Wilf).
        for _ in 0..=2 * (sights[0].length_from(0) + sights[1].length_from(0)) + 1 {
            let (a, b) = (left.next(), right.next());
            let (by, longer, shorter) = match (a, b) {
                (Some((_, a, when)), Some((_, b, then))) if a == b && when == then => continue,
                (Some((_, a, _)), Some((_, b, _))) if a == b => (Differing::Tick, &sights[0], None),
                (None, None) => return None,
                (_, None) => (Differing::Write, &sights[0], Some(&sights[1])),
                (None, _) => (Differing::Write, &sights[1], Some(&sights[0])),
                (Some(_), Some(_)) => (Differing::Write, &sights[0], None),
            };
            let positions = [(a, &sights[0]), (b, &sights[1])]
                .map(|(seen, sight)| seen.map_or(sight.writes.len(), |it| it.0));
            let is_unexplained = |side: usize| {
                let (ours, theirs) =
                    (&sights[side].outcome.released, &sights[1 - side].outcome.released);
                sights[side]
                    .get(positions[side])
                    .is_some_and(|write| theirs.starts_with(&ours[..write.releases]))
            };
            let follows_release = !is_unexplained(0) && !is_unexplained(1);
            let Some(shorter) = shorter.filter(|it| it.is_cut_short()) else {
                return Some(Difference { by, positions, proven: true, follows_release });
            };
            let is_merely_behind = !shorter.has_gone_quiet()
                && (longer.is_cut_short() || longer.repeats_from.is_some());
            let is_likely = !is_merely_behind && shorter.outcome.is_stuck(self.program);
            return is_likely.then_some(Difference {
                by,
                positions,
                proven: false,
                follows_release,
            });
        }
        None
    }
}

impl<'a> Sight<'a> {
    /// The write at a position, and its tick.
    pub fn timed(&self, position: usize) -> Option<(&'a Write, u64)> {
        match (self.repeats_from, &self.outcome.end) {
            (Some(start), End::Loops { period, .. }) if position >= start => {
                let (past, length) = (position - start, self.writes.len() - start);
                let write = self.writes[start + past % length];
                Some((write, write.tick + (past / length) as u64 * period))
            }
            _ => self.writes.get(position).map(|write| (*write, write.tick)),
        }
    }

    pub fn get(&self, position: usize) -> Option<&'a Write> {
        self.timed(position).map(|(write, _)| write)
    }

    pub fn glimpses(&self) -> impl Iterator<Item = Seen<'a>> {
        (0..).map_while(|at| Some((at, self.timed(at)?))).flat_map(|(at, (write, tick))| {
            let tick = if self.has_clock { tick } else { 0 };
            let value =
                write.printed().is_none().then_some(Glimpse::Value(write.variable, &write.value));
            let bytes = write.printed().unwrap_or("").bytes().map(Glimpse::Byte);
            bytes.chain(value).map(move |it| (at, it, tick))
        })
    }

    /// In glimpses, to the last write that was recorded.
    pub fn length_from(&self, start: usize) -> usize {
        self.writes[start..].iter().map(|write| write.printed().map_or(1, str::len)).sum()
    }

    pub fn is_cut_short(&self) -> bool {
        matches!(self.outcome.end, End::Limit(_))
    }

    fn has_gone_quiet(&self) -> bool {
        self.writes.last().is_none_or(|last| last.at_step < self.outcome.steps / 2)
    }
}
