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
    /// Opens the Share panel, and copies its link.
    Share(Shared),
    Copy(Copyable),
    Print(super::Printing),
    Download(Download),
    ChooseFiles(web_sys::HtmlInputElement, Purpose),
    Reveal(Place),
    MendErrors,
    SwitchTheme,
    RetryEditor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Download {
    /// A project's or a lesson's file.
    File(Shared),
    Program,
    Policy,
    Marks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Copyable {
    Link,
    Snippet,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shared {
    /// The project or the lesson on show, with a student's answers.
    Document,
    /// The same, as it was handed out.
    Unanswered,
    Page,
    /// The one that Teach has chosen, from its first page.
    ChosenLesson,
}

/// How files came to the page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Mark,
    Dropped,
}
