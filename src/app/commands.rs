//! What buttons and keys do.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::{App, TIME_SCALES};
use crate::render::{Coloring, Underlay};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    PlayOrPause,
    Step,
    Restart,
    NextSeed,
    Slower,
    Faster,
    Fit,
    NextColoring,
    NextUnderlay,
    Open,
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const COMMANDS: [(Command, KeyboardShortcut, &str); 10] = [
    (Command::PlayOrPause, plain(Key::Space), "Play or pause"),
    (Command::Step, plain(Key::Period), "Pause and advance by 0.1 s"),
    (Command::Restart, plain(Key::R), "Start again, keeping the sliders"),
    (Command::NextSeed, plain(Key::N), "Start again with other people"),
    (Command::Slower, plain(Key::OpenBracket), "Slower"),
    (Command::Faster, plain(Key::CloseBracket), "Faster"),
    (Command::Fit, plain(Key::F), "Show the whole plan"),
    (Command::NextColoring, plain(Key::C), "What people's colour shows"),
    (Command::NextUnderlay, plain(Key::G), "Show personal spaces or the density field under the crowd"),
    (
        Command::Open,
        KeyboardShortcut::new(Modifiers::COMMAND, Key::O),
        "Open a scene file; it reloads whenever it is saved",
    ),
];

impl Command {
    pub fn help(self, context: &egui::Context) -> String {
        let own = COMMANDS.iter().filter(|(command, ..)| *command == self);
        own.map(|(_, keys, help)| format!("{help} ({})", context.format_shortcut(keys))).collect()
    }
}

impl App {
    pub(super) fn obey_keys(&mut self, context: &egui::Context) {
        if context.text_edit_focused() {
            return;
        }
        for (command, keys, _) in &COMMANDS {
            for _ in 0..context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key)) {
                self.obey(*command);
            }
        }
    }

    pub(super) fn obey(&mut self, command: Command) {
        match command {
            Command::PlayOrPause => self.paused = !self.paused,
            Command::Step => {
                self.paused = true;
                self.session.playback.step_once();
            }
            Command::Restart => {
                self.loader.request(self.session.origin.clone(), Some(self.session.world.clone()), self.seed)
            }
            Command::NextSeed => {
                self.seed = self.seed.wrapping_add(1);
                self.obey(Command::Restart);
            }
            Command::Slower => self.time_scale = self.time_scale.saturating_sub(1),
            Command::Faster => self.time_scale = (self.time_scale + 1).min(TIME_SCALES.len() - 1),
            Command::Fit => self.camera = None,
            Command::NextColoring => {
                self.coloring = after(self.coloring, [Coloring::Crowd, Coloring::Speed, Coloring::Density])
            }
            Command::NextUnderlay => {
                self.underlay = after(self.underlay, [Underlay::Nothing, Underlay::Spaces, Underlay::Density])
            }
            Command::Open => self.loader.ask_for_file(),
        }
    }
}

fn after<Value: Copy + PartialEq>(current: Value, cycle: [Value; 3]) -> Value {
    cycle[cycle.iter().position(|value| *value == current).map_or(0, |index| (index + 1) % cycle.len())]
}
