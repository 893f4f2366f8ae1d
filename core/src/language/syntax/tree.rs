//! The syntax tree. Every node has the span of its text.

use crate::limits;
use crate::text::Span;
use num_bigint::BigInt;
use std::sync::Arc;

/// An index into [`Module::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

impl Symbol {
    /// The name of a `lambda`.
    pub const NONE: Symbol = Symbol(u32::MAX);
}

/// An index into [`Module::literals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LiteralId(pub u32);

impl LiteralId {
    pub const NONE: LiteralId = LiteralId(0);
    pub const FALSE: LiteralId = LiteralId(1);
    pub const TRUE: LiteralId = LiteralId(2);
    pub const ABSENT: LiteralId = LiteralId(3);
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// Stands for an argument that is not given.
    Absent,
    None,
    Bool(bool),
    Int(i64),
    /// Only an integer that `Int` cannot hold.
    Big(Arc<BigInt>),
    Float(f64),
    Str(Arc<str>),
    Bytes(Arc<[u8]>),
}

#[derive(Debug)]
pub struct Module {
    pub body: Block,
    pub has_lambda: bool,
    pub names: Vec<String>,
    pub literals: Vec<Literal>,
}

impl Module {
    /// If that is all that it has.
    pub fn lone_expression(&self) -> Option<&Expr> {
        if let [Stmt { kind: StmtKind::Expr(it), .. }] = &self.body[..] { Some(it) } else { None }
    }
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Of a compound statement, only its header.
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind {
    Pass,
    Break,
    Continue,
    Expr(Expr),
    Assign {
        targets: Vec<Expr>,
        value: Expr,
    },
    Augmented {
        target: Box<Expr>,
        op: BinaryOp,
        value: Expr,
    },
    Annotated {
        target: Box<Expr>,
        annotation: Box<Expr>,
        value: Option<Expr>,
    },
    Return(Option<Expr>),
    Assert {
        test: Expr,
        message: Option<Box<Expr>>,
    },
    Global(Vec<Name>),
    Delete(Expr),
    Raise {
        exception: Option<Box<Expr>>,
        cause: Option<Box<Expr>>,
    },
    /// With no module, each name is a module. With no names, it is `from module import *`.
    Import {
        module: Option<Box<Path>>,
        names: Vec<Alias>,
    },
    If {
        branches: Vec<Branch>,
        otherwise: Option<Clause>,
    },
    Loop(Box<Loop>),
    Try(Box<Try>),
    Def(Box<Def>),
    Class(Box<ClassDef>),
    /// Each value has the name that follows its `as`.
    With {
        items: Vec<(Expr, Option<Name>)>,
        body: Block,
    },
    /// A line with an error. What it calls, and its block, may hold other things that PyX refuses.
    Broken {
        calls: Vec<Name>,
        body: Block,
    },
}

/// A header and its block.
pub type Clause = (Span, Block);

/// A dotted name.
pub type Path = (Vec<Name>, Span);

#[derive(Debug)]
pub struct Alias {
    pub path: Path,
    /// The name that it binds.
    pub bound: Name,
}

/// A `while`, or with a target a `for`.
#[derive(Debug)]
pub struct Loop {
    pub target: Option<Expr>,
    pub guard: Expr,
    pub body: Block,
    pub otherwise: Option<Clause>,
}

#[derive(Debug, Default)]
pub struct Try {
    pub body: Block,
    pub handlers: Vec<Handler>,
    pub otherwise: Option<Clause>,
    pub finally: Option<Clause>,
}

#[derive(Debug)]
pub struct Handler {
    pub header: Span,
    pub classes: Option<Expr>,
    pub name: Option<Name>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Branch {
    pub header: Span,
    pub guard: Expr,
    pub body: Block,
}

#[derive(Debug)]
pub struct Def {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub result: Option<Expr>,
    pub body: Block,
}

#[derive(Debug)]
pub struct ClassDef {
    pub name: Name,
    pub bases: Vec<Expr>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub annotation: Option<Expr>,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    depth: u16,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(LiteralId),
    Name(Symbol),
    Unary(UnaryOp, Box<Expr>),
    /// `a + b - c`, applied from the left.
    Arithmetic(Box<Expr>, Vec<(BinaryOp, Expr)>),
    Compare(Box<Expr>, Vec<(CompareOp, Expr)>),
    Logic(LogicOp, Vec<Expr>),
    Conditional {
        then: Box<Expr>,
        test: Box<Expr>,
        otherwise: Box<Expr>,
    },
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    /// Keys and values in turn.
    Dict(Vec<Expr>),
    Comprehension(Box<Comprehension>),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Box<[Option<Expr>; 3]>),
    Attribute(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Argument>),
    /// Its body is one `return`.
    Lambda(Box<Def>),
    Starred(Box<Expr>),
    /// Not from the text: an argument that is on the stack already, with the addresses of its code.
    Stacked(u32, u32),
    /// An f-string, or strings side by side.
    Joined(Vec<Piece>),
    /// Parsed, but not Python or past a limit. Resolving reports the reason.
    Invalid(&'static str),
}

#[derive(Debug)]
pub struct Comprehension {
    pub builds: Builds,
    /// One expression, or for a dict its key and value.
    pub element: Vec<Expr>,
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builds {
    List,
    Dict,
    Set,
    Generator,
}

/// One `for` of a comprehension, with the `if`s that follow it.
#[derive(Debug)]
pub struct Level {
    pub span: Span,
    pub target: Expr,
    pub iterable: Expr,
    pub tests: Vec<Expr>,
}

#[derive(Debug)]
pub struct Argument {
    pub keyword: Option<Name>,
    pub value: Expr,
}

#[derive(Debug)]
pub enum Piece {
    Text(LiteralId),
    Field { value: Expr, conversion: Option<char>, spec: Option<Expr> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Plus,
    Invert,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicOp {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    NotIn,
    Is,
    IsNot,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "//", "%", "**", "<<", ">>", "&", "|", "^"][self as usize]
    }
}

impl CompareOp {
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"][self as usize]
    }
}

const TOO_DEEP: &str =
    "this expression nests more than 500 operations; split it over several lines";

impl Expr {
    /// A name or a literal.
    pub fn leaf(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, depth: 0 }
    }

    /// The only way to build a larger expression. It bounds the depth, and with it every recursion.
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, depth: 0 };
        let mut deepest = 0;
        expr.for_each_child(|child| deepest = deepest.max(child.depth));
        let loops = if let ExprKind::Comprehension(it) = &expr.kind { it.levels.len() } else { 0 };
        // A loop takes as much stack to lower as several operators do.
        expr.depth = deepest + 1 + 4 * loops.min(limits::EXPRESSION_DEPTH.into()) as u16;
        if expr.depth > limits::EXPRESSION_DEPTH {
            // Keeping the depth makes every enclosing expression the one error.
            expr =
                Expr { kind: ExprKind::Invalid(TOO_DEEP), span, depth: limits::EXPRESSION_DEPTH };
        }
        expr
    }

    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::Stacked(..)
            | ExprKind::Invalid(_) => {}
            ExprKind::Unary(_, inner)
            | ExprKind::Attribute(inner, _)
            | ExprKind::Starred(inner) => visit(inner),
            ExprKind::Lambda(def) => {
                def.parameters.iter().flat_map(|it| &it.default).for_each(&mut visit);
                def.body.iter().flat_map(Stmt::expressions).for_each(visit);
            }
            ExprKind::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Compare(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Logic(_, items)
            | ExprKind::List(items)
            | ExprKind::Tuple(items)
            | ExprKind::Set(items)
            | ExprKind::Dict(items) => items.iter().for_each(visit),
            ExprKind::Comprehension(comprehension) => {
                for Level { target, iterable, tests, .. } in &comprehension.levels {
                    [iterable, target].into_iter().chain(tests).for_each(&mut visit);
                }
                comprehension.element.iter().for_each(visit);
            }
            ExprKind::Slice(whole, bounds) => {
                visit(whole);
                bounds.iter().flatten().for_each(visit);
            }
            ExprKind::Conditional { then, test, otherwise } => {
                [then, test, otherwise].into_iter().for_each(|part| visit(part));
            }
            ExprKind::Index(list, index) => [list, index].into_iter().for_each(|part| visit(part)),
            ExprKind::Call(callee, arguments) => {
                visit(callee);
                arguments.iter().for_each(|argument| visit(&argument.value));
            }
            ExprKind::Joined(pieces) => {
                for piece in pieces {
                    match piece {
                        Piece::Text(_) => {}
                        Piece::Field { value, spec, .. } => {
                            visit(value);
                            spec.iter().for_each(&mut visit);
                        }
                    }
                }
            }
        }
    }
}
