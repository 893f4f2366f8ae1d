//! What course systems say of a file: whose it is, or that it is nobody's.

use std::collections::BTreeMap;

/// Gradescope's list of who made each submission.
pub const ROSTER: &str = "submission_metadata.yml";

/// Whose a file is.
#[derive(Clone)]
pub struct Owner {
    /// The same for all the files of one student, and different for two students of one name.
    pub id: String,
    pub name: String,
}

/// A path's names. A zip made on Windows may have backslashes.
pub fn parts(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.split(['/', '\\'])
}

/// Whether an operating system or an editor left this file, or this folder, and no student.
pub fn is_system_file(path: &str) -> bool {
    const FOLDERS: [&str; 10] = [
        "__MACOSX",
        "__pycache__",
        ".git",
        ".idea",
        ".vscode",
        ".ipynb_checkpoints",
        ".venv",
        "venv",
        "site-packages",
        "node_modules",
    ];
    let name = parts(path).next_back().unwrap_or_default();
    let is_hidden = name.starts_with("._") || (name.starts_with('.') && !name.ends_with(".py"));
    is_hidden
        || name.starts_with("~$")
        || ["thumbs.db", "desktop.ini"].iter().any(|it| it.eq_ignore_ascii_case(name))
        || parts(path).any(|part| FOLDERS.contains(&part))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Ada Lovelace_12_assignsubmission_file`
fn moodle(part: &str) -> Option<Owner> {
    let (id, _) = part.split_once("_assignsubmission_")?;
    let (name, _) = id.rsplit_once('_').filter(|(_, number)| is_number(number))?;
    Some(Owner { id: id.into(), name: name.into() })
}

/// `lovelaceada_101_link.html`, or for an upload `lovelaceada_LATE_101_5001_program.py`
fn canvas(part: &str) -> Option<Owner> {
    let words: Vec<&str> = part.split('_').collect();
    let at = words.iter().position(|it| is_number(it)).filter(|&at| at > 0)?;
    let (name, user) = (words[..at].join("_"), words[at]);
    let name = name.trim_end_matches("_LATE").trim_end_matches("_late");
    let is_canvas = match words[at + 1..] {
        ["link.html" | "text.html"] => true,
        // `lab_1_2_ann.py` and `hw_2026_1224_ann.py` are only names with numbers in them.
        [upload, .., last] if is_number(upload) && last.contains('.') => {
            let is_date = user.len() == 4 && user.starts_with("20") && upload.len() == 4;
            user.len() >= 3 && upload.len() >= 3 && !is_date
        }
        _ => false,
    };
    is_canvas.then(|| Owner { id: format!("{name}_{user}"), name: name.into() })
}

/// A path's folder, in one form however it was written.
pub fn folder_of(path: &str) -> String {
    let mut names: Vec<&str> = parts(path).filter(|it| *it != ".").collect();
    names.pop();
    names.iter().map(|name| format!("{name}/")).collect()
}

/// The outermost that the path names. Gradescope's folders are known only by its roster, which has
/// each one's path.
pub fn owner(path: &str, roster: &BTreeMap<String, String>) -> Option<Owner> {
    let mut folder = String::new();
    parts(path).filter(|it| *it != ".").find_map(|part| {
        let whole = format!("{folder}{part}");
        let listed = roster.get(&whole).map(|name| Owner { id: part.into(), name: name.clone() });
        let owner = listed.or_else(|| moodle(part)).or_else(|| canvas(part));
        let owner = owner.map(|it| Owner { id: format!("{folder}{}", it.id), ..it });
        folder = whole + "/";
        owner
    })
}

/// What tells one student from another, if Canvas or Moodle named this file. It is the same in each download.
pub fn student_id(path: &str) -> Option<String> {
    parts(path).find_map(|part| moodle(part).or_else(|| canvas(part))).map(|it| it.id)
}

/// The submitters' names for each folder. Gradescope writes this YAML in one layout, a key to a line.
pub fn roster(yaml: &str) -> BTreeMap<String, String> {
    let mut names: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let (mut folder, mut submitters_indent) = ("", None);
    for line in yaml.lines() {
        let (indent, entry) = (line.len() - line.trim_start().len(), line.trim());
        let Some((key, value)) = entry.trim_start_matches(['-', ' ', ':']).split_once(':') else {
            continue;
        };
        let is_inside =
            |outer: usize| indent > outer || (indent == outer && entry.starts_with('-'));
        submitters_indent = submitters_indent.filter(|&outer| is_inside(outer));
        match key {
            _ if indent == 0 => folder = key,
            // Earlier submissions are listed further in, with submitters of their own.
            "submitters" if !names.contains_key(folder) => submitters_indent = Some(indent),
            "name" if submitters_indent.is_some() => {
                names.entry(folder.into()).or_default().push(unquoted(value.trim()))
            }
            _ => {}
        }
    }
    names.into_iter().map(|(folder, names)| (folder, crate::text::words::list(names))).collect()
}

fn unquoted(value: &str) -> String {
    match value.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')) {
        Some(inside) => inside.replace("''", "'"),
        None => serde_json::from_str(value).unwrap_or_else(|_| value.trim_matches('"').into()),
    }
}
