//! The real window, on a virtual X display of the test's own.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use crate::{
    command_line::{assert_fails, program},
    recording::{Video, interrupt},
};

const SCREEN: (usize, usize) = (1400, 860);

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

struct Display {
    name: String,
    _server: Running,
    /// Xvfb keeps the screen in a file here.
    folder: tempfile::TempDir,
}

impl Display {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            &format!("{}x{}x24", SCREEN.0, SCREEN.1),
            "-fbdir",
        ]);
        let mut server = Running(server.arg(folder.path()).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { name: format!(":{number}"), _server: server, folder }
    }

    fn elbowroom(&self) -> Command {
        let mut command = program();
        command.env("DISPLAY", &self.name).env_remove("WAYLAND_DISPLAY").env("WINIT_X11_SCALE_FACTOR", "1");
        command.env("XDG_DATA_HOME", self.folder.path()).current_dir(&self.folder);
        command
    }

    fn xdotool(&self, action: &str) {
        let mut command = Command::new("xdotool");
        command.env("DISPLAY", &self.name).args(["search", "--name", "^elbowroom$"]).args(action.split(' '));
        assert!(command.status().expect("xdotool is installed").success(), "{action}");
    }

    /// Which pixels have the orange of the eastbound crowd.
    fn crowd(&self) -> Vec<usize> {
        let dump = std::fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let pixels = dump[dump.len() - 4 * SCREEN.0 * SCREEN.1..].as_chunks().0.iter().enumerate();
        pixels
            .filter(|&(_, &[blue, green, red, _])| red > 200 && (120..190).contains(&green) && blue < 130)
            .map(|(index, _)| index)
            .collect()
    }

    /// Waits until two pictures, a moment apart, both show the crowd and stand in this relation.
    fn wait_for(&self, what: &str, holds: impl Fn(&[usize], &[usize]) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        loop {
            let before = self.crowd();
            std::thread::sleep(Duration::from_millis(700));
            let after = self.crowd();
            if before.len().min(after.len()) > 1000 && holds(&before, &after) {
                return;
            }
            assert!(Instant::now() < deadline, "the window never {what}");
        }
    }
}

#[test]
fn the_window_opens_moving_pauses_and_survives_resizing_and_hiding() {
    for backend in ["gpu", "auto"] {
        let display = Display::start();
        let mut app = Running(display.elbowroom().args(["--backend", backend]).spawn().unwrap());
        display.wait_for("moved", |before, after| before != after);
        display.xdotool("windowfocus --sync key space");
        display.wait_for("paused", |before, after| before == after);
        display.xdotool("key space windowsize --sync 900 600");
        display.wait_for("shrank", |before, after| before != after && after.iter().all(|pixel| pixel % SCREEN.0 < 900));
        display.xdotool("windowunmap --sync sleep 0.3 windowmap --sync");
        display.wait_for("came back", |before, after| before != after);
        assert!(app.0.try_wait().unwrap().is_none());
    }
}

#[test]
fn a_scene_is_loaded_tweaked_rewound_and_recorded_until_the_window_closes() {
    let display = Display::start();
    let scene = include_str!("../../scenes/lanes.ron").replace("\"Lanes\"", "\"My hall\"");
    std::fs::write(display.folder.path().join("hall.ron"), scene).unwrap();
    let mut app = Running(display.elbowroom().arg("hall.ron").spawn().unwrap());
    // The panel and the timeline hold no orange, so these pixels are the crowd's alone.
    let after = |action: &str, differing_from: &[usize]| {
        display.xdotool(action);
        display.wait_for(action, |before, after| before == after && after != differing_from);
        display.crowd()
    };
    display.wait_for("moved", |before, after| before != after);
    let paused = after("windowfocus --sync key space", &[]);
    let start = after("key r", &paused);
    let steps = format!("key{}", " period".repeat(12));
    let original = after(&steps, &start);
    assert!(after("key b", &original) == start, "rewinding goes back to the start");
    assert!(after(&steps, &start) == original, "going on repeats the run");
    after("key b", &original);
    // The far end of the slider for α.
    display.xdotool(
        "mousemove --window %1 230 210 sleep 0.3 mousedown --window 0 1 sleep 0.7 mouseup --window 0 1 sleep 0.3",
    );
    let tweaked = after(&steps, &start);
    assert!(tweaked != original, "the slider changes the run");

    let path = display.folder.path().join("my-hall-001.mp4");
    display.xdotool("key ctrl+r");
    display.wait_for("recorded", |_, _| path.metadata().is_ok_and(|file| file.len() > 300_000));
    interrupt(&app.0);
    assert!(app.0.wait().unwrap().success());
    let video = Video::decode(&path);
    assert!(video.size == [1920, 1080] && video.frames.len() > 1 && video.frames[0] != video.frames[1]);
    let remembered = std::fs::read_to_string(display.folder.path().join("elbowroom/app.ron")).unwrap();
    assert!(remembered.contains("hall.ron") && remembered.contains("inner_size"), "{remembered}");
}

#[test]
fn with_a_display_but_no_adapter_the_message_says_what_to_install() {
    let display = Display::start();
    let output = display.elbowroom().env("VK_DRIVER_FILES", "none.json").env("VK_ICD_FILENAMES", "none.json").output();
    assert_fails(output.unwrap(), 1, "mesa-vulkan-drivers");
}
