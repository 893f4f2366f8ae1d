//! What an observer sees of a run, as a list that can be read and compared.

use super::fingerprint::digest;
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::policy::Sees;
use crate::run::sight::{Glimpse, Observer};
use crate::run::{Inputs, Outcome};
use crate::text::words::{count, excerpt};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

/// Runs are compared by this many events at most.
const MOST_EVENTS: usize = 1000;
/// A longer line counts as several.
const LONGEST_LINE: usize = 1000;
/// A list of up to this many is given whole.
const FEW: usize = 4;

/// One thing that the observer sees: a write, or a printed line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Event {
    pub text: String,
    /// Tells apart events whose text is the same.
    digest: u32,
}

/// Numbers the events, so that a list of them is small.
#[derive(Default)]
pub struct Events {
    all: IndexSet<Event, FxBuildHasher>,
    /// The bytes that have been put into words.
    pub work: u64,
}

impl Events {
    /// A run's first events, and whether more follow. Half a line that was cut short is left out.
    pub fn of(
        &mut self,
        observer: Observer,
        inputs: &Inputs,
        outcome: &Outcome,
    ) -> (Vec<u32>, bool) {
        if observer.notices == Sees::Final {
            let values = observer.final_values(inputs, outcome);
            let events =
                values.iter().map(|(global, value)| self.write(observer, "", *global, value));
            return (events.collect(), false);
        }
        let sight = observer.sight(outcome);
        let (mut glimpses, mut events) = (sight.glimpses().peekable(), Vec::new());
        while let Some((_, glimpse, tick)) = glimpses.next_if(|_| events.len() < MOST_EVENTS) {
            let when = if observer.notices == Sees::Time {
                format!("tick {tick}: ")
            } else {
                String::new()
            };
            match glimpse {
                Glimpse::Value(global, value) => {
                    events.push(self.write(observer, &when, global, value))
                }
                Glimpse::Byte(first) => {
                    let mut line = vec![first];
                    let is_open =
                        |line: &[u8]| line.last() != Some(&b'\n') && line.len() < LONGEST_LINE;
                    while is_open(&line)
                        && let Some((_, Glimpse::Byte(byte), _)) =
                            glimpses.next_if(|it| matches!(it.1, Glimpse::Byte(_)) && it.2 == tick)
                    {
                        line.push(byte);
                    }
                    if !(is_open(&line) && glimpses.peek().is_none() && sight.is_cut_short()) {
                        let text = String::from_utf8_lossy(&line);
                        let shown = Frozen::text(text.strip_suffix('\n').unwrap_or(&text));
                        events.push(self.add(format!("{when}{shown} printed"), digest(&line)));
                    }
                }
            }
        }
        (events, glimpses.peek().is_some())
    }

    fn write(&mut self, observer: Observer, when: &str, global: VariableId, value: &Frozen) -> u32 {
        let program = observer.program;
        let text = match global {
            _ if global == program.stream(Stream::Stdin) => format!("{when}a typed line taken"),
            _ if global == program.stream(Stream::Random) => format!("{when}a random draw"),
            _ => format!("{when}{} = {value}", program.variable(global).name),
        };
        self.add(text, digest(value))
    }

    fn add(&mut self, text: String, digest: u64) -> u32 {
        self.work += 16 + text.len() as u64;
        self.all.insert_full(Event { text, digest: digest as u32 }).0 as u32
    }

    pub fn shortened(&self, id: u32) -> Event {
        let Event { text, digest } = &self.all[id as usize];
        Event { text: excerpt(text), digest: *digest }
    }

    /// A list in words. Of a long one, it keeps the event at which it parts from the most similar list.
    pub fn summary(&self, events: &[u32], similar: &[u32]) -> Vec<String> {
        let parting = common_length(events, similar);
        let told = |at: usize| match similar.get(at).filter(|_| at == parting) {
            Some(&other) => self.around_difference(events[at], other),
            None => self.shortened(events[at]).text,
        };
        if events.len() <= FEW {
            return (0..events.len()).map(told).collect();
        }
        let at = parting.min(events.len() - 1);
        let others = |number: usize, noun| (number > 0).then(|| count(number, noun));
        let (before, after) =
            (others(at, "earlier write"), others(events.len() - at - 1, "later write"));
        before.into_iter().chain([told(at)]).chain(after).collect()
    }

    fn around_difference(&self, id: u32, other: u32) -> String {
        let [ours, theirs] = [id, other].map(|it| &self.all[it as usize].text);
        crate::text::words::around_difference(ours, theirs, 60)
    }
}

pub fn common_length(first: &[u32], second: &[u32]) -> usize {
    first.iter().zip(second).take_while(|(a, b)| a == b).count()
}
