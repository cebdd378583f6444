//! Saved camera positions, and adding one to a scene file without disturbing the rest of it.

use std::{io::Write, path::Path};

use serde::Deserialize;

use super::{Point, Scene, Source, outline::Node};
use crate::Error;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
pub(crate) enum Perspective {
    /// The plan, from straight above
    #[default]
    Top,
    /// In 3D, from an orbit round a point
    #[value(name = "3d")]
    Orbit,
    /// In 3D, from the height of a person's eyes
    Eye,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Camera {
    pub name: String,
    #[serde(default)]
    pub view: Perspective,
    pub center: Point,
    /// The metres from the bottom of the picture to its top.
    #[serde(default = "default_span")]
    pub span: f32,
    /// Degrees clockwise from north, and below the horizon.
    #[serde(default)]
    pub heading: f32,
    #[serde(default = "default_pitch")]
    pub pitch: f32,
}

const fn default_span() -> f32 {
    20.0
}

const fn default_pitch() -> f32 {
    40.0
}

impl Camera {
    pub fn to_ron(&self) -> String {
        let Self { name, view, center: (x, y), span, heading, pitch } = self;
        let angles = if *view == Perspective::Top {
            String::new()
        } else {
            format!(", heading: {heading:.0}, pitch: {pitch:.0}")
        };
        format!("Camera(name: {name:?}, view: {view:?}, center: ({x:.2}, {y:.2}), span: {span:.1}{angles})")
    }

    /// Adds this camera to the file as it is now on disk, in one step. Comments and line endings stay; the encoding becomes UTF-8.
    pub fn add_to(&self, path: &Path) -> Result<(), Error> {
        let source = Source::open(path)?;
        Scene::read(&source)?;
        let mut text = source.text().to_owned();
        let (list, addition) = match Node::root(&text).child("cameras") {
            Some(cameras) => (cameras, format!("\n        {}", self.to_ron())),
            None => (Node::root(&text), format!("\n    cameras: [\n        {},\n    ]", self.to_ron())),
        };
        let (at, addition) = match list.children().last() {
            None => (list.inside().unwrap_or(list.value.start), addition + ","),
            // After the comma and any comment on the rest of that line, if the line ends there.
            Some(last) => match text[last.value.end..]
                .lines()
                .next()
                .filter(|rest| rest.split("//").next().is_some_and(|code| code.trim() == ","))
            {
                Some(rest) => (last.value.end + rest.len(), addition + ","),
                None => (last.value.end, format!(",{addition}")),
            },
        };
        text.insert_str(at, &addition);
        Scene::read(&Source::from_text(source.name(), text.as_str()))?;
        replace(path, text).map_err(|error| Error::cannot_write(path, &error))
    }
}

fn replace(path: &Path, text: String) -> std::io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = std::fs::File::options().write(true).open(&path)?.metadata()?.permissions();
    let crlf = std::fs::read(&path)?.contains(&b'\r');
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(if crlf { text.replace('\n', "\r\n") } else { text }.as_bytes())?;
    draft.as_file().set_permissions(permissions)?;
    draft.as_file().sync_all()?;
    Ok(draft.persist(path).map(drop)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_cameras_come_back_and_leave_the_file_as_it_was_otherwise() {
        let camera = |name: &str, view| Camera {
            name: name.into(),
            view,
            center: (32467828.25, -3.5),
            span: 12.5,
            heading: 0.0,
            pitch: 40.0,
        };
        let cameras = [camera("the \"Café\"", Perspective::Orbit), camera("plan", Perspective::Top)];
        let floor = "floor: Rect(min: (0, 0), max: (9, 9))";
        let texts = [
            format!("// Mine\r\nScene(\r\n    version: 1,\r\n    {floor}, // the hall\r\n)\r\n"),
            format!("Scene(version: 1, cameras: [], {floor})\n"),
            format!("(version: 1, {floor})\n"),
        ];
        for text in texts {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("scene.ron");
            std::fs::write(&path, &text).unwrap();
            cameras.iter().for_each(|camera| camera.add_to(&path).unwrap());
            assert_eq!(Scene::read(&Source::open(&path).unwrap()).unwrap().cameras, cameras);
            let saved = std::fs::read_to_string(&path).unwrap();
            assert!(!text.contains('\r') || saved.starts_with(text.trim_end_matches(")\r\n")), "{saved}");
            assert!(cameras[0].add_to(&path).unwrap_err().to_string().contains("same name"));
            assert_eq!(std::fs::read_to_string(&path).unwrap(), saved);
        }
    }
}
