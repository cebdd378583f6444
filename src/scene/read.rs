//! From text to a checked `Scene`.

use ron::{error::SpannedError, extensions::Extensions};

use super::{
    Scene, ScenePath, Source, VERSION, check,
    fault::suggestion,
    limits,
    ron_syntax::{Node, skip_blank},
};
use crate::Error;

impl Scene {
    pub fn read(source: &Source) -> Result<Self, Error> {
        let scene = Self::read_unchecked(source)?;
        scene.check().map_err(|fault| source.error(&fault))?;
        Ok(scene)
    }

    pub fn check(&self) -> Result<(), super::Fault> {
        check::scene(self)
    }

    /// Parses the scene, but checks no ranges or names.
    pub fn read_unchecked(source: &Source) -> Result<Self, Error> {
        // A later format may not parse at all, so its version is looked at first.
        let version = Node::root(source.text()).child("version").and_then(|node| node.source().parse::<u64>().ok());
        if let Some(version) = version.filter(|&version| version > VERSION.into()) {
            let cause =
                format!("this is format version {version}, and this elbowroom reads up to {VERSION}: update elbowroom");
            return Err(source.error(&ScenePath::of("version").fault(cause)));
        }
        Self::parse(source.text()).map_err(|error| syntax_error(source, &error))
    }

    pub(super) fn parse(text: &str) -> Result<Self, SpannedError> {
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        options.with_recursion_limit(limits::NESTING).from_str(text)
    }
}

/// Rewords the parser's error for users, and locates it.
fn syntax_error(source: &Source, error: &SpannedError) -> Error {
    use ron::Error::*;
    let text = source.text();
    let offset_of = |position: ron::error::Position| {
        let line: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
        line + text[line..].chars().take(position.col - 1).map(char::len_utf8).sum::<usize>()
    };
    let start = offset_of(error.span.start);
    let end = offset_of(error.span.end);
    let offset = match error.code {
        MissingStructField { .. } => end,
        _ => skip_blank(text, start),
    };
    let cause = match &error.code {
        _ if skip_blank(text, 0) == text.len() => {
            "the file is empty: a scene begins `Scene(version: 1, floor: …`".into()
        }
        NoSuchStructField { expected, found, .. } => {
            format!("unknown field `{found}`: {}", suggestion(found, expected))
        }
        NoSuchEnumVariant { expected, found, .. } => format!("unknown name `{found}`: {}", suggestion(found, expected)),
        MissingStructField { field, .. } => format!("the field `{field}` is missing"),
        DuplicateStructField { field, .. } => format!("the field `{field}` is given twice"),
        ExceededRecursionLimit => format!("brackets are nested more than {} deep", limits::NESTING),
        _ if offset == text.len() => "the file ends too soon: a closing bracket is missing".into(),
        ExpectedInteger | IntegerOutOfBounds => "expected a whole number, 0 or more".into(),
        ExpectedFloat => "expected a number, such as 2 or 1.5".into(),
        ExpectedString => "expected text in straight double quotes".into(),
        other => {
            let mut cause = other.to_string();
            if let Some(first) = cause.get_mut(..1) {
                first.make_ascii_lowercase();
            }
            cause
        }
    };
    Error::Input(source.describe_at(offset, &cause))
}
