//! What buttons and keys do.

use clap::ValueEnum;
use egui::{Key, KeyboardShortcut, Modifiers};

use super::{App, clock::TIME_SCALES};
use crate::{
    edit::History,
    import,
    show::{Choice, Framing},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    PlayOrPause,
    Step,
    StepBack,
    Rewind,
    Restart,
    NextSeed,
    Slower,
    Faster,
    Fit,
    Follow,
    NextPerspective,
    NextColoring,
    NextUnderlay,
    NextPaths,
    Present,
    Leave,
    Record,
    Screenshot,
    Open,
    Save,
    SaveAs,
    New,
    Edit,
    Measure,
    Compare,
    Undo,
    Redo,
}

const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// A key with modifiers comes before the same key without.
const COMMANDS: &[(Command, KeyboardShortcut, &str)] = &[
    (Command::Record, KeyboardShortcut::new(Modifiers::COMMAND, Key::R), "Start or stop a video of the view"),
    (
        Command::Open,
        KeyboardShortcut::new(Modifiers::COMMAND, Key::O),
        "Open a scene or trajectories, or import a floor plan",
    ),
    (Command::SaveAs, KeyboardShortcut::new(SHIFTED, Key::S), "Save the scene in another file"),
    (Command::Redo, KeyboardShortcut::new(SHIFTED, Key::Z), "Make the change again"),
    (Command::Redo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Y), ""),
    (Command::Undo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Z), "Take back the last change"),
    (Command::New, KeyboardShortcut::new(Modifiers::COMMAND, Key::N), "Start from an empty floor"),
    (Command::Edit, plain(Key::E), "Draw on the plan while the crowd runs, or go back to the sliders"),
    (Command::Save, KeyboardShortcut::new(Modifiers::COMMAND, Key::S), "Save the scene, with the sliders and kernels"),
    (Command::Measure, plain(Key::M), "Show figures and plots"),
    (Command::Compare, plain(Key::K), "Keep the run as it is now as A, and change B beside it"),
    (Command::PlayOrPause, plain(Key::Space), "Play or pause"),
    (Command::Step, plain(Key::Period), "Pause and advance by 0.1 s"),
    (Command::StepBack, plain(Key::Comma), "Pause and go back by 0.1 s"),
    (Command::Rewind, plain(Key::B), "Go back by 5 s"),
    (Command::Restart, plain(Key::R), "Start again, keeping the sliders"),
    (Command::NextSeed, plain(Key::N), "Start again with other people"),
    (Command::Slower, plain(Key::OpenBracket), "Slower"),
    (Command::Faster, plain(Key::CloseBracket), "Faster"),
    (Command::Fit, plain(Key::F), "Show the whole plan"),
    (Command::Follow, plain(Key::L), "Lock the camera on the person you clicked, or let go"),
    (Command::NextPerspective, plain(Key::V), "Top, 3D or eye level"),
    (Command::NextColoring, plain(Key::C), "What people's colour shows"),
    (Command::NextUnderlay, plain(Key::G), "What lies under the crowd"),
    (Command::NextPaths, plain(Key::T), "Trails or traces"),
    (Command::Present, plain(Key::P), "Hide the panels"),
    (Command::Leave, plain(Key::Escape), "Show the panels again, or choose nobody"),
    (Command::Screenshot, plain(Key::S), "Save the view as a PNG of the recording's size"),
];

impl Command {
    pub fn help(self, context: &egui::Context) -> String {
        let own = COMMANDS.iter().filter(|(command, ..)| *command == self);
        own.take(1).map(|(_, keys, help)| format!("{help} ({})", context.format_shortcut(keys))).collect()
    }
}

impl App {
    pub(super) fn obey_keys(&mut self, context: &egui::Context) {
        if context.text_edit_focused()
            || egui::Popup::is_any_open(context)
            || self.question.is_some()
            || self.importer.is_some()
        {
            return;
        }
        if self.editor.is_on {
            self.edit_with_keys(context);
        }
        for (command, keys, _) in COMMANDS {
            for _ in 0..context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key)) {
                self.obey(*command);
            }
        }
    }

    pub(super) fn obey(&mut self, command: Command) {
        let (shown, clock) = (self.seconds(), &mut self.clock);
        match command {
            Command::PlayOrPause => clock.paused = !clock.paused,
            Command::Step => clock.step_by(1, shown),
            Command::StepBack => clock.step_by(-1, shown),
            Command::Rewind => clock.seeking = Some((clock.seeking.unwrap_or(shown) - 5.0).max(0.0)),
            Command::Restart => {
                self.loader.restart(self.show.world.clone(), self.seed);
                self.restart_reference();
            }
            Command::NextSeed => {
                self.seed = self.seed.wrapping_add(1);
                self.obey(Command::Restart);
            }
            Command::Slower => clock.time_scale = clock.time_scale.saturating_sub(1),
            Command::Faster => clock.time_scale = (clock.time_scale + 1).min(TIME_SCALES.len() - 1),
            Command::Fit => self.framing = Framing::fitted(self.framing.perspective),
            Command::Follow => self.framing.follow(!self.framing.follows && self.show.subject.choice != Choice::Nobody),
            Command::NextPerspective => self.framing.switch_to(after(self.framing.perspective)),
            Command::NextColoring => self.display.coloring = after(self.display.coloring),
            Command::NextUnderlay => self.display.ground = after(self.display.ground),
            Command::NextPaths => self.display.paths = after(self.display.paths),
            Command::Present | Command::Leave if self.presenting => self.presenting = false,
            Command::Present => {
                self.presenting = true;
                self.notices.inform("Press Esc to get the panels back");
            }
            Command::Leave => {
                self.show.subject.choose(Choice::Nobody);
                self.framing.follow(false);
            }
            Command::Record => self.start_or_stop_take().unwrap_or_else(|error| self.notices.warn(&error)),
            Command::Screenshot => self.screenshot().unwrap_or_else(|error| self.notices.warn(&error)),
            Command::Save => self.save(None),
            Command::SaveAs => self.ask_where_to_save(None),
            Command::New => self.begin_new_scene(),
            Command::Edit => self.set_editing(!self.editor.is_on),
            Command::Measure => self.shows_measures = !self.shows_measures,
            Command::Compare => self.start_or_stop_comparing().unwrap_or_else(|error| self.notices.warn(&error)),
            Command::Undo => self.retrace(History::undo),
            Command::Redo => self.retrace(History::redo),
            Command::Open => {
                let endings = [&["ron"][..], &import::EXTENSIONS, &crate::footage::EXTENSIONS].concat();
                self.open_dialog
                    .open(|dialog| dialog.add_filter("Scenes, floor plans and trajectories", &endings).pick_file());
            }
        }
    }
}

fn after<Value: ValueEnum + Copy + PartialEq>(current: Value) -> Value {
    let cycle = Value::value_variants();
    cycle[cycle.iter().position(|value| *value == current).map_or(0, |index| (index + 1) % cycle.len())]
}
