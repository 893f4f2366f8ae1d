//! What may name a principal, a level or a variable.

use crate::language::syntax;
use crate::limits;
use crate::text::words::code;

/// Why `name` cannot join the principals `others`, if it cannot.
pub fn check_principal<'a>(
    name: &str,
    others: impl IntoIterator<Item = &'a String>,
) -> Result<(), String> {
    let forbidden = |c: char| c.is_whitespace() || c.is_control() || "(){}[],*'\"`".contains(c);
    if name.is_empty() || name == "-" {
        return Err("a principal needs a name, such as `A` or `Alice`".into());
    }
    if name.contains(forbidden) {
        let name = code(name);
        return Err(format!(
            "{name} cannot name a principal: leave out spaces, commas, quotes, brackets and `*`"
        ));
    }
    if name.chars().count() > limits::PRINCIPAL_NAME_CHARS {
        let limit = limits::PRINCIPAL_NAME_CHARS;
        return Err(format!("a principal's name can have at most {limit} characters"));
    }
    for (index, other) in others.into_iter().enumerate() {
        if other == name {
            return Err(format!("there is already a principal {}", code(name)));
        }
        if other.to_lowercase() == name.to_lowercase() {
            let (name, other) = (code(name), code(other));
            return Err(format!("{name} and {other} differ only by case; spell them the same way"));
        }
        if index + 1 == limits::PRINCIPALS {
            return Err(format!("a policy can have at most {} principals", limits::PRINCIPALS));
        }
    }
    Ok(())
}

/// A variable's name, or one such as `login.pin` for a function's parameter or local.
pub fn global_name(name: &str) -> Result<String, String> {
    match name.split_once('.').filter(|it| syntax::is_name(it.0) && !it.1.is_empty()) {
        Some((function, own)) => Ok(variable_name(function)? + "." + &variable_name(own)?),
        None => variable_name(name),
    }
}

/// The name as a program would spell it, or why no program could.
pub fn variable_name(name: &str) -> Result<String, String> {
    if syntax::is_name(name) {
        return Ok(crate::text::canonical_name(name).into_owned());
    }
    Err(format!(
        "{} is not a name that a program can use: start with a letter, use only letters, digits \
         and `_`, and avoid Python's keywords",
        code(name)
    ))
}
