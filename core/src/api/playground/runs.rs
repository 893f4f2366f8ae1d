//! Two runs side by side, from the search for a witness or from the user's inputs.

use crate::language::guess::Guesses;
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::limits;
use crate::policy::PolicyModel;
use crate::policy::Sees;
use crate::project::RunInputs;
use crate::report::{Ending, Prepared};
use crate::run::sight::{Differing, Observer};
use crate::run::{Inputs, Monitor, Outcome, Write, execute_monitored, parse_literal, witness};
use serde::{Deserialize, Serialize};

const WRITES_SHOWN: usize = 40;
const WRITES_BEFORE_DIFFERENCE: usize = 8;
const LONGEST_VALUE: usize = 200;
const LONGEST_CONSOLE: usize = 4000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    /// How many runs the search made, if there was one.
    pub tried: Option<u32>,
    pub pair: RunPair,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunPair {
    /// The global whose label observes, and the others that could.
    pub observer: String,
    pub observer_label: String,
    pub observers: Vec<String>,
    pub inputs: Vec<InputRow>,
    /// `None` while an input cannot be read.
    pub sides: Option<[RunSide; 2]>,
    /// Whether the inputs agree on all that the observer sees.
    pub look_alike: bool,
    /// In each run, the first visible write, from 0, that the other does not match.
    pub difference: Option<[usize; 2]>,
    pub differing: Option<Differing>,
    pub proven: bool,
    /// The difference comes after a `downgrade`.
    pub follows_release: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputRow {
    pub name: String,
    pub kind: InputKind,
    pub is_visible: bool,
    pub values: [String; 2],
    pub errors: [Option<String>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum InputKind {
    Start,
    /// What `input()` gives, as a list.
    Lines,
    /// What this line assigns. Empty text leaves it as written.
    Supposed(u32),
}

impl InputRow {
    /// Its name in [`RunInputs`].
    pub fn key(&self) -> String {
        format!(
            "{}{}",
            if matches!(self.kind, InputKind::Supposed(_)) { "=" } else { "" },
            self.name
        )
    }
}

/// The literal for lines as they are typed in a box.
pub fn lines_as_literal(typed: &str) -> String {
    let lines = typed.split('\n').filter(|_| !typed.is_empty());
    Frozen::List(lines.map(Frozen::text).collect()).to_string()
}

/// `None` if the literal is not a list of lines.
pub fn literal_as_lines(literal: &str) -> Option<String> {
    let Ok(Frozen::List(items)) = parse_literal(literal) else { return None };
    let lines =
        items.iter().map(|item| if let Frozen::Str(line) = item { Some(&**line) } else { None });
    Some(lines.collect::<Option<Vec<_>>>()?.join("\n"))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSide {
    /// What is printed, and what is typed in answer: each piece, with whether it was typed.
    pub console: Vec<(String, bool)>,
    /// The visible writes around the difference.
    pub writes: Vec<SeenWrite>,
    pub has_more: bool,
    /// The writes that the observer does not see: the first few, and how many.
    pub unseen: Vec<SeenWrite>,
    pub unseen_count: usize,
    /// What it leaves in the visible globals that it changes, if it finishes.
    pub left: Vec<String>,
    pub ticks: u64,
    pub ending: Ending,
    pub line: u32,
    pub reason: Option<String>,
    pub unlike_python: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenWrite {
    pub position: usize,
    pub name: String,
    pub value: String,
    pub line: u32,
    pub tick: u64,
}

impl RunPair {
    pub fn shows_leak(&self) -> bool {
        self.look_alike && self.difference.is_some()
    }

    /// How one of the runs rests on a listed difference from CPython.
    pub fn unlike_python(&self) -> Option<&str> {
        self.sides.iter().flatten().find_map(|side| side.unlike_python.as_deref())
    }

    /// The lines of the writes at which the runs first differ.
    pub fn differing_lines(&self) -> Vec<u32> {
        let sides = self.sides.iter().flatten().zip(self.difference.into_iter().flatten());
        let writes = sides.filter_map(|(side, at)| side.writes.iter().find(|it| it.position == at));
        writes.map(|write| write.line).collect()
    }

    pub fn as_inputs(&self) -> RunInputs {
        let mut inputs = RunInputs { observer: self.observer.clone(), ..RunInputs::default() };
        inputs.values.extend(self.inputs.iter().map(|row| (row.key(), row.values.clone())));
        inputs
    }
}

/// Runs the given inputs, or else searches. The search itself takes no notice of the monitor.
/// `None` if the program has errors.
pub fn runs(
    program: &str,
    policy: &PolicyModel,
    given: Option<&RunInputs>,
    sees: Sees,
    monitor: Option<Monitor>,
) -> Option<Runs> {
    let prepared = Prepared::new(program, policy).ok()?;
    if let Some(given) = given {
        return Some(Runs { tried: None, pair: pair(&prepared, given, sees, monitor)? });
    }
    let observers =
        witness::observers(&prepared.program, &prepared.rules, prepared.guesses(), sees);
    let searched = witness::search(observers, prepared.guesses(), Vec::new());
    let mut found = RunInputs::default();
    if let Some(pair) = &searched.pair {
        found.observer.clone_from(&prepared.program.variable(pair.observer.global).name);
        for global in prepared.program.globals() {
            let (name, trials) = (&prepared.program.variable(global).name, pair.trials.each_ref());
            let supposed = |inputs: &Inputs| {
                inputs.supposed.iter().find(|it| it.0 == global).map(|it| it.1.to_string())
            };
            found.values.insert(
                name.clone(),
                trials.map(|it| it.inputs.globals[global.0 as usize].to_string()),
            );
            found.values.insert(
                format!("={name}"),
                trials.map(|it| supposed(&it.inputs).unwrap_or_default()),
            );
        }
    }
    Some(Runs { tried: Some(searched.runs), pair: pair(&prepared, &found, sees, monitor)? })
}

/// The globals that can be chosen to observe.
pub(super) fn observers(prepared: &Prepared, chosen: VariableId) -> Vec<VariableId> {
    prepared.program.globals().filter(|&it| it == chosen || prepared.is_shown(it)).collect()
}

/// The user's inputs, read.
pub(super) struct Given<'a> {
    observer: Observer<'a>,
    rows: Vec<InputRow>,
    pub inputs: [Inputs; 2],
}

impl<'a> Given<'a> {
    pub fn read(prepared: &'a Prepared, given: &RunInputs, sees: Sees) -> Option<Given<'a>> {
        let observer = prepared
            .observer(Some(&given.observer))
            .map(|it| Observer { notices: sees, ..it })
            .or_else(|_| prepared.observer(None).map(|it| Observer { notices: sees, ..it }))
            .ok()?;
        let guesses = prepared.guesses();
        let mut inputs = [Inputs::simplest(guesses), Inputs::simplest(guesses)];
        let rows = prepared
            .shown_globals()
            .flat_map(|it| rows(prepared, guesses, (observer, it), given, &mut inputs))
            .collect();
        Some(Given { observer, rows, inputs })
    }
}

fn pair(
    prepared: &Prepared,
    given: &RunInputs,
    sees: Sees,
    monitor: Option<Monitor>,
) -> Option<RunPair> {
    let name = |global: VariableId| prepared.program.variable(global).name.clone();
    let Given { observer, rows, inputs } = Given::read(prepared, given, sees)?;
    let is_readable = rows.iter().all(|row| row.errors == [None, None]);
    let run = |inputs| {
        execute_monitored(&prepared.program, &prepared.rules, inputs, limits::RUN_STEPS, monitor)
    };
    let outcomes = is_readable.then(|| inputs.each_ref().map(run));
    let difference = outcomes.as_ref().and_then(|[a, b]| observer.difference(&inputs[0], a, b));
    let positions = difference.map(|difference| difference.positions);
    let side = |outcomes: &[Outcome; 2], at: usize| {
        side(prepared, observer, (&inputs[at], &outcomes[at]), positions.map(|it| it[at]))
    };
    Some(RunPair {
        observer: name(observer.global),
        observer_label: prepared
            .notation(prepared.rules.globals[observer.global.0 as usize].owner, observer.label),
        observers: observers(prepared, observer.global).into_iter().map(name).collect(),
        inputs: rows,
        sides: outcomes.map(|outcomes| [0, 1].map(|at| side(&outcomes, at))),
        look_alike: observer.finds_alike(inputs.each_ref()),
        difference: positions,
        differing: difference.map(|difference| difference.by),
        proven: difference.is_some_and(|difference| difference.proven),
        follows_release: difference.is_some_and(|difference| difference.follows_release),
    })
}

/// The rows of one global, whose values it also puts in `inputs`.
fn rows(
    prepared: &Prepared,
    guesses: &Guesses,
    (observer, global): (Observer, VariableId),
    given: &RunInputs,
    inputs: &mut [Inputs; 2],
) -> Vec<InputRow> {
    let (index, name) = (global.0 as usize, &prepared.program.variable(global).name);
    let row = |kind, values, errors| InputRow {
        name: name.clone(),
        kind,
        is_visible: observer.knows(global),
        values,
        errors,
    };
    let usual = [0, 1].map(|side: usize| inputs[side].globals[index].to_string());
    let values = given.values.get(name).unwrap_or(&usual).clone();
    let errors = [0, 1]
        .map(|side| parse_literal(&values[side]).map(|it| inputs[side].globals[index] = it).err());
    let is_typed = global == prepared.program.stream(Stream::Stdin) && !guesses.lines.is_empty();
    let supposable = prepared
        .supposable_line(global)
        .filter(|_| guesses[global].is_read && !observer.knows(global));

    let mut rows = Vec::new();
    let is_used =
        prepared.rules.globals[index].declared && (guesses[global].is_written || values != usual);
    let is_input = is_used || guesses[global].is_read;
    if is_input && (supposable.is_none() || values != usual) {
        rows.push(row(if is_typed { InputKind::Lines } else { InputKind::Start }, values, errors));
    }
    if let Some(line) = supposable {
        let values = given.values.get(&format!("={name}")).cloned().unwrap_or_default();
        let errors = [0, 1].map(|side| {
            let value = Some(values[side].trim()).filter(|it| !it.is_empty()).map(parse_literal)?;
            value.map(|value| inputs[side].supposed.push((global, value))).err()
        });
        rows.push(row(InputKind::Supposed(line), values, errors));
    }
    rows
}

pub(super) fn shortened(text: &str, length: usize) -> String {
    text.char_indices()
        .nth(length)
        .map_or_else(|| text.into(), |(at, _)| format!("{}…", &text[..at]))
}

pub(super) fn console(
    prepared: &Prepared,
    inputs: &Inputs,
    writes: &[Write],
) -> Vec<(String, bool)> {
    let stdin = prepared.program.stream(Stream::Stdin);
    let lines =
        if let Frozen::List(lines) = &inputs.globals[stdin.0 as usize] { &lines[..] } else { &[] };
    let mut typed = lines.iter().map(|line| line.plain() + "\n");
    let (mut pieces, mut room) = (Vec::new(), LONGEST_CONSOLE);
    for write in writes {
        let piece = match write.printed() {
            Some(text) => Some((shortened(text, room), false)),
            None if write.variable == stdin => {
                typed.next().map(|line| (shortened(&line, room), true))
            }
            None => None,
        };
        let Some(piece) = piece.filter(|piece| !piece.0.is_empty()) else { continue };
        let left = room.checked_sub(piece.0.chars().count());
        pieces.push(piece);
        let Some(left) = left else { break };
        room = left;
    }
    pieces
}

fn side(
    prepared: &Prepared,
    observer: Observer,
    (inputs, outcome): (&Inputs, &Outcome),
    difference: Option<usize>,
) -> RunSide {
    let sight = observer.sight(outcome);
    let seen = |(position, write): (usize, &Write)| SeenWrite {
        tick: write.tick,
        position,
        name: prepared.program.variable(write.variable).name.clone(),
        value: shortened(&write.listed().to_string(), LONGEST_VALUE),
        line: prepared.lines.line(write.span),
    };
    let first =
        difference.filter(|&at| at >= WRITES_SHOWN).map_or(0, |at| at - WRITES_BEFORE_DIFFERENCE);
    // A loop's writes are unrolled just as far as it takes to show the difference.
    let end = sight.writes.len().max(difference.map_or(0, |at| at + 1)).min(first + WRITES_SHOWN);
    let unseen = outcome.writes.iter().filter(|write| !observer.sees(write.variable));
    let (ending, reason) = Ending::of(&outcome.end);
    RunSide {
        console: console(prepared, inputs, &outcome.writes),
        writes: (first..end)
            .filter_map(|position| {
                sight
                    .timed(position)
                    .map(|(write, tick)| SeenWrite { tick, ..seen((position, write)) })
            })
            .collect(),
        left: observer
            .final_values(inputs, outcome)
            .iter()
            .take(WRITES_SHOWN)
            .map(|(global, value)| {
                format!(
                    "{} = {}",
                    prepared.program.variable(*global).name,
                    shortened(&value.to_string(), LONGEST_VALUE)
                )
            })
            .collect(),
        ticks: outcome.ticks,
        has_more: sight.get(end).is_some(),
        unseen_count: unseen.clone().count(),
        unseen: unseen.take(WRITES_SHOWN).enumerate().map(seen).collect(),
        ending,
        line: prepared.lines.line(outcome.span),
        reason,
        unlike_python: prepared.unlike_python(outcome),
    }
}
