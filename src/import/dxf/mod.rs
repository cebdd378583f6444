//! DXF: the model space from above, with its blocks put in place.

mod curves;
mod sieve;

use std::{collections::HashMap, f64::consts::TAU};

use dxf::{
    Block, DxfError,
    entities::{Entity, EntityType, Insert, Polyline},
};
use geo::{ConvexHull, MultiPolygon};
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};
use sieve::Sieved;

use super::{
    Drawing, Figure, Role,
    figures::{Unit, arc, to_line},
};
use crate::scene::{decode, limits};

/// Entities and copies of blocks, counted wherever they appear.
const MOST_VISITED: usize = 2_000_000;

fn to_glam(point: &dxf::Point) -> DVec3 {
    DVec3::new(point.x, point.y, point.z)
}

fn unit(code: i16) -> Option<Unit> {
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
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        if !bytes.ends_with(b"EOF\0") {
            return Err("the file ends too soon, with no EOF: it was cut short".into());
        }
        let file = dxf::Drawing::load(&mut &*bytes).map_err(|error| format!("it is no sound DXF: {error}"))?;
        let mut sieved = Sieved::default();
        sieved.unit = file.header.default_drawing_units as i16;
        sieved.hidden =
            file.layers().filter(|layer| !layer.is_layer_on).map(|layer| layer.name.to_lowercase()).collect();
        return Ok((file, sieved));
    }
    let mut sieved = sieve::sieve(&decode(bytes))?;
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
    let mut reader = Reader { blocks, sieved: &sieved, drawing: Drawing::default(), visited: 0 };
    reader.drawing.unit = unit(sieved.unit);
    sieved.note_dropped("", &mut reader.drawing.notes);
    for entity in file.entities().filter(|entity| !entity.common.is_in_paper_space) {
        reader.entity(entity, Setting { place: DAffine3::IDENTITY, layer: "0", depth: 0 })?;
    }
    // Beside JuPedSim's layers, any other is there for its obstacles.
    let has_floor = reader.drawing.layers.iter().any(|layer| layer.role == Role::Floor);
    for layer in reader.drawing.layers.iter_mut().filter(|layer| has_floor && layer.role == Role::Walls) {
        layer.role = Role::Obstacles;
    }
    Ok(reader.drawing)
}

/// Where an entity is drawn.
#[derive(Clone, Copy)]
struct Setting<'file> {
    place: DAffine3,
    /// What is on layer 0 in a block takes that of its insert.
    layer: &'file str,
    depth: usize,
}

impl Setting<'_> {
    /// In the plane with this normal, by the format's arbitrary axis algorithm. Mirroring a drawing turns normals over.
    fn in_plane(self, normal: &dxf::Vector) -> Self {
        let up = DVec3::new(normal.x, normal.y, normal.z).normalize_or(DVec3::Z);
        let across = if up.xy().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }.cross(up).normalize();
        Self { place: self.place * DAffine3::from_mat3(DMat3::from_cols(across, up.cross(across), up)), ..self }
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
    visited: usize,
}

impl<'file> Reader<'file> {
    fn visit(&mut self) -> Result<(), String> {
        self.visited += 1;
        (self.visited <= MOST_VISITED)
            .then_some(())
            .ok_or_else(|| format!("with its blocks it has more than {MOST_VISITED} entities"))
    }

    fn entity(&mut self, entity: &'file Entity, outer: Setting<'file>) -> Result<(), String> {
        self.visit()?;
        let setting =
            Setting { layer: if entity.common.layer == "0" { outer.layer } else { &entity.common.layer }, ..outer };
        let figure = match &entity.specific {
            EntityType::Seqend(_) => return Ok(()),
            _ if !entity.common.is_visible => Err("invisible entities"),
            EntityType::Insert(insert) => return self.insert(insert, setting),
            drawn => figure(drawn, setting),
        };
        let is_hidden = || self.sieved.hidden.contains(&setting.layer.to_lowercase());
        match figure {
            Ok(figure) => self.drawing.add(
                setting.layer,
                || if is_hidden() { Role::Skip } else { Role::of_name(setting.layer) },
                figure,
            )?,
            Err(things) => self.drawing.notes.skipped(things, 1),
        }
        Ok(())
    }

    fn insert(&mut self, insert: &Insert, setting: Setting<'file>) -> Result<(), String> {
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
            block.entities.iter().try_for_each(|entity| self.entity(entity, inner))?;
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
        EntityType::MLine(wall) => {
            const CLOSED: i32 = 2;
            let closing = wall.vertices.first().filter(|_| wall.flags & CLOSED != 0);
            setting.line(wall.vertices.iter().chain(closing).map(to_glam), wall.scale_factor.abs())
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
