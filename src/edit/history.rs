//! Undo and redo. Everything between two calls of `settle`, such as one drag, is one step.

use std::{collections::VecDeque, sync::Arc};

use crate::scene::Scene;

#[derive(Clone)]
pub(crate) struct History {
    now: Arc<Scene>,
    /// The scene as it was when the current step began.
    settled: Arc<Scene>,
    before: VecDeque<Arc<Scene>>,
    after: Vec<Arc<Scene>>,
    most_steps: usize,
}

impl History {
    /// `bytes` is roughly the size of the scene. Each step keeps a copy, so larger scenes get fewer steps.
    pub fn new(scene: Arc<Scene>, bytes: usize) -> Self {
        const BUDGET_BYTES: usize = 256 << 20;
        let most_steps = (BUDGET_BYTES / bytes.max(1)).clamp(10, 1000);
        Self { now: scene.clone(), settled: scene, before: VecDeque::new(), after: Vec::new(), most_steps }
    }

    /// The current scene. It is the same `Arc` for as long as nothing changes.
    pub fn now(&self) -> &Arc<Scene> {
        &self.now
    }

    pub fn change(&mut self, scene: Scene) {
        if scene != *self.now {
            self.now = Arc::new(scene);
        }
    }

    /// Makes `now` another `Arc` of the same scene, so that it is prepared again. That is no step to undo.
    pub fn touch(&mut self) {
        self.now = Arc::new(Scene::clone(&self.now));
    }

    /// Ends the current step, if anything has changed in it.
    pub fn end_step(&mut self) {
        let began = std::mem::replace(&mut self.settled, self.now.clone());
        if !Arc::ptr_eq(&began, &self.now) && began != self.now {
            self.after.clear();
            self.before.push_back(began);
            self.before.drain(..self.before.len().saturating_sub(self.most_steps));
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.before.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.after.is_empty()
    }

    pub fn undo(&mut self) {
        self.end_step();
        self.after.extend(self.before.pop_back().map(|earlier| std::mem::replace(&mut self.now, earlier)));
        self.settled = self.now.clone();
    }

    pub fn redo(&mut self) {
        self.end_step();
        self.before.extend(self.after.pop().map(|later| std::mem::replace(&mut self.now, later)));
        self.settled = self.now.clone();
    }

    /// Applies a change to every scene in the history, without making an undo step of it.
    pub fn rewrite(&mut self, change: impl Fn(&mut Scene)) {
        self.end_step();
        for scene in self.before.iter_mut().chain(&mut self.after).chain([&mut self.now]) {
            let mut changed = Scene::clone(scene);
            change(&mut changed);
            if changed != **scene {
                *scene = Arc::new(changed);
            }
        }
        self.settled = self.now.clone();
    }
}
