//! Reads SVG: strokes are walls and fills are solid. Layers are the file's own, split by colour.

use std::collections::HashMap;

use geo::{BooleanOps, MultiPolygon, Polygon};
use glam::{DAffine2, DVec2};
use usvg::{Node, Paint, roxmltree, tiny_skia_path::PathSegment};

use super::{
    Drawing, Primitive, Role,
    drawing::{DrawingUnit, to_line},
};

const MOST_DEPTH: u32 = 256;
const CHORDS_IN_A_CURVE: u32 = 24;
/// Paint that is brighter than this, from 0 to 1, is taken for a background or a guide.
const BRIGHTEST_WALL: f32 = 0.65;
/// usvg drops `vector-effect` but keeps the mitre limit, which a plan has no use for. This one marks a non-scaling stroke.
const NON_SCALING: f32 = 7777.0;

struct Reader {
    drawing: Drawing,
    /// From usvg's pixels to the file's own units, with y up.
    to_units: DAffine2,
    /// Inkscape's names of groups, by id.
    labels: HashMap<String, String>,
}

/// If the file has non-scaling strokes: its text with those marked by `NON_SCALING`. Replacing text reaches attributes,
/// styles and style sheets alike.
fn with_marked_strokes(text: &str) -> Option<String> {
    text.contains("non-scaling-stroke").then(|| {
        let unlimited = text.replace("stroke-miterlimit", "unused-miterlimit");
        unlimited.replace("vector-effect", "stroke-miterlimit").replace("non-scaling-stroke", &NON_SCALING.to_string())
    })
}

pub(super) fn read(text: &str) -> Result<Drawing, String> {
    let unreadable = |error: &dyn std::fmt::Display| format!("it is no sound SVG: {error}");
    let parsed = |text| {
        let options = roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: 3_000_000, ..Default::default() };
        roxmltree::Document::parse_with_options(str::trim_start(text), options).map_err(|error| unreadable(&error))
    };
    // If the marked text does not parse, the original is parsed, so that the error has the true position.
    let marked = with_marked_strokes(text);
    let xml = marked.as_deref().and_then(|marked| parsed(marked).ok()).map_or_else(|| parsed(text), Ok)?;
    // No file that it refers to is opened.
    let image_href =
        usvg::ImageHrefResolver { resolve_data: Box::new(|_, _, _, _| None), resolve_string: Box::new(|_, _, _| None) };
    // Unlike a mitre limit, a vector effect is not inherited.
    let style_sheet = marked.is_some().then(|| "svg, g, a, use, symbol { stroke-miterlimit: 4 !important }".into());
    let options = usvg::Options { max_depth: MOST_DEPTH, style_sheet, ..Default::default() };
    let tree =
        usvg::Tree::from_xmltree(&xml, &options, &usvg::Resolvers { image_href }).map_err(|error| match error {
            usvg::Error::ElementsLimitReached | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                format!("it has over a million elements, or nests them more than {MOST_DEPTH} deep")
            }
            other => unreadable(&other),
        })?;

    let root = xml.root_element();
    let size = DVec2::new(tree.size().width().into(), tree.size().height().into());
    let view_box: Vec<f64> = (root.attribute("viewBox").unwrap_or_default().split([' ', ',', '\t', '\n']))
        .filter_map(|number| number.parse().ok())
        .collect();
    let pixels_per_unit = match view_box[..] {
        [_, _, width, height] if width.min(height) > 0.0 => (size / DVec2::new(width, height)).min_element(),
        _ => 1.0,
    };
    let label = |node: roxmltree::Node| {
        let label = node.attributes().find(|attribute| attribute.name() == "label")?;
        Some((node.attribute("id")?.to_owned(), label.value().to_owned()))
    };
    let flipped = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::new(0.0, size.y));
    let mut reader = Reader {
        drawing: Drawing::default(),
        to_units: DAffine2::from_scale(DVec2::splat(1.0 / pixels_per_unit)) * flipped,
        labels: xml.descendants().filter_map(label).collect(),
    };
    if root.attribute("width").is_some_and(|width| ["mm", "cm", "in"].iter().any(|unit| width.trim().ends_with(unit))) {
        const METRES_PER_INCH: f64 = 0.0254;
        const PIXELS_PER_INCH: f64 = 96.0;
        let metres = pixels_per_unit * METRES_PER_INCH / PIXELS_PER_INCH;
        reader.drawing.unit = Some(DrawingUnit { metres, name: "the size of its page" });
    }
    for (element, things) in [("text", "text"), ("image", "pictures"), ("clipPath", "clipping paths")] {
        reader.drawing.notes.skipped(things, xml.descendants().filter(|node| node.has_tag_name(element)).count());
    }
    reader.group(tree.root(), None)?;
    reader.drawing.skip_outlines_beside_walls();
    Ok(reader.drawing)
}

impl Reader {
    /// `layer` is the name of the outermost group that has one.
    fn group(&mut self, group: &usvg::Group, layer: Option<&str>) -> Result<(), String> {
        // An id that an editor has generated, such as g1234, is no layer's name.
        let is_chosen =
            |id: &&str| id.trim_end_matches(|character: char| character.is_ascii_digit() || character == '-').len() > 1;
        let own = self.labels.get(group.id()).map(String::as_str).or(Some(group.id()).filter(is_chosen));
        let layer = layer.or(own).map(str::to_owned);
        for child in group.children().iter().filter(|_| group.opacity().get() > 0.0) {
            match child {
                Node::Group(inner) => self.group(inner, layer.as_deref())?,
                Node::Path(path) if path.is_visible() => self.path(path, layer.as_deref().unwrap_or_default())?,
                _ => {}
            }
        }
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, layer: &str) -> Result<(), String> {
        let own = path.abs_transform();
        let transform =
            self.to_units * DAffine2::from_cols_array(&[own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
        let lines = flattened(path.data().segments(), transform);
        if let Some(fill) = path.fill() {
            let rule = match fill.rule() {
                usvg::FillRule::NonZero => geo::bool_ops::FillRule::NonZero,
                usvg::FillRule::EvenOdd => geo::bool_ops::FillRule::EvenOdd,
            };
            let rings: MultiPolygon = lines.iter().map(|line| Polygon::new(to_line(line), Vec::new())).collect();
            crate::scene::Crossings::default().count_in([&rings])?;
            let area = rings.boolean_op_with_fill_rule(&MultiPolygon::empty(), geo::OpType::Union, rule);
            if !area.0.is_empty() {
                self.add(layer, "fills", fill.paint(), fill.opacity().get(), Primitive::Area(area))?;
            }
        }
        let Some(stroke) = path.stroke() else { return Ok(()) };
        // A width on the screen says nothing of a wall's thickness.
        let width = match stroke.miterlimit().get() {
            NON_SCALING => 0.0,
            _ => f64::from(stroke.width().get()) * transform.matrix2.determinant().abs().sqrt(),
        };
        let kind = if stroke.dasharray().is_some() { "dashes" } else { "lines" };
        (lines.into_iter()).try_for_each(|points| {
            self.add(layer, kind, stroke.paint(), stroke.opacity().get(), Primitive::Line { points, width })
        })
    }

    fn add(
        &mut self,
        layer: &str,
        kind: &str,
        paint: &Paint,
        opacity: f32,
        primitive: Primitive,
    ) -> Result<(), String> {
        let (color, darkness) = match paint {
            Paint::Color(usvg::Color { red, green, blue }) => {
                let brightness = 0.2126 * f32::from(*red) + 0.7152 * f32::from(*green) + 0.0722 * f32::from(*blue);
                (format!("#{red:02x}{green:02x}{blue:02x}"), opacity * (1.0 - brightness / 255.0))
            }
            _ => ("patterned".into(), opacity),
        };
        let role = || match Role::of_name(layer) {
            Role::Walls if kind == "dashes" || 1.0 - darkness > BRIGHTEST_WALL => Role::Skip,
            role => role,
        };
        let faint = if opacity < 0.5 { " faint" } else { "" };
        self.drawing.add(format!("{layer}{faint} {color} {kind}").trim_start(), role, primitive)
    }
}

fn flattened(segments: impl Iterator<Item = PathSegment>, transform: DAffine2) -> Vec<Vec<DVec2>> {
    let at =
        |point: usvg::tiny_skia_path::Point| transform.transform_point2(DVec2::new(point.x.into(), point.y.into()));
    let mut lines = Vec::new();
    let mut line = Vec::new();
    for segment in segments {
        let last = line.last().copied().unwrap_or_default();
        match segment {
            PathSegment::MoveTo(point) => lines.push(std::mem::replace(&mut line, vec![at(point)])),
            PathSegment::LineTo(point) => line.push(at(point)),
            PathSegment::QuadTo(control, end) => line.extend(bezier([last, at(control), at(end)])),
            PathSegment::CubicTo(first, second, end) => line.extend(bezier([last, at(first), at(second), at(end)])),
            PathSegment::Close => line.extend(line.first().copied()),
        }
    }
    lines.into_iter().chain([line]).filter(|line| line.len() > 1).collect()
}

/// Flattens a Bézier curve by de Casteljau's algorithm. The first point is left out.
fn bezier<const POINTS: usize>(controls: [DVec2; POINTS]) -> impl Iterator<Item = DVec2> {
    (1..=CHORDS_IN_A_CURVE).map(move |chord| {
        let mut points = controls;
        for left in (1..POINTS).rev() {
            for index in 0..left {
                points[index] = points[index].lerp(points[index + 1], f64::from(chord) / f64::from(CHORDS_IN_A_CURVE));
            }
        }
        points[0]
    })
}
