//! The syntax tree. Every node has the span of its text.

use crate::limits;
use crate::text::Span;

/// An index into [`Module::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

/// An index into [`Module::literals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LiteralId(pub u32);

impl LiteralId {
    pub const NONE: LiteralId = LiteralId(0);
    pub const FALSE: LiteralId = LiteralId(1);
    pub const TRUE: LiteralId = LiteralId(2);
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    None,
    Bool(bool),
    /// Wider than a run's integers, so that `-9223372036854775808` can be written. It saturates.
    Int(i128),
    Float(f64),
    Str(String),
}

#[derive(Debug)]
pub struct Module {
    pub body: Block,
    pub names: Vec<String>,
    pub literals: Vec<Literal>,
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
    Assign { targets: Vec<Expr>, value: Expr },
    Augmented { target: Box<Expr>, op: BinaryOp, value: Expr },
    Annotated { target: Box<Expr>, annotation: Box<Expr>, value: Option<Expr> },
    Return(Option<Expr>),
    Assert { test: Expr, message: Option<Box<Expr>> },
    Global(Vec<Name>),
    If { branches: Vec<Branch>, otherwise: Option<(Span, Block)> },
    While { guard: Box<Expr>, body: Block },
    For { target: Box<Expr>, iterable: Box<Expr>, body: Block },
    Def(Box<Def>),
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
    pub parameters: Vec<Name>,
    pub annotations: Vec<Expr>,
    pub body: Block,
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
    Index(Box<Expr>, Box<Expr>),
    Attribute(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Argument>),
    /// An f-string, or strings side by side.
    Joined(Vec<Piece>),
    /// Parsed, but not Python or past a limit. Resolving reports the reason.
    Invalid(&'static str),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        expr.depth = deepest + 1;
        if expr.depth > limits::EXPRESSION_DEPTH {
            // Keeping the depth makes every enclosing expression the one error.
            expr =
                Expr { kind: ExprKind::Invalid(TOO_DEEP), span, depth: limits::EXPRESSION_DEPTH };
        }
        expr
    }

    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Invalid(_) => {}
            ExprKind::Unary(_, inner) | ExprKind::Attribute(inner, _) => visit(inner),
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
            | ExprKind::Set(items) => items.iter().for_each(visit),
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
