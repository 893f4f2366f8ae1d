//! PyX itself: `syntax` parses it, and `resolve` flattens it for a stack machine. `value`, `library`
//! and `compute` say what its operations do, and `guess` what types its inputs have.

pub mod compute;
pub mod guess;
pub mod library;
mod objects;
pub mod resolve;
pub mod syntax;
pub mod value;
