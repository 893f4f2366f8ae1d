//! What the page needs beyond the public API. It may change in any release.
//!
//! A trace can be far larger than a screen, so it stays in a [`Session`], and the page asks for
//! the part in view.

mod assessment;
mod compare;
mod derivation;
mod derivation_latex;
mod example;
mod export;
mod handout;
mod heat_map;
mod knowledge;
mod knowledge_inputs;
mod lanes;
mod lattice;
mod offers;
mod overview;
mod pc;
mod rename;
mod run_inputs;
mod run_side;
mod run_step;
mod runs;
mod session;
mod step;
mod suggestions;
mod timeline;
mod truth;

pub use crate::analysis::domain::symbols::LineConstraints;
pub use crate::exercise::question::least::least_policy;
pub use crate::exercise::question::{Evidence, Form, Key, Posed, Reply, answered_policy};
pub use crate::exercise::sheet;
pub use crate::exercise::{
    Assignment, answers_in, foreign_format, has_link, is_system_file, student_id,
};
pub use crate::policy::{
    Entry, Members, NAME_MARK, Order, PolicyModel, Protects, Row, Secrecy, Side, WrittenLabel,
    path_in,
};
pub use crate::project::lesson::Lesson;
pub use crate::project::link::{
    Changes, LinkError, Target, decode as decode_link, encode as encode_link, encode_lesson,
    is_embedded, is_for_vote, without_page,
};
pub use crate::project::task::{Ask, Gate, Goal, Task};
pub use crate::project::{Description, KnowledgeInputs, Project, RunCursor, RunInputs, View};
pub use crate::report::{ASSUMED_OF_THREADS, Attempted};
pub use crate::run::knowledge::{Group, Grouping};
pub use crate::run::sight::Differing;
pub use crate::text::words::{bits, capitalised, count, list, sentence};
pub use assessment::{Asked, Assessment, Assessor, lesson_mark};
pub use compare::{Column, Comparison};
pub use derivation::{Claim, Derivation, Judgement};
pub use example::Example;
pub use export::ExportFormat;
pub use handout::Printed;
pub use heat_map::HeatMap;
pub use knowledge::{Knowledge, cells_as_runs, knowledge};
pub use knowledge_inputs::Field;
pub use lanes::{Lane, LaneMark, LevelRun};
pub use lattice::{Lattice, LatticeNode, Refused};
pub use offers::{OfferedRepair, Offers};
pub use overview::{Names, Overview};
pub use rename::{mentions, renamed_in_code};
pub use run_inputs::{InputKind, InputRow, lines_as_literal, literal_as_lines};
pub use run_side::{RunSide, SeenWrite};
pub use run_step::{RunStepRequest, RunStepView, RunVariable, run_step};
pub use runs::{RunPair, Runs, runs};
pub use session::Session;
pub use step::{Frame, LabelRow, PcHint, StepView};
pub use timeline::{Bar, Bracket, Tick, Timeline, Track};
pub use truth::{Proofs, annotated, settle};

use crate::Error;
use crate::text::{LineIndex, normalise};

pub fn read_policy(json: &str) -> Result<PolicyModel, Error> {
    crate::Policy::from_json(json).map(|policy| policy.0)
}

pub fn read_project(json: &str) -> Result<Project, Error> {
    let json = normalise(json);
    Project::from_json(&json).map_err(|problem| Error::new(problem, &LineIndex::new(&json)))
}

pub fn read_lesson(json: &str) -> Result<Lesson, Error> {
    let json = normalise(json);
    Lesson::from_json(&json).map_err(|problem| Error::new(problem, &LineIndex::new(&json)))
}

/// Like [`crate::decode`], for a file that may be a project, which is larger than its program.
pub fn decode_file(bytes: &[u8]) -> Result<String, Error> {
    crate::text::decode_any_size(bytes).map_err(|problem| Error::general(problem.message))
}
