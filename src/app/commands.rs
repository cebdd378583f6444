//! The commands that have a keyboard shortcut. Buttons use them too, and `dispatch` carries them out.

use egui::{Key, KeyboardShortcut, Modifiers};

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
    FitCamera,
    ToggleFollow,
    NextPerspective,
    LevelUp,
    LevelDown,
    NextColoring,
    NextGroundOverlay,
    NextPaths,
    TogglePresenting,
    Escape,
    ToggleRecording,
    Screenshot,
    Open,
    Save,
    SaveAs,
    New,
    ToggleEditor,
    ToggleMeasures,
    ToggleComparison,
    Undo,
    Redo,
    ToggleJourneys,
    ToggleSidePanel,
    ShowGallery,
    ShowKeys,
    Report,
    FitToRecording,
    Quit,
}

/// Ctrl+Shift, or Cmd+Shift on macOS.
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// Each command with its shortcut and its help. A key with modifiers must come before the same key with fewer, because
/// egui ignores an extra Shift.
const SHORTCUTS: &[(Command, KeyboardShortcut, &str)] = &[
    (Command::ToggleRecording, KeyboardShortcut::new(Modifiers::COMMAND, Key::R), "Start or stop a video of the view"),
    (
        Command::Open,
        KeyboardShortcut::new(Modifiers::COMMAND, Key::O),
        "Open a scene or trajectories, or import a floor plan",
    ),
    (Command::SaveAs, KeyboardShortcut::new(COMMAND_SHIFT, Key::S), "Save the scene in another file"),
    (Command::Redo, KeyboardShortcut::new(COMMAND_SHIFT, Key::Z), "Make the change again"),
    (Command::Redo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Y), ""),
    (Command::Undo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Z), "Take back the last change"),
    (Command::New, KeyboardShortcut::new(Modifiers::COMMAND, Key::N), "Start from an empty floor"),
    (Command::ToggleEditor, plain(Key::E), "Draw on the plan while the crowd runs, or go back to the sliders"),
    (Command::Save, KeyboardShortcut::new(Modifiers::COMMAND, Key::S), "Save the scene, with the sliders and kernels"),
    (Command::ToggleMeasures, plain(Key::M), "Show figures and plots"),
    (Command::ToggleComparison, plain(Key::K), "Keep the design as it is now as A, and change B beside it"),
    (
        Command::FitToRecording,
        KeyboardShortcut::new(Modifiers::COMMAND, Key::K),
        "Fit speeds and urgency to tracks of real people",
    ),
    (Command::ToggleJourneys, plain(Key::J), "Show what a crowd does, step by step, and change it"),
    (Command::ToggleSidePanel, plain(Key::Backslash), "Show or hide the side panel"),
    (Command::ShowGallery, KeyboardShortcut::new(Modifiers::COMMAND, Key::G), "Open one of the built-in scenes"),
    (Command::ShowKeys, plain(Key::F1), "List all the keys"),
    (
        Command::Report,
        KeyboardShortcut::new(Modifiers::COMMAND, Key::P),
        "Save a page to hand on, with the plan, the figures and maps",
    ),
    (Command::Quit, KeyboardShortcut::new(Modifiers::COMMAND, Key::Q), "Close the window"),
    (Command::PlayOrPause, plain(Key::Space), "Play or pause"),
    (Command::Step, plain(Key::Period), "Pause and advance by 0.1 s"),
    (Command::StepBack, plain(Key::Comma), "Pause and go back by 0.1 s"),
    (Command::Rewind, plain(Key::B), "Go back by 5 s"),
    (Command::Restart, plain(Key::R), "Start again, keeping the sliders"),
    (Command::NextSeed, plain(Key::N), "Start again with other luck"),
    (Command::Slower, plain(Key::OpenBracket), "Slower"),
    (Command::Faster, plain(Key::CloseBracket), "Faster"),
    (Command::FitCamera, plain(Key::F), "Show the whole plan"),
    (Command::ToggleFollow, plain(Key::L), "Lock the camera on the person you clicked, or let go"),
    (Command::NextPerspective, plain(Key::V), "Top, 3D or eye level"),
    (Command::LevelUp, plain(Key::PageUp), "Show the level above"),
    (Command::LevelDown, plain(Key::PageDown), "Show the level below"),
    (Command::NextColoring, plain(Key::C), "What people's colour shows"),
    (Command::NextGroundOverlay, plain(Key::G), "What lies under the crowd"),
    (Command::NextPaths, plain(Key::T), "Trails or traces"),
    (Command::TogglePresenting, plain(Key::P), "Hide the panels"),
    (Command::Escape, plain(Key::Escape), "Show the panels again, or choose nobody"),
    (Command::Screenshot, plain(Key::S), "Save the view as a PNG of the recording's size"),
];

/// egui would spell out a sign, as in "OpenBracket".
fn written(context: &egui::Context, keys: &KeyboardShortcut) -> String {
    if keys.modifiers.is_none() { keys.logical_key.symbol_or_name().into() } else { context.format_shortcut(keys) }
}

impl Command {
    /// For a tooltip: the help, with the first shortcut.
    pub fn help(self, context: &egui::Context) -> String {
        let first = SHORTCUTS.iter().find(|(command, ..)| *command == self);
        first.map(|(_, _, help)| format!("{help} ({})", self.keys(context))).unwrap_or_default()
    }

    /// Its first shortcut, as the system writes it.
    pub fn keys(self, context: &egui::Context) -> String {
        let first = SHORTCUTS.iter().find(|(command, ..)| *command == self);
        first.map(|(_, keys, _)| written(context, keys)).unwrap_or_default()
    }

    /// The keys and the help of every command.
    pub fn sheet(context: &egui::Context) -> impl Iterator<Item = (String, &'static str)> {
        let listed = SHORTCUTS.iter().filter(|(.., help)| !help.is_empty());
        listed.map(|(_, keys, help)| (written(context, keys), *help))
    }

    /// The commands whose keys have been pressed in this frame, once for each press.
    pub fn consume_shortcuts(context: &egui::Context) -> Vec<Self> {
        let mut pressed = Vec::new();
        for (command, keys, _) in SHORTCUTS {
            let presses = context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            pressed.extend(std::iter::repeat_n(*command, presses));
        }
        pressed
    }
}
