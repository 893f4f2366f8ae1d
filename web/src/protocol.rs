//! The messages between the page and its workers.

use pyxflow::playground::{
    Assessment, Comparison, Derivation, ExportFormat, Knowledge, KnowledgeInputs, LabelRow,
    Lattice, Offers, Overview, Proofs, RunInputs, RunPair, RunStepRequest, RunStepView, Runs,
    StepView, Timeline, View,
};
use pyxflow::{Mark, Monitor, Scheme, Sees};
use serde::{Deserialize, Serialize};

/// Counts changes to the program, the policy, the scheme or the question that is asked. An answer to an older one is stale.
pub type Revision = u32;

/// Steps in one window of the timeline: more than fit on any screen.
pub const TIMELINE_WINDOW: u32 = 96;

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// Sent only when the worker does not have this revision yet.
    pub work: Option<Work>,
    pub question: Question,
}

#[derive(Serialize, Deserialize)]
pub struct Work {
    pub program: String,
    /// As JSON.
    pub policy: String,
    pub scheme: Scheme,
    pub sees: Sees,
    pub as_written: bool,
    pub quantum: Option<u32>,
    /// As JSON, with its starting program.
    pub exercise: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Question {
    Show {
        viewport: Viewport,
        with_overview: bool,
    },
    VariableAt {
        step: u32,
        line: u32,
        column: u32,
    },
    StepOnLine {
        line: u32,
        current: u32,
    },
    StepOver(u32),
    Export(ExportFormat),
    /// Tries the proofs, and then searches for a witness.
    Settle,
    Repair,
    Run(RunInputs, Option<Monitor>),
    StepRun(RunStepRequest),
    /// The same two runs under each monitor.
    Monitor(RunInputs),
    /// With the inputs of a witness, if there is one.
    Measure(KnowledgeInputs, Option<RunInputs>),
    /// With the quantum that they were measured under.
    CellsAsRuns(KnowledgeInputs, ([u32; 2], Option<u32>)),
    Compare,
    /// The least labels for all but these globals.
    LeastLabels(Vec<String>),
    /// Marks the program on show, or else this answer to a question.
    Assess {
        is_for_author: bool,
        answer: Option<String>,
    },
    /// An exercise's project as JSON, and some of a class's answers.
    MarkClass(String, Vec<String>),
}

impl Question {
    /// Whether it makes many runs, and is worth stopping once its answer is not wanted.
    pub fn is_slow(&self) -> bool {
        matches!(self, Question::Settle | Question::Measure(..))
    }
}

/// The part of the trace that is in view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Viewport {
    pub view: View,
    pub step: u32,
    /// `None` follows the change.
    pub locals_page: Option<u32>,
    pub timeline_first: u32,
    pub timeline_page: u32,
    pub with_derivation: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Shown(Box<Shown>),
    Variable(Option<LabelRow>),
    Step(Option<u32>),
    Exported(ExportFormat, String),
    /// The search's answer is still to come.
    Proved(Proofs),
    Searched(Option<Box<Runs>>),
    Repaired(Offers),
    /// With the monitor that they ran under.
    Ran(Option<Box<Runs>>, Option<Monitor>),
    RunStepped(Option<RunStepView>),
    Monitored(Vec<(Monitor, RunPair)>),
    /// So many runs of so many. The answer itself is still to come.
    Progress(u32, u32),
    Measured(Option<Box<Knowledge>>),
    RunInputs(Option<RunInputs>),
    Compared(Option<Comparison>),
    /// The policy as JSON.
    Lowered(Result<String, String>),
    /// These two have `Err` if the exercise itself is bad.
    Assessed(Result<Assessment, String>),
    ClassMarked(String, Result<Vec<(String, Mark)>, String>),
}

/// Why no answer comes.
#[derive(Clone, Copy)]
pub enum Failure {
    Crashed,
    Hung,
    NotDownloaded,
}

impl Answer {
    pub fn is_last(&self) -> bool {
        !matches!(self, Answer::Proved(_) | Answer::Progress(..))
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Shown {
    pub overview: Option<Overview>,
    pub step: Option<StepView>,
    pub timeline: Option<Timeline>,
    pub lattice: Option<Lattice>,
    pub derivation: Option<Derivation>,
}
