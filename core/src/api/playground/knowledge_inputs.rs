//! The inputs of the Knowledge view, filled in where the user has not with ones that the program could meet.

use super::run_inputs::{InputKind, check_lines, kind_at_start};

use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::project::KnowledgeInputs;
use crate::report::{Prepared, Values};
use crate::run::knowledge::{Secrets, combination, combinations, with_secrets};
use crate::run::sampler::Sampler;
use crate::run::sampler::usual::{USUAL_VALUES, WHOLE_RANGE, first_inputs, list, range, share};
use crate::run::sight::Observer;
use crate::run::{Inputs, parse_literal};

use serde::{Deserialize, Serialize};

use crate::language::library::Stream;

const MOST_FIELDS: usize = 100;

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
        let mut read: Vec<VariableId> = prepared.open_inputs(observer).take(MOST_FIELDS).collect();
        // Hidden draws are coins, unless the user has given seeds to try.
        read.retain(|&it| {
            it != program.stream(Stream::Random)
                || observer.knows(it)
                || given.values.contains_key(&program.variable(it).name)
        });
        // How many lines are needed depends on all the rest.
        read.sort_by_key(|&it| (Some(it) == sampler.stdin, !observer.knows(it)));
        let secrets = read.iter().filter(|&&it| !observer.knows(it)).count();
        let base = match lead {
            Lead::None => first_inputs(&mut sampler),
            Lead::Public(inputs) | Lead::Both([inputs, _]) => Inputs {
                supposed: Vec::new(),
                quantum: program.quantum.or(inputs.quantum),
                ..inputs.clone()
            },
        };
        let mut setting = Setting { observer, fields: Vec::new(), vary: Vec::new(), base };
        for global in read {
            let (name, is_secret) =
                (program.variable(global).name.clone(), !observer.knows(global));
            let count = share(secrets, setting.vary.len());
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
            // The range may be left from an observer to whom this was a secret.
            let first = || text.parse::<Values>().ok()?.0.into_iter().next();
            let value = parse_literal(text).or_else(|why| first().ok_or(why))?;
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

/// The value that a secret has in one run: supposed, first assigned, or there from the start.
fn value_in(sampler: &mut Sampler, inputs: &Inputs, global: VariableId) -> Frozen {
    let supposed = inputs.supposed.iter().find(|it| it.0 == global).map(|it| it.1.clone());
    let assigned = || Some(sampler.first_value(inputs, global)?.value);
    supposed.or_else(assigned).unwrap_or_else(|| inputs.globals[global.0 as usize].clone())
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
