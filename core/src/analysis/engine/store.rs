//! A value for every variable, as a persistent trie.
//!
//! Sharing what did not change makes saving one, or joining two, cost as much as they differ in,
//! however many variables the program has.

use crate::analysis::domain::Taint;
use crate::language::resolve::program::VariableId;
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
        if self.get(variable).is_same(&label) {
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
        !Rc::ptr_eq(&self.root, &other.root) && absorb(&mut self.root, &other.root)
    }

    /// As `absorb(new)`, where `old` has been absorbed already. It costs only what they differ in.
    pub fn absorb_changes(&mut self, old: &Store<T>, new: &Store<T>) {
        old.differences(new, &mut |variable, _, label| {
            self.set(variable, self.get(variable).join(label));
        });
    }

    pub fn equals(&self, other: &Store<T>) -> bool {
        let mut is_equal = true;
        self.differences(other, &mut |_, _, _| is_equal = false);
        is_equal
    }

    /// Calls `visit` with each variable whose label differs, and its label in `self` and in `other`.
    pub fn differences(&self, other: &Store<T>, visit: &mut dyn FnMut(VariableId, &T, &T)) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::label::Label;

    #[test]
    fn it_acts_as_a_list_of_labels_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [3, 20, 200] {
            let mut all = vec![(Store::new(size), vec![Label::BOTTOM; size]); 4];
            for _ in 0..20_000 {
                let (other, theirs) = all[random.usize(..4)].clone();
                let (store, ours) = &mut all[random.usize(..4)];
                let mut found = Vec::new();
                store.differences(&other, &mut |it, a, b| found.push((it.0 as usize, *a, *b)));
                let pairs = (0..size).map(|at| (at, ours[at], theirs[at]));
                assert_eq!(found, Vec::from_iter(pairs.filter(|(_, a, b)| a != b)));
                match random.u32(..12) {
                    0 => (*store, *ours) = (other, theirs),
                    1 => {
                        let rose = ours.iter_mut().zip(&theirs).map(|(a, b)| a.absorb(b));
                        assert_eq!(store.absorb(&other), rose.filter(|&it| it).count() > 0);
                    }
                    _ => {
                        let at = random.usize(..size);
                        ours[at] = Label { hidden_from: random.u64(..8), writers: 0 };
                        store.set(VariableId(at as u32), ours[at]);
                    }
                }
                assert!((0..).zip(ours).all(|(at, label)| store.get(VariableId(at)) == label));
            }
        }
    }
}
