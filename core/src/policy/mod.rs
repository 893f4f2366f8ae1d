//! Policies: the model, its file formats, and the bit-set form that the analysis uses.

mod compiled;
mod edit;
pub mod json;
mod legacy;
mod levels;
mod model;
mod notation;
mod read;
mod reader;

pub use compiled::{NAME_MARK, Principals, Rules};
pub use edit::{Row, Secrecy, Side};
pub use levels::{Order, unknown_level};
pub use model::{Entry, Members, PolicyModel, STDOUT, STREAMS, WrittenLabel};
pub use read::{read, read_node};
