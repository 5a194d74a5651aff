//! The colours of a drawing.

use pyrotwin_catalog::text::one_line;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// Red, green and blue, written as SVG writes them: `red`, `#f00` or `#ff0000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// From this luma up, a colour is bare wood. Scans and JPEG files never have a pure white.
    pub const WHITE_FROM_LUMA: u8 = 253;

    /// The PLED's luma: 0.3 R + 0.59 G + 0.11 B.
    pub fn luma(self) -> u8 {
        let [red, green, blue] = self.0.map(u32::from);
        ((30 * red + 59 * green + 11 * blue) / 100) as u8
    }
}

impl From<usvg::Color> for Colour {
    fn from(colour: usvg::Color) -> Self {
        Self([colour.red, colour.green, colour.blue])
    }
}

impl FromStr for Colour {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<svgtypes::Color>() {
            Ok(colour) => Ok(Self([colour.red, colour.green, colour.blue])),
            Err(_) => Err(format!("`{}` is not a colour; write one like red or #ff0000", one_line(text))),
        }
    }
}

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}
