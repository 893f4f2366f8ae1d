//! Policies: the model, its file formats, and the bit-set form that the analysis uses.

mod compiled;
mod edit;
pub mod json;
mod legacy;
mod model;
mod notation;
mod read;

pub use compiled::{Principals, Rules};
pub use edit::{Row, Side};
pub use model::{Entry, Members, PolicyModel, STDOUT, STREAMS, WrittenLabel};
pub use read::{read, read_node};
