//! Reads and assignments of `object.name`.

use super::Lowering;
use super::classes::{Found, is_special};
use super::first_values::{Assignment, Value};
use super::functions::Callee;
use super::program::{Computation, FunctionId, MemberId, ObjectOp, Op, VariableId};
use super::python_names;
use crate::language::syntax::tree::{Argument, Expr, ExprKind, Name};
use crate::language::value::{ClassId, Tag};
use crate::text::words::{code, did_you_mean};
use crate::text::{Fault, Problem, Span};
use std::collections::BTreeMap;

/// What a class has under one name, and the policy's global for its field of that name.
type Meaning = (Option<Found>, Option<VariableId>);

impl Lowering<'_> {
    pub(super) fn is_field(&self, member: MemberId) -> bool {
        member == MemberId::ARGS || self.scopes.fields.contains(&*self.program.member(member).name)
    }

    /// The classes that give this name a meaning of their own, by that meaning.
    fn meanings(&self, member: MemberId) -> BTreeMap<Meaning, Vec<Tag>> {
        let mut meanings = BTreeMap::<_, Vec<_>>::new();
        for &class in self.classes.owners.get(&member).into_iter().flatten() {
            let meaning = (self.found_in(class, member), self.label_of(class, member));
            meanings.entry(meaning).or_default().push(Tag::Instance(class));
        }
        meanings
    }

    fn label_of(&self, class: ClassId, member: MemberId) -> Option<VariableId> {
        self.classes.all[class.0 as usize].labelled.get(&member).copied()
    }

    /// On a built-in value such a name would do something that PyX does not follow.
    pub(super) fn refuse_if_pythons_member(&mut self, name: &str, span: Span) {
        if name == "args" {
            self.refuse(
                span,
                "PyX keeps `args` for the arguments of an exception; choose another name",
            );
        } else if python_names::is_lacking_member(name)
            || (name == "obj" && self.program.names_an_exception)
        {
            self.refuse(
                span,
                format!(
                    "some of Python's own values have a {}, which PyX lacks; choose another name",
                    code(name)
                ),
            );
        }
    }

    fn refuse_special(&mut self, name: Name) -> bool {
        let text = self.scopes.name(name.symbol);
        if is_special(text) {
            self.refuse(
                name.span,
                format!("PyX has no {}; keep what you need in a field of your own", code(text)),
            );
        }
        is_special(text)
    }

    /// The `x` of `type(x)` or of `x.__class__`.
    fn typed_value<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match &expr.kind {
            ExprKind::Attribute(value, name) if self.scopes.name(name.symbol) == "__class__" => {
                Some(value)
            }
            ExprKind::Call(callee, arguments) if self.is_built_in_named(callee, "type") => {
                if let [Argument { keyword: None, value }] = &arguments[..] {
                    Some(value)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    pub(super) fn attribute(&mut self, whole: &Expr, name: Name, span: Span) {
        if let ("__name__", Some(value)) = (self.scopes.name(name.symbol), self.typed_value(whole))
        {
            self.value(value);
            return self.apply_row("<name of type>", 1, span);
        } else if self.refuse_special(name) {
            return self.emit(Op::Discard, span);
        }
        let member = self.member(name);
        if let Some(class) = self.class_named(whole) {
            return match self.found_in(class, member) {
                Some(Found::Method(id)) => self.function_value(Callee::Function(id), span),
                Some(Found::Attribute(variable)) => self.read_attribute(variable, span),
                None => self.refuse_missing(class, name),
            };
        }
        self.value(whole);
        if !self.is_field(member)
            && !self.classes.owners.contains_key(&member)
            && self.program.member(member).row.is_none()
        {
            let text = self.scopes.name(name.symbol);
            let mut known = Vec::from_iter(
                self.scopes.fields.iter().take(crate::limits::NESTING).map(String::as_str),
            );
            known.sort_unstable();
            let advice = Some(did_you_mean(text, known)).filter(|it| !it.is_empty());
            let advice = advice.unwrap_or("; assign it in the `__init__` of a class".into());
            let message = format!("no object here has a field {}{advice}", code(text));
            self.errors.push(Problem { fault: Fault::FollowOn, ..Problem::at(name.span, message) });
        }
        self.load(member, span);
    }

    pub(super) fn refuse_missing(&mut self, class: ClassId, name: Name) {
        let (class, text) =
            (code(&self.program.class(class).own.name), code(self.scopes.name(name.symbol)));
        self.refuse(
            name.span,
            format!("the class {class} itself has no {text}; define it in the body of the class"),
        );
    }

    fn read_attribute(&mut self, variable: VariableId, span: Span) {
        self.mention(variable, span);
        self.emit(Op::Read(variable), span);
    }

    /// Replaces the object on the stack with what it has under this name.
    pub(super) fn load(&mut self, member: MemberId, span: Span) {
        let (meanings, row) = (self.meanings(member), self.program.member(member).row);
        let built_in = |it: &mut Self| match row {
            Some(row) => {
                it.emit(Op::Compute(Computation::Receiver(row), 1), span);
                it.bound_method(Callee::Bound(row), span);
            }
            None => it.field(member, None, span),
        };
        if meanings.is_empty() && (row.is_none() || !self.is_field(member)) {
            return built_in(self);
        }
        let mut arms = self.begin_arms(1, span);
        for ((found, global), tags) in meanings {
            let arm = self.arm(&arms, |it| it.field_or(found, member, global, span));
            arms.send(tags, arm);
        }
        arms.table.objects = row.map(|_| self.arm(&arms, |it| it.field(member, None, span)));
        let otherwise = self.arm(&arms, built_in);
        self.end_arms(arms, otherwise);
    }

    fn field(&mut self, member: MemberId, global: Option<VariableId>, span: Span) {
        let Some(global) = global else { return self.object_op(ObjectOp::Get(member), 1, span) };
        self.read_attribute(global, span);
        self.object_op(ObjectOp::GetLabelled(member), 2, span);
    }

    /// An instance's own field hides what its class has.
    fn field_or(
        &mut self,
        found: Option<Found>,
        member: MemberId,
        global: Option<VariableId>,
        span: Span,
    ) {
        let of_class = |it: &mut Self, found| match found {
            Found::Method(id) => it.bound_method(Callee::Method(id), span),
            Found::Attribute(variable) => {
                it.read_attribute(variable, span);
                it.bind_if_function(span);
            }
        };
        match found {
            None => self.field(member, global, span),
            Some(found) if !self.is_field(member) => of_class(self, found),
            Some(found) => {
                let object = self.temporary("object", span);
                self.emit(Op::Fork, span);
                self.emit(Op::Read(object), span);
                self.object_op(ObjectOp::Has(member), 1, span);
                let choose = self.mark(Op::Choose { otherwise: 0 }, span);
                self.emit(Op::Read(object), span);
                self.field(member, global, span);
                let skip = self.mark(Op::Skip { end: 0 }, span);
                self.land(choose);
                self.emit(Op::Read(object), span);
                of_class(self, found);
                self.land(skip);
                self.emit(Op::Merge(3), span);
            }
        }
    }

    /// Assigns the value on the stack to `whole.name`.
    pub(super) fn store_member(
        &mut self,
        whole: &Expr,
        name: Name,
        value: Option<Value>,
        span: Span,
    ) {
        if let Some(class) = self.class_of_attribute(whole, name) {
            let member = self.member(name);
            return self.store_attribute(class, member, value, span);
        }
        self.value(whole);
        self.emit(Op::Lift(1), span);
        self.store_field(whole, name, value, span);
    }

    /// The class, if this is an attribute that is assigned through the name of its class.
    pub(super) fn class_of_attribute(&mut self, whole: &Expr, name: Name) -> Option<ClassId> {
        let class = self.class_named(whole)?;
        let own = &self.scopes.classes[class.0 as usize].members;
        if !own.iter().any(|it| it.0.symbol == name.symbol && matches!(it.1, Found::Attribute(_))) {
            self.refuse_missing(class, name);
        }
        Some(class)
    }

    pub(super) fn store_attribute(
        &mut self,
        class: ClassId,
        member: MemberId,
        value: Option<Value>,
        span: Span,
    ) {
        let Some(Found::Attribute(variable)) = self.found_in(class, member) else { return };
        if let Some(global) = self.label_of(class, member) {
            self.write_labelled(global, value, span);
        }
        self.mention(variable, span);
        self.assign(variable, span);
    }

    /// Passes the value on the stack through the policy's global for a field.
    fn write_labelled(&mut self, global: VariableId, value: Option<Value>, span: Span) {
        self.mention(global, span);
        let (at, is_at_top_level) =
            (self.mark(Op::Assign(global), span), self.function == FunctionId::TOP);
        self.noted.assignments.push(Assignment {
            variable: global,
            at,
            is_sure: false,
            is_at_top_level,
            value,
        });
        self.emit(Op::Argument(global), span);
    }

    /// The object and then the value are on the stack.
    pub(super) fn store_field(
        &mut self,
        whole: &Expr,
        name: Name,
        value: Option<Value>,
        span: Span,
    ) {
        if !self.refuse_special(name) {
            self.refuse_if_pythons_member(self.scopes.name(name.symbol), name.span);
        }
        let member = self.member(name);
        let mut labelled = BTreeMap::<_, Vec<_>>::new();
        for ((_, global), tags) in self.meanings(member) {
            global.into_iter().for_each(|it| labelled.entry(it).or_default().extend(&tags));
        }
        let set =
            |op| Op::Change { computation: Computation::Object(op), operands: 2, named: None };
        if labelled.is_empty() {
            let is_own = matches!(whole.kind, ExprKind::Name(it) if self.scopes.name(it) == "self");
            if let Some(class) = self.current_class().filter(|_| is_own) {
                let field = format!(
                    "{}.{}",
                    self.program.class(class).own.name,
                    self.scopes.name(name.symbol)
                );
                self.program.unlabelled_fields.insert(field);
            }
            self.change(Computation::Object(ObjectOp::Set(member)), 2, whole, span);
        } else {
            let mut arms = self.begin_arms(2, span);
            for (global, tags) in labelled {
                let arm = self.arm(&arms, |it| {
                    it.write_labelled(global, value.clone(), span);
                    it.emit(set(ObjectOp::SetLabelled(member)), span);
                });
                arms.send(tags, arm);
            }
            let otherwise = self.arm(&arms, |it| it.emit(set(ObjectOp::Set(member)), span));
            self.end_arms(arms, otherwise);
        }
        self.emit(Op::Discard, span);
    }
}
