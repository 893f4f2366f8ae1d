//! What each computation shares with its operands, and what it puts into the one that it changes.

use super::heap::{Heap, Kind};
use super::state::Labelled;
use crate::analysis::domain::Taint;
use crate::analysis::engine::{Objects, Origin, Refs};
use crate::library::{Changes, Row, Shares};
use crate::resolve::program::Computation;
use crate::syntax::tree::BinaryOp;
use crate::value::Types;

/// One computation, with where its new objects come from and the label of what goes into them.
pub struct Aliasing<'a, T> {
    pub heap: &'a mut Heap<T>,
    pub objects: &'a mut Objects,
    pub origin: Origin,
    pub label: &'a T,
    pub operands: &'a [Labelled<T>],
}

fn union<'r>(all: impl IntoIterator<Item = &'r Refs>) -> Refs {
    all.into_iter().flat_map(Refs::ids).copied().collect()
}

impl<T: Taint> Aliasing<'_, T> {
    /// The objects that the result may be.
    pub fn result(&mut self, computation: Computation) -> Refs {
        use Computation::*;
        let operands = &self.refs();
        match computation {
            List => self.new_object(Kind::Mutable, &union(operands)),
            Tuple | Exception(_) => self.new_object(Kind::Tuple, &union(operands)),
            // A key can hold nothing that changes.
            Dict => self.new_object(Kind::Mutable, &union(operands.iter().skip(1).step_by(2))),
            Index => self.heap.elements(&operands[0]),
            Slice if !operands[0].is_empty() => self.copy(&operands[0]),
            Receiver(_) => operands[0].clone(),
            Binary(op) => self.combined(op),
            Augmented(op @ (BinaryOp::Add | BinaryOp::Multiply | BinaryOp::BitOr)) => {
                self.combined(op).join(&operands[0])
            }
            Library(row) => self.library(&row),
            Slice | Augmented(_) | Unary(_) | Compare(_) | SetElement | DeleteElement
            | SetSlice | DeleteSlice | Format(_) | Concatenate | Matches(_) => Refs::default(),
        }
    }

    /// Adds to the first operand what the computation may put there.
    pub fn store(&mut self, computation: Computation) {
        let operands = self.refs();
        let (changed, others) = (self.heap.mutable(&operands[0]), &operands[1..]);
        let changes = computation.row().map(|row| (row.changes, row.takes[0] == Types::DICT));
        let added = match (computation, changes) {
            (Computation::SetElement, _) | (_, Some((Changes::Stores, _))) => union(others.last()),
            (Computation::SetSlice, _) => self.heap.elements(&others[3]),
            (Computation::Augmented(BinaryOp::Add), _) | (_, Some((Changes::Extends, false))) => {
                self.heap.elements(&union(others))
            }
            (Computation::Augmented(BinaryOp::BitOr), _) | (_, Some((Changes::Extends, true))) => {
                self.two_levels(&union(others))
            }
            _ => return,
        };
        self.heap.put(&changed, &added, self.label);
    }

    fn refs(&self) -> Vec<Refs> {
        self.operands.iter().map(|it| it.refs.clone()).collect()
    }

    fn combined(&mut self, op: BinaryOp) -> Refs {
        let containers = self.operands.iter().filter(|it| !it.refs.is_empty()).count();
        match (op, containers) {
            (BinaryOp::Add | BinaryOp::BitOr, 2) | (BinaryOp::Multiply, 1..) => {
                self.copy(&union(&self.refs()))
            }
            _ => Refs::default(),
        }
    }

    fn library(&mut self, row: &Row) -> Refs {
        let (operands, count) = (&self.refs(), self.operands.len());
        let first = operands.first().cloned().unwrap_or_default();
        match row.shares {
            Shares::Nothing => Refs::default(),
            Shares::Fresh => self.new_object(Kind::Mutable, &Refs::default()),
            Shares::Copy => self.copy(&first),
            Shares::View => first,
            Shares::Element if count - row.options.len() > 1 && !row.is_method() => union(operands),
            Shares::Element => {
                let others = (1..count).filter(|&at| row.takes_at(at, count) == Types::ANY);
                self.heap.elements(&first).join(&union(others.map(|at| &operands[at])))
            }
            Shares::Pairs => {
                let tuple = self.new_object(Kind::Tuple, &Refs::default());
                self.new_object(Kind::Pairs(tuple.ids()[0]), &union(operands))
            }
            // With nothing to add, `sum` gives its start itself.
            Shares::Merged => {
                let contents = self.two_levels(&union(operands));
                self.new_object(Kind::Mutable, &contents).join(&union(operands.iter().skip(1)))
            }
        }
    }

    fn two_levels(&mut self, refs: &Refs) -> Refs {
        let elements = self.heap.elements(refs);
        self.heap.elements(&elements).join(&elements)
    }

    fn copy(&mut self, of: &Refs) -> Refs {
        let elements = self.heap.elements(of);
        self.new_object(Kind::Mutable, &elements)
    }

    fn new_object(&mut self, kind: Kind, contents: &Refs) -> Refs {
        let object = self.heap.make(self.objects, self.origin, kind);
        self.heap.put(&object, contents, self.label);
        object
    }
}
