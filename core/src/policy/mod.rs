//! Policies: the model, its file formats, and the bit-set form that the analysis uses.

mod compiled;
mod edit;
pub mod json;
pub mod label;
mod label_text;
mod legacy;
mod levels;
mod model;
mod names;
mod notation;
mod order;
mod protects;
mod read;
mod reader;
mod releases;
mod sees;
mod written;

pub use compiled::{Global, NAME_MARK, Principals, Rules};
pub use edit::{Row, Secrecy, Side};
pub use model::{Entry, PolicyModel, STDOUT, STREAMS};
pub use names::{file_path, path_in};
pub use order::{Order, unknown_level};
pub use protects::Protects;
pub use read::{read, read_node};
pub use sees::Sees;
pub use written::{Members, WrittenLabel};
