//! Guesses what type each global has, and which constants matter to it, from how it is used.
//!
//! Values that meet in an assignment, a sum or a comparison are put in one class. A wrong guess
//! costs only a poorer default input or a missed witness.

use super::datum::Datum;
use crate::resolve::program::{Builtin, Change, Computation, Op, Program, Returned, VariableId};
use crate::syntax::tree::{BinaryOp, CompareOp, UnaryOp};

/// Ordered so that the more telling use wins when two classes merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Use {
    #[default]
    Unknown,
    Truth,
    Number,
    Sequence,
    Text,
    List,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Integer,
    Bool,
    Text,
    List(Box<Shape>),
}

pub struct Hint {
    pub shape: Shape,
    pub is_read: bool,
    pub is_written: bool,
    /// The constants that it meets.
    pub constants: Vec<Datum>,
}

#[derive(Default)]
struct Class {
    merged_into: Option<usize>,
    used_as: Use,
    element: Option<usize>,
    constants: Vec<Datum>,
}

const MOST_CONSTANTS: usize = 12;
const DEEPEST_LIST: usize = 3;

struct Guesser {
    classes: Vec<Class>,
    /// The first classes, this many, are the variables' and then the functions' results.
    named: usize,
    stack: Vec<usize>,
}

impl Shape {
    pub fn simplest(&self) -> Datum {
        match self {
            Shape::Integer => Datum::Int(0),
            Shape::Bool => Datum::Bool(false),
            Shape::Text => Datum::Str("".into()),
            Shape::List(_) => Datum::List(Default::default()),
        }
    }
}

/// One hint for each policy global.
pub fn hints(program: &Program) -> Vec<Hint> {
    let named = program.variables.len() + program.functions.len();
    let mut guesser = Guesser { classes: Vec::new(), named, stack: Vec::new() };
    guesser.classes.resize_with(named, Class::default);
    let mut uses = vec![(false, false); program.variables.len()];
    let mut function = 0;
    for instruction in &program.code {
        guesser.visit(program, instruction.op, program.variables.len() + function);
        match instruction.op {
            Op::Read(variable) | Op::Argument(variable) => uses[variable.0 as usize].0 = true,
            Op::Assign(variable) | Op::Update { variable, .. } => {
                uses[variable.0 as usize].1 = true
            }
            Op::End => function += 1,
            _ => {}
        }
    }
    let hint = |VariableId(index)| {
        let (class, (is_read, is_written)) = (guesser.find(index as usize), uses[index as usize]);
        let constants = guesser.classes[class].constants.clone();
        let shape = if is_read { guesser.shape(class, DEEPEST_LIST) } else { Shape::Integer };
        Hint { shape, is_read, is_written, constants }
    };
    program.globals().map(hint).collect()
}

impl Guesser {
    fn visit(&mut self, program: &Program, op: Op, result: usize) {
        match op {
            Op::Literal(id) => {
                let constant =
                    Datum::from_literal(&program.literals[id.0 as usize]).unwrap_or_default();
                let class = self.push_new(match constant {
                    Datum::Str(_) => Use::Text,
                    Datum::Bool(_) => Use::Truth,
                    Datum::None => Use::Unknown,
                    _ => Use::Number,
                });
                self.classes[class].constants.push(constant);
            }
            Op::Read(variable) | Op::Argument(variable) => self.stack.push(variable.0 as usize),
            Op::Compute(computation, count) => {
                let operands = self.take(count);
                let class = self.compute(computation, &operands);
                self.stack.push(class);
            }
            Op::Peek(indexes) => {
                let list = self.stack[self.stack.len() - 1 - indexes as usize];
                let element = (0..indexes).fold(list, |list, _| self.element(list));
                self.stack.push(element);
            }
            Op::Duplicate => self.stack.extend(self.stack.last().copied()),
            Op::Reverse(count) => {
                let values = self.take(count);
                self.stack.extend(values.into_iter().rev());
            }
            Op::Unpack(count) => {
                let whole = self.take(1)[0];
                self.element(whole);
                for _ in 0..count {
                    self.push_new(Use::Unknown);
                }
            }
            Op::Link { .. } => {
                let pair = self.stack[self.stack.len() - 2..].to_vec();
                self.unite(&pair);
            }
            Op::Merge(parts) => {
                let last = self.take(parts).pop();
                self.stack.extend(last);
            }
            Op::Assign(variable) => {
                let value = self.take(1)[0];
                self.unite(&[variable.0 as usize, value]);
            }
            Op::Update { variable, indexes, change } => {
                let operands = self.take(indexes + 2);
                let value = operands[if change == Change::Set { 0 } else { operands.len() - 1 }];
                self.mark(variable.0 as usize, Use::List);
                let depth = indexes + u32::from(change == Change::Append);
                let element = (0..depth).fold(variable.0 as usize, |list, _| self.element(list));
                self.unite(&[element, value]);
            }
            Op::Next(_) => {
                let sequence = self.take(1)[0];
                let element = self.element(sequence);
                self.stack.push(element);
            }
            Op::Call(id) => {
                let callee = program.function(id);
                for (argument, parameter) in
                    self.take(callee.parameters as u32).into_iter().zip(&callee.locals)
                {
                    self.unite(&[parameter.0 as usize, argument]);
                }
                self.stack.push(program.variables.len() + id.0 as usize);
            }
            Op::Return(Returned::Value { .. }) => {
                let value = self.take(1)[0];
                self.unite(&[result, value]);
            }
            Op::Discard | Op::Branch { .. } | Op::While(_) => drop(self.take(1)),
            _ => {}
        }
    }

    fn compute(&mut self, computation: Computation, operands: &[usize]) -> usize {
        match (computation, operands) {
            (Computation::Extend | Computation::Binary(BinaryOp::Add), _) => self.unite(operands),
            (Computation::Binary(BinaryOp::Multiply | BinaryOp::Remainder), &[left, _])
                if self.is_sequence(left) =>
            {
                left
            }
            (Computation::Compare(CompareOp::In | CompareOp::NotIn), &[item, container]) => {
                let element = self.element(container);
                self.unite(&[element, item]);
                self.new_class(Use::Truth)
            }
            (Computation::Compare(_), _) => {
                self.unite(operands);
                self.new_class(Use::Truth)
            }
            (Computation::Unary(UnaryOp::Not) | Computation::Builtin(Builtin::Bool), _) => {
                self.new_class(Use::Truth)
            }
            (Computation::List | Computation::Tuple | Computation::Builtin(Builtin::Range), _) => {
                let list = self.new_class(Use::List);
                let element = self.element(list);
                // A list may mix types, so only its constants say what its elements are like.
                for &operand in operands {
                    if operand >= self.named && !self.classes[operand].constants.is_empty() {
                        self.unite(&[element, operand]);
                    }
                }
                list
            }
            (Computation::Index | Computation::Builtin(Builtin::Sum), &[list, ..])
            | (Computation::Builtin(Builtin::Min | Builtin::Max), &[list]) => self.element(list),
            (Computation::Builtin(Builtin::Len), &[sequence]) => {
                self.mark(sequence, Use::Sequence);
                self.new_class(Use::Number)
            }
            (Computation::Builtin(Builtin::Min | Builtin::Max), _) => self.unite(operands),
            (Computation::Builtin(Builtin::Int), _) => self.new_class(Use::Number),
            (
                Computation::Builtin(Builtin::Str)
                | Computation::Format(_)
                | Computation::Concatenate
                | Computation::Printed(_),
                _,
            ) => self.new_class(Use::Text),
            _ => {
                operands.iter().for_each(|&operand| self.mark(operand, Use::Number));
                self.new_class(Use::Number)
            }
        }
    }

    fn take(&mut self, count: u32) -> Vec<usize> {
        self.stack.split_off(self.stack.len() - count as usize)
    }

    fn new_class(&mut self, used_as: Use) -> usize {
        self.classes.push(Class { used_as, ..Class::default() });
        self.classes.len() - 1
    }

    fn push_new(&mut self, used_as: Use) -> usize {
        let class = self.new_class(used_as);
        self.stack.push(class);
        class
    }

    fn find(&mut self, mut class: usize) -> usize {
        while let Some(parent) = self.classes[class].merged_into {
            self.classes[class].merged_into = self.classes[parent].merged_into.or(Some(parent));
            class = parent;
        }
        class
    }

    fn is_sequence(&mut self, class: usize) -> bool {
        let class = self.find(class);
        self.classes[class].used_as >= Use::Sequence
    }

    fn mark(&mut self, class: usize, used_as: Use) {
        let class = self.find(class);
        if self.classes[class].used_as < used_as {
            self.classes[class].used_as = used_as;
        }
    }

    fn element(&mut self, sequence: usize) -> usize {
        self.mark(sequence, Use::Sequence);
        let sequence = self.find(sequence);
        let element =
            self.classes[sequence].element.unwrap_or_else(|| self.new_class(Use::Unknown));
        *self.classes[sequence].element.insert(element)
    }

    fn unite(&mut self, classes: &[usize]) -> usize {
        let mut pairs: Vec<(usize, usize)> =
            classes[1..].iter().rev().map(|&other| (classes[0], other)).collect();
        while let Some((kept, merged)) = pairs.pop() {
            let (kept, merged) = (self.find(kept), self.find(merged));
            if kept == merged {
                continue;
            }
            let gone = std::mem::replace(
                &mut self.classes[merged],
                Class { merged_into: Some(kept), ..Class::default() },
            );
            self.mark(kept, gone.used_as);
            let class = &mut self.classes[kept];
            class.constants.extend(gone.constants);
            class.constants.truncate(MOST_CONSTANTS);
            pairs.extend(class.element.zip(gone.element));
            class.element = class.element.or(gone.element);
        }
        classes[0]
    }

    fn shape(&mut self, class: usize, depth_left: usize) -> Shape {
        let class = self.find(class);
        let Class { used_as, element, .. } = self.classes[class];
        match used_as {
            Use::Truth => Shape::Bool,
            Use::Text => Shape::Text,
            Use::Sequence | Use::List if depth_left > 0 => {
                let inner =
                    element.map_or(Shape::Integer, |element| self.shape(element, depth_left - 1));
                // What is indexed or searched for single characters is most likely a string.
                let of_characters =
                    element.map(|element| self.find(element)).is_some_and(|element| {
                        self.classes[element].constants.iter().all(|constant| constant.size() <= 2)
                    });
                if used_as == Use::Sequence && inner == Shape::Text && of_characters {
                    Shape::Text
                } else {
                    Shape::List(Box::new(inner))
                }
            }
            _ => Shape::Integer,
        }
    }
}
