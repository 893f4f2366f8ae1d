//! One number for all that an observer sees of a run.

use crate::policy::Sees;
use crate::run::sight::{Glimpse, Observer, Sight};
use crate::run::{End, Inputs, Outcome};
use std::hash::{DefaultHasher, Hash, Hasher};

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The same for runs that look alike. `None` for one that does not count. It is for runs that were not cut short.
pub fn fingerprint(observer: Observer, inputs: &Inputs, outcome: &Outcome) -> Option<u64> {
    let is_finished = outcome.end == End::Finished;
    if observer.notices == Sees::Final {
        return is_finished.then(|| digest(observer.final_values(inputs, outcome)));
    }
    let sight = observer.sight(outcome);
    let writes = match sight.repeats_from {
        Some(_) => digest(shortest_form(&sight)),
        None => digest_of_writes(&sight, observer.notices == Sees::Time),
    };
    Some(digest((
        writes,
        is_finished && observer.notices.includes_ending(),
        observer.last_tick(outcome),
    )))
}

/// Printed text is hashed as one stream, however it was split. The two marks are no part of UTF-8.
fn digest_of_writes(sight: &Sight, has_clock: bool) -> u64 {
    let (mut hasher, mut tick) = (DefaultHasher::new(), 0);
    for write in sight.writes.iter().filter(|it| it.printed() != Some("")) {
        if has_clock && std::mem::replace(&mut tick, write.tick) != tick {
            (0xfe_u8, tick).hash(&mut hasher);
        }
        match write.printed() {
            Some(text) => hasher.write(text.as_bytes()),
            None => (0xff_u8, write.variable, &write.value).hash(&mut hasher),
        }
    }
    hasher.finish()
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
