//! The derivation of `Γ, pc ⊢ c` in the textbook's type system, which is the scheme `p1`.
//! Γ has the policy's labels, and those that `p1` infers for the locals.

use super::Session;
use crate::analysis::Scheme;
use crate::language::resolve::program::{FunctionId, Role, VariableId};
use crate::language::syntax::tree::{Block, Branch, Expr, ExprKind, Loop, Module, Stmt, StmtKind};
use crate::policy::label::Label;
use crate::report::{Place, Traced};
use crate::text::Span;
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

/// A larger tree fits on no screen.
const MOST_STATEMENTS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Derivation {
    /// Γ, for the variables that the top level mentions.
    pub environment: Vec<(String, String)>,
    /// `None` if the program is too long.
    pub root: Option<Judgement>,
    /// The lines that `p1` refuses for a reason that the tree does not show.
    pub also_refused: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    pub claim: Claim,
    /// Empty for a premise that needs none.
    pub rule: String,
    pub premises: Vec<Judgement>,
    pub place: Place,
    pub holds: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Claim {
    /// Γ, pc ⊢ c
    Command { pc: String, text: String },
    /// Γ ⊢ e : ℓ
    Expression { text: String, label: String },
    /// ℓ ⊕ pc ≤ Γ(x)
    Flow { value: String, pc: String, name: String, target: String },
    /// What the textbook has no rule for. It holds if `p1` refuses nothing in it.
    Beyond(String),
}

impl Judgement {
    pub fn has(&self, test: &dyn Fn(&Judgement) -> bool) -> bool {
        test(self) || self.premises.iter().any(|it| it.has(test))
    }
}

struct Deriver<'a> {
    traced: &'a Traced,
    module: &'a Module,
    refused: &'a [Span],
    statements: usize,
}

fn is_within(inner: Span, outer: Span) -> bool {
    outer.start <= inner.start && inner.start < outer.end
}

/// Made of names, constants and operators, as the textbook's are.
fn is_plain(expression: &Expr) -> bool {
    use ExprKind::*;
    let mut is_so = matches!(
        expression.kind,
        Literal(_)
            | Name(_)
            | Unary(..)
            | Arithmetic(..)
            | Compare(..)
            | Logic(..)
            | Conditional { .. }
            | Joined(_)
    );
    expression.for_each_child(|it| is_so &= is_plain(it));
    is_so
}

/// These say what a name means, and do nothing.
fn is_declaration(statement: &Stmt) -> bool {
    matches!(
        statement.kind,
        StmtKind::Import { .. } | StmtKind::Global(_) | StmtKind::Annotated { value: None, .. }
    )
}

impl Session {
    /// `None` under another scheme, or for a program with no statement.
    pub fn derivation(&self) -> Option<Derivation> {
        let Traced { prepared, scheme: Scheme::P1, trace } = &self.traced else { return None };
        let module = crate::language::syntax::parse(prepared.lines.text()).0;
        let mut deriver = Deriver {
            traced: &self.traced,
            module: &module,
            refused: &self.refused_places,
            statements: 0,
        };
        let root =
            deriver.block(&module.body, Label::BOTTOM, prepared.lines.text().len() as u32)?;
        let root = Some(root).filter(|_| deriver.statements <= MOST_STATEMENTS && !trace.is_cut);
        let is_shown = |line: u32| {
            let fails_there = |it: &Judgement| {
                !it.holds
                    && it.premises.is_empty()
                    && (it.place.line..=it.place.end_line).contains(&line)
            };
            root.as_ref().is_none_or(|root| root.has(&fails_there))
        };
        let mut also_refused: Vec<u32> = self
            .refused_places
            .iter()
            .map(|&it| prepared.lines.line(it))
            .filter(|&it| !is_shown(it))
            .collect();
        also_refused.dedup();
        let first = prepared.program.first_mentions();
        let globals = prepared
            .shown_globals()
            .filter(|&it| first[it.0 as usize].is_some() || it == prepared.program.stdout());
        let variables =
            globals.chain(prepared.program.named_locals(FunctionId::TOP)).take(MOST_STATEMENTS);
        let entry = |it| {
            (prepared.program.variable(it).name.clone(), deriver.spelled(deriver.label_of(it)))
        };
        Some(Derivation { environment: variables.map(entry).collect(), root, also_refused })
    }
}

impl Deriver<'_> {
    fn spelled(&self, label: Label) -> String {
        self.traced.prepared.notation(None, label)
    }

    fn label_of(&self, variable: VariableId) -> Label {
        self.traced.trace.label(variable, u32::MAX)
    }

    fn text(&self, span: Span) -> String {
        excerpt(span.of(self.traced.prepared.lines.text()))
    }

    fn variables(&self, span: Span) -> impl Iterator<Item = VariableId> {
        let program = &self.traced.prepared.program;
        let mentioned =
            program.mentions.iter().filter(move |it| is_within(it.0, span)).map(|it| it.1);
        mentioned.filter(|&it| program.is_global(it) || program.variable(it).role == Role::Named)
    }

    fn leaf(&self, claim: Claim, span: Span, holds: bool) -> Judgement {
        let place = Place::new(span, &self.traced.prepared.lines);
        Judgement { claim, rule: String::new(), premises: Vec::new(), place, holds }
    }

    fn command(
        &self,
        rule: &str,
        pc: Label,
        text: String,
        span: Span,
        premises: Vec<Judgement>,
    ) -> Judgement {
        let conclusion = self.leaf(
            Claim::Command { pc: self.spelled(pc), text },
            span,
            premises.iter().all(|it| it.holds),
        );
        Judgement { rule: rule.into(), premises, ..conclusion }
    }

    fn expression(&self, span: Span) -> (Label, Judgement) {
        let label = self.variables(span).fold(Label::BOTTOM, |all, it| all.join(self.label_of(it)));
        (
            label,
            self.leaf(
                Claim::Expression { text: self.text(span), label: self.spelled(label) },
                span,
                true,
            ),
        )
    }

    /// `end` is where the block's text stops.
    fn block(&mut self, block: &Block, pc: Label, end: u32) -> Option<Judgement> {
        let ends = block.iter().skip(1).map(|it| it.span.start).chain([end]);
        let statements =
            block.iter().zip(ends).filter(|it| !is_declaration(it.0)).take(MOST_STATEMENTS + 1);
        let mut premises: Vec<Judgement> =
            statements.map(|(it, end)| self.statement(it, pc, end)).collect();
        if premises.len() < 2 {
            return premises.pop();
        }
        let (first, lines) = (block[0].span, &self.traced.prepared.lines);
        let last = lines
            .position(
                Span::new(first.start as usize, end as usize).of(lines.text()).trim_end().len()
                    as u32
                    + first.start,
            )
            .0;
        Some(self.command(
            "Seq",
            pc,
            format!("lines {} to {last}", premises[0].place.line),
            first,
            premises,
        ))
    }

    /// A block that is missing is `pass`.
    fn body(&mut self, block: Option<&Block>, pc: Label, header: Span, end: u32) -> Judgement {
        block
            .and_then(|it| self.block(it, pc, end))
            .unwrap_or_else(|| self.command("Skip", pc, "pass".into(), header, Vec::new()))
    }

    fn statement(&mut self, statement: &Stmt, pc: Label, end: u32) -> Judgement {
        self.statements += 1;
        let span = statement.span;
        let is_name = |it: &Expr| matches!(it.kind, ExprKind::Name(_));
        let assigned = |target: &Expr, value: &Expr, read: Span| {
            let variable =
                self.variables(target.span).next().filter(|_| is_name(target) && is_plain(value));
            variable.map(|it| self.assignment(span, it, Some(read), pc))
        };
        let derived = match &statement.kind {
            StmtKind::Pass => Some(self.command("Skip", pc, "pass".into(), span, Vec::new())),
            StmtKind::Assign { targets, value } if targets.len() == 1 => {
                assigned(&targets[0], value, value.span)
            }
            StmtKind::Annotated { target, value: Some(value), .. } => {
                assigned(target, value, value.span)
            }
            StmtKind::Augmented { target, value, .. } => assigned(target, value, span),
            StmtKind::Expr(call) => self.printing(span, call, pc),
            StmtKind::If { branches, otherwise }
                if branches.iter().all(|it| is_plain(&it.guard)) =>
            {
                Some(self.branches(branches, otherwise.as_ref(), pc, end))
            }
            StmtKind::Loop(it) => self.repetition(span, it, pc, end),
            _ => None,
        };
        derived.unwrap_or_else(|| {
            let whole = Span::new(span.start as usize, end as usize);
            let whole = Span::new(
                span.start as usize,
                span.start as usize + whole.of(self.traced.prepared.lines.text()).trim_end().len(),
            );
            let holds = !self.refused.iter().any(|&it| is_within(it, whole));
            let beyond = self.leaf(Claim::Beyond(construct(&statement.kind).into()), whole, holds);
            self.command("", pc, self.text(span), span, vec![beyond])
        })
    }

    fn assignment(
        &self,
        span: Span,
        variable: VariableId,
        read: Option<Span>,
        pc: Label,
    ) -> Judgement {
        let (value, typed) = read.map(|it| self.expression(it)).unzip();
        let (value, target) = (value.unwrap_or_default(), self.label_of(variable));
        let name = self.traced.prepared.program.variable(variable).name.clone();
        let claim = Claim::Flow {
            value: self.spelled(value),
            pc: self.spelled(pc),
            name,
            target: self.spelled(target),
        };
        let flow = self.leaf(claim, span, value.join(pc).flows_to(target));
        self.command("Assign", pc, self.text(span), span, typed.into_iter().chain([flow]).collect())
    }

    /// To print is to assign to `stdout`.
    fn printing(&self, span: Span, call: &Expr, pc: Label) -> Option<Judgement> {
        let ExprKind::Call(callee, arguments) = &call.kind else { return None };
        let program = &self.traced.prepared.program;
        let is_print = matches!(callee.kind, ExprKind::Name(it) if self.module.names[it.0 as usize] == "print")
            && self.variables(callee.span).all(|it| it == program.stdout())
            && program.functions.iter().all(|it| it.name != "print");
        let read = arguments
            .first()
            .zip(arguments.last())
            .map(|(a, b)| Span::new(a.value.span.start as usize, b.value.span.end as usize));
        (is_print && arguments.iter().all(|it| it.keyword.is_none() && is_plain(&it.value)))
            .then(|| self.assignment(span, program.stdout(), read, pc))
    }

    /// An `elif` is an `if` within the `else`.
    fn branches(
        &mut self,
        branches: &[Branch],
        otherwise: Option<&(Span, Block)>,
        pc: Label,
        end: u32,
    ) -> Judgement {
        let (Branch { header, guard, body }, rest) = (&branches[0], &branches[1..]);
        let (label, typed) = self.expression(guard.span);
        let next = rest.first().map(|it| it.header).or(otherwise.map(|it| it.0));
        let first = self.body(Some(body), pc.join(label), *header, next.map_or(end, |it| it.start));
        self.statements += rest.len().min(1);
        let second = match rest.is_empty() || self.statements > MOST_STATEMENTS {
            true => self.body(otherwise.map(|it| &it.1), pc.join(label), *header, end),
            false => self.branches(rest, otherwise, pc.join(label), end),
        };
        self.command(
            "If",
            pc,
            format!("if {}: … else: …", self.text(guard.span)),
            *header,
            vec![typed, first, second],
        )
    }

    fn repetition(
        &mut self,
        span: Span,
        Loop { target, guard, body, otherwise }: &Loop,
        pc: Label,
        end: u32,
    ) -> Option<Judgement> {
        (target.is_none() && otherwise.is_none() && is_plain(guard)).then(|| {
            let (label, typed) = self.expression(guard.span);
            let body = self.body(Some(body), pc.join(label), span, end);
            self.command(
                "While",
                pc,
                format!("while {}: …", self.text(guard.span)),
                span,
                vec![typed, body],
            )
        })
    }
}

fn construct(kind: &StmtKind) -> &'static str {
    match kind {
        StmtKind::Loop(it) if it.target.is_some() => "a `for` loop",
        StmtKind::Loop(it) if it.otherwise.is_some() => "a loop with `else`",
        StmtKind::Break | StmtKind::Continue => "a jump",
        StmtKind::Def(_) => "a function",
        StmtKind::Class(_) => "a class",
        StmtKind::Try(_) | StmtKind::Raise { .. } | StmtKind::Assert { .. } => "exceptions",
        StmtKind::With { .. } => "a file",
        StmtKind::Assign { targets, .. } if targets.len() > 1 => "several targets",
        _ => "calls, containers and objects",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::playground::{Project, read_policy};

    fn derived(program: &str) -> (bool, Derivation) {
        let policy = r#"{"levels": ["L < A < H", "L < B < H"], "globals": {"l": "L", "a": "A", "b": "B", "h": "H"}}"#;
        let project = Project {
            scheme: Scheme::P1,
            ..Project::new(program.into(), read_policy(policy).unwrap())
        };
        let (overview, session) = Session::open(&project);
        (overview.finding_count == 0, session.unwrap().derivation().unwrap())
    }

    fn block(random: &mut fastrand::Rng, indent: &str) -> String {
        let statement = |_| {
            let [target, first, second] =
                [(); 3].map(|()| ["l", "l", "a", "b", "h", "t", "u", "t"][random.usize(..8)]);
            let (kind, inner) =
                (random.usize(..if indent.len() < 8 { 8 } else { 4 }), format!("{indent}    "));
            let mut body = || block(random, &inner);
            match kind {
                0 => format!("{indent}{target} //= {first}\n"),
                1 => format!("{indent}h = {first} * {second}\n"),
                2 => format!("{indent}{target} = {first}\n"),
                3 => format!("{indent}t = 1 if {first} else 2\n"),
                4 => format!("{indent}while {first} > 0:\n{}", body()),
                5 => format!(
                    "{indent}if {first}:\n{}{indent}elif {second}:\n{}{indent}else:\n{}",
                    body(),
                    body(),
                    body()
                ),
                6 => format!("{indent}if {first}:\n{}", body()),
                _ => format!("{indent}print(l, {first})\n"),
            }
        };
        (0..1 + indent.len() / 4 % 2).map(statement).collect()
    }

    #[test]
    fn the_textbooks_rules_derive_just_what_p1_accepts() {
        let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0, 0]);
        for _ in 0..1000 {
            let program =
                format!("t = 0\nu = 0\n{}{}", block(&mut random, ""), block(&mut random, ""));
            let (is_accepted, derivation) = derived(&program);
            let root = derivation.root.unwrap();
            assert!(
                !root.has(&|it| matches!(it.claim, Claim::Beyond(_)))
                    && derivation.also_refused.is_empty(),
                "{program}"
            );
            assert_eq!(root.holds, is_accepted, "{program}");
            counts[usize::from(is_accepted)] += 1;
        }
        assert!(counts.iter().all(|&it| it > 100), "{counts:?}");
    }

    #[test]
    fn the_failing_premise_has_its_line_and_other_constructs_are_named() {
        let root = derived("t = h\nif t:\n    l = 1\nfor i in range(2):\n    pass").1.root.unwrap();
        let flow =
            Claim::Flow { value: "L".into(), pc: "H".into(), name: "l".into(), target: "L".into() };
        assert!(root.has(&|it| it.claim == flow && !it.holds && it.place.line == 3));
        assert!(root.has(&|it| it.claim == Claim::Beyond("a `for` loop".into()) && it.holds));
        let (_, derivation) = derived("if h:\n    exit()\nl = 1");
        assert!(
            derivation.to_latex().contains("Line 3 is refused") && derivation.also_refused == [3]
        );
    }
}
