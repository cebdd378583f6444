//! What is wrong with a design, in words for someone who has never seen its file.

use crate::{
    Error, World,
    edit::Item,
    scene::{Fault, Scene},
};

/// Something that keeps people from doing what the scene says.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Problem {
    /// What to mark on the plan, and the few words to put there.
    pub item: Option<Item>,
    pub label: String,
    /// In full, for the side panel.
    pub message: String,
    /// Whether the scene runs all the same.
    pub is_warning: bool,
}

/// What messages for the file say, and what to say in the window instead.
const REWORDINGS: [(&str, &str); 9] = [
    ("give it `serves_every`, or choose with `Nearest`", "tick its Queue, or choose the nearest instead"),
    ("must be a `Goal` with `serves_every`", "must have a queue"),
    ("must be a plain `Goal`", "must be an exit or a plain destination"),
    ("name a `Goal` or a `Place`", "name a destination or a waiting place"),
    (
        "`After` cannot time a route with a `wait`, a queue or a `Share`",
        "a time cannot end a route with a wait, a queue or shares",
    ),
    ("a state of their own", "a stage of their own"),
    ("in this state", "in this stage"),
    ("with `stay` people never go on", "people who stay never go on"),
    (
        "`Points` only places people; use Rect, Circle, Polygon, Wall or Wkt here",
        "points only place people: choose another shape",
    ),
];

/// A cause without the file's syntax.
fn plainly(cause: &str) -> String {
    let reworded = REWORDINGS.iter().fold(cause.to_owned(), |cause, (written, said)| cause.replace(written, said));
    let parts = reworded.trim_end_matches('.').split(['`', '"']).enumerate();
    parts.map(|(index, part)| if index % 2 == 1 { format!("“{part}”") } else { part.into() }).collect()
}

/// Its first clause; or if that is too long for the plan, only what it says of its subject.
fn few_words(cause: &str) -> &str {
    const MOST_BYTES: usize = 50;
    let clause = cause.split([':', ';']).next().unwrap_or_default();
    let predicate = clause.rfind(" is ").map(|at| &clause[at + 1..]);
    [Some(clause), predicate]
        .into_iter()
        .flatten()
        .find(|words| words.len() <= MOST_BYTES)
        .unwrap_or("see the side panel")
}

impl Problem {
    pub fn from_fault(fault: &Fault, scene: &Scene) -> Self {
        let item = scene.item_at(&fault.place);
        let cause = plainly(&fault.cause);
        let title = item.and_then(|item| scene.title(item)).unwrap_or_else(|| "The scene".into());
        let label = few_words(&cause).into();
        Self { item, label, message: format!("{title}: {cause}."), is_warning: false }
    }

    /// A message that points into the scene's text keeps only its cause.
    pub fn from_error(error: &Error) -> Self {
        let text = error.to_string();
        let located = text.lines().next().filter(|_| text.ends_with('^')).and_then(|line| line.split_once(": "));
        let message = format!("{}.", plainly(located.map_or(&text, |(_, cause)| cause)));
        Self { item: None, label: String::new(), message, is_warning: false }
    }

    /// Those of a world that runs. Its items are found in `scene`, which may be a later version.
    pub fn all_of(world: &World, scene: &Scene) -> Vec<Self> {
        let unreachable = |(goal, fault): &(usize, Fault)| {
            let item = crate::scene::index_of(&scene.goals, &world.goals[*goal].name).map(Item::Goal);
            Self { item, label: "cannot be reached".into(), ..Self::from_fault(fault, &world.scene) }
        };
        let warning = |fault: &Fault| Self {
            is_warning: true,
            item: scene.item_at(&fault.place),
            ..Self::from_fault(fault, &world.scene)
        };
        world.cut_off.iter().map(unreachable).chain(world.warnings.iter().map(warning)).collect()
    }
}

#[test]
fn a_message_loses_its_source_lines_and_its_syntax() {
    let error = Error::Input("a.ron:2:7: crowd \"fans\": unknown goal `dor`\n 2 | Crowd(\n   | ^".into());
    assert_eq!(Problem::from_error(&error).message, "crowd “fans”: unknown goal “dor”.");
}
