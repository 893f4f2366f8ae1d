//! The labels on one path through the program, and the join of several paths.

use crate::analysis::domain::Taint;
use crate::analysis::refs::Refs;
use crate::analysis::store::Store;

#[derive(Clone)]
pub struct State<T> {
    pub store: Store<T>,
    /// What each variable may refer to.
    pub refs: Store<Refs>,
    /// All that this call has read: the monotonic pc. It stays `⊥` in a scheme that resets.
    pub history: T,
    /// False after a jump. Such code is checked, but joins nothing.
    pub live: bool,
}

/// A value on the stack.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Value<T> {
    pub label: T,
    pub refs: Refs,
}

impl<T: Taint> Taint for Value<T> {
    fn join(&self, other: &Value<T>) -> Value<T> {
        Value { label: self.label.join(&other.label), refs: self.refs.join(&other.refs) }
    }
}

impl<T> From<T> for Value<T> {
    fn from(label: T) -> Value<T> {
        Value { label, refs: Refs::default() }
    }
}

impl<T: Taint> State<T> {
    /// Joins another path in, and says whether anything rose.
    pub fn absorb(&mut self, other: &State<T>) -> bool {
        match (self.live, other.live) {
            (true, false) => false,
            (false, true) => {
                *self = other.clone();
                true
            }
            _ => {
                self.store.absorb(&other.store)
                    | self.refs.absorb(&other.refs)
                    | self.history.absorb(&other.history)
            }
        }
    }
}

/// The paths that meet at one place. Each costs only what it differs in from the one before.
#[derive(Clone)]
pub struct Paths<T> {
    joined: Option<State<T>>,
    last: Option<State<T>>,
}

impl<T> Default for Paths<T> {
    fn default() -> Paths<T> {
        Paths { joined: None, last: None }
    }
}

impl<T: Taint> Paths<T> {
    pub fn add(&mut self, path: &State<T>) {
        let Some(joined) = &mut self.joined else { return self.joined = Some(path.clone()) };
        match &self.last {
            _ if joined.live && !path.live => return,
            Some(last) if joined.live == path.live => {
                joined.store.absorb_changes(&last.store, &path.store);
                joined.refs.absorb_changes(&last.refs, &path.refs);
                joined.history.absorb(&path.history);
            }
            _ => drop(joined.absorb(path)),
        }
        self.last = Some(path.clone());
    }

    pub fn joined(self) -> Option<State<T>> {
        self.joined
    }
}

/// How a call ends: with a value, or with an exception for a caller's `try`.
#[derive(Clone)]
pub struct Called<T> {
    pub yields: Value<T>,
    pub escapes: Option<Box<Escape<T>>>,
}

/// The state, the exception, and whether that may be an `exit()`.
pub type Escape<T> = (State<T>, Value<T>, bool);
