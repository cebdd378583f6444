//! `elbowroom import`: turns a floor plan into a scene file.

use std::path::PathBuf;

use clap::ValueEnum;

use super::{
    output::{with_changing_spinner, with_spinner},
    print_message,
};
use crate::{
    Error, Source, World,
    import::{FloorPlan, ImportOptions, PlanContent, Progress, Role, SealedRoom, short_name},
    scene::{suggestion, write_file},
};

#[derive(clap::Args)]
pub(super) struct Import {
    /// An .ifc, .ifczip, .dxf, .wkt, .svg, .png, .jpg, .obj, .gltf or .glb file
    plan: PathBuf,
    /// The scene file to write
    #[arg(long, value_name = "SCENE")]
    out: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    overwrite: bool,
    /// Take only this layer; repeatable
    #[arg(long, value_name = "LAYER")]
    only: Vec<String>,
    /// What a layer becomes: walls, obstacles, floor, goals, starts, waypoints, journeys or skip; repeatable
    #[arg(long = "layer", value_name = "LAYER=ROLE", value_parser = assignment)]
    layers: Vec<(String, Role)>,
    #[command(flatten)]
    choices: ImportOptions,
}

fn assignment(text: &str) -> Result<(String, Role), String> {
    let roles: Vec<String> = Role::value_variants().iter().copied().map(Role::name).collect();
    let parts = text
        .rsplit_once('=')
        .and_then(|(layer, role)| Some((layer.to_owned(), Role::from_str(role.trim(), true).ok()?)));
    parts.ok_or_else(|| format!("write LAYER=ROLE, with one of {}", roles.join(", ")))
}

/// Warns of sealed rooms, and suggests how to open them.
fn warn_of_sealed_rooms(rooms: &[SealedRoom], is_picture: bool) {
    const LISTED: usize = 30;
    for room in rooms.iter().take(LISTED) {
        print_message(format_args!("warning: {}", room.describe()));
    }
    if rooms.len() > LISTED {
        print_message(format_args!("warning: {} smaller rooms are sealed too", rooms.len() - LISTED));
    }
    for layer in SealedRoom::layers_to_skip(rooms) {
        // The layers of an external reference have dollar signs, which a shell would expand.
        let quote = if layer.contains('$') { '\'' } else { '"' };
        print_message(format_args!(
            "If layer “{}” holds doors, give --layer {quote}{layer}=skip{quote}",
            short_name(layer)
        ));
    }
    if is_picture && !rooms.is_empty() {
        print_message("If the doors are drawn finer than the walls, a --thinnest between the two drops them");
    }
    if rooms.iter().any(|room| !room.may_skip) {
        print_message(
            "Where the walls themselves have no gap, open the scene in the window and cut one with the Door tool",
        );
    }
}

impl Import {
    pub fn execute(mut self) -> Result<(), Error> {
        self.check_output_path()?;
        let progress = Progress::default();
        let message = || format!("Reading the plan{}", progress.suffix());
        let plan = with_changing_spinner(message, || FloorPlan::read(&self.plan, &progress))?;
        self.choices.roles = self.roles(&plan)?;
        const LISTED: usize = 100;
        for (layer, role) in plan.drawing.layers.iter().zip(&self.choices.roles).take(LISTED) {
            let count = if matches!(plan.content, PlanContent::Drawing) {
                format!(" ({})", layer.primitives.len())
            } else {
                String::new()
            };
            print_message(format_args!("Layer “{}”{count}: {}", layer.name, role.name()));
        }
        let scale = plan.scale(&self.choices).map_err(|doubt| {
            Error::Input(format!(
                "{}: {doubt}. Give the metres in one unit with --scale: 0.001 for millimetres, 0.0254 for inches, 1 for metres. \
                 Or drop the file on the window, and click two points whose distance you know",
                self.plan.display()
            ))
        })?;
        if let (None, Some(unit)) = (self.choices.scale, plan.drawing.unit) {
            print_message(format_args!("Lengths are taken in {} unless --scale says otherwise", unit.name));
        }
        let mut imported = with_spinner("Making the scene", || plan.to_scene(&self.choices, scale))?;
        imported.notes.lines().iter().for_each(print_message);
        warn_of_sealed_rooms(&imported.sealed, matches!(plan.content, PlanContent::Picture(_)));

        let folder = self.out.parent().unwrap_or(&self.out);
        imported.scene.move_between(self.plan.parent().unwrap_or(&self.plan), folder);
        let text = imported.scene.to_ron();
        let name = format!("the scene made of {}", self.plan.display());
        let source = Source::from_text(&name, text.as_str()).in_folder(folder);
        let (world, fault) = with_spinner("Checking the scene", || World::load_as_far_as_sound(&source))?;
        for warning in fault.iter().chain(world.cut_off.iter().map(|(_, fault)| fault)).chain(&world.warnings) {
            print_message(format_args!("warning: {}", source.describe(warning)));
        }
        write_file(&self.out, &text)?;
        let [low, high] = world.bounds();
        let scene = &imported.scene;
        print_message(format_args!(
            "Wrote {}: {:.1} × {:.1} m with {:.1} m² to walk on. Obstacles: {}, goals: {}, crowds: {}",
            self.out.display(),
            high.x - low.x,
            high.y - low.y,
            world.walkable_area(),
            scene.all_levels().iter().map(|level| level.obstacles.len()).sum::<usize>(),
            scene.goals.len(),
            scene.crowds.len()
        ));
        Ok(())
    }

    /// Refuses an `--out` that cannot or should not be written, before any work is done.
    fn check_output_path(&self) -> Result<(), Error> {
        let is_the_plan =
            self.out.canonicalize().is_ok_and(|out| self.plan.canonicalize().is_ok_and(|plan| plan == out));
        let cause = match self.out.metadata() {
            _ if is_the_plan => "is the plan itself: choose another name",
            Ok(found) if !found.is_file() => "is no plain file",
            Ok(found) if found.len() > 0 && !self.overwrite => {
                "exists already: choose another name, or give --overwrite"
            }
            _ if !PathBuf::from(".").join(&self.out).parent().is_some_and(std::path::Path::is_dir) => {
                "lies in a folder that does not exist"
            }
            _ => return Ok(()),
        };
        Err(Error::Input(format!("--out {} {cause}", self.out.display())))
    }

    /// Each layer's role, after `--only` and `--layer`.
    fn roles(&self, plan: &FloorPlan) -> Result<Vec<Role>, Error> {
        let names: Vec<&str> = plan.drawing.layers.iter().map(|layer| layer.name.as_str()).collect();
        let index = |name: &str| {
            let unknown =
                || Error::Input(format!("{} has no layer “{name}”: {}", self.plan.display(), suggestion(name, &names)));
            names.iter().position(|known| known.to_lowercase() == name.to_lowercase()).ok_or_else(unknown)
        };
        let own = plan.roles(&self.choices);
        let mut roles = if self.only.is_empty() { own.clone() } else { vec![Role::Skip; own.len()] };
        for name in &self.only {
            roles[index(name)?] = own[index(name)?].taken();
        }
        for (name, role) in &self.layers {
            roles[index(name)?] = *role;
        }
        Ok(roles)
    }
}
