//! Results as plain data and plain words, for JSON and for the page.

mod chances;
mod check;
mod data;
mod findings;
mod leakage;
mod leaks;
mod progress;
mod roots;
pub mod route;
mod run_steps;
mod runs;
mod settling;
mod steps;
mod traced;
mod value;
mod witness;
mod workings;

pub use crate::text::{Error, Place};
pub use chances::{Chances, Coins, Measurement, Prior};
pub use check::{Examined, Report};
pub use data::{Finding, Label, PathStep, Verdict, Warning};
pub use leakage::{Leakage, LeakageOptions, Supposed, Values};
pub use roots::{Failure, Root};
pub use run_steps::RunStep;
pub use runs::{Ending, Execution, Run, RunOptions, Thread, Write, check_quantum};
pub use settling::Attempted;
pub use steps::{Step, Steps};
pub use traced::Traced;
pub use value::Value;
pub use witness::{ASSUMED_OF_THREADS, Proof, Witness, WitnessOptions};
pub use workings::Working;

use crate::language::guess::Guesses;
use crate::language::resolve::program::{Program, VariableId};
use crate::language::resolve::{self, Resolved};
use crate::policy::label::{self, Principal};
use crate::policy::{PolicyModel, Rules, Sees};
use crate::project::Project;
use crate::text::words::code;
use crate::text::{LineIndex, Problem};
use std::sync::OnceLock;

/// A program that has no errors, with all that is needed to talk about it.
pub struct Prepared {
    pub program: Program,
    pub rules: Rules,
    pub lines: LineIndex,
    pub warnings: Vec<Warning>,
    /// The definition of security.
    pub sees: Sees,
    guesses: OnceLock<Guesses>,
}

impl Prepared {
    pub fn new(source: &str, policy: &PolicyModel) -> Result<Prepared, Vec<Error>> {
        Prepared::under(source, Rules::new(policy))
    }

    /// Another program with the very same globals, as an answer to an exercise must have.
    pub fn beside(&self, source: &str) -> Result<Prepared, Vec<Error>> {
        let other = Prepared::under(source, self.rules.clone())?.with_quantum(self.program.quantum);
        let Some(file) = other.program.globals().nth(self.rules.globals.len()) else {
            return Ok(other);
        };
        let message = format!("this exercise has no file {}", other.named(file));
        let problem = Problem {
            span: other.program.first_mentions()[file.0 as usize],
            ..Problem::general(message)
        };
        Err(vec![Error::new(problem, &other.lines)])
    }

    pub fn under(source: &str, mut rules: Rules) -> Result<Prepared, Vec<Error>> {
        let lines = LineIndex::new(source);
        let Resolved { program, warnings } =
            resolve::compile(source, &mut rules).map_err(|all| {
                all.into_iter().map(|problem| Error::new(problem, &lines)).collect::<Vec<_>>()
            })?;
        let warnings =
            warnings.into_iter().map(|it| Warning::new(it.kind, it.problem, &lines)).collect();
        let (sees, guesses) = Default::default();
        let mut prepared = Prepared { program, rules, lines, warnings, sees, guesses };
        // The guesses wait until it is known whether the program is taken as written.
        let sharing = crate::analysis::Subject { guesses: &OnceLock::new(), ..prepared.subject() }
            .check_sharing();
        let laundering = sharing.and_then(|()| prepared.subject().laundering());
        for (index, refusal) in laundering.map_err(|it| vec![Error::new(it, &prepared.lines)])? {
            prepared.program.downgrades[index].breach = Some(refusal);
        }
        Ok(prepared)
    }

    /// With the definition that the project chooses. A challenge has its own, and takes an answer as
    /// written, but for the secrets that it varies where the starting program sets them.
    pub fn of(project: &Project) -> Result<Prepared, Vec<Error>> {
        let prepared = Prepared::new(&project.program, &project.policy)?;
        let mut prepared = prepared.seeing(project.sees()).with_quantum(project.quantum);
        let Some(task) = project.exercise.as_ref().filter(|it| !it.is_question()) else {
            return Ok(prepared.taken_as_written(project.as_written));
        };
        let start = Prepared::new(project.starting_program(), &project.policy).ok();
        let varied = start.iter().flat_map(|start| {
            let named = task.inputs.keys().filter_map(|name| start.global_named(name).ok());
            named.filter(|&it| !start.program.supposable(it).is_empty())
        });
        let varied: Vec<VariableId> = varied.collect();
        prepared.program.supposable.retain(|it| varied.contains(&it.global));
        Ok(prepared.taken_as_written(varied.is_empty()))
    }

    /// For a scheme, which takes no notice of what is supposed.
    pub fn for_checking(project: &Project) -> Result<Prepared, Vec<Error>> {
        Ok(Prepared::new(&project.program, &project.policy)?.seeing(project.checked_definition()))
    }

    pub fn seeing(self, sees: Sees) -> Prepared {
        Prepared { sees, ..self }
    }

    pub fn with_quantum(mut self, quantum: Option<u32>) -> Prepared {
        self.program.quantum = quantum;
        self
    }

    /// Then no first assignment stands for other values.
    pub fn taken_as_written(mut self, is_so: bool) -> Prepared {
        if is_so {
            (self.program.supposable, self.program.supposes) = (Vec::new(), false);
        }
        self
    }

    pub fn subject(&self) -> crate::analysis::Subject<'_> {
        crate::analysis::Subject {
            program: &self.program,
            rules: &self.rules,
            guesses: &self.guesses,
            sees: self.sees,
            thresholds: Default::default(),
        }
    }

    pub fn guesses(&self) -> &Guesses {
        self.subject().guesses()
    }

    /// The type that `precise` and the search assume for each input that is read.
    pub fn input_types(&self) -> std::collections::BTreeMap<String, String> {
        let read = self
            .program
            .globals()
            .filter(|&it| self.guesses()[it].is_read && self.rules.globals[it.0 as usize].declared)
            .filter(|&it| self.program.variable(it).scope.is_none());
        read.map(|global| {
            (self.program.variable(global).name.clone(), self.guesses()[global].shape.to_string())
        })
        .collect()
    }

    /// Those of the inputs whose types are only guessed.
    pub fn guessed_inputs(&self) -> Vec<String> {
        let guessed = self.program.globals().filter(|&it| {
            self.guesses()[it].is_guessed() && self.rules.globals[it.0 as usize].declared
        });
        guessed.map(|it| self.program.variable(it).name.clone()).collect()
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
