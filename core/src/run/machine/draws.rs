//! Where a run cannot go by its random numbers.

use super::Machine;
use crate::language::resolve::program::{Address, Origin};
use crate::run::Departure;
use crate::text::Span;

impl Machine<'_> {
    /// Whether the instruction works out a random value that a supposed one will replace.
    pub(super) fn is_drawing_supposed(&self, address: Address) -> bool {
        let mut places = self.state.supposed.iter().flat_map(|it| self.program.supposable(it.0));
        places.any(|it| it.origin == Origin::Drawn && (it.start..it.at).contains(&address))
    }

    /// `seed()` makes Python forget an earlier seed. Here only coins can take its place.
    pub(super) fn note_seed(&mut self, is_given: bool, span: Span) {
        self.departure.get_or_insert((Departure::Seeded, span));
        if self.is_seeded && !is_given && self.budget.coins.is_none() {
            self.become_unsure(Departure::Seeded, span, self.log.writes.len());
        }
        self.is_seeded = is_given;
    }
}
