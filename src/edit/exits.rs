//! Adding exits so that people use them.

use super::items::{add_named, first_free_name};
use crate::scene::{Goal, Item, LevelName, Scene, Shape, index_of};

const NEAREST_EXIT: &str = "nearest exit";

impl Scene {
    /// Whoever leaves by an exit then takes this one if it is nearer, and whoever has nowhere to go heads for it.
    pub fn add_exit(&mut self, area: Shape, level: &LevelName) -> Item {
        let index = add_named(&mut self.goals, "exit", Goal::at(area));
        self.put_on(&[Item::Goal(index)], level);
        let name = self.goals[index].0.clone();
        for id in self.all_state_ids() {
            let last = self.state(id).filter(|state| state.leaves()).and_then(|state| state.route.last());
            let Some(last) = last.and_then(|last| index_of(&self.goals, last)) else { continue };
            let choice = match &mut self.goals[last] {
                (_, Goal::Nearest { of, stay: false, wait: None }) => {
                    of.extend((!of.contains(&name)).then(|| name.clone()));
                    continue;
                }
                (own, goal) if goal.can_be_exit() => vec![own.clone(), name.clone()],
                _ => continue,
            };
            let nearest = self.nearest_of(choice);
            self.route_mut(id).last_mut().into_iter().for_each(|last| last.clone_from(&nearest));
        }
        let nearest = self.crowds.iter().any(|crowd| crowd.route.is_empty()).then(|| self.nearest_exit());
        let idle = self.crowds.iter_mut().filter(|crowd| crowd.route.is_empty() && crowd.next.is_empty());
        idle.filter(|crowd| !crowd.player).for_each(|crowd| crowd.route.extend(nearest.clone().flatten()));
        Item::Goal(index)
    }

    /// The name of a goal that leads to whichever exit is nearest. It is added if need be. `None` if there is no exit.
    pub fn nearest_exit(&mut self) -> Option<String> {
        let exits = self.exits();
        let names: Vec<String> = exits.into_iter().map(|exit| self.goals[exit].0.clone()).collect();
        (!names.is_empty()).then(|| self.nearest_of(names))
    }

    fn nearest_of(&mut self, mut of: Vec<String>) -> String {
        if of.len() == 1 {
            return of.remove(0);
        }
        let is_it = |goal: &Goal| {
            matches!(goal, Goal::Nearest { of: own, stay: false, wait: None }
                if own.len() == of.len() && of.iter().all(|member| own.contains(member)))
        };
        if let Some((name, _)) = self.goals.iter().find(|(_, goal)| is_it(goal)) {
            return name.clone();
        }
        let name = first_free_name(NEAREST_EXIT, &self.goals);
        self.goals.push((name.clone(), Goal::Nearest { of, stay: false, wait: None }));
        name
    }
}
