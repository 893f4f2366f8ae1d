//! Everything that can happen to the state.

use super::{
    ChosenFile, ClassEdit, Copyable, DraftEdit, EditorDownload, Effect, LessonEdit, Notice, Offer,
    Panel, PolicyEdit, Purpose, RunEdit, Shared, Split, Stepping, Writing,
};
use crate::protocol::{Answer, Failure, Revision};
use pyxflow::Scheme;
use pyxflow::playground::View;

pub enum Action {
    /// The editor's whole text. Unless it starts a new step, Undo takes it back with the last one.
    Type {
        text: String,
        is_new_step: bool,
    },
    /// Changes the program from outside the editor.
    Rewrite(String),
    /// What stands in a field and has not been entered, or `None` once it has.
    TypeInField(String, Option<String>),
    EditPolicy(PolicyEdit),
    TypePolicyJson(String),
    EditLeast(super::LeastEdit),
    DismissComplaint,
    ShowJson(bool),
    DiscardJson,
    RestorePolicy,
    SetScheme(Scheme),
    EditRuns(RunEdit),
    /// Steps through one of the two runs, or stops doing so.
    FollowRun(Option<usize>),
    PickCell(u32),
    Watch(usize),
    Undo,
    Redo,

    New,
    OpenExample(&'static str),
    /// A built-in one.
    OpenLesson(&'static str),
    OpenFiles(Vec<ChosenFile>, Purpose),
    /// The browser has moved to another address, or another entry of its history.
    Revisit {
        entry: Option<String>,
        fragment: String,
    },
    Write(Writing),
    EditLesson(LessonEdit),
    EditClass(ClassEdit),
    EditDraft(DraftEdit),
    TurnTo(usize),
    CloseLesson,
    Share(Shared),
    /// Stores this tab's changes, and takes in those of other tabs.
    Save,

    SetView(View),
    /// As `SetView`, from a button that may be far from the view.
    OpenView(View),
    Step(Stepping),
    TogglePlay,
    ChooseRoot(usize),
    /// One of the chosen cause's findings.
    ShowFinding(usize),
    ShowRepairs(bool),
    ApplyRepair(usize),
    /// Goes to the steps of `precise`.
    ShowPrecise,
    /// Goes to the two runs, or the proof by cases, on which the verdict rests.
    ShowEvidence,
    /// Goes to the step or the runs that bear out the reply to an answer.
    ShowReason,
    ShowDerivation(bool),
    PrepareHandout(Option<super::Printing>),
    /// So that a key is never printed by mistake the next time.
    DropHandout,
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
    DownloadEditor(EditorDownload),
    StopSearch,
    Retry,
    AnalysisFailed(Failure),
    BackgroundFailed,
    Copied(Copyable, bool),

    Do(Effect),
}

impl From<Effect> for Action {
    fn from(effect: Effect) -> Action {
        Action::Do(effect)
    }
}

impl From<Offer> for Action {
    fn from(offer: Offer) -> Action {
        match offer {
            Offer::Undo => Action::Undo,
            Offer::RestorePolicy => Action::RestorePolicy,
            Offer::Rewrite(text) => Action::Rewrite(text),
            Offer::Open(key, page) => Action::EditDraft(DraftEdit::Open(key, page)),
        }
    }
}
