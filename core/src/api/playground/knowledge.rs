//! The Knowledge view: the inputs, filled in where the user has not, and what is learnt from them.

use crate::language::guess::Shape;
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::policy::PolicyModel;
use crate::policy::Sees;
use crate::project::{KnowledgeInputs, RunInputs};
use crate::report::{Prepared, Values};
use crate::run::Inputs;
use crate::run::knowledge::{Grouping, combination, combinations, group_runs};
use crate::run::parse_literal;
use crate::run::sampler::Constants;
use crate::run::sight::Observer;
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

const MOST_FIELDS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Knowledge {
    pub observer: String,
    pub observer_label: String,
    pub observers: Vec<String>,
    pub fields: Vec<Field>,
    /// The secrets that have more than one value.
    pub varied: Vec<String>,
    /// For each combination, their values.
    pub cells: Vec<String>,
    /// `Err` while the inputs cannot be used.
    pub grouping: Result<Grouping, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub is_secret: bool,
    /// The line whose value is supposed to be another.
    pub supposable: Option<u32>,
    pub text: String,
    pub error: Option<String>,
}

/// The inputs, read.
struct Setting<'a> {
    observer: Observer<'a>,
    fields: Vec<Field>,
    vary: Vec<(String, Values)>,
    base: crate::run::Inputs,
}

impl<'a> Setting<'a> {
    fn new(prepared: &'a Prepared, given: &KnowledgeInputs, sees: Sees) -> Option<Setting<'a>> {
        let observer = prepared
            .observer(given.observer.as_deref())
            .map(|it| Observer { notices: sees, ..it })
            .or_else(|_| prepared.observer(None).map(|it| Observer { notices: sees, ..it }))
            .ok()?;
        let read: Vec<VariableId> = prepared
            .program
            .globals()
            .filter(|&it| prepared.guesses()[it].is_read)
            .take(MOST_FIELDS)
            .collect();
        let secrets = read.iter().filter(|&&it| !observer.knows(it)).count();
        let mut setting = Setting {
            observer,
            fields: Vec::new(),
            vary: Vec::new(),
            base: Inputs::simplest(prepared.guesses()),
        };
        let mut constants = Constants::of(&prepared.program);
        for global in read {
            let (name, is_secret) =
                (prepared.program.variable(global).name.clone(), !observer.knows(global));
            let supposable = prepared.supposable_line(global);
            // A public value that the program sets for itself is no input.
            if supposable.is_some() && !is_secret {
                continue;
            }
            // Sixteen values in all, as far as that can be kept to.
            let count = match (is_secret, secrets, setting.vary.len()) {
                (false, ..) | (_, _, 6..) => 1,
                (_, 1, _) => 16,
                (_, 2, _) => 4,
                _ => 2,
            };
            let suggested = || suggestion(prepared, &mut constants, global, count, is_secret);
            let text = given.values.get(&name).cloned().unwrap_or_else(suggested);
            let error = match (is_secret, text.parse::<Values>(), parse_literal(&text)) {
                (true, Err(error), Err(_) | Ok(Frozen::List(_))) => Some(error.message),
                (true, values, value) => {
                    setting
                        .vary
                        .push((name.clone(), values.unwrap_or(Values(Vec::from_iter(value)))));
                    None
                }
                (false, _, value) => {
                    value.map(|value| setting.base.globals[global.0 as usize] = value).err()
                }
            };
            setting.fields.push(Field { name, is_secret, supposable, text, error });
        }
        Some(setting)
    }
}

/// A range that takes in a constant which the input is compared with, or a list of likely values.
fn suggestion(
    prepared: &Prepared,
    constants: &mut Constants,
    global: VariableId,
    count: usize,
    is_secret: bool,
) -> String {
    let (guesses, program) = (prepared.guesses(), &prepared.program);
    let guess = &guesses[global];
    let values: Vec<Frozen> = if global == program.stream(Stream::Stdin)
        && !guesses.lines.is_empty()
    {
        let mut sites: Vec<_> = guesses.lines.iter().collect();
        sites.sort_by_key(|(address, _)| **address);
        let lines: Vec<Vec<Frozen>> =
            sites.into_iter().take(12).map(|(_, it)| constants.lines(it)).collect();
        (0..count)
            .map(|rank| Frozen::List(lines.iter().map(|it| it[rank % it.len()].clone()).collect()))
            .collect()
    } else if !is_secret {
        vec![guess.shape.simplest()]
    } else if guess.shape == Shape::Integer {
        let met = guess
            .constants
            .iter()
            .filter_map(|it| if let Frozen::Int(number) = it { Some(*number) } else { None });
        let first = met
            .max()
            .filter(|&it| it >= count as i64)
            .map_or(0, |it| it.min(i64::MAX - 16) - count as i64 / 2 + 1);
        return format!("{first}..{}", first + count as i64 - 1);
    } else {
        let is_empty = |value: &&Frozen| {
            matches!(guess.shape, Shape::List(_) | Shape::Tuple(_) | Shape::Dict(_))
                && **value == guess.shape.simplest()
        };
        constants
            .candidates(guess)
            .iter()
            .filter(|it| !is_empty(it))
            .take(count.min(8))
            .cloned()
            .collect()
    };
    if is_secret { Frozen::List(values.into()).to_string() } else { values[0].to_string() }
}

/// Left out for a long program, where guessing the types would slow each keystroke.
pub(super) fn exercise_ranges(prepared: &Prepared) -> Vec<(String, String)> {
    const LONGEST_PROGRAM: usize = 2000;
    const MOST_INPUTS: usize = 6;
    if prepared.program.code.len() > LONGEST_PROGRAM {
        return Vec::new();
    }
    let mut constants = Constants::of(&prepared.program);
    let read =
        prepared.shown_globals().filter(|&it| prepared.guesses()[it].is_read).take(MOST_INPUTS);
    let range = |global: VariableId| {
        (
            prepared.program.variable(global).name.clone(),
            suggestion(prepared, &mut constants, global, 16, true),
        )
    };
    read.map(range).collect()
}

/// `report` is told how many runs are done, and how many there are. `None` if the program has errors.
pub fn knowledge(
    program: &str,
    policy: &PolicyModel,
    given: &KnowledgeInputs,
    sees: Sees,
    report: &mut dyn FnMut(u32, u32),
) -> Option<Knowledge> {
    let prepared = Prepared::new(program, policy).ok()?;
    let Setting { observer, fields, vary, base } = Setting::new(&prepared, given, sees)?;
    let name = |global: VariableId| prepared.program.variable(global).name.clone();
    let is_varied = |at: usize| vary[at].1.0.len() > 1 || vary.iter().all(|it| it.1.0.len() == 1);
    let secrets = match prepared.secrets(observer, &vary) {
        _ if fields.iter().any(|field| field.error.is_some()) => {
            Err("An input cannot be read.".to_owned())
        }
        _ if vary.is_empty() => {
            Err("The program reads nothing that is hidden from this observer.".to_owned())
        }
        secrets => secrets.map_err(|error| error.message),
    };
    let total = secrets.as_ref().map_or(0, |it| combinations(it) as u32);
    let cell = |index: u32| {
        let values = secrets
            .iter()
            .flat_map(|it| combination(it, index))
            .enumerate()
            .filter(|(at, _)| is_varied(*at));
        values.map(|(_, (_, value))| excerpt(&value.to_string())).collect::<Vec<_>>().join(", ")
    };
    let global = &prepared.rules.globals[observer.global.0 as usize];
    Some(Knowledge {
        observer: name(observer.global),
        observer_label: prepared.notation(global.owner, global.label),
        observers: super::runs::observers(&prepared, observer.global)
            .into_iter()
            .map(name)
            .collect(),
        fields,
        varied: (0..vary.len()).filter(|&at| is_varied(at)).map(|at| vary[at].0.clone()).collect(),
        cells: (0..total).map(cell).collect(),
        grouping: secrets
            .map(|it| group_runs(observer, &base, &it, &mut |done| report(done, total))),
    })
}

/// Two cells, as the inputs of two runs.
pub fn cells_as_runs(
    program: &str,
    policy: &PolicyModel,
    given: &KnowledgeInputs,
    cells: [u32; 2],
) -> Option<RunInputs> {
    let prepared = Prepared::new(program, policy).ok()?;
    let Setting { observer, vary, base, .. } = Setting::new(&prepared, given, Sees::default())?;
    let secrets = prepared.secrets(observer, &vary).ok()?;
    let name = |global: VariableId| prepared.program.variable(global).name.clone();
    let mut runs = RunInputs { observer: name(observer.global), ..RunInputs::default() };
    for global in prepared.shown_globals() {
        runs.values
            .insert(name(global), [(); 2].map(|()| base.globals[global.0 as usize].to_string()));
    }
    let [first, second] = cells.map(|index| combination(&secrets, index));
    for ((global, a), (_, b)) in first.into_iter().zip(second) {
        let mark = if prepared.supposable_line(global).is_some() { "=" } else { "" };
        runs.values.insert(format!("{mark}{}", name(global)), [a, b].map(Frozen::to_string));
    }
    Some(runs)
}
