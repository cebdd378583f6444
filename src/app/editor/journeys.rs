//! A crowd's day as a diagram: a row for each stage, with how many people are at each step.

use egui::{Button, Rect, RichText, Stroke, TextFormat, Ui, pos2, text::LayoutJob, vec2};

use super::{Editor, edit_scene};
use crate::{
    World,
    app::{
        actions::{Action, ActionQueue},
        widgets::{button, faint_color, hint, named, with_commas},
    },
    edit::{ChoiceKind, History},
    scene::{
        Event, FIRST_STATE, Goal, Item, JourneyOwner, JourneyPart, Scene, StateId, StateRef, StyleLayer, Trigger,
        index_of, limits,
    },
    sim::Census,
};

/// In points. The arrows between stages run in the gutter, left of the rows.
const GUTTER: f32 = 34.0;
const BOX_HEIGHT: f32 = 40.0;

/// How many people are in a state, by the step of its route that they are at. There is at least one entry.
pub(in crate::app) fn people_by_step(world: &World, census: &Census, id: StateId) -> Vec<u64> {
    let steps = world.scene.state(id).map_or(0, |state| state.route.len());
    let mut people = vec![0; steps.max(1)];
    for (&(index, goals_reached), count) in &census.by_progress {
        let Some(state) = world.states.get(index) else { continue };
        let has_own_route = |layer: &StyleLayer| matches!(layer, StyleLayer::Kind(kind) if *layer != id.layer() && world.scene.kinds[*kind].1.route.is_some());
        let is_elsewhere = id.index.is_none() && (state.name != FIRST_STATE || state.layers.iter().any(has_own_route));
        if state.layers.contains(&id.layer()) && !is_elsewhere {
            people[state.step_after(goals_reached).min(steps.saturating_sub(1))] += count;
        }
    }
    people
}

/// What people do at a goal, in a word or two.
fn activity(goal: &Goal) -> &'static str {
    match goal {
        Goal::Area { serves_every: Some(_), .. } => "Queue",
        Goal::Shortest { .. } => "Shortest queue",
        Goal::Seats { .. } => "Sit",
        _ if goal.wait().is_some() => "Wait",
        _ if goal.stay() => "Stay",
        Goal::Nearest { .. } => "Nearest",
        Goal::Share { .. } => "By shares",
        Goal::Around { .. } => "Walk round",
        Goal::Area { .. } | Goal::Place { .. } | Goal::Opposite { .. } => "Walk to",
    }
}

fn condition(scene: &Scene, trigger: &Trigger) -> String {
    match trigger {
        Trigger::After(least, most) if least == most => format!("After {least} s"),
        Trigger::After(least, most) => format!("After {least} to {most} s"),
        Trigger::Chance(chance) => format!("By a chance of {chance}"),
        Trigger::Arrival => "On arriving".into(),
        Trigger::Laps(laps) => format!("After {laps} laps"),
        Trigger::Inside(goal) => format!("Inside “{goal}”"),
        Trigger::Outside(goal) => format!("Outside “{goal}”"),
        Trigger::DenserThan(density) => format!("Above {density} a m²"),
        Trigger::LooserThan(density) => format!("Below {density} a m²"),
        Trigger::Signal { every, .. } => format!("At a signal every {every} s"),
        Trigger::BallIn(goal) => format!("Ball in “{goal}”"),
        Trigger::Event(name) => match index_of(&scene.events, name).map(|event| scene.events[event].1) {
            Some(Event::At(seconds)) => format!("At “{name}”, {seconds} s"),
            _ => format!("At “{name}”"),
        },
    }
}

pub(super) fn has_room_for_state(scene: &Scene, owner: JourneyOwner) -> bool {
    scene.state_ids(owner).count() < limits::STATES
}

/// The entries of a menu of goals for a route. Gives the name of the one that is clicked, which may have been added.
pub(super) fn goal_menu(ui: &mut Ui, scene: &mut Scene, current: Option<&str>) -> Option<String> {
    const CHOICES: [(ChoiceKind, &str, &str); 3] = [
        (ChoiceKind::Nearest, "The nearest of…", "Each takes whichever of some places is nearest"),
        (ChoiceKind::Shares, "By shares…", "Some go to one place, and some to another"),
        (ChoiceKind::Shortest, "The shortest queue of…", "Each joins the queue that promises the least wait"),
    ];
    let mut chosen = None;
    if !scene.exits().is_empty() && button(ui, "The nearest exit", "Exits that you add later count too") {
        chosen = scene.nearest_exit();
    }
    for (kind, text, help) in CHOICES {
        let candidates = scene.goals.iter().filter(|(_, goal)| kind.takes(goal) && ChoiceKind::of(goal).is_none());
        if candidates.count() > 1 && button(ui, text, help) {
            chosen = scene.add_choice(kind, current).map(|goal| scene.goals[goal].0.clone());
        }
    }
    ui.separator();
    egui::ScrollArea::vertical().max_height(260.0).show(ui, |ui| {
        for (name, _) in &scene.goals {
            chosen = ui
                .selectable_label(Some(name.as_str()) == current, name)
                .clicked()
                .then(|| name.clone())
                .or(chosen.take());
        }
    });
    chosen
}

/// One box of the diagram.
struct Node<'text> {
    /// Its upper and its lower line.
    caption: &'text str,
    name: &'text str,
    people: Option<u64>,
    help: &'text str,
}

/// Draws the rows, and gathers what is clicked.
struct Diagram<'app> {
    selection: &'app [Item],
    /// `None` while the run is not of the scene that is shown.
    run: Option<(&'app World, &'app Census)>,
    clicked: Option<Item>,
}

impl Diagram<'_> {
    fn node(&mut self, ui: &mut Ui, item: Item, node: Node) -> Rect {
        let [small, body] = [egui::TextStyle::Small, egui::TextStyle::Body].map(|style| style.resolve(ui.style()));
        let mut text = LayoutJob::default();
        text.append(&format!("{}\n", node.caption), 0.0, TextFormat::simple(small, faint_color(ui)));
        text.append(node.name, 0.0, TextFormat::simple(body.clone(), ui.visuals().text_color()));
        if let Some(people) = node.people {
            let tint = if people > 0 { ui.visuals().hyperlink_color } else { faint_color(ui) };
            // Digits of one width, and room for three, keep the boxes still.
            let digits = egui::FontId::monospace(body.size - 1.0);
            text.append(&format!("{:>3}", with_commas(people)), 8.0, TextFormat::simple(digits, tint));
        }
        let shown = Button::new(text).selected(self.selection.contains(&item)).min_size(vec2(56.0, BOX_HEIGHT));
        let response = named(ui.add(shown), &format!("{}: {}", node.caption, node.name)).on_hover_text(node.help);
        self.clicked = response.clicked().then_some(item).or(self.clicked);
        response.rect
    }

    fn arrow(ui: &mut Ui) {
        let (rect, _) = ui.allocate_exact_size(vec2(18.0, BOX_HEIGHT), egui::Sense::hover());
        arrow_along(ui, &[rect.left_center(), rect.right_center()]);
    }

    /// Returns the box with the stage's name.
    fn row(&mut self, ui: &mut Ui, scene: &mut Scene, id: StateId) -> Option<Rect> {
        let state = scene.state(id)?;
        let people = self.run.map(|(world, census)| people_by_step(world, census, id));
        let crowd = if let JourneyOwner::Crowd(crowd) = id.owner { Some(crowd) } else { None };
        let counts = self.run.zip(crowd).and_then(|((_, census), crowd)| census.by_crowd.get(crowd));
        let part = |part| Item::Journey(id, part);
        let help = "A part of their day, with how many are in it. Click to change it.";
        let in_stage = people.as_ref().map(|people| people.iter().sum());
        let head = self.node(
            ui,
            part(JourneyPart::Whole),
            Node { caption: "Stage", name: state.name, people: in_stage, help },
        );
        ui.add_space(8.0);
        if let (Some(crowd), None) = (crowd, id.index) {
            let help = "How many have yet to enter. Click to change how they arrive.";
            let people = counts.map(|counts| counts.waiting);
            self.node(ui, Item::Crowd(crowd), Node { caption: "Arrive", name: "to come", people, help });
            Self::arrow(ui);
        }
        for (step, name) in state.route.iter().enumerate() {
            let caption = index_of(&scene.goals, name).map_or("Unknown", |goal| activity(&scene.goals[goal].1));
            let people = people.as_ref().and_then(|people| people.get(step).copied());
            let help = "A step, with how many are there or on their way. Click to change it.";
            self.node(ui, part(JourneyPart::Step(step)), Node { caption, name, people, help });
            Self::arrow(ui);
        }
        let ending = ending(scene, id, state);
        let menu = ui.menu_button("+", |ui| goal_menu(ui, scene, None));
        named(menu.response, "Add a step to the stage")
            .on_hover_text("Add a step: somewhere to walk to, queue or wait");
        if let Some(goal) = menu.inner.flatten() {
            scene.route_mut(id).push(goal);
            self.clicked = Some(part(JourneyPart::Step(scene.route_mut(id).len() - 1)));
        }
        hint(ui, ending);
        ui.add_space(10.0);
        for (index, go) in scene.state(id)?.next.iter().enumerate() {
            let node = Node {
                caption: &condition(scene, &go.on),
                name: &format!("go on to “{}”", go.to),
                people: None,
                help: "When they change to another stage. Click to change it.",
            };
            self.node(ui, part(JourneyPart::Transition(index)), node);
        }
        let add =
            ui.add_enabled(has_room_for_state(scene, id.owner), Button::new("+ When…").frame_when_inactive(false));
        if add.on_hover_text("Say when people go on from here to another stage").clicked() {
            self.clicked = Some(scene.add_transition(id));
        }
        Some(head)
    }
}

/// What happens at the end of a state's route.
fn ending(scene: &Scene, id: StateId, state: StateRef) -> &'static str {
    let last = state.route.last().and_then(|name| index_of(&scene.goals, name));
    match (last, id.owner) {
        (None, JourneyOwner::Kind(kind)) if id.index.is_none() && scene.kinds[kind].1.route.is_none() => {
            "as their crowd"
        }
        (None, _) => "they stand",
        (Some(goal), _) if scene.goals[goal].1.stay() => "they stay",
        _ if state.leaves() => "they leave",
        _ => "",
    }
}

/// A line through at least two points that ends in a head pointing right.
fn arrow_along(ui: &Ui, points: &[egui::Pos2]) {
    let stroke = Stroke::new(1.3, faint_color(ui));
    let tip = points[points.len() - 1];
    ui.painter().line(points.to_vec(), stroke);
    ui.painter().line(vec![tip + vec2(-5.0, -3.5), tip, tip + vec2(-5.0, 3.5)], stroke);
}

/// `heads` are the boxes of the owner's states, in order.
fn arrows_between_stages(ui: &Ui, scene: &Scene, owner: JourneyOwner, heads: &[Rect]) {
    const LANES: usize = 4;
    let states: Vec<StateRef> = scene.state_ids(owner).filter_map(|id| scene.state(id)).collect();
    for (state, from) in states.iter().zip(heads) {
        let targets = state.next.iter().filter_map(|go| states.iter().position(|other| other.name == go.to));
        for (target, to) in targets.filter_map(|target| Some((target, heads.get(target)?))) {
            // All the arrows to one stage share a lane.
            let x = from.left() - 11.0 - 6.0 * (target % LANES) as f32;
            let [out, into] = [from.center().y + 8.0, to.center().y - 6.0];
            arrow_along(ui, &[pos2(from.left(), out), pos2(x, out), pos2(x, into), pos2(to.left(), into)]);
        }
    }
}

impl Editor {
    /// The owner follows the selection.
    fn shown_owner(&mut self, scene: &Scene) -> Option<JourneyOwner> {
        let selected = match self.selection[..] {
            [Item::Crowd(crowd)] => Some(JourneyOwner::Crowd(crowd)),
            [Item::Kind(kind)] => Some(JourneyOwner::Kind(kind)),
            [Item::Journey(id, _)] => Some(id.owner),
            _ => None,
        };
        let exists = |owner: &JourneyOwner| scene.later_states(*owner).is_some();
        self.journey_owner = selected.or(self.journey_owner).filter(exists).or(scene.journey_owners().next());
        self.journey_owner
    }

    /// `run` gives the counts, unless it is of another version of the scene.
    pub fn show_journeys(
        &mut self,
        ui: &mut Ui,
        history: &mut History,
        run: Option<(&World, &Census)>,
        actions: &mut ActionQueue,
    ) {
        let Some(owner) = self.shown_owner(history.now()) else {
            hint(ui, "There is no crowd yet. Edit the plan, and draw one.");
            return ui.take_available_space();
        };
        edit_scene(history, |scene| {
            let added = ui.horizontal(|ui| self.journey_bar(ui, scene, owner, run)).inner;
            let mut diagram = Diagram { selection: &self.selection, run, clicked: added };
            egui::ScrollArea::both().id_salt("journeys").auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
                let ids = scene.state_ids(owner);
                let row = |id| {
                    let row = ui.horizontal(|ui| {
                        ui.set_min_height(BOX_HEIGHT);
                        ui.spacing_mut().item_spacing.x = 4.0;
                        ui.add_space(GUTTER);
                        diagram.row(ui, scene, id)
                    });
                    row.inner
                };
                let heads: Vec<Rect> = ids.filter_map(row).collect();
                arrows_between_stages(ui, scene, owner, &heads);
            });
            if let Some(item) = diagram.clicked {
                actions.push(Action::Select(item));
            }
        });
    }

    /// Returns what has been added.
    fn journey_bar(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        owner: JourneyOwner,
        run: Option<(&World, &Census)>,
    ) -> Option<Item> {
        let name = |owner: JourneyOwner| scene.name_of(owner.first_state().layer());
        let label = ui.label(RichText::new("Journey of").color(faint_color(ui)));
        let menu = egui::ComboBox::from_id_salt("owner").width(150.0).truncate().selected_text(name(owner)).show_ui(
            ui,
            |ui| {
                for other in scene.journey_owners() {
                    if ui.selectable_label(other == owner, name(other)).clicked() {
                        self.journey_owner = Some(other);
                        self.clear_selection();
                    }
                }
            },
        );
        menu.response.labelled_by(label.id).on_hover_text("A crowd, or a kind of person");
        let has_room = has_room_for_state(scene, owner);
        let stage = ui.add_enabled(has_room, Button::new("Add a stage"));
        let stage = stage.on_hover_text("Another part of their day, with a route of its own");
        let alarm = ui.add_enabled(has_room && !scene.exits().is_empty(), Button::new("Leave at an alarm"));
        let alarm =
            alarm.on_hover_text("At an event on the timeline, they drop everything and hurry to the nearest exit");
        let alarm = alarm.on_disabled_hover_text("Draw an exit first");
        match (owner, run) {
            (JourneyOwner::Crowd(crowd), Some((_, census))) if let Some(counts) = census.by_crowd.get(crowd) => {
                hint(ui, &format!("{} have left", with_commas(counts.arrived)))
            }
            _ => {}
        }
        if stage.clicked() {
            return Some(Item::Journey(scene.add_state(owner), JourneyPart::Whole));
        }
        alarm.clicked().then(|| scene.add_alarm(owner)).flatten()
    }
}
