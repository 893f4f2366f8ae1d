//! Where a run cannot go by its random numbers.

use super::Machine;
use crate::language::library::Stream;
use crate::language::resolve::program::{Address, Computation, Origin};
use crate::language::value::Datum;
use crate::run::Departure;
use crate::text::Span;

/// What the program has done with `random.seed`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Seed {
    #[default]
    Untouched,
    Given,
    /// `seed()` came after a seed. Python then starts afresh, which only coins can follow.
    Forgotten,
}

impl Machine<'_> {
    /// Whether the instruction works out a random value that a supposed one will replace.
    pub(super) fn is_drawing_supposed(&self, address: Address) -> bool {
        self.state.supposed.iter().any(|&(global, _)| {
            self.program.only_feeds(address, global)
                && self.program.supposable(global).iter().any(|it| it.origin == Origin::Drawn)
        })
    }

    /// Comes before a computation that uses a stream. Its operands are on the stack from `start`.
    pub(super) fn note_draw(&mut self, computation: Computation, start: usize, span: Span) {
        if computation.row().is_some_and(|row| row.effect.seeds) {
            self.departure.get_or_insert((Departure::Seeded, span));
            self.seed = match self.state.stack.get(start) {
                None | Some(Datum::None | Datum::Absent) if self.seed == Seed::Untouched => {
                    Seed::Untouched
                }
                None | Some(Datum::None | Datum::Absent) => Seed::Forgotten,
                Some(_) => Seed::Given,
            };
        } else if self.seed == Seed::Forgotten
            && computation.stream() == Some(Stream::Random)
            && self.budget.coins.is_none()
        {
            self.become_unsure(Departure::Seeded, span, self.log.writes.len());
        }
    }
}
