//! From a `Scene` to readable RON, and to the file.

use std::{io::Write, path::Path};

use ron::{extensions::Extensions, ser::PrettyConfig};

use super::{
    Scene,
    ron_syntax::{Node, token_end},
};
use crate::Error;

/// The longest line, in bytes.
const WIDTH: usize = 120;
pub(super) const INDENT: &str = "    ";

impl Scene {
    /// The scene as RON on one line. Equal scenes give equal text.
    pub fn compact(&self) -> String {
        let style =
            PrettyConfig::new().struct_names(true).compact_arrays(true).compact_structs(true).compact_maps(true);
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        without_empty_decimals(&options.to_string_pretty(self, style).unwrap_or_default())
    }

    /// The scene as RON, laid out for people to read.
    pub fn to_ron(&self) -> String {
        break_into_lines(&Node::root(&self.compact()), "") + "\n"
    }
}

/// Turns `2.0` into `2`, except inside strings.
fn without_empty_decimals(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut at = 0;
    while at < text.len() {
        let is_empty = text[at..].strip_prefix(".0").is_some_and(|rest| rest.starts_with([',', ')', ']', '}']));
        let end = if is_empty { at + 2 } else { token_end(text, at) };
        plain.push_str(if is_empty { "" } else { &text[at..end] });
        at = end;
    }
    plain
}

/// Lays out an entry of compact text, with its key, on as many lines as it needs. `indent` is that of its first line.
pub(super) fn lay_out(node: &Node, indent: &str) -> String {
    let fits = indent.len() + node.entry().len() < WIDTH;
    if fits || node.inside().is_none() { node.entry().to_owned() } else { break_into_lines(node, indent) }
}

/// Puts each child of an entry on its own line, except that points share lines.
fn break_into_lines(node: &Node, indent: &str) -> String {
    let entry = node.entry();
    let inner = format!("{indent}{INDENT}");
    let head = &entry[..node.inside().unwrap_or(node.start) - node.start];
    let close = &entry[entry.len() - 1..];
    let mut text = head.to_owned();
    let mut children = node.children().peekable();
    // A lone child stays with its brackets, such as the list in `Polygon([…])`.
    if let (Some(only), 1) = (children.peek().filter(|only| only.key.is_none()), node.children().count()) {
        return text + &lay_out(only, indent) + close;
    }
    let mut column = WIDTH;
    for child in children {
        let is_point = child.key.is_none() && child.source().starts_with('(');
        if is_point && column + child.entry().len() + 2 <= WIDTH {
            text += " ";
        } else {
            text = text + "\n" + &inner;
            column = inner.len();
        }
        text = text + &lay_out(&child, &inner) + ",";
        column += child.entry().len() + 2;
    }
    text + "\n" + indent + close
}

/// Writes a file atomically, so that it is never half written. An existing file keeps its permissions and line endings.
#[cfg(feature = "app")]
pub(crate) fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    let write = || {
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        // The permissions of any new file. A temporary file's own would let nobody else read it.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut draft = builder.tempfile_in(target.parent().unwrap_or(&target))?;
        let mut has_returns = false;
        if target.exists() {
            let permissions = std::fs::File::options().write(true).open(&target)?.metadata()?.permissions();
            draft.as_file().set_permissions(permissions)?;
            has_returns = std::fs::read(&target)?.contains(&b'\r');
        }
        draft.write_all(if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() }.as_bytes())?;
        draft.as_file().sync_all()?;
        Ok(draft.persist(target).map(drop)?)
    };
    write().map_err(|error: std::io::Error| Error::cannot_write(path, &error))
}
