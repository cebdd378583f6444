//! Writes an animation as USD's text form, with z up.

mod points;
mod skinned;
mod syntax;

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    io::{self, Write},
};

use syntax::{Identifiers, Number, list, quoted, time_samples, vector};

use super::{
    Animation,
    looks::{GLASS_OPACITY, ROUGHNESS, linear},
    props::{Form, GROUPS, Prop, Transform},
};
use crate::render::solids::{Material, Vertex};

/// Programs play a file at its rate of time codes, and interpolate between samples. A lower rate would look jerky.
const LEAST_PLAYING_RATE: f64 = 24.0;
const USUAL_PLAYING_RATE: f64 = 30.0;
/// A camera's film, of 16:9, in millimetres.
const FILM: [f32; 2] = [36.0, 20.25];

struct Stage<'export> {
    animation: &'export Animation,
    out: &'export mut dyn Write,
    codes_per_frame: f64,
    /// Those that have been bound so far.
    materials: BTreeSet<Material>,
}

fn material_name(Material { color: [red, green, blue], is_glass }: Material) -> String {
    format!("{}_{red:02x}{green:02x}{blue:02x}", if is_glass { "Glass" } else { "Color" })
}

/// Gives each distinct position once, as the index of its first vertex; and for each vertex its index among those.
fn welded(vertices: &[Vertex]) -> (Vec<usize>, Vec<usize>) {
    let mut points = Vec::new();
    let mut known = HashMap::new();
    let index = |(index, vertex): (usize, &Vertex)| {
        *known.entry(((vertex.position * 1e4).round().as_ivec3(), vertex.material.color)).or_insert_with(|| {
            points.push(index);
            points.len() - 1
        })
    };
    let indices = vertices.iter().enumerate().map(index).collect();
    (points, indices)
}

impl Stage<'_> {
    fn bind(&mut self, material: Material) -> io::Result<()> {
        self.materials.insert(material);
        writeln!(self.out, "rel material:binding = </Scene/Materials/{}>", material_name(material))
    }

    /// The inside of a `Mesh`, with a subset for each material, named by its place among them. Gives the first vertex of each point.
    fn mesh(&mut self, vertices: &[Vertex]) -> io::Result<Vec<usize>> {
        let (points, indices) = welded(vertices);
        let corners = indices.as_chunks::<3>().0.iter().zip(vertices.as_chunks::<3>().0);
        let faces: Vec<_> = corners.filter(|([a, b, c], _)| a != b && b != c && c != a).collect();
        let positions = || points.iter().map(|vertex| vertices[*vertex].position);
        let extent =
            [glam::Vec3::min, glam::Vec3::max].map(|pick| vector(positions().reduce(pick).unwrap_or_default()));
        let normals = faces.iter().flat_map(|(_, face)| face.map(|vertex| vector(vertex.normal)));
        writeln!(self.out, "uniform token subdivisionScheme = \"none\"\nfloat3[] extent = {}", list(extent))?;
        writeln!(self.out, "point3f[] points = {}", list(positions().map(vector)))?;
        writeln!(self.out, "int[] faceVertexCounts = {}", list(faces.iter().map(|_| 3)))?;
        writeln!(self.out, "int[] faceVertexIndices = {}", list(faces.iter().flat_map(|(corners, _)| *corners)))?;
        writeln!(self.out, "normal3f[] normals = {} (interpolation = \"faceVarying\")", list(normals))?;
        writeln!(self.out, "uniform token subsetFamily:materialBind:familyType = \"partition\"")?;
        let mut by_material: BTreeMap<Material, Vec<usize>> = BTreeMap::new();
        faces
            .iter()
            .enumerate()
            .for_each(|(index, (_, face))| by_material.entry(face[0].material).or_default().push(index));
        for (number, (material, faces)) in by_material.into_iter().enumerate() {
            writeln!(self.out, "def GeomSubset \"Part_{number}\" (prepend apiSchemas = [\"MaterialBindingAPI\"]) {{")?;
            writeln!(self.out, "uniform token elementType = \"face\"\nuniform token familyName = \"materialBind\"")?;
            writeln!(self.out, "int[] indices = {}", list(faces))?;
            self.bind(material)?;
            writeln!(self.out, "}}")?;
        }
        Ok(points)
    }

    /// `samples` are by frame.
    fn samples(&mut self, attribute: &str, samples: impl Iterator<Item = (f64, impl ToString)>) -> io::Result<()> {
        let codes = self.codes_per_frame;
        time_samples(self.out, attribute, samples.map(|(frame, value)| Ok((frame * codes, value.to_string()))))
    }

    fn prop(&mut self, prop: &Prop, identifier: &str) -> io::Result<()> {
        let schema = if matches!(prop.form, Form::Mesh(_)) { "Mesh" } else { "Camera" };
        writeln!(self.out, "def {schema} \"{identifier}\" (displayName = {}) {{", quoted(&prop.name))?;
        type Value = fn(&Transform) -> String;
        let operations: [(&str, Value); 3] = [
            ("float3 xformOp:translate", |own| vector(own.translation).to_string()),
            // In full, since a camera far off would shake with rounded angles.
            ("quatf xformOp:orient", |own| {
                format!("({},{},{},{})", own.rotation.w, own.rotation.x, own.rotation.y, own.rotation.z)
            }),
            ("float3 xformOp:scale", |own| vector(own.scale).to_string()),
        ];
        for (attribute, value) in operations {
            match &prop.keys[..] {
                [(_, only)] => writeln!(self.out, "{attribute} = {}", value(only))?,
                keys => self.samples(attribute, keys.iter().map(|(frame, transform)| (*frame, value(transform))))?,
            }
        }
        writeln!(
            self.out,
            r#"uniform token[] xformOpOrder = ["xformOp:translate", "xformOp:orient", "xformOp:scale"]"#
        )?;
        match &prop.form {
            Form::Mesh(vertices) => _ = self.mesh(vertices)?,
            Form::Camera { field_of_view } => {
                // USD counts these in tenths of the stage's unit.
                let [width, height, focal_length] =
                    [FILM[0], FILM[1], FILM[1] / 2.0 / (field_of_view / 2.0).tan()].map(|it| it / 100.0);
                writeln!(self.out, "float horizontalAperture = {width}\nfloat verticalAperture = {height}")?;
                writeln!(self.out, "float focalLength = {focal_length}\nfloat2 clippingRange = (0.1, 20000)")?;
            }
        }
        writeln!(self.out, "}}")
    }

    fn write_materials(&mut self) -> io::Result<()> {
        writeln!(self.out, "def Scope \"Materials\" {{")?;
        for &material in &self.materials {
            let name = material_name(material);
            writeln!(
                self.out,
                "def Material \"{name}\" {{\n\
                 token outputs:surface.connect = </Scene/Materials/{name}/Surface.outputs:surface>\n\
                 def Shader \"Surface\" {{\n\
                 uniform token info:id = \"UsdPreviewSurface\"\n\
                 color3f inputs:diffuseColor = {}\n\
                 float inputs:opacity = {}\n\
                 float inputs:roughness = {ROUGHNESS}\n\
                 token outputs:surface\n}}\n}}",
                vector(linear(material.color)),
                Number(if material.is_glass { GLASS_OPACITY } else { 1.0 }),
            )?;
        }
        writeln!(self.out, "}}")
    }
}

pub(super) fn write(animation: &Animation, out: &mut dyn Write) -> io::Result<()> {
    let Animation { world, settings, origin, props, people, .. } = animation;
    let rate = if settings.fps < LEAST_PLAYING_RATE { USUAL_PLAYING_RATE } else { settings.fps };
    let codes_per_frame = rate / settings.fps;
    writeln!(
        out,
        "#usda 1.0\n(\ndefaultPrim = \"Scene\"\nmetersPerUnit = 1\nupAxis = \"Z\"\n\
         timeCodesPerSecond = {rate}\nframesPerSecond = {rate}\nstartTimeCode = 0\nendTimeCode = {}\n\
         customLayerData = {{\ndouble2 origin = ({}, {})\nstring[] crowds = {}\nstring[] states = {}\n}}\n)\n\
         def Xform \"Scene\" (displayName = {}) {{",
        (f64::from(people.frames().saturating_sub(1)) * codes_per_frame).round(),
        origin.x,
        origin.y,
        list(world.crowds.iter().map(|crowd| quoted(&crowd.name))),
        list(animation.state_names().iter().map(|name| quoted(name))),
        quoted(&world.name),
    )?;
    let mut stage = Stage { animation, out, codes_per_frame, materials: BTreeSet::new() };
    for group in GROUPS {
        writeln!(stage.out, "def Xform \"{group}\" {{")?;
        let mut identifiers = Identifiers::default();
        props.of(group).try_for_each(|prop| stage.prop(prop, &identifiers.like(&prop.name)))?;
        writeln!(stage.out, "}}")?;
    }
    match animation.is_skinned() {
        _ if people.lives.is_empty() => {}
        true => stage.write_skinned_people()?,
        false => stage.write_point_instancer()?,
    }
    stage.write_materials()?;
    writeln!(stage.out, "}}")
}
