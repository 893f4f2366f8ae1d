//! Results as plain data and plain words, for JSON and for the page.

mod check;
mod data;
mod findings;
mod leaks;
mod runs;
mod steps;
mod value;
mod workings;

pub use check::Report;
pub use data::{Error, Finding, Label, PathStep, Place, Verdict, Warning};
pub use runs::{Ending, Run, Witness, Write};
pub use steps::{Step, Steps, Traced};
pub use value::Value;
pub use workings::Working;

use crate::label::{self, Principal};
use crate::policy::{PolicyModel, Rules};
use crate::resolve::program::{Program, VariableId};
use crate::resolve::{self, Resolved};
use crate::text::LineIndex;
use crate::text::words::code;

/// A program that has no errors, with all that is needed to talk about it.
pub struct Prepared {
    pub program: Program,
    pub rules: Rules,
    pub lines: LineIndex,
    pub warnings: Vec<Warning>,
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
                Ok(Prepared { program, rules, lines, warnings })
            }
            Err(problems) => {
                Err(problems.into_iter().map(|problem| Error::new(problem, &lines)).collect())
            }
        }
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
