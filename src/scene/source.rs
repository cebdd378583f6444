//! A scene's text, where it came from, and messages that point into it.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    BUILT_IN, BuiltIn, Fault,
    fault::suggestion,
    file_signatures, limits,
    overrides::AppliedOverride,
    ron_syntax::Node,
    text::{decode, printable, shortened},
};
use crate::Error;

/// The text of a scene, with any overrides.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    /// The folder that the scene's paths are relative to.
    folder: PathBuf,
    original: Arc<String>,
    /// `original` with `edits` applied.
    edited: Arc<String>,
    edits: Vec<AppliedOverride>,
}

impl Source {
    /// A scene held in memory. Messages call it `name`, and its paths start from the working folder.
    pub fn from_text(name: &str, text: impl Into<String>) -> Self {
        let text = Arc::new(text.into());
        Self { name: name.to_owned(), folder: PathBuf::new(), original: text.clone(), edited: text, edits: Vec::new() }
    }

    /// Reads a file or, if there is none at that path, the built-in scene of that name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        if let Some(built_in) = Self::built_in(&name).filter(|_| !path.is_file()) {
            return Ok(built_in);
        }
        let unreadable = |error: std::io::Error| {
            let names: Vec<_> = BUILT_IN.iter().map(|scene| scene.name).collect();
            Error::Input(match error.kind() {
                std::io::ErrorKind::NotFound => {
                    format!("{name}: no such file. For a built-in scene, {}", suggestion(&name, &names))
                }
                _ => format!("{name}: cannot be read: {error}"),
            })
        };
        let mut file = File::open(path).map_err(unreadable)?;
        let stated_size = file.metadata().map_err(unreadable)?.len();
        let mut bytes = Vec::new();
        file.by_ref().take(file_signatures::SIGNATURE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        let is_too_large = stated_size > limits::FILE_BYTES;
        if let Some(cause) = if is_too_large {
            file_signatures::unsupported_format(path)
        } else {
            file_signatures::not_a_scene(path, &bytes)
        } {
            return Err(Error::Input(format!("{name}: {cause}")));
        }
        if !is_too_large {
            // A pipe states no size.
            file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if stated_size.max(bytes.len() as u64) > limits::FILE_BYTES {
            return Err(Error::Input(format!("{name}: a scene file may be at most {} MiB", limits::FILE_BYTES >> 20)));
        }
        Ok(Self::from_text(&name, decode(&bytes)).in_folder(path.parent().unwrap_or(path)))
    }

    pub(crate) fn in_folder(self, folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..self }
    }

    pub(crate) fn built_in(name: &str) -> Option<Self> {
        BuiltIn::named(name).map(|scene| Self::from_text(name, scene.text))
    }

    /// Overrides one value, given as `PATH=VALUE`: `forces.alpha=0.9`, `crowds.guests.count=50`.
    pub fn set(mut self, setting: &str) -> Result<Self, Error> {
        let edit = AppliedOverride::apply(Arc::make_mut(&mut self.edited), setting);
        self.edits.push(edit.map_err(|cause| Error::Input(format!("--set {}: {cause}", printable(setting))))?);
        Ok(self)
    }

    pub(crate) fn with_settings(self, settings: &[String]) -> Result<Self, Error> {
        settings.iter().try_fold(self, |source, setting| source.set(setting))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The text without the overrides.
    pub(crate) fn original(&self) -> &Arc<String> {
        &self.original
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn text(&self) -> &str {
        &self.edited
    }

    pub(crate) fn error(&self, fault: &Fault) -> Error {
        Error::Input(self.describe(fault))
    }

    pub(crate) fn describe(&self, fault: &Fault) -> String {
        let (node, _) = Node::root(self.text()).descend(&fault.place);
        self.describe_at(node.value.start, &fault.cause)
    }

    /// A message for this offset of the edited text: `file:line:column`, the crowd or goal concerned, the cause, and
    /// the line with a pointer. If an override wrote that part, the message names the override instead.
    pub(super) fn describe_at(&self, offset: usize, cause: &str) -> String {
        let cause = printable(&format!("{}{cause}", self.subject(offset).unwrap_or_default()));
        let mut offset = offset;
        for edit in self.edits.iter().rev() {
            match edit.undo(offset) {
                Some(before) => offset = before,
                None => return format!("--set {}: {cause}", printable(&edit.setting)),
            }
        }
        let (before, after) = self.original.split_at(self.original.floor_char_boundary(offset));
        let line = before.matches('\n').count() + 1;
        let left = before.rsplit('\n').next().unwrap_or_default();
        let right = after.lines().next().unwrap_or_default();
        let column = left.chars().count() + 1;

        // A generated line can be megabytes long.
        const SHOWN: usize = 70;
        let left = match column.checked_sub(SHOWN + 2) {
            Some(hidden) => format!("…{}", left.chars().skip(hidden).collect::<String>()),
            None => left.to_owned(),
        };
        let right = shortened(right, SHOWN);
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(left.chars().count());
        let excerpt = printable(&(left + &right));
        format!("{}:{line}:{column}: {cause}\n {line} | {excerpt}\n {gutter} | {indent}^", self.name)
    }

    /// The start of a message that names the crowd, goal or other entry which holds this offset.
    fn subject(&self, offset: usize) -> Option<String> {
        let (_, section) = Node::root(self.text()).child_at(offset)?;
        let (index, item) = section.child_at(offset)?;
        match (section.key?, item.name()) {
            ("crowds", Some(name)) => Some(format!("crowd \"{}\": ", shortened(name, 80))),
            ("crowds", None) => Some(format!("crowd {index}: ")),
            ("one_way", _) => Some(format!("one-way line \"{}\": ", shortened(item.key?, 80))),
            ("bodies", _) => Some(format!("body \"{}\": ", shortened(item.key?, 80))),
            (list @ ("goals" | "doors" | "zones" | "movers" | "kernels" | "kinds" | "measures"), _) => {
                Some(format!("{} \"{}\": ", list.trim_end_matches('s'), shortened(item.key?, 80)))
            }
            _ => None,
        }
    }
}
