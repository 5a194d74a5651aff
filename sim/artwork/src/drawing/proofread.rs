//! Finding what usvg would pass over in silence, so that the burn would differ from the drawing.

use crate::ArtworkError;
use pyrotwin_catalog::text::one_line;
use std::ops::Range;
use svgtypes::{Length, LengthUnit, PathParser};
use usvg::roxmltree::{Attribute, Document, Node};

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
const NAMES: &str = "svg g defs use symbol style switch path rect circle ellipse line polyline polygon text \
    tspan textPath image clipPath mask marker pattern linearGradient radialGradient stop viewBox \
    preserveAspectRatio clipPathUnits maskUnits maskContentUnits patternUnits patternContentUnits \
    patternTransform gradientUnits gradientTransform spreadMethod markerUnits markerWidth markerHeight refX \
    refY startOffset width height x y x1 y1 x2 y2 cx cy r rx ry d points transform fill stroke stroke-width \
    fill-rule fill-opacity stroke-opacity opacity display visibility clip-path class id href font-size \
    font-family";
/// CSS takes these in any case, and usvg in one.
const KEYWORDS: &str = "none hidden collapse visible inherit evenodd nonzero currentColor url display \
    visibility opacity fill fill-rule fill-opacity stroke stroke-width stroke-opacity stroke-dasharray \
    clip-path mask stop-color stop-opacity font-size font-family font-weight text-anchor middle end bold \
    italic transform matrix translate scale rotate skewX skewY userSpaceOnUse objectBoundingBox mm cm in pt \
    pc px em";
/// The values of these are names, or letters whose case has a meaning.
const VERBATIM: [&str; 6] = ["id", "class", "href", "d", "font-family", "points"];

pub(super) struct Proof {
    /// Keywords in the wrong case, and how each is spelled.
    pub respellings: Vec<(Range<usize>, &'static str)>,
    pub notes: Vec<String>,
    /// Whether the page's size depends on how many pixels make an inch.
    pub is_sized_in_pixels: bool,
}

pub(super) fn proofread(document: &Document) -> Result<Proof, ArtworkError> {
    let [names, keywords] = [NAMES, KEYWORDS].map(|words| words.split(' ').collect::<Vec<_>>());
    let line = |at: usize| document.text_pos_at(at).row;
    let refuse = |at: usize, reason: String| ArtworkError::BadDrawing(format!("line {}: {reason}", line(at)));
    let check_name = |name: &str, at: usize| match respelled(name, &names) {
        Some(right) => Err(refuse(at, format!("letter case counts in SVG, so `{name}` must be `{right}`"))),
        None => Ok(()),
    };

    let root = document.root_element();
    check_name(root.tag_name().name(), root.range().start)?;
    if root.tag_name().name() != "svg" || !is_svg(root) {
        return Err(ArtworkError::Unsupported("it is XML, but not SVG".into()));
    }
    let mut proof = Proof { respellings: Vec::new(), notes: Vec::new(), is_sized_in_pixels: true };
    let mut told = Vec::new();
    // One note of each kind is enough, and finding a line takes time.
    let mut note = |at: usize, what: &'static str| {
        if !told.contains(&what) {
            told.push(what);
            proof.notes.push(format!("line {} of the drawing has {what}", line(at)));
        }
    };
    for node in document.descendants().filter(|&node| node.is_element() && is_svg(node)) {
        check_name(node.tag_name().name(), node.range().start)?;
        match node.tag_name().name() {
            "flowRoot" => note(node.range().start, "flowed text, which is skipped; convert it to a path"),
            "foreignObject" if !node.parent().is_some_and(|parent| parent.has_tag_name("switch")) => {
                note(node.range().start, "a foreignObject, such as HTML text, which is skipped");
            }
            "style" => respell(document, node.range(), &keywords, &mut proof.respellings),
            _ => {}
        }
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            let at = attribute.range().start;
            check_name(attribute.name(), at)?;
            if !VERBATIM.contains(&attribute.name()) {
                respell(document, attribute.range_value(), &keywords, &mut proof.respellings);
            }
            if attribute.name() == "d" && is_malformed_path(attribute.value()) {
                note(at, "a malformed path, which is drawn only up to the fault");
            } else if is_malformed(node, attribute) {
                let value: String = one_line(attribute.value()).chars().take(60).collect();
                return Err(refuse(at, format!("`{value}` is no value for `{}`", attribute.name())));
            }
        }
    }
    let width = root.attribute("width").and_then(|width| width.to_lowercase().parse::<Length>().ok());
    proof.is_sized_in_pixels = width
        .is_none_or(|width| matches!(width.unit, LengthUnit::None | LengthUnit::Px | LengthUnit::Percent));
    Ok(proof)
}

fn is_svg(node: Node) -> bool {
    node.tag_name().namespace().is_none_or(|namespace| namespace == SVG_NAMESPACE)
}

fn respelled(word: &str, known: &[&'static str]) -> Option<&'static str> {
    known.iter().copied().find(|known| known.eq_ignore_ascii_case(word)).filter(|&known| known != word)
}

fn respell(
    document: &Document,
    range: Range<usize>,
    keywords: &[&'static str],
    found: &mut Vec<(Range<usize>, &'static str)>,
) {
    let (text, mut start) = (&document.input_text()[range.clone()], range.start);
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || "-_#.".contains(character);
    for piece in text.split_inclusive(|character| !is_in_word(character)) {
        let word = piece.trim_end_matches(|character| !is_in_word(character));
        // A unit follows its number. The names of classes and ids keep their mark, and so never match.
        let letters =
            match word.trim_start_matches(['-', '.']).starts_with(|first: char| first.is_ascii_digit()) {
                true => word.trim_start_matches(|character: char| !character.is_ascii_alphabetic()),
                false => word,
            };
        let end = start + word.len();
        found.extend(respelled(letters, keywords).map(|right| (end - letters.len()..end, right)));
        start += piece.len();
    }
}

fn is_malformed_path(data: &str) -> bool {
    PathParser::from(data).any(|segment| segment.is_err())
}

fn is_malformed(node: Node, attribute: Attribute) -> bool {
    let value = attribute.value().trim().to_lowercase().replace("skewx", "skewX").replace("skewy", "skewY");
    let is_shape =
        ["svg", "rect", "circle", "ellipse", "line", "image", "use"].contains(&node.tag_name().name());
    match attribute.name() {
        _ if matches!(&*value, "" | "none" | "auto" | "inherit") => false,
        "transform" => value.parse::<svgtypes::Transform>().is_err(),
        "viewBox" => value.parse::<svgtypes::ViewBox>().is_err(),
        "width" | "height" | "x" | "y" | "cx" | "cy" | "r" | "x1" | "y1" | "x2" | "y2" => {
            is_shape && value.parse::<Length>().is_err()
        }
        _ => false,
    }
}
