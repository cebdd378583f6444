//! Whatever a scene file can say can be made and changed in the window.
//!
//! One of each thing is drawn. Then every control of the inspector is worked, and every control that this brings up.
//! The scene's text shows which fields that has changed, and the file's reader says which there are.

use std::collections::BTreeSet;

use egui_kittest::kittest::{NodeT, by};
use serde::de::DeserializeOwned;

use super::{
    editing::draw,
    jobs::{opened, tap_at},
    tooltips::{CONTROLS, has_tooltip},
    *,
};
use crate::{
    app::{actions::ActionQueue, document::Document, editor::Editor, notices::Notices},
    render::display::DisplayOptions,
    scene::*,
};

/// The reader lists what it knows when it finds an unknown name.
fn complaint<Type: DeserializeOwned>(text: &str) -> Option<ron::Error> {
    ron::from_str::<Type>(text).err().map(|error| error.code)
}

fn fields<Type: DeserializeOwned>(name: &str) -> Vec<String> {
    let Some(ron::Error::NoSuchStructField { expected, .. }) = complaint::<Type>(&format!("{name}(unknown: 0)")) else {
        return Vec::new();
    };
    expected.iter().filter(|field| **field != "colour").map(|field| format!("{name}.{field}")).collect()
}

/// With their fields.
fn variants<Type: DeserializeOwned>() -> Vec<String> {
    let Some(ron::Error::NoSuchEnumVariant { expected, .. }) = complaint::<Type>("Unknown") else { return Vec::new() };
    expected.iter().flat_map(|name| [vec![(*name).into()], fields::<Type>(name)].concat()).collect()
}

fn group<Group: Parameters>() -> Vec<String> {
    fields::<ExplicitValues<Group>>(Group::GROUP)
}

/// Every `Variant` and `Type.field` of the file.
fn vocabulary() -> BTreeSet<String> {
    #[rustfmt::skip]
    let lists = [
        fields::<Scene>("Scene"), fields::<Level>("Level"), fields::<Door>("Door"), fields::<OneWay>("OneWay"),
        fields::<Crowd>("Crowd"), fields::<Kind>("Kind"), fields::<State>("State"), fields::<Zone>("Zone"),
        fields::<Go>("Go"), fields::<Wave>("Wave"), fields::<Rows>("Rows"), fields::<scene::Camera>("Camera"),
        fields::<Shot>("Shot"), fields::<Replay>("Replay"), fields::<Underlay>("Underlay"),
        variants::<Shape>(), variants::<Link>(), variants::<Mover>(), variants::<Body>(), variants::<Goal>(),
        variants::<Event>(), variants::<Trigger>(), variants::<Kernel>(), variants::<Measure>(), variants::<Speed>(),
        variants::<Model>(), variants::<Perspective>(), variants::<Arrangement>(), variants::<Unit>(),
        group::<Forces>(), group::<Space>(), group::<Distraction>(), group::<Wayfinding>(), group::<Flocking>(),
        group::<Avoidance>(), group::<Motion>(), group::<Routing>(), group::<Steering>(), group::<Contact>(),
        group::<Effort>(),
    ];
    assert!(lists.iter().all(|list| !list.is_empty()));
    lists.into_iter().flatten().collect()
}

/// Notes the variants that `after` has, and the fields in which it differs from what was there `before`. The fields of
/// something new do not count, since they may be stuck at their first values.
fn note_changes(before: Option<&Node>, after: &Node, changed: &mut BTreeSet<String>) {
    let name = |node: &Node| node.source().split(['(', '[', '{', '"']).next().unwrap_or_default().to_owned();
    if before.is_some_and(|before| before.source() == after.source()) {
        return;
    }
    changed.insert(name(after));
    let before = before.filter(|before| name(before) == name(after));
    let olds: Vec<Node> = before.into_iter().flat_map(Node::children).collect();
    let news: Vec<Node> = after.children().collect();
    let is_same = |old: &Node| news.iter().any(|new| new.entry() == old.entry());
    let mut keys: Vec<_> = olds.iter().filter(|old| !is_same(old)).map(|old| old.key).collect();
    for (index, new) in news.iter().enumerate() {
        let old = if new.key.is_some() { olds.iter().find(|old| old.key == new.key) } else { olds.get(index) };
        keys.extend(old.is_none().then_some(new.key));
        note_changes(old, new, changed);
    }
    changed.extend(keys.into_iter().flatten().filter(|_| before.is_some()).map(|key| format!("{}.{key}", name(after))));
}

fn note(before: &Scene, after: &Scene, changed: &mut BTreeSet<String>) {
    note_changes(Some(&Node::root(&before.compact())), &Node::root(&after.compact()), changed);
}

/// A scene with one of each thing that is drawn.
fn draw_everything(changed: &mut BTreeSet<String>) -> (Scene, Arc<World>) {
    let (_folder, mut window) = opened("Scene(version: 1, floor: Rect(min: (0, 0), max: (30, 20)))");
    click(&mut window, "Edit the plan");
    let world = World::load(&window.state().document.source).unwrap();
    let mut scene = Scene::clone(window.state().document.scene());
    let mut step = |window: &mut Window| {
        let now = Scene::clone(window.state().document.scene());
        note(&std::mem::replace(&mut scene, now.clone()), &now, changed);
    };
    let tools =
        ["Wall", "Exit", "Waiting", "Seats", "Slow area", "One way", "Counter", "Density", "Crowd", "Destination"];
    for (tool, x) in tools.into_iter().zip((1..).step_by(3).map(f64::from)) {
        draw(&mut window, tool, (x, 2.0), (x + 1.5, 6.0));
        step(&mut window);
    }
    venues::tick(&mut window, "Queue");
    for (tool, points) in [
        ("Draw the queue's line", &[(28.0, 7.0), (28.0, 12.0)][..]),
        ("Door", &[(1.75, 4.0)]),
        ("Stairs", &[(4.0, 16.0), (10.0, 16.0)]),
        ("Seats “seats 1”", &[]),
        ("Seats", &[(14.0, 9.0)]),
    ] {
        step(&mut window);
        click(&mut window, tool);
        points.iter().for_each(|at| tap_at(&mut window, *at));
        window.key_press(Key::Enter);
        window.run_steps(2);
    }
    step(&mut window);
    draw(&mut window, "Lift", (20.0, 15.0), (22.0, 17.0));
    tap_at(&mut window, (21.0, 14.5));
    step(&mut window);
    (scene, world)
}

/// The editor's panels with no plan beside them, which is far quicker.
struct Panels {
    editor: Editor,
    document: Document,
    world: Arc<World>,
}

fn show_panels(ui: &mut egui::Ui, Panels { editor, document, world }: &mut Panels) {
    let (mut notices, mut actions) = (Notices::default(), ActionQueue::default());
    editor.show_inspector(ui, document, world, &mut DisplayOptions::default(), &mut notices, &mut actions);
}

/// A control: the header and the text before it, its role and label, and how many like it come before it.
type Control = (String, Role, String, usize);

struct Explorer {
    harness: Harness<'static, Panels>,
    tried: BTreeSet<(String, String)>,
    changed: BTreeSet<String>,
    without_tooltip: Vec<Control>,
}

impl Explorer {
    fn scene(&self) -> Scene {
        Scene::clone(self.harness.state().document.scene())
    }

    fn controls(&self) -> Vec<(Control, egui_kittest::Node<'_>)> {
        let mut text = String::new();
        let mut header = String::new();
        let mut controls: Vec<(Control, _)> = Vec::new();
        for node in self.harness.query_all(by().include_labels()) {
            let own = node.accesskit_node();
            if own.role() == Role::Label {
                text = own.value().filter(|value| !value.is_empty()).unwrap_or(text);
            } else if CONTROLS.contains(&own.role()) && !own.is_disabled() {
                let label = own.label().unwrap_or_default();
                if own.role() == Role::DisclosureTriangle {
                    header.clone_from(&label);
                }
                let title = if matches!(own.role(), Role::Button | Role::DisclosureTriangle) {
                    String::new()
                } else {
                    format!("{header}: {text}")
                };
                let like = controls
                    .iter()
                    .filter(|(other, _)| (&other.0, other.1, &other.2) == (&title, own.role(), &label))
                    .count();
                controls.push(((title, own.role(), label, like), node));
            }
        }
        controls
    }

    fn work(&mut self, control: &Control) {
        let before = self.scene();
        let controls = self.controls();
        let Some((_, node)) = controls.iter().find(|(own, _)| own == control) else { return };
        match control.1 {
            Role::SpinButton => {
                let (now, most) =
                    (node.accesskit_node().numeric_value().unwrap(), node.accesskit_node().max_numeric_value());
                node.set_value_accesskit(if most == Some(now) { now - 1.0 } else { now + 1.0 });
            }
            Role::TextInput => {
                node.focus();
                self.harness.step();
                self.harness.event(egui::Event::Text("x".into()));
                self.harness.key_press(Key::Enter);
            }
            _ if egui::Popup::is_any_open(&self.harness.ctx) => {
                node.click_accesskit();
                self.harness.step();
                // Only the pointer's click would close it.
                egui::Popup::close_all(&self.harness.ctx);
            }
            _ => node.click_accesskit(),
        }
        self.harness.run_steps(3);
        note(&before, &self.scene(), &mut self.changed);
    }

    /// Begins afresh with an item selected, and works some controls.
    fn replay(&mut self, scene: &Scene, item: Option<Item>, path: &[Control]) {
        self.harness.ctx.data_mut(|data| data.clear());
        egui::Popup::close_all(&self.harness.ctx);
        let panels = self.harness.state_mut();
        panels.document.history.change(scene.clone());
        panels.editor = Editor::default();
        item.into_iter().for_each(|item| panels.editor.select(scene, item));
        self.harness.run_steps(2);
        path.iter().for_each(|control| self.work(control));
    }

    /// Works each control that is there after `path`, unless it has been worked on a thing of this sort before.
    fn explore(&mut self, scene: &Scene, item: Option<Item>, sort: &str, path: &[Control]) {
        self.replay(scene, item, path);
        let is_in_menu = egui::Popup::is_any_open(&self.harness.ctx);
        let mut controls: Vec<_> = self.controls().into_iter().map(|(control, node)| (control, node.rect())).collect();
        let menu = path.last().filter(|_| is_in_menu);
        // Things of one sort differ by what their menus say.
        let chosen: Vec<_> = self
            .controls()
            .iter()
            .filter(|(control, _)| control.1 == Role::ComboBox && ["Kind", "When"].contains(&&*control.2))
            .filter_map(|(_, node)| node.accesskit_node().value())
            .collect();
        let known: Vec<Control> = match menu {
            Some(_) => {
                self.replay(scene, item, &path[..path.len() - 1]);
                self.controls().into_iter().map(|(control, _)| control).collect()
            }
            None => Vec::new(),
        };
        controls.retain(|(control, _)| {
            let scope = if menu.is_some() { format!("{sort}{menu:?}") } else { format!("{sort}{chosen:?}") };
            !known.contains(control) && control.2 != "Choose…" && self.tried.insert((scope, format!("{control:?}")))
        });
        for (control, rect) in controls.iter().filter(|_| !is_in_menu) {
            if self.tried.insert(("tooltip".into(), format!("{control:?}")))
                && !has_tooltip(&mut self.harness, rect.center())
            {
                self.without_tooltip.push(control.clone());
            }
        }
        self.harness.event(egui::Event::PointerGone);
        for (control, _) in controls {
            let is_last =
                path.len() >= DEEPEST || ["Delete", "Duplicate", "Remove level", "Up", "Down"].contains(&&*control.2);
            let path = [path, &[control]].concat();
            if is_last || path[path.len() - 1].1 == Role::SpinButton {
                self.replay(scene, item, &path);
            } else {
                self.explore(scene, item, sort, &path);
            }
        }
    }
}

/// The most controls that it takes to reach another.
const DEEPEST: usize = 7;

#[test]
fn every_field_of_the_file_can_be_changed_in_the_window() {
    let mut changed = BTreeSet::new();
    let (drawn, world) = draw_everything(&mut changed);

    let (_folder, mut window) = opened(&drawn.to_ron());
    ["Edit the plan", "Journeys", "Add on top"].into_iter().for_each(|button| click(&mut window, button));
    let additions = [
        "Event",
        "Kind of person",
        "Shape of space",
        "Camera",
        "Camera",
        "Shot",
        "Sliding gate",
        "Revolving door",
        "Vehicle",
        "Loose object",
        "Ball",
        "Wall of blocks",
        "Walk round",
        "Opposite side",
        "Shortest queue",
        "Choice by shares",
        "Nearest of several",
    ];
    for addition in additions {
        ["Add…", addition].into_iter().for_each(|button| click(&mut window, button));
        window.run_steps(20);
    }
    for owner in ["crowd 1", "kind kind 1"] {
        venues::choose(&mut window, "Journey of", owner);
        click(&mut window, "Leave at an alarm");
    }
    let scene = Scene::clone(window.state().document.scene());
    note(&drawn, &scene, &mut changed);

    let document = Document::read(window.state().document.source.clone(), None).unwrap();
    let panels = Panels { editor: Editor::default(), document, world };
    let builder = Harness::builder().with_size([280.0, 4000.0]).with_step_dt(0.5).with_context_setup(theme::install);
    let harness = builder.build_ui_state(show_panels, panels);
    let mut explorer = Explorer { harness, tried: BTreeSet::new(), changed, without_tooltip: Vec::new() };
    for model in [Model::Cpd, Model::Orca] {
        let scene = Scene { model, ..scene.clone() };
        explorer
            .tried
            .retain(|(_, control)| !["How they behave", "More settings"].iter().any(|title| control.contains(title)));
        let states = scene.state_ids(JourneyOwner::Crowd(0));
        let parts = states.flat_map(|id| {
            [JourneyPart::Whole, JourneyPart::Step(0), JourneyPart::Transition(0)].map(|part| Item::Journey(id, part))
        });
        for item in scene.items().chain(parts).filter(|item| scene.title(*item).is_some()) {
            let title = scene.title(item).unwrap();
            explorer.explore(&scene, Some(item), &title, &[]);
        }
        for level in scene.level_ids() {
            let sort = format!("{level:?}");
            explorer.explore(&scene, Some(Item::Floor(level)), &sort, &[]);
        }
        explorer.explore(&scene, None, "Scene", &[]);
    }

    // The version is the program's to write, and the usual model is never written.
    let exempt = ["Scene.version", "cpd"].map(String::from);
    let missing: Vec<_> =
        vocabulary().into_iter().filter(|word| !explorer.changed.contains(word) && !exempt.contains(word)).collect();
    assert!(missing.is_empty() && explorer.without_tooltip.is_empty(), "{missing:?}\n{:?}", explorer.without_tooltip);
}
