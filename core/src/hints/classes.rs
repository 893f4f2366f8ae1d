//! Classes of values that are used alike, as a union-find.

use super::{LineHint, Shape};
use crate::value::{Frozen, Types};

/// Ordered so that the more telling use wins when two classes merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Use {
    #[default]
    Unknown,
    Truth,
    Number,
    Fraction,
    Sequence,
    Text,
    List,
    Dict,
}

/// The classes that hang on another.
#[derive(Clone, Copy)]
pub enum Link {
    Element,
    Key,
    /// The number that `int` or `float` makes of it.
    Parsed,
}

#[derive(Default)]
struct Class {
    merged_into: Option<usize>,
    used_as: Use,
    links: [Option<usize>; 3],
    constants: Vec<Frozen>,
}

#[derive(Default)]
pub struct Classes(Vec<Class>);

const MOST_CONSTANTS: usize = 12;
const DEEPEST_LIST: usize = 3;

/// The shape that an annotation gives, with integers for any elements that it leaves open.
pub fn annotated(types: &[Types]) -> Option<Shape> {
    let inner = || Box::new(annotated(&types[1..]).unwrap_or(Shape::Integer));
    Some(match *types.first()? {
        Types::BOOL => Shape::Bool,
        Types::INTEGER => Shape::Integer,
        Types::FLOAT => Shape::Float,
        Types::STR => Shape::Text,
        Types::LIST => Shape::List(inner()),
        Types::TUPLE => Shape::Tuple(inner()),
        Types::DICT => Shape::Dict(inner()),
        _ => return None,
    })
}

impl Use {
    /// What being passed where these types are taken suggests.
    pub fn of(types: Types) -> Use {
        match types {
            Types::BOOL => Use::Truth,
            Types::FLOAT => Use::Fraction,
            Types::DICT => Use::Dict,
            Types::NONE => Use::Unknown,
            _ if types.within(Types::NUMBER | Types::NONE) => Use::Number,
            _ if types.within(Types::STR | Types::NONE) => Use::Text,
            _ if types.within(
                Types::LIST
                    | Types::TUPLE
                    | Types::RANGE
                    | Types::DICT
                    | Types::VIEW
                    | Types::ITERATOR,
            ) =>
            {
                Use::List
            }
            _ if types.within(Types::ITERABLE) => Use::Sequence,
            _ => Use::Unknown,
        }
    }
}

impl Classes {
    pub fn add(&mut self, used_as: Use) -> usize {
        self.0.push(Class { used_as, ..Class::default() });
        self.0.len() - 1
    }

    pub fn add_constant(&mut self, constant: Frozen) -> usize {
        let class = self.add(Use::of(constant.types()));
        self.0[class].constants.push(constant);
        class
    }

    fn find(&mut self, mut class: usize) -> usize {
        while let Some(parent) = self.0[class].merged_into {
            self.0[class].merged_into = self.0[parent].merged_into.or(Some(parent));
            class = parent;
        }
        class
    }

    pub fn used_as(&mut self, class: usize) -> Use {
        let class = self.find(class);
        self.0[class].used_as
    }

    pub fn mark(&mut self, class: usize, used_as: Use) {
        let class = self.find(class);
        if self.0[class].used_as < used_as {
            self.0[class].used_as = used_as;
        }
    }

    pub fn linked(&mut self, class: usize, link: Link) -> usize {
        let class = self.find(class);
        let linked = self.0[class].links[link as usize].unwrap_or_else(|| self.add(Use::Unknown));
        *self.0[class].links[link as usize].insert(linked)
    }

    pub fn element(&mut self, sequence: usize) -> usize {
        self.mark(sequence, Use::Sequence);
        self.linked(sequence, Link::Element)
    }

    pub fn unite(&mut self, classes: &[usize]) -> usize {
        let mut pairs: smallvec::SmallVec<[(usize, usize); 4]> =
            classes[1..].iter().rev().map(|&other| (classes[0], other)).collect();
        while let Some((kept, merged)) = pairs.pop() {
            let (kept, merged) = (self.find(kept), self.find(merged));
            if kept == merged {
                continue;
            }
            let gone = std::mem::replace(
                &mut self.0[merged],
                Class { merged_into: Some(kept), ..Class::default() },
            );
            self.mark(kept, gone.used_as);
            let class = &mut self.0[kept];
            class.constants.extend(gone.constants);
            class.constants.truncate(MOST_CONSTANTS);
            for (ours, theirs) in class.links.iter_mut().zip(gone.links) {
                pairs.extend(ours.zip(theirs));
                *ours = ours.or(theirs);
            }
        }
        classes[0]
    }

    pub fn constants(&mut self, class: usize) -> Vec<Frozen> {
        let class = self.find(class);
        self.0[class].constants.clone()
    }

    pub fn keys(&mut self, class: usize) -> Vec<Frozen> {
        let key = self.linked(class, Link::Key);
        self.constants(key)
    }

    pub fn line_hint(&mut self, class: usize) -> LineHint {
        let parsed = self.linked(class, Link::Parsed);
        let constants = [self.constants(class), self.constants(parsed)].concat();
        LineHint { is_number: self.used_as(parsed) != Use::Unknown, constants }
    }

    pub fn shape(&mut self, class: usize) -> Shape {
        self.shape_within(class, DEEPEST_LIST)
    }

    /// Takes the elements of a bare `list`, `tuple` or `dict` from their use.
    pub fn refined(&mut self, mut shape: Shape, class: usize, annotated_depth: usize) -> Shape {
        if let (1, Shape::List(inner) | Shape::Tuple(inner) | Shape::Dict(inner)) =
            (annotated_depth, &mut shape)
        {
            let element = self.linked(class, Link::Element);
            **inner = self.shape(element);
        }
        shape
    }

    fn shape_within(&mut self, class: usize, depth_left: usize) -> Shape {
        let used_as = self.used_as(class);
        match used_as {
            Use::Truth => Shape::Bool,
            Use::Fraction => Shape::Float,
            Use::Text => Shape::Text,
            Use::Sequence | Use::List | Use::Dict if depth_left > 0 => {
                let (element, key) =
                    (self.linked(class, Link::Element), self.linked(class, Link::Key));
                let inner = self.shape_within(element, depth_left - 1);
                // What is indexed or searched for single characters is most likely a string.
                let is_short =
                    |it: &Frozen| matches!(it, Frozen::Str(text) if text.chars().nth(1).is_none());
                if used_as == Use::Dict || self.used_as(key) == Use::Text {
                    Shape::Dict(Box::new(inner))
                } else if used_as == Use::Sequence
                    && inner == Shape::Text
                    && self.constants(element).iter().all(is_short)
                {
                    Shape::Text
                } else {
                    Shape::List(Box::new(inner))
                }
            }
            _ => Shape::Integer,
        }
    }
}
