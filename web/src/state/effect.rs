//! What the state asks of the browser.

use pyxflow::Place;
use pyxflow::playground::ExportFormat;

/// A file's name, with its bytes or why they cannot be read.
pub type ChosenFile = (String, Result<Vec<u8>, String>);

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
    RetryEditor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Download {
    Project,
    Program,
    Policy,
    Lesson(Shared),
    Marks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Copyable {
    Link,
    Snippet,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shared {
    Page,
    OpenLesson,
    OwnLesson,
}
