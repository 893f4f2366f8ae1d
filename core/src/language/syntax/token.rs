//! The tokens of PyX, and those of Python that it knows only to refuse.

use super::tree::{BinaryOp, CompareOp, LiteralId, Symbol};
use super::unsupported::{self, Unsupported};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name(Symbol),
    /// A number, `True`, `False` or `None`.
    Constant(LiteralId),
    /// A plain string, or a run of plain text in an f-string.
    Text(LiteralId),
    Binary(BinaryOp),
    Augmented(BinaryOp),
    Compare(CompareOp),
    Open(Bracket),
    Close(Bracket),
    Unsupported(Unsupported),
    Arrow,
    Colon,
    Comma,
    Dot,
    Equals,
    Semicolon,
    Tilde,

    FormatStart,
    FieldStart,
    /// `!r`, `!s` or `!a`.
    Conversion(char),
    SpecStart,
    FieldEnd,
    FormatEnd,

    And,
    As,
    Assert,
    Break,
    Class,
    Continue,
    Def,
    Del,
    Elif,
    Else,
    Except,
    Finally,
    For,
    From,
    Global,
    If,
    Import,
    Lambda,
    Not,
    Or,
    Pass,
    Raise,
    Return,
    Try,
    While,
    With,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub fn symbols(self) -> (char, char) {
        match self {
            Bracket::Round => ('(', ')'),
            Bracket::Square => ('[', ']'),
            Bracket::Curly => ('{', '}'),
        }
    }
}

impl Token {
    pub fn opens_block(self) -> bool {
        matches!(
            self,
            Token::If | Token::Elif | Token::Else | Token::While | Token::For | Token::Def
        ) || matches!(
            self,
            Token::Try | Token::Except | Token::Finally | Token::Class | Token::With
        )
    }

    pub fn ends_value(self) -> bool {
        matches!(
            self,
            Token::Name(_)
                | Token::Constant(_)
                | Token::Text(_)
                | Token::Close(_)
                | Token::FormatEnd
        )
    }
}

pub fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

pub fn keyword(word: &str) -> Option<Token> {
    if word.len() < 2 || !word.as_bytes()[1].is_ascii_lowercase() {
        return None;
    }
    Some(match word {
        "and" => Token::And,
        "as" => Token::As,
        "assert" => Token::Assert,
        "break" => Token::Break,
        "with" => Token::With,
        "class" => Token::Class,
        "lambda" => Token::Lambda,
        "continue" => Token::Continue,
        "def" => Token::Def,
        "del" => Token::Del,
        "elif" => Token::Elif,
        "else" => Token::Else,
        "except" => Token::Except,
        "finally" => Token::Finally,
        "for" => Token::For,
        "from" => Token::From,
        "global" => Token::Global,
        "if" => Token::If,
        "import" => Token::Import,
        "in" => Token::Compare(CompareOp::In),
        "is" => Token::Compare(CompareOp::Is),
        "not" => Token::Not,
        "or" => Token::Or,
        "pass" => Token::Pass,
        "raise" => Token::Raise,
        "return" => Token::Return,
        "try" => Token::Try,
        "while" => Token::While,
        "None" => Token::Constant(LiteralId::NONE),
        "False" => Token::Constant(LiteralId::FALSE),
        "True" => Token::Constant(LiteralId::TRUE),
        _ => Token::Unsupported(unsupported::keyword(word)?),
    })
}

/// The longest operator or bracket at the start of `text`, and its length.
pub fn punctuation(text: &[u8]) -> Option<(Token, usize)> {
    let arithmetic = |op, length| match text.get(length) {
        Some(b'=') => (Token::Augmented(op), length + 1),
        _ => (Token::Binary(op), length),
    };
    let foreign = |what, length| (Token::Unsupported(what), length);
    Some(match text {
        [b'=', b'=', b'=', ..] => foreign(Unsupported::TripleEquals, 3),
        [b'.', b'.', b'.', ..] => foreign(Unsupported::Ellipsis, 3),
        [b':', b'=', ..] => foreign(Unsupported::Walrus, 2),
        [b'&', b'&', ..] => foreign(Unsupported::DoubleAmpersand, 2),
        [b'|', b'|', ..] => foreign(Unsupported::DoubleBar, 2),
        [b'<', b'>', ..] => foreign(Unsupported::Diamond, 2),
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'*', b'*', ..] => arithmetic(BinaryOp::Power, 2),
        [b'/', b'/', ..] => arithmetic(BinaryOp::FloorDivide, 2),
        [b'<', b'<', ..] => arithmetic(BinaryOp::ShiftLeft, 2),
        [b'>', b'>', ..] => arithmetic(BinaryOp::ShiftRight, 2),
        [b'=', b'=', ..] => (Token::Compare(CompareOp::Equal), 2),
        [b'!', b'=', ..] => (Token::Compare(CompareOp::NotEqual), 2),
        [b'<', b'=', ..] => (Token::Compare(CompareOp::LessOrEqual), 2),
        [b'>', b'=', ..] => (Token::Compare(CompareOp::GreaterOrEqual), 2),
        [b'<', ..] => (Token::Compare(CompareOp::Less), 1),
        [b'>', ..] => (Token::Compare(CompareOp::Greater), 1),
        [b'+', ..] => arithmetic(BinaryOp::Add, 1),
        [b'-', ..] => arithmetic(BinaryOp::Subtract, 1),
        [b'*', ..] => arithmetic(BinaryOp::Multiply, 1),
        [b'/', ..] => arithmetic(BinaryOp::Divide, 1),
        [b'%', ..] => arithmetic(BinaryOp::Remainder, 1),
        [b'&', ..] => arithmetic(BinaryOp::BitAnd, 1),
        [b'|', ..] => arithmetic(BinaryOp::BitOr, 1),
        [b'^', ..] => arithmetic(BinaryOp::BitXor, 1),
        [b'(', ..] => (Token::Open(Bracket::Round), 1),
        [b'[', ..] => (Token::Open(Bracket::Square), 1),
        [b'{', ..] => (Token::Open(Bracket::Curly), 1),
        [b')', ..] => (Token::Close(Bracket::Round), 1),
        [b']', ..] => (Token::Close(Bracket::Square), 1),
        [b'}', ..] => (Token::Close(Bracket::Curly), 1),
        [b':', ..] => (Token::Colon, 1),
        [b',', ..] => (Token::Comma, 1),
        [b'.', ..] => (Token::Dot, 1),
        [b'=', ..] => (Token::Equals, 1),
        [b';', ..] => (Token::Semicolon, 1),
        [b'~', ..] => (Token::Tilde, 1),
        [b'!', ..] => foreign(Unsupported::Bang, 1),
        [b'@', ..] => foreign(Unsupported::At, 1),
        _ => return None,
    })
}
