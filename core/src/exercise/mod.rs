//! Marks the answers to an exercise.

mod handins;
mod inputs;
mod marker;
mod table;

pub use handins::{Answer, answers_in, foreign_format, has_link, is_system_file, student_id};
pub use marker::{Criterion, Exercise, Mark};
pub use table::marks_as_csv;
