//! Reads the program once, and notes how each value is used.

use super::unifier::{Link, Unifier, Use};
use crate::language::library::{Change, Condition, Fails, Row, Stream, Usage, View, Yields};
use crate::language::resolve::program::{
    Address, Computation, MemberId, ObjectOp, Op, Program, Returned, VariableId,
};
use crate::language::syntax::tree::{BinaryOp, CompareOp, LiteralId, UnaryOp};
use crate::language::value::{Frozen, Part, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// A longer list, or one within others, is not worth trying as an input.
const LONGEST_CONSTANT: usize = 40;
/// A longer display is seldom unpacked.
const MOST_PLACES: usize = 6;

/// Classes, each with its value if it is written out.
type Stack = Vec<(usize, Option<LiteralId>)>;

#[derive(Default)]
pub struct Guesser {
    /// The first are the variables', and then the functions' results'.
    pub unifier: Unifier,
    /// The class of what each `input()` gives.
    pub lines: Vec<(Address, usize)>,
    pub drawn_on: FxHashSet<VariableId>,
    stack: Stack,
    sequences: FxHashMap<u32, usize>,
    likenesses: Vec<(usize, usize)>,
    /// The class of the fields of each name.
    fields: FxHashMap<MemberId, usize>,
    /// For each open dispatch, its operands and what its first arm gave.
    dispatches: Vec<(Stack, Option<usize>)>,
}

fn constant(program: &Program, id: LiteralId) -> Frozen {
    Frozen::from(&program.literals[id.0 as usize])
}

impl Guesser {
    pub fn run(program: &Program) -> Guesser {
        let mut guesser = Guesser { unifier: Unifier::for_program(program), ..Guesser::default() };
        (0..program.variables.len() + program.functions.len())
            .for_each(|_| _ = guesser.unifier.add(Use::Unknown));
        for (variable, types) in &program.annotations {
            guesser.unifier.mark(variable.0 as usize, Use::of(types[0]));
        }
        let entries = program.functions.iter().map(|function| function.entry);
        let results: FxHashMap<Address, usize> = entries.zip(program.variables.len()..).collect();
        let mut open = Vec::new();
        for (address, instruction) in (0..).zip(&program.code) {
            open.extend(results.get(&address).copied());
            guesser.visit(program, &instruction.op, address, open.last().copied().unwrap_or(0));
            open.pop_if(|_| matches!(instruction.op, Op::End));
        }
        guesser.unifier.mark_characters();
        // What is put in a list or chosen among may mix types, so this only fills gaps.
        for (part, whole) in std::mem::take(&mut guesser.likenesses) {
            if guesser.unifier.used_as(part) == Use::Unknown {
                guesser.unifier.unite(&[part, whole]);
            }
        }
        guesser
    }

    fn visit(&mut self, program: &Program, op: &Op, address: Address, result: usize) {
        let top = self.stack.len();
        match *op {
            Op::Literal(id) => {
                let node = self.unifier.add_constant(constant(program, id));
                self.stack.push((node, Some(id)));
            }
            Op::Read(variable) | Op::Argument(variable) => self.push(variable.0 as usize),
            Op::Compute(computation, count) => self.apply(program, computation, count, address),
            Op::Change { computation, operands, .. } => {
                self.apply(program, computation, operands.into(), address)
            }
            Op::Copy(depth) => self.stack.push(self.stack[top - 1 - depth as usize]),
            Op::Lift(depth) => self.stack[top - 1 - depth as usize..].rotate_left(1),
            Op::Reverse(count) => self.stack[top - count as usize..].reverse(),
            Op::Unpack(count) => {
                let whole = self.pop();
                let element = self.unifier.element(whole);
                for part in self.unifier.places(whole, count as usize).into_iter().rev() {
                    self.likenesses.push((element, part));
                    self.push(part);
                }
            }
            Op::Link { .. } => {
                _ = self.unifier.unite(&[self.stack[top - 2].0, self.stack[top - 1].0])
            }
            Op::Merge(parts) => {
                let parts = self.take(parts);
                let (earlier, last) = (parts[parts.len() - 2], parts[parts.len() - 1]);
                let is_choice = parts.len() == 3 && self.unifier.used_as(last) >= Use::Sequence;
                self.likenesses.extend(is_choice.then_some((earlier, last)));
                self.push(last);
            }
            Op::Assign(variable) => {
                let value = self.pop();
                self.unifier.unite(&[variable.0 as usize, value]);
            }
            Op::Iterate(id) => {
                let sequence = self.pop();
                self.sequences.insert(id.0, sequence);
            }
            Op::Next(id) => {
                let item = self.unifier.item(self.sequences[&id.0]);
                self.push(item);
            }
            Op::Catch(_) => self.push_new(Use::Unknown),
            Op::Dispatch(id) => {
                let operands = self.stack[top - program.dispatch(id).operands as usize..].to_vec();
                self.dispatches.push((operands, None));
            }
            Op::EndArm(id) => {
                let result = self.pop();
                let Some((operands, first)) = self.dispatches.last_mut() else { return };
                let first = *first.get_or_insert(result);
                if program.dispatch(id).end == address + 1 {
                    self.dispatches.pop();
                    self.push(first);
                } else {
                    self.stack.extend_from_slice(operands);
                }
            }
            Op::Call(id) => {
                // Of the methods that a selector stands for, one is enough for a guess.
                let id = if program.function(id).methods.is_empty() {
                    id
                } else {
                    program.function(id).calls[0].0
                };
                let callee = program.function(id);
                for (argument, parameter) in
                    self.take(callee.parameters as u32).into_iter().zip(&callee.locals)
                {
                    self.unifier.unite(&[parameter.0 as usize, argument]);
                }
                self.push(program.variables.len() + id.0 as usize);
            }
            Op::Return(Returned::Value { .. }) => {
                let value = self.pop();
                self.unifier.unite(&[result, value]);
            }
            Op::Clock => self.push_new(Use::Number),
            Op::Discard | Op::Wait | Op::Print(_) | Op::Branch { .. } | Op::While(_) => {
                _ = self.pop()
            }
            _ => {}
        }
    }

    fn apply(&mut self, program: &Program, computation: Computation, count: u32, address: Address) {
        if let Computation::List | Computation::Tuple | Computation::Set = computation {
            let items = self.stack.drain(self.stack.len() - count as usize..);
            let (operands, constants): (Vec<_>, _) =
                items.map(|(node, id)| (node, id.map(|id| constant(program, id)))).unzip();
            return self.display(computation, &operands, constants);
        }
        let operands = self.take(count);
        let node = match computation {
            Computation::Object(op) => self.object(program, op, &operands),
            _ => self.compute(computation, &operands),
        };
        if let Some(stream) = computation.stream() {
            self.drawn_on.insert(program.stream(stream));
            self.lines.extend((stream == Stream::Stdin).then_some((address, node)));
        }
        self.push(node);
    }

    fn object(&mut self, program: &Program, op: ObjectOp, operands: &[usize]) -> usize {
        use ObjectOp::*;
        match op {
            Get(member) | GetLabelled(member) | Set(member) | SetLabelled(member) => {
                let field =
                    *self.fields.entry(member).or_insert_with(|| self.unifier.add(Use::Unknown));
                self.unifier.unite(&[&[field], &operands[1..]].concat())
            }
            Lookup(_) => operands[0],
            Show(id) => self.compute(program.show(id).computation, &operands[..operands.len() - 1]),
            Has(_) | IsInstance(_) => self.unifier.add(Use::Truth),
            New(_) | Function(_) | BoundTo | Misfit | Unknown | CallsToShow(_) => {
                self.unifier.add(Use::Unknown)
            }
        }
    }

    fn display(
        &mut self,
        computation: Computation,
        operands: &[usize],
        constants: Vec<Option<Frozen>>,
    ) {
        let is_flat = |it: &Frozen| it.types().within(Types::SCALAR);
        let items: Option<Vec<Frozen>> =
            constants.iter().map(|it| it.clone().filter(is_flat)).collect();
        let make = if computation == Computation::List { Frozen::List } else { Frozen::Tuple };
        let list = match items.filter(|items| items.len() <= LONGEST_CONSTANT) {
            Some(items) => self.unifier.add_constant(make(items.into())),
            None => self.unifier.add(Use::List),
        };
        let element = self.unifier.element(list);
        // A list may mix types, so only its constants say what its elements are like.
        for (&operand, _) in operands.iter().zip(&constants).filter(|(_, it)| it.is_some()) {
            self.unifier.unite(&[element, operand]);
        }
        if constants.iter().all(Option::is_none) {
            self.likenesses.extend(operands.iter().map(|&operand| (operand, element)));
        }
        if operands.len() <= MOST_PLACES {
            self.unifier.set_places(list, operands.to_vec());
        }
        self.push(list);
    }

    fn compute(&mut self, computation: Computation, operands: &[usize]) -> usize {
        use {BinaryOp::*, Computation::*};
        let unifier = &mut self.unifier;
        match (computation, operands) {
            (Binary(Add) | Augmented(Add), _) => unifier.unite(operands),
            (Binary(Multiply | Remainder) | Augmented(Multiply | Remainder), &[left, _])
                if unifier.used_as(left) >= Use::Sequence =>
            {
                left
            }
            (Binary(Multiply), &[_, right]) if unifier.used_as(right) >= Use::Sequence => right,
            (Compare(CompareOp::In | CompareOp::NotIn), &[item, container]) => {
                let is_keyed = unifier.used_as(container) == Use::Dict;
                let part = if is_keyed {
                    unifier.linked(container, Link::Key)
                } else {
                    unifier.element(container)
                };
                let is_text = unifier.used_as(container) == Use::Text;
                unifier.unite(&[if is_text { container } else { part }, item]);
                unifier.add(Use::Truth)
            }
            (Compare(_), _) => {
                unifier.unite(operands);
                unifier.add(Use::Truth)
            }
            (Unary(UnaryOp::Not) | Matches(_), _) => unifier.add(Use::Truth),
            (Dict, _) => {
                let dict = unifier.add(Use::Dict);
                let parts = [unifier.linked(dict, Link::Key), unifier.element(dict)];
                operands
                    .iter()
                    .zip(parts.iter().cycle())
                    .take(2)
                    .for_each(|(&it, &part)| _ = unifier.unite(&[part, it]));
                operands.iter().step_by(2).for_each(|&key| _ = unifier.unite(&[parts[0], key]));
                dict
            }
            (Index | SetElement | DeleteElement, &[whole, index, ..]) => {
                let (key, element) = (unifier.linked(whole, Link::Key), unifier.element(whole));
                unifier.unite(&[key, index]);
                if computation != Index {
                    unifier.mark(whole, Use::List);
                }
                unifier.unite(&[&[element], &operands[2..]].concat())
            }
            (Slice | SetSlice | DeleteSlice, &[whole, ..]) => {
                unifier.mark(whole, if computation == Slice { Use::Sequence } else { Use::List });
                whole
            }
            (Library(row), _) => self.library(&row, operands),
            (Receiver(_), &[receiver]) => receiver,
            (Format(_) | Concatenate, _) => unifier.add(Use::Text),
            (Exception(_) | Exit, _) => unifier.add(Use::Unknown),
            _ => {
                operands.iter().for_each(|&operand| unifier.mark(operand, Use::Number));
                unifier.add(Use::Number)
            }
        }
    }

    fn library(&mut self, row: &Row, operands: &[usize]) -> usize {
        let unifier = &mut self.unifier;
        let given = &operands[..operands.len() - row.options.len()];
        for (at, &operand) in operands.iter().enumerate() {
            unifier.mark(operand, Use::of(row.takes_at(at, operands.len())));
        }
        let Some(&first) = given.first() else { return unifier.add(Use::of(row.gives)) };
        let last = given[given.len() - 1];
        match row.usage {
            Usage::Parses => {
                let parsed = unifier.linked(first, Link::Parsed);
                unifier.mark(parsed, Use::Number);
                return parsed;
            }
            Usage::Normalises => return first,
            Usage::Matches => _ = unifier.unite(&given[..2]),
            Usage::Searches | Usage::TestsType | Usage::Plain => {}
        }
        if let Fails::Unless(&[&[Condition::ItemsAre(at, Types::STR)]]) = row.effect.fails {
            let element = unifier.element(given[at]);
            unifier.mark(element, Use::Text);
        }
        if row.effect.result == (Yields::Element { or_none: true }) {
            let key = unifier.linked(first, Link::Key);
            unifier.unite(&[key, given[1]]);
        }
        let is_stored = row.effect.change.is_some_and(|change| match change {
            Change::Append | Change::Insert | Change::Set | Change::SetDefault => true,
            Change::Extend
            | Change::Splice
            | Change::Repeat
            | Change::Update
            | Change::Combine
            | Change::Field
            | Change::Shrink(_)
            | Change::Reorder(_) => false,
        });
        if is_stored || row.usage == Usage::Searches {
            let element = unifier.element(first);
            unifier.unite(&[element, last]);
        }
        let result = unifier.add(Use::of(row.gives));
        match row.effect.result {
            Yields::Choice if given.len() > 1 => return unifier.unite(given),
            Yields::Choice | Yields::Element { .. } | Yields::Total => {
                return unifier.element(first);
            }
            Yields::Copy(_)
            | Yields::Entry
            | Yields::View(View::Reversed | View::Dict(Part::Values)) => {
                let elements = [unifier.element(first), unifier.element(result)];
                unifier.unite(&elements);
            }
            Yields::Parts(types, _) => {
                let element = unifier.element(result);
                unifier.mark(element, Use::of(types));
            }
            Yields::Scalar(_) if row.gives == Types::RANGE => {
                let element = unifier.element(result);
                unifier.mark(element, Use::Number);
            }
            Yields::View(view @ (View::Zipped | View::Numbered | View::Dict(Part::Items))) => {
                let parts = match view {
                    View::Zipped => given.iter().map(|&it| unifier.item(it)).collect(),
                    View::Numbered => vec![unifier.add(Use::Number), unifier.item(first)],
                    _ => vec![unifier.linked(first, Link::Key), unifier.element(first)],
                };
                let tuple = unifier.element(result);
                unifier.set_places(tuple, parts);
            }
            Yields::Scalar(_)
            | Yields::Length
            | Yields::Truth
            | Yields::TypeTest
            | Yields::View(View::Dict(Part::Keys))
            | Yields::Keyed
            | Yields::Hash
            | Yields::Merged => {}
        }
        result
    }

    fn take(&mut self, count: u32) -> smallvec::SmallVec<[usize; 4]> {
        let (start, mut taken) = (self.stack.len() - count as usize, smallvec::SmallVec::new());
        self.stack[start..].iter().for_each(|&(node, _)| taken.push(node));
        self.stack.truncate(start);
        taken
    }

    fn pop(&mut self) -> usize {
        let node = self.stack[self.stack.len() - 1].0;
        self.stack.pop();
        node
    }

    fn push(&mut self, node: usize) {
        self.stack.push((node, None));
    }

    fn push_new(&mut self, used_as: Use) {
        let node = self.unifier.add(used_as);
        self.push(node);
    }
}
