//! Python's built-in exceptions, and their hierarchy.

use super::{Attempt, Datum, Stop};
use std::rc::Rc;

macro_rules! classes {
    ($($class:ident < $parent:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(clippy::upper_case_acronyms, reason = "these are Python's names")]
        pub enum Class { $($class,)* }

        const CLASSES: &[(Class, &str, Class)] =
            &[$((Class::$class, stringify!($class), Class::$parent),)*];
    };
}

classes! {
    BaseException < BaseException,
    SystemExit < BaseException,
    KeyboardInterrupt < BaseException,
    Exception < BaseException,
    ArithmeticError < Exception,
    FloatingPointError < ArithmeticError,
    OverflowError < ArithmeticError,
    ZeroDivisionError < ArithmeticError,
    AssertionError < Exception,
    AttributeError < Exception,
    EOFError < Exception,
    ImportError < Exception,
    ModuleNotFoundError < ImportError,
    LookupError < Exception,
    IndexError < LookupError,
    KeyError < LookupError,
    MemoryError < Exception,
    NameError < Exception,
    UnboundLocalError < NameError,
    OSError < Exception,
    ConnectionError < OSError,
    FileExistsError < OSError,
    FileNotFoundError < OSError,
    PermissionError < OSError,
    TimeoutError < OSError,
    RuntimeError < Exception,
    NotImplementedError < RuntimeError,
    RecursionError < RuntimeError,
    SystemError < Exception,
    TypeError < Exception,
    ValueError < Exception,
    UnicodeError < ValueError,
    UnicodeDecodeError < UnicodeError,
    UnicodeEncodeError < UnicodeError,
}

/// A set of classes. It is packed, to keep an instruction small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub struct Classes(pub u64);

impl Class {
    pub fn named(name: &str) -> Option<Class> {
        let name = if name == "IOError" { "OSError" } else { name };
        CLASSES.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        CLASSES.iter().map(|row| row.1)
    }

    pub fn name(self) -> &'static str {
        CLASSES[self as usize].1
    }

    pub const fn alone(self) -> Classes {
        Classes(1 << self as u32)
    }

    /// With all the classes below it: what `except` catches.
    pub fn family(self) -> Classes {
        // A parent stands before its children.
        let own = if matches!(self, Class::BaseException | Class::Exception) {
            Classes::OWN
        } else {
            Classes::NONE
        };
        CLASSES.iter().fold(self.alone().or(own), |family, &(class, _, parent)| {
            if family.has(parent) { family.or(class.alone()) } else { family }
        })
    }
}

impl Classes {
    pub const NONE: Classes = Classes(0);
    pub const ALL: Classes = Classes(u64::MAX);
    /// The bits that are left for a program's own classes.
    pub const OWN: Classes = Classes(u64::MAX << CLASSES.len());
    /// `Exception` and the built-in classes below it.
    pub const ERRORS: Classes = Classes::ALL.without(Classes::OWN).without(Classes::of(&[
        Class::BaseException,
        Class::SystemExit,
        Class::KeyboardInterrupt,
    ]));

    pub const fn of(all: &[Class]) -> Classes {
        match all {
            [] => Classes::NONE,
            [first, rest @ ..] => first.alone().or(Classes::of(rest)),
        }
    }

    /// The bit of a program's own class, by its number among those, if there is one left.
    pub fn own(number: usize) -> Option<Classes> {
        1u64.checked_shl((CLASSES.len() + number) as u32).map(Classes)
    }

    pub const fn and(self, other: Classes) -> Classes {
        Classes(self.0 & other.0)
    }

    pub const fn without(self, other: Classes) -> Classes {
        Classes(self.0 & !other.0)
    }

    pub const fn or(self, other: Classes) -> Classes {
        Classes(self.0 | other.0)
    }

    pub fn has(self, class: Class) -> bool {
        self.0 & class.alone().0 != 0
    }
}

#[derive(Debug)]
pub struct Raised {
    pub class: Class,
    /// A tuple. `None` where PyX knows the class, but not CPython's wording.
    pub arguments: Option<Datum>,
    /// Our own words, where they are plainer or Python's are not known.
    pub reason: Option<String>,
    /// The instance, if it is of one of the program's classes. `class` is then the built-in one above that.
    pub own: Option<Datum>,
}

fn raise<T>(class: Class, arguments: Option<Vec<Datum>>, reason: Option<String>) -> Attempt<T> {
    let arguments = arguments.map(Datum::small_tuple);
    Err(Stop::Raised(Rc::new(Raised { class, arguments, reason, own: None })))
}

/// Raises with the very message that CPython gives.
pub fn fail<T>(class: Class, message: impl AsRef<str>) -> Attempt<T> {
    raise(class, Some(vec![Datum::from(message.as_ref())]), None)
}

pub fn fail_with<T>(class: Class, arguments: Vec<Datum>, reason: impl Into<String>) -> Attempt<T> {
    raise(class, Some(arguments), Some(reason.into()))
}

/// Raises in our own words. A program that goes on to print them is stopped.
pub fn fail_roughly<T>(class: Class, reason: impl Into<String>) -> Attempt<T> {
    raise(class, None, Some(reason.into()))
}
