//! What the lowering of one line needs to know of the whole program.
//!
//! Lowering notes these facts as it meets them. If it has met any that it did not start with, it starts again.

#[derive(Clone, Default, PartialEq)]
pub struct Survey {
    pub has_sets: bool,
}
