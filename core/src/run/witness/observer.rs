//! What an observer sees of a run, and whether it can tell two runs apart.

use crate::label::Label;
use crate::policy::Rules;
use crate::resolve::program::{Program, VariableId};
use crate::run::{End, Inputs, Outcome, Write};
use crate::value::Frozen;

#[derive(Clone, Copy)]
pub struct Observer<'a> {
    pub program: &'a Program,
    pub rules: &'a Rules,
    /// The global whose label this is.
    pub global: VariableId,
}

/// The visible writes of a run, which may go on for ever.
pub struct Sight<'a> {
    pub writes: Vec<&'a Write>,
    /// From this write on, they repeat without end.
    pub repeats_from: Option<usize>,
    outcome: &'a Outcome,
}

/// One thing seen. Of `stdout` that is a byte of text, however the text was split among calls.
#[derive(PartialEq)]
enum Glimpse<'a> {
    Byte(u8),
    Value(VariableId, &'a Frozen),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference {
    /// In each run, the first visible write, from 0, that the other does not match.
    pub positions: [usize; 2],
    /// False if one run was stopped short, and might have caught up.
    pub proven: bool,
    /// The runs differ in what `downgrade` has given by then.
    pub follows_release: bool,
}

impl Observer<'_> {
    pub fn label(self) -> Label {
        self.rules.globals[self.global.0 as usize].label
    }

    /// Whether it sees the writes to a global.
    pub fn sees(self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].label.flows_to(self.label())
    }

    /// Whether it sees the value with which a global starts.
    pub fn knows(self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].label_at_start().flows_to(self.label())
    }

    pub fn finds_alike(self, [first, second]: [&Inputs; 2]) -> bool {
        let agree = |global: VariableId| {
            first.globals[global.0 as usize] == second.globals[global.0 as usize]
        };
        self.program.globals().filter(|&global| self.knows(global)).all(agree)
            && first.supposed.iter().chain(&second.supposed).all(|it| {
                !self.knows(it.0) || (first.supposed.contains(it) && second.supposed.contains(it))
            })
    }

    pub fn sight(self, outcome: &Outcome) -> Sight<'_> {
        let visible = |write: &&Write| self.sees(write.variable);
        let writes: Vec<&Write> = outcome.writes.iter().filter(visible).collect();
        let repeats_from = match outcome.end {
            End::Loops { repeats_from } => {
                Some(outcome.writes[..repeats_from].iter().filter(visible).count())
            }
            End::Finished | End::Crashed(_) | End::Limit(_) => None,
        };
        let shows_something =
            |&start: &usize| writes[start..].iter().any(|it| it.printed() != Some(""));
        Sight { repeats_from: repeats_from.filter(shows_something), writes, outcome }
    }

    pub fn difference(self, first: &Outcome, second: &Outcome) -> Option<Difference> {
        let sights = [self.sight(first), self.sight(second)];
        let [mut left, mut right] = sights.each_ref().map(Sight::glimpses);
        // Two repeating sequences that agree this far agree for ever (Fine and Wilf).
        for _ in 0..=2 * (sights[0].length() + sights[1].length()) {
            let (a, b) = (left.next(), right.next());
            let (longer, shorter) = match (&a, &b) {
                (Some((_, a)), Some((_, b))) if a == b => continue,
                (None, None) => return None,
                (_, None) => (&sights[0], Some(&sights[1])),
                (None, _) => (&sights[1], Some(&sights[0])),
                (Some(_), Some(_)) => (&sights[0], None),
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
                return Some(Difference { positions, proven: true, follows_release });
            };
            let is_merely_behind = !shorter.has_gone_quiet()
                && (longer.is_cut_short() || longer.repeats_from.is_some());
            let is_likely = !is_merely_behind && shorter.outcome.is_stuck(self.program);
            return is_likely.then_some(Difference { positions, proven: false, follows_release });
        }
        None
    }
}

impl<'a> Sight<'a> {
    pub fn get(&self, position: usize) -> Option<&'a Write> {
        match self.repeats_from {
            Some(start) if position >= start => {
                Some(self.writes[start + (position - start) % (self.writes.len() - start)])
            }
            _ => self.writes.get(position).copied(),
        }
    }

    /// Each with the position of its write.
    fn glimpses(&self) -> impl Iterator<Item = (usize, Glimpse<'a>)> {
        (0..).map_while(|at| Some((at, self.get(at)?))).flat_map(|(at, write)| {
            let value =
                write.printed().is_none().then_some(Glimpse::Value(write.variable, &write.value));
            write
                .printed()
                .unwrap_or("")
                .bytes()
                .map(Glimpse::Byte)
                .chain(value)
                .map(move |it| (at, it))
        })
    }

    fn length(&self) -> usize {
        self.writes.iter().map(|write| write.printed().map_or(1, str::len)).sum()
    }

    fn is_cut_short(&self) -> bool {
        matches!(self.outcome.end, End::Limit(_))
    }

    fn has_gone_quiet(&self) -> bool {
        self.writes.last().is_none_or(|last| last.at_step < self.outcome.steps / 2)
    }
}
