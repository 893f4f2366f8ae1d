//! `class`: what each class has and inherits, and the statement itself.

use super::Lowering;
use super::functions::Callee;
use super::program::{ClassInfo, FunctionId, Member, MemberId, Op, StepKind, VariableId};
use super::python_names;
use super::scopes::{Binding, for_each_statement};
use crate::language::library;
use crate::language::syntax::tree::{
    ClassDef, Expr, ExprKind, LiteralId, Name, Stmt, StmtKind, Symbol,
};
use crate::language::value::{Class, ClassId, Classes, OwnClass};
use crate::limits;
use crate::text::Span;
use crate::text::words::code;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Found {
    Method(FunctionId),
    /// A variable of the top level, such as `Account.count`.
    Attribute(VariableId),
}

/// A class as its own text has it.
pub struct Declared<'a> {
    pub def: &'a ClassDef,
    pub members: Vec<(Name, Found)>,
    /// The policy's globals for its fields.
    pub labelled: Vec<(String, VariableId)>,
}

/// A class with what it inherits.
#[derive(Clone, Default)]
pub struct Inherited {
    pub parent: Option<ClassId>,
    pub members: FxHashMap<MemberId, Found>,
    pub labelled: FxHashMap<MemberId, VariableId>,
    /// Whether `__init__` lets nothing look at the instance before it returns.
    has_plain_init: bool,
}

#[derive(Default)]
pub struct Linked {
    pub all: Vec<Inherited>,
    ids: FxHashMap<String, MemberId>,
    /// By name, the classes that have a method, an attribute or a labelled field of that name.
    pub owners: FxHashMap<MemberId, Vec<ClassId>>,
    /// The class whose body is being lowered.
    pub open: Option<ClassId>,
    /// By name and number of arguments: the selector, and the classes that it does not cover.
    pub selectors: FxHashMap<(MemberId, usize), (Option<FunctionId>, Vec<ClassId>)>,
}

const SPECIAL_METHODS: [&str; 3] = ["__init__", "__str__", "__repr__"];

pub fn is_special(name: &str) -> bool {
    name.len() > 4 && name.starts_with("__") && name.ends_with("__")
}

impl<'a> Lowering<'a> {
    pub(super) fn member_named(&mut self, name: &str) -> MemberId {
        if let Some(&id) = self.classes.ids.get(name) {
            return id;
        }
        let (id, row) =
            (MemberId(self.program.members.len() as u32), library::find(&format!(".{name}")));
        self.program.members.push(Member {
            name: name.into(),
            row,
            is_pythons: python_names::is_field(name),
        });
        self.classes.ids.insert(name.into(), id);
        id
    }

    pub(super) fn current_class(&self) -> Option<ClassId> {
        self.scopes.class_around[self.function.0 as usize].or(self.classes.open)
    }

    /// What a name after a dot means here.
    pub(super) fn member(&mut self, name: Name) -> MemberId {
        let text = self.scopes.name(name.symbol);
        let member = self.member_named(&self.scopes.mangled(text, self.current_class()));
        if self.program.has_threads() {
            let is_defined = self.is_field(member) || self.classes.owners.contains_key(&member);
            self.refuse_if_threads_member(text, is_defined, name.span);
        }
        member
    }

    pub(super) fn found_in(&self, class: ClassId, member: MemberId) -> Option<Found> {
        self.classes.all[class.0 as usize].members.get(&member).copied()
    }

    pub(super) fn method_of(&mut self, class: ClassId, name: &str) -> Option<FunctionId> {
        let member = self.member_named(name);
        if let Found::Method(id) = self.found_in(class, member)? { Some(id) } else { None }
    }

    /// The class, if the expression is just its name. Python must have it by now.
    pub(super) fn class_named(&mut self, expr: &Expr) -> Option<ClassId> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        let Binding::Class(id, flag) = self.binding(symbol)? else { return None };
        self.look_up_definition(flag, expr.span);
        Some(id)
    }

    pub(super) fn link_classes(&mut self) {
        self.member_named("args");
        let mut exceptions = 0;
        for id in (0..self.scopes.classes.len() as u32).map(ClassId) {
            let def = self.scopes.classes[id.0 as usize].def;
            let (parent, mut base) = self.base_of(id, def);
            let above = parent.map(|it| self.program.class(it).own.clone());
            base = base.or(above.as_ref().and_then(|it| it.exception).map(|it| it.0));
            let exception = base.zip(Classes::own(exceptions));
            exceptions += usize::from(base.is_some());
            if base.is_some() && exception.is_none() {
                let most = Classes::OWN.0.count_ones();
                self.refuse(
                    def.name.span,
                    format!("a program can have at most {most} exception classes of its own"),
                );
            }
            self.inherit(id, parent);
            // CPython also counts the built-ins through which it calls these.
            for (name, frames) in SPECIAL_METHODS.into_iter().zip([1, 3, 3]) {
                if let Some(method) = self.method_of(id, name) {
                    self.program.functions[method.0 as usize].extra_frames = frames;
                }
            }
            let [by_str, by_repr] = ["__str__", "__repr__"]
                .map(|name| self.method_of(id, name).map(|it| self.callable(Callee::Show(it))));
            let sure_fields = self.sure_fields(id, exception.is_some());
            let inherited = &self.classes.all[id.0 as usize];
            let own = OwnClass {
                id,
                name: self.scopes.name(def.name.symbol).into(),
                lineage: above.iter().flat_map(|it| &it.lineage).copied().chain([id]).collect(),
                exception,
                labelled: inherited
                    .labelled
                    .keys()
                    .map(|&it| self.program.member(it).name.clone())
                    .collect(),
                shown_by: [by_str.or(by_repr.clone().filter(|_| exception.is_none())), by_repr],
            };
            let members = inherited.members.keys().copied().collect();
            let (own, labelled) = (Arc::new(own), inherited.labelled.clone());
            self.program.classes.push(ClassInfo { own, members, sure_fields, labelled });
            self.program.changes_in_place = true;
        }
    }

    /// One of the program's classes, or a built-in exception, or neither.
    fn base_of(&mut self, id: ClassId, def: &ClassDef) -> (Option<ClassId>, Option<Class>) {
        if let [_, second, ..] = &def.bases[..] {
            self.refuse(
                second.span,
                "PyX has only one base for a class; keep an instance of the other in a field",
            );
        }
        let Some(base) = def.bases.first() else { return (None, None) };
        if let ExprKind::Name(symbol) = base.kind {
            let (name, is_free) = (self.scopes.name(symbol), self.is_free(symbol));
            match (self.binding(symbol), Class::named(name)) {
                (Some(Binding::Class(parent, _)), _) if parent < id => {
                    if self.program.class(parent).own.lineage.len() < limits::NESTING {
                        return (Some(parent), None);
                    }
                    self.refuse(
                        base.span,
                        format!("classes inherit more than {} levels deep here", limits::NESTING),
                    );
                    return (None, None);
                }
                _ if is_free && name == "object" => return (None, None),
                (_, Some(class)) if is_free && python_names::is_plain_exception(class) => {
                    return (None, Some(class));
                }
                _ if self.is_refused_import(symbol) => return (None, None),
                _ => {}
            }
        }
        let is_thread = match &base.kind {
            ExprKind::Name(symbol) | ExprKind::Attribute(_, Name { symbol, .. }) => {
                self.scopes.name(*symbol) == "Thread"
            }
            _ => false,
        };
        if is_thread {
            let advice = "PyX has no subclasses of `Thread`; make a thread with `Thread(target=f)`";
            self.refuse_thread(base.span, advice);
        } else {
            self.refuse(base.span, "a base must be a class that is defined above, or an exception such as `Exception` or `ValueError`");
        }
        (None, None)
    }

    fn inherit(&mut self, id: ClassId, parent: Option<ClassId>) {
        let above = parent.map(|it| self.classes.all[it.0 as usize].clone());
        let mut class = Inherited { parent, ..above.unwrap_or_default() };
        let Declared { members, labelled, .. } = &self.scopes.classes[id.0 as usize];
        let (members, labelled) = (members.clone(), labelled.clone());
        for (name, found) in members {
            let text = self.scopes.name(name.symbol);
            if is_special(text)
                && !(SPECIAL_METHODS.contains(&text) && matches!(found, Found::Method(_)))
            {
                let advice = "give it a plain name, and call it by that";
                self.refuse(name.span, format!("of the special names, a class can define only `__init__`, `__str__` and `__repr__`; {advice}"));
            } else if let ("__init__", Found::Method(init)) = (text, found) {
                self.refuse_value_from_init(init);
            } else {
                self.refuse_if_pythons_member(text, name.span);
            }
            class.members.insert(self.member_named(&self.scopes.mangled(text, Some(id))), found);
        }
        for (name, global) in labelled {
            if name == "args" {
                let span = self.scopes.classes[id.0 as usize].def.name.span;
                self.refuse(span, "the policy cannot label the field `args`; keep the value in a field of your own");
            }
            class.labelled.insert(self.member_named(&self.scopes.mangled(&name, Some(id))), global);
            let variable = &mut self.program.variables[global.0 as usize];
            if variable.scope.replace(FunctionId::TOP).is_some() {
                let message = format!(
                    "the policy's {} could mean a field or a function's variable; rename one of them",
                    code(&variable.name)
                );
                self.complain(self.scopes.classes[id.0 as usize].def.name.span, message);
            }
            self.program.variables[global.0 as usize].is_many = true;
        }
        let only_labelled = class.labelled.keys().filter(|it| !class.members.contains_key(it));
        for &member in class.members.keys().chain(only_labelled) {
            self.classes.owners.entry(member).or_default().push(id);
        }
        self.classes.all.push(class);
    }

    fn refuse_value_from_init(&mut self, init: FunctionId) {
        for_each_statement(self.scopes.bodies[init.0 as usize].1, &mut |statement| {
            if let StmtKind::Return(Some(value)) = &statement.kind
                && !matches!(value.kind, ExprKind::Literal(LiteralId::NONE))
            {
                self.complain(value.span, "`__init__` cannot return a value; keep it in a field");
            }
        });
    }

    /// Follows `__init__` for as long as it only fills in fields.
    fn sure_fields(&mut self, id: ClassId, is_exception: bool) -> Vec<MemberId> {
        let parent = self.classes.all[id.0 as usize].parent;
        let of_parent = parent.map_or((Vec::new(), true), |it| {
            (
                self.program.class(it).sure_fields.clone(),
                self.classes.all[it.0 as usize].has_plain_init,
            )
        });
        let init = self
            .method_of(id, "__init__")
            .filter(|it| self.scopes.class_around[it.0 as usize] == Some(id));
        let (mut sure, mut is_plain) = of_parent.clone();
        if let Some(def) = init.and_then(|it| self.scopes.bodies[it.0 as usize].0) {
            let this = def.parameters.first().map_or(Symbol::NONE, |it| it.name.symbol);
            (sure, self.classes.open) = (Vec::new(), Some(id));
            is_plain = def.body.iter().all(|statement| {
                match (&statement.kind, &statement.expressions()[..]) {
                    (StmtKind::Assign { .. } | StmtKind::Annotated { .. }, [target, value])
                        if let Some(field) = self.own_field(target, this) =>
                    {
                        !self.exposes(value, this, &sure) && {
                            sure.push(field);
                            true
                        }
                    }
                    (StmtKind::Expr(Expr { kind: ExprKind::Call(callee, arguments), .. }), _)
                        if matches!(&callee.kind, ExprKind::Attribute(above, name)
                        if self.is_super(above) && self.scopes.name(name.symbol) == "__init__") =>
                    {
                        arguments.iter().all(|it| !self.exposes(&it.value, this, &sure)) && {
                            sure.extend(&of_parent.0);
                            of_parent.1
                        }
                    }
                    _ => !self.may_expose(statement, this, &sure),
                }
            });
            self.classes.open = None;
        }
        self.classes.all[id.0 as usize].has_plain_init = is_plain;
        sure.extend(is_exception.then_some(MemberId::ARGS));
        sure.sort_unstable();
        sure.dedup();
        sure
    }

    fn own_field(&mut self, expr: &Expr, this: Symbol) -> Option<MemberId> {
        let ExprKind::Attribute(whole, name) = &expr.kind else { return None };
        matches!(whole.kind, ExprKind::Name(it) if it == this).then(|| self.member(*name))
    }

    /// Whether an expression uses the instance, other than for one of these fields.
    fn exposes(&mut self, expr: &Expr, this: Symbol, sure: &[MemberId]) -> bool {
        if let Some(field) = self.own_field(expr, this) {
            return !sure.contains(&field);
        }
        let mut found = matches!(expr.kind, ExprKind::Name(it) if it == this || self.scopes.name(it) == "super");
        expr.for_each_child(|child| found = found || self.exposes(child, this, sure));
        found
    }

    fn may_expose(&mut self, statement: &Stmt, this: Symbol, sure: &[MemberId]) -> bool {
        matches!(statement.kind, StmtKind::Return(_) | StmtKind::Def(_) | StmtKind::Try(_))
            || statement.expressions().into_iter().any(|it| self.exposes(it, this, sure))
            || statement.blocks().into_iter().flatten().any(|it| self.may_expose(it, this, sure))
    }

    pub(super) fn class_statement(&mut self, def: &'a ClassDef, span: Span) -> StepKind {
        let Some(Binding::Class(id, flag)) = self.binding(def.name.symbol) else {
            return StepKind::Class;
        };
        if self.function != FunctionId::TOP || self.depth > 1 {
            self.refuse(
                span,
                "PyX takes a `class` only at the top level, outside any block; move it there",
            );
            return StepKind::Class;
        } else if !std::ptr::eq(self.scopes.classes[id.0 as usize].def, def) {
            return StepKind::Class;
        }
        self.classes.open = Some(id);
        for statement in &def.body {
            self.class_member(id, statement);
        }
        self.classes.open = None;
        self.shadows.clear();
        self.define(flag, span);
        // No method can run before its class is defined.
        for &(_, found) in &self.scopes.classes[id.0 as usize].members {
            if let Found::Method(method) = found {
                self.bound.defined_at.insert(method, self.here());
            }
        }
        StepKind::Class
    }

    /// In the body of a class, Python would find the method under its bare name.
    fn refuse_method_by_name(&mut self, class: ClassId, expr: &Expr) {
        let members = &self.scopes.classes[class.0 as usize].members;
        let is_method_above = |symbol| {
            members.iter().any(|(name, found)| {
                name.symbol == symbol
                    && name.span.start < expr.span.start
                    && matches!(found, Found::Method(_))
            })
        };
        match expr.kind {
            ExprKind::Name(symbol) if is_method_above(symbol) => self.refuse(
                expr.span,
                "PyX cannot use a method in the body of its class; write another method that calls it",
            ),
            _ => expr.for_each_child(|child| self.refuse_method_by_name(class, child)),
        }
    }

    /// An attribute is a shadow for the rest of the body, as a comprehension's variable is within that.
    fn class_member(&mut self, class: ClassId, statement: &'a Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Def(def) => (def.parameters.iter().flat_map(|it| &it.default))
                .for_each(|it| self.refuse_method_by_name(class, it)),
            _ => statement
                .expressions()
                .into_iter()
                .for_each(|it| self.refuse_method_by_name(class, it)),
        }
        match (&statement.kind, &statement.expressions()[..]) {
            (StmtKind::Def(def), _) => {
                let member = self.member(def.name);
                if let Some(Found::Method(id)) = self.found_in(class, member) {
                    self.evaluate_signature(id, def);
                }
            }
            (StmtKind::Pass | StmtKind::Expr(Expr { kind: ExprKind::Literal(_), .. }) | StmtKind::Broken { .. }, _) => {}
            (StmtKind::Annotated { annotation, value: None, .. }, [Expr { kind: ExprKind::Name(_), .. }]) => {
                self.annotation(annotation, None, true)
            }
            (StmtKind::Assign { .. } | StmtKind::Annotated { .. }, [target, value])
                if let ExprKind::Name(symbol) = target.kind =>
            {
                if let StmtKind::Annotated { annotation, .. } = &statement.kind {
                    self.annotation(annotation, None, true);
                }
                let (member, value) = (self.member(Name { symbol, span }), self.whole_value(value, super::expressions::Use::Kept));
                if let Some(Found::Attribute(variable)) = self.found_in(class, member) {
                    self.store_attribute(class, member, Some(value), target.span);
                    self.shadows.push((symbol, variable));
                }
                self.emit(Op::Step(StepKind::Assign), span);
            }
            _ => self.refuse(span, "a class in PyX holds only `def`s and lines like `count = 0`; move this into a method"),
        }
    }
}
