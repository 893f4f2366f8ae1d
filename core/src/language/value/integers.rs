//! Integers of any size: what needs more than one call of the library.

use super::{Attempt, Budget, Class, Datum, fail, unicode, unmodelled};
use crate::limits;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

const TOO_MANY_DIGITS: &str = "an integer has more decimal digits than Python converts";

fn words(number: &BigInt) -> u64 {
    number.bits() / 64 + 1
}

/// Charges for multiplying or dividing these.
pub fn spend_on_product(a: &BigInt, b: &BigInt, budget: &mut Budget) -> Attempt<()> {
    budget.spend(2 + words(a) + words(b) + words(a) * words(b) / 32)
}

pub fn decimal(number: &BigInt, budget: &mut Budget) -> Attempt<String> {
    spend_on_product(number, number, budget)?;
    let digits = number.magnitude().to_string();
    if digits.len() > limits::DECIMAL_DIGITS { unmodelled(TOO_MANY_DIGITS) } else { Ok(digits) }
}

/// Drops the fraction.
pub fn from_float(number: f64) -> Attempt {
    match BigInt::from_f64(number.trunc()) {
        Some(whole) => Datum::integer(whole),
        None if number.is_nan() => fail(Class::ValueError, "cannot convert float NaN to integer"),
        None => fail(Class::OverflowError, "cannot convert float infinity to integer"),
    }
}

/// As `int(text, base)` reads it. `None` if it is no number.
pub fn parse(text: &str, base: u32, budget: &mut Budget) -> Attempt<Option<Datum>> {
    budget.spend((text.len() + text.len().pow(2) / 4096) as u64)?;
    let text = unicode::plain_number(text);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(|(prefix, radix)| {
        let digits = unsigned.strip_prefix(prefix).filter(|_| base == 0 || base == radix)?;
        Some((digits.strip_prefix('_').unwrap_or(digits), radix))
    });
    let (digits, radix) = prefixed.unwrap_or((unsigned, if base == 0 { 10 } else { base }));
    if digits.len() > limits::DECIMAL_DIGITS && !radix.is_power_of_two() {
        return unmodelled(TOO_MANY_DIGITS);
    }
    let is_well_formed =
        digits.split('_').all(|run| !run.is_empty() && run.chars().all(|c| c.is_digit(radix)));
    let looks_octal = base == 0 && radix == 10 && digits.starts_with('0');
    let number = BigInt::parse_bytes(digits.replace('_', "").as_bytes(), radix)
        .filter(|number| is_well_formed && (!looks_octal || number.is_zero()));
    number.map(|it| Datum::integer(if text.starts_with('-') { -it } else { it })).transpose()
}

/// `a / b`, rounded once, as Python does. Converting each first would round three times.
pub fn quotient(a: &BigInt, b: &BigInt) -> Attempt<f64> {
    let is_negative = a.is_negative() != b.is_negative();
    let exponent = a.bits() as i64 - b.bits() as i64;
    if !a.is_zero() && !(-900..1023).contains(&exponent) {
        return unmodelled("this quotient is at the edge of what a float holds");
    }
    // Scaled to about 70 bits, with a last bit that remembers any remainder.
    let (top, bottom, shift) = (a.magnitude(), b.magnitude(), 70 - exponent);
    let (whole, rest) =
        if shift > 0 { (top << shift).div_rem(bottom) } else { top.div_rem(&(bottom << -shift)) };
    let scaled = (whole.to_u128().unwrap_or(0) | u128::from(!rest.is_zero())) as f64;
    let size = if a.is_zero() { 0.0 } else { scaled * 2f64.powi(-shift as i32) };
    Ok(if is_negative { -size } else { size })
}

/// For an exponent that is not negative.
pub fn power(base: &BigInt, exponent: &BigInt, budget: &mut Budget) -> Attempt {
    if base.magnitude().bits() <= 1 {
        let parity = if exponent.is_zero() { 0 } else { 2 - u32::from(exponent.is_odd()) };
        return Datum::integer(base.pow(parity));
    }
    let exponent = exponent.to_u32().unwrap_or(u32::MAX);
    Datum::check_bits((base.bits() - 1) * u64::from(exponent))?;
    let result = base.pow(exponent);
    spend_on_product(&result, &result, budget)?;
    Datum::integer(result)
}

pub fn modular_power(
    base: &BigInt,
    exponent: &BigInt,
    modulus: &BigInt,
    budget: &mut Budget,
) -> Attempt {
    if modulus.is_zero() {
        return fail(Class::ValueError, "pow() 3rd argument cannot be 0");
    }
    let size = modulus.abs();
    spend_on_product(base, &size, budget)?;
    let rounds = exponent.bits() + if exponent.is_negative() { size.bits() } else { 0 };
    budget.spend(rounds * (2 + words(&size).pow(2) / 64))?;
    let mut base = base.mod_floor(&size);
    if exponent.is_negative() && !size.is_one() {
        let Some(inverse) = base.modinv(&size) else {
            return fail(Class::ValueError, "base is not invertible for the given modulus");
        };
        base = inverse;
    }
    Datum::integer(base.modpow(&exponent.abs(), &size).mod_floor(modulus))
}
