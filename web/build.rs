//! Gathers static/examples into one JSON array, which the page embeds.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const EXAMPLES: &str = "../static/examples";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={EXAMPLES}");
    let mut examples = Vec::new();
    for entry in fs::read_dir(EXAMPLES)? {
        let path = entry?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml"))
        else {
            continue;
        };
        let mut example: toml::Table =
            fs::read_to_string(&path)?.parse().map_err(|error| format!("{name}: {error}"))?;
        // It holds the challenges' solutions.
        example.remove("expect");
        example.insert("name".into(), name.into());
        examples.push(example);
    }
    examples.sort_by_key(|example| example.get("order").and_then(toml::Value::as_integer));
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("examples.json"),
        serde_json::to_string(&examples)?,
    )?;
    Ok(())
}
