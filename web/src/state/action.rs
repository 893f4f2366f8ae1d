//! Everything that can happen to the state.

use super::{Notice, Panel, PolicyEdit};
use crate::protocol::{Answer, Revision};
use pyxflow::Scheme;
use pyxflow::playground::{RunInputs, View};

/// A file's name, with its bytes or why they cannot be read.
pub type ChosenFile = (String, Result<Vec<u8>, String>);

pub enum Action {
    Type(String),
    EditPolicy(PolicyEdit),
    TypePolicyJson(String),
    ShowJson(bool),
    DiscardJson,
    SetScheme(Scheme),
    SetRunInputs(Option<RunInputs>),
    Undo,
    Redo,

    OpenExample(&'static str),
    CloseExample,
    OpenLink(String),
    /// A stored draft, as a project's JSON.
    OpenDraft(String),
    OpenFiles(Vec<ChosenFile>),

    SetView(View),
    Step(Stepping),
    TogglePlay,
    ShowFinding(usize),
    PageLocals(u32),
    PageTimeline(u32),
    /// The first step that the timeline has in view.
    ScrollTimeline(u32),
    Present(bool),
    OpenPanel(Option<Panel>),
    Notify(Option<Notice>),

    Receive(Revision, Answer),
    StopSearch,
    Retry,
    AnalysisFailed {
        has_hung: bool,
    },
    BackgroundFailed,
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
