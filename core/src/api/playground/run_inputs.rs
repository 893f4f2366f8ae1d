//! The inputs of two runs, as the user sees and types them.

use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::project::RunInputs;
use crate::report::Prepared;
use crate::run::sight::Observer;
use crate::run::{Inputs, parse_literal};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputRow {
    pub name: String,
    pub kind: InputKind,
    pub is_visible: bool,
    pub values: [String; 2],
    /// As values, however they are spelled.
    pub differs: bool,
    pub errors: [Option<String>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum InputKind {
    Start,
    /// What `input()` gives, as a list.
    Lines,
    /// What decides the random draws.
    Seed,
    /// What a line assigns. Empty text leaves it as written.
    Supposed {
        line: u32,
        is_typed: bool,
    },
}

impl InputRow {
    /// Its name in [`RunInputs`].
    pub fn key(&self) -> String {
        let mark = if matches!(self.kind, InputKind::Supposed { .. }) { "=" } else { "" };
        format!("{mark}{}", self.name)
    }
}

/// The literal for what is typed in a box. A last Enter starts no line, and is kept as a comma.
pub fn lines_as_literal(typed: &str) -> String {
    let list = Frozen::List(typed.split_terminator('\n').map(Frozen::text).collect()).to_string();
    match list.strip_suffix(']').filter(|_| typed.ends_with('\n')) {
        Some(open) => format!("{open},]"),
        None => list,
    }
}

/// `None` if the literal is not a list of lines.
pub fn literal_as_lines(literal: &str) -> Option<String> {
    let Ok(Frozen::List(items)) = parse_literal(literal) else { return None };
    let lines = items.iter().map(|item| match item {
        Frozen::Str(line) if !line.contains('\n') => Some(&**line),
        _ => None,
    });
    let lines = lines.collect::<Option<Vec<_>>>()?;
    let ends_with_enter = literal.ends_with(",]") || lines.last() == Some(&"");
    Some(lines.join("\n") + if ends_with_enter { "\n" } else { "" })
}

/// The user's inputs, read.
pub(super) struct Given<'a> {
    pub observer: Observer<'a>,
    pub rows: Vec<InputRow>,
    pub inputs: [Inputs; 2],
}

impl<'a> Given<'a> {
    pub fn read(prepared: &'a Prepared, typed: &RunInputs) -> Option<Given<'a>> {
        let observer =
            prepared.observer(Some(&typed.observer)).or_else(|_| prepared.observer(None)).ok()?;
        let inputs = [(); 2]
            .map(|()| Inputs { quantum: typed.quantum, ..Inputs::simplest(prepared.guesses()) });
        let mut given = Given { observer, rows: Vec::new(), inputs };
        prepared.shown_globals().for_each(|global| given.add_rows(prepared, global, typed));
        for row in given.rows.iter_mut().filter(|it| matches!(it.kind, InputKind::Supposed { .. }))
        {
            let inputs = &given.inputs[usize::from(!row.values[1].is_empty())];
            let (line, is_typed) =
                prepared.supposed_line(inputs, prepared.global_named(&row.name).ok()?)?;
            row.kind = InputKind::Supposed { line, is_typed };
        }
        // The line that is typed for a secret is hidden, though the others are not.
        let (mut sampler, stdin) = (prepared.sampler(), prepared.program.stream(Stream::Stdin));
        for global in
            prepared.program.globals().filter(|&it| observer.knows(stdin) && !observer.knows(it))
        {
            let [first, second] = &given.inputs;
            if let Some(same) = sampler.with_secret_untyped(second, first, global) {
                given.inputs[1] = same;
            }
        }
        Some(given)
    }

    fn add_rows(&mut self, prepared: &Prepared, global: VariableId, typed: &RunInputs) {
        let Given { observer, rows, inputs } = self;
        let (index, name) = (global.0 as usize, &prepared.program.variable(global).name);
        let (guess, is_visible) = (&prepared.guesses()[global], observer.knows(global));
        let mut add = |kind, values, differs, errors| {
            rows.push(InputRow { name: name.clone(), kind, is_visible, values, differs, errors })
        };
        let usual = [0, 1].map(|side: usize| inputs[side].globals[index].to_string());
        let values = typed.values.get(name).unwrap_or(&usual).clone();
        let errors = [0, 1].map(|side| {
            parse_input(prepared, global, &values[side])
                .map(|it| inputs[side].globals[index] = it)
                .err()
        });
        let is_supposable =
            !prepared.program.supposable(global).is_empty() && guess.is_read && !is_visible;
        let is_used = (prepared.rules.globals[index].declared
            || prepared.rules.globals[index].is_file)
            && global != prepared.program.stdout()
            && prepared.program.variable(global).scope.is_none()
            && (guess.is_written || values != usual);
        let is_set_by_program =
            is_supposable || (guess.is_read && prepared.program.is_overwritten(global));
        let is_released = !is_supposable
            && prepared.program.releases.iter().flatten().any(|it| it.globals.contains(&global));
        if is_released || ((is_used || guess.is_read) && (!is_set_by_program || values != usual)) {
            add(
                kind_at_start(prepared, global),
                values,
                inputs[0].globals[index] != inputs[1].globals[index],
                errors,
            );
        }
        if is_supposable {
            let values = typed.values.get(&format!("={name}")).cloned().unwrap_or_default();
            let read = values
                .each_ref()
                .map(|it| Some(it.trim()).filter(|it| !it.is_empty()).map(parse_literal));
            let differs = read[0] != read[1];
            let errors = [0, 1].map(|side| {
                read[side].clone()?.map(|it| inputs[side].supposed.push((global, it))).err()
            });
            // The line is known once every input has been read.
            let (line, is_typed) = Default::default();
            add(InputKind::Supposed { line, is_typed }, values, differs, errors);
        }
    }
}

pub(super) fn kind_at_start(prepared: &Prepared, global: VariableId) -> InputKind {
    let Prepared { program, .. } = prepared;
    if global == program.stream(Stream::Stdin) && !prepared.guesses().lines.is_empty() {
        InputKind::Lines
    } else if global == program.stream(Stream::Random) && program.streams.contains(&(global, true))
    {
        InputKind::Seed
    } else {
        InputKind::Start
    }
}

fn parse_input(prepared: &Prepared, global: VariableId, text: &str) -> Result<Frozen, String> {
    let value = parse_literal(text)?;
    check_lines(prepared, global, &value).map(|()| value)
}

/// `input()` can take nothing from any other value, so a run would only wait.
pub(super) fn check_lines(
    prepared: &Prepared,
    global: VariableId,
    value: &Frozen,
) -> Result<(), String> {
    match kind_at_start(prepared, global) {
        InputKind::Lines if !matches!(value, Frozen::List(_)) => {
            Err("typed lines are a list of strings, such as `['cat', '7']`".into())
        }
        _ => Ok(()),
    }
}
