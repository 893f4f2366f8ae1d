//! How much an observer learns: every value in a range of the secrets is run, and those that look
//! alike are grouped.

use super::sight::{Glimpse, Observer, Sees, Sight};
use super::{End, Inputs, Outcome, execute};
use crate::language::resolve::program::VariableId;
use crate::language::value::{Frozen, Limit};
use crate::limits;
use crate::text::words::excerpt;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Once runs that never ended have used this many steps, or all runs the second, each gets few.
const PATIENCE: u64 = 3 * limits::RUN_STEPS;
const ALL_STEPS: u64 = 300_000_000;
const QUICK_RUN_STEPS: u64 = 30_000;
/// Runs that were stopped are told apart by this many glimpses, since they stop at different places.
const STOPPED_GLIMPSES: usize = 400;
const MOST_EVENTS: usize = 40;

pub type Secrets = [(VariableId, Vec<Frozen>)];

/// One thing that the observer sees: a write, or a printed line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub text: String,
    /// Tells apart values whose text is cut short.
    digest: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    /// Its combinations, as [`combination`] numbers them.
    pub members: Vec<u32>,
    pub events: Vec<Event>,
    /// What follows those events, in words.
    pub then: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grouping {
    pub groups: Vec<Group>,
    /// Under `final`, the combinations whose runs do not finish.
    pub left_out: Vec<u32>,
    pub is_uncertain: bool,
}

impl Grouping {
    pub fn counted(&self) -> usize {
        self.groups.iter().map(|group| group.members.len()).sum()
    }

    /// Min-entropy leakage, with all values equally likely.
    pub fn bits(&self) -> f64 {
        f64::log2(self.groups.len().max(1) as f64)
    }

    pub fn shannon_bits(&self) -> f64 {
        let all = self.counted() as f64;
        let sizes = self.groups.iter().map(|group| group.members.len() as f64);
        sizes.fold(0.0, |sum, size| sum + size / all * f64::log2(all / size))
    }
}

pub fn combinations(secrets: &Secrets) -> u64 {
    secrets.iter().fold(1, |count: u64, (_, values)| count.saturating_mul(values.len() as u64))
}

/// The last secret changes fastest.
pub fn combination(secrets: &Secrets, index: u32) -> Vec<(VariableId, &Frozen)> {
    let mut rest = index as usize;
    let pick = |(global, values): &'_ (VariableId, Vec<Frozen>)| {
        let at = rest % values.len();
        rest /= values.len();
        (*global, at)
    };
    let picks: Vec<_> = secrets.iter().rev().map(pick).collect();
    picks
        .into_iter()
        .rev()
        .zip(secrets)
        .map(|((global, at), (_, values))| (global, &values[at]))
        .collect()
}

/// `report` is told how many runs are done, every so often.
pub fn group_runs(
    observer: Observer,
    base: &Inputs,
    secrets: &Secrets,
    report: &mut dyn FnMut(u32),
) -> Grouping {
    let (mut grouping, mut known) = (Grouping::default(), FxHashMap::default());
    let (mut spent, mut wasted, mut longest, mut reported) = (0, 0, 0, 0);
    for index in 0..combinations(secrets) as u32 {
        let mut inputs = base.clone();
        for (global, value) in combination(secrets, index) {
            inputs.globals[global.0 as usize] = value.clone();
            inputs.supposed.push((global, value.clone()));
        }
        let most_steps = match (wasted < PATIENCE, spent < ALL_STEPS) {
            (_, false) => QUICK_RUN_STEPS,
            (false, _) => (2 * longest).clamp(QUICK_RUN_STEPS, limits::RUN_STEPS),
            (true, _) => limits::RUN_STEPS,
        };
        let outcome = execute(observer.program, &inputs, most_steps);
        spent += outcome.steps;
        match outcome.end {
            End::Limit(Limit::Steps) => wasted += outcome.steps,
            _ => longest = longest.max(outcome.steps),
        }
        grouping.is_uncertain |= matches!(outcome.end, End::Limit(_));
        match fingerprint(observer, base, &outcome) {
            None => grouping.left_out.push(index),
            Some(print) => {
                let at = *known.entry(print).or_insert_with(|| {
                    grouping.groups.push(described(observer, &inputs, &outcome));
                    grouping.groups.len() - 1
                });
                grouping.groups[at].members.push(index);
            }
        }
        if spent - reported > limits::RUN_STEPS {
            reported = spent;
            report(index + 1);
        }
    }
    grouping
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The same for runs that look alike. `None` for one that does not count.
pub fn fingerprint(observer: Observer, inputs: &Inputs, outcome: &Outcome) -> Option<u64> {
    let is_finished = outcome.end == End::Finished;
    if observer.notices == Sees::Final {
        return is_finished.then(|| digest(observer.final_values(inputs, outcome)));
    }
    let sight = observer.sight(outcome);
    let (mut glimpses, period) = shortest_form(&sight);
    if matches!(outcome.end, End::Limit(_)) {
        glimpses.truncate(STOPPED_GLIMPSES);
    }
    Some(digest((glimpses, period, is_finished && !observer.notices.is_covered())))
}

/// The glimpses, each with the ticks since the one before, and how many of the last repeat for ever.
fn shortest_form<'a>(sight: &Sight<'a>) -> (Vec<(Glimpse<'a>, u64)>, usize) {
    let mut period = sight.repeats_from.map_or(0, |start| sight.length_from(start));
    let mut previous = 0;
    let waited = |(_, glimpse, tick)| (glimpse, tick - std::mem::replace(&mut previous, tick));
    // The wait before a second round is the first that repeats.
    let mut glimpses: Vec<_> =
        sight.glimpses().take(sight.length_from(0) + period).map(waited).collect();
    let cycle = &glimpses[glimpses.len() - period..];
    period = (1..period)
        .find(|&it| period.is_multiple_of(it) && cycle[it..] == cycle[..period - it])
        .unwrap_or(period);
    while period > 0
        && glimpses.len() > period
        && glimpses[glimpses.len() - 1] == glimpses[glimpses.len() - 1 - period]
    {
        glimpses.pop();
    }
    (glimpses, period)
}

fn described(observer: Observer, inputs: &Inputs, outcome: &Outcome) -> Group {
    let name = |global: VariableId| &observer.program.variable(global).name;
    let event = |text: String| Event { digest: digest(&text) as u32, text: excerpt(&text) };
    if observer.notices == Sees::Final {
        let values = observer.final_values(inputs, outcome);
        let events = values
            .iter()
            .take(MOST_EVENTS)
            .map(|(global, value)| event(format!("{} = {value}", name(*global))));
        let then = if values.is_empty() { "nothing changed" } else { "" };
        return Group { members: Vec::new(), events: events.collect(), then: then.into() };
    }
    let sight = observer.sight(outcome);
    let mut glimpses = sight.glimpses().peekable();
    let mut events = Vec::new();
    while let Some((_, glimpse, tick)) = glimpses.next_if(|_| events.len() < MOST_EVENTS) {
        let when =
            if observer.notices == Sees::Time { format!("tick {tick}: ") } else { String::new() };
        events.push(event(match glimpse {
            Glimpse::Value(global, value) => format!("{when}{} = {value}", name(global)),
            Glimpse::Byte(first) => {
                let mut line = vec![first];
                while line.last() != Some(&b'\n')
                    && line.len() < 200
                    && let Some((_, Glimpse::Byte(byte), _)) =
                        glimpses.next_if(|it| matches!(it.1, Glimpse::Byte(_)) && it.2 == tick)
                {
                    line.push(byte);
                }
                let line = String::from_utf8_lossy(&line);
                format!("{when}prints {}", Frozen::text(line.strip_suffix('\n').unwrap_or(&line)))
            }
        }));
    }
    let then = match (glimpses.peek(), &outcome.end, observer.notices.is_covered()) {
        (Some(_), ..) if sight.repeats_from.is_some() => "more, without end",
        (Some(_), ..) => "more",
        (None, End::Limit(_), _) => "nothing more before the limit",
        (None, End::Finished, false) => "it finishes",
        (None, _, false) => "it never finishes",
        (None, _, true) if events.is_empty() => "nothing, ever",
        (None, _, true) => "nothing more",
    };
    Group { members: Vec::new(), events, then: then.into() }
}
