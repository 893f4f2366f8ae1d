//! Threads. A race can show how long anything takes, so every guard raises progress, as it does for
//! an observer with a clock. Another thread may write a shared global at any moment.

use super::cell::Layout;
use super::fact::{Fact, Slot};
use super::failures::Failure;
use super::state::Beliefs;
use super::{Operand, Precise, Walk};
use crate::analysis::domain::{Hazard, Taint};
use crate::analysis::engine::{ObjectId, Origin, ThreadRules};
use crate::language::guess::Shape;
use crate::language::resolve::program::{Computation, VariableId};
use crate::language::value::{Class, Types};
use crate::policy::Sees;
use crate::text::Problem;
use crate::text::words::code;
use rustc_hash::FxHashMap;

/// By shared global, the types of all that any thread may write to it.
pub type SharedTypes = FxHashMap<VariableId, Types>;

/// What a global may hold if threads share it and it is written.
const SHAREABLE: Types = Types::SCALAR.or(Types::RANGE).or(Types::OTHER);

impl<'a, T: Taint> ThreadRules<Precise<'a, T>> for Walk<'a, T> {
    fn may_be_out_of_turn(&mut self, thread: &Operand<T>) {
        let (classes, decider) = (Class::RuntimeError.alone(), thread.fact.label.clone());
        let failure = Failure { classes, hazard: Hazard::Operation, decider, span: thread.span };
        self.may_fail(failure, &Fact::plain(Types::STR));
    }

    fn thread_ended(&mut self, joined: VariableId, deciding: &T, _ended: &Beliefs<T>) {
        self.store(joined, self.state.variables.get(joined).fact().under(deciding));
    }

    fn join_thread(&mut self, joined: VariableId) {
        let deciding = self.state.variables.get(joined).0.label.clone();
        self.may_stop(Hazard::Join, &deciding, self.span);
    }
}

impl<T: Taint> Walk<'_, T> {
    /// Whether the time that the program takes can be seen: by the observer's clock, or through a race.
    pub(super) fn is_timed(&self) -> bool {
        self.own.sees == Sees::Time || self.program.has_threads()
    }

    pub(super) fn start_thread_variables(&mut self) {
        for site in &self.program.threads {
            let variables = site.arguments.iter().map(|it| it.1).chain([site.joined]);
            variables.for_each(|it| self.state.variables.set(it, Slot::new(Fact::absent())));
        }
    }

    /// What a read gives of a global that another thread may write. `None` for any other variable.
    pub(super) fn racing_value(&mut self, variable: VariableId, held: &Fact<T>) -> Option<Fact<T>> {
        if self.own.checks_sharing && self.is_in_thread() && self.program.is_global(variable) {
            self.refuse_if_changeable(variable, held);
        }
        let written = *self.own.shared.get(&variable)?;
        if self.own.checks_sharing {
            self.refuse_unless_plain(variable, held);
        }
        Some(Fact::of((held.types | written).and(SHAREABLE), held.label.clone()))
    }

    pub(super) fn note_shared_write(&mut self, variable: VariableId, fact: &Fact<T>) {
        let is_shared = self.program.is_shared(variable);
        let is_argument = |it: &(_, VariableId)| it.1 == variable;
        if is_shared {
            self.own.shared.entry(variable).or_default();
        }
        if !self.own.checks_sharing {
            return;
        }
        if is_shared {
            self.refuse_unless_plain(variable, fact);
        } else if self.program.threads.iter().any(|it| it.arguments.iter().any(is_argument)) {
            self.refuse_if_changeable(variable, fact);
        }
    }

    /// A read of a global that is shared and written gives a value with no parts, so it must hold no other.
    fn refuse_unless_plain(&mut self, variable: VariableId, fact: &Fact<T>) {
        if fact.refs.ids().iter().any(|&it| !self.is_of_any_type(it)) {
            let name = code(&self.program.variable(variable).name);
            self.refuse(format!("a thread uses {name}, and the program assigns it, so it may hold only a number, a string or `None`; use one global for each value"));
        }
    }

    /// Every thread can get at a function, whether it is the program's or a module's.
    pub(super) fn refuse_field_of_function(&mut self) {
        if self.own.checks_sharing {
            self.refuse("this may set a field of a function, which every thread would share; use a global of the policy".into());
        }
    }

    fn refuse(&mut self, message: String) {
        self.refusal.get_or_insert(Problem::refusal(self.span, message));
    }

    /// Whether the object only stands for an input of unknown type. Such an input is assumed not to be one.
    fn is_of_any_type(&self, id: ObjectId) -> bool {
        let Some(Origin::Input { global, .. }) = self.objects.origins[self.original(id) as usize]
        else {
            return false;
        };
        matches!(&self.own.guesses[global].shape, Shape::Any(likeliest) if likeliest.simplest().types().within(Types::SCALAR))
    }

    fn refuse_if_changeable(&mut self, variable: VariableId, fact: &Fact<T>) {
        let mut cells = self.within(&fact.refs);
        cells.retain(|it| !self.is_of_any_type(it.0));
        let is_changeable = |(_, cell): &(_, std::rc::Rc<super::cell::Cell<T>>)| match cell.layout {
            // An exception is laid out as a tuple, but can be given fields.
            Layout::Tuple => (fact.types | cell.elements().types).meets(Types::OTHER),
            // To set a field of one is refused.
            Layout::Function(_) => false,
            _ => true,
        };
        if cells.iter().any(is_changeable) {
            let what = match self.program.is_global(variable) {
                true => code(&self.program.variable(variable).name),
                false => "this".into(),
            };
            self.refuse(format!("{what} may hold a list, a dict, a set or an object, which threads cannot share; give each thread numbers or strings"));
        }
    }

    /// In Python, a thread's text says whether it has stopped, and `join` can take a time limit.
    pub(super) fn refuse_looking_at_threads(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
        result: &Fact<T>,
    ) {
        let is_join = matches!(computation, Computation::Library(row) | Computation::Receiver(row) if row.name == ".join");
        let makes_text = match computation {
            Computation::Object(crate::language::resolve::program::ObjectOp::Show(_)) => true,
            Computation::Library(row) => row.gives.within(Types::STRING),
            Computation::Format(_) | Computation::Binary(_) | Computation::Augmented(_) => {
                result.types.meets(Types::STRING)
            }
            _ => false,
        };
        if !is_join && !makes_text {
            return;
        }
        let cells = self.within(&Fact::join_all(operands.iter().map(|it| &it.fact)).refs);
        if cells.iter().any(|it| matches!(it.1.layout, Layout::Instance(class) if self.program.is_thread_class(class))) {
            self.refuse(match is_join {
                true => "PyX takes a thread's `join()` only as a call with no time limit".into(),
                false => "the text of a thread says whether it has stopped, which PyX does not follow; print something else".into(),
            });
        }
    }
}
