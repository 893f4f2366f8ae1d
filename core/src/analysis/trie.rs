//! A value for every variable, as a persistent trie.
//!
//! Sharing what did not change makes saving one, or joining two, cost as much as they differ in,
//! however many variables the program has.

use super::taint::Taint;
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
pub struct Trie<T> {
    root: Rc<Node<T>>,
    /// How far to shift an index to find its place in the root.
    shift: u32,
}

fn slot(index: u32, shift: u32) -> usize {
    (index >> shift) as usize % WIDTH
}

impl<T: Taint> Trie<T> {
    /// All at `⊥`.
    pub fn new(variables: usize) -> Trie<T> {
        let mut trie = Trie { root: Rc::new(Node::Leaf(Default::default())), shift: 0 };
        while WIDTH << trie.shift < variables {
            let children = std::array::from_fn(|_| trie.root.clone());
            trie = Trie { root: Rc::new(Node::Inner(children)), shift: trie.shift + BITS };
        }
        trie
    }

    /// Whether the two are copies that have not changed since.
    pub fn is(&self, other: &Trie<T>) -> bool {
        Rc::ptr_eq(&self.root, &other.root)
    }

    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.root) > 1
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
    pub fn absorb(&mut self, other: &Trie<T>) -> bool {
        !self.is(other) && absorb(&mut self.root, &other.root)
    }

    /// Calls `visit` with each variable whose label differs, and its label in `self` and in `other`.
    pub fn differences(&self, other: &Trie<T>, visit: &mut dyn FnMut(VariableId, &T, &T)) {
        differences(&self.root, &other.root, 0, visit);
    }
}

/// Takes over the other's node wherever the result equals it, which keeps later joins short.
fn absorb<T: Taint>(ours: &mut Rc<Node<T>>, theirs: &Rc<Node<T>>) -> bool {
    let (mut rose, mut is_theirs) = (false, true);
    for at in 0..WIDTH {
        match (&**ours, &**theirs) {
            (Node::Leaf(a), Node::Leaf(b)) if a[at] != b[at] => {
                let joined = a[at].join(&b[at]);
                is_theirs &= joined == b[at];
                if joined != a[at]
                    && let Node::Leaf(labels) = Rc::make_mut(ours)
                {
                    (labels[at], rose) = (joined, true);
                }
            }
            (Node::Inner(a), Node::Inner(b)) if !Rc::ptr_eq(&a[at], &b[at]) => {
                if let Node::Inner(children) = Rc::make_mut(ours) {
                    rose |= absorb(&mut children[at], &b[at]);
                    is_theirs &= Rc::ptr_eq(&children[at], &b[at]);
                }
            }
            _ => {}
        }
    }
    if is_theirs {
        *ours = theirs.clone();
    }
    rose
}

fn differences<T: Taint>(
    ours: &Rc<Node<T>>,
    theirs: &Rc<Node<T>>,
    prefix: u32,
    visit: &mut dyn FnMut(VariableId, &T, &T),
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
