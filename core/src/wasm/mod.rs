//! The JavaScript API: a thin shell around the library, on plain objects.

mod values;

use crate::{Error, Options, Policy, Report, Scheme, Value};
use serde::{Deserialize, Serialize};

use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("../wasm.d.ts");

#[derive(Default, Deserialize)]
#[serde(default)]
struct CheckOptions {
    scheme: Option<String>,
    steps: bool,
}

/// Analyses a program. A bad program or policy gives the verdict `"error"`.
#[wasm_bindgen(unchecked_return_type = "Report")]
pub fn check(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "CheckOptions")] options: Option<js_sys::Object>,
) -> Result<JsValue, JsError> {
    let CheckOptions { scheme, steps } = options
        .map_or(Ok(CheckOptions::default()), |it| serde_wasm_bindgen::from_value(it.into()))?;
    let options =
        Options { scheme: scheme.map_or(Ok(Scheme::default()), |name| name.parse())?, steps };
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
) -> Result<JsValue, JsError> {
    let inputs = named_values(inputs)?;
    let inputs: Vec<(&str, Value)> =
        inputs.iter().map(|(name, value)| (name.as_str(), value.clone())).collect();
    plain(&crate::run(&text(&program)?, &read_policy(&policy)?, &inputs).map_err(thrown)?)
}

/// Searches for two runs that show a leak. Throws on bad input.
#[wasm_bindgen(unchecked_return_type = "Witness")]
pub fn witness(
    #[wasm_bindgen(unchecked_param_type = "string")] program: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Policy | LevelsPolicy | string")] policy: JsValue,
) -> Result<JsValue, JsError> {
    plain(&crate::witness(&text(&program)?, &read_policy(&policy)?).map_err(thrown)?)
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
    let json = js_sys::JSON::stringify(policy).ok().and_then(|json| json.as_string());
    let json =
        json.ok_or_else(|| Error::general("the policy must be a plain object, or JSON text"))?;
    // A line and column in text that the caller never saw would only mislead.
    Policy::from_json(&json).map_err(|error| Error::general(error.message))
}

fn thrown(errors: Vec<Error>) -> JsError {
    JsError::new(&errors.iter().map(Error::to_string).collect::<Vec<_>>().join("\n"))
}

fn plain(result: &impl Serialize) -> Result<JsValue, JsError> {
    Ok(result.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}
