//! The label of every variable, as a persistent trie.
//!
//! Each `if` saves the state and joins two. Sharing what did not change makes both cost as much
//! as the branches assigned, however many variables the program has.

use super::domain::Taint;
use crate::resolve::program::VariableId;
use std::rc::Rc;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
enum Node<T> {
    Leaf([T; WIDTH]),
    Inner([Rc<Node<T>>; WIDTH]),
}

#[derive(Clone)]
pub struct Store<T> {
    root: Rc<Node<T>>,
    /// How far to shift an index to find its place in the root.
    shift: u32,
}

fn slot(index: u32, shift: u32) -> usize {
    (index >> shift) as usize % WIDTH
}

impl<T: Taint> Store<T> {
    /// All at `⊥`.
    pub fn new(variables: usize) -> Store<T> {
        let mut store = Store { root: Rc::new(Node::Leaf(Default::default())), shift: 0 };
        while WIDTH << store.shift < variables {
            let children = std::array::from_fn(|_| store.root.clone());
            store = Store { root: Rc::new(Node::Inner(children)), shift: store.shift + BITS };
        }
        store
    }

    pub fn get(&self, VariableId(index): VariableId) -> &T {
        let (mut node, mut shift) = (&*self.root, self.shift);
        loop {
            match node {
                Node::Leaf(labels) => return &labels[slot(index, 0)],
                Node::Inner(children) => {
                    (node, shift) = (&children[slot(index, shift)], shift - BITS)
                }
            }
        }
    }

    pub fn set(&mut self, variable: VariableId, label: T) {
        if *self.get(variable) == label && T::EQUAL_IS_SAME {
            return;
        }
        let (mut node, mut shift) = (&mut self.root, self.shift);
        loop {
            match Rc::make_mut(node) {
                Node::Leaf(labels) => return labels[slot(variable.0, 0)] = label,
                Node::Inner(children) => {
                    (node, shift) = (&mut children[slot(variable.0, shift)], shift - BITS)
                }
            }
        }
    }

    /// Joins `other` in, and says whether any label rose.
    pub fn absorb(&mut self, other: &Store<T>) -> bool {
        let mut rose = false;
        self.root = joined(&self.root, &other.root, &mut rose);
        rose
    }

    /// Calls `visit` with each variable whose label differs, and its label in `self` and in `other`.
    pub fn differences(&self, other: &Store<T>, visit: &mut impl FnMut(VariableId, &T, &T)) {
        differences(&self.root, &other.root, 0, visit);
    }
}

/// Gives back one of the two nodes whenever it can, which keeps later joins short.
fn joined<T: Taint>(ours: &Rc<Node<T>>, theirs: &Rc<Node<T>>, rose: &mut bool) -> Rc<Node<T>> {
    if Rc::ptr_eq(ours, theirs) {
        return ours.clone();
    }
    let (node, is_ours, is_theirs) = match (&**ours, &**theirs) {
        (Node::Leaf(a), Node::Leaf(b)) => {
            let labels: [T; WIDTH] = std::array::from_fn(|at| a[at].join(&b[at]));
            let (is_ours, is_theirs) = (labels == *a, labels == *b);
            *rose |= !is_ours;
            (Node::Leaf(labels), is_ours, is_theirs)
        }
        (Node::Inner(a), Node::Inner(b)) => {
            let children: [_; WIDTH] = std::array::from_fn(|at| joined(&a[at], &b[at], rose));
            let same_as = |side: &[Rc<Node<T>>; WIDTH]| {
                children.iter().zip(side).all(|(x, y)| Rc::ptr_eq(x, y))
            };
            let (is_ours, is_theirs) = (same_as(a), same_as(b));
            (Node::Inner(children), is_ours, is_theirs)
        }
        _ => unreachable!("the stores of one program have one shape"),
    };
    match (is_ours, is_theirs) {
        (_, true) => theirs.clone(),
        (true, _) => ours.clone(),
        _ => Rc::new(node),
    }
}

fn differences<T: Taint>(
    ours: &Rc<Node<T>>,
    theirs: &Rc<Node<T>>,
    prefix: u32,
    visit: &mut impl FnMut(VariableId, &T, &T),
) {
    if Rc::ptr_eq(ours, theirs) {
        return;
    }
    for at in 0..WIDTH {
        let index = prefix << BITS | at as u32;
        match (&**ours, &**theirs) {
            (Node::Leaf(a), Node::Leaf(b)) if a[at] != b[at] => {
                visit(VariableId(index), &a[at], &b[at])
            }
            (Node::Inner(a), Node::Inner(b)) => differences(&a[at], &b[at], index, visit),
            _ => {}
        }
    }
}
