//! The result of `witness`.

use super::{Label, Prepared, Run};
use crate::language::library::Stream;
use crate::language::resolve::WarningKind;
use crate::language::resolve::program::VariableId;
use crate::policy::Sees;
use crate::run::Write;
use crate::run::cases::Case;
use crate::run::sight::Differing;
use crate::run::witness::Pair;
use crate::text::words::{around_difference, code, count};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const MOST_UNCALLED: usize = 5;
const LONGEST_VALUE: usize = 40;
pub const ASSUMED_OF_THREADS: &str = "This holds for threads that take equal turns of any length, and share no list, tuple or dict. Python has another scheduler.";

/// Which question to settle. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WitnessOptions {
    /// What the observer sees, which is the definition of security.
    pub sees: Sees,
    /// Whether a line such as `pin = 1234` gives just that value. If not, it stands for any PIN.
    pub as_written: bool,
    /// For a program with threads, the quantum that the search tries first.
    pub quantum: Option<u32>,
}

/// What proves that a program does not leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// The scheme `precise` accepts it.
    Precise,
    /// Every path was followed with the inputs unknown, and no two look different.
    Cases,
}

/// The result of a search for a leak. Finding none does not show that there is none, but `safe` does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// Whether there is a pair of runs.
    pub found: bool,
    /// False if one run was stopped at a limit, so that the leak is only likely.
    pub proven: bool,
    /// The label under which the inputs look alike and the runs do not.
    pub observer: Option<Label>,
    /// The globals that the observer sees.
    pub visible: Vec<String>,
    /// The pair, or nothing.
    pub runs: Vec<Run>,
    /// The first visible write, from 0, that is not the same in both, if they differ in a write or its tick.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_difference: Option<usize>,
    /// How they differ, as a clause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<String>,
    /// Whether the runs differ in what a `downgrade` gave before that write: a release, not a leak.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub released: bool,
    /// Whether it is proven that there is no leak, for inputs of these types.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub safe: bool,
    /// With `safe`, what proves it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// With `safe`, what else the proof takes for granted, as sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caveats: Vec<String>,
    /// The cases of a proof by cases.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Case>,
    /// With neither a proof nor a proven leak, what stopped each attempt, as sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<String>,
    /// Whether there is a proof although these runs prove a leak. That is a fault in PyX Flow.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub refutes_proof: bool,
    /// The type that the search, and `precise`, take each input to have.
    pub input_types: BTreeMap<String, String>,
    /// The inputs whose types are only guessed from their use.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub guessed: Vec<String>,
    /// Whether the program was taken as written.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub as_written: bool,
    /// The policy's releases. Only inputs that agree on them are compared, so a leak goes beyond them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub releases: Vec<String>,
    /// What the observer was taken to see.
    pub sees: Sees,
    /// How many runs the search made.
    pub tried: u32,
}

impl Prepared {
    pub fn witness(&self) -> Witness {
        let ((attempted, searched), sees) = (self.settle(&mut |_| {}), self.sees);
        let proof = attempted.proof.filter(|_| !attempted.allows_releases);
        let (safe, is_leak) =
            (proof.is_some(), searched.pair.as_ref().is_some_and(Pair::proves_a_leak));
        let crash = self.constant_crash(&searched);
        let obstacles =
            attempted.obstacles.into_iter().chain([searched.obstacle()]).chain(crash.clone());
        let none = Witness {
            found: false,
            proven: false,
            observer: None,
            visible: Vec::new(),
            runs: Vec::new(),
            first_difference: None,
            difference: None,
            released: false,
            safe,
            proof,
            caveats: if safe {
                self.caveats().into_iter().chain(crash).collect()
            } else {
                Vec::new()
            },
            cases: attempted.cases,
            obstacles: obstacles.filter(|_| !safe && !is_leak).collect(),
            guessed: self.guessed_inputs(),
            as_written: !self.program.supposes,
            releases: self.rules.releases.clone().unwrap_or_default(),
            refutes_proof: false,
            input_types: self.input_types(),
            sees,
            tried: searched.runs,
        };
        // A run that is proven to end, and only ran out of steps, suggests nothing.
        let Some(pair) = searched.pair.filter(|pair| pair.difference.proven || !safe) else {
            return none;
        };
        let global = &self.rules.globals[pair.observer.global.0 as usize];
        let is_there =
            |global: VariableId| global == self.program.stdout() || self.is_shown(global);
        let visible =
            self.program.globals().filter(|&global| is_there(global) && pair.observer.sees(global));
        let is_at_a_write = matches!(pair.difference.by, Differing::Write | Differing::Tick);
        Witness {
            found: true,
            // A witness beats a proof.
            safe: false,
            proof: None,
            caveats: Vec::new(),
            cases: Vec::new(),
            refutes_proof: safe || (is_leak && attempted.proof.is_some()),
            proven: pair.difference.proven,
            observer: Some(self.label(global.owner, global.label)),
            visible: visible.map(|global| self.program.variable(global).name.clone()).collect(),
            released: pair.difference.follows_release,
            runs: pair
                .trials
                .iter()
                .map(|it| self.told(&it.inputs, &it.outcome, sees == Sees::Time))
                .collect(),
            first_difference: pair.difference.positions.into_iter().min().filter(|_| is_at_a_write),
            difference: Some(self.how_they_differ(&pair)),
            ..none
        }
    }

    fn caveats(&self) -> Vec<String> {
        let stdin = &self.rules.globals[self.program.stream(Stream::Stdin).0 as usize];
        let typed = (stdin.floats() && !self.guesses().lines.is_empty()).then(|| {
            let usual = self.rules.protects.either("public", "trusted");
            format!("What is typed counts as {usual}, since the policy does not label `stdin`.")
        });
        let uncalled = self.warnings.iter().filter(|it| it.kind == WarningKind::Uncalled);
        let threads = self.program.has_threads().then(|| ASSUMED_OF_THREADS.to_owned());
        uncalled
            .take(MOST_UNCALLED)
            .map(|it| format!("{}.", it.message))
            .chain(typed)
            .chain(threads)
            .collect()
    }

    fn how_they_differ(&self, pair: &Pair) -> String {
        let positions = pair.difference.positions;
        let number = positions[0].min(positions[1]) + 1;
        let writes = [0, 1]
            .map(|side| pair.observer.sight(&pair.trials[side].outcome).timed(positions[side]));
        // Text is compared however it is split among calls, so the runs may part at different writes.
        let is_one_write = positions[0] == positions[1];
        match (pair.difference.by, writes) {
            (Differing::Tick, [Some((_, first)), Some((_, second))]) => {
                let what = match is_one_write {
                    true => format!("visible write {number}"),
                    false => "the same output".into(),
                };
                format!("{what} comes at tick {first} in one, and at tick {second} in the other")
            }
            (Differing::FinalValue, [Some((write, _)), _] | [_, Some((write, _))]) => {
                format!(
                    "the runs leave {} different",
                    code(&self.program.variable(write.variable).name)
                )
            }
            (Differing::Duration, _) => {
                let [first, second] =
                    pair.trials.each_ref().map(|it| match pair.observer.last_tick(&it.outcome) {
                        Some(ticks) => format!("ends after {}", count(ticks as usize, "tick")),
                        None => "goes on for longer".into(),
                    });
                format!("one run {first}, and the other {second}")
            }
            (Differing::Ending, _) => "one run finishes, and the other does not".into(),
            _ if !is_one_write => "the runs show different output".into(),
            _ => {
                let [first, second] = writes.map(|it| it.map(|it| it.0));
                let [(one, at_one), (other, at_other)] =
                    [(first, second), (second, first)].map(|(write, other)| self.act(write, other));
                match one == other {
                    true => format!("the runs differ at visible write {number}"),
                    false => format!(
                        "visible write {number} differs, since the first run {one}{at_one} and the second {other}{at_other}"
                    ),
                }
            }
        }
    }

    /// What one run does where the other makes another write, or none, and at which line.
    fn act(&self, write: Option<&Write>, other: Option<&Write>) -> (String, String) {
        let Some(write) = write else { return ("does not make it".into(), String::new()) };
        let value = write.listed().to_string();
        let other = other.map_or_else(|| value.clone(), |it| it.listed().to_string());
        let action = self.action(write.variable, &around_difference(&value, &other, LONGEST_VALUE));
        (action, format!(" at line {}", self.lines.line(write.span)))
    }

    /// Such as "writes `l = 1`".
    pub fn action(&self, global: VariableId, value: &str) -> String {
        let (program, value) = (&self.program, value.replace('`', "'"));
        match global {
            _ if global == program.stream(Stream::Stdin) => "takes a typed line".into(),
            _ if global == program.stream(Stream::Random) => "uses the random generator".into(),
            _ if global == program.stdout() => format!("prints `{value}`"),
            _ => format!("writes `{} = {value}`", program.variable(global).name),
        }
    }
}
