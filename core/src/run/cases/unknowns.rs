//! What each unknown stands for. A string is a number here, since it is only ever tested for equality.

use super::polynomial::{Condition, Model, Polynomial, UnknownId};
use crate::language::library::Stream;
use crate::language::resolve::program::{Program, VariableId};
use crate::language::syntax::tree::BinaryOp;
use crate::language::value::{Budget, Datum, Frozen};
use crate::run::Inputs;
use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::sync::Arc;

/// How many typed lines a path may take.
pub const MOST_LINES: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    Start(VariableId),
    Supposed(VariableId),
    Line(u32),
    /// A random integer, by the number of the text that lists the draws so far.
    Draw(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Integer,
    Bool,
    Text,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Unknown {
    Input {
        input: Input,
        kind: Kind,
        /// It is what a hidden input is in the second of two runs.
        is_second: bool,
    },
    /// 1 if `int` takes this string, and 0 if not.
    IsNumber(UnknownId),
    NumberIn(UnknownId),
    /// Nothing is known of its result, unless it divides by a positive constant.
    Operation(BinaryOp, Polynomial, Polynomial),
}

pub struct Unknowns {
    all: IndexSet<Unknown, FxBuildHasher>,
    /// Those that depend on a draw.
    drawn: FxHashSet<UnknownId>,
    /// A string's number is its place here. The empty one is 0, so that it is false as 0 is.
    texts: IndexSet<Arc<str>, FxBuildHasher>,
}

impl Default for Unknowns {
    fn default() -> Unknowns {
        Unknowns {
            all: IndexSet::default(),
            drawn: FxHashSet::default(),
            texts: IndexSet::from_iter(["".into()]),
        }
    }
}

impl std::ops::Index<UnknownId> for Unknowns {
    type Output = Unknown;

    fn index(&self, id: UnknownId) -> &Unknown {
        &self.all[id as usize]
    }
}

impl Input {
    pub fn global(self, program: &Program) -> VariableId {
        match self {
            Input::Start(global) | Input::Supposed(global) => global,
            Input::Line(_) => program.stream(Stream::Stdin),
            Input::Draw(_) => program.stream(Stream::Random),
        }
    }
}

impl Unknowns {
    pub fn name(&mut self, unknown: Unknown) -> UnknownId {
        let is_drawn = match &unknown {
            Unknown::Operation(_, left, right) => self.is_drawn(left) || self.is_drawn(right),
            other => matches!(other, Unknown::Input { input: Input::Draw(_), .. }),
        };
        let id = self.all.insert_full(unknown).0 as UnknownId;
        self.drawn.extend(is_drawn.then_some(id));
        id
    }

    pub fn is_drawn(&self, polynomial: &Polynomial) -> bool {
        polynomial.unknowns().any(|id| self.drawn.contains(&id))
    }

    pub fn number_of(&mut self, text: &str) -> BigInt {
        self.texts.insert_full(text.into()).0.into()
    }

    pub fn text_of(&self, number: &BigInt) -> Option<&str> {
        self.texts.get_index(number.to_usize()?).map(|it| &**it)
    }

    /// `dividend // divisor` and `dividend % divisor`, for a positive divisor.
    pub fn divided(&mut self, dividend: &Polynomial, divisor: &BigInt) -> [Polynomial; 2] {
        let whole = dividend.mapped(|it| it.div_floor(divisor));
        let rest = dividend - &whole.scaled(divisor);
        if rest.as_constant().is_some() {
            return [whole, rest];
        }
        let [quotient, remainder] = self.division(&rest, &Polynomial::constant(divisor.clone()));
        [&whole + &quotient, remainder]
    }

    fn division(&mut self, dividend: &Polynomial, divisor: &Polynomial) -> [Polynomial; 2] {
        [BinaryOp::FloorDivide, BinaryOp::Remainder].map(|op| {
            Polynomial::unknown(self.name(Unknown::Operation(
                op,
                dividend.clone(),
                divisor.clone(),
            )))
        })
    }

    /// The conditions, with what is true of the unknowns in them.
    pub fn defined(&mut self, mut conditions: Vec<Condition>) -> Vec<Condition> {
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(Condition(polynomial, _)) = conditions.get(next) {
            for id in Vec::from_iter(polynomial.unknowns().filter(|&id| seen.insert(id))) {
                match self[id].clone() {
                    Unknown::Operation(
                        BinaryOp::FloorDivide | BinaryOp::Remainder,
                        dividend,
                        by,
                    ) if let Some(divisor) = by.as_constant().filter(BigInt::is_positive) => {
                        let [quotient, remainder] = self.division(&dividend, &by);
                        seen.extend(quotient.unknowns().chain(remainder.unknowns()));
                        let sum = &quotient.scaled(&divisor) + &remainder;
                        conditions.push(Condition::equal(&dividend, &sum));
                        conditions.extend(Condition::between(
                            &remainder,
                            BigInt::ZERO,
                            divisor - 1,
                        ));
                    }
                    Unknown::IsNumber(_) | Unknown::Input { kind: Kind::Bool, .. } => conditions
                        .extend(Condition::between(&Polynomial::unknown(id), 0.into(), 1.into())),
                    Unknown::Input { .. } | Unknown::NumberIn(_) | Unknown::Operation(..) => {}
                }
            }
            next += 1;
        }
        conditions
    }

    /// For each unknown so far, the one that takes its place in the second run.
    pub fn in_second_run(&mut self, is_hidden: impl Fn(Input) -> bool) -> Vec<UnknownId> {
        let mut renamed: Vec<UnknownId> = Vec::new();
        // An unknown is always named after those that it is made of.
        for id in 0..self.all.len() as UnknownId {
            let mut rename = |id: UnknownId| renamed[id as usize];
            let second = match self[id].clone() {
                Unknown::Input { input, kind, .. } => {
                    Unknown::Input { input, kind, is_second: is_hidden(input) }
                }
                Unknown::IsNumber(text) => Unknown::IsNumber(rename(text)),
                Unknown::NumberIn(text) => Unknown::NumberIn(rename(text)),
                Unknown::Operation(op, left, right) => {
                    Unknown::Operation(op, left.renamed(&mut rename), right.renamed(&mut rename))
                }
            };
            renamed.push(self.name(second));
        }
        renamed
    }

    /// The inputs that a model gives, over `base`. Those for which `is_second` holds are the second run's.
    pub fn inputs(
        &self,
        model: &Model,
        (program, base): (&Program, &Inputs),
        is_second: impl Fn(Input) -> bool,
    ) -> Inputs {
        let mut inputs = base.clone();
        for (id, unknown) in (0..).zip(&self.all) {
            let Unknown::Input { input, kind, is_second: is_of_second } = *unknown else {
                continue;
            };
            let value = self.value(id, kind, model).filter(|_| is_of_second == is_second(input));
            let (Some(value), global) = (value, input.global(program)) else { continue };
            match (input, &mut inputs.globals[global.0 as usize]) {
                (Input::Start(_), start) => *start = value,
                (Input::Supposed(_), _) => {
                    inputs.supposed.retain(|it| it.0 != global);
                    inputs.supposed.push((global, value));
                }
                (Input::Line(at), Frozen::List(lines)) if (at as usize) < lines.len() => {
                    Arc::make_mut(lines)[at as usize] = value
                }
                (Input::Line(_) | Input::Draw(_), _) => {}
            }
        }
        inputs
    }

    fn value(&self, id: UnknownId, kind: Kind, model: &Model) -> Option<Frozen> {
        let of = |unknown: Unknown| model.get(&(self.all.get_index_of(&unknown)? as UnknownId));
        match (kind, model.get(&id), of(Unknown::IsNumber(id))) {
            (Kind::Text, None, Some(is_number)) | (Kind::Text, Some(_), Some(is_number))
                if is_number.is_one()
                    && !model.get(&id).is_some_and(|it| self.names_a_number(it)) =>
            {
                Some(Frozen::text(&of(Unknown::NumberIn(id)).unwrap_or(&BigInt::ZERO).to_string()))
            }
            (Kind::Text, None, Some(_)) => Some(Frozen::text("a")),
            (Kind::Text, Some(number), _) => Some(Frozen::text(
                &self.text_of(number).map_or_else(|| format!("text {number}"), Into::into),
            )),
            (Kind::Bool, Some(number), _) => Some(Frozen::Bool(!number.is_zero())),
            (Kind::Integer, Some(number), _) => Datum::integer(number.clone())
                .and_then(|it| it.freeze(&mut Budget::new(u64::MAX)))
                .ok(),
            (_, None, _) => None,
        }
    }

    fn names_a_number(&self, number: &BigInt) -> bool {
        self.text_of(number).is_some_and(|text| text.parse::<i64>().is_ok())
    }
}
