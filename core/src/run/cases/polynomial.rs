//! Polynomials with integer coefficients, and conditions on them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

pub type UnknownId = u32;
/// The unknowns that are multiplied, sorted. The constant term has none.
pub type Monomial = Vec<UnknownId>;
/// A value for each unknown. One that is left out is 0.
pub type Model = BTreeMap<UnknownId, BigInt>;

const HIGHEST_DEGREE: usize = 8;
const MOST_TERMS: usize = 200;
const LONGEST_COEFFICIENT_BITS: u64 = 2048;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Monomial, BigInt>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Zero,
    NotZero,
    NotNegative,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition(pub Polynomial, pub Relation);

impl Polynomial {
    pub fn constant(number: impl Into<BigInt>) -> Polynomial {
        Polynomial::from_iter([(Monomial::new(), number.into())])
    }

    pub fn unknown(id: UnknownId) -> Polynomial {
        Polynomial::from_iter([(vec![id], BigInt::one())])
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigInt)> + Clone {
        self.0.iter()
    }

    /// All but the constant term.
    pub fn varying_terms(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> + Clone {
        self.terms().filter(|(monomial, _)| !monomial.is_empty())
    }

    pub fn size(&self) -> u64 {
        self.0.values().map(|it| 1 + it.bits() / 64).sum()
    }

    pub fn coefficient(&self, monomial: &[UnknownId]) -> BigInt {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<BigInt> {
        self.varying_terms().next().is_none().then(|| self.coefficient(&[]))
    }

    pub fn as_unknown(&self) -> Option<UnknownId> {
        self.unknowns().next().filter(|&id| *self == Polynomial::unknown(id))
    }

    pub fn unknowns(&self) -> impl Iterator<Item = UnknownId> {
        self.0.keys().flatten().copied()
    }

    pub fn is_linear(&self) -> bool {
        self.0.keys().all(|monomial| monomial.len() <= 1)
    }

    pub fn mapped(&self, change: impl Fn(&BigInt) -> BigInt) -> Polynomial {
        self.terms().map(|(monomial, it)| (monomial.clone(), change(it))).collect()
    }

    pub fn plus(&self, number: impl Into<BigInt>) -> Polynomial {
        self + &Polynomial::constant(number)
    }

    pub fn scaled(&self, factor: &BigInt) -> Polynomial {
        self.mapped(|it| it * factor)
    }

    /// `None` if the product would be too large to work with.
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let pairs = self.terms().flat_map(|ours| other.terms().map(move |theirs| (ours, theirs)));
        let term = |((ours, a), (theirs, b)): ((&Monomial, &BigInt), (&Monomial, &BigInt))| {
            let mut monomial = [&ours[..], theirs].concat();
            monomial.sort_unstable();
            let fits =
                monomial.len() <= HIGHEST_DEGREE && a.bits() + b.bits() <= LONGEST_COEFFICIENT_BITS;
            fits.then(|| (monomial, a * b))
        };
        (self.0.len() * other.0.len() <= MOST_TERMS).then(|| pairs.map(term).collect())?
    }

    pub fn with(&self, id: UnknownId, value: &Polynomial) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in self.terms() {
            let (replaced, kept): (Monomial, Monomial) = monomial.iter().partition(|&&it| it == id);
            let term = Polynomial::from_iter([(kept, coefficient.clone())]);
            terms.extend(replaced.iter().try_fold(term, |term, _| term.times(value))?.0);
        }
        Some(terms.into_iter().collect())
    }

    pub fn renamed(&self, rename: &mut impl FnMut(UnknownId) -> UnknownId) -> Polynomial {
        let term = |(monomial, coefficient): (&Monomial, &BigInt)| {
            let mut monomial: Monomial = monomial.iter().map(|&id| rename(id)).collect();
            monomial.sort_unstable();
            (monomial, coefficient.clone())
        };
        self.terms().map(term).collect()
    }

    pub fn at(&self, model: &Model) -> BigInt {
        self.terms().map(|(monomial, coefficient)| coefficient * product(monomial, model)).sum()
    }

    /// The greatest common divisor of the varying terms, with the sign of the first.
    pub fn common_factor(&self) -> BigInt {
        let mut coefficients = self.varying_terms().map(|(_, it)| it).peekable();
        let is_negative = coefficients.peek().is_some_and(|it| it.is_negative());
        let divisor = coefficients.fold(BigInt::ZERO, |all, it| all.gcd(it));
        if is_negative { -divisor } else { divisor }
    }
}

pub fn product(monomial: &[UnknownId], model: &Model) -> BigInt {
    monomial.iter().map(|id| model.get(id).unwrap_or(&BigInt::ZERO).clone()).product()
}

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigInt)>>(terms: I) -> Polynomial {
        let mut sum = BTreeMap::<Monomial, BigInt>::new();
        for (monomial, coefficient) in terms {
            *sum.entry(monomial).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial(sum)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.mapped(|it| -it)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self + &-other
    }
}

impl Condition {
    pub fn equal(left: &Polynomial, right: &Polynomial) -> Condition {
        Condition(left - right, Relation::Zero)
    }

    pub fn at_most(left: &Polynomial, right: &Polynomial) -> Condition {
        Condition(right - left, Relation::NotNegative)
    }

    pub fn between(value: &Polynomial, low: BigInt, high: BigInt) -> [Condition; 2] {
        [
            Condition::at_most(&Polynomial::constant(low), value),
            Condition::at_most(value, &Polynomial::constant(high)),
        ]
    }

    pub fn negated(&self) -> Condition {
        match self.1 {
            Relation::Zero => Condition(self.0.clone(), Relation::NotZero),
            Relation::NotZero => Condition(self.0.clone(), Relation::Zero),
            Relation::NotNegative => Condition((-&self.0).plus(-1), Relation::NotNegative),
        }
    }

    pub fn holds(&self, model: &Model) -> bool {
        let value = self.0.at(model);
        match self.1 {
            Relation::Zero => value.is_zero(),
            Relation::NotZero => !value.is_zero(),
            Relation::NotNegative => !value.is_negative(),
        }
    }
}
