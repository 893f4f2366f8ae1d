//! Printing a generated tree, with as few brackets as Python allows, and parsing it gives that tree.

use super::tree::*;
use crate::text::Span;
use fastrand::Rng;

const NAMES: [&str; 3] = ["a", "b", "é"];
const ARITHMETIC: [&[BinaryOp]; 6] = {
    use BinaryOp::*;
    [
        &[BitOr],
        &[BitXor],
        &[BitAnd],
        &[ShiftLeft, ShiftRight],
        &[Add, Subtract],
        &[Multiply, Divide, FloorDivide, Remainder],
    ]
};

struct Maker(Rng);

impl Maker {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.usize(..options.len())]
    }

    fn some<T>(&mut self, fewest: usize, mut make: impl FnMut(&mut Maker) -> T) -> Vec<T> {
        (0..self.0.usize(fewest..fewest + 3)).map(|_| make(self)).collect()
    }

    fn name(&mut self) -> Name {
        Name { symbol: Symbol(self.0.u32(..3)), span: Span::default() }
    }

    fn expr(&mut self, depth: u32) -> Expr {
        use CompareOp::*;
        let inner = |maker: &mut Maker| maker.expr(depth - 1);
        let boxed = |maker: &mut Maker| Box::new(inner(maker));
        let kind = match self.0.u32(..if depth == 0 { 2 } else { 16 }) {
            0 => return leaf(ExprKind::Name(self.name().symbol)),
            1 => return leaf(ExprKind::Literal(LiteralId(self.0.u32(..3)))),
            2 => ExprKind::Unary(
                self.pick(&[UnaryOp::Negate, UnaryOp::Plus, UnaryOp::Invert, UnaryOp::Not]),
                boxed(self),
            ),
            3 | 4 => {
                let level = self.pick(&ARITHMETIC);
                ExprKind::Arithmetic(
                    boxed(self),
                    self.some(1, |maker| (maker.pick(level), inner(maker))),
                )
            }
            5 => ExprKind::Arithmetic(boxed(self), vec![(BinaryOp::Power, inner(self))]),
            6 => ExprKind::Compare(
                boxed(self),
                self.some(1, |maker| {
                    (maker.pick(&[Equal, Less, In, NotIn, Is, IsNot]), inner(maker))
                }),
            ),
            7 => ExprKind::Logic(self.pick(&[LogicOp::And, LogicOp::Or]), self.some(2, inner)),
            8 => ExprKind::Conditional {
                then: boxed(self),
                test: boxed(self),
                otherwise: boxed(self),
            },
            9 => ExprKind::List(self.some(0, inner)),
            10 => ExprKind::Tuple(self.some(0, inner)),
            11 => ExprKind::Index(boxed(self), boxed(self)),
            12 => ExprKind::Slice(
                boxed(self),
                Box::new([(); 3].map(|()| self.0.bool().then(|| inner(self)))),
            ),
            13 => ExprKind::Dict(
                self.some(0, |maker| [inner(maker), inner(maker)]).into_iter().flatten().collect(),
            ),
            14 => ExprKind::Comprehension(Box::new(Comprehension {
                builds: self.pick(&[Builds::List, Builds::Generator]),
                element: vec![inner(self)],
                levels: self.some(1, |maker| Level {
                    span: Span::default(),
                    target: leaf(ExprKind::Name(maker.name().symbol)),
                    iterable: inner(maker),
                    tests: maker.some(0, inner),
                }),
            })),
            _ => ExprKind::Call(
                boxed(self),
                self.some(0, |maker| Argument { keyword: None, value: inner(maker) }),
            ),
        };
        Expr::new(kind, Span::default())
    }

    fn block(&mut self, depth: u32) -> Block {
        self.some(1, |maker| Stmt { kind: maker.statement(depth), span: Span::default() })
    }

    fn statement(&mut self, depth: u32) -> StmtKind {
        let (target, value, header) =
            (leaf(ExprKind::Name(self.name().symbol)), self.expr(3), Span::default());
        match self.0.u32(..if depth == 0 { 6 } else { 10 }) {
            0 => StmtKind::Pass,
            1 => StmtKind::Expr(value),
            2 => StmtKind::Assign { targets: vec![target], value },
            3 => StmtKind::Augmented { target: target.into(), op: self.pick(ARITHMETIC[5]), value },
            4 => StmtKind::Return(self.0.bool().then_some(value)),
            5 => StmtKind::Assert { test: value, message: self.0.bool().then_some(target.into()) },
            6 | 7 => StmtKind::Loop(Box::new(Loop {
                target: self.0.bool().then_some(target),
                guard: value,
                body: self.block(depth - 1),
                otherwise: self.0.bool().then(|| (header, self.block(depth - 1))),
            })),
            8 => StmtKind::Def(Box::new(Def {
                name: self.name(),
                parameters: self.some(0, |maker| Parameter {
                    name: maker.name(),
                    annotation: None,
                    default: None,
                }),
                result: None,
                body: self.block(depth - 1),
            })),
            _ => StmtKind::If {
                branches: self.some(1, |maker| Branch {
                    header,
                    guard: maker.expr(1),
                    body: maker.block(depth - 1),
                }),
                otherwise: self.0.bool().then(|| (header, self.block(depth - 1))),
            },
        }
    }
}

/// In brackets, unless it binds at least as tightly as `least`.
fn printed(expr: &Expr, least: usize) -> String {
    let all = |items: &mut dyn Iterator<Item = &Expr>| {
        items.map(|item| printed(item, 0) + ", ").collect::<String>()
    };
    let (level, text) = match &expr.kind {
        ExprKind::Conditional { then, test, otherwise } => (
            0,
            format!("{} if {} else {}", printed(then, 1), printed(test, 1), printed(otherwise, 0)),
        ),
        ExprKind::Logic(op, operands) => {
            let (level, word) = if *op == LogicOp::Or { (1, " or ") } else { (2, " and ") };
            (level, operands.iter().map(|it| printed(it, level + 1)).collect::<Vec<_>>().join(word))
        }
        ExprKind::Unary(UnaryOp::Not, operand) => (3, format!("not {}", printed(operand, 3))),
        ExprKind::Compare(first, rest) => (
            4,
            rest.iter().fold(printed(first, 5), |text, (op, it)| {
                format!("{text} {} {}", op.symbol(), printed(it, 5))
            }),
        ),
        ExprKind::Arithmetic(first, rest) => {
            match ARITHMETIC.iter().position(|level| level.contains(&rest[0].0)) {
                Some(at) => (
                    5 + at,
                    rest.iter().fold(printed(first, 6 + at), |text, (op, it)| {
                        format!("{text} {} {}", op.symbol(), printed(it, 6 + at))
                    }),
                ),
                None => (12, format!("{} ** {}", printed(first, 13), printed(&rest[0].1, 11))),
            }
        }
        ExprKind::Unary(op, operand) => {
            (11, format!("{}{}", ["-", "+", "~"][*op as usize], printed(operand, 11)))
        }
        ExprKind::Name(symbol) => (13, NAMES[symbol.0 as usize].into()),
        ExprKind::Literal(id) => (13, ["None", "False", "True"][id.0 as usize].into()),
        ExprKind::List(items) => (13, format!("[{}]", all(&mut items.iter()))),
        ExprKind::Tuple(items) => (13, format!("({})", all(&mut items.iter()))),
        ExprKind::Index(list, index) => {
            (13, format!("{}[{}]", printed(list, 13), printed(index, 0)))
        }
        ExprKind::Slice(whole, bounds) => {
            let bounds =
                bounds.each_ref().map(|it| it.iter().map(|it| printed(it, 0)).collect::<String>());
            (13, format!("{}[{}]", printed(whole, 13), bounds.join(":")))
        }
        ExprKind::Dict(items) => {
            let pair =
                |pair: &[Expr]| format!("{}: {}, ", printed(&pair[0], 0), printed(&pair[1], 0));
            (13, format!("{{{}}}", items.chunks(2).map(pair).collect::<String>()))
        }
        ExprKind::Comprehension(it) => {
            let mut text = printed(&it.element[0], 0);
            for Level { target, iterable, tests, .. } in &it.levels {
                text += &format!(" for {} in {}", printed(target, 0), printed(iterable, 1));
                text.extend(tests.iter().map(|test| format!(" if {}", printed(test, 1))));
            }
            (13, if it.builds == Builds::List { format!("[{text}]") } else { format!("({text})") })
        }
        ExprKind::Call(callee, arguments) => (
            13,
            format!("{}({})", printed(callee, 13), all(&mut arguments.iter().map(|it| &it.value))),
        ),
        other => panic!("{other:?} is never generated"),
    };
    if level < least { format!("({text})") } else { text }
}

fn print_block(block: &Block, indent: &str, out: &mut String) {
    let (plain, named) =
        (|expr: &Expr| printed(expr, 0), |name: &Name| NAMES[name.symbol.0 as usize]);
    for statement in block {
        let lines: Vec<(String, Option<&Block>)> = match &statement.kind {
            StmtKind::Pass => vec![("pass".into(), None)],
            StmtKind::Expr(value) => vec![(plain(value), None)],
            StmtKind::Assign { targets, value } => {
                vec![(format!("{} = {}", plain(&targets[0]), plain(value)), None)]
            }
            StmtKind::Augmented { target, op, value } => {
                vec![(format!("{} {}= {}", plain(target), op.symbol(), plain(value)), None)]
            }
            StmtKind::Return(value) => {
                vec![(format!("return {}", value.iter().map(plain).collect::<String>()), None)]
            }
            StmtKind::Assert { test, message } => vec![(
                message.iter().fold(format!("assert {}", plain(test)), |text, it| {
                    format!("{text}, {}", plain(it))
                }),
                None,
            )],
            StmtKind::Loop(parts) => {
                let start = parts
                    .target
                    .as_ref()
                    .map_or("while".into(), |it| format!("for {} in", plain(it)));
                let otherwise =
                    parts.otherwise.iter().map(|(_, body)| ("else:".into(), Some(body)));
                [(format!("{start} {}:", plain(&parts.guard)), Some(&parts.body))]
                    .into_iter()
                    .chain(otherwise)
                    .collect()
            }
            StmtKind::Def(def) => vec![(
                format!(
                    "def {}({}):",
                    named(&def.name),
                    def.parameters.iter().map(|it| named(&it.name)).collect::<Vec<_>>().join(", ")
                ),
                Some(&def.body),
            )],
            StmtKind::If { branches, otherwise } => (branches.iter().enumerate())
                .map(|(at, it)| {
                    (
                        format!("{} {}:", if at == 0 { "if" } else { "elif" }, plain(&it.guard)),
                        Some(&it.body),
                    )
                })
                .chain(otherwise.iter().map(|(_, body)| ("else:".into(), Some(body))))
                .collect(),
            other => panic!("{other:?} is never generated"),
        };
        for (line, body) in lines {
            *out += &format!("{indent}{line}\n");
            body.into_iter().for_each(|body| print_block(body, &format!("{indent}  "), out));
        }
    }
}

fn leaf(kind: ExprKind) -> Expr {
    Expr::leaf(kind, Span::default())
}

fn without_spans(block: &[Stmt]) -> String {
    let text = format!("{block:?}");
    text.split("Span {")
        .map(|piece| {
            piece
                .split_once('}')
                .filter(|_| piece.starts_with(" start"))
                .map_or(piece, |(_, rest)| rest)
        })
        .collect()
}

#[test]
fn a_printed_tree_parses_to_itself() {
    for seed in 0..1500 {
        let tree = Maker(Rng::with_seed(seed)).block(2);
        // The first line fixes the numbers of the names.
        let mut source = NAMES.join(", ") + "\n";
        print_block(&tree, "", &mut source);
        let (module, problems) = super::parse(&source);
        assert_eq!(problems, [], "{source}");
        assert_eq!(without_spans(&module.body[1..]), without_spans(&tree), "{source}");
    }
}
