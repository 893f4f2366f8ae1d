//! Warnings about names: those that the program lacks, and those that it never uses.

use super::program::{FunctionId, Op, Program, Role, Variable, VariableId};
use crate::policy::Rules;
use crate::text::Problem;
use crate::text::Span;
use crate::text::words::{code, nearest};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A name is read, but neither assigned nor in the policy.
    Unassigned,
    /// A function is never called, and so not checked.
    Uncalled,
    /// The program never mentions an entry of the policy.
    Unused,
    /// A global and another variable have names that differ only by case.
    Case,
    /// The program has no statements, as when a file was saved empty.
    Empty,
    /// Never given: lists are shared as they are in Python.
    SharedList,
    /// Whether an accepted program ends may depend on a secret.
    Termination,
    /// The value of a function that returns nothing is used.
    NoValue,
}

pub struct Caution {
    pub kind: WarningKind,
    pub problem: Problem,
}

/// Finding the nearest name costs a pass over all names, so only the first few warnings get one.
const SUGGESTIONS: usize = 50;

fn is_written_out(variable: &Variable) -> bool {
    variable.is_assigned && variable.role == Role::Named
}

pub fn with_those_about_names(
    mut warnings: Vec<Caution>,
    program: &Program,
    rules: &Rules,
) -> Vec<Caution> {
    let first = program.first_mentions();
    warnings.extend(unassigned(program, rules, &first));
    warnings.extend(differing_by_case(program, rules, &first));
    warnings.extend(uncalled(program));
    warnings.sort_by_key(|warning| warning.problem.offset());
    // A `finally` is lowered more than once.
    warnings.dedup_by(|a, b| a.problem == b.problem);
    warnings.extend(unused_entries(program, rules, &first));
    warnings
}

fn unassigned(program: &Program, rules: &Rules, first: &[Option<Span>]) -> Vec<Caution> {
    let known = program.variables.iter().filter(|variable| is_written_out(variable));
    let known = known.map(|variable| variable.name.as_str()).chain(["True", "False", "None"]);
    let unknown = program.variables.iter().zip(first).filter(|(variable, _)| !variable.is_assigned);
    let unknown = unknown.filter_map(|(variable, span)| Some((&variable.name, (*span)?)));
    let warn = |(index, (name, span)): (usize, (&String, Span))| {
        let near = if index < SUGGESTIONS { nearest(name, known.clone()) } else { None };
        let advice = match near {
            Some(near) if near == name => format!("; to use the outer one, add `global {name}`"),
            Some(near) => format!("; did you mean {}?", code(near)),
            None => String::new(),
        };
        let message = format!(
            "{} is never assigned and is not in the policy, so it counts as {}, and a run that reads it crashes{advice}",
            code(name),
            rules.protects.either("public", "trusted")
        );
        Caution { kind: WarningKind::Unassigned, problem: Problem::at(span, message) }
    };
    unknown.enumerate().map(warn).collect()
}

/// `Secret = x` makes a local, and the global `secret` that was meant goes unchecked. That is no
/// slip if the program reads the one and mentions the other, as it may `password` and `PASSWORD`.
fn differing_by_case(program: &Program, rules: &Rules, first: &[Option<Span>]) -> Vec<Caution> {
    let mut globals: FxHashMap<String, (&str, bool)> = FxHashMap::default();
    let (mut warnings, mut is_read) = (Vec::new(), vec![false; program.variables.len()]);
    for instruction in &program.code {
        if let Op::Read(variable) | Op::Argument(variable) = instruction.op {
            is_read[variable.0 as usize] = true;
        }
    }
    for (index, variable) in
        program.variables.iter().enumerate().filter(|(_, it)| is_written_out(it))
    {
        let folded = variable.name.to_lowercase();
        let is_global = index < rules.globals.len();
        match globals.get(&folded) {
            Some(&(other, is_mentioned))
                if other != variable.name
                    && !(is_mentioned
                        && if is_global { first[index].is_some() } else { is_read[index] }) =>
            {
                let (name, other) = (code(&variable.name), code(other));
                let message = format!(
                    "{name} and the global {other} differ only by case, and are separate variables"
                );
                let problem = Problem { span: first[index], ..Problem::general(message) };
                warnings.push(Caution { kind: WarningKind::Case, problem });
            }
            None if is_global => {
                globals.insert(folded, (&variable.name, first[index].is_some()));
            }
            _ => {}
        }
    }
    warnings
}

fn uncalled(program: &Program) -> impl Iterator<Item = Caution> {
    let called = program.reachable_from(FunctionId::TOP);
    let functions = program.functions.iter().zip((0..).map(FunctionId));
    functions.filter(move |(it, id)| !it.is_implicit && !called.contains(id)).map(
        |(function, _)| {
            let message = format!("{} is never called, so it is not checked", code(&function.name));
            Caution {
                kind: WarningKind::Uncalled,
                problem: Problem::at(function.name_span, message),
            }
        },
    )
}

fn unused_entries(program: &Program, rules: &Rules, first: &[Option<Span>]) -> Vec<Caution> {
    let defined: FxHashSet<&str> =
        program.functions.iter().map(|it| super::modules::short(&it.name)).collect();
    let functions = rules
        .functions
        .iter()
        .map(|(name, _)| name)
        .filter(|name| !defined.contains(name.as_str()));
    let parameters = program
        .functions
        .iter()
        .rev()
        .filter(|it| !it.is_implicit)
        .flat_map(|it| &it.locals[..it.parameters]);
    let parameters: FxHashMap<&String, VariableId> =
        parameters.map(|&id| (&program.variable(id).name, id)).collect();
    let globals =
        rules.globals.iter().zip(first).filter(|(global, span)| global.declared && span.is_none());
    (globals.map(|(global, _)| ("global", &global.name)))
        .chain(functions.map(|name| ("function", name)))
        .map(|(what, name)| {
            let message = || match name.split_once('.') {
                _ if rules.globals.iter().any(|it| it.is_file && it.name == *name) => {
                    format!("the policy has a file {}, but the program never opens it", code(name))
                }
                Some((class, own)) if program.classes.iter().any(|it| *it.own.name == *class) => {
                    format!(
                        "the policy labels {}, but the program never uses a field {}",
                        code(name),
                        code(own)
                    )
                }
                Some((function, own)) => format!(
                    "the policy labels {}, but no function {} has a parameter or a local {}",
                    code(name),
                    code(function),
                    code(own)
                ),
                None => format!(
                    "the policy has a {what} {}, but the program never mentions it",
                    code(name)
                ),
            };
            let hiding = parameters.get(name).and_then(|&id| hiding(program, id, first));
            Caution {
                kind: WarningKind::Unused,
                problem: hiding.unwrap_or_else(|| Problem::general(message())),
            }
        })
        .collect()
}

/// For a parameter that has the name of a global which the program does not use.
fn hiding(program: &Program, parameter: VariableId, first: &[Option<Span>]) -> Option<Problem> {
    let Variable { name, function, .. } = program.variable(parameter);
    let function = &program.function((*function)?).name;
    let (dotted, name, function) =
        (code(&format!("{function}.{name}")), code(name), code(function));
    let message = format!(
        "the parameter {name} of {function} hides the global {name}, so the global's label does not \
         cover it; to label the parameter, put {dotted} in the policy"
    );
    Some(Problem::at(first[parameter.0 as usize]?, message))
}
