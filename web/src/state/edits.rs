//! The changes that an action can carry.

use crate::documents::{Key, PageId, Role};
use pyxflow::playground::{Description, KnowledgeInputs, RunInputs, Task};
use pyxflow::playground::{Protects, Row, Secrecy, Side};
use pyxflow::{Monitor, Sees};

#[derive(Clone, Debug, PartialEq)]
pub enum PolicyEdit {
    AddPrincipal(String),
    RenamePrincipal(String, String),
    RemovePrincipal(String),
    AddGlobal(String, Secrecy),
    /// Adds a global, or relabels it.
    Classify(String, Secrecy),
    AddFunction(String),
    Rename(Row, String),
    Remove(Row),
    SetOwner(Row, Option<String>),
    /// `None` is `*`.
    Toggle(Row, Side, Option<String>),
    SetOrder(String),
    /// An order of levels, what it is for, and any level for what is typed.
    Preset(&'static str, Protects, Option<&'static str>),
    SetLevel(usize, String),
    /// These two are for `stdout` and `stdin`.
    SetStreamLevel(&'static str, String),
    AddStream(&'static str),
    /// Starts a list of releases, or drops it.
    ListReleases(bool),
    AddRelease(String),
    RemoveRelease(String),
    ToLevels,
    ToPrincipals,
}

/// To the lesson that Teach has chosen.
#[derive(Clone, Debug, PartialEq)]
pub enum LessonEdit {
    /// `None` is a new one, which the next page added begins.
    Choose(Option<Key>),
    /// These two add copies from the document on show.
    AddPage,
    AddAllPages,
    Retitle(String),
    Swap(PageId, PageId),
    Remove(PageId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum DraftEdit {
    /// On this page, or else where it was left.
    Open(Key, Option<PageId>),
    Name(Key, String),
    Delete(Key),
    Restore(Key),
    EraseDeleted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClassEdit {
    Show,
    AddPasted,
    /// A row, and a column.
    Open(usize, usize),
    Remove(usize),
    Clear,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LeastEdit {
    Open,
    Close,
    /// Fixes a global's label, or frees it.
    Toggle(String),
    Find,
}

pub enum Writing {
    /// To a question, as JSON.
    Answer(String),
    Description(Description),
    /// As typed.
    Bits(String),
    Task(Box<Task>),
    Student(String),
    MakeExercise,
    RemoveExercise,
    Become(Role),
    /// Goes back from an answer, or a trial, to the starting program.
    Reset,
}

pub enum RunEdit {
    Runs(Option<RunInputs>),
    Sees(Sees),
    AsWritten(bool),
    Quantum(u32),
    Monitor(Option<Monitor>),
    Knowledge(KnowledgeInputs),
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
