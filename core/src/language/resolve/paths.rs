//! Which files a program opens. Each is a global, so they must be known before any name is resolved.

use super::scopes::for_each_bound_name;
use crate::language::syntax::tree::{
    Argument, Block, Expr, ExprKind, Literal, Module, StmtKind, Symbol,
};
use crate::policy::label::Label;
use crate::policy::{Global, Rules, file_path};
use crate::text::words::code;
use crate::text::{Problem, Span};
use rustc_hash::FxHashMap;

/// By where its call of `open` starts, the place of each file among the globals.
pub type Paths = FxHashMap<u32, usize>;

#[derive(Default)]
struct Finder<'a> {
    /// The value of each name that is bound just once, by a plain assignment.
    constants: FxHashMap<Symbol, Option<&'a Expr>>,
    opens: Vec<(Span, &'a Expr)>,
}

impl<'a> Finder<'a> {
    fn bind(&mut self, symbol: Symbol, value: Option<&'a Expr>) {
        self.constants.entry(symbol).and_modify(|it| *it = None).or_insert(value);
    }

    fn block(&mut self, block: &'a Block, open: Symbol) {
        for statement in block {
            let mut bound = Vec::new();
            let mut target =
                |target: &Expr| for_each_bound_name(target, &mut |it| bound.push(it.symbol));
            match &statement.kind {
                StmtKind::Assign { targets, value }
                    if let [Expr { kind: ExprKind::Name(name), .. }] = targets[..] =>
                {
                    self.bind(name, Some(value))
                }
                StmtKind::Assign { targets, .. } => targets.iter().for_each(target),
                StmtKind::Augmented { target: it, .. } | StmtKind::Annotated { target: it, .. } => {
                    target(it)
                }
                StmtKind::Loop(parts) => parts.target.iter().for_each(target),
                StmtKind::Try(parts) => {
                    bound.extend(parts.handlers.iter().filter_map(|it| Some(it.name?.symbol)))
                }
                StmtKind::With { items, .. } => {
                    bound.extend(items.iter().filter_map(|it| Some(it.1?.symbol)))
                }
                StmtKind::Def(def) => bound.extend(
                    def.parameters.iter().map(|it| it.name.symbol).chain([def.name.symbol]),
                ),
                StmtKind::Class(class) => bound.push(class.name.symbol),
                StmtKind::Import { names, .. } => {
                    bound.extend(names.iter().map(|it| it.bound.symbol))
                }
                _ => {}
            }
            let mut waiting = statement.expressions();
            while let Some(expr) = waiting.pop() {
                match &expr.kind {
                    ExprKind::Call(callee, arguments) if matches!(callee.kind, ExprKind::Name(it) if it == open) => {
                        if let Some(Argument { keyword: None, value }) = arguments.first() {
                            self.opens.push((callee.span, value));
                        }
                    }
                    ExprKind::Lambda(def) => {
                        bound.extend(def.parameters.iter().map(|it| it.name.symbol))
                    }
                    ExprKind::Comprehension(it) => it.levels.iter().for_each(|level| {
                        for_each_bound_name(&level.target, &mut |it| bound.push(it.symbol))
                    }),
                    _ => {}
                }
                expr.for_each_child(|child| waiting.push(child));
            }
            bound.into_iter().for_each(|symbol| self.bind(symbol, None));
            statement.blocks().into_iter().for_each(|it| self.block(it, open));
        }
    }
}

/// Two paths that end alike may lead to one file.
fn last_part(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase()
}

/// Adds the files that the policy does not label, as public ones.
pub fn find(module: &Module, rules: &mut Rules, errors: &mut Vec<Problem>) -> Paths {
    let (mut finder, mut paths) = (Finder::default(), Paths::default());
    if let Some(open) = module.names.iter().position(|it| it == "open") {
        finder.block(&module.body, Symbol(open as u32));
    }
    finder.opens.sort_by_key(|it| it.0);
    for &(span, mut path) in &finder.opens {
        if let ExprKind::Name(name) = path.kind
            && rules.globals.iter().all(|it| it.is_file || it.name != module.names[name.0 as usize])
        {
            path = finder.constants.get(&name).copied().flatten().unwrap_or(path);
        }
        let ExprKind::Literal(id) = path.kind else { continue };
        let Literal::Str(text) = &module.literals[id.0 as usize] else { continue };
        match global_for(text, rules) {
            Ok(index) => _ = paths.insert(span.start, index),
            Err(why) => errors.push(Problem::refusal(path.span, why)),
        }
    }
    paths
}

fn global_for(path: &str, rules: &mut Rules) -> Result<usize, String> {
    file_path(path)?;
    let end = last_part(path);
    let is_alike = |it: &Global| it.name == path || (it.is_file && last_part(&it.name) == end);
    let Some(index) = rules
        .globals
        .iter()
        .position(|it| it.name == path)
        .or_else(|| rules.globals.iter().position(is_alike))
    else {
        if rules.globals.iter().filter(|it| it.is_file).count() >= crate::limits::FILES {
            return Err(format!("a program can have at most {} files", crate::limits::FILES));
        }
        // As public as `stdout` is when the policy leaves that out.
        let writers = if rules.principals.are_levels() { 0 } else { rules.principals.everyone() };
        let label = Label { hidden_from: 0, writers };
        rules.globals.push(Global {
            name: path.into(),
            owner: None,
            label,
            declared: false,
            is_file: true,
        });
        return Ok(rules.globals.len() - 1);
    };
    let known = &mut rules.globals[index];
    if known.name != path {
        return Err(format!(
            "{} and {} may be the same file; spell them alike, or rename one",
            code(path),
            code(&known.name)
        ));
    } else if !known.is_file && !path.contains('.') {
        return Err(format!(
            "{} is a variable of the policy, so it cannot also be a file; rename one",
            code(path)
        ));
    }
    // In the policy's table, `log.txt` may have been typed with no quotes.
    known.is_file = true;
    Ok(index)
}
