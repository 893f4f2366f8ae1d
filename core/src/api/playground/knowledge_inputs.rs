//! The inputs of the Knowledge view, filled in where the user has not with ones that the program could meet.

use super::run_inputs::{InputKind, check_lines, kind_at_start};
use crate::language::guess::{Guess, Shape};
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::project::KnowledgeInputs;
use crate::report::{Prepared, Values};
use crate::run::knowledge::{Secrets, combination, combinations, with_secrets};
use crate::run::sampler::{Sampler, distinct};
use crate::run::sight::Observer;
use crate::run::{Inputs, parse_literal};
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

const MOST_FIELDS: usize = 100;
/// For all the secrets together, as far as that can be kept to.
const USUAL_VALUES: usize = 16;
const MOST_LISTED: usize = 8;
/// A lone secret that is drawn from a range gets all of it, up to this size.
const WHOLE_RANGE: i64 = 256;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub kind: InputKind,
    pub is_secret: bool,
    pub text: String,
    pub error: Option<String>,
}

/// How much is taken from a witness, where the user has given nothing.
#[derive(Clone, Copy)]
pub(super) enum Lead<'w> {
    None,
    Public(&'w Inputs),
    /// Its two values of each secret too.
    Both(&'w [Inputs; 2]),
}

/// The inputs, read.
pub(super) struct Setting<'a> {
    pub observer: Observer<'a>,
    pub fields: Vec<Field>,
    pub vary: Vec<(String, Values)>,
    pub base: Inputs,
}

impl<'a> Setting<'a> {
    pub fn new(
        prepared: &'a Prepared,
        observer: Observer<'a>,
        given: &KnowledgeInputs,
        lead: Lead,
    ) -> Setting<'a> {
        let (program, mut sampler) = (&prepared.program, prepared.sampler());
        // What the program sets for itself is no input, unless it stands for any secret.
        let is_input = |&it: &VariableId| match program.supposable(it) {
            _ if !prepared.guesses()[it].is_read => false,
            [] => !program.is_overwritten(it),
            _ => !observer.knows(it),
        };
        let mut read: Vec<VariableId> =
            program.globals().filter(is_input).take(MOST_FIELDS).collect();
        // How many lines are needed depends on all the rest.
        read.sort_by_key(|&it| (Some(it) == sampler.stdin, !observer.knows(it)));
        let secrets = read.iter().filter(|&&it| !observer.knows(it)).count();
        let base = match lead {
            Lead::None => first_inputs(&mut sampler),
            Lead::Public(inputs) | Lead::Both([inputs, _]) => {
                Inputs { supposed: Vec::new(), ..inputs.clone() }
            }
        };
        let mut setting = Setting { observer, fields: Vec::new(), vary: Vec::new(), base };
        for global in read {
            let (name, is_secret) =
                (program.variable(global).name.clone(), !observer.knows(global));
            let count = match (secrets, setting.vary.len()) {
                (_, 6..) => 1,
                (1, _) => USUAL_VALUES,
                (2, _) => 4,
                _ => 2,
            };
            let text = given.values.get(&name).cloned().unwrap_or_else(|| match lead {
                _ if !is_secret => setting.public_value(prepared, &mut sampler, global).to_string(),
                Lead::Both(both) => {
                    list(both.iter().map(|it| value_in(&mut sampler, it, global)).collect())
                }
                Lead::None | Lead::Public(_) => range(&mut sampler, &setting.base, global, count),
            });
            let error = setting.read(prepared, global, &text).err();
            let kind = match prepared.supposed_line(&setting.base, global) {
                Some((line, is_typed)) => InputKind::Supposed { line, is_typed },
                None => kind_at_start(prepared, global),
            };
            setting.fields.push(Field { name, kind, is_secret, text, error });
        }
        setting.fields.sort_by_key(|it| !it.is_secret);
        setting
    }

    fn read(&mut self, prepared: &Prepared, global: VariableId, text: &str) -> Result<(), String> {
        if self.observer.knows(global) {
            let value = parse_literal(text)?;
            check_lines(prepared, global, &value)?;
            self.base.globals[global.0 as usize] = value;
            return Ok(());
        }
        let values = match (text.parse::<Values>(), parse_literal(text)) {
            (Ok(values), _) => values,
            (Err(error), Err(_) | Ok(Frozen::List(_))) => return Err(error.message),
            (Err(_), Ok(value)) => Values(vec![value]),
        };
        if values.0.iter().any(|it| check_lines(prepared, global, it).is_err()) {
            return Err(
                "each value is a list of the lines typed in one run, as in `[['cat'], ['dog']]`"
                    .into(),
            );
        }
        self.vary.push((prepared.program.variable(global).name.clone(), values));
        Ok(())
    }

    /// Of typed lines, there are enough for the runs to finish.
    fn public_value(
        &self,
        prepared: &Prepared,
        sampler: &mut Sampler,
        global: VariableId,
    ) -> Frozen {
        let mut lines = sampler.lines(&self.base);
        let Some(secrets) = prepared
            .secrets(self.observer, &self.vary)
            .ok()
            .filter(|_| Some(global) == sampler.stdin)
        else {
            return self.base.globals[global.0 as usize].clone();
        };
        for inputs in first_combinations(&self.base, &secrets, WHOLE_RANGE as usize) {
            if sampler.has_steps() {
                let enough = sampler.typed_to_the_end(sampler.with_lines(inputs, lines));
                lines = sampler.lines(&enough);
            }
        }
        Frozen::List(lines.into())
    }
}

pub(super) fn first_combinations(base: &Inputs, secrets: &Secrets, most: usize) -> Vec<Inputs> {
    (0..combinations(secrets) as u32)
        .take(most)
        .map(|at| with_secrets(base, combination(secrets, at)))
        .collect()
}

/// The plainest, with a likely answer to each prompt that they lead to.
fn first_inputs(sampler: &mut Sampler) -> Inputs {
    let plainest = Inputs::simplest(sampler.guesses);
    if sampler.stdin.is_some() { sampler.typed_to_the_end(plainest) } else { plainest }
}

fn list(values: Vec<Frozen>) -> String {
    Frozen::List(distinct(values, MOST_LISTED).into()).to_string()
}

/// The value that a secret has in one run: supposed, first assigned, or there from the start.
fn value_in(sampler: &mut Sampler, inputs: &Inputs, global: VariableId) -> Frozen {
    let supposed = inputs.supposed.iter().find(|it| it.0 == global).map(|it| it.1.clone());
    let assigned = || Some(sampler.first_value(inputs, global)?.value);
    supposed.or_else(assigned).unwrap_or_else(|| inputs.globals[global.0 as usize].clone())
}

/// Integers from 0, or else around this one.
fn window(middle: Option<i64>, count: usize) -> [i64; 2] {
    let count = count as i64;
    let far = middle.filter(|it| !(0..count).contains(it));
    let first = far.map_or(0, |it| it.clamp(i64::MIN + count, i64::MAX - count) - (count - 1) / 2);
    [first, first + count - 1]
}

fn largest_met(guess: &Guess) -> Option<i64> {
    let met = guess
        .constants
        .iter()
        .filter_map(|it| if let Frozen::Int(number) = it { Some(*number) } else { None });
    met.max().filter(|&it| it >= 0)
}

/// About so many values for a secret, as a range or a list.
fn range(sampler: &mut Sampler, base: &Inputs, global: VariableId, count: usize) -> String {
    let (guess, spelled) =
        (&sampler.guesses[global], |[first, last]: [i64; 2]| format!("{first}..{last}"));
    if let Some(first) = sampler.first_value(base, global) {
        let bounds =
            first.bounds.as_ref().and_then(|[low, high]| Some([low.to_i64()?, high.to_i64()?]));
        let most = if count == USUAL_VALUES { WHOLE_RANGE } else { count as i64 };
        let ends = match (bounds, &first.value) {
            (Some([low, high]), _) if high.saturating_sub(low) < most => Some([low, high]),
            (Some([low, _]), _) => Some([low, low + count as i64 - 1]),
            (None, &Frozen::Int(value)) => Some(window(Some(value), count)),
            _ => None,
        };
        let mut could_give = |[low, high]: &[i64; 2]| {
            (*low..=*high).all(|it| sampler.could_give(base, &(global, Frozen::Int(it))))
        };
        return ends.filter(|it| bounds.is_some() || could_give(it)).map(spelled).unwrap_or_else(
            || {
                let others = sampler.other_values(base, &first, &[], count - 1);
                list([first.value.clone()].into_iter().chain(others).collect())
            },
        );
    }
    if Some(global) == sampler.stdin {
        let mut typed = |rank: usize| {
            let begun =
                sampler.run_typing(sampler.with_lines(base.clone(), Vec::new()), &mut |_| rank);
            sampler.typed_to_the_end(begun.inputs.clone()).globals[global.0 as usize].clone()
        };
        return list((0..count.min(MOST_LISTED)).map(&mut typed).collect());
    }
    if guess.shape == Shape::Integer {
        return spelled(window(largest_met(guess), count));
    }
    let is_empty = |value: &&Frozen| {
        matches!(guess.shape, Shape::List(_) | Shape::Tuple(_) | Shape::Dict(_))
            && **value == guess.shape.simplest()
    };
    list(
        sampler
            .constants
            .candidates(guess)
            .iter()
            .filter(|it| !is_empty(it))
            .take(count)
            .cloned()
            .collect(),
    )
}

/// Left out for a long program, where guessing the types would slow each keystroke.
pub(super) fn exercise_ranges(prepared: &Prepared) -> Vec<(String, String)> {
    const LONGEST_PROGRAM: usize = 2000;
    const MOST_INPUTS: usize = 6;
    const STEPS: u64 = 40_000;
    if prepared.program.code.len() > LONGEST_PROGRAM {
        return Vec::new();
    }
    let mut sampler = Sampler::new(&prepared.program, prepared.guesses(), STEPS);
    sampler.run_steps = STEPS / 20;
    let base = first_inputs(&mut sampler);
    let read =
        prepared.shown_globals().filter(|&it| prepared.guesses()[it].is_read).take(MOST_INPUTS);
    read.map(|it| {
        (prepared.program.variable(it).name.clone(), range(&mut sampler, &base, it, USUAL_VALUES))
    })
    .collect()
}
