//! The changes that an action can carry.

use pyxflow::playground::{Description, KnowledgeInputs, Lesson, RunInputs, Task};
use pyxflow::playground::{Row, Secrecy, Side};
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
    SetLevel(usize, String),
    ToLevels,
    ToPrincipals,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LessonEdit {
    AddPage,
    /// All the pages of the lesson that is open.
    AddOpenLesson,
    Retitle(String),
    Swap(usize, usize),
    Replace(usize),
    Remove(usize),
    Restore(Box<Lesson>),
}

pub enum Writing {
    Page(Description),
    Task(Box<Task>),
    Student(String),
    MakeExercise,
    RemoveExercise,
    Become(Role),
}

pub enum TrialEdit {
    Runs(Option<RunInputs>),
    Sees(Sees),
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

/// How the user stands to the exercise on show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The program is the starting program, and the policy can be edited.
    Author,
    /// An author who is trying it. What is typed is never saved or shared.
    Trying,
    Student,
}
