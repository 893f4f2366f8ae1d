//! The modules that can be imported, and advice about the others.

use crate::language::library;
use crate::text::words::{code, list, nearest};

#[derive(Clone, Copy, PartialEq)]
pub enum Imported {
    Module(&'static str),
    /// By its full name.
    Member(&'static str),
    /// The import has been reported, so its uses need not be.
    Refused,
}

pub const EXIT: &str = "sys.exit";
/// The resolver makes other code of these.
const WITHOUT_ROWS: [&str; 7] = [
    EXIT,
    super::threads::THREAD,
    "os.system",
    "time.time",
    "time.perf_counter",
    "time.perf_counter_ns",
    "time.sleep",
];

pub fn is_module(name: &str) -> bool {
    library::MODULES.contains(&name)
}

pub fn members(module: &str) -> impl Iterator<Item = &'static str> + Clone {
    library::members(module).chain(
        WITHOUT_ROWS
            .into_iter()
            .filter(move |it| it.split_once('.').is_some_and(|it| it.0 == module)),
    )
}

pub fn short(full_name: &str) -> &str {
    full_name.rsplit('.').next().unwrap_or(full_name)
}

pub fn member(module: &str, name: &str) -> Imported {
    members(module).find(|it| short(it) == name).map_or(Imported::Refused, Imported::Member)
}

pub fn no_module(name: &str) -> String {
    let advice = match name.split('.').next().unwrap_or(name) {
        "datetime" | "calendar" => {
            "keep the date in a global of the policy, or use `time.time()`".into()
        }
        "pathlib" | "json" | "csv" | "pickle" | "sqlite3" | "shutil" => {
            "keep the data in a global of the policy, or read and write plain text with `open`"
                .into()
        }
        "_thread" | "multiprocessing" | "concurrent" | "asyncio" => "use `threading.Thread`".into(),
        "re" => "use string methods, as in `any(c.isdigit() for c in text)`".into(),
        "bcrypt" => "hash with `hashlib.sha256`".into(),
        "collections" => "use a dict or a list".into(),
        "typing" => "annotate with built-in types, such as `list[int]`".into(),
        _ => format!(
            "it has {}, so write what you need with `def`",
            list(library::MODULES.map(code))
        ),
    };
    format!("PyX has no module {}; {advice}", code(name))
}

pub fn no_member(module: &str, name: &str) -> String {
    let known = members(module).map(short);
    let advice = match nearest(name, known.clone()) {
        _ if (module, name) == ("os", "urandom") => "use `secrets.token_bytes`".into(),
        _ if (module, name) == ("os", "path") => {
            "to see whether a file exists, open it in a `try` with `except FileNotFoundError`"
                .into()
        }
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("of `{module}` it has {}", list(known.map(code))),
    };
    format!("PyX has no {}; {advice}", code(&format!("{module}.{name}")))
}
