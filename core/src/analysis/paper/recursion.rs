//! Recursion. A change in place must also reach the locals of the calls that wait.

use super::state::Labelled;
use super::{Paper, Walk};
use crate::analysis::domain::{Manner, Taint};
use crate::analysis::engine::{RecursionRules, Refs, State};
use crate::language::resolve::program::VariableId;

#[derive(Default)]
pub struct Changes<T> {
    /// The objects that have been changed in the group, by the label of the change.
    pub made: Vec<Labelled<T>>,
    /// When the pass began: those, the heap's version, and the guards over `exit()`.
    began: (Vec<Labelled<T>>, u64, T),
}

impl<T: Taint> RecursionRules<Paper<T>> for Walk<'_, T> {
    fn begin_recursion(&mut self) -> Changes<T> {
        Changes::default()
    }

    /// Whether it goes too deep depends on the pc.
    fn calling_within(&mut self, _arguments: &[Labelled<T>], is_recursive: bool) {
        if is_recursive {
            self.may_raise(&T::default());
        }
    }

    fn put_aside(
        &mut self,
        variables: &[VariableId],
        kept: usize,
    ) -> Vec<(VariableId, Labelled<T>)> {
        let aside = variables.iter().map(|&it| (it, self.state.get(it))).collect();
        variables[kept..].iter().for_each(|&it| self.clear(it));
        aside
    }

    fn take_back(&mut self, aside: &Vec<(VariableId, Labelled<T>)>) {
        aside.iter().for_each(|(variable, value)| self.state.set(*variable, value.clone()));
        for Labelled { label, refs } in self.group().own.made.clone() {
            self.own.heap.holders(&refs, &label);
            self.work += aside.len() as u64;
            for (variable, Labelled { label: old, refs }) in aside {
                if self.own.heap.is_reached(refs) && old.join(&label) != *old {
                    self.relabel(*variable, Manner::Grow, &label);
                }
            }
            self.raise_reached_operands(&label);
        }
    }

    fn has_recursion_changed(&mut self) -> bool {
        let (version, until_exit) = (self.own.heap.version, self.own.until_exit.clone());
        let changes = &mut self.group().own;
        let now = (changes.made.clone(), version, until_exit);
        std::mem::replace(&mut changes.began, now) != changes.began
    }
}

impl<T: Taint> Walk<'_, T> {
    pub(super) fn note_for_recursion(&mut self, changed: &Refs, label: &T) {
        for group in &mut self.groups {
            let made = &mut group.own.made;
            self.work += (made.len() + changed.ids().len()) as u64;
            match made.iter_mut().find(|it| it.label == *label) {
                Some(earlier) => _ = earlier.refs.absorb(changed),
                None => made.push(Labelled { label: label.clone(), refs: changed.clone() }),
            }
        }
    }
}
