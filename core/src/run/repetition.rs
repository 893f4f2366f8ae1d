//! Finds out that a run has come back to an earlier state, by Brent's cycle detection: each state
//! is compared with one that is saved at ever longer intervals.

use crate::resolve::program::Address;
use crate::value::{Budget, Cursor, Datum, Frozen};
use rustc_hash::FxHashMap;

/// Everything that decides what a run does next.
#[derive(Default)]
pub struct State {
    pub next: Address,
    pub variables: Vec<Datum>,
    pub stack: Vec<Datum>,
    /// Each call's return address, and the height of the stack under it.
    pub calls: Vec<(Address, usize)>,
    /// By loop.
    pub cursors: Vec<Option<Cursor>>,
    /// The planted values that are still to be supposed.
    pub supposed: Vec<(Address, Frozen)>,
}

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
    glances: Vec<u64>,
    picture: Vec<Mark>,
    progress: Progress,
}

/// How many writes and ticks there have been.
type Progress = (usize, u64);

#[derive(PartialEq)]
enum Mark {
    Number(usize),
    Kind(&'static str),
    Scalar(Frozen),
}

/// The same for equal values, and cheap.
fn glance(value: &Datum) -> u64 {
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
        now: &State,
        progress: Progress,
        budget: &mut Budget,
    ) -> Option<Progress> {
        self.rounds += 1;
        if self.spent > FREE_STEPS + budget.spent / SHARE {
            return None;
        }
        let before = self.spent;
        let found = self.compare(now);
        if found.is_none() && self.rounds >= self.next_save {
            self.next_save = 2 * self.rounds;
            let glances = now.variables.iter().map(glance).collect();
            self.saved =
                Some(Saved { next: now.next, glances, picture: self.picture(now), progress });
        }
        // The next instruction notices if this was too much.
        let _ = budget.spend(self.spent - before);
        found
    }

    fn compare(&mut self, now: &State) -> Option<Progress> {
        let saved = self.saved.as_ref().filter(|saved| saved.next == now.next)?;
        let differs = |&index: &usize| saved.glances[index] != glance(&now.variables[index]);
        if differs(&self.suspect) {
            return None;
        }
        self.spent += now.variables.len() as u64 / 4;
        if let Some(index) = (0..now.variables.len()).find(differs) {
            self.suspect = index;
            return None;
        }
        let picture = self.picture(now);
        self.saved.as_ref().filter(|saved| saved.picture == picture).map(|saved| saved.progress)
    }

    fn picture(&mut self, state: &State) -> Vec<Mark> {
        let mut painter = Painter::default();
        painter.marks.extend(state.calls.iter().map(|&(resume, _)| Mark::Number(resume as usize)));
        painter.marks.extend([Mark::Kind("supposed"), Mark::Number(state.supposed.len())]);
        for cursor in &state.cursors {
            painter.marks.push(Mark::Kind("loop"));
            cursor.iter().for_each(|cursor| painter.cursor(cursor));
        }
        painter.waiting.extend(state.variables.iter().chain(&state.stack).cloned());
        while let Some(value) = painter.waiting.pop() {
            painter.value(value);
        }
        self.spent += (painter.marks.len() + painter.bytes / 64) as u64;
        painter.marks
    }
}

/// Spells a state out, with what is shared numbered in the order in which it is met.
#[derive(Default)]
struct Painter {
    marks: Vec<Mark>,
    waiting: Vec<Datum>,
    seen: FxHashMap<usize, usize>,
    bytes: usize,
}

impl Painter {
    fn value(&mut self, value: Datum) {
        if let Some(address) = value.address() {
            let count = self.seen.len();
            let number = *self.seen.entry(address).or_insert(count);
            self.marks.extend([Mark::Kind(value.type_name()), Mark::Number(number)]);
            if number < count {
                return;
            }
        }
        self.bytes += value.bytes();
        let before = self.waiting.len();
        match &value {
            Datum::Absent => self.marks.push(Mark::Kind("absent")),
            Datum::List(items) | Datum::Tuple(items) => {
                self.waiting.extend_from_slice(&items.0.borrow())
            }
            Datum::Dict(table) => {
                self.waiting
                    .extend(table.entries.borrow().values().cloned().flat_map(<[Datum; 2]>::from));
            }
            Datum::View(_, table) => self.waiting.push(Datum::Dict(table.clone())),
            Datum::Cursor(cursor) => self.cursor(cursor),
            Datum::Exception(raised) => self.waiting.extend(raised.arguments.clone()),
            scalar => {
                let frozen = scalar.freeze(&mut Budget::new(u64::MAX));
                return self.marks.extend(frozen.ok().map(Mark::Scalar));
            }
        }
        self.marks.push(Mark::Number(self.waiting.len() - before));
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
        self.marks.extend(numbers.into_iter().map(Mark::Number));
        self.waiting.push(value);
    }
}
