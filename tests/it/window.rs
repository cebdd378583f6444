//! The real window, on a virtual X display of the test's own.

use std::{
    io::{BufRead, BufReader},
    ops::Range,
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use crate::{
    command_line::{assert_fails, program, text, wait_for},
    gpu_failures::with_faulty_driver,
    recording::{Video, interrupt},
};

/// Columns and rows of the screen.
type ScreenRect = (Range<usize>, Range<usize>);

/// The part of the view that is clear of the legend and of messages, and the part that messages lie over.
const VIEW: ScreenRect = (280..1360, 175..715);
const MESSAGE: ScreenRect = (320..1340, 70..175);
/// The number beside the slider for α.
const ALPHA: ScreenRect = (220..255, 142..156);
const TITLE: ScreenRect = (250..330, 6..28);
/// The margin of the chosen view's button, in a window of that width.
const TOP_BUTTON_AT_900: ScreenRect = (727..729, 45..51);

/// Nobody is there at first, and every step brings more.
const HALL: &str = r##"Scene(version: 1, name: "My hall", floor: Rect(min: (0, 0), max: (12, 8)),
    goals: {"east": Goal(area: Rect(min: (11.5, 0), max: (12, 8)))},
    crowds: [Crowd(rate: 40, start: Rect(min: (0, 0), max: (4, 6)), route: ["east"], color: "#f2994a")])"##;

/// A child process that is killed when the test ends.
struct ChildGuard(Child);

impl Drop for ChildGuard {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

struct Display {
    name: String,
    _server: ChildGuard,
    folder: tempfile::TempDir,
}

impl Display {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -noreset -nolisten tcp -screen 0 1400x860x24".split(' '));
        let mut server = ChildGuard(server.stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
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

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn on_hall(&self) -> Command {
        std::fs::write(self.path("hall.ron"), HALL).unwrap();
        let mut command = self.elbowroom();
        command.arg("hall.ron");
        command
    }

    /// The red, green and blue of an area, row by row. The server reads them between two frames, so none is half drawn.
    fn pixels(&self, (columns, rows): &ScreenRect) -> Vec<[u8; 3]> {
        let size = format!("{}x{}", columns.len(), rows.len());
        let corner = format!("{}+{},{}", self.name, columns.start, rows.start);
        let mut grab = Command::new("ffmpeg");
        grab.args(["-v", "error", "-f", "x11grab", "-draw_mouse", "0", "-video_size", &size, "-i", &corner]);
        let output =
            grab.args("-frames:v 1 -f rawvideo -pix_fmt rgb24 -".split(' ')).output().expect("FFmpeg is installed");
        assert!(output.status.success(), "{output:?}");
        output.stdout.as_chunks().0.to_vec()
    }

    /// Waits until `holds` is true of an area's pixels, and returns them.
    fn wait_for(&self, what: &str, area: &ScreenRect, holds: impl Fn(&[[u8; 3]]) -> bool) -> Vec<[u8; 3]> {
        wait_for(what, || Some(self.pixels(area)).filter(|pixels| holds(pixels)))
    }

    fn wait_for_crowd(&self, what: &str, holds: impl Fn(&[usize]) -> bool) -> Vec<usize> {
        crowd(&self.wait_for(what, &VIEW, |pixels| holds(&crowd(pixels))))
    }

    fn wait_for_movement(&self) {
        (0..3).fold(Vec::new(), |before, _| self.wait_for_crowd("movement", |now| now.len() > 500 && now != before));
    }

    /// Takes twelve steps one at a time, so that it is known when the last is on screen. Returns the crowd's pixels.
    fn twelve_steps(&self) -> Vec<usize> {
        (0..12).fold(Vec::new(), |before, _| {
            self.xdotool("key period");
            self.wait_for_crowd("a step", |now| now != before)
        })
    }

    /// Clicks on the slider for α. It waits before releasing, since a press and a release in one frame would be lost.
    fn raise_alpha(&self) {
        let before = self.wait_for("the panel", &ALPHA, |_| true);
        self.xdotool("mousemove --window %1 170 149 mousedown --window 0 1");
        self.wait_for("the slider to move", &ALPHA, |now| now != before);
        self.xdotool("mouseup --window 0 1");
    }
}

/// Which pixels have the orange of the eastbound crowd.
fn crowd(pixels: &[[u8; 3]]) -> Vec<usize> {
    let is_orange = |[red, green, blue]: [u8; 3]| red > 200 && (120..190).contains(&green) && blue < 130;
    (0..pixels.len()).filter(|&index| is_orange(pixels[index])).collect()
}

#[test]
fn the_window_opens_moving_and_survives_resizing_and_hiding() {
    for backend in ["gpu", "auto"] {
        let display = Display::start();
        let mut app = ChildGuard(display.elbowroom().args(["--backend", backend]).spawn().unwrap());
        display.wait_for_movement();
        display.xdotool("windowsize --sync 900 600");
        let is_blue = |&[red, _, blue]: &[u8; 3]| blue.saturating_sub(red) > 80;
        display.wait_for("the buttons to follow the corner", &TOP_BUTTON_AT_900, |pixels| pixels.iter().all(is_blue));
        display.wait_for_movement();
        display.xdotool("windowunmap --sync");
        display.wait_for_crowd("the window to go", <[_]>::is_empty);
        display.xdotool("windowmap --sync");
        display.wait_for_movement();
        assert!(app.0.try_wait().unwrap().is_none());
    }
}

#[test]
fn a_scene_is_paused_tweaked_rewound_and_recorded_until_the_window_closes() {
    for backend in ["gpu", "auto"] {
        let display = Display::start();
        let mut app = ChildGuard(display.on_hall().args(["--backend", backend]).spawn().unwrap());
        let to_start = |keys: &str| {
            display.xdotool(keys);
            display.wait_for_crowd(keys, <[_]>::is_empty);
        };
        display.wait_for_movement();
        to_start("windowfocus --sync key space r");
        let original = display.twelve_steps();
        to_start("key b");
        assert!(display.twelve_steps() == original, "going on repeats the run");
        to_start("key b");
        display.raise_alpha();
        assert!(display.twelve_steps() != original, "the slider changes the run");

        let path = display.path("hall-001.mp4");
        display.xdotool("key ctrl+r");
        wait_for("the recording", || path.metadata().ok().filter(|file| file.len() > 100_000));
        interrupt(&app.0);
        assert!(wait_for("the end", || app.0.try_wait().unwrap()).success());
        let video = Video::decode(&path);
        assert!(video.size == [1920, 1080] && video.frames.len() > 1 && video.frames[0] != video.frames[1]);
        let remembered = text(&display.folder, "elbowroom/app.ron");
        assert!(remembered.contains("hall.ron") && remembered.contains("inner_size"), "{remembered}");
    }
}

#[test]
fn the_key_for_quitting_asks_about_unsaved_work() {
    let display = Display::start();
    let mut app = ChildGuard(display.on_hall().spawn().unwrap());
    display.wait_for_movement();
    display.raise_alpha();
    let bright = display.wait_for("the title", &TITLE, |_| true);
    display.xdotool("windowfocus --sync key ctrl+q");
    display.wait_for("the question to dim the rest", &TITLE, |now| now != bright);
    display.xdotool("key Escape");
    display.wait_for("the question to go", &TITLE, |now| now == bright);
    display.xdotool("key ctrl+s");
    wait_for("the save", || text(&display.folder, "hall.ron").contains("alpha").then_some(()));
    display.xdotool("key ctrl+q");
    assert!(wait_for("the end", || app.0.try_wait().unwrap()).success());
}

#[test]
fn a_window_whose_device_is_lost_opens_again_and_if_none_comes_back_its_work_is_kept() {
    let display = Display::start();
    let mut command = display.on_hall();
    with_faulty_driver(&mut command).env("FAULTY_LOSE_ON", "lose").env("FAULTY_GONE_ON", "gone");
    let mut app = ChildGuard(command.stderr(std::fs::File::create(display.path("said")).unwrap()).spawn().unwrap());
    display.wait_for_movement();
    let usual = display.wait_for("the panel", &ALPHA, |_| true);
    display.raise_alpha();

    std::fs::write(display.path("lose"), "").unwrap();
    let is_warning =
        |&[red, green, blue]: &[u8; 3]| red > 235 && (170..195).contains(&green) && (100..120).contains(&blue);
    display.wait_for("the message", &MESSAGE, |pixels| pixels.iter().filter(|pixel| is_warning(pixel)).count() > 50);
    display.wait_for_movement();
    assert!(display.wait_for("the panel", &ALPHA, |_| true) != usual);

    ["gone", "lose"].into_iter().for_each(|name| std::fs::write(display.path(name), "").unwrap());
    let code = wait_for("the end", || app.0.try_wait().unwrap()).code();
    let said = text(&display.folder, "said");
    assert_eq!(code, Some(1), "{said}");
    assert!(said.starts_with("error: the GPU was lost") && said.ends_with("restore your unsaved work\n"), "{said}");
    let copies = display.path("elbowroom/unsaved").read_dir().unwrap();
    assert!(copies.into_iter().any(|copy| text(&display.folder, copy.unwrap().path()).contains("alpha")));
}

#[test]
fn under_wayland_the_window_goes_through_xwayland() {
    let display = Display::start();
    let _app = ChildGuard(display.on_hall().env("WAYLAND_DISPLAY", display.path("wayland-0")).spawn().unwrap());
    display.wait_for_movement();
}

#[test]
fn with_a_display_but_no_adapter_the_message_says_what_to_install() {
    let display = Display::start();
    let output = display.elbowroom().env("VK_DRIVER_FILES", "none.json").env("VK_ICD_FILENAMES", "none.json").output();
    assert_fails(output.unwrap(), 1, "mesa-vulkan-drivers");
}
