//! What each computation shares with its operands, and what it puts into the one that it changes.

use super::heap::{Heap, Kind};
use super::state::Labelled;
use crate::analysis::domain::Taint;
use crate::analysis::engine::{Objects, Origin, Refs};
use crate::language::library::{Change, Row, View, Yields};
use crate::language::resolve::program::{Computation, Program};
use crate::language::syntax::tree::BinaryOp;
use crate::language::value::{Part, Types, sets};

/// One computation, with where its new objects come from and the label of what goes into them.
pub struct Aliasing<'a, T> {
    pub heap: &'a mut Heap<T>,
    pub objects: &'a mut Objects,
    pub origin: Origin,
    pub label: &'a T,
    pub operands: &'a [Labelled<T>],
    pub program: &'a Program,
}

pub fn union<'r, T: 'r>(all: impl IntoIterator<Item = &'r Labelled<T>>) -> Refs {
    all.into_iter().flat_map(|it| it.refs.ids()).copied().collect()
}

impl<T: Taint> Aliasing<'_, T> {
    /// The objects that the result may be.
    pub fn result(&mut self, computation: Computation) -> Refs {
        use Computation::*;
        let operands = self.operands;
        match computation {
            List => self.new_object(Kind::Mutable, &union(operands)),
            Tuple | Exception(_) | Exit => self.new_object(Kind::Tuple, &union(operands)),
            Dict => {
                let keys = self.as_keys(&union(operands.iter().step_by(2)));
                self.new_object(
                    Kind::Mutable,
                    &union(operands.iter().skip(1).step_by(2)).join(&keys),
                )
            }
            Set => self.new_object(Kind::Mutable, &self.as_keys(&union(operands))),
            Index => self.heap.elements(&operands[0].refs),
            Slice if !operands[0].refs.is_empty() => self.copy(&operands[0].refs),
            Receiver(_) => operands[0].refs.clone(),
            Binary(op) => self.combined(op),
            Augmented(op)
                if matches!(op, BinaryOp::Add | BinaryOp::Multiply | BinaryOp::BitOr)
                    || self.is_for_sets(op) =>
            {
                self.combined(op).join(&operands[0].refs)
            }
            Library(row) => self.library(&row),
            Object(op) => self.object(op),
            Slice | Augmented(_) | Unary(_) | Compare(_) | SetElement | DeleteElement
            | SetSlice | DeleteSlice | Format(_) | Concatenate | Matches(_) => Refs::default(),
        }
    }

    /// Adds to the first operand what the computation may put there.
    pub fn store(&mut self, computation: Computation) {
        let (changed, others) = (self.heap.mutable(&self.operands[0].refs), &self.operands[1..]);
        let added = match computation.change() {
            Some(Change::Append | Change::Insert | Change::Field) => union(others.last()),
            Some(Change::Set | Change::SetDefault) => {
                union(others.last()).join(&self.as_keys(&others[0].refs))
            }
            Some(Change::Extend | Change::Splice) => self.heap.elements(&union(others.last())),
            Some(Change::Update | Change::Combine) => self.two_levels(&union(others)),
            Some(Change::Repeat | Change::Shrink(_) | Change::Reorder(_)) | None => return,
        };
        self.heap.put(&changed, &added, self.label);
    }

    /// What the exception of a failed computation may hold, as a `KeyError` holds the key.
    pub fn quoted(&mut self) -> Refs {
        let keys = self.as_keys(&union(self.operands));
        // The exception must not be taken for an instance that it holds.
        if self.program.has_objects() && !keys.is_empty() {
            self.new_object(Kind::Tuple, &keys)
        } else {
            keys
        }
    }

    /// A key can hold a list only by way of an exception, an instance or a method, and no input has one of those.
    fn as_keys(&self, refs: &Refs) -> Refs {
        if self.program.names_an_exception || self.program.has_objects() {
            self.heap.made(refs)
        } else {
            Refs::default()
        }
    }

    fn is_for_sets(&self, op: BinaryOp) -> bool {
        self.program.has_sets && sets::is_operator(op)
    }

    fn combined(&mut self, op: BinaryOp) -> Refs {
        let containers = self.operands.iter().filter(|it| !it.refs.is_empty()).count();
        match (op, containers) {
            (_, 1..) if self.is_for_sets(op) => self.copy(&union(self.operands)),
            (BinaryOp::Add | BinaryOp::BitOr, 2) | (BinaryOp::Multiply, 1..) => {
                self.copy(&union(self.operands))
            }
            _ => Refs::default(),
        }
    }

    fn library(&mut self, row: &Row) -> Refs {
        let (operands, count) = (self.operands, self.operands.len());
        let first = union(operands.first());
        match row.effect.result {
            Yields::Scalar(_) | Yields::Length | Yields::Truth | Yields::TypeTest => {
                Refs::default()
            }
            Yields::Choice if count - row.options.len() > 1 => union(operands),
            Yields::Choice | Yields::Element { .. } => {
                let others = (1..count).filter(|&at| row.takes_at(at, count) == Types::ANY);
                self.heap.elements(&first).join(&union(others.map(|at| &operands[at])))
            }
            Yields::Parts(..) | Yields::Hash => self.new_object(Kind::Mutable, &Refs::default()),
            Yields::Keyed => {
                let contents = self.heap.elements(&first).join(&union(operands.get(1)));
                self.new_object(Kind::Mutable, &contents)
            }
            Yields::Copy(_) | Yields::Entry => self.copy(&first),
            Yields::View(View::Reversed | View::Dict(Part::Keys | Part::Values)) => first,
            Yields::View(View::Zipped | View::Numbered | View::Dict(Part::Items)) => {
                let tuple = self.new_object(Kind::Tuple, &Refs::default());
                self.new_object(Kind::Pairs(tuple.ids()[0]), &union(operands))
            }
            // With nothing to add, `sum` gives its start itself.
            Yields::Total | Yields::Merged => {
                let contents = self.two_levels(&union(operands));
                let start = operands.get(1).filter(|_| row.effect.result == Yields::Total);
                self.new_object(Kind::Mutable, &contents).join(&union(start))
            }
        }
    }

    pub fn two_levels(&mut self, refs: &Refs) -> Refs {
        let elements = self.heap.elements(refs);
        self.heap.elements(&elements).join(&elements)
    }

    fn copy(&mut self, of: &Refs) -> Refs {
        let elements = self.heap.elements(of);
        self.new_object(Kind::Mutable, &elements)
    }

    pub fn new_object(&mut self, kind: Kind, contents: &Refs) -> Refs {
        let object = self.heap.make(self.objects, self.origin, kind);
        self.heap.put(&object, contents, self.label);
        object
    }
}
