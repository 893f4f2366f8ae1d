//! Guesses what type each input has, and which constants matter to it, from how it is used.
//!
//! Values that meet in an assignment, a sum or a comparison are put in one class. A wrong guess
//! costs only a poorer default input or a missed witness.

mod unifier;
mod uses;

use crate::language::library::Stream;
use crate::language::resolve::program::{Address, Op, Program, VariableId};
use crate::language::value::Frozen;
use rustc_hash::FxHashMap;
use uses::Guesser;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Integer,
    Float,
    Bool,
    Text,
    List(Box<Shape>),
    Tuple(Box<Shape>),
    /// With the shape of its values.
    Dict(Box<Shape>),
}

pub struct Guess {
    pub shape: Shape,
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
}

impl Shape {
    pub fn fits(&self, value: &Frozen) -> bool {
        match (value, self) {
            (Frozen::List(items), Shape::List(inner))
            | (Frozen::Tuple(items), Shape::Tuple(inner)) => {
                items.iter().all(|item| inner.fits(item))
            }
            _ => value.types() == self.simplest().types(),
        }
    }
    pub fn simplest(&self) -> Frozen {
        match self {
            Shape::Integer => Frozen::Int(0),
            Shape::Float => Frozen::float(0.0),
            Shape::Bool => Frozen::Bool(false),
            Shape::Text => Frozen::text(""),
            Shape::List(_) => Frozen::List([].into()),
            Shape::Tuple(_) => Frozen::Tuple([].into()),
            Shape::Dict(_) => Frozen::Dict([].into()),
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
            Shape::List(inner) => write!(out, "list[{inner}]"),
            Shape::Tuple(inner) => write!(out, "tuple[{inner}, ...]"),
            Shape::Dict(inner) => write!(out, "dict[str | int, {inner}]"),
        }
    }
}

impl Guesses {
    pub fn of(program: &Program) -> Guesses {
        let mut guesser = Guesser::run(program);
        let mut uses = vec![(false, false); program.variables.len()];
        let mut changes_unnamed = false;
        for instruction in &program.code {
            match instruction.op {
                Op::Read(variable) | Op::Argument(variable) => uses[variable.0 as usize].0 = true,
                Op::Assign(variable) => uses[variable.0 as usize].1 = true,
                Op::Print => uses[program.stdout().0 as usize].1 = true,
                Op::Change { named: Some(global), .. } if program.is_global(global) => {
                    uses[global.0 as usize].1 = true
                }
                Op::Change { .. } => changes_unnamed = true,
                _ => {}
            }
        }
        let streams = [Stream::Stdin, Stream::Random].map(|stream| program.stream(stream));
        let annotations: FxHashMap<_, _> =
            program.annotations.iter().map(|(it, types)| (*it, types)).collect();
        let guess = |global: VariableId| {
            let (index, unifier) = (global.0 as usize, &mut guesser.unifier);
            let is_drawn_on = streams.contains(&global)
                && program.streams.contains(&(global, true))
                && guesser.drawn_on.contains(&global);
            let (is_read, is_written) = if is_drawn_on { (true, true) } else { uses[index] };
            let shape = match annotations.get(&global).and_then(|types| unifier::annotated(types)) {
                _ if is_drawn_on && global == streams[0] => Shape::List(Box::new(Shape::Text)),
                _ if is_drawn_on => Shape::Integer,
                Some(shape) => unifier.refined(shape, index, annotations[&global].len()),
                None if is_read => unifier.shape(index),
                None => Shape::Integer,
            };
            // A change through another name may reach it.
            let is_written = is_written
                || (is_read
                    && changes_unnamed
                    && !shape.simplest().types().meets(crate::language::value::Types::SCALAR));
            Guess {
                shape,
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
        Guesses { globals, lines: lines.collect() }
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
