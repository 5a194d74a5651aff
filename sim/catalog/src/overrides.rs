//! Changing one value of a machine or a material, by its path.

use crate::{InvalidValue, ron_file};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// A copy of `entry` with the field at `path`, such as `x.belt.pitch_mm` or `bed.size_mm.0`, set to the
/// RON text `value`. The copy has yet to be validated.
pub fn with_value<T: Serialize + DeserializeOwned>(
    entry: &T,
    path: &str,
    value: &str,
) -> Result<T, InvalidValue> {
    let invalid = |problem: String| InvalidValue { field: path.into(), problem };
    let cannot_be =
        |error: &dyn std::error::Error| invalid(format!("cannot be {}: {}", value.trim(), plainly(error)));
    // JSON's tree keeps the names of variants, which RON's own forgets.
    let mut tree = serde_json::to_value(entry).map_err(|error| cannot_be(&error))?;
    let place = path.split('.').try_fold(&mut tree, step_into).map_err(invalid)?;
    *place = tree_of(value.trim()).map_err(|error| cannot_be(&*error))?;
    serde_json::from_value(tree).map_err(|error| cannot_be(&error))
}

fn plainly(error: &dyn std::error::Error) -> String {
    let words = [
        ("f32", "a number"),
        ("f64", "a number"),
        ("u8", "0 to 255"),
        ("u16", "0 to 65535"),
        ("u32", "a whole number"),
    ];
    words.iter().fold(error.to_string(), |text, (name, plain)| {
        text.replace(&format!("expected {name}"), &format!("expected {plain}"))
    })
}

fn step_into<'a>(tree: &'a mut Value, name: &str) -> Result<&'a mut Value, String> {
    match tree {
        Value::Object(fields) => {
            let hint = ron_file::hint(name, fields.keys().map(String::as_str));
            fields.get_mut(name).ok_or_else(|| format!("is not found: there is no `{name}`; {hint}"))
        }
        Value::Array(items) => {
            let problem = format!(
                "is not found: there is no `{name}`; the list's are 0 to {}",
                items.len().saturating_sub(1)
            );
            name.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or(problem)
        }
        Value::Null => Err(format!(
            "is not found: there is no `{name}`, because what would hold it is None; give that whole"
        )),
        _ => {
            Err(format!("is not found: there is no `{name}`, because what comes before it is a single value"))
        }
    }
}

fn tree_of(text: &str) -> Result<Value, Box<dyn std::error::Error>> {
    let plain = |text: &str| Ok(serde_json::to_value(ron::from_str::<ron::Value>(text)?)?);
    let (name, rest) =
        text.split_at(text.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(text.len()));
    match name {
        "Some" | "None" => plain(text),
        _ if !name.starts_with(char::is_uppercase) => plain(text),
        _ if rest.trim().is_empty() => Ok(name.into()),
        _ => Ok(json!({ name: plain(rest)? })),
    }
}
