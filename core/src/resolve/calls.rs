//! Flattens calls: of the program's functions, the built-in ones, `append` and `downgrade`.

use super::Lowering;
use super::program::{
    Builtin, Change, Computation, Downgrade, FunctionId, Op, PrintOption, VariableId,
};
use super::scopes::Binding;
use crate::label::only;
use crate::limits;
use crate::syntax::tree::{Argument, Expr, ExprKind, Literal, LiteralId, Name, Symbol};
use crate::text::Span;
use crate::text::words::{code, count, did_you_mean};

const MANY: usize = usize::MAX;

/// Each with the fewest and the most arguments that it takes.
const BUILTINS: [(&str, Builtin, usize, usize); 10] = [
    ("abs", Builtin::Abs, 1, 1),
    ("bool", Builtin::Bool, 0, 1),
    ("int", Builtin::Int, 0, 2),
    ("len", Builtin::Len, 1, 1),
    ("max", Builtin::Max, 1, MANY),
    ("min", Builtin::Min, 1, MANY),
    ("pow", Builtin::Pow, 2, 3),
    ("range", Builtin::Range, 1, 3),
    ("str", Builtin::Str, 0, 1),
    ("sum", Builtin::Sum, 1, 2),
];

const DOWNGRADE_FORM: &str = "`return downgrade(x, {'A', 'B'})`";

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    BUILTINS.iter().map(|&(name, ..)| name).chain(["print", "downgrade"])
}

pub fn is_built_in(name: &str) -> bool {
    built_in_names().any(|known| known == name)
}

/// What to write in place of one of Python's other built-in functions.
fn instead_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "input" | "open" => {
            "a program's inputs are its globals, so add one to the policy and read it"
        }
        "list" | "tuple" | "sorted" | "reversed" | "map" | "filter" => {
            "fill a list in a `for` loop with `append`"
        }
        "dict" | "set" | "frozenset" => "use a list",
        "enumerate" | "zip" => "loop over `range(len(xs))` and index the list",
        "float" => "divide by 1, as in `x / 1`",
        "round" => "write `int(x + 0.5)`",
        "divmod" => "use `//` and `%`",
        "any" | "all" => "test each element in a `for` loop",
        "exit" | "quit" => "stop the program with `assert False`",
        "repr" | "format" | "hex" | "bin" | "oct" => {
            "use an f-string, as in `f'{x!r}'` or `f'{x:x}'`"
        }
        "ord" | "chr" => "look the character up in a string of your own",
        "eval" | "exec" | "globals" | "locals" | "getattr" => {
            "write the code out, so that it can be analysed"
        }
        "type" | "isinstance" | "id" | "hash" => {
            "compare values with `==`, or define a function of your own"
        }
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, callee: &Expr, arguments: &[Argument], used: bool, span: Span) {
        if let ExprKind::Attribute(list, method) = &callee.kind {
            return self.method(list, *method, arguments, used, span);
        }
        let ExprKind::Name(symbol) = callee.kind else {
            return self.refuse(
                callee.span,
                "only a function's name can be called; is an operator or a comma missing?",
            );
        };
        let name = self.scopes.name(symbol);
        match self.scopes.find(symbol, self.function) {
            Some(Binding::Function(function)) => {
                self.function_call(function, arguments, used, span)
            }
            Some(Binding::Variable(variable)) if self.program.variable(variable).is_assigned => {
                self.refuse(
                    callee.span,
                    format!("{} is a variable here, so it cannot be called", code(name)),
                );
            }
            _ if name == "print" => self.print(arguments, used, callee.span, span),
            _ if name == "downgrade" => {
                self.refuse(
                    span,
                    format!(
                        "`downgrade` can only be the whole of a `return`, as in {DOWNGRADE_FORM}"
                    ),
                );
            }
            _ => match BUILTINS.iter().find(|builtin| builtin.0 == name) {
                Some(&(_, builtin, fewest, most)) => {
                    self.check_arguments(name, arguments, fewest, most, span);
                    self.compute(
                        Computation::Builtin(builtin),
                        arguments.iter().map(|it| &it.value),
                        span,
                    );
                }
                None => self.unknown_function(symbol, callee.span),
            },
        }
    }

    fn unknown_function(&mut self, symbol: Symbol, span: Span) {
        let name = self.scopes.name(symbol);
        if self.errors.len() >= limits::SYNTAX_ERRORS {
            return;
        }
        let mut defined = self.program.functions[1..].iter().map(|function| function.name.as_str());
        let message = if let Some(advice) = instead_of(name) {
            format!("PyX has no `{name}()`; {advice}")
        } else if defined.clone().any(|other| other == name) {
            format!(
                "{} is defined inside another function, so it cannot be called from here",
                code(name)
            )
        } else {
            let advice = did_you_mean(name, defined.by_ref().chain(built_in_names()));
            let advice = if advice.is_empty() { "; define it with `def`" } else { &advice };
            format!("unknown function {}{advice}", code(name))
        };
        self.refuse(span, message);
    }

    fn check_arguments(
        &mut self,
        name: &str,
        arguments: &[Argument],
        fewest: usize,
        most: usize,
        span: Span,
    ) {
        if let Some(keyword) = arguments.iter().find_map(|argument| argument.keyword) {
            self.refuse(
                keyword.span,
                "PyX has no keyword arguments, except to `print`; pass values in order",
            );
        } else if !(fewest..=most).contains(&arguments.len()) {
            let wanted = match most {
                MANY => format!("at least {}", count(fewest, "argument")),
                _ if most == fewest => count(most, "argument"),
                _ => format!("{fewest} to {most} arguments"),
            };
            self.refuse(
                span,
                format!("{} takes {wanted}, but this call gives {}", code(name), arguments.len()),
            );
        }
    }

    fn check_has_value(&mut self, name: &str, used: bool, span: Span) {
        if used {
            self.refuse(
                span,
                format!("{} never returns a value, so there is none to use here", code(name)),
            );
        }
    }

    fn function_call(&mut self, id: FunctionId, arguments: &[Argument], used: bool, span: Span) {
        let function = self.program.function(id);
        let (name, parameters, returns_value) =
            (function.name.clone(), function.parameters, function.returns_value);
        self.check_arguments(&name, arguments, parameters, parameters, span);
        self.check_has_value(&name, used && !returns_value, span);
        for Argument { value, .. } in arguments {
            match value.kind {
                ExprKind::Name(symbol) => self.read(symbol, Op::Argument, value.span),
                _ => self.value(value),
            }
        }
        self.program.functions[self.function.0 as usize].calls.push((id, span));
        self.emit(Op::Call(id), span);
    }

    fn print(&mut self, arguments: &[Argument], used: bool, name: Span, span: Span) {
        self.check_has_value("print", used, span);
        let mut options = Vec::new();
        for argument in arguments {
            let Some(keyword) = argument.keyword else {
                if !options.is_empty() {
                    self.refuse(
                        argument.value.span,
                        "values to print must come before `sep=` and `end=`",
                    );
                }
                continue;
            };
            let option = match self.scopes.name(keyword.symbol) {
                "sep" => PrintOption::Separator,
                "end" => PrintOption::End,
                "flush" => PrintOption::Flush,
                _ => {
                    return self.refuse(
                        keyword.span,
                        "in PyX, `print` takes only `sep=`, `end=` and `flush=`",
                    );
                }
            };
            if options.contains(&option) {
                return self.refuse(keyword.span, "this option is given twice; keep one");
            }
            options.push(option);
        }
        let options = [0, 1, 2].map(|index| options.get(index).copied());
        self.compute(Computation::Printed(options), arguments.iter().map(|it| &it.value), span);
        let stdout = VariableId(self.rules.stdout as u32);
        self.mention(stdout, name);
        self.write(Op::Assign(stdout), stdout, name);
        self.emit(Op::Literal(LiteralId::NONE), span);
    }

    fn method(
        &mut self,
        list: &Expr,
        method: Name,
        arguments: &[Argument],
        used: bool,
        span: Span,
    ) {
        let name = self.scopes.name(method.symbol);
        if name != "append" {
            let advice = match name {
                "format" => "use an f-string",
                "extend" | "insert" => "join lists with `+`",
                _ => "write a function, or a `for` loop, that does the job",
            };
            return self.refuse(
                method.span,
                format!("PyX has no method {}, only `append`; {advice}", code(name)),
            );
        }
        self.check_arguments(name, arguments, 1, 1, span);
        self.check_has_value(name, used, span);
        if let Some((variable, indexes)) = self.place(list, true) {
            arguments.iter().for_each(|argument| self.value(&argument.value));
            self.write(
                Op::Update { variable, indexes, change: Change::Append },
                variable,
                list.span,
            );
            self.emit(Op::Literal(LiteralId::NONE), span);
        }
    }

    /// Takes `downgrade(x, {…})` apart into `x` and the index of the downgrade. `None` if malformed.
    pub(super) fn without_downgrade<'e>(
        &mut self,
        returned: &'e Expr,
    ) -> Option<(&'e Expr, Option<u32>)> {
        let ExprKind::Call(callee, arguments) = &returned.kind else {
            return Some((returned, None));
        };
        let is_downgrade = matches!(callee.kind, ExprKind::Name(symbol)
            if self.scopes.name(symbol) == "downgrade" && self.scopes.find(symbol, self.function).is_none());
        if !is_downgrade {
            return Some((returned, None));
        }
        let form = format!("`downgrade` takes a value and its new readers, as in {DOWNGRADE_FORM}");
        let [Argument { keyword: None, value }, Argument { keyword: None, value: readers }] =
            &arguments[..]
        else {
            self.refuse(returned.span, form);
            return None;
        };
        let mut downgrade = Downgrade { span: returned.span, readers: 0, strangers: Vec::new() };
        let (ExprKind::Set(readers) | ExprKind::List(readers)) = &readers.kind else {
            self.refuse(readers.span, form);
            return None;
        };
        for reader in readers {
            let Some(name) = self.principal_name(reader) else {
                self.refuse(
                    reader.span,
                    "a reader must be a principal's name, such as `A` or `'A'`",
                );
                continue;
            };
            match self.rules.principals.find(&name) {
                Some(principal) => downgrade.readers |= only(principal),
                None => downgrade.strangers.push(name),
            }
        }
        self.program.downgrades.push(downgrade);
        Some((value, Some(self.program.downgrades.len() as u32 - 1)))
    }

    fn principal_name(&self, reader: &Expr) -> Option<String> {
        match reader.kind {
            ExprKind::Name(symbol) => Some(self.scopes.name(symbol).to_owned()),
            ExprKind::Literal(id) => match &self.program.literals[id.0 as usize] {
                Literal::Str(name) => Some(name.clone()),
                _ => None,
            },
            _ => None,
        }
    }
}
