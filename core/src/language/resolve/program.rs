//! A resolved program: flat code for a stack machine, which keeps the shape of `if` and loops.
//!
//! The analysis and the interpreter walk the same code without recursion, so 200 calls of
//! 100 blocks each cost no stack.

pub use super::ids::{
    Address, DispatchId, FunctionId, LoopId, MemberId, ShowId, ThreadId, TryId, VariableId,
};
pub use super::objects::{ClassInfo, Dispatch, Member, Show};
pub use super::op::{Computation, ObjectOp, Op, Returned, StepKind};
use crate::language::library::Stream;
use crate::language::syntax::tree::Literal;
use crate::language::value::{Callable, ClassId, Classes, Types};
use crate::policy::label::{Group, Label, Principal, Runner, only};
use crate::text::Span;

#[derive(Default)]
pub struct Program {
    pub code: Vec<Instruction>,
    pub literals: Vec<Literal>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub loops: Vec<Loop>,
    pub tries: Vec<Try>,
    pub classes: Vec<ClassInfo>,
    pub members: Vec<Member>,
    /// Each field that a method assigns and the policy does not label, as the policy would name it.
    pub unlabelled_fields: indexmap::IndexSet<String, rustc_hash::FxBuildHasher>,
    /// The functions and methods that may be values.
    pub callables: Vec<std::sync::Arc<Callable>>,
    pub dispatches: Vec<Dispatch>,
    pub shows: Vec<Show>,
    pub threads: Vec<ThreadSite>,
    /// The globals that a thread's code names, in order.
    pub shared: Vec<VariableId>,
    /// Those of `shared` that the program assigns, in order.
    pub shared_and_assigned: Vec<VariableId>,
    /// The ticks in each thread's turn, for a run whose inputs do not say.
    pub quantum: Option<u32>,
    /// By address, the `try` of the same function that an exception goes to. Past its end, none.
    pub protected: Vec<Option<TryId>>,
    /// Lists of variables that branches assign; see [`Op::Branch`].
    pub assigned: Vec<VariableId>,
    pub downgrades: Vec<Downgrade>,
    /// What the policy lets `downgrade` release, if it has a list.
    pub releases: Option<Vec<Release>>,
    /// Each place where a variable is named.
    pub mentions: Vec<(Span, VariableId)>,
    /// Each name in a `global` statement.
    pub declarations: Vec<(Span, VariableId)>,
    /// A type, then that of its elements, and so on.
    pub annotations: Vec<(VariableId, Vec<Types>)>,
    /// In the order of the globals. It is empty for a program that is taken as written.
    pub supposable: Vec<Supposable>,
    /// The locals that only a loop assigns, or that only count from a literal. In order.
    pub counters: Vec<VariableId>,
    /// False for a program that is taken as written.
    pub supposes: bool,
    /// The types of what is first assigned to a global, unless it is read before that.
    pub first_types: Vec<(VariableId, Types)>,
    /// `stdout`, `stdin` and `random`, each with whether the program uses it.
    pub streams: [(VariableId, bool); 3],
    /// Whether any list or dict may be changed in place. If not, sharing cannot matter.
    pub changes_in_place: bool,
    /// Whether any value may be a set. If so, `-=`, `&=` and `^=` may change one in place.
    pub has_sets: bool,
    pub has_files: bool,
    /// If the program reads the clock, a hidden variable whose label is that of all that has been read.
    pub clock: Option<VariableId>,
    pub may_exit: bool,
    /// Whether some `except` has `as`. Only then can an exception be kept as a value.
    pub names_an_exception: bool,
    /// Whether `is` ever compares two values of which neither is written `None`, `True` or `False`.
    pub compares_identity: bool,
    /// Whether some template is not written out. A field such as `{0.__add__}` shows an address.
    pub may_show_addresses: bool,
    /// Whether anything may be changed between the making of an iterator and its use.
    pub may_disturb_iterator: bool,
}

/// A place that makes threads. They are the instances of a class of its own.
pub struct ThreadSite {
    pub class: ClassId,
    /// Its target, if the text says which function that is. If not, the target is the first argument.
    pub target: Option<FunctionId>,
    /// A run keeps each argument in a field, and the analysis keeps it in a hidden variable.
    pub arguments: Vec<(MemberId, VariableId)>,
    /// A hidden variable, whose label is what `join` brings back.
    pub joined: VariableId,
}

/// A global's first assignment, if that may stand for any value that its line could give.
#[derive(Clone, Copy)]
pub struct Supposable {
    pub global: VariableId,
    /// Where the value begins to be worked out, and where it is assigned.
    pub start: Address,
    pub at: Address,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// It stands in the program's text.
    Written,
    /// From literals alone. It stands for what the same code gives with other literals.
    Computed,
    Typed,
    /// At random.
    Drawn,
}

pub struct Variable {
    pub name: String,
    /// `None` for a policy global.
    pub function: Option<FunctionId>,
    /// For a global such as `login.pin`, the function whose parameter or local it is. For a field, the top level.
    pub scope: Option<FunctionId>,
    /// Its place among its function's locals, or among the globals.
    pub slot: u32,
    pub is_assigned: bool,
    /// The assignment that begins a hidden variable's life. What it held before cannot be read.
    pub declared_at: Option<Address>,
    pub role: Role,
    /// Several may exist at once under its one label, one in each instance, or in each recursive call.
    pub is_many: bool,
}

impl Variable {
    /// The function that has it only while it runs. `None` for a global that is always there.
    pub fn home(&self) -> Option<FunctionId> {
        self.function.or(self.scope)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Named,
    /// A comprehension's own, which is gone afterwards.
    Inner,
    /// Holds something that Python keeps out of sight, such as the exception being handled.
    Hidden,
    /// A stream that the policy gives no label.
    Floating,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub name_span: Span,
    pub parent: Option<FunctionId>,
    pub entry: Address,
    /// The parameters come first.
    pub locals: Vec<VariableId>,
    pub parameters: usize,
    /// Its parameters and locals that the policy labels. Each is a global, which has no value between calls.
    pub labelled: Vec<VariableId>,
    /// Its entry in the policy.
    pub runner: Option<Runner>,
    pub returns_value: bool,
    /// It is a selector, or stands for a `downgrade` that is not the whole of a `return`.
    pub is_implicit: bool,
    /// A selector has no code. A call of it calls the method that this gives for its first argument's class.
    pub methods: rustc_hash::FxHashMap<ClassId, FunctionId>,
    /// Given if it may call itself, directly or not.
    pub recursion: Option<Recursion>,
    /// The most frames that CPython may count for one call of it, beside its own.
    pub extra_frames: usize,
    pub calls: Vec<(FunctionId, Span)>,
    /// Variables of other scopes that it reads or writes itself.
    pub outer_uses: Vec<VariableId>,
}

#[derive(Clone, Copy)]
pub struct Recursion {
    /// The same for all the functions that may call each other.
    pub group: u32,
    /// Stands for the passes of the analysis over them. It has no code.
    pub passes: LoopId,
}

#[derive(Default)]
pub struct Loop {
    pub header: Span,
    pub is_for: bool,
    pub is_recursion: bool,
    /// Where each round begins. A `for` has taken its sequence by then.
    pub head: Address,
    /// Where it goes when its guard fails.
    pub exit: Address,
    /// Where `break` goes: past any `else`.
    pub end: Address,
    pub guard_has_effects: bool,
    pub assigned_globals: Vec<VariableId>,
}

impl Loop {
    pub fn has_else(&self) -> bool {
        self.end != self.exit
    }
}

#[derive(Default)]
pub struct Try {
    /// The one around it, in the same function.
    pub outer: Option<TryId>,
    /// Where an exception goes, on top of the stack.
    pub handler: Address,
    pub end: Address,
    /// What its `except` clauses stop. A `finally` stops nothing.
    pub catches: Classes,
    /// What it takes, or one around it does. A `finally` takes everything, for a while.
    pub with_outer: Classes,
}

/// One of the policy's `releases`.
pub struct Release {
    pub spelling: String,
    pub globals: Vec<VariableId>,
    /// It downgrades the expression, and assigns that to one more global, which comes last.
    pub program: Program,
}

pub struct Downgrade {
    pub span: Span,
    /// The release that its argument spells, and where the code of that argument begins.
    pub listed: Option<(usize, Address)>,
    /// How it breaks the policy's `releases`.
    pub breach: Option<Refusal>,
    pub readers: Group,
    /// Names that are not among the policy's principals.
    pub strangers: Vec<String>,
    /// Under a policy of levels, the level that it gives.
    pub level: Option<Label>,
    /// Where each reader, or the level, is named.
    pub names: Vec<(Span, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    NotOwner,
    UnknownPrincipal,
    /// These new readers have not influenced the value, and the subject is not its only writer.
    NotWriters(Group),
    /// Its argument is not among the policy's `releases`.
    NotListed,
    /// This global of its argument may have been written here before.
    Changed(VariableId, Span),
}

impl Downgrade {
    /// DOWNGRADE: the owner may add a writer as a reader, or anyone if it is the only writer.
    /// Levels have no owners, so there only the policy's `releases` can refuse it.
    pub fn refusal(
        &self,
        label: Label,
        subject: Principal,
        owner: Option<Principal>,
    ) -> Option<Refusal> {
        let outsiders = self.readers & label.hidden_from & !label.writers;
        if self.level.is_some() || self.breach.is_some() {
            self.breach
        } else if owner != Some(subject) {
            Some(Refusal::NotOwner)
        } else if !self.strangers.is_empty() {
            Some(Refusal::UnknownPrincipal)
        } else if label.writers != only(subject) && outsiders != 0 {
            Some(Refusal::NotWriters(outsiders))
        } else {
            None
        }
    }
    pub fn applied_to(&self, label: Label) -> Label {
        self.level.unwrap_or(label.with_readers(self.readers))
    }
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    pub span: Span,
}

pub fn keep_distinct(variables: &mut Vec<VariableId>) {
    variables.sort_unstable();
    variables.dedup();
}

impl Program {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn loop_at(&self, id: LoopId) -> &Loop {
        &self.loops[id.0 as usize]
    }

    pub fn try_at(&self, id: TryId) -> &Try {
        &self.tries[id.0 as usize]
    }

    /// The innermost `try` of the same function around an instruction.
    pub fn try_around(&self, address: Address) -> Option<TryId> {
        *self.protected.get(address as usize)?
    }

    pub fn thread(&self, id: ThreadId) -> &ThreadSite {
        &self.threads[id.0 as usize]
    }

    pub fn has_threads(&self) -> bool {
        !self.threads.is_empty()
    }

    pub fn is_thread_class(&self, class: ClassId) -> bool {
        self.threads.first().is_some_and(|first| class >= first.class)
    }

    pub fn is_shared(&self, id: VariableId) -> bool {
        self.shared.binary_search(&id).is_ok()
    }

    pub fn is_global(&self, id: VariableId) -> bool {
        self.variable(id).function.is_none()
    }

    pub fn globals(&self) -> impl Iterator<Item = VariableId> {
        (0..self.variables.len() as u32).map(VariableId).take_while(|&id| self.is_global(id))
    }

    /// Whether one of its functions may call itself, other than to show an object within an object.
    pub fn has_recursion(&self) -> bool {
        self.functions
            .iter()
            .any(|it| it.recursion.is_some() && !it.is_implicit && !it.name.ends_with("__"))
    }

    /// The locals that the program's text gives a function.
    pub fn named_locals(&self, id: FunctionId) -> impl Iterator<Item = VariableId> {
        self.function(id).locals.iter().copied().filter(|&it| self.variable(it).role == Role::Named)
    }

    /// The assignments that may be a run's first to this global, and stand for other values.
    pub fn supposable(&self, global: VariableId) -> &[Supposable] {
        let rest = &self.supposable[self.supposable.partition_point(|it| it.global < global)..];
        &rest[..rest.partition_point(|it| it.global == global)]
    }

    pub fn supposable_at(&self, global: VariableId, at: Address) -> Option<Supposable> {
        self.supposable(global).iter().copied().find(|it| it.at == at)
    }

    /// Whether the instruction at an address only helps to work out a value that may be supposed for this global.
    pub fn only_feeds(&self, address: Address, global: VariableId) -> bool {
        let is_plain = |it: &Instruction| {
            matches!(it.op, Op::Literal(_) | Op::Lookup(_) | Op::Read(_) | Op::Compute(..))
        };
        self.supposable(global).iter().any(|it| {
            (it.start..it.at).contains(&address)
                && self.code[it.start as usize..it.at as usize].iter().all(is_plain)
        })
    }

    /// Whether the statement at an address is in no loop and no function, and so runs at most once.
    pub fn runs_at_most_once(&self, address: Address) -> bool {
        self.loops.iter().all(|it| !(it.head..it.exit).contains(&address))
            && self.functions[1..].iter().all(|it| it.is_implicit || address < it.entry)
    }

    /// Whether it is surely assigned before it is read, so that the value with which it starts is never used.
    pub fn is_overwritten(&self, global: VariableId) -> bool {
        self.first_types.binary_search_by_key(&global, |it| it.0).is_ok()
    }

    pub fn stdout(&self) -> VariableId {
        self.streams[0].0
    }

    pub fn stream(&self, stream: Stream) -> VariableId {
        self.streams[1 + stream as usize].0
    }

    /// The first place where each variable is named.
    pub fn first_mentions(&self) -> Vec<Option<Span>> {
        let mut first = vec![None; self.variables.len()];
        for &(span, variable) in &self.mentions {
            let earliest: &mut Span = first[variable.0 as usize].get_or_insert(span);
            *earliest = span.min(*earliest);
        }
        first
    }
}
