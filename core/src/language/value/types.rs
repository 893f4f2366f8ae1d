//! Sets of Python's types.

use std::ops::BitOr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Types(pub u32);

impl Types {
    pub const NOTHING: Types = Types(0);
    pub const NONE: Types = Types(1);
    pub const BOOL: Types = Types(1 << 1);
    pub const INT: Types = Types(1 << 2);
    pub const FLOAT: Types = Types(1 << 3);
    pub const STR: Types = Types(1 << 4);
    pub const LIST: Types = Types(1 << 5);
    pub const TUPLE: Types = Types(1 << 6);
    pub const DICT: Types = Types(1 << 7);
    pub const RANGE: Types = Types(1 << 8);
    /// What `keys`, `values` and `items` give.
    pub const VIEW: Types = Types(1 << 9);
    /// What `enumerate`, `zip` and `reversed` give.
    pub const ITERATOR: Types = Types(1 << 10);
    /// An exception, or something of Python's that PyX has not, such as a complex number.
    pub const OTHER: Types = Types(1 << 11);

    pub const BYTES: Types = Types(1 << 12);
    pub const SET: Types = Types(1 << 13);
    /// What `hashlib.sha256` and its kin give.
    pub const HASH: Types = Types(1 << 14);
    /// Of one of the program's own classes.
    pub const INSTANCE: Types = Types(1 << 15);
    /// A function, a method or a type, as a value.
    pub const FUNCTION: Types = Types(1 << 16);
    pub const ANY: Types = Types((1 << 17) - 1);
    pub const INTEGER: Types = Self::BOOL.or(Self::INT);
    pub const NUMBER: Types = Self::INTEGER.or(Self::FLOAT);
    pub const SCALAR: Types = Self::NUMBER.or(Self::STRING).or(Self::NONE);
    pub const STRING: Types = Self::STR.or(Self::BYTES);
    pub const SEQUENCE: Types = Self::STRING.or(Self::LIST).or(Self::TUPLE).or(Self::RANGE);
    pub const ORDERED: Types = Self::SEQUENCE.or(Self::DICT).or(Self::VIEW);
    pub const SIZED: Types = Self::ORDERED.or(Self::SET);
    pub const ITERABLE: Types = Self::SIZED.or(Self::ITERATOR);
    pub const CONTAINER: Types = Self::LIST.or(Self::TUPLE).or(Self::DICT);
    pub const MUTABLE: Types =
        Self::LIST.or(Self::DICT).or(Self::SET).or(Self::HASH).or(Self::INSTANCE);
    /// What can be changed, or hold what can, besides an exception.
    pub const HOLDERS: Types = Self::MUTABLE.or(Self::TUPLE).or(Self::VIEW).or(Self::ITERATOR);

    pub const fn and(self, other: Types) -> Types {
        Types(self.0 & other.0)
    }

    pub const fn or(self, other: Types) -> Types {
        Types(self.0 | other.0)
    }

    pub const fn without(self, other: Types) -> Types {
        Types(self.0 & !other.0)
    }

    pub fn within(self, allowed: Types) -> bool {
        self.0 & !allowed.0 == 0
    }

    pub fn meets(self, other: Types) -> bool {
        self.0 & other.0 != 0
    }

    /// The instances of one of Python's types, as `isinstance` counts them.
    pub fn named(name: &str) -> Option<Types> {
        Some(match name {
            "bool" => Types::BOOL,
            "int" => Types::INTEGER,
            "float" => Types::FLOAT,
            "str" => Types::STR,
            "list" => Types::LIST,
            "tuple" => Types::TUPLE,
            "dict" => Types::DICT,
            "range" => Types::RANGE,
            "object" => Types::ANY,
            "set" => Types::SET,
            "bytes" => Types::BYTES,
            "frozenset" | "complex" => Types::NOTHING,
            _ => return None,
        })
    }
}

impl BitOr for Types {
    type Output = Types;

    fn bitor(self, other: Types) -> Types {
        self.or(other)
    }
}
