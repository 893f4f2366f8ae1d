//! Nests parsed lines into blocks by their indentation.

use super::lexer::{Indent, Line};
use super::statement::{Header, ParsedLine};
use super::token::{Lexeme, Token};
use super::tree::{Block, Branch, Stmt, StmtKind};
use super::unsupported::{self, Unsupported};
use crate::limits;
use crate::problem::Problem;
use crate::text::Span;

/// What a block belongs to.
enum Owner {
    Header(Header, Span),
    /// A line with an error, or an indent with no header. Its block is checked, then dropped.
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
        Level { owner, indent, tolerated: None, body: Vec::with_capacity(1), after_error: false }
    }
}

impl Nest {
    pub fn new() -> Nest {
        let top = Level::new(Owner::Nothing, Indent::default());
        Nest { top, inner: Vec::new(), previous: None, awaiting_block: None, problems: Vec::new() }
    }

    pub fn problem_count(&self) -> usize {
        self.problems.len()
    }

    pub fn is_too_deep(&self) -> bool {
        self.inner.len() > limits::NESTING
    }

    pub fn add(&mut self, line: &Line, parsed: ParsedLine) {
        self.enter(line);
        match parsed.header {
            None => {
                let level = self.current();
                level.body.extend(parsed.statements);
                level.after_error = false;
            }
            Some((header, span)) if parsed.statements.is_empty() => {
                self.awaiting_block = Some(Owner::Header(header, span));
            }
            Some((header, span)) => self.attach(header, span, parsed.statements),
        }
    }

    pub fn add_broken(&mut self, line: &Line, lexemes: &[Lexeme], problem: Option<Problem>) {
        self.enter(line);
        let first = lexemes.first().map(|lexeme| lexeme.token);
        // `try` has been refused, and that covers its `except` and `finally`.
        let follow_on =
            first == Some(Token::Unsupported(Unsupported::Handler)) && self.current().after_error;
        // Likewise `match` covers each `case` within it.
        let in_refused_block =
            self.inner.last().is_some_and(|level| matches!(level.owner, Owner::Nothing));
        let is_news = |problem: &Problem| {
            !(follow_on || in_refused_block && problem.message == unsupported::MATCH)
        };
        self.problems.extend(problem.filter(is_news));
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
        if let Some(Level { owner: Owner::Header(header, span), body, .. }) = self.inner.pop() {
            self.attach(header, span, body);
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
            Header::While(guard) => StmtKind::While { guard: Box::new(guard), body },
            Header::For(target, iterable) => StmtKind::For { target, iterable, body },
            Header::Def(mut def) => {
                def.body = body;
                StmtKind::Def(def)
            }
            Header::Elif(_) | Header::Else => return self.extend_if(header, span, body),
        };
        let level = self.current();
        level.body.push(Stmt { kind, span });
        level.after_error = false;
    }

    fn extend_if(&mut self, header: Header, span: Span, body: Block) {
        let keyword = header.keyword();
        let level = self.current();
        let message = match (level.body.last_mut().map(|last| &mut last.kind), header) {
            _ if level.after_error => return,
            (Some(StmtKind::If { branches, otherwise: None }), Header::Elif(guard)) => {
                return branches.push(Branch { header: span, guard, body });
            }
            (Some(StmtKind::If { otherwise: otherwise @ None, .. }), _) => {
                return *otherwise = Some((span, body));
            }
            (Some(StmtKind::If { .. }), _) => {
                format!("`{keyword}` cannot follow `else`, which must come last")
            }
            (Some(StmtKind::While { .. } | StmtKind::For { .. }), Header::Else) => {
                unsupported::LOOP_ELSE.into()
            }
            _ => format!("this `{keyword}` has no `if` above it at the same indentation"),
        };
        level.after_error = true;
        self.problems.push(Problem::at(span, message));
    }
}

const MIXED: &str =
    "this line and its block disagree on indenting by a tab or by spaces; use one or the other";

impl Header {
    fn keyword(&self) -> &'static str {
        match self {
            Header::If(_) => "if",
            Header::Elif(_) => "elif",
            Header::Else => "else",
            Header::While(_) => "while",
            Header::For(..) => "for",
            Header::Def(_) => "def",
        }
    }
}
