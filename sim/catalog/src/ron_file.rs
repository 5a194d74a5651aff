//! Reading a versioned RON file, with errors that name the place and suggest a cure.

use crate::{CatalogError, text};
use serde::{Deserialize, Serialize};
use std::path::Path;

const LARGEST_FILE_MB: u64 = 1;
/// How alike a word must be to be suggested, from 0 to 1.
const SUGGEST_ABOVE: f64 = 0.75;

/// The text of a file, however it was saved.
pub fn read(path: &Path) -> Result<String, CatalogError> {
    let file = || path.display().to_string();
    let bytes = text::read_limited(path, LARGEST_FILE_MB)
        .map_err(|source| CatalogError::Unreadable { file: file(), source })?;
    text::decode(&bytes).ok_or_else(|| CatalogError::Binary { file: file() })
}

/// Whether a file says that it is one of those two. One that cannot be read is not, so that its fault is told.
pub fn is_machine_or_material(path: &Path) -> bool {
    let text = read(path).unwrap_or_default();
    let start = ron::value::RawValue::from_ron(&text).map_or("", |value| value.trim().get_ron());
    ["Machine", "Material"].iter().any(|kind| start.starts_with(kind))
}

/// How all of pyrotwin's files are read and written: `Some(…)` may be left out.
pub fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

/// The same for projects and lessons, in which `Text(…)` also needs only one pair of brackets.
pub fn terse_options() -> ron::Options {
    options().with_default_extension(ron::extensions::Extensions::UNWRAP_VARIANT_NEWTYPES)
}

/// For `skip_serializing_if`, so that a file says only what is unusual.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A value as the text of a file.
pub fn write(value: &impl Serialize) -> Result<String, ron::Error> {
    options().to_string_pretty(value, ron::ser::PrettyConfig::new().new_line("\n"))
}

/// Reads text in a format whose newest version is `newest`. `file` names it in messages.
pub fn parse<'a, T: Deserialize<'a>>(text: &'a str, file: &str, newest: u32) -> Result<T, CatalogError> {
    parse_with(&options(), text, file, newest)
}

/// The same, for a format with [`options`] of its own.
pub fn parse_with<'a, T: Deserialize<'a>>(
    options: &ron::Options,
    text: &'a str,
    file: &str,
    newest: u32,
) -> Result<T, CatalogError> {
    if text.trim().is_empty() {
        return Err(CatalogError::Empty { file: file.into() });
    }
    // The version comes first, because a newer file's new fields would only confuse.
    if let Some(found) = stated_version(text).filter(|&found| found > newest) {
        return Err(CatalogError::TooNew { file: file.into(), found, newest });
    }
    options.from_str(text).map_err(|error| CatalogError::Syntax {
        file: file.into(),
        line: error.span.start.line,
        column: error.span.start.col,
        message: match &error.code {
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                format!("unknown word `{found}`; {}", hint(found, expected.iter().copied()))
            }
            ron::Error::NoSuchStructField { expected, found, .. } => {
                format!("unknown field `{found}`; {}", hint(found, expected.iter().copied()))
            }
            ron::Error::MissingStructField { field, .. } => format!("the field `{field}` is missing"),
            ron::Error::SuggestRawIdentifier(found) => {
                format!("expected a name and not `{found}`; each value here is named, as in `x: 1.0`")
            }
            ron::Error::ExpectedIdentifier => {
                "expected a name, such as a field's or the `File` in `File(\"…\")`; comments begin with //"
                    .into()
            }
            ron::Error::ExpectedString => "expected text in double quotes".into(),
            ron::Error::ExpectedComma => "expected a comma here, or the end of the brackets".into(),
            other => other.to_string(),
        },
    })
}

/// The line and column of `part`, which must be a slice of `text`. Any other stands for the start.
pub fn position(text: &str, part: &str) -> [usize; 2] {
    let before =
        text.get(..(part.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize)).unwrap_or_default();
    [1 + before.matches('\n').count(), 1 + before.chars().rev().take_while(|&letter| letter != '\n').count()]
}

/// An error at the [`position`] of `part`.
pub fn blame(text: &str, part: &str, file: &str, message: String) -> CatalogError {
    let [line, column] = position(text, part);
    CatalogError::Syntax { file: file.into(), line, column, message }
}

/// The word in `known` that is most like `word`, if any is much like it.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |other: &str| strsim::jaro_winkler(&other.to_lowercase(), &word.to_lowercase());
    let best = known.into_iter().max_by(|left, right| likeness(left).total_cmp(&likeness(right)))?;
    (likeness(best) > SUGGEST_ABOVE).then_some(best)
}

/// Suggests the nearest word, or else lists them all.
pub fn hint<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    match nearest(word, known.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the choices are {}", known.collect::<Vec<_>>().join(", ")),
    }
}

fn stated_version(text: &str) -> Option<u32> {
    let ron::Value::Map(fields) = ron::from_str(text).ok()? else { return None };
    fields.get(&ron::Value::String("version".into()))?.clone().into_rust().ok()
}
