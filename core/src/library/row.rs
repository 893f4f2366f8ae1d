//! What one row of the library declares.

use crate::value::{Attempt, Budget, Class, Classes, Datum, Types};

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
    /// The types within what it gives, unless `shares` says where those come from.
    pub yields: Types,
    pub fails: Fails,
    /// What it raises for a value of the right type.
    pub raises: Classes,
    pub shares: Shares,
    pub changes: Changes,
    pub stream: Option<Stream>,
    pub code: fn(&mut Call) -> Attempt,
}

/// An option that gathers all other keywords in a dict.
pub const ANY_KEYWORD: &str = "**";

/// When it can fail, given operands of the types that it takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fails {
    Never,
    /// For some values.
    Sometimes,
    /// For some values, unless there is at most one operand, and it is of these types.
    Unless(Types),
    /// If an element of this operand is not of these types.
    Elements(usize, Types),
    /// If two values cannot be put in order.
    Unordered,
    UnorderedOrEmpty,
    /// If the first operand is empty, or a second is given. A dict's `pop` needs that second.
    Empty,
    /// If this operand is zero, or the empty string.
    Zero(usize),
}

/// Which of its operands' lists and dicts its result may reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shares {
    Nothing,
    /// It is a new list or tuple of numbers or strings.
    Fresh,
    /// It is a new container with the first operand's elements.
    Copy,
    /// It is an element of the first operand, or one of the other operands.
    Element,
    /// It shows the first operand, as that changes.
    View,
    /// It gives tuples of the operands' elements, as those change.
    Pairs,
    /// It is a new container of the elements of the operands' elements, or of those themselves.
    Merged,
}

/// What it does to its first operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Changes {
    Nothing,
    /// It drops or moves elements.
    Rearranges,
    /// It puts the last operand in.
    Stores,
    /// It puts in what the other operands hold.
    Extends,
}

/// A global that it reads and writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stream {
    Stdin,
    Random,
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

/// A row that needs every operand, never fails, and shares and changes nothing.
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
        yields: Types::NOTHING,
        fails: Fails::Never,
        raises: Classes(0),
        shares: Shares::Nothing,
        changes: Changes::Nothing,
        stream: None,
        code,
    }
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

    pub const fn fails(self, fails: Fails, raises: &[Class]) -> Row {
        let (mut all, mut at) = (Classes(0), 0);
        while at < raises.len() {
            all = all.or(raises[at].alone());
            at += 1;
        }
        Row { fails, raises: all, ..self }
    }

    pub const fn may_raise(self, raises: &[Class]) -> Row {
        self.fails(Fails::Sometimes, raises)
    }

    pub const fn of(self, yields: Types) -> Row {
        Row { yields, shares: Shares::Fresh, ..self }
    }

    pub const fn shares(self, shares: Shares) -> Row {
        Row { shares, ..self }
    }

    pub const fn changes(self, changes: Changes) -> Row {
        Row { changes, ..self }
    }

    pub const fn draws_on(self, stream: Stream) -> Row {
        Row { stream: Some(stream), ..self }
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
