//! What an observer sees on a path, with gaps where that depends on the unknowns.

use super::paths::Path;
use super::polynomial::Polynomial;
use super::shadow::{Operand, Shadow, Term};
use super::unknowns::Unknowns;
use crate::language::resolve::program::VariableId;
use crate::language::value::{Datum, Key, Types};
use crate::policy::Sees;
use crate::run::End;
use crate::run::sight::Observer;
use num_bigint::BigInt;

const DEEPEST_VALUE: usize = 8;

/// Two rows of atoms that spell the same, with equal gaps, stand for the same sight.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Char(char),
    /// An integer, in decimal.
    Number(Polynomial),
    /// A string, by its number.
    Word(Polynomial),
    /// A quote, a bracket or a comma of a value. No text can be taken for one.
    Mark(&'static str),
    WriteTo(VariableId),
    Tick(u64),
    Finishes,
    /// A value of which nothing is known. It is like no other, nor like itself.
    Unknowable,
}

/// One write. For `print` it has the text, and otherwise the value.
pub struct Shown {
    pub global: VariableId,
    pub tick: u64,
    pub atoms: Vec<Atom>,
}

impl Atom {
    pub fn chars(text: &str) -> Vec<Atom> {
        text.chars().map(Atom::Char).collect()
    }

    pub fn size(atoms: &[Atom]) -> u64 {
        atoms
            .iter()
            .map(
                |it| {
                    if let Atom::Number(term) | Atom::Word(term) = it { 4 * term.size() } else { 1 }
                },
            )
            .sum()
    }

    pub fn mapped(&self, change: &mut impl FnMut(&Polynomial) -> Polynomial) -> Atom {
        match self {
            Atom::Number(it) => Atom::Number(change(it)),
            Atom::Word(it) => Atom::Word(change(it)),
            other => other.clone(),
        }
    }
}

impl Shadow<'_> {
    /// A value, as a write to a global shows it.
    pub fn atoms(&mut self, (term, value): Operand, depth: usize) -> Vec<Atom> {
        self.work += 1;
        let between = |open, inner: Vec<Atom>, close| {
            [vec![Atom::Mark(open)], inner, vec![Atom::Mark(close)]].concat()
        };
        let (open, close, entries): (_, _, Vec<_>) = match (term, value) {
            _ if depth > DEEPEST_VALUE || self.work > super::paths::STEPS_FOR_ONE_PATH => {
                return vec![Atom::Unknowable];
            }
            (Term::Drawn | Term::Opaque(_), _) => return vec![Atom::Unknowable],
            (_, Datum::Str(_)) => {
                return between(
                    "'",
                    self.text((term, value)).unwrap_or(vec![Atom::Unknowable]),
                    "'",
                );
            }
            (_, Datum::List(items) | Datum::Tuple(items)) => {
                let entries = (0..).map(Key::Int).zip(items.0.borrow().clone());
                let (open, close) = if value.is(Types::LIST) { ("[", "]") } else { ("(", ")") };
                (open, close, entries.map(|(place, it)| (place, None, it)).collect())
            }
            (_, Datum::Dict(table)) => {
                let entries = table.entries.borrow().clone().into_iter();
                ("{", "}", entries.map(|(place, (key, it))| (place, Some(key), it)).collect())
            }
            _ if value.is(Types::SCALAR | Types::RANGE) => {
                return self.text((term, value)).unwrap_or(vec![Atom::Unknowable]);
            }
            _ => return vec![Atom::Unknowable],
        };
        let mut inner = Vec::new();
        for (place, key, item) in entries {
            inner.extend((!inner.is_empty()).then_some(Atom::Mark(", ")));
            if let Some(key) = key {
                inner.extend(self.atoms((&Term::Known, &key), depth + 1));
                inner.push(Atom::Mark(": "));
            }
            inner.extend(self.atoms((&self.within(value, &place), &item), depth + 1));
        }
        between(open, inner, close)
    }
}

impl Path {
    /// What the path leaves in each of these globals. Of `stdout`, that is all that it prints.
    pub fn final_values(&self, globals: &[VariableId], stdout: VariableId) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for &global in globals {
            let mut writes =
                self.writes.iter().filter(|it| it.global == global).map(|it| &it.atoms);
            atoms.push(Atom::WriteTo(global));
            match global == stdout {
                true => atoms.extend(writes.flatten().cloned()),
                false => atoms.extend_from_slice(
                    writes.next_back().unwrap_or(&self.starts[global.0 as usize]),
                ),
            }
        }
        atoms
    }

    /// `written` has the visible globals that some path writes. `None` if the run does not count.
    pub fn sight(&self, observer: Observer, written: &[VariableId]) -> Option<Vec<Atom>> {
        let (stdout, has_clock) = (observer.program.stdout(), observer.notices == Sees::Time);
        if observer.notices == Sees::Final {
            return (self.end == End::Finished).then(|| self.final_values(written, stdout));
        }
        let mut atoms = Vec::from_iter((has_clock && self.has_waited).then_some(Atom::Unknowable));
        for (at, write) in self.writes.iter().enumerate() {
            if !observer.sees(write.global) || write.atoms.is_empty() {
                continue;
            }
            if matches!(self.end, End::Loops { repeats_from, .. } if at >= repeats_from) {
                atoms.push(Atom::Unknowable);
            }
            atoms.extend(has_clock.then_some(Atom::Tick(write.tick)));
            let is_value = write.global != stdout;
            atoms.extend(is_value.then_some(Atom::WriteTo(write.global)));
            atoms.extend_from_slice(&write.atoms);
            atoms.extend(is_value.then_some(Atom::Mark("")));
        }
        atoms.extend(
            (observer.notices.includes_ending() && self.end == End::Finished)
                .then_some(Atom::Finishes),
        );
        atoms.extend((has_clock && self.end.is_seen_in_time()).then_some(Atom::Tick(self.ticks)));
        Some(atoms)
    }
}

/// Polynomials that, if they are all zero, make two sights the same. `None` if they do not line up.
pub fn differences(sights: [&[Atom]; 2], unknowns: &mut Unknowns) -> Option<Vec<Polynomial>> {
    let (mut rest, mut differences) = (sights, Vec::new());
    loop {
        let is_gap = |it: &[Atom]| matches!(it, [Atom::Number(_) | Atom::Word(_), ..]);
        let [ours, theirs] = if is_gap(rest[0]) { rest } else { [rest[1], rest[0]] };
        let (gap, (filling, length)) = match (ours, theirs) {
            ([], []) => return Some(differences),
            ([Atom::Number(a), ..], [Atom::Number(b), ..])
            | ([Atom::Word(a), ..], [Atom::Word(b), ..]) => (a, (b.clone(), 1)),
            ([Atom::Number(a), ..], _) => (a, leading_number(theirs)?),
            ([Atom::Word(a), later @ ..], _) => {
                let word: String = leading_chars(theirs)
                    .take_while(|&c| later.first() != Some(&Atom::Char(c)))
                    .collect();
                (a, (Polynomial::constant(unknowns.number_of(&word)), word.chars().count()))
            }
            ([a, ..], [b, ..]) if a == b && *a != Atom::Unknowable => {
                rest = [&ours[1..], &theirs[1..]];
                continue;
            }
            _ => return None,
        };
        differences.extend((*gap != filling).then(|| gap - &filling));
        rest = [&ours[1..], &theirs[length..]];
    }
}

fn leading_chars(atoms: &[Atom]) -> impl Iterator<Item = char> {
    atoms.iter().map_while(|it| if let Atom::Char(c) = it { Some(*c) } else { None })
}

/// An integer, if the atoms begin with one as Python writes it, and its length.
fn leading_number(atoms: &[Atom]) -> Option<(Polynomial, usize)> {
    let digits = leading_chars(atoms)
        .enumerate()
        .take_while(|&(at, c)| c.is_ascii_digit() || (at, c) == (0, '-'));
    let text: String = digits.map(|(_, c)| c).collect();
    let number: BigInt = text.parse().ok()?;
    (number.to_string() == text).then(|| (Polynomial::constant(number), text.len()))
}
