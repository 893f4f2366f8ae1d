//! START and JOIN.

use super::state::{Labelled, Labels};
use super::{Paper, Walk};
use crate::analysis::domain::{Manner, Taint};
use crate::analysis::engine::{DataRules, ThreadRules};
use crate::language::resolve::program::VariableId;

impl<T: Taint> ThreadRules<Paper<T>> for Walk<'_, T> {
    fn may_be_out_of_turn(&mut self, thread: &Labelled<T>) {
        self.may_raise(&thread.label);
    }

    /// START: the starter's pc stays as it was.
    fn thread_ended(&mut self, joined: VariableId, read: &T, ended: &Labels<T>) {
        // Under `p3` and `p4`, the thread may have raised these.
        for &global in &self.program.shared {
            self.state
                .store
                .set(global, self.state.store.get(global).join(ended.store.get(global)));
        }
        self.relabel(joined, Manner::Grow, read);
    }

    /// JOIN: pc ← pc ⊕ all that the thread may have read.
    fn join_thread(&mut self, joined: VariableId) {
        self.read(joined, true);
    }
}
