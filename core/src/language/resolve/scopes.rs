//! Which variable, function or module each name means, by Python's scoping and the policy's globals.

use super::classes::{Declared, Found};
use super::modules::{self, Imported};
use super::program::{Function, FunctionId, Program, Role, Variable, VariableId};
use crate::language::syntax::tree::{
    Block, ClassDef, Def, Expr, ExprKind, Module, Name, Stmt, StmtKind, Symbol,
};
use crate::language::value::ClassId;
use crate::limits;
use crate::policy::Rules;
use crate::policy::label::Runner;
use crate::text::Problem;
use crate::text::words::code;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function, a class and an import each have a hidden variable, which says whether Python has them yet.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Variable(VariableId),
    Function(FunctionId, VariableId),
    Class(ClassId, VariableId),
    Import(Imported, VariableId),
}

pub struct Scopes<'a> {
    names: &'a [String],
    /// By symbol.
    policy_globals: Vec<Option<VariableId>>,
    /// By symbol, what the top level binds.
    top: Vec<Option<Binding>>,
    /// By function: its parent, and below the top level the names that it binds.
    scopes: Vec<(Option<FunctionId>, FxHashMap<Symbol, Binding>)>,
    /// By function: its `def`, and its body.
    pub bodies: Vec<(Option<&'a Def>, &'a Block)>,
    /// By parameter, the hidden variable with its default value.
    pub defaults: FxHashMap<VariableId, VariableId>,
    /// The variables that `del` or `except … as` can unbind.
    pub deleted: FxHashSet<VariableId>,
    /// Those that get a value in some other way than by `except … as`.
    pub reassigned: FxHashSet<VariableId>,
    /// Those of `from … import *`.
    pub starred_modules: Vec<String>,
    pub classes: Vec<Declared<'a>>,
    /// By function, the class whose text it is in.
    pub class_around: Vec<Option<ClassId>>,
    /// By where its keyword starts.
    pub lambdas: FxHashMap<u32, FunctionId>,
    /// The names that some assignment gives a field.
    pub fields: FxHashSet<String>,
}

/// Calls `visit` on each statement of one scope, but not on those of functions and classes defined in it.
pub fn for_each_statement<'a>(block: &'a Block, visit: &mut impl FnMut(&'a Stmt)) {
    for statement in block {
        visit(statement);
        if !matches!(statement.kind, StmtKind::Def(_) | StmtKind::Class(_)) {
            statement.blocks().into_iter().for_each(|it| for_each_statement(it, visit));
        }
    }
}

/// Calls `visit` on each name that a target such as `a, (b, c)` binds.
pub fn for_each_bound_name(target: &Expr, visit: &mut impl FnMut(Name)) {
    for_each_target(target, &mut |part| {
        if let ExprKind::Name(symbol) = part.kind {
            visit(Name { symbol, span: part.span });
        }
    });
}

fn for_each_target<'e>(target: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    match &target.kind {
        ExprKind::Tuple(items) | ExprKind::List(items) => {
            items.iter().for_each(|it| for_each_target(it, visit))
        }
        ExprKind::Starred(inner) => for_each_target(inner, visit),
        _ => visit(target),
    }
}

impl Program {
    pub(super) fn new_variable(
        &mut self,
        name: &str,
        function: FunctionId,
        role: Role,
    ) -> VariableId {
        let id = VariableId(self.variables.len() as u32);
        let is_assigned = role != Role::Named;
        self.variables.push(Variable {
            name: name.into(),
            function: Some(function),
            scope: None,
            slot: self.function(function).locals.len() as u32,
            declared_at: None,
            is_many: false,
            is_assigned,
            role,
        });
        self.functions[function.0 as usize].locals.push(id);
        id
    }
}

impl<'a> Scopes<'a> {
    /// Creates every function and assigned variable.
    pub fn declare(
        module: &'a Module,
        rules: &Rules,
        program: &mut Program,
        errors: &mut Vec<Problem>,
    ) -> Scopes<'a> {
        let mut by_name = FxHashMap::default();
        program.variables.reserve(rules.globals.len() + module.names.len());
        for global in &rules.globals {
            if !global.floats() && !global.is_file {
                by_name.insert(global.name.as_str(), VariableId(program.variables.len() as u32));
            }
            let role = if global.floats() { Role::Floating } else { Role::Named };
            program.variables.push(Variable {
                name: global.name.clone(),
                function: None,
                scope: None,
                slot: program.variables.len() as u32,
                declared_at: None,
                is_many: false,
                is_assigned: true,
                role,
            });
        }
        let scopes = Scopes {
            names: &module.names,
            policy_globals: module
                .names
                .iter()
                .map(|name| by_name.get(name.as_str()).copied())
                .collect(),
            top: vec![None; module.names.len()],
            scopes: vec![Default::default()],
            bodies: vec![(None, &module.body)],
            defaults: Default::default(),
            deleted: Default::default(),
            reassigned: Default::default(),
            starred_modules: Vec::new(),
            classes: Vec::new(),
            class_around: vec![None],
            lambdas: Default::default(),
            fields: Default::default(),
        };
        program.functions.push(Function::default());
        let runners =
            rules.functions.iter().map(|(name, runner)| (name.as_str(), *runner)).collect();
        let dotted = by_name.iter().filter_map(|(name, &id)| Some((name.split_once('.')?, id)));
        let mut declarer =
            Declarer { scopes, runners, dotted: dotted.collect(), rules, program, errors };
        let mut next = 0;
        while let Some(&(_, body)) = declarer.scopes.bodies.get(next) {
            declarer.scope(FunctionId(next as u32), body);
            if module.has_lambda {
                for_each_statement(body, &mut |statement| {
                    declarer.lambdas_in(statement, FunctionId(next as u32))
                });
            }
            next += 1;
        }
        declarer.scopes
    }

    pub fn name(&self, symbol: Symbol) -> &'a str {
        if symbol == Symbol::NONE { "lambda" } else { &self.names[symbol.0 as usize] }
    }

    /// Within a class, Python reads `__pin` as `_Account__pin`.
    pub fn mangled(&self, name: &str, class: Option<ClassId>) -> String {
        let owner = class.map_or("", |it| self.name(self.classes[it.0 as usize].def.name.symbol));
        match owner.trim_start_matches('_') {
            owner if !owner.is_empty() && name.starts_with("__") && !name.ends_with("__") => {
                format!("_{owner}{name}")
            }
            _ => name.into(),
        }
    }

    pub fn dotted(&self, path: &[Name]) -> String {
        path.iter().map(|name| self.name(name.symbol)).collect::<Vec<_>>().join(".")
    }

    pub fn find(&self, symbol: Symbol, from: FunctionId) -> Option<Binding> {
        let mut scope = Some(from);
        while let Some(function) = scope {
            if let Some(binding) = self.bound_in(symbol, function) {
                return Some(binding);
            }
            scope = self.scopes[function.0 as usize].0;
        }
        self.policy_globals[symbol.0 as usize].map(Binding::Variable)
    }

    pub fn new_local(
        &mut self,
        symbol: Symbol,
        function: FunctionId,
        program: &mut Program,
    ) -> VariableId {
        let id = program.new_variable(self.name(symbol), function, Role::Named);
        self.bind(symbol, function, Binding::Variable(id));
        id
    }

    pub fn new_function(&mut self, function: Function, program: &mut Program) -> FunctionId {
        self.scopes.push((function.parent, FxHashMap::default()));
        self.class_around.push(function.parent.and_then(|it| self.class_around[it.0 as usize]));
        program.functions.push(function);
        FunctionId(program.functions.len() as u32 - 1)
    }

    /// What `from module import *` binds, of the names that the program has.
    pub fn starred(&self, module: &str) -> Vec<(Symbol, Imported)> {
        let members = self.names.iter().map(|name| modules::member(module, name));
        (0..).map(Symbol).zip(members).filter(|(_, member)| *member != Imported::Refused).collect()
    }

    /// The other names that the program has, and that such an import binds in Python.
    pub fn starred_in_python(&self, module: &str) -> Vec<Symbol> {
        let is_lacking = |name: &str| {
            super::python_names::is_starred(module, name)
                && modules::member(module, name) == Imported::Refused
        };
        (0..)
            .map(Symbol)
            .zip(self.names)
            .filter(|(_, name)| is_lacking(name))
            .map(|it| it.0)
            .collect()
    }

    pub fn bound_in(&self, symbol: Symbol, function: FunctionId) -> Option<Binding> {
        match function {
            FunctionId::TOP => self.top[symbol.0 as usize],
            _ => self.scopes[function.0 as usize].1.get(&symbol).copied(),
        }
    }

    fn bind(&mut self, symbol: Symbol, function: FunctionId, binding: Binding) {
        match function {
            FunctionId::TOP => self.top[symbol.0 as usize] = Some(binding),
            _ => _ = self.scopes[function.0 as usize].1.insert(symbol, binding),
        }
    }
}

struct Declarer<'a, 'b> {
    scopes: Scopes<'a>,
    runners: FxHashMap<&'b str, Runner>,
    /// The globals such as `login.pin`, by the two parts of their names.
    dotted: FxHashMap<(&'b str, &'b str), VariableId>,
    rules: &'b Rules,
    program: &'b mut Program,
    errors: &'b mut Vec<Problem>,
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
        let mut starred = Vec::new();
        for_each_statement(body, &mut |statement| match &statement.kind {
            StmtKind::Def(def) => self.named_function(def, function),
            StmtKind::Class(class) => self.class(class, function),
            StmtKind::Assign { targets, .. } => {
                targets.iter().for_each(|target| self.target(target, function, true));
            }
            // `x += 1` alone gives `x` no value, so a misspelt `x` still gets its warning.
            StmtKind::Augmented { target, .. } => self.target(target, function, false),
            StmtKind::Annotated { target, value, .. } => {
                self.target(target, function, value.is_some())
            }
            StmtKind::Loop(parts) => {
                parts.target.iter().for_each(|it| self.target(it, function, true))
            }
            StmtKind::With { items, .. } => {
                for name in items.iter().filter_map(|it| it.1) {
                    let variable = self.variable(name, function, true);
                    self.scopes.reassigned.extend(variable);
                }
            }
            StmtKind::Delete(target) => {
                for_each_bound_name(target, &mut |name| self.unbound(name, function, false))
            }
            StmtKind::Try(parts) => {
                for name in parts.handlers.iter().filter_map(|handler| handler.name) {
                    self.program.names_an_exception = true;
                    self.unbound(name, function, true);
                }
            }
            StmtKind::Import { module: Some(module), names } if names.is_empty() => {
                starred.push(self.scopes.dotted(&module.0));
            }
            StmtKind::Import { module, names } => {
                for alias in names {
                    let imported = self.scopes.imported(module.as_deref(), alias);
                    self.import(alias.bound, imported, function);
                }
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
            | StmtKind::Raise { .. }
            | StmtKind::Broken { .. }
            | StmtKind::If { .. } => {}
        });
        starred.retain(|module| function == FunctionId::TOP && modules::is_module(module));
        starred.sort();
        starred.dedup();
        for (symbol, member) in
            starred.iter().flat_map(|it| self.scopes.starred(it)).collect::<Vec<_>>()
        {
            // Lowering refuses the import if the name has another meaning.
            if self.scopes.bound_in(symbol, function).is_none() {
                let flag =
                    self.program.new_variable(self.scopes.name(symbol), function, Role::Hidden);
                self.scopes.bind(symbol, function, Binding::Import(member, flag));
            }
        }
        self.scopes.starred_modules.extend(starred);
    }

    fn global(&mut self, name: Name, function: FunctionId) {
        let top = (self.scopes.find(name.symbol, FunctionId::TOP)).unwrap_or_else(|| {
            Binding::Variable(self.scopes.new_local(name.symbol, FunctionId::TOP, self.program))
        });
        match self.scopes.bound_in(name.symbol, function) {
            Some(bound) if bound != top => {
                self.complain(name, "is a parameter, so it cannot also be `global`")
            }
            _ => self.scopes.bind(name.symbol, function, top),
        }
    }

    fn target(&mut self, target: &Expr, function: FunctionId, gives_value: bool) {
        for_each_bound_name(target, &mut |name| {
            let variable = self.variable(name, function, gives_value);
            self.scopes.reassigned.extend(variable);
        });
        for_each_target(target, &mut |part| {
            if let ExprKind::Attribute(whole, name) = &part.kind
                && !matches!(whole.kind, ExprKind::Name(it) if matches!(self.scopes.find(it, function), Some(Binding::Class(..))))
            {
                let class = self.scopes.class_around[function.0 as usize];
                self.scopes
                    .fields
                    .insert(self.scopes.mangled(self.scopes.name(name.symbol), class));
            }
        });
    }

    fn unbound(&mut self, name: Name, function: FunctionId, gives_value: bool) {
        let variable = self.variable(name, function, gives_value);
        self.scopes.deleted.extend(variable);
    }

    /// `None` if the name is a function's or a module's, which lowering reports.
    fn variable(
        &mut self,
        name: Name,
        function: FunctionId,
        gives_value: bool,
    ) -> Option<VariableId> {
        let symbol = name.symbol;
        self.check_bindable(name);
        if self.scopes.bound_in(symbol, function).is_none() {
            self.bind_if_labelled(name, function);
        }
        let variable = match (
            self.scopes.bound_in(symbol, function),
            self.scopes.policy_globals[symbol.0 as usize],
        ) {
            (Some(Binding::Variable(variable)), _) => variable,
            (Some(Binding::Function(..) | Binding::Class(..) | Binding::Import(..)), _) => {
                return None;
            }
            (None, Some(global)) => {
                self.scopes.bind(symbol, function, Binding::Variable(global));
                global
            }
            (None, None) => self.scopes.new_local(symbol, function, self.program),
        };
        self.program.variables[variable.0 as usize].is_assigned |= gives_value;
        Some(variable)
    }

    /// Makes a function's own name mean the policy's global for it, if there is one.
    fn bind_if_labelled(&mut self, name: Name, function: FunctionId) -> Option<VariableId> {
        let owner = modules::short(&self.program.function(function).name);
        let global = *self.dotted.get(&(owner, self.scopes.name(name.symbol)))?;
        let scope = &mut self.program.variables[global.0 as usize].scope;
        if scope.replace(function).is_some_and(|other| other != function) {
            let complaint = "is labelled by the policy, but two functions of this name have it; rename one of them";
            self.complain(name, complaint);
        }
        self.scopes.bind(name.symbol, function, Binding::Variable(global));
        let function = &mut self.program.functions[function.0 as usize];
        function.labelled.push(global);
        function.outer_uses.push(global);
        Some(global)
    }

    fn import(&mut self, name: Name, imported: Imported, function: FunctionId) {
        self.check_bindable(name);
        let text = self.scopes.name(name.symbol);
        let is_stream = |global: VariableId| self.rules.streams[1..].contains(&(global.0 as usize));
        if self.scopes.policy_globals[name.symbol.0 as usize]
            .is_some_and(|global| !is_stream(global))
        {
            return self.complain(
                name,
                "is a global in the policy; import it under another name, with `as`",
            );
        }
        match self.scopes.bound_in(name.symbol, function) {
            Some(Binding::Import(earlier, _))
                if earlier == imported || imported == Imported::Refused => {}
            Some(_) => self.complain(
                name,
                "already has a meaning here; import it under another name, with `as`",
            ),
            None => {
                let flag = self.program.new_variable(text, function, Role::Hidden);
                self.scopes.bind(name.symbol, function, Binding::Import(imported, flag));
            }
        }
    }

    /// Checks that a `def` or a `class` may bind this name, and gives its hidden variable.
    fn flag_for(&mut self, name: Name, kind: &str, parent: FunctionId) -> VariableId {
        self.check_bindable(name);
        if self.scopes.policy_globals[name.symbol.0 as usize].is_some() {
            self.complain(
                name,
                &format!("is a global in the policy, so it cannot also be a {kind}"),
            );
        }
        match self.scopes.bound_in(name.symbol, parent) {
            Some(Binding::Function(..) | Binding::Class(..) | Binding::Import(..)) => {
                self.complain(name, "is already defined here; give one another name")
            }
            Some(Binding::Variable(_)) => {
                self.complain(name, "is already a variable here; give one another name")
            }
            None => {}
        }
        self.program.new_variable(self.scopes.name(name.symbol), parent, Role::Hidden)
    }

    fn named_function(&mut self, def: &'a Def, parent: FunctionId) {
        let (flag, id) =
            (self.flag_for(def.name, "function", parent), self.function(def, parent, None));
        self.scopes.bind(def.name.symbol, parent, Binding::Function(id, flag));
    }

    fn class(&mut self, def: &'a ClassDef, parent: FunctionId) {
        let (id, title) =
            (ClassId(self.scopes.classes.len() as u32), self.scopes.name(def.name.symbol));
        let flag = self.flag_for(def.name, "class", parent);
        self.scopes.bind(def.name.symbol, parent, Binding::Class(id, flag));
        let labelled = self
            .dotted
            .iter()
            .filter(|it| it.0.0 == title)
            .map(|(name, &global)| (name.1.to_owned(), global));
        self.scopes.classes.push(Declared {
            def,
            members: Vec::new(),
            labelled: labelled.collect(),
        });
        let mut members: Vec<(Name, Found)> = Vec::new();
        for statement in &def.body {
            match &statement.kind {
                StmtKind::Def(method) => members
                    .push((method.name, Found::Method(self.function(method, parent, Some(id))))),
                StmtKind::Assign { .. } | StmtKind::Annotated { value: Some(_), .. } => {
                    for target in statement.expressions().into_iter().rev().skip(1) {
                        let ExprKind::Name(symbol) = target.kind else { continue };
                        let name = format!("{title}.{}", self.scopes.name(symbol));
                        let variable = self.program.new_variable(&name, parent, Role::Named);
                        self.program.variables[variable.0 as usize].is_assigned = true;
                        members
                            .push((Name { symbol, span: target.span }, Found::Attribute(variable)));
                    }
                }
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        for (name, _) in members.iter().filter(|it| !seen.insert(it.0.symbol)) {
            self.complain(*name, "is already defined in this class; give one another name");
        }
        self.scopes.classes[id.0 as usize].members = members;
    }

    /// Declares those in a statement, but not those within them, which belong to their bodies.
    fn lambdas_in(&mut self, statement: &'a Stmt, parent: FunctionId) {
        let mut waiting = statement.expressions();
        if let StmtKind::Class(class) = &statement.kind {
            waiting.extend(class.body.iter().flat_map(Stmt::expressions));
        }
        while let Some(expr) = waiting.pop() {
            if let ExprKind::Lambda(def) = &expr.kind {
                let id = self.function(def, parent, None);
                self.scopes.lambdas.insert(def.name.span.start, id);
            } else {
                expr.for_each_child(|child| waiting.push(child));
            }
        }
    }

    fn function(&mut self, def: &'a Def, parent: FunctionId, class: Option<ClassId>) -> FunctionId {
        let name = self.scopes.name(def.name.symbol);
        let owner =
            class.map(|it| self.scopes.name(self.scopes.classes[it.0 as usize].def.name.symbol));
        let function = Function {
            name: owner.map_or(name.to_owned(), |owner| format!("{owner}.{name}")),
            name_span: def.name.span,
            parent: Some(parent),
            parameters: def.parameters.len(),
            runner: self.runners.get(name).copied(),
            // CPython's own code calls these, and that counts too.
            extra_frames: if name == "lambda" || name.ends_with("__") { 3 } else { 0 },
            ..Function::default()
        };
        let id = self.scopes.new_function(function, self.program);
        self.scopes.class_around[id.0 as usize] = class.or(self.scopes.class_around[id.0 as usize]);
        self.scopes.bodies.push((Some(def), &def.body));
        if def.parameters.iter().filter(|it| it.default.is_some()).count() > limits::KEYWORDS {
            self.complain(
                def.name,
                &format!("has more than {} default values, which is the limit", limits::KEYWORDS),
            );
        }
        let mut follows_default = false;
        for parameter in &def.parameters {
            let name = parameter.name;
            self.check_bindable(name);
            if self.scopes.bound_in(name.symbol, id).is_some() {
                self.complain(name, "is a parameter twice; give one another name");
            }
            let variable = self.scopes.new_local(name.symbol, id, self.program);
            self.program.variables[variable.0 as usize].is_assigned = true;
            // The caller assigns a labelled parameter, so the local only takes the argument off the stack.
            let labelled = self.bind_if_labelled(name, id);
            if labelled.is_some() {
                self.program.variables[variable.0 as usize].role = Role::Hidden;
            }
            self.program.mentions.push((name.span, labelled.unwrap_or(variable)));
            self.scopes.reassigned.insert(variable);
            if parameter.default.is_some() {
                let title = format!("default {}", self.scopes.name(name.symbol));
                self.scopes
                    .defaults
                    .insert(variable, self.program.new_variable(&title, parent, Role::Hidden));
                follows_default = true;
            } else if follows_default {
                self.complain(name, "has no default value, so it must come before those that have");
            }
        }
        id
    }

    fn check_bindable(&mut self, name: Name) {
        if super::python_names::steers_python(self.scopes.name(name.symbol)) {
            self.complain(name, "is a name that Python itself uses; choose another");
        }
    }

    fn complain(&mut self, name: Name, complaint: &str) {
        let message = format!("{} {complaint}", code(self.scopes.name(name.symbol)));
        if self.errors.last().is_none_or(|last| last.span != Some(name.span)) {
            self.errors.push(Problem::at(name.span, message));
        }
    }
}
