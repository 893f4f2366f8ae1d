//! What the lowering of one line needs to know of the whole program.
//!
//! Lowering notes these facts as it meets them. If it has met one too late, it starts again.

use super::functions::Callee;
use super::program::FunctionId;
use crate::text::Span;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Default)]
pub struct Survey {
    pub has_sets: bool,
    /// Whether `format` is called on a string that is not written out. It could reach into a function.
    pub has_unwritten_template: bool,
    /// By `CallableId`.
    pub callees: IndexSet<Callee, FxBuildHasher>,
    /// How many of those had been met at the first call through a value.
    pub callees_at_first_call: Option<usize>,
    /// By `ThreadId`: each `Thread(…)`, with its target if that is named, and how many values it keeps.
    pub threads: IndexSet<(Span, Option<FunctionId>, usize), FxBuildHasher>,
}

impl Survey {
    /// Whether a lowering that started with `known`, and found this, has missed nothing.
    pub fn confirms(&self, known: &Survey) -> bool {
        self.has_sets == known.has_sets
            && self.threads.len() == known.threads.len()
            && (!self.has_unwritten_template || self.callees.is_empty() == known.callees.is_empty())
            && self.callees_at_first_call.is_none_or(|it| it == self.callees.len())
    }
}
