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

/// Why this cannot be the path of a file, if it cannot.
pub fn file_path(path: &str) -> Result<(), String> {
    let mut parts = path.split(['/', '\\']);
    let last = path.rsplit(['/', '\\']).next().unwrap_or(path);
    if matches!(last, "" | "." | "..")
        || path.contains(char::is_control)
        || path.chars().count() > limits::PATH_CHARS
    {
        Err(format!(
            "a path must name a file in at most {} plain characters, as `log.txt` does",
            limits::PATH_CHARS
        ))
    } else if parts.any(|it| matches!(it, "dev" | "proc")) || last.eq_ignore_ascii_case("con") {
        Err(format!(
            "{} may be the screen or the keyboard; use `print` and `input` for those",
            code(path)
        ))
    } else {
        Ok(())
    }
}

/// Among the globals, a file goes by its path in quotes.
pub fn file_name(path: &str) -> Result<String, String> {
    file_path(path).map(|()| format!("'{path}'"))
}

/// The path, if this is the name of a file.
pub fn path_in(name: &str) -> Option<&str> {
    ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote))
}

/// A variable's name, one such as `login.pin` or `Account.pin`, or a file's.
pub fn global_name(name: &str) -> Result<String, String> {
    if let Some(path) = path_in(name) {
        return file_name(path);
    }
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
