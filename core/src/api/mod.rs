//! The public functions. Programs written against these keep working in every later release.

#[cfg(feature = "playground")]
pub mod playground;
#[cfg(feature = "wasm")]
mod wasm;

use crate::analysis::Scheme;
use crate::exercise::{Exercise, Mark};
use crate::policy::Sees;
use crate::policy::{self, PolicyModel};
use crate::project::Project;
use crate::repair::Repairs;
use crate::report::{
    Error, Leakage, LeakageOptions, Prepared, Report, Run, RunOptions, Value, Witness,
    WitnessOptions,
};
use crate::text::{self, LineIndex};

/// The principals, the subject with its clearance, and the labels of the globals.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Policy(pub(crate) PolicyModel);

impl Policy {
    /// Reads a policy in PyX Flow's format, or in either layout of the original Pifthon.
    pub fn from_json(json: &str) -> Result<Policy, Error> {
        let json = text::normalise(json);
        policy::read(&json)
            .map(Policy)
            .map_err(|problem| Error::new(problem, &LineIndex::new(&json)))
    }

    /// Whether its levels say how far data is trusted, and not how secret it is.
    pub fn protects_integrity(&self) -> bool {
        self.0.protects == policy::Protects::Integrity
    }

    /// Writes the policy in PyX Flow's format.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }
}

/// How to [`check`]. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How variables and the pc are labelled.
    pub scheme: Scheme,
    /// Whether to record [`Report::steps`].
    pub steps: bool,
    /// The definition of security that `precise` checks. The other schemes take no notice of it.
    pub sees: Sees,
}

/// Turns a file into text: UTF-8, UTF-16, UTF-32 or Windows-1252, with any line endings.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    text::decode(bytes).map_err(|problem| Error::general(problem.message))
}

/// Analyses a program. Bad input gives the verdict `Error`, with the reasons.
pub fn check(program: &str, policy: &Policy, options: &Options) -> Report {
    Report::of(&text::normalise(program), &policy.0, options)
}

/// Runs a program. A global without an input starts as 0, `False`, `''` or `[]`, as its use suggests.
pub fn run(program: &str, policy: &Policy, inputs: &[(&str, Value)]) -> Result<Run, Vec<Error>> {
    run_with(program, policy, inputs, &RunOptions::default())
}

/// As [`run`], under a monitor or step by step.
pub fn run_with(
    program: &str,
    policy: &Policy,
    inputs: &[(&str, Value)],
    options: &RunOptions,
) -> Result<Run, Vec<Error>> {
    // Under `sme`, a line such as `pin = 1234` would otherwise give a default too.
    let is_as_written = options.monitor == Some(crate::Monitor::Sme);
    prepare(program, policy)?
        .taken_as_written(is_as_written)
        .run(inputs, options)
        .map_err(|error| vec![error])
}

fn prepare(program: &str, policy: &Policy) -> Result<Prepared, Vec<Error>> {
    Prepared::new(&text::normalise(program), &policy.0)
}

/// Searches for two inputs that an observer cannot tell apart, but whose writes it can, and for a
/// proof that there are none.
pub fn witness(program: &str, policy: &Policy) -> Result<Witness, Vec<Error>> {
    witness_with(program, policy, Sees::default())
}

/// As [`witness`], for an observer that sees more, or less, than the writes.
pub fn witness_with(program: &str, policy: &Policy, sees: Sees) -> Result<Witness, Vec<Error>> {
    settle(program, policy, &WitnessOptions { sees, ..WitnessOptions::default() })
}

/// As [`witness`], with every option.
pub fn settle(
    program: &str,
    policy: &Policy,
    options: &WitnessOptions,
) -> Result<Witness, Vec<Error>> {
    let quantum = crate::report::check_quantum(options.quantum).map_err(|error| vec![error])?;
    Ok(prepare(program, policy)?
        .with_quantum(quantum)
        .seeing(options.sees)
        .taken_as_written(options.as_written)
        .witness())
}

/// Measures how much an observer learns, by running every combination of the secrets' values.
pub fn leakage(
    program: &str,
    policy: &Policy,
    options: &LeakageOptions,
) -> Result<Leakage, Vec<Error>> {
    let prepared =
        prepare(program, policy)?.seeing(options.sees).taken_as_written(options.as_written);
    let quantum = crate::report::check_quantum(options.quantum);
    quantum.and_then(|it| prepared.with_quantum(it).leakage(options)).map_err(|error| vec![error])
}

/// What to [`fix`] for. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FixOptions {
    /// The scheme that refuses. A repair may need `precise` in its place, and then says so.
    pub scheme: Scheme,
    /// The definition of security.
    pub sees: Sees,
    /// Whether a line such as `pin = 1234` gives just that value.
    pub as_written: bool,
}

/// Looks for small changes that make a refused program acceptable.
pub fn fix(program: &str, policy: &Policy, options: &FixOptions) -> Result<Repairs, Vec<Error>> {
    let FixOptions { scheme, sees, as_written } = *options;
    let project = Project::new(text::normalise(program).into_owned(), policy.0.clone());
    crate::repair::repairs(&Project { scheme, sees, as_written, ..project })
}

/// Marks one answer against the instructor's project or lesson, as a file or a link. For a class, see [`Exercise`].
pub fn mark(exercise: &str, program: &str, seed: u64) -> Result<Mark, Error> {
    Ok(Exercise::open(exercise)?.mark(program, seed))
}

/// What a project file or a link holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opened {
    /// The program's text.
    pub program: String,
    /// Its policy.
    pub policy: Policy,
    /// The scheme that was chosen.
    pub scheme: Scheme,
    /// Its definition of security. That of an exercise is the exercise's own.
    pub sees: Sees,
    /// Whether its program is to be taken as written, as an answer to an exercise always is.
    pub as_written: bool,
    /// The ticks in each thread's turn, if it says.
    pub quantum: Option<u32>,
    project: Project,
}

impl Opened {
    /// Whether it is an exercise, or an answer to one.
    pub fn is_exercise(&self) -> bool {
        self.project.exercise.is_some()
    }

    /// A link to the whole project, with its title, note, exercise and view, and the program, policy and scheme given here.
    pub fn link(&self, base: &str) -> Result<String, Error> {
        let (program, policy) =
            (text::normalise(&self.program).into_owned(), self.policy.0.clone());
        link_to(&Project { program, policy, scheme: self.scheme, ..self.project.clone() }, base)
    }
}

/// Reads a project file's text, or a link.
pub fn open(text: &str) -> Result<Opened, Error> {
    let project = crate::project::link::project_in(text)?;
    let Project { program, policy, scheme, .. } = project.clone();
    let as_written = match project.exercise {
        Some(_) => Prepared::of(&project).is_ok_and(|it| !it.program.supposes),
        None => project.as_written,
    };
    Ok(Opened {
        program,
        policy: Policy(policy),
        scheme,
        sees: project.sees(),
        as_written,
        quantum: project.quantum,
        project,
    })
}

/// A link that opens the program and policy in the playground served at `base`.
pub fn link(program: &str, policy: &Policy, scheme: Scheme, base: &str) -> Result<String, Error> {
    let project =
        Project { scheme, ..Project::new(text::normalise(program).into_owned(), policy.0.clone()) };
    link_to(&project, base)
}

fn link_to(project: &Project, base: &str) -> Result<String, Error> {
    let fragment = crate::project::link::encode(project).map_err(Error::general)?;
    Ok(format!("{}#{fragment}", base.split('#').next().unwrap_or_default()))
}
