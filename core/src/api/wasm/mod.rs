//! The JavaScript API: a thin shell around the library, on plain objects.

mod values;

use crate::{
    Error, FixOptions, LeakageOptions, Options, Policy, Report, RunOptions, Value, Values,
    WitnessOptions,
};
use serde::Serialize;
use std::str::FromStr;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("types.d.ts");

/// An option's value. `undefined` and `null` leave it out.
fn option(options: Option<&js_sys::Object>, name: &str) -> Option<JsValue> {
    js_sys::Reflect::get(options?, &name.into())
        .ok()
        .filter(|it| !it.is_undefined() && !it.is_null())
}

fn named<T: FromStr<Err: std::error::Error>>(
    options: Option<&js_sys::Object>,
    name: &str,
) -> Result<Option<T>, JsError> {
    let read = |value: JsValue| {
        Ok(value
            .as_string()
            .ok_or_else(|| JsError::new(&format!("`{name}` must be a string")))?
            .parse()?)
    };
    option(options, name).map(read).transpose()
}

fn flag(options: Option<&js_sys::Object>, name: &str) -> Result<bool, JsError> {
    option(options, name)
        .map_or(Some(false), |it| it.as_bool())
        .ok_or_else(|| JsError::new(&format!("`{name}` must be true or false")))
}

fn quantum(options: Option<&js_sys::Object>) -> Option<u32> {
    // Anything but a whole number becomes 0, which the library refuses.
    option(options, "quantum")
        .map(|it| it.as_f64().filter(|it| it.fract() == 0.0).unwrap_or(0.0) as u32)
}

/// Analyses a program. A bad program or policy gives the verdict `"error"`.
#[wasm_bindgen(unchecked_return_type = "Report")]
pub fn check(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "CheckOptions")] options: Option<js_sys::Object>,
) -> Result<JsValue, JsError> {
    let options = options.as_ref();
    let options = Options {
        scheme: named(options, "scheme")?.unwrap_or_default(),
        steps: flag(options, "steps")?,
        sees: named(options, "sees")?.unwrap_or_default(),
    };
    let program = text(&program)?;
    plain(&read_policy(&policy).map_or_else(
        |error| Report::from_errors(vec![error]),
        |policy| crate::check(&program, &policy, &options),
    ))
}

/// Runs a program from the given values of its globals. Throws on bad input.
#[wasm_bindgen(unchecked_return_type = "Run")]
pub fn run(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "Record<string, Value>")] inputs: Option<
        js_sys::Object,
    >,
    #[wasm_bindgen(unchecked_optional_param_type = "RunOptions")] options: Option<js_sys::Object>,
) -> Result<JsValue, JsError> {
    let options = RunOptions {
        monitor: named(options.as_ref(), "monitor")?,
        steps: flag(options.as_ref(), "steps")?,
        quantum: quantum(options.as_ref()),
    };
    let inputs = named_values(inputs)?;
    let inputs: Vec<(&str, Value)> =
        inputs.iter().map(|(name, value)| (name.as_str(), value.clone())).collect();
    plain(
        &crate::run_with(&text(&program)?, &read_policy(&policy)?, &inputs, &options)
            .map_err(thrown)?,
    )
}

/// Searches for two runs that show a leak, and for a proof that there are none. Throws on bad input.
#[wasm_bindgen(unchecked_return_type = "Witness")]
pub fn witness(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "WitnessOptions")] options: Option<
        js_sys::Object,
    >,
) -> Result<JsValue, JsError> {
    let options = WitnessOptions {
        quantum: quantum(options.as_ref()),
        sees: named(options.as_ref(), "sees")?.unwrap_or_default(),
        as_written: flag(options.as_ref(), "as_written")?,
    };
    plain(&crate::settle(&text(&program)?, &read_policy(&policy)?, &options).map_err(thrown)?)
}

/// Measures how much an observer learns about the secrets that are varied. Throws on bad input.
#[wasm_bindgen(unchecked_return_type = "Leakage")]
pub fn leakage(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_param_type = "LeakageOptions")] options: Option<js_sys::Object>,
) -> Result<JsValue, JsError> {
    let options = options.as_ref();
    let [vary, set, prior] =
        ["vary", "set", "prior"].map(|name| named_values(option(options, name).map(Into::into)));
    let range = |(name, Value(value))| match value {
        crate::language::value::Frozen::List(items) => {
            Ok((name, Values::new(items.iter().cloned().map(Value))?))
        }
        other => Ok((name, other.plain().parse()?)),
    };
    let weights = |(name, Value(value)): (String, Value)| Ok((name, value.plain().parse()?));
    let about = option(options, "about").map(serde_wasm_bindgen::from_value).transpose();
    let options = LeakageOptions {
        about: about
            .map_err(|_| JsError::new("`about` must be an array of names"))?
            .unwrap_or_default(),
        prior: prior?.into_iter().map(weights).collect::<Result<_, Error>>()?,
        quantum: quantum(options),
        vary: vary?.into_iter().map(range).collect::<Result<_, Error>>()?,
        set: set?,
        observer: named(options, "observer")?,
        as_written: flag(options, "as_written")?,
        sees: named(options, "sees")?.unwrap_or_default(),
    };
    plain(&crate::leakage(&text(&program)?, &read_policy(&policy)?, &options).map_err(thrown)?)
}

/// Looks for small changes that make a refused program acceptable. Throws on bad input.
#[wasm_bindgen(unchecked_return_type = "Repairs")]
pub fn fix(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "FixOptions")] options: Option<js_sys::Object>,
) -> Result<JsValue, JsError> {
    let options = FixOptions {
        scheme: named(options.as_ref(), "scheme")?.unwrap_or_default(),
        sees: named(options.as_ref(), "sees")?.unwrap_or_default(),
        as_written: flag(options.as_ref(), "as_written")?,
    };
    plain(&crate::fix(&text(&program)?, &read_policy(&policy)?, &options).map_err(thrown)?)
}

/// Marks one answer against the instructor's project, lesson or link. Throws if the exercise is bad.
#[wasm_bindgen(unchecked_return_type = "Mark")]
pub fn mark(
    #[wasm_bindgen(unchecked_param_type = "object | string")] exercise: JsValue,
    #[wasm_bindgen(unchecked_param_type = "object | string | boolean")] answer: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "{ seed?: number }")] options: Option<
        js_sys::Object,
    >,
) -> Result<JsValue, JsError> {
    let exercise = crate::Exercise::open(&as_json(&exercise)?)?;
    let file = (String::new(), Ok(as_json(&answer)?.into_bytes()));
    let answer = exercise.answers_in([file]).into_iter().next();
    let answer = answer.ok_or_else(|| JsError::new("that holds no answer"))?;
    plain(&exercise.mark_answer(&answer, seed(options.as_ref())))
}

/// Marks a class's files, each under its path, as the command line does. Throws if the exercise is bad.
#[wasm_bindgen(js_name = markAll, unchecked_return_type = "MarkedAnswer[]")]
pub fn mark_all(
    #[wasm_bindgen(unchecked_param_type = "object | string")] exercise: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Record<string, Uint8Array | string>")]
    files: js_sys::Object,
    #[wasm_bindgen(unchecked_optional_param_type = "{ seed?: number }")] options: Option<
        js_sys::Object,
    >,
) -> Result<JsValue, JsError> {
    #[derive(Serialize)]
    struct Row {
        file: String,
        student: String,
        #[serde(flatten)]
        mark: crate::Mark,
    }
    let row = |(answer, mark): (crate::Answer, _)| Row {
        file: answer.file,
        student: answer.student,
        mark,
    };
    plain(&Vec::from_iter(marked(&exercise, &files, options.as_ref())?.into_iter().map(row)))
}

/// As `markAll`, but gives the text of a CSV file, or of Gradescope's `results.json` for one student's files.
#[wasm_bindgen(js_name = marksAsText)]
pub fn marks_as_text(
    #[wasm_bindgen(unchecked_param_type = "object | string")] exercise: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Record<string, Uint8Array | string>")]
    files: js_sys::Object,
    #[wasm_bindgen(unchecked_param_type = "{ format: \"csv\" | \"gradescope\"; seed?: number }")]
    options: Option<js_sys::Object>,
) -> Result<String, JsError> {
    let marked = marked(&exercise, &files, options.as_ref())?;
    let rows = marked.iter().map(|(answer, mark)| (answer, mark));
    match named::<String>(options.as_ref(), "format")?.as_deref() {
        Some("csv") => Ok(crate::marks_as_csv(rows)),
        Some("gradescope") => Ok(crate::marks_for_gradescope(rows)),
        _ => Err(JsError::new("`format` must be \"csv\" or \"gradescope\"")),
    }
}

fn marked(
    exercise: &JsValue,
    files: &js_sys::Object,
    options: Option<&js_sys::Object>,
) -> Result<Vec<(crate::Answer, crate::Mark)>, JsError> {
    let exercise = crate::Exercise::open(&as_json(exercise)?)?;
    let files =
        values::entries(files).ok_or_else(|| JsError::new("the files must be an object"))?;
    let file = |(path, contents): (JsValue, JsValue)| {
        let bytes = contents.dyn_ref::<js_sys::Uint8Array>().map(js_sys::Uint8Array::to_vec);
        let bytes = bytes.or_else(|| contents.as_string().map(String::into_bytes));
        let refusal = || Error::general("it must be a string or a Uint8Array");
        (path.as_string().unwrap_or_default(), bytes.ok_or_else(refusal))
    };
    let row = |answer| {
        let mark = exercise.mark_answer(&answer, seed(options));
        (answer, mark)
    };
    Ok(exercise.answers_in(files.into_iter().map(file)).into_iter().map(row).collect())
}

fn seed(options: Option<&js_sys::Object>) -> u64 {
    option(options, "seed").and_then(|it| it.as_f64()).unwrap_or(0.0) as u64
}

/// Text stays as it is. `JSON.stringify` alone would take a `Map` for an empty object.
fn as_json(value: &JsValue) -> Result<String, Error> {
    let keep_maps = Closure::<dyn Fn(JsValue, JsValue) -> JsValue>::new(|_, value: JsValue| {
        let object = value
            .is_instance_of::<js_sys::Map>()
            .then(|| js_sys::Object::from_entries(&value).ok());
        object.flatten().map_or(value, Into::into)
    });
    let json = value.as_string().or_else(|| {
        js_sys::JSON::stringify_with_replacer(value, keep_maps.as_ref()).ok()?.as_string()
    });
    json.ok_or_else(|| Error::general("this must be a plain object, or JSON text"))
}

fn named_values(object: Option<js_sys::Object>) -> Result<Vec<(String, Value)>, JsError> {
    let refusal = || JsError::new("the inputs must be an object, with a value for each name");
    let entries =
        object.map_or(Some(Vec::new()), |object| values::entries(&object)).ok_or_else(refusal)?;
    let entry = |(name, value): (JsValue, JsValue)| {
        Ok((name.as_string().ok_or_else(refusal)?, values::read(&value).map_err(JsError::new)?))
    };
    entries.into_iter().map(entry).collect()
}

fn text(program: &JsValue) -> Result<String, JsError> {
    program.as_string().ok_or_else(|| JsError::new("the program must be a string"))
}

fn read_policy(policy: &JsValue) -> Result<Policy, Error> {
    if let Some(json) = policy.as_string() {
        return Policy::from_json(&json);
    }
    let json = as_json(policy)?;
    // A line and column in text that the caller never saw would only mislead.
    Policy::from_json(&json).map_err(|error| Error::general(error.message))
}

fn thrown(errors: Vec<Error>) -> JsError {
    JsError::new(&errors.iter().map(Error::to_string).collect::<Vec<_>>().join("\n"))
}

fn plain(result: &impl Serialize) -> Result<JsValue, JsError> {
    Ok(result.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}
