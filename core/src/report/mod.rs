//! Results as plain data and plain words, for JSON and for the page.

mod check;
mod data;
mod findings;
mod leakage;
mod leaks;
mod progress;
mod run_steps;
mod runs;
mod steps;
mod traced;
mod value;
mod witness;
mod workings;

pub use crate::text::{Error, Place};
pub use check::{Examined, Report};
pub use data::{Finding, Label, PathStep, Verdict, Warning};
pub use leakage::{Leakage, LeakageOptions, Values};
pub use run_steps::RunStep;
pub use runs::{Ending, Run, RunOptions, Write};
pub use steps::{Step, Steps};
pub use traced::Traced;
pub use value::Value;
pub use witness::Witness;
pub use workings::Working;

use crate::language::guess::Guesses;
use crate::language::resolve::program::{Program, VariableId};
use crate::language::resolve::{self, Resolved};
use crate::policy::label::{self, Principal};
use crate::policy::{PolicyModel, Rules};
use crate::text::LineIndex;
use crate::text::words::code;
use std::sync::OnceLock;

/// A program that has no errors, with all that is needed to talk about it.
pub struct Prepared {
    pub program: Program,
    pub rules: Rules,
    pub lines: LineIndex,
    pub warnings: Vec<Warning>,
    guesses: OnceLock<Guesses>,
}

impl Prepared {
    pub fn new(source: &str, policy: &PolicyModel) -> Result<Prepared, Vec<Error>> {
        let (rules, lines) = (Rules::new(policy), LineIndex::new(source));
        match resolve::compile(source, &rules) {
            Ok(Resolved { program, warnings }) => {
                let warnings = warnings
                    .into_iter()
                    .map(|it| Warning::new(it.kind, it.problem, &lines))
                    .collect();
                Ok(Prepared { program, rules, lines, warnings, guesses: OnceLock::new() })
            }
            Err(problems) => {
                Err(problems.into_iter().map(|problem| Error::new(problem, &lines)).collect())
            }
        }
    }

    pub fn subject(&self) -> crate::analysis::Subject<'_> {
        crate::analysis::Subject {
            program: &self.program,
            rules: &self.rules,
            guesses: &self.guesses,
            thresholds: Default::default(),
        }
    }

    pub fn guesses(&self) -> &Guesses {
        self.guesses.get_or_init(|| Guesses::of(&self.program))
    }

    /// The type that `precise` and the search assume for each input that is read.
    pub fn input_types(&self) -> std::collections::BTreeMap<String, String> {
        let read = self
            .program
            .globals()
            .filter(|&it| self.guesses()[it].is_read && self.rules.globals[it.0 as usize].declared);
        read.map(|global| {
            (self.program.variable(global).name.clone(), self.guesses()[global].shape.to_string())
        })
        .collect()
    }

    /// A variable's name, marked as code.
    pub fn named(&self, variable: VariableId) -> String {
        code(&self.program.variable(variable).name)
    }

    pub fn label(&self, owner: Option<Principal>, label: label::Label) -> Label {
        Label::new(&self.rules.principals, owner, label)
    }

    pub fn notation(&self, owner: Option<Principal>, label: label::Label) -> String {
        self.rules.principals.notation(owner, label)
    }
}
