//! Which of a program's names a student most likely wants to label.

use crate::language::resolve::program::{FunctionId, Program, VariableId};
use crate::policy::Rules;

/// Parts of names, in lower case.
const SECRET_WORDS: [&str; 20] = [
    "pin", "pass", "pwd", "secret", "key", "token", "salary", "balance", "ssn", "card", "cvv",
    "otp", "answer", "word", "code", "hidden", "private", "bid", "correct", "stored",
];
/// These mark what is compared with a secret, as in `entered_pin`.
const GUESS_WORDS: [&str; 6] = ["guess", "enter", "attempt", "input", "typed", "tries"];

fn has_any(name: &str, words: &[&str]) -> bool {
    let name = name.to_lowercase();
    words.iter().any(|it| name.contains(it))
}

/// As the policy would name it, such as `main.pin`.
pub fn policy_name(program: &Program, id: VariableId) -> String {
    let variable = program.variable(id);
    match variable.function.filter(|&it| it != FunctionId::TOP) {
        Some(function) => {
            format!("{}.{}", own_name(&program.function(function).name), variable.name)
        }
        None => variable.name.clone(),
    }
}

/// A policy names a method without its class.
pub fn own_name(function: &str) -> &str {
    function.rsplit('.').next().unwrap_or(function)
}

/// The fields and the files that have no label, and whether each looks like a secret.
pub fn fields_and_files(program: &Program, rules: &Rules) -> Vec<(String, bool)> {
    let files =
        rules.globals.iter().filter(|it| it.is_file && !it.declared).map(|it| it.entry_name());
    let is_secret = |name: &str| has_any(own_name(name), &SECRET_WORDS) || name.starts_with('\'');
    program
        .unlabelled_fields
        .iter()
        .cloned()
        .chain(files)
        .map(|it| (it.clone(), is_secret(&it)))
        .collect()
}

/// The locals of every function, the likeliest first. Loop variables and counters are left out.
pub fn likely_secrets(program: &Program) -> Vec<VariableId> {
    let functions = (0..program.functions.len() as u32).map(FunctionId);
    // What these are given is better labelled as a field.
    let functions = functions
        .filter(|&it| !matches!(own_name(&program.function(it).name), "__init__" | "lambda"));
    let locals = functions
        .flat_map(|it| program.named_locals(it))
        .filter(|&it| program.variable(it).name != "self")
        // A thread cannot use a local that has a label.
        .filter(|&it| {
            !program.has_threads() || program.variable(it).function == Some(FunctionId::TOP)
        });
    let mut locals: Vec<_> =
        locals.filter(|it| program.counters.binary_search(it).is_err()).collect();
    locals.sort_by_cached_key(|&id| {
        let variable = program.variable(id);
        let owner = variable.function.unwrap_or(FunctionId::TOP);
        let is_parameter = (variable.slot as usize) < program.function(owner).parameters;
        let (is_secret, is_guess) =
            (has_any(&variable.name, &SECRET_WORDS), has_any(&variable.name, &GUESS_WORDS));
        // A name that is never assigned must be an input.
        (variable.is_assigned, !is_secret || is_guess, is_guess, is_parameter)
    });
    locals
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Prepared;

    #[test]
    fn a_pin_in_a_function_comes_first_and_counters_not_at_all() {
        let program = "limit = 3\ndef check(entered_pin, real_pin): return entered_pin == real_pin\ndef main():\n    tries = 0\n    pin = 1234\n    for i in range(limit):\n        tries += 1\n        check(input(), pin)\nmain()";
        let policy =
            crate::playground::read_policy(r#"{"levels": ["L < H"], "globals": {}}"#).unwrap();
        let program = Prepared::new(program, &policy).ok().unwrap().program;
        let names = likely_secrets(&program).into_iter().map(|it| policy_name(&program, it));
        assert_eq!(
            names.collect::<Vec<_>>(),
            ["main.pin", "check.real_pin", "limit", "check.entered_pin"]
        );
    }
}
