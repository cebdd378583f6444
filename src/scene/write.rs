//! From a `Scene` to readable RON, and to the file.

use std::{io::Write, path::Path};

use ron::{extensions::Extensions, ser::PrettyConfig};

use super::{
    Scene,
    outline::{Node, token_end},
};
use crate::Error;

const WIDTH: usize = 120;
pub(super) const INDENT: &str = "    ";

impl Scene {
    /// On one line, and the same for equal scenes.
    pub fn compact(&self) -> String {
        let style =
            PrettyConfig::new().struct_names(true).compact_arrays(true).compact_structs(true).compact_maps(true);
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        without_empty_decimals(&options.to_string_pretty(self, style).unwrap_or_default())
    }

    pub fn to_ron(&self) -> String {
        broken_up(&Node::root(&self.compact()), "") + "\n"
    }
}

fn without_empty_decimals(text: &str) -> String {
    let (mut plain, mut at) = (String::with_capacity(text.len()), 0);
    while at < text.len() {
        let is_empty = text[at..].strip_prefix(".0").is_some_and(|rest| rest.starts_with([',', ')', ']', '}']));
        let end = if is_empty { at + 2 } else { token_end(text, at) };
        plain.push_str(if is_empty { "" } else { &text[at..end] });
        at = end;
    }
    plain
}

/// An entry of compact text, with its key, on as many lines as it needs. `indent` is that of its first line.
pub(super) fn laid_out(node: &Node, indent: &str) -> String {
    let fits = indent.len() + node.entry().len() < WIDTH;
    if fits || node.inside().is_none() { node.entry().to_owned() } else { broken_up(node, indent) }
}

fn broken_up(node: &Node, indent: &str) -> String {
    let (entry, inner) = (node.entry(), format!("{indent}{INDENT}"));
    let (head, close) = (&entry[..node.inside().unwrap_or(node.start) - node.start], &entry[entry.len() - 1..]);
    let (mut text, mut children) = (head.to_owned(), node.children().peekable());
    // Such as the list in `Polygon([…])`.
    if let (Some(only), 1) = (children.peek().filter(|only| only.key.is_none()), node.children().count()) {
        return text + &laid_out(only, indent) + close;
    }
    let mut column = WIDTH;
    for child in children {
        let is_point = child.key.is_none() && child.source().starts_with('(');
        if is_point && column + child.entry().len() + 2 <= WIDTH {
            text += " ";
        } else {
            (text, column) = (text + "\n" + &inner, inner.len());
        }
        text = text + &laid_out(&child, &inner) + ",";
        column += child.entry().len() + 2;
    }
    text + "\n" + indent + close
}

/// In one step, so that the file is never half written. One that exists keeps its permissions and its line endings.
#[cfg(feature = "app")]
pub(crate) fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    let write = || {
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        // As for any new file; the default would keep it from everyone else.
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
