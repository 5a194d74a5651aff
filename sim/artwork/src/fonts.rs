//! Finding outline fonts: the user's own file, then the bundled ones, then this computer's.

use pyrotwin_catalog::text::one_line;
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use svgtypes::FontFamily;
use usvg::fontdb::{Database, Family, Query, Source, Weight};
use usvg::{FontData, FontKey, FontResolver, FontdbResolver};

pub(crate) const SERIF: &str = "Caladea";
pub(crate) const SANS: &str = "Carlito";
const MONOSPACED: [&str; 5] = ["DejaVu Sans Mono", "Liberation Mono", "Consolas", "Menlo", "Courier New"];
/// A key's upper bits tell the shelf, and the rest the face on it.
const SHELF_SHIFT: u32 = 32;

static BUNDLED: LazyLock<Shelf> = LazyLock::new(|| {
    let mut database = Database::new();
    for font in pyrotwin_assets::FONTS {
        database.load_font_source(Source::Binary(Arc::new(font)));
    }
    Shelf::new(database)
});

/// Searching for these takes a while, so it waits until one is wanted.
static SYSTEM: LazyLock<Shelf> = LazyLock::new(|| {
    let mut database = Database::new();
    database.load_system_fonts();
    Shelf::new(database)
});

/// The families of the bundled fonts, and those of this computer's.
pub fn font_families() -> [Vec<String>; 2] {
    [&BUNDLED, &SYSTEM]
        .map(|shelf| shelf.families().map(one_line).collect::<BTreeSet<_>>().into_iter().collect())
}

struct Shelf {
    database: Arc<Database>,
    faces: FontdbResolver,
}

impl Shelf {
    fn new(database: Database) -> Self {
        let database = Arc::new(database);
        let shared = Arc::clone(&database);
        Self { database, faces: FontdbResolver::new(move || shared) }
    }

    fn families(&self) -> impl Iterator<Item = &str> {
        self.database.faces().flat_map(|face| &face.families).map(|(name, _)| name.as_str())
    }

    /// Design programs name a font by its family, or by its PostScript name.
    fn find(&self, name: &str, font: &usvg::Font) -> Option<usize> {
        let by_family = self.families().find(|family| family.eq_ignore_ascii_case(name)).and_then(|family| {
            self.database.query(&Query {
                families: &[Family::Name(family)],
                weight: Weight(font.weight()),
                stretch: font.stretch().into(),
                style: font.style().into(),
            })
        });
        self.database.faces().position(|face| match by_family {
            Some(id) => face.id == id,
            None => face.post_script_name.eq_ignore_ascii_case(name),
        })
    }

    fn face_with(
        &self,
        character: char,
        font: &usvg::Font,
        is_free: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut faces: Vec<_> =
            self.database.faces().enumerate().filter(|&(index, _)| is_free(index)).collect();
        faces.sort_by_key(|(_, face)| {
            (face.style != font.style().into(), face.weight.0.abs_diff(font.weight()), &face.post_script_name)
        });
        let has_it = |data: &[u8], index| {
            skrifa::charmap::Charmap::new(&skrifa::FontRef::from_index(data, index).ok()?).map(character)
        };
        let found =
            faces.iter().find(|(_, face)| self.database.with_face_data(face.id, has_it).flatten().is_some());
        found.map(|&(index, _)| index)
    }
}

/// The fonts for one drawing, and what they lacked.
#[derive(Default)]
pub(crate) struct Fonts {
    own: Option<Shelf>,
    missing_families: Mutex<BTreeSet<(String, &'static str)>>,
    missing_characters: Mutex<BTreeSet<char>>,
}

impl Fonts {
    /// With a font file in first place. Gives its family too, or nothing if it is no font.
    pub(crate) fn with_file(bytes: Arc<[u8]>) -> Option<(Self, String)> {
        let mut database = Database::new();
        database.load_font_source(Source::Binary(Arc::new(bytes)));
        let own = Shelf::new(database);
        let family = own.families().next()?.to_owned();
        Some((Self { own: Some(own), ..Self::default() }, family))
    }

    pub(crate) fn notes(self) -> Vec<String> {
        let families = self.missing_families.into_inner().unwrap_or_else(PoisonError::into_inner);
        let characters = self.missing_characters.into_inner().unwrap_or_else(PoisonError::into_inner);
        let listed: Vec<String> = characters.iter().take(10).map(|&character| describe(character)).collect();
        let family_note = |(family, stand_in): (String, &str)| {
            format!(
                "the font `{}` is not on this computer, so its text is set in {stand_in}",
                one_line(&family)
            )
        };
        let character_note = (!listed.is_empty()).then(|| {
            format!("no font on this computer has {}, so a box or a gap is burned", listed.join(", "))
        });
        families.into_iter().map(family_note).chain(character_note).collect()
    }

    fn shelf(&self, number: u64) -> Option<&Shelf> {
        match number {
            0 => self.own.as_ref(),
            1 => Some(&BUNDLED),
            _ => Some(&SYSTEM),
        }
    }

    fn search(&self, find: impl Fn(u64, &Shelf) -> Option<usize>) -> Option<FontKey> {
        (0..3).find_map(|number| Some(key(number, find(number, self.shelf(number)?)?)))
    }
}

fn key(shelf: u64, face: usize) -> FontKey {
    FontKey(shelf << SHELF_SHIFT | face as u64)
}

/// A character as a message names it.
pub(crate) fn describe(character: char) -> String {
    format!("`{}` (U+{:04X})", character.escape_debug(), u32::from(character))
}

impl FontResolver for Fonts {
    fn select_font(&self, font: &usvg::Font) -> Option<FontKey> {
        let named = |name: &str| self.search(|_, shelf| shelf.find(name, font));
        let mut stand_in = SANS;
        for family in font.families() {
            let found = match family {
                FontFamily::Named(name) => named(name),
                FontFamily::Monospace => MONOSPACED.into_iter().find_map(named),
                // The generic families are the bundled ones, so that every computer burns the same.
                generic => {
                    stand_in = if *generic == FontFamily::SansSerif { SANS } else { SERIF };
                    break;
                }
            };
            if found.is_some() {
                return found;
            }
        }
        let wanted = match font.families().first() {
            Some(FontFamily::Named(name)) => Some(name.clone()),
            Some(FontFamily::Monospace) => Some("monospace".into()),
            _ => None,
        };
        let mut missing = self.missing_families.lock().unwrap_or_else(PoisonError::into_inner);
        missing.extend(wanted.map(|wanted| (wanted, stand_in)));
        named(stand_in)
    }

    fn select_fallback(&self, character: char, font: &usvg::Font, used: &[FontKey]) -> Option<FontKey> {
        let mut missing = self.missing_characters.lock().unwrap_or_else(PoisonError::into_inner);
        if missing.contains(&character) {
            return None;
        }
        let found = self.search(|number, shelf| {
            shelf.face_with(character, font, |face| !used.contains(&key(number, face)))
        });
        missing.extend(found.is_none().then_some(character));
        found
    }

    fn load(&self, FontKey(key): FontKey) -> Option<FontData> {
        self.shelf(key >> SHELF_SHIFT)?.faces.load(FontKey(key & u64::from(u32::MAX)))
    }
}
