//! DXF: the model space from above, with its blocks put in place.

mod clips;
mod curves;
mod hatch;
mod multiline;
mod records;
mod sieve;
mod text;

use std::{collections::HashMap, f64::consts::TAU};

use dxf::{
    Block, DxfError,
    entities::{Entity, EntityType, Insert, Polyline},
};
use geo::{BooleanOps, ConvexHull, MultiPolygon, Polygon};
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};
use hatch::Hatch;
use sieve::{Extra, Sieved};

use super::{
    Drawing, Figure, Role, Subject,
    figures::{Unit, arc, is_sound, to_line, too_many_corners},
};
use crate::scene::{Crossings, limits};

/// Entities and copies of blocks, counted wherever they appear.
const MOST_VISITED: usize = 2_000_000;
/// The corners of clipping boundaries, counted for every figure that they clip.
const MOST_CLIPPING: usize = 200_000_000;
/// The layer for blocks that are named as doors, and put on no layer that says so.
const DOOR_BLOCKS: &str = "door blocks";

fn to_glam(point: &dxf::Point) -> DVec3 {
    DVec3::new(point.x, point.y, point.z)
}

fn unit(code: i32) -> Option<Unit> {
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
    Some(Unit { metres, name })
}

fn parsed(bytes: &[u8]) -> Result<(dxf::Drawing, Sieved), String> {
    let mut sieved = Sieved::of(&text::of(bytes)?)?;
    let text = std::mem::take(&mut sieved.text) + "0\nEOF\n";
    match dxf::Drawing::load_with_encoding(&mut text.as_bytes(), encoding_rs::UTF_8) {
        Ok(file) => Ok((file, sieved)),
        Err(DxfError::ParseFloatError(_, line) | DxfError::ParseIntError(_, line) | DxfError::ParseError(line)) => {
            Err(format!("line {}: a DXF has a number here", sieved.line_in_file(line)))
        }
        Err(DxfError::UnexpectedCodePair(pair, _)) => {
            Err(format!("line {}: this does not belong here in a DXF", sieved.line_in_file(pair.offset)))
        }
        Err(error) => Err(format!("it is no sound DXF: {error}")),
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, String> {
    let (file, sieved) = parsed(bytes)?;
    let blocks = file.blocks().map(|block| (block.name.to_lowercase(), block)).collect();
    let mut reader = Reader {
        blocks,
        sieved: &sieved,
        drawing: Drawing::default(),
        subjects: HashMap::new(),
        clips: Vec::new(),
        crossings: Crossings::default(),
        visited: 0,
        clipping: 0,
    };
    reader.drawing.unit = unit(sieved.unit);
    sieved.note_dropped("", &mut reader.drawing.notes);
    for entity in file.entities().filter(|entity| !entity.common.is_in_paper_space) {
        reader.entity(entity, Setting { place: DAffine3::IDENTITY, layer: "0", claim: Claim::LayerZero, depth: 0 })?;
    }
    // Walls may be filled in on a layer of hatches. Loose lines there are a pattern that was exploded.
    for layer in reader.drawing.layers.iter_mut().filter(|layer| layer.subject == Subject::Hatching) {
        let hatches = layer.figures.iter().filter(|figure| matches!(figure, Figure::Hatch(_))).count();
        if layer.role == Role::Skip && 2 * hatches >= layer.figures.len() && !sieved.hides(&layer.name) {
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

/// Which entities of a block take the layer of its insert.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    LayerZero,
    /// In a door, whose frame and swing may have layers of their own.
    AllButWalls,
    /// On a frozen layer, which hides the whole block.
    All,
}

/// Where an entity is drawn.
#[derive(Clone, Copy)]
struct Setting<'file> {
    place: DAffine3,
    /// That of the insert that it comes from.
    layer: &'file str,
    claim: Claim,
    depth: usize,
}

impl Setting<'_> {
    /// In the plane with this normal, by the format's arbitrary axis algorithm. Mirroring a drawing turns normals over.
    fn with_normal(self, normal: DVec3) -> Self {
        let up = normal.normalize_or(DVec3::Z);
        let across = if up.xy().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }.cross(up).normalize();
        Self { place: self.place * DAffine3::from_mat3(DMat3::from_cols(across, up.cross(across), up)), ..self }
    }

    fn in_plane(self, normal: &dxf::Vector) -> Self {
        self.with_normal(DVec3::new(normal.x, normal.y, normal.z))
    }

    /// `None` if its coordinates are no numbers.
    fn ring(self, corners: &[DVec2]) -> Option<Polygon> {
        let corners: Vec<DVec2> = corners.iter().map(|at| self.place.transform_point3(at.extend(0.0)).xy()).collect();
        corners.iter().copied().all(is_sound).then(|| Polygon::new(to_line(&corners), Vec::new()))
    }

    fn line(self, points: impl IntoIterator<Item = DVec3>, width: f64) -> Figure {
        let points = points.into_iter().map(|point| self.place.transform_point3(point).xy()).collect();
        Figure::Line { points, width: width * self.place.x_axis.xy().perp_dot(self.place.y_axis.xy()).abs().sqrt() }
    }

    fn arc(self, centre: &dxf::Point, radius: f64, from: f64, sweep: f64) -> Figure {
        self.line(arc(from, sweep).map(|unit| to_glam(centre) + unit.extend(0.0) * radius), 0.0)
    }
}

/// Anticlockwise; a whole turn between equal angles.
fn sweep(from: f64, to: f64) -> f64 {
    Some((to - from).rem_euclid(TAU)).filter(|sweep| *sweep > 1e-5).unwrap_or(TAU)
}

struct Reader<'file> {
    blocks: HashMap<String, &'file Block>,
    sieved: &'file Sieved,
    drawing: Drawing,
    /// By the name of a layer or a block.
    subjects: HashMap<&'file str, Subject>,
    /// The boundaries of the inserts that are being read, in place.
    clips: Vec<Polygon>,
    crossings: Crossings,
    visited: usize,
    clipping: usize,
}

impl<'file> Reader<'file> {
    fn visit(&mut self) -> Result<(), String> {
        self.visited += 1;
        (self.visited <= MOST_VISITED)
            .then_some(())
            .ok_or_else(|| format!("with its blocks it has more than {MOST_VISITED} entities"))
    }

    fn subject(&mut self, name: &'file str) -> Subject {
        *self.subjects.entry(name).or_insert_with(|| Subject::of(name))
    }

    fn entity(&mut self, entity: &'file Entity, outer: Setting<'file>) -> Result<(), String> {
        self.visit()?;
        let own = entity.common.layer.as_str();
        let is_claimed = match outer.claim {
            Claim::LayerZero => own == "0",
            Claim::AllButWalls => self.subject(own) != Subject::Walls,
            Claim::All => true,
        };
        let setting = Setting { layer: if is_claimed { outer.layer } else { own }, ..outer };
        let figures = match (&entity.specific, self.sieved.extra(entity)) {
            (EntityType::Seqend(_), _) => return Ok(()),
            _ if !entity.common.is_visible => Err("invisible entities"),
            (EntityType::Insert(insert), extra) => return self.insert(insert, extra, setting),
            (_, Some(Extra::Hatch(hatch))) => {
                self.hatch(hatch, setting)?.ok_or("hatches with no area").map(|area| vec![area])
            }
            (_, Some(Extra::Multiline(multiline))) => {
                let (pieces, width) = multiline.walls(&self.sieved.styles);
                Ok(pieces.iter().map(|piece| setting.line(piece.iter().map(|at| at.extend(0.0)), width)).collect())
            }
            (drawn, _) => figure(drawn, setting).map(|figure| vec![figure]),
        };
        match figures {
            Ok(figures) => self.add(figures, setting.layer)?,
            Err(things) => self.drawing.notes.skipped(things, 1),
        }
        Ok(())
    }

    fn add(&mut self, mut figures: Vec<Figure>, layer: &str) -> Result<(), String> {
        for boundary in &self.clips {
            let corners: usize = figures.iter().map(|figure| figure.corners().count()).sum();
            self.clipping += figures.len() * boundary.exterior().0.len() + corners;
            if self.clipping > MOST_CLIPPING {
                return Err("its blocks are clipped too intricately: simplify their boundaries, or explode them".into());
            }
            figures = figures.into_iter().flat_map(|figure| clips::clipped(figure, boundary)).collect();
        }
        self.drawing.notes.skipped("entities that are clipped away", figures.is_empty().into());
        let role = || if self.sieved.hides(layer) { Role::Skip } else { Role::of_name(layer) };
        figures.into_iter().try_for_each(|figure| self.drawing.add(layer, role, figure))
    }

    /// What lies inside an odd number of its boundaries.
    fn hatch(&mut self, hatch: &Hatch, setting: Setting) -> Result<Option<Figure>, String> {
        let rings = hatch.rings(limits::PLAN_CORNERS).ok_or_else(too_many_corners)?;
        let plane = setting.with_normal(hatch.normal);
        let rings: MultiPolygon = rings.iter().filter_map(|ring| plane.ring(ring)).collect();
        self.crossings.count_in([&rings])?;
        Ok(Some(rings.union(&MultiPolygon::empty())).filter(|area| !area.0.is_empty()).map(Figure::Hatch))
    }

    /// How the entities of an insert's block get their layers.
    fn claimed(&mut self, block: &'file Block, setting: Setting<'file>) -> Setting<'file> {
        /// A larger block is a whole plan, whatever its name.
        const MOST_IN_A_DOOR: usize = 200;
        let subject = self.subject(setting.layer);
        // On other layers, a door in a block's name is as likely that of a cupboard or a car.
        let may_be_door = (setting.layer == "0" || subject == Subject::Walls) && block.entities.len() <= MOST_IN_A_DOOR;
        if self.sieved.frozen.contains(&setting.layer.to_lowercase()) {
            Setting { claim: Claim::All, ..setting }
        } else if subject == Subject::Doors {
            Setting { claim: Claim::AllButWalls, ..setting }
        } else if may_be_door && self.subject(&block.name) == Subject::Doors {
            Setting { layer: DOOR_BLOCKS, claim: Claim::AllButWalls, ..setting }
        } else {
            Setting { claim: Claim::LayerZero, ..setting }
        }
    }

    fn insert(&mut self, insert: &Insert, extra: Option<&Extra>, setting: Setting<'file>) -> Result<(), String> {
        if setting.depth == limits::NESTING {
            return Err(format!(
                "block “{}” holds itself, or blocks are nested more than {} deep",
                insert.name,
                limits::NESTING
            ));
        }
        let name = insert.name.to_lowercase();
        self.sieved.note_dropped(&name, &mut self.drawing.notes);
        let Some(block) = self.blocks.get(&name).copied().filter(|block| !block.entities.is_empty()) else {
            let things = if self.blocks.contains_key(&name) {
                "blocks with nothing to draw"
            } else {
                "blocks that the file lacks"
            };
            self.drawing.notes.skipped(things, 1);
            return Ok(());
        };
        let setting = self.claimed(block, setting);
        let boundary =
            if let Some(Extra::Dictionary(handle)) = extra { self.sieved.clips.boundary(handle) } else { None };
        let turned = setting.in_plane(&insert.extrusion_direction).place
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
            let inner = Setting {
                place: turned * DAffine3::from_translation(offset) * scaled,
                depth: setting.depth + 1,
                ..setting
            };
            let outer_clips = self.clips.len();
            self.clips.extend(boundary.and_then(|corners| inner.ring(corners)));
            block.entities.iter().try_for_each(|entity| self.entity(entity, inner))?;
            self.clips.truncate(outer_clips);
        }
        Ok(())
    }
}

/// Fails with what such entities are called.
fn figure(entity: &EntityType, setting: Setting) -> Result<Figure, &'static str> {
    Ok(match entity {
        EntityType::Line(line) => setting.line([&line.p1, &line.p2].map(to_glam), 0.0),
        EntityType::Arc(arc) => {
            let (from, to) = (arc.start_angle.to_radians(), arc.end_angle.to_radians());
            setting.in_plane(&arc.normal).arc(&arc.center, arc.radius, from, sweep(from, to))
        }
        EntityType::Circle(circle) => {
            let setting = setting.in_plane(&circle.normal);
            let (across, along) = (setting.place.x_axis.xy(), setting.place.y_axis.xy());
            let is_round = across.perp().distance(along).min(across.perp().distance(-along)) < 1e-9 * across.length();
            let centre = setting.place.transform_point3(to_glam(&circle.center)).xy();
            match is_round {
                true => Figure::Circle { centre, radius: circle.radius.abs() * across.length() },
                false => setting.arc(&circle.center, circle.radius, 0.0, TAU),
            }
        }
        EntityType::Ellipse(ellipse) => {
            let [major, normal] = [&ellipse.major_axis, &ellipse.normal].map(|axis| DVec3::new(axis.x, axis.y, axis.z));
            let minor = normal.normalize_or(DVec3::Z).cross(major) * ellipse.minor_axis_ratio;
            let units = arc(ellipse.start_parameter, sweep(ellipse.start_parameter, ellipse.end_parameter));
            setting.line(units.map(|unit| to_glam(&ellipse.center) + major * unit.x + minor * unit.y), 0.0)
        }
        EntityType::LwPolyline(line) => {
            let vertices: Vec<_> =
                line.vertices.iter().map(|vertex| (DVec2::new(vertex.x, vertex.y), vertex.bulge)).collect();
            let width = line.vertices.first().map_or(0.0, |first| first.starting_width).max(line.constant_width);
            let points = curves::with_bulges(&vertices, line.is_closed());
            setting.in_plane(&line.extrusion_direction).line(points.into_iter().map(|point| point.extend(0.0)), width)
        }
        EntityType::Polyline(line) if line.is_3d_polygon_mesh() || line.is_polyface_mesh() => return Err("meshes"),
        EntityType::Polyline(line) => polyline(line, setting),
        EntityType::Spline(spline) => {
            setting.line(curves::spline(spline).ok_or("splines whose knots do not fit")?, 0.0)
        }
        EntityType::Solid(solid) => {
            let corners =
                [&solid.first_corner, &solid.second_corner, &solid.third_corner, &solid.fourth_corner].map(to_glam);
            let paths = setting.in_plane(&solid.extrusion_direction).line(corners, 0.0).paths();
            Figure::Area(MultiPolygon::from(to_line(&paths[0]).convex_hull()))
        }
        EntityType::Text(_) | EntityType::MText(_) | EntityType::AttributeDefinition(_) => return Err("text"),
        _ => return Err("other entities"),
    })
}

fn polyline(line: &Polyline, setting: Setting) -> Figure {
    let vertices = line.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
    let vertices: Vec<_> = vertices.map(|vertex| (to_glam(&vertex.location).xy(), vertex.bulge)).collect();
    let points = curves::with_bulges(&vertices, line.is_closed()).into_iter().map(|point| point.extend(0.0));
    if line.is_3d_polyline() { setting } else { setting.in_plane(&line.normal) }
        .line(points, line.default_starting_width)
}
