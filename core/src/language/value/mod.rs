//! Python's values, and its operators on them.

pub mod arithmetic;
mod budget;
pub mod bytes;
mod coins;
pub mod compare;
mod containers;
mod cursor;
mod datum;
mod exception;
pub mod format;
mod frozen;
pub mod integers;
mod objects;
pub mod sequences;
pub mod sets;
mod show;
pub mod sort;
pub mod template;
mod types;
pub mod unicode;

pub use budget::{Attempt, Budget, Limit, Stop, check_size, unmodelled};
pub use coins::{Coins, TOO_MANY_OUTCOMES};
pub use containers::{Items, Key, Part, Table};
pub use cursor::{Cursor, Direction};
pub use datum::{Datum, Range};
pub use exception::{Class, Classes, Raised, fail, fail_roughly, fail_with};
pub use frozen::Frozen;
pub use objects::{Callable, CallableId, ClassId, OwnClass, Showing, Tag, Wording};
pub use types::Types;
