//! Nests parsed lines into blocks by their indentation.

use super::lexer::{Indent, Line};
use super::statement::{Header, ParsedLine};
use super::token::{Bracket, Lexeme, Token};
use super::tree::{Block, Branch, Handler, Name, Stmt, StmtKind, Try};
use super::unsupported;
use crate::limits;
use crate::text::Problem;
use crate::text::Span;

/// What a block belongs to.
enum Owner {
    Header(Header, Span),
    /// A line with an error, or the top level.
    Nothing,
}

struct Level {
    owner: Owner,
    indent: Indent,
    /// A wrong indentation already reported here, so that the lines after it pass.
    tolerated: Option<Indent>,
    body: Block,
    /// The last statement has an error, so an `else` may belong to it.
    after_error: bool,
}

pub struct Nest {
    top: Level,
    inner: Vec<Level>,
    /// The indentation of the line before.
    previous: Option<Indent>,
    /// The last line may, or must, be followed by a deeper one.
    awaiting_block: Option<Owner>,
    problems: Vec<Problem>,
}

impl Level {
    fn new(owner: Owner, indent: Indent) -> Level {
        Level { owner, indent, tolerated: None, body: Vec::new(), after_error: false }
    }
}

impl Nest {
    pub fn new() -> Nest {
        let top = Level::new(Owner::Nothing, Indent::default());
        Nest { top, inner: Vec::new(), previous: None, awaiting_block: None, problems: Vec::new() }
    }

    pub fn is_too_deep(&self) -> bool {
        self.inner.len() > limits::NESTING
    }

    pub fn add(&mut self, line: &Line, parsed: ParsedLine) {
        self.enter(line);
        match parsed.header {
            None => {
                self.check_last_try();
                let level = self.current();
                if level.body.is_empty() {
                    level.body = parsed.statements;
                } else {
                    level.body.extend(parsed.statements);
                }
                level.after_error = false;
            }
            Some((header, span)) if parsed.statements.is_empty() => {
                self.awaiting_block = Some(Owner::Header(header, span));
            }
            Some((header, span)) => self.attach(header, span, parsed.statements),
        }
    }

    pub fn add_broken(&mut self, line: &Line, lexemes: &[Lexeme], problems: Vec<Problem>) {
        self.enter(line);
        // `match` has been refused, and that covers each `case` within it.
        let in_refused_block =
            self.inner.last().is_some_and(|level| matches!(level.owner, Owner::Nothing));
        let is_news = |it: &Problem| !(in_refused_block && it.message == unsupported::MATCH);

        self.problems.extend(problems.into_iter().filter(is_news));
        let kind = StmtKind::Broken { calls: called_in(lexemes), body: Vec::new() };
        self.current().body.push(Stmt { kind, span: line.start });
        self.current().after_error = true;
        self.awaiting_block = Some(Owner::Nothing);
    }

    pub fn finish(mut self) -> (Block, Vec<Problem>) {
        if let Some(owner) = self.awaiting_block.take().filter(|_| !self.is_too_deep()) {
            self.miss_block(owner);
        }
        while !self.inner.is_empty() {
            self.close();
        }
        self.check_last_try();
        (self.top.body, self.problems)
    }

    fn current(&mut self) -> &mut Level {
        self.inner.last_mut().unwrap_or(&mut self.top)
    }

    /// Opens and closes blocks until the current one is the line's.
    fn enter(&mut self, line: &Line) {
        let indent = line.indent;
        let previous = self.previous.replace(indent);
        if previous.is_none() {
            // A whole program may be indented, as when it is copied from a page.
            self.top.indent = indent;
        }
        let level = self.current();
        let (current, deeper) = (level.indent, indent.columns > level.indent.columns);
        let beside_tolerated = level.tolerated == Some(indent);
        match self.awaiting_block.take() {
            Some(owner) if deeper && !beside_tolerated => {
                if indent.characters <= current.characters {
                    self.problems.push(Problem::at(line.start, MIXED));
                }
                return self.open(owner, line);
            }
            Some(owner) => self.miss_block(owner),
            None => {}
        }
        let fits = |level: &Level| {
            level.indent.columns <= indent.columns || level.tolerated == Some(indent)
        };
        let mut closed = false;
        while self.inner.last().is_some_and(|level| !fits(level)) {
            self.close();
            closed = true;
        }
        let level = self.current();
        if level.indent == indent || level.tolerated == Some(indent) {
            return;
        }
        level.tolerated = Some(indent);
        level.after_error = true;
        let message = if level.indent.columns == indent.columns
            || level.indent.characters == indent.characters
            || previous.is_some_and(|previous| previous.mixes_with(indent))
        {
            MIXED
        } else if closed || indent.columns < level.indent.columns {
            "this line's indentation matches no block above it; line it up with one"
        } else {
            "this line is indented, but the line before it opens no block"
        };
        self.problems.push(Problem::at(line.start, message));
    }

    fn open(&mut self, owner: Owner, line: &Line) {
        self.inner.push(Level::new(owner, line.indent));
        if self.is_too_deep() {
            let message = format!("blocks nest more than {} levels deep here", limits::NESTING);
            self.problems.push(Problem::at(line.start, message));
        }
    }

    fn close(&mut self) {
        self.check_last_try();
        let Some(Level { owner, body, .. }) = self.inner.pop() else { return };
        match (owner, self.current().body.last_mut().map(|last| &mut last.kind)) {
            (Owner::Header(header, span), _) => self.attach(header, span, body),
            (Owner::Nothing, Some(StmtKind::Broken { body: kept, .. })) => *kept = body,
            (Owner::Nothing, _) => {}
        }
    }

    /// To be called once nothing more can be added to the last statement.
    fn check_last_try(&mut self) {
        let level = self.current();
        if let Some(&Stmt { kind: StmtKind::Try(ref parts), span }) = level.body.last()
            && parts.handlers.is_empty()
            && parts.finally.is_none()
            && !level.after_error
        {
            let message = "`try` needs an `except` or a `finally` after its block";
            self.problems.push(Problem::at(span, message));
        }
    }

    fn miss_block(&mut self, owner: Owner) {
        if let Owner::Header(header, span) = owner {
            let keyword = header.keyword();
            let message = format!(
                "`{keyword}` needs an indented block below it; write `pass` if it is empty"
            );
            self.problems.push(Problem::at(span, message));
            self.current().after_error = true;
        }
    }

    fn attach(&mut self, header: Header, span: Span, body: Block) {
        let kind = match header {
            Header::If(guard) => StmtKind::If {
                branches: vec![Branch { header: span, guard, body }],
                otherwise: None,
            },
            Header::Loop(mut parts) => {
                parts.body = body;
                StmtKind::Loop(parts)
            }
            Header::Try => StmtKind::Try(Box::new(Try { body, ..Try::default() })),
            Header::Def(mut def) => {
                def.body = body;
                StmtKind::Def(def)
            }
            Header::With(items) => StmtKind::With { items, body },
            Header::Class(mut class) => {
                class.body = body;
                StmtKind::Class(class)
            }
            Header::Elif(_) | Header::Else | Header::Except(_) | Header::Finally => {
                return self.extend(header, span, body);
            }
        };
        self.check_last_try();
        let level = self.current();
        level.body.push(Stmt { kind, span });
        level.after_error = false;
    }

    /// Adds a clause to the statement above it.
    fn extend(&mut self, header: Header, span: Span, body: Block) {
        let keyword = header.keyword();
        let too_late = |last| format!("`{keyword}` cannot follow `{last}`, which must come last");
        let level = self.current();
        let message = match (level.body.last_mut().map(|last| &mut last.kind), header) {
            _ if level.after_error => {
                return level
                    .body
                    .push(Stmt { kind: StmtKind::Broken { calls: Vec::new(), body }, span });
            }
            (Some(StmtKind::If { branches, otherwise: None }), Header::Elif(guard)) => {
                return branches.push(Branch { header: span, guard, body });
            }
            (Some(StmtKind::If { otherwise: otherwise @ None, .. }), Header::Else) => {
                return *otherwise = Some((span, body));
            }
            (Some(StmtKind::Loop(parts)), Header::Else) if parts.otherwise.is_none() => {
                return parts.otherwise = Some((span, body));
            }
            (Some(StmtKind::If { .. }), Header::Elif(_) | Header::Else) => too_late("else"),
            (Some(StmtKind::Try(parts)), _) if parts.finally.is_some() => too_late("finally"),
            (Some(StmtKind::Try(parts)), Header::Finally) => {
                return parts.finally = Some((span, body));
            }
            (Some(StmtKind::Try(parts)), _) if parts.otherwise.is_some() => too_late("else"),
            (Some(StmtKind::Try(parts)), Header::Else) if !parts.handlers.is_empty() => {
                return parts.otherwise = Some((span, body));
            }
            (Some(StmtKind::Try(_)), Header::Else) => {
                "the `else` of a `try` needs an `except` before it".into()
            }
            (Some(StmtKind::Try(parts)), Header::Except(caught)) => {
                if parts.handlers.last().is_none_or(|last| last.classes.is_some()) {
                    let (classes, name) = caught.map(|caught| *caught).unzip();
                    return parts.handlers.push(Handler {
                        header: span,
                        classes,
                        name: name.flatten(),
                        body,
                    });
                }
                too_late("except:")
            }
            (_, Header::Except(_) | Header::Finally) => {
                format!("this `{keyword}` has no `try` above it at the same indentation")
            }
            _ => format!("this `{keyword}` has no `if` above it at the same indentation"),
        };
        level.after_error = true;
        self.problems.push(Problem::at(span, message));
    }
}

/// The functions that a line seems to call, from its tokens alone.
fn called_in(line: &[Lexeme]) -> Vec<Name> {
    let name = |at: usize| {
        let before = line.get(at.wrapping_sub(1)).map(|it| it.token);
        match (before, line[at], line.get(at + 1)?.token) {
            (Some(Token::Dot | Token::Def | Token::Class), ..) => None,
            (_, Lexeme { token: Token::Name(symbol), span }, Token::Open(Bracket::Round)) => {
                Some(Name { symbol, span })
            }
            _ => None,
        }
    };
    (0..line.len()).filter_map(name).collect()
}

const MIXED: &str =
    "this line and its block disagree on indenting by a tab or by spaces; use one or the other";

impl Header {
    fn keyword(&self) -> &'static str {
        match self {
            Header::If(_) => "if",
            Header::Elif(_) => "elif",
            Header::Else => "else",
            Header::Loop(parts) if parts.target.is_none() => "while",
            Header::Loop(_) => "for",
            Header::Try => "try",
            Header::Except(_) => "except",
            Header::Finally => "finally",
            Header::Def(_) => "def",
            Header::With(_) => "with",
            Header::Class(_) => "class",
        }
    }
}
