//! Seeded variation. A file's `draws` give values to names in capitals, which then stand in its text.
//!
//! The values are put in before the file is parsed, so one can be anything from a number to a list of steps.
//! Each is put on one line, so that an error's line number is still the file's.

use crate::format::Sheet;
use pyrotwin_catalog::{CatalogError, ron_file};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ron::value::RawValue;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};

const MOST_OPTIONS: usize = 100;

type Values = BTreeMap<String, String>;

/// For each draw, its options.
#[derive(Clone, Debug)]
pub(crate) struct Draws(Vec<Vec<Values>>);

impl Draws {
    pub(crate) fn read(text: &str, file: &str) -> Result<Self, CatalogError> {
        #[derive(Deserialize)]
        #[serde(rename = "Lesson")]
        struct Header<'a> {
            #[serde(default, borrow)]
            draws: Vec<Vec<BTreeMap<String, &'a RawValue>>>,
        }

        let Header { draws } = ron_file::parse(text, file, Sheet::VERSION)?;
        let mut taken = BTreeSet::new();
        for options in &draws {
            let blame = |option: Option<&BTreeMap<String, &RawValue>>, problem: String| {
                let value = option.and_then(|option| option.values().next());
                Err(ron_file::blame(text, value.map_or("", |value| value.trim().get_ron()), file, problem))
            };
            if !(1..=MOST_OPTIONS).contains(&options.len()) {
                return blame(options.first(), format!("a draw needs from 1 to {MOST_OPTIONS} options"));
            } else if let Some(odd) = options.iter().find(|option| !option.keys().eq(options[0].keys())) {
                return blame(Some(odd), "every option of a draw must give the same names".into());
            } else if let Some(name) = options[0].keys().find(|&name| !is_name(name) || !taken.insert(name)) {
                let problem = format!("`{name}` must be two or more capitals or `_`, and belong to one draw");
                return blame(options.first(), problem);
            }
        }
        let strings = pieces(text).filter(|piece| matches!(piece.0, Piece::String));
        let mut braced = strings
            .flat_map(|(_, text)| text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)));
        if let Some(name) = braced.find(|&name| is_name(name) && !taken.iter().any(|known| *known == name)) {
            let hint = ron_file::hint(name, taken.iter().map(|known| known.as_str()));
            let problem = format!("no draw gives `{name}`")
                + &if taken.is_empty() { String::new() } else { format!("; {hint}") };
            return Err(ron_file::blame(text, name, file, problem));
        }
        let values = |option: &BTreeMap<String, &RawValue>| {
            option.iter().map(|(name, value)| (name.clone(), on_one_line(value.get_ron()))).collect()
        };
        Ok(Self(draws.iter().map(|options| options.iter().map(values).collect()).collect()))
    }

    fn choices(&self, seed: u64) -> impl Iterator<Item = usize> {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        self.0.iter().map(move |options| random.random_range(0..options.len() as u32) as usize)
    }

    /// Few seeds, which between them draw every option.
    pub(crate) fn covering_seeds(&self) -> Vec<u64> {
        /// Of so many seeds, the one that draws the most new options is taken.
        const TRIED: u64 = 64;
        let (mut drawn, mut seeds) = (BTreeSet::new(), Vec::new());
        for first in (0..).step_by(TRIED as usize) {
            let news =
                |seed: &u64| self.choices(*seed).enumerate().filter(|pick| !drawn.contains(pick)).count();
            let best = (first..first + TRIED).rev().max_by_key(news).unwrap_or(first);
            if seeds.is_empty() || news(&best) > 0 {
                drawn.extend(self.choices(best).enumerate());
                seeds.push(best);
            }
            if drawn.len() == self.0.iter().map(Vec::len).sum::<usize>() {
                break;
            }
        }
        seeds
    }

    /// The text with a seed's values in it. In a string, a name stands in braces.
    pub(crate) fn fill(&self, text: &str, seed: u64) -> String {
        let values: BTreeMap<_, _> =
            self.0.iter().zip(self.choices(seed)).flat_map(|(options, index)| &options[index]).collect();
        let fill = |(piece, text): (Piece, &str)| match piece {
            Piece::Word => values.get(&text.to_owned()).map_or(text, |value| value).to_owned(),
            Piece::String => values.iter().fold(text.to_owned(), |text, (name, value)| {
                let unquoted = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
                text.replace(
                    &format!("{{{name}}}"),
                    &unquoted.map_or_else(|| value.replace('"', ""), str::to_owned),
                )
            }),
            Piece::Comment | Piece::Other => text.to_owned(),
        };
        pieces(text).map(fill).collect()
    }
}

fn is_name(name: &str) -> bool {
    name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
}

fn on_one_line(value: &str) -> String {
    let flat = |(piece, text): (Piece, &str)| match piece {
        Piece::Comment => " ".into(),
        Piece::String => text.replace('\n', "\\n"),
        Piece::Word | Piece::Other => text.replace('\n', " "),
    };
    pieces(value).map(flat).collect::<String>().trim().into()
}

#[derive(Clone, Copy)]
enum Piece {
    Word,
    String,
    Comment,
    Other,
}

fn pieces(mut text: &str) -> impl Iterator<Item = (Piece, &str)> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let (piece, length) = if text.starts_with("//") {
            (Piece::Comment, text.find('\n'))
        } else if text.starts_with("/*") {
            (Piece::Comment, text.find("*/").map(|end| end + 2))
        } else if first == '"' {
            let mut is_escaped = true;
            let ends = |byte: u8| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = byte == b'\\';
                    byte == b'"'
                }
            };
            (Piece::String, text.bytes().position(ends).map(|end| end + 1))
        } else if is_in_word(first) {
            (Piece::Word, text.find(|letter| !is_in_word(letter)))
        } else {
            (Piece::Other, Some(first.len_utf8()))
        };
        let taken;
        (taken, text) = text.split_at(length.unwrap_or(text.len()));
        Some((piece, taken))
    })
}
