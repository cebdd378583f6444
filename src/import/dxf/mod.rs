//! Reads DXF: the model space as seen from above, with its blocks expanded.

mod clips;
mod curves;
mod hatch;
mod multiline;
mod prefilter;
mod records;
mod text;

use std::{collections::HashMap, f64::consts::TAU};

use dxf::{
    Block, DxfError,
    entities::{Entity, EntityType, Insert, Polyline},
};
use geo::{BooleanOps, ConvexHull, MultiPolygon, Polygon};
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};
use hatch::Hatch;
use prefilter::{Extra, Prefiltered};

use super::{
    Drawing, LayerCategory, Primitive, Role,
    drawing::{DrawingUnit, arc, is_valid, to_line, too_many_corners},
};
use crate::scene::{Crossings, limits};

/// The most entities that are read, counting those of a block again for each insert.
const MOST_VISITED: usize = 2_000_000;
/// Bounds the work of clipping: the corners of each boundary, counted for every primitive that it clips.
const MOST_CLIPPING: usize = 200_000_000;
/// The made-up layer for blocks that are named as doors but lie on a layer that is not.
const DOOR_BLOCKS: &str = "door blocks";

fn to_glam(point: &dxf::Point) -> DVec3 {
    DVec3::new(point.x, point.y, point.z)
}

/// The unit for a value of `$INSUNITS`.
fn unit(code: i32) -> Option<DrawingUnit> {
    let (metres, name) = match code {
        1 => (0.0254, "inches, as the file says,"),
        2 => (0.3048, "feet, as the file says,"),
        4 => (0.001, "millimetres, as the file says,"),
        5 => (0.01, "centimetres, as the file says,"),
        6 => (1.0, "metres, as the file says,"),
        7 => (1000.0, "kilometres, as the file says,"),
        10 => (0.9144, "yards, as the file says,"),
        14 => (0.1, "decimetres, as the file says,"),
        21 => (1200.0 / 3937.0, "US survey feet, as the file says,"),
        _ => return None,
    };
    Some(DrawingUnit { metres, name })
}

fn parsed(bytes: &[u8]) -> Result<(dxf::Drawing, Prefiltered), String> {
    let mut prefiltered = Prefiltered::of(&text::of(bytes)?)?;
    let text = std::mem::take(&mut prefiltered.text) + "0\nEOF\n";
    match dxf::Drawing::load_with_encoding(&mut text.as_bytes(), encoding_rs::UTF_8) {
        Ok(file) => Ok((file, prefiltered)),
        Err(DxfError::ParseFloatError(_, line) | DxfError::ParseIntError(_, line) | DxfError::ParseError(line)) => {
            Err(format!("line {}: a DXF has a number here", prefiltered.line_in_file(line)))
        }
        Err(DxfError::UnexpectedCodePair(pair, _)) => {
            Err(format!("line {}: this does not belong here in a DXF", prefiltered.line_in_file(pair.offset)))
        }
        Err(error) => Err(format!("it is no sound DXF: {error}")),
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, String> {
    let (file, prefiltered) = parsed(bytes)?;
    let blocks = file.blocks().map(|block| (block.name.to_lowercase(), block)).collect();
    let mut reader = Reader {
        blocks,
        prefiltered: &prefiltered,
        drawing: Drawing::default(),
        categories: HashMap::new(),
        clips: Vec::new(),
        crossings: Crossings::default(),
        visited: 0,
        clipping: 0,
    };
    reader.drawing.unit = unit(prefiltered.unit);
    prefiltered.note_dropped("", &mut reader.drawing.notes);
    let model_space =
        InsertContext { transform: DAffine3::IDENTITY, layer: "0", inheritance: LayerInheritance::LayerZero, depth: 0 };
    for entity in file.entities().filter(|entity| !entity.common.is_in_paper_space) {
        reader.entity(entity, model_space)?;
    }
    // Walls may be filled in on a layer of hatches. Loose lines there are a pattern that was exploded.
    for layer in reader.drawing.layers.iter_mut().filter(|layer| layer.category == LayerCategory::Hatching) {
        let hatches = layer.primitives.iter().filter(|primitive| matches!(primitive, Primitive::Hatch(_))).count();
        if layer.role == Role::Skip && 2 * hatches >= layer.primitives.len() && !prefiltered.hides(&layer.name) {
            layer.role = Role::Walls;
        }
    }
    reader.drawing.skip_outlines_beside_walls();
    // Beside JuPedSim's layers, any other is there for its obstacles.
    let has_floor = reader.drawing.layers.iter().any(|layer| layer.role == Role::Floor);
    for layer in reader.drawing.layers.iter_mut().filter(|layer| has_floor && layer.role == Role::Walls) {
        layer.role = Role::Obstacles;
    }
    Ok(reader.drawing)
}

/// Which entities of a block take the layer of its insert in place of their own.
#[derive(Clone, Copy, PartialEq)]
enum LayerInheritance {
    /// Those on layer 0, as DXF prescribes.
    LayerZero,
    /// In a door, whose frame and swing may have layers of their own.
    AllButWalls,
    /// In an insert on a frozen layer, which hides the whole block.
    All,
}

/// What an entity inherits from the inserts that enclose it.
#[derive(Clone, Copy)]
struct InsertContext<'file> {
    /// From the entity's coordinates to the drawing's.
    transform: DAffine3,
    /// The layer of the innermost insert.
    layer: &'file str,
    inheritance: LayerInheritance,
    /// The number of enclosing inserts.
    depth: usize,
}

impl InsertContext<'_> {
    /// For an entity in the plane with this normal, by DXF's arbitrary axis algorithm. Mirroring a drawing flips
    /// normals.
    fn with_normal(self, normal: DVec3) -> Self {
        let up = normal.normalize_or(DVec3::Z);
        let across = if up.xy().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }.cross(up).normalize();
        Self { transform: self.transform * DAffine3::from_mat3(DMat3::from_cols(across, up.cross(across), up)), ..self }
    }

    fn in_plane(self, normal: &dxf::Vector) -> Self {
        self.with_normal(DVec3::new(normal.x, normal.y, normal.z))
    }

    /// The transformed polygon. `None` if its coordinates are not finite, or absurdly large.
    fn ring(self, corners: &[DVec2]) -> Option<Polygon> {
        let corners: Vec<DVec2> =
            corners.iter().map(|at| self.transform.transform_point3(at.extend(0.0)).xy()).collect();
        corners.iter().copied().all(is_valid).then(|| Polygon::new(to_line(&corners), Vec::new()))
    }

    fn line(self, points: impl IntoIterator<Item = DVec3>, width: f64) -> Primitive {
        let points = points.into_iter().map(|point| self.transform.transform_point3(point).xy()).collect();
        Primitive::Line {
            points,
            width: width * self.transform.x_axis.xy().perp_dot(self.transform.y_axis.xy()).abs().sqrt(),
        }
    }

    fn arc(self, centre: &dxf::Point, radius: f64, from: f64, sweep: f64) -> Primitive {
        self.line(arc(from, sweep).map(|unit| to_glam(centre) + unit.extend(0.0) * radius), 0.0)
    }
}

/// The anticlockwise angle from one direction to another, in radians. Equal directions give a whole turn.
fn sweep(from: f64, to: f64) -> f64 {
    Some((to - from).rem_euclid(TAU)).filter(|sweep| *sweep > 1e-5).unwrap_or(TAU)
}

struct Reader<'file> {
    blocks: HashMap<String, &'file Block>,
    prefiltered: &'file Prefiltered,
    drawing: Drawing,
    /// Caches `LayerCategory::of` for the names of layers and blocks.
    categories: HashMap<&'file str, LayerCategory>,
    /// The clipping boundaries of the enclosing inserts, in the drawing's coordinates.
    clips: Vec<Polygon>,
    crossings: Crossings,
    /// Counts towards `MOST_VISITED`.
    visited: usize,
    /// Counts towards `MOST_CLIPPING`.
    clipping: usize,
}

impl<'file> Reader<'file> {
    fn visit(&mut self) -> Result<(), String> {
        self.visited += 1;
        (self.visited <= MOST_VISITED)
            .then_some(())
            .ok_or_else(|| format!("with its blocks it has more than {MOST_VISITED} entities"))
    }

    fn category(&mut self, name: &'file str) -> LayerCategory {
        *self.categories.entry(name).or_insert_with(|| LayerCategory::of(name))
    }

    fn entity(&mut self, entity: &'file Entity, outer: InsertContext<'file>) -> Result<(), String> {
        self.visit()?;
        let own = entity.common.layer.as_str();
        let inherits_layer = match outer.inheritance {
            LayerInheritance::LayerZero => own == "0",
            LayerInheritance::AllButWalls => self.category(own) != LayerCategory::Walls,
            LayerInheritance::All => true,
        };
        let context = InsertContext { layer: if inherits_layer { outer.layer } else { own }, ..outer };
        let primitives = match (&entity.specific, self.prefiltered.extra(entity)) {
            (EntityType::Seqend(_), _) => return Ok(()),
            _ if !entity.common.is_visible => Err("invisible entities"),
            (EntityType::Insert(insert), extra) => return self.insert(insert, extra, context),
            (_, Some(Extra::Hatch(hatch))) => {
                self.hatch(hatch, context)?.ok_or("hatches with no area").map(|area| vec![area])
            }
            (_, Some(Extra::Multiline(multiline))) => {
                let (pieces, width) = multiline.walls(&self.prefiltered.styles);
                Ok(pieces.iter().map(|piece| context.line(piece.iter().map(|at| at.extend(0.0)), width)).collect())
            }
            (drawn, _) => to_primitive(drawn, context).map(|primitive| vec![primitive]),
        };
        match primitives {
            Ok(primitives) => self.add(primitives, context.layer)?,
            Err(things) => self.drawing.notes.skipped(things, 1),
        }
        Ok(())
    }

    fn add(&mut self, mut primitives: Vec<Primitive>, layer: &str) -> Result<(), String> {
        for boundary in &self.clips {
            let corners: usize = primitives.iter().map(|primitive| primitive.corners().count()).sum();
            self.clipping += primitives.len() * boundary.exterior().0.len() + corners;
            if self.clipping > MOST_CLIPPING {
                return Err("its blocks are clipped too intricately: simplify their boundaries, or explode them".into());
            }
            primitives = primitives.into_iter().flat_map(|primitive| clips::clipped(primitive, boundary)).collect();
        }
        self.drawing.notes.skipped("entities that are clipped away", primitives.is_empty().into());
        let role = || if self.prefiltered.hides(layer) { Role::Skip } else { Role::of_name(layer) };
        primitives.into_iter().try_for_each(|primitive| self.drawing.add(layer, role, primitive))
    }

    /// The area that lies inside an odd number of the hatch's boundaries.
    fn hatch(&mut self, hatch: &Hatch, context: InsertContext) -> Result<Option<Primitive>, String> {
        let rings = hatch.rings(limits::PLAN_CORNERS).ok_or_else(too_many_corners)?;
        let plane = context.with_normal(hatch.normal);
        let rings: MultiPolygon = rings.iter().filter_map(|ring| plane.ring(ring)).collect();
        self.crossings.count_in([&rings])?;
        Ok(Some(rings.union(&MultiPolygon::empty())).filter(|area| !area.0.is_empty()).map(Primitive::Hatch))
    }

    /// Decides how the entities of an inserted block get their layers.
    fn context_for_block(&mut self, block: &'file Block, context: InsertContext<'file>) -> InsertContext<'file> {
        /// A larger block is a whole plan, whatever its name.
        const MOST_IN_A_DOOR: usize = 200;
        let category = self.category(context.layer);
        // On other layers, a door in a block's name is as likely that of a cupboard or a car.
        let may_be_door =
            (context.layer == "0" || category == LayerCategory::Walls) && block.entities.len() <= MOST_IN_A_DOOR;
        if self.prefiltered.frozen.contains(&context.layer.to_lowercase()) {
            InsertContext { inheritance: LayerInheritance::All, ..context }
        } else if category == LayerCategory::Doors {
            InsertContext { inheritance: LayerInheritance::AllButWalls, ..context }
        } else if may_be_door && self.category(&block.name) == LayerCategory::Doors {
            InsertContext { layer: DOOR_BLOCKS, inheritance: LayerInheritance::AllButWalls, ..context }
        } else {
            InsertContext { inheritance: LayerInheritance::LayerZero, ..context }
        }
    }

    fn insert(&mut self, insert: &Insert, extra: Option<&Extra>, context: InsertContext<'file>) -> Result<(), String> {
        if context.depth == limits::NESTING {
            return Err(format!(
                "block “{}” holds itself, or blocks are nested more than {} deep",
                insert.name,
                limits::NESTING
            ));
        }
        let name = insert.name.to_lowercase();
        self.prefiltered.note_dropped(&name, &mut self.drawing.notes);
        let Some(block) = self.blocks.get(&name).copied().filter(|block| !block.entities.is_empty()) else {
            let things = if self.blocks.contains_key(&name) {
                "blocks with nothing to draw"
            } else {
                "blocks that the file lacks"
            };
            self.drawing.notes.skipped(things, 1);
            return Ok(());
        };
        let context = self.context_for_block(block, context);
        let boundary =
            if let Some(Extra::Dictionary(handle)) = extra { self.prefiltered.clips.boundary(handle) } else { None };
        let turned = context.in_plane(&insert.extrusion_direction).transform
            * DAffine3::from_translation(to_glam(&insert.location))
            * DAffine3::from_rotation_z(insert.rotation.to_radians());
        let scaled =
            DAffine3::from_scale(DVec3::new(insert.x_scale_factor, insert.y_scale_factor, insert.z_scale_factor))
                * DAffine3::from_translation(-to_glam(&block.base_point));
        for (row, column) in (0..insert.row_count.max(1))
            .flat_map(|row| (0..insert.column_count.max(1)).map(move |column| (row, column)))
        {
            let offset =
                DVec3::new(f64::from(column) * insert.column_spacing, f64::from(row) * insert.row_spacing, 0.0);
            let inner = InsertContext {
                transform: turned * DAffine3::from_translation(offset) * scaled,
                depth: context.depth + 1,
                ..context
            };
            let outer_clips = self.clips.len();
            self.clips.extend(boundary.and_then(|corners| inner.ring(corners)));
            block.entities.iter().try_for_each(|entity| self.entity(entity, inner))?;
            self.clips.truncate(outer_clips);
        }
        Ok(())
    }
}

/// Converts a simple entity. The error says what the skipped entity is called, in the plural.
fn to_primitive(entity: &EntityType, context: InsertContext) -> Result<Primitive, &'static str> {
    Ok(match entity {
        EntityType::Line(line) => context.line([&line.p1, &line.p2].map(to_glam), 0.0),
        EntityType::Arc(arc) => {
            let from = arc.start_angle.to_radians();
            let to = arc.end_angle.to_radians();
            context.in_plane(&arc.normal).arc(&arc.center, arc.radius, from, sweep(from, to))
        }
        EntityType::Circle(circle) => {
            let context = context.in_plane(&circle.normal);
            let across = context.transform.x_axis.xy();
            let along = context.transform.y_axis.xy();
            let is_round = across.perp().distance(along).min(across.perp().distance(-along)) < 1e-9 * across.length();
            let centre = context.transform.transform_point3(to_glam(&circle.center)).xy();
            match is_round {
                true => Primitive::Circle { centre, radius: circle.radius.abs() * across.length() },
                false => context.arc(&circle.center, circle.radius, 0.0, TAU),
            }
        }
        EntityType::Ellipse(ellipse) => {
            let [major, normal] = [&ellipse.major_axis, &ellipse.normal].map(|axis| DVec3::new(axis.x, axis.y, axis.z));
            let minor = normal.normalize_or(DVec3::Z).cross(major) * ellipse.minor_axis_ratio;
            let units = arc(ellipse.start_parameter, sweep(ellipse.start_parameter, ellipse.end_parameter));
            context.line(units.map(|unit| to_glam(&ellipse.center) + major * unit.x + minor * unit.y), 0.0)
        }
        EntityType::LwPolyline(line) => {
            let vertices: Vec<_> =
                line.vertices.iter().map(|vertex| (DVec2::new(vertex.x, vertex.y), vertex.bulge)).collect();
            let width = line.vertices.first().map_or(0.0, |first| first.starting_width).max(line.constant_width);
            let points = curves::with_bulges(&vertices, line.is_closed());
            context.in_plane(&line.extrusion_direction).line(points.into_iter().map(|point| point.extend(0.0)), width)
        }
        EntityType::Polyline(line) if line.is_3d_polygon_mesh() || line.is_polyface_mesh() => return Err("meshes"),
        EntityType::Polyline(line) => polyline(line, context),
        EntityType::Spline(spline) => {
            context.line(curves::spline(spline).ok_or("splines whose knots do not fit")?, 0.0)
        }
        EntityType::Solid(solid) => {
            let corners =
                [&solid.first_corner, &solid.second_corner, &solid.third_corner, &solid.fourth_corner].map(to_glam);
            let paths = context.in_plane(&solid.extrusion_direction).line(corners, 0.0).paths();
            Primitive::Area(MultiPolygon::from(to_line(&paths[0]).convex_hull()))
        }
        EntityType::Text(_) | EntityType::MText(_) | EntityType::AttributeDefinition(_) => return Err("text"),
        _ => return Err("other entities"),
    })
}

fn polyline(line: &Polyline, context: InsertContext) -> Primitive {
    let vertices = line.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
    let vertices: Vec<_> = vertices.map(|vertex| (to_glam(&vertex.location).xy(), vertex.bulge)).collect();
    let points = curves::with_bulges(&vertices, line.is_closed()).into_iter().map(|point| point.extend(0.0));
    if line.is_3d_polyline() { context } else { context.in_plane(&line.normal) }
        .line(points, line.default_starting_width)
}
