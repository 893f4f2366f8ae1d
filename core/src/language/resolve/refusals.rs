//! What to say about Python that PyX leaves out, and how to say it once.

use super::program::{FunctionId, Role, Variable, VariableId};
use super::{Lowering, python_names};
use crate::language::library;
use crate::language::syntax::tree::{Name, Symbol};
use crate::language::syntax::unsupported::FILES;
use crate::language::value::Class;
use crate::limits;
use crate::text::words::{code, did_you_mean, list, nearest};
use crate::text::{Fault, Problem};
use crate::text::{LineIndex, Span};
use rustc_hash::FxHashMap;

/// What to write in place of each of Python's other built-in functions.
const ADVICE: [(&str, &str); 9] = [
    ("map", "write a comprehension, as in `[int(x) for x in xs]`"),
    ("filter", "write a comprehension, as in `[x for x in xs if x > 0]`"),
    (
        "eval exec compile globals locals vars __import__ breakpoint",
        "write the code out, or read a number with `int()` or `float()`",
    ),
    ("type", "test with `isinstance(x, int)`"),
    ("id hash", "compare with `is` or `==`"),
    ("iter next aiter anext", "use a `for` loop, or index a list"),
    ("bytearray memoryview", "keep the numbers in a list, and call `bytes()` on that"),
    (
        "getattr setattr hasattr delattr object super property classmethod staticmethod issubclass",
        "keep the fields in a dict",
    ),
    (
        "ascii callable complex dir help slice copyright credits license",
        "write what you need with `def`",
    ),
];

fn instead_of(name: &str) -> Option<String> {
    match name {
        "open" => Some(FILES.into()),
        "frozenset" => {
            Some("PyX has no `frozenset()`; use `set()`, or `tuple(sorted(…))` as a key".into())
        }
        _ => (ADVICE.iter().find(|(names, _)| names.split(' ').any(|it| it == name)))
            .map(|(_, advice)| format!("PyX has no `{name}()`; {advice}")),
    }
}

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = library::rows().map(|row| row.name).filter(|name| !name.contains('.'));
    functions.chain(["downgrade", "endorse", "exit", "quit"])
}

pub fn is_built_in(name: &str) -> bool {
    library::find(name).is_some() || matches!(name, "downgrade" | "endorse" | "exit" | "quit")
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
        let known = library::members("").map(|name| &name[1..]);
        let fault = Fault::FollowOn;
        let advice =
            match nearest(name, known).filter(|_| self.errors.len() < limits::SYNTAX_ERRORS) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "write a function that does the job".to_owned(),
            };
        let message = format!("PyX has no method {}; {advice}", code(name));
        self.errors.push(Problem { fault, ..Problem::at(method.span, message) });
    }

    pub(super) fn refuse_attribute(&mut self, span: Span) {
        let message = "PyX has no objects or attributes; use a variable or a dict, and call a method with `()`";
        self.errors.push(Problem { fault: Fault::FollowOn, ..Problem::at(span, message) });
    }

    pub(super) fn refuse_function_as_value(&mut self, name: &str, span: Span) {
        let (name, call) = (code(name), code(&format!("{name}(…)")));
        self.refuse(
            span,
            format!("{name} is a function, not a variable; PyX can only call it, as {call}"),
        );
    }
}

/// Puts errors in the order of the text, with one for each kind of refusal.
pub fn summarise(mut errors: Vec<Problem>, source: &str) -> Vec<Problem> {
    const LINES_LISTED: usize = 5;
    errors.sort_by(|a, b| (a.offset(), &a.message).cmp(&(b.offset(), &b.message)));
    errors.dedup();
    let makes_objects = |it: &Problem| {
        let starts = ["PyX has no `class`", "PyX has no module", FILES];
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
