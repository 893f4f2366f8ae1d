//! The values to try for an input, the most promising first.

use crate::language::guess::{Guess, LineGuess, Shape};
use crate::language::resolve::program::Program;
use crate::language::syntax::tree::Literal;
use crate::language::value::{Frozen, Types};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MOST_CONSTANTS: usize = 40;
const MOST_CANDIDATES: usize = 400;
const LONGEST: i64 = 200;
/// Something for each of the usual tests of a password, and for a line that is split.
const STOCK_TEXTS: [&str; 12] = [
    "0",
    "1",
    "z",
    "A",
    "!",
    " ",
    "y",
    "1 2",
    "1,2",
    "aaaaaaaa",
    "Aa1aaaaaaaaa",
    "Aa1!Bb2@Cc3#Dd4$",
];

/// The constants of the whole program, and the values that they suggest for each shape.
pub struct Constants {
    integers: Vec<i64>,
    fractions: Vec<f64>,
    texts: Vec<String>,
    by_shape: FxHashMap<Shape, Rc<[Frozen]>>,
}

pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if kept.len() == most {
            break;
        } else if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}

fn with_neighbours(number: i64) -> [i64; 3] {
    [number, number.saturating_add(1), number.saturating_sub(1)]
}

impl Constants {
    pub fn of(program: &Program) -> Constants {
        let (mut integers, mut fractions, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        // A path or an encoding says how a file is opened, and is no likely input.
        let is_for_open = |text: &str| {
            program.has_files
                && (text == "utf-8"
                    || text.contains('.')
                        && program.globals().any(|it| program.variable(it).name == text))
        };
        for literal in &program.literals {
            match literal {
                Literal::Int(number) => integers.push(*number),
                Literal::Float(number) if number.is_finite() => {
                    integers.push(*number as i64);
                    fractions.push(*number);
                }
                Literal::Str(text) if text.len() as i64 <= LONGEST && !is_for_open(text) => {
                    integers.extend(text.parse::<i64>());
                    texts.push(text.to_string());
                }
                _ => {}
            }
        }
        // Prompts and messages are the first to be left out.
        texts.sort_by_key(|text| text.contains(' '));
        Constants {
            integers: distinct(integers, MOST_CONSTANTS),
            fractions: distinct(fractions, MOST_CONSTANTS),
            texts: distinct(texts, MOST_CONSTANTS),
            by_shape: FxHashMap::default(),
        }
    }

    pub fn candidates(&mut self, guess: &Guess) -> Rc<[Frozen]> {
        let general = match &guess.shape {
            Shape::Dict(inner) if !guess.keys.is_empty() => {
                dicts(&guess.keys, &self.of_shape(inner)).into()
            }
            shape => self.of_shape(shape),
        };
        let met = guess.constants.iter().map(|it| match (it, &guess.shape) {
            (&Frozen::Int(number), Shape::Float) => Frozen::float(number as f64),
            _ => it.clone(),
        });
        let own = distinct(
            met.filter(|it| guess.shape.fits(it) && !general[..2].contains(it)),
            MOST_CONSTANTS,
        );
        if own.is_empty() {
            return general;
        }
        let later = general[2..].iter().filter(|value| !own.contains(value));
        general[..2].iter().chain(&own).chain(later).cloned().collect()
    }

    /// Numbers and strings, for the elements of a list.
    pub fn scalars(&mut self) -> Vec<Frozen> {
        let first =
            |shape: Shape| self.of_shape(&shape).iter().take(24).cloned().collect::<Vec<_>>();
        [Shape::Integer, Shape::Text, Shape::Float].map(first).concat()
    }

    /// What might be typed at one `input()`.
    pub fn lines(&mut self, guess: &LineGuess) -> Vec<Frozen> {
        let own = guess.constants.iter().flat_map(|constant| match constant {
            Frozen::Int(number) => with_neighbours(*number).map(Frozen::Int).into(),
            other => vec![other.clone()],
        });
        let own = own.filter(|it| it.types().within(Types::STR | Types::INT | Types::FLOAT));
        let (numbers, texts) = (self.of_shape(&Shape::Integer), self.of_shape(&Shape::Text));
        let (usual, other) = if guess.is_number { (&numbers, &texts) } else { (&texts, &numbers) };
        let general = usual[1..].iter().take(60).chain(&usual[..1]).chain(other.iter().take(8));
        let lines =
            own.chain(general.cloned()).map(|it| it.plain()).filter(|it| !it.contains('\n'));
        distinct(lines.map(|it| Frozen::text(&it)), MOST_CANDIDATES)
    }

    /// At least two.
    fn of_shape(&mut self, shape: &Shape) -> Rc<[Frozen]> {
        if let Some(known) = self.by_shape.get(shape) {
            return known.clone();
        }
        let values: Vec<Frozen> = match shape {
            Shape::Bool => vec![Frozen::Bool(false), Frozen::Bool(true)],
            Shape::Integer => self.integers().into_iter().map(Frozen::Int).collect(),
            Shape::Float => self.fractions().into_iter().map(Frozen::float).collect(),
            Shape::Text => self.texts().iter().map(|text| Frozen::text(text)).collect(),
            Shape::Bytes => {
                self.texts().iter().map(|it| Frozen::Bytes(it.as_bytes().into())).collect()
            }
            Shape::List(inner) => self.sequences(inner).map(|it| Frozen::List(it.into())).collect(),
            Shape::Tuple(inner) => {
                self.sequences(inner).map(|it| Frozen::Tuple(it.into())).collect()
            }
            Shape::Dict(inner) => {
                let keys =
                    [&self.of_shape(&Shape::Text)[..5], &self.of_shape(&Shape::Integer)[..2]]
                        .concat();
                dicts(&keys, &self.of_shape(inner))
            }
            Shape::Any(likeliest) => self.of_every_type(likeliest),
        };
        self.by_shape.entry(shape.clone()).or_insert(values.into()).clone()
    }

    /// Two of the likeliest type, then a few of each type in turn, and then the rest of the likeliest.
    fn of_every_type(&mut self, likeliest: &Shape) -> Vec<Frozen> {
        let of = |inner: Shape| Box::new(inner);
        let shapes = [
            Shape::Text,
            Shape::List(of(Shape::Integer)),
            Shape::Integer,
            Shape::Float,
            Shape::Bool,
            Shape::Tuple(of(Shape::Integer)),
            Shape::Dict(of(Shape::Integer)),
            Shape::List(of(Shape::Text)),
            Shape::List(of(Shape::List(of(Shape::Integer)))),
        ];
        let (first, each) = (self.of_shape(likeliest), shapes.map(|it| self.of_shape(&it)));
        let in_turn = [2, 1, 0, 3, 4, 5, 6, 7]
            .into_iter()
            .flat_map(|at| each.iter().filter_map(move |it| it.get(at)));
        let all = first[..2].iter().chain(in_turn).chain([&Frozen::None]).chain(&first[2..]);
        distinct(all.cloned(), MOST_CANDIDATES)
    }

    fn integers(&self) -> Vec<i64> {
        let near = self.integers.iter().flat_map(|&number| with_neighbours(number));
        let negated = self.integers.iter().map(|number| number.saturating_neg());
        // `2 * h == 84` and `h - 7 == 100` are met only by combining two constants.
        let few = &self.integers[..self.integers.len().min(8)];
        let pairs = few.iter().flat_map(|&a| few.iter().map(move |&b| (a, b)));
        let combined = pairs.flat_map(|(a, b)| {
            [a.checked_add(b), a.checked_sub(b), a.checked_div(b), a.checked_mul(b)]
        });
        let all = [0, 1, 2, -1]
            .into_iter()
            .chain(near)
            .chain(3..10)
            .chain(negated)
            .chain(combined.flatten());
        distinct(
            all.chain(10..=64).chain([100, 128, 255, 256, 1000, -1000, 1_000_000, 1 << 40]),
            MOST_CANDIDATES,
        )
    }

    fn fractions(&self) -> Vec<f64> {
        let mut known: Vec<f64> = self
            .fractions
            .iter()
            .copied()
            .chain(self.integers.iter().map(|&it| it as f64))
            .collect();
        // The bits of floats are in order, backwards for those below zero.
        known.sort_by(f64::total_cmp);
        let between = known.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let whole = self.integers().into_iter().map(|number| number as f64);
        distinct(
            [0.0, 1.0, 0.5, -1.0]
                .into_iter()
                .chain(known.iter().copied())
                .chain(between)
                .chain(whole),
            MOST_CANDIDATES,
        )
    }

    fn lengths(&self) -> Vec<usize> {
        let near =
            self.integers.iter().flat_map(|&number| with_neighbours(number.saturating_abs()));
        let lengths =
            [1, 2, 3].into_iter().chain(near.filter(|length| (1..=LONGEST).contains(length)));
        distinct(lengths.map(|length| length as usize), 12)
    }

    fn texts(&self) -> Vec<String> {
        let mut texts = vec![String::new(), "a".into(), "b".into()];
        // A prompt or a message is seldom a likely input. One that an input is compared with is tried early anyway.
        let is_message = |it: &String| {
            it.contains([' ', ':']) || (it.len() > 1 && it.starts_with(char::is_uppercase))
        };
        let (messages, words): (Vec<_>, Vec<_>) = self.texts.iter().cloned().partition(is_message);
        texts.extend(words.into_iter().chain(STOCK_TEXTS.map(String::from)).chain(messages));
        let short: Vec<&str> =
            self.texts.iter().map(String::as_str).filter(|it| it.len() <= 4).take(6).collect();
        texts.extend((2..=short.len()).map(|count| short[..count].concat()));
        for length in self.lengths() {
            texts.extend(["a", "b", "1"].iter().chain(&short).map(|it| it.repeat(length)));
        }
        texts.extend(short.iter().flat_map(|a| short.iter().map(move |b| format!("{a}{b}"))));
        texts.extend(self.texts.iter().map(|text| format!("{text}a")));
        texts.extend(self.integers.iter().map(i64::to_string));
        distinct(texts, MOST_CANDIDATES)
    }

    fn sequences(&mut self, inner: &Shape) -> impl Iterator<Item = Vec<Frozen>> + use<> {
        let (elements, mut lengths) = (self.of_shape(inner), self.lengths());
        // Long lists of long lists would cost more to load than a run may spend.
        lengths.retain(|&length| length <= 12 || elements[0].types().within(Types::SCALAR));
        let mut lists = vec![Vec::new()];
        for (rank, element) in elements.iter().take(16).enumerate() {
            for &length in &lengths {
                lists.push(vec![element.clone(); length]);
                for at in [0, length - 1].into_iter().filter(|_| rank > 0 && length > 1) {
                    let mut list = vec![elements[0].clone(); length];
                    list[at] = element.clone();
                    lists.push(list);
                }
            }
        }
        lists.into_iter().take(MOST_CANDIDATES)
    }
}

fn dicts(keys: &[Frozen], values: &[Frozen]) -> Vec<Frozen> {
    let keys = distinct(keys.iter().filter(|key| key.types().within(Types::STR | Types::INT)), 8);
    let dict = |keys: &[&Frozen], value: &Frozen| {
        Frozen::Dict(keys.iter().flat_map(|&key| [key.clone(), value.clone()]).collect())
    };
    let mut dicts = vec![dict(&[], &values[0])];
    for value in values.iter().take(16) {
        dicts.push(dict(&keys, value));
        dicts.extend(keys.iter().map(|key| dict(&[key], value)));
    }
    dicts
}
