//! What one row of the library declares.

use super::effect::{Change, Condition, Effect, Fails, Limits, Stream, Within, Yields};
use crate::language::value::{Attempt, Budget, Class, Classes, Datum, Types};
use num_bigint::BigInt;

pub struct Row {
    /// `len`, `math.sqrt`, or `.upper` for a method, whose first operand is its receiver.
    pub name: &'static str,
    /// For each operand, the types with which it cannot fail for its type. The last may repeat.
    pub takes: &'static [Types],
    pub fewest: usize,
    pub most: usize,
    /// The names under which operands may also be given, by position.
    pub keywords: &'static [&'static str],
    /// Arguments that go by name alone. They follow the operands, `Absent` where not given.
    pub options: &'static [(&'static str, Types)],
    pub gives: Types,
    pub effect: Effect,
    pub usage: Usage,
    pub formula: Formula,
    pub code: fn(&mut Call) -> Attempt,
}

/// An option that gathers all other keywords in a dict.
pub const ANY_KEYWORD: &str = "**";

/// What a call suggests about the types of its operands, beyond those that it takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    Plain,
    /// It makes a number of its operand, which may be text.
    Parses,
    /// Its result is compared with what its first operand would be.
    Normalises,
    /// It compares its first two operands.
    Matches,
    /// It looks for its last operand among the elements of its first.
    Searches,
    /// It tells what type its operand has.
    TestsType,
}

/// What a proof by cases knows of the result, for operands that are unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    /// No more than its effect says.
    Unknown,
    Printed,
    Text,
    Integer,
    Magnitude,
    Sum,
    Least,
    Greatest,
}

pub struct Call<'a> {
    pub operands: &'a [Datum],
    pub options: &'a [Datum],
    /// The value of the row's stream, which it replaces.
    pub stream: Datum,
    pub budget: &'a mut Budget,
}

impl<'a> Call<'a> {
    pub fn first(&self) -> &'a Datum {
        &self.operands[0]
    }

    pub fn given(&self, index: usize) -> Option<&'a Datum> {
        self.operands.get(index).filter(|operand| !matches!(operand, Datum::Absent))
    }

    /// For an operand where `None` means the same as leaving it out.
    pub fn not_none(&self, index: usize) -> Option<&'a Datum> {
        self.given(index).filter(|operand| !matches!(operand, Datum::None))
    }
}

/// A row that needs every operand, and claims nothing.
pub const fn row(
    name: &'static str,
    takes: &'static [Types],
    gives: Types,
    code: fn(&mut Call) -> Attempt,
) -> Row {
    Row {
        name,
        takes,
        fewest: takes.len(),
        most: takes.len(),
        keywords: &[],
        options: &[],
        gives,
        effect: Effect::UNCLAIMED,
        usage: Usage::Plain,
        formula: Formula::Unknown,
        code,
    }
}

/// A row that claims not to fail on operands of the types that it takes.
pub const fn total(
    name: &'static str,
    takes: &'static [Types],
    gives: Types,
    code: fn(&mut Call) -> Attempt,
) -> Row {
    row(name, takes, gives, code).fails(Fails::Never, &[])
}

impl Row {
    pub const fn needs(self, fewest: usize) -> Row {
        Row { fewest, ..self }
    }

    pub const fn or_more(self) -> Row {
        Row { most: usize::MAX, ..self }
    }

    pub const fn keywords(self, keywords: &'static [&'static str]) -> Row {
        Row { keywords, ..self }
    }

    pub const fn options(self, options: &'static [(&'static str, Types)]) -> Row {
        Row { options, ..self }
    }

    pub const fn fails(mut self, fails: Fails, raises: &[Class]) -> Row {
        (self.effect.fails, self.effect.raises) = (fails, Classes::of(raises));
        self
    }

    pub const fn may_raise(self, raises: &[Class]) -> Row {
        self.fails(Fails::Unless(&[]), raises)
    }

    pub const fn unless(mut self, cases: &'static [&'static [Condition]]) -> Row {
        self.effect.fails = Fails::Unless(cases);
        self
    }

    pub const fn limits(mut self, limits: Limits) -> Row {
        self.effect.limits = limits;
        self
    }

    pub const fn yields(mut self, result: Yields) -> Row {
        self.effect.result = result;
        self
    }

    pub const fn within(self, bounds: Within) -> Row {
        self.yields(Yields::Scalar(bounds))
    }

    pub const fn changes(mut self, change: Change) -> Row {
        self.effect.change = Some(change);
        self
    }

    pub const fn draws_on(mut self, stream: Stream) -> Row {
        self.effect.stream = Some(stream);
        self
    }

    pub const fn seeds(mut self) -> Row {
        self.effect.seeds = true;
        self
    }

    pub const fn in_any_order(mut self) -> Row {
        self.effect.ignores_order = true;
        self
    }

    pub const fn usage(self, usage: Usage) -> Row {
        Row { usage, ..self }
    }

    pub const fn formula(self, formula: Formula) -> Row {
        Row { formula, ..self }
    }

    /// If it draws an integer at random, and can draw each one between two ends: those ends.
    pub fn drawn_between(&self, operands: &[Datum]) -> Option<[BigInt; 2]> {
        let numbers: Vec<BigInt> = operands.iter().map(Datum::as_integer).collect::<Option<_>>()?;
        let ends = match (self.effect.result, &numbers[..]) {
            (Yields::Scalar(Within::Between), [low, high]) => [low.clone(), high.clone()],
            (Yields::Scalar(Within::Range), [stop]) => [BigInt::ZERO, stop - 1],
            (Yields::Scalar(Within::Range), [start, stop]) => [start.clone(), stop - 1],
            _ => return None,
        };
        (self.effect.stream == Some(Stream::Random)).then_some(ends)
    }

    /// Whether it is a method of strings that bytes have too. On bytes it gives bytes for strings.
    pub fn is_for_bytes_too(&self) -> bool {
        let only_for_text = "encode format isdecimal isnumeric isprintable isidentifier casefold";
        self.is_method()
            && self.takes[0].meets(Types::STR)
            && only_for_text.split(' ').all(|it| it != self.short_name())
    }

    pub fn is_hidden(&self) -> bool {
        self.name.starts_with('<')
    }

    pub fn is_method(&self) -> bool {
        self.name.starts_with('.')
    }

    /// Without its module or its dot.
    pub fn short_name(&self) -> &'static str {
        self.name.rsplit('.').next().unwrap_or(self.name)
    }

    /// The types that it takes at this place, among so many operands and options.
    pub fn takes_at(&self, index: usize, count: usize) -> Types {
        match index.checked_sub(count - self.options.len()) {
            Some(option) => self.options[option].1,
            None => self.takes[index.min(self.takes.len() - 1)],
        }
    }
}
