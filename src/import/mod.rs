//! Turns floor plans into scenes.
//!
//! A reader for each format gives a `Drawing`: primitives in layers, in the file's own unit. Pictures and 3D models
//! give theirs only once the scale is known. `convert` then makes a scene, according to each layer's role.
//! An IFC file, or a mesh with several floors, goes to `building` instead.
//!
//! To add a format, write its reader and list it in `EXTENSIONS` and in `read`.

mod building;
mod convert;
mod doors;
mod drawing;
mod dxf;
mod gltf;
#[cfg(feature = "ifc")]
mod ifc;
mod journeys;
mod layer_names;
mod model;
mod notes;
mod obj;
mod polylines;
mod progress;
mod projection;
mod raster;
mod sealed;
mod segment_index;
mod simplify;
mod svg;
#[cfg(test)]
pub(crate) mod tests;
mod wkt;

use std::{
    io::Read,
    path::{Path, PathBuf},
};

pub(crate) use drawing::{Drawing, Layer, Primitive, Role};
use glam::DVec2;
use layer_names::LayerCategory;
pub(crate) use layer_names::short_name;
pub(crate) use model::UpAxis;
pub(crate) use notes::Notes;
pub(crate) use progress::Progress;
pub(crate) use raster::BrushStroke;
pub(crate) use sealed::SealedRoom;

use crate::{
    Error,
    scene::{Scene, Underlay, decode, limits, printable, to_millimetre, unsupported_format},
};

pub(crate) const EXTENSIONS: [&str; 11] =
    ["ifc", "ifczip", "dxf", "wkt", "svg", "png", "jpg", "jpeg", "obj", "gltf", "glb"];
/// A file's own unit is believed only if it puts the plan's longer side in this range, in metres.
const PLAUSIBLE_LENGTHS: std::ops::RangeInclusive<f64> = 3.0..=2000.0;

/// What the user may decide about an import. Everything that is `None` is worked out from the plan.
#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
pub(crate) struct ImportOptions {
    /// The metres in one unit or pixel of the plan [default: the file's own unit, if it has a plausible one]
    #[arg(long, value_name = "METRES_PER_UNIT", value_parser = positive, allow_negative_numbers = true)]
    pub scale: Option<f64>,
    /// Each layer's role, in order; empty for their own.
    #[arg(skip)]
    pub roles: Vec<Role>,
    /// Take for walls what looks like a door, or like a room's outline across one
    #[arg(long)]
    pub keep_doors: bool,
    /// Pictures: the brightness, from 1 to 254, below which there is a wall [default: between the picture's two main tones]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(1..=254))]
    pub threshold: Option<u8>,
    /// Pictures: whether walls are the light part [default: if most of it is dark]
    #[arg(long, value_name = "BOOL")]
    pub invert: Option<bool>,
    /// Pictures: drop lines thinner than this, in metres [default: 0.08, unless most lines are]
    #[arg(long, value_name = "M", value_parser = length)]
    pub thinnest: Option<f64>,
    /// Pictures: drop specks smaller than this, in m² [default: 0.05]
    #[arg(long, value_name = "M2", value_parser = length)]
    pub speck: Option<f64>,
    /// Pictures: what the user has painted over the traced walls, in order.
    #[arg(skip)]
    pub brush_strokes: Vec<BrushStroke>,
    /// Models: the axis that points up [default: the one along which the model is flatter]
    #[arg(long, value_enum)]
    pub up: Option<UpAxis>,
    /// Models: take only the floor at this height, in metres [default: all that are joined, or else the lowest large one]
    #[arg(long, value_name = "M", value_parser = height, allow_negative_numbers = true)]
    pub floor_height: Option<f64>,
    /// IFC: fill the spaces with a person for so many m²; 0 for nobody [default: 10]
    #[arg(long, value_name = "M2", value_parser = area_per_person)]
    pub area_per_person: Option<f64>,
}

/// The least m² for each person that the spaces of a building are filled with.
pub(crate) const LEAST_AREA_PER_PERSON: f64 = 0.5;

impl ImportOptions {
    /// `None` for nobody.
    pub fn area_each(&self) -> Option<f64> {
        Some(self.area_per_person.unwrap_or(building::USUAL_AREA_EACH)).filter(|area| *area > 0.0)
    }
}

fn area_per_person(text: &str) -> Result<f64, String> {
    number_in(text, 0.0..=0.0).or_else(|_| number_in(text, LEAST_AREA_PER_PERSON..=10_000.0))
}

fn number_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64, String> {
    let refusal = || format!("give a number from {} to {}, with a point for decimals", range.start(), range.end());
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(refusal)
}

fn positive(text: &str) -> Result<f64, String> {
    number_in(text, 1e-6..=1e6)
}

fn length(text: &str) -> Result<f64, String> {
    number_in(text, 0.0..=100.0)
}

fn height(text: &str) -> Result<f64, String> {
    number_in(text, -1e5..=1e5)
}

/// The sort of a floor plan, with the data of those that are not vector drawings.
pub(crate) enum PlanContent {
    Drawing,
    Picture(image::GrayImage),
    Mesh(model::Mesh),
}

/// A floor plan's file that has been read.
pub(crate) struct FloorPlan {
    pub path: PathBuf,
    pub content: PlanContent,
    /// For a picture or a model, this holds only what does not depend on the choices, such as the names of layers.
    pub drawing: Drawing,
}

/// The result of an import. The scene's paths are relative to the plan's folder.
pub(crate) struct Imported {
    pub scene: Scene,
    pub notes: Notes,
    pub sealed: Vec<SealedRoom>,
    /// The user's choices, completed by what was worked out.
    pub choices: ImportOptions,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn is_plan(path: &Path) -> bool {
    EXTENSIONS.contains(&extension(path).as_str())
}

impl FloorPlan {
    pub fn read(path: &Path, progress: &Progress) -> Result<Self, Error> {
        let (content, drawing) = with_panics_caught(|| read(path, progress)).map_err(|cause| refusal(path, &cause))?;
        Ok(Self { path: path.to_owned(), content, drawing })
    }

    /// The role of each layer: the user's choice, or else the guess.
    pub fn roles(&self, choices: &ImportOptions) -> Vec<Role> {
        let own = || self.drawing.layers.iter().map(|layer| layer.role).collect();
        if choices.roles.is_empty() { own() } else { choices.roles.clone() }
    }

    /// The axis that points up. `None` unless the plan is a 3D model.
    pub fn up(&self, choices: &ImportOptions) -> Option<UpAxis> {
        let PlanContent::Mesh(model) = &self.content else { return None };
        Some(model.up(choices, self.drawing.unit.map(|unit| unit.metres)))
    }

    /// The south-west and north-east corners of what is included, in the plan's own unit.
    pub fn bounds(&self, choices: &ImportOptions) -> [DVec2; 2] {
        match &self.content {
            PlanContent::Drawing => self.drawing.bounds(&self.roles(choices)),
            PlanContent::Picture(picture) => [DVec2::ZERO, glam::UVec2::from(picture.dimensions()).as_dvec2()],
            PlanContent::Mesh(model) => model.bounds(self.up(choices).unwrap_or(UpAxis::Y)),
        }
    }

    /// The metres per unit of the plan. The error says why the user has to give that.
    pub fn scale(&self, choices: &ImportOptions) -> Result<f64, String> {
        let [low, high] = self.bounds(choices);
        let sized = |scale: f64| {
            let size = (high - low) * scale;
            let decimals = if size.max_element() < 10.0 { 3 } else { 0 };
            (size.max_element(), format!("{:.decimals$} × {:.decimals$} m", size.x, size.y))
        };
        match (choices.scale, self.drawing.unit) {
            (Some(scale), _) => match sized(scale) {
                (side, _) if (0.5..=limits::EXTENT).contains(&side) => Ok(scale),
                (_, size) => Err(format!(
                    "at that scale the plan is {size}, and it must be from 0.5 to {} m long",
                    limits::EXTENT
                )),
            },
            (None, Some(unit)) => match sized(unit.metres) {
                (side, _) if PLAUSIBLE_LENGTHS.contains(&side) => Ok(unit.metres),
                (_, size) => Err(format!("in {} the plan would be {size}, which is implausible", unit.name)),
            },
            (None, None) => {
                let units = if matches!(self.content, PlanContent::Picture(_)) { "pixels" } else { "units" };
                Err(format!(
                    "the file does not say how large its {:.0} × {:.0} {units} are",
                    high.x - low.x,
                    high.y - low.y
                ))
            }
        }
    }

    /// `scale` is in metres per unit of the plan.
    pub fn to_scene(&self, choices: &ImportOptions, scale: f64) -> Result<Imported, Error> {
        let mut choices = ImportOptions { roles: self.roles(choices), ..choices.clone() };
        let mut notes = self.drawing.notes.clone();
        let made = with_panics_caught(|| {
            let layers = match &self.content {
                PlanContent::Drawing => self.drawing.taken(&choices.roles, &mut notes),
                PlanContent::Picture(picture) => raster::traced(picture, &mut choices, scale, &mut notes)?,
                PlanContent::Mesh(model) => {
                    choices.up = Some(model.up(&choices, Some(scale)));
                    match building::scene(&model.elements(&choices, scale), model.datum * scale, &choices, &mut notes)?
                    {
                        Some(scene) => return Ok((scene, Vec::new())),
                        None => model.projected(&mut choices, scale, &mut notes)?,
                    }
                }
            };
            convert::scene(layers, scale, &choices, &mut notes)
        });
        let (mut scene, sealed) = made.map_err(|cause| refusal(&self.path, &cause))?;
        scene.name = self.path.file_stem().unwrap_or_default().to_string_lossy().into();
        if let PlanContent::Picture(_) = self.content {
            let image = self.path.file_name().unwrap_or_default().to_string_lossy().into();
            scene.underlay = Some(Underlay {
                image,
                min: (0.0, 0.0),
                max: (self.bounds(&choices)[1] * scale).map(to_millimetre).into(),
            });
        }
        Ok(Imported { scene, notes, sealed, choices })
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::Input(printable(&format!("{}: {cause}", path.display())))
}

fn read(path: &Path, progress: &Progress) -> Result<(PlanContent, Drawing), String> {
    if extension(path).starts_with("ifc") {
        return read_ifc(path, progress);
    }
    unsupported_format(path).map_or(Ok(()), Err)?;
    let drawn = |drawing: Drawing| match drawing.layers.is_empty() {
        true => Err(format!("there is nothing in it to make a plan of. {}", drawing.notes.lines().join(". "))),
        false => Ok((PlanContent::Drawing, drawing)),
    };
    match extension(path).as_str() {
        "dxf" => drawn(dxf::read(&bytes_of(path)?)?),
        "wkt" => drawn(wkt::read(&decode(&bytes_of(path)?))?),
        "svg" => drawn(svg::read(&decode(&bytes_of(path)?))?),
        "png" | "jpg" | "jpeg" => Ok((PlanContent::Picture(raster::read(path)?), Drawing::default())),
        "obj" => obj::read(&decode(&bytes_of(path)?)).and_then(model::ModelBuilder::finish),
        "gltf" | "glb" => {
            gltf::read(&bytes_of(path)?, path.parent().unwrap_or(path)).and_then(model::ModelBuilder::finish)
        }
        _ => Err(format!(
            "a plan's name must end in .{}. Export a DWG as DXF, and a PDF as SVG or PNG",
            EXTENSIONS.join(", .")
        )),
    }
}

#[cfg(feature = "ifc")]
fn read_ifc(path: &Path, progress: &Progress) -> Result<(PlanContent, Drawing), String> {
    ifc::read(bytes_of(path)?, progress)?.finish()
}

#[cfg(not(feature = "ifc"))]
fn read_ifc(_: &Path, _: &Progress) -> Result<(PlanContent, Drawing), String> {
    Err("this build cannot read IFC: build it with the feature `ifc`".into())
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |error: std::io::Error| format!("cannot be read: {error}");
    let found = path.metadata().map_err(unreadable)?;
    if !found.is_file() || found.len() > limits::PLAN_BYTES {
        return Err(format!("a plan must be a file of at most {} MiB", limits::PLAN_BYTES >> 20));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::PLAN_BYTES).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

/// Runs `work` on a thread with a large stack, and turns its panics into errors. The parsing crates recurse as deep as
/// a file nests, and some panic on damaged files.
fn with_panics_caught<Output: Send>(work: impl FnOnce() -> Result<Output, String> + Send) -> Result<Output, String> {
    const NAME: &str = "plan reader";
    static QUIET: std::sync::Once = std::sync::Once::new();
    QUIET.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !std::thread::current().name().is_some_and(|name| name == NAME || name.starts_with("ifc-lite")) {
                report(panic);
            }
        }));
    });
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name(NAME.into()).stack_size(64 << 20).spawn_scoped(scope, work);
        let outcome = thread.map_err(|error| format!("cannot start a thread: {error}"))?.join();
        outcome.unwrap_or_else(|_| Err("the file is damaged, or of a make that cannot be read".into()))
    })
}
