//! Instances of a program's own classes, and functions as values.

use super::{Attempt, Budget, Class, Classes, Datum, Items, Raised, Table, unmodelled};
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CallableId(pub u32);

/// What a call through a value goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tag {
    Instance(ClassId),
    Function(CallableId),
    List,
}

/// The two ways in which Python turns a value into text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wording {
    Str,
    Repr,
}

#[derive(Debug)]
pub struct OwnClass {
    pub id: ClassId,
    pub name: Arc<str>,
    /// Itself, and the program's classes above it.
    pub lineage: Vec<ClassId>,
    /// For an exception, the built-in class above it, and its own bit among the classes.
    pub exception: Option<(Class, Classes)>,
    /// The fields that the policy labels. Whoever sees an instance does not see those.
    pub labelled: Vec<Arc<str>>,
    /// By [`Wording`], its method for that.
    pub shown_by: [Option<Arc<Callable>>; 2],
}

impl PartialEq for OwnClass {
    fn eq(&self, other: &OwnClass) -> bool {
        self.id == other.id
    }
}

impl Hash for OwnClass {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Debug)]
pub struct Callable {
    /// `None` for a type that can only be compared and printed.
    pub id: Option<CallableId>,
    pub name: Arc<str>,
    /// What Python prints for it, unless that has an address in it.
    pub text: Option<Arc<str>>,
    /// Whether each mention of it gives the same object.
    pub is_unique: bool,
}

/// An operation that turns objects into text is done twice: first to find the methods that it would
/// call, and then with the texts that those have given.
pub enum Showing {
    Listing(Vec<Datum>),
    Filling(std::vec::IntoIter<Datum>),
}

impl Datum {
    /// With the receiver, if it is a bound method.
    pub fn function(callable: &Arc<Callable>, receiver: &[Datum]) -> Datum {
        Datum::Function(callable.clone(), Rc::new(Items(RefCell::new(receiver.to_vec()))))
    }

    /// `text` is the name as Python prints it, with its module.
    pub fn type_named(text: &str) -> Datum {
        let (name, text) = (text.rsplit('.').next().unwrap_or(text), format!("<class '{text}'>"));
        let callable =
            Callable { id: None, name: name.into(), text: Some(text.into()), is_unique: true };
        Datum::function(&Arc::new(callable), &[])
    }

    pub fn tag(&self) -> Option<Tag> {
        match self {
            Datum::Instance(class, _) => Some(Tag::Instance(class.id)),
            Datum::Function(callable, _) => callable.id.map(Tag::Function),
            Datum::List(_) => Some(Tag::List),
            _ => None,
        }
    }

    /// An exception, built in or the program's own, as it is raised.
    pub fn as_raised(&self) -> Option<Rc<Raised>> {
        match self {
            Datum::Exception(raised) => Some(raised.clone()),
            Datum::Instance(class, fields) => {
                let (class, _) = class.exception?;
                Some(Rc::new(Raised {
                    class,
                    arguments: fields.field(&"args".into()),
                    reason: None,
                    own: Some(self.clone()),
                }))
            }
            _ => None,
        }
    }

    /// The text that its `__str__` or `__repr__` gives, if it has one.
    pub(super) fn own_text(
        &self,
        wording: Wording,
        budget: &mut Budget,
    ) -> Option<Attempt<Arc<str>>> {
        let Datum::Instance(class, _) = self else { return None };
        let method = class.shown_by[wording as usize].as_ref()?;
        let text = match budget.showing.as_deref_mut() {
            Some(Showing::Listing(calls)) => {
                calls.push(Datum::function(method, std::slice::from_ref(self)));
                Some("".into())
            }
            Some(Showing::Filling(texts)) => texts.next(),
            None => None,
        };
        Some(match text {
            Some(Datum::Str(text)) => budget.spend(4).map(|()| text),
            _ => unmodelled("PyX cannot call `__str__` or `__repr__` from here"),
        })
    }
}

impl Table {
    pub fn field(&self, name: &Arc<str>) -> Option<Datum> {
        self.entries.borrow().get(&super::Key::Str(name.clone())).map(|entry| entry.1.clone())
    }
}

impl Raised {
    pub fn classes(&self) -> Classes {
        match &self.own {
            Some(Datum::Instance(class, _)) if let Some((_, own)) = class.exception => own,
            _ => self.class.alone(),
        }
    }

    /// As a handler gets it.
    pub fn into_value(self: Rc<Raised>) -> Datum {
        self.own.clone().unwrap_or(Datum::Exception(self))
    }
}
