//! Classes of values that are used alike, as a union-find.

use super::{LineGuess, Shape};
use crate::language::resolve::program::Program;
use crate::language::value::{Frozen, Types};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

/// Ordered so that the more telling use wins when two classes merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    #[default]
    Unknown,
    Truth,
    Number,
    Fraction,
    Sequence,
    Text,
    Bytes,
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

/// Every operation makes one, so it is kept small.
#[derive(Clone, Copy)]
struct Node {
    /// Itself, until it is merged into another.
    parent: u32,
    used_as: Use,
    links: [Option<NonZeroU32>; 3],
    /// The first and the last of its constants.
    constants: Option<(u32, u32)>,
}

#[derive(Default)]
pub struct Unifier {
    all: Vec<Node>,
    /// Each with the next of its class.
    constants: Vec<(Frozen, Option<u32>)>,
    /// For a class that is unpacked, or written as a short display, the class at each place.
    places: FxHashMap<usize, Vec<usize>>,
    /// Classes that are still to be merged.
    pairs: Vec<(usize, usize)>,
}

const MOST_CONSTANTS: usize = 12;
const DEEPEST_LIST: usize = 3;

/// The shape that an annotation gives, with integers for any elements that it leaves open.
pub fn annotated(types: &[Types]) -> Option<Shape> {
    let inner = || Box::new(annotated(&types[1..]).unwrap_or(Shape::Integer));
    Some(match *types.first()? {
        Types::BOOL => Shape::Bool,
        Types::INTEGER | Types::INT => Shape::Integer,
        Types::FLOAT => Shape::Float,
        Types::STR => Shape::Text,
        Types::BYTES => Shape::Bytes,
        Types::LIST => Shape::List(inner()),
        Types::TUPLE => Shape::Tuple(inner()),
        Types::DICT => Shape::Dict(inner()),
        Types::ANY | Types::SET | Types::HASH | Types::INSTANCE | Types::FUNCTION => {
            Shape::Any(Box::new(Shape::Integer))
        }
        _ => return None,
    })
}

impl Use {
    /// What being passed where these types are taken suggests.
    pub fn of(types: Types) -> Use {
        if types == Types::BYTES {
            return Use::Bytes;
        }
        // No input is a set or a hash, and few are bytes.
        let types = types.without(Types::BYTES | Types::SET | Types::HASH);
        match types {
            Types::NOTHING => Use::Unknown,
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

impl Unifier {
    /// With room for the usual share of its instructions to make one.
    pub fn for_program(program: &Program) -> Unifier {
        let all = Vec::with_capacity(program.variables.len() + program.code.len() / 2);
        Unifier { all, constants: Vec::with_capacity(program.literals.len()), ..Unifier::default() }
    }

    pub fn add(&mut self, used_as: Use) -> usize {
        let node = self.all.len();
        self.all.push(Node { parent: node as u32, used_as, links: [None; 3], constants: None });
        node
    }

    pub fn add_constant(&mut self, constant: Frozen) -> usize {
        let (node, at) = (self.add(Use::of(constant.types())), self.constants.len() as u32);
        self.constants.push((constant, None));
        self.all[node].constants = Some((at, at));
        node
    }

    fn find(&mut self, mut node: usize) -> usize {
        loop {
            let parent = self.all[node].parent as usize;
            if parent == node {
                return node;
            }
            self.all[node].parent = self.all[parent].parent;
            node = parent;
        }
    }

    pub fn used_as(&mut self, node: usize) -> Use {
        let node = self.find(node);
        self.all[node].used_as
    }

    pub fn mark(&mut self, node: usize, used_as: Use) {
        let node = self.find(node);
        self.all[node].used_as = self.all[node].used_as.max(used_as);
    }

    pub fn linked(&mut self, node: usize, link: Link) -> usize {
        let node = self.find(node);
        if let Some(linked) = self.all[node].links[link as usize] {
            return linked.get() as usize;
        }
        let linked = self.add(Use::Unknown);
        self.all[node].links[link as usize] = NonZeroU32::new(linked as u32);
        linked
    }

    pub fn element(&mut self, sequence: usize) -> usize {
        self.mark(sequence, Use::Sequence);
        self.linked(sequence, Link::Element)
    }

    /// What a loop over it gives.
    pub fn item(&mut self, sequence: usize) -> usize {
        match self.used_as(sequence) {
            Use::Dict => self.linked(sequence, Link::Key),
            _ => self.element(sequence),
        }
    }

    pub fn set_places(&mut self, whole: usize, parts: Vec<usize>) {
        let whole = self.find(whole);
        self.places.insert(whole, parts);
    }

    /// The classes of the parts, when a value of this class is unpacked into so many.
    pub fn places(&mut self, whole: usize, count: usize) -> Vec<usize> {
        let whole = self.find(whole);
        if self.places.get(&whole).is_none_or(|parts| parts.len() != count) {
            let parts = (0..count).map(|_| self.add(Use::Unknown)).collect();
            self.places.insert(whole, parts);
        }
        self.places[&whole].clone()
    }

    /// The elements of a string are strings.
    pub fn mark_characters(&mut self) {
        for node in 0..self.all.len() {
            let Node { parent, used_as, links, .. } = self.all[node];
            if let (true, Use::Text, Some(element)) =
                (parent as usize == node, used_as, links[Link::Element as usize])
            {
                self.mark(element.get() as usize, Use::Text);
            }
        }
    }

    pub fn unite(&mut self, nodes: &[usize]) -> usize {
        for &other in &nodes[1..] {
            self.merge(nodes[0], other);
            while let Some((kept, merged)) = self.pairs.pop() {
                self.merge(kept, merged);
            }
        }
        nodes[0]
    }

    fn merge(&mut self, kept: usize, merged: usize) {
        let (kept, merged) = (self.find(kept), self.find(merged));
        if kept == merged {
            return;
        }
        self.all[merged].parent = kept as u32;
        let (gone, node) = (self.all[merged], &mut self.all[kept]);
        node.used_as = node.used_as.max(gone.used_as);
        node.constants = match (node.constants, gone.constants) {
            (Some((first, last)), Some((next, end))) => {
                self.constants[last as usize].1 = Some(next);
                Some((first, end))
            }
            (ours, theirs) => ours.or(theirs),
        };
        for (ours, theirs) in node.links.iter_mut().zip(gone.links) {
            match (*ours, theirs) {
                (Some(a), Some(b)) => self.pairs.push((a.get() as usize, b.get() as usize)),
                _ => *ours = ours.or(theirs),
            }
        }
        if let Some(theirs) = self.places.remove(&merged) {
            let ours = self.places.entry(kept).or_insert_with(|| theirs.clone());
            if ours.len() == theirs.len() {
                self.pairs.extend(ours.iter().copied().zip(theirs));
            }
        }
    }

    pub fn constants(&mut self, node: usize) -> Vec<Frozen> {
        let node = self.find(node);
        let first = self.all[node].constants.map(|(first, _)| first);
        let chain = std::iter::successors(first, |&at| self.constants[at as usize].1);
        chain.take(MOST_CONSTANTS).map(|at| self.constants[at as usize].0.clone()).collect()
    }

    pub fn keys(&mut self, node: usize) -> Vec<Frozen> {
        let key = self.linked(node, Link::Key);
        self.constants(key)
    }

    pub fn line_guess(&mut self, node: usize) -> LineGuess {
        let parsed = self.linked(node, Link::Parsed);
        let constants = [self.constants(node), self.constants(parsed)].concat();
        LineGuess { is_number: self.used_as(parsed) != Use::Unknown, constants }
    }

    pub fn shape(&mut self, node: usize) -> Shape {
        self.shape_within(node, DEEPEST_LIST)
    }

    /// Takes the elements of a bare `list`, `tuple` or `dict` from their use.
    pub fn refined(&mut self, mut shape: Shape, node: usize, annotated_depth: usize) -> Shape {
        if let (1, Shape::List(inner) | Shape::Tuple(inner) | Shape::Dict(inner)) =
            (annotated_depth, &mut shape)
        {
            let element = self.linked(node, Link::Element);
            **inner = self.shape(element);
        } else if let Shape::Any(likeliest) = &mut shape {
            **likeliest = self.shape(node);
        }
        shape
    }

    fn shape_within(&mut self, node: usize, depth_left: usize) -> Shape {
        let used_as = self.used_as(node);
        match used_as {
            Use::Truth => Shape::Bool,
            Use::Fraction => Shape::Float,
            Use::Text => Shape::Text,
            Use::Bytes => Shape::Bytes,
            Use::Sequence | Use::List | Use::Dict if depth_left > 0 => {
                let (element, key) =
                    (self.linked(node, Link::Element), self.linked(node, Link::Key));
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
