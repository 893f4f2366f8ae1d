//! `open` and `with`. A file is a global that holds text.
//!
//! What `open` gives is no value in PyX: the text must show which file each use of it means. Its
//! variable holds only whether it is still open, and another holds how far it has been read.

use super::Lowering;
use super::arguments::Signature;
use super::control::Enclosing;
use super::dispatch::stacked;
use super::expressions::Use;
use super::program::{Computation, FunctionId, LoopId, Op, Role, StepKind, VariableId};
use super::scopes::{Binding, for_each_statement};
use crate::language::library;
use crate::language::syntax::tree::{
    Argument, BinaryOp, Block, Expr, ExprKind, Literal, LiteralId, Name, StmtKind, Symbol,
};
use crate::language::value::{Classes, Types};
use crate::text::Span;
use crate::text::words::code;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Read,
    Write,
    Append,
}

/// One call of `open`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Opening {
    file: VariableId,
    mode: Mode,
}

impl Opening {
    /// Python holds writes back until a file is closed, and reads ahead.
    fn is_at_odds_with(self, other: Opening) -> bool {
        self.file == other.file && (self.mode, other.mode) != (Mode::Read, Mode::Read)
    }
}

/// A variable that is assigned only by `open`.
struct Handle {
    position: VariableId,
    /// What each of those opens, the function that it stands in, and whether it is a `with`.
    openings: Vec<(Option<Opening>, FunctionId, bool)>,
    is_looped_over: bool,
    is_read_out_of_sight: bool,
}

/// The opening that has surely come last for a variable, at this point of the text.
struct Current {
    opening: Opening,
    /// How many blocks, and how many loops, were open then.
    depth: usize,
    loops: usize,
    /// The outermost later loop in which it has been used.
    used_in: Option<LoopId>,
    is_looped_over: bool,
    is_closed: bool,
}

#[derive(Default)]
pub struct Files {
    pub paths: super::paths::Paths,
    handles: FxHashMap<VariableId, Handle>,
    current: FxHashMap<VariableId, Current>,
    /// Each call of `open`, with the function that it stands in.
    opened: Vec<(Opening, FunctionId, Span)>,
    /// The functions that are called while each file is open.
    called: FxHashMap<Opening, Vec<FunctionId>>,
    pub has_refused_open: bool,
    /// Where the `print` that is being lowered writes.
    pub printing_to: Option<VariableId>,
}

impl Files {
    pub fn is_handle(&self, variable: VariableId) -> bool {
        self.handles.contains_key(&variable)
    }

    pub fn note_call(&mut self, callee: FunctionId) {
        for open in self.current.values().filter(|it| !it.is_closed) {
            self.called.entry(open.opening).or_default().push(callee);
        }
    }

    /// Forgets what was opened in blocks that have ended.
    pub fn leave_to(&mut self, depth: usize) {
        self.current.retain(|_, it| it.depth <= depth);
    }
}

pub const NOT_A_VALUE: &str = "PyX can read, write, close or loop over a file, but not keep it as a value; \
    open it where it is used, as in `with open('log.txt') as f:`";

impl<'a> Lowering<'a> {
    fn open_call<'e>(&self, expr: &'e Expr) -> Option<(&'e Expr, &'e [Argument])> {
        let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
        self.is_built_in_named(callee, "open").then_some((callee, arguments))
    }

    /// `None` if the path or the mode is not one that PyX takes.
    fn opening(&self, call: &Expr) -> Option<Opening> {
        let (callee, arguments) = self.open_call(call)?;
        let is_mode = |(at, it): &(usize, &Argument)| {
            it.keyword.map_or(*at == 1, |it| self.scopes.name(it.symbol) == "mode")
        };
        let mode = match arguments
            .iter()
            .enumerate()
            .find(is_mode)
            .map_or(Some("r"), |it| self.text_of(&it.1.value))?
        {
            "r" | "rt" => Mode::Read,
            "w" | "wt" => Mode::Write,
            "a" | "at" => Mode::Append,
            _ => return None,
        };
        Some(Opening { file: VariableId(*self.files.paths.get(&callee.span.start)? as u32), mode })
    }

    pub(super) fn link_files(&mut self) {
        for (global, _) in (0..).map(VariableId).zip(&self.rules.globals).filter(|it| it.1.is_file)
        {
            self.program.annotations.push((global, vec![Types::STR]));
            self.program.has_files = true;
        }
        for index in
            (0..self.scopes.bodies.len()).filter(|_| self.program.has_files).collect::<Vec<_>>()
        {
            self.function = FunctionId(index as u32);
            for_each_statement(
                self.scopes.bodies[index].1,
                &mut |statement| match &statement.kind {
                    StmtKind::With { items, .. } => items.iter().for_each(|(call, name)| {
                        name.iter().for_each(|it| self.note_handle(it.symbol, call, true))
                    }),
                    StmtKind::Assign { targets, value }
                        if let [Expr { kind: ExprKind::Name(name), .. }] = targets[..] =>
                    {
                        self.note_handle(name, value, false)
                    }
                    _ => {}
                },
            );
        }
    }

    fn note_handle(&mut self, name: Symbol, call: &Expr, is_with: bool) {
        let (Some(Binding::Variable(variable)), Some(_)) =
            (self.binding(name), self.open_call(call))
        else {
            return;
        };
        let (opening, Some(owner)) = (self.opening(call), self.program.variable(variable).function)
        else {
            return;
        };
        let is_parameter = (self.program.variable(variable).slot as usize)
            < self.program.function(owner).parameters;
        if is_parameter {
            return;
        }
        self.program.variables[variable.0 as usize].role = Role::Hidden;
        let handle = self.files.handles.entry(variable).or_insert_with(|| Handle {
            position: self.program.new_variable("position", owner, Role::Hidden),
            openings: Vec::new(),
            is_looped_over: false,
            is_read_out_of_sight: false,
        });
        handle.openings.push((opening, self.function, is_with));
    }

    fn open_loops(&self) -> Vec<LoopId> {
        self.enclosing
            .iter()
            .filter_map(|it| if let Enclosing::Loop(id) = it { Some(*id) } else { None })
            .collect()
    }

    /// Emits what opening does to the file. `reused` is the variable whose last file this replaces.
    fn open(&mut self, call: &Expr, reused: Option<VariableId>) -> Option<Opening> {
        let ((callee, arguments), span) = (self.open_call(call)?, call.span);
        self.places(
            &Signature { name: "open", fewest: 1, most: 2, keywords: vec!["", "mode", "encoding"] },
            arguments,
            span,
        )?;
        let encoding = arguments
            .iter()
            .find(|it| it.keyword.is_some_and(|it| self.scopes.name(it.symbol) == "encoding"));
        let opening = self.opening(call);
        if !self.files.paths.contains_key(&callee.span.start) {
            self.files.has_refused_open = true;
            self.refuse(arguments[0].value.span, "the path must be written out, as in `open('log.txt')`, or be a name that is assigned just that, once");
        } else if opening.is_none()
            || encoding.is_some_and(|it| !self.text_of(&it.value).is_some_and(library::is_utf8))
        {
            self.refuse(span, "PyX opens a file only as UTF-8 text, with the mode `'r'`, `'w'` or `'a'` written out");
        }
        let new @ Opening { file, mode } = opening?;
        let is_at_odds = |(variable, it): (&VariableId, &Current)| {
            Some(*variable) != reused && !it.is_closed && it.opening.is_at_odds_with(new)
        };
        match self.files.current.iter().any(is_at_odds) {
            true => self.refuse_still_open(file, span),
            false => self.files.opened.push((new, self.function, span)),
        }
        self.value(&arguments[0].value);
        self.emit(Op::Discard, span);
        self.mention(file, span);
        match mode {
            Mode::Read => {
                self.emit(Op::Argument(file), span);
                self.apply_row("<require file>", 1, span);
                self.emit(Op::Discard, span);
            }
            Mode::Write => {
                self.literal(Literal::Str("".into()), span);
                self.assign(file, span);
            }
            Mode::Append => {}
        }
        opening
    }

    fn refuse_still_open(&mut self, file: VariableId, span: Span) {
        let name = code(&self.program.variable(file).name);
        self.refuse(span, format!("{name} may still be open here; close it first, or use `with`"));
    }

    /// A callee must not open a file that its caller has open.
    pub(super) fn refuse_opening_in_calls(&mut self) {
        let mut found = std::collections::BTreeMap::new();
        for (open, callees) in &self.files.called {
            let others = self.files.opened.iter().filter(|it| it.0.is_at_odds_with(*open));
            let reached = super::graph::reached(&self.program, others.map(|it| (it.1, it.2)));
            found
                .extend(callees.iter().filter_map(|it| Some((reached[it.0 as usize]?, open.file))));
        }
        found.into_iter().for_each(|(span, file)| self.refuse_still_open(file, span));
    }

    /// Whether this is `name = open(…)`. If so, it has been emitted.
    pub(super) fn open_as(&mut self, name: Symbol, call: &Expr) -> bool {
        let Some(Binding::Variable(variable)) = self.binding(name) else { return false };
        let Some(position) =
            self.open_call(call).and(self.files.handles.get(&variable)).map(|it| it.position)
        else {
            return false;
        };
        let Some(opening) = self.open(call, Some(variable)) else { return true };
        let (loops, span) = (self.open_loops(), call.span);
        let current = Current {
            opening,
            depth: self.depth,
            loops: loops.len(),
            used_in: None,
            is_looped_over: false,
            is_closed: false,
        };
        if let Some(earlier) = self.files.current.insert(variable, current)
            && earlier.used_in.is_some_and(|it| loops.contains(&it) && earlier.opening != opening)
        {
            self.refuse_unclear(variable, span);
        }
        self.emit(Op::Literal(LiteralId::TRUE), span);
        self.set_hidden(variable, span);
        self.literal(Literal::Int(0), span);
        self.set_hidden(position, span);
        true
    }

    fn set_hidden(&mut self, variable: VariableId, span: Span) {
        self.note_use(variable);
        self.assign(variable, span);
    }

    /// A file that is used only within its block needs no closing.
    pub(super) fn with(&mut self, items: &[(Expr, Option<Name>)], body: &'a Block, span: Span) {
        self.depth += 1;
        for (call, name) in items {
            match name {
                Some(name) if self.open_as(name.symbol, call) => {}
                _ if self.open_call(call).is_none() => self.refuse(call.span, "PyX has `with` only for files, as in `with open('log.txt') as f:`"),
                Some(name) if self.open(call, None).is_some() => self.refuse(name.span, "a file cannot be kept in a parameter or in a global of the policy; choose another name"),
                Some(_) => {}
                None => _ = self.open(call, None),
            }
        }
        self.depth -= 1;
        self.emit(Op::Step(StepKind::Open), span);
        self.block(body).into_iter().flatten().for_each(|it| self.note_bound(it));
    }

    fn refuse_unclear(&mut self, variable: VariableId, span: Span) {
        let name = code(&self.program.variable(variable).name);
        self.refuse(span, format!("PyX cannot tell which open file {name} is here; give each file a name of its own, and use it within its `with`"));
    }

    fn handle_in(&self, expr: &Expr) -> Option<VariableId> {
        self.variable_in(expr).filter(|&it| self.files.is_handle(it))
    }

    pub(super) fn is_file(&self, expr: &Expr) -> bool {
        self.program.has_files && self.handle_in(expr).is_some() || self.open_call(expr).is_some()
    }

    /// The file that an expression means, and its variable unless it is opened on the spot.
    fn file(&mut self, expr: &Expr, must_be_open: bool) -> Option<(Opening, Option<VariableId>)> {
        let Some(variable) = self.handle_in(expr) else {
            return Some((self.open(expr, None)?, None));
        };
        let (loops, openings) = (self.open_loops(), &self.files.handles[&variable].openings);
        // A call of `open` that is refused has been reported.
        let first = openings.iter().all(|it| it.0.is_some()).then_some(openings[0].0)??;
        let are_here = openings.iter().all(|it| it.1 == self.function);
        let are_alike = openings.iter().all(|it| it.0 == Some(first));
        let opening = match self.files.current.get_mut(&variable).filter(|_| are_here || are_alike)
        {
            Some(current) => {
                current.used_in = loops.get(current.loops).copied().or(current.used_in);
                current.opening
            }
            None if are_alike && openings.iter().all(|it| !it.2) => first,
            None => {
                self.refuse_unclear(variable, expr.span);
                return None;
            }
        };
        self.look_up(variable, expr.span);
        self.note_use(variable);
        if must_be_open {
            self.emit(Op::Read(variable), expr.span);
            self.apply_row("<require open>", 1, expr.span);
            self.emit(Op::Discard, expr.span);
        }
        Some((opening, Some(variable)))
    }

    fn file_to_write(&mut self, expr: &Expr) -> Option<VariableId> {
        let (Opening { file, mode }, _) = self.file(expr, true)?;
        if mode == Mode::Read {
            self.complain(
                expr.span,
                "this file is open for reading; open it with `'w'` or `'a'` to write to it",
            );
        }
        Some(file)
    }

    /// `expr.name(arguments)`, where `expr` is a file.
    pub(super) fn file_method(
        &mut self,
        expr: &Expr,
        name: Name,
        arguments: &[Argument],
        span: Span,
    ) {
        let text = self.scopes.name(name.symbol);
        let (fewest, most) = match text {
            "write" | "writelines" => (1, 1),
            "read" | "readline" => (0, 1),
            "readlines" | "close" | "flush" => (0, 0),
            _ => return self.refuse(name.span, "of a file, PyX has `read`, `readline`, `readlines`, `write`, `writelines`, `flush` and `close`"),
        };
        if self
            .places(&Signature { name: text, fewest, most, keywords: Vec::new() }, arguments, span)
            .is_none()
        {
            return;
        }
        match text {
            "write" | "writelines" => self.write(expr, text == "write", &arguments[0].value, span),
            "close" | "flush" => {
                if let (Some((_, Some(variable))), "close") =
                    (self.file(expr, text == "flush"), text)
                {
                    let is_in_finally =
                        matches!(self.enclosing.last(), Some(Enclosing::Handler(_, Classes::NONE)));
                    self.files
                        .current
                        .entry(variable)
                        .and_modify(|it| it.is_closed |= self.depth <= it.depth || is_in_finally);
                    self.emit(Op::Literal(LiteralId::FALSE), span);
                    self.set_hidden(variable, span);
                }
                self.emit(Op::Literal(LiteralId::NONE), span);
            }
            _ => self.read(expr, text, arguments.first().map(|it| &it.value), span),
        }
    }

    fn write(&mut self, expr: &Expr, is_one_text: bool, value: &Expr, span: Span) {
        let Some(file) = self.file_to_write(expr) else { return self.refused_argument(value) };
        let write = |it: &mut Self| {
            it.emit(Op::Copy(0), span);
            it.apply_row("<require str>", 1, span);
            it.emit(Op::Discard, span);
            it.print(file, span);
        };
        if is_one_text {
            self.value(value);
            self.emit(Op::Copy(0), span);
            write(self);
            return self.apply_row("len", 1, span);
        }
        self.items_of(value);
        let lines = self.temporary("lines", span);
        self.for_each_in(lines, span, write);
        self.emit(Op::Literal(LiteralId::NONE), span);
    }

    fn read(&mut self, expr: &Expr, method: &str, most: Option<&Expr>, span: Span) {
        most.into_iter().for_each(|it| self.value(it));
        let Some((Opening { file, mode }, variable)) = self.file(expr, true) else {
            return self.emit(Op::Discard, span);
        };
        if mode != Mode::Read {
            self.complain(
                expr.span,
                "this file is open for writing; open it again, with `'r'`, to read it",
            );
        }
        self.mention(file, span);
        self.emit(Op::Read(file), span);
        let position = variable.map(|it| self.position_for_reading(it, span));
        match position {
            Some(position) => self.emit(Op::Read(position), span),
            None => self.literal(Literal::Int(0), span),
        }
        most.into_iter().for_each(|_| self.emit(Op::Lift(2), span));
        self.apply_row(&format!("<{method}>"), 2 + u32::from(most.is_some()), span);
        let Some(position) = position else { return };
        self.emit(if method == "readlines" { Op::Read(file) } else { Op::Copy(0) }, span);
        self.apply_row("len", 1, span);
        if method != "readlines" {
            self.emit(Op::Read(position), span);
            self.emit(Op::Compute(Computation::Binary(BinaryOp::Add), 2), span);
        }
        self.set_hidden(position, span);
    }

    /// A loop takes all the lines at once, so nothing may read on from where it has got to.
    fn position_for_reading(&mut self, variable: VariableId, span: Span) -> VariableId {
        let current = self.files.current.get(&variable).map(|it| it.is_looped_over);
        let Some(handle) = self.files.handles.get_mut(&variable) else { return variable };
        handle.is_read_out_of_sight |= current.is_none();
        let position = handle.position;
        if current.unwrap_or(handle.is_looped_over) {
            self.refuse_reading_on(span);
        }
        self.note_use(position);
        position
    }

    fn refuse_reading_on(&mut self, span: Span) {
        self.refuse(span, "PyX can loop over a file only once, and read nothing more of it; keep `f.readlines()` in a list, and use that");
    }

    /// Pushes the list of the lines that a loop over a file would give.
    pub(super) fn lines_of(&mut self, expr: &Expr) {
        self.read(expr, "readlines", None, expr.span);
        let (depth, loops) = (self.depth + 1, self.open_loops().len());
        if let Some(opening) = self.opening(expr) {
            // It has no variable, but is open for as long as the loop runs.
            let current = Current {
                opening,
                depth,
                loops,
                used_in: None,
                is_looped_over: true,
                is_closed: false,
            };
            self.files.current.insert(opening.file, current);
        }
        let Some(variable) = self.handle_in(expr) else { return };
        let current = self
            .files
            .current
            .get_mut(&variable)
            .filter(|it| it.loops == loops && self.comprehensions <= 1);
        let is_once = current.map(|it| it.is_looped_over = true).is_some();
        let handle = self.files.handles.entry(variable).and_modify(|it| it.is_looped_over = true);
        if !is_once
            || matches!(handle, std::collections::hash_map::Entry::Occupied(it) if it.get().is_read_out_of_sight)
        {
            self.refuse_reading_on(expr.span);
        }
    }

    /// Whether this is a `print` with `file=`. If so, it has been emitted.
    pub(super) fn print_to_file(
        &mut self,
        arguments: &[Argument],
        used: Use,
        spans: (Span, Span),
    ) -> bool {
        let is_target =
            |it: &Argument| it.keyword.is_some_and(|it| self.scopes.name(it.symbol) == "file");
        let Some(at) = arguments.iter().position(is_target) else { return false };
        let target = &arguments[at].value;
        if !self.is_file(target) {
            self.refuse(
                target.span,
                "`file=` needs a file from `open`; leave it out to print on the screen",
            );
            return true;
        }
        let others = arguments[..at].iter().chain(&arguments[at + 1..]);
        let others: Vec<_> = others
            .map(|it| {
                self.expression(&it.value, Use::Inspected);
                Argument { keyword: it.keyword, ..stacked(it.value.span) }
            })
            .collect();
        self.files.printing_to = self.file_to_write(target);
        self.library_call(library::named("print"), None, &others, used, spans);
        self.files.printing_to = None;
        true
    }
}
