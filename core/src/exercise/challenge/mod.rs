//! An exercise whose answer is a program. It is marked by the analysis and by runs.

mod flaws;
mod trial;

use super::inputs::{self, Range, Ranges, draw};
use super::mark::{Judged, Mark};
use crate::analysis::Scheme;
use crate::language::resolve::program::VariableId;
use crate::limits;
use crate::policy::{Protects, Sees};
use crate::project::Project;
use crate::project::task::{Gate, Goal, Task};
use crate::report::{Error, Prepared};
use crate::run::sight::Observer;
use crate::run::{End, Inputs, Outcome, execute};
use crate::text::words::{self, code};
use fastrand::Rng;
use std::cmp::Reverse;
use trial::Trial;

/// For all the runs of one answer.
const ANSWER_STEPS: u64 = 16 * limits::RUN_STEPS;
/// For one run of the starting program.
const REFERENCE_STEPS: u64 = limits::RUN_STEPS / 10;
const AGREEMENT_DRAWS: u64 = 256;
/// Settings of what the observer knows, and under each, for a repair, of what it does not.
const PUBLIC_DRAWS: u64 = 6;
const SECRET_DRAWS: u64 = 64;
/// So that 1.58 will do for log₂ 3.
const ROUNDING: f64 = 0.005;

type Input = (VariableId, Range);

/// It has been checked, and is ready to mark answers.
pub struct Challenge {
    task: Task,
    project: Project,
    start: Prepared,
    ranges: Box<Ranges>,
    observer: VariableId,
}

type Test = fn(&mut Trial) -> Judged;

impl Challenge {
    pub(crate) fn of(project: &Project) -> Result<Challenge, Error> {
        let task = project
            .exercise
            .clone()
            .ok_or_else(|| Error::general("this project has no `exercise`"))?;
        let start =
            Prepared::new(project.starting_program(), &project.policy).map_err(|errors| {
                Error::general(format!("the starting program has an error: {}", errors[0]))
            })?;
        let start = start.with_quantum(project.quantum);
        let range = |(name, text): (&String, &String)| {
            let range = Range::parse(text)
                .map_err(|why| Error::general(format!("for {}: {why}", code(name))))?;
            Ok((start.global_named(name)?, range))
        };
        let ranges: Box<Ranges> = task.inputs.iter().map(range).collect::<Result<_, Error>>()?;
        let observer = match &task.observer {
            Some(name) => start.global_named(name)?,
            None => lowest_observer(&start, &ranges),
        };
        let exercise = Challenge { task, project: project.clone(), start, ranges, observer };
        exercise.check().map(|()| exercise).map_err(Error::general)
    }

    fn check(&self) -> Result<(), String> {
        let (wanted, total) = (self.task.wanted_bits(), inputs::count(self.split().1));
        match self.task.goal {
            _ if self.ranges.is_empty() => Err("give a range, such as `0..15`, for at least one input".into()),
            _ if wanted < 0.0 => Err("`bits` cannot be negative".into()),
            Goal::Leak if wanted == 0.0 => Err("a leak needs more than 0 bits".into()),
            Goal::Leak if total > limits::COMBINATIONS => Err(format!("the secrets make {total} combinations, and the limit is 4,096")),
            Goal::Leak if wanted > (total as f64).log2() + ROUNDING => Err(format!(
                "nobody can win: the inputs hidden from {} hold only {} bits",
                self.start.named(self.observer),
                words::bits((total as f64).log2())
            )),
            Goal::Repair if !self.drawn(&self.start, &mut Rng::with_seed(0)).iter().take(8).any(|it| self.reference(it).is_some()) => {
                Err("the starting program does not finish on these inputs, so there is nothing to agree with".into())
            }
            _ => Ok(()),
        }
    }

    /// The inputs that the observer knows, and those hidden from it.
    fn split(&self) -> (Vec<&Input>, Vec<&Input>) {
        let observer = observer_of(&self.start, self.observer, self.task.sees);
        self.ranges.iter().partition(|(global, _)| observer.knows(*global))
    }

    /// A secret that the starting program sets for itself is varied there. An answer cannot make it so.
    fn base(&self) -> Inputs {
        let supposable = self
            .split()
            .1
            .into_iter()
            .filter(|(global, _)| self.start.supposable_line(*global).is_some());
        Inputs {
            supposed: supposable.map(|(global, range)| (*global, range.at(0))).collect(),
            ..Inputs::simplest(self.start.guesses())
        }
    }

    /// Under each public setting of a repair. A few secrets are all tried.
    fn secret_draws(&self) -> u64 {
        if inputs::count(self.split().1) <= AGREEMENT_DRAWS {
            AGREEMENT_DRAWS
        } else {
            SECRET_DRAWS
        }
    }

    fn drawn(&self, answer: &Prepared, random: &mut Rng) -> Vec<Inputs> {
        let (base, thresholds) = (self.base(), inputs::thresholds([&self.start, answer]));
        draw(&Vec::from_iter(&self.ranges), &base, &thresholds, AGREEMENT_DRAWS, random)
    }

    fn reference(&self, inputs: &Inputs) -> Option<Outcome> {
        Some(execute(&self.start.program, inputs, REFERENCE_STEPS))
            .filter(|it| it.end == End::Finished)
    }

    /// The criteria, each with its test, in the order in which they are listed.
    fn criteria(&self) -> Vec<(String, Test)> {
        let (task, bits) = (&self.task, self.task.wanted_bits());
        let amount = format!("{} {}", words::bits(bits), if bits == 1.0 { "bit" } else { "bits" });

        let mut criteria: Vec<(String, Test)> = vec![match task.gate() {
            Gate::Scheme(scheme) => {
                let is_partial =
                    scheme == Scheme::Precise && task.sees != task.checked_definition();
                let checking = if is_partial { ", checking only the writes," } else { "" };
                (format!("The checker `{scheme}`{checking} must accept your program."), |it| {
                    it.is_accepted()
                })
            }
            Gate::Monitor(monitor) => {
                (format!("The monitor `{}` must block no run.", monitor.name()), |it| {
                    it.blocked.take().map_or(Ok(()), Err)
                })
            }
        }];
        if task.goal == Goal::Repair {
            let asked = "Your program must give the same results as the starting program.";
            criteria.push((asked.into(), |it| it.agrees()));
        }
        let target = self.start.named(self.observer) + also_seen(task.sees);
        let asked = match task.goal {
            Goal::Leak if self.is_about_integrity() => {
                format!("Untrusted inputs must control at least {amount} of {target}")
            }
            Goal::Repair if self.is_about_integrity() && bits == 0.0 => {
                format!("No untrusted input may influence {target}")
            }
            Goal::Repair if self.is_about_integrity() => {
                format!("Untrusted inputs may control at most {amount} of {target}")
            }
            Goal::Leak => format!("Whoever sees {target} must learn at least {amount}"),
            Goal::Repair if bits == 0.0 => format!("Whoever sees {target} must learn nothing"),
            _ => format!("Whoever sees {target} may learn at most {amount}"),
        };
        let is_limited = self.start.rules.releases.as_ref().is_some_and(|it| !it.is_empty());
        let beyond = if is_limited { " beyond the policy's releases" } else { "" };
        criteria.push((asked + beyond + ".", |it| it.leaks_as_asked()));
        if !task.downgrade {
            criteria.push((
                format!("Your program must not use `{}`.", self.start.rules.protects.function()),
                |it| it.has_no_downgrade(),
            ));
        }
        criteria
    }

    fn is_about_integrity(&self) -> bool {
        self.start.rules.protects == Protects::Integrity
    }

    pub(crate) fn asked(&self) -> Vec<String> {
        self.criteria().into_iter().map(|(asked, _)| asked).collect()
    }

    /// The inputs are drawn by the seed and the answer's own text, so they cannot be learnt by heart.
    pub fn mark(&self, program: &str, seed: u64) -> Mark {
        let program = crate::text::normalise(program);
        let answer = match self.start.beside(&program) {
            Ok(answer) => answer.seeing(self.task.checked_definition()),
            // Nothing else could be tried, so nothing else is said to be unmet.
            Err(errors) => {
                return Mark::refused("Your program must have no errors.", errors[0].to_string());
            }
        };
        let random = Rng::with_seed(
            program.bytes().fold(seed, |all, byte| all.wrapping_mul(31) ^ u64::from(byte)),
        );
        let mut trial = Trial::new(self, &answer, random);
        // The first is judged last, since whether a monitor blocks is learnt from the others' runs.
        let mut criteria = self.criteria();
        criteria.rotate_left(1);
        let mut judged: Vec<_> =
            criteria.into_iter().map(|(asked, test)| (asked, test(&mut trial))).collect();
        judged.rotate_right(1);
        Mark::of(judged)
    }
}

fn also_seen(sees: Sees) -> &'static str {
    match sees {
        Sees::Writes => "",
        Sees::Final => " at the end",
        Sees::Ending => " and the ending",
        Sees::Time => " and the time",
    }
}

fn observer_of(prepared: &Prepared, global: VariableId, notices: Sees) -> Observer<'_> {
    Observer::new(&prepared.program, &prepared.rules, global, notices)
}

/// The lowest that the starting program writes, or else that an answer could.
fn lowest_observer(start: &Prepared, ranges: &Ranges) -> VariableId {
    let rank = |&global: &VariableId| {
        let observer = observer_of(start, global, Sees::Writes);
        let knows_all = ranges.iter().all(|(input, _)| observer.knows(*input));
        let (label, entry) = (observer.label, &start.rules.globals[global.0 as usize]);
        (
            knows_all,
            !start.guesses()[global].is_written || entry.floats(),
            label.hidden_from.count_ones(),
            !entry.declared,
            Reverse(label.writers.count_ones()),
        )
    };
    start.program.globals().min_by_key(rank).unwrap_or_default()
}
