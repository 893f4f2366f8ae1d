//! Finds out that a run has come back to an earlier state, by Brent's cycle detection: each state
//! is compared with one that is saved at ever longer intervals.

use super::state::Configuration;
use crate::language::resolve::program::Address;
use crate::language::value::{Budget, Cursor, Datum, Frozen, Tag, Types};
use rustc_hash::FxHashMap;

/// Copying and comparing states may take this share of a run's steps, after a free start.
const SHARE: u64 = 4;
const FREE_STEPS: u64 = 4000;

#[derive(Default)]
pub struct Watch {
    saved: Option<Saved>,
    rounds: u64,
    next_save: u64,
    /// The variable that differed last time, and most likely does again.
    suspect: usize,
    spent: u64,
}

struct Saved {
    next: Address,
    digests: Vec<u64>,
    encoding: Vec<Token>,
    progress: Progress,
    coins: Option<(usize, bool)>,
}

fn coins(budget: &Budget) -> Option<(usize, bool)> {
    budget.coins.as_ref().map(|it| it.borrow().position())
}

/// How many writes and ticks there have been.
type Progress = (usize, u64);

#[derive(PartialEq)]
enum Token {
    Number(usize),
    Kind(&'static str),
    Type(Types, Option<Tag>),
    Scalar(Frozen),
}

/// The same for equal values, and cheap.
fn digest(value: &Datum) -> u64 {
    match value {
        Datum::Bool(truth) => (*truth).into(),
        Datum::Int(number) => *number as u64,
        Datum::Float(number) if !number.is_nan() => number.to_bits(),
        Datum::Big(number) => number.iter_u64_digits().next().unwrap_or(0),
        Datum::List(items) | Datum::Tuple(items) => items.0.borrow().len() as u64,
        Datum::Dict(table) => table.len() as u64,
        other => other.bytes() as u64,
    }
}

impl Watch {
    /// If the state has come round again, how far the run had got the first time.
    pub fn repeats(
        &mut self,
        now: &Configuration,
        progress: Progress,
        budget: &mut Budget,
    ) -> Option<Progress> {
        self.rounds += 1;
        if self.spent > FREE_STEPS + budget.spent / SHARE {
            return None;
        }
        let before = self.spent;
        let coins = coins(budget);
        let found = self.compare(now, coins);
        if found.is_none() && self.rounds >= self.next_save {
            self.next_save = 2 * self.rounds;
            let digests = now.variables.iter().map(digest).collect();
            self.saved = Some(Saved {
                next: now.next,
                digests,
                encoding: self.encode(&[now]),
                progress,
                coins,
            });
        }
        // The next instruction notices if this was too much.
        let _ = budget.spend(self.spent - before);
        found
    }

    /// As `repeats`, for the threads that have not ended. `schedule` has the rest of what decides the next round.
    pub fn repeats_among(
        &mut self,
        threads: &[&Configuration],
        schedule: &[u64],
        progress: Progress,
        budget: &mut Budget,
    ) -> Option<Progress> {
        self.rounds += 1;
        let before = self.spent;
        let variables =
            threads.iter().flat_map(|it| it.variables.iter().map(digest).chain([it.next.into()]));
        let digests: Vec<u64> = schedule.iter().copied().chain(variables).collect();
        let coins = coins(budget);
        let (is_like, saves) = (
            self.saved.as_ref().is_some_and(|it| it.digests == digests && it.coins == coins),
            self.rounds >= self.next_save,
        );
        let _ = budget.spend(digests.len() as u64 / 16);
        if (!is_like && !saves) || self.spent > FREE_STEPS + budget.spent / SHARE {
            return None;
        }
        let encoding = self.encode(threads);
        let _ = budget.spend(self.spent - before);
        let found = self
            .saved
            .as_ref()
            .filter(|it| is_like && it.encoding == encoding)
            .map(|it| it.progress);
        if saves {
            self.next_save = 2 * self.rounds;
            self.saved = Some(Saved { next: 0, digests, encoding, progress, coins });
        }
        found
    }

    fn compare(&mut self, now: &Configuration, coins: Option<(usize, bool)>) -> Option<Progress> {
        let saved = self.saved.as_ref().filter(|saved| {
            (saved.next, saved.digests.len(), saved.coins) == (now.next, now.variables.len(), coins)
        })?;
        let differs = |&index: &usize| saved.digests[index] != digest(&now.variables[index]);
        if self.suspect < now.variables.len() && differs(&self.suspect) {
            return None;
        }
        self.spent += now.variables.len() as u64 / 4;
        if let Some(index) = (0..now.variables.len()).find(differs) {
            self.suspect = index;
            return None;
        }
        let encoding = self.encode(&[now]);
        self.saved.as_ref().filter(|saved| saved.encoding == encoding).map(|saved| saved.progress)
    }

    fn encode(&mut self, threads: &[&Configuration]) -> Vec<Token> {
        let mut encoder = Encoder::default();
        threads.iter().for_each(|it| encoder.state(it));
        self.spent += (encoder.tokens.len() + encoder.bytes / 64) as u64;
        encoder.tokens
    }
}

/// Spells a state out, with what is shared numbered in the order in which it is met.
#[derive(Default)]
struct Encoder {
    tokens: Vec<Token>,
    waiting: Vec<Datum>,
    seen: FxHashMap<usize, usize>,
    bytes: usize,
}

impl Encoder {
    fn state(&mut self, state: &Configuration) {
        self.tokens.extend([Token::Kind("supposed"), Token::Number(state.supposed.len())]);
        self.tokens.extend([
            Token::Number(state.is_input_closed.into()),
            Token::Scalar(Frozen::Int(state.time as i64)),
        ]);
        for frame in state.frames() {
            self.tokens.extend([Token::Kind("call"), Token::Number(frame.resume as usize)]);
            for (id, cursor) in &frame.cursors {
                self.tokens.extend([Token::Kind("loop"), Token::Number(id.0 as usize)]);
                self.cursor(cursor);
            }
        }
        let kept = state.kept.iter().map(|it| &it.0);
        self.waiting.extend(state.variables.iter().chain(&state.stack).chain(kept).cloned());
        while let Some(value) = self.waiting.pop() {
            self.value(value);
        }
    }
    fn value(&mut self, value: Datum) {
        if let Some(address) = value.address() {
            let count = self.seen.len();
            let number = *self.seen.entry(address).or_insert(count);
            self.tokens.extend([Token::Type(value.types(), value.tag()), Token::Number(number)]);
            if number < count {
                return;
            }
        }
        if let Datum::Hash(algorithm, _) = value {
            self.tokens.push(Token::Number(algorithm as usize));
        }
        self.bytes += value.bytes();
        let before = self.waiting.len();
        match &value {
            Datum::Absent => self.tokens.push(Token::Kind("absent")),
            Datum::List(items) | Datum::Tuple(items) | Datum::Hash(_, items) => {
                self.waiting.extend_from_slice(&items.0.borrow())
            }
            Datum::Dict(table) | Datum::Set(table) | Datum::Instance(_, table) => {
                self.waiting
                    .extend(table.entries.borrow().values().cloned().flat_map(<[Datum; 2]>::from));
            }
            Datum::View(part, table) => {
                self.tokens.push(Token::Kind(part.type_name()));
                self.waiting.push(Datum::Dict(table.clone()));
            }
            Datum::Cursor(cursor) => self.cursor(cursor),
            Datum::Exception(raised) => {
                self.tokens.push(Token::Kind(raised.class.name()));
                self.waiting.extend(raised.arguments.clone());
            }
            Datum::Function(callable, receiver) => {
                self.tokens.extend([
                    Token::Type(value.types(), value.tag()),
                    Token::Scalar(Frozen::Str(callable.name.clone())),
                ]);
                self.waiting.extend_from_slice(&receiver.0.borrow());
            }
            scalar => {
                let frozen = scalar.freeze(&mut Budget::new(u64::MAX));
                return self.tokens.extend(frozen.ok().map(Token::Scalar));
            }
        }
        self.tokens.push(Token::Number(self.waiting.len() - before));
    }

    fn cursor(&mut self, cursor: &Cursor) {
        let (numbers, value) = match cursor {
            Cursor::Text(text, left, _) => (vec![left.start, left.end], Datum::Str(text.clone())),
            Cursor::Items(items, at, _) => (vec![*at], Datum::List(items.clone())),
            Cursor::Counting(range) => (Vec::new(), Datum::Range(range.clone().into())),
            Cursor::Entries { table, at, size, key_changes, .. } => (
                vec![*at, *size, (*key_changes == table.key_changes.get()).into()],
                Datum::Dict(table.clone()),
            ),
            Cursor::Numbered(number, inner) => {
                self.cursor(inner);
                (Vec::new(), Datum::Big(number.clone().into()))
            }
            Cursor::Zipped(cursors) => return cursors.iter().for_each(|it| self.cursor(it)),
        };
        self.tokens.extend(numbers.into_iter().map(Token::Number));
        self.waiting.push(value);
    }
}
