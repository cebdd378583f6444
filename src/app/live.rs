//! Keeps the running crowd in step with the document.
//!
//! The sliders change the show's tuning, and the document follows. Every other change goes the other way: a new world
//! is prepared in the background, and the crowd is carried into it.

use std::sync::Arc;

use super::{App, errand::Errand, loader::MEMORY};
use crate::{
    Error, Source, World,
    edit::Item,
    scene::{Fault, Scene},
    show::Show,
    world::Tuning,
};

/// With the world of A, if its lines and areas have changed too.
type Prepared = (Arc<Scene>, Result<Arc<World>, Fault>, Option<Arc<World>>);

pub(super) struct Live {
    /// The latest state of the document that has been dealt with, and why it cannot run, if so.
    dealt_with: Arc<Scene>,
    fault: Option<Problem>,
    /// What the document has from the sliders.
    tuning: Tuning,
    preparing: Errand<Prepared>,
}

/// Something that keeps people from doing what the scene says.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Problem {
    pub item: Option<Item>,
    /// For a flag on the plan, and in full.
    pub flag: &'static str,
    pub words: String,
}

impl Problem {
    fn of(fault: &Fault, scene: &Scene) -> Self {
        let item = scene.item_at(&fault.place);
        let subject = item.and_then(|item| scene.title(item)).unwrap_or_else(|| fault.place.0.join("."));
        Self { item, flag: "at fault", words: format!("{subject}: {}", fault.cause) }
    }
}

impl Live {
    pub fn of(scene: &Arc<Scene>, show: &Show, fault: Option<Fault>) -> Self {
        let fault = fault.map(|fault| Problem::of(&fault, scene));
        Self { dealt_with: scene.clone(), fault, tuning: show.tuning.clone(), preparing: Errand::default() }
    }

    /// Has the document dealt with anew, if the last attempt failed.
    pub fn try_again(&mut self, show: &Show) {
        if self.fault.take().is_some() {
            self.dealt_with = Arc::new(show.world.scene.clone());
        }
    }

    pub fn busy_for(&self) -> Option<std::time::Duration> {
        self.preparing.busy_for()
    }
}

impl App {
    /// Whether the show is that of the document.
    pub(super) fn is_in_step(&self) -> bool {
        Arc::ptr_eq(&self.live.dealt_with, self.document.scene()) && self.live.fault.is_none()
    }

    pub(super) fn problems(&self) -> Vec<Problem> {
        if let Some(problem) = &self.live.fault {
            return vec![Problem {
                words: format!("{} The crowd runs on as it was.", problem.words.trim_end_matches('.').to_owned() + "."),
                ..problem.clone()
            }];
        }
        let world = &self.show.world;
        let unreachable = |(goal, fault): &(usize, Fault)| {
            let item = crate::scene::index_of(&self.document.scene().goals, &world.goals[*goal].name).map(Item::Goal);
            Problem { item, flag: "cannot be reached", ..Problem::of(fault, &world.scene) }
        };
        world.cut_off.iter().map(unreachable).collect()
    }

    pub(super) fn write_sliders_down(&mut self) {
        if self.show.tuning != self.live.tuning && self.is_in_step() {
            self.live.tuning = self.show.tuning.clone();
            let (world, cameras) = (&self.show.world, self.document.scene().cameras.clone());
            self.change_in_passing(Scene { cameras, ..self.show.tuning.written_into(&world.scene, &world.tuning) });
        }
    }

    /// For a change that needs no new world.
    pub(super) fn change_in_passing(&mut self, scene: Scene) {
        let was_in_step = self.is_in_step();
        self.document.history.change(scene);
        if was_in_step {
            self.live.dealt_with = self.document.scene().clone();
        }
    }

    pub(super) fn keep_in_step(&mut self) {
        match self.live.preparing.result() {
            Some(Ok((scene, world, reference))) => {
                let taken_up = world.map_err(|fault| Problem::of(&fault, &scene)).and_then(|world| {
                    self.take_up(&world, reference).map_err(|error| Problem {
                        item: None,
                        flag: "",
                        words: error.to_string(),
                    })
                });
                (self.live.dealt_with, self.live.fault) = (scene, taken_up.err());
            }
            Some(Err(error)) => {
                self.live.dealt_with = self.document.scene().clone();
                self.live.fault = Some(Problem { item: None, flag: "", words: error.to_string() });
            }
            None => {}
        }
        if !Arc::ptr_eq(&self.live.dealt_with, self.document.scene()) && self.live.busy_for().is_none() {
            let (scene, source) = (self.document.scene().clone(), self.document.source.clone());
            let reference =
                self.comparison.reference.as_ref().filter(|_| scene.measures != self.show.world.scene.measures);
            let reference = reference.map(|reference| reference.world.clone());
            self.live.preparing.start(move || {
                let source = Source::from_text(source.name(), scene.written_over(&source)).in_folder(source.folder());
                Ok((
                    scene.clone(),
                    World::draft(Scene::clone(&scene), &source),
                    reference.map(|world| world.measured_like(&scene)),
                ))
            });
        }
    }

    fn take_up(&mut self, world: &Arc<World>, reference: Option<Arc<World>>) -> Result<(), Error> {
        let shift = (self.show.world.origin - world.origin).as_vec2();
        // Once everyone has left, an edit would show nothing.
        if self.show.playback.has_ended() {
            self.show = self.loader.venue.start(world, self.seed)?;
            self.restart_reference();
        } else {
            self.show.carry_into(world, self.loader.venue.backend, MEMORY)?;
            self.carry_reference(reference)?;
        }
        self.framing.placed.iter_mut().chain(&mut self.last_camera).for_each(|camera| camera.centre += shift);
        self.layer = Some(self.layer).filter(|layer| world.tuning.styles.contains_key(layer)).unwrap_or_default();
        (self.live.tuning, self.clock.seeking) = (self.show.tuning.clone(), None);
        self.take.iter_mut().for_each(|take| take.next = self.show.playback.seconds);
        Ok(())
    }
}
