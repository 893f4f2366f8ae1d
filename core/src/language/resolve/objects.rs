//! What a resolved program keeps about its classes, and about calls through values.

use super::ids::{Address, DispatchId, FunctionId, MemberId, ShowId, VariableId};
use super::op::Computation;
use super::program::Program;
use crate::language::library::RowId;
use crate::language::value::{ClassId, OwnClass, Tag, Wording};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub struct ClassInfo {
    pub own: Arc<OwnClass>,
    /// Its methods and attributes, with those that it inherits.
    pub members: FxHashSet<MemberId>,
    /// The fields that `__init__` sets before anything can look at them. In order.
    pub sure_fields: Vec<MemberId>,
    /// The fields that the policy labels, each with its global.
    pub labelled: FxHashMap<MemberId, VariableId>,
}

pub struct Member {
    pub name: Arc<str>,
    /// The built-in method of the same name.
    pub row: Option<RowId>,
    /// Whether some built-in value has a field of this name, as an exception has `args`.
    pub is_pythons: bool,
}

impl MemberId {
    pub const ARGS: MemberId = MemberId(0);
}

#[derive(Default)]
pub struct Dispatch {
    pub operands: u32,
    /// In the order of their tags.
    pub arms: Vec<(Tag, Address)>,
    /// A selector, with the one arm for all the classes that it has.
    pub selected: Option<(FunctionId, Address)>,
    /// For any other instance or function.
    pub objects: Option<Address>,
    pub otherwise: Address,
    pub end: Address,
}

/// A computation that may turn an instance into text.
#[derive(Clone, Copy)]
pub struct Show {
    pub computation: Computation,
    /// How it words its operands themselves, if that is always the same. What they hold gets `repr`.
    pub wording: Option<Wording>,
    /// The global that its text goes to. Python writes the first operands before it words the later ones.
    pub printed_to: Option<VariableId>,
}

impl Program {
    pub fn class(&self, id: ClassId) -> &ClassInfo {
        &self.classes[id.0 as usize]
    }

    pub fn member(&self, id: MemberId) -> &Member {
        &self.members[id.0 as usize]
    }

    pub fn dispatch(&self, id: DispatchId) -> &Dispatch {
        &self.dispatches[id.0 as usize]
    }

    pub fn show(&self, id: ShowId) -> Show {
        self.shows[id.0 as usize]
    }

    pub fn has_objects(&self) -> bool {
        !self.classes.is_empty() || !self.callables.is_empty()
    }

    /// The method that a selector stands for, on a value with this tag.
    pub fn selected(&self, selector: FunctionId, tag: Option<Tag>) -> Option<FunctionId> {
        let Some(Tag::Instance(class)) = tag else { return None };
        self.function(selector).methods.get(&class).copied()
    }

    /// Where a value with this tag goes, with the method that is called there if a selector decides that.
    pub fn arm(&self, id: DispatchId, tag: Option<Tag>) -> (Address, Option<FunctionId>) {
        let Dispatch { arms, selected, objects, otherwise, .. } = self.dispatch(id);
        if let Some(Ok(at)) = tag.map(|tag| arms.binary_search_by_key(&tag, |it| it.0)) {
            return (arms[at].1, None);
        }
        let selected =
            selected.and_then(|(selector, arm)| Some((arm, Some(self.selected(selector, tag)?))));
        let is_object = matches!(tag, Some(Tag::Instance(_) | Tag::Function(_)));
        selected.unwrap_or((objects.filter(|_| is_object).unwrap_or(*otherwise), None))
    }
}

impl Dispatch {
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        let arms = self.arms.iter().map(|it| it.1).chain(self.selected.map(|it| it.1));
        arms.chain(self.objects).chain([self.otherwise])
    }
}
