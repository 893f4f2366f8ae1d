//! Guesses what type each input has, and which constants matter to it, from how it is used.
//!
//! Values that meet in an assignment, a sum or a comparison are put in one class. The analysis then
//! tries each guess, and an input that does not fit its guess has any type.

mod unifier;
mod uses;

use crate::language::library::Stream;
use crate::language::resolve::program::{Address, Op, Program, VariableId};
use crate::language::value::{Frozen, Types};
use rustc_hash::FxHashMap;
use uses::Guesser;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Integer,
    Float,
    Bool,
    Text,
    Bytes,
    List(Box<Shape>),
    Tuple(Box<Shape>),
    /// With the shape of its values.
    Dict(Box<Shape>),
    /// Any type at all, with the one to try first.
    Any(Box<Shape>),
}

pub struct Guess {
    pub shape: Shape,
    /// By an annotation, or by what is first assigned.
    pub is_given: bool,
    pub is_read: bool,
    pub is_written: bool,
    /// The constants that it meets.
    pub constants: Vec<Frozen>,
    /// Those with which it is indexed.
    pub keys: Vec<Frozen>,
}

/// What becomes of the line that one `input()` gives.
pub struct LineGuess {
    pub is_number: bool,
    pub constants: Vec<Frozen>,
}

pub struct Guesses {
    pub globals: Vec<Guess>,
    pub lines: FxHashMap<Address, LineGuess>,
    /// Whether the analysis, with these types, finds a recursion that may not end.
    pub has_endless_recursion: bool,
    /// Whether something may be changed in place. Another name may then reach a global's value.
    changes_in_place: bool,
}

impl Guess {
    /// Whether a proof about this input rests on a guess.
    pub fn is_guessed(&self) -> bool {
        self.is_read && !self.is_given && !matches!(self.shape, Shape::Any(_))
    }
}

impl Shape {
    pub fn fits(&self, value: &Frozen) -> bool {
        match (value, self) {
            (Frozen::List(items), Shape::List(inner))
            | (Frozen::Tuple(items), Shape::Tuple(inner)) => {
                items.iter().all(|item| inner.fits(item))
            }
            (_, Shape::Any(_)) => true,
            _ => value.types() == self.simplest().types(),
        }
    }

    fn may_change(&self) -> bool {
        matches!(self, Shape::List(_) | Shape::Tuple(_) | Shape::Dict(_) | Shape::Any(_))
    }

    pub fn likeliest(&self) -> &Shape {
        if let Shape::Any(likeliest) = self { likeliest } else { self }
    }

    pub fn simplest(&self) -> Frozen {
        match self {
            Shape::Integer => Frozen::Int(0),
            Shape::Float => Frozen::float(0.0),
            Shape::Bool => Frozen::Bool(false),
            Shape::Text => Frozen::text(""),
            Shape::Bytes => Frozen::Bytes([].into()),
            Shape::List(_) => Frozen::List([].into()),
            Shape::Tuple(_) => Frozen::Tuple([].into()),
            Shape::Dict(_) => Frozen::Dict([].into()),
            Shape::Any(likeliest) => likeliest.simplest(),
        }
    }
}

impl std::fmt::Display for Shape {
    /// As an annotation.
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Shape::Integer => out.write_str("int"),
            Shape::Float => out.write_str("float"),
            Shape::Bool => out.write_str("bool"),
            Shape::Text => out.write_str("str"),
            Shape::Bytes => out.write_str("bytes"),
            Shape::List(inner) => write!(out, "list[{inner}]"),
            Shape::Tuple(inner) => write!(out, "tuple[{inner}, ...]"),
            Shape::Dict(inner) => write!(out, "dict[str | int, {inner}]"),
            Shape::Any(_) => out.write_str("any"),
        }
    }
}

impl Guesses {
    pub fn of(program: &Program) -> Guesses {
        let mut guesser = Guesser::run(program);
        let mut uses = vec![(false, false); program.variables.len()];
        let mut changes_in_place = false;
        for instruction in &program.code {
            match instruction.op {
                Op::Read(variable) | Op::Argument(variable) => uses[variable.0 as usize].0 = true,
                Op::Assign(variable) => uses[variable.0 as usize].1 = true,
                Op::Print(target) => uses[target.0 as usize].1 = true,
                Op::Change { named, .. } => {
                    named.into_iter().for_each(|it| uses[it.0 as usize].1 = true);
                    changes_in_place = true;
                }
                _ => {}
            }
        }
        let streams = [Stream::Stdin, Stream::Random].map(|stream| program.stream(stream));
        let assigned = program.first_types.iter().filter(|it| it.1.0.count_ones() == 1);
        let assigned = assigned.map(|(it, types)| (*it, std::slice::from_ref(types)));
        let annotated = program.annotations.iter().rev().map(|(it, types)| (*it, &types[..]));
        let given: FxHashMap<_, _> = assigned.chain(annotated).collect();
        let guess = |global: VariableId| {
            let (index, unifier) = (global.0 as usize, &mut guesser.unifier);
            let is_drawn_on = streams.contains(&global)
                && program.streams.contains(&(global, true))
                && guesser.drawn_on.contains(&global);
            let (is_read, is_written) = if is_drawn_on { (true, true) } else { uses[index] };
            let given_shape = given.get(&global).and_then(|types| unifier::annotated(types));
            // `h: list` leaves the type of the elements to be guessed.
            let is_open = |(it, types): &(VariableId, Vec<Types>)| {
                *it == global
                    && given[&global] == &types[..]
                    && types
                        .last()
                        .is_some_and(|it| it.within(Types::LIST | Types::TUPLE | Types::DICT))
            };
            // A function's own variable is no input, so nothing rests on a guess about it.
            let is_given = is_drawn_on
                || program.variable(global).scope.is_some()
                || (given_shape.is_some() && !program.annotations.iter().any(is_open));
            let shape = match given_shape {
                _ if is_drawn_on && global == streams[0] => Shape::List(Box::new(Shape::Text)),
                _ if is_drawn_on => Shape::Integer,
                Some(shape) => unifier.refined(shape, index, given[&global].len()),
                None if is_read => unifier.shape(index),
                None => Shape::Integer,
            };
            // A change through another name may reach it.
            let is_written = is_written || (is_read && changes_in_place && shape.may_change());
            Guess {
                shape,
                is_given,
                is_read,
                is_written,
                constants: unifier.constants(index),
                keys: unifier.keys(index),
            }
        };
        let globals = program.globals().map(guess).collect();
        let lines = guesser
            .lines
            .iter()
            .map(|&(address, node)| (address, guesser.unifier.line_guess(node)));
        Guesses { globals, lines: lines.collect(), has_endless_recursion: false, changes_in_place }
    }

    /// For an input that its guess does not fit.
    pub fn allow_any_type(&mut self, global: VariableId) {
        let guess = &mut self.globals[global.0 as usize];
        guess.shape = Shape::Any(Box::new(guess.shape.likeliest().clone()));
        guess.is_written |= self.changes_in_place;
    }

    /// The plainest value of each global's shape.
    pub fn simplest(&self) -> Vec<Frozen> {
        self.globals.iter().map(|guess| guess.shape.simplest()).collect()
    }
}

impl std::ops::Index<VariableId> for Guesses {
    type Output = Guess;

    fn index(&self, global: VariableId) -> &Guess {
        &self.globals[global.0 as usize]
    }
}
