//! Sets of Python's types.

use std::ops::BitOr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Types(pub u16);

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

    pub const ANY: Types = Types((1 << 12) - 1);
    pub const INTEGER: Types = Self::BOOL.or(Self::INT);
    pub const NUMBER: Types = Self::INTEGER.or(Self::FLOAT);
    pub const SCALAR: Types = Self::NUMBER.or(Self::STR).or(Self::NONE);
    pub const SEQUENCE: Types = Self::STR.or(Self::LIST).or(Self::TUPLE).or(Self::RANGE);
    pub const SIZED: Types = Self::SEQUENCE.or(Self::DICT).or(Self::VIEW);
    pub const ITERABLE: Types = Self::SIZED.or(Self::ITERATOR);
    pub const CONTAINER: Types = Self::LIST.or(Self::TUPLE).or(Self::DICT);
    /// What can hold a list or a dict, besides an exception.
    pub const HOLDERS: Types = Self::CONTAINER.or(Self::VIEW).or(Self::ITERATOR);

    pub const fn and(self, other: Types) -> Types {
        Types(self.0 & other.0)
    }

    pub const fn or(self, other: Types) -> Types {
        Types(self.0 | other.0)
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
            "set" | "frozenset" | "bytes" | "complex" => Types::NOTHING,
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
