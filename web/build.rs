//! Gathers static/examples and static/lessons into JSON arrays, which the page embeds.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn gather(kind: &str) -> Result<(), Box<dyn Error>> {
    let directory = format!("../static/{kind}");
    println!("cargo::rerun-if-changed={directory}");
    let mut entries = Vec::new();
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml"))
        else {
            continue;
        };
        let mut entry: toml::Table =
            fs::read_to_string(&path)?.parse().map_err(|error| format!("{name}: {error}"))?;
        // It holds the challenges' solutions.
        entry.remove("expect");
        entry.insert("name".into(), name.into());
        entries.push(entry);
    }
    entries.sort_by_key(|entry| entry.get("order").and_then(toml::Value::as_integer));
    let target = Path::new(&env::var("OUT_DIR")?).join(format!("{kind}.json"));
    Ok(fs::write(target, serde_json::to_string(&entries)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    ["examples", "lessons"].into_iter().try_for_each(gather)
}
