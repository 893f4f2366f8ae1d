//! What an observer sees of a run, and whether it can tell two runs apart.

use crate::label::Label;
use crate::policy::Rules;
use crate::resolve::program::VariableId;
use crate::run::{End, Outcome, Stop, Write};

#[derive(Clone, Copy)]
pub struct Observer<'a> {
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference {
    /// The first visible write, from 0, that is not the same in both.
    pub position: usize,
    /// False if one run was stopped short, and might have caught up.
    pub proven: bool,
    /// It comes after a `downgrade`, and so may be intended.
    pub follows_release: bool,
}

impl Observer<'_> {
    pub fn label(self) -> Label {
        self.rules.globals[self.global.0 as usize].label
    }

    pub fn sees(self, global: VariableId) -> bool {
        self.rules.globals[global.0 as usize].label.flows_to(self.label())
    }

    pub fn sight(self, outcome: &Outcome) -> Sight<'_> {
        let visible = |write: &&Write| self.sees(write.variable);
        let writes: Vec<&Write> = outcome.writes.iter().filter(visible).collect();
        let repeats_from = match outcome.end {
            End::Loops { repeats_from } => {
                Some(outcome.writes[..repeats_from].iter().filter(visible).count())
            }
            End::Finished | End::Stopped(_) => None,
        };
        Sight { repeats_from: repeats_from.filter(|&start| start < writes.len()), writes, outcome }
    }

    pub fn difference(self, first: &Outcome, second: &Outcome) -> Option<Difference> {
        let (first, second) = (self.sight(first), self.sight(second));
        // Two repeating sequences that agree this far agree for ever (Fine and Wilf).
        for position in
            0..=first.writes.len() + second.writes.len() + first.period() + second.period()
        {
            let (a, b) = (first.get(position), second.get(position));
            let follows_release = a.into_iter().chain(b).all(|write| write.follows_release);
            let (longer, shorter) = match (a, b) {
                (Some(a), Some(b)) if a.variable == b.variable && a.value == b.value => continue,
                (Some(_), Some(_)) => {
                    return Some(Difference { position, proven: true, follows_release });
                }
                (None, None) => return None,
                (Some(_), None) => (&first, &second),
                (None, Some(_)) => (&second, &first),
            };
            let proven = !shorter.is_cut_short();
            let is_merely_behind =
                !shorter.has_gone_quiet() && (longer.is_cut_short() || longer.period() > 0);
            return (proven || !is_merely_behind).then_some(Difference {
                position,
                proven,
                follows_release,
            });
        }
        None
    }
}

impl<'a> Sight<'a> {
    pub fn get(&self, position: usize) -> Option<&'a Write> {
        match self.repeats_from {
            Some(start) if position >= start => {
                Some(self.writes[start + (position - start) % self.period()])
            }
            _ => self.writes.get(position).copied(),
        }
    }

    fn period(&self) -> usize {
        self.repeats_from.map_or(0, |start| self.writes.len() - start)
    }

    fn is_cut_short(&self) -> bool {
        matches!(self.outcome.end, End::Stopped(Stop::Bound(_)))
    }

    fn has_gone_quiet(&self) -> bool {
        self.writes.last().is_none_or(|last| last.at_step < self.outcome.steps / 2)
    }
}
