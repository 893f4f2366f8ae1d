//! Which variable or function each name means, by Python's scoping and the policy's globals.

use super::program::{Function, FunctionId, Program, Variable, VariableId};
use crate::label::Runner;
use crate::policy::Rules;
use crate::problem::Problem;
use crate::syntax::tree::{Block, Def, Expr, ExprKind, Module, Name, Stmt, StmtKind, Symbol};
use crate::text::words::code;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Variable(VariableId),
    Function(FunctionId),
}

pub struct Scopes<'a> {
    names: &'a [String],
    /// By symbol.
    policy_globals: Vec<Option<VariableId>>,
    /// By function: its parent, and the names that it binds.
    scopes: Vec<(Option<FunctionId>, FxHashMap<Symbol, Binding>)>,
}

/// Calls `visit` on each statement of one scope, but not on those of functions defined in it.
pub fn for_each_statement<'a>(block: &'a Block, visit: &mut impl FnMut(&'a Stmt)) {
    for statement in block {
        visit(statement);
        for inner in blocks_of(statement) {
            for_each_statement(inner, visit);
        }
    }
}

pub fn blocks_of(statement: &Stmt) -> impl Iterator<Item = &Block> {
    let (branches, last) = match &statement.kind {
        StmtKind::If { branches, otherwise } => {
            (&branches[..], otherwise.as_ref().map(|(_, body)| body))
        }
        StmtKind::While { body, .. } | StmtKind::For { body, .. } => (&[][..], Some(body)),
        StmtKind::Pass
        | StmtKind::Break
        | StmtKind::Continue
        | StmtKind::Expr(_)
        | StmtKind::Assign { .. }
        | StmtKind::Augmented { .. }
        | StmtKind::Annotated { .. }
        | StmtKind::Return(_)
        | StmtKind::Assert { .. }
        | StmtKind::Global(_)
        | StmtKind::Def(_) => (&[][..], None),
    };
    branches.iter().map(|branch| &branch.body).chain(last)
}

impl<'a> Scopes<'a> {
    /// Creates every function and assigned variable. Also gives the body of each function.
    pub fn declare(
        module: &'a Module,
        rules: &Rules,
        program: &mut Program,
        errors: &mut Vec<Problem>,
    ) -> (Scopes<'a>, Vec<&'a Block>) {
        let mut by_name = FxHashMap::default();
        for global in &rules.globals {
            by_name.insert(global.name.as_str(), VariableId(program.variables.len() as u32));
            program.variables.push(Variable {
                name: global.name.clone(),
                function: None,
                is_assigned: true,
            });
        }
        let policy_globals =
            module.names.iter().map(|name| by_name.get(name.as_str()).copied()).collect();
        let scopes =
            Scopes { names: &module.names, policy_globals, scopes: vec![Default::default()] };
        program.functions.push(Function::default());
        let runners =
            rules.functions.iter().map(|(name, runner)| (name.as_str(), *runner)).collect();
        let mut declarer =
            Declarer { scopes, runners, program, errors, bodies: vec![&module.body] };
        let mut next = 0;
        while let Some(&body) = declarer.bodies.get(next) {
            declarer.scope(FunctionId(next as u32), body);
            next += 1;
        }
        (declarer.scopes, declarer.bodies)
    }

    pub fn name(&self, symbol: Symbol) -> &'a str {
        &self.names[symbol.0 as usize]
    }

    pub fn find(&self, symbol: Symbol, from: FunctionId) -> Option<Binding> {
        let mut scope = Some(from);
        while let Some(function) = scope {
            let (parent, bindings) = &self.scopes[function.0 as usize];
            if let Some(&binding) = bindings.get(&symbol) {
                return Some(binding);
            }
            scope = *parent;
        }
        self.policy_globals[symbol.0 as usize].map(Binding::Variable)
    }

    pub fn new_local(
        &mut self,
        symbol: Symbol,
        function: FunctionId,
        program: &mut Program,
    ) -> VariableId {
        let id = VariableId(program.variables.len() as u32);
        let name = self.name(symbol).to_owned();
        program.variables.push(Variable { name, function: Some(function), is_assigned: false });
        program.functions[function.0 as usize].locals.push(id);
        self.bind(symbol, function, Binding::Variable(id));
        id
    }

    fn bound_in(&self, symbol: Symbol, function: FunctionId) -> Option<Binding> {
        self.scopes[function.0 as usize].1.get(&symbol).copied()
    }

    fn bind(&mut self, symbol: Symbol, function: FunctionId, binding: Binding) {
        self.scopes[function.0 as usize].1.insert(symbol, binding);
    }
}

struct Declarer<'a, 'b> {
    scopes: Scopes<'a>,
    runners: FxHashMap<&'b str, Runner>,
    program: &'b mut Program,
    errors: &'b mut Vec<Problem>,
    bodies: Vec<&'a Block>,
}

impl<'a> Declarer<'a, '_> {
    fn scope(&mut self, function: FunctionId, body: &'a Block) {
        if function != FunctionId::TOP {
            for_each_statement(body, &mut |statement| {
                if let StmtKind::Global(names) = &statement.kind {
                    names.iter().for_each(|&name| self.global(name, function));
                }
            });
        }
        for_each_statement(body, &mut |statement| match &statement.kind {
            StmtKind::Def(def) => self.function(def, function),
            StmtKind::Assign { targets, .. } => {
                targets.iter().for_each(|target| self.target(target, function, true));
            }
            StmtKind::Augmented { target, .. } | StmtKind::For { target, .. } => {
                // `x += 1` alone gives `x` no value, so a misspelt `x` still gets its warning.
                self.target(target, function, matches!(statement.kind, StmtKind::For { .. }));
            }
            StmtKind::Annotated { target, value, .. } => {
                self.target(target, function, value.is_some())
            }
            StmtKind::Return(value) => {
                self.program.functions[function.0 as usize].returns_value |= value.is_some();
            }
            StmtKind::Pass
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Expr(_)
            | StmtKind::Assert { .. }
            | StmtKind::Global(_)
            | StmtKind::If { .. }
            | StmtKind::While { .. } => {}
        });
    }

    fn global(&mut self, name: Name, function: FunctionId) {
        let top = (self.scopes.find(name.symbol, FunctionId::TOP)).unwrap_or_else(|| {
            Binding::Variable(self.scopes.new_local(name.symbol, FunctionId::TOP, self.program))
        });
        match self.scopes.bound_in(name.symbol, function) {
            Some(bound) if bound != top => {
                self.refuse(name, "is a parameter, so it cannot also be `global`")
            }
            _ => self.scopes.bind(name.symbol, function, top),
        }
    }

    fn target(&mut self, target: &Expr, function: FunctionId, gives_value: bool) {
        if let ExprKind::Tuple(items) | ExprKind::List(items) = &target.kind {
            return items.iter().for_each(|item| self.target(item, function, gives_value));
        }
        let ExprKind::Name(symbol) = target.kind else { return };
        let variable = match (
            self.scopes.bound_in(symbol, function),
            self.scopes.policy_globals[symbol.0 as usize],
        ) {
            (Some(Binding::Variable(variable)), _) => variable,
            // Lowering reports this assignment.
            (Some(Binding::Function(_)), _) => return,
            (None, Some(global)) => {
                return self.scopes.bind(symbol, function, Binding::Variable(global));
            }
            (None, None) => self.scopes.new_local(symbol, function, self.program),
        };
        self.program.variables[variable.0 as usize].is_assigned |= gives_value;
    }

    fn function(&mut self, def: &'a Def, parent: FunctionId) {
        let id = FunctionId(self.program.functions.len() as u32);
        let symbol = def.name.symbol;
        if self.scopes.policy_globals[symbol.0 as usize].is_some() {
            self.refuse(def.name, "is a global in the policy, so it cannot also be a function");
        }
        match self.scopes.bound_in(symbol, parent) {
            Some(Binding::Function(_)) => {
                self.refuse(def.name, "is already defined here; give one another name")
            }
            Some(Binding::Variable(_)) => {
                self.refuse(def.name, "is already a variable here; give one another name")
            }
            None => {}
        }
        self.scopes.bind(symbol, parent, Binding::Function(id));
        let name = self.scopes.name(symbol);
        self.program.functions.push(Function {
            name: name.to_owned(),
            name_span: def.name.span,
            parent: Some(parent),
            parameters: def.parameters.len(),
            runner: self.runners.get(name).copied(),
            ..Function::default()
        });
        self.scopes.scopes.push((Some(parent), FxHashMap::default()));
        self.bodies.push(&def.body);
        for &parameter in &def.parameters {
            if self.scopes.bound_in(parameter.symbol, id).is_some() {
                self.refuse(parameter, "is a parameter twice; give one another name");
            }
            let variable = self.scopes.new_local(parameter.symbol, id, self.program);
            self.program.variables[variable.0 as usize].is_assigned = true;
            self.program.mentions.push((parameter.span, variable));
        }
    }

    fn refuse(&mut self, name: Name, complaint: &str) {
        let message = format!("{} {complaint}", code(self.scopes.name(name.symbol)));
        if self.errors.last().is_none_or(|last| last.span != Some(name.span)) {
            self.errors.push(Problem::at(name.span, message));
        }
    }
}
