//! Everything that can happen to the state.

use super::{
    ChosenFile, Copyable, EditorDownload, Effect, LessonEdit, Notice, Offer, Panel, PolicyEdit,
    Split, Stepping, TrialEdit, Writing,
};
use crate::protocol::{Answer, Revision};
use pyxflow::Scheme;
use pyxflow::playground::View;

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
    DownloadEditor(EditorDownload),
    StopSearch,
    Retry,
    AnalysisFailed {
        has_hung: bool,
    },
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
            Offer::EditLesson(edit) => Action::EditLesson(edit),
            Offer::Do(effect) => Action::Do(effect),
        }
    }
}
