//! Everything that can happen to the state.

use super::{Copyable, LessonEdit, Notice, Panel, PolicyEdit, Shared, Split, TrialEdit, Writing};
use crate::protocol::{Answer, Revision};
use pyxflow::playground::{ExportFormat, View};
use pyxflow::{Place, Scheme};

/// A file's name, with its bytes or why they cannot be read.
pub type ChosenFile = (String, Result<Vec<u8>, String>);

pub enum Action {
    Type(String),
    EditPolicy(PolicyEdit),
    TypePolicyJson(String),
    DismissComplaint,
    ShowJson(bool),
    DiscardJson,
    SetScheme(Scheme),
    EditTrial(TrialEdit),
    /// Steps through one of the two runs, or stops doing so.
    FollowRun(Option<usize>),
    PickCell(u32),
    Watch(usize),
    Undo,
    Redo,

    New,
    OpenExample(&'static str),
    Write(Writing),
    EditLesson(LessonEdit),
    OpenOwnLesson(usize),
    TurnTo(usize),
    CloseLesson,
    MarkClass(Vec<ChosenFile>),
    OpenAnswer(usize),
    OpenLink(String),
    /// A stored draft, as a project's JSON.
    OpenDraft(String),
    /// What an entry of the browser's history holds, as a project's JSON.
    Revisit(String),
    OpenFiles(Vec<ChosenFile>),

    SetView(View),
    /// As `SetView`, from a button that may be far from the view.
    OpenView(View),
    Step(Stepping),
    TogglePlay,
    ShowFinding(usize),
    /// Goes to the steps of `precise`.
    ShowProof,
    SetNarrow(bool),
    PageLocals(u32),
    PageTimeline(u32),
    /// The first step that the timeline has in view.
    ScrollTimeline(u32),
    ToggleCompared(Scheme),
    Zoom(u32),
    Resize(Split, u32),
    FoldNote(bool),
    FoldPolicy(bool),
    Present(bool),
    /// The clicker, forwards or back.
    Click(bool),
    HideVerdict(bool),
    OpenPanel(Option<Panel>),
    Notify(Option<Notice>),

    Receive(Revision, Answer),
    StopSearch,
    Retry,
    AnalysisFailed {
        has_hung: bool,
    },
    BackgroundFailed,
    Copied(Copyable, bool),

    Do(Effect),
}

/// What only the browser can do. The shell carries these out.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    VariableAt(u32, u32),
    StepOnLine(u32),
    StepOver,
    /// Opens two of Knowledge's cells in Runs.
    OpenCells([u32; 2]),
    Export(ExportFormat),
    Share(Shared),
    Copy(Copyable),
    Download(Download),
    ChooseFiles(web_sys::FileList),
    ChooseAnswers(web_sys::FileList),
    /// These take the draft's key.
    NameDraft(String, String),
    DeleteDraft(String),
    RestoreDraft,
    Reveal(Place),
    MendErrors,
    /// Edits the program, as typing would.
    Rewrite(String),
    SwitchTheme,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Download {
    Project,
    Program,
    Policy,
    Lesson(Shared),
    Marks,
}

impl From<Effect> for Action {
    fn from(effect: Effect) -> Action {
        Action::Do(effect)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stepping {
    To(u32),
    Next,
    Previous,
    Last,
    /// The next step while playing.
    Tick,
}
