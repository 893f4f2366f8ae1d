//! The label of every variable: a shared trie, and the few changes made since it was shared.
//!
//! Each `if` saves the state and joins two. Most branches assign only a few variables, and copying
//! the trie's path to each would cost more than all their other work.

use super::taint::Taint;
use super::trie::Trie;
use crate::resolve::program::VariableId;
use std::rc::Rc;

const MOST_RECENT: u32 = 16;

struct Change<T> {
    variable: VariableId,
    label: T,
    earlier: Recent<T>,
    /// Counting this one.
    count: u32,
    /// A bit for each variable that this or an earlier change names. Several share a bit.
    named: u64,
}

type Recent<T> = Option<Rc<Change<T>>>;

#[derive(Clone)]
pub struct Store<T> {
    trie: Trie<T>,
    recent: Recent<T>,
}

fn bit(variable: VariableId) -> u64 {
    1 << (variable.0 % u64::BITS)
}

impl<T: Taint> Store<T> {
    /// All at `⊥`.
    pub fn new(variables: usize) -> Store<T> {
        Store { trie: Trie::new(variables), recent: None }
    }

    pub fn get(&self, variable: VariableId) -> &T {
        let mut recent = &self.recent;
        while let Some(change) = recent.as_ref().filter(|it| it.named & bit(variable) != 0) {
            if change.variable == variable {
                return &change.label;
            }
            recent = &change.earlier;
        }
        self.trie.get(variable)
    }

    pub fn set(&mut self, variable: VariableId, label: T) {
        if !self.get(variable).is_same(&label) {
            self.replace(variable, label);
        }
    }

    fn replace(&mut self, variable: VariableId, label: T) {
        let (count, named) = self.recent.as_ref().map_or((0, 0), |it| (it.count, it.named));
        if count == MOST_RECENT || !self.trie.is_shared() {
            return self.settled().set(variable, label);
        }
        let (earlier, count, named) = (self.recent.take(), count + 1, named | bit(variable));
        self.recent = Some(Rc::new(Change { variable, label, earlier, count, named }));
    }

    /// Moves the recent changes into the trie.
    fn settled(&mut self) -> &mut Trie<T> {
        if let Some(latest) = self.recent.take() {
            apply(&latest, &mut self.trie);
        }
        &mut self.trie
    }

    /// Joins `other` in, and says whether any label rose.
    pub fn absorb(&mut self, other: &Store<T>) -> bool {
        if !self.trie.is(&other.trie) {
            return self.settled().absorb(other.clone().settled());
        } else if self.has_recent_of(other) {
            return false;
        }
        let (mut rose, mut is_theirs) = (false, true);
        for &variable in self.changed_apart(other).distinct() {
            let (ours, theirs) = (self.get(variable), other.get(variable));
            if ours != theirs {
                let joined = ours.join(theirs);
                is_theirs &= joined == *theirs;
                if joined != *ours {
                    self.replace(variable, joined);
                    rose = true;
                }
            }
        }
        // That keeps later joins short.
        if is_theirs {
            *self = other.clone();
        }
        rose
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

    /// Calls `visit` with each variable whose label differs, in order, and its label in `self` and
    /// in `other`.
    pub fn differences(&self, other: &Store<T>, visit: &mut dyn FnMut(VariableId, &T, &T)) {
        if !self.trie.is(&other.trie) {
            return self.clone().settled().differences(other.clone().settled(), visit);
        } else if self.has_recent_of(other) {
            return;
        }
        for &variable in self.changed_apart(other).distinct() {
            let (ours, theirs) = (self.get(variable), other.get(variable));
            if ours != theirs {
                visit(variable, ours, theirs);
            }
        }
    }

    fn has_recent_of(&self, other: &Store<T>) -> bool {
        self.recent.as_ref().map(Rc::as_ptr) == other.recent.as_ref().map(Rc::as_ptr)
    }

    /// The variables that either has changed since the two parted.
    fn changed_apart(&self, other: &Store<T>) -> Variables {
        let (mut longer, mut shorter, mut all) =
            (&self.recent, &other.recent, Variables::default());
        let count = |recent: &Recent<T>| recent.as_ref().map_or(0, |it| it.count);
        loop {
            if count(longer) < count(shorter) {
                (longer, shorter) = (shorter, longer);
            }
            match longer {
                Some(change) if shorter.as_ref().is_none_or(|it| !Rc::ptr_eq(it, change)) => {
                    all.add(change.variable);
                    longer = &change.earlier;
                }
                _ => return all,
            }
        }
    }
}

fn apply<T: Taint>(change: &Change<T>, trie: &mut Trie<T>) {
    change.earlier.iter().for_each(|earlier| apply(earlier, trie));
    trie.set(change.variable, change.label.clone());
}

/// Those of two lists of changes, in order and each once.
#[derive(Default)]
struct Variables {
    sorted: [VariableId; 2 * MOST_RECENT as usize],
    count: usize,
}

impl Variables {
    fn add(&mut self, mut variable: VariableId) {
        for held in &mut self.sorted[..self.count] {
            if *held == variable {
                return;
            } else if *held > variable {
                std::mem::swap(held, &mut variable);
            }
        }
        self.sorted[self.count] = variable;
        self.count += 1;
    }

    fn distinct(&self) -> &[VariableId] {
        &self.sorted[..self.count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::label::Label;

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
