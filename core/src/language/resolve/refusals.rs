//! What to say about Python that PyX leaves out, and how to say it once.

use super::program::{FunctionId, Role, Variable, VariableId};
use super::{Lowering, python_names};
use crate::language::library;
use crate::language::syntax::tree::{Name, Symbol};

use crate::language::value::Class;
use crate::limits;
use crate::text::words::{code, did_you_mean, list, nearest};
use crate::text::{Fault, Problem};
use crate::text::{LineIndex, Span};
use rustc_hash::FxHashMap;

/// What to write in place of each of Python's other built-in functions.
const ADVICE: [(&str, &str); 6] = [
    (
        "eval exec compile globals locals vars __import__ breakpoint",
        "write the code out, or read a number with `int()` or `float()`",
    ),
    ("id hash", "compare with `is` or `==`"),
    ("iter next aiter anext", "use a `for` loop, or index a list"),
    ("bytearray memoryview", "keep the numbers in a list, and call `bytes()` on that"),
    (
        "getattr setattr hasattr delattr object property classmethod staticmethod issubclass",
        "name the field or the method itself, or keep the fields in a dict",
    ),
    (
        "ascii callable complex dir help slice copyright credits license",
        "write what you need with `def`",
    ),
];

fn instead_of(name: &str) -> Option<String> {
    match name {
        "frozenset" => {
            Some("PyX has no `frozenset()`; use `set()`, or `tuple(sorted(…))` as a key".into())
        }
        _ => (ADVICE.iter().find(|(names, _)| names.split(' ').any(|it| it == name)))
            .map(|(_, advice)| format!("PyX has no `{name}()`; {advice}")),
    }
}

/// The resolver makes other code of these.
const WITHOUT_ROWS: [&str; 8] =
    ["open", "downgrade", "endorse", "exit", "quit", "map", "filter", "super"];

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = library::rows()
        .filter(|row| !row.is_hidden())
        .map(|row| row.name)
        .filter(|name| !name.contains('.'));
    functions.chain(WITHOUT_ROWS)
}

pub fn is_built_in(name: &str) -> bool {
    library::find(name).is_some() || WITHOUT_ROWS.contains(&name)
}

impl Lowering<'_> {
    /// Whether Python has a meaning for the name, where the program has given it none.
    pub(super) fn is_pythons(&self, name: &str) -> bool {
        python_names::is_built_in(name)
            || self.scopes.starred_modules.iter().any(|it| python_names::is_starred(it, name))
    }

    /// At the top level, a name that may have no value yet may mean what Python defines.
    pub(super) fn refuse_if_pythons(&mut self, variable: VariableId, span: Span) {
        let Variable { name, function, role, is_assigned, .. } = self.program.variable(variable);
        if *function == Some(FunctionId::TOP) && *role == Role::Named && self.is_pythons(name) {
            let message = match is_assigned {
                true => format!(
                    "{} may not be assigned yet, and then means Python's own; give the variable another name",
                    code(name)
                ),
                false => format!("Python defines {}, but PyX does not have it", code(name)),
            };
            self.refuse(span, message);
        }
    }

    pub(super) fn unknown_function(&mut self, symbol: Symbol, span: Span) {
        let name = self.scopes.name(symbol);
        if let Some(message) = instead_of(name) {
            return self.refuse(span, message);
        } else if Class::named(name).is_some() {
            return self.refuse(
                span,
                "in PyX an exception is made where it is raised, as in `raise ValueError('…')`",
            );
        } else if self.errors.len() >= limits::SYNTAX_ERRORS {
            return;
        }
        let mut defined = self.program.functions[1..].iter().map(|function| function.name.as_str());
        let home = library::MODULES
            .iter()
            .find(|module| library::find(&format!("{module}.{name}")).is_some());
        let message = if defined.clone().any(|other| other == name) {
            format!(
                "{} is defined inside another function, so it cannot be called from here",
                code(name)
            )
        } else if let Some(module) = home {
            format!("`{name}` is not imported; add `from {module} import {name}` at the top")
        } else {
            let advice = did_you_mean(name, defined.by_ref().chain(built_in_names()));
            let advice = if advice.is_empty() { "; define it with `def`" } else { &advice };
            format!("unknown function {}{advice}", code(name))
        };
        self.complain(span, message);
    }

    pub(super) fn unknown_method(&mut self, method: Name) {
        let name = self.scopes.name(method.symbol);
        // The `open` that should have given the file has been refused.
        let is_of_file = ["read", "readline", "readlines", "write", "writelines", "close", "flush"]
            .contains(&name);
        if is_of_file && self.files.has_refused_open {
            return;
        }
        let own = self.program.functions.iter().filter_map(|it| Some(it.name.split_once('.')?.1));
        let known = own.chain(library::members("").map(|name| &name[1..]).collect::<Vec<_>>());
        let fault = Fault::FollowOn;
        let advice =
            match nearest(name, known).filter(|_| self.errors.len() < limits::SYNTAX_ERRORS) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "write a function that does the job".to_owned(),
            };
        let message = match self.program.classes.is_empty() {
            true => format!("PyX has no method {}; {advice}", code(name)),
            false => format!("neither PyX nor a class here has a method {}; {advice}", code(name)),
        };
        self.errors.push(Problem { fault, ..Problem::at(method.span, message) });
    }

    pub(super) fn refuse_function_as_value(&mut self, name: &str, span: Span) {
        let (name, call) = (code(name), code(&format!("{name}(…)")));
        self.refuse(
            span,
            format!(
                "PyX can only call {name}, as {call}; to pass it on, put that call in a `lambda`"
            ),
        );
    }
}

/// Puts errors in the order of the text, with one for each kind of refusal.
pub fn summarise(mut errors: Vec<Problem>, source: &str) -> Vec<Problem> {
    const LINES_LISTED: usize = 5;
    errors.sort_by(|a, b| (a.offset(), &a.message).cmp(&(b.offset(), &b.message)));
    errors.dedup();
    let makes_objects = |it: &Problem| {
        let starts = ["a base must be", "PyX has no `@`", "PyX has no module"];
        it.fault == Fault::Refusal && starts.iter().any(|start| it.message.starts_with(start))
    };
    if errors.iter().any(makes_objects) {
        errors.retain(|error| error.fault != Fault::FollowOn);
    }
    let mut places: FxHashMap<String, Vec<Span>> = FxHashMap::default();
    errors.retain(|error| {
        error.fault == Fault::Slip || {
            let places = places.entry(error.message.clone()).or_default();
            places.extend(error.span);
            places.len() <= 1
        }
    });
    errors.truncate(limits::SYNTAX_ERRORS);
    let index = LineIndex::new(source);
    for error in &mut errors {
        let Some(places) = places.get(&error.message).filter(|it| it.len() > 1) else { continue };
        let mut lines: Vec<String> =
            places.iter().map(|&span| index.line(span).to_string()).collect();
        lines.dedup();
        if lines.len() > LINES_LISTED {
            lines.splice(LINES_LISTED - 1.., ["others".to_owned()]);
        }
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        error.message += &format!(" ({} times, on {noun} {})", places.len(), list(lines));
    }
    errors
}
