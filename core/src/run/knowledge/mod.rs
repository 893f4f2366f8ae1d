//! How much an observer learns: every value in a range of the secrets is run, and those that look
//! alike are grouped.

mod chance;
mod channel;
mod events;
mod fingerprint;

pub use channel::{Channel, Figures, Question};
pub use events::Event;
pub use fingerprint::fingerprint;

use super::releases::released;
use super::sight::Observer;
use super::{End, Inputs, Outcome, execute};
use crate::language::resolve::program::VariableId;
use crate::language::value::{Frozen, Limit};
use crate::limits;
use crate::policy::Sees;
use crate::text::words::count;
use events::{Events, common_length};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// For all the runs. Those that it does not reach count as cut short.
const ALL_STEPS: u64 = 25 * limits::RUN_STEPS;
/// Once runs that never ended have used this many steps, each gets few.
const PATIENCE: u64 = 3 * limits::RUN_STEPS;
const QUICK_RUN_STEPS: u64 = 5000;
const MOST_LISTED: usize = 40;

pub type Secrets = [(VariableId, Vec<Frozen>)];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    /// Its combinations, as [`combination`] numbers them.
    pub members: Vec<u32>,
    /// The first few, and what follows those, in words.
    pub events: Vec<Event>,
    pub then: String,
    /// What tells it from the other groups, in words.
    pub sight: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grouping {
    /// The observer can surely tell each from every other.
    pub groups: Vec<Group>,
    /// Under `final`, the combinations whose runs do not finish.
    pub left_out: Vec<u32>,
    /// Those whose runs were cut short before they parted from all the others.
    pub undecided: Vec<u32>,
    /// For each combination, a number for what the policy's releases give. With no releases, all have 0.
    pub released: Vec<u32>,
    /// What [`Grouping::guesses`] would come to if each run that was cut short had a group of its own.
    pub most_groups: usize,
    pub is_uncertain: bool,
}

impl Grouping {
    pub fn counted(&self) -> usize {
        self.groups.iter().map(|group| group.members.len()).sum::<usize>() + self.undecided.len()
    }

    /// For each value of the releases, the sizes of the groups among the combinations that give it.
    /// The undecided runs join the largest, which makes the leak least.
    fn sizes(&self) -> Vec<Vec<usize>> {
        let mut sizes: BTreeMap<u32, BTreeMap<usize, usize>> = BTreeMap::new();
        for (at, group) in self.groups.iter().enumerate() {
            for &member in &group.members {
                *sizes.entry(self.released[member as usize]).or_default().entry(at).or_default() +=
                    1;
            }
        }
        for &member in &self.undecided {
            let own = sizes.entry(self.released[member as usize]).or_default();
            let largest = own.iter().max_by_key(|it| it.1).map_or(0, |it| *it.0);
            *own.entry(largest).or_default() += 1;
        }
        sizes.into_values().map(|it| it.into_values().collect()).collect()
    }

    /// For how many of the combinations a best guess is right: knowing only the releases, and after watching.
    pub fn guesses(&self) -> [usize; 2] {
        let sizes = self.sizes();
        [sizes.len(), sizes.iter().map(Vec::len).sum()].map(|it| it.max(1))
    }

    /// Min-entropy leakage beyond the releases, with all values equally likely. If runs were cut short, it is at least this.
    pub fn bits(&self) -> f64 {
        let [before, after] = self.guesses();
        f64::log2(after as f64 / before as f64)
    }

    pub fn released_bits(&self) -> f64 {
        f64::log2(self.guesses()[0] as f64)
    }

    pub fn most_bits(&self) -> f64 {
        f64::log2(self.most_groups.max(1) as f64) - self.released_bits()
    }

    pub fn shannon_bits(&self) -> f64 {
        let all = self.counted() as f64;
        let within = |sizes: Vec<usize>| {
            let open = sizes.iter().sum::<usize>() as f64;
            sizes.into_iter().map(move |size| size as f64 / all * f64::log2(open / size as f64))
        };
        self.sizes().into_iter().flat_map(within).fold(0.0, |sum, bits| sum + bits)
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

/// Each secret starts with its value, and gets it again from a first assignment that stands for any.
pub fn with_secrets(base: &Inputs, values: Vec<(VariableId, &Frozen)>) -> Inputs {
    let mut inputs = base.clone();
    for (global, value) in values {
        inputs.globals[global.0 as usize] = value.clone();
        inputs.supposed.push((global, value.clone()));
    }
    inputs
}

/// Runs that look alike, so far as they went.
struct Class {
    members: Vec<u32>,
    events: Vec<u32>,
    has_more: bool,
    is_cut: bool,
    then: String,
}

#[derive(Default)]
struct Sorter {
    events: Events,
    classes: Vec<Class>,
    by_fingerprint: FxHashMap<u64, usize>,
    grouping: Grouping,
}

/// What is measured.
#[derive(Clone, Copy)]
pub struct Experiment<'a> {
    pub observer: Observer<'a>,
    pub base: &'a Inputs,
    pub secrets: &'a Secrets,
    pub has_endless_recursion: bool,
}

/// `report` is told how many runs are done, every so often.
pub fn group_runs(experiment: Experiment, report: &mut dyn FnMut(u32)) -> Grouping {
    let Experiment { observer, base, secrets, has_endless_recursion } = experiment;
    let mut sorter = Sorter::default();
    let (mut spent, mut wasted, mut longest, mut reported) = (0, 0, 0, 0);
    let mut numbers = FxHashMap::default();
    for index in 0..combinations(secrets) as u32 {
        let inputs = with_secrets(base, combination(secrets, index));
        let is_out_of_steps = spent + sorter.events.work > ALL_STEPS;
        let is_known = !is_out_of_steps || observer.program.releases.is_none();
        let (digest, steps) =
            if is_known { released(observer.program, &inputs) } else { (None, 0) };
        // A release that is not known may give anything away, so the leak beyond it is not overstated.
        let next = numbers.len() as u32;
        sorter.grouping.released.push(*numbers.entry(digest.ok_or(index)).or_insert(next));
        spent += steps;
        if is_out_of_steps {
            sorter.grouping.undecided.push(index);
            continue;
        }
        let most_steps = match wasted < PATIENCE {
            true => limits::RUN_STEPS,
            false => (2 * longest).clamp(QUICK_RUN_STEPS, limits::RUN_STEPS),
        };
        let outcome = execute(observer.program, &inputs, most_steps)
            .into_sure_part()
            .with_depth_as_limit(has_endless_recursion);
        // A write takes longer than its steps say.
        spent += outcome.steps + 16 * outcome.writes.len() as u64;
        match outcome.end {
            End::Limit(Limit::Steps) => wasted += outcome.steps,
            _ => longest = longest.max(outcome.steps),
        }
        sorter.add(observer, index, base, &outcome);
        if spent - reported > limits::RUN_STEPS {
            reported = spent;
            report(index + 1);
        }
    }
    sorter.finish()
}

impl Sorter {
    fn add(&mut self, observer: Observer, index: u32, base: &Inputs, outcome: &Outcome) {
        let is_cut = matches!(outcome.end, End::Limit(_));
        let print = match is_cut {
            true if observer.notices == Sees::Final => return self.grouping.undecided.push(index),
            true => Some(fingerprint::digest(self.events.of(observer, base, outcome).0)),
            false => fingerprint(observer, base, outcome),
        };
        let Some(print) = print else { return self.grouping.left_out.push(index) };
        let at = *self.by_fingerprint.entry(print).or_insert_with(|| {
            let (events, has_more) = self.events.of(observer, base, outcome);
            let then = afterwards(observer, outcome, events.is_empty());
            self.classes.push(Class { members: Vec::new(), events, has_more, is_cut, then });
            self.classes.len() - 1
        });
        self.classes[at].members.push(index);
    }

    fn finish(self) -> Grouping {
        let Sorter { events, classes, mut grouping, .. } = self;
        let cut = classes.iter().filter(|it| it.is_cut).map(|it| it.members.len());
        let cut = cut.sum::<usize>() + grouping.undecided.len();
        let parts = |class: &Class| {
            BTreeSet::from_iter(class.members.iter().map(|&it| grouping.released[it as usize]))
                .len()
        };
        grouping.most_groups =
            classes.iter().filter(|it| !it.is_cut).map(parts).sum::<usize>() + cut;
        grouping.is_uncertain = cut > 0;

        // In this order, a class stands beside the most similar one, and just before any that goes on from it.
        let mut order: Vec<usize> = (0..classes.len()).collect();
        order.sort_by_key(|&at| (&classes[at].events, !classes[at].is_cut));
        let mut neighbours = vec![[None; 2]; classes.len()];
        for pair in order.windows(2) {
            neighbours[pair[0]][1] = Some(&classes[pair[1]].events[..]);
            neighbours[pair[1]][0] = Some(&classes[pair[0]].events[..]);
        }
        for (class, [before, after]) in classes.iter().zip(neighbours) {
            if class.is_cut && after.is_some_and(|it| it.starts_with(&class.events)) {
                grouping.undecided.extend(&class.members);
                continue;
            }
            let similar = [after, before].into_iter().flatten();
            let similar = similar.max_by_key(|it| common_length(it, &class.events));
            grouping.groups.push(class.described(&events, similar.unwrap_or_default()));
        }
        grouping.undecided.sort_unstable();
        grouping
    }
}

impl Class {
    fn described(&self, events: &Events, similar: &[u32]) -> Group {
        let is_endless = self.then == ENDLESS;
        let then = |has_more: bool| if has_more && !is_endless { "more" } else { &self.then };
        let mut sight = events.summary(&self.events, similar);
        // The number of an endless run's later writes means nothing.
        sight.pop_if(|last| self.has_more && last.ends_with("later writes"));
        sight.extend(
            Some(then(self.has_more).into()).filter(|it: &String| it != NO_MORE && !it.is_empty()),
        );
        Group {
            members: self.members.clone(),
            events: self.events.iter().take(MOST_LISTED).map(|&it| events.shortened(it)).collect(),
            then: then(self.events.len() > MOST_LISTED).into(),
            sight: sight.join(", "),
        }
    }
}

const ENDLESS: &str = "more, without end";
const NO_MORE: &str = "nothing more";

/// What follows a run's events.
fn afterwards(observer: Observer, outcome: &Outcome, is_silent: bool) -> String {
    let words = match (&outcome.end, observer.notices) {
        (_, Sees::Final) if is_silent => "nothing changed",
        (_, Sees::Final) => "",
        _ if observer.sight(outcome).repeats_from.is_some() => ENDLESS,
        (End::Limit(_), _) => "nothing more before the limit",
        (_, Sees::Writes) if is_silent => "nothing, ever",
        (_, Sees::Writes) => NO_MORE,
        (end, _) if let Some(tick) = observer.last_tick(outcome) => {
            let verb = if *end == End::Finished { "finishes" } else { "crashes" };
            return format!("the run {verb} after {}", count(tick as usize, "tick"));
        }
        (End::Finished, _) => "the run finishes",
        (_, Sees::Time) => "the run never ends",
        _ => "the run crashes or never ends",
    };
    words.into()
}
