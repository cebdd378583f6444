//! The files of `elbowroom render`, read back by FFmpeg, which shares no code with the encoders.

use std::{
    path::Path,
    process::{Child, Command, Stdio},
};

use serde_json::Value;

use crate::command_line::{assert_fails, elbowroom, folder, program, wait_for};

pub struct Video {
    pub size: [usize; 2],
    /// Rows of red, green and blue, from the top.
    pub frames: Vec<Vec<[u8; 3]>>,
    stream: Value,
}

/// Runs `ffmpeg` or `ffprobe` on a file, and returns its output.
fn run_tool(program: &str, path: &Path, arguments: &str) -> Vec<u8> {
    let output = Command::new(program).args(["-v", "error", "-i"]).arg(path).args(arguments.split(' ')).output();
    let output = output.expect("FFmpeg is installed");
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

impl Video {
    pub fn decode(path: &Path) -> Self {
        let found: Value = serde_json::from_slice(&run_tool("ffprobe", path, "-show_streams -of json")).unwrap();
        let stream = found["streams"][0].clone();
        let size = ["width", "height"].map(|side| stream[side].as_u64().unwrap() as usize);
        let bytes = run_tool("ffmpeg", path, "-vsync passthrough -f rawvideo -pix_fmt rgb24 -");
        Self { size, frames: bytes.as_chunks().0.chunks(size[0] * size[1]).map(<[_]>::to_vec).collect(), stream }
    }

    fn seconds(&self) -> f64 {
        self.stream["duration"].as_str().unwrap().parse().unwrap()
    }

    /// In each frame, the mean column of the pixels that have the first crowd's blue.
    pub fn walker_columns(&self) -> Vec<f64> {
        let column = |frame: &Vec<[u8; 3]>| {
            let blue = frame.iter().enumerate().filter(|&(_, &[red, _, blue])| blue.saturating_sub(red) > 80);
            let columns: Vec<f64> = blue.map(|(index, _)| (index % self.size[0]) as f64).collect();
            columns.iter().sum::<f64>() / columns.len() as f64
        };
        self.frames.iter().map(column).collect()
    }
}

/// Sends SIGINT, as Ctrl-C does.
pub fn interrupt(child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
}

pub fn render(arguments: &str, name: &str) -> Video {
    let folder = folder();
    let output = elbowroom(&folder, &format!("render {arguments} --out {name}"));
    assert!(output.status.success(), "{output:?}");
    Video::decode(&folder.path().join(name))
}

#[test]
fn a_video_has_the_size_and_length_asked_for_and_moves_evenly_between_steps() {
    for (name, backend) in [("a.mp4", "cpu"), ("a.mp4", "gpu"), ("a.gif", "cpu")] {
        let flags = "--size 640x200 --from 2 --seconds 4 --fps 25 --captions clock";
        let video = render(&format!("scene.ron {flags} --backend {backend}"), name);
        assert_eq!((video.size, video.frames.len(), video.seconds()), ([640, 200], 50, 2.0), "{name}");
        // A walker covers 4 to 5 pixels a frame. A video that moved only with the steps would stand still in most frames.
        let columns = video.walker_columns();
        assert!(columns.windows(2).all(|pair| (3.0..6.0).contains(&(pair[1] - pair[0]))), "{name}: {columns:?}");
    }
}

#[test]
fn a_shot_eases_the_camera_past_someone_who_stands_and_keeps_a_walker_in_the_middle() {
    let folder = folder();
    let scene = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (20, 4)), goals: {"out": Goal(area: Rect(min: (19, 0), max: (20, 4)))},
        crowds: [Crowd(start: Points([(10, 2)]), route: ["out"])],
        cameras: [Camera(name: "west", center: (7, 2), span: 6), Camera(name: "east", center: (13, 2), span: 6)],
        shots: {"pan": Shot(cameras: [(0.5, "west"), (2.5, "east")]), "along": Shot(cameras: [(0, "west")], follow: 1)})"#;
    std::fs::write(folder.path().join("shots.ron"), scene).unwrap();
    let [pan, along] = ["pan --set crowds.0.route=[]", "along"].map(|shot| {
        let flags = "--size 400x200 --seconds 3 --fps 10 --captions clock --out a.gif --overwrite";
        let output = elbowroom(&folder, &format!("render shots.ron --shot {shot} {flags}"));
        assert!(output.status.success(), "{output:?}");
        Video::decode(&folder.path().join("a.gif")).walker_columns()
    });
    let moves: Vec<f64> = pan.windows(2).map(|pair| pair[0] - pair[1]).collect();
    assert!(moves[2].abs() < 0.5 && moves[27].abs() < 0.5 && moves[15] > 10.0 && moves[15] > 3.0 * moves[5], "{pan:?}");
    assert!(along.iter().all(|column| (column - 200.0).abs() < 25.0), "{along:?}");
}

#[test]
fn an_mp4_is_what_browsers_play_at_any_size_up_to_4k() {
    for (asked, size) in [("321x181", [322, 182]), ("3840x2160", [3840, 2160])] {
        let video = render(&format!("scene.ron --size {asked} --seconds 0.1"), "a.mp4");
        assert_eq!((video.size, video.frames.len()), (size, 3));
        assert_eq!([&video.stream["codec_name"], &video.stream["pix_fmt"]], ["h264", "yuv420p"]);
    }
    assert_eq!(render("scene.ron --size 321x181", "a.png").size, [321, 181]);
}

#[test]
fn an_mp4_declares_the_level_that_its_frames_need() {
    let level = |video: &Video| video.stream["level"].as_u64().unwrap();
    assert_eq!(level(&render("scene.ron --size 1280x720 --seconds 0.1", "a.mp4")), 31);
    assert_eq!(level(&render("scene.ron --size 3840x2160 --fps 120 --seconds 0.01", "a.mp4")), 60);
    // By its size alone this would be level 3, which ends at 10 Mbit/s.
    let busy = render("lanes --size 640x360 --fps 30 --speed 30 --from 20 --seconds 40 --ground spaces", "a.mp4");
    let bits_a_second: u64 = busy.stream["bit_rate"].as_str().unwrap().parse().unwrap();
    assert!(bits_a_second > 10_000_000 && level(&busy) > 30, "level {} at {bits_a_second}", level(&busy));
}

#[test]
fn what_cannot_be_recorded_is_refused_and_nothing_is_replaced() {
    let folder = folder();
    std::fs::write(folder.path().join("old.mp4"), "precious").unwrap();
    for (flags, message) in [
        ("--out old.mp4", "--overwrite"),
        ("--out old.mp4 --overwrite --size 9000x9000", "3840"),
        ("--out old.mp4 --overwrite --camera nowhere", "no such camera"),
        ("--out old.mp4 --overwrite --shot nowhere", "no such shot"),
        ("--out a.mp4 --fps 0", "frames"),
        ("--out a.avi", ".mp4, .gif or .png"),
    ] {
        assert_fails(elbowroom(&folder, &format!("render scene.ron {flags}")), 2, message);
    }
    assert_eq!(std::fs::read(folder.path().join("old.mp4")).unwrap(), b"precious");
    assert_fails(elbowroom(&folder, "render scene.ron --out missing/a.mp4"), 2, "cannot write missing/a.mp4");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let folder = folder();
    for name in ["a.mp4", "a.gif", "a.png"] {
        std::os::unix::fs::symlink("/dev/full", folder.path().join(name)).unwrap();
        assert_fails(elbowroom(&folder, &format!("render scene.ron --size 320x180 --out {name}")), 1, "No space left");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_recording_plays() {
    let folder = folder();
    for path in ["a.mp4", "a.gif"].map(|name| folder.path().join(name)) {
        let mut command = program();
        command.args("render lanes --size 320x180 --seconds 3000 --out".split(' ')).arg(&path);
        let child = command.stderr(Stdio::piped()).spawn().unwrap();
        wait_for("some frames", || path.metadata().ok().filter(|file| file.len() > 50_000));
        interrupt(&child);
        let output = child.wait_with_output().unwrap();
        assert_fails(output, 1, &format!("has {} frames", Video::decode(&path).frames.len()));
    }
}
