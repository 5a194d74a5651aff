//! A picture to draw lines and labels on.

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::text::{Baseline, Text};
use image::{ImageFormat, Rgb, RgbImage};
use std::convert::Infallible;
use std::io::{self, Cursor};

pub(super) type Colour = [u8; 3];

pub(super) const INK: Colour = [30, 30, 30];
pub(super) const RED: Colour = [205, 45, 35];
pub(super) const BLUE: Colour = [20, 100, 210];
pub(super) const LETTER_PIXELS: i32 = FONT_7X13.character_size.width as i32;

pub(super) struct Canvas(RgbImage);

impl Canvas {
    pub(crate) fn new(width: u32, height: u32) -> Self {
        Self(RgbImage::from_pixel(width, height, Rgb([255; 3])))
    }

    pub(crate) fn dot(&mut self, [x, y]: [i32; 2], colour: Colour) {
        if let Some(pixel) = self.0.get_pixel_mut_checked(x as u32, y as u32) {
            *pixel = Rgb(colour);
        }
    }

    pub(crate) fn line(&mut self, from: [i32; 2], to: [i32; 2], [red, green, blue]: Colour) {
        let style = PrimitiveStyle::with_stroke(Rgb888::new(red, green, blue), 1);
        let Ok(()) = Line::new(from.into(), to.into()).into_styled(style).draw(self);
    }

    /// Writes from the middle of the text's left edge, and gives the X at which it ends.
    pub(crate) fn text(&mut self, at: [i32; 2], text: &str, [red, green, blue]: Colour) -> i32 {
        let style = MonoTextStyle::new(&FONT_7X13, Rgb888::new(red, green, blue));
        let Ok(end) = Text::with_baseline(text, at.into(), style, Baseline::Middle).draw(self);
        end.x
    }

    pub(crate) fn into_png(self) -> io::Result<Vec<u8>> {
        let mut png = Cursor::new(Vec::new());
        self.0.write_to(&mut png, ImageFormat::Png).map_err(io::Error::other)?;
        Ok(png.into_inner())
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.0.dimensions().into()
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        pixels
            .into_iter()
            .for_each(|Pixel(at, colour)| self.dot(at.into(), [colour.r(), colour.g(), colour.b()]));
        Ok(())
    }
}
