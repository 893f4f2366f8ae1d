//! The commands and their flags.

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use pyxflow::{Monitor, Scheme, Sees};
use std::path::PathBuf;

/// Information-flow analysis for PyX, a subset of Python.
#[derive(Parser)]
#[command(
    name = "pyxflow",
    version,
    args_conflicts_with_subcommands = true,
    arg_required_else_help = true
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// The policy, as the original Pifthon takes it; with -i, the same as `check`
    #[arg(short = 'j', value_name = "POLICY", requires = "program")]
    policy: Option<PathBuf>,
    /// The program, as the original Pifthon takes it
    #[arg(short = 'i', value_name = "PROGRAM", requires = "policy")]
    program: Option<PathBuf>,
    #[command(flatten)]
    options: CheckOptions,
}

#[derive(Subcommand)]
pub enum Command {
    /// Analyse programs. Exits 0 if secure, 1 on misuse, 2 on bad input
    Check {
        /// PyX files, project files or links; `-` is standard input
        #[arg(required = true, value_name = "PROGRAM")]
        programs: Vec<PathBuf>,
        /// The policy, in JSON. A project or a link has its own
        #[arg(long, value_name = "FILE")]
        policy: Option<PathBuf>,
        #[command(flatten)]
        options: CheckOptions,
    },
    /// Run a program and list its writes to globals
    Run {
        #[command(flatten)]
        files: Files,
        /// A global's first value, such as x=1 or "name='Ada'"
        #[arg(long, value_name = "NAME=LITERAL")]
        set: Vec<String>,
        /// Enforce the policy on the run: taint, naive, nsu or sme
        #[arg(long, value_name = "NAME")]
        monitor: Option<Monitor>,
        /// The ticks in each thread's turn; by default the project's, or else 1
        #[arg(long, value_name = "N")]
        quantum: Option<u32>,
        /// Also print the run's steps
        #[arg(long)]
        steps: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Search for two runs that show a leak, or prove that there are none. Exits 1 if it finds them
    Witness {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        question: Question,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Measure how many bits of the secrets an observer learns
    Leakage {
        #[command(flatten)]
        files: Files,
        /// A secret and its values, such as pin=0..15 or "name=['a', 'b']"
        #[arg(long, value_name = "NAME=RANGE", required = true)]
        vary: Vec<String>,
        /// The global whose label observes; by default, the lowest that is written
        #[arg(long, value_name = "GLOBAL")]
        observer: Option<String>,
        /// Ask only about this secret, of those that are varied
        #[arg(long, value_name = "NAME")]
        about: Vec<String>,
        /// How likely each of a secret's values is, such as h=3,1
        #[arg(long, value_name = "NAME=WEIGHT,WEIGHT,...")]
        prior: Vec<String>,
        /// The ticks in each thread's turn; by default the project's, or else 1
        #[arg(long, value_name = "N")]
        quantum: Option<u32>,
        /// Another global's first value
        #[arg(long, value_name = "NAME=LITERAL")]
        set: Vec<String>,
        #[command(flatten)]
        question: Question,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Offer checked repairs for a refused program. It changes no file
    Fix {
        #[command(flatten)]
        files: Files,
        /// The scheme that refuses; by default the project's, or else pifthon
        #[arg(long, value_name = "NAME")]
        scheme: Option<Scheme>,
        #[command(flatten)]
        question: Question,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Mark answers to an exercise or a lesson. Exits 0 if all pass, 1 if one fails, 2 if the exercise is bad
    Mark {
        /// The instructor's project or lesson, as a file or a link
        exercise: PathBuf,
        /// PyX files, project files, links, files that hold links, or folders and zips of those
        #[arg(required = true, value_name = "ANSWER")]
        answers: Vec<PathBuf>,
        /// Draws other inputs
        #[arg(long, value_name = "N", default_value_t)]
        seed: u64,
        #[arg(long, value_enum, default_value_t)]
        format: TableFormat,
    },
    /// Print a link that opens a program and policy in the playground
    Link {
        #[command(flatten)]
        files: Files,
        /// pifthon, precise, reset, p1, p2, p3, p4 or explicit
        #[arg(long, value_name = "NAME")]
        scheme: Option<Scheme>,
        /// Where the playground is served
        #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8080/")]
        base: String,
    },
}

#[derive(Args)]
pub struct CheckOptions {
    /// pifthon, precise, reset, p1, p2, p3, p4 or explicit; by default the project's, or else pifthon
    #[arg(long, value_name = "NAME")]
    pub scheme: Option<Scheme>,
    /// What the observer sees, for precise: writes, final, ending or time; by default the project's, or else writes
    #[arg(long, value_name = "WHAT")]
    pub sees: Option<Sees>,
    /// Also print every step of the analysis
    #[arg(long)]
    pub steps: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Args)]
pub struct Question {
    /// What the observer sees: writes, final, ending or time; by default the project's, or else writes
    #[arg(long, value_name = "WHAT")]
    pub sees: Option<Sees>,
    /// Take a line such as `pin = 1234` to give just that value, and not to stand for any PIN
    #[arg(long)]
    pub as_written: bool,
}

#[derive(Args)]
pub struct Files {
    /// A PyX file, a project file or a link; `-` is standard input
    pub program: PathBuf,
    /// The policy, in JSON. A project or a link has its own
    #[arg(long, value_name = "FILE")]
    pub policy: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum TableFormat {
    #[default]
    Text,
    Json,
    Csv,
    /// The results.json of one student's submission
    Gradescope,
}

pub fn parse() -> Command {
    match Arguments::parse() {
        Arguments { command: Some(command), .. } => command,
        Arguments { policy: policy @ Some(_), program: Some(program), options, .. } => {
            Command::Check { programs: vec![program], policy, options }
        }
        _ => Arguments::command()
            .error(ErrorKind::MissingSubcommand, "name a command, such as `check`")
            .exit(),
    }
}

impl Command {
    pub fn format(&self) -> Format {
        match self {
            Command::Check { options: CheckOptions { format, .. }, .. }
            | Command::Run { format, .. }
            | Command::Fix { format, .. }
            | Command::Leakage { format, .. }
            | Command::Witness { format, .. } => *format,
            Command::Mark { format: TableFormat::Json, .. } => Format::Json,
            Command::Mark { .. } | Command::Link { .. } => Format::Text,
        }
    }
}
