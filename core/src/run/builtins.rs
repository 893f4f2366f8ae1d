//! The operators and built-in functions, applied to values.

use super::datum::{Attempt, Datum, OVERFLOW, Range, crash, fitting};
use super::{arithmetic, compare::compare, format, sequences};
use crate::resolve::program::{Builtin, Computation, PrintOption};
use crate::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use std::sync::Arc;

/// Adds to `work` what it costs beyond one step.
pub fn compute(computation: Computation, operands: &[Datum], work: &mut u64) -> Attempt {
    let result = match computation {
        Computation::Unary(op) => return arithmetic::unary(op, &operands[0]),
        Computation::Index | Computation::Builtin(Builtin::Len)
            if !matches!(operands[0], Datum::Str(_)) =>
        {
            return match operands {
                [list, index] => sequences::element(list, index),
                _ => fitting(sequences::length(&operands[0])?),
            };
        }
        Computation::Index => sequences::element(&operands[0], &operands[1]),
        Computation::Binary(op) => arithmetic::binary(op, &operands[0], &operands[1]),
        Computation::Extend => match operands {
            [list @ Datum::List(_), added] => {
                arithmetic::binary(BinaryOp::Add, list, &Datum::list(sequences::all_items(added)?)?)
            }
            _ => arithmetic::binary(BinaryOp::Add, &operands[0], &operands[1]),
        },
        Computation::Compare(op) => compare(op, &operands[0], &operands[1]).map(Datum::Bool),
        Computation::List => Datum::list(operands.to_vec()),
        Computation::Tuple => Datum::tuple(operands.to_vec()),
        Computation::Builtin(builtin) => call(builtin, operands, work),
        Computation::Format(conversion) => format::field(&operands[0], conversion, operands.get(1)),
        Computation::Concatenate => joined(operands, "", ""),
        Computation::Printed(options) => printed(operands, options),
    }?;
    *work +=
        (operands.iter().chain([&result]).map(|value| value.size() as u64 - 1).sum::<u64>()) / 4;
    Ok(result)
}

fn call(builtin: Builtin, arguments: &[Datum], work: &mut u64) -> Attempt {
    let mut items_of =
        |sequence| sequences::all_items(sequence).inspect(|items| *work += items.len() as u64);
    let Some(first) = arguments.first() else {
        return Ok(match builtin {
            Builtin::Bool => Datum::Bool(false),
            Builtin::Str => Datum::Str("".into()),
            _ => Datum::Int(0),
        });
    };
    match builtin {
        Builtin::Abs => match first {
            Datum::Float(number) => Ok(Datum::Float(number.abs())),
            Datum::Int(..0) => arithmetic::unary(UnaryOp::Negate, first),
            _ => first.require_int("the argument of `abs`").map(Datum::Int),
        },
        Builtin::Bool => Ok(Datum::Bool(first.is_true())),
        Builtin::Int => integer(first, arguments.get(1)),
        Builtin::Len => fitting(sequences::length(first)?),
        Builtin::Max | Builtin::Min => {
            let beats = if builtin == Builtin::Max { CompareOp::Greater } else { CompareOp::Less };
            let mut items =
                if arguments.len() == 1 { items_of(first)? } else { arguments.to_vec() }
                    .into_iter();
            let Some(start) = items.next() else {
                return crash("an empty list has no `min` or `max`");
            };
            items.try_fold(start, |best, item| {
                Ok(if compare(beats, &item, &best)? { item } else { best })
            })
        }
        Builtin::Pow => match arguments.get(2) {
            None | Some(Datum::None) => arithmetic::binary(BinaryOp::Power, first, &arguments[1]),
            Some(modulus) => {
                let number =
                    |value: &Datum| value.require_int("an argument of `pow`").map(i128::from);
                modular_power(number(first)?, number(&arguments[1])?, number(modulus)?)
            }
        },
        Builtin::Range => range(arguments),
        Builtin::Str => Datum::text(&first.plain()),
        Builtin::Sum => match arguments.get(1).cloned().unwrap_or(Datum::Int(0)) {
            Datum::Str(_) => crash("`sum` cannot add strings"),
            start => items_of(first)?.iter().try_fold(start, |total, item| {
                *work += total.size() as u64 / 4;
                arithmetic::binary(BinaryOp::Add, &total, item)
            }),
        },
    }
}

fn range(arguments: &[Datum]) -> Attempt {
    let number = |index: usize| arguments[index].require_int("an argument of `range`");
    let range = match arguments.len() {
        1 => Range { start: 0, stop: number(0)?, step: 1 },
        2 => Range { start: number(0)?, stop: number(1)?, step: 1 },
        _ => Range { start: number(0)?, stop: number(1)?, step: number(2)? },
    };
    if range.step == 0 {
        crash("the step of a `range` cannot be zero")
    } else {
        Ok(Datum::Range(Arc::new(range)))
    }
}

fn integer(value: &Datum, base: Option<&Datum>) -> Attempt {
    match (value, base) {
        (Datum::Str(text), _) => {
            let base = base.map_or(Ok(10), |base| base.require_int("a base"))?;
            parse_integer(text, base)
                .unwrap_or_else(|| crash(format!("`int` cannot read {}", value.excerpt())))
        }
        (Datum::Float(number), None) if number.is_finite() => fitting(*number as i128),
        (_, None) => value
            .as_int()
            .map_or_else(|| crash(format!("`int` cannot take {}", value.excerpt())), fitting),
        (_, Some(_)) => crash("`int` takes a base only with a string"),
    }
}

fn parse_integer(text: &str, base: i64) -> Option<Attempt> {
    let text = text.trim().to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(|(prefix, radix)| {
        let digits = unsigned.strip_prefix(prefix).filter(|_| base == 0 || base == radix)?;
        Some((digits.strip_prefix('_').unwrap_or(digits), radix))
    });
    let (digits, radix) = prefixed.unwrap_or((unsigned, if base == 0 { 10 } else { base }));
    let radix = u32::try_from(radix).ok().filter(|radix| (2..=36).contains(radix))?;
    let well_formed =
        digits.split('_').all(|run| !run.is_empty() && run.chars().all(|c| c.is_digit(radix)));
    let sign = if text.starts_with('-') { "-" } else { "" };
    well_formed.then(|| {
        let number = i64::from_str_radix(&format!("{sign}{}", digits.replace('_', "")), radix);
        number.map(Datum::Int).or_else(|_| crash(OVERFLOW))
    })
}

fn modular_power(base: i128, exponent: i128, modulus: i128) -> Attempt {
    if modulus == 0 {
        return crash("the modulus of `pow` cannot be zero");
    }
    let size = modulus.abs();
    let mut square = base.rem_euclid(size);
    if exponent < 0 {
        // Euclid's algorithm, keeping each remainder as a multiple of the base.
        let (mut older, mut newer) = ((size, 0), (square, 1));
        while newer.0 != 0 {
            let quotient = older.0 / newer.0;
            (older, newer) = (newer, (older.0 - quotient * newer.0, older.1 - quotient * newer.1));
        }
        if older.0 != 1 {
            return crash("this base has no inverse for this modulus");
        }
        square = older.1.rem_euclid(size);
    }
    let mut result = 1 % size;
    for bit in 0..128 - exponent.abs().leading_zeros() {
        if exponent.abs() >> bit & 1 == 1 {
            result = result * square % size;
        }
        square = square * square % size;
    }
    fitting(if modulus < 0 && result != 0 { result - size } else { result })
}

fn joined(values: &[Datum], separator: &str, end: &str) -> Attempt {
    let mut text = String::new();
    for (index, value) in values.iter().enumerate() {
        text.push_str(if index > 0 { separator } else { "" });
        text.push_str(&value.plain());
        super::datum::check_size(text.len())?;
    }
    Datum::text(&(text + end))
}

/// What `print` writes, without the usual newline at its end.
fn printed(operands: &[Datum], options: [Option<PrintOption>; 3]) -> Attempt {
    let options = options.into_iter().flatten();
    let (values, given) = operands.split_at(operands.len() - options.clone().count());
    let (mut separator, mut end) = (" ", "\n");
    for (option, value) in options.zip(given) {
        match (option, value) {
            (PrintOption::Flush, _) | (_, Datum::None) => {}
            (PrintOption::Separator, Datum::Str(text)) => separator = text,
            (PrintOption::End, Datum::Str(text)) => end = text,
            _ => return crash(format!("`sep` and `end` must be strings, not {}", value.kind())),
        }
    }
    joined(values, separator, end.strip_suffix('\n').unwrap_or(end))
}
