//! The policy's `releases`. Each is a small program of its own, and a `downgrade` must spell one of them.

use super::program::{FunctionId, Op, Program, Release, Role};
use super::scopes::Binding;
use super::{Lowering, resolve};
use crate::invariant::OrBug;
use crate::language::syntax;
use crate::language::syntax::tree::{Expr, ExprKind, Literal, Piece, Symbol};
use crate::policy::label::Label;
use crate::policy::{Global, Rules};
use crate::text::Problem;
use crate::text::words::{code, did_you_mean};
use std::fmt::Write;

pub fn compile(rules: &Rules) -> Result<Option<Vec<Release>>, Problem> {
    let compile = |text: &String| {
        release(text, rules).map_err(|why| {
            Problem::general(format!("in the policy's release {}: {why}", code(text)))
        })
    };
    rules.releases.as_ref().map(|texts| texts.iter().map(compile).collect()).transpose()
}

fn release(text: &str, rules: &Rules) -> Result<Release, String> {
    let module = syntax::parse(text).0;
    let expression = module.lone_expression().or_bug("a release is not an expression");
    let spelling = spelling(expression, &|it| &module.names[it.0 as usize], &module.literals);

    // As a `downgrade`, it gives away just what one in the program would.
    let readers = rules.principals.as_argument(0);
    let longest = rules.globals.iter().map(|it| it.name.len()).fold(text.len(), usize::max);
    let (result, mut extended) = ("r".repeat(longest + 1), rules.clone());
    let source = format!("{result} = downgrade((\n{text}\n), {readers})");
    extended.globals.push(Global {
        name: result,
        owner: None,
        label: Label::BOTTOM,
        declared: true,
        is_file: false,
    });
    let (module, errors) = syntax::parse(&source);
    let resolved = if errors.is_empty() {
        resolve((module, Default::default()), source.len(), &extended, None)
    } else {
        Err(errors)
    };
    let program = resolved.map_err(|mut errors| errors.swap_remove(0).message)?.program;
    if let Some(stranger) = program.named_locals(FunctionId::TOP).next() {
        let (name, globals) = (&program.variable(stranger).name, rules.globals.iter());
        let advice = did_you_mean(name, globals.map(|it| it.name.as_str()));
        return Err(format!(
            "{} needs a label in the policy before a release can use it{advice}",
            code(name)
        ));
    } else if program.may_exit || program.downgrades.len() > 1 || has_effects(&program) {
        return Err("it must only compute a value from the globals, and change nothing".into());
    }
    let globals = program.functions.iter().flat_map(|it| it.outer_uses.clone());
    let globals = globals.filter(|&it| program.is_global(it)).collect();
    Ok(Release { spelling, globals, program })
}

fn has_effects(program: &Program) -> bool {
    program.code.iter().any(|instruction| match instruction.op {
        Op::Compute(computation, _) => computation.stream().is_some(),
        // A comprehension fills a list of its own.
        Op::Change { named, .. } => {
            named.is_none_or(|it| program.variable(it).role != Role::Hidden)
        }
        op => matches!(op, Op::Print(_)),
    })
}

/// The same for two expressions just if they differ only in spaces, brackets and quotes.
fn spelling<'n>(expr: &Expr, name: &dyn Fn(Symbol) -> &'n str, literals: &[Literal]) -> String {
    let literal = |id: syntax::tree::LiteralId| format!("{:?}", literals[id.0 as usize]);
    let head: Vec<String> = match &expr.kind {
        ExprKind::Literal(id) => vec![literal(*id)],
        ExprKind::Name(symbol) => vec![name(*symbol).into()],
        ExprKind::Attribute(_, member) => vec![name(member.symbol).into()],
        ExprKind::Unary(op, _) => vec![format!("{op:?}")],
        ExprKind::Logic(op, _) => vec![format!("{op:?}")],
        ExprKind::Arithmetic(_, rest) => rest.iter().map(|it| it.0.symbol().into()).collect(),
        ExprKind::Compare(_, rest) => rest.iter().map(|it| it.0.symbol().into()).collect(),
        ExprKind::Slice(_, bounds) => bounds.iter().map(|it| it.is_some().to_string()).collect(),
        ExprKind::Call(_, arguments) => {
            arguments.iter().map(|it| it.keyword.map_or("", |it| name(it.symbol)).into()).collect()
        }
        ExprKind::Comprehension(it) => {
            let tests = it.levels.iter().map(|level| level.tests.len().to_string());
            tests.chain([format!("{:?}", it.builds)]).collect()
        }
        ExprKind::Joined(pieces) => (pieces.iter())
            .map(|piece| match piece {
                Piece::Text(id) => literal(*id),
                Piece::Field { conversion, spec, .. } => {
                    format!("{conversion:?}{}", spec.is_some())
                }
            })
            .collect(),
        ExprKind::Lambda(def) => def
            .parameters
            .iter()
            .map(|it| format!("{}{}", name(it.name.symbol), it.default.is_some()))
            .collect(),
        ExprKind::Conditional { .. }
        | ExprKind::Starred(_)
        | ExprKind::Stacked(..)
        | ExprKind::List(_)
        | ExprKind::Tuple(_)
        | ExprKind::Set(_)
        | ExprKind::Dict(_)
        | ExprKind::Index(..)
        | ExprKind::Invalid(_) => Vec::new(),
    };
    let mut text = format!("({:?}{head:?}", std::mem::discriminant(&expr.kind));
    expr.for_each_child(|child| _ = write!(text, "{}", spelling(child, name, literals)));
    text + ")"
}

impl Lowering<'_> {
    /// Which release the argument of a `downgrade` is. It has just been lowered, as a function of its own.
    pub(super) fn listed_release(&self, argument: &Expr) -> Option<usize> {
        let (releases, function) =
            (self.program.releases.as_ref()?, self.program.function(self.function));
        let spelling = spelling(argument, &|it| self.scopes.name(it), &self.program.literals);
        // A parameter, a function or an import may have given one of its names another meaning.
        let means_the_same = function.calls.is_empty()
            && function.outer_uses.iter().all(|&it| self.program.variable(it).home().is_none())
            && !self.names_an_import(argument);
        releases.iter().position(|it| means_the_same && it.spelling == spelling)
    }

    fn names_an_import(&self, expr: &Expr) -> bool {
        let mut is_found = matches!(expr.kind, ExprKind::Name(symbol)
            if matches!(self.binding(symbol), Some(Binding::Import(..))));
        expr.for_each_child(|child| is_found = is_found || self.names_an_import(child));
        is_found
    }
}
